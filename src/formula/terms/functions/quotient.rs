//! Division of reals. It is total: where the divisor is zero, a model chooses the value as a function of the dividend.

use super::FunctionKind;
use crate::algebra::{MAX_BITS, Poly, Rat, Real, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Signs, Symbol};
use std::sync::Arc;

pub struct Quotient;

impl FunctionKind for Quotient {
    fn domain(&self, arguments: &[Poly]) -> (Poly, Signs) {
        (arguments[1].clone(), Signs::NE)
    }

    fn outside_domain(&self) -> Option<Arc<Symbol>> {
        Some(Symbol::zero_divisor())
    }

    fn graph(&self, value: Var, arguments: &[Poly]) -> Limited<Formula> {
        Ok(Formula::sign(&Poly::var(value).checked_mul(&arguments[1])? - &arguments[0], Signs::EQ))
    }

    fn value(&self, arguments: &[Real], budget: &Budget) -> Limited<Real> {
        arguments[0].mul(&arguments[1].recip(budget)?, budget)
    }

    fn simplified(&self, arguments: &[Poly], _: &dyn Fn(&Poly) -> bool) -> Option<Poly> {
        let divisor = arguments[1].as_constant().filter(|divisor| !divisor.is_zero())?;
        (arguments[0].bits() + divisor.bits() <= MAX_BITS).then(|| arguments[0].scaled(&divisor.recip()))
    }

    fn operator(&self) -> (&'static str, Option<&Rat>) {
        ("/", None)
    }
}

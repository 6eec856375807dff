//! The greatest integer that is not above a real.

use super::FunctionKind;
use crate::algebra::{Poly, Rat, Real, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Signs, Sort};

pub struct Floor;

impl FunctionKind for Floor {
    fn sort(&self) -> Sort {
        Sort::Int
    }

    fn graph(&self, value: Var, arguments: &[Poly]) -> Limited<Formula> {
        let fraction = &arguments[0] - &Poly::var(value);
        Ok(Formula::sign(&fraction - &Poly::constant(1), Signs::LT).and(&Formula::sign(fraction, Signs::GE)))
    }

    fn value(&self, arguments: &[Real], budget: &Budget) -> Limited<Real> {
        Ok(Rat::from(arguments[0].scaled_floor(&Rat::ONE, budget)?).into())
    }

    fn simplified(&self, arguments: &[Poly], is_whole: &dyn Fn(&Poly) -> bool) -> Option<Poly> {
        match arguments[0].as_constant() {
            Some(value) => Some(Poly::constant(value.floor())),
            None => is_whole(&arguments[0]).then(|| arguments[0].clone()),
        }
    }

    fn operator(&self) -> (&'static str, Option<&Rat>) {
        ("to_int", None)
    }
}

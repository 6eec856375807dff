//! Powers whose exponent is a constant, but not a positive whole number. Roots are among them.

use super::FunctionKind;
use crate::algebra::{Int, Point, Poly, Rat, Real, Var, roots_at};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Signs};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Power {
    pub exponent: Rat,
    /// Whether it is written with cvc5's `sqrt`, and not with z3's `^`. The two may differ outside the domain.
    pub is_sqrt: bool,
}

impl Power {
    /// The polynomial whose greatest root in `value` is the power.
    fn polynomial(&self, value: Var, base: &Poly) -> Limited<Poly> {
        let degree = |n: &Int| n.abs().small().and_then(|n| u32::try_from(n).ok()).ok_or(Stop::TooLarge);
        let left = Poly::var(value).checked_pow(degree(self.exponent.den())?)?;
        let right = base.checked_pow(degree(self.exponent.num())?)?;
        Ok(if self.exponent.sign() < 0 { &left.checked_mul(&right)? - &Poly::constant(1) } else { &left - &right })
    }
}

impl FunctionKind for Power {
    fn domain(&self, arguments: &[Poly]) -> (Poly, Signs) {
        let signs = match (self.exponent.is_integer(), self.exponent.sign() > 0) {
            (true, _) => Signs::NE,
            (false, true) => Signs::GE,
            (false, false) => Signs::GT,
        };
        (arguments[0].clone(), signs)
    }

    fn graph(&self, value: Var, arguments: &[Poly]) -> Limited<Formula> {
        let signs = if self.exponent.is_integer() { Signs::ANY } else { Signs::GE };
        Ok(Formula::sign(self.polynomial(value, &arguments[0])?, Signs::EQ)
            .and(&Formula::sign(Poly::var(value), signs)))
    }

    fn value(&self, arguments: &[Real], budget: &Budget) -> Limited<Real> {
        let [base, sought] = [Var::real(0), Var::real(1)];
        let point = Point::from_iter([(base, arguments[0].clone())]);
        let roots = roots_at(&self.polynomial(sought, &Poly::var(base))?, sought, &point, budget)?;
        roots.and_then(|mut roots| roots.pop()).ok_or(Stop::Incomplete)
    }

    fn operator(&self) -> (&'static str, Option<&Rat>) {
        if self.is_sqrt { ("sqrt", None) } else { ("^", Some(&self.exponent)) }
    }
}

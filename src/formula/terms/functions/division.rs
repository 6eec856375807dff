//! Euclidean division of integers: `q = a div b` is the integer with `0 ≤ a − q·b < |b|`.

use super::FunctionKind;
use crate::algebra::{Poly, Rat, Real, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Signs, Sort};

pub struct IntegerQuotient;

fn euclidean_quotient(dividend: &Rat, divisor: &Rat) -> Rat {
    &Rat::from((dividend / &divisor.abs()).floor()) * &Rat::from(divisor.sign())
}

impl FunctionKind for IntegerQuotient {
    fn sort(&self) -> Sort {
        Sort::Int
    }

    fn argument_sort(&self) -> Sort {
        Sort::Int
    }

    fn domain(&self, arguments: &[Poly]) -> (Poly, Signs) {
        (arguments[1].clone(), Signs::NE)
    }

    fn graph(&self, value: Var, arguments: &[Poly]) -> Limited<Formula> {
        let divisor = &arguments[1];
        let remainder = &arguments[0] - &Poly::var(value).checked_mul(divisor)?;
        let is_below =
            |size: Poly| Formula::sign(size.clone(), Signs::LE).or(&Formula::sign(&remainder - &size, Signs::LT));
        Ok(Formula::all([Formula::sign(remainder.clone(), Signs::GE), is_below(divisor.clone()), is_below(-divisor)]))
    }

    fn value(&self, arguments: &[Real], _: &Budget) -> Limited<Real> {
        let (dividend, divisor) = arguments[0].as_rational().zip(arguments[1].as_rational()).ok_or(Stop::Incomplete)?;
        Ok(euclidean_quotient(dividend, divisor).into())
    }

    fn simplified(&self, arguments: &[Poly], is_whole: &dyn Fn(&Poly) -> bool) -> Option<Poly> {
        let divisor = arguments[1].as_constant().filter(|divisor| !divisor.is_zero())?;
        let multiple = arguments[0].without_constant().scaled(&divisor.recip());
        let rest = || Poly::constant(euclidean_quotient(&arguments[0].constant_term(), &divisor));
        (multiple.is_zero() || is_whole(&multiple)).then(|| &multiple + &rest())
    }

    fn operator(&self) -> (&'static str, Option<&Rat>) {
        ("div", None)
    }
}

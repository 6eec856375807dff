//! The transcendental functions in which all others are expressed.

use super::FunctionKind;
use crate::algebra::{Poly, Rat, Real, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Signs};

/// The constant π counts as a function without arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Elementary {
    Pi,
    Exp,
    Log,
    Sin,
    Cos,
    Atan,
    Asin,
}

/// π lies between these numbers, divided by `PI_SCALE`.
const PI_BOUNDS: [i64; 2] = [314_159_265, 314_159_266];
const PI_SCALE: i64 = 100_000_000;

impl Elementary {
    /// The argument and the value of the one algebraic point on the function's graph. By the theorem of Lindemann and
    /// Weierstrass there is no other.
    fn algebraic_point(self) -> Option<(Rat, Rat)> {
        match self {
            Elementary::Pi => None,
            Elementary::Exp | Elementary::Cos => Some((Rat::ZERO, Rat::ONE)),
            Elementary::Log => Some((Rat::ONE, Rat::ZERO)),
            Elementary::Sin | Elementary::Atan | Elementary::Asin => Some((Rat::ZERO, Rat::ZERO)),
        }
    }

    fn value_at(self, argument: Option<Rat>) -> Option<Rat> {
        self.algebraic_point().filter(|point| Some(&point.0) == argument.as_ref()).map(|point| point.1)
    }
}

fn less(a: &Poly, b: &Poly) -> Formula {
    Formula::sign(a - b, Signs::LT)
}

/// `|a| < b`.
fn is_smaller(a: &Poly, b: &Poly) -> Formula {
    less(a, b).and(&less(&-a, b))
}

impl FunctionKind for Elementary {
    fn is_algebraic(&self) -> bool {
        false
    }

    fn domain(&self, arguments: &[Poly]) -> (Poly, Signs) {
        match self {
            Elementary::Log => (arguments[0].clone(), Signs::GT),
            Elementary::Asin => match arguments[0].checked_pow(2) {
                Ok(square) => (&Poly::constant(1) - &square, Signs::GE),
                // Taking a function for undefined is always sound.
                Err(_) => (Poly::zero(), Signs::GT),
            },
            _ => (Poly::zero(), Signs::ANY),
        }
    }

    /// The range, the signs, and the tangent at the algebraic point. All are linear in the argument and the value.
    fn graph(&self, value: Var, arguments: &[Poly]) -> Limited<Formula> {
        let (y, zero, one) = (&Poly::var(value), &Poly::zero(), &Poly::constant(1));
        let [below_pi, above_pi] = PI_BOUNDS.map(|bound| Poly::constant(Rat::ratio(bound, PI_SCALE)));
        let Some((x0, y0)) = self.algebraic_point() else { return Ok(less(&below_pi, y).and(&less(y, &above_pi))) };
        let x = &arguments[0];
        let is_within_one = less(one, y).or(&less(one, &-y)).negated();
        let is_acute = is_smaller(y, &above_pi.scaled(&Rat::ratio(1, 2)));
        let [everywhere, left, right] = match self {
            Elementary::Exp => [less(zero, y), less(&(x + one), y).and(&less(y, one)), less(&(x + one), y)],
            Elementary::Log => [true.into(), less(y, &(x - one)), less(y, &(x - one)).and(&less(zero, y))],
            Elementary::Sin => [is_within_one, is_smaller(y, &-x), is_smaller(y, x)],
            Elementary::Atan => [is_acute, less(x, y).and(&less(y, zero)), less(zero, y).and(&less(y, x))],
            Elementary::Asin => [is_acute, less(y, x), less(x, y)],
            Elementary::Cos | Elementary::Pi => [is_within_one, true.into(), true.into()],
        };
        let unless = |signs: Signs| Formula::sign(x - &Poly::constant(x0.clone()), !signs);
        let at_point = Formula::sign(y - &Poly::constant(y0), Signs::EQ);
        let cases = [unless(Signs::LT).or(&left), unless(Signs::EQ).or(&at_point), unless(Signs::GT).or(&right)];
        Ok(everywhere.and(&Formula::all(cases)))
    }

    fn value(&self, arguments: &[Real], _: &Budget) -> Limited<Real> {
        self.value_at(arguments.first().and_then(Real::as_rational).cloned()).map(Real::from).ok_or(Stop::Incomplete)
    }

    fn simplified(&self, arguments: &[Poly], _: &dyn Fn(&Poly) -> bool) -> Option<Poly> {
        self.value_at(arguments.first().and_then(Poly::as_constant)).map(Poly::constant)
    }

    fn operator(&self) -> (&'static str, Option<&Rat>) {
        let name = match self {
            Elementary::Pi => "pi",
            Elementary::Exp => "exp",
            Elementary::Log => "log",
            Elementary::Sin => "sin",
            Elementary::Cos => "cos",
            Elementary::Atan => "atan",
            Elementary::Asin => "asin",
        };
        (name, None)
    }
}

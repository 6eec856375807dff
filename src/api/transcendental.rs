//! π and the transcendental functions.

use super::expr::{Expr, Operator};
use super::terms::Real;

fn call<const N: usize>(name: &'static str, arguments: [&Real; N]) -> Real {
    Real(Expr::new(Operator::Transcendental(name), arguments.map(|argument| argument.0.clone())))
}

macro_rules! functions {
    ($($method:ident $name:literal $meaning:literal,)*) => {
        impl Real {$(
            #[doc = $meaning]
            pub fn $method(&self) -> Real {
                call($name, [self])
            }
        )*}
    };
}

functions! {
    exp "exp" "The exponential function.",
    ln "log" "The natural logarithm, which is displayed as `log`. It is defined for a positive argument.",
    sin "sin" "The sine of an angle in radians.",
    cos "cos" "The cosine of an angle in radians.",
    tan "tan" "The tangent of an angle in radians. It is defined where the cosine is not 0.",
    asin "asin" "The inverse sine, with values in `[−π/2, π/2]`. It is defined on `[−1, 1]`.",
    acos "acos" "The inverse cosine, with values in `[0, π]`. It is defined on `[−1, 1]`.",
    atan "atan" "The inverse tangent, with values in `(−π/2, π/2)`.",
    sinh "sinh" "The hyperbolic sine.",
    cosh "cosh" "The hyperbolic cosine.",
    tanh "tanh" "The hyperbolic tangent.",
    asinh "asinh" "The inverse hyperbolic sine.",
    acosh "acosh" "The inverse hyperbolic cosine that is not negative. It is defined for an argument of at least 1.",
    atanh "atanh" "The inverse hyperbolic tangent. It is defined on `(−1, 1)`.",
}

impl Real {
    /// The number π.
    pub fn pi() -> Real {
        call("pi", [])
    }

    /// The angle of the point `(x, self)` in `(−π, π]`, as in [`f64::atan2`]. It is defined except at the origin.
    pub fn atan2(&self, x: impl Into<Real>) -> Real {
        call("atan2", [self, &x.into()])
    }

    /// The power with a real exponent, which is `^` in a script. It is defined for a positive base, and for the base 0
    /// with a positive exponent. A constant exponent that is a small integer also allows a negative base.
    pub fn powf(&self, exponent: impl Into<Real>) -> Real {
        call("^", [self, &exponent.into()])
    }
}

//! Roots and the transcendental functions. Outside its domain, a function has values of which nothing is known.

use super::poly::Poly;
use num_traits::ToPrimitive;
use std::rc::Rc;

/// Each function by its names, with its number of arguments. A function with a definition in `x` and `y` equals that
/// definition wherever all subterms of the definition are defined.
const FUNCTIONS: [(&str, usize, &str); 25] = [
    ("pi real.pi", 0, ""),
    ("exp", 1, ""),
    ("log ln", 1, ""),
    ("sin", 1, ""),
    ("cos", 1, ""),
    ("atan arctan", 1, ""),
    ("sqrt", 1, ""),
    ("euler", 0, "(exp 1)"),
    ("tan", 1, "(/ (sin x) (cos x))"),
    ("cot", 1, "(/ (cos x) (sin x))"),
    ("sec", 1, "(/ 1 (cos x))"),
    ("csc", 1, "(/ 1 (sin x))"),
    ("asin arcsin", 1, "(* 2 (atan (/ x (+ 1 (sqrt (- 1 (* x x)))))))"),
    ("acos arccos", 1, "(- (/ pi 2) (asin x))"),
    ("arccot", 1, "(- (/ pi 2) (atan x))"),
    ("arcsec", 1, "(acos (/ 1 x))"),
    ("arccsc", 1, "(asin (/ 1 x))"),
    ("atan2 arctan2", 2, "(* 2 (atan (/ x (+ y (sqrt (+ (* x x) (* y y)))))))"),
    ("sinh", 1, "(/ (- (exp x) (exp (- 0 x))) 2)"),
    ("cosh", 1, "(/ (+ (exp x) (exp (- 0 x))) 2)"),
    ("tanh", 1, "(- 1 (/ 2 (+ (exp (* 2 x)) 1)))"),
    ("asinh arcsinh", 1, "(log (+ x (sqrt (+ (* x x) 1))))"),
    ("acosh arccosh", 1, "(log (+ x (sqrt (- (* x x) 1))))"),
    ("atanh arctanh", 1, "(/ (- (log (+ 1 x)) (log (- 1 x))) 2)"),
    ("^ pow", 2, "(exp (* y (log x)))"),
];
/// A power is algebraic if the numerator and the denominator of its exponent are at most this.
const MAX_ROOT: u32 = 64;

/// The first name of a function, its number of arguments, and its definition.
pub fn function(name: &[u8]) -> Option<(&'static str, usize, &'static str)> {
    let mut all = FUNCTIONS.into_iter();
    let (names, arity, definition) = all.find(|own| own.0.split(' ').any(|known| known.as_bytes() == name))?;
    Some((names.split(' ').next()?, arity, definition))
}

/// The numerator and the denominator of the exponent, if the application is an algebraic power.
pub fn exponent(name: &str, args: &[Rc<Poly>]) -> Option<(i32, u32)> {
    let value = if name == "^" { args[1].as_constant()? } else { return (name == "sqrt").then_some((1, 2)) };
    let parts = (value.numer().to_i32()?, value.denom().to_u32()?);
    (parts.0.unsigned_abs().max(parts.1) <= MAX_ROOT).then_some(parts)
}

/// The value of a function at an argument where both are 0 or 1.
pub fn special_value(name: &str, argument: &Poly) -> Option<Poly> {
    let value = match name {
        "exp" | "cos" | "sec" | "cosh" => 1,
        "log" | "sin" | "tan" | "atan" | "asin" | "sinh" | "tanh" | "atanh" => 0,
        _ => return None,
    };
    (*argument == Poly::integer(u8::from(name == "log"))).then(|| Poly::integer(value))
}

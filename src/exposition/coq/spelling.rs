//! The text of names, numbers, polynomials and nested applications in Coq.

use crate::algebra::{Poly, Rat, Var};
use crate::formula::Signs;
use crate::notation::greek_name;

/// The words that cannot name a variable: Coq's keywords, the names that a statement may use, and the commands and
/// tactics that a reader searches a file for, to make sure that it assumes nothing and does no search.
const RESERVED: &str = "as at by cofix else end exists exists2 fix for forall fun if IF in let match mod o return \
    then using where with Prop SProp Set Type CoFixpoint Definition Fixpoint Hypothesis Theorem Variable \
    R Rabs Rmax Rmin Ropp True False ite root sqrt \
    Admitted admit Axiom Axioms Conjecture Parameter Parameters Unset nra psatz";

/// A longer sum is written as a balanced tree of sums of this length, since the time that `ring` takes to read a term
/// grows with its size times its depth.
const TERMS_IN_A_ROW: usize = 8;

/// An identifier that is as close to the name as Coq allows.
pub fn identifier(name: &str) -> String {
    let stem = name.trim_end_matches('\'');
    let spelled = |c: char| match c.is_ascii_alphanumeric() {
        true => c.to_string(),
        false => greek_name(&c.to_string()).unwrap_or("_").into(),
    };
    let mut word: String = stem.chars().map(spelled).collect();
    if !word.starts_with(|c: char| c.is_ascii_alphabetic()) {
        word.insert(0, 'x');
    }
    if RESERVED.split_whitespace().any(|reserved| reserved == word) {
        word.push('_');
    }
    word + &name[stem.len()..]
}

/// The library's name for a set of signs.
pub fn signs_name(signs: Signs) -> &'static str {
    match signs {
        Signs::NONE => "Never",
        Signs::LT => "Negative",
        Signs::EQ => "Zero",
        Signs::LE => "NonPositive",
        Signs::GT => "Positive",
        Signs::NE => "NonZero",
        Signs::GE => "NonNegative",
        _ => "Any",
    }
}

/// A number that can stand as an argument.
pub fn number(value: &Rat) -> String {
    if value.is_integer() && value.sign() >= 0 { value.to_string() } else { format!("({value})") }
}

/// A polynomial that can stand as an argument.
pub fn expanded(poly: &Poly, name: &dyn Fn(Var) -> String) -> String {
    let row = |terms: &[_]| format!("({})", Poly::from_terms(terms.iter().cloned()).infix(name));
    let rows = poly.terms().chunks(TERMS_IN_A_ROW).map(row).collect();
    balanced(rows, &mut |left, right| format!("({left} + {right})")).unwrap_or("0".into())
}

/// Joins the items into a tree of least depth. `None` if there are none.
pub fn balanced<T>(mut items: Vec<T>, join: &mut dyn FnMut(T, T) -> T) -> Option<T> {
    if items.len() <= 1 {
        return items.pop();
    }
    let right = items.split_off(items.len() / 2);
    let (left, right) = (balanced(items, join)?, balanced(right, join)?);
    Some(join(left, right))
}

/// `(function a (function b c))` for the arguments `a`, `b` and `c`. A single argument stands alone.
pub fn nested(function: &str, arguments: &[String]) -> String {
    let Some((last, others)) = arguments.split_last() else { unreachable!("a junction has an operand") };
    let opening: String = others.iter().map(|argument| format!("({function} {argument} ")).collect();
    opening + last + &")".repeat(others.len())
}

/// The power of a term that can stand as an argument, where the exponent is not a positive whole number.
pub fn radical(base: &str, exponent: &Rat) -> String {
    let (count, degree) = (exponent.num().abs(), exponent.den());
    let power = format!("{base} ^ {count}");
    match exponent.sign() > 0 {
        _ if degree.is_one() => format!("1 / {power}"),
        true if *exponent == Rat::ratio(1, 2) => format!("sqrt {base}"),
        true if count.is_one() => format!("root {degree} {base}"),
        true => format!("root {degree} ({power})"),
        false => format!("root {degree} (/ {power})"),
    }
}

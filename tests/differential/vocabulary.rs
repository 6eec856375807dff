//! Which symbols a query has, and so which oracle can read it.

use crate::script::forms;

/// What only Arb evaluates reliably, what z3 refuses in the logic NRA, and what it lacks altogether.
const FOR_ARB: &str =
    "sqrt pi euler exp log sin cos tan cot sec csc asin acos atan atan2 sinh cosh tanh asinh acosh atanh";
const BEYOND_NRA: &str = "^ Int to_int to_real is_int div mod abs declare-sort declare-datatypes define-fun-rec";
const EXTREMA: [(&str, &str); 2] = [("min", "<"), ("max", ">")];

/// Whether the query uses one of these built-in symbols.
fn uses(query: &str, symbols: &str) -> bool {
    let words: Vec<&str> = query.split(['(', ')', ' ', '\n']).filter(|word| !word.is_empty()).collect();
    let is_own = |symbol| {
        words
            .windows(2)
            .any(|pair| pair[1] == symbol && ["declare-", "define-"].iter().any(|own| pair[0].starts_with(own)))
    };
    symbols.split(' ').any(|symbol| words.contains(&symbol) && !is_own(symbol))
}

/// Whether the query has a root, a transcendental term or an enclosed value.
pub fn needs_arb(query: &str) -> bool {
    let has_other_power = query.match_indices("(^").any(|(at, _)| {
        let exponent = forms(&query[at + 2..]).get(1).map(|rest| rest.split(')').next().unwrap_or_default());
        !exponent.is_some_and(|own| own.trim_end_matches(".0").parse::<u32>().is_ok_and(|own| own > 0))
    });
    let is_enclosed = |word: &str| word.strip_suffix('?').is_some_and(|digits| digits.parse::<f64>().is_ok());
    uses(query, FOR_ARB) || has_other_power || query.split(['(', ')', ' ']).any(is_enclosed)
}

/// Whether the query has only reals and Booleans, and no declared function.
pub fn is_in_nra(query: &str) -> bool {
    let has_parameters = |rest: &str| rest.split_once('(').is_some_and(|own| !own.1.starts_with(')'));
    !uses(query, BEYOND_NRA) && !query.split("(declare-fun ").skip(1).any(has_parameters)
}

/// The query after the definitions of `min` and `max`, if it needs them.
pub fn with_extrema(query: &str) -> String {
    let definition =
        |(name, relation)| format!("(define-fun {name} ((a Real) (b Real)) Real (ite ({relation} a b) a b))");
    EXTREMA.into_iter().filter(|own| uses(query, own.0)).map(definition).collect::<String>() + query
}

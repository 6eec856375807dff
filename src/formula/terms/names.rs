//! The names of defined variables, for `--explain` and for reduced scripts. Results are printed by `notation/`.

use super::functions::Function;
use super::term::{Definition, Term, Value};
use crate::algebra::{Poly, Var};
use crate::formula::Symbols;

/// A defined variable is named by its term, if that has at most so many atoms and monomials, and so many characters.
const MAX_SIZE_IN_NAME: u64 = 12;
const MAX_NAME: usize = 80;
/// The most bits of a coefficient in a name.
const MAX_BITS_IN_NAME: usize = 64;

impl Definition {
    /// The number of atoms and monomials in its term.
    pub fn size(&self) -> u64 {
        let of_value = |value: &Value| match value {
            Value::Bool(formula) => formula.size(),
            Value::Real(term) => term.size(),
        };
        match self {
            Definition::Term(term) => term.size(),
            Definition::Call(function, all) => function.written(all).iter().map(|poly| poly.size() as u64).sum(),
            Definition::Apply(_, arguments) => arguments.iter().map(of_value).fold(0, u64::saturating_add),
            Definition::Algebraic(_) | Definition::Forall(..) | Definition::Recursive(_) => 1,
        }
    }

    /// The term as a factor in ordinary notation. An axiom or an irrational constant has only a word.
    fn infix(&self, name: &dyn Fn(Var) -> String) -> String {
        match self {
            Definition::Term(term) => format!("({})", term.infix(name)),
            Definition::Call(function, arguments) => {
                let is_word = |poly: &Poly| {
                    poly.as_var().is_some()
                        || poly.as_constant().is_some_and(|value| value.is_integer() && value.sign() >= 0)
                };
                call(function, function.written(arguments).iter().map(|poly| (poly.infix(name), is_word(poly))))
            }
            Definition::Apply(symbol, arguments) if arguments.is_empty() => symbol.name.to_string(),
            Definition::Apply(symbol, arguments) => {
                let arguments = arguments.iter().map(|argument| match argument {
                    Value::Real(term) => term.infix(name),
                    Value::Bool(formula) => formula.infix(name),
                });
                format!("{}({})", symbol.name, arguments.collect::<Vec<_>>().join(", "))
            }
            Definition::Algebraic(_) => "root".into(),
            Definition::Forall(..) | Definition::Recursive(_) => "axiom".into(),
        }
    }

    /// The name of its variable, for `--explain` and for a reduced script. It is a valid SMT-LIB symbol between bars.
    pub(super) fn name(&self, symbols: &Symbols) -> String {
        let has_long_numbers = match self {
            Definition::Term(Term::Poly(poly)) => poly.bits() > MAX_BITS_IN_NAME,
            Definition::Call(_, arguments) => arguments.iter().any(|poly| poly.bits() > MAX_BITS_IN_NAME),
            Definition::Apply(_, all) => {
                all.iter().filter_map(Value::as_poly).any(|poly| poly.bits() > MAX_BITS_IN_NAME)
            }
            _ => false,
        };
        let is_short = self.size() <= MAX_SIZE_IN_NAME && !has_long_numbers;
        let whole = is_short.then(|| self.infix(&|var| symbols.name(var).to_string()));
        let text = whole.filter(|text| text.len() <= MAX_NAME).unwrap_or_else(|| match self {
            Definition::Call(function, arguments) => {
                call(function, function.written(arguments).iter().map(|_| ("..".into(), true)))
            }
            Definition::Apply(symbol, _) => format!("{:.MAX_NAME$}(..)", symbol.name),
            _ => "term".into(),
        });
        text.chars().filter(|c| !"|\\\n\r".contains(*c)).collect()
    }
}

/// A function at the texts of its arguments, each with whether it can be an operand without brackets.
fn call(function: &Function, arguments: impl Iterator<Item = (String, bool)>) -> String {
    let (name, exponent) = function.operator();
    let is_infix = matches!(name, "/" | "^" | "pow");
    let arguments = arguments.chain(exponent.map(|exponent| (exponent.to_string(), false)));
    let texts: Vec<String> =
        arguments.map(|(text, is_word)| if is_infix && !is_word { format!("({text})") } else { text }).collect();
    match name.trim_start_matches("real.") {
        "/" => format!("({})", texts.join("/")),
        _ if is_infix => format!("({})", texts.join("^")),
        "to_int" => format!("floor({})", texts.join(", ")),
        constant if texts.is_empty() => constant.into(),
        other => format!("{other}({})", texts.join(", ")),
    }
}

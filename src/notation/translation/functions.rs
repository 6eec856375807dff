//! The built-in functions, with their domains.

use super::piece::{Piece, common_sort, connected};
use super::translator::{Translated, Translator};
use crate::algebra::Rat;
use crate::formula::{Signs, Sort};
use std::ops::Range;

impl Translator {
    /// A built-in function at as many arguments as it takes.
    pub(super) fn function(&mut self, name: &str, arguments: Vec<Piece>, span: &Range<usize>) -> Translated {
        let arguments: Vec<Piece> = arguments.into_iter().map(|argument| self.shared(argument)).collect();
        let value = match (name, &arguments[..]) {
            ("sqrt", [x]) => return self.power(x.clone(), Piece::number(Rat::ratio(1, 2)), span),
            ("pow", [x, y]) => return self.power(x.clone(), y.clone(), span),
            ("cbrt", [x]) => {
                self.features.has_extensions = true;
                let [above, below] = [x.clone(), x.clone().negative()].map(|x| format!("(^ {} (/ 1.0 3.0))", x.real()));
                Piece::new(format!("(ite {} (- {below}) {above})", x.compared(Signs::LT, 0)), Sort::Real)
            }
            ("abs", [x]) => absolute(x),
            ("floor", [x]) => self.floor(x),
            ("ceil", [x]) => self.floor(&x.clone().negative()).negative(),
            ("min" | "max", [first, rest @ ..]) => rest.iter().fold(first.clone(), |best, next| {
                let sort = common_sort([&best, next]);
                let (a, b) = (self.shared_text(best.text_as(&sort)), next.text_as(&sort));
                Piece::new(format!("(ite ({} {a} {b}) {a} {b})", if name == "min" { "<=" } else { ">=" }), sort)
            }),
            ("div" | "mod", [a, b]) => {
                let value = self.euclidean(name, a, b);
                self.guarded(value, b.compared(Signs::NE, 0), span)
            }
            _ => {
                self.features.has_extensions = true;
                let texts: String = arguments.iter().map(|argument| format!(" {}", argument.real())).collect();
                let text = if texts.is_empty() { name.into() } else { format!("({name}{texts})") };
                self.guarded(Piece::new(text, Sort::Real), domain(name, &arguments), span)
            }
        };
        Ok(value.needing(arguments))
    }

    fn floor(&mut self, x: &Piece) -> Piece {
        self.features.has_integers = true;
        match &x.constant {
            Some(value) => Piece::number(value.floor().into()),
            None if x.sort == Sort::Int => Piece::new(x.text.clone(), Sort::Int),
            None => {
                self.features.has_reals = true;
                Piece::new(format!("(to_int {})", x.text), Sort::Int)
            }
        }
    }

    /// The whole `q = div(a, b)` and the `r = mod(a, b)` with `a = q*b + r` and `0 <= r < |b|`, also for real operands.
    fn euclidean(&mut self, name: &str, a: &Piece, b: &Piece) -> Piece {
        self.features.has_integers = true;
        if common_sort([a, b]) == Sort::Int {
            return Piece::new(format!("({name} {} {})", a.text, b.text), Sort::Int);
        }
        let size = absolute(b).real();
        let steps = self.floor(&Piece::new(format!("(/ {} {size})", a.real()), Sort::Real));
        match name {
            "div" => Piece::new(format!("(ite {} (- {1}) {1})", b.compared(Signs::LT, 0), steps.text), Sort::Int),
            _ => Piece::new(format!("(- {} (* {size} {}))", a.real(), steps.real()), Sort::Real),
        }
    }
}

fn absolute(x: &Piece) -> Piece {
    match &x.constant {
        Some(value) => Piece::number(value.abs()),
        None => Piece::new(format!("(ite {} (- {1}) {1})", x.compared(Signs::LT, 0), x.text), x.sort.clone()),
    }
}

/// Where a transcendental function is defined.
fn domain(name: &str, arguments: &[Piece]) -> String {
    let [x, rest @ ..] = arguments else { return "true".into() };
    let both = |operator, at_minus_one: Signs| {
        connected(operator, [x.compared(at_minus_one, -1), x.compared(-at_minus_one, 1)])
    };
    match name {
        "log" | "ln" => x.compared(Signs::GT, 0),
        "tan" | "sec" => format!("(not (= (cos {}) 0.0))", x.real()),
        "cot" | "csc" => format!("(not (= (sin {}) 0.0))", x.real()),
        "asin" | "arcsin" | "acos" | "arccos" => both("and", Signs::GE),
        "arcsec" | "arccsc" => both("or", Signs::LE),
        "acosh" | "arccosh" => x.compared(Signs::GE, 1),
        "atanh" | "arctanh" => both("and", Signs::GT),
        "atan2" | "arctan2" => connected("or", [x, &rest[0]].map(|own| own.compared(Signs::NE, 0))),
        _ => {
            debug_assert!(
                "exp sin cos atan arctan arccot sinh cosh tanh asinh arcsinh".split(' ').any(|own| own == name)
            );
            "true".into()
        }
    }
}

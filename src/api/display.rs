//! Terms in ordinary notation, in the shape in which they were built.

use super::expr::{Expr, Occurrences, Operator};
use crate::algebra::{Real, Var};
use crate::budget::{Budget, deeper};
use crate::formula::{Function, Mode, Operand};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt;

/// A repeated subterm with a longer text is written once, in a `where` clause. So the text of a term is at most
/// proportional to the size of its graph.
const MAX_REPEATED_TEXT: usize = 200;

/// How tightly a term holds together. It gets brackets in a place that needs a higher level.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Binder,
    Connective,
    Literal,
    Sum,
    Product,
    Power,
    Word,
}

fn level(expr: &Expr) -> Level {
    match expr.operator() {
        Operator::Quantifier(_) | Operator::Ite => Level::Binder,
        Operator::Join(_) | Operator::Iff => Level::Connective,
        Operator::Not | Operator::Compare(_) => Level::Literal,
        Operator::Sum | Operator::Negative => Level::Sum,
        Operator::Rational(number) if number.sign() < 0 => Level::Sum,
        Operator::Rational(number) if !number.is_integer() => Level::Product,
        Operator::Product | Operator::Call(Function::Quotient) => Level::Product,
        Operator::Power(_) | Operator::Transcendental("^") => Level::Power,
        _ => Level::Word,
    }
}

/// A number without rounding: `1/3`, or `root(x^2 - 2, 2)` for the second real root in ascending order.
pub fn exact_text(number: &Real) -> String {
    if let Some(rational) = number.as_rational() {
        return rational.to_string();
    }
    let poly = number.defining_poly().to_poly(Var::real(0)).infix(&|_| "x".into());
    let index = number.root_index(&Budget::unlimited()).map_or("?".into(), |index| index.to_string());
    format!("root({poly}, {index})")
}

struct Notation<'a> {
    shared: FxHashSet<&'a Expr>,
    /// The short text or the name of each term that [`Notation::short`] has seen.
    texts: FxHashMap<&'a Expr, (String, Level)>,
    /// The `where` clauses.
    definitions: Vec<String>,
}

impl<'a> Notation<'a> {
    /// The text of a term, or a name for the term if the text is long. It may be repeated or copied at little cost.
    fn short(&mut self, expr: &'a Expr, needed: Level) -> String {
        if !self.texts.contains_key(expr) {
            let mut text = String::new();
            deeper(|| self.write(expr, &mut text));
            let entry = if text.len() <= MAX_REPEATED_TEXT || expr.arguments().is_empty() {
                (text, level(expr))
            } else {
                let name = format!("#{}", self.definitions.len() + 1);
                self.definitions.push(format!("{name} = {text}"));
                (name, Level::Word)
            };
            self.texts.insert(expr, entry);
        }
        let (text, level) = &self.texts[expr];
        if *level < needed { format!("({text})") } else { text.clone() }
    }

    /// Appends `prefix`, and then the term in a place that needs this level.
    fn operand(&mut self, prefix: &str, expr: &'a Expr, needed: Level, out: &mut String) {
        out.push_str(prefix);
        if self.shared.contains(expr) {
            return out.push_str(&self.short(expr, needed));
        }
        let has_brackets = level(expr) < needed;
        out.push_str(if has_brackets { "(" } else { "" });
        deeper(|| self.write(expr, out));
        out.push_str(if has_brackets { ")" } else { "" });
    }

    /// Appends the terms with a separator between them. `needed` gives the level for each term and its position.
    fn list(&mut self, terms: &'a [Expr], separator: &str, needed: &dyn Fn(usize, &Expr) -> Level, out: &mut String) {
        for (at, term) in terms.iter().enumerate() {
            self.operand(if at == 0 { "" } else { separator }, term, needed(at, term), out);
        }
    }

    fn application(&mut self, name: &str, arguments: &'a [Expr], out: &mut String) {
        out.push_str(&format!("{name}("));
        self.list(arguments, ", ", &|_, _| Level::Binder, out);
        out.push(')');
    }

    fn sum(&mut self, terms: &'a [Expr], out: &mut String) {
        self.operand("", &terms[0], Level::Sum, out);
        for term in &terms[1..] {
            match term.operator() {
                Operator::Negative => out.push_str(&format!(" - {}", self.short(&term.arguments()[0], Level::Product))),
                _ => self.operand(" + ", term, Level::Product, out),
            }
        }
    }

    fn write(&mut self, expr: &'a Expr, out: &mut String) {
        let arguments = expr.arguments();
        let of_factor = |at: usize, _: &Expr| if at == 0 { Level::Product } else { Level::Power };
        match expr.operator() {
            Operator::Constant(name, _) => out.push_str(name),
            Operator::Truth(value) => out.push_str(&value.to_string()),
            Operator::Rational(number) => out.push_str(&number.to_string()),
            Operator::Algebraic(number) => out.push_str(&exact_text(&number.value)),
            Operator::Not => self.operand("not ", &arguments[0], Level::Word, out),
            own @ Operator::Join(mode) => {
                let needed = |_, part: &Expr| if part.operator() == own { Level::Connective } else { Level::Literal };
                self.list(arguments, if *mode == Mode::All { " and " } else { " or " }, &needed, out);
            }
            Operator::Iff => self.list(arguments, " iff ", &|_, _| Level::Literal, out),
            Operator::Quantifier(mode) => {
                let (variables, body) = arguments.split_at(arguments.len() - 1);
                out.push_str(if *mode == Mode::All { "forall " } else { "exists " });
                self.list(variables, ", ", &|_, _| Level::Word, out);
                self.operand(": ", &body[0], Level::Binder, out);
            }
            Operator::Ite => {
                self.operand("if ", &arguments[0], Level::Connective, out);
                self.operand(" then ", &arguments[1], Level::Connective, out);
                self.operand(" else ", &arguments[2], Level::Binder, out);
            }
            Operator::Compare(signs) => self.list(arguments, &format!(" {} ", signs.symbol()), &|_, _| Level::Sum, out),
            Operator::Sum => self.sum(arguments, out),
            Operator::Negative => out.push_str(&format!("-{}", self.short(&arguments[0], Level::Product))),
            Operator::Product => self.list(arguments, "*", &of_factor, out),
            Operator::Call(Function::Quotient) => self.list(arguments, "/", &of_factor, out),
            Operator::Power(exponent) => {
                self.operand("", &arguments[0], Level::Word, out);
                out.push_str(&format!("^{exponent}"));
            }
            Operator::Transcendental("^") => self.list(arguments, "^", &|_, _| Level::Word, out),
            Operator::Transcendental(name) if arguments.is_empty() => out.push_str(name),
            Operator::Transcendental(name) => self.application(name, arguments, out),
            Operator::Remainder => self.application("mod", arguments, out),
            Operator::Apply(symbol) => self.application(&symbol.name, arguments, out),
            Operator::Call(function) => {
                let operand =
                    |own| Operand { text: self.short(own, Level::Binder), is_word: level(own) == Level::Word };
                out.push_str(&function.infix(&arguments.iter().map(operand).collect::<Vec<_>>()));
            }
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let shared = Occurrences::of(std::slice::from_ref(self)).shared;
        let mut notation = Notation { shared, texts: FxHashMap::default(), definitions: vec![] };
        let mut text = String::new();
        notation.write(self, &mut text);
        if !notation.definitions.is_empty() {
            text += &format!(" where {}", notation.definitions.join("; "));
        }
        f.pad(&text)
    }
}

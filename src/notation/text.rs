//! Writes a syntax tree as text that the parser reads back with the same meaning.

use super::precedence::{Level, Prefix, Written};
use super::syntax::{Quantified, Quantifier, Syntax, SyntaxKind};
use super::words::{is_built_in, quoted};
use crate::budget::deeper;
use crate::formula::{Signs, Sort};
use std::fmt::{self, Display, Formatter};

/// A tree in a place that needs this level.
struct Placed<'a>(&'a Syntax, Level);

impl Display for Placed<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Placed(syntax, needed) = *self;
        if Level::of(syntax) < needed { write!(f, "({syntax})") } else { write!(f, "{syntax}") }
    }
}

/// One line, with `*` between all factors.
impl Display for Syntax {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        deeper(|| match &self.kind {
            SyntaxKind::Number(value) => write!(f, "{value}"),
            SyntaxKind::Name(name) => f.write_str(&quoted(name)),
            SyntaxKind::Negative(term) => write!(f, "-{}", Placed(term, Level::Quotient)),
            SyntaxKind::Sum(terms) => sum(terms, f),
            // A quotient among the factors has brackets, since people read `a/b*c` in two ways.
            SyntaxKind::Product(factors) => list(factors, "*", Level::Product, f),
            SyntaxKind::Quotient(parts) => {
                write!(f, "{}/{}", Placed(&parts[0], Level::Product), Placed(&parts[1], Level::Power))
            }
            // The parser refuses `e^x`, which could mean Euler's number.
            SyntaxKind::Power(parts)
                if matches!((&parts[0].kind, &parts[1].kind), (SyntaxKind::Name(name), exponent)
                    if &**name == "e" && !matches!(exponent, SyntaxKind::Number(_))) =>
            {
                write!(f, "`e`^{}", Placed(&parts[1], Level::Word))
            }
            SyntaxKind::Power(parts) => list(&parts[..], "^", Level::Word, f),
            SyntaxKind::Call(name, arguments) => call(name, arguments, f),
            SyntaxKind::Root(poly, var, index) => write!(f, "root({poly}, {}, {index})", quoted(var)),
            SyntaxKind::If(parts) => {
                let [condition, then] = [&parts[0], &parts[1]].map(|part| Placed(part, Level::Connective));
                // After a first branch that may be a term, the parser reads only a term.
                let is_open = parts[1].is_evidently_formula() || matches!(parts[2].kind, SyntaxKind::If(_));
                let otherwise = Placed(&parts[2], if is_open { Level::Binder } else { Level::Sum });
                write!(f, "if {condition} then {then} else {otherwise}")
            }
            SyntaxKind::Truth(value) => write!(f, "{value}"),
            SyntaxKind::Chain(first, links) => {
                write!(f, "{}", Placed(first, Level::Sum))?;
                links.iter().try_for_each(|(signs, term)| write!(f, " {} {}", signs.symbol(), Placed(term, Level::Sum)))
            }
            SyntaxKind::Not(formula) => write!(f, "not {}", Placed(formula, Level::Word)),
            SyntaxKind::And(parts) => list(parts, " and ", Level::Literal, f),
            SyntaxKind::Or(parts) => list(parts, " or ", Level::Literal, f),
            SyntaxKind::Implies(parts) => list(&parts[..], " => ", Level::Literal, f),
            SyntaxKind::Equivalent(parts) => list(&parts[..], " <=> ", Level::Literal, f),
            SyntaxKind::Quantified(quantified) => write!(f, "{quantified}"),
        })
    }
}

fn list(parts: &[Syntax], separator: &str, needed: Level, f: &mut Formatter) -> fmt::Result {
    debug_assert!(!parts.is_empty());
    let before = |at| if at == 0 { "" } else { separator };
    parts.iter().enumerate().try_for_each(|(at, part)| write!(f, "{}{}", before(at), Placed(part, needed)))
}

fn sum(terms: &[Syntax], f: &mut Formatter) -> fmt::Result {
    terms.iter().enumerate().try_for_each(|(at, term)| match &term.kind {
        _ if at == 0 => write!(f, "{}", Placed(term, Level::Sum)),
        SyntaxKind::Negative(inner) => write!(f, " - {}", Placed(inner, Level::Quotient)),
        SyntaxKind::Number(value) if value.sign() < 0 => write!(f, " - {}", value.abs()),
        _ => write!(f, " + {}", Placed(term, Level::Quotient)),
    })
}

fn call(name: &str, arguments: &[Syntax], f: &mut Formatter) -> fmt::Result {
    f.write_str(&if is_built_in(name) { name.into() } else { quoted(name) })?;
    if arguments.is_empty() {
        return Ok(());
    }
    f.write_str("(")?;
    list(arguments, ", ", Level::Binder, f)?;
    f.write_str(")")
}

/// The word that declares a variable of this sort, followed by a space. A real variable needs none.
pub fn sort_word(sort: &Sort) -> &'static str {
    match sort {
        Sort::Int => "integer ",
        Sort::Bool => "boolean ",
        _ => "",
    }
}

/// The words for the signs of the number of solutions minus the number in a counting quantifier.
fn counting_words(signs: Signs) -> &'static str {
    debug_assert!([Signs::EQ, Signs::GE, Signs::LE].contains(&signs));
    match signs {
        Signs::GE => "at least",
        Signs::LE => "at most",
        _ => "exactly",
    }
}

impl Display for Prefix<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self.quantifier {
            Quantifier::Forall => f.write_str("forall ")?,
            Quantifier::Exists => f.write_str("exists ")?,
            Quantifier::Counting(signs, count) => write!(f, "exists {} {count} ", counting_words(signs))?,
        }
        for (at, group) in self.groups.iter().enumerate() {
            // A sort word holds for the variables after it, so a later group of reals needs one too.
            let sort = if at > 0 && group[0].sort == Sort::Real { "real " } else { sort_word(&group[0].sort) };
            let names: Vec<_> = group.iter().map(|variable| quoted(&variable.name)).collect();
            write!(f, "{}{sort}{}", if at > 0 { ", " } else { "" }, names.join(", "))?;
        }
        self.bound.iter().try_for_each(|(signs, bound)| write!(f, " {} {bound}", signs.symbol()))
    }
}

impl Display for Quantified {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Written { prefixes, condition } = Written::of(self);
        prefixes.iter().try_for_each(|prefix| write!(f, "{prefix}: "))?;
        let Some(condition) = condition else { return write!(f, "{}", self.body) };
        let connective = if self.quantifier == Quantifier::Forall { "=>" } else { "and" };
        write!(f, "{} {connective} {}", Placed(condition, Level::Literal), Placed(&self.body, Level::Literal))
    }
}

impl Syntax {
    /// The text after the `=` of a definition. A formula has brackets there, so that `c = (x > 0)` is not a chain.
    pub fn as_value(&self) -> String {
        Placed(self, Level::Sum).to_string()
    }
}

#[cfg(test)]
mod tests {
    use crate::notation::{LatexNames, Notation, Translator};

    #[test]
    fn a_count_of_tuples_with_several_sorts_stays_one_quantifier() {
        let text = "exists exactly 2 x, integer m, n, real u: x + m = n*u";
        let read = Notation::read("", text.into(), Translator::default()).unwrap();
        let formula = &read.document.formulas[0];
        assert_eq!(formula.to_string(), text);
        let start = r"\exists^{= 2} x,\ m, n \in \mathbb{Z},\ u \colon ";
        let latex = formula.latex(&LatexNames::new([formula], []));
        assert!(latex.starts_with(start), "{latex}");
    }
}

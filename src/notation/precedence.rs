//! What the printers of text and of LaTeX share: where brackets are needed, and how a quantifier is written.

use super::syntax::{Binding, Quantified, Quantifier, Syntax, SyntaxKind};
use crate::formula::Signs;

/// How tightly a term or formula holds together. It gets brackets in a place that needs a higher level.
///
/// All binary connectives have one level. So `(a and b) or c` keeps its brackets, which the parser does not need but a
/// reader does.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Level {
    /// A quantifier or an `if`, which extends as far to the right as it can.
    Binder,
    Connective,
    Literal,
    /// A sum, or a term that starts with a minus sign.
    Sum,
    Quotient,
    Product,
    Power,
    Word,
}

impl Level {
    pub fn of(syntax: &Syntax) -> Level {
        match &syntax.kind {
            SyntaxKind::Quantified(_) | SyntaxKind::If(_) => Level::Binder,
            SyntaxKind::And(_) | SyntaxKind::Or(_) | SyntaxKind::Implies(_) | SyntaxKind::Equivalent(_) => {
                Level::Connective
            }
            SyntaxKind::Not(_) | SyntaxKind::Chain(..) => Level::Literal,
            SyntaxKind::Sum(_) | SyntaxKind::Negative(_) => Level::Sum,
            SyntaxKind::Number(value) if value.sign() < 0 => Level::Sum,
            SyntaxKind::Number(value) if !value.is_integer() => Level::Quotient,
            SyntaxKind::Quotient(_) => Level::Quotient,
            SyntaxKind::Product(_) => Level::Product,
            SyntaxKind::Power(_) => Level::Power,
            SyntaxKind::Number(_)
            | SyntaxKind::Name(_)
            | SyntaxKind::Call(..)
            | SyntaxKind::Root(..)
            | SyntaxKind::Truth(_) => Level::Word,
        }
    }
}

/// The start of a quantified formula, such as `forall a, b > 0`.
pub struct Prefix<'a> {
    pub quantifier: Quantifier,
    /// The variables in groups of one sort. Only a counting quantifier has several groups, since it counts tuples and
    /// cannot be written as nested quantifiers.
    pub groups: Vec<&'a [Binding]>,
    /// The relation that restricts each variable, and its right side.
    pub bound: Option<(Signs, &'a Syntax)>,
}

/// A quantified formula as it is written: `prefix: prefix: condition => body`, with `and` for the arrow after `exists`.
pub struct Written<'a> {
    pub prefixes: Vec<Prefix<'a>>,
    /// A restriction that cannot stand in a prefix.
    pub condition: Option<&'a Syntax>,
}

impl Written<'_> {
    pub fn of(quantified: &Quantified) -> Written<'_> {
        let groups: Vec<&[Binding]> = quantified.variables.chunk_by(|a, b| a.sort == b.sort).collect();
        let bound = common_bound(quantified).filter(|_| groups.len() == 1);
        let prefix = |groups| Prefix { quantifier: quantified.quantifier, groups, bound };
        let prefixes = match quantified.quantifier {
            Quantifier::Counting(..) => vec![prefix(groups)],
            _ => groups.into_iter().map(|group| prefix(vec![group])).collect(),
        };
        Written { prefixes, condition: quantified.restriction.as_ref().filter(|_| bound.is_none()) }
    }
}

/// The relation and the number, if the restriction compares each variable with the same number in the same way.
fn common_bound(quantified: &Quantified) -> Option<(Signs, &Syntax)> {
    let restriction = quantified.restriction.as_ref()?;
    let parts = if let SyntaxKind::And(parts) = &restriction.kind { parts } else { std::slice::from_ref(restriction) };
    let mut bounds = parts.iter().zip(&quantified.variables).map(|(part, variable)| {
        let SyntaxKind::Chain(left, links) = &part.kind else { return None };
        let (SyntaxKind::Name(name), [(signs, right)]) = (&left.kind, &links[..]) else { return None };
        let SyntaxKind::Number(value) = &right.kind else { return None };
        (*name == variable.name).then_some((*signs, value, right))
    });
    let (signs, value, right) = bounds.next()??;
    let is_common = bounds.all(|other| other.is_some_and(|other| (other.0, other.1) == (signs, value)));
    (is_common && parts.len() == quantified.variables.len()).then_some((signs, right))
}

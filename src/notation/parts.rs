//! Questions about the parts of a syntax tree: which names it has, and whether a term in it can be undefined.

use super::syntax::{Syntax, SyntaxKind};
use crate::algebra::Rat;
use crate::budget::deeper;

/// The built-in functions and constants that are defined for all real arguments.
const TOTAL: &str = "abs arcsinh arctan asinh atan cbrt ceil cos cosh euler exp floor max min pi sin sinh tanh";

impl Syntax {
    fn operands(&self) -> Vec<&Syntax> {
        use SyntaxKind::*;
        match &self.kind {
            Number(_) | Name(_) | Truth(_) => vec![],
            Negative(only) | Not(only) | Root(only, ..) => vec![only],
            Sum(parts) | Product(parts) | Call(_, parts) | And(parts) | Or(parts) => parts.iter().collect(),
            Quotient(parts) | Power(parts) | Implies(parts) | Equivalent(parts) => parts.iter().collect(),
            If(parts) => parts.iter().collect(),
            Chain(first, links) => [&**first].into_iter().chain(links.iter().map(|link| &link.1)).collect(),
            Quantified(formula) => formula.restriction.iter().chain([&formula.body]).collect(),
        }
    }

    /// The tree and all its subtrees, in no particular order.
    pub fn subtrees(&self) -> impl Iterator<Item = &Syntax> {
        let mut open = vec![self];
        std::iter::from_fn(move || open.pop().inspect(|next| open.extend(next.operands())))
    }

    /// The names that the root of the tree binds in its operands.
    pub fn bound_names(&self) -> Vec<&str> {
        match &self.kind {
            SyntaxKind::Quantified(formula) => formula.variables.iter().map(|own| &*own.name).collect(),
            SyntaxKind::Root(_, name, _) => vec![name],
            _ => vec![],
        }
    }

    /// Whether a variable of this name is free in the tree.
    pub fn mentions(&self, name: &str) -> bool {
        match &self.kind {
            SyntaxKind::Name(own) => **own == *name,
            _ if self.bound_names().contains(&name) => false,
            _ => deeper(|| self.operands().iter().any(|own| own.mentions(name))),
        }
    }

    /// Whether the form of the terms shows that they are defined everywhere. That holds for `x/2` and `sqrt(2)`, but
    /// not for `1/(x^2 + 1)`.
    pub fn is_evidently_total(&self) -> bool {
        let is = |term: &Syntax, test: fn(&Rat) -> bool| matches!(&term.kind, SyntaxKind::Number(own) if test(own));
        let is_positive = |term: &Syntax| is(term, |own| own.sign() > 0);
        self.subtrees().all(|tree| match &tree.kind {
            SyntaxKind::Quotient(parts) => is(&parts[1], |own| !own.is_zero()),
            SyntaxKind::Power(parts) => {
                is_positive(&parts[0]) || is(&parts[1], |own| own.is_integer() && own.sign() >= 0)
            }
            SyntaxKind::Call(name, arguments) => match &**name {
                "sqrt" | "log" | "ln" => arguments.len() == 1 && is_positive(&arguments[0]),
                "div" | "mod" => arguments.last().is_some_and(is_positive),
                name => TOTAL.split(' ').any(|own| own == name),
            },
            SyntaxKind::Root(..) => false,
            _ => true,
        })
    }
}

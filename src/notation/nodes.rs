//! The statements of a text as plain trees, from which a caller can build the terms of another system.

use super::document::Document;
use super::parser::parse;
use super::source::Source;
use super::syntax::{Binding, Quantified, Quantifier, Syntax, SyntaxKind};
use crate::Error;
use crate::formula::{Signs, Sort};

/// A statement, formula or term in mathematical notation. [`parse_notation`] returns these.
///
/// | `kind` | `text` | `operands` |
/// |---|---|---|
/// | `number`, `name`, `truth` | `-1/2`, a name without backquotes, `true` or `false` | |
/// | `negative`, `sum`, `product`, `quotient`, `power`, `if`, `not`, `and`, `or`, `implies`, `iff` | | In the order of the text |
/// | `call` | The function, or `pi` or `euler` | The arguments |
/// | `root` | The variable | The polynomial and the index |
/// | `relation` | `=`, `!=`, `<`, `<=`, `>` or `>=` | The two sides. A chain is an `and` of relations. |
/// | `forall`, `exists`, `exactly`, `at least`, `at most` | The count, if there is one | The variables, the restriction and the body |
/// | `real`, `integer`, `boolean` | The variable that is declared or bound | |
/// | `let` | The name that is defined | The names of the parameters, and the body |
/// | `maximize`, `minimize` | | The objective |
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SyntaxNode {
    /// One of the words in the table.
    pub kind: &'static str,
    /// It is empty where the table has no entry.
    pub text: String,
    /// The children.
    pub operands: Vec<SyntaxNode>,
}

fn node(kind: &'static str, text: impl ToString, operands: impl IntoIterator<Item = SyntaxNode>) -> SyntaxNode {
    SyntaxNode { kind, text: text.to_string(), operands: operands.into_iter().collect() }
}

fn variable(Binding { name, sort }: &Binding) -> SyntaxNode {
    let kind = match sort {
        Sort::Int => "integer",
        Sort::Bool => "boolean",
        _ => "real",
    };
    node(kind, name, [])
}

fn quantified(Quantified { quantifier, variables, restriction, body }: &Quantified) -> SyntaxNode {
    let (kind, count) = match *quantifier {
        Quantifier::Forall => ("forall", String::new()),
        Quantifier::Exists => ("exists", String::new()),
        Quantifier::Counting(Signs::GE, count) => ("at least", count.to_string()),
        Quantifier::Counting(Signs::LE, count) => ("at most", count.to_string()),
        Quantifier::Counting(_, count) => ("exactly", count.to_string()),
    };
    let restriction = restriction.as_ref().map_or_else(|| node("truth", true, []), tree);
    node(kind, count, variables.iter().map(variable).chain([restriction, tree(body)]))
}

fn chain(first: &Syntax, links: &[(Signs, Syntax)]) -> SyntaxNode {
    let lefts = [first].into_iter().chain(links.iter().map(|link| &link.1));
    let relation = |(left, (signs, right)): (_, &(Signs, _))| node("relation", signs.symbol(), [left, right].map(tree));
    let mut relations: Vec<SyntaxNode> = lefts.zip(links).map(relation).collect();
    if relations.len() == 1 { relations.remove(0) } else { node("and", "", relations) }
}

/// The parser limits the depth of the syntax, and so of this recursion.
fn tree(syntax: &Syntax) -> SyntaxNode {
    let over = |kind, operands: &[Syntax]| node(kind, "", operands.iter().map(tree));
    match &syntax.kind {
        SyntaxKind::Number(number) => node("number", number, []),
        SyntaxKind::Name(name) => node("name", name, []),
        SyntaxKind::Truth(truth) => node("truth", truth, []),
        SyntaxKind::Negative(operand) => node("negative", "", [tree(operand)]),
        SyntaxKind::Not(operand) => node("not", "", [tree(operand)]),
        SyntaxKind::Sum(operands) => over("sum", operands),
        SyntaxKind::Product(operands) => over("product", operands),
        SyntaxKind::And(operands) => over("and", operands),
        SyntaxKind::Or(operands) => over("or", operands),
        SyntaxKind::Quotient(operands) => over("quotient", &**operands),
        SyntaxKind::Power(operands) => over("power", &**operands),
        SyntaxKind::Implies(operands) => over("implies", &**operands),
        SyntaxKind::Equivalent(operands) => over("iff", &**operands),
        SyntaxKind::If(operands) => over("if", &**operands),
        SyntaxKind::Call(function, arguments) => node("call", function, arguments.iter().map(tree)),
        SyntaxKind::Root(polynomial, name, index) => node("root", name, [tree(polynomial), node("number", index, [])]),
        SyntaxKind::Chain(first, links) => chain(first, links),
        SyntaxKind::Quantified(inner) => quantified(inner),
    }
}

/// The syntax of a text in mathematical notation: its declarations, definitions, formulas and objectives, in that
/// order. `name` stands for the text in messages. Sorts are not checked, so a term can stand in place of a formula.
///
/// ```
/// let statements = wlog::parse_notation("value", "sqrt(2)")?;
/// assert_eq!((statements[0].kind, &*statements[0].text), ("call", "sqrt"));
/// # Ok::<(), wlog::Error>(())
/// ```
pub fn parse_notation(name: &str, text: &str) -> Result<Vec<SyntaxNode>, Error> {
    let Document { declarations, definitions, formulas, goals, .. } =
        parse(Source { name: name.into(), text: text.into() }, Default::default())?;
    let definitions = definitions.iter().map(|own| {
        node("let", &own.name, own.parameters.iter().map(|name| node("name", name, [])).chain([tree(&own.body)]))
    });
    let goals =
        goals.iter().map(|goal| node(if goal.is_minimum { "minimize" } else { "maximize" }, "", [tree(&goal.term)]));
    let declarations = declarations.iter().map(|(binding, _)| variable(binding));
    Ok(declarations.chain(definitions).chain(formulas.iter().map(tree)).chain(goals).collect())
}

//! Terms in ordinary notation, in the shape in which they were built.

use super::expr::{Expr, Occurrences, Operator};
use crate::algebra::{Real, Var};
use crate::budget::{Budget, deeper};
use crate::formula::{Mode, Sort};
use crate::notation::{Binding, Naming, Quantified, Quantifier, Syntax, SyntaxKind};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt;

/// A repeated subterm with a longer text is written once, in a `where` clause. So the text of a term is at most
/// proportional to the size of its graph.
const MAX_REPEATED_TEXT: usize = 200;
/// A subterm that is nested more deeply than this is written in a `where` clause too, which bounds the depth of a tree.
const MAX_NESTING: usize = 64;

/// A number without rounding: `1/3`, or `root(x^2 - 2, 2)` for the second real root in ascending order.
pub fn exact_text(number: &Real) -> String {
    if let Some(rational) = number.as_rational() {
        return rational.to_string();
    }
    let poly = Syntax::of_poly(&number.defining_poly().to_poly(Var::real(0)), &|_| "x".into());
    let index = number.root_index(&Budget::unlimited()).map_or("?".into(), |index| index.to_string());
    format!("root({poly}, {index})")
}

struct Trees<'a> {
    occurrences: Occurrences<'a>,
    /// The short tree or the name of each shared term that has been seen, and its part of `bound`.
    known: FxHashMap<&'a Expr, (Syntax, Vec<&'a Expr>)>,
    naming: Naming,
    /// The quantified constants in the terms that are being written. They are the parameters of a name for such a term.
    bound: Vec<&'a Expr>,
    /// The `where` clauses.
    definitions: Vec<String>,
}

impl<'a> Trees<'a> {
    fn new(root: &'a Expr) -> Trees<'a> {
        let (mut naming, mut open, mut seen) = (Naming::default(), vec![root], FxHashSet::default());
        while let Some(next) = open.pop() {
            if let Operator::Constant(name, _) = next.operator() {
                naming.reserve(name);
            }
            open.extend(next.arguments().iter().filter(|&argument| seen.insert(argument)));
        }
        let occurrences = Occurrences::of(std::slice::from_ref(root));
        Trees { occurrences, known: FxHashMap::default(), naming, bound: vec![], definitions: vec![] }
    }

    /// The tree of a term, or a name for the term if it is long and repeated, or nested deeply.
    fn tree(&mut self, expr: &'a Expr, depth: usize) -> Syntax {
        if let Some((known, bound)) = self.known.get(expr) {
            self.bound.extend(bound);
            return known.clone();
        }
        let start = self.bound.len();
        self.bound.extend(self.occurrences.quantified.get(expr));
        let is_deep = depth > MAX_NESTING && !expr.arguments().is_empty();
        let mut tree = deeper(|| self.node(expr, if is_deep { 0 } else { depth }));
        let (mut bound, mut seen) = (self.bound.split_off(start), FxHashSet::default());
        bound.retain(|&constant| seen.insert(constant));
        self.bound.extend(&bound);
        let is_shared = self.occurrences.shared.contains(expr);
        if is_deep || is_shared && tree.to_string().len() > MAX_REPEATED_TEXT {
            let parameters = bound.iter().map(|constant| self.node(constant, 0)).collect();
            let name = Syntax::call(&self.naming.numbered("t"), parameters);
            self.definitions.push(format!(" where {name} = {}", tree.as_value()));
            tree = name;
        }
        if is_shared {
            self.known.insert(expr, (tree.clone(), bound));
        }
        tree
    }

    /// The operands of a term, without the brackets that `(a + b) + c` has from being built in steps.
    fn operands(&self, mut expr: &'a Expr) -> Vec<&'a Expr> {
        let is_associative = matches!(expr.operator(), Operator::Sum | Operator::Product | Operator::Join(_));
        let mut reversed = vec![];
        while let Some((first, others)) = expr.arguments().split_first() {
            reversed.extend(others.iter().rev());
            if !is_associative || first.operator() != expr.operator() || self.occurrences.shared.contains(first) {
                reversed.push(first);
                break;
            }
            expr = first;
        }
        reversed.into_iter().rev().collect()
    }

    fn quantified(&mut self, mode: Mode, arguments: &'a [Expr], depth: usize) -> Syntax {
        let (constants, body) = arguments.split_at(arguments.len() - 1);
        let binding = |constant: &Expr| match constant.operator() {
            Operator::Constant(name, sort) => Binding { name: name.clone(), sort: sort.clone() },
            _ => Binding { name: constant.to_string().into(), sort: Sort::Real },
        };
        let start = self.bound.len();
        let body = self.tree(&body[0], depth + 1);
        let inside = self.bound.split_off(start);
        self.bound.extend(inside.into_iter().filter(|constant| !constants.contains(constant)));
        let quantifier = if mode == Mode::All { Quantifier::Forall } else { Quantifier::Exists };
        let variables = constants.iter().map(binding).collect();
        SyntaxKind::Quantified(Box::new(Quantified { quantifier, variables, restriction: None, body })).into()
    }

    fn node(&mut self, expr: &'a Expr, depth: usize) -> Syntax {
        if let Operator::Quantifier(mode) = expr.operator() {
            return self.quantified(*mode, expr.arguments(), depth);
        }
        let all: Vec<Syntax> = self.operands(expr).into_iter().map(|operand| self.tree(operand, depth + 1)).collect();
        let mut each = all.into_iter();
        let mut next = || each.next().expect("each operator has the arguments that it takes");
        match expr.operator() {
            Operator::Constant(name, _) => Syntax::name(name),
            Operator::Truth(value) => SyntaxKind::Truth(*value).into(),
            Operator::Rational(number) => Syntax::number(number.clone()),
            Operator::Algebraic(number) => Syntax::of_real(&number.value, &Budget::unlimited())
                .unwrap_or_else(|_| Syntax::name(&exact_text(&number.value))),
            Operator::Not => SyntaxKind::Not(Box::new(next())).into(),
            Operator::Iff => SyntaxKind::Equivalent(Box::new([next(), next()])).into(),
            Operator::Ite => SyntaxKind::If(Box::new([next(), next(), next()])).into(),
            Operator::Compare(signs) => Syntax::relation(next(), *signs, next()),
            Operator::Negative => SyntaxKind::Negative(Box::new(next())).into(),
            Operator::Power(exponent) => Syntax::power(next(), Syntax::number(i64::from(*exponent))),
            Operator::Join(mode) | Operator::Quantifier(mode) => Syntax::join(*mode, each.collect()),
            Operator::Sum => Syntax::sum(each.collect()),
            Operator::Product => SyntaxKind::Product(each.collect()).into(),
            Operator::Remainder => Syntax::call("mod", each.collect()),
            Operator::Call(function) => Syntax::of_function(function, each.collect()),
            Operator::Transcendental(name) => Syntax::of_operator(name, each.collect()),
            Operator::Apply(symbol) => Syntax::call(&symbol.name, each.collect()),
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut trees = Trees::new(self);
        let text = trees.node(self, 0).to_string();
        f.pad(&(text + &trees.definitions.concat()))
    }
}

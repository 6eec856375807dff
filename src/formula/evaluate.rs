//! The truth value of a formula under a valuation of its leaves, and the leaves that make it true.

use super::{Formula, Mode, NodeKind};
use crate::budget::work::{self, Cost};
use crate::budget::{Limited, Stop, deeper};
use rustc_hash::{FxHashMap, FxHashSet};
use std::convert::Infallible;

/// The values of the shared junctions that one evaluation has visited, by [`Formula::shared_key`].
type Visited = FxHashMap<usize, Option<bool>>;

impl Formula {
    /// Evaluates the formula in Kleene's three-valued logic, where `None` stands for "unknown".
    ///
    /// `valuation` is asked about each subformula that the evaluation reaches, parents first, except for constants. If
    /// it answers `None` for a conjunction or disjunction, the value is computed from the parts, from left to right and
    /// only as far as needed. Atoms, Boolean literals and quantified formulas are leaves, for which `None` is final.
    ///
    /// A result `Some(value)` holds however the unknown leaves are valued. A shared junction is evaluated once, but
    /// `valuation` may be asked about a shared leaf several times.
    pub fn evaluate(&self, mut valuation: impl FnMut(&Formula) -> Option<bool>) -> Option<bool> {
        let Ok(value) = self.try_evaluate(|node| Ok::<_, Infallible>(valuation(node)));
        value
    }

    /// Like [`Formula::evaluate`], for a valuation that can fail. The first failure ends the evaluation.
    pub fn try_evaluate<E>(
        &self,
        mut valuation: impl FnMut(&Formula) -> Result<Option<bool>, E>,
    ) -> Result<Option<bool>, E> {
        evaluate(self, &mut valuation, &mut Visited::default())
    }

    /// Extracts an implicant: atoms, Boolean literals and universal formulas whose conjunction implies the formula.
    ///
    /// `is_true` gives the value of a subformula in some model of the formula, and each member of the result is true in
    /// that model. Of a disjunction, one true disjunct is taken: preferably one that is already taken, then one without
    /// quantifiers, then the smallest. An existential quantifier is looked through, so the model has to give its
    /// variables values. The result is `Incomplete` if a disjunction that is needed has no true disjunct.
    pub fn implicant(&self, mut is_true: impl FnMut(&Formula) -> Limited<bool>) -> Limited<Vec<Formula>> {
        let mut implicant = vec![];
        let mut taken = FxHashSet::default();
        let mut stack = vec![self.clone()];
        while let Some(next) = stack.pop() {
            work::charge(Cost::Link, 2 + next.children().len());
            match next.kind() {
                _ if !taken.insert(next.clone()) => {}
                NodeKind::Join(Mode::All, parts) => stack.extend(parts.iter().cloned()),
                NodeKind::Join(Mode::Any, _) => {
                    let mut disjuncts = next.operands(Mode::Any);
                    disjuncts.sort_by_key(|part| (!taken.contains(part), part.is_quantified(), part.size()));
                    let if_true = |part: Formula| is_true(&part).map(|holds| holds.then_some(part)).transpose();
                    stack.push(disjuncts.into_iter().find_map(if_true).ok_or(Stop::Incomplete)??);
                }
                NodeKind::Bind(Mode::Any, _, body) => stack.push(body.clone()),
                NodeKind::Const(true) => {}
                _ => implicant.push(next),
            }
        }
        Ok(implicant)
    }
}

fn evaluate<E>(
    formula: &Formula,
    valuation: &mut impl FnMut(&Formula) -> Result<Option<bool>, E>,
    visited: &mut Visited,
) -> Result<Option<bool>, E> {
    work::charge(Cost::Link, 1);
    let given = if let NodeKind::Const(value) = formula.kind() { Some(*value) } else { valuation(formula)? };
    let (None, NodeKind::Join(mode, parts)) = (given, formula.kind()) else { return Ok(given) };
    let mut result = Some(mode.unit());
    for part in parts {
        let key = if matches!(part.kind(), NodeKind::Join(..)) { part.shared_key() } else { None };
        let value = match key.and_then(|key| visited.get(&key)) {
            Some(&value) => value,
            None => deeper(|| evaluate(part, valuation, visited))?,
        };
        visited.extend(key.map(|key| (key, value)));
        match value {
            Some(value) if value != mode.unit() => return Ok(Some(value)),
            Some(_) => {}
            None => result = None,
        }
    }
    Ok(result)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Symbols;

    fn literals<const N: usize>() -> [Formula; N] {
        let symbols = Symbols::default();
        [(); N].map(|()| Formula::literal(symbols.fresh("b", true), true))
    }

    #[test]
    fn an_unknown_leaf_matters_only_if_the_others_do_not_decide() {
        let [yes, no, unknown] = literals();
        let value = |formula: Formula| formula.evaluate(|node| (*node == yes || *node == no).then(|| *node == yes));
        assert_eq!([unknown.or(&yes), unknown.or(&no)].map(value), [Some(true), None]);
        assert_eq!([unknown.and(&yes), unknown.and(&no)].map(value), [None, Some(false)]);
    }

    #[test]
    fn a_shared_junction_is_evaluated_once() {
        let [a, b, c] = literals();
        let nest = (0..40).fold(a, |inner, _| inner.or(&b).and(&inner.or(&c)));
        let mut calls = 0;
        let nothing_known = |_: &Formula| {
            calls += 1;
            None
        };
        assert_eq!(nest.evaluate(nothing_known), None);
        assert!(calls < 400, "{calls}");
    }

    #[test]
    fn an_implicant_takes_the_smallest_true_disjunct() {
        let [a, b, c, d] = literals();
        let formula = Formula::any([a.and(&b), c.clone(), d.clone()]);
        assert_eq!(formula.implicant(|part| Ok(*part != c)), Ok(vec![d]));
        assert_eq!(formula.implicant(|_| Ok(false)), Err(Stop::Incomplete));
    }
}

//! Removes the subformulas that satisfiability checks show to be redundant. This needs no table of signs, so it works
//! for any number of variables.

use super::term_job::find_model;
use super::tuning::*;
use crate::budget::deeper;
use crate::formula::{Formula, Mode, Model, NodeKind};
use crate::scheduler::Context;
use crate::search::Theories;
use std::sync::Arc;

struct Pruner {
    context: Context,
    theories: Arc<Theories>,
    /// The models found so far. One model often shows that several subformulas are needed, which saves their checks.
    points: Vec<Model>,
}

impl Pruner {
    fn is_refuted(&mut self, formula: Formula) -> bool {
        let budget = &self.context.budget;
        if let Some(value) = formula.as_const() {
            return !value;
        }
        if budget.check().is_err() || self.points.iter().any(|point| point.satisfies(&formula, budget) == Ok(true)) {
            return false;
        }
        let context = self.context.with(budget.with_work(PRUNING_TRY));
        match find_model(formula, &self.theories, &context) {
            Ok(Some(model)) => self.points.push(model),
            Ok(None) => return true,
            Err(_) => {}
        }
        false
    }

    /// A formula that is equivalent to `formula` wherever `known` holds. The longest operands are tried first.
    fn visit(&mut self, formula: &Formula, known: &Formula) -> Formula {
        let NodeKind::Join(mode, _) = formula.kind() else { return formula.clone() };
        let mut parts = formula.operands(*mode);
        let mut order: Vec<usize> = (0..parts.len()).collect();
        let terms = |part: &Formula| part.atoms().map(|atom| atom.poly.size()).sum::<usize>();
        order.sort_by_cached_key(|&at| std::cmp::Reverse((parts[at].size(), terms(&parts[at]))));
        // An operand matters only where the other operands do not decide the conjunction or disjunction.
        let open = |part: &Formula| if *mode == Mode::All { part.clone() } else { part.negated() };
        for at in order {
            let around = Formula::all(parts[..at].iter().chain(&parts[at + 1..]).map(open)).and(known);
            parts[at] = match self.is_refuted(around.and(&open(&parts[at]).negated())) {
                true => mode.unit().into(),
                false => deeper(|| self.visit(&parts[at], &around)),
            };
        }
        Formula::join(*mode, parts)
    }
}

/// A formula that has at most as many atoms as `formula`, and is equivalent to it wherever `known` and the
/// theories hold.
pub fn pruned(formula: &Formula, known: &Formula, theories: &Arc<Theories>, context: &Context) -> Formula {
    if formula.is_quantified() || formula.size() > MAX_PRUNED {
        return formula.clone();
    }
    let budget = context.budget.with_work(PRUNING);
    let mut pruner = Pruner { context: context.with(budget), theories: theories.clone(), points: vec![] };
    let result = pruner.visit(formula, known);
    let is_true = result.children().is_empty() && pruner.is_refuted(known.and(&result.negated()));
    if is_true { true.into() } else { result }
}

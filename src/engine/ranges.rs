//! Simplification by the signs and ranges of transcendental terms, such as `exp x > 0` and `|sin x| ≤ 1`.

use super::prune::pruned;
use crate::algebra::Var;
use crate::formula::{Formula, TermStore};
use crate::scheduler::Context;
use crate::search::Theories;
use std::sync::Arc;

/// A formula that is equivalent wherever each transcendental term and each of its subterms has its value. It has no new
/// atom.
pub fn pruned_by_ranges(store: &TermStore, formula: &Formula, context: &Context) -> Formula {
    let mut terms: Vec<Var> = store.behind(|| formula.vars());
    terms.retain(|&var| store.is_transcendental(var));
    if terms.is_empty() {
        return formula.clone();
    }
    let vars = store.closure(terms);
    let known = Formula::all(vars.iter().filter_map(|&var| store.constraint(var)).cloned());
    let theories = Arc::new(Theories::of(store, &vars));
    let shorter = context.booked(|own| {
        let result = pruned(formula, &known, &theories, own);
        // Pruning finds an atom that always holds, so it is tried on the negation too.
        let is_atom = result.children().is_empty();
        Ok(if is_atom { pruned(&result.negated(), &known, &theories, own).negated() } else { result })
    });
    shorter.unwrap_or_else(|_| formula.clone())
}

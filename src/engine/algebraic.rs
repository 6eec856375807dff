//! Quotients, roots and integers in the commands that describe a whole set of solutions.
//!
//! A quotient or root is a variable that its polynomial constraint determines, so quantifier elimination can remove it.
//! That is exact where the term is defined. So a term is removed only if the truth of the formula never depends on its
//! value outside its domain: `x > 0 ∧ 1/x < 2` becomes `2x > 1`, whereas `1/x < 2` stays.

use super::prune::pruned;
use super::ranges::pruned_by_ranges;
use super::simplify::simplify_given;
use super::term_job::find_model;
use super::tuning::{DOMAIN_CHECK, MAX_TERMS_TRIED_SINGLY, PRUNING_TRY, REMOVING_TERMS};
use crate::algebra::Var;
use crate::budget::work::Effort;
use crate::budget::{Limited, deeper};
use crate::formula::{Definition, Formula, Mode, Side, Sort, Substitution, TermStore, guarded};
use crate::scheduler::Context;
use crate::search::{Theories, constrained};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Whether the variable is a real term that a polynomial formula determines within its domain.
pub fn is_algebraic(store: &TermStore, var: Var) -> bool {
    match store.definition(var) {
        Some(Definition::Call(function, _)) => function.sort() == Sort::Real && function.is_algebraic(),
        other => matches!(other, Some(Definition::Algebraic(_))),
    }
}

/// Whether it is proved that, wherever `known` holds, the truth of the formula does not depend on the values that the
/// terms of the `chosen` variables have where they are undefined.
pub fn is_well_defined(
    store: &TermStore,
    formula: &Formula,
    known: &Formula,
    chosen: &[Var],
    context: &Context,
) -> bool {
    let context = &context.with(context.budget.with_work(DOMAIN_CHECK));
    let condition = |var| if chosen.contains(&var) { store.is_defined(var) } else { true.into() };
    let witness = || {
        let weaker = guarded(formula, &condition, Side::Weaker, &context.budget)?;
        let stronger = guarded(formula, &condition, Side::Stronger, &context.budget)?;
        let undefined = Formula::all(chosen.iter().map(|&var| store.is_defined(var))).negated();
        let differ = Formula::all([known.clone(), undefined, weaker, stronger.negated()]);
        let theories = Theories::of(store, &store.closure(differ.vars()));
        find_model(constrained(store, &differ, |_| false)?, &Arc::new(theories), context)
    };
    matches!(witness(), Ok(None))
}

/// The formula with a bound variable for the term of each `chosen` variable. An atom is false where one of those terms
/// is undefined.
pub fn with_terms_bound(store: &TermStore, formula: &Formula, chosen: &[Var], context: &Context) -> Limited<Formula> {
    fn collect(store: &TermStore, var: Var, found: &mut FxHashSet<Var>) {
        let has_constraint = is_algebraic(store, var) || matches!(store.definition(var), Some(Definition::Term(_)));
        if let Some(definition) = store.definition(var).filter(|_| has_constraint && found.insert(var)) {
            definition.vars().into_iter().for_each(|inner| deeper(|| collect(store, inner, found)));
        }
    }
    let budget = &context.budget;
    let mut found = FxHashSet::default();
    chosen.iter().for_each(|&var| collect(store, var, &mut found));
    let mut terms: Vec<Var> = found.into_iter().collect();
    terms.sort_unstable();
    // A subterm may also occur on its own, outside its domain too. There it keeps its variable.
    let mut all = Substitution::default();
    let copies = all.rename(&terms, &context.symbols);
    let mut outermost = Substitution::default();
    outermost.reals.extend(chosen.iter().filter_map(|var| Some((*var, all.reals.get(var)?.clone()))));
    let mut conditions = vec![];
    for &var in chosen {
        conditions.push((outermost.reals[&var].as_var(), all.apply(&store.is_defined(var), budget)?));
    }
    let condition = |var| Formula::all(conditions.iter().filter(|own| own.0 == Some(var)).map(|own| own.1.clone()));
    let body = guarded(&outermost.apply(formula, budget)?, &condition, Side::Stronger, budget)?;
    let constraints = Formula::all(terms.iter().filter_map(|&var| store.constraint(var)).cloned());
    Ok(Formula::bind(Mode::Any, copies, body.and(&all.apply(&constraints, budget)?)))
}

/// The formula with a bound variable for each algebraic term that can be removed, if there is one.
fn with_removable_terms_bound(
    store: &TermStore,
    formula: &Formula,
    known: &Formula,
    context: &Context,
) -> Limited<Option<Formula>> {
    let terms: Vec<Var> = formula.vars().into_iter().filter(|&var| is_algebraic(store, var)).collect();
    let may_go = |chosen: &[Var]| is_well_defined(store, formula, known, chosen, context);
    let mut chosen = vec![];
    if !terms.is_empty() && may_go(&terms) {
        chosen = terms;
    } else if (2..=MAX_TERMS_TRIED_SINGLY).contains(&terms.len()) {
        for var in terms {
            chosen.push(var);
            if !may_go(&chosen) {
                chosen.pop();
            }
        }
    }
    (!chosen.is_empty()).then(|| with_terms_bound(store, formula, &chosen, context)).transpose()
}

/// Simplifies the formula without the algebraic terms that can be removed. `None` if there are none, or if the
/// elimination does not succeed soon.
fn without_algebraic_terms(
    store: &TermStore,
    formula: &Formula,
    known: &Formula,
    context: &Context,
) -> Option<Formula> {
    let bound = context.booked(|own| with_removable_terms_bound(store, formula, known, own)).ok()??;
    let allowed = REMOVING_TERMS.min(context.effort.left() / 2);
    let attempt = Context { effort: Effort::new(allowed), ..context.with(context.budget.share(2)) };
    let result = simplify_given(&bound, known, &attempt);
    context.effort.spend(allowed - attempt.effort.left());
    if attempt.budget.check().is_err() {
        context.recorder.note_cut();
    }
    // The domain of `1 / tanh x` mentions `exp(2x)`, which the user has not written.
    let written = store.written_closure(formula.vars());
    let is_written = |var: &Var| written.binary_search(var).is_ok() || store.definition(*var).is_none();
    Some(result).filter(|result| !result.is_quantified() && result.vars().iter().all(is_written))
}

/// A short formula that is equivalent wherever `known` holds, each integer is whole, and each defined variable has the
/// value of its term.
pub fn simplify_terms(store: &TermStore, formula: &Formula, known: &Formula, context: &Context) -> Formula {
    if store.is_empty() {
        return simplify_given(formula, known, context);
    }
    let tightened = |formula: Formula| context.booked(|own| store.tightened(&formula, &own.budget)).unwrap_or(formula);
    let formula = tightened(formula.clone());
    let result = without_algebraic_terms(store, &formula, known, context);
    let result = tightened(result.unwrap_or_else(|| simplify_given(&formula, known, context)));
    let result = pruned_by_ranges(store, &result, context);
    let theories = Arc::new(Theories::of(store, &store.closure(result.vars())));
    if theories.is_empty() {
        return result;
    }
    let shorter = context.booked(|own| {
        let constraints = store.behind(|| result.vars()).into_iter().filter_map(|var| store.constraint(var).cloned());
        let constraints = Formula::all(constraints);
        let is_never = |formula: Formula| {
            let brief = own.with(own.budget.with_work(PRUNING_TRY));
            !formula.is_quantified() && matches!(find_model(formula.and(&constraints), &theories, &brief), Ok(None))
        };
        Ok(match () {
            _ if is_never(result.clone()) => false.into(),
            _ if is_never(result.negated()) => true.into(),
            _ => pruned(&result, &constraints, &theories, own),
        })
    });
    shorter.unwrap_or(result)
}

//! Prepares a formula with quantifiers and terms for a decomposition, and solves it.

use super::form::Solved;
use super::polynomial::{PolynomialSolver, briefly};
use super::tuning::*;
use crate::algebra::Var;
use crate::budget::Stop;
use crate::engine::algebraic::{is_algebraic, is_well_defined, simplify_terms, with_terms_bound};
use crate::engine::simplify::{simplify, simplify_given};
use crate::formula::{Definition, Formula, Mode, Substitution, TermStore};
use crate::scheduler::Context;

/// Why there is no solved form.
#[derive(Clone, Copy, PartialEq)]
pub enum Obstacle {
    /// A quantifier was not eliminated.
    Quantifier,
    /// An unknown occurs in a term that no polynomial formula defines.
    Term,
    /// The truth of the formula may depend on the value of a term outside its domain.
    UndefinedTerm,
    /// Some assertion has no formula.
    Unread,
    /// An optimum ranges over a variable that is not real.
    Discrete,
    /// The decomposition has reached a limit.
    Limit(Stop),
}

/// What an assumption implies about the variables of a formula, without quantifiers. The other variables are eliminated
/// if that is cheap. Otherwise the conjuncts that have them are dropped.
pub fn known_about(formula: &Formula, known: &Formula, store: &TermStore, context: &Context) -> Formula {
    if known.as_const().is_some() {
        return known.clone();
    }
    let vars = store.closure(formula.vars());
    let is_plain = |part: &Formula| !part.is_quantified() && part.vars().iter().all(|var| vars.contains(var));
    let plain = Formula::all(known.conjuncts().into_iter().filter(is_plain));
    if plain == *known && store.behind(|| known.vars()).is_empty() {
        return plain;
    }
    let projected = briefly(PROJECTING_ASSUMPTION, context, |brief| {
        let known = simplify_terms(store, known, &true.into(), brief);
        let others: Vec<Var> = known.vars().into_iter().filter(|var| !vars.contains(var)).collect();
        let mut renaming = Substitution::default();
        let copies = renaming.rename(&others, &context.symbols);
        let body = renaming.apply(&known, &context.budget).ok()?;
        Some(simplify(&Formula::bind(Mode::Any, copies, body), brief)).filter(|result| !result.is_quantified())
    });
    projected.unwrap_or(plain)
}

/// Whether a short simplification shows that an assumption never holds.
pub fn is_contradictory(known: &Formula, store: &TermStore, context: &Context) -> bool {
    let store = &store.restricted(&store.closure(known.vars()));
    briefly(CHECKING_ASSUMPTION, context, |brief| simplify_terms(store, known, &true.into(), brief)).as_const()
        == Some(false)
}

/// Whether the variable stands for a term that has an unknown.
pub fn depends_on(var: Var, unknowns: &[Var], store: &TermStore) -> bool {
    store.definition(var).is_some() && store.closure(vec![var]).iter().any(|inner| unknowns.contains(inner))
}

/// The formula with a bound variable for each term that has an unknown.
pub fn with_dependent_terms_bound(
    formula: &Formula,
    known: &Formula,
    unknowns: &[Var],
    store: &TermStore,
    context: &Context,
) -> Result<Formula, Obstacle> {
    let terms: Vec<Var> = formula.vars().into_iter().filter(|&var| depends_on(var, unknowns, store)).collect();
    if terms.is_empty() {
        return Ok(formula.clone());
    }
    let is_removable =
        |&var: &Var| is_algebraic(store, var) || matches!(store.definition(var), Some(Definition::Term(_)));
    if !terms.iter().all(is_removable) {
        return Err(Obstacle::Term);
    }
    let bound = context.booked(|own| with_terms_bound(store, formula, &terms, own)).map_err(Obstacle::Limit)?;
    if bound.vars().into_iter().any(|var| depends_on(var, unknowns, store)) {
        return Err(Obstacle::Term);
    }
    match context.booked(|own| Ok(is_well_defined(store, formula, known, &terms, own))) {
        Ok(true) => Ok(bound),
        _ => Err(Obstacle::UndefinedTerm),
    }
}

/// The assumption for a decomposition, in which each term without an unknown is one more parameter. It has what is
/// known of the values of those terms, such as `exp(a) > 0`.
///
/// A relation with an undefined term is false when the solved form is read. So each term must be defined wherever
/// `needed` holds.
pub fn known_with_terms(
    formula: &Formula,
    known: &Formula,
    needed: &Formula,
    unknowns: &[Var],
    store: &TermStore,
    context: &Context,
) -> Result<Formula, Obstacle> {
    let vars = formula.vars();
    let defined = Formula::all(vars.iter().map(|&var| store.is_defined(var)));
    let undefined = Formula::all([known.clone(), needed.clone(), defined.negated()]);
    if undefined.as_const().is_none()
        && briefly(POLISHING, context, |brief| simplify(&undefined, brief)).as_const() != Some(false)
    {
        return Err(Obstacle::UndefinedTerm);
    }
    let constraints = vars.iter().filter_map(|&var| store.constraint(var)).flat_map(Formula::conjuncts);
    let is_usable = |var: &Var| vars.contains(var) && !depends_on(*var, unknowns, store) || unknowns.contains(var);
    let facts = known.conjuncts().into_iter().chain(constraints.filter(|part| part.vars().len() == 1));
    Ok(Formula::all(facts.filter(|part| !part.is_quantified() && part.vars().iter().all(is_usable))))
}

/// The solved form of a formula for the `unknowns`, which is equivalent to it wherever `known` holds. It comes with the
/// formula as far as that has been simplified, which stands in for a solved form that was not found.
pub fn solved_form(
    formula: &Formula,
    known: &Formula,
    unknowns: &[Var],
    store: &TermStore,
    context: &Context,
) -> (Formula, Result<Solved, Obstacle>) {
    let unknowns: &[Var] = &unknowns.iter().copied().filter(|var| !var.is_bool()).collect::<Vec<_>>();
    let solve = |formula: &Formula, context: &Context| {
        let known = known_about(formula, known, store, context);
        let known = known_with_terms(formula, &known, formula, unknowns, store, context)?;
        PolynomialSolver { unknowns, relabel: None, store }.solve(formula, &known, context).map_err(Obstacle::Limit)
    };
    if !formula.is_quantified()
        && store.behind(|| formula.vars()).is_empty()
        && let Ok(solved) = briefly(DIRECT_TRY, context, |brief| solve(formula, brief))
    {
        return (formula.clone(), Ok(solved));
    }
    let known = &known_about(formula, known, store, context);
    let simplified = simplify_terms(store, formula, known, context);
    let solved = || {
        if simplified.is_quantified() {
            return Err(Obstacle::Quantifier);
        }
        let bound = with_dependent_terms_bound(&simplified, known, unknowns, store, context)?;
        let free = if bound.is_quantified() { simplify_given(&bound, known, context) } else { bound };
        if free.is_quantified() { Err(Obstacle::Quantifier) } else { solve(&free, context) }
    };
    (simplified.clone(), solved())
}

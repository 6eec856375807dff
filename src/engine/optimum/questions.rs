//! The satisfiability and elimination queries of the optimiser, and the interpretation of their results.

use super::Optimum;
use crate::algebra::{Poly, Real, Var, roots_at};
use crate::budget::Limited;
use crate::budget::work::Work;
use crate::engine::Job;
use crate::formula::{Formula, Mode, Model, Signs, insert_sorted, samples_around};
use crate::techniques::{Context, Decision};

/// The formula that says that `poly - value` has one of the signs. An irrational value is represented by a new
/// variable, which its polynomial and an isolating interval fix.
pub fn compared(poly: &Poly, signs: Signs, value: &Real, context: &Context) -> Formula {
    if let Some(value) = value.as_rational() {
        return Formula::sign(poly - &Poly::constant(value.clone()), signs);
    }
    let var = context.symbols.fresh("optimum", false);
    let mut place = Model::default();
    place.reals.insert(var, value.clone());
    place.isolate(var).and(&Formula::sign(poly - &Poly::var(var), signs))
}

/// A model, or `None` if there is none.
pub fn decided(formula: Formula, work: Work, context: &Context) -> Limited<Option<Model>> {
    let context = Context { explain: None, budget: context.budget.with_work(work), ..context.clone() };
    Ok(match Job::inner(formula, &context).run(&context)?.decision {
        Decision::Sat(model) => Some(model),
        Decision::Unsat => None,
    })
}

/// The formula with an existential quantifier on each free variable that is not in `stay`.
pub fn projected(formula: Formula, stay: &[Var]) -> Formula {
    Formula::bind(Mode::Any, formula.vars().into_iter().filter(|var| !stay.contains(var)).collect(), formula)
}

/// The least upper bound of the values of one variable that satisfy a formula. `None` if there are none.
pub fn upper_end(formula: &Formula, var: Var, context: &Context) -> Limited<Option<Optimum>> {
    let budget = &context.budget;
    let mut point = Model::default();
    let mut roots = vec![];
    for poly in formula.polys() {
        for root in roots_at(&poly, var, &point.reals, budget)?.unwrap_or_default() {
            insert_sorted(&mut roots, root, budget)?;
        }
    }
    for (place, sample) in samples_around(&roots, budget)?.into_iter().enumerate().rev() {
        point.reals.insert(var, sample);
        if point.satisfies(formula, budget)? {
            let kind = if place % 2 == 1 { Optimum::Attained } else { Optimum::Approached };
            return Ok(Some(roots.get(place / 2).cloned().map_or(Optimum::Unbounded, kind)));
        }
    }
    Ok(None)
}

//! Exact optima of several objectives, one after the other. Every objective here is maximised.

mod ascent;
mod climb;
mod discrete;
mod held;
mod implicant;
mod polyhedron;
mod questions;
mod relation;
mod tuning;

use super::term_job::find_model;
use crate::algebra::{Poly, Real, value_at};
use crate::budget::work;
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Model, Signs};
use crate::scheduler::Context;
use crate::search::Theories;
use held::Held;
use questions::compared;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// What is proved of the least upper bound of an objective.
#[derive(Clone, Debug)]
pub enum Optimum {
    Attained(Real),
    /// Models come arbitrarily close, and none has this value.
    Approached(Real),
    Unbounded,
    /// The objective tends to minus infinity as the models approach the optimum of an earlier objective.
    Bottomless,
    /// A lower and an upper bound on the optimum, as far as they are known.
    Between(Option<Real>, Option<Real>),
}

/// The best model so far, with one optimum for each objective.
#[derive(Clone)]
pub struct Best {
    pub model: Model,
    pub optima: Vec<Optimum>,
}

impl Best {
    /// The optima, if the model attains them all.
    pub fn attained(&self) -> Option<Vec<Real>> {
        self.optima
            .iter()
            .map(|own| if let Optimum::Attained(value) = own { Some(value.clone()) } else { None })
            .collect()
    }
}

/// How several objectives relate.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Priority {
    /// Each objective is optimised among the models that are optimal for the objectives before it.
    #[default]
    Lexicographic,
    /// Each objective is optimised independently. The model is optimal for the first objective.
    Box,
    /// No model is better in one objective without being worse in another.
    Pareto,
}

/// A polynomial to maximise.
#[derive(Clone)]
pub struct Target {
    pub poly: Poly,
    /// The constraints that give its variables their meaning. They join the problem only when the target has its turn,
    /// so that a later objective does not make an earlier one harder. Each model of the problem extends to them.
    pub formula: Formula,
}

#[derive(Clone)]
pub struct OptimisationProblem {
    pub formula: Formula,
    pub targets: Vec<Target>,
    /// The integers. Congruence must be in the formulas.
    pub theories: Arc<Theories>,
    pub priority: Priority,
    /// Under Pareto priority, the points of the front that are known. The result is better than each in some objective.
    pub front: Vec<Vec<Real>>,
}

impl OptimisationProblem {
    /// A first model, and the constraints under which the objectives are optimised. Under Pareto priority no objective
    /// may fall below its value in that model. The lexicographic optimum under those constraints is on the front.
    fn start(&self, context: &Context) -> Limited<Option<(Model, Held)>> {
        if self.priority != Priority::Pareto {
            let model = find_model(self.formula.clone(), &self.theories, context)?;
            return Ok(model.map(|model| (model, Held::new(self.formula.clone()))));
        }
        let whole = Formula::all(self.targets.iter().map(|target| target.formula.clone())).and(&self.formula);
        let is_new = self.front.iter().map(|point| {
            Formula::any(
                self.targets.iter().zip(point).map(|(own, value)| compared(&own.poly, Signs::GT, value, context)),
            )
        });
        let Some(mut model) = find_model(Formula::all(is_new).and(&whole), &self.theories, context)? else {
            return Ok(None);
        };
        let mut held = Held::new(whole);
        for Target { poly, .. } in &self.targets {
            held.bound(poly, Signs::GE, &value_at(poly, &model.reals, &context.budget)?, &mut model, context);
        }
        Ok(Some((model, held)))
    }

    /// A model of `before ∧ added`, which agrees with the given model of `before`.
    fn extended(&self, model: &Model, before: &Formula, added: &Formula, context: &Context) -> Limited<Model> {
        let known: FxHashSet<Formula> = before.conjuncts().into_iter().collect();
        let new = Formula::all(added.conjuncts().into_iter().filter(|part| !known.contains(part)));
        if new.as_const() == Some(true) {
            return Ok(model.clone());
        }
        let old = before.vars();
        let fixed = new.vars().into_iter().filter(|var| old.binary_search(var).is_ok()).map(|var| model.isolate(var));
        let found = find_model(Formula::all(fixed).and(&new), &self.theories, context)?.ok_or(Stop::Incomplete)?;
        let mut model = model.clone();
        model.absorb(found.restricted_to(&new));
        Ok(model)
    }

    /// Finds a first model, and then maximises the objectives one after the other.
    fn in_order(&self, report: &dyn Fn(&Best), context: &Context) -> Limited<Option<Best>> {
        let Some((model, mut held)) = self.start(context)? else { return Ok(None) };
        let mut best = Best { model, optima: vec![Optimum::Between(None, None); self.targets.len()] };
        let mut model = best.model.clone();
        for (at, Target { poly, formula }) in self.targets.iter().enumerate() {
            let before = held.formula.clone();
            held.formula = before.and(formula);
            let mut progress = |model: &Model, optimum: Optimum| {
                if at == 0 || self.priority != Priority::Box {
                    best.model.clone_from(model);
                }
                best.optima[at] = optimum;
                report(&best);
            };
            if held.bars.is_empty() {
                let start = self.extended(&model, &before, formula, context)?;
                let optimum;
                (optimum, model) = match self.theories.integers.is_empty() {
                    true => climb::maximum(&held.formula, poly, start, &mut progress, context)?,
                    false => discrete::maximum(&held.formula, poly, &self.theories, start, &mut progress, context)?,
                };
                progress(&model, optimum);
            } else if self.priority == Priority::Pareto {
                return Err(Stop::Incomplete);
            } else if self.theories.has_free_integers() {
                progress(&model, held.limit_with_integers(poly, &self.theories, context)?);
            } else {
                progress(&model, held.limit(poly, context)?);
            }
            if self.priority != Priority::Box {
                held.add(poly, &best.optima[at], &mut model, context);
            }
            if at > 0 && !held.bars.is_empty() {
                model =
                    find_model(held.formula.and(&held.are_short), &self.theories, context)?.ok_or(Stop::Incomplete)?;
                best.model = model.clone();
            }
        }
        Ok(Some(best))
    }
}

/// The optima and a best model, or `None` if the formula has no model. `report` is called with each improvement.
pub fn optimise(problem: &OptimisationProblem, report: &dyn Fn(&Best), context: &Context) -> Limited<Option<Best>> {
    let (result, cost) =
        work::task(0, || problem.in_order(report, &context.with(context.budget.with_work(context.effort.left()))));
    context.book(cost);
    result.map_err(|stop| if context.effort.left() == 0 { Stop::Exhausted } else { stop })
}

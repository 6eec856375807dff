//! Exact optima of several objectives, one after the other. Every objective here is maximised.

mod ascent;
mod climb;
mod held;
mod implicant;
mod polyhedron;
mod questions;
mod relation;
mod tuning;

use crate::algebra::{Poly, Real};
use crate::budget::work::{self, Work};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Model};
use crate::techniques::Context;
use climb::maximum;
use held::Held;
use questions::decided;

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

/// How several objectives relate.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Priority {
    /// Each objective is optimised among the models that are optimal for the objectives before it.
    #[default]
    Lexicographic,
    /// Each objective is optimised independently. The model is optimal for the first objective.
    Box,
}

/// The arguments of [`optimise`], apart from its context.
struct Request<'a> {
    formula: &'a Formula,
    objectives: &'a [Poly],
    priority: Priority,
    report: &'a dyn Fn(&Best),
}

/// Finds a first model, and then maximises the objectives one after the other.
fn in_order(Request { formula, objectives, priority, report }: Request, context: &Context) -> Limited<Option<Best>> {
    let Some(model) = decided(formula.clone(), Work::MAX, context)? else { return Ok(None) };
    let mut best = Best { model, optima: vec![Optimum::Between(None, None); objectives.len()] };
    let mut held = Held::new(formula.clone());
    for (at, objective) in objectives.iter().enumerate() {
        let start = best.model.clone();
        let mut progress = |model: &Model, optimum: Optimum| {
            if at == 0 || priority == Priority::Lexicographic {
                best.model.clone_from(model);
            }
            best.optima[at] = optimum;
            report(&best);
        };
        if held.bars.is_empty() {
            let (optimum, model) = maximum(&held.formula, objective, start, &mut progress, context)?;
            progress(&model, optimum);
        } else {
            progress(&start, held.limit(objective, context)?);
        }
        if priority == Priority::Lexicographic {
            held.add(objective, &best.optima[at], &mut best.model, context);
        }
        if at > 0 && !held.bars.is_empty() {
            best.model = decided(held.formula.and(&held.are_short), Work::MAX, context)?.ok_or(Stop::Incomplete)?;
        }
    }
    Ok(Some(best))
}

/// The optima and a best model, or `None` if the formula has no model. `report` is called with each improvement.
pub fn optimise(
    formula: &Formula,
    objectives: &[Poly],
    priority: Priority,
    report: &dyn Fn(&Best),
    context: &Context,
) -> Limited<Option<Best>> {
    let (result, cost) = work::task(0, || {
        let context = &context.with(context.budget.with_work(context.effort.left()));
        in_order(Request { formula, objectives, priority, report }, context)
    });
    context.book(cost);
    result.map_err(|stop| if context.effort.left() == 0 { Stop::Exhausted } else { stop })
}

//! The result of a check, and the search for its unsat core.

use super::call::{Call, Reason};
use super::model::Model;
use super::objective::Optimum;
use super::terms::Bool;
use crate::budget::work::Work;
use crate::budget::{Budget, guard};
use crate::formula::{Formula, TermStore};
use crate::problem::{Problem, outside_core};
use crate::scheduler::Context;
use crate::{Options, Statistics, Verdict};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// The result of [`check`](crate::Solver::check), [`check_assuming`](crate::Solver::check_assuming) or
/// [`optimize`](crate::Solver::optimize). It does not borrow its solver, and later calls do not change it.
#[derive(Clone)]
#[must_use]
pub struct Answer {
    pub(super) outcome: Outcome,
    pub(super) optima: Vec<Optimum>,
    pub(super) statistics: Statistics,
}

#[derive(Clone)]
pub enum Outcome {
    Sat(Model),
    Unsat(Arc<Refutation>),
    /// With the best model so far, if there are objectives.
    Unknown(Reason, Option<Model>),
}

impl Answer {
    /// Whether the assertions and assumptions have a model. After `optimize`, `Sat` also says that all optima are
    /// proved.
    pub fn verdict(&self) -> Verdict {
        match self.outcome {
            Outcome::Sat(_) => Verdict::Sat,
            Outcome::Unsat(_) => Verdict::Unsat,
            Outcome::Unknown(..) => Verdict::Unknown,
        }
    }

    /// The model, if the verdict is `Sat`. If `optimize` has ended with `Unknown`, it is the best model so far, if any.
    pub fn model(&self) -> Option<&Model> {
        match &self.outcome {
            Outcome::Sat(model) => Some(model),
            Outcome::Unsat(_) => None,
            Outcome::Unknown(_, best) => best.as_ref(),
        }
    }

    /// If the verdict is `Unsat`, some of the assumptions that are unsatisfiable together with the assertions. They are
    /// in the order in which they were given.
    ///
    /// The first call shrinks the core by further checks, which get the solver's timeout anew. Their work is limited to
    /// a small multiple of that of the check, so the core need not be minimal.
    pub fn core(&self) -> Option<&[Bool]> {
        let Outcome::Unsat(refutation) = &self.outcome else { return None };
        Some(refutation.core.get_or_init(|| refutation.shrunk()))
    }

    /// Why the verdict is `Unknown`, if it is.
    pub fn reason(&self) -> Option<Reason> {
        if let Outcome::Unknown(reason, _) = self.outcome { Some(reason) } else { None }
    }

    /// One optimum for each objective, in order. There are none if the verdict is `Unsat`.
    pub fn optima(&self) -> &[Optimum] {
        &self.optima
    }

    /// What the call cost.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = f.debug_struct("Answer");
        fields.field("verdict", &self.verdict()).field("reason", &self.reason()).field("optima", &self.optima);
        fields.finish_non_exhaustive()
    }
}

/// The formulas of one check.
pub struct Query {
    pub store: TermStore,
    pub assertions: Vec<Formula>,
    pub assumptions: Vec<Formula>,
}

impl Query {
    /// The problem without the assumptions at these indices.
    pub fn problem(&self, without: &[usize], context: &Context) -> Problem {
        let mut is_kept = vec![true; self.assumptions.len()];
        without.iter().for_each(|&at| is_kept[at] = false);
        let kept = self.assumptions.iter().zip(is_kept).filter(|(_, is_kept)| *is_kept).map(|(own, _)| own.clone());
        let mut formulas = self.assertions.clone();
        formulas.extend((without.len() < self.assumptions.len()).then(|| Formula::all(kept)));
        Problem::of(&self.store, &formulas, true, context)
    }
}

/// A check that is unsatisfiable, with all that is needed to find its core later.
pub struct Refutation {
    pub query: Arc<Query>,
    /// The assumptions of the query, as the caller gave them.
    pub assumptions: Vec<Bool>,
    pub took: Work,
    pub options: Options,
    /// The budget that all calls of the solver share.
    pub whole: Budget,
    pub core: OnceLock<Vec<Bool>>,
}

impl Refutation {
    fn shrunk(&self) -> Vec<Bool> {
        if self.assumptions.is_empty() {
            return vec![];
        }
        let Call { options, budget, .. } = Call::start(&self.options, &self.whole);
        let (query, took) = (self.query.clone(), self.took);
        let search = move |budget: Budget| {
            let candidates: Vec<usize> = (0..query.assumptions.len()).collect();
            outside_core(&candidates, took, &options, &budget, |without, options| {
                let context = options.context(&query.store.symbols, budget.clone());
                Some((query.problem(without, &context), context))
            })
        };
        let own = budget.clone();
        let mut needless = guard::within(&budget, move || search(own)).unwrap_or_default();
        needless.sort_unstable();
        let needed = self.assumptions.iter().enumerate().filter(|(at, _)| needless.binary_search(at).is_err());
        needed.map(|(_, assumption)| assumption.clone()).collect()
    }
}

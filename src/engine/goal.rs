//! A goal is rewritten and split into independent parts, which must all be satisfied.

use super::part::Part;
use super::rewriting::Rewriting;
use super::round::{Answer, round};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Model, groups};
use crate::techniques::{Context, Decision};
use std::time::{Duration, Instant};

/// The longest that a goal is rewritten.
const MAX_REWRITING: Duration = Duration::from_secs(2);

pub struct Goal {
    pub rewriting: Rewriting,
    /// How much longer rewriting may take.
    allowance: Duration,
    parts: Option<Vec<Part>>,
    model: Model,
    depth: usize,
}

impl Goal {
    pub fn new(formula: Formula, context: &Context) -> Goal {
        Goal::nested(formula, 0, context)
    }

    /// A goal below so many case splits.
    pub fn nested(formula: Formula, depth: usize, context: &Context) -> Goal {
        let allowance = context.budget.remaining().map_or(MAX_REWRITING, |left| MAX_REWRITING.min(left / 3));
        Goal {
            rewriting: Rewriting::new(formula, true, context),
            allowance,
            parts: None,
            model: Model::default(),
            depth,
        }
    }

    pub fn is_prepared(&self) -> bool {
        self.allowance.is_zero()
    }

    /// Rewrites for a slice of time, and returns whether that phase is over.
    pub fn prepare(&mut self, slice: Duration, context: &Context) -> bool {
        if !self.allowance.is_zero() {
            let start = Instant::now();
            let is_done = self.rewriting.run(&context.with(context.budget.at_most(slice.min(self.allowance)))).is_ok();
            self.allowance = if is_done { Duration::ZERO } else { self.allowance.saturating_sub(start.elapsed()) };
        }
        self.is_prepared()
    }

    /// One round, against the scouts if there are any.
    pub fn run_against(&mut self, scouts: Option<&mut Part>, slice: Duration, context: &Context) -> Limited<Answer> {
        let Some(part) = scouts else { return self.run(slice, context) };
        let mut sides = vec![Ok(self), Err(part)];
        let run = |side: &mut Result<&mut Goal, &mut Part>, context: &Context| match side {
            Ok(goal) => goal.run(slice, context),
            Err(scouts) => scouts.run(slice, 1, context),
        };
        let (mut answers, _) = round(&mut sides, context, |_| true, run);
        let stop = if sides.is_empty() { Stop::Incomplete } else { Stop::Interrupted };
        answers.pop().ok_or(stop)
    }

    /// One round. `Interrupted` means that another may help.
    pub fn run(&mut self, slice: Duration, context: &Context) -> Limited<Answer> {
        if !self.prepare(4 * slice, context) {
            return Err(Stop::Interrupted);
        }
        let (formula, mut by) = (&self.rewriting.formula, self.rewriting.last);
        if formula.as_const() == Some(false) {
            return Ok(Answer { decision: Decision::Unsat, by });
        }
        let parts = match &mut self.parts {
            Some(parts) => parts,
            empty => {
                let mut groups: Vec<Formula> =
                    groups(&formula.conjuncts(), |_| true, &context.budget)?.into_iter().map(Formula::all).collect();
                groups.sort_by_key(Formula::size);
                empty.insert(groups.iter().map(|group| Part::new(group, self.depth, context)).collect())
            }
        };
        let is_unsat = |decision: &Decision| matches!(decision, Decision::Unsat);
        let threads = if self.depth == 0 { context.threads / parts.len().max(1) } else { 1 };
        let (answers, gave_up) = round(parts, context, is_unsat, |part, context| part.run(slice, threads, context));
        for answer in answers {
            by = answer.by;
            match answer.decision {
                Decision::Sat(model) => self.model.absorb(model),
                Decision::Unsat => return Ok(Answer { decision: Decision::Unsat, by }),
            }
        }
        if gave_up || !parts.is_empty() {
            // A part without racers stays for good, so that the others can still show unsat but never sat.
            let is_over = parts.is_empty();
            parts.extend(gave_up.then(|| Part::given_up(formula, context)));
            return Err(if is_over { Stop::Incomplete } else { Stop::Interrupted });
        }
        let mut model = self.model.clone();
        model.rebuild(&self.rewriting.steps, &context.budget)?;
        Ok(Answer { decision: Decision::Sat(model), by })
    }
}

//! A goal is rewritten and split into independent parts, which must all be satisfied.

use super::part::Part;
use super::rewriting::Rewriting;
use super::round::{Answer, Round, round};
use super::tuning::{MAX_REWRITING, REWRITING_SHARE, REWRITING_SLICES};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Model, groups};
use crate::techniques::{Context, Decision};
use crate::work::{self, Work};

pub struct Goal {
    pub rewriting: Rewriting,
    /// How much more work rewriting may take.
    allowance: Work,
    parts: Option<Vec<Part>>,
    model: Model,
    depth: usize,
}

impl Goal {
    /// A goal below so many case splits.
    pub fn new(formula: Formula, depth: usize, context: &Context) -> Goal {
        let allowance = (context.budget.work_left() / REWRITING_SHARE).clamp(1, MAX_REWRITING);
        Goal {
            rewriting: Rewriting::new(formula, true, context),
            allowance,
            parts: None,
            model: Model::default(),
            depth,
        }
    }

    /// Rewrites on with a new allowance, before the race has begun.
    pub fn reopen(&mut self, allowance: Work) {
        debug_assert!(self.parts.is_none());
        self.allowance = allowance;
        self.rewriting.reopen();
    }

    pub fn is_prepared(&self) -> bool {
        self.allowance == 0
    }

    /// Rewrites for a slice of work, and returns whether that phase is over.
    pub fn prepare(&mut self, slice: Work, context: &Context) -> bool {
        if !self.is_prepared() {
            let start = work::spent();
            let budget = context.budget.with_work(slice.min(self.allowance));
            self.allowance = match self.rewriting.run(&context.with(budget)) {
                Err(Stop::Interrupted) => self.allowance.saturating_sub(work::spent() - start),
                _ => 0,
            };
        }
        self.is_prepared()
    }

    /// One round, which should keep so many threads busy. `Interrupted` means that another may help.
    pub fn run(&mut self, slice: Work, threads: usize, context: &Context) -> Limited<Answer> {
        if !self.prepare(REWRITING_SLICES * slice, context) {
            return Err(Stop::Interrupted);
        }
        let formula = &self.rewriting.formula;
        let mut by = self.rewriting.last;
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
        let threads = threads / parts.len().max(1);
        let Round { answers, gave_up } =
            round(parts, context, is_unsat, |part, context| part.run(slice, threads, context));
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

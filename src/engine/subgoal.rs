//! What the nested tasks of the engine return, and how they call the engine again.

use super::tuning::MAX_SPLITS;
use crate::formula::Formula;
use crate::scheduler::{Context, Task};
use crate::techniques::{Decider, Decision};

/// A decision, with the technique that reached it.
pub struct Answer {
    pub decision: Decision,
    pub by: &'static str,
}

impl Answer {
    pub fn is_sat(&self) -> bool {
        matches!(self.decision, Decision::Sat(_))
    }
}

/// A task of the engine that decides one formula.
pub type Subgoal = Box<dyn Task<Answer>>;

/// A task's place in the recursion of the engine: a goal has cases, and each case is a goal again. The job hands the
/// two entry points down, so that a file never has to import the files that use it.
#[derive(Clone, Copy)]
pub struct Recursion {
    /// The number of case splits above the task.
    pub splits: usize,
    /// How many terms the formulas of all cases below the task may have together. That bounds their memory.
    pub room: usize,
    pub new_goal: fn(Formula, Recursion, &Context) -> Subgoal,
    /// Decides a formula that a technique has derived.
    pub decider: Decider,
}

impl Recursion {
    /// A goal below one more split, which has so many cases.
    pub fn subgoal(self, formula: Formula, cases: usize, context: &Context) -> Subgoal {
        debug_assert!(self.splits < MAX_SPLITS, "the recursion must end");
        (self.new_goal)(formula, Recursion { splits: self.splits + 1, room: self.room / cases, ..self }, context)
    }
}

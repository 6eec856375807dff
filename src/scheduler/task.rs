//! The interface of a computation that can be interrupted and resumed.

use super::context::Context;
use crate::algebra::Point;
use crate::budget::Limited;
use crate::budget::work::Work;
use crate::formula::Formula;
use crate::search::{Arithmetic, Ground, SharedClause, SignedFormula};

/// What one search has learnt about a formula, for the other searches on the same formula.
#[derive(Default)]
pub struct Discoveries {
    /// Unit clauses: atoms and literals that the formula implies.
    pub units: Vec<Formula>,
    /// Longer clauses that the formula implies.
    pub clauses: Vec<SharedClause>,
    /// Cubes in which the formula has no model.
    pub refuted_cubes: Vec<Vec<SignedFormula>>,
    /// The formula on which the search would best split the cube that it is restricted to.
    pub split: Option<Formula>,
    /// Values at which most of the formula holds. They are only a hint.
    pub point: Option<Point>,
}

impl Discoveries {
    /// All that a clause-learning search has to export.
    pub fn of<T: Arithmetic>(search: &mut Ground<T>) -> Discoveries {
        Discoveries {
            units: search.units(),
            clauses: search.learnt_clauses(),
            refuted_cubes: search.refuted_cubes(),
            split: search.best_split(),
            point: None,
        }
    }

    /// Gives a clause-learning search all that follows from the formula.
    pub fn teach<T: Arithmetic>(&self, search: &mut Ground<T>) {
        search.learn(&self.units);
        search.learn_clauses(&self.clauses);
        search.exclude_cubes(&self.refuted_cubes);
    }
}

/// A resumable computation of an `R`.
pub trait Task<R>: Send {
    /// Works until there is a result or `context.budget` ends.
    ///
    /// | Returns | Meaning |
    /// |---|---|
    /// | `Ok` | The task is finished. |
    /// | `Err(Interrupted)` | The budget has ended. The state of the task is valid, and the next call goes on from it. |
    /// | Any other error | The task has given up, and is not called again. |
    fn run(&mut self, context: &Context) -> Limited<R>;

    /// How many slices the task asks for in the next round.
    fn slices(&self) -> u64 {
        1
    }

    /// The task is not run while its slice is smaller than this.
    fn starts_at(&self) -> Work {
        0
    }

    /// Whether the task runs other tasks. Its budget is then not limited to its slice. Instead it passes
    /// `context.slice` on to those tasks, and returns when each has had its turn.
    fn is_nested(&self) -> bool {
        false
    }

    /// The number of steps so far, such as conflicts, if an interruption loses no more than one step.
    fn progress(&self) -> Option<u64> {
        None
    }

    /// An estimate of the bytes that the task's lemmas take, if they grow without a bound. It is computed from
    /// counts, and so is the same in every run.
    fn footprint(&self) -> usize {
        0
    }

    /// What the task has learnt since the last call. It is asked between rounds, so timing has no influence.
    fn export(&mut self) -> Discoveries {
        Discoveries::default()
    }

    /// Takes in what another task has learnt about the same formula.
    fn import(&mut self, _discoveries: &Discoveries) {}

    /// Asks the task to search only this cube, until it has refuted the cube. Its result is still for the whole formula.
    fn restrict_to(&mut self, _cube: Vec<SignedFormula>) {}
}

impl<R, T: Task<R> + ?Sized> Task<R> for Box<T> {
    fn run(&mut self, context: &Context) -> Limited<R> {
        self.as_mut().run(context)
    }

    fn slices(&self) -> u64 {
        self.as_ref().slices()
    }

    fn starts_at(&self) -> Work {
        self.as_ref().starts_at()
    }

    fn is_nested(&self) -> bool {
        self.as_ref().is_nested()
    }

    fn progress(&self) -> Option<u64> {
        self.as_ref().progress()
    }

    fn footprint(&self) -> usize {
        self.as_ref().footprint()
    }

    fn restrict_to(&mut self, cube: Vec<SignedFormula>) {
        self.as_mut().restrict_to(cube);
    }

    fn export(&mut self) -> Discoveries {
        self.as_mut().export()
    }

    fn import(&mut self, discoveries: &Discoveries) {
        self.as_mut().import(discoveries);
    }
}

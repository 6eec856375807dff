//! The interface of a computation that can be interrupted and resumed.

use super::context::Context;
use crate::algebra::Point;
use crate::budget::Limited;
use crate::budget::work::Work;
use crate::formula::Formula;

/// What one search has learnt about a formula, for the other searches on the same formula.
#[derive(Default)]
pub struct Discoveries {
    /// Unit clauses: atoms and literals that the formula implies.
    pub units: Vec<Formula>,
    /// Values at which most of the formula holds. They are only a hint.
    pub point: Option<Point>,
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

    /// What the task has learnt since the last call. It is asked between rounds, so timing has no influence.
    fn export(&mut self) -> Discoveries {
        Discoveries::default()
    }

    /// Takes in what another task has learnt about the same formula.
    fn import(&mut self, _discoveries: &Discoveries) {}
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

    fn export(&mut self) -> Discoveries {
        self.as_mut().export()
    }

    fn import(&mut self, discoveries: &Discoveries) {
        self.as_mut().import(discoveries);
    }
}

//! The work counter: a deterministic measure of time, on which every choice inside wlog depends in place of the clock.
//!
//! The primitive operations charge a thread-local counter that belongs to the running task, so no function has to pass
//! it on. The count of a task does not depend on what other threads do.
//!
//! Invariant: the work that is charged depends only on the input. So a cache that tasks share is filled [`apart`], and
//! a task pays as much for a hit as for a miss.

use rustc_hash::FxHashSet;
use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// An amount of work, in ticks.
pub type Work = u64;

/// The ticks in the unit that users see, which takes about a microsecond.
pub const UNIT: Work = 1000;

pub const fn units(count: u64) -> Work {
    count.saturating_mul(UNIT)
}

/// What is charged for.
#[derive(Clone, Copy)]
pub enum Cost {
    /// A call of `Budget::check`.
    Poll,
    /// An operation on integers of one machine word, and their greatest common divisor.
    Word,
    WordGcd,
    /// An operation on longer integers, and each pair of limbs that it multiplies or limb that it adds.
    Big,
    Limb,
    /// A step of the greatest common divisor of longer integers.
    BigGcd,
    /// A product modulo a prime.
    Residue,
    /// A power product that is built, and one that is looked at.
    Monomial,
    Term,
    /// An operation on intervals.
    Interval,
    /// A formula or polynomial that is interned, and a link of a formula that is followed.
    Intern,
    Link,
    /// A row that the simplex looks at.
    Row,
    /// An entry of a tableau that is worked on.
    Entry,
    /// A literal that the SAT solver decides, learns or stores, and a step of its propagation.
    Literal,
    Watch,
    /// A term that is evaluated in floats.
    Float,
    /// Four products of floats in a dense matrix.
    Lane,
    /// A term that is hashed in colour refinement.
    Colour,
    /// A set of rows of a truth table, and each of its words.
    RowSet,
    RowWord,
}

impl Cost {
    /// Fitted by least squares to the time that each technique takes on the benchmark files.
    #[inline]
    const fn ticks(self) -> Work {
        match self {
            Cost::Poll => 150,
            Cost::Word => 13,
            Cost::WordGcd => 9,
            Cost::Big => 35,
            Cost::Limb => 1,
            Cost::BigGcd => 110,
            Cost::Residue => 2,
            Cost::Monomial => 42,
            Cost::Term => 11,
            Cost::Interval => 35,
            Cost::Intern => 380,
            Cost::Link => 18,
            Cost::Row => 10,
            Cost::Entry => 18,
            Cost::Literal => 40,
            Cost::Watch => 12,
            Cost::Float => 7,
            Cost::Lane => 1,
            Cost::Colour => 42,
            Cost::RowSet => 16,
            Cost::RowWord => 1,
        }
    }
}

/// The work that one check may take. Clones share one count, since a check can have several jobs.
#[derive(Clone)]
pub struct Effort(Arc<AtomicU64>);

impl Effort {
    pub fn new(limit: Work) -> Effort {
        Effort(Arc::new(limit.into()))
    }

    /// `Work::MAX` if there is no limit.
    pub fn left(&self) -> Work {
        self.0.load(Ordering::Relaxed)
    }

    pub fn spend(&self, work: Work) {
        if self.left() != Work::MAX {
            self.0.store(self.left().saturating_sub(work), Ordering::Relaxed);
        }
    }
}

impl Default for Effort {
    fn default() -> Effort {
        Effort::new(Work::MAX)
    }
}

thread_local! {
    static SPENT: Cell<Work> = const { Cell::new(0) };
    /// The work of the earlier tasks of the forks that this thread is in, which `SPENT` does not include yet.
    static EARLIER: Cell<Work> = const { Cell::new(0) };
    /// How much of the running task's work was done beside other work, and so is not on the critical path.
    static OVERLAP: Cell<Work> = const { Cell::new(0) };
    /// The keys of the shared results that the running task has been charged for.
    static PAID: RefCell<FxHashSet<u64>> = RefCell::default();
}

/// The counter of the running task. Only differences have a meaning.
#[inline]
pub fn spent() -> Work {
    SPENT.get()
}

/// The counter of a thread that runs its forks itself. Unlike [`spent`], it does not go back when a fork starts its next
/// task.
pub fn on_this_thread() -> Work {
    SPENT.get() + EARLIER.get()
}

#[inline]
pub fn add(work: Work) {
    // Unlike `with`, this is inlined in every profile, and it runs for each addition of two integers.
    _ = SPENT.try_with(|spent| spent.set(spent.get() + work));
}

#[inline]
pub fn charge(cost: Cost, count: usize) {
    add(cost.ticks() * count as Work);
}

/// Restores the counter when it is dropped, also after a panic.
struct Restore(Work);

impl Drop for Restore {
    fn drop(&mut self) {
        SPENT.set(self.0);
    }
}

/// Runs a computation without charging for it, and returns what it would have cost.
#[inline]
pub fn apart<T>(computation: impl FnOnce() -> T) -> (T, Work) {
    let before = Restore(spent());
    let result = computation();
    (result, spent() - before.0)
}

/// Evaluates the condition of a `debug_assert!` without charging for it, so that debug and release builds count the
/// same work.
pub fn holds(invariant: impl FnOnce() -> bool) -> bool {
    apart(invariant).0
}

/// Runs a task whose counter begins at `start`, and returns what it cost. The caller is not charged.
pub fn task<T>(start: Work, computation: impl FnOnce() -> T) -> (T, Work) {
    struct RestorePaid(FxHashSet<u64>);
    impl Drop for RestorePaid {
        fn drop(&mut self) {
            PAID.set(std::mem::take(&mut self.0));
        }
    }
    let _counter = Restore(SPENT.replace(start));
    let _paid = RestorePaid(PAID.take());
    apart(computation)
}

/// The work of a task, and the part of it that is on the critical path.
#[derive(Clone, Copy)]
pub struct Span {
    pub work: Work,
    pub critical: Work,
}

/// Runs a [`task`] of a fork, whose earlier tasks have taken `earlier` work.
pub fn forked<T>(start: Work, earlier: Work, computation: impl FnOnce() -> T) -> (T, Span) {
    struct RestoreFork(Work, Work);
    impl Drop for RestoreFork {
        fn drop(&mut self) {
            EARLIER.set(self.0);
            OVERLAP.set(self.1);
        }
    }
    let _fork = RestoreFork(EARLIER.replace(EARLIER.get() + earlier), OVERLAP.take());
    let (result, work) = task(start, computation);
    (result, Span { work, critical: work.saturating_sub(OVERLAP.get()) })
}

/// Notes that so much of the work that has been charged was done beside other work.
pub fn add_overlap(work: Work) {
    OVERLAP.set(OVERLAP.get() + work);
}

/// The overlap that has been noted since the last call.
pub fn take_overlap() -> Work {
    OVERLAP.take()
}

/// Whether the running task has been charged for a shared result.
pub fn has_paid(key: u64) -> bool {
    PAID.with_borrow(|paid| paid.contains(&key))
}

/// Charges for a shared result, which is then free for the rest of the task.
pub fn pay(key: u64, work: Work) {
    PAID.with_borrow_mut(|paid| paid.insert(key));
    add(work);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_task_leaves_its_caller_as_it_was() {
        pay(1, 5);
        let before = spent();
        let (seen, cost) = task(100, || {
            pay(2, 7);
            (spent(), has_paid(1))
        });
        assert_eq!((seen, cost), ((107, false), 7));
        assert!(std::panic::catch_unwind(|| task(0, || panic!("planted"))).is_err());
        assert_eq!((spent(), has_paid(1), has_paid(2)), (before, true, false));
    }
}

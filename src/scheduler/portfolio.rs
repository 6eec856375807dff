//! The loop that runs tasks in rounds, with a slice of work for each.
//!
//! Two rules make the results independent of threads and safe to use:
//!
//! - The work that is left is divided before the tasks start. So a limit of work ends each task through its own budget,
//!   in a valid state, and a result that any task has found is returned.
//! - A task is stopped from outside only when an earlier task has a decisive result. Where it stopped is then a matter
//!   of timing, so the portfolio drops it. The portfolio owns its tasks, and nobody can resume a dropped one.

use super::context::Context;
use super::task::Task;
use crate::budget::work::{Work, units};
use crate::budget::{Limited, Stop};
use std::collections::VecDeque;

/// Doubling stops at about an hour, long before the counter of work could overflow.
const LONGEST_TURN: Work = units(3_600_000_000);

/// The slice of the next round. With doubling, a task that must start afresh in each round wastes at most half of its
/// work.
pub fn doubled(slice: Work) -> Work {
    slice.saturating_mul(2).min(LONGEST_TURN)
}

/// How large the slices of a round are.
#[derive(Clone, Copy)]
pub enum Slices {
    /// Each task has this slice.
    Each(Work),
    /// Each task has a slice of its own, which doubles with each of its turns.
    Doubling,
    /// The tasks divide the work that the budget has left. What one leaves unused goes to those after it.
    Divided,
}

struct Entry<T> {
    task: T,
    /// The task's own slice, for [`Slices::Doubling`].
    slice: Work,
}

/// Tasks that take turns.
pub struct Portfolio<T> {
    /// The tasks that have not had their turn in this round, in order.
    due: VecDeque<Entry<T>>,
    /// The tasks that wait for the next round.
    waiting: VecDeque<Entry<T>>,
    is_parallel: bool,
    has_lost_a_task: bool,
}

impl<T> Portfolio<T> {
    /// The tasks of a round run side by side, as far as the context has threads. They share no state.
    pub fn parallel(tasks: impl IntoIterator<Item = T>) -> Portfolio<T> {
        Portfolio { is_parallel: true, ..Portfolio::sequential(tasks) }
    }

    /// The tasks run one after the other. After a decisive result, the next call goes on with the same round.
    pub fn sequential(tasks: impl IntoIterator<Item = T>) -> Portfolio<T> {
        let waiting = tasks.into_iter().map(|task| Entry { task, slice: 0 }).collect();
        Portfolio { due: VecDeque::new(), waiting, is_parallel: false, has_lost_a_task: false }
    }

    /// Adds a task at the end of the next round.
    pub fn push(&mut self, task: T) {
        self.push_with_slice(task, 0);
    }

    /// Adds a task at the end of the next round, with its first slice for [`Slices::Doubling`].
    pub fn push_with_slice(&mut self, task: T, slice: Work) {
        self.waiting.push_back(Entry { task, slice });
    }

    /// Adds a task that has the next turn, before the round goes on.
    pub fn push_next(&mut self, task: T, slice: Work) {
        if self.is_between_rounds() {
            std::mem::swap(&mut self.due, &mut self.waiting);
        }
        self.due.push_front(Entry { task, slice });
    }

    pub fn len(&self) -> usize {
        self.due.len() + self.waiting.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn is_between_rounds(&self) -> bool {
        self.due.is_empty()
    }

    /// Whether every task that was ever added has ended with a result. Only then may a caller conclude from all the
    /// results together, such as `unsat` from cases that are all `unsat`.
    pub fn has_all_results(&self) -> bool {
        self.is_empty() && !self.has_lost_a_task
    }

    /// Why there is no result yet: `Interrupted` while a task can go on, and otherwise `Incomplete`.
    pub fn stop(&self) -> Stop {
        if self.is_empty() { Stop::Incomplete } else { Stop::Interrupted }
    }

    pub fn tasks(&self) -> impl Iterator<Item = &T> {
        self.waiting.iter().chain(&self.due).map(|entry| &entry.task)
    }

    pub fn tasks_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.waiting.iter_mut().chain(&mut self.due).map(|entry| &mut entry.task)
    }

    /// Takes out the tasks that are `picked`. They count as having no result.
    pub fn extract(&mut self, picked: impl Fn(&T) -> bool) -> Vec<T> {
        let mut taken = vec![];
        for queue in [&mut self.waiting, &mut self.due] {
            let (gone, kept): (VecDeque<_>, _) = queue.drain(..).partition(|entry| picked(&entry.task));
            *queue = kept;
            taken.extend(gone.into_iter().map(|entry| entry.task));
        }
        self.has_lost_a_task |= !taken.is_empty();
        taken
    }

    /// Runs the rest of the current round, or the next round if that is over.
    ///
    /// Returns the tasks that have finished, in order and with their results. It stops after the first result that
    /// `is_decisive`, which is then the last in the list. Tasks that have given up are dropped.
    pub fn run_round<R: Send>(
        &mut self,
        slices: Slices,
        is_decisive: impl Fn(&R) -> bool + Sync,
        context: &Context,
    ) -> Vec<(T, R)>
    where
        T: Task<R>,
    {
        if self.is_between_rounds() {
            std::mem::swap(&mut self.due, &mut self.waiting);
        }
        let mut finished: Vec<(T, R)> = vec![];
        while !self.due.is_empty() && !finished.last().is_some_and(|(_, result)| is_decisive(result)) {
            let turns = self.next_turns(slices, context.budget.work_left());
            let count = turns.len();
            // Each turn has its own limit of work, so the fork needs none.
            let unlimited = context.with(context.budget.renewed(Work::MAX));
            let ended = unlimited.fork(
                turns,
                |(_, result): &(Entry<T>, Limited<R>)| result.as_ref().is_ok_and(&is_decisive),
                Turn::run,
            );
            self.has_lost_a_task |= ended.len() < count;
            let is_over = context.budget.check().is_err();
            for (mut entry, result) in ended {
                match result {
                    Ok(result) => finished.push((entry.task, result)),
                    Err(Stop::Interrupted | Stop::Exhausted) => {
                        if matches!(slices, Slices::Doubling) && !is_over {
                            entry.slice = doubled(entry.slice);
                        }
                        self.waiting.push_back(entry);
                    }
                    Err(Stop::TooLarge | Stop::Incomplete) => self.has_lost_a_task = true,
                }
            }
            if is_over {
                break;
            }
        }
        finished
    }

    /// Runs the rest of a round up to the first result of any task.
    pub fn next_result<R: Send>(&mut self, slices: Slices, context: &Context) -> Option<(T, R)>
    where
        T: Task<R>,
    {
        self.run_round(slices, |_| true, context).pop()
    }

    /// Runs rounds until a task has a result, all have given up, or the budget ends.
    pub fn run_to_result<R: Send>(&mut self, slices: Slices, context: &Context) -> Limited<(T, R)>
    where
        T: Task<R>,
    {
        while !self.is_empty() {
            context.budget.check()?;
            if let Some(finished) = self.next_result(slices, context) {
                return Ok(finished);
            }
        }
        Err(Stop::Incomplete)
    }

    /// Takes the tasks that run next, and divides the work among them so that together they stay within `left`.
    fn next_turns<R>(&mut self, slices: Slices, left: Work) -> Vec<Turn<T>>
    where
        T: Task<R>,
    {
        let common = match slices {
            Slices::Each(slice) => slice,
            Slices::Doubling => Work::MAX,
            Slices::Divided => left / self.due.iter().map(|entry| entry.task.slices()).sum::<u64>().max(1),
        };
        let slice_of = |entry: &Entry<T>| match slices {
            Slices::Doubling => entry.slice.min(left),
            _ => common.min(left),
        };
        let share_of =
            |entry: &Entry<T>| if slice_of(entry) < entry.task.starts_at() { 0 } else { entry.task.slices() };
        let count = if self.is_parallel { self.due.len() } else { 1 };
        let shares: u64 = self.due.iter().take(count).map(share_of).sum();
        let most_per_share = if left == Work::MAX { Work::MAX } else { left.div_ceil(shares.max(1)) };
        let turn = |entry: Entry<T>| {
            let slice = slice_of(&entry).min(most_per_share);
            let per_share = if entry.task.is_nested() { most_per_share } else { slice };
            Turn { slice, work: per_share.saturating_mul(share_of(&entry)), entry }
        };
        self.due.drain(..count).map(turn).collect()
    }
}

/// A task with what it is given in one round.
struct Turn<T> {
    entry: Entry<T>,
    slice: Work,
    /// The limit of its budget. It is 0 for a task that has not started.
    work: Work,
}

impl<T> Turn<T> {
    fn run<R>(mut self, context: &Context) -> (Entry<T>, Limited<R>)
    where
        T: Task<R>,
    {
        let budget = context.budget.with_work(self.work);
        let result = budget
            .check()
            .and_then(|()| self.entry.task.run(&Context { budget, slice: self.slice, ..context.clone() }));
        (self.entry, result)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::work;
    use crate::scheduler::on_threads;

    /// Has its name as its result after so many units of work.
    struct Countdown {
        name: char,
        needs: u64,
        starts_at: u64,
        is_nested: bool,
    }

    fn needing(name: char, needs: u64) -> Countdown {
        Countdown { name, needs, starts_at: 0, is_nested: false }
    }

    impl Task<char> for Countdown {
        fn run(&mut self, context: &Context) -> Limited<char> {
            while self.needs > 0 {
                context.budget.check()?;
                work::add(units(1));
                self.needs -= 1;
            }
            if self.name == '?' { Err(Stop::Incomplete) } else { Ok(self.name) }
        }

        fn starts_at(&self) -> Work {
            units(self.starts_at)
        }

        fn is_nested(&self) -> bool {
            self.is_nested
        }
    }

    fn names(finished: Vec<(Countdown, char)>) -> String {
        finished.into_iter().map(|(_, name)| name).collect()
    }

    #[test]
    fn a_result_counts_although_earlier_tasks_could_use_all_the_work() {
        for threads in [1, 3] {
            let (found, cost) = on_threads(threads, &Context::default(), |context| {
                let greedy = Countdown { is_nested: true, ..needing('a', 10_000) };
                let mut portfolio = Portfolio::parallel([greedy, needing('b', 10_000), needing('c', 10)]);
                work::task(0, || {
                    let limited = context.with(context.budget.with_work(units(300)));
                    names(portfolio.run_round(Slices::Each(units(1000)), |_| true, &limited))
                })
            });
            assert_eq!(found, "c");
            assert!(cost <= units(300), "{cost} ticks");
        }
    }

    #[test]
    fn a_task_that_was_cut_off_or_gave_up_rules_out_a_conclusion_from_all() {
        for threads in [1, 3] {
            on_threads(threads, &Context::default(), |context| {
                for (tasks, expected, has_all) in [("ab", "ab", true), ("a?", "a", false), ("!b", "!", false)] {
                    let mut portfolio = Portfolio::parallel(tasks.chars().map(|name| needing(name, 5)));
                    let finished = portfolio.run_round(Slices::Each(units(100)), |&name| name == '!', context);
                    assert_eq!(names(finished), expected);
                    assert_eq!((portfolio.is_empty(), portfolio.has_all_results()), (true, has_all));
                }
            });
        }
    }

    #[test]
    fn a_sequential_round_goes_on_after_a_result_and_slices_double() {
        let late = Countdown { starts_at: 80, ..needing('d', 1) };
        let mut portfolio = Portfolio::sequential([]);
        for task in [late, needing('c', 45), needing('a', 1), needing('b', 1)] {
            portfolio.push_with_slice(task, units(10));
        }
        let mut next = || portfolio.next_result(Slices::Doubling, &Context::default());
        let results = [(); 5].map(|()| next().map_or('-', |(_, name)| name));
        assert_eq!(results, ['a', 'b', '-', 'c', 'd']);
        assert!(portfolio.has_all_results());
    }

    #[test]
    fn divided_work_that_one_task_leaves_goes_to_the_next() {
        let mut portfolio = Portfolio::sequential([needing('a', 1), needing('b', 70)]);
        let limited = Context::default().with(Context::default().budget.with_work(units(100)));
        assert_eq!(names(portfolio.run_round(Slices::Divided, |_| false, &limited)), "ab");
    }
}

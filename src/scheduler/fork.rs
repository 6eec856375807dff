//! Runs tasks in parallel, with the same results and the same count of work as if they ran one after the other.
//!
//! Each task starts from the same counter, budget and supply of variables. Their results are then taken in order:
//!
//! ```text
//! work   |--- 0 ---|-- 1 --|---- 2 ----|-- 3 --|
//!        taken     taken   :  dropped, with all after it
//!                          :     ^ the limit of the budget
//!                          ^ or here, if the result of task 1 settles the matter
//! ```
//!
//! A task is stopped from outside only when it is sure to be dropped, so threads change nothing but the time.

use super::context::Context;
use crate::budget::work::{self, Span, Work};
use crate::budget::{Limited, Stop};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on a new pool of `threads` threads, or on the calling thread if one is enough.
pub fn on_threads<T: Send>(threads: usize, context: &Context, work: impl FnOnce(&Context) -> T + Send) -> T {
    match (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten() {
        Some(pool) => pool.install(|| work(&Context { threads, ..context.clone() })),
        None => work(&Context { threads: 0, ..context.clone() }),
    }
}

/// A task's own view of a context.
pub struct Branch {
    pub context: Context,
    /// The task's lines for `--explain`, if they are held back until its result is taken.
    lines: Option<Arc<Mutex<Vec<String>>>>,
}

impl Branch {
    pub fn of(trunk: &Context, holds_lines: bool) -> Branch {
        let mut context = Context { budget: trunk.budget.child(), symbols: trunk.symbols.branch(), ..trunk.clone() };
        let lines = (holds_lines && trunk.explain.is_some()).then(Arc::<Mutex<Vec<String>>>::default);
        if let Some(lines) = lines.clone() {
            context.explain = Some(Arc::new(move |line| locked(&lines).push(line.into())));
        }
        Branch { context, lines }
    }

    /// Passes the task's new variables and its held-back lines on to `trunk`. It is called only if the task's result is
    /// taken.
    pub fn join(&self, trunk: &Context) {
        trunk.symbols.absorb(&self.context.symbols);
        if let Some(lines) = &self.lines {
            locked(lines).drain(..).for_each(|line| trunk.explain(|| line));
        }
    }
}

/// How long each thread is busy, if tasks go in order to the thread that is free first.
pub struct Lanes(Vec<Work>);

impl Lanes {
    pub fn new(threads: usize) -> Lanes {
        Lanes(vec![0; threads.max(1)])
    }

    /// Adds a task, and returns its thread.
    pub fn add(&mut self, length: Work) -> usize {
        let lane = (0..self.0.len()).min_by_key(|&lane| self.0[lane]).unwrap_or(0);
        self.0[lane] += length;
        lane
    }

    pub fn longest(&self) -> Work {
        self.0.iter().copied().max().unwrap_or(0)
    }

    /// How long a thread waits for the last task to end.
    pub fn idle(&self, lane: usize) -> Work {
        self.longest() - self.0[lane]
    }
}

/// The tasks of one fork, which threads take in order.
struct Queue<T, R> {
    waiting: std::vec::IntoIter<T>,
    started: Vec<Branch>,
    ended: Vec<Option<(R, Span)>>,
    /// The work of the tasks that have ended.
    spent: Work,
}

impl Context {
    /// Runs `task` on the items, and returns the results of a prefix of them. The prefix ends with the first result
    /// that `settles` accepts, or before the first item for which the budget has too little work left. The first item
    /// always has a result. The items after the prefix are dropped, since their progress depends on timing. So an item
    /// must own all the state that its task changes.
    pub fn fork<T: Send, R: Send>(
        &self,
        items: Vec<T>,
        settles: impl Fn(&R) -> bool + Sync,
        task: impl Fn(T, &Context) -> R + Sync,
    ) -> Vec<R> {
        if items.len() <= 1 {
            return items.into_iter().map(|item| task(item, self)).collect();
        }
        let start = work::spent();
        let left = self.budget.work_left();
        let workers = self.threads.min(items.len());
        let queue = Mutex::new(Queue { waiting: items.into_iter(), started: vec![], ended: vec![], spent: 0 });
        let next = || {
            let mut queue = locked(&queue);
            let item = queue.waiting.next()?;
            let at = queue.started.len();
            let branch = Branch::of(self, workers > 1 && at > 0);
            let context = branch.context.clone();
            context.budget.abandon_at(self.budget.last_useful().saturating_sub(queue.spent));
            queue.started.push(branch);
            queue.ended.push(None);
            Some((at, item, context, queue.spent))
        };
        let serve = || {
            while let Some((at, item, context, earlier)) = next() {
                let (result, span) = work::forked(start, earlier, || task(item, &context));
                let cost = span.work;
                let mut queue = locked(&queue);
                queue.spent += cost;
                if settles(&result) || cost >= left {
                    queue.waiting = Default::default();
                    queue.started[at + 1..].iter().for_each(|later| later.context.budget.cancel());
                } else if queue.spent >= left {
                    queue.waiting = Default::default();
                }
                queue.ended[at] = Some((result, span));
            }
        };
        if workers > 1 {
            rayon::in_place_scope(|scope| {
                (1..workers).for_each(|_| scope.spawn(|_| serve()));
                serve();
            });
        } else {
            serve();
        }
        let Queue { started, ended, .. } = queue.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut results = vec![];
        let mut total = 0;
        let mut lanes = Lanes::new(self.threads);
        for (branch, (result, span)) in started.iter().zip(ended.into_iter().flatten()) {
            lanes.add(span.critical);
            if !results.is_empty() && total + span.work >= left {
                total = total.max(left);
                break;
            }
            total += span.work;
            branch.join(self);
            results.push(result);
            if results.last().is_some_and(&settles) {
                break;
            }
        }
        work::add(total);
        work::add_overlap(total.saturating_sub(lanes.longest().max(total / self.threads.max(1) as Work)));
        results
    }

    /// Replaces each item by its image, for the prefix that [`Context::fork`] completes. The other items are unchanged.
    pub fn improve<T: Clone + Send>(&self, mut items: Vec<T>, image: impl Fn(T, &Context) -> T + Sync) -> Vec<T> {
        let images = self.fork(items.clone(), |_| false, image);
        items.splice(..images.len(), images);
        items
    }

    /// The images of all items, or the error of the first item that fails.
    pub fn try_map<T: Send, R: Send>(
        &self,
        items: Vec<T>,
        image: impl Fn(T, &Context) -> Limited<R> + Sync,
    ) -> Limited<Vec<R>> {
        let count = items.len();
        let images: Vec<R> = self.fork(items, Result::is_err, image).into_iter().collect::<Limited<_>>()?;
        if images.len() == count { Ok(images) } else { Err(Stop::Interrupted) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Does work, takes variables and forks again, all as the seed decides. Returns a record of everything that it
    /// observed.
    fn busy(seed: u64, depth: u32, context: &Context) -> String {
        let mut rng = fastrand::Rng::with_seed(seed);
        let steps = (0..rng.u32(..300)).take_while(|_| context.budget.check().is_ok()).count();
        let var = context.symbols.fresh("x", false);
        let seeds = (0..if depth > 0 { rng.u32(..5) } else { 0 }).map(|_| rng.u64(..)).collect();
        let inner = context.with(context.budget.with_work_share(rng.u64(1..3)));
        let settles = |text: &String| text.len().is_multiple_of(7);
        let below = inner.fork(seeds, settles, |seed, context| busy(seed, depth - 1, context));
        format!("{steps} {var:?} {} {:?} {below:?}", context.budget.work_left(), context.symbols.fresh("y", false))
    }

    #[test]
    fn threads_change_neither_results_nor_work() {
        for seed in 0..200 {
            let [alone, beside] = [1, 4].map(|threads| {
                on_threads(threads, &Context::default(), |context| {
                    work::task(0, || busy(seed, 3, &context.with(context.budget.with_work(work::units(seed)))))
                })
            });
            assert_eq!(alone, beside, "seed {seed}");
        }
    }

    #[test]
    fn the_first_in_the_list_wins_however_long_it_takes() {
        let results = on_threads(3, &Context::default(), |context| {
            context.fork(
                vec![0, 100_000, 1],
                |&steps| steps > 0,
                |steps, context| (0..steps).take_while(|_| context.budget.check().is_ok()).count(),
            )
        });
        assert_eq!(results, [0, 100_000]);
    }
}

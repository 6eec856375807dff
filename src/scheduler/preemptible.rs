//! Lets a task with long steps take part in short rounds.
//!
//! An interrupted task loses the step that it was in, such as a resultant. So it needs *turns* that double in length,
//! with which it loses at most half of its work. But in a long round, cores fall idle, an answer waits, and learnt
//! clauses grow stale. So once the slices are capped, the turns go on doubling, and a turn is spread over several rounds:
//!
//! ```text
//! rounds   |-|--|----|----|----|----|----|----|----|
//! turns    |-|--|----|---- ----|---- ---- ---- ----|
//! ```

use super::context::Context;
use super::portfolio::doubled;
use super::suspended::SuspendedTurn;
use super::task::{Discoveries, Task};
use crate::budget::work::{self, Work};
use crate::budget::{Limited, Stop};
use crate::search::SignedFormula;
use std::collections::VecDeque;
use std::sync::Arc;

/// The slices that a nested task gets in a capped round. Its own tasks take about as many in one of their rounds.
pub const NESTED_SLICES: u64 = 10;
/// A task that counts its steps keeps a turn in which it makes this many. It then loses little to interruptions.
const STEPS_PER_TURN: std::ops::Range<u64> = 8..64;
/// The most rounds whose discoveries wait for the end of a turn. Older discoveries are dropped.
const MAX_WAITING_ROUNDS: usize = 64;

enum State<R> {
    BetweenTurns(Box<dyn Task<R>>),
    InTurn(Box<SuspendedTurn<R>>),
    /// The task has ended, given up or panicked.
    Over,
}

pub struct Preemptible<R> {
    state: State<R>,
    /// The length of the last turn. For a nested task it is the slice that the task passed on.
    turn: Work,
    /// What the task reported when that turn began.
    steps: Option<u64>,
    slices: u64,
    footprint: usize,
    is_nested: bool,
    /// What all tasks have exported in each round, with this task's own place among them.
    inbox: VecDeque<(Arc<[Discoveries]>, usize)>,
    /// The cube on which the task is to work from its next turn.
    cube: Option<Vec<SignedFormula>>,
    /// What the task exported at the end of its last long turn.
    outbox: Option<Discoveries>,
}

impl<R: Send + 'static> Preemptible<R> {
    pub fn new(task: Box<dyn Task<R>>) -> Preemptible<R> {
        Preemptible {
            turn: 0,
            steps: None,
            slices: task.slices(),
            footprint: 0,
            is_nested: task.is_nested(),
            state: State::BetweenTurns(task),
            inbox: VecDeque::new(),
            cube: None,
            outbox: None,
        }
    }

    /// Leaves the discoveries of a round for the task's next turn, in which it imports all but those at `own`.
    pub fn post(&mut self, all: &Arc<[Discoveries]>, own: usize) {
        if self.inbox.len() == MAX_WAITING_ROUNDS {
            self.inbox.pop_front();
        }
        self.inbox.push_back((all.clone(), own));
    }

    fn deliver(&mut self, task: &mut dyn Task<R>) {
        for (all, own) in self.inbox.drain(..) {
            all.iter().enumerate().filter(|(at, _)| *at != own).for_each(|(_, discoveries)| task.import(discoveries));
        }
        self.cube.take().into_iter().for_each(|cube| task.restrict_to(cube));
    }

    /// The length of the next turn in a capped round.
    fn next_turn(&mut self, task: &dyn Task<R>) -> Work {
        let before = std::mem::replace(&mut self.steps, task.progress());
        match before.zip(self.steps).map(|(before, now)| now - before) {
            Some(steps) if steps >= STEPS_PER_TURN.end => self.turn / 2,
            Some(steps) if steps >= STEPS_PER_TURN.start => self.turn,
            _ => doubled(self.turn),
        }
    }

    fn run_directly(&mut self, mut task: Box<dyn Task<R>>, context: &Context) -> Limited<R> {
        let result = task.run(&Context { is_slice_capped: false, ..context.clone() });
        self.end_turn(task, result)
    }

    /// Keeps the task if it can go on.
    fn end_turn(&mut self, task: Box<dyn Task<R>>, result: Limited<R>) -> Limited<R> {
        if matches!(result, Err(Stop::Interrupted | Stop::Exhausted)) {
            (self.slices, self.footprint) = (task.slices(), task.footprint());
            self.state = State::BetweenTurns(task);
        }
        result
    }
}

impl<R: Send + 'static> Task<R> for Preemptible<R> {
    fn run(&mut self, context: &Context) -> Limited<R> {
        let whole = if self.is_nested { context.slice } else { context.budget.work_left() };
        let round = context.budget.with_work(if self.is_nested { NESTED_SLICES * whole } else { whole });
        // A round holds the end of one long turn and the start of the next.
        for _ in 0..2 {
            let mut turn = match std::mem::replace(&mut self.state, State::Over) {
                State::Over => return Err(Stop::Incomplete),
                State::InTurn(turn) => turn,
                State::BetweenTurns(mut task) => {
                    self.deliver(task.as_mut());
                    let wanted = self.next_turn(task.as_ref());
                    self.turn = if context.is_slice_capped { wanted.max(whole) } else { whole };
                    if self.turn == whole {
                        return self.run_directly(task, context);
                    }
                    match SuspendedTurn::new(task, self.turn, context) {
                        Ok(turn) => Box::new(turn),
                        // Without a thread, the round lasts as long as the turn.
                        Err(task) => {
                            let budget = context.budget.renewed(if self.is_nested { Work::MAX } else { self.turn });
                            return self.run_directly(task, &Context { slice: self.turn, ..context.with(budget) });
                        }
                    }
                }
            };
            let Some((mut task, result)) = turn.advance(round.work_left(), context) else {
                self.state = State::InTurn(turn);
                return Err(Stop::Interrupted);
            };
            if !matches!(result, Err(Stop::Interrupted)) {
                return self.end_turn(task, result);
            }
            if self.outbox.is_none() && !self.inbox.is_empty() {
                self.outbox = Some(task.export());
            }
            _ = self.end_turn(task, result);
            work::apart(|| round.check()).0?;
        }
        Err(Stop::Interrupted)
    }

    fn slices(&self) -> u64 {
        self.slices
    }

    fn footprint(&self) -> usize {
        self.footprint
    }

    fn is_nested(&self) -> bool {
        self.is_nested
    }

    fn export(&mut self) -> Discoveries {
        match (self.outbox.take(), &mut self.state) {
            (Some(discoveries), _) => discoveries,
            (None, State::BetweenTurns(task)) => task.export(),
            (None, _) => Discoveries::default(),
        }
    }

    fn restrict_to(&mut self, cube: Vec<SignedFormula>) {
        self.cube = Some(cube);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::work::units;
    use crate::scheduler::{Portfolio, Slices, on_threads};

    /// Needs so many units of work without an interruption, and returns its number of attempts.
    struct OneStep {
        needs: u64,
        attempts: u32,
    }

    impl Task<u32> for OneStep {
        fn run(&mut self, context: &Context) -> Limited<u32> {
            self.attempts += 1;
            let halves = context.try_map(vec![(); 2], |(), context| {
                (0..self.needs / 2).try_for_each(|_| context.budget.check().map(|()| work::add(units(1))))
            });
            halves.map(|_| self.attempts)
        }
    }

    fn capped(context: &Context) -> Context {
        Context { is_slice_capped: true, ..context.clone() }
    }

    fn needing(needs: u64) -> Preemptible<u32> {
        Preemptible::new(Box::new(OneStep { needs, attempts: 0 }))
    }

    #[test]
    fn a_long_step_ends_although_every_round_is_short() {
        let runs = [1, 3].map(|threads| {
            on_threads(threads, &Context::default(), |context| {
                let mut portfolio = Portfolio::parallel([needing(1_000_000), needing(1000)]);
                let mut costs = vec![];
                loop {
                    let round = || portfolio.next_result(Slices::Each(units(100)), &capped(context));
                    let (finished, cost) = work::task(0, round);
                    costs.push(cost);
                    if let Some((_, attempts)) = finished {
                        return (attempts, costs);
                    }
                }
            })
        });
        let (attempts, costs) = &runs[0];
        // The turns have 100, 200, 400, 800 and 1,600 units.
        assert_eq!(*attempts, 5);
        assert!(costs.len() < 40 && costs.iter().all(|&cost| cost < units(220)), "{costs:?}");
        assert_eq!(runs[0], runs[1]);
    }

    struct PanicsLater(u32);

    impl Task<u32> for PanicsLater {
        fn run(&mut self, _: &Context) -> Limited<u32> {
            self.0 = self.0.checked_sub(1).expect("planted");
            Err(Stop::Interrupted)
        }
    }

    #[test]
    fn a_panic_in_a_long_turn_reaches_the_caller_and_ends_the_task() {
        let mut task = Preemptible::new(Box::new(PanicsLater(1)));
        let mut run = || {
            let context = capped(&Context::default());
            let round = || task.run(&context.with(context.budget.with_work(units(100))));
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(round)).ok()
        };
        assert_eq!([run(), run(), run()], [Some(Err(Stop::Interrupted)), None, Some(Err(Stop::Incomplete))]);
    }
}

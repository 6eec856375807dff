//! Runs the techniques: rewrites to a fixed point, races the deciders, and checks each model.

mod fragments;
mod goal;
mod list;
mod part;
mod rewriting;
mod round;
mod simplify;

pub use list::{names, skipped};
pub use rewriting::Rewriting;
pub use round::Answer;
pub use simplify::simplify;

use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Model};
use crate::techniques::{Context, Decision};
use goal::Goal;
use part::Part;
use round::FIRST_SLICE;
use std::time::{Duration, Instant};

/// The slice from which the scouts run, and with which the race begins after a long rewriting.
const SLICE_FOR_SCOUTS: Duration = Duration::from_millis(1);
/// With more atoms than this, the scouts stay in the race.
const LARGE: u64 = 100;
/// From so many atoms on, a slice has this much time for each. In a shorter one no racer would get past its first walk
/// over the formula, and each round would repeat that walk.
const HUGE: u64 = 10_000;
const SLICE_PER_ATOM: Duration = Duration::from_micros(2);
const LONGEST_SLICE: Duration = Duration::from_secs(3600);

/// One satisfiability check, which can be put aside and taken up again on another thread.
pub struct Job {
    original: Formula,
    goal: Goal,
    /// The searches on `original`. They run until the goal is rewritten, and on a large problem to the end, since a
    /// reduction can make it harder.
    scouts: Option<Part>,
    slice: Duration,
    /// An answer whose model has not been checked yet.
    pending: Option<Answer>,
}

/// The truth of any formula in a model. A quantified one is decided with the values put in.
pub fn holds(formula: &Formula, model: &Model, context: &Context) -> Limited<bool> {
    match model.satisfies(formula, &context.budget) {
        Err(Stop::Incomplete) if formula.is_quantified() => {
            let context = Context { explain: None, ..context.clone() };
            let answer = Job::new(model.put_into(formula, &context.budget)?, &context).run(None, &context)?;
            Ok(matches!(answer.decision, Decision::Sat(_)))
        }
        known => known,
    }
}

impl Job {
    pub fn new(formula: Formula, context: &Context) -> Job {
        Job {
            goal: Goal::new(formula.clone(), context),
            original: formula,
            scouts: None,
            slice: FIRST_SLICE,
            pending: None,
        }
    }

    /// The smaller problem so far, with the steps that lead back from it.
    pub fn rewriting(&self) -> &Rewriting {
        &self.goal.rewriting
    }

    /// Finishes rewriting, or spends its allowance, and does nothing else.
    pub fn rewrite(&mut self, context: &Context) {
        self.goal.prepare(Duration::MAX, context);
    }

    /// Rewrites until that is over, or until the scouts have an answer.
    pub fn prepare(&mut self, context: &Context) {
        let is_huge = !self.goal.is_prepared() && self.original.size() > HUGE;
        let least = |formula: &Formula| SLICE_PER_ATOM * if is_huge { formula.atoms().count() as u32 } else { 0 };
        self.slice = self.slice.max(least(&self.original));
        while !self.goal.is_prepared() && self.pending.is_none() && context.budget.check().is_ok() {
            if context.threads > 1 && self.slice >= SLICE_FOR_SCOUTS {
                self.rewrite_beside_scouts(context);
            } else if !self.goal.prepare(4 * self.slice, context) {
                if self.slice >= SLICE_FOR_SCOUTS {
                    let scouts = self.scouts.get_or_insert_with(|| Part::scouts(&self.original, context));
                    self.pending = scouts.run(self.slice, 1, context).ok();
                }
                self.slice *= 2;
            }
            if self.goal.is_prepared() {
                self.scouts.take_if(|_| self.original.size() <= LARGE || self.original == self.goal.rewriting.formula);
                self.slice = self.slice.min(SLICE_FOR_SCOUTS).max(least(&self.goal.rewriting.formula));
            }
        }
    }

    /// The scouts get threads of their own. On the pool, the rewriting could pick them up while it waits for a subtask,
    /// and would then wait for itself.
    fn rewrite_beside_scouts(&mut self, context: &Context) {
        let both = context.with(context.budget.child());
        let scout = |context: &Context| {
            let (scouts, mut slice) =
                (self.scouts.get_or_insert_with(|| Part::scouts(&self.original, context)), self.slice);
            loop {
                match scouts.run(slice, context.threads, context) {
                    Err(Stop::Interrupted) if context.budget.check().is_ok() => slice *= 2,
                    result => return result.ok().inspect(|_| context.budget.cancel()),
                }
            }
        };
        self.pending = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().spawn_scoped(scope, || on_threads(both.threads - 1, &both, scout));
            self.goal.prepare(Duration::MAX, &both);
            both.budget.cancel();
            thread.ok()?.join().ok()?
        });
    }

    /// Races until there is a checked answer, every decider has given up, or the budget or `limit` ends.
    pub fn run(&mut self, limit: Option<Duration>, context: &Context) -> Limited<Answer> {
        let start = Instant::now();
        let context = &context.with(context.budget.at_most(limit.unwrap_or(Duration::MAX)));
        let answer = loop {
            self.prepare(context);
            match self
                .pending
                .take()
                .map_or_else(|| self.goal.run_against(self.scouts.as_mut(), self.slice, context), Ok)
            {
                Err(Stop::Interrupted) => context.budget.check()?,
                result => break result?,
            }
            self.slice = (2 * self.slice).min(LONGEST_SLICE);
        };
        // A sentence has nothing to put in, so deciding it again would only repeat the run.
        if let (Decision::Sat(model), false) =
            (&answer.decision, self.original.is_quantified() && self.original.vars().is_empty())
        {
            match holds(&self.original, model, context) {
                Ok(true) => {}
                Ok(false) => {
                    eprintln!("wlog: a model from {} failed its check and was dropped; please report this", answer.by);
                    return Err(Stop::Incomplete);
                }
                Err(stop) => {
                    self.pending = Some(answer);
                    return Err(stop);
                }
            }
        }
        let verdict = if matches!(answer.decision, Decision::Sat(_)) { "sat" } else { "unsat" };
        context.explain(|| format!("{}: {verdict} after {:.1?}", answer.by, start.elapsed()));
        Ok(answer)
    }
}

/// Runs `work` on a new pool of so many threads, or here if one is enough.
pub fn on_threads<T: Send>(threads: usize, context: &Context, work: impl FnOnce(&Context) -> T + Send) -> T {
    match (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten() {
        Some(pool) => pool.install(|| work(&Context { threads, ..context.clone() })),
        None => work(&Context { threads: 0, ..context.clone() }),
    }
}

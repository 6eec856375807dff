//! Runs the techniques: rewrites to a fixed point, races the deciders, and checks each model.

mod race;
mod rewriting;
mod simplify;
mod techniques;

pub use race::Answer;
pub use rewriting::Rewriting;
pub use simplify::simplify;
pub use techniques::{names, skipped};

use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Model};
use crate::technique::{Context, Decision};
use race::Goal;
use std::time::{Duration, Instant};

const FIRST_SLICE: Duration = Duration::from_micros(250);
const LONGEST_SLICE: Duration = Duration::from_secs(3600);

/// One satisfiability check, which can be put aside and taken up again on another thread.
pub struct Job {
    original: Formula,
    goal: Goal,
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
        Job { goal: Goal::new(formula.clone(), context), original: formula, slice: FIRST_SLICE, pending: None }
    }

    /// The smaller problem so far, with the steps that lead back from it.
    pub fn rewriting(&self) -> &Rewriting {
        &self.goal.rewriting
    }

    /// Finishes rewriting, or spends its allowance.
    pub fn prepare(&mut self, context: &Context) {
        self.goal.prepare(Duration::MAX, context);
    }

    /// Races until there is a checked answer, every decider has given up, or the budget or `limit` ends.
    pub fn run(&mut self, limit: Option<Duration>, context: &Context) -> Limited<Answer> {
        let start = Instant::now();
        let context = &context.with(context.budget.at_most(limit.unwrap_or(Duration::MAX)));
        let answer = loop {
            match self.pending.take().map_or_else(|| self.goal.run(self.slice, context), Ok) {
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

/// Runs `work` on a pool of so many threads, each of which calls `on_start` first, or here if one is enough.
pub fn on_threads<T: Send>(
    jobs: usize,
    on_start: fn(),
    context: &Context,
    work: impl FnOnce(&Context) -> T + Send,
) -> T {
    let pool = || rayon::ThreadPoolBuilder::new().num_threads(jobs).start_handler(move |_| on_start()).build().ok();
    match (jobs > 1).then(pool).flatten() {
        Some(pool) => pool.install(|| work(&Context { parallel: true, ..context.clone() })),
        None => work(context),
    }
}

//! One satisfiability check, in steps whose outcome depends on neither the thread nor the time that they run at.

use super::goal::Goal;
use super::list::{is_spoken_for, strengthened};
use super::on_threads;
use super::part::Part;
use super::rewriting::Rewriting;
use super::round::{Answer, doubled, round};
use super::tuning::*;
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode, Model, NodeKind};
use crate::techniques::{Branch, Context, Decision};
use crate::work::{self, UNIT, Work};
use std::time::Duration;

/// A check, which can be put aside and taken up again on another thread.
pub struct Job {
    input: Formula,
    goal: Goal,
    /// The searches on `input`. They run until the goal is rewritten. Some go on to the end, as all do on a large problem.
    on_input: Option<Part>,
    stage: Stage,
    slice: Work,
    /// An answer whose model has not been checked yet.
    pending: Option<Answer>,
    spent: Work,
    /// The value of `spent` at which it ends, if the effort of the check lasts so long.
    limit: Work,
    /// Whether threads that would be idle get work of their own. The answer may then depend on their number.
    fills_threads: bool,
    /// Whether it is a part of a larger computation, which books its work and does not take it up again.
    is_inner: bool,
}

/// What is still worked on.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// The goal, and the input beside it.
    Rewritten,
    /// The input alone, with all deciders. A reduction can raise degrees past a limit that the input stays within.
    Input,
    /// Nothing, since all have given up.
    Over,
}

/// The two sides of the race.
enum Side<'a> {
    Rewritten(&'a mut Goal),
    Input(&'a mut Part),
}

/// Decides a formula within the budget of the running task.
pub fn decide(formula: &Formula, context: &Context) -> Limited<Decision> {
    let context = Context { explain: None, pinned: Default::default(), ..context.clone() };
    Ok(Job::inner(formula.clone(), &context).run(None, &context)?.decision)
}

/// The truth of any formula in a model. A quantified one is decided with the values put in.
pub fn holds(formula: &Formula, model: &Model, context: &Context) -> Limited<bool> {
    match model.satisfies(formula, &context.budget) {
        Err(Stop::Incomplete) if formula.is_quantified() => {
            for part in model.put_into(formula, &context.budget)?.conjuncts() {
                // The negation of a universal part is open to the deciders that take no quantifiers.
                let is_universal = matches!(part.kind(), NodeKind::Bind(Mode::All, ..));
                let question = if is_universal { part.negated() } else { part };
                if matches!(decide(&question, context)?, Decision::Sat(_)) == is_universal {
                    return Ok(false);
                }
            }
            Ok(true)
        }
        known => known,
    }
}

impl Job {
    /// A job that may take the effort that the context has left.
    pub fn new(formula: Formula, context: &Context) -> Job {
        let planned = context.with(context.budget.renewed(context.effort.left()));
        Job { fills_threads: true, is_inner: false, ..Job::inner(formula, &planned) }
    }

    /// A job within the budget of the running task.
    pub fn inner(formula: Formula, context: &Context) -> Job {
        Job {
            goal: Goal::new(formula.clone(), 0, context),
            input: formula,
            on_input: None,
            stage: Stage::Rewritten,
            slice: FIRST_SLICE,
            pending: None,
            spent: 0,
            limit: Work::MAX,
            fills_threads: false,
            is_inner: true,
        }
    }

    /// The smaller problem so far, with the steps that lead back from it.
    pub fn rewriting(&self) -> &Rewriting {
        &self.goal.rewriting
    }

    /// Whether it has an answer, which may yet fail its check.
    pub fn has_answer(&self) -> bool {
        self.pending.is_some()
    }

    fn work_left(&self, context: &Context) -> Work {
        let own = if self.limit == Work::MAX { Work::MAX } else { self.limit.saturating_sub(self.spent) };
        own.min(if self.is_inner { context.budget.work_left() } else { context.effort.left() })
    }

    /// Runs a step as a task of its own. A round that is cut short by work may lose an answer, so only a limit that
    /// ends the job for good holds within a step. That of a caller who may come back holds between steps.
    fn metered<T>(&mut self, context: &Context, step: impl FnOnce(&mut Job, &Context) -> T) -> T {
        let context = context.with(context.budget.renewed(self.work_left(context)));
        let (result, cost) = work::task(work::spent(), || step(self, &context));
        work::add(cost);
        self.spent += cost;
        if !self.is_inner {
            context.book(cost);
        }
        result
    }

    fn may_go_on(&self, context: &Context) -> Limited<()> {
        match self.stage {
            Stage::Over => Err(Stop::Incomplete),
            _ if !self.is_inner && self.work_left(context) == 0 => Err(Stop::Exhausted),
            _ => context.budget.check(),
        }
    }

    /// A form of the input that is no worse for a solver, and the answer if a short race finds one. The race may go on
    /// to rewrite in ways that make the form larger. The outcome is the same on any threads.
    pub fn reduce(mut self, context: &Context) -> (Rewriting, Option<Answer>) {
        self.fills_threads = false;
        let for_solver = Context { keeps_size: true, ..context.clone() };
        self.metered(&for_solver, |job, context| job.goal.prepare(Work::MAX, context));
        let written = self.goal.rewriting.clone();
        if written.formula.as_const().is_none() {
            // A model that comes back through roots is seldom rational, and a short race has better ways to one.
            if written.steps.iter().any(|step| step.equation().is_some()) {
                self.goal = Goal::new(self.input.clone(), 0, context);
            }
            self.limit = self.spent + REDUCE_DECIDING;
            self.goal.reopen(REDUCE_DECIDING / REWRITING_SHARE);
        }
        (written, self.run(None, context).ok())
    }

    /// Rewrites until that is over, or until a search on the input has an answer.
    pub fn prepare(&mut self, context: &Context) {
        while self.stage == Stage::Rewritten
            && !self.goal.is_prepared()
            && self.pending.is_none()
            && self.may_go_on(context).is_ok()
        {
            self.metered(context, |job, context| job.rewrite(true, context));
        }
    }

    /// Races until there is a checked answer, every decider has given up, or the effort, the budget or `limit` ends.
    /// After `Interrupted` it can go on: just as it would have if work stopped it, but not if the clock did.
    pub fn run(&mut self, limit: Option<Duration>, context: &Context) -> Limited<Answer> {
        let context = &context.with(context.budget.at_most(limit.unwrap_or(Duration::MAX)));
        let turn = context.budget.work_left();
        loop {
            let check = |job: &mut Job, context: &Context| job.checked(&context.with(context.budget.with_work(turn)));
            if self.pending.is_some()
                && let Some(answer) = self.metered(context, check)
            {
                return Ok(answer);
            }
            self.may_go_on(context)?;
            self.metered(context, |job, context| job.advance(turn == Work::MAX, context));
        }
    }

    /// One round of the rewriting or of the race. It `may_last` if the caller has nothing else to do.
    fn advance(&mut self, may_last: bool, context: &Context) {
        if self.pending.is_some() {
            return;
        }
        if self.stage == Stage::Rewritten && !self.goal.is_prepared() {
            return self.rewrite(may_last, context);
        }
        let slice = self.slice;
        let threads = if self.fills_threads { context.threads } else { 1 };
        let has_goal = self.stage == Stage::Rewritten;
        if self.on_input.is_none() && slice >= SLICE_FOR_MORE && self.input != self.goal.rewriting.formula {
            self.on_input = Some(Part::on_input(&self.input, context).staying());
        }
        let mut sides: Vec<Side> = has_goal.then_some(Side::Rewritten(&mut self.goal)).into_iter().collect();
        sides.extend(self.on_input.as_mut().map(Side::Input));
        let run = |side: &mut Side, context: &Context| match side {
            Side::Rewritten(goal) => goal.run(slice, threads, context),
            Side::Input(part) => part.run(slice, if has_goal { 1 } else { threads }, context),
        };
        self.pending = round(&mut sides, context, |_| true, run).answers.pop();
        self.slice = doubled(slice);
        let goes_on = if has_goal { matches!(sides.first(), Some(Side::Rewritten(_))) } else { !sides.is_empty() };
        if !goes_on && self.pending.is_none() {
            self.fall_back(context);
        }
    }

    /// Goes on to the next stage, after this one has given up or its model could not be checked.
    fn fall_back(&mut self, context: &Context) {
        if self.stage == Stage::Rewritten && self.input != self.goal.rewriting.formula {
            self.stage = Stage::Input;
            self.on_input = Some(Part::new(&self.input, 0, context));
            self.slice = self.least_slice(&self.input);
        } else {
            self.stage = Stage::Over;
        }
    }

    /// The least slice in which a racer gets anywhere on the input, or on what it has become.
    fn least_slice(&self, formula: &Formula) -> Work {
        if self.input.size() > HUGE { SLICE_PER_ATOM * formula.atoms().count() as Work } else { FIRST_SLICE }
    }

    /// One round of the rewriting, with the searches on the input once it takes a while.
    fn rewrite(&mut self, may_last: bool, context: &Context) {
        let is_industrial =
            self.input.size() > INDUSTRIAL && !self.input.is_quantified() && is_spoken_for(&self.input, context);
        if is_industrial && self.fills_threads {
            self.stage = Stage::Input;
            self.on_input = Some(Part::resumed(&strengthened(&self.input, context), context));
            return;
        }
        if self.slice == FIRST_SLICE {
            self.slice = self.slice.max(self.least_slice(&self.input));
        }
        if may_last && self.fills_threads && context.threads > 1 && self.slice >= SLICE_FOR_INPUT {
            self.rewrite_beside_searches(context);
        } else if !self.goal.prepare(REWRITING_SLICES * self.slice, context) {
            if self.slice >= SLICE_FOR_INPUT {
                let part = self.on_input.get_or_insert_with(|| Part::on_input(&self.input, context));
                self.pending = part.run(self.slice, 1, context).ok();
            }
            self.slice = doubled(self.slice);
        }
        if self.goal.is_prepared() {
            let rewritten = &self.goal.rewriting.formula;
            if self.input == *rewritten {
                self.on_input = None;
            } else if self.input.size() <= LARGE {
                self.on_input = self.on_input.take().map(|part| part.staying());
            }
            self.slice = self.slice.min(SLICE_FOR_INPUT).max(self.least_slice(rewritten));
        }
    }

    /// Runs the rewriting and the searches without slices. The side that ends after less work wins. The other goes on
    /// until it is sure to have lost, and what it did is undone, since where it stopped is chance.
    ///
    /// The searches get threads of their own. On the pool, the rewriting could pick them up while it waits for a
    /// subtask, and would then wait for itself.
    fn rewrite_beside_searches(&mut self, context: &Context) {
        let mut part = self.on_input.take().unwrap_or_else(|| Part::on_input(&self.input, context));
        let before = self.goal.rewriting.clone();
        let start = work::spent();
        let rewriter = Branch::of(context, true);
        let searcher = Branch::of(context, true);
        let mut slice = self.slice;
        let search = |context: &Context| {
            let (answer, cost) = work::task(start, || {
                loop {
                    match part.run(slice, context.threads, context) {
                        Err(Stop::Interrupted) if context.budget.check().is_ok() => slice = doubled(slice),
                        result => return result.ok(),
                    }
                }
            });
            answer.map(|answer| (answer, cost)).inspect(|_| rewriter.context.budget.abandon_at(start + cost + 1))
        };
        let (found, rewriting_cost) = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .spawn_scoped(scope, || on_threads(context.threads - 1, &searcher.context, search));
            let (_, cost) = work::task(start, || self.goal.prepare(Work::MAX, &rewriter.context));
            searcher.context.budget.abandon_at(start + cost);
            (thread.ok().and_then(|thread| thread.join().ok()?), cost)
        });
        match found.filter(|(_, cost)| *cost < rewriting_cost) {
            Some((answer, cost)) => {
                searcher.join(context);
                work::add(cost);
                self.goal.rewriting = before;
                self.pending = Some(answer);
            }
            None => {
                rewriter.join(context);
                work::add(rewriting_cost);
                self.on_input = (self.input.size() > LARGE).then(|| Part::on_input(&self.input, context));
            }
        }
    }

    /// The pending answer, once its model has passed the check against the input.
    fn checked(&mut self, context: &Context) -> Option<Answer> {
        let answer = self.pending.take()?;
        // A sentence has nothing to put in, so deciding it again would only repeat the run.
        let is_sentence = self.input.is_quantified() && self.input.vars().is_empty();
        if let (Decision::Sat(model), false) = (&answer.decision, is_sentence) {
            match holds(&self.input, model, context) {
                Ok(true) => {}
                Err(Stop::Interrupted) => {
                    self.pending = Some(answer);
                    return None;
                }
                failure => {
                    if failure.is_ok() {
                        let by = answer.by;
                        context
                            .warn(&format!("a model from {by} failed its check and was dropped; please report this"));
                    }
                    self.fall_back(context);
                    return None;
                }
            }
        }
        let verdict = if matches!(answer.decision, Decision::Sat(_)) { "sat" } else { "unsat" };
        context.explain(|| format!("{}: {verdict} after {} units of work", answer.by, self.spent.div_ceil(UNIT)));
        Some(answer)
    }
}

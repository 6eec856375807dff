//! One satisfiability check. It advances in steps whose results depend on neither the thread nor the time at which they
//! run.

use super::component::Component;
use super::goal::Goal;
use super::rewriting::Rewriting;
use super::strategy::{is_left_to_linear, strengthened};
use super::subgoal::{Answer, Recursion, Subgoal};
use super::tuning::*;
use crate::budget::work::{self, UNIT, Work};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode, Model, NodeKind};
use crate::scheduler::{Branch, Context, Portfolio, Preemptible, Slices, Task, doubled, on_threads};
use crate::techniques::Decision;
use std::time::Duration;

/// The top of the recursion. The work on a formula that a technique has derived counts as that technique's.
const TOP: Recursion = Recursion {
    splits: 0,
    room: TERMS_IN_CASES,
    new_goal: |formula, recursion, context| Box::new(Goal::new(formula, recursion, context)),
    decider: |formula, context| decide(formula, &Context { recorder: Default::default(), ..context.clone() }),
};

/// A check, which can be put aside and resumed on another thread.
pub struct Job {
    input: Formula,
    goal: Goal,
    /// The searches on `input`. The strategy table says which they are, and for how long they run.
    on_input: Option<Component>,
    /// The goal with the rest of its rewriting, if that was cut short.
    further: Option<Subgoal>,
    phase: Phase,
    slice: Work,
    /// The slice with which the searches of this phase began.
    first_slice: Work,
    /// An answer whose model has not been checked yet.
    pending: Option<Answer>,
    /// An answer that a thread found only because it was ahead. Using it would make the output depend on timing, so it
    /// is used only when the time is up.
    in_reserve: Option<Answer>,
    spent: Work,
    /// The value of `spent` at which the job ends, if the effort of the check lasts so long.
    limit: Work,
    /// Whether threads that would be idle get work of their own. The answer may then depend on their number.
    fills_threads: bool,
    /// Whether it is a part of a larger computation, which books its work and does not resume it.
    is_inner: bool,
}

/// What is still worked on.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// The goal, and the input beside it.
    Rewritten,
    /// The input alone, with all searches. A reduction can raise degrees past a limit that the input stays within.
    Input,
    /// Nothing, since all tasks have given up.
    Over,
}

/// The tasks of a job. The goal is only borrowed, since its rewriting is read later. It comes first in each round,
/// and the first task of a round is never cut off.
enum JobTask<'a> {
    /// With the number of threads that it should keep busy, as is `Input`.
    Rewritten(&'a mut Goal, usize),
    Input(Box<Component>, usize),
    Further(Subgoal),
}

impl Task<Answer> for JobTask<'_> {
    fn is_nested(&self) -> bool {
        true
    }

    fn run(&mut self, context: &Context) -> Limited<Answer> {
        match self {
            JobTask::Rewritten(goal, threads) => goal.run(&Context { threads_to_fill: *threads, ..context.clone() }),
            JobTask::Further(goal) => {
                let slice = context.slice / FURTHER_REWRITING_PARTS;
                goal.run(&Context { slice, threads_to_fill: 1, ..context.clone() })
            }
            JobTask::Input(searches, threads) => {
                searches.run(&Context { threads_to_fill: *threads, ..context.clone() })
            }
        }
    }
}

/// Decides a formula within the budget of the running task.
pub fn decide(formula: &Formula, context: &Context) -> Limited<Decision> {
    let context = Context { explain: None, pinned: Default::default(), ..context.clone() };
    Ok(Job::inner(formula.clone(), &context).run(&context)?.decision)
}

/// The truth of any formula in a model. A quantified one is decided with the values put in.
pub fn holds(formula: &Formula, model: &Model, context: &Context) -> Limited<bool> {
    match model.satisfies(formula, &context.budget) {
        Err(Stop::Incomplete) if formula.is_quantified() => {
            for part in model.put_into(formula, &context.budget)?.conjuncts() {
                // The negation of a universal part is open to the searches that take no quantifiers.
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
            goal: Goal::new(formula.clone(), TOP, context),
            input: formula,
            on_input: None,
            further: None,
            phase: Phase::Rewritten,
            slice: FIRST_SLICE,
            first_slice: FIRST_SLICE,
            pending: None,
            in_reserve: None,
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

    /// Runs one step, and counts its work.
    ///
    /// The step is limited only by the work that the whole job has left. A caller that gives the job a short turn and
    /// resumes it later stops it between steps. So the course of the job does not depend on the length of those turns.
    fn metered<T>(&mut self, context: &Context, step: impl FnOnce(&mut Job, &Context) -> T) -> T {
        let mut context = context.with(context.budget.renewed(self.work_left(context)));
        // Only the check itself may resume the search of the check before it, or leave one for the next.
        context.carried.take_if(|_| self.is_inner);
        context.is_slice_capped = false;
        let growth = (self.spent / FIRST_GROWTH).checked_ilog(GROWTH_INTERVAL).map_or(0, |log| log + 1);
        context.growth = context.growth.max(growth);
        let (result, cost) = work::task(work::spent(), || step(self, &context));
        work::add(cost);
        self.spent += cost;
        if !self.is_inner {
            context.book(cost);
        }
        result
    }

    fn may_go_on(&self, context: &Context) -> Limited<()> {
        match self.phase {
            Phase::Over => Err(Stop::Incomplete),
            _ if !self.is_inner && self.work_left(context) == 0 => Err(Stop::Exhausted),
            _ => context.budget.check(),
        }
    }

    /// A form of the input that is no worse for a solver, and the answer if a short search finds one. That search may
    /// go on to rewrite in ways that make the form larger. The result is the same on any number of threads.
    pub fn reduce(mut self, context: &Context) -> (Rewriting, Option<Answer>) {
        self.fills_threads = false;
        let for_solver = Context { keeps_size: true, ..context.clone() };
        self.metered(&for_solver, |job, context| job.goal.rewrite(Work::MAX, context));
        let written = self.goal.rewriting.clone();
        if written.formula.as_const().is_none() {
            self.limit = self.spent + REDUCE_DECIDING;
            self.goal.reopen(REDUCE_DECIDING / REWRITING_SHARE);
        }
        (written, self.run(context).ok())
    }

    /// Rewrites until that is over, or until a search on the input has an answer.
    pub fn prepare(&mut self, context: &Context) {
        while self.is_rewriting() && self.pending.is_none() && self.may_go_on(context).is_ok() {
            self.metered(context, |job, context| job.rewrite(true, context));
        }
    }

    /// Runs until there is a checked answer, every task has given up, or the effort or the budget ends.
    ///
    /// After `Interrupted` it can be called again. If a limit of work stopped it, it then goes on just as it would have
    /// without the stop.
    pub fn run(&mut self, context: &Context) -> Limited<Answer> {
        let turn = context.budget.work_left();
        loop {
            let check = |job: &mut Job, context: &Context| {
                job.checked(&context.with(context.budget.with_work(turn).for_finishing()))
            };
            if self.pending.is_some()
                && let Some(answer) = self.metered(context, check)
            {
                return Ok(answer);
            }
            if self.in_reserve.is_some() && context.budget.remaining() == Some(Duration::ZERO) {
                self.pending = self.in_reserve.take();
                continue;
            }
            self.may_go_on(context)?;
            if self.pending.is_none() {
                self.metered(context, |job, context| job.advance(turn == Work::MAX, context));
            }
        }
    }

    fn is_rewriting(&self) -> bool {
        self.phase == Phase::Rewritten && !self.goal.is_rewritten()
    }

    /// One round of the rewriting or of the searches. It `may_last` if the caller has nothing else to do.
    fn advance(&mut self, may_last: bool, context: &Context) {
        if self.is_rewriting() {
            return self.rewrite(may_last, context);
        }
        if self.on_input.is_none() && self.slice >= SLICE_FOR_MORE && self.input != self.goal.rewriting.formula {
            self.on_input.insert(Component::on_input(&self.input, TOP, context)).end_rewriting();
        }
        let threads_to_fill = if self.fills_threads { context.threads } else { 1 };
        let goes_on = self.run_round(self.phase == Phase::Rewritten, &Context { threads_to_fill, ..context.clone() });
        if !goes_on && self.pending.is_none() {
            self.fall_back(context);
        }
    }

    /// Gives the searches on the input a round, beside the goal if `has_goal`. Returns whether the first of the two can
    /// go on.
    fn run_round(&mut self, has_goal: bool, context: &Context) -> bool {
        let had_input = self.on_input.is_some();
        let has_tasks_on_input = self.on_input.as_ref().is_some_and(Component::has_tasks);
        let input_threads = match (has_goal, has_tasks_on_input) {
            (false, _) => context.threads_to_fill,
            (true, true) => (context.threads_to_fill / INPUT_THREADS_SHARE).max(1),
            (true, false) => 0,
        };
        let cap = self.slice_cap();
        let context = &Context { is_slice_capped: self.slice >= cap, ..context.clone() };
        let slice = self.slice.min(cap);
        let goal = has_goal
            .then_some(JobTask::Rewritten(&mut self.goal, context.threads_to_fill.saturating_sub(input_threads)));
        let input = self.on_input.take().map(|searches| JobTask::Input(Box::new(searches), input_threads));
        let mut tasks =
            Portfolio::parallel(goal.into_iter().chain(input).chain(self.further.take().map(JobTask::Further)));
        self.pending = tasks.next_result(Slices::Each(slice), context).map(|(_, answer)| answer);
        self.slice = doubled(slice).min(cap);
        let mut is_goal_open = false;
        for task in tasks.extract(|_| true) {
            match task {
                JobTask::Rewritten(..) => is_goal_open = true,
                JobTask::Further(goal) => self.further = Some(goal),
                JobTask::Input(searches, _) => self.on_input = Some(*searches),
            }
        }
        let goes_on = if has_goal { is_goal_open } else { self.on_input.is_some() };
        if had_input && self.on_input.is_none() {
            // Searches that have given up are not started again.
            self.on_input = Some(Component::empty(&self.input, TOP));
        }
        goes_on
    }

    /// The slice at which doubling stops. The rewriting of the goal needs slices that double, and a job that fills no
    /// threads gains nothing from short rounds.
    fn slice_cap(&self) -> Work {
        if !self.fills_threads || self.is_rewriting() || self.goal.open_components() > MAX_CAPPED_COMPONENTS {
            return Work::MAX;
        }
        SLICE_CAP.max(self.first_slice)
    }

    /// Goes on to the next phase, after this one has given up or its model could not be checked.
    fn fall_back(&mut self, context: &Context) {
        if self.phase == Phase::Rewritten && self.input != self.goal.rewriting.formula {
            self.phase = Phase::Input;
            self.on_input = Some(Component::new(&self.input, TOP, context));
            self.first_slice = self.least_slice(&self.input);
            self.slice = self.first_slice;
        } else if self.further.is_some() {
            self.phase = Phase::Input;
            self.on_input = Some(Component::empty(&self.input, TOP));
        } else {
            self.phase = Phase::Over;
        }
    }

    /// The least slice in which a search gets anywhere on the input, or on the formula that it has become.
    fn least_slice(&self, formula: &Formula) -> Work {
        if self.input.size() > HUGE { SLICE_PER_ATOM * formula.atoms().count() as Work } else { FIRST_SLICE }
    }

    /// One round of the rewriting. Once that has taken a while, the searches on the input run too.
    fn rewrite(&mut self, may_last: bool, context: &Context) {
        let longest_rewritten = match (self.fills_threads, self.is_inner) {
            (true, _) => LONG_LINEAR_ATOMS,
            (false, true) => LONG_INNER_LINEAR_ATOMS,
            (false, false) => u64::MAX,
        };
        if self.input.size() > longest_rewritten
            && !self.input.is_quantified()
            && is_left_to_linear(&self.input, context)
        {
            self.phase = Phase::Input;
            self.on_input = Some(Component::long_linear(&strengthened(&self.input, context), TOP, context));
            return;
        }
        if self.slice == FIRST_SLICE {
            self.slice = self.slice.max(self.least_slice(&self.input));
        }
        if may_last && self.fills_threads && context.threads > 1 && self.slice >= SLICE_FOR_INPUT {
            self.rewrite_beside_searches(context);
        } else if !self.goal.rewrite(REWRITING_SLICES * self.slice, context) {
            if self.slice >= SLICE_FOR_INPUT && self.on_input.is_none() {
                self.on_input = Some(Component::on_input(&self.input, TOP, context));
            }
            self.run_round(false, &Context { threads_to_fill: 1, ..context.clone() });
        }
        if self.goal.is_rewritten() {
            let rewritten = &self.goal.rewriting.formula;
            if self.input == *rewritten {
                self.on_input = None;
            } else if self.input.size() <= LARGE {
                self.on_input.iter_mut().for_each(Component::end_rewriting);
            }
            self.first_slice = self.slice.min(SLICE_FOR_INPUT).max(self.least_slice(rewritten));
            self.slice = self.first_slice;
            let further = self.goal.continued(context).filter(|_| self.fills_threads);
            self.further = further.map(|goal| Box::new(Preemptible::new(Box::new(goal))) as Subgoal);
        }
    }

    /// Runs the whole rewriting on one thread, and the searches on the input on the others. The side that ends after
    /// less work wins. The other side goes on until it is sure to have lost. What it did is then undone, since where it
    /// stopped depends on timing.
    ///
    /// The searches get a pool of their own. On the common pool, the rewriting could pick them up while it waits for a
    /// subtask, and would then wait for itself.
    fn rewrite_beside_searches(&mut self, context: &Context) {
        let searches = self.on_input.take().unwrap_or_else(|| Component::on_input(&self.input, TOP, context));
        let mut portfolio = Portfolio::sequential([]);
        portfolio.push_with_slice(searches, self.slice);
        let before = self.goal.rewriting.clone();
        let start = work::spent();
        let rewriter = Branch::of(context, true);
        let searcher = Branch::of(context, true);
        let search = |context: &Context| {
            let context = Context { threads_to_fill: context.threads, ..context.clone() };
            let (found, cost) = work::task(start, || portfolio.run_to_result(Slices::Doubling, &context));
            let (_, answer) = found.ok()?;
            rewriter.context.budget.abandon_at(start + cost + 1);
            Some((answer, cost))
        };
        let (found, rewriting_cost) = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .spawn_scoped(scope, || on_threads(context.threads - 1, &searcher.context, search));
            let (_, cost) = work::task(start, || self.goal.rewrite(Work::MAX, &rewriter.context));
            searcher.context.budget.abandon_at(start + cost);
            (thread.ok().and_then(|thread| thread.join().ok()?), cost)
        });
        match found {
            Some((answer, cost)) if cost < rewriting_cost => {
                searcher.join(context);
                work::add(cost);
                self.goal.rewriting = before;
                self.pending = Some(answer);
            }
            late => {
                rewriter.join(context);
                work::add(rewriting_cost);
                self.in_reserve = late.map(|(answer, _)| answer);
                self.on_input = (self.input.size() > LARGE).then(|| Component::on_input(&self.input, TOP, context));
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
        let verdict = if answer.is_sat() { "sat" } else { "unsat" };
        context.explain(|| format!("{}: {verdict} after {} units of work", answer.by, self.spent.div_ceil(UNIT)));
        Some(answer)
    }
}

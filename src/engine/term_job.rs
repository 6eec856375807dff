//! One satisfiability check of a formula whose variables may be integers and values of functions.
//!
//! The passes and searches of a [`Job`] are valid only over the reals: scaling, for example, does not keep an integer
//! whole. So a job is never told of a sort. It gets the formula over the reals, which is weaker. Its `unsat` holds, and
//! its model counts only once the [`Theories`] accept it.
//!
//! Beside that job run the searches of [`INCREMENTAL`], which take the theories' lemmas while they run and keep what
//! they have learnt. The job's other methods cannot do that, so the job starts again with its lemmas. A linear formula
//! without quantifiers needs no job.

use super::call::call;
use super::job::Job;
use super::names::technique_of;
use super::strategy::{INCREMENTAL, is_left_to_linear};
use super::subgoal::Answer;
use super::tuning::{FIRST_TERM_SLICE, MAX_JOB_RESTARTS};
use crate::budget::work::Work;
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Model};
use crate::scheduler::{Context, Portfolio, Slices, Task};
use crate::search::Theories;
use crate::techniques::{Decision, IncrementalSearch};
use rustc_hash::FxHashSet;
use std::sync::Arc;

pub struct TermJob {
    formula: Formula,
    theories: Arc<Theories>,
    refiners: Portfolio<Refiner>,
    /// The incremental searches that have been started, by the names of their rows.
    started: Vec<&'static str>,
    /// Whether it is a part of a larger computation, which books its work.
    is_inner: bool,
}

/// A method, with the loop that gives it lemmas until the theories accept its model.
struct Refiner {
    decider: RefinedDecider,
    /// The formula of the check, with the lemmas that this method has needed.
    formula: Formula,
    theories: Arc<Theories>,
    /// An answer whose model the theories have yet to see.
    candidate: Option<Answer>,
    is_inner: bool,
}

enum RefinedDecider {
    /// With the number of times that it has been started again.
    Job(Box<Job>, usize),
    Incremental(&'static str, Box<dyn IncrementalSearch>),
}

fn new_job(formula: &Formula, is_inner: bool, context: &Context) -> Box<Job> {
    Box::new(if is_inner { Job::inner(formula.clone(), context) } else { Job::new(formula.clone(), context) })
}

/// Runs a step, and books its work unless a larger computation does that.
fn accounted<T>(is_inner: bool, context: &Context, step: impl FnOnce(&Context) -> Limited<T>) -> Limited<T> {
    if is_inner { step(context) } else { context.booked(step) }
}

impl Refiner {
    fn is_job(&self) -> bool {
        matches!(self.decider, RefinedDecider::Job(..))
    }

    fn require(&mut self, lemmas: &Formula, context: &Context) {
        self.formula = self.formula.and(lemmas);
        self.candidate = None;
        match &mut self.decider {
            RefinedDecider::Job(job, restarts) => {
                *job = new_job(&self.formula, self.is_inner, context);
                *restarts += 1;
            }
            RefinedDecider::Incremental(_, search) => search.add_lemmas(lemmas, &self.theories),
        }
    }

    fn search(&mut self, context: &Context) -> Limited<Answer> {
        match &mut self.decider {
            RefinedDecider::Job(_, restarts) if *restarts > MAX_JOB_RESTARTS => Err(Stop::Incomplete),
            RefinedDecider::Job(job, _) => job.run(context),
            RefinedDecider::Incremental(by, search) => {
                let result = accounted(self.is_inner, context, |own| call(by, own, |_| true, || search.run(own)));
                context.recorder.add_turn("search", Some(by), result.is_ok());
                result.map(|decision| Answer { decision, by })
            }
        }
    }

    /// The theories' lemmas against a model. A job has checked its model against the formula, and the model of an
    /// incremental search is checked here.
    fn lemmas(&self, model: &mut Model, context: &Context) -> Limited<Vec<Formula>> {
        let budget = &context.budget.for_finishing();
        let lemmas = self.theories.lemmas(&self.formula, model, budget)?;
        if lemmas.is_empty() && !self.is_job() && !model.satisfies(&self.formula, budget)? {
            context.warn("a model from an incremental search failed its check and was dropped; please report this");
            return Err(Stop::Incomplete);
        }
        Ok(lemmas)
    }
}

impl Task<Answer> for Refiner {
    fn run(&mut self, context: &Context) -> Limited<Answer> {
        loop {
            let mut answer = match self.candidate.take() {
                Some(answer) => answer,
                None => self.search(context)?,
            };
            let lemmas = match &mut answer.decision {
                Decision::Sat(model) => accounted(self.is_inner, context, |own| self.lemmas(model, own)),
                Decision::Unsat => Ok(vec![]),
            };
            match lemmas {
                Ok(lemmas) if lemmas.is_empty() => {
                    if !self.is_job() {
                        context.explain(|| format!("{}: {}", answer.by, if answer.is_sat() { "sat" } else { "unsat" }));
                    }
                    return Ok(answer);
                }
                Ok(lemmas) => {
                    if self.is_job() {
                        context.explain(|| format!("holes: that model is ruled out by {} lemma(s)", lemmas.len()));
                    }
                    self.require(&Formula::all(lemmas), context);
                }
                Err(stop) => {
                    self.candidate = Some(answer);
                    return Err(stop);
                }
            }
            context.budget.check()?;
        }
    }
}

impl TermJob {
    /// A check that may take the effort that the context has left. `formula` has the constraints of its defined
    /// variables.
    pub fn new(formula: Formula, theories: Arc<Theories>, context: &Context) -> TermJob {
        TermJob::started(formula, theories, false, context)
    }

    /// A check within the budget of the running task.
    pub fn inner(formula: Formula, theories: Arc<Theories>, context: &Context) -> TermJob {
        TermJob::started(formula, theories, true, context)
    }

    fn started(formula: Formula, theories: Arc<Theories>, is_inner: bool, context: &Context) -> TermJob {
        let expects_lemmas = theories.may_give_lemmas();
        let mut job = TermJob { formula, theories, refiners: Portfolio::sequential([]), started: vec![], is_inner };
        job.start_methods(expects_lemmas, context);
        job
    }

    fn refiner(&self, decider: RefinedDecider) -> Refiner {
        let (formula, theories) = (self.formula.clone(), self.theories.clone());
        Refiner { decider, formula, theories, candidate: None, is_inner: self.is_inner }
    }

    /// Starts the methods that suit the formula and are not running, and drops those that no longer suit it.
    fn start_methods(&mut self, expects_lemmas: bool, context: &Context) {
        let is_incremental = expects_lemmas && !self.formula.is_quantified();
        let needs_job = !is_incremental || !is_left_to_linear(&self.formula, context);
        self.refiners.extract(|refiner| if refiner.is_job() { !needs_job } else { !is_incremental });
        if needs_job && !self.refiners.tasks().any(Refiner::is_job) {
            let job = RefinedDecider::Job(new_job(&self.formula, self.is_inner, context), 0);
            self.refiners.push_with_slice(self.refiner(job), FIRST_TERM_SLICE);
        }
        for row in INCREMENTAL.iter().filter(|row| is_incremental && row.runs_on(&self.formula, context)) {
            if !self.started.contains(&row.name) {
                self.started.push(row.name);
                let search = (row.new)(&self.formula, &self.theories, context);
                let search = RefinedDecider::Incremental(technique_of(row.name), search);
                self.refiners.push_with_slice(self.refiner(search), FIRST_TERM_SLICE);
            }
        }
    }

    /// Goes on with a stronger formula, after the caller has rejected a model. The theories cover all its variables.
    pub fn strengthen(&mut self, formula: Formula, theories: Arc<Theories>, context: &Context) {
        let known: FxHashSet<Formula> = self.formula.conjuncts().into_iter().collect();
        let lemmas = Formula::all(formula.conjuncts().into_iter().filter(|part| !known.contains(part)));
        for refiner in self.refiners.tasks_mut() {
            refiner.theories = theories.clone();
            refiner.require(&lemmas, context);
        }
        (self.formula, self.theories) = (formula, theories);
        self.start_methods(true, context);
    }

    /// The job over the reals, if there is one.
    pub fn job_mut(&mut self) -> Option<&mut Job> {
        self.refiners.tasks_mut().find_map(|refiner| match &mut refiner.decider {
            RefinedDecider::Job(job, _) => Some(&mut **job),
            RefinedDecider::Incremental(..) => None,
        })
    }

    /// The formula as far as the job has rewritten it.
    pub fn rewritten(&self) -> &Formula {
        let of_job = self.refiners.tasks().find_map(|refiner| match &refiner.decider {
            RefinedDecider::Job(job, _) => Some(&job.rewriting().formula),
            RefinedDecider::Incremental(..) => None,
        });
        of_job.unwrap_or(&self.formula)
    }

    /// Runs until there is an answer, every method has given up, or the effort or the budget ends. A model satisfies
    /// the formula and the theories. After `Interrupted` or [`TermJob::strengthen`] it can be called again.
    pub fn run(&mut self, context: &Context) -> Limited<Answer> {
        loop {
            let is_alone = self.refiners.len() == 1;
            let slices = if is_alone { Slices::Each(Work::MAX) } else { Slices::Doubling };
            if let Some((refiner, answer)) = self.refiners.next_result(slices, context) {
                self.refiners.push_next(refiner, FIRST_TERM_SLICE);
                return Ok(answer);
            }
            if self.refiners.is_empty() {
                return Err(Stop::Incomplete);
            }
            if !self.is_inner && context.effort.left() == 0 {
                return Err(Stop::Exhausted);
            }
            context.budget.check()?;
        }
    }
}

/// A model of the formula and the theories, or `None` if there is none, within the budget of the running task.
pub fn find_model(formula: Formula, theories: &Arc<Theories>, context: &Context) -> Limited<Option<Model>> {
    let context = &Context { explain: None, thorough: false, ..context.clone() };
    Ok(match TermJob::inner(formula, theories.clone(), context).run(context)?.decision {
        Decision::Sat(model) => Some(model),
        Decision::Unsat => None,
    })
}

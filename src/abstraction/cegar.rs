//! The refinement loop. Each stage of the abstraction is one job of the engine, and the jobs take turns. When a job
//! finds a model that cannot be completed, it goes on with the lemmas that the model violates.

use super::assertions::{Abstraction, GroundProblem};
use super::completion::{Completion, complete};
use super::stages::Stage;
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited, Stop, unless_given_up};
use crate::engine::{Answer, TermJob};
use crate::formula::{Formula, Interpretation, Model, Symbol};
use crate::scheduler::{Context, Portfolio, Slices, Task, doubled};
use crate::techniques::Decision;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::sync::Arc;

/// The first slice of an attempt. It doubles with each turn.
const FIRST_SLICE: Work = work::units(1000);
/// The last slice of the search for a model without zero divisors, since a verdict is waiting for it.
const LAST_SLICE_FOR_DIVISORS: Work = 16 * FIRST_SLICE;
/// The slice that an attempt from the goal reaches before the stages with a whole prelude start.
const SLICE_BEFORE_PRELUDE: Work = 32 * FIRST_SLICE;
/// The work for expanding the functions that axioms define.
const EXPANDING: Work = work::units(300_000);
/// The most models of one stage that are ruled out by lemmas. Stages with instances share the work, and get fewer.
const MAX_REFINEMENTS: usize = 200;
const MAX_REFINEMENTS_WITH_AXIOMS: usize = 12;

/// How a problem was refuted. The search for a proof starts from it.
#[derive(Clone, Copy)]
pub struct Refuter {
    pub technique: &'static str,
    /// The stage whose parts and instances have no model, if the problem has an abstraction.
    pub stage: Option<Stage>,
}

impl From<&'static str> for Refuter {
    fn from(technique: &'static str) -> Refuter {
        Refuter { technique, stage: None }
    }
}

pub enum Conclusion {
    Unsat(Refuter),
    Sat(Box<Interpretation>, &'static str),
    /// Values for some of the symbols, which a solver may be able to complete.
    Proposal(Box<Interpretation>),
}

/// The job for one stage, with the formula that it decides.
pub struct Attempt {
    stage: Stage,
    pub problem: GroundProblem,
    pub job: TermJob,
    /// Whether the formula says all that the script does, so that its steps can be explained as those of the script.
    is_whole: bool,
    /// An answer whose model is yet to be completed.
    answer: Option<Answer>,
    refinements: usize,
    /// The slice of its last turn.
    slice: Work,
}

/// An attempt ends with its job's answer, or with `None` if that has given up.
impl Task<Option<Answer>> for Attempt {
    fn run(&mut self, context: &Context) -> Limited<Option<Answer>> {
        self.slice = context.slice;
        if self.answer.is_some() {
            return Ok(self.answer.take());
        }
        let inner = if self.is_whole { context.clone() } else { within(self.stage.words(), context) };
        match self.job.run(&inner) {
            Err(Stop::Interrupted) if self.stage == Stage::NonzeroDivisors && self.slice >= LAST_SLICE_FOR_DIVISORS => {
                Ok(None)
            }
            Err(Stop::TooLarge | Stop::Incomplete) => Ok(None),
            answer => answer.map(Some),
        }
    }
}

/// What became of an answer.
enum Refinement {
    Decided(Conclusion),
    /// The attempt has a new formula.
    Refined,
    Ended,
}

/// The state of the refinement loop for one check.
pub struct Cegar {
    pub abstraction: Abstraction,
    /// Whether the abstraction has been Skolemised. One with a log comes that way.
    is_open: bool,
    stages: VecDeque<Stage>,
    attempts: Portfolio<Attempt>,
    /// The formulas that have had an attempt, each with whether both `sat` and `unsat` counted in that attempt.
    tried: FxHashSet<(Formula, bool)>,
    proposal: Option<Interpretation>,
    has_proposed: bool,
    /// A model with a zero divisor, while there is a search for a better one.
    fallback: Option<Conclusion>,
    rewritten: Option<Formula>,
    /// After `Unsat`, the stage that has no model, with its parts and lemmas.
    pub(super) refuted: Option<(Stage, Vec<Formula>)>,
}

impl Cegar {
    pub fn new(abstraction: Abstraction, context: &Context) -> Cegar {
        let mut search = Cegar {
            stages: abstraction.stages().into(),
            is_open: !abstraction.has_foreign_terms || abstraction.log.is_some(),
            abstraction,
            attempts: Portfolio::sequential([]),
            tried: FxHashSet::default(),
            proposal: None,
            has_proposed: false,
            fallback: None,
            rewritten: None,
            refuted: None,
        };
        if !search.abstraction.has_foreign_terms {
            _ = search.admit(&context.with(Budget::unlimited()));
        }
        search
    }

    /// Makes a stage the next to start, unless it is no stage of this abstraction.
    pub(super) fn start_with(&mut self, stage: Stage) {
        if let Some(at) = self.stages.iter().position(|&own| own == stage) {
            self.stages.make_contiguous()[..=at].rotate_right(1);
        }
    }

    /// The attempt at the whole problem, if that is the only one.
    pub fn only_attempt(&mut self) -> Option<&mut Attempt> {
        self.attempts
            .tasks_mut()
            .next()
            .filter(|attempt| !self.abstraction.has_foreign_terms && attempt.stage == Stage::Ground)
    }

    /// The smallest form so far of the real part.
    pub fn rewritten(&self) -> Option<&Formula> {
        let attempt = self.attempts.tasks().find(|attempt| attempt.stage == Stage::Ground);
        attempt.map(|attempt| attempt.job.rewritten()).or(self.rewritten.as_ref())
    }

    pub fn problem(&mut self, stage: Stage, budget: &Budget) -> Limited<GroundProblem> {
        if !self.is_open {
            // If the definitions are too large to expand, they stay axioms.
            if self.abstraction.open(true, &budget.with_work(EXPANDING)).is_err() {
                budget.check()?;
                unless_given_up(self.abstraction.open(false, budget))?;
            }
            self.is_open = true;
        }
        let parts = self.abstraction.stage(stage, budget)?;
        self.abstraction.problem(parts, budget)
    }

    /// Whether the goal becomes nonlinear through the instances of a prelude, such as those of a guarded definition.
    pub fn has_nonlinear_lemma(&mut self, budget: &Budget) -> Limited<bool> {
        let lemma = self.abstraction.has_prelude_with_patterns().then(|| self.problem(Stage::LEMMA, budget));
        Ok(lemma.map(unless_given_up).transpose()?.flatten().is_some_and(|lemma| lemma.formula.degree() > 1))
    }

    /// With a prelude, a stage that takes in all axioms is costly to build. It waits until the attempts that start from
    /// the goal have ended or had as much work.
    fn must_wait(&self, stage: Stage) -> bool {
        let is_early = |attempt: &Attempt| attempt.stage.starts_from_goal() && attempt.slice < SLICE_BEFORE_PRELUDE;
        let is_costly = self.abstraction.has_prelude() && !stage.starts_from_goal();
        is_costly && self.attempts.tasks().next().is_some() && self.attempts.tasks().all(is_early)
    }

    /// Starts an attempt at the next stage that has a new formula.
    fn admit(&mut self, context: &Context) -> Limited<()> {
        while let Some(&stage) = self.stages.front() {
            if self.must_wait(stage) {
                break;
            }
            let problem = unless_given_up(self.problem(stage, &context.budget))?;
            let is_selection = stage.is_fragment() && !stage.starts_from_goal();
            let ground = is_selection.then(|| self.abstraction.stage(Stage::Ground, &context.budget)).transpose()?;
            self.stages.pop_front();
            let Some(problem) = problem else { continue };
            let GroundProblem { parts, formula, theories, .. } = &problem;
            // A fragment that leaves out nothing is left to a stage whose models count.
            let is_all = ground.is_some_and(|ground| parts.starts_with(&ground));
            let is_covered = self.tried.contains(&(formula.clone(), true));
            if !is_all && !is_covered && self.tried.insert((formula.clone(), stage.is_weaker() && !stage.is_fragment()))
            {
                let job = TermJob::new(formula.clone(), theories.clone(), context);
                let is_whole =
                    self.abstraction.is_complete && !self.abstraction.has_foreign_terms && stage == Stage::Ground;
                let attempt =
                    Attempt { stage, problem, job, is_whole, answer: None, refinements: 0, slice: FIRST_SLICE };
                self.attempts.push_with_slice(attempt, FIRST_SLICE);
                break;
            }
        }
        Ok(())
    }

    /// Works until there is a conclusion or the budget ends. After a proposal it may be called again.
    pub fn run(&mut self, may_propose: bool, context: &Context) -> Limited<Conclusion> {
        loop {
            if let Some(proposal) = self.proposal.take_if(|_| may_propose) {
                return Ok(Conclusion::Proposal(proposal.into()));
            }
            context.budget.check()?;
            // Each round starts one more attempt.
            if self.attempts.is_between_rounds() {
                context.booked(|context| self.admit(context))?;
            }
            if self.attempts.is_empty() {
                return self.fallback.take().ok_or(Stop::Incomplete);
            }
            let is_alone = self.attempts.len() == 1 && self.stages.is_empty() && self.fallback.is_none();
            let slices = if is_alone { Slices::Each(Work::MAX) } else { Slices::Doubling };
            if let Some((attempt, answer)) = self.attempts.next_result(slices, context)
                && let Some(conclusion) = self.take_in(attempt, answer, context)
            {
                return Ok(conclusion);
            }
            if context.effort.left() == 0 {
                return Err(Stop::Exhausted);
            }
        }
    }

    /// The model that was kept back for the sake of one without zero divisors.
    pub fn fallback(&mut self) -> Option<Conclusion> {
        self.fallback.take()
    }

    /// Returns the conclusion, unless it is the first model and has a zero divisor. That model is kept back, and the
    /// search for a model without zero divisors starts.
    fn settle(&mut self, conclusion: Conclusion) -> Option<Conclusion> {
        let Conclusion::Sat(interpretation, _) = &conclusion else { return Some(conclusion) };
        let at_zero = interpretation.tables.get(&Symbol::zero_divisor());
        if self.fallback.is_some() || at_zero.is_none_or(|table| table.rows.all().is_empty()) {
            return Some(conclusion);
        }
        self.fallback = Some(conclusion);
        self.stages = [Stage::NonzeroDivisors].into();
        self.attempts = Portfolio::sequential([]);
        self.proposal = None;
        self.has_proposed = true;
        None
    }

    /// Takes in the answer of an attempt. A model is completed, or else the attempt goes on with lemmas against it.
    fn take_in(&mut self, mut attempt: Attempt, answer: Option<Answer>, context: &Context) -> Option<Conclusion> {
        if attempt.stage == Stage::Ground {
            self.rewritten = Some(attempt.job.rewritten().clone());
        }
        let answer = answer?;
        let model = match &answer.decision {
            Decision::Unsat if attempt.stage.is_weaker() => {
                self.refuted = Some((attempt.stage, attempt.problem.parts));
                return Some(Conclusion::Unsat(Refuter { technique: answer.by, stage: Some(attempt.stage) }));
            }
            Decision::Sat(model) if !attempt.stage.is_fragment() => model,
            _ => return None,
        };
        let slice = attempt.slice;
        let refinement = context.booked(|context| {
            let finishing = context.with(context.budget.with_work(slice).for_finishing());
            self.refine(&mut attempt, model, answer.by, &finishing)
        });
        match refinement {
            Ok(Refinement::Decided(conclusion)) => {
                if !attempt.is_whole {
                    context
                        .explain(|| "holes: that model extends to every symbol, and all assertions hold in it".into());
                }
                return self.settle(conclusion);
            }
            Ok(Refinement::Refined) => self.attempts.push_with_slice(attempt, slice),
            Err(Stop::Interrupted | Stop::Exhausted) => {
                self.attempts.push_with_slice(Attempt { answer: Some(answer), ..attempt }, doubled(slice));
            }
            Ok(Refinement::Ended) | Err(Stop::TooLarge | Stop::Incomplete) => {}
        }
        None
    }

    fn refine(
        &mut self,
        attempt: &mut Attempt,
        model: &Model,
        by: &'static str,
        context: &Context,
    ) -> Limited<Refinement> {
        let mut lemmas = match complete(&mut self.abstraction, &attempt.problem, model, context)? {
            Completion::Model(interpretation) => {
                return Ok(Refinement::Decided(Conclusion::Sat(interpretation, by)));
            }
            Completion::Lemmas(lemmas) => lemmas,
        };
        if !self.has_proposed {
            self.proposal = self.abstraction.proposal(&attempt.problem.vars, model, context)?;
            self.has_proposed = true;
        }
        lemmas.retain(|lemma| lemma.as_const() != Some(true) && !attempt.problem.parts.contains(lemma));
        let has_instances = self.abstraction.instances.keys().any(|(_, values)| !values.is_empty());
        let most = if has_instances { MAX_REFINEMENTS_WITH_AXIOMS } else { MAX_REFINEMENTS };
        if lemmas.is_empty() || attempt.refinements >= most {
            context.explain(|| "holes: that model does not extend to the whole script".into());
            return Ok(Refinement::Ended);
        }
        context.explain(|| format!("holes: that model is ruled out by {} lemma(s)", lemmas.len()));
        attempt.problem = self.abstraction.problem([&attempt.problem.parts[..], &lemmas].concat(), &context.budget)?;
        attempt.job.strengthen(attempt.problem.formula.clone(), attempt.problem.theories.clone(), context);
        attempt.refinements += 1;
        Ok(Refinement::Refined)
    }
}

/// The context for a part of the problem, whose steps must not read as those of the whole.
pub fn within(part: String, context: &Context) -> Context {
    let mut inner = context.clone();
    if let Some(explain) = inner.explain.take() {
        inner.explain = Some(Arc::new(move |line| explain(&format!("in {part}, {line}"))));
    }
    inner
}

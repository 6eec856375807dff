//! Gives the stages of a picture their turns, and refines each by the lemmas that its models violate.

use super::complete::{Completion, complete};
use super::congruence::spread;
use super::evaluate::known;
use super::picture::Picture;
use super::plan::{STAGES, Stage};
use crate::algebra::Var;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Job;
use crate::formula::{Formula, Model};
use crate::smtlib::{Interpretation, Symbol};
use crate::techniques::{Context, Decision};
use crate::work::{self, Work};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::sync::Arc;

/// The units of work in an attempt's first turn. Each turn is twice as long as the one before.
const FIRST_TURN: u64 = 1000;
/// The longest turn of the search for a model without zero divisors, since a verdict is waiting for it.
const LAST_TURN_FOR_DIVISORS: u64 = 16 * FIRST_TURN;
/// The work for expanding the functions that axioms define.
const EXPANDING: Work = work::units(300_000);
/// The most models of one stage that are ruled out by lemmas. Stages with instances share the work, and get fewer.
const MAX_REFINEMENTS: usize = 200;
const MAX_REFINEMENTS_WITH_AXIOMS: usize = 12;

pub enum Outcome {
    /// With the technique that showed it.
    Unsat(&'static str),
    Sat(Box<Interpretation>, &'static str),
    /// Values for some of the symbols, which a solver may be able to complete.
    Proposal(Box<Interpretation>),
}

pub struct Attempt {
    stage: Stage,
    pub parts: Vec<Formula>,
    pub formula: Formula,
    pub vars: Vec<Var>,
    pub job: Job,
    /// A model of the formula whose completion is under way, and who found it.
    model: Option<(Model, &'static str)>,
    refinements: usize,
    turn: u64,
}

/// What became of a turn.
enum Progress {
    Decided(Outcome),
    /// The attempt has a new formula.
    Refined,
    Ended,
}

pub struct Search {
    pub picture: Picture,
    is_open: bool,
    stages: VecDeque<Stage>,
    attempts: VecDeque<Attempt>,
    /// The formulas that have had an attempt, and whether both of its verdicts counted.
    tried: FxHashSet<(Formula, bool)>,
    /// How many attempts have yet to have their turn in this round. Each round starts one more.
    left_in_round: usize,
    proposal: Option<Interpretation>,
    has_proposed: bool,
    /// A model with a zero divisor, while there is a search for a better one.
    fallback: Option<Outcome>,
    rewritten: Option<Formula>,
}

impl Search {
    pub fn new(picture: Picture, context: &Context) -> Search {
        let mut search = Search {
            stages: if picture.has_holes { STAGES.into() } else { [Stage::Ground].into() },
            is_open: !picture.has_holes,
            picture,
            attempts: VecDeque::new(),
            tried: FxHashSet::default(),
            left_in_round: 0,
            proposal: None,
            has_proposed: false,
            fallback: None,
            rewritten: None,
        };
        if search.is_open {
            _ = search.admit(&context.with(Budget::unlimited()));
        }
        search
    }

    /// The attempt at the whole problem, if that is the only one.
    pub fn only_attempt(&mut self) -> Option<&mut Attempt> {
        self.attempts.front_mut().filter(|attempt| !self.picture.has_holes && attempt.stage == Stage::Ground)
    }

    /// The smallest form so far of the real part.
    pub fn rewritten(&self) -> Option<&Formula> {
        let attempt = self.attempts.front().filter(|attempt| !self.picture.has_holes && attempt.stage == Stage::Ground);
        attempt.map(|attempt| &attempt.job.rewriting().formula).or(self.rewritten.as_ref())
    }

    /// The parts of a stage, their formula and its ground variables.
    pub fn problem(&mut self, stage: Stage, budget: &Budget) -> Limited<(Vec<Formula>, Formula, Vec<Var>)> {
        if !self.is_open {
            // If the definitions are too large to expand, they stay axioms.
            if self.picture.open(true, &budget.with_work(EXPANDING)).is_err() {
                budget.check()?;
                known(self.picture.open(false, budget))?;
            }
            self.is_open = true;
        }
        let parts = self.picture.stage(stage, budget)?;
        let (formula, vars) = self.picture.formula(&parts, budget)?;
        Ok((parts, formula, vars))
    }

    /// Starts an attempt at the next stage that has a new formula.
    fn admit(&mut self, context: &Context) -> Limited<()> {
        while let Some(&stage) = self.stages.front() {
            let problem = known(self.problem(stage, &context.budget))?;
            let ground = self.picture.stage(Stage::Ground, &context.budget)?;
            self.stages.pop_front();
            let Some((parts, formula, vars)) = problem else { continue };
            // A fragment that leaves out nothing is left to a stage whose models count.
            let is_all = stage.is_fragment() && parts.starts_with(&ground);
            let is_covered = self.tried.contains(&(formula.clone(), true));
            if !is_all && !is_covered && self.tried.insert((formula.clone(), stage.is_weaker() && !stage.is_fragment()))
            {
                let job = Job::new(formula.clone(), context);
                let attempt =
                    Attempt { stage, parts, formula, vars, job, model: None, refinements: 0, turn: FIRST_TURN };
                self.attempts.push_back(attempt);
                break;
            }
        }
        Ok(())
    }

    /// Works until there is an outcome or the budget ends. After a proposal it may be called again.
    pub fn run(&mut self, may_propose: bool, context: &Context) -> Limited<Outcome> {
        loop {
            if let Some(proposal) = self.proposal.take_if(|_| may_propose) {
                return Ok(Outcome::Proposal(proposal.into()));
            }
            context.budget.check()?;
            if self.left_in_round == 0 {
                booked(context, |context| self.admit(context))?;
                self.left_in_round = self.attempts.len();
            }
            let Some(mut attempt) = self.attempts.pop_front() else {
                return self.fallback.take().ok_or(Stop::Incomplete);
            };
            self.left_in_round -= 1;
            let is_alone = self.attempts.is_empty() && self.stages.is_empty() && self.fallback.is_none();
            let turn =
                if is_alone { context.clone() } else { context.with(turn_budget(&context.budget, attempt.turn)) };
            match self.turn(&mut attempt, &turn) {
                Ok(Progress::Decided(outcome)) => {
                    if let Some(outcome) = self.settle(outcome) {
                        return Ok(outcome);
                    }
                }
                Ok(Progress::Refined) => self.attempts.push_back(attempt),
                Ok(Progress::Ended) | Err(Stop::TooLarge | Stop::Incomplete) => {}
                Err(Stop::Interrupted) if context.budget.check().is_ok() => {
                    attempt.turn = attempt.turn.saturating_mul(2);
                    if attempt.stage != Stage::NonzeroDivisors || attempt.turn <= LAST_TURN_FOR_DIVISORS {
                        self.attempts.push_back(attempt);
                    }
                }
                Err(stop) => {
                    self.attempts.push_front(attempt);
                    self.left_in_round += 1;
                    return Err(stop);
                }
            }
        }
    }

    /// The model that was kept back for the sake of one without zero divisors.
    pub fn fallback(&mut self) -> Option<Outcome> {
        self.fallback.take()
    }

    /// The outcome, unless it is the first model and has a zero divisor.
    fn settle(&mut self, outcome: Outcome) -> Option<Outcome> {
        let Outcome::Sat(interpretation, _) = &outcome else { return Some(outcome) };
        let at_zero = interpretation.tables.get(&Symbol::zero_divisor());
        if self.fallback.is_some() || at_zero.is_none_or(|table| table.rows.all().is_empty()) {
            return Some(outcome);
        }
        self.fallback = Some(outcome);
        self.stages = [Stage::NonzeroDivisors].into();
        self.attempts.clear();
        self.left_in_round = 0;
        self.proposal = None;
        self.has_proposed = true;
        None
    }

    fn turn(&mut self, attempt: &mut Attempt, context: &Context) -> Limited<Progress> {
        let is_whole = self.picture.is_complete && !self.picture.has_holes && attempt.stage == Stage::Ground;
        let (model, by) = match attempt.model.take() {
            Some(found) => found,
            None => {
                let inner = if is_whole { context.clone() } else { within(attempt.stage.words(), context) };
                let answer = attempt.job.run(None, &inner);
                if attempt.stage == Stage::Ground {
                    self.rewritten = Some(attempt.job.rewriting().formula.clone());
                }
                let answer = answer?;
                match answer.decision {
                    Decision::Unsat if attempt.stage.is_weaker() => {
                        return Ok(Progress::Decided(Outcome::Unsat(answer.by)));
                    }
                    Decision::Sat(model) if !attempt.stage.is_fragment() => (model, answer.by),
                    _ => return Ok(Progress::Ended),
                }
            }
        };
        let progress = booked(context, |context| self.refine(attempt, &model, by, context));
        if progress.is_err() {
            attempt.model = Some((model, by));
        }
        if !is_whole && matches!(progress, Ok(Progress::Decided(_))) {
            context.explain(|| "holes: that model extends to every symbol, and all assertions hold in it".into());
        }
        progress
    }

    fn refine(
        &mut self,
        attempt: &mut Attempt,
        model: &Model,
        by: &'static str,
        context: &Context,
    ) -> Limited<Progress> {
        let spread =
            known(spread(&self.picture.helpers, &attempt.formula, &attempt.vars, model.clone(), &context.budget))?;
        let model = spread.as_ref().unwrap_or(model);
        let mut lemmas = match complete(&mut self.picture, &attempt.parts, &attempt.vars, model, context)? {
            Completion::Model(interpretation) => return Ok(Progress::Decided(Outcome::Sat(interpretation.into(), by))),
            Completion::Lemmas(lemmas) => lemmas,
        };
        if !self.has_proposed {
            self.proposal = self.picture.proposal(&attempt.vars, model, context)?;
            self.has_proposed = true;
        }
        lemmas.retain(|lemma| lemma.as_const() != Some(true) && !attempt.parts.contains(lemma));
        let most = if self.picture.instances.is_empty() { MAX_REFINEMENTS } else { MAX_REFINEMENTS_WITH_AXIOMS };
        if lemmas.is_empty() || attempt.refinements >= most {
            context.explain(|| "holes: that model does not extend to the whole script".into());
            return Ok(Progress::Ended);
        }
        context.explain(|| format!("holes: that model is ruled out by {} lemma(s)", lemmas.len()));
        let parts = [&attempt.parts[..], &lemmas].concat();
        (attempt.formula, attempt.vars) = self.picture.formula(&parts, &context.budget)?;
        attempt.parts = parts;
        attempt.job = Job::new(attempt.formula.clone(), context);
        attempt.refinements += 1;
        Ok(Progress::Refined)
    }
}

fn turn_budget(budget: &Budget, units: u64) -> Budget {
    budget.with_work(crate::work::units(units))
}

/// Runs a step within the effort that the check has left, and books its work. A job does both by itself.
fn booked<T>(context: &Context, step: impl FnOnce(&Context) -> Limited<T>) -> Limited<T> {
    let start = work::spent();
    let result = step(&context.with(context.budget.with_work(context.effort.left())));
    context.book(work::spent() - start);
    result.map_err(|stop| if stop == Stop::Interrupted && context.effort.left() == 0 { Stop::Exhausted } else { stop })
}

/// The context for a part of the problem, whose steps must not read as those of the whole.
pub fn within(part: String, context: &Context) -> Context {
    let mut inner = context.clone();
    if let Some(explain) = inner.explain.take() {
        inner.explain = Some(Arc::new(move |line| explain(&format!("in {part}, {line}"))));
    }
    inner
}

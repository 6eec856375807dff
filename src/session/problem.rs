//! What one check asks. It runs without the script, and on any thread.

use super::objectives::{Incumbent, Optimisation};
use super::values::{CHECKING, confirmed};
use super::witness::Witness;
use crate::Size;
use crate::abstraction::{Abstraction, Cegar, Completion, Conclusion, Stage, complete};
use crate::algebra::Var;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{self, Job};
use crate::formula::{Formula, Model, ReconstructionStep};
use crate::smtlib::{Assumption, Definition, Gap, Interpretation, Role, Script, Sexp, Written};
use crate::techniques::{Context, Decision};

pub const SECOND_SOLVER: &str = "solver on the reduced problem";
const OPTIMISER: &str = "optimiser";

pub enum Found {
    /// With the technique that showed it.
    Unsat(&'static str),
    Sat(Witness, &'static str),
    /// The values of a picture with holes, which a solver may be able to complete.
    Proposal(Witness),
}

impl From<Conclusion> for Found {
    fn from(outcome: Conclusion) -> Found {
        match outcome {
            Conclusion::Unsat(by) => Found::Unsat(by),
            Conclusion::Sat(interpretation, by) => Found::Sat(Witness::whole(*interpretation), by),
            Conclusion::Proposal(interpretation) => Found::Proposal(Witness::partial(*interpretation)),
        }
    }
}

pub struct Problem {
    task: Task,
    before: Size,
    gap: Option<String>,
}

enum Task {
    /// Polynomials and nothing else, with their formula.
    Plain(Box<Job>, Formula),
    Holes(Box<Cegar>),
    Optima(Box<Optimisation>),
}

/// A formula for a second solver, with the way from its models to those of the script.
pub struct Reduction {
    pub formula: Formula,
    /// Whether it has a model if the script has one. Only then does its `unsat` count.
    pub keeps_models: bool,
    /// Whether it differs enough from the script to be worth a second solver.
    pub is_new: bool,
    steps: Vec<ReconstructionStep>,
    /// The formula before the steps.
    original: Formula,
    /// With helpers: the picture, and the parts and variables that the formula stands for.
    picture: Option<(Box<Abstraction>, Vec<Formula>, Vec<Var>)>,
}

/// The assertions and assumptions of a check, as far as they could be read.
pub(super) struct Assertions {
    pub formulas: Vec<Formula>,
    /// The widest gap in them, and the words for it.
    pub gap: Gap,
    pub words: Option<String>,
}

impl Assertions {
    pub fn of(script: &mut Script, assumptions: &[Assumption], without: &[usize], context: &Context) -> Assertions {
        let mut assumed = vec![];
        let mut gaps: Vec<(Gap, Sexp)> = vec![];
        for (term, formula) in assumptions {
            match formula.is_none().then(|| script.reading(*term, &context.budget)) {
                None => assumed.extend(formula.clone()),
                Some(Ok(Some(reading))) => {
                    let place = term.descendants().find(|inner| inner.index() == reading.place);
                    gaps.push((reading.gap, place.unwrap_or(*term)));
                    assumed.push(reading.formula);
                }
                Some(_) => gaps.push((Gap::Unread, *term)),
            }
        }
        let mut is_left_out = vec![false; if without.is_empty() { 0 } else { script.entries.len() }];
        without.iter().for_each(|&at| is_left_out.get_mut(at).into_iter().for_each(|flag| *flag = true));
        let mut formulas = vec![];
        for (_, entry) in script.entries.iter().enumerate().filter(|(at, _)| is_left_out.get(*at) != Some(&true)) {
            formulas.extend(entry.picture().cloned());
            gaps.extend(matches!(entry.role, Role::Assertion(None)).then(|| entry.gap()));
        }
        formulas.extend((!assumed.is_empty()).then(|| Formula::all(assumed)));
        // Of equal gaps the last is nearest to the goal.
        let widest = gaps.into_iter().max_by_key(|(gap, _)| *gap);
        let words = widest.and_then(|(gap, term)| gap.describe(term));
        Assertions { formulas, gap: widest.map_or(Gap::None, |(gap, _)| gap), words }
    }
}

impl Problem {
    /// `without` has the indices of entries that are left out.
    pub fn new(script: &mut Script, assumptions: &[Assumption], without: &[usize], context: &Context) -> Problem {
        let Assertions { formulas, gap, words } = Assertions::of(script, assumptions, without, context);
        words.iter().for_each(|words| context.explain(|| format!("not understood in full: {words}")));
        let helpers = &script.env.helpers;
        let formula = Formula::all(formulas.iter().cloned());
        let closure = if helpers.is_empty() { vec![] } else { helpers.closure(formula.vars()) };
        let is_plain = |&var: &Var| helpers.definition(var).is_none() && !helpers.is_hole(var);
        let before;
        let task = if gap != Gap::Unread && closure.iter().all(is_plain) {
            before = Size::of(&formula);
            Task::Plain(Box::new(Job::new(formula.clone(), context)), formula)
        } else {
            let mut search = Cegar::new(Abstraction::new(helpers, &closure, &formulas, gap != Gap::Unread), context);
            before = Size::of(search.only_attempt().map_or(&formula, |attempt| &attempt.formula));
            Task::Holes(Box::new(search))
        };
        Problem { task, before, gap: words }
    }

    pub fn optimising(optimisation: Optimisation) -> Problem {
        Problem { before: Size::of(&optimisation.formula), task: Task::Optima(Box::new(optimisation)), gap: None }
    }

    /// Where the best model so far will be.
    pub fn incumbent(&self) -> Incumbent {
        if let Task::Optima(optimisation) = &self.task { optimisation.incumbent.clone() } else { Incumbent::default() }
    }

    pub fn before(&self) -> Size {
        self.before
    }

    pub fn after(&self) -> Size {
        match &self.task {
            Task::Plain(job, formula) if job.rewriting().formula == *formula => self.before,
            Task::Plain(job, _) => Size::of(&job.rewriting().formula),
            Task::Holes(search) => search.rewritten().map_or(self.before, Size::of),
            Task::Optima(_) => self.before,
        }
    }

    /// Whether the query has a nonlinear product, a quotient or a transcendental term outside its axioms. A function
    /// that an axiom defines counts as its body, so Dafny's `(Mul x y)` is nonlinear and `(Mul 2 y)` is not.
    pub fn is_nonlinear(&mut self, budget: &Budget) -> Limited<bool> {
        match &mut self.task {
            Task::Plain(_, formula) => Ok(formula.degree() > 1),
            Task::Optima(optimisation) => Ok(!optimisation.is_linear()),
            Task::Holes(search) => {
                // The formula includes the constraints of quotients and roots, in which those are products.
                let (_, formula, vars) = match search.problem(Stage::Ground, budget) {
                    Err(Stop::TooLarge) => return Ok(true),
                    problem => problem?,
                };
                let is_transcendental = |&var: &Var| {
                    let definition = search.abstraction.helpers.definition(var);
                    matches!(definition, Some(Definition::Apply(symbol, _)) if symbol.is_transcendental())
                };
                Ok(formula.degree() > 1 || vars.iter().any(is_transcendental))
            }
        }
    }

    /// A short look on the calling thread. After `Interrupted` it may be repeated.
    pub fn glance(&mut self, context: &Context) -> Limited<Found> {
        match &mut self.task {
            Task::Plain(..) => self.run(false, context),
            Task::Optima(_) => Err(Stop::Interrupted),
            Task::Holes(search) => match search.run(false, context) {
                Err(Stop::Exhausted) => search.fallback().map(Found::from).ok_or(Stop::Exhausted),
                outcome => outcome.map(Found::from),
            },
        }
    }

    /// Rewrites the problem. One with holes is handed over as it is, since several forms of it await their turns.
    pub fn prepare(&mut self, context: &Context) -> Option<Reduction> {
        let rewritten = |job: &mut Job, original: &Formula| {
            job.prepare(context);
            let rewriting = job.rewriting();
            let formula = rewriting.formula.clone();
            let steps = rewriting.steps.clone();
            let is_new = formula != *original;
            Reduction { formula, keeps_models: true, is_new, steps, original: original.clone(), picture: None }
        };
        let reduction = match &mut self.task {
            Task::Plain(job, formula) => rewritten(job, formula),
            Task::Optima(_) => return None,
            Task::Holes(search) => match search.only_attempt() {
                Some(attempt) => {
                    let reduction = rewritten(&mut attempt.job, &attempt.formula);
                    let (parts, vars) = (attempt.parts.clone(), attempt.vars.clone());
                    Reduction { picture: Some((Box::new(search.abstraction.clone()), parts, vars)), ..reduction }
                }
                None => {
                    let (parts, formula, vars) = search.problem(Stage::Instances(0), &context.budget).ok()?;
                    // A solver keeps its complete method for products to scripts that have nothing else.
                    let is_new = formula.degree() > 1;
                    let picture = Some((Box::new(search.abstraction.clone()), parts, vars));
                    Reduction { original: formula.clone(), formula, keeps_models: true, is_new, steps: vec![], picture }
                }
            },
        };
        reduction.formula.as_const().is_none().then_some(reduction)
    }

    /// Whether a search has found an answer while the problem was rewritten.
    pub fn has_answer(&mut self) -> bool {
        match &mut self.task {
            Task::Plain(job, _) => job.has_answer(),
            Task::Holes(search) => search.only_attempt().is_some_and(|attempt| attempt.job.has_answer()),
            Task::Optima(_) => false,
        }
    }

    /// Runs all deciders. After a proposal it may be called again.
    pub fn run(&mut self, may_propose: bool, context: &Context) -> Limited<Found> {
        match &mut self.task {
            Task::Plain(job, _) => job.run(context).map(|answer| match answer.decision {
                Decision::Sat(model) => Found::Sat(Witness::whole(Interpretation::of(model)), answer.by),
                Decision::Unsat => Found::Unsat(answer.by),
            }),
            Task::Optima(optimisation) => {
                Ok(optimisation.run(context)?.map_or(Found::Unsat(OPTIMISER), |best| Found::Sat(best, OPTIMISER)))
            }
            Task::Holes(search) => {
                let outcome = search.run(may_propose, context);
                outcome.or_else(|stop: Stop| search.fallback().ok_or(stop)).map(Found::from)
            }
        }
    }

    /// The term that is furthest from real arithmetic, with its line.
    pub fn gap(&self) -> Option<String> {
        self.gap.clone()
    }
}

impl Reduction {
    /// A sufficient condition for the same original, if a technique has one. Rewriting can hide what that needs.
    pub fn sufficient(&self, context: &Context) -> Option<Reduction> {
        let formula = engine::sufficient(&self.original, context).filter(|formula| formula.as_const().is_none())?;
        let original = self.original.clone();
        Some(Reduction {
            formula,
            keeps_models: false,
            is_new: true,
            steps: vec![],
            original,
            picture: self.picture.clone(),
        })
    }

    pub fn write(&self, context: &Context) -> Limited<Written> {
        Written::of(&self.formula, &context.symbols, &context.budget)
    }

    /// Maps a model of the formula back, and checks it.
    pub fn found(&self, mut model: Model, context: &Context) -> Option<Found> {
        let context = &context.with(context.budget.at_most(CHECKING));
        // The original may be too hard to check in time, and a sufficient condition never is.
        if !self.keeps_models {
            model = confirmed(model, &self.formula, context)?.restricted_to(&self.original);
        }
        model.rebuild(&self.steps, &context.budget).ok()?;
        let model = confirmed(model, &self.original, context)?;
        let Some((picture, parts, vars)) = &self.picture else {
            return Some(Found::Sat(Witness::whole(Interpretation::of(model)), SECOND_SOLVER));
        };
        let mut picture = picture.clone();
        let outcome = match complete(&mut picture, parts, vars, &model, context).ok()? {
            Completion::Model(interpretation) => Conclusion::Sat(interpretation.into(), SECOND_SOLVER),
            Completion::Lemmas(_) => Conclusion::Proposal(picture.proposal(vars, &model, context).ok()??.into()),
        };
        Some(outcome.into())
    }
}

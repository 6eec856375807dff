//! What one check asks. It runs without the script, and on any thread.

mod assertions;
mod objectives;
mod optimum;
mod script_model;
mod solver_values;

pub use assertions::Assertions;
pub use objectives::{Incumbent, Optimisation};
pub use optimum::Reached;
pub use script_model::{ScriptModel, asked_terms};
pub use solver_values::{CHECKING, confirmed, read_model};

use crate::Size;
use crate::abstraction::{Abstraction, Cegar, Completion, Conclusion, Stage, complete};
use crate::algebra::Var;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{self, Job};
use crate::formula::{Definition, Formula, Interpretation, Model, ReconstructionStep};
use crate::smtlib::{Assumption, Gap, Script, Written};
use crate::techniques::{Context, Decision};

pub const SECOND_SOLVER: &str = "solver on the reduced problem";
const OPTIMISER: &str = "optimiser";

pub enum Found {
    /// With the technique that showed it.
    Unsat(&'static str),
    Sat(ScriptModel, &'static str),
    /// The values of a picture with holes, which a solver may be able to complete.
    Proposal(ScriptModel),
}

impl From<Conclusion> for Found {
    fn from(outcome: Conclusion) -> Found {
        match outcome {
            Conclusion::Unsat(by) => Found::Unsat(by),
            Conclusion::Sat(interpretation, by) => Found::Sat(ScriptModel::whole(*interpretation), by),
            Conclusion::Proposal(interpretation) => Found::Proposal(ScriptModel::partial(*interpretation)),
        }
    }
}

pub struct Problem {
    method: Method,
    before: Size,
    gap: Option<String>,
}

enum Method {
    /// Polynomials and nothing else, with their formula.
    Plain(Box<Job>, Formula),
    Abstracted(Box<Cegar>),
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
    abstraction: Option<(Box<Abstraction>, Vec<Formula>, Vec<Var>)>,
}

impl Problem {
    /// `without` has the indices of entries that are left out.
    pub fn new(script: &mut Script, assumptions: &[Assumption], without: &[usize], context: &Context) -> Problem {
        let Assertions { formulas, gap, words } = Assertions::of(script, assumptions, without, context);
        words.iter().for_each(|words| context.explain(|| format!("not understood in full: {words}")));
        let store = &script.env.store;
        let formula = Formula::all(formulas.iter().cloned());
        let closure = if store.is_empty() { vec![] } else { store.closure(formula.vars()) };
        let is_plain = |&var: &Var| store.definition(var).is_none() && !store.is_hole(var);
        let before;
        let method = if gap != Gap::Unread && closure.iter().all(is_plain) {
            before = Size::of(&formula);
            Method::Plain(Box::new(Job::new(formula.clone(), context)), formula)
        } else {
            let mut search = Cegar::new(Abstraction::new(store, &closure, &formulas, gap != Gap::Unread), context);
            before = Size::of(search.only_attempt().map_or(&formula, |attempt| &attempt.formula));
            Method::Abstracted(Box::new(search))
        };
        Problem { method, before, gap: words }
    }

    pub fn optimising(optimisation: Optimisation) -> Problem {
        Problem { before: Size::of(&optimisation.formula), method: Method::Optima(Box::new(optimisation)), gap: None }
    }

    /// Where the best model so far will be.
    pub fn incumbent(&self) -> Incumbent {
        if let Method::Optima(optimisation) = &self.method {
            optimisation.incumbent.clone()
        } else {
            Incumbent::default()
        }
    }

    pub fn before(&self) -> Size {
        self.before
    }

    pub fn after(&self) -> Size {
        match &self.method {
            Method::Plain(job, formula) if job.rewriting().formula == *formula => self.before,
            Method::Plain(job, _) => Size::of(&job.rewriting().formula),
            Method::Abstracted(search) => search.rewritten().map_or(self.before, Size::of),
            Method::Optima(_) => self.before,
        }
    }

    /// Whether the query has a nonlinear product, a quotient or a transcendental term outside its axioms. A function
    /// that an axiom defines counts as its body, so Dafny's `(Mul x y)` is nonlinear and `(Mul 2 y)` is not.
    pub fn is_nonlinear(&mut self, budget: &Budget) -> Limited<bool> {
        match &mut self.method {
            Method::Plain(_, formula) => Ok(formula.degree() > 1),
            Method::Optima(optimisation) => Ok(!optimisation.is_linear()),
            Method::Abstracted(search) => {
                // The formula includes the constraints of quotients and roots, in which those are products.
                let (_, formula, vars) = match search.problem(Stage::Ground, budget) {
                    Err(Stop::TooLarge) => return Ok(true),
                    problem => problem?,
                };
                let is_transcendental = |&var: &Var| {
                    let definition = search.abstraction.store.definition(var);
                    matches!(definition, Some(Definition::Apply(symbol, _)) if symbol.is_transcendental())
                };
                Ok(formula.degree() > 1 || vars.iter().any(is_transcendental))
            }
        }
    }

    /// A short look on the calling thread. After `Interrupted` it may be repeated.
    pub fn glance(&mut self, context: &Context) -> Limited<Found> {
        match &mut self.method {
            Method::Plain(..) => self.run(false, context),
            Method::Optima(_) => Err(Stop::Interrupted),
            Method::Abstracted(search) => match search.run(false, context) {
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
            Reduction { formula, keeps_models: true, is_new, steps, original: original.clone(), abstraction: None }
        };
        let reduction = match &mut self.method {
            Method::Plain(job, formula) => rewritten(job, formula),
            Method::Optima(_) => return None,
            Method::Abstracted(search) => match search.only_attempt() {
                Some(attempt) => {
                    let reduction = rewritten(&mut attempt.job, &attempt.formula);
                    let (parts, vars) = (attempt.parts.clone(), attempt.vars.clone());
                    Reduction { abstraction: Some((Box::new(search.abstraction.clone()), parts, vars)), ..reduction }
                }
                None => {
                    let (parts, formula, vars) = search.problem(Stage::Instances(0), &context.budget).ok()?;
                    // A solver keeps its complete method for products to scripts that have nothing else.
                    let is_new = formula.degree() > 1;
                    let abstraction = Some((Box::new(search.abstraction.clone()), parts, vars));
                    Reduction {
                        original: formula.clone(),
                        formula,
                        keeps_models: true,
                        is_new,
                        steps: vec![],
                        abstraction,
                    }
                }
            },
        };
        reduction.formula.as_const().is_none().then_some(reduction)
    }

    /// Whether a search has found an answer while the problem was rewritten.
    pub fn has_answer(&mut self) -> bool {
        match &mut self.method {
            Method::Plain(job, _) => job.has_answer(),
            Method::Abstracted(search) => search.only_attempt().is_some_and(|attempt| attempt.job.has_answer()),
            Method::Optima(_) => false,
        }
    }

    /// Runs all deciders. After a proposal it may be called again.
    pub fn run(&mut self, may_propose: bool, context: &Context) -> Limited<Found> {
        match &mut self.method {
            Method::Plain(job, _) => job.run(context).map(|answer| match answer.decision {
                Decision::Sat(model) => Found::Sat(ScriptModel::whole(Interpretation::of(model)), answer.by),
                Decision::Unsat => Found::Unsat(answer.by),
            }),
            Method::Optima(optimisation) => {
                Ok(optimisation.run(context)?.map_or(Found::Unsat(OPTIMISER), |best| Found::Sat(best, OPTIMISER)))
            }
            Method::Abstracted(search) => {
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
            abstraction: self.abstraction.clone(),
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
        let Some((abstraction, parts, vars)) = &self.abstraction else {
            return Some(Found::Sat(ScriptModel::whole(Interpretation::of(model)), SECOND_SOLVER));
        };
        let mut abstraction = abstraction.clone();
        let outcome = match complete(&mut abstraction, parts, vars, &model, context).ok()? {
            Completion::Model(interpretation) => Conclusion::Sat(interpretation.into(), SECOND_SOLVER),
            Completion::Lemmas(_) => Conclusion::Proposal(abstraction.proposal(vars, &model, context).ok()??.into()),
        };
        Some(outcome.into())
    }
}

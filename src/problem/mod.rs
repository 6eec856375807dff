//! The problem of one check. It owns all that it needs, so it can be solved on any thread without the script.

mod assertions;
mod bisection;
mod cores;
mod incumbent;
mod numerical;
mod objectives;
mod optimum;
mod reduction;
mod script_model;
mod solver_model;
mod solver_values;
mod turns;

pub use assertions::Assertions;
pub use cores::outside_core;
pub use incumbent::Incumbent;
pub use objectives::{Optimisation, ParetoFront};
pub use optimum::Reached;
pub use reduction::{Reduction, SECOND_SOLVER};
pub use script_model::{ScriptModel, asked_terms};
pub use solver_model::ModelCheck;
#[cfg(any(test, fuzzing))]
pub use solver_values::confirmed;
pub use solver_values::{CHECKING, read_model};

use crate::Size;
use crate::abstraction::{Abstraction, Cegar, Conclusion, GroundProblem, Refuter, Stage};
use crate::algebra::Var;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Job;
use crate::formula::{Formula, Interpretation, TermStore};
use crate::smtlib::{Assumption, Gap, Script};
use crate::techniques::{Context, Decision};
use numerical::Numerical;
use turns::Turns;

const OPTIMISER: &str = "optimiser";

pub enum Found {
    Unsat(Refuter),
    /// The string names the technique that gave the verdict.
    Sat(ScriptModel, &'static str),
    /// A model of the abstraction that is not known to extend to the abstracted terms. A solver may be able to complete
    /// it.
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
    /// The numerical searches, if the problem has any, with their turns beside the method.
    turns: Option<Box<Turns>>,
    before: Size,
    gap: Option<String>,
}

enum Method {
    /// A problem without defined variables or abstracted terms: the job that decides it, and its formula.
    Plain(Box<Job>, Formula),
    Abstracted(Box<Cegar>),
    Optima(Box<Optimisation>),
}

impl Problem {
    /// The problem of the script's assertions and the assumptions. `without` has the indices of entries that are left
    /// out.
    pub fn new(script: &mut Script, assumptions: &[Assumption], without: &[usize], context: &Context) -> Problem {
        let Assertions { formulas, gap, words } = Assertions::of(script, assumptions, without, context);
        words.iter().for_each(|words| context.explain(|| format!("not understood in full: {words}")));
        Problem { gap: words, ..Problem::of(&script.env.store, &formulas, gap != Gap::Unread, context) }
    }

    /// The problem of these formulas, of which the last is taken for the goal. Unless `is_complete`, an assertion is
    /// missing, and so the problem is never `sat`.
    pub fn of(store: &TermStore, formulas: &[Formula], is_complete: bool, context: &Context) -> Problem {
        let formula = Formula::all(formulas.iter().cloned());
        let closure = if store.is_empty() { vec![] } else { store.closure(formula.vars()) };
        let is_plain = |&var: &Var| store.definition(var).is_none() && !store.is_abstracted(var);
        let before;
        let method = if is_complete && closure.iter().all(is_plain) {
            before = Size::of(&formula);
            Method::Plain(Box::new(Job::new(formula.clone(), context)), formula.clone())
        } else {
            let mut search = Cegar::new(Abstraction::new(store, &closure, formulas, is_complete), context);
            before = Size::of(search.only_attempt().map_or(&formula, |attempt| &attempt.problem.formula));
            Method::Abstracted(Box::new(search))
        };
        let is_transcendental = closure.iter().any(|&var| store.is_transcendental(var));
        let is_real = !closure.iter().any(|&var| store.is_abstracted(var));
        let turns = (context.uses("enclosures") && (is_transcendental || is_real && numerical::is_system(&formula)))
            .then(|| {
                let abstraction = Abstraction::new(store, &closure, formulas, is_complete);
                Box::new(Turns::new(Numerical::new(abstraction, is_transcendental)))
            });
        Problem { method, turns, before, gap: None }
    }

    pub fn optimising(optimisation: Optimisation) -> Problem {
        Problem {
            before: Size::of(optimisation.formula()),
            method: Method::Optima(Box::new(optimisation)),
            turns: None,
            gap: None,
        }
    }

    /// The shared place in which an optimisation keeps its best model so far.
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
                let GroundProblem { formula, vars, .. } = match search.problem(Stage::Ground, budget) {
                    Err(Stop::TooLarge) => return Ok(true),
                    problem => problem?,
                };
                let is_transcendental = vars.iter().any(|&var| search.abstraction.store.is_transcendental(var));
                Ok(formula.degree() > 1 || is_transcendental || search.has_nonlinear_lemma(budget)?)
            }
        }
    }

    /// A short attempt on the calling thread, before any solver starts. After `Interrupted` it may be repeated.
    pub fn run_briefly(&mut self, context: &Context) -> Limited<Found> {
        match self.method {
            Method::Optima(_) => Err(Stop::Interrupted),
            _ => match self.search(false, context) {
                Err(Stop::Exhausted) => self.fallback().ok_or(Stop::Exhausted),
                found => found,
            },
        }
    }

    /// Rewrites the problem for a second solver. An abstraction that is still to be refined in several attempts is
    /// passed on without rewriting. `None` if there is no formula to pass on, or the formula is `true` or `false`.
    pub fn prepare(&mut self, context: &Context) -> Option<Reduction> {
        let reduction = match &mut self.method {
            Method::Plain(job, formula) => Reduction::rewritten(job, formula, context),
            Method::Optima(_) => return None,
            Method::Abstracted(search) => match search.only_attempt() {
                Some(attempt) => {
                    let problem = attempt.problem.clone();
                    let reduction = Reduction::rewritten(attempt.job.job_mut()?, &problem.formula, context);
                    reduction.of_abstraction(&search.abstraction, problem)
                }
                None => {
                    let problem = search.problem(search.abstraction.stage_for_solver(), &context.budget).ok()?;
                    // A solver uses its complete method for nonlinear arithmetic only on a script without other
                    // theories, so a nonlinear abstraction is worth a second solver even as it is.
                    let is_new = problem.formula.degree() > 1;
                    Reduction::as_it_is(problem.formula.clone(), is_new).of_abstraction(&search.abstraction, problem)
                }
            },
        };
        reduction.formula.as_const().is_none().then_some(reduction)
    }

    /// Whether a search has found an answer while the problem was rewritten.
    pub fn has_answer(&mut self) -> bool {
        match &mut self.method {
            Method::Plain(job, _) => job.has_answer(),
            Method::Abstracted(search) => {
                search.only_attempt().and_then(|own| own.job.job_mut()).is_some_and(|job| job.has_answer())
            }
            Method::Optima(_) => false,
        }
    }

    /// Runs the whole strategy. After a proposal it may be called again.
    pub fn run(&mut self, may_propose: bool, context: &Context) -> Limited<Found> {
        self.search(may_propose, context).or_else(|stop| self.fallback().ok_or(stop))
    }

    fn search(&mut self, may_propose: bool, context: &Context) -> Limited<Found> {
        let mut exact = |context: &Context| match &mut self.method {
            Method::Plain(job, _) => job.run(context).map(|answer| match answer.decision {
                Decision::Sat(model) => Found::Sat(ScriptModel::whole(Interpretation::of(model)), answer.by),
                Decision::Unsat => Found::Unsat(answer.by.into()),
            }),
            Method::Optima(optimisation) => Ok(optimisation
                .run(context)?
                .map_or(Found::Unsat(OPTIMISER.into()), |best| Found::Sat(best, OPTIMISER))),
            Method::Abstracted(search) => search.run(may_propose, context).map(Found::from),
        };
        match &mut self.turns {
            Some(turns) => turns.run(&mut exact, context),
            None => exact(context),
        }
    }

    /// A model that was kept back while a better one was sought.
    fn fallback(&mut self) -> Option<Found> {
        let exact = if let Method::Abstracted(search) = &mut self.method { search.fallback() } else { None };
        exact.map(Found::from).or_else(|| self.turns.as_mut()?.fallback())
    }

    /// The term that is furthest from real arithmetic, with its line.
    pub fn gap(&self) -> Option<String> {
        self.gap.clone()
    }
}

//! The reduced problem that is given to a second solver, and the way back from that solver's models.

use super::Found;
use super::script_model::ScriptModel;
use super::solver_values::{CHECKING, confirmed};
use crate::abstraction::{Abstraction, Completion, Conclusion, GroundProblem, complete};
use crate::budget::Limited;
use crate::engine::{self, Job};
use crate::formula::{Formula, Interpretation, Model, ReconstructionStep};
use crate::smtlib::Written;
use crate::techniques::Context;

pub const SECOND_SOLVER: &str = "solver on the reduced problem";

/// A formula for a second solver, with the way from its models to those of the script.
pub struct Reduction {
    pub formula: Formula,
    /// Whether the formula has a model whenever the script has one. Only then does `unsat` for the formula carry over
    /// to the script.
    pub keeps_models: bool,
    /// Whether it differs enough from the script to be worth a second solver.
    pub is_new: bool,
    steps: Vec<ReconstructionStep>,
    /// The formula before the steps.
    original: Formula,
    /// For a problem with defined variables: the abstraction, and the problem that the formula stands for.
    abstraction: Option<(Box<Abstraction>, GroundProblem)>,
}

impl Reduction {
    /// The formula itself, without any rewriting.
    pub(super) fn as_it_is(formula: Formula, is_new: bool) -> Reduction {
        Reduction { original: formula.clone(), formula, keeps_models: true, is_new, steps: vec![], abstraction: None }
    }

    /// Runs the rewriting of a job whose formula is `original`, and takes the result.
    pub(super) fn rewritten(job: &mut Job, original: &Formula, context: &Context) -> Reduction {
        job.prepare(context);
        let rewriting = job.rewriting();
        let (formula, steps) = (rewriting.formula.clone(), rewriting.steps.clone());
        let is_new = formula != *original;
        Reduction { formula, keeps_models: true, is_new, steps, original: original.clone(), abstraction: None }
    }

    /// Records that the original formula stands for this problem of an abstraction.
    pub(super) fn of_abstraction(self, abstraction: &Abstraction, problem: GroundProblem) -> Reduction {
        Reduction { abstraction: Some((Box::new(abstraction.clone()), problem)), ..self }
    }

    /// A formula whose models give models of the original, if a technique finds one. It is derived from the original,
    /// since rewriting can hide the structure that the technique needs.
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
        // A model of a sufficient condition is checked against that condition first, since the check against the
        // original may not finish in time.
        if !self.keeps_models {
            model = confirmed(model, &self.formula, context)?.restricted_to(&self.original);
        }
        model.rebuild(&self.steps, &context.budget).ok()?;
        let mut model = confirmed(model, &self.original, context)?;
        let Some((abstraction, problem)) = &self.abstraction else {
            return Some(Found::Sat(ScriptModel::whole(Interpretation::of(model)), SECOND_SOLVER));
        };
        let mut abstraction = abstraction.clone();
        // The solver knew nothing of integers and functions, but a model nearby may do.
        problem.theories.lemmas(&problem.formula, &mut model, &context.budget).ok()?;
        let outcome = match complete(&mut abstraction, problem, &model, context).ok()? {
            Completion::Model(interpretation) => Conclusion::Sat(interpretation, SECOND_SOLVER),
            Completion::Lemmas(_) => {
                Conclusion::Proposal(abstraction.proposal(&problem.vars, &model, context).ok()??.into())
            }
        };
        Some(outcome.into())
    }
}

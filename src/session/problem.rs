//! What one check asks. It runs without the script, and on any thread.

use super::values::{CHECKING, confirmed};
use super::witness::Witness;
use crate::Size;
use crate::algebra::Var;
use crate::budget::{Limited, Stop};
use crate::engine::Job;
use crate::formula::{Formula, Model, Step};
use crate::smtlib::{Assumption, Role, Script, Written};
use crate::techniques::{Context, Decision};

pub enum Found {
    /// With the technique that showed it.
    Unsat(&'static str),
    Sat(Witness, &'static str),
    /// The values of a picture with holes, which a solver may be able to complete.
    Proposal(Witness),
}

pub struct Problem {
    picture: Picture,
    job: Job,
    before: Size,
    has_proposed: bool,
}

#[derive(Clone)]
struct Picture {
    formula: Formula,
    helpers: Vec<Var>,
    is_whole: bool,
}

/// A formula that has a model if the script has one, for a second solver.
pub struct Reduction {
    pub formula: Formula,
    /// Whether it differs enough from the script to be worth a second solver.
    pub is_new: bool,
    steps: Vec<Step>,
    picture: Picture,
}

impl Picture {
    fn found(&self, model: Model, by: &'static str) -> Found {
        let witness = Witness::new(model, self.helpers.clone());
        if self.is_whole { Found::Sat(witness, by) } else { Found::Proposal(witness) }
    }
}

/// The conjunction of what is understood, and whether that is all.
pub(super) fn understood(script: &Script, assumptions: &[Assumption], without: &[usize]) -> (Formula, bool) {
    let entries = script.entries.iter().enumerate().filter(|(at, _)| !without.contains(at));
    let assertions = entries.filter_map(|(_, entry)| if let Role::Assertion(f) = &entry.role { Some(f) } else { None });
    let parts: Vec<&Option<Formula>> = assertions.chain(assumptions.iter().map(|assumption| &assumption.1)).collect();
    (Formula::all(parts.iter().copied().flatten().cloned()), parts.iter().all(|part| part.is_some()))
}

impl Problem {
    /// `without` has the indices of entries that are left out.
    pub fn new(script: &mut Script, assumptions: &[Assumption], without: &[usize], context: &Context) -> Problem {
        let (formula, is_whole) = understood(script, assumptions, without);
        let helpers = script.env.helpers.behind(|| formula.vars());
        let constrained = script.env.helpers.constrained(&formula).ok();
        let is_whole = is_whole && constrained.is_some();
        let formula = constrained.unwrap_or(formula);
        Problem {
            job: Job::new(formula.clone(), context),
            before: Size::of(&formula),
            picture: Picture { formula, helpers, is_whole },
            has_proposed: false,
        }
    }

    pub fn before(&self) -> Size {
        self.before
    }

    pub fn after(&self) -> Size {
        Size::of(&self.job.rewriting().formula)
    }

    /// A short look on the calling thread. After `Interrupted` it may be repeated.
    pub fn glance(&mut self, context: &Context) -> Limited<Found> {
        self.run(false, context)
    }

    /// Rewrites the problem.
    pub fn prepare(&mut self, context: &Context) -> Option<Reduction> {
        self.job.prepare(context);
        let rewriting = self.job.rewriting();
        rewriting.formula.as_const().is_none().then(|| Reduction {
            formula: rewriting.formula.clone(),
            is_new: rewriting.formula != self.picture.formula,
            steps: rewriting.steps.clone(),
            picture: self.picture.clone(),
        })
    }

    /// Runs all deciders. After a proposal it may be called again.
    pub fn run(&mut self, may_propose: bool, context: &Context) -> Limited<Found> {
        if self.has_proposed {
            return Err(Stop::Incomplete);
        }
        let answer = self.job.run(None, context)?;
        let Decision::Sat(model) = answer.decision else { return Ok(Found::Unsat(answer.by)) };
        let found = self.picture.found(model, answer.by);
        self.has_proposed = matches!(found, Found::Proposal(_));
        if self.has_proposed && !may_propose { Err(Stop::Incomplete) } else { Ok(found) }
    }

    /// What was not understood.
    pub fn gap(&self) -> Option<String> {
        (!self.picture.is_whole).then(|| "an assertion is not understood".into())
    }
}

impl Reduction {
    pub fn write(&self, context: &Context) -> Limited<Written> {
        Written::of(&self.formula, &context.symbols, &context.budget)
    }

    /// Maps a model of the formula back, and checks it.
    pub fn found(&self, mut model: Model, context: &Context) -> Option<Found> {
        let context = &context.with(context.budget.at_most(CHECKING));
        model.rebuild(&self.steps, &context.budget).ok()?;
        let model = confirmed(model, &self.picture.formula, context)?;
        Some(self.picture.found(model, "solver on the reduced problem"))
    }
}

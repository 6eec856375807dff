//! The portfolio for one conjunction. It brings the system into several forms, and runs the suitable methods on each.

use super::cases::Cases;
use super::differences::Simplicial;
use super::hierarchy::{Hierarchy, Restart};
use super::membership::Membership;
use super::proof::Refutation;
use super::system::System;
use super::triangular::Triangular;
use crate::budget::{Limited, Stop};
use crate::formula::Signs;
use crate::scheduler::{Portfolio, Slices};
use crate::techniques::{Context, Task};

/// The name under which the search for a readable proof leaves out [`Form::Cleared`]. That form may solve `s² = a·b`
/// for `a`, where a reader expects the square root `s` to be eliminated.
pub const CLEARING: &str = "clearing";

/// A form of the system that is yet to be made.
enum Form {
    /// Linear equations are eliminated.
    Plain,
    /// Variables that stand for quotients are eliminated, and denominators are cleared.
    Cleared,
    /// Variables that stand for square roots are eliminated by squaring.
    Rational,
    Homogeneous,
    /// The polynomials of linear inequalities are made the coordinates.
    Shifted,
}

/// One task of the prover.
enum ProverStage {
    /// Brings a system into a form. The number counts the identities that have added equations to the system.
    Make(Form, System, usize),
    /// Looks for a refutation of one form.
    Run(Box<dyn Task<Refutation>>),
}

/// Looks for a refutation of one conjunction, in all of its forms at once.
pub struct Prover(Portfolio<ProverStage>);

/// The result of a stage.
enum StageResult {
    Refuted(Refutation),
    Continued(Vec<ProverStage>),
}

/// Brings a system into a form. Returns its refutation if that makes it inconsistent, and otherwise the tasks to run on
/// the new form.
fn made(form: &Form, from: &System, depth: usize, context: &Context) -> Limited<StageResult> {
    let budget = &context.budget;
    let system = match form {
        Form::Plain => from.without_linear_equations(budget)?,
        Form::Cleared => from.without_quotients(budget)?.ok_or(Stop::Incomplete)?,
        Form::Rational => from.without_radicals(budget)?.ok_or(Stop::Incomplete)?.factored(budget)?,
        Form::Homogeneous => from.homogenised(context)?,
        Form::Shifted => from.in_differences(budget)?,
    };
    if let Some(refutation) = system.refutation() {
        return Ok(StageResult::Refuted(refutation));
    }
    let has_equations = system.equations().next().is_some();
    let has_signs = system.atoms().iter().any(|atom| atom.signs != -atom.signs)
        || system.vars().into_iter().any(|var| system.sign(var) != Signs::ANY)
        || has_equations;
    let make = |form| ProverStage::Make(form, system.clone(), depth);
    let restart: Restart = |system, depth| Box::new(Prover::new(system, depth));
    let hierarchy = || ProverStage::Run(Box::new(Hierarchy::new(system.clone(), depth, restart, context)));
    let mut tasks = vec![];
    match form {
        Form::Plain | Form::Cleared | Form::Rational => {
            if matches!(form, Form::Plain) && has_equations {
                if context.uses("ideal") {
                    tasks.push(ProverStage::Run(Box::new(Cases::of(Triangular::new(system.clone())))));
                    tasks.push(ProverStage::Run(Box::new(Membership::new(system.clone()))));
                }
                tasks.extend(context.uses(CLEARING).then(|| make(Form::Cleared)));
            }
            tasks.extend(has_equations.then(|| make(Form::Rational)));
            tasks.extend(has_signs.then(|| make(Form::Homogeneous)));
        }
        Form::Homogeneous => {
            tasks.push(hierarchy());
            tasks.extend((context.uses("differences") && !has_equations).then(|| make(Form::Shifted)));
        }
        Form::Shifted => {
            tasks.push(ProverStage::Run(Box::new(Cases::of(Simplicial::new(system.clone())))));
            tasks.extend((system.atoms() != from.atoms()).then(hierarchy));
        }
    }
    Ok(StageResult::Continued(tasks))
}

impl Task<StageResult> for ProverStage {
    fn slices(&self) -> u64 {
        if let ProverStage::Run(method) = self { method.slices() } else { 1 }
    }

    fn run(&mut self, context: &Context) -> Limited<StageResult> {
        let result = match self {
            ProverStage::Make(form, system, depth) => made(form, system, *depth, context),
            ProverStage::Run(method) => method.run(context).map(StageResult::Refuted),
        };
        // Factorisation is cut short when the budget ends, so a stage that fails then may still succeed with more work.
        result.map_err(|stop| context.budget.check().err().unwrap_or(stop))
    }
}

impl Prover {
    pub fn new(system: System, depth: usize) -> Prover {
        Prover(Portfolio::sequential([ProverStage::Make(Form::Plain, system, depth)]))
    }
}

impl Task<Refutation> for Prover {
    fn slices(&self) -> u64 {
        self.0.tasks().map(ProverStage::slices).max().unwrap_or(1)
    }

    fn run(&mut self, context: &Context) -> Limited<Refutation> {
        loop {
            match self.0.run_to_result(Slices::Divided, context)? {
                (_, StageResult::Refuted(refutation)) => return Ok(refutation),
                (_, StageResult::Continued(stages)) => {
                    stages.into_iter().rev().for_each(|stage| self.0.push_next(stage, 0));
                }
            }
        }
    }
}

//! The forms that a conjunction is tried in, and the methods on each, which take turns.

use super::cases::Cases;
use super::differences::Simplicial;
use super::ladder::Ladder;
use super::membership::Membership;
use super::proof::Refutation;
use super::system::System;
use super::triangular::Triangular;
use crate::budget::{Limited, Stop};
use crate::formula::Signs;
use crate::scheduler::{Portfolio, Slices};
use crate::techniques::{Context, Task};

/// A form of the system that is yet to be made.
enum Form {
    /// Without linear equations.
    Plain,
    /// Without quotients, and then without square roots.
    Cleared,
    Rational,
    Homogeneous,
    /// With linear inequalities for coordinates.
    Shifted,
}

/// One task of the prover.
enum Stage {
    /// Brings a system into a form. The number counts the identities that have given the system its equations.
    Make(Form, System, usize),
    /// Looks for a refutation of one form.
    Run(Box<dyn Task<Refutation>>),
}

/// Looks for a refutation of one conjunction, in all of its forms at once.
pub struct Prover(Portfolio<Stage>);

/// The result of a stage.
enum StageResult {
    Refuted(Refutation),
    Continued(Vec<Stage>),
}

/// The tasks that follow from making a form.
fn made(form: &Form, from: &System, depth: usize, context: &Context) -> Limited<StageResult> {
    let budget = &context.budget;
    let system = match form {
        Form::Plain => from.without_linear_equations(budget)?,
        Form::Cleared => from.without_quotients(budget)?.ok_or(Stop::Incomplete)?,
        Form::Rational => from.without_radicals(budget)?.ok_or(Stop::Incomplete)?.factored(budget)?,
        Form::Homogeneous => from.homogenised(context)?,
        Form::Shifted => from.in_differences(budget)?,
    };
    if let Some(refutation) = Refutation::of(&system) {
        return Ok(StageResult::Refuted(refutation));
    }
    let has_equations = system.equations().next().is_some();
    let has_signs = system.atoms().iter().any(|atom| atom.signs != -atom.signs)
        || system.vars().into_iter().any(|var| system.sign(var) != Signs::ANY)
        || has_equations;
    let make = |form| Stage::Make(form, system.clone(), depth);
    let ladder = || Stage::Run(Box::new(Ladder::new(system.clone(), depth, context)));
    let mut tasks = vec![];
    match form {
        Form::Plain | Form::Cleared | Form::Rational => {
            if matches!(form, Form::Plain) && has_equations {
                if context.uses("ideal") {
                    tasks.push(Stage::Run(Box::new(Cases::of(Triangular::new(system.clone())))));
                    tasks.push(Stage::Run(Box::new(Membership::new(system.clone()))));
                }
                tasks.push(make(Form::Cleared));
            }
            tasks.extend(has_equations.then(|| make(Form::Rational)));
            tasks.extend(has_signs.then(|| make(Form::Homogeneous)));
        }
        Form::Homogeneous => {
            tasks.push(ladder());
            tasks.extend((context.uses("differences") && !has_equations).then(|| make(Form::Shifted)));
        }
        Form::Shifted => {
            tasks.push(Stage::Run(Box::new(Cases::of(Simplicial::new(system.clone())))));
            tasks.extend((system.atoms() != from.atoms()).then(ladder));
        }
    }
    Ok(StageResult::Continued(tasks))
}

impl Task<StageResult> for Stage {
    fn slices(&self) -> u64 {
        if let Stage::Run(method) = self { method.slices() } else { 1 }
    }

    fn run(&mut self, context: &Context) -> Limited<StageResult> {
        let result = match self {
            Stage::Make(form, system, depth) => made(form, system, *depth, context),
            Stage::Run(method) => method.run(context).map(StageResult::Refuted),
        };
        // Factors are left out when the budget ends, so a stage that fails then may still succeed with more work.
        result.map_err(|stop| context.budget.check().err().unwrap_or(stop))
    }
}

impl Prover {
    pub fn new(system: System, depth: usize) -> Prover {
        Prover(Portfolio::sequential([Stage::Make(Form::Plain, system, depth)]))
    }
}

impl Task<Refutation> for Prover {
    fn slices(&self) -> u64 {
        self.0.tasks().map(Stage::slices).max().unwrap_or(1)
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

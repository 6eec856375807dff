//! The forms that a conjunction is tried in, and the methods on each, which take turns.

use super::cases::Cases;
use super::differences::Simplicial;
use super::ladder::Ladder;
use super::membership::Membership;
use super::proof::{Method, Refutation};
use super::system::System;
use super::triangular::Triangular;
use super::tuning::*;
use crate::budget::{Limited, Stop};
use crate::formula::Signs;
use crate::techniques::Context;
use crate::work::{self, Work};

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

enum Task {
    Make(Form, System),
    Run(Box<dyn Method>),
}

struct Turn {
    task: Task,
    spent: Work,
}

pub struct Prover {
    turns: Vec<Turn>,
    /// The number of identities that have given the system its equations.
    depth: usize,
}

/// What a task has come to.
enum Progress {
    Refuted(Refutation),
    Tasks(Vec<Task>),
}

/// The tasks that follow from making a form.
fn made(form: &Form, from: &System, depth: usize, context: &Context) -> Limited<Progress> {
    let budget = &context.budget;
    let system = match form {
        Form::Plain => from.without_linear_equations(budget)?,
        Form::Cleared => from.without_quotients(budget)?.ok_or(Stop::Incomplete)?,
        Form::Rational => from.without_radicals(budget)?.ok_or(Stop::Incomplete)?.factored(budget)?,
        Form::Homogeneous => from.homogenised(context)?,
        Form::Shifted => from.in_differences(budget)?,
    };
    if let Some(refutation) = Refutation::of(&system) {
        return Ok(Progress::Refuted(refutation));
    }
    let has_equations = system.equations().next().is_some();
    let has_signs = system.atoms().iter().any(|atom| atom.signs != -atom.signs)
        || system.vars().into_iter().any(|var| system.sign(var) != Signs::ANY)
        || has_equations;
    let make = |form| Task::Make(form, system.clone());
    let ladder = || Task::Run(Box::new(Ladder::new(system.clone(), depth, context)));
    let mut tasks = vec![];
    match form {
        Form::Plain | Form::Cleared | Form::Rational => {
            if matches!(form, Form::Plain) && has_equations {
                if context.uses("ideal") {
                    tasks.push(Task::Run(Box::new(Cases::of(Triangular::new(system.clone())))));
                    tasks.push(Task::Run(Box::new(Membership::new(system.clone()))));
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
            tasks.push(Task::Run(Box::new(Cases::of(Simplicial::new(system.clone())))));
            tasks.extend((system.atoms() != from.atoms()).then(ladder));
        }
    }
    Ok(Progress::Tasks(tasks))
}

impl Prover {
    pub fn new(system: System, depth: usize) -> Prover {
        Prover { turns: vec![Turn { task: Task::Make(Form::Plain, system), spent: 0 }], depth }
    }
}

impl Turn {
    fn slices(&self) -> u64 {
        if let Task::Run(method) = &self.task { method.slices() } else { 1 }
    }
}

impl Method for Prover {
    fn slices(&self) -> u64 {
        self.turns.iter().map(Turn::slices).max().unwrap_or(1)
    }

    /// The task that has had the least work goes next, with a share of what is left.
    fn run(&mut self, context: &Context) -> Limited<Refutation> {
        let mut waiting = vec![];
        let result = loop {
            let Some(at) = (0..self.turns.len()).min_by_key(|&at| self.turns[at].spent) else {
                break Err(if waiting.is_empty() { Stop::Incomplete } else { Stop::Interrupted });
            };
            if let Err(stop) = context.budget.check() {
                break Err(stop);
            }
            let all: u64 = self.turns.iter().map(Turn::slices).sum();
            let mut turn = self.turns.remove(at);
            // Without a limit, no task may keep the others waiting for ever.
            let is_unlimited = context.budget.work_left() == Work::MAX;
            let share =
                if is_unlimited { FIRST_TURN + turn.spent } else { context.budget.work_left() / all * turn.slices() };
            let own = &context.with(context.budget.with_work(share));
            let start = work::spent();
            let progress = match &mut turn.task {
                Task::Make(form, system) => made(form, system, self.depth, own),
                Task::Run(method) => method.run(own).map(Progress::Refuted),
            };
            turn.spent += (work::spent() - start).max(if is_unlimited { FIRST_TURN } else { 0 });
            match progress.map_err(|stop| own.budget.check().err().unwrap_or(stop)) {
                Ok(Progress::Refuted(refutation)) => break Ok(refutation),
                Ok(Progress::Tasks(tasks)) => self.turns.extend(tasks.into_iter().map(|task| Turn { task, spent: 0 })),
                Err(Stop::Interrupted) if is_unlimited => self.turns.push(turn),
                Err(Stop::Interrupted) => waiting.push(turn),
                Err(_) => {}
            }
        };
        self.turns.extend(waiting);
        result
    }
}

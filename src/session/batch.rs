//! A fresh solver process on the reduced problem, and the way from its values back to a checked model.

use super::problem::{Found, Reduction};
use super::values::{CHECKING, read_model};
use crate::algebra::Var;
use crate::backend::{Process, Solver};
use crate::smtlib::Dialect;
use crate::techniques::Context;
use std::time::Duration;

/// The most output that is taken for a verdict and its values.
const MAX_OUTPUT: usize = 1 << 26;
/// The longest that the reduced problem is written. The solver on the original is not listened to meanwhile.
const WRITING: Duration = Duration::from_millis(500);

pub struct Batch {
    pub process: Process,
    reduction: Reduction,
    vars: Vec<Var>,
    rounds: bool,
}

impl Batch {
    pub fn start(solver: &Solver, reduction: Reduction, yields: bool, context: &Context) -> Option<Batch> {
        let written = reduction.write(&context.with(context.budget.at_most(WRITING))).ok()?;
        let mut process = Process::start(solver, false, yields).ok()?;
        process.send(&format!("(set-option :produce-models true)\n(set-logic {})", written.logic));
        written.commands.iter().for_each(|command| process.send(command));
        let (vars, names): (Vec<Var>, Vec<String>) = written.declared.into_iter().unzip();
        process.send("(check-sat)");
        if !vars.is_empty() {
            process.send(&format!("(get-value ({}))", names.join(" ")));
        }
        process.is_last_input = true;
        Some(Batch { process, reduction, vars, rounds: solver.dialect == Dialect::Yices })
    }

    /// `None` while it runs, and then its decision on `original`, if it has one that stands.
    pub fn poll(&mut self, context: &Context) -> Option<Option<Found>> {
        let is_running = self.process.pump() && self.process.incoming.len() < MAX_OUTPUT;
        let output = &self.process.incoming;
        let Some(end) = output.iter().take(100).position(|&byte| byte == b'\n') else {
            return (!is_running || output.len() >= 100).then_some(None);
        };
        match output[..end].trim_ascii() {
            b"unsat" => Some(Some(Found::Unsat("solver on the reduced problem"))),
            b"sat" if is_running => None,
            b"sat" => Some(self.model(&String::from_utf8_lossy(&output[end..]), context)),
            _ => Some(None),
        }
    }

    fn model(&self, reply: &str, context: &Context) -> Option<Found> {
        let context = &context.with(context.budget.at_most(CHECKING));
        self.reduction.found(read_model(reply, &self.vars, &self.reduction.formula, self.rounds, context)?, context)
    }
}

//! A fresh solver process on a problem that wlog has written. Its values are turned back into a checked model.

use super::worker::ReducedProblem;
use crate::algebra::Var;
use crate::backend::{Kind, Launch, Process, Share, Solver};
use crate::problem::{CHECKING, Found, SECOND_SOLVER, read_model};

/// The most output that is taken for a verdict and its values, and for the verdict alone.
const MAX_OUTPUT: usize = 1 << 26;
const MAX_VERDICT: usize = 100;

pub struct SecondSolver {
    pub process: Process,
    smaller: ReducedProblem,
    vars: Vec<Var>,
    rounds: bool,
}

impl SecondSolver {
    pub fn start(solver: &Solver, mut smaller: ReducedProblem, share: Share) -> Option<SecondSolver> {
        let launch = Launch { share: Some(share), ..Launch::default() };
        let mut process = Process::start(&solver.for_own_problem(), launch).ok()?;
        let written = &mut smaller.written;
        process.send(&format!("(set-option :produce-models true)\n(set-logic {})", written.logic));
        written.commands.drain(..).for_each(|command| process.send(&command));
        let (vars, names): (Vec<Var>, Vec<String>) = written.declared.drain(..).unzip();
        process.send("(check-sat)");
        if !vars.is_empty() {
            process.send(&format!("(get-value ({}))", names.join(" ")));
        }
        process.is_last_input = true;
        Some(SecondSolver { process, smaller, vars, rounds: solver.kind == Kind::Yices })
    }

    /// `None` while the solver runs. Afterwards `Some` of its answer, which is `None` unless it holds for the original
    /// problem.
    pub fn poll(&mut self) -> Option<Option<Found>> {
        let is_running = self.process.pump() && self.process.incoming.len() < MAX_OUTPUT;
        let output = &self.process.incoming;
        let Some(end) = output.iter().take(MAX_VERDICT).position(|&byte| byte == b'\n') else {
            return (!is_running || output.len() >= MAX_VERDICT).then_some(None);
        };
        match output[..end].trim_ascii() {
            b"unsat" => Some(self.smaller.reduction.keeps_models.then_some(Found::Unsat(SECOND_SOLVER.into()))),
            b"sat" if is_running => None,
            b"sat" => Some(self.model(&String::from_utf8_lossy(&output[end..]))),
            _ => Some(None),
        }
    }

    fn model(&self, reply: &str) -> Option<Found> {
        let ReducedProblem { reduction, context, .. } = &self.smaller;
        let context = &context.with(context.budget.at_most(CHECKING));
        reduction.found(read_model(reply, &self.vars, &reduction.formula, self.rounds, context)?, context)
    }
}

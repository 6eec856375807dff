//! The outcome of the last check, and the questions about its model. They speak of the user's symbols alone.

use super::solve::Session;
use super::values::CHECKING;
use super::witness::{Style, Witness};
use crate::Error;
use crate::smtlib::{Dialect, Tree, symbol};
use std::sync::Arc;

pub enum Last {
    Nothing,
    Checked {
        outcome: Outcome,
        /// The command, if the solver has not answered it.
        unseen: Option<String>,
    },
}

pub enum Outcome {
    Sat(Witness),
    /// The solver has a model for this check, which is fetched if anyone asks.
    SolverSat(Arc<Tree>),
    Unsat,
    Unknown(&'static str),
}

impl Last {
    /// A model outlives options and definitions, but no change to the assertions.
    pub fn forget_after(&mut self, command: &Tree) {
        if !command
            .root()
            .head()
            .is_some_and(|head| ["set-", "define-", "declare-"].iter().any(|kind| head.starts_with(kind)))
        {
            *self = Last::Nothing;
        }
    }

    pub fn is_own(&self) -> bool {
        matches!(self, Last::Checked { .. })
    }

    pub fn reason(&self) -> &'static str {
        if let Last::Checked { outcome: Outcome::Unknown(reason), .. } = self { reason } else { "" }
    }
}

impl Session<'_> {
    /// The last check, if the solver has yet to see it. From now on it counts as seen. After `sat` it assumes wlog's
    /// values, so that the user is never shown two models.
    pub fn unseen_check(&mut self) -> Option<String> {
        let takes_terms = self.options.solver.as_ref().is_some_and(|solver| solver.dialect != Dialect::Yices);
        let (budget, dialect) = (self.time_left(), self.dialect());
        let Last::Checked { outcome, unseen } = &mut self.last else { return None };
        let check = unseen.take()?;
        let (Outcome::Sat(witness), true) = (&*outcome, takes_terms) else { return Some(check) };
        let facts = witness.facts(&self.script, dialect, &budget);
        let terms: Vec<&str> =
            facts.iter().filter_map(|fact| fact.strip_prefix("(assert ")?.strip_suffix(')')).collect();
        Some(format!("(check-sat-assuming (true {}))", terms.join(" ")))
    }

    /// Reads the solver's model, and keeps it if it passes the exact check.
    fn fetch_model(&mut self, check: &Tree) -> Option<Outcome> {
        let symbols = self.script.env.helpers.symbols.clone();
        let names: Vec<String> = self.script.constants().map(|var| symbol(&symbols.name(var))).collect();
        let mut reply = String::new();
        if !names.is_empty() {
            self.exchange(Some(&format!("(get-value ({}))", names.join(" "))), &mut reply).ok()??;
        }
        let context = self.options.context(&symbols, self.time_left().at_most(CHECKING));
        let rounds = self.options.solver.as_ref().is_some_and(|solver| solver.dialect == Dialect::Yices);
        let assumptions = self.script.assumptions(check.root(), &context.budget).ok()?;
        Witness::from_solver(&mut self.script, &assumptions, &reply, rounds, &context).map(Outcome::Sat)
    }

    pub fn model_query(&mut self, tree: &Arc<Tree>) -> Result<bool, Error> {
        let (command, budget) = (tree.root(), self.time_left().watching(&self.gauge));
        if let Last::Checked { outcome: Outcome::SolverSat(check), .. } = &self.last {
            match self.fetch_model(&check.clone()) {
                Some(outcome) => self.last = Last::Checked { outcome, unseen: None },
                None => return self.ask_solver(tree),
            }
        }
        let style = Style { dialect: self.dialect(), ..Style::default() };
        let context = self.options.context(&self.script.env.helpers.symbols, budget.at_most(crate::options::PATIENCE));
        let Last::Checked { outcome: Outcome::Sat(witness), .. } = &mut self.last else {
            return self.refuse(command, "model is not available").map(|()| true);
        };
        match witness.answer(&mut self.script, command, style, &context) {
            Ok(Some(text)) => self.write(&text).map(|()| true),
            Err(error) if !self.has_solver() => Err(error),
            _ => self.ask_solver(tree),
        }
    }
}

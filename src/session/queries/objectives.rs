//! `get-objectives`, and the option that relates several objectives.

use crate::budget::{Budget, Limited};
use crate::engine::Priority;
use crate::problem::CHECKING;
use crate::session::state::{Done, LastCheck, Session};
use crate::smtlib::{Style, Tree};
use std::sync::Arc;

impl Session<'_> {
    /// How several objectives are combined. `None` leaves them to the solver, for modes in which repeated checks
    /// enumerate different models.
    pub fn priority(&self) -> Option<Priority> {
        let is_unjudged = self.stand_in.as_ref().is_some_and(|stand_in| stand_in.flags.has_unknown);
        match self.settings.get(":opt.priority") {
            None | Some("lex") if !is_unjudged => Some(Priority::Lexicographic),
            Some("box") if self.backend.is_none() => Some(Priority::Box),
            Some("pareto") if self.backend.is_none() => Some(Priority::Pareto),
            _ => None,
        }
    }

    pub fn list_objectives(&mut self, query: &Arc<Tree>) -> Done {
        let optima = match &self.last {
            Some(LastCheck { optima, .. }) if !optima.is_empty() => &optima[..],
            _ if self.backend.is_some() => return self.forward_about_check(query),
            _ if self.stack.read_all(&self.budget).script.has_objectives() => &[],
            _ => return self.say("(objectives\n)"),
        };
        let style = Style { dialect: self.dialect(), decimals: self.settings.decimals(), ..Style::default() };
        let budget = Budget::unlimited().at_most(CHECKING);
        match optima.iter().map(|reached| reached.line(style, &budget)).collect::<Limited<String>>() {
            Ok(lines) if !lines.is_empty() => self.say(&format!("(objectives\n{lines})")),
            Ok(_) => self.refuse(query.root(), "no check has found a model for these objectives"),
            Err(_) => self.refuse(query.root(), "an optimum is too long to write"),
        }
    }
}

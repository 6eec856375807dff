//! z3 evaluates transcendental terms to a tolerance, so its `sat` counts only if its model passes a [`ModelCheck`].

use crate::backend::{Fate, Kind, Purpose};
use crate::problem::{CHECKING, ModelCheck};
use crate::session::state::{Done, Session};
use crate::smtlib::{Sexp, Tree, is_declaration, is_transcendental_word};
use rustc_hash::FxHashSet;

/// The reason for `unknown` if z3's model has not passed, and wlog has no verdict.
pub const UNCONFIRMED: &str = "incomplete: the solver's model of transcendental terms was not confirmed";

impl Session<'_> {
    /// Whether the solver is z3, and the text of the check or of a command in force may have a transcendental term.
    pub(super) fn doubts_sat(&self, check: &Tree) -> bool {
        let Some(backend) = self.backend.as_ref().filter(|backend| backend.solver.kind == Kind::Z3) else {
            return false;
        };
        if !self.has_transcendental_words && !check.root().descendants().any(is_transcendental_word) {
            return false;
        }
        let entries = backend.log.entries().iter().filter(|entry| entry.fate != Fate::Refused);
        let commands = entries.map(|entry| &*entry.command).filter(|command| !command.name().starts_with("set-"));
        let declarations = commands.clone().filter(|command| is_declaration(command.name()));
        let declared: FxHashSet<&str> = declarations.filter_map(Tree::subject).collect();
        let is_built_in =
            |term: Sexp| is_transcendental_word(term) && term.symbol().is_none_or(|name| !declared.contains(name));
        commands.chain([check]).any(|command| command.root().descendants().any(is_built_in))
    }

    /// z3's reply to a `get-value` of wlog's own, with exact numbers. The client sees nothing of it.
    fn ask_for_values(&mut self, question: &str) -> Done<Option<String>> {
        let has_models = self.settings.get(":produce-models") != Some("false");
        let Some(backend) = self.backend.as_mut().filter(|_| has_models) else { return Ok(None) };
        let prints_decimals = self.settings.decimals().is_some();
        if prints_decimals {
            backend.send_own("(set-option :pp.decimal false)", Purpose::Hidden);
        }
        backend.send_own(question, Purpose::Question);
        if prints_decimals {
            backend.send_own("(set-option :pp.decimal true)", Purpose::Hidden);
        }
        self.await_replies(Purpose::Question, &self.time_left().at_most(CHECKING))
    }

    fn is_model_confirmed(&mut self, check: &Tree) -> Done<bool> {
        let budget = self.time_left().at_most(CHECKING).watching(&self.gauge);
        let shared = self.stack.clone();
        let stack = shared.read(&budget, || budget.clone());
        if budget.check().is_err() {
            drop(stack);
            self.reread_incomplete();
            return Ok(false);
        }
        let Some(mut stack) = stack.filter(|stack| !stack.is_lost && stack.is_unambiguous(check.root())) else {
            return Ok(false);
        };
        let context = self.options.context(&stack.script.env.store.symbols, budget.clone());
        let Ok(assumptions) = stack.script.assumptions(check.root(), &budget) else { return Ok(false) };
        let Some(model_check) = ModelCheck::of(&mut stack.script, &assumptions, &context) else { return Ok(true) };
        // The stack must be free while replies are handled.
        drop(stack);
        let reply =
            model_check.question().map_or(Ok(Some(String::new())), |question| self.ask_for_values(&question))?;
        Ok(reply.is_some_and(|reply| model_check.is_confirmed(&mut shared.read_all(&budget).script, &reply, &context)))
    }

    /// Whether the `sat` that the solver has just given to this check may be passed on. If not, the solver is killed,
    /// so that no later question shows its model.
    pub(super) fn accepts_sat(&mut self, check: &Tree) -> Done<bool> {
        if !self.doubts_sat(check) || self.is_model_confirmed(check)? {
            return Ok(true);
        }
        self.explain("solver: sat, but its model of the transcendental terms is not confirmed");
        self.kill_solver().map(|()| false)
    }
}

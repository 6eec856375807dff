//! The commands that change nothing. Each is answered by wlog if it can, and otherwise by the solver.

mod elimination;
mod models;
mod objectives;

use super::changes::{SHARED, SOLVER_ONLY};
use super::output::{quoted, unquoted};
use super::settings::EFFORTS;
use super::settings::canonical;
use super::state::{CheckResult, Done, Session};
use crate::backend::Kind;
use crate::budget::Budget;
use crate::smtlib::{Dialect, Token, Tree};
use std::sync::Arc;
use std::time::Duration;

/// What z3 takes beside the commands that begin with `get-`.
const OTHERS: [&str; 9] =
    ["echo", "eval", "display", "simplify", "apply", "help", "help-tactic", "help-simplifier", "labels"];

pub fn is_query(name: &str) -> bool {
    name.starts_with("get-") || OTHERS.contains(&name)
}

impl Session<'_> {
    /// Whether there is no solver, or all commands in force are plain and have already been read.
    fn is_pure(&self) -> bool {
        let now = Budget::unlimited().at_most(Duration::ZERO);
        self.backend.is_none() || self.stack.read(&now, Budget::unlimited).is_some_and(|stack| stack.is_pure())
    }

    fn own_echo(&self, literal: &str) -> Option<String> {
        let is_cvc5 = self.kind() == Some(Kind::Cvc5);
        let is_simple =
            literal.bytes().all(|byte| (b' '..=b'~').contains(&byte) && byte != b'\\') && !literal.contains("\"\"");
        if self.imitates_solver()
            && (self.is_solver_running() || !is_simple || is_cvc5 && self.settings.is_set(":print-success"))
        {
            return None;
        }
        let keeps_quotes = matches!(self.dialect(), Dialect::Cvc5 | Dialect::Competition)
            || self.settings.is_set(":smtlib2-compliant");
        match unquoted(literal) {
            Some(text) if !keeps_quotes => Some(text),
            text => (text.is_some() || !self.imitates_solver()).then(|| literal.into()),
        }
    }

    fn own_option(&self, written: &str) -> Option<String> {
        let option = &*canonical(written);
        let value = match (option, self.settings.get(option)) {
            (":regular-output-channel", Some(channel)) if self.imitates_solver() && self.kind() == Some(Kind::Z3) => {
                return unquoted(channel);
            }
            (":regular-output-channel", Some(channel)) => channel,
            _ if self.imitates_solver() => return None,
            (_, Some(value)) => value,
            (":produce-models", _) => "true",
            (":print-success", _) => "false",
            (":regular-output-channel", _) => "\"stdout\"",
            (":diagnostic-output-channel", _) => "\"stderr\"",
            _ if self.backend.is_some() => return None,
            (":random-seed" | ":verbosity" | ":timeout" | ":tlimit" | ":tlimit-per", _) => "0",
            _ if EFFORTS.contains(&option) => "0",
            (":pp.decimal-precision", _) => "10",
            _ if SHARED.contains(&option) || SOLVER_ONLY.contains(&option) => "false",
            _ => return None,
        };
        Some(value.into())
    }

    fn own_reason(&self) -> Option<&str> {
        match self.last.as_ref().map(|last| &last.outcome) {
            Some(CheckResult::Unknown(reason, _)) => Some(reason),
            Some(outcome) if outcome.is_own() => {
                (!self.imitates_solver() || self.kind() == Some(Kind::Z3)).then_some("")
            }
            _ if self.imitates_solver() => None,
            Some(outcome) if outcome.verdict() == crate::Verdict::Unknown && self.is_solver_running() => None,
            _ => Some(""),
        }
    }

    fn own_info(&self, key: &str) -> Option<String> {
        let value = match key {
            ":reason-unknown" => quoted(self.own_reason()?),
            _ if self.imitates_solver() => return None,
            ":assertion-stack-levels" if self.is_pure() => self.stack.read_all(&self.budget).script.depth().to_string(),
            ":error-behavior" => if self.is_interactive { "continued-execution" } else { "immediate-exit" }.into(),
            _ if self.backend.is_some() => return None,
            ":name" => quoted("wlog"),
            ":version" => quoted(env!("CARGO_PKG_VERSION")),
            ":authors" => quoted("The wlog developers"),
            ":all-statistics" => {
                return Some(format!("(:checks {} {})", self.answered_checks, self.options.recorder.read()));
            }
            _ => return None,
        };
        Some(format!("({key} {value})"))
    }

    /// `echo`, `get-info` or `get-option`.
    fn small_query(&mut self, query: &Arc<Tree>) -> Done {
        let name = query.name();
        let (wanted, kind) = if name == "echo" { (Token::Literal, "string") } else { (Token::Keyword, "keyword") };
        let argument = query.root().exactly().filter(|[_, argument]| argument.token() == wanted);
        let Some(key) = argument.map(|[_, argument]| argument.text()) else {
            let error = query.root().error(format!("{name} takes one {kind}"));
            return if self.imitates_solver() { self.forward(query) } else { Err(error.into()) };
        };
        let answer = match name {
            "echo" => self.own_echo(key),
            "get-option" => self.own_option(key),
            _ => self.own_info(key),
        };
        match answer {
            Some(answer) => self.say(&answer),
            None if self.backend.is_none() => self.say("unsupported"),
            None if key == ":reason-unknown" => self.forward_about_check(query),
            None => self.forward(query),
        }
    }

    fn list_assertions(&mut self) -> Done {
        let list = {
            let stack = self.stack.read_all(&self.budget);
            stack.assertions().map(|(_, term)| term.text()).collect::<Vec<_>>().join("\n ")
        };
        self.say(&format!("({list})"))
    }

    pub fn query(&mut self, query: &Arc<Tree>) -> Done {
        self.flush_replies()?;
        if let Some(fault) = query.fault().filter(|_| self.backend.is_none()) {
            return Err(fault.clone().into());
        }
        match query.name() {
            "echo" | "get-info" | "get-option" => self.small_query(query),
            "get-model" | "get-value" | "get-assignment" | "eval" => self.model_query(query),
            "get-unsat-core" | "get-unsat-assumptions" => self.core_query(query),
            "get-assertions" if !self.imitates_solver() && self.is_pure() => self.list_assertions(),
            "get-qe" | "get-qe-disjunct" | "apply" => self.eliminate(query),
            "get-objectives" => self.list_objectives(query),
            _ if self.backend.is_none() => self.say("unsupported"),
            "get-proof" | "get-proof-graph" | "get-unsat-core-lemmas" => self.forward_about_proof(query),
            "get-difficulty" | "get-learned-literals" => self.rerun_on_solver().and_then(|()| self.forward(query)),
            "labels" => self.forward_about_check(query),
            _ => self.kill_constrained_solver().and_then(|()| self.forward(query)),
        }
    }
}

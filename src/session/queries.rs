//! Options, and the questions that need no model.

use super::solve::{Session, quoted};
use crate::Error;
use crate::smtlib::{Dialect, Role, Token, Tree};
use std::sync::Arc;

/// Options that are about wlog's own output, and never reach the solver.
const OWN: [&str; 4] = [":print-success", ":produce-models", ":regular-output-channel", ":diagnostic-output-channel"];
/// Options that wlog honours, or that change no answer. A solver gets them when it starts.
const SHARED: [&str; 11] = [
    ":produce-assignments",
    ":produce-assertions",
    ":interactive-mode",
    ":global-declarations",
    ":global-decls",
    ":timeout",
    ":tlimit",
    ":tlimit-per",
    ":random-seed",
    ":verbosity",
    ":incremental",
];
/// Options that ask for what only the solver can give.
const SOLVERS: [&str; 4] =
    [":produce-unsat-cores", ":produce-unsat-assumptions", ":produce-proofs", ":produce-interpolants"];

impl Session<'_> {
    pub fn set_option(&mut self, tree: &Arc<Tree>) -> Result<bool, Error> {
        let parts = tree.root().exactly().filter(|[_, key, _]| key.token() == Token::Keyword);
        let [_, key, value] =
            parts.ok_or_else(|| tree.root().error("expected (set-option :NAME VALUE)"))?.map(|item| item.text());
        let is_switch = key == ":print-success" || key.starts_with(":produce-") || key.starts_with(":global-");
        if is_switch && value != "true" && value != "false" {
            return Err(tree.root().error(format!("{key} takes true or false")));
        }
        if OWN.contains(&key) && !self.settle()? {
            return Ok(false);
        }
        let (is_known, needs_solver) = (
            OWN.contains(&key) || SHARED.contains(&key),
            (SOLVERS.contains(&key) && value == "true") || key.starts_with(":pp."),
        );
        let is_redirected = key == ":regular-output-channel" && value != "\"stdout\"";
        if is_redirected || (!self.has_solver() && !is_known && (needs_solver || !SOLVERS.contains(&key))) {
            return self.say("unsupported").map(|()| true);
        }
        self.settings.insert(key.into(), value.into());
        self.script.global_declarations = self.is_set(":global-declarations") || self.is_set(":global-decls");
        match &mut self.backend {
            _ if OWN.contains(&key) => {}
            Some(_) if needs_solver => return self.start_passing(tree, false),
            Some(backend) if is_known || SOLVERS.contains(&key) => backend.mirror.record(tree, true, false),
            Some(_) => return self.send_on(tree),
            None => {}
        }
        self.succeed().map(|()| true)
    }

    pub fn query(&mut self, tree: &Arc<Tree>) -> Result<bool, Error> {
        let command = tree.root();
        let name = command.head().unwrap_or_default();
        if name == "get-assertions" {
            let assertions = self.script.entries.iter().filter(|entry| matches!(entry.role, Role::Assertion(_)));
            let terms: Vec<&str> =
                assertions.filter_map(|entry| Some(entry.source.root().exactly::<2>()?[1].text())).collect();
            return self.say(&format!("({})", terms.join("\n "))).map(|()| true);
        }
        let wanted = if name == "echo" { Token::Literal } else { Token::Keyword };
        let argument = command.exactly().map(|[_, argument]| argument).filter(|argument| argument.token() == wanted);
        let key = argument
            .ok_or_else(|| {
                command.error(format!("{name} takes one {}", if name == "echo" { "string" } else { "keyword" }))
            })?
            .text();
        let info = |value: &str| format!("({key} {value})");
        let answer = match (name, key) {
            ("echo", _) if matches!(self.dialect(), Dialect::Cvc5 | Dialect::Competition) => key.into(),
            ("echo", _) => {
                key.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(key).replace("\"\"", "\"")
            }
            ("get-option", _) if self.settings.contains_key(key) => self.settings[key].clone(),
            ("get-option", ":produce-models") => "true".into(),
            ("get-option", ":regular-output-channel") => quoted("stdout"),
            ("get-option", ":diagnostic-output-channel") => quoted("stderr"),
            ("get-option", ":print-success") => "false".into(),
            ("get-info", ":reason-unknown") => info(&quoted(self.last.reason())),
            ("get-info", ":assertion-stack-levels") => info(&self.script.depth().to_string()),
            ("get-info", ":error-behavior") => {
                info(if self.is_interactive { "continued-execution" } else { "immediate-exit" })
            }
            _ if self.has_solver() => return self.ask_solver(tree),
            ("get-option", ":random-seed" | ":verbosity" | ":timeout" | ":tlimit" | ":tlimit-per") => "0".into(),
            ("get-option", _) if SHARED.contains(&key) || SOLVERS.contains(&key) => "false".into(),
            ("get-info", ":name") => info(&quoted("wlog")),
            ("get-info", ":version") => info(&quoted(env!("CARGO_PKG_VERSION"))),
            ("get-info", ":authors") => info(&quoted("The wlog developers")),
            ("get-info", ":all-statistics") => format!("(:checks {})", self.summary.checks.len()),
            _ => "unsupported".into(),
        };
        self.say(&answer).map(|()| true)
    }

    pub fn dialect(&self) -> Dialect {
        self.options.dialect.or(self.options.solver.as_ref().map(|solver| solver.dialect)).unwrap_or_default()
    }
}

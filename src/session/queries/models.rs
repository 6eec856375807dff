//! Questions about the last check. If the verdict was wlog's, wlog answers the questions that it can. For any other
//! question a solver repeats the check, constrained by wlog's result so that the check is trivial, and then answers.

use crate::Verdict;
use crate::backend::{self, Backend, Kind, Purpose};
use crate::options::PATIENCE;
use crate::problem::{CHECKING, ScriptModel, asked_terms};
use crate::session::output::complaint;
use crate::session::stack::cores::{self, Wanted};
use crate::session::state::{CheckResult, Done, LastCheck, Session};
use crate::smtlib::{Dialect, Sexp, Style, Token, Tree, symbol};
use std::sync::Arc;

/// An assertion `(= TERM VALUE)` for each pair in a reply to `get-value` whose value every solver can read.
fn equations(reply: &str) -> Vec<String> {
    let Some(reply) = Tree::of(reply.into()) else { return vec![] };
    let is_portable = |item: Sexp| {
        matches!(item.token(), Token::List | Token::Number) || matches!(item.text(), "-" | "/" | "true" | "false")
    };
    let pairs =
        reply.root().items().filter_map(Sexp::exactly).filter(|[_, value]| value.descendants().all(is_portable));
    pairs.map(|[term, value]| format!("(assert (= {} {}))", term.text(), value.text())).collect()
}

impl Session<'_> {
    /// Has a fresh solver run the last check, under wlog's result if `facts` are given. Returns its reply.
    fn repeat_check(&mut self, facts: Option<&[String]>) -> Done<Option<String>> {
        let Some(check) = self.last.as_ref().map(|last| last.check.clone()) else { return Ok(None) };
        self.kill_solver()?;
        self.kill_solver_if_unfit(check.name())?;
        let Some(backend) = self.solver() else { return Ok(None) };
        facts.into_iter().for_each(|facts| backend.constrain(facts));
        self.ask(&check)
    }

    /// Has a solver repeat the last check, constrained to wlog's model, or by `false` after wlog's refutation. Returns
    /// its reply, or `None` if it is already constrained or the verdict was not wlog's.
    pub fn replay_own_result(&mut self) -> Done<Option<String>> {
        let Some(backend) = self.backend.as_ref().filter(|backend| !backend.is_constrained()) else { return Ok(None) };
        let Some(last) = &self.last else { return Ok(None) };
        let budget = self.time_left().at_most(PATIENCE);
        let mut facts = match &last.outcome {
            CheckResult::Model(model) => {
                model.facts(&self.stack.read_all(&budget).script, backend.solver.dialect(), &budget)
            }
            CheckResult::Facts(facts) => facts.clone(),
            CheckResult::Refuted(_) => return self.repeat_check(Some(&["(assert false)".into()])),
            _ => return Ok(None),
        };
        facts.extend(last.shown.iter().cloned());
        let reply = self.repeat_check(Some(&facts))?;
        if reply.as_deref().and_then(backend::verdict) != Some(Verdict::Sat) {
            // The solver has not confirmed the model, so its values must not be shown.
            self.kill_solver()?;
        } else if let Some(last) = &mut self.last {
            // The facts may leave values open. From now on only the solver's model is shown, so that all replies agree.
            last.outcome = CheckResult::Facts(facts);
            last.shown.clear();
        }
        Ok(reply)
    }

    /// Has the solver decide the last check without wlog's result, for questions that only its own search can answer.
    pub fn rerun_on_solver(&mut self) -> Done {
        if self.last.as_ref().is_some_and(|last| last.outcome.is_own()) {
            let verdict = self.repeat_check(None)?.as_deref().and_then(backend::verdict);
            self.last.iter_mut().for_each(|last| last.outcome = CheckResult::FromSolver(verdict));
        }
        Ok(())
    }

    /// Asks a constrained solver a question about wlog's refutation. If the solver refuses, prints the refusal and
    /// returns `true`. Any other reply is dropped, since it would be about the `false` that the solver was given.
    fn is_refused(&mut self, query: &Arc<Tree>) -> Done<bool> {
        self.replay_own_result()?;
        let Some(refusal) = self.ask(query)?.filter(|reply| backend::is_refusal(reply)) else { return Ok(false) };
        self.show_answer(&refusal).map(|()| true)
    }

    fn is_refuted(&self) -> bool {
        matches!(self.last, Some(LastCheck { outcome: CheckResult::Refuted(_), .. }))
    }

    /// Passes on a question about a proof. The solver has to find one only if it would give it.
    pub fn forward_about_proof(&mut self, query: &Arc<Tree>) -> Done {
        if !self.is_refuted() {
            return self.forward_about_check(query);
        }
        if self.is_refused(query)? { Ok(()) } else { self.rerun_on_solver().and_then(|()| self.forward(query)) }
    }

    /// Passes on any other question about the last check.
    pub fn forward_about_check(&mut self, query: &Arc<Tree>) -> Done {
        if self.backend.is_none() {
            return self.say("unsupported");
        }
        self.replay_own_result()?;
        let is_own = self.last.as_ref().is_some_and(|last| last.outcome.is_own());
        if is_own && !self.backend.as_ref().is_some_and(Backend::is_constrained) {
            return self.refuse(query.root(), "the solver cannot complete wlog's model");
        }
        self.forward(query)
    }

    /// How the solver would print the reply, if wlog knows that.
    fn style(&self, name: &str) -> Option<Style> {
        let dialect = self.dialect();
        let is_refused = match name {
            "get-assignment" if !self.settings.is_set(":produce-assignments") => true,
            "eval" if dialect != Dialect::Z3 => true,
            _ => self.settings.get(":produce-models") == Some("false"),
        };
        let arguments = self.options.solver.iter().flat_map(|solver| &solver.arguments);
        let style = Style {
            dialect,
            respells_terms: self.imitates_solver(),
            omits_foreign: self.backend.is_none(),
            decimals: self.settings.decimals().filter(|_| dialect == Dialect::Z3),
            yices_definitions: dialect == Dialect::Yices
                && arguments.into_iter().any(|flag| flag == "--smt2-model-format"),
        };
        (!(self.settings.has_foreign_style() || self.imitates_solver() && is_refused)).then_some(style)
    }

    /// Reads the model that the solver has found for a plain script, and keeps it if it passes the exact check.
    pub fn fetch_model(&mut self) -> Done {
        let Some(LastCheck { check, outcome: CheckResult::FromSolver(Some(Verdict::Sat)), .. }) = &self.last else {
            return Ok(());
        };
        let check = check.clone();
        let budget = self.time_left().at_most(CHECKING).watching(&self.gauge);
        let shared = self.stack.clone();
        let stack = shared.read(&budget, || budget.clone()).filter(|stack| stack.is_pure());
        let names = stack.map(|stack| {
            let symbols = &stack.script.env.store.symbols;
            stack.script.constants().map(|var| symbol(&symbols.name(var))).collect::<Vec<_>>().join(" ")
        });
        if budget.check().is_err() {
            self.reread_incomplete();
            return Ok(());
        }
        let Some(names) = names else { return Ok(()) };
        let mut values = Some(String::new());
        if !names.is_empty() {
            self.backend
                .iter_mut()
                .for_each(|backend| backend.send_own(&format!("(get-value ({names}))"), Purpose::Question));
            values = self.await_replies(Purpose::Question, &self.time_left())?;
        }
        let script = &mut shared.read_all(&budget).script;
        let context = self.options.context(&script.env.store.symbols, self.time_left().at_most(CHECKING));
        let rounds = self.kind() == Some(Kind::Yices);
        let assumptions = script.assumptions(check.root(), &context.budget).ok();
        let model = assumptions.zip(values).and_then(|(assumptions, values)| {
            ScriptModel::from_solver(script, &assumptions, &values, rounds, &context)
        });
        if let (Some(model), Some(last)) = (model, &mut self.last) {
            last.outcome = CheckResult::Fetched(model);
        }
        Ok(())
    }

    /// Adds to the summary of the last check why it is `unknown`, and its model if the caller wants that.
    pub fn keep_outcome(&mut self) -> Done {
        if self.options.kept_models.is_some() {
            self.fetch_model()?;
        }
        let (Some(last), Some(check)) = (&mut self.last, self.summary.checks.last_mut()) else { return Ok(()) };
        match (&mut last.outcome, self.options.kept_models) {
            (CheckResult::Unknown(reason, _), _) => check.reason = Some(reason.clone()),
            (CheckResult::Model(model) | CheckResult::Fetched(model), Some(dialect)) => {
                let budget = self.budget.at_most(PATIENCE).watching(&self.gauge);
                let script = &mut self.stack.read_all(&budget).script;
                let context = self.options.context(&script.env.store.symbols, budget);
                let style = Style { dialect, omits_foreign: true, ..Style::default() };
                check.model = model.answer(script, Tree::own("(get-model)").root(), style, &context)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// The reply to a question about a model that wlog has, if it is sure of it.
    pub fn own_answer(&mut self, query: &Tree) -> Done<Option<String>> {
        let budget = self.time_left().at_most(PATIENCE).watching(&self.gauge);
        let style = self.style(query.name()).filter(|_| query.fault().is_none());
        let style = style.filter(|style| style.repeats(query.root()));
        let outcome = self.last.as_mut().map(|last| &mut last.outcome);
        let (
            Some(CheckResult::Model(model) | CheckResult::Fetched(model) | CheckResult::Unknown(_, Some(model))),
            Some(style),
        ) = (outcome, style)
        else {
            return Ok(None);
        };
        let mut stack = self.stack.read_all(&budget);
        if stack.is_lost || !stack.is_unambiguous(query.root()) {
            return Ok(None);
        }
        let context = self.options.context(&stack.script.env.store.symbols, budget);
        match model.answer(&mut stack.script, query.root(), style, &context) {
            Ok(None) if self.backend.is_none() && context.budget.check().is_err() => {
                Ok(Some(complaint(&query.root().error("the time ran out"))))
            }
            Err(_) if self.backend.is_some() => Ok(None),
            answer => Ok(answer?),
        }
    }

    /// `get-model`, `get-value`, `get-assignment` or `eval`.
    pub fn model_query(&mut self, query: &Arc<Tree>) -> Done {
        if !self.imitates_solver() && self.settings.decimals().is_none() && self.style(query.name()).is_some() {
            self.fetch_model()?;
        }
        if let Some(answer) = self.own_answer(query)? {
            // Values in Yices's format are rounded, so they cannot be asserted.
            let is_exact = query.name() == "get-value" && self.backend.is_some() && self.dialect() != Dialect::Yices;
            self.last.iter_mut().filter(|_| is_exact).for_each(|last| last.shown.extend(equations(&answer)));
            return Ok(self.output.write(&answer)?);
        }
        // After its own `unknown` the solver may have a candidate, or its best model so far.
        let outcome = self.last.as_ref().map(|last| &last.outcome);
        let is_solvers_unknown = matches!(outcome, Some(CheckResult::FromSolver(Some(Verdict::Unknown))));
        if self.imitates_solver() || outcome.is_some_and(|outcome| outcome.verdict() == Verdict::Sat) {
            return self.forward_about_check(query);
        }
        if is_solvers_unknown && self.is_solver_running() {
            // A reply that there is no model does not count as an error of the solver.
            let had_errors = self.summary.solver_errors;
            let done = self.forward(query);
            self.summary.solver_errors = had_errors;
            return done;
        }
        if self.backend.is_none() {
            self.check_terms(query)?;
        }
        self.refuse(query.root(), "model is not available")
    }

    /// A malformed question is an error, also if there is no model.
    fn check_terms(&mut self, query: &Tree) -> Done {
        let terms = asked_terms(query.root())?;
        let budget = self.time_left().watching(&self.gauge);
        let script = &mut self.stack.read_all(&budget).script;
        Ok(terms.into_iter().try_for_each(|term| script.value(term, &budget).map(drop))?)
    }

    /// `get-unsat-core` or `get-unsat-assumptions`.
    pub fn core_query(&mut self, query: &Arc<Tree>) -> Done {
        let is_core = query.name() == "get-unsat-core";
        let option = if is_core { ":produce-unsat-cores" } else { ":produce-unsat-assumptions" };
        let mut is_enabled = self.settings.is_set(option);
        // Flags and other options can turn these on too.
        if !is_enabled && self.is_refuted() && self.backend.is_some() {
            if self.is_refused(query)? {
                return Ok(());
            }
            is_enabled = true;
        }
        let refutation = match &self.last {
            Some(LastCheck { check, outcome: CheckResult::Refuted(took), .. }) if is_enabled => {
                Some((check.clone(), *took))
            }
            _ => None,
        };
        let Some((check, took)) = refutation else {
            return match self.backend {
                Some(_) => self.forward_about_check(query),
                None if is_enabled => self.refuse(query.root(), "the last check was not unsat"),
                None => self.refuse(query.root(), &format!("this needs (set-option {option} true)")),
            };
        };
        let budget = self.time_left().watching(&self.gauge);
        let stack = self.stack.clone();
        let mut stack = stack.read_all(&budget);
        if stack.front.has_ended() {
            return self.refuse(query.root(), "the last check ended the Pareto front, and its assertions have a model");
        }
        if self.settings.is_set(":print-unsat-cores-full") || self.settings.is_set(":print-cores-full") || stack.is_lost
        {
            self.rerun_on_solver()?;
            return self.forward(query);
        }
        // z3 lists the assumptions in a core too.
        let dialect = self.dialect();
        let wanted = Wanted { names: is_core, assumptions: !is_core || self.kind() == Some(Kind::Z3) };
        let options = self.check_options();
        let Some(LastCheck { outside_core, .. }) = &mut self.last else { return Ok(()) };
        let core = cores::core(&mut stack, &check, wanted, outside_core, took, &options, &budget);
        match dialect {
            Dialect::Cvc5 if is_core => {
                self.say(&format!("(\n{})", core.iter().rev().map(|name| format!("{name}\n")).collect::<String>()))
            }
            _ => self.say(&format!("({})", core.join(" "))),
        }
    }

    /// Kills a constrained solver, before a question whose answer may depend on the added assertions.
    pub fn kill_constrained_solver(&mut self) -> Done {
        if self.backend.as_ref().is_some_and(Backend::is_constrained) { self.kill_solver() } else { Ok(()) }
    }
}

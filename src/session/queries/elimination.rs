//! The commands that ask for quantifier elimination: cvc5's `get-qe` and z3's `(apply qe)`.
//!
//! If the solver has the command, wlog makes a short attempt first, and passes the command on if a quantifier remains.

use crate::backend::Kind;
use crate::budget::Budget;
use crate::budget::guard::{self, GRACE};
use crate::budget::work::{Effort, Work, units};
use crate::engine;
use crate::formula::{Formula, TermStore};
use crate::options::PATIENCE;
use crate::session::stack::assertions::AssertionStack;
use crate::session::stack::plain::is_plain;
use crate::session::state::{Done, Session};
use crate::smtlib::{Entry, Role, Script, Sexp, Token, Tree, is_declaration, is_objective, layout};
use crate::techniques::Context;
use std::sync::Arc;

/// The limits of the attempt before a solver is asked: this much work, and the time limit divided by
/// `PARTS_BEFORE_SOLVER`. Nearly every elimination that wlog can do takes less.
const BEFORE_SOLVER: Work = units(2_000_000);
const PARTS_BEFORE_SOLVER: u32 = 2;

/// z3's tactics that eliminate quantifiers, and others whose result is equivalent too.
const ELIMINATING: [&str; 3] = ["qe", "qe2", "qe_rec"];
const SIMPLIFYING: [&str; 7] =
    ["simplify", "qe-light", "ctx-simplify", "ctx-solver-simplify", "propagate-values", "propagate-ineqs", "nnf"];
/// No tactic that a person writes is nested more deeply.
const MAX_NESTING: usize = 16;

/// The tactics that are run in turn, unless they are combined in another way.
fn steps(tactic: Sexp<'_>, nesting: usize) -> Option<Vec<&str>> {
    let mut arguments = tactic.items().skip(1);
    match tactic.head() {
        _ if tactic.token() == Token::Symbol => Some(vec![tactic.text()]),
        Some("then" | "and-then") => {
            let inner = arguments.map(|step| steps(step, nesting.checked_sub(1)?));
            Some(inner.collect::<Option<Vec<_>>>()?.concat())
        }
        Some("using-params" | "with" | "!") => steps(arguments.next()?, nesting.checked_sub(1)?),
        _ => None,
    }
}

/// The depth of the goal, if the command asks for an elimination and nothing else.
fn depth_of(command: Sexp) -> Option<usize> {
    let [_, tactic] = command.exactly()?;
    let steps = steps(tactic, MAX_NESTING)?;
    let is_known = steps.iter().all(|step| ELIMINATING.contains(step) || SIMPLIFYING.contains(step));
    (is_known && steps.iter().any(|step| ELIMINATING.contains(step))).then_some(steps.len())
}

/// A formula to be simplified where another is known to hold.
struct Question {
    formula: Formula,
    known: Formula,
    /// For `apply`, the assertions that are copied to the resulting goal unchanged.
    as_written: Vec<String>,
}

impl Question {
    /// `None` if the term has uninterpreted parts that cannot be written back.
    fn of_term(script: &mut Script, term: Sexp, budget: &Budget) -> Done<Option<Question>> {
        let reading = script.reading(term, budget)?.filter(|reading| script.can_write(&reading.formula));
        let known = script.entries.iter().filter_map(|entry| match &entry.role {
            Role::Assertion(formula) => formula.clone(),
            _ => None,
        });
        Ok(reading.map(|reading| Question { formula: reading.formula, known: Formula::all(known), as_written: vec![] }))
    }

    /// `None` if a command has added to the assertions in a way that wlog does not know.
    fn of_assertions(stack: &AssertionStack) -> Option<Question> {
        let script = &stack.script;
        let adds = |entry: &&Entry| {
            let name = entry.source.name();
            matches!(entry.role, Role::Assertion(_)) && !is_declaration(name) && !is_objective(name)
        };
        if script.entries.iter().filter(adds).count() != stack.assertions().count() {
            return None;
        }
        let mut formulas = vec![];
        let mut as_written = vec![];
        for (at, term) in stack.assertions() {
            match script.entries[at].abstracted().filter(|formula| script.can_write(formula)) {
                Some(formula) => formulas.push(formula.clone()),
                None => as_written.push(term.text().into()),
            }
        }
        Some(Question { formula: Formula::all(formulas), known: true.into(), as_written })
    }

    fn is_beyond_reach(&self) -> bool {
        self.as_written.iter().any(|text| text.contains("forall") || text.contains("exists"))
    }
}

impl Session<'_> {
    /// Whether the solver is known to have the command.
    fn solver_has(&self, name: &str) -> bool {
        self.backend.is_some() && self.kind() == Some(if name == "apply" { Kind::Z3 } else { Kind::Cvc5 })
    }

    /// What the command asks, if wlog may answer it. A stand-in answers only what its solver would not refuse.
    fn question(&self, query: &Tree, stack: &mut AssertionStack, budget: &Budget) -> Done<Option<Question>> {
        let command = query.root();
        // The solver has accepted the earlier commands, plain or not, and only its options bear on this one.
        let is_plain = !stack.has_unknown_option() && is_plain(command, &stack.script, stack.imitated);
        if stack.is_lost || !stack.is_unambiguous(command) || self.imitates_solver() && !is_plain {
            return Ok(None);
        }
        if query.name() == "apply" {
            let question = depth_of(command).and_then(|_| Question::of_assertions(stack));
            return Ok(question.filter(|question| !self.imitates_solver() || question.formula.is_quantified()));
        }
        let [name, term] =
            command.exactly().ok_or_else(|| command.error(format!("expected ({} TERM)", query.name())))?;
        match Question::of_term(&mut stack.script, term, budget) {
            Err(_) if self.solver_has(name.text()) && !stack.is_pure() => Ok(None),
            Err(_) if self.imitates_solver() => Ok(None),
            question => question,
        }
    }

    fn eliminated(&self, question: &Question, store: &TermStore, context: &Context) -> Formula {
        let threads = self.options.threads();
        let formula = question.formula.clone();
        let known = question.known.clone();
        let own = context.clone();
        let store = store.restricted(&store.closure([formula.vars(), known.vars()].concat()));
        let work =
            move || engine::on_threads(threads, &own, |own| engine::simplify_terms(&store, &formula, &known, own));
        let result = guard::within(&context.budget, work);
        if context.budget.check().is_err() {
            self.options.recorder.note_cut();
        }
        result.unwrap_or_else(|| question.formula.clone())
    }

    /// wlog's reply, or why it has none.
    fn own_elimination(&self, query: &Tree, budget: &Budget) -> Done<Result<String, Option<&'static str>>> {
        let mut stack = self.stack.read_all(budget);
        let Some(question) = self.question(query, &mut stack, budget)? else { return Ok(Err(None)) };
        let script = &stack.script;
        let mut context = self.check_options().context(&script.env.store.symbols, budget.clone());
        let has_fallback = self.solver_has(query.name());
        if has_fallback {
            context.effort = Effort::new(context.effort.left().min(BEFORE_SOLVER));
        }
        let result = self.eliminated(&question, &script.env.store, &context);
        let why = match () {
            _ if budget.check().is_err() => "quantifiers remain, because the time ran out",
            _ if context.effort.left() == 0 => "quantifiers remain, because the effort is spent",
            _ => "quantifiers remain, because no method applies to them",
        };
        let is_goal = query.name() == "apply";
        if (result.is_quantified() || question.is_beyond_reach()) && (has_fallback || !is_goal) {
            return Ok(Err(Some(why)));
        }
        let late = Budget::unlimited().at_most(budget.remaining().unwrap_or(PATIENCE) + 2 * GRACE);
        let shortest = if result.is_quantified() { &question.formula } else { &result };
        let parts = if is_goal { shortest.conjuncts() } else { vec![shortest.clone()] };
        let Ok(mut terms) = script.terms(&parts, &late) else { return Ok(Err(Some("the time ran out"))) };
        let Some(depth) = depth_of(query.root()).filter(|_| is_goal) else { return Ok(Ok(layout(terms.concat()))) };
        if result.as_const() != Some(false) {
            terms.extend(question.as_written);
        }
        let lines: String = terms.into_iter().map(|term| format!("  {}\n", layout(term))).collect();
        Ok(Ok(format!("(goals\n(goal\n{lines}  :precision precise :depth {depth})\n)")))
    }

    /// `get-qe`, `get-qe-disjunct` or `apply`. The one disjunct is the whole result.
    pub fn eliminate(&mut self, query: &Arc<Tree>) -> Done {
        let has_fallback = self.solver_has(query.name());
        let is_wanted = query.fault().is_none() && (query.name() != "apply" || depth_of(query.root()).is_some());
        let mut reply = Err(None);
        if is_wanted && (has_fallback || !self.imitates_solver()) {
            let limit = self.time_left().at_most(self.settings.limit().unwrap_or(PATIENCE));
            let budget = limit.share(if has_fallback { PARTS_BEFORE_SOLVER } else { 1 }).watching(&self.gauge);
            reply = self.own_elimination(query, &budget)?;
        }
        match reply {
            Ok(text) => self.say(&text),
            Err(Some(cause)) if !has_fallback => self.refuse(query.root(), cause),
            Err(_) if self.backend.is_none() => self.say("unsupported"),
            Err(_) => self.kill_constrained_solver().and_then(|()| self.forward(query)),
        }
    }
}

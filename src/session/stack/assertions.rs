//! wlog's own copy of the solver's assertion stack.

use super::plain::{Imitated, is_plain};
use crate::backend::{Entry, Fate};
use crate::budget::Budget;
use crate::problem::{Optimisation, ParetoFront, Problem};
use crate::scheduler::{Context, PreviousSearch};
use crate::smtlib::{Role, Script, Sexp, Tree, is_declaration, is_objective, levels};
use crate::{Error, Options};
use std::sync::Arc;

/// A fact about the commands in force, which holds until their scope ends.
#[derive(PartialEq)]
enum Mark {
    /// A command was not plain.
    Foreign,
    /// An option was not plain, so it may change what the solver's commands do.
    UnknownOption,
    /// There is an objective, so an arbitrary model does not answer a check.
    Objective,
    /// The solver has taken a declaration of this name that wlog could not, such as an overloading one.
    Ambiguous(String),
}

/// The declarations and assertions in force, as far as wlog understands them.
///
/// Given: each command that changes the solver's stack, in order. It comes through [`AssertionStack::follow`] if the
/// solver has judged it, and through [`AssertionStack::apply`] otherwise.
///
/// Let S be the conjunction of the solver's assertions, and W that of the formulas in `script`. Unless `is_lost` is
/// set:
///
/// - S implies W, so a refutation of W refutes the user's problem.
/// - S is equivalent to W if no command or term was left uninterpreted.
///
/// If `is_lost` is set, nothing is known about S, and [`AssertionStack::pose`] gives no problem.
#[derive(Default)]
pub struct AssertionStack {
    pub script: Script,
    pub imitated: Imitated,
    /// Each mark with the depth of the scope in which it was made.
    marks: Vec<(u64, Mark)>,
    /// Whether wlog no longer knows which assertions are in force.
    pub is_lost: bool,
    carried: PreviousSearch,
    pub front: ParetoFront,
    /// The assumptions of the checks that have given `front`, sorted.
    front_assumptions: Vec<String>,
}

/// A check that is ready for the techniques.
pub struct Posed {
    pub problem: Problem,
    pub context: Context,
    /// Whether a model that the solver finds under further assertions answers the check.
    pub may_propose: bool,
}

impl AssertionStack {
    fn has(&self, mark: &Mark) -> bool {
        self.marks.iter().any(|(_, made)| made == mark)
    }

    fn mark(&mut self, mark: Mark, is_global: bool) {
        let depth = if is_global { 0 } else { self.script.depth() };
        if !self.marks.iter().any(|(at, made)| *at <= depth && *made == mark) {
            self.marks.push((depth, mark));
        }
    }

    /// Whether all commands in force are plain.
    pub fn is_pure(&self) -> bool {
        !self.is_lost && self.marks.is_empty()
    }

    pub fn has_unknown_option(&self) -> bool {
        self.has(&Mark::UnknownOption)
    }

    /// Whether all symbols in a command mean to the solver what they mean to wlog.
    pub fn is_unambiguous(&self, command: Sexp) -> bool {
        let names =
            self.marks.iter().filter_map(|(_, mark)| if let Mark::Ambiguous(name) = mark { Some(name) } else { None });
        names.into_iter().all(|name| command.descendants().all(|item| item.symbol() != Some(name)))
    }

    /// Applies a command that the solver has not judged. `false` means that it does not change the assertion stack.
    pub fn apply(&mut self, command: &Arc<Tree>, is_global: bool, budget: &Budget) -> Result<bool, Error> {
        command.demand_readable()?;
        self.script.global_declarations = is_global;
        let is_applied = self.script.apply(command, budget)?;
        let depth = self.script.depth();
        if matches!(command.name(), "assert" | "pop" | "reset-assertions") {
            self.forget_front();
        }
        match command.name() {
            "pop" => self.marks.retain(|(at, _)| *at <= depth),
            // Solvers differ in which declarations survive this.
            "reset-assertions" => self.marks.iter_mut().for_each(|(at, _)| *at = 0),
            _ => return Ok(is_applied),
        }
        // Both commands also end the life of the last model, which could refer to the forgotten variables.
        self.script.forget_unused();
        Ok(is_applied)
    }

    /// Applies a command if it and all commands in force are plain. Returns whether it did. If the budget ends
    /// meanwhile, the command may be left uninterpreted, and the caller must discard this stack.
    pub fn apply_if_plain(&mut self, command: &Arc<Tree>, is_global: bool, budget: &Budget) -> bool {
        self.is_pure()
            && is_plain(command.root(), &self.script, self.imitated)
            && self.apply(command, is_global, budget).is_ok()
    }

    pub fn note_if_foreign(&mut self, command: &Tree, is_global: bool) {
        if command.name() == "set-option" && !is_plain(command.root(), &self.script, self.imitated) {
            self.mark(Mark::UnknownOption, true);
        }
        if self.is_pure() && !is_plain(command.root(), &self.script, self.imitated) {
            self.mark(Mark::Foreign, is_global || command.name().starts_with("set-"));
        }
    }

    /// Follows what the solver did with a command.
    pub fn follow(&mut self, entry: &Entry, budget: &Budget) {
        let Entry { command, fate, is_global } = entry;
        let name = command.name();
        if *fate == Fate::Refused {
            return self.follow_refusal(command);
        }
        self.note_if_foreign(command, *is_global);
        if matches!(name, "set-option" | "set-info") {
            return;
        }
        let is_readable = *fate != Fate::Doubtful && self.is_unambiguous(command.root());
        match is_readable.then(|| self.apply(command, *is_global, budget)) {
            Some(Ok(true)) => {}
            _ => self.keep_uninterpreted(command, *is_global),
        }
    }

    /// z3 carries out an assertion, an objective, a `push` or a `pop` before it looks for the closing bracket.
    fn follow_refusal(&mut self, command: &Arc<Tree>) {
        match command.name() {
            "assert" | "maximize" | "minimize" if command.root().exactly::<2>().is_none() => {
                self.keep_uninterpreted(command, false)
            }
            "pop" if levels(command.root()).is_ok_and(|count| count > self.script.depth()) => {}
            "pop" | "push" | "reset" | "reset-assertions" | "include" => self.is_lost = true,
            _ => {}
        }
    }

    /// Keeps as text a command that the solver has accepted, or may have, and that wlog cannot interpret.
    fn keep_uninterpreted(&mut self, command: &Arc<Tree>, is_global: bool) {
        let name = command.name();
        self.mark(Mark::Foreign, is_global);
        match name {
            _ if is_objective(name) => return self.add_objective(command),
            _ if is_declaration(name) => {
                let subject = command.subject().map(|subject| Mark::Ambiguous(subject.into()));
                subject.into_iter().for_each(|mark| self.mark(mark, is_global));
            }
            "assert" | "assert-not" | "set-simplifier" | "set-initial-value" => {}
            _ => self.is_lost = true,
        }
        self.script.keep_as_text(command);
    }

    /// The Pareto front starts anew when the assertions or the objectives change.
    fn forget_front(&mut self) {
        if self.has(&Mark::Objective) {
            self.front = ParetoFront::default();
        }
    }

    pub fn add_objective(&mut self, command: &Arc<Tree>) {
        self.forget_front();
        self.mark(Mark::Objective, false);
        self.script.keep_objective(command);
    }

    /// wlog's own judgement of a command that the solver has refused. An error means that wlog refuses it too. `true`
    /// means that the command is plain and valid, so the solver is at fault.
    pub fn judge(&mut self, command: &Arc<Tree>, budget: &Budget) -> Result<bool, Error> {
        let name = command.name();
        if !self.is_pure() {
            return Ok(false);
        }
        if command.fault().is_none() && name != "assert" && !is_declaration(name) {
            // These have no effect if they fail, and are not tried if they would succeed.
            let is_too_deep = name == "pop" && levels(command.root())? > self.script.depth();
            let is_malformed = name == "push" && levels(command.root()).is_err();
            return if is_too_deep || is_malformed { self.apply(command, false, budget) } else { Ok(false) };
        }
        let is_plain = is_plain(command.root(), &self.script, self.imitated);
        // The last model outlives a refused command, so this scope ends without forgetting any variable.
        self.apply(&Tree::own("(push 1)"), false, budget)?;
        let outcome = self.apply(command, false, budget);
        self.script.apply(&Tree::own("(pop 1)"), budget)?;
        outcome.map(|is_applied| is_applied && is_plain)
    }

    /// The problem of a check, `without` some entries of the script. `None` if wlog cannot tell what it is.
    pub fn pose(
        &mut self,
        check: &Tree,
        without: &[usize],
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<Posed>, Error> {
        if self.is_lost || check.fault().is_some() || !self.is_unambiguous(check.root()) {
            return Ok(None);
        }
        let assumptions = self.script.assumptions(check.root(), budget)?;
        let mut context = options.context(&self.script.env.store.symbols, budget.clone());
        context.carried = Some(self.carried.clone());
        let priority = options.priority.filter(|_| self.has(&Mark::Objective) && without.is_empty());
        let optimisation = priority.and_then(|priority| {
            let mut assumed: Vec<String> = assumptions.iter().map(|(term, _)| term.text().into()).collect();
            assumed.sort_unstable();
            if assumed != self.front_assumptions {
                (self.front, self.front_assumptions) = (ParetoFront::default(), assumed);
            }
            Optimisation::of_script(&mut self.script, &assumptions, priority, &self.front, &context)
        });
        // A stand-in leaves linear objectives to z3, which has its own conventions for an optimum that is not attained.
        let problem = match optimisation.filter(|optimisation| self.imitated.is_none() || !optimisation.is_linear()) {
            Some(optimisation) => Problem::optimising(optimisation),
            None => Problem::new(&mut self.script, &assumptions, without, &context),
        };
        Ok(Some(Posed { problem, context, may_propose: !self.has(&Mark::Objective) }))
    }

    /// The terms of the assertions, as written.
    pub fn assertions(&self) -> impl Iterator<Item = (usize, Sexp<'_>)> {
        let entries = self.script.entries.iter().enumerate();
        let assertions = entries.filter(|(_, entry)| matches!(entry.role, Role::Assertion(_)));
        assertions.filter_map(|(at, entry)| {
            Some((at, entry.source.root().exactly::<2>().filter(|[head, _]| head.text() == "assert")?[1]))
        })
    }
}

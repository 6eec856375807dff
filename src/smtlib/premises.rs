//! The premises of a proof: the assertions of a check, translated again exactly as `wlog-check` translates them.
//!
//! In that translation each real `ite` is a defined variable, a Boolean `ite` is not simplified, and a quantifier keeps
//! its body as it is written. So formulas that are equal here are also equal in the checker. An assertion with a term
//! that the checker does not read is left out, which is sound for a refutation.

use super::env::{Alias, Binding};
use super::gap::Gap;
use super::names::{assumed_terms, is_declaration};
use super::script::{Entry, Role, Script};
use super::sexp::Sexp;
use crate::algebra::Var;
use crate::budget::{Budget, Limited};
use crate::formula::{Definition, Formula, Function, Lambda, Mode, NodeKind, Signs, Symbol, TermStore, Value};
use crate::proof::{Rule, Step, is_writable, meaning};
use rustc_hash::FxHashSet;
use std::sync::Arc;

pub struct Premises {
    /// The assertions and assumptions, and the clauses that define their defined variables outside quantifiers.
    pub steps: Vec<Step>,
    pub store: TermStore,
    /// The constants that the script declares.
    pub constants: FxHashSet<Var>,
    /// Whether every model of the steps is a model of the check.
    pub is_whole: bool,
    /// Whether the assertions have only polynomials, and `ite`, quotients and roots outside quantifiers.
    pub is_real: bool,
    /// The assertions that a checker of version 1 of the format does not read.
    pub(super) beyond_version_1: FxHashSet<Formula>,
    /// The variables that stand for recursive definitions, whose axioms are among the assertions.
    pub recursive: Vec<Var>,
}

/// The axiom that a function equals its body at all arguments, with the application as its trigger.
fn defining_axiom(store: &mut TermStore, symbol: &Arc<Symbol>, lambda: &Lambda, budget: &Budget) -> Limited<Formula> {
    let application = store.apply(symbol, lambda.parameters.iter().map(|&var| Value::of(var)).collect())?;
    let equation = match (&application, &lambda.body) {
        (Value::Real(a), Value::Real(b)) => store.compare(a, b, Signs::EQ)?,
        (Value::Bool(a), Value::Bool(b)) => store.iff(a, b),
        _ => true.into(),
    };
    let axiom = store.quantified(Mode::All, lambda.parameters.clone(), equation, budget)?;
    store.set_triggers(&axiom, &lambda.parameters, vec![vec![application]]);
    Ok(axiom)
}

impl Script {
    /// Whether the checker gives the names that an entry introduces the meaning that wlog gives them.
    fn is_checkable(&self, entry: &Entry) -> bool {
        let has_parameters = || entry.source.root().items().nth(2).is_some_and(|list| list.items().next().is_some());
        let alias = entry.name.as_ref().and_then(|name| self.env.sorts.get(name));
        match entry.source.name() {
            "declare-datatype" | "declare-datatypes" => entry.source.fault().is_none(),
            "define-sort" if has_parameters() => matches!(alias, Some(Alias::Applied | Alias::Polymorphic)),
            _ => !(entry.is_opaque || matches!(entry.role, Role::Sort) && entry.name.as_deref() == Some("Int")),
        }
    }

    /// The script as the checker reads it, and whether it has all assertions.
    fn verbatim(&self, budget: &Budget) -> Option<(Script, bool)> {
        let mut again = Script::default();
        again.env.logic = self.env.logic.clone();
        again.env.opaque = self.env.opaque;
        again.env.store.is_verbatim = true;
        let mut is_whole = true;
        // The labels of a command come before its own entry, which a check or a popped assertion does not have.
        let commands = self.entries.chunk_by(|a, b| Arc::ptr_eq(&a.source, &b.source));
        for Entry { role, source, .. } in commands.filter_map(<[_]>::last) {
            match (role, source.name()) {
                (_, "declare-datatype" | "declare-datatypes") => again.declare_datatypes(source).ok()?,
                (_, name) if is_declaration(name) => _ = again.apply(source, budget).ok()?,
                (Role::Assertion(_), "assert") => is_whole &= again.apply(source, budget).is_ok(),
                (Role::Assertion(_), _) => is_whole = false,
                _ => is_whole &= again.define_labels(source, budget).is_ok(),
            }
        }
        Some((again, is_whole))
    }

    fn declared_constants(&self) -> FxHashSet<Var> {
        let declared = self.entries.iter().filter(|entry| entry.source.name().starts_with("declare-"));
        let constant = |entry: &Entry| match self.env.binding(entry.name.as_ref()?)? {
            Binding::Value(typed, _) if !matches!(entry.role, Role::Sort) => typed.value.vars().first().copied(),
            _ => None,
        };
        declared.filter_map(constant).collect()
    }

    /// The premises for a proof of this check. `None` if the checker cannot read the script, or the budget has ended.
    pub fn premises(&self, check: Sexp, budget: &Budget) -> Option<Premises> {
        if !self.entries.iter().all(|entry| self.is_checkable(entry)) {
            return None;
        }
        let (mut again, mut is_whole) = self.verbatim(budget)?;
        let asserted = again.entries.iter().filter(|entry| matches!(entry.role, Role::Assertion(_)));
        let mut readings: Vec<Option<(Formula, Gap)>> =
            asserted.map(|entry| Some((entry.abstracted()?.clone(), entry.gap().0))).collect();
        for term in assumed_terms(check) {
            let reading = again.reading(term, budget).ok().flatten();
            readings.push(reading.map(|reading| (reading.formula, reading.gap)));
        }
        budget.check().ok()?;
        let is_new = |entry: &Entry| match entry.role {
            Role::Sort => entry.source.name() != "declare-sort-parameter",
            Role::Foreign => !matches!(entry.source.name(), "declare-const" | "declare-fun" | "assert"),
            _ => false,
        };
        let has_new_declarations = self.entries.iter().any(is_new);
        let constants = again.declared_constants();
        let mut store = again.env.store;
        let (mut claims, mut recursive, mut beyond_version_1) = (vec![], vec![], FxHashSet::default());
        for reading in readings {
            let Some((formula, gap)) = reading.filter(|reading| reading.1 < Gap::Theory) else {
                is_whole = false;
                continue;
            };
            let mut own = vec![formula.clone()];
            if let NodeKind::Bool(var, true) = *formula.kind()
                && let Some(Definition::Recursive(group)) = store.definition(var).cloned()
            {
                let axioms = group.iter().map(|(symbol, lambda)| defining_axiom(&mut store, symbol, lambda, budget));
                own = axioms.collect::<Limited<_>>().ok()?;
                recursive.push(var);
            }
            beyond_version_1.extend(own.iter().filter(|_| gap > Gap::None || has_new_declarations).cloned());
            claims.extend(own);
        }
        let all = |claims: &[Formula]| store.closure(claims.iter().flat_map(Formula::vars).collect());
        if !all(&claims).iter().all(|&var| is_writable(&store, var)) {
            is_whole = false;
            claims.retain(|claim| store.behind(|| claim.vars()).iter().all(|&var| is_writable(&store, var)));
        }
        let mut steps: Vec<Step> =
            claims.iter().map(|claim| Step { clause: vec![claim.clone()], rule: Rule::Assertion }).collect();
        let mut is_real = true;
        for var in all(&claims) {
            let is_root = matches!(store.definition(var), Some(Definition::Call(Function::Power(_), _)));
            is_real &= is_root || !store.is_abstracted(var);
            // The clauses say nothing of a quotient or a root outside its domain.
            is_whole &= is_real && !matches!(store.definition(var), Some(Definition::Call(..)));
            if store.binders(var).is_empty() {
                steps.extend(meaning(&store, var).ok()?);
            }
        }
        Some(Premises { steps, constants, store, is_whole, is_real, beyond_version_1, recursive })
    }
}

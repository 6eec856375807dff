//! The premises of a proof: the assertions of a check, translated again exactly as `wlog-check` translates them.
//!
//! In that translation each real `ite` is a defined variable, and a Boolean `ite` is not simplified. So formulas that
//! are equal here are also equal in the checker. An assertion beyond standard real arithmetic is left out, which is
//! sound for a refutation.

use super::extensions::is_built_in;
use super::script::{Role, Script};
use super::sexp::Sexp;
use crate::algebra::{Poly, Var};
use crate::budget::Budget;
use crate::formula::{Definition, Formula, Signs, Term, TermStore};
use crate::proof::{Rule, Step};
use rustc_hash::FxHashSet;

pub struct Premises {
    /// The assertions and assumptions, and the clauses that define their defined variables.
    pub steps: Vec<Step>,
    pub store: TermStore,
    /// The constants that the script declares.
    pub constants: FxHashSet<Var>,
    /// Whether every model of the steps is a model of the check.
    pub is_whole: bool,
}

/// The clauses that define a variable for an `ite` or a quotient. `None` for any other variable, since the checker has
/// no rule for it.
fn meaning(var: Var, store: &TermStore) -> Option<Vec<Vec<Formula>>> {
    let equals = |value: &Poly| Formula::sign(&Poly::var(var) - value, Signs::EQ);
    match store.definition(var)? {
        Definition::Term(Term::Ite(ite)) => match &**ite {
            (test, Term::Poly(a), Term::Poly(b)) => {
                Some(vec![vec![test.negated(), equals(a)], vec![test.clone(), equals(b)]])
            }
            _ => None,
        },
        other => {
            let (dividend, divisor) = other.as_quotient().filter(|own| own.1.is_zero() || !own.1.is_constant())?;
            let product = &Poly::var(var).checked_mul(divisor).ok()? - dividend;
            Some(vec![[divisor.clone(), product].map(|poly| Formula::sign(poly, Signs::EQ)).to_vec()])
        }
    }
}

impl Script {
    /// Whether the checker can read the script's assertions. It reads none if a command may have changed the meaning of
    /// a name.
    fn is_checkable(&self) -> bool {
        let is_hiding = |name: &Option<std::sync::Arc<str>>| name.as_deref().is_some_and(is_built_in);
        !self.env.opaque
            && self.entries.iter().all(|entry| match entry.role {
                Role::Sort => entry.source.name() == "declare-sort-parameter",
                Role::Foreign => !is_hiding(&entry.name) && entry.source.name() != "define-funs-rec",
                _ => true,
            })
    }

    /// The premises for a proof of this check. `None` if the checker cannot read the script, or the budget has ended.
    pub fn premises(&self, check: Sexp, budget: &Budget) -> Option<Premises> {
        if !self.is_checkable() {
            return None;
        }
        let mut again = Script::default();
        again.env.logic = self.env.logic.clone();
        again.env.store.is_verbatim = true;
        let mut is_whole = true;
        // The labels of a command come before its own entry, which a check or a popped assertion does not have.
        let commands = self.entries.chunk_by(|a, b| std::sync::Arc::ptr_eq(&a.source, &b.source));
        for entry in commands.filter_map(<[_]>::last) {
            is_whole &= match entry.role {
                Role::Label(_) => again.define_labels(&entry.source, budget).is_ok(),
                Role::Constant(_) | Role::Definition | Role::Assertion(Some(_)) => {
                    again.apply(&entry.source, budget).is_ok()
                }
                Role::Assertion(None) => false,
                _ => true,
            };
        }
        let assumed = again.assumptions(check, budget).unwrap_or_else(|_| vec![(check, None)]);
        budget.check().ok()?;
        let asserted = again
            .entries
            .iter()
            .filter_map(|entry| if let Role::Assertion(own) = &entry.role { Some(own) } else { None });
        let mut claims: Vec<Option<Formula>> = asserted.chain(assumed.iter().map(|own| &own.1)).cloned().collect();
        let store = &again.env.store;
        let behind = |formula: &Formula| store.behind(|| formula.vars());
        let all =
            |claims: &[Option<Formula>]| store.behind(|| claims.iter().flatten().flat_map(Formula::vars).collect());
        if all(&claims).iter().any(|&var| meaning(var, store).is_none()) {
            let is_unsupported = |claim: &mut Formula| behind(claim).iter().any(|&var| meaning(var, store).is_none());
            claims.iter_mut().for_each(|claim| _ = claim.take_if(is_unsupported));
        }
        let mut steps: Vec<Step> =
            claims.iter().flatten().map(|claim| Step { clause: vec![claim.clone()], rule: Rule::Assertion }).collect();
        for var in all(&claims) {
            is_whole &= !store.is_quotient(var);
            steps.extend(meaning(var, store)?.into_iter().map(|clause| Step { clause, rule: Rule::Meaning(var) }));
        }
        is_whole &= claims.iter().all(Option::is_some);
        Some(Premises { steps, constants: again.constants().collect(), store: again.env.store, is_whole })
    }
}

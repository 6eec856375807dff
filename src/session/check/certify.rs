//! The part of the certificate for a check that is unsat.

use crate::abstraction::{Refuter, refutation};
use crate::budget::Budget;
use crate::budget::work::{self, Work, units};
use crate::engine::{certify, certify_by_boxes, other_proofs};
use crate::exposition::{Refutation, Unwritable};
use crate::proof::only_restates;
use crate::session::stack::cores::assumptions;
use crate::session::state::Session;
use crate::smtlib::{Premises, Tree};
use crate::techniques::{Context, Evidence};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

/// The search for a proof may take `FACTOR` times the work of the verdict, plus `BASE`.
const FACTOR: u64 = 20;
const BASE: Work = units(3_000_000);
/// After a verdict with less work, no certifier is favoured, since each has its turn soon enough.
const HARD_VERDICT: Work = units(10_000);
/// Each further search for a proof that is shorter to read may take the work of the verdict, plus this.
const SHORTENING: Work = units(200_000);
/// How long a proof that is found may take to write, past the time limit.
const WRITING: Duration = Duration::from_millis(800);

impl Session<'_> {
    fn evidence(&self, premises: &mut Premises, took: Work, by: Option<Refuter>, budget: &Budget) -> Option<Evidence> {
        let options = self.check_options();
        let effort = options.effort.map_or(BASE + FACTOR * took, units);
        let context = options.context(&premises.store.symbols, budget.clone());
        // The search has a recorder of its own, so that its work is not counted as work of the verdict.
        let search = || {
            let budget = budget.renewed(effort);
            let favourite = by.filter(|_| took >= HARD_VERDICT).map(|by| by.technique);
            let context = Context { budget, favourite, recorder: Default::default(), ..context };
            if let Ok(proof) = certify_by_boxes(&premises.steps, &mut premises.store, &context) {
                return Some(Evidence::Refutation(proof));
            }
            if premises.is_real {
                match certify(premises.steps.clone(), premises.is_whole, &context).ok()? {
                    // The model may give two divisions by zero different values, although their dividends are equal.
                    Evidence::Model(_) if !premises.is_whole => {}
                    evidence => return Some(evidence),
                }
            }
            refutation(&mut premises.store, &premises.steps, &premises.recursive, by.and_then(|by| by.stage), &context)
                .ok()
                .map(Evidence::Refutation)
        };
        work::task(0, || catch_unwind(AssertUnwindSafe(search)).ok()?).0
    }

    /// Adds the proof of an unsat check to the certificate and to the written proofs, if they are wanted. `took` is the
    /// work of the verdict, `by` says how wlog found it, and `budget` is what remains of the check's time.
    pub(super) fn certify(&mut self, check: &Tree, took: Work, by: Option<Refuter>, budget: &Budget) {
        if self.certificate.is_none() && self.proofs.is_none() {
            return;
        }
        let budget = &budget.watching(&self.gauge);
        let stack = self.stack.read(budget, || budget.clone()).filter(|stack| !stack.is_lost);
        let mut premises = stack.as_ref().and_then(|stack| stack.script.premises(check.root(), budget));
        let found =
            premises.as_mut().and_then(|premises| Some((self.evidence(premises, took, by, budget)?, &*premises)));
        let writing = &budget.with_grace(WRITING);
        if let Some(proofs) = &mut self.proofs {
            let written = match (&found, &stack) {
                (Some((Evidence::Refutation(steps), premises)), Some(stack)) if !only_restates(steps) => {
                    let (script, command) = (&stack.script, check.root());
                    let (check, statement, provenance) =
                        (self.checks, self.options.statement.as_deref(), self.options.provenance);
                    let refutation = Refutation { check, steps, premises, script, command, statement, provenance };
                    let context = self.options.context(&premises.store.symbols, budget.clone());
                    let context = Context { recorder: Default::default(), ..context };
                    let others = other_proofs(&premises.steps, &premises.store, SHORTENING + took, &context);
                    let write = || proofs.add(&refutation, others, &writing.renewed(Work::MAX));
                    let fault = |_| Err(Unwritable("wlog has an internal fault; please report it".into()));
                    work::task(0, || catch_unwind(AssertUnwindSafe(write)).unwrap_or_else(fault)).0
                }
                _ => Err(Unwritable("the search for a proof has found none".into())),
            };
            if let Err(Unwritable(cause)) = written {
                self.summary.proof_failures.push(format!("no proof is written for check {}: {cause}", self.checks));
            }
        }
        if budget.check().is_err() {
            self.options.recorder.note_cut();
        }
        let Some(mut certificate) = self.certificate.take() else { return };
        let mut is_trivial = false;
        let is_written = match found {
            Some((Evidence::Refutation(proof), premises)) => {
                is_trivial = only_restates(&proof);
                certificate.add_proof(self.checks, &proof, premises, writing).is_ok()
            }
            Some((Evidence::Model(_), premises)) if premises.is_whole => {
                self.options.warn("the search for a proof has found a model, so this unsat is wrong; please report it");
                certificate.add_proof(self.checks, &[], premises, writing).is_ok()
            }
            _ => false,
        };
        if !is_written {
            self.explain("certificate: no proof was found, so the check itself is the obligation");
            let asserted = stack.iter().flat_map(|stack| stack.assertions()).map(|(_, term)| term.text());
            certificate.add_obligation(self.checks, asserted.chain(assumptions(check.root())));
        }
        drop(stack);
        if !is_written || is_trivial {
            self.summary.unproved.push(self.checks);
        }
        self.certificate = Some(certificate);
    }
}

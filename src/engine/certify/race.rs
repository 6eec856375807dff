//! The certifiers take turns, in slices that double.

use super::obligations::discharged;
use super::reductions::reduced;
use crate::budget::{Limited, Stop};
use crate::engine::list::{self, Technique};
use crate::engine::tuning::*;
use crate::formula::Formula;
use crate::proof::{Step, trimmed};
use crate::techniques::{Certifier, Context, Evidence};
use crate::work::Work;

pub struct Runner {
    technique: &'static Technique,
    certifier: Box<dyn Certifier>,
    /// The steps that lead to its formula, if that is not the first.
    lead: Vec<Step>,
}

pub fn runners(formula: &Formula, lead: &[Step], context: &Context) -> Vec<Runner> {
    let runner = |technique: &'static Technique| {
        Some(Runner { technique, certifier: (technique.certifier?)(formula, context)?, lead: lead.to_vec() })
    };
    list::deciders(formula, context).filter_map(runner).collect()
}

impl Runner {
    /// It is `Interrupted` if it can go on.
    pub fn run(&mut self, slice: Work, context: &Context) -> Limited<Evidence> {
        let own = &context.with(context.budget.with_work(slice.saturating_mul(self.certifier.shares())));
        list::call(self.technique.name, own, |_| true, || self.certifier.certify(own))
    }

    pub fn leaves_obligations(&self) -> bool {
        self.technique.leaves_obligations
    }
}

fn obligations(proof: &[Step]) -> usize {
    proof.iter().filter(|step| step.is_obligation()).count()
}

/// `premises` lead to the formula. A proof is trimmed, and has as few obligations as the budget allows.
pub fn refute(formula: &Formula, premises: Vec<Step>, context: &Context) -> Limited<Evidence> {
    // A search that has ended may still write down its proof.
    let finishing = &context.with(context.budget.renewed(Work::MAX).with_grace(PROOF_GRACE));
    let mut open = runners(formula, &[], context);
    let mut conditional: Vec<Vec<Step>> = vec![];
    let mut may_reduce = true;
    let mut slice = FIRST_PROOF_SLICE;
    while context.budget.check().is_ok() && (may_reduce || !open.is_empty() || !conditional.is_empty()) {
        if (slice >= SLICE_FOR_REDUCED || open.is_empty()) && std::mem::take(&mut may_reduce) {
            let mut lead = vec![];
            let smaller = reduced(formula, &mut lead, &context.with(context.budget.with_work(PROOF_REDUCING)));
            open.extend(Some(smaller).filter(|own| own != formula).iter().flat_map(|own| runners(own, &lead, context)));
        }
        for mut runner in std::mem::take(&mut open) {
            match runner.run(slice, context) {
                Ok(Evidence::Refutation(steps)) => {
                    let all = premises.iter().cloned().chain(runner.lead).chain(steps).collect();
                    let name = runner.technique.name;
                    match trimmed(all, &finishing.budget) {
                        Ok(proof) if obligations(&proof) == 0 => {
                            context.explain(|| format!("certificate: {} steps from {name}", proof.len()));
                            return Ok(Evidence::Refutation(proof));
                        }
                        Ok(proof) => conditional.push(proof),
                        Err(stop) => debug_assert!(stop == Stop::Interrupted, "a proof from {name} has a gap"),
                    }
                }
                Ok(Evidence::Model(model)) if model.satisfies(formula, &finishing.budget) == Ok(true) => {
                    return Ok(Evidence::Model(model));
                }
                Err(Stop::Interrupted) => open.push(runner),
                _ => {}
            }
        }
        for proof in &mut conditional {
            *proof = discharged(std::mem::take(proof), slice, context);
            if obligations(proof) == 0 {
                context.explain(|| format!("certificate: {} steps, with proofs of the lemmas on cells", proof.len()));
                return trimmed(std::mem::take(proof), &finishing.budget).map(Evidence::Refutation);
            }
        }
        if slice > context.budget.work_left() && open.is_empty() {
            break;
        }
        slice = slice.saturating_mul(2);
    }
    let best = conditional.into_iter().min_by_key(|proof| obligations(proof)).ok_or(Stop::Incomplete)?;
    context.explain(|| format!("certificate: {} steps, of which {} are obligations", best.len(), obligations(&best)));
    trimmed(best, &finishing.budget).map(Evidence::Refutation)
}

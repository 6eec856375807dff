//! The certifiers take turns, in slices that double.

use super::obligations::discharged;
use super::reductions::reduced;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::list::{self, Technique};
use crate::engine::round::doubled;
use crate::engine::tuning::*;
use crate::formula::Formula;
use crate::proof::{Rule, Step, trimmed};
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

/// The lemmas on cells that are yet to be proved.
fn cells(proof: &[Step]) -> usize {
    proof.iter().filter(|step| matches!(step.rule, Rule::Cell(_))).count()
}

struct Race<'a> {
    formula: &'a Formula,
    /// The steps that lead to the formula.
    premises: Vec<Step>,
    open: Vec<Runner>,
    /// Proofs that have lemmas on cells.
    conditional: Vec<Vec<Step>>,
    /// Once it has been tried, the reduced formula with the steps that lead to it.
    reduced: Option<(Formula, Vec<Step>)>,
    context: &'a Context,
    /// A search that has ended may still write down its proof.
    finishing: Budget,
}

impl Race<'_> {
    fn reduce(&mut self) {
        let mut lead = vec![];
        let brief = self.context.with(self.finishing.share(2).with_work(PROOF_REDUCING));
        let smaller = reduced(self.formula, &mut lead, &brief);
        if smaller != *self.formula {
            self.open.extend(runners(&smaller, &lead, self.context));
        }
        self.reduced = Some((smaller, lead));
    }

    /// The whole proof, trimmed, from the steps after the premises.
    fn completed(&self, steps: impl IntoIterator<Item = Step>) -> Limited<Vec<Step>> {
        trimmed(self.premises.iter().cloned().chain(steps).collect(), &self.finishing)
    }

    fn announced(&self, proof: Vec<Step>, source: &str) -> Evidence {
        self.context.explain(|| format!("certificate: {} steps, from {source}", proof.len()));
        Evidence::Refutation(proof)
    }

    fn round(&mut self, slice: Work) -> Limited<Option<Evidence>> {
        for mut runner in std::mem::take(&mut self.open) {
            let name = runner.technique.name;
            match runner.run(slice, self.context) {
                Ok(Evidence::Refutation(steps)) => match self.completed(runner.lead.into_iter().chain(steps)) {
                    Ok(proof) if cells(&proof) == 0 => return Ok(Some(self.announced(proof, name))),
                    Ok(proof) => self.conditional.push(proof),
                    Err(stop) => debug_assert!(stop != Stop::Incomplete, "a proof from {name} has a gap"),
                },
                Ok(Evidence::Model(model)) if model.satisfies(self.formula, &self.finishing) == Ok(true) => {
                    return Ok(Some(Evidence::Model(model)));
                }
                Err(Stop::Interrupted) => self.open.push(runner),
                _ => {}
            }
        }
        for proof in std::mem::take(&mut self.conditional) {
            let proof = discharged(proof, slice, self.context);
            if cells(&proof) == 0 {
                return Ok(Some(
                    self.announced(trimmed(proof, &self.finishing)?, "a search, with proofs of its lemmas on cells"),
                ));
            }
            self.conditional.push(proof);
        }
        Ok(None)
    }

    /// The proof with the fewest lemmas on cells, or else that whose obligation is the reduced formula.
    fn settle(mut self, is_whole: bool) -> Limited<Evidence> {
        if let Some(best) = std::mem::take(&mut self.conditional).into_iter().min_by_key(|proof| cells(proof)) {
            let source = format!("a search, of whose lemmas on cells {} are obligations", cells(&best));
            return Ok(self.announced(trimmed(best, &self.finishing)?, &source));
        }
        if self.reduced.is_none() {
            self.reduce();
        }
        let is_fit = |(smaller, lead): &(Formula, Vec<Step>)| !lead.is_empty() && smaller.size() <= MAX_OBLIGATION;
        let (smaller, lead) = self.reduced.take().filter(|own| is_whole && is_fit(own)).ok_or(Stop::Incomplete)?;
        let proof = self.completed(lead.into_iter().chain([Step::against([smaller], Rule::Obligation)]))?;
        Ok(self.announced(proof, "reductions, whose result is an obligation"))
    }
}

/// `premises` lead to the formula. A proof is trimmed, and has as few obligations as the budget allows.
pub fn refute(formula: &Formula, premises: Vec<Step>, is_whole: bool, context: &Context) -> Limited<Evidence> {
    let finishing = context.budget.renewed(Work::MAX).with_grace(PROOF_GRACE);
    let open = runners(formula, &[], context);
    let mut race = Race { formula, premises, open, conditional: vec![], reduced: None, context, finishing };
    if *formula == false.into() {
        return Ok(race.announced(race.completed([])?, "the assertions alone"));
    }
    let mut slice = FIRST_PROOF_SLICE;
    while context.budget.check().is_ok() {
        if race.reduced.is_none() && (slice >= SLICE_FOR_REDUCED || race.open.is_empty()) {
            race.reduce();
        }
        if let Some(evidence) = race.round(slice)? {
            return Ok(evidence);
        }
        let may_discharge = !race.conditional.is_empty() && slice < context.budget.work_left();
        if race.open.is_empty() && race.reduced.is_some() && !may_discharge {
            break;
        }
        slice = doubled(slice);
    }
    race.settle(is_whole)
}

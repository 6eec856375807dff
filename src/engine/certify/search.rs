//! The portfolio that looks for a proof of a formula without quantifiers.

use super::certifiers::{NamedCertifier, certifiers};
use super::obligations::ConditionalProof;
use super::reductions::{ordered, reduced};
use super::tuning::*;
use crate::budget::work::Work;
use crate::budget::{Budget, Limited, Stop};
use crate::formula::Formula;
use crate::proof::{Rule, Step, trimmed};
use crate::scheduler::{Context, Portfolio, Slices, Task};
use crate::techniques::Evidence;

enum ProofTask {
    /// A certifier. If it runs on the reduced formula, the steps derive that formula.
    Certify(NamedCertifier, Vec<Step>),
    /// Ends at once when this slice is reached, so that the certifiers of the reduced formula start.
    AwaitReduction(Work),
    Discharge(ConditionalProof),
}

/// The result of a task, with the slice that it had reached.
struct Finished {
    evidence: Option<Evidence>,
    slice: Work,
}

impl Task<Finished> for ProofTask {
    fn slices(&self) -> u64 {
        if let ProofTask::Certify(certifier, _) = self { certifier.slices() } else { 1 }
    }

    fn starts_at(&self) -> Work {
        if let ProofTask::AwaitReduction(start) = self { *start } else { 0 }
    }

    fn is_nested(&self) -> bool {
        matches!(self, ProofTask::Discharge(_))
    }

    fn run(&mut self, context: &Context) -> Limited<Finished> {
        let evidence = match self {
            ProofTask::Certify(certifier, _) => Some(certifier.run(context)?),
            ProofTask::AwaitReduction(_) => None,
            ProofTask::Discharge(proof) => proof.discharge(context).map(|()| None)?,
        };
        Ok(Finished { evidence, slice: context.slice })
    }
}

struct ProofSearch<'a> {
    formula: &'a Formula,
    /// The steps that lead to the formula.
    premises: Vec<Step>,
    tasks: Portfolio<ProofTask>,
    /// The proofs that keep some obligations however much work they get.
    conditional: Vec<ConditionalProof>,
    /// Once it has been made, the reduced formula with the steps that lead to it.
    reduced: Option<(Formula, Vec<Step>)>,
    context: &'a Context,
    /// The budget for completing and trimming a proof. It lasts a little longer than the budget of the search.
    finishing: Budget,
}

impl ProofSearch<'_> {
    fn start_certifiers(&mut self, formula: &Formula, lead: &[Step], slice: Work, context: &Context) {
        for certifier in certifiers(formula, |_| true, context) {
            self.tasks.push_with_slice(ProofTask::Certify(certifier, lead.to_vec()), slice);
        }
    }

    fn brief(&self) -> Context {
        self.context.with(self.finishing.share(2).with_work(PROOF_REDUCING))
    }

    fn reduce(&self) -> (Formula, Vec<Step>) {
        let mut lead = vec![];
        (reduced(self.formula, &mut lead, &self.brief()), lead)
    }

    /// Starts sums of squares on the formula with its interchangeable variables in order. Returns whether it has any.
    fn start_on_ordered(&mut self, slice: Work) -> bool {
        let mut lead = vec![];
        let formula = ordered(self.formula, &mut lead, &self.brief());
        for certifier in certifiers(&formula, |row| row.name == "squares" && !lead.is_empty(), self.context) {
            self.tasks.push_with_slice(ProofTask::Certify(certifier, lead.clone()), slice);
        }
        !lead.is_empty()
    }

    /// The whole proof, trimmed, from the steps after the premises.
    fn completed(&self, steps: impl IntoIterator<Item = Step>) -> Limited<Vec<Step>> {
        trimmed(self.premises.iter().cloned().chain(steps).collect(), &self.finishing)
    }

    fn announced(&self, proof: Vec<Step>, source: &str) -> Evidence {
        self.context.explain(|| format!("certificate: {} steps, from {source}", proof.len()));
        Evidence::Refutation(proof)
    }

    /// Handles the result of a task. Returns a proof without obligations or a model, if the task has led to one.
    fn take_in(&mut self, task: ProofTask, Finished { evidence, slice }: Finished) -> Limited<Option<Evidence>> {
        match (task, evidence) {
            (ProofTask::Certify(NamedCertifier { name, .. }, lead), Some(Evidence::Refutation(steps))) => {
                match self.completed(lead.into_iter().chain(steps)).map(ConditionalProof::new) {
                    Ok(proof) if proof.obligations() == 0 => return Ok(Some(self.announced(proof.steps, name))),
                    Ok(proof) => self.tasks.push_with_slice(ProofTask::Discharge(proof), slice),
                    Err(stop) => debug_assert!(stop != Stop::Incomplete, "a proof from {name} has a gap"),
                }
            }
            (_, Some(Evidence::Model(model))) if model.satisfies(self.formula, &self.finishing) == Ok(true) => {
                return Ok(Some(Evidence::Model(model)));
            }
            (ProofTask::AwaitReduction(_), _) => {
                // Sums of squares gain more from an order than from the other reductions.
                let has_order = self.start_on_ordered(slice);
                let favourite = self.context.favourite.filter(|&own| !has_order || own != "squares");
                let (smaller, lead) = self.reduce();
                if smaller != *self.formula {
                    self.start_certifiers(&smaller, &lead, slice, &Context { favourite, ..self.context.clone() });
                }
                self.reduced = Some((smaller, lead));
            }
            (ProofTask::Discharge(proof), _) if proof.obligations() == 0 => {
                let proof = trimmed(proof.steps, &self.finishing)?;
                return Ok(Some(self.announced(proof, "a search, with proofs of its lemmas on cells")));
            }
            (ProofTask::Discharge(proof), _) => self.conditional.push(proof),
            (ProofTask::Certify(..), _) => {}
        }
        Ok(None)
    }

    /// The proof with the fewest obligations, or else the proof whose obligation is the reduced formula.
    fn best_conditional(mut self, is_whole: bool) -> Limited<Evidence> {
        let unfinished = self.tasks.extract(|_| true).into_iter().filter_map(|task| match task {
            ProofTask::Discharge(proof) => Some(proof),
            _ => None,
        });
        if let Some(best) = self.conditional.drain(..).chain(unfinished).min_by_key(ConditionalProof::obligations) {
            let source = format!("a search, of whose lemmas on cells {} are obligations", best.obligations());
            return Ok(self.announced(trimmed(best.steps, &self.finishing)?, &source));
        }
        let (smaller, lead) = self.reduced.take().unwrap_or_else(|| self.reduce());
        if !is_whole || lead.is_empty() || smaller.size() > MAX_OBLIGATION {
            return Err(Stop::Incomplete);
        }
        let proof = self.completed(lead.into_iter().chain([Step::against([smaller], Rule::Obligation)]))?;
        Ok(self.announced(proof, "reductions, whose result is an obligation"))
    }
}

/// The budget for completing and trimming a proof that a search has found within this budget.
pub fn finishing(budget: &Budget) -> Budget {
    budget.renewed(Work::MAX).with_grace(PROOF_GRACE)
}

/// Refutes the formula, which `premises` derive, or finds a model. The proof is trimmed, and has as few obligations as
/// the budget allows.
pub fn refute(formula: &Formula, premises: Vec<Step>, is_whole: bool, context: &Context) -> Limited<Evidence> {
    let finishing = finishing(&context.budget);
    let tasks = Portfolio::sequential([]);
    let mut search = ProofSearch { formula, premises, tasks, conditional: vec![], reduced: None, context, finishing };
    if *formula == false.into() {
        return Ok(search.announced(search.completed([])?, "the assertions alone"));
    }
    search.start_certifiers(formula, &[], FIRST_PROOF_SLICE, context);
    // A favourite's slices are so large that it would long run alone.
    let start = if context.favourite.is_some() { FIRST_PROOF_SLICE } else { SLICE_FOR_REDUCED };
    search.tasks.push_with_slice(ProofTask::AwaitReduction(start), FIRST_PROOF_SLICE);
    while let Ok((task, finished)) = search.tasks.run_to_result(Slices::Doubling, context) {
        if let Some(evidence) = search.take_in(task, finished)? {
            return Ok(evidence);
        }
    }
    search.best_conditional(is_whole)
}

//! The search for a proof of facts that may have integers. Applications are variables here.
//!
//! Each independent part of the facts gets the certifiers for the reals, with a branch against each fractional model. A
//! part with integers also gets incremental linearisation, which branches while it runs and knows divisibility.

use super::formula::certify_formula;
use super::search::finishing;
use super::tuning::{FIRST_COMPONENT_SLICE, MAX_BRANCHED_PROOFS, SLICE_GROWTH};
use crate::algebra::{Poly, Rat};
use crate::budget::work::Work;
use crate::budget::{Limited, Stop};
use crate::engine::names::LINEARISATION;
use crate::formula::{Formula, Model, TermStore, groups};
use crate::proof::{Rule, Step, trimmed, with_cases};
use crate::search::{Linearisation, Theories};
use crate::techniques::{Context, Evidence};

/// The methods that are still at work on one part.
struct Methods {
    formula: Formula,
    theories: Theories,
    linear: Option<Linearisation>,
    /// The branches that the certifiers for the reals have needed. They cannot be resumed, so each turn starts again.
    branches: Option<Vec<Step>>,
}

fn has_obligations(proof: &[Step]) -> bool {
    proof.iter().any(|step| matches!(step.rule, Rule::Cell(_) | Rule::Obligation))
}

impl Methods {
    fn of(formula: Formula, store: &TermStore, context: &Context) -> Methods {
        let theories = Theories::of_bound_integers(store, &formula.vars());
        let is_integral = !theories.is_empty() && !formula.is_quantified();
        let is_linearised = is_integral && (context.uses(LINEARISATION) || formula.degree() <= 1);
        let linear = is_linearised.then(|| Linearisation::proving_over(&formula, &theories.integers, context.seed));
        let branches = (!is_integral || formula.degree() > 1).then(Vec::new);
        Methods { formula, theories, linear, branches }
    }

    fn count(&self) -> usize {
        usize::from(self.linear.is_some()) + usize::from(self.branches.is_some())
    }

    fn linearise(&mut self, steps: &[Step], context: &Context) -> Limited<Evidence> {
        Ok(match self.linear.as_mut().ok_or(Stop::Incomplete)?.prove(&context.budget)? {
            Ok(model) => Evidence::Model(model),
            Err(found) => {
                let whole = Step::by_propagation(vec![self.formula.clone()]);
                let all = steps.iter().cloned().chain([whole]).chain(found).collect();
                let proof = trimmed(all, &finishing(&context.budget))?;
                context.explain(|| format!("certificate: {} steps, from linearisation over the integers", proof.len()));
                Evidence::Refutation(with_cases(proof))
            }
        })
    }

    fn relax(&mut self, steps: &[Step], context: &Context) -> Limited<Evidence> {
        let branches = self.branches.as_mut().ok_or(Stop::Incomplete)?;
        while branches.len() <= MAX_BRANCHED_PROOFS {
            let mut steps = steps.to_vec();
            let lemmas: Vec<Formula> = branches.iter().map(|branch| branch.clone().into_fact(&mut steps)).collect();
            let formula = self.formula.and(&Formula::all(lemmas));
            steps.push(Step::by_propagation(vec![formula.clone()]));
            let evidence = certify_formula(formula, steps, false, context)?;
            let Evidence::Model(model) = &evidence else { return Ok(evidence) };
            let known = branches.len();
            for var in self.theories.fractional(model) {
                let floor = Rat::from(model.value(var).scaled_floor(&Rat::ONE, &context.budget)?);
                branches.push(Step::by_branch(&Poly::var(var), &floor));
            }
            if branches.len() == known {
                return Ok(evidence);
            }
        }
        Err(Stop::Incomplete)
    }

    /// Gives each method a slice of work, and drops one that gives up. A proof with obligations goes to `conditional`.
    fn turn(
        &mut self,
        steps: &[Step],
        slice: Work,
        conditional: &mut Option<Vec<Step>>,
        context: &Context,
    ) -> Option<Evidence> {
        let own = context.with(context.budget.with_work(slice));
        match self.linearise(steps, &own) {
            Ok(evidence) => return Some(evidence),
            Err(Stop::Interrupted) => {}
            Err(_) => self.linear = None,
        }
        let own = context.with(context.budget.with_work(slice));
        match self.relax(steps, &own) {
            Ok(Evidence::Refutation(proof)) if has_obligations(&proof) => *conditional = Some(proof),
            Ok(evidence) => return Some(evidence),
            Err(_) => {}
        }
        self.branches.take_if(|_| own.budget.check().is_ok());
        None
    }
}

/// Given: each fact follows from the steps by propagation.
///
/// Result: a trimmed refutation, or a model of the facts in which the integers are whole.
pub fn certify_facts(facts: &[Formula], steps: &[Step], store: &TermStore, context: &Context) -> Limited<Evidence> {
    let parts = groups(facts, |_| true, &context.budget)?.into_iter().map(Formula::all);
    let mut open: Vec<Methods> = parts.map(|part| Methods::of(part, store, context)).collect();
    // The easy parts come first, so that a hard one is soon alone and need not start again.
    open.sort_by_key(|part| part.formula.degree());
    let (mut model, mut conditional, mut is_whole) = (Model::default(), None, true);
    let mut slice = FIRST_COMPONENT_SLICE;
    while !open.is_empty() && context.budget.check().is_ok() {
        let mut count: usize = open.iter().map(Methods::count).sum();
        for mut part in std::mem::take(&mut open) {
            let before = part.count();
            match part.turn(steps, if count == 1 { Work::MAX } else { slice }, &mut conditional, context) {
                Some(Evidence::Model(own)) => {
                    model.absorb(own.restricted_to(&part.formula));
                    count -= before;
                }
                Some(refutation) => return Ok(refutation),
                None if part.count() == 0 => is_whole = false,
                None => open.push(part),
            }
        }
        slice = slice.saturating_mul(SLICE_GROWTH);
    }
    match conditional {
        Some(proof) => Ok(Evidence::Refutation(proof)),
        None if is_whole && open.is_empty() => Ok(Evidence::Model(model)),
        None => context.budget.check().and(Err(Stop::Incomplete)),
    }
}

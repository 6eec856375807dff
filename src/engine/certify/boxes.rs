//! The search for a proof of assertions with transcendental functions.

use crate::budget::{Limited, Stop};
use crate::formula::{Formula, TermStore};
use crate::proof::{Rule, Step, conjoined, trimmed, with_cases};
use crate::techniques::Context;
use crate::techniques::enclosures::refutation_by_boxes;

/// A trimmed refutation of the assertions among the premises by the rule `boxes`, within half of the work that is left.
/// It is `Incomplete` at once if they have no transcendental term. The new terms of the proof are added to the store.
pub fn certify_by_boxes(premises: &[Step], store: &mut TermStore, context: &Context) -> Limited<Vec<Step>> {
    let mut steps: Vec<Step> = premises.iter().filter(|step| matches!(step.rule, Rule::Assertion)).cloned().collect();
    let terms = store.behind(|| steps.iter().flat_map(|step| &step.clause).flat_map(Formula::vars).collect());
    if !terms.into_iter().any(|var| store.is_transcendental(var)) {
        return Err(Stop::Incomplete);
    }
    let formula = conjoined(steps.iter().map(|step| step.clause.clone()).collect(), &mut steps);
    steps.extend(refutation_by_boxes(&formula, store, &context.budget.with_work_share(2))?);
    let proof = with_cases(trimmed(steps, &context.budget)?);
    context.explain(|| format!("certificate: {} steps, from trees of boxes", proof.len()));
    Ok(proof)
}

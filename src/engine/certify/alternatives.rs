//! Further proofs of premises that have one already, for a caller who wants the best of several.

use super::formula::certify;
use crate::budget::work::Work;
use crate::proof::Step;
use crate::techniques::{Context, Evidence};

/// What each further search leaves out. The portfolio returns the proof that is found first, so a method gets its turn
/// only if the faster ones are switched off.
const RESTRICTIONS: [&[&str]; 4] = [
    // Products of hypotheses and inequalities of the means, or else sums of squares, without cases.
    &["arrangement", "mcsat", "symmetry", "ideal", "differences"],
    &["arrangement", "mcsat", "symmetry", "ideal", "differences", "products"],
    // Cases on the order of the variables, alone and with sums of squares in the differences.
    &["arrangement", "mcsat", "symmetry", "products", "gram"],
    &["arrangement", "mcsat", "products"],
];

/// The trimmed proofs that other methods find, each within `work`. They are searched for only when they are asked for.
pub fn other_proofs<'a>(
    premises: &'a [Step],
    work: Work,
    context: &'a Context,
) -> impl Iterator<Item = Vec<Step>> + 'a {
    let is_nonlinear = premises.iter().flat_map(|step| &step.clause).any(|formula| formula.degree() > 1);
    RESTRICTIONS.iter().filter(move |_| is_nonlinear && context.uses("squares")).filter_map(move |skipped| {
        let skipped = [&context.skipped[..], skipped].concat().into();
        let context = Context { skipped, explain: None, ..context.with(context.budget.renewed(work)) };
        match certify(premises.to_vec(), false, &context) {
            Ok(Evidence::Refutation(steps)) => Some(steps),
            _ => None,
        }
    })
}

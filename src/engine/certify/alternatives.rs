//! Further proofs of premises that have one already, for a caller who wants the best of several.

use super::components::certify_facts;
use super::formula::certify;
use crate::budget::Limited;
use crate::budget::work::Work;
use crate::engine::names::LINEARISATION;
use crate::formula::{Formula, Sort, TermStore};
use crate::proof::{Rule, Step, conjoined};
use crate::techniques::squares::{CLEARING, SHORTCUTS};
use crate::techniques::{Context, Evidence};

/// What each further search leaves out. The portfolio returns the proof that is found first, so a method gets its turn
/// only if the faster ones are switched off.
const RESTRICTIONS: [&[&str]; 5] = [
    // Products of hypotheses and inequalities of the means, or else sums of squares, without cases.
    &["arrangement", "mcsat", "symmetry", "ideal", "differences"],
    &["arrangement", "mcsat", "symmetry", "ideal", "differences", "products"],
    // Square roots are removed by squaring.
    &["arrangement", "mcsat", "symmetry", "ideal", CLEARING],
    // Cases on the order of the variables, alone and with sums of squares in the differences.
    &["arrangement", "mcsat", "symmetry", "products", "gram"],
    &["arrangement", "mcsat", "products"],
];

/// With integers there is one further search. It needs MCSAT, whose models show where to branch.
const WITH_INTEGERS: [&[&str]; 1] = [&["arrangement", LINEARISATION]];

/// A proof over the reals, with branches on the integers if there are any.
fn proof(premises: &[Step], store: &TermStore, has_integers: bool, context: &Context) -> Limited<Evidence> {
    let mut steps = premises.to_vec();
    if !has_integers {
        return certify(steps, false, context);
    }
    let formula = conjoined(premises.iter().map(|step| step.clause.clone()).collect(), &mut steps);
    certify_facts(&[formula], &steps, store, context)
}

/// The trimmed proofs that other methods find, each within `work`. They are searched for only when they are asked for.
pub fn other_proofs<'a>(
    premises: &'a [Step],
    store: &'a TermStore,
    work: Work,
    context: &'a Context,
) -> impl Iterator<Item = Vec<Step>> + 'a {
    let formulas = || premises.iter().flat_map(|step| &step.clause);
    let is_nonlinear = formulas().any(|formula| formula.degree() > 1);
    let has_integers = formulas().flat_map(Formula::vars).any(|var| *store.sort(var) == Sort::Int);
    let has_terms = premises.iter().any(|step| matches!(step.rule, Rule::Meaning(_)));
    let applies = move |skipped: &&&[&str]| {
        is_nonlinear && context.uses("squares") && (has_terms || !skipped.contains(&CLEARING))
    };
    let restrictions: &[&[&str]] = if has_integers { &WITH_INTEGERS } else { &RESTRICTIONS };
    restrictions.iter().filter(applies).filter_map(move |skipped| {
        let skipped = [&context.skipped[..], skipped, &[SHORTCUTS]].concat().into();
        let context = Context { skipped, explain: None, ..context.with(context.budget.renewed(work)) };
        match proof(premises, store, has_integers, &context) {
            Ok(Evidence::Refutation(steps)) => Some(steps),
            _ => None,
        }
    })
}

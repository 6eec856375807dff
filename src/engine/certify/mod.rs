//! The search for a proof, after a verdict of unsat. It owes nothing to the run that gave the verdict.
//!
//! Quantifiers go by witnesses and instances, or else by obligations. Then the certifiers take turns, on the formula as
//! it is and without its linear equations and symmetries. A proof with obligations is kept only until one without turns
//! up.

mod certifiers;
mod eliminations;
mod instances;
mod obligations;
mod reductions;
mod search;

use super::strategy::CERTIFIERS;
use crate::budget::Limited;
use crate::proof::{Step, conjoined, with_cases};
use crate::techniques::{Context, Evidence};

/// A trimmed proof that starts from some of the premises, or a model of all their clauses. With `is_whole` the verdict
/// says that those have no model, so what they are reduced to may be left as an obligation.
pub fn certify(premises: Vec<Step>, is_whole: bool, context: &Context) -> Limited<Evidence> {
    let has_certifier = CERTIFIERS.iter().any(|row| context.uses(row.name));
    let context = &if has_certifier { context.clone() } else { Context { skipped: [].into(), ..context.clone() } };
    let mut steps = premises;
    let mut formula = conjoined(steps.iter().map(|step| step.clause.clone()).collect(), &mut steps);
    if formula.is_quantified() {
        let quiet = Context { explain: None, ..context.clone() };
        let known = steps.len();
        let half = quiet.with(quiet.budget.share(2).with_work_share(2));
        formula = match instances::grounded(&formula, &mut steps, &half) {
            Ok(Ok(ground)) => ground,
            Ok(Err(model)) => return Ok(Evidence::Model(model)),
            Err(_) => {
                steps.truncate(known);
                eliminations::eliminated(&formula, &mut steps, &quiet)?
            }
        };
    }
    Ok(match search::refute(&formula, steps, is_whole, context)? {
        Evidence::Refutation(proof) => Evidence::Refutation(with_cases(proof)),
        model => model,
    })
}

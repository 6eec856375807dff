//! The search for a proof, after a verdict of unsat. It is independent of the run that gave the verdict.
//!
//! Quantifiers are removed by Skolemisation and instantiation, or else by eliminations that are left as obligations.
//! Then a portfolio of certifiers runs on the formula, and later also on the formula with its linear equations solved
//! and its symmetries broken. A proof with obligations is returned only if no proof without them is found.

mod certifiers;
mod eliminations;
mod instances;
mod obligations;
mod reductions;
mod search;
mod tuning;

use super::strategy::CERTIFIERS;
use crate::budget::Limited;
use crate::proof::{Step, conjoined, with_cases};
use crate::techniques::{Context, Evidence};

/// A trimmed refutation that starts from some of the premises, or a model of all their clauses. `is_whole` says that
/// the premises are known to be unsatisfiable, so that their reduced form may be left as an obligation.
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

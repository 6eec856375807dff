//! The search for a proof of a formula of real arithmetic.

use super::{eliminations, instances, search};
use crate::budget::Limited;
use crate::engine::strategy::CERTIFIERS;
use crate::formula::Formula;
use crate::proof::{Step, conjoined, with_cases};
use crate::techniques::{Context, Evidence};

/// A trimmed refutation that starts from some of the premises, or a model of all their clauses. `is_whole` says that
/// the premises are known to be unsatisfiable, so that their reduced form may be left as an obligation.
pub fn certify(premises: Vec<Step>, is_whole: bool, context: &Context) -> Limited<Evidence> {
    let mut steps = premises;
    let formula = conjoined(steps.iter().map(|step| step.clause.clone()).collect(), &mut steps);
    certify_formula(formula, steps, is_whole, context)
}

/// Like [`certify`], for a formula that the steps derive.
pub fn certify_formula(
    mut formula: Formula,
    mut steps: Vec<Step>,
    is_whole: bool,
    context: &Context,
) -> Limited<Evidence> {
    let has_certifier = CERTIFIERS.iter().any(|row| context.uses(row.name));
    let context = &if has_certifier { context.clone() } else { Context { skipped: [].into(), ..context.clone() } };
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

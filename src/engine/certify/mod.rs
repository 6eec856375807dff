//! The search for a proof, after a verdict of unsat. It owes nothing to the run that gave the verdict.
//!
//! Quantifiers go by witnesses and instances. Then the certifiers take turns, on the formula as it is and without its
//! linear equations and symmetries. A proof with obligations is kept only until one without turns up.

mod instances;
mod obligations;
mod race;
mod reductions;

use crate::budget::{Limited, Stop};
use crate::proof::{Step, conjoined, with_cases};
use crate::techniques::{Context, Evidence};

/// A trimmed proof that starts from some of the premises, or a model of all their clauses.
pub fn certify(premises: Vec<Step>, context: &Context) -> Limited<Evidence> {
    let mut steps = premises;
    let mut formula = conjoined(steps.iter().map(|step| step.clause.clone()).collect(), &mut steps);
    if formula.is_quantified() {
        formula = match instances::grounded(&formula, &mut steps, context)? {
            Ok(ground) => ground,
            Err(model) => return Ok(Evidence::Model(model)),
        };
    }
    match race::refute(&formula, steps, context) {
        Ok(Evidence::Refutation(proof)) => Ok(Evidence::Refutation(with_cases(proof))),
        Err(Stop::Exhausted) => Err(Stop::Interrupted),
        other => other,
    }
}

//! The search for a model. Floats propose, from fixed seeds, and exact evaluation decides.

mod descent;
mod exact;
mod moves;
mod numeric;

use crate::formula::Formula;
use crate::techniques::{Context, Search};

pub fn searches(formula: &Formula, seed: u64, context: &Context) -> Vec<Box<dyn Search>> {
    // The arrangement is complete for a linear formula, and should not have to share its time.
    if formula.is_quantified() || (formula.degree() <= 1 && context.uses("arrangement")) {
        return vec![];
    }
    let all: [(&str, Box<dyn Search>); 2] = [
        ("descent", Box::new(descent::Descent::new(formula, seed))),
        ("moves", Box::new(moves::Moves::new(formula, seed))),
    ];
    all.into_iter().filter(|(name, _)| context.uses(name)).map(|(_, search)| search).collect()
}

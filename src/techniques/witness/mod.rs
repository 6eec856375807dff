//! The search for a model. Floats propose, from the seed, and exact evaluation decides.

mod confined;
mod descent;
mod exact;
mod moves;
mod numeric;
mod pinning;
mod tuning;

use crate::formula::Formula;
use crate::techniques::{Context, Search};

/// Each number gives other random choices.
pub fn searches(formula: &Formula, number: u64, context: &Context) -> Vec<Box<dyn Search>> {
    if formula.is_quantified() {
        return vec![];
    }
    let seed = context.seed.rotate_left(32) ^ number;
    let all: [(&str, Box<dyn Search>); 2] = [
        ("descent", Box::new(descent::Descent::new(formula, seed))),
        ("moves", Box::new(moves::Moves::new(formula, seed))),
    ];
    all.into_iter().filter(|(name, _)| context.uses(name)).map(|(_, search)| search).collect()
}

//! Removes variables that the formula itself determines.

mod equations;

use crate::budget::Limited;
use crate::formula::{Formula, Mode, Substitution, miniscope};
use crate::technique::{Context, Reduced};

/// The most atoms in a body that is copied to get rid of a bound Boolean.
const MAX_EXPANDED: u64 = 200;

/// The reduction that substitutes what the top-level equations and literals say of the declared constants.
pub fn reduce(formula: &Formula, context: &Context) -> Limited<Option<Reduced>> {
    equations::substitute(&context.movable(formula), formula, context)
}

/// The rewrite that does the same at each binder, after moving the binders inwards.
pub fn rewrite(formula: &Formula, context: &Context) -> Limited<Formula> {
    let budget = &context.budget;
    miniscope(formula, budget)?.map_blocks(budget, |block, body| {
        let (mut body, mut block) = (body.clone(), block.to_vec());
        block.sort_unstable();
        while let Some(reduced) = equations::substitute(&block, &body, context)? {
            body = reduced.formula;
        }
        for &var in block.iter().filter(|var| var.is_bool()) {
            if body.size() <= MAX_EXPANDED {
                let [no, yes] = [false, true].map(|value| {
                    Substitution { bools: [(var, value.into())].into_iter().collect(), ..Default::default() }
                        .apply(&body, budget)
                });
                body = no?.or(&yes?);
            }
        }
        Ok(Formula::bind(Mode::Any, block, body))
    })
}

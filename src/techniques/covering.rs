//! Cylindrical algebraic coverings as a decider, in several orders of the variables.

use super::{Context, Decision, Search};
use crate::algebra::Var;
use crate::budget::Limited;
use crate::cells::{Covering, order};
use crate::formula::Formula;

/// The most variables of each sort. The work can grow doubly exponentially in the real ones.
const MAX_REALS: usize = 32;
const MAX_BOOLS: usize = 12;

impl Search for Covering {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        Ok(self.solve(&context.budget)?.map_or(Decision::Unsat, Decision::Sat))
    }
}

/// One search for each order of the variables that looks good, since the order decides the cost.
pub fn searches(formula: &Formula, context: &Context) -> Vec<Box<dyn Search>> {
    in_orders(formula, context, order::orders)
}

/// The search in yet another order, if there is one with this number.
pub fn variants(formula: &Formula, number: u64, context: &Context) -> Vec<Box<dyn Search>> {
    in_orders(formula, context, |matrix, free| order::another(matrix, free, number).into_iter().collect())
}

fn in_orders(
    formula: &Formula,
    context: &Context,
    orders: impl Fn(&Formula, &[Var]) -> Vec<order::Order>,
) -> Vec<Box<dyn Search>> {
    let free = formula.vars();
    let bools = free.iter().filter(|var| var.is_bool()).count();
    // The arrangement is complete for a linear formula, and should not have to share its time.
    if (formula.degree() <= 1 && context.uses("arrangement")) || bools > MAX_BOOLS || free.len() - bools > MAX_REALS {
        return vec![];
    }
    let Ok(matrix) = formula.with_distinct_binders(&context.symbols, &context.budget) else { return vec![] };
    let search = |levels| -> Box<dyn Search> { Box::new(Covering::new(matrix.clone(), levels, free.len())) };
    orders(&matrix, &free).into_iter().map(search).collect()
}

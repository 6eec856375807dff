//! Cylindrical algebraic coverings as a decider, in several orders of the variables.

use super::{Context, Decision, Search};
use crate::algebra::Var;
use crate::budget::Limited;
use crate::cad::{Covering, order};
use crate::formula::Formula;

/// The most variables of each sort with which it joins the race. The work can grow doubly exponentially in the real
/// ones, so with more it is only a last resort.
const MAX_REALS: usize = 32;
const MAX_BOOLS: usize = 12;

impl Search for Covering {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        Ok(self.solve(&context.budget)?.map_or(Decision::Unsat, Decision::Sat))
    }
}

fn is_promising(formula: &Formula) -> bool {
    let (bools, reals): (Vec<Var>, Vec<Var>) = formula.vars().into_iter().partition(|var| var.is_bool());
    bools.len() <= MAX_BOOLS && reals.len() <= MAX_REALS
}

/// One search for each order of the variables that looks good, since the order decides the cost.
pub fn searches(formula: &Formula, context: &Context) -> Vec<Box<dyn Search>> {
    if is_promising(formula) { last_resorts(formula, 0, context) } else { vec![] }
}

/// The search in yet another order, if there is one with this number.
pub fn variants(formula: &Formula, number: u64, context: &Context) -> Vec<Box<dyn Search>> {
    if is_promising(formula) { last_resorts(formula, number + 1, context) } else { vec![] }
}

/// The searches with this number, whatever the size of the formula. Those that [`searches`] has are not repeated.
pub fn last_resorts(formula: &Formula, number: u64, context: &Context) -> Vec<Box<dyn Search>> {
    let free = formula.vars();
    let Ok(matrix) = formula.with_distinct_binders(&context.symbols, &context.budget) else { return vec![] };
    let orders = match number {
        1 if is_promising(formula) => vec![],
        0 | 1 => order::orders(&matrix, &free, context.seed),
        _ => order::another(&matrix, &free, context.seed, number - 1).into_iter().collect(),
    };
    let search = |levels| -> Box<dyn Search> { Box::new(Covering::new(matrix.clone(), levels, free.len())) };
    orders.into_iter().map(search).collect()
}

//! Cylindrical algebraic coverings as a decider, in several orders of the variables.

use super::{Context, Decision, Search, Setup, Task};
use crate::algebra::Var;
use crate::budget::Limited;
use crate::cad::Covering;
use crate::cad::order::{self, Order};
use crate::formula::Formula;

/// The most variables of each sort with which it joins the portfolio. The work can grow doubly exponentially in the real
/// ones, so with more it is only a fallback.
const MAX_REALS: usize = 32;
const MAX_BOOLS: usize = 12;

impl Task<Decision> for Covering {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        Ok(self.solve(&context.budget)?.map_or(Decision::Unsat, Decision::Sat))
    }
}

pub fn has_few_variables(formula: &Formula) -> bool {
    let (bools, reals): (Vec<Var>, Vec<Var>) = formula.vars().into_iter().partition(|var| var.is_bool());
    bools.len() <= MAX_BOOLS && reals.len() <= MAX_REALS
}

/// One search for each order of the variables that looks good, since the order decides the cost.
pub fn best_orders(setup: &Setup) -> Vec<Search> {
    in_orders(setup, |matrix, free| order::orders(matrix, free, setup.context.seed))
}

/// The search in yet another order, if there is one with this number.
pub fn another_order(setup: &Setup) -> Vec<Search> {
    in_orders(setup, |matrix, free| order::another(matrix, free, setup.context.seed, setup.number))
}

/// The searches for a formula of any size. The best orders come first, unless the portfolio has had them already.
pub fn any_order(setup: &Setup) -> Vec<Search> {
    match setup.number {
        1 if has_few_variables(setup.formula) => vec![],
        1 => best_orders(setup),
        number => another_order(&Setup { number: number - 1, ..*setup }),
    }
}

fn in_orders<I: IntoIterator<Item = Order>>(setup: &Setup, orders: impl Fn(&Formula, &[Var]) -> I) -> Vec<Search> {
    let Setup { formula, context, .. } = *setup;
    let free = formula.vars();
    let Ok(matrix) = formula.with_distinct_binders(&context.symbols, &context.budget) else { return vec![] };
    let search = |levels| -> Search { Box::new(Covering::new(matrix.clone(), levels, free.len())) };
    orders(&matrix, &free).into_iter().map(search).collect()
}

//! Cylindrical algebraic coverings as portfolio tasks, one for each of several variable orders.

use super::{Context, Decision, Search, Setup, Task};
use crate::algebra::Var;
use crate::budget::Limited;
use crate::cad::Covering;
use crate::cad::order::{self, Order};
use crate::formula::Formula;

/// The most real and Boolean variables with which coverings join the portfolio. Their cost can be doubly exponential in
/// the number of real variables, so beyond these limits they are only a fallback.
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

/// One search for each heuristic variable order, since the order decides the cost.
pub fn best_orders(setup: &Setup) -> Vec<Search> {
    in_orders(setup, |matrix, free| order::orders(matrix, free, setup.context.seed))
}

/// The search in the further variable order that `setup.number` selects, if there is such an order.
pub fn another_order(setup: &Setup) -> Vec<Search> {
    in_orders(setup, |matrix, free| order::another(matrix, free, setup.context.seed, setup.number))
}

/// The fallback, for any number of variables. The heuristic orders come first, unless the portfolio already had them.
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

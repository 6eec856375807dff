//! Starts the searches of the strategy's [`NUMERICAL`] table.

use super::call::call;
use super::names::{is_on, technique_of};
use super::strategy::NUMERICAL;
use crate::budget::Limited;
use crate::scheduler::{Context, Task};
use crate::techniques::enclosures::{Query, Solution, SolutionSearch};
use std::sync::Arc;

/// A search with enclosures, whose work is recorded under its name.
pub struct NumericalSearch {
    name: &'static str,
    slices: u64,
    search: SolutionSearch,
}

impl Task<Option<Solution>> for NumericalSearch {
    fn run(&mut self, context: &Context) -> Limited<Option<Solution>> {
        let result = call(technique_of(self.name), context, |_| true, || self.search.run(context));
        context.recorder.add_turn("search", Some(technique_of(self.name)), result.is_ok());
        result
    }

    fn slices(&self) -> u64 {
        self.slices
    }
}

/// The searches for a formula with transcendental functions, or else for a system of polynomial equations.
pub fn numerical_searches(query: &Arc<Query>, is_transcendental: bool, context: &Context) -> Vec<NumericalSearch> {
    let rows = NUMERICAL.iter().filter(|row| is_on(row.name, context) && (is_transcendental || row.is_for_polynomials));
    rows.map(|row| NumericalSearch { name: row.name, slices: row.slices, search: (row.new)(query, context) }).collect()
}

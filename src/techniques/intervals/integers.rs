//! Branch and prune over the integers, where a branch gives a variable one value.

use crate::budget::Limited;
use crate::formula::Formula;
use crate::search::{Enumeration, Theories};
use crate::techniques::{Context, Decision, IncrementalSearch, Task};
use std::sync::Arc;

impl Task<Decision> for Enumeration {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        Ok(self.find(&context.budget)?.map_or(Decision::Unsat, Decision::Sat))
    }
}

impl IncrementalSearch for Enumeration {
    fn add_lemmas(&mut self, lemmas: &Formula, theories: &Arc<Theories>) {
        self.require(lemmas, &theories.integers);
    }
}

/// The search for small models of a formula without reals. It also decides a formula whose domains are small.
pub fn enumeration(formula: &Formula, theories: &Arc<Theories>, _: &Context) -> Box<dyn IncrementalSearch> {
    Box::new(Enumeration::new(formula, &theories.integers))
}

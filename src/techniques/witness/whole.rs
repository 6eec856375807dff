//! Local search in which the integer variables take only whole values. It takes lemmas, and its work is limited.

use super::moves::LocalSearch;
use super::tuning::MAX_WHOLE_WORK;
use crate::budget::work::{self, Work};
use crate::budget::{Limited, Stop};
use crate::formula::Formula;
use crate::search::Theories;
use crate::techniques::{Context, Decision, IncrementalSearch, Task};
use std::sync::Arc;

pub struct WholeSearch {
    search: LocalSearch,
    /// The work that it may still take. Lemmas do not renew it.
    left: Work,
}

impl WholeSearch {
    /// Without integers it gives up at once, since the local search over the reals makes the same moves.
    pub fn new(formula: &Formula, theories: &Theories, seed: u64) -> WholeSearch {
        let search = LocalSearch::new(formula, seed).with_integers(&theories.integers);
        WholeSearch { search, left: if theories.integers.is_empty() { 0 } else { MAX_WHOLE_WORK } }
    }
}

impl Task<Decision> for WholeSearch {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        if self.left == 0 {
            return Err(Stop::Incomplete);
        }
        let start = work::spent();
        let result = self.search.run(&context.with(context.budget.with_work(self.left)));
        self.left = self.left.saturating_sub(work::spent() - start);
        result
    }
}

impl IncrementalSearch for WholeSearch {
    fn add_lemmas(&mut self, lemmas: &Formula, theories: &Arc<Theories>) {
        if self.left > 0 {
            self.search.require(lemmas, &theories.integers);
        }
    }
}

//! The state of the instantiation that starts from the goal, which lasts from one stage to the next.

use super::equalities::Equalities;
use super::patterns::Quantifier;
use crate::algebra::Var;
use crate::formula::{Formula, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Relevance {
    /// The rounds of instantiation so far.
    pub rounds: usize,
    pub clauses: Vec<Formula>,
    pub equalities: Equalities,
    /// The ground terms of each hypothesis that is not yet relevant.
    pub distant: Vec<Vec<Var>>,
    /// The relevant terms in the order of their arrival, and as a set.
    pub relevant: Vec<Var>,
    pub is_relevant: FxHashSet<Var>,
    /// All ground terms, relevant or not, in ascending order.
    pub terms: Vec<Var>,
    pub quantifiers: FxHashMap<Var, Arc<Quantifier>>,
    /// The instances so far, by the representatives that their values had.
    pub done: FxHashSet<(Var, Vec<Option<Value>>)>,
    pub is_started: bool,
}

impl Relevance {
    pub fn add_relevant(&mut self, terms: &[Var]) {
        self.relevant.extend(terms.iter().filter(|&&term| self.is_relevant.insert(term)));
    }

    pub fn add_terms(&mut self, terms: Vec<Var>) {
        self.terms.extend(terms);
        self.terms.sort_unstable();
        self.terms.dedup();
    }
}

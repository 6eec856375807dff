//! The simplex as the theory of the SAT solver.
//!
//! Formulas are in negation normal form, so a true SAT variable asserts its atom and a false one asserts nothing.
//! Parameters have fixed values during a query. A conflict that depends on them is summed into one atom over the
//! parameters, which is false now and holds wherever the conflicting atoms do: the exact shadow of those atoms.

use super::values::Values;
use crate::algebra::{Conflict, Poly};
use crate::budget::{Budget, Stop};
use crate::formula::{Formula, Signs, System};
use crate::work::{self, Cost};
use batsat::{Lit, Theory, TheoryArg};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct SimplexTheory {
    pub system: System,
    /// By SAT variable, the constraints that it asserts.
    asserts: Vec<SmallVec<[usize; 2]>>,
    /// By constraint, its literal and the last query for which its constant was set.
    owners: Vec<(Lit, usize)>,
    /// The atoms and literals over parameters alone, in the order in which they appeared.
    pub conditions: Vec<(Formula, Lit)>,
    pub condition_lits: FxHashMap<Formula, Lit>,
    /// Variables that are assumed false and mean nothing yet. batsat cannot add an assumption during a search, so a
    /// new shadow takes one of these.
    pub spare: Vec<Lit>,
    /// The clauses that tie shadows to their atoms, to be kept for later queries.
    pub lemmas: Vec<Vec<Lit>>,
    /// Why the search must end, whatever the SAT solver says. `Ok` asks for more spare variables.
    pub halted: Option<Result<(), Stop>>,
    pub halt: Arc<AtomicBool>,
    pub parameters: Values,
    budget: Budget,
    query: usize,
    assumptions: usize,
    /// How much of the trail is in the simplex, now and at the start of each level.
    seen: usize,
    levels: Vec<(usize, usize)>,
}

impl SimplexTheory {
    pub fn attach(&mut self, lit: Lit, constraints: SmallVec<[usize; 2]>) {
        self.owners.resize(self.system.halves.len(), (lit, 0));
        self.asserts.resize(self.asserts.len().max(lit.var().idx() as usize + 1), SmallVec::new());
        self.asserts[lit.var().idx() as usize] = constraints;
    }

    pub fn add_condition(&mut self, condition: Formula, lit: Lit) {
        self.condition_lits.insert(condition.clone(), lit);
        self.conditions.push((condition, lit));
    }

    pub fn begin(&mut self, assumptions: usize, budget: &Budget) {
        (self.assumptions, self.budget, self.halted) = (assumptions, budget.clone(), None);
        self.halt.store(false, Ordering::Relaxed);
        if !self.system.parameters.is_empty() {
            self.system.simplex.pop_to(0);
            (self.seen, self.query) = (0, self.query + 1);
        }
    }

    fn stop(&mut self, why: Result<(), Stop>) {
        self.halted = Some(why);
        self.halt.store(true, Ordering::Relaxed);
    }

    fn catch_up(&mut self, trail: &[Lit]) {
        work::charge(Cost::Propagation, trail.len() - self.seen);
        for lit in trail[self.seen..].iter().filter(|lit| lit.sign()) {
            for &id in self.asserts.get(lit.var().idx() as usize).into_iter().flatten() {
                if std::mem::replace(&mut self.owners[id].1, self.query) != self.query {
                    let half = &self.system.halves[id];
                    let constant = self.parameters.partial(&half.poly, |_| true);
                    self.system.simplex.set_constant(id, if half.side < 0 { -&constant } else { constant });
                }
                self.system.simplex.push(id);
            }
        }
        self.seen = trail.len();
    }

    fn explain(&mut self, conflict: &Conflict) -> Option<Vec<Lit>> {
        let mut clause: Vec<Lit> = conflict.iter().map(|(id, _)| !self.owners[*id].0).collect();
        if self.system.parameters.is_empty() {
            return Some(clause);
        }
        let mut terms = vec![];
        let mut signs = Signs::GE;
        let scale = crate::algebra::integral_scale(conflict.iter().map(|(_, weight)| weight));
        for (id, weight) in conflict {
            let half = &self.system.halves[*id];
            let weight = &(weight * &scale) * &half.side.into();
            let known = half.poly.terms().iter().filter(|term| !self.system.is_unknown(&term.0));
            terms.extend(known.map(|(mono, coefficient)| (mono.clone(), coefficient * &weight)));
            signs = if half.strict { Signs::GT } else { signs };
        }
        let shadow = Formula::sign(Poly::from_terms(terms), signs);
        if shadow.as_const().is_none() {
            if !self.condition_lits.contains_key(&shadow) {
                let lit = self.spare.pop()?;
                self.add_condition(shadow.clone(), lit);
            }
            clause.push(self.condition_lits[&shadow]);
            self.lemmas.push(clause.clone());
        }
        Some(clause)
    }
}

impl Theory for SimplexTheory {
    fn final_check(&mut self, search: &mut TheoryArg) {
        self.partial_check(search);
    }

    fn partial_check(&mut self, search: &mut TheoryArg) {
        work::charge(Cost::Propagation, 1);
        // A conflict may name any assumption, so all of them must be on the trail first.
        if self.halted.is_some() || (self.levels.len() < self.assumptions) {
            return;
        }
        self.catch_up(search.model());
        match self.system.simplex.check(&self.budget) {
            Ok(Ok(())) => {}
            Ok(Err(conflict)) => match self.explain(&conflict) {
                Some(clause) => search.raise_conflict(&clause, false),
                None => self.stop(Ok(())),
            },
            Err(stop) => self.stop(Err(stop)),
        }
    }

    fn create_level(&mut self) {
        self.levels.push((self.seen, self.system.simplex.height()));
    }

    fn pop_levels(&mut self, count: usize) {
        if let Some((seen, height)) = self.levels.drain(self.levels.len() - count..).next() {
            self.seen = seen;
            self.system.simplex.pop_to(height);
        }
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    /// Never called: this theory propagates nothing.
    fn explain_propagation(&mut self, _: Lit) -> &[Lit] {
        &[]
    }
}

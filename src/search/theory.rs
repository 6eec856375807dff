//! The simplex of few dimensions as a theory, for formulas with parameters.
//!
//! Formulas are in negation normal form, so a true SAT variable asserts its atom and a false one asserts nothing.
//! Parameters have fixed values during a query. A conflict that depends on them is summed into one atom over the
//! parameters, which is false now and holds wherever the conflicting atoms do: the exact shadow of those atoms.

use super::sat::{Finding, Lit, Sat, Theory};
use super::values::Values;
use crate::algebra::{Conflict, Poly};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, LinearSystem, Signs};
use crate::work::{self, Cost};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Default)]
pub struct SimplexTheory {
    pub system: LinearSystem,
    /// By SAT variable, the constraints that it asserts.
    asserts: Vec<SmallVec<[usize; 2]>>,
    /// By constraint, its literal and the last query for which its constant was set.
    owners: Vec<(Lit, usize)>,
    /// The atoms and literals over parameters alone, in the order in which they appeared.
    pub conditions: Vec<(Formula, Lit)>,
    pub condition_lits: FxHashMap<Formula, Lit>,
    /// The clauses that tie known shadows to their atoms, to be kept for later queries.
    pub lemmas: Vec<Vec<Lit>>,
    parameters: Values,
    query: usize,
    /// So many literals of the trail are taken in.
    seen: usize,
    /// For each active constraint, the place of its literal on the trail.
    places: Vec<usize>,
}

impl SimplexTheory {
    pub fn attach(&mut self, lit: Lit, constraints: SmallVec<[usize; 2]>) {
        self.owners.resize(self.system.halves.len(), (lit, 0));
        self.asserts.resize(self.asserts.len().max(lit.var() + 1), SmallVec::new());
        self.asserts[lit.var()] = constraints;
    }

    pub fn add_condition(&mut self, condition: Formula, lit: Lit) {
        self.condition_lits.insert(condition.clone(), lit);
        self.conditions.push((condition, lit));
    }

    /// Starts a query, which takes in the whole trail again.
    pub fn move_parameters(&mut self, values: Values) {
        self.parameters = values;
        self.query += 1;
        self.backtrack(0);
    }

    fn catch_up(&mut self, trail: &[Lit]) {
        for (place, lit) in trail.iter().enumerate().skip(self.seen).filter(|(_, lit)| lit.is_positive()) {
            for &id in self.asserts.get(lit.var()).into_iter().flatten() {
                if std::mem::replace(&mut self.owners[id].1, self.query) != self.query {
                    let half = &self.system.halves[id];
                    let constant = self.parameters.partial(&half.poly, |_| true);
                    self.system.simplex.set_constant(id, if half.side < 0 { -&constant } else { constant });
                }
                self.system.simplex.push(id);
                self.places.push(place);
            }
        }
        self.seen = trail.len();
    }

    /// The atom over the parameters that the constraints of a conflict imply.
    fn shadow(&self, conflict: &Conflict) -> Formula {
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
        Formula::sign(Poly::from_terms(terms), signs)
    }

    fn explain(&mut self, conflict: &Conflict, sat: &mut Sat) -> Finding {
        let mut clause: Vec<Lit> = conflict.iter().map(|(id, _)| !self.owners[*id].0).collect();
        let shadow = (!self.system.parameters.is_empty()).then(|| self.shadow(conflict));
        let Some(shadow) = shadow.filter(|shadow| shadow.as_const().is_none()) else {
            return Finding::Conflict(clause);
        };
        if let Some(&lit) = self.condition_lits.get(&shadow) {
            clause.push(lit);
            self.lemmas.push(clause.clone());
            return Finding::Conflict(clause);
        }
        let lit = sat.fresh();
        self.add_condition(shadow, lit);
        clause.push(lit);
        sat.restart();
        sat.assume_also(!lit);
        sat.add(&clause);
        Finding::Consistent
    }
}

impl Theory for SimplexTheory {
    fn check(&mut self, sat: &mut Sat, budget: &Budget) -> Limited<Finding> {
        work::charge(Cost::Watch, 4 + sat.trail.literals.len() - self.seen);
        self.catch_up(&sat.trail.literals);
        Ok(match self.system.simplex.check(budget)? {
            Ok(()) => Finding::Consistent,
            Err(conflict) => self.explain(&conflict, sat),
        })
    }

    fn backtrack(&mut self, length: usize) {
        self.seen = self.seen.min(length);
        self.places.truncate(self.places.partition_point(|&place| place < length));
        self.system.simplex.pop_to(self.places.len());
    }

    /// Decisions try false first, so that only what is needed gets asserted.
    fn advice(&self, _: usize) -> Option<bool> {
        Some(false)
    }
}

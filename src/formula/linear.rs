//! Atoms as constraints of a simplex, with each monomial an unknown of its own.
//!
//! For linear atoms this is exact. For others it is a relaxation: a conflict is real, a point may not be.

use super::{Atom, Prim, Signs};
use crate::algebra::{Mono, Rat, Simplex, Var};
use crate::budget::{Budget, Limited};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The half-space `side · poly ≥ 0`, or `> 0`.
pub struct HalfSpace {
    pub poly: Prim,
    pub side: i32,
    pub strict: bool,
}

#[derive(Default)]
pub struct LinearSystem {
    pub simplex: Simplex,
    /// Variables that get no unknown. Their terms belong to a constraint's constant, which the owner keeps current.
    pub parameters: FxHashSet<Var>,
    /// By the number of the constraint.
    pub halves: Vec<HalfSpace>,
    columns: FxHashMap<Mono, usize>,
    known: FxHashMap<Atom, SmallVec<[usize; 2]>>,
}

impl LinearSystem {
    pub fn is_unknown(&self, mono: &Mono) -> bool {
        !mono.is_one() && mono.as_var().is_none_or(|var| !self.parameters.contains(&var))
    }

    /// The constraints whose conjunction is the atom, which has an unknown. A disequation is not convex, and has none.
    pub fn constraints(&mut self, atom: &Atom) -> SmallVec<[usize; 2]> {
        if let Some(ids) = self.known.get(atom) {
            return ids.clone();
        }
        let mut ids = SmallVec::new();
        for side in [1, -1].into_iter().filter(|&side| !atom.signs.contains(-side)) {
            let mut row = vec![];
            for (mono, coefficient) in atom.poly.terms() {
                if self.is_unknown(mono) {
                    let next = self.columns.len();
                    row.push((*self.columns.entry(mono.clone()).or_insert(next), coefficient.num() * &side.into()));
                }
            }
            row.sort_unstable_by_key(|entry| entry.0);
            let strict = !atom.signs.contains(0);
            ids.push(self.simplex.add(row, &atom.poly.constant_term() * &side.into(), strict));
            self.halves.push(HalfSpace { poly: atom.poly.clone(), side, strict });
        }
        self.known.insert(atom.clone(), ids.clone());
        ids
    }

    pub fn push(&mut self, atom: &Atom) {
        for id in self.constraints(atom) {
            self.simplex.push(id);
        }
    }

    /// Whether the active constraints have a common point with these atoms, disequations aside.
    pub fn admits<'a>(&mut self, atoms: impl IntoIterator<Item = &'a Atom>, budget: &Budget) -> Limited<bool> {
        let height = self.simplex.height();
        atoms.into_iter().for_each(|atom| self.push(atom));
        let outcome = self.simplex.check(budget);
        self.simplex.pop_to(height);
        Ok(outcome?.is_ok())
    }

    /// Whether the active constraints leave the polynomial one of these signs.
    pub fn allows(&mut self, poly: &Prim, signs: Signs, budget: &Budget) -> Limited<bool> {
        for signs in signs.convex_pieces() {
            if self.admits([&Atom { poly: poly.clone(), signs }], budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// After a successful check, a value for each unknown.
    pub fn point(&self, budget: &Budget) -> Limited<FxHashMap<Mono, Rat>> {
        let point = self.simplex.point(budget)?;
        Ok(self.columns.iter().map(|(mono, &at)| (mono.clone(), point[at].clone())).collect())
    }
}

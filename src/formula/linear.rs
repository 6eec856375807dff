//! Atoms as constraints of the simplex method, where each monomial is treated as an independent unknown.
//!
//! For linear atoms this is exact. For nonlinear atoms it is a linear relaxation: a conflict still proves that the
//! atoms are unsatisfiable, but a feasible point need not be a model.

use super::{Atom, Prim, Signs};
use crate::algebra::{Mono, Rat, Simplex, Var};
use crate::budget::{Budget, Limited};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The half-space `side · poly ≥ 0`, or `side · poly > 0` if it is strict. `side` is 1 or -1.
pub struct HalfSpace {
    pub poly: Prim,
    pub side: i32,
    pub strict: bool,
}

/// A simplex, with the mapping from atoms to its constraints and from monomials to its columns.
#[derive(Default)]
pub struct LinearSystem {
    pub simplex: Simplex,
    /// Variables that are not unknowns of the simplex. Their terms count as part of a constraint's constant, which the
    /// owner of the system must update when their values change.
    pub parameters: FxHashSet<Var>,
    /// The half-space of each constraint, indexed by the constraint's number.
    pub halves: Vec<HalfSpace>,
    columns: FxHashMap<Mono, usize>,
    known: FxHashMap<Atom, SmallVec<[usize; 2]>>,
}

impl LinearSystem {
    pub fn is_unknown(&self, mono: &Mono) -> bool {
        !mono.is_one() && mono.as_var().is_none_or(|var| !self.parameters.contains(&var))
    }

    /// Returns the numbers of the constraints whose conjunction is the atom: one for an inequality, two for an
    /// equation, and none for a disequation, which is not convex. The atom must have at least one unknown.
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

    /// Activates the constraints of an atom.
    pub fn push(&mut self, atom: &Atom) {
        for id in self.constraints(atom) {
            self.simplex.push(id);
        }
    }

    /// Whether the active constraints and these atoms are feasible together. Disequations are ignored.
    pub fn admits<'a>(&mut self, atoms: impl IntoIterator<Item = &'a Atom>, budget: &Budget) -> Limited<bool> {
        let height = self.simplex.height();
        atoms.into_iter().for_each(|atom| self.push(atom));
        let outcome = self.simplex.check(budget);
        self.simplex.pop_to(height);
        Ok(outcome?.is_ok())
    }

    /// Whether the polynomial can have one of these signs under the active constraints.
    pub fn allows(&mut self, poly: &Prim, signs: Signs, budget: &Budget) -> Limited<bool> {
        for signs in signs.convex_pieces() {
            if self.admits([&Atom { poly: poly.clone(), signs }], budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns a value for each unknown. The last check of the simplex must have succeeded.
    pub fn point(&self, budget: &Budget) -> Limited<FxHashMap<Mono, Rat>> {
        let point = self.simplex.point(budget)?;
        Ok(self.columns.iter().map(|(mono, &at)| (mono.clone(), point[at].clone())).collect())
    }
}

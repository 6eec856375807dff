//! Simplifies a conjunction of atoms under the known facts: DeduceAllSigns and AndSimplify (Algorithms 6 and 7). A
//! disjunction is negated first, and then simplified in the same way (OrSimplify, Algorithm 8).

use super::deduce::DeductionLevel;
use super::facts::Facts;
use super::tuning::*;
use crate::formula::{Atom, Mode, Prim, Signs};
use rustc_hash::{FxHashMap, FxHashSet};

/// Chooses the relation of an atom whose polynomial is known to have a sign in `known`. Under `p ≤ 0`, for example,
/// `p ≥ 0` becomes `p = 0`, and in a conjunction `p ≠ 0` becomes `p < 0`. For a disjunction, `own` and the result are
/// those of the negated atom.
fn preferred(own: Signs, known: Signs, mode: Mode) -> Signs {
    match mode {
        Mode::All if own & known == Signs::EQ || own == Signs::NE => own & known,
        Mode::Any if !own & known == Signs::EQ => Signs::NE,
        _ => own,
    }
}

/// The measure by which conjunctions are compared: first the number of atoms, and then their terms and degrees.
fn weight(atoms: &[Atom]) -> (usize, usize) {
    (atoms.len(), atoms.iter().map(|atom| atom.poly.size() * atom.poly.degree() as usize).sum())
}

impl Facts {
    pub fn assume(&mut self, atom: &Atom) {
        self.set(&atom.poly, self.given(&atom.poly) & atom.signs);
    }

    /// DeduceAllSigns (Algorithm 6). Deduces and assumes the signs of the variables and factors of the nonlinear atoms,
    /// and returns the new facts. `None` means that the facts are contradictory.
    fn consequences(&mut self, atoms: &[Atom]) -> Option<Vec<Atom>> {
        let nonlinear = || atoms.iter().filter(|atom| atom.poly.degree() > 1);
        let vars = nonlinear().flat_map(|atom| atom.poly.vars().iter().map(|&var| Prim::var(var)));
        let factors = nonlinear().flat_map(|atom| atom.poly.factors(&self.budget).into_iter().map(|factor| factor.0));
        let mut seen: FxHashSet<Prim> = nonlinear().map(|atom| atom.poly.clone()).collect();
        let open: Vec<Prim> = vars.chain(factors).filter(|poly| seen.insert(poly.clone())).collect();
        let mut found: Vec<Option<Atom>> = vec![None; open.len()];
        for _ in 0..MAX_PASSES {
            let before = self.mark();
            for (poly, found) in open.iter().zip(&mut found) {
                let plain = poly.as_var().map_or_else(|| self.given(poly), |var| self.var_signs(var));
                if plain.members().count() == 1 {
                    continue;
                }
                let signs =
                    self.deduce(poly, if plain.contains(1) { Signs::GT } else { Signs::LT }, DeductionLevel::Factors)
                        & plain;
                if signs != plain {
                    if signs == Signs::NONE {
                        return None;
                    }
                    *found = Some(Atom { poly: poly.clone(), signs });
                    self.set(poly, signs);
                }
            }
            if self.mark() == before {
                break;
            }
        }
        Some(found.into_iter().flatten().collect())
    }

    /// Tests each atom against the others, starting with the most complex. An atom that they imply is dropped, and any
    /// other is kept, possibly in a simpler form. `None` means that the atoms are contradictory. No two atoms may have
    /// the same polynomial.
    fn without_redundant_atoms(&mut self, atoms: &[Atom], mode: Mode, methods: DeductionLevel) -> Option<Vec<Atom>> {
        let outer: Vec<Signs> = atoms.iter().map(|atom| self.given(&atom.poly)).collect();
        atoms.iter().for_each(|atom| self.assume(atom));
        let mut order: Vec<usize> = (0..atoms.len()).collect();
        order.sort_by_key(|&at| {
            let poly = &atoms[at].poly;
            std::cmp::Reverse((atoms[at].signs != Signs::EQ, poly.degree(), poly.size()))
        });
        let own: FxHashSet<&Prim> = atoms.iter().map(|atom| &atom.poly).collect();
        let mut kept: Vec<Option<Atom>> = vec![None; atoms.len()];
        for at in order {
            let Atom { poly, signs } = &atoms[at];
            self.set(poly, outer[at]);
            let known = self.deduce(poly, *signs, methods);
            if known & *signs == Signs::NONE {
                return None;
            }
            if known.implies(*signs) {
                continue;
            }
            let atom = Atom { poly: poly.clone(), signs: preferred(*signs, known, mode) };
            // The shorter atom is not used if its polynomial already occurs in a fact or in another atom, because each
            // polynomial has only one entry in the facts.
            let shorter = self.without_known_factors(&atom).as_atom().cloned();
            let atom =
                shorter.filter(|new| self.given(&new.poly) == Signs::ANY && !own.contains(&new.poly)).unwrap_or(atom);
            self.assume(&atom);
            kept[at] = Some(atom);
        }
        Some(kept.into_iter().flatten().collect())
    }

    /// AndSimplify (Algorithm 7). Returns a conjunction that is equivalent to `atoms` under the facts and has no more
    /// atoms, and adds it to the facts. `None` means that the conjunction is false under the facts.
    pub fn simplify_conjunction(&mut self, atoms: &[Atom], mode: Mode, methods: DeductionLevel) -> Option<Vec<Atom>> {
        let mark = self.mark();
        atoms.iter().for_each(|atom| self.assume(atom));
        if atoms.iter().any(|atom| self.given(&atom.poly) == Signs::NONE) {
            return None;
        }
        let derived = if self.mark() > 1 { self.consequences(atoms)? } else { vec![] };
        let mut result = None;
        if !derived.is_empty() {
            self.undo_to(mark);
            let mut all = atoms.to_vec();
            let places: FxHashMap<&Prim, usize> = atoms.iter().map(|atom| &atom.poly).zip(0..).collect();
            for atom in &derived {
                match places.get(&atom.poly) {
                    Some(&at) if mode == Mode::All => all[at].signs = all[at].signs & atom.signs,
                    Some(_) => {}
                    None => all.push(atom.clone()),
                }
            }
            // The derived atoms are kept only if the conjunction is no larger with them.
            result =
                Some(self.without_redundant_atoms(&all, mode, methods)?).filter(|new| weight(new) <= weight(atoms));
        }
        if result.is_none() {
            self.undo_to(mark);
            result = Some(self.without_redundant_atoms(atoms, mode, methods)?);
        }
        derived.iter().for_each(|atom| self.assume(atom));
        debug_assert!(result.as_ref().is_none_or(|result| result.len() <= atoms.len()));
        result
    }
}

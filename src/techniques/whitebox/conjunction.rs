//! A conjunction of atoms under known facts: Algorithms 6 and 7. A disjunction comes here negated (Algorithm 8).

use super::deduce::Methods;
use super::facts::Facts;
use super::tuning::*;
use crate::formula::{Atom, Mode, Prim, Signs};
use rustc_hash::{FxHashMap, FxHashSet};

/// The signs to print for an atom of a junction when its polynomial is known to have one of `known`: an equation if
/// that is the same, and in a conjunction a strict inequality for a disequation.
fn preferred(own: Signs, known: Signs, mode: Mode) -> Signs {
    match mode {
        Mode::All if own & known == Signs::EQ || own == Signs::NE => own & known,
        Mode::Any if !own & known == Signs::EQ => Signs::NE,
        _ => own,
    }
}

fn weight(atoms: &[Atom]) -> (usize, usize) {
    (atoms.len(), atoms.iter().map(|atom| atom.poly.size() * atom.poly.degree() as usize).sum())
}

impl Facts {
    pub fn assume(&mut self, atom: &Atom) {
        self.set(&atom.poly, self.given(&atom.poly) & atom.signs);
    }

    /// Algorithm 6: the signs of variables and factors that follow from the atoms. `None` is a contradiction.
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
                    self.deduce(poly, if plain.contains(1) { Signs::GT } else { Signs::LT }, Methods::Factors) & plain;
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

    /// Tests each atom against the others, the most complex first, and keeps or rewrites it. `None` is a
    /// contradiction. The atoms have distinct polynomials.
    fn sift(&mut self, atoms: &[Atom], mode: Mode, methods: Methods) -> Option<Vec<Atom>> {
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
            // A factor that is an atom of its own is left to the next run, since each polynomial has one entry here.
            let shorter = self.without_known_factors(&atom).as_atom().cloned();
            let atom =
                shorter.filter(|new| self.given(&new.poly) == Signs::ANY && !own.contains(&new.poly)).unwrap_or(atom);
            self.assume(&atom);
            kept[at] = Some(atom);
        }
        Some(kept.into_iter().flatten().collect())
    }

    /// An equivalent conjunction with no more atoms, which is also assumed. `None` means false.
    pub fn simplify_conjunction(&mut self, atoms: &[Atom], mode: Mode, methods: Methods) -> Option<Vec<Atom>> {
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
            // Derived atoms stay only if they pay for themselves.
            result = Some(self.sift(&all, mode, methods)?).filter(|new| weight(new) <= weight(atoms));
        }
        if result.is_none() {
            self.undo_to(mark);
            result = Some(self.sift(atoms, mode, methods)?);
        }
        derived.iter().for_each(|atom| self.assume(atom));
        result
    }
}

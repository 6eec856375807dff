//! A conjunction of atoms, with the known signs of its variables stored separately, and the trail of inferences that
//! has led to it.
//!
//! Invariant: if a system has a model, then so has the result of an inference on it, or at least one case of a case
//! split. In a *normalised* system that is not inconsistent, every variable may be positive: a variable that is known
//! to be zero has been removed, and a variable `x ≤ 0` has been replaced by `-x`.

use super::proof::{Images, Inference, Refutation, Trail};
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula, Prim, Signs};
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub struct System {
    atoms: Vec<Atom>,
    signs: BTreeMap<Var, Signs>,
    /// Whether a contradiction has been found: an atom is false as a constant, or for the signs of the variables.
    is_inconsistent: bool,
    pub trail: Trail,
}

fn signs_of_mono(mono: &Mono, sign: &impl Fn(Var) -> Signs) -> Signs {
    work::charge(Cost::Term, 1 + mono.powers().len());
    mono.powers().iter().fold(Signs::GT, |signs, &(var, exponent)| signs * sign(var).pow(exponent))
}

/// Encloses the signs of a polynomial by adding those of its terms.
pub fn signs_of(poly: &Poly, sign: impl Fn(Var) -> Signs) -> Signs {
    let mut sum = Signs::EQ;
    for (mono, coefficient) in poly.terms() {
        sum = sum + signs_of_mono(mono, &sign).times(coefficient.sign());
        if sum == Signs::ANY {
            break;
        }
    }
    sum
}

/// Writes an inequality as `p > 0` or `p ≥ 0`, and returns `p`. An equation or disequation gives `None`.
pub fn oriented(atom: &Atom) -> Option<Poly> {
    match atom.signs {
        Signs::GT | Signs::GE => Some(atom.poly.poly().clone()),
        Signs::LT | Signs::LE => Some(-atom.poly.poly()),
        _ => None,
    }
}

impl System {
    /// The normalised system of these atoms. Its inferences are appended to `trail`.
    pub fn of(atoms: &[Atom], trail: Trail, budget: &Budget) -> Limited<System> {
        let mut system = System { trail, ..System::default() };
        atoms.iter().for_each(|atom| system.insert(atom.clone()));
        system.normalised(budget)
    }

    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    pub fn equations(&self) -> impl Iterator<Item = &Atom> {
        self.atoms.iter().filter(|atom| atom.signs == Signs::EQ)
    }

    pub fn is_inconsistent(&self) -> bool {
        self.is_inconsistent
    }

    /// If the system is inconsistent, the refutation whose only case is its trail.
    pub fn refutation(&self) -> Option<Refutation> {
        self.is_inconsistent.then(|| Refutation { cases: vec![self.trail.clone()] })
    }

    /// Whether the polynomial of each atom is homogeneous.
    pub fn is_homogeneous(&self) -> bool {
        let is_form = |atom: &Atom| atom.poly.terms().last().is_none_or(|term| term.0.degree() == atom.poly.degree());
        self.atoms.iter().all(is_form)
    }

    /// The variables of the atoms, ascending.
    pub fn vars(&self) -> Vec<Var> {
        let mut vars: Vec<Var> = self.atoms.iter().flat_map(|atom| atom.poly.vars()).copied().collect();
        work::charge(Cost::Term, vars.len());
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// The number of terms.
    pub fn size(&self) -> usize {
        self.atoms.iter().map(|atom| atom.poly.size()).sum()
    }

    pub fn sign(&self, var: Var) -> Signs {
        self.signs.get(&var).copied().unwrap_or(Signs::ANY)
    }

    /// Whether the variable is known not to be negative.
    pub fn is_nonnegative(&self, var: Var) -> bool {
        self.sign(var).implies(Signs::GE)
    }

    pub fn signs_of_mono(&self, mono: &Mono) -> Signs {
        signs_of_mono(mono, &|var| self.sign(var))
    }

    /// Encloses the signs of a polynomial by adding those of its terms, given the signs of the variables.
    pub fn termwise_signs(&self, poly: &Poly) -> Signs {
        signs_of(poly, |var| self.sign(var))
    }

    fn insert(&mut self, atom: Atom) {
        work::charge(Cost::Term, self.atoms.len());
        match self.atoms.iter_mut().find(|known| known.poly == atom.poly) {
            Some(known) => known.signs = known.signs & atom.signs,
            None => self.atoms.push(atom),
        }
    }

    pub fn push(&mut self, poly: Poly, signs: Signs) {
        match poly.as_constant() {
            Some(value) => self.is_inconsistent |= !signs.contains(value.sign()),
            None => {
                let (poly, sign) = Prim::new(poly);
                self.insert(Atom { poly, signs: signs.times(sign) });
            }
        }
    }

    pub fn remove(&mut self, poly: &Prim) {
        self.atoms.retain(|atom| atom.poly != *poly);
    }

    /// A copy with the inference appended to its trail. The caller has to carry the inference out.
    pub fn after(&self, step: Inference) -> System {
        System { trail: self.trail.then(step), ..self.clone() }
    }

    /// Replaces each atom that contains one of the variables by its image. The known sign of each of these variables is
    /// treated as an atom too. The returned images are empty unless the trail is certified.
    pub fn map(&mut self, vars: &[Var], mut image: impl FnMut(&Atom) -> Limited<(Poly, Signs)>) -> Limited<Images> {
        let has_any = |atom: &mut Atom| vars.iter().any(|&var| atom.poly.has(var));
        let mut old: Vec<Atom> = self.atoms.extract_if(.., has_any).collect();
        old.extend(vars.iter().filter_map(|&var| Some(Atom { signs: self.signs.remove(&var)?, poly: Prim::var(var) })));
        let mut images = vec![];
        for atom in old {
            let (poly, signs) = image(&atom)?;
            images.extend(self.trail.is_certified.then(|| [atom.into(), Formula::sign(poly.clone(), signs)]));
            self.push(poly, signs);
        }
        Ok(images)
    }

    /// Substitutes `value` for `var`. Either the system must imply `var = value`, or the substitution must be an
    /// invertible linear change of `var`. The result is not normalised.
    pub fn replace(&mut self, var: Var, value: Poly) -> Limited<()> {
        let image = |atom: &Atom| Ok((atom.poly.substitute(|other| (other == var).then_some(&value))?, atom.signs));
        let images = self.map(&[var], image)?;
        self.trail = self.trail.then(Inference::Replace(var, value, images));
        Ok(())
    }

    /// Rules out each sign of a variable under which the signs of the terms make the atom false. Returns whether a sign
    /// was ruled out and the variable has another left.
    fn learn_from(&mut self, atom: &Atom) -> bool {
        let mut has_learnt = false;
        for &var in atom.poly.vars() {
            let before = self.sign(var);
            let is_possible = |own: &Signs| {
                signs_of(&atom.poly, |other| if other == var { *own } else { self.sign(other) }) & atom.signs
                    != Signs::NONE
            };
            let after = before.members().map(Signs::of).filter(is_possible).fold(Signs::NONE, |all, own| all | own);
            let only_excludes_zero = after != Signs::NONE && after == before & Signs::NE;
            if self.trail.is_for_reader && only_excludes_zero && atom.poly.size() > 1 && atom.signs != Signs::EQ {
                continue;
            }
            if after != before {
                self.justify(|system| system.excluding(atom, var, before & !after));
            }
            if after == Signs::NONE {
                self.is_inconsistent = true;
                return false;
            }
            if after != before {
                self.signs.insert(var, after);
                has_learnt = true;
            }
        }
        has_learnt
    }

    /// Divides the atom's polynomial by the greatest monomial in positive variables that divides all its terms. Returns
    /// `None` if that monomial is 1.
    fn cancelled(&self, atom: &Atom) -> Option<Poly> {
        let mut monos = atom.poly.terms().iter().rev().map(|term| &term.0);
        let positive = |var, exponent| if self.sign(var) == Signs::GT { exponent } else { 0 };
        let first = monos.next()?.map_exponents(positive);
        let common = monos.try_fold(first, |common, mono| Some(common.gcd(mono)).filter(|gcd| !gcd.is_one()))?;
        let lowered = atom.poly.terms().iter().map(|(mono, c)| Some((mono.over(&common)?, c.clone())));
        lowered.collect::<Option<Vec<_>>>().filter(|_| !common.is_one()).map(Poly::from_terms)
    }

    /// Normalises the system. Up to a fixed point, it derives signs of variables, drops the atoms that these signs
    /// imply, cancels positive monomial factors, and replaces the variables that cannot be positive.
    pub fn normalised(mut self, budget: &Budget) -> Limited<System> {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) && !self.is_inconsistent {
            for atom in std::mem::take(&mut self.atoms) {
                budget.check()?;
                has_changed |= self.learn_from(&atom);
                if self.termwise_signs(&atom.poly).implies(atom.signs) {
                    continue;
                }
                match self.cancelled(&atom) {
                    Some(lower) => {
                        self.justify(|system| system.cancelling(&atom, &lower));
                        self.push(lower, atom.signs);
                        has_changed = true;
                    }
                    None => self.insert(atom),
                }
            }
            let wrong_way = self.signs.iter().find(|(_, signs)| signs.implies(Signs::LE) && !self.is_inconsistent);
            if let Some((&var, &signs)) = wrong_way {
                self.replace(var, Poly::var(var).scaled(&Rat::from(if signs == Signs::EQ { 0 } else { -1 })))?;
                has_changed = true;
            }
        }
        debug_assert!(self.is_inconsistent || self.signs.values().all(|signs| signs.contains(1)));
        Ok(self)
    }

    /// A system that has no atoms, but only the signs of variables that follow from `atoms`. No variable is replaced.
    pub fn signs_from(atoms: &[Atom], trail: Trail, budget: &Budget) -> Limited<System> {
        let mut system = System { trail, ..System::default() };
        while atoms.iter().filter(|atom| system.learn_from(atom)).count() > 0 {
            budget.check()?;
        }
        Ok(system)
    }

    /// Whether exchanging two variables leaves the system as it is.
    pub fn is_symmetric_in(&self, a: Var, b: Var) -> bool {
        let maps_to = |atom: &Atom, other: &Atom, sign: i32| {
            let is_image =
                |(mono, c): &(Mono, Rat)| other.poly.coefficient(&mono.exchanged(a, b)) == Some(&(c * &sign.into()));
            other.signs == atom.signs.times(sign)
                && other.poly.size() == atom.poly.size()
                && atom.poly.terms().iter().all(is_image)
        };
        let has_image =
            |atom: &Atom| self.atoms.iter().any(|other| maps_to(atom, other, 1) || maps_to(atom, other, -1));
        self.sign(a) == self.sign(b)
            && self.atoms.iter().filter(|atom| atom.poly.has(a) || atom.poly.has(b)).all(has_image)
    }
}

//! A conjunction of atoms, with the signs of its variables kept apart, and the steps that made it.
//!
//! Invariant: if the system before a step has a model, so has the one after it, or one of its fellow cases. A system
//! that is tidy has no variable that is known to be zero or not positive.

use super::proof::{Images, Step, Trail};
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula, Prim, Signs};
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub struct System {
    atoms: Vec<Atom>,
    signs: BTreeMap<Var, Signs>,
    /// Whether the signs of the variables contradict an atom.
    is_absurd: bool,
    pub trail: Trail,
}

fn signs_of_mono(mono: &Mono, sign: &impl Fn(Var) -> Signs) -> Signs {
    work::charge(Cost::Term, 1 + mono.powers().len());
    mono.powers().iter().fold(Signs::GT, |signs, &(var, exponent)| signs * sign(var).pow(exponent))
}

fn signs_of(poly: &Poly, sign: impl Fn(Var) -> Signs) -> Signs {
    let mut sum = Signs::EQ;
    for (mono, coefficient) in poly.terms() {
        sum = sum + signs_of_mono(mono, &sign).times(coefficient.sign());
        if sum == Signs::ANY {
            break;
        }
    }
    sum
}

/// The polynomial of an inequality that is not negative.
pub fn oriented(atom: &Atom) -> Option<Poly> {
    match atom.signs {
        Signs::GT | Signs::GE => Some(atom.poly.poly().clone()),
        Signs::LT | Signs::LE => Some(-atom.poly.poly()),
        _ => None,
    }
}

impl System {
    pub fn of(atoms: &[Atom], trail: Trail, budget: &Budget) -> Limited<System> {
        let mut system = System { trail, ..System::default() };
        atoms.iter().for_each(|atom| system.insert(atom.clone()));
        system.tidied(budget)
    }

    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    pub fn equations(&self) -> impl Iterator<Item = &Atom> {
        self.atoms.iter().filter(|atom| atom.signs == Signs::EQ)
    }

    pub fn is_absurd(&self) -> bool {
        self.is_absurd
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
    pub fn is_signed(&self, var: Var) -> bool {
        self.sign(var).implies(Signs::GE)
    }

    pub fn signs_of_mono(&self, mono: &Mono) -> Signs {
        signs_of_mono(mono, &|var| self.sign(var))
    }

    /// The signs that those of the variables allow.
    pub fn evident(&self, poly: &Poly) -> Signs {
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
            Some(value) => self.is_absurd |= !signs.contains(value.sign()),
            None => {
                let (poly, sign) = Prim::new(poly);
                self.insert(Atom { poly, signs: signs.times(sign) });
            }
        }
    }

    pub fn remove(&mut self, poly: &Prim) {
        self.atoms.retain(|atom| atom.poly != *poly);
    }

    /// A copy, on which the step is yet to be carried out.
    pub fn after(&self, step: Step) -> System {
        System { trail: self.trail.then(step), ..self.clone() }
    }

    /// Replaces each atom that has one of the variables, and each of their signs as an atom.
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

    /// Puts in a value for a variable. Either that is implied, or it is an invertible change of the variable.
    pub fn replace(&mut self, var: Var, value: Poly) -> Limited<()> {
        let image = |atom: &Atom| Ok((atom.poly.substitute(|other| (other == var).then_some(&value))?, atom.signs));
        let images = self.map(&[var], image)?;
        self.trail = self.trail.then(Step::Replace(var, value, images));
        Ok(())
    }

    /// Rules out each sign of a variable with which the atom is evidently false. Returns whether there was any.
    fn learn_from(&mut self, atom: &Atom) -> bool {
        let mut has_learnt = false;
        for &var in atom.poly.vars() {
            let before = self.sign(var);
            let is_possible = |own: &Signs| {
                signs_of(&atom.poly, |other| if other == var { *own } else { self.sign(other) }) & atom.signs
                    != Signs::NONE
            };
            let after = before.members().map(Signs::of).filter(is_possible).fold(Signs::NONE, |all, own| all | own);
            if after != before {
                self.justify(|system| system.excluding(atom, var, before & !after));
            }
            if after == Signs::NONE {
                self.is_absurd = true;
                return false;
            }
            if after != before {
                self.signs.insert(var, after);
                has_learnt = true;
            }
        }
        has_learnt
    }

    /// The atom without the powers that all its terms have, as far as those are positive.
    fn cancelled(&self, atom: &Atom) -> Option<Poly> {
        let mut monos = atom.poly.terms().iter().rev().map(|term| &term.0);
        let positive = |var, exponent| if self.sign(var) == Signs::GT { exponent } else { 0 };
        let first = monos.next()?.map_exponents(positive);
        let common = monos.try_fold(first, |common, mono| Some(common.gcd(mono)).filter(|gcd| !gcd.is_one()))?;
        let lowered = atom.poly.terms().iter().map(|(mono, c)| Some((mono.over(&common)?, c.clone())));
        lowered.collect::<Option<Vec<_>>>().filter(|_| !common.is_one()).map(Poly::from_terms)
    }

    /// Derives the signs of variables, and drops the atoms that those imply.
    pub fn tidied(mut self, budget: &Budget) -> Limited<System> {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) && !self.is_absurd {
            for atom in std::mem::take(&mut self.atoms) {
                budget.check()?;
                has_changed |= self.learn_from(&atom);
                if self.evident(&atom.poly).implies(atom.signs) {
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
            let wrong_way = self.signs.iter().find(|(_, signs)| signs.implies(Signs::LE) && !self.is_absurd);
            if let Some((&var, &signs)) = wrong_way {
                self.replace(var, Poly::var(var).scaled(&Rat::from(if signs == Signs::EQ { 0 } else { -1 })))?;
                has_changed = true;
            }
        }
        Ok(self)
    }

    /// A system without atoms, with the signs of variables that these imply. No variable is replaced.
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

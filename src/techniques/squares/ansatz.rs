//! The summands that an identity of a given degree may have, for a homogeneous system.

use super::identity::Weight;
use super::system::System;
use super::tuning::*;
use crate::algebra::{Ideal, Mono, Poly, Rat, Var, products};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Signs};
use rustc_hash::FxHashMap;

/// One level of the hierarchy, which bounds the identities that are looked for.
#[derive(Clone, Copy)]
pub struct Level {
    /// How far the degree of the identity exceeds the degree of the system.
    pub extra_degree: u32,
    /// The most atoms in one product.
    pub factors: u32,
    /// Whether linear inequalities take part, beside the signs of the variables.
    pub has_linear: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    /// For an LP. An atom may be a factor several times, and a monomial alone needs no unknown, because it is the slack
    /// of its row.
    Linear,
    /// For an SDP. Each atom is a factor at most once, because the multiplier supplies the squares.
    Squares,
}

/// A non-negative product of atoms, with the non-negative monomials that raise it to the degree of the identity.
pub struct Product {
    pub weight: Weight,
    pub poly: Poly,
    pub monomials: Vec<Mono>,
}

/// Computes normal forms modulo the ideal of the equations, and caches the normal form of each monomial.
pub struct Reducer {
    pub ideal: Ideal,
    known: FxHashMap<Mono, Poly>,
}

impl Reducer {
    pub fn new(system: &System) -> Reducer {
        Reducer { ideal: system.ideal(), known: FxHashMap::default() }
    }

    /// Completes the Gröbner basis up to this degree. The ideal is homogeneous, so normal forms of at most this degree
    /// are then final, and may be cached.
    pub fn complete_to(&mut self, degree: u32, budget: &Budget) -> Limited<()> {
        self.ideal.complete_to(degree, budget)
    }

    pub fn reduced(&mut self, poly: Poly, budget: &Budget) -> Limited<Poly> {
        budget.check()?;
        if self.ideal.size() == 0 {
            return Ok(poly);
        }
        let mut terms = vec![];
        for (mono, coefficient) in poly.terms() {
            if !self.known.contains_key(mono) {
                let form = self.ideal.normal_form(&Poly::term(mono.clone(), Rat::ONE), budget)?;
                self.known.insert(mono.clone(), form);
            }
            terms.extend(self.known[mono].scaled(coefficient).into_terms());
        }
        Ok(Poly::from_terms(terms))
    }
}

/// The exponents that a variable may have in a monomial multiplier: the multiples of `step` up to `most`.
struct Range {
    var: Var,
    step: u32,
    most: u32,
}

/// Appends to `found` each product of `start` and a monomial of this degree whose exponents lie in the ranges.
fn fill(start: Mono, degree: u32, ranges: &[Range], found: &mut Vec<Mono>) -> Limited<()> {
    work::charge(Cost::Term, 1 + ranges.len());
    match ranges.split_first() {
        _ if found.len() > MAX_MONOMIAL_MULTIPLES => return Err(Stop::TooLarge),
        _ if degree == 0 => found.push(start),
        Some((first, others)) if ranges.iter().map(|range| range.most).sum::<u32>() >= degree => {
            if degree % 2 == 1 && ranges.iter().all(|range| range.step == 2) {
                return Ok(());
            }
            for exponent in (0..=first.most.min(degree)).rev().filter(|exponent| exponent % first.step == 0) {
                fill(start.times(&Mono::power(first.var, exponent)), degree - exponent, others, found)?;
            }
        }
        _ => {}
    }
    Ok(())
}

impl Level {
    pub fn includes(&self, other: Level) -> bool {
        self.extra_degree >= other.extra_degree && self.factors >= other.factors && self.has_linear >= other.has_linear
    }

    pub fn degree(&self, system: &System) -> u32 {
        let degrees = system.atoms().iter().filter(|atom| atom.signs != Signs::NE).map(|atom| atom.poly.degree());
        degrees.max().unwrap_or(0).max(2) + self.extra_degree
    }

    fn repeats(&self, usage: Usage) -> u32 {
        if usage == Usage::Linear { self.factors } else { 1 }
    }

    /// The atoms that may be factors, each with the least power that has a definite sign: 2 for a disequation, else 1.
    fn premises<'a>(&self, system: &'a System) -> Vec<(&'a Atom, u32)> {
        let takes_part = |atom: &&Atom| atom.signs != Signs::EQ && (self.has_linear || atom.poly.degree() > 1);
        let atoms = system.atoms().iter().filter(takes_part);
        atoms.map(|atom| (atom, if atom.signs == Signs::NE { 2 } else { 1 })).collect()
    }

    /// Whether the level has products that are missing from the levels with fewer factors or fewer atoms.
    pub fn is_new(&self, system: &System, usage: Usage) -> bool {
        let premises = self.premises(system);
        let mut degrees: Vec<u32> = premises.iter().map(|(atom, power)| atom.poly.degree() * power).collect();
        degrees = degrees.repeat(self.repeats(usage) as usize);
        degrees.sort_unstable();
        match self.factors {
            1 => !self.has_linear || premises.iter().any(|premise| premise.0.poly.degree() == 1),
            count => degrees.get(..count as usize).is_some_and(|own| own.iter().sum::<u32>() <= self.degree(system)),
        }
    }

    /// All products of atoms that the level allows, each with its monomial multipliers.
    ///
    /// If there are no equations and a product has only one atom, the degree in each variable is limited to its highest
    /// degree in an atom plus `extra_degree`. That is the bounding box of the Newton polytope.
    pub fn products(&self, system: &System, usage: Usage, ideal: &Ideal, budget: &Budget) -> Limited<Vec<Product>> {
        let degree = self.degree(system);
        let premises = self.premises(system);
        let is_boxed = self.factors == 1 && ideal.size() == 0;
        let highest = |var: Var| premises.iter().map(|premise| premise.0.poly.degree_in(var)).max().unwrap_or(0);
        let limit = |var| if is_boxed { highest(var) + self.extra_degree } else { degree };
        let limits: Vec<(Var, u32)> = system.vars().into_iter().map(|var| (var, limit(var))).collect();
        let mut all = vec![];
        let mut count = 0;
        for powers in products(&vec![1; premises.len()], self.factors, self.repeats(usage), MAX_MONOMIAL_MULTIPLES)? {
            budget.check()?;
            if powers.is_empty() && usage == Usage::Linear && ideal.size() == 0 {
                continue;
            }
            let atoms: Vec<(Atom, u32)> =
                powers.iter().map(|&(at, power)| (premises[at].0.clone(), premises[at].1 * power)).collect();
            let own: u32 = atoms.iter().map(|(atom, power)| atom.poly.degree() * power).sum();
            let Some(rest) = degree.checked_sub(own) else { continue };
            let mut weight = Weight { scale: Rat::ONE, mono: Mono::one(), atoms };
            if weight.signs(system).implies(Signs::LE) {
                weight.scale = Rat::from(-1);
            }
            let poly = weight.expanded()?;
            let range = |&(var, limit): &(Var, u32)| {
                let step = if system.is_nonnegative(var) { 1 } else { 2 };
                Range { var, step, most: limit.saturating_sub(poly.degree_in(var)) / step * step }
            };
            let mut monomials = vec![];
            fill(Mono::one(), rest, &limits.iter().map(range).collect::<Vec<_>>(), &mut monomials)?;
            count += monomials.len();
            if count > MAX_MONOMIAL_MULTIPLES {
                return Err(Stop::TooLarge);
            }
            all.push(Product { weight, poly, monomials });
        }
        Ok(all)
    }
}

//! Symmetry reduction of an SDP, by the transpositions of variables that leave the system unchanged.
//!
//! If an SDP is invariant under a permutation, so is each point of its central path. At such a point all equations of
//! one orbit say the same, so their sum can replace them.

use super::system::System;
use super::tuning::MAX_ZEROS;
use super::zeros::Zero;
use crate::algebra::{Mono, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use std::collections::BTreeSet;

/// Classes of variables such that the system is invariant under every permutation within a class.
#[derive(Default)]
pub struct Orbits {
    classes: Vec<Vec<Var>>,
}

impl Orbits {
    /// A system with equations gets no classes, because normal forms modulo its ideal do not commute with permutations.
    pub fn of(system: &System, budget: &Budget) -> Limited<Orbits> {
        let mut open = if system.equations().next().is_none() { system.vars() } else { vec![] };
        let mut classes = vec![];
        while let Some(&first) = open.first() {
            budget.check()?;
            classes.push(open.extract_if(.., |var| *var == first || system.is_symmetric_in(first, *var)).collect());
        }
        classes.retain(|class: &Vec<Var>| class.len() > 1);
        Ok(Orbits { classes })
    }

    /// The canonical representative of a monomial's orbit.
    pub fn representative(&self, mono: &Mono) -> Mono {
        self.classes.iter().fold(mono.clone(), |mono, class| {
            let mut exponents: Vec<u32> = class.iter().map(|&var| mono.degree_in(var)).collect();
            exponents.sort_unstable();
            let rest = mono.map_exponents(|var, exponent| if class.contains(&var) { 0 } else { exponent });
            let powers = class.iter().zip(exponents).filter(|power| power.1 > 0);
            powers.fold(rest, |product, (&var, exponent)| product.times(&Mono::power(var, exponent)))
        })
    }

    /// The orbit of a point, unless it has more than `most` members.
    fn images(&self, zero: &Zero, most: usize) -> Option<BTreeSet<Zero>> {
        let mut images = BTreeSet::from([zero.clone()]);
        let mut open = vec![zero.clone()];
        while let Some(next) = open.pop() {
            for pair in self.classes.iter().flat_map(|class| class.windows(2)) {
                work::charge(Cost::Monomial, 2 * next.len());
                let mut image = next.clone();
                image.insert(pair[0], next[&pair[1]].clone());
                image.insert(pair[1], next[&pair[0]].clone());
                open.extend(images.insert(image.clone()).then_some(image));
            }
            if images.len() > most {
                return None;
            }
        }
        Some(images)
    }

    /// The union of the orbits of the zeros, without any orbit that would exceed `MAX_ZEROS`. Orbits are kept whole so
    /// that the subspaces which the zeros determine are invariant.
    pub fn completed(&self, zeros: &[Zero], budget: &Budget) -> Limited<Vec<Zero>> {
        let mut all = BTreeSet::new();
        let mut seen = BTreeSet::new();
        for zero in zeros {
            budget.check()?;
            let mut sorted = zero.clone();
            for class in &self.classes {
                let mut values: Vec<_> = class.iter().map(|var| zero[var].clone()).collect();
                values.sort();
                sorted.extend(class.iter().copied().zip(values));
            }
            if seen.insert(sorted) {
                all.extend(self.images(zero, MAX_ZEROS.saturating_sub(all.len())).unwrap_or_default());
            }
        }
        Ok(all.into_iter().collect())
    }
}

//! The swaps of a system shrink its semidefinite programs.
//!
//! If a program is the same after a swap, so is each point of its central path. At such a point the equations of one
//! orbit are one equation, so their sum can stand for them.

use super::system::System;
use super::tuning::MAX_ZEROS;
use super::zeros::Zero;
use crate::algebra::{Mono, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use std::collections::BTreeSet;

/// Sets of variables that may be put in any order.
#[derive(Default)]
pub struct Orbits {
    classes: Vec<Vec<Var>>,
}

impl Orbits {
    /// Normal forms do not commute with swaps, so a system with equations has none.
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

    /// The same monomial for all of one orbit.
    pub fn representative(&self, mono: &Mono) -> Mono {
        self.classes.iter().fold(mono.clone(), |mono, class| {
            let mut exponents: Vec<u32> = class.iter().map(|&var| mono.degree_in(var)).collect();
            exponents.sort_unstable();
            let rest = mono.map_exponents(|var, exponent| if class.contains(&var) { 0 } else { exponent });
            let powers = class.iter().zip(exponents).filter(|power| power.1 > 0);
            powers.fold(rest, |product, (&var, exponent)| product.times(&Mono::power(var, exponent)))
        })
    }

    /// All images of a point, unless they are more than `most`.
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

    /// Whole orbits of the zeros, as far as there is room. The faces that they give are the same after a swap.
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

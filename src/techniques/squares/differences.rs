//! Successive differences: the variables are sorted in every way and replaced by their differences, again and again,
//! until in each case the coefficients of an atom all have the wrong sign.
//!
//! The polynomials are forms, so each case is a simplicial cone and a full sorting is its barycentric subdivision.

use super::cases::Case;
use super::proof::Step;
use super::system::System;
use super::tuning::*;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::Signs;

pub struct Simplicial {
    system: System,
    /// The variables that the present sorting has yet to place.
    unsorted: Vec<Var>,
    sortings: usize,
}

impl Simplicial {
    pub fn new(system: System) -> Simplicial {
        Simplicial { system, unsorted: vec![], sortings: 0 }
    }

    /// Whether the point whose coordinates are all 1 is a model.
    fn has_central_model(&self) -> bool {
        let value = |poly: &Poly| poly.terms().iter().fold(Rat::ZERO, |sum, term| &sum + &term.1);
        self.system.atoms().iter().all(|atom| atom.signs.contains(value(&atom.poly).sign()))
    }

    /// The variables of a group in classes of those that can be exchanged. Each class is in the order of the group.
    fn classes(&self, group: &[Var]) -> Vec<Vec<Var>> {
        let mut classes: Vec<Vec<Var>> = vec![];
        for &var in group {
            match classes.iter_mut().find(|class| self.system.is_symmetric_in(class[0], var)) {
                Some(class) => class.push(var),
                None => classes.push(vec![var]),
            }
        }
        classes
    }
}

/// The signs of each other variable less this one, if it is the first of the least.
pub fn order_with_least(group: &[Var], least: usize) -> Vec<(Poly, Signs)> {
    let others = group.iter().enumerate().filter(|other| other.0 != least);
    let signs = |at| if at < least { Signs::GT } else { Signs::GE };
    others.map(|(at, &var)| (&Poly::var(var) - &Poly::var(group[least]), signs(at))).collect()
}

fn with_least(system: &System, group: &[Var], least: usize, budget: &Budget) -> Limited<System> {
    // Without tidying in between, which could change the variables.
    let mut system = system.assuming_untidily(&order_with_least(group, least));
    for &var in group.iter().filter(|&&var| var != group[least]) {
        budget.check()?;
        system.replace(var, &Poly::var(var) + &Poly::var(group[least]))?;
    }
    system.tidied(budget)?.in_differences(budget)
}

impl Case for Simplicial {
    fn system(&self) -> &System {
        &self.system
    }

    fn split(&self, budget: &Budget) -> Limited<Vec<Simplicial>> {
        let vars = self.system.vars();
        if self.sortings > MAX_SORTINGS || self.system.size() > MAX_TERMS || self.has_central_model() {
            return Err(Stop::Incomplete);
        }
        let free: Vec<Var> = vars.iter().copied().filter(|&var| !self.system.is_signed(var)).collect();
        if let [var] = free[..] {
            let side = |signs| self.system.assuming(&[(Poly::var(var), signs)], budget)?.in_differences(budget);
            let case = |signs| Ok(Simplicial { system: side(signs)?, unsorted: self.unsorted.clone(), ..*self });
            return [Signs::LT, Signs::GE].into_iter().map(case).collect();
        }
        let unsorted: Vec<Var> = self.unsorted.iter().copied().filter(|var| vars.contains(var)).collect();
        let (group, sortings) = match () {
            _ if !free.is_empty() => (free, self.sortings),
            _ if unsorted.len() > 1 => (unsorted, self.sortings),
            _ => (vars, self.sortings + 1),
        };
        if group.len() < 2 {
            return Err(Stop::Incomplete);
        }
        // An exchange takes a model of a later case to an earlier one.
        let classes = self.classes(&group);
        let is_new = |&at: &usize| classes.iter().any(|class| class[0] == group[at]);
        let sorted = self.system.trail.is_certified.then(|| {
            self.system.after(Step::Sort {
                group: group.clone(),
                formula: self.system.formula(),
                classes: classes.clone(),
            })
        });
        let system = sorted.as_ref().unwrap_or(&self.system);
        let case = |least: usize| {
            let unsorted = [&group[..least], &group[least + 1..]].concat();
            Ok(Simplicial { system: with_least(system, &group, least, budget)?, unsorted, sortings })
        };
        (0..group.len()).filter(is_new).map(case).collect()
    }
}

//! Successive difference substitution. The search splits on the order of the variables and replaces them by their
//! differences, repeatedly, until in each case all coefficients of some atom have the wrong sign.
//!
//! The polynomials are homogeneous, so each case is a simplicial cone. A *sorting*, which splits on the complete order
//! of the variables, is the barycentric subdivision of that cone.

use super::cases::Splittable;
use super::proof::Inference;
use super::system::System;
use super::tuning::*;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop, work};
use crate::formula::Signs;

pub struct Simplicial {
    system: System,
    /// The variables whose position in the order the current sorting has not yet fixed.
    unsorted: Vec<Var>,
    sortings: usize,
}

impl Simplicial {
    pub fn new(system: System) -> Simplicial {
        debug_assert!(work::holds(|| system.is_homogeneous()));
        Simplicial { system, unsorted: vec![], sortings: 0 }
    }

    /// Whether the point whose coordinates are all 1 is a model.
    fn has_central_model(&self) -> bool {
        let value = |poly: &Poly| poly.terms().iter().fold(Rat::ZERO, |sum, term| &sum + &term.1);
        self.system.atoms().iter().all(|atom| atom.signs.contains(value(&atom.poly).sign()))
    }

    /// Partitions the group into classes of variables in which the system is symmetric. Each class keeps the order of
    /// the group.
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

/// The conditions under which `group[least]` is the minimum, where a tie goes to the earlier variable. Each is a sign
/// of `other - group[least]`.
pub fn order_with_least(group: &[Var], least: usize) -> Vec<(Poly, Signs)> {
    let others = group.iter().enumerate().filter(|other| other.0 != least);
    let signs = |at| if at < least { Signs::GT } else { Signs::GE };
    others.map(|(at, &var)| (&Poly::var(var) - &Poly::var(group[least]), signs(at))).collect()
}

fn with_least(system: &System, group: &[Var], least: usize, budget: &Budget) -> Limited<System> {
    // The system is not normalised until the end, because normalising can change the meaning of variables.
    let mut system = system.assuming_unnormalised(&order_with_least(group, least));
    for &var in group.iter().filter(|&&var| var != group[least]) {
        budget.check()?;
        system.replace(var, &Poly::var(var) + &Poly::var(group[least]))?;
    }
    system.normalised(budget)?.in_differences(budget)
}

impl Splittable for Simplicial {
    fn system(&self) -> &System {
        &self.system
    }

    fn split(&self, budget: &Budget) -> Limited<Vec<Simplicial>> {
        let vars = self.system.vars();
        if self.sortings > MAX_SORTINGS || self.system.size() > MAX_TERMS || self.has_central_model() {
            return Err(Stop::Incomplete);
        }
        let free: Vec<Var> = vars.iter().copied().filter(|&var| !self.system.is_nonnegative(var)).collect();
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
        // Only the first variable of each class needs a case, because a transposition maps a model of a later case to a
        // model of an earlier case.
        let classes = self.classes(&group);
        let is_new = |&at: &usize| classes.iter().any(|class| class[0] == group[at]);
        let sorted = self.system.trail.is_certified.then(|| {
            self.system.after(Inference::Sort {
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

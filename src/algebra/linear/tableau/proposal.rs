//! Warm-starts the exact simplex: a floating-point simplex proposes a basis, and exact pivots go directly to that
//! basis.
//!
//! An exact pivot on long numbers costs as much as a hundred pivots in floating point, and most pivots of a long check
//! are undone by later ones. A wrong proposal costs only work, since the exact check continues from whatever basis it
//! reaches.

use super::floating::{FloatTableau, FloatVariable};
use super::{BasisStatus, BoundId, Delta, Farkas, Link, Side, Tableau};
use crate::algebra::{Fraction, Rat};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// The most entries of the dense copy, which then takes 32 MB.
const MAX_ENTRIES: usize = 4 << 20;
/// The float that stands for the infinitesimal δ.
const SMALL: f64 = 1e-9;

/// The changes that remain to be made to reach the proposed basis.
pub struct Proposal {
    /// The variables that must enter the basis.
    entering: FxHashSet<u32>,
    /// The bounds at which variables that are now basic must become nonbasic.
    leaving: Vec<BoundId>,
    /// The bounds to which nonbasic variables must move.
    flipping: Vec<BoundId>,
    /// The variables that still violate a bound, each with the weight of its violation in the sum of infeasibilities.
    weights: Vec<(u32, Fraction)>,
}

/// The stage of one use of the floating-point simplex.
pub enum FloatPhase {
    Due,
    Solving(FloatTableau),
    Adopting(Proposal),
}

fn approximate(number: &Delta) -> f64 {
    number.standard.rat().to_f64() + SMALL * number.small.rat().to_f64()
}

impl Tableau {
    fn approximate(&self, name: u32) -> FloatVariable {
        let own = self.variable(name);
        let bound = |side: Side| self.active(name, side).map(|id| &self.bound(id).value);
        let bounds = [(Side::Lower, f64::NEG_INFINITY), (Side::Upper, f64::INFINITY)];
        let rests_at = |&side: &Side| own.status == BasisStatus::Nonbasic && bound(side) == Some(&own.value);
        FloatVariable {
            name,
            scale: 0,
            value: 0.0,
            bounds: bounds
                .map(|(side, infinite)| bound(side).map_or(infinite, |bound| approximate(&bound.minus(&own.value)))),
            is_fixed: bound(Side::Lower).is_some() && bound(Side::Lower) == bound(Side::Upper),
            rest: [Side::Lower, Side::Upper].into_iter().find(rests_at),
        }
    }

    /// Copies the rows of the bounded basic variables into floating point, unless the copy would be too large.
    fn floating(&self) -> Option<FloatTableau> {
        let is_bounded =
            |&name: &u32| self.variable(name).status == BasisStatus::Basic && self.variable(name).bounds != [None; 2];
        let basic: Vec<u32> = (0..self.variables.len() as u32).filter(is_bounded).collect();
        let mut places: FxHashMap<u32, usize> = FxHashMap::default();
        let mut nonbasic = vec![];
        for entry in basic.iter().flat_map(|&name| self.matrix.row(name)) {
            work::charge(Cost::Entry, 3);
            places.entry(entry.column).or_insert_with(|| {
                nonbasic.push(self.approximate(entry.column));
                nonbasic.len() - 1
            });
        }
        let dense = |&name: &u32| {
            let mut row = vec![0.0; nonbasic.len()];
            self.matrix.row(name).iter().for_each(|entry| row[places[&entry.column]] = entry.value.rat().to_f64());
            row
        };
        let rows = (basic.len() * nonbasic.len() <= MAX_ENTRIES).then(|| basic.iter().map(dense).collect())?;
        Some(FloatTableau::new(basic.into_iter().map(|name| self.approximate(name)).collect(), nonbasic, rows))
    }

    fn proposal(&self, floating: &FloatTableau) -> Proposal {
        let is_basic = |name: u32| self.variable(name).status == BasisStatus::Basic;
        let resting = floating.nonbasic.iter().filter_map(|own| self.active(own.name, own.rest?));
        let (leaving, flipping) = resting.partition(|&id| is_basic(self.bound(id).variable));
        let entering = floating.basic.iter().map(|own| own.name).filter(|&name| !is_basic(name)).collect();
        let violated = floating.basic.iter().filter(|own| own.violated().is_some());
        let weights = violated.map(|own| (own.name, Rat::dyadic(1.into(), own.scale.into()).into())).collect();
        Proposal { entering, leaving, flipping, weights }
    }

    /// Pivots to the proposed basis, in an order that keeps the fill-in low. It can be resumed after an interruption.
    fn adopt(&mut self, proposal: &mut Proposal, budget: &Budget) -> Limited<()> {
        let length = |tableau: &Tableau, id: BoundId| tableau.matrix.row(tableau.bound(id).variable).len();
        while let Some(at) = (0..proposal.leaving.len()).min_by_key(|&at| length(self, proposal.leaving[at])) {
            budget.check()?;
            work::charge(Cost::Watch, proposal.leaving.len());
            let id = proposal.leaving.swap_remove(at);
            let row = self.bound(id).variable;
            let entries = self.matrix.row(row).iter().enumerate();
            let choices = entries.filter(|(_, entry)| proposal.entering.contains(&entry.column));
            if let Some((place, entry)) = choices.min_by_key(|(_, entry)| self.matrix.column(entry.column).len()) {
                proposal.entering.remove(&entry.column);
                self.pivot(Link { row, place: place as u32 }, id);
            }
        }
        for id in proposal.flipping.drain(..) {
            let variable = self.bound(id).variable;
            let step = self.bound(id).value.minus(&self.variable(variable).value);
            if step != Delta::ZERO {
                self.shift(variable, &step);
            }
        }
        Ok(())
    }

    /// If the floating-point simplex ended with violations, then no step reduces their weighted sum. The same weighted
    /// sum of their rows is therefore likely to be a conflict, which is checked exactly here.
    fn joint_conflict(&self, weights: &[(u32, Fraction)]) -> Option<Farkas> {
        let mut conflict = vec![];
        let mut sum: BTreeMap<u32, Fraction> = BTreeMap::new();
        for (row, weight) in weights {
            let Some(id) = self.violated(*row) else { continue };
            let factor = if self.bound(id).side == Side::Lower { weight.clone() } else { weight.negated() };
            work::charge(Cost::Entry, 4 * self.matrix.row(*row).len());
            for entry in self.matrix.row(*row) {
                sum.entry(entry.column).or_insert(Fraction::ZERO).add_product(&factor, &entry.value);
            }
            conflict.push((id, weight.clone()));
        }
        for (column, gain) in sum.into_iter().filter(|term| !term.1.is_zero()) {
            let id = self.active(column, Side::Upper.times(gain.sign()))?;
            conflict.push((id, gain.abs()));
        }
        self.is_contradiction(&conflict).then_some(conflict)
    }

    /// Runs the remaining stages, which end in a conflict or a new basis. It can be resumed after an interruption.
    pub(super) fn run_float_phase(&mut self, phase: &mut FloatPhase, budget: &Budget) -> Limited<Option<Farkas>> {
        loop {
            *phase = match phase {
                FloatPhase::Due => match self.floating() {
                    Some(floating) => FloatPhase::Solving(floating),
                    None => return Ok(None),
                },
                FloatPhase::Solving(floating) => match floating.solve(budget) {
                    Ok(()) => FloatPhase::Adopting(self.proposal(floating)),
                    Err(_) => return budget.check().map(|()| None),
                },
                FloatPhase::Adopting(proposal) => {
                    self.adopt(proposal, budget)?;
                    return Ok(self.joint_conflict(&proposal.weights));
                }
            }
        }
    }
}

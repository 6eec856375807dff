//! The primal simplex method with bounded variables: it maximises a form, starting from values that satisfy all bounds.

use super::{BasisStatus, BoundId, Delta, Link, PATIENCE, Side, Tableau};
use crate::algebra::Fraction;
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};

/// The bound that first stops a nonbasic variable.
struct Obstacle {
    /// How far the nonbasic variable can move.
    distance: Delta,
    bound: BoundId,
    /// The nonbasic variable's entry in the row that has the bound. `None` if the bound is its own.
    entry: Option<Link>,
}

impl Tableau {
    /// The ratio test for a nonbasic variable that moves towards `side`. In a tie its own bound is preferred, which needs
    /// no pivot, and then the variable with the lowest number, as Bland's rule requires.
    fn obstacle(&self, variable: u32, side: Side) -> Option<Obstacle> {
        work::charge(Cost::Entry, 2 + 4 * self.matrix.column(variable).len());
        let towards = if side == Side::Upper { Fraction::ONE } else { Fraction::MINUS_ONE };
        let reached = |moved: u32, rate: Fraction, entry: Option<Link>| {
            let bound = self.active(moved, Side::Upper.times(rate.sign()))?;
            let distance = self.bound(bound).value.minus(&self.variable(moved).value).times(&rate.recip());
            Some(Obstacle { distance, bound, entry })
        };
        let column = self.matrix.column(variable).iter();
        let of_rows = column.filter_map(|&link| reached(link.row, self.matrix.at(link).times(&towards), Some(link)));
        let row = |obstacle: &Obstacle| obstacle.entry.map(|link| link.row);
        let all = reached(variable, towards.clone(), None).into_iter().chain(of_rows);
        all.min_by(|a, b| a.distance.cmp(&b.distance).then(row(a).cmp(&row(b))))
    }

    /// The nonbasic variables that can move so as to raise a basic form, each with the side towards which it moves. The
    /// steepest comes first, or under Bland's rule the one with the lowest number.
    fn improving(&mut self, form: u32, is_bland: bool) -> Vec<(u32, Side)> {
        if self.variable(form).status == BasisStatus::Dormant {
            self.wake(form);
        }
        work::charge(Cost::Entry, 8 * self.matrix.row(form).len());
        let mut found: Vec<(u32, &Fraction)> =
            self.matrix.row(form).iter().map(|entry| (entry.column, &entry.value)).collect();
        found.retain(|(variable, slope)| !self.rests_at(*variable, Side::Upper.times(slope.sign())));
        found.sort_by_cached_key(|(variable, slope)| {
            (if is_bland { Fraction::ZERO } else { slope.abs().negated() }, *variable)
        });
        found.into_iter().map(|(variable, slope)| (variable, Side::Upper.times(slope.sign()))).collect()
    }

    /// Given: the last check has succeeded, and the form has no bounds.
    ///
    /// Result: whether the form has a maximum under the active bounds. If so, the values attain it.
    pub fn maximise(&mut self, form: u32, budget: &Budget) -> Limited<bool> {
        debug_assert!(!self.definition(form).is_empty() && self.variable(form).bounds == [None; 2]);
        let mut stalled = 0;
        'basis: loop {
            // Moving a variable to its other bound changes no slope, so the list stays valid until the next pivot.
            for (variable, side) in self.improving(form, stalled > PATIENCE) {
                budget.check()?;
                let Some(Obstacle { distance, bound, entry }) = self.obstacle(variable, side) else { return Ok(false) };
                stalled = if distance == Delta::ZERO { stalled + 1 } else { 0 };
                match entry {
                    None => self.shift(variable, &self.bound(bound).value.minus(&self.variable(variable).value)),
                    Some(entry) => {
                        self.pivot(entry, bound);
                        continue 'basis;
                    }
                }
            }
            debug_assert!(work::holds(|| self.suspects.iter().all(|&variable| self.violated(variable).is_none())));
            return Ok(true);
        }
    }
}

//! Exact linear programming on the sparse tableau.

use super::tableau::{Bound, Delta, Side, Tableau};
use crate::algebra::{Fraction, Rat, Vector};
use crate::budget::{Budget, Limited};

pub struct LinearProgram {
    tableau: Tableau,
    unknowns: usize,
    is_contradictory: bool,
}

impl LinearProgram {
    /// A program whose unknowns are all non-negative.
    pub fn new(unknowns: usize) -> LinearProgram {
        let mut program = LinearProgram::with_free_unknowns(unknowns);
        (0..unknowns).for_each(|unknown| program.bound(unknown as u32, Side::Lower, &Rat::ZERO));
        program
    }

    pub fn with_free_unknowns(unknowns: usize) -> LinearProgram {
        let mut tableau = Tableau::default();
        (0..unknowns).for_each(|_| _ = tableau.add_variable(vec![]));
        LinearProgram { tableau, unknowns, is_contradictory: false }
    }

    fn add_form(&mut self, form: Vector) -> u32 {
        self.tableau.add_variable(form.into_iter().map(|(at, c)| (at as u32, c.into())).collect())
    }

    fn point(&self) -> Vec<Rat> {
        (0..self.unknowns).map(|at| self.tableau.value(at as u32, &Rat::ZERO)).collect()
    }

    fn bound(&mut self, variable: u32, side: Side, value: &Rat) {
        let value = Delta { standard: value.clone().into(), small: Fraction::ZERO };
        let bound = self.tableau.add_bound(Bound { variable, side, value });
        self.is_contradictory |= self.tableau.activate(bound).is_err();
    }

    /// Constrains a linear form. `Side::Lower` requires `form ≥ value`, and `Side::Upper` requires `form ≤ value`.
    pub fn require(&mut self, form: Vector, sides: &[Side], value: &Rat) {
        if form.is_empty() {
            self.is_contradictory |= sides.contains(&Side::Lower.times(value.sign())) && !value.is_zero();
            return;
        }
        if let [(unknown, factor)] = &form[..] {
            let value = value / factor;
            return sides.iter().for_each(|side| self.bound(*unknown as u32, side.times(factor.sign()), &value));
        }
        let variable = self.add_form(form);
        sides.iter().for_each(|&side| self.bound(variable, side, value));
    }

    pub fn equate(&mut self, form: Vector, value: &Rat) {
        self.require(form, &[Side::Lower, Side::Upper], value);
    }

    /// Returns a vertex of the feasible set, or `None` if that set is empty. It can be resumed after an interruption.
    pub fn solve(&mut self, budget: &Budget) -> Limited<Option<Vec<Rat>>> {
        if self.is_contradictory || self.tableau.check(budget)?.is_err() {
            return Ok(None);
        }
        Ok(Some(self.point()))
    }

    /// A point at which a form that is not zero is greatest, or `None` if it is unbounded. [`LinearProgram::solve`] must
    /// have found a point.
    pub fn maximum(&mut self, form: Vector, budget: &Budget) -> Limited<Option<Vec<Rat>>> {
        let form = self.add_form(form);
        Ok(self.tableau.maximise(form, budget)?.then(|| self.point()))
    }
}

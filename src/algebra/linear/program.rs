//! Exact feasibility of a linear program whose unknowns are all non-negative.

use super::tableau::{Bound, Delta, Side, Tableau};
use crate::algebra::{Fraction, Rat, Vector};
use crate::budget::{Budget, Limited};

pub struct LinearProgram {
    tableau: Tableau,
    unknowns: usize,
    is_contradictory: bool,
}

impl LinearProgram {
    pub fn new(unknowns: usize) -> LinearProgram {
        let mut program = LinearProgram { tableau: Tableau::default(), unknowns, is_contradictory: false };
        for _ in 0..unknowns {
            let variable = program.tableau.add_variable(vec![]);
            program.bound(variable, Side::Lower, &Rat::ZERO);
        }
        program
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
        let variable = self.tableau.add_variable(form.into_iter().map(|(at, c)| (at as u32, c.into())).collect());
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
        Ok(Some((0..self.unknowns).map(|at| self.tableau.value(at as u32, &Rat::ZERO)).collect()))
    }
}

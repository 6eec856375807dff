//! Linear programs in standard form, solved exactly: unknowns that are not negative, under equations.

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

    /// Bounds a form by the value on each of the sides.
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

    /// A vertex, if there is a solution. It can go on after a stop.
    pub fn solve(&mut self, budget: &Budget) -> Limited<Option<Vec<Rat>>> {
        if self.is_contradictory || self.tableau.check(budget)?.is_err() {
            return Ok(None);
        }
        Ok(Some((0..self.unknowns).map(|at| self.tableau.value(at as u32, &Rat::ZERO)).collect()))
    }
}

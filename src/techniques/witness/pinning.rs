//! Uses up the freedom of a solution in floats, by moving as many coordinates to zero as will go.
//!
//! A rigid figure can still turn as a whole, and in a general position its coordinates are no short numbers. With one
//! point on an axis, the next in a plane, and so on, they often are. So the variables of one equation go together.

use super::numeric::Numeric;
use super::tuning::*;
use crate::algebra::{Penalty, descend};
use crate::budget::{Budget, Limited};
use crate::formula::Signs;

pub struct Pinning {
    /// The coordinates that are yet to be tried, the next one last.
    open: Vec<usize>,
    pinned: Vec<usize>,
    /// The number of coordinates in a row that could not move.
    failures: usize,
}

impl Pinning {
    /// It takes the variables of the nonlinear equations among the leaves, those of the shortest first.
    pub fn new(numeric: &Numeric, leaves: &[usize]) -> Pinning {
        let atoms = leaves.iter().filter_map(|&leaf| numeric.leaves[leaf].formula.as_atom());
        let mut equations: Vec<_> = atoms.filter(|atom| atom.signs == Signs::EQ && atom.poly.degree() > 1).collect();
        equations.sort_by_key(|atom| atom.poly.size());
        let mut is_new = vec![true; numeric.vars.len()];
        let places = equations.iter().flat_map(|atom| atom.poly.vars()).map(|&var| numeric.place(var));
        let mut open: Vec<usize> = places.filter(|&at| std::mem::take(&mut is_new[at])).collect();
        open.reverse();
        Pinning { open, pinned: vec![], failures: 0 }
    }

    /// Moves the point, and returns whether any coordinate has become zero. It can go on after a stop.
    pub fn run(&mut self, point: &mut Vec<f64>, penalty: impl Fn(&[f64]) -> Penalty, budget: &Budget) -> Limited<bool> {
        while self.failures < MAX_PIN_FAILURES
            && self.pinned.len() < MAX_PINS
            && let Some(&next) = self.open.last()
        {
            let with_pins = |point: &[f64]| {
                let mut own = penalty(point);
                for &at in self.pinned.iter().chain([&next]) {
                    own.total += point[at] * point[at];
                    own.gradient[at] += 2.0 * point[at];
                }
                own
            };
            let mut moved = point.clone();
            if descend(&mut moved, with_pins, SOLVED, budget)? < PINNED {
                *point = moved;
                self.pinned.push(next);
                self.failures = 0;
            } else {
                self.failures += 1;
            }
            self.open.pop();
        }
        Ok(!self.pinned.is_empty())
    }
}

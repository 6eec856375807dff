//! Moves as many coordinates of an approximate solution to zero as the constraints allow.
//!
//! A rigid figure can still be rotated as a whole, and in general position its coordinates are not short numbers. They
//! often become short when one point lies on an axis, the next in a coordinate plane, and so on. The variables of one
//! equation usually belong to one point, so they are tried one after another.

use super::numeric::FloatFormula;
use super::tuning::*;
use crate::algebra::{Penalty, descend};
use crate::budget::{Budget, Limited};
use crate::formula::Signs;

pub struct Zeroing {
    /// A stack of the coordinates that have not been tried yet.
    open: Vec<usize>,
    /// The coordinates that have reached zero, and are held there by the penalty.
    zeroed: Vec<usize>,
    /// The number of consecutive coordinates that could not be moved to zero.
    failures: usize,
}

impl Zeroing {
    /// Selects the variables of the nonlinear equations among the leaves, starting with the shortest equation.
    pub fn new(numeric: &FloatFormula, leaves: &[usize]) -> Zeroing {
        let atoms = leaves.iter().filter_map(|&leaf| numeric.leaves[leaf].formula.as_atom());
        let mut equations: Vec<_> = atoms.filter(|atom| atom.signs == Signs::EQ && atom.poly.degree() > 1).collect();
        equations.sort_by_key(|atom| atom.poly.size());
        let mut is_new = vec![true; numeric.vars.len()];
        let places = equations.iter().flat_map(|atom| atom.poly.vars()).map(|&var| numeric.place(var));
        let mut open: Vec<usize> = places.filter(|&at| std::mem::take(&mut is_new[at])).collect();
        open.reverse();
        Zeroing { open, zeroed: vec![], failures: 0 }
    }

    /// Moves the point, and returns whether any coordinate has become zero. It can be resumed after an interruption.
    pub fn run(&mut self, point: &mut Vec<f64>, penalty: impl Fn(&[f64]) -> Penalty, budget: &Budget) -> Limited<bool> {
        while self.failures < MAX_ZEROING_FAILURES
            && self.zeroed.len() < MAX_ZEROED
            && let Some(&next) = self.open.last()
        {
            let with_zeros = |point: &[f64]| {
                let mut own = penalty(point);
                for &at in self.zeroed.iter().chain([&next]) {
                    own.total += point[at] * point[at];
                    own.gradient[at] += 2.0 * point[at];
                }
                own
            };
            let mut moved = point.clone();
            if descend(&mut moved, with_zeros, SOLVED, budget)? < ZEROED {
                *point = moved;
                self.zeroed.push(next);
                self.failures = 0;
            } else {
                self.failures += 1;
            }
            self.open.pop();
        }
        Ok(!self.zeroed.is_empty())
    }
}

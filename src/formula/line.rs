//! Cylindrical decomposition in one variable: the roots of some polynomials cut the real line into points and open
//! intervals.

use crate::algebra::Real;
use crate::budget::{Budget, Limited};
use std::cmp::Ordering;

/// Inserts a number into an ascending list, unless the list already has it.
pub fn insert_sorted(sorted: &mut Vec<Real>, number: Real, budget: &Budget) -> Limited<()> {
    let mut low = 0;
    let mut high = sorted.len();
    while low < high {
        let middle = (low + high) / 2;
        match sorted[middle].compare(&number, budget)? {
            Ordering::Less => low = middle + 1,
            Ordering::Equal => return Ok(()),
            Ordering::Greater => high = middle,
        }
    }
    sorted.insert(low, number);
    Ok(())
}

/// Given ascending roots, returns one sample from each cell in ascending order. The even positions hold rationals from
/// the open intervals, and the odd positions hold the roots.
pub fn samples_around(roots: &[Real], budget: &Budget) -> Limited<Vec<Real>> {
    let mut samples = Vec::with_capacity(2 * roots.len() + 1);
    for at in 0..=roots.len() {
        let below = at.checked_sub(1).map(|before| &roots[before]);
        samples.push(Real::rational_between(below, roots.get(at), budget)?.into());
        samples.extend(roots.get(at).cloned());
    }
    Ok(samples)
}

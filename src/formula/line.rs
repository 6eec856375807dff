//! The cells into which polynomials cut the line of one variable.

use crate::algebra::Real;
use crate::budget::{Budget, Limited};
use std::cmp::Ordering;

/// Adds a number to an ascending list, unless it is there.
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

/// One number from each cell, ascending: rationals at the even positions, and the roots between them.
pub fn samples_around(roots: &[Real], budget: &Budget) -> Limited<Vec<Real>> {
    let mut samples = Vec::with_capacity(2 * roots.len() + 1);
    for at in 0..=roots.len() {
        let below = at.checked_sub(1).map(|before| &roots[before]);
        samples.push(Real::rational_between(below, roots.get(at), budget)?.into());
        samples.extend(roots.get(at).cloned());
    }
    Ok(samples)
}

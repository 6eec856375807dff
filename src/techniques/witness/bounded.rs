//! A change of variables that keeps a descent within the bounds of the variables, and near those bounds.
//!
//! A penalty function lets a variable violate its bound slightly, and a large factor in a product can turn that small
//! violation into a large gain in another atom. On problems with many sign-constrained variables, most descents end in
//! such a spurious minimum. The substitution `x = bound + width·sin²(angle)` rules that out.

use super::numeric::{FloatFormula, FloatNode};
use super::tuning::*;
use crate::algebra::Penalty;
use crate::budget::work::{self, Cost};
use crate::formula::Signs;

/// The values from `start` to `start + width`. The width is negative if `start` is an upper bound.
#[derive(Clone, Copy)]
struct SineRange {
    start: f64,
    width: f64,
}

pub struct BoundedCoordinates {
    /// The range of each variable. A variable without a bound has no range, and is not substituted.
    ranges: Vec<Option<SineRange>>,
}

impl BoundedCoordinates {
    /// Reads the bounds from the conjuncts. Returns `None` unless enough variables have one.
    pub fn new(numeric: &FloatFormula) -> Option<BoundedCoordinates> {
        let mut ranges: Vec<Option<SineRange>> = vec![None; numeric.vars.len()];
        for &conjunct in &numeric.conjuncts {
            let FloatNode::Leaf(leaf) = numeric.nodes[conjunct] else { continue };
            let Some(atom) = numeric.leaves[leaf].formula.as_atom() else { continue };
            let (&[var], true) = (atom.poly.vars(), atom.poly.degree() == 1 && atom.signs != -atom.signs) else {
                continue;
            };
            let start = -(&atom.poly.constant_term() / &atom.poly.terms()[0].1).to_f64();
            let width = if atom.signs.implies(Signs::GE) { BOUNDED_WIDTH } else { -BOUNDED_WIDTH };
            let range = &mut ranges[numeric.place(var)];
            *range =
                Some(range.map_or(SineRange { start, width }, |other| SineRange { start, width: other.start - start }));
        }
        let count = ranges.iter().flatten().count();
        (count >= LEAST_BOUNDED && 2 * count >= ranges.len()).then_some(BoundedCoordinates { ranges })
    }

    /// A random starting point, at which most variables are near their bounds.
    pub fn random_angles(&self, rng: &mut fastrand::Rng) -> Vec<f64> {
        let mut angle =
            |range: &Option<SineRange>| if range.is_some() { rng.f64() * rng.f64() } else { 2.0 * rng.f64() - 1.0 };
        self.ranges.iter().map(&mut angle).collect()
    }

    /// The values of the original variables at these angles.
    pub fn point(&self, angles: &[f64]) -> Vec<f64> {
        work::charge(Cost::Float, 2 * angles.len());
        let value = |(range, angle): (&Option<SineRange>, &f64)| {
            range.map_or(*angle, |r| r.start + r.width * angle.sin().powi(2))
        };
        self.ranges.iter().zip(angles).map(value).collect()
    }

    /// Moves the variables that are near their bounds exactly onto them, and returns whether any moved. They stay there
    /// during later descents, because the derivative of `sin²` is zero at the angle 0.
    pub fn snap_to_bounds(&self, angles: &mut [f64]) -> bool {
        let mut has_moved = false;
        for (range, angle) in self.ranges.iter().zip(angles).filter(|pair| *pair.1 != 0.0) {
            if range.is_some_and(|range| range.width.abs() * angle.sin().powi(2) < SNAPPING_DISTANCE) {
                *angle = 0.0;
                has_moved = true;
            }
        }
        has_moved
    }

    /// The penalty as a function of the angles, with its gradient by the chain rule.
    pub fn penalty(&self, angles: &[f64], at_point: impl Fn(&[f64]) -> Penalty) -> Penalty {
        work::charge(Cost::Float, 2 * angles.len());
        let mut penalty = at_point(&self.point(angles));
        for ((slope, range), angle) in penalty.gradient.iter_mut().zip(&self.ranges).zip(angles) {
            *slope *= range.map_or(1.0, |range| range.width * (2.0 * angle).sin());
        }
        penalty
    }
}

//! Coordinates in which every point is within the bounds of the variables, and near them.
//!
//! A penalty lets a variable be a little below its bound, and a large factor turns that into a gain elsewhere. Most
//! descents on a problem of many signed variables end in that way. With `x = bound + width·sin²(angle)` none can.

use super::numeric::{Node, Numeric};
use super::tuning::*;
use crate::algebra::Penalty;
use crate::formula::Signs;
use crate::work::{self, Cost};

/// From `start` to `start + width`, which may be below it.
#[derive(Clone, Copy)]
struct Range {
    start: f64,
    width: f64,
}

pub struct Confined {
    /// A variable without a bound is its own coordinate.
    ranges: Vec<Option<Range>>,
}

impl Confined {
    /// `None` unless enough variables have bounds.
    pub fn new(numeric: &Numeric) -> Option<Confined> {
        let mut ranges: Vec<Option<Range>> = vec![None; numeric.vars.len()];
        for &conjunct in &numeric.conjuncts {
            let Node::Leaf(leaf) = numeric.nodes[conjunct] else { continue };
            let Some(atom) = numeric.leaves[leaf].formula.as_atom() else { continue };
            let (&[var], true) = (atom.poly.vars(), atom.poly.degree() == 1 && atom.signs != -atom.signs) else {
                continue;
            };
            let start = -(&atom.poly.constant_term() / &atom.poly.terms()[0].1).to_f64();
            let width = if atom.signs.implies(Signs::GE) { CONFINED_WIDTH } else { -CONFINED_WIDTH };
            let range = &mut ranges[numeric.place(var)];
            *range = Some(range.map_or(Range { start, width }, |other| Range { start, width: other.start - start }));
        }
        let count = ranges.iter().flatten().count();
        (count >= LEAST_CONFINED && 2 * count >= ranges.len()).then_some(Confined { ranges })
    }

    /// Angles at which most variables are near their bounds.
    pub fn random_angles(&self, rng: &mut fastrand::Rng) -> Vec<f64> {
        let mut angle =
            |range: &Option<Range>| if range.is_some() { rng.f64() * rng.f64() } else { 2.0 * rng.f64() - 1.0 };
        self.ranges.iter().map(&mut angle).collect()
    }

    pub fn point(&self, angles: &[f64]) -> Vec<f64> {
        work::charge(Cost::Float, 2 * angles.len());
        let value =
            |(range, angle): (&Option<Range>, &f64)| range.map_or(*angle, |r| r.start + r.width * angle.sin().powi(2));
        self.ranges.iter().zip(angles).map(value).collect()
    }

    /// Puts the variables that are near their bounds there, and returns whether there were any. They then stay, since
    /// the slope in their angles is zero.
    pub fn settle(&self, angles: &mut [f64]) -> bool {
        let mut has_moved = false;
        for (range, angle) in self.ranges.iter().zip(angles).filter(|pair| *pair.1 != 0.0) {
            if range.is_some_and(|range| range.width.abs() * angle.sin().powi(2) < SETTLING_DISTANCE) {
                *angle = 0.0;
                has_moved = true;
            }
        }
        has_moved
    }

    pub fn penalty(&self, angles: &[f64], at_point: impl Fn(&[f64]) -> Penalty) -> Penalty {
        work::charge(Cost::Float, 2 * angles.len());
        let mut penalty = at_point(&self.point(angles));
        for ((slope, range), angle) in penalty.gradient.iter_mut().zip(&self.ranges).zip(angles) {
            *slope *= range.map_or(1.0, |range| range.width * (2.0 * angle).sin());
        }
        penalty
    }
}

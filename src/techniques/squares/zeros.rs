//! Searches for *zeros* of a homogeneous system: rational points other than the origin that satisfy it once its strict
//! inequalities are made weak. Every summand of an identity vanishes at a zero, so each zero gives a vector in the
//! kernel of the Gram matrices.

use super::system::System;
use super::tuning::*;
use crate::algebra::{Circuit, FloatPoly, Penalty, Rat, Var, descend, nearby};
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::Signs;
use std::collections::BTreeMap;

pub type Zero = BTreeMap<Var, Rat>;

pub struct Zeros {
    pub found: Vec<Zero>,
    vars: Vec<Var>,
    circuit: Circuit,
    signs: Vec<Signs>,
    is_nonnegative: Vec<bool>,
    /// The numbers of grid points and of descents that have been tried.
    grid_points: usize,
    descents: usize,
    spent: Work,
    rng: fastrand::Rng,
}

fn violation(value: f64, signs: Signs, margin: f64) -> f64 {
    match signs {
        Signs::EQ => value,
        Signs::GT | Signs::GE => (value - margin).min(0.0),
        Signs::LT | Signs::LE => (value + margin).max(0.0),
        _ => 0.0,
    }
}

impl Zeros {
    pub fn new(system: &System, seed: u64) -> Zeros {
        let vars = system.vars();
        let place = |var| vars.partition_point(|&other| other < var);
        let polys: Vec<FloatPoly> = system.atoms().iter().map(|atom| FloatPoly::scaled(&atom.poly, place)).collect();
        Zeros {
            found: vec![],
            circuit: Circuit::new(polys.iter(), vars.len()),
            signs: system.atoms().iter().map(|atom| atom.signs).collect(),
            is_nonnegative: vars.iter().map(|&var| system.is_nonnegative(var)).collect(),
            vars,
            grid_points: 0,
            descents: 0,
            spent: 0,
            rng: fastrand::Rng::with_seed(seed),
        }
    }

    fn violations(&self, values: &[f64], margin: f64) -> Vec<f64> {
        values.iter().zip(&self.signs).map(|(value, signs)| violation(*value, *signs, margin)).collect()
    }

    /// The sum of the squared violations, plus a term for the distance from the unit sphere.
    fn penalty(&self, point: &[f64], margin: f64) -> Penalty {
        let evaluation = self.circuit.at(point);
        let excesses = self.violations(&evaluation.values, margin);
        let mut gradient = self.circuit.gradient(&evaluation, excesses.iter().map(|excess| 2.0 * excess).enumerate());
        let off = point.iter().map(|x| x * x).sum::<f64>() - 1.0;
        let mut total = SPHERE_WEIGHT * off * off + excesses.iter().map(|excess| excess * excess).sum::<f64>();
        for (at, &x) in point.iter().enumerate() {
            let below = if self.is_nonnegative[at] { violation(x, Signs::GE, margin) } else { 0.0 };
            total += below * below;
            gradient[at] += 2.0 * below + 4.0 * SPHERE_WEIGHT * off * x;
        }
        Penalty { total, gradient }
    }

    fn is_near(&self, point: &[f64]) -> bool {
        self.violations(&self.circuit.at(point).values, 0.0).iter().all(|excess| excess.abs() < NEAR_ZERO)
    }

    /// Keeps the point if it is a zero, and returns whether it is. It is `Incomplete` if the point is a model.
    fn offer(&mut self, values: Vec<Rat>, system: &System) -> Limited<bool> {
        let point: Zero = self.vars.iter().copied().zip(values).collect();
        if self.found.contains(&point) {
            return Ok(true);
        }
        if point.values().all(Rat::is_zero) {
            return Ok(false);
        }
        let mut signs: Vec<(i32, Signs)> = point.iter().map(|(&var, value)| (value.sign(), system.sign(var))).collect();
        for atom in system.atoms() {
            signs.push((atom.poly.specialize(|var| point.get(&var))?.constant_term().sign(), atom.signs));
        }
        if signs.iter().all(|(sign, allowed)| allowed.contains(*sign)) {
            return Err(Stop::Incomplete);
        }
        let is_zero = signs.iter().all(|(sign, allowed)| *sign == 0 || allowed.contains(*sign));
        self.found.extend(is_zero.then_some(point));
        Ok(is_zero)
    }

    /// The point with this index in the grid `{1, 0, -1}ⁿ`, or `None` past the end. A non-negative variable skips -1.
    fn grid_point(&self, mut number: usize) -> Option<Vec<i32>> {
        let mut digit = |&is_nonnegative: &bool| {
            let base = if is_nonnegative { 2 } else { 3 };
            let own = number % base;
            number /= base;
            1 - own as i32
        };
        let point = self.is_nonnegative.iter().map(&mut digit).collect();
        (number == 0).then_some(point)
    }

    fn descend_once(&mut self, system: &System, budget: &Budget) -> Limited<()> {
        let mut rng = self.rng.clone();
        let mut start = |&is_nonnegative: &bool| if is_nonnegative { rng.f64() } else { 2.0 * rng.f64() - 1.0 };
        let mut point: Vec<f64> = self.is_nonnegative.iter().map(&mut start).collect();
        let norm = point.iter().map(|x| x * x).sum::<f64>().sqrt();
        point.iter_mut().for_each(|x| *x /= norm);
        // Some descents aim strictly inside the inequalities. If one finds a model, no identity exists and the search
        // ends.
        let margin = if self.descents % INSIDE_EVERY == 1 { INSIDE_MARGIN } else { 0.0 };
        descend(&mut point, |point| self.penalty(point, margin), ZERO_PENALTY, budget)?;
        self.rng = rng;
        let largest = point.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
        for tolerance in ZERO_TOLERANCES.into_iter().filter(|_| largest.is_normal()) {
            let rounded: Vec<Rat> = point.iter().map(|x| nearby(x / largest, tolerance)).collect();
            if self.is_near(&rounded.iter().map(Rat::to_f64).collect::<Vec<_>>()) && self.offer(rounded, system)? {
                break;
            }
        }
        Ok(())
    }

    /// Adds zeros to `found`, first from the grid and then by numerical descent. The result is `Incomplete` if a model
    /// of the system turns up. The call can be resumed after `Interrupted`.
    pub fn search(&mut self, system: &System, budget: &Budget) -> Limited<()> {
        while self.grid_points * system.size() < MAX_GRID_TERMS
            && self.found.len() < MAX_ZEROS
            && let Some(grid_point) = self.grid_point(self.grid_points)
        {
            budget.check()?;
            if self.is_near(&grid_point.iter().map(|&x| x.into()).collect::<Vec<_>>()) {
                self.offer(grid_point.into_iter().map(Rat::from).collect(), system)?;
            }
            self.grid_points += 1;
        }
        while self.descents < MAX_DESCENTS && self.spent < DESCENT_WORK {
            let start = work::spent();
            self.descend_once(system, budget)?;
            self.spent += work::spent() - start;
            self.descents += 1;
        }
        Ok(())
    }
}

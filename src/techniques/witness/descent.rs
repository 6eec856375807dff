//! Minimises the sum of squared violations by L-BFGS, from random points.

use super::exact::model_near;
use super::numeric::Numeric;
use super::tuning::*;
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Signs};
use crate::techniques::{Context, Decision, Search};
use crate::work::{self, Cost};
use std::collections::VecDeque;

pub struct Descent {
    formula: Formula,
    numeric: Option<Numeric>,
    rng: fastrand::Rng,
    starts: usize,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

fn add_scaled(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    work::charge(Cost::Float, 6 + a.len() / 3);
    a.iter().zip(b).map(|(x, y)| x + factor * y).collect()
}

/// The sum of squared violations at a point.
struct Penalty {
    total: f64,
    gradient: Vec<f64>,
    /// The leaves that it counts.
    counted: Vec<usize>,
}

/// A step that L-BFGS remembers: how the point and the gradient changed, and the product of the two.
struct Correction {
    moved: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
}

/// The gradient times the estimate of the inverse Hessian, by the two-loop recursion.
fn direction(penalty: &Penalty, history: &VecDeque<Correction>) -> Vec<f64> {
    let mut direction = penalty.gradient.clone();
    let mut weights = vec![];
    for step in history.iter().rev() {
        let weight = dot(&step.moved, &direction) / step.curvature;
        direction = add_scaled(&direction, -weight, &step.change);
        weights.push(weight);
    }
    let scale = match history.back() {
        Some(last) => last.curvature / dot(&last.change, &last.change),
        None => penalty.total / dot(&penalty.gradient, &penalty.gradient),
    };
    direction.iter_mut().for_each(|entry| *entry *= scale);
    for (step, weight) in history.iter().zip(weights.iter().rev()) {
        direction = add_scaled(&direction, weight - dot(&step.change, &direction) / step.curvature, &step.moved);
    }
    direction
}

impl Numeric {
    fn penalty(&self, point: &[f64], Margins { strict, weak }: Margins) -> Penalty {
        let excess = |(signs, value): (Signs, f64)| match signs {
            Signs::EQ => value,
            Signs::NE => (value.abs() - strict).min(0.0) * value.signum(),
            Signs::GT => (value - strict).min(0.0),
            Signs::GE => (value - weak).min(0.0),
            Signs::LT => (value + strict).max(0.0),
            _ => (value + weak).max(0.0),
        };
        let excesses: Vec<f64> = self.leaves.iter().map(|leaf| excess((leaf.signs, leaf.value(point)))).collect();
        let (total, counted) = self.cheapest(&excesses.iter().map(|excess| excess * excess).collect::<Vec<_>>());
        let mut gradient = vec![0.0; point.len()];
        for &leaf in counted.iter().filter(|&&leaf| excesses[leaf] != 0.0) {
            for term in &self.leaves[leaf].terms {
                for &(at, exponent) in &term.powers {
                    gradient[at] += 2.0
                        * excesses[leaf]
                        * f64::from(exponent)
                        * point[at].powi(exponent - 1)
                        * term.without(at, point);
                }
            }
        }
        Penalty { total, gradient, counted }
    }

    /// Moves the point downhill, and returns its penalty there.
    fn minimise(&self, point: &mut Vec<f64>, margins: Margins, budget: &Budget) -> Limited<Penalty> {
        let mut penalty = self.penalty(point, margins);
        let mut history = VecDeque::new();
        let mut earlier = f64::INFINITY;
        for step in 0..MAX_STEPS {
            budget.check()?;
            let total = penalty.total;
            let is_stuck = step % STALL_STEPS == 0 && total > STALL_RATIO * std::mem::replace(&mut earlier, total);
            if total < SOLVED || is_stuck {
                break;
            }
            let direction = direction(&penalty, &history);
            let slope = dot(&penalty.gradient, &direction).abs();
            let trial = (0..BACKTRACKS).map(|count| BACKTRACK_RATIO.powi(count)).find_map(|length| {
                let next = add_scaled(point, -length, &direction);
                let lower = self.penalty(&next, margins);
                (lower.total <= total - SUFFICIENT_DECREASE * length * slope).then_some((next, lower))
            });
            let Some((next, lower)) = trial else { break };
            let moved = add_scaled(&next, -1.0, point);
            let change = add_scaled(&lower.gradient, -1.0, &penalty.gradient);
            let curvature = dot(&moved, &change);
            if curvature > 0.0 {
                history.drain(..history.len() / MEMORY);
                history.push_back(Correction { moved, change, curvature });
            }
            penalty = lower;
            *point = next;
        }
        Ok(penalty)
    }
}

impl Descent {
    pub fn new(formula: &Formula, seed: u64) -> Descent {
        Descent { formula: formula.clone(), numeric: None, rng: fastrand::Rng::with_seed(seed), starts: 0 }
    }
}

impl Search for Descent {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let numeric = self.numeric.get_or_insert_with(|| Numeric::new(&self.formula));
        let budget = &context.budget;
        while self.starts < MAX_STARTS {
            self.starts += 1;
            let size = START_SIZES[self.starts % START_SIZES.len()];
            let shift = START_SHIFTS[self.starts % START_SHIFTS.len()];
            let mut point: Vec<f64> =
                numeric.vars.iter().map(|_| size * ((1.0 + shift) * self.rng.f64() - shift)).collect();
            for margins in MARGINS {
                let Penalty { total, counted, .. } = numeric.minimise(&mut point, margins, budget)?;
                if total < (VIOLATION * margins.strict).powi(2)
                    && let Some(model) = model_near(&self.formula, numeric, &counted, &point, &mut self.rng, budget)?
                {
                    return Ok(Decision::Sat(model));
                }
                if total.is_nan() || total > CLOSE * numeric.leaves.len() as f64 {
                    break;
                }
            }
        }
        Err(Stop::Incomplete)
    }
}

//! Minimises the sum of squared violations by L-BFGS, from random points.

use super::exact::model_near;
use super::numeric::Numeric;
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Signs};
use crate::techniques::{Context, Decision, Search};
use std::collections::VecDeque;

const MAX_STARTS: usize = 3000;
const MAX_STEPS: usize = 600;
const MEMORY: usize = 8;
/// A penalty below this counts as a solution, and one below the second is worth a narrower margin.
const SOLVED: f64 = 1e-18;
const CLOSE: f64 = 1e-3;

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
    a.iter().zip(b).map(|(x, y)| x + factor * y).collect()
}

/// How far inside an inequality a point should be: a strict one, and a weak one.
type Margins = (f64, f64);

impl Numeric {
    /// The penalty, its gradient, and the leaves that it counts.
    fn penalty(&self, point: &[f64], (strict, weak): Margins) -> (f64, Vec<f64>, Vec<usize>) {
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
        (total, gradient, counted)
    }

    /// Moves the point downhill, and returns its penalty and the leaves that count there.
    fn minimise(&self, point: &mut Vec<f64>, margins: Margins, budget: &Budget) -> Limited<(f64, Vec<usize>)> {
        let (mut total, mut gradient, mut counted) = self.penalty(point, margins);
        let (mut history, mut earlier) = (VecDeque::<(Vec<f64>, Vec<f64>, f64)>::new(), f64::INFINITY);
        for step in 0..MAX_STEPS {
            budget.check()?;
            if total < SOLVED || (step % 25 == 0 && total > 0.97 * std::mem::replace(&mut earlier, total)) {
                break;
            }
            let (mut direction, mut weights) = (gradient.clone(), vec![]);
            for (moved, change, curvature) in history.iter().rev() {
                weights.push(dot(moved, &direction) / curvature);
                direction = add_scaled(&direction, -weights[weights.len() - 1], change);
            }
            let scale = history.back().map_or(total / dot(&gradient, &gradient), |last| last.2 / dot(&last.1, &last.1));
            direction.iter_mut().for_each(|entry| *entry *= scale);
            for ((moved, change, curvature), weight) in history.iter().zip(weights.iter().rev()) {
                direction = add_scaled(&direction, weight - dot(change, &direction) / curvature, moved);
            }
            let slope = dot(&gradient, &direction);
            let trial = (0..20).map(|halvings| 0.4f64.powi(halvings)).find_map(|length| {
                let next = add_scaled(point, -length, &direction);
                Some((self.penalty(&next, margins), next))
                    .filter(|trial| trial.0.0 <= total - 1e-4 * length * slope.abs())
            });
            let Some(((lower, next_gradient, next_counted), next)) = trial else { break };
            let (moved, change) = (add_scaled(&next, -1.0, point), add_scaled(&next_gradient, -1.0, &gradient));
            let curvature = dot(&moved, &change);
            if curvature > 0.0 {
                history.drain(..history.len() / MEMORY);
                history.push_back((moved, change, curvature));
            }
            (total, gradient, counted, *point) = (lower, next_gradient, next_counted, next);
        }
        Ok((total, counted))
    }
}

impl Descent {
    pub fn new(formula: &Formula, seed: u64) -> Descent {
        Descent { formula: formula.clone(), numeric: None, rng: fastrand::Rng::with_seed(seed), starts: 0 }
    }
}

impl Search for Descent {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let (numeric, budget) = (self.numeric.get_or_insert_with(|| Numeric::new(&self.formula)), &context.budget);
        while self.starts < MAX_STARTS {
            self.starts += 1;
            let (size, shift) = ([1.0, 1.0, 3.0, 0.3, 10.0][self.starts % 5], [1.0, 0.0, 1.0][self.starts % 3]);
            let mut point: Vec<f64> =
                numeric.vars.iter().map(|_| size * ((1.0 + shift) * self.rng.f64() - shift)).collect();
            // An interior point survives rounding. Failing that, a point on the boundary may snap to exact values.
            for margins in [(1e-2, 1e-2), (1e-2, 0.0), (1e-4, 1e-4), (1e-5, 0.0)] {
                let (penalty, counted) = numeric.minimise(&mut point, margins, budget)?;
                if penalty < 1e-4 * margins.0 * margins.0
                    && let Some(model) = model_near(&self.formula, numeric, &counted, &point, &mut self.rng, budget)?
                {
                    return Ok(Decision::Sat(model));
                }
                if penalty.is_nan() || penalty > CLOSE * numeric.leaves.len() as f64 {
                    break;
                }
            }
        }
        Err(Stop::Incomplete)
    }
}

//! Minimises a non-negative penalty function by L-BFGS, with a backtracking line search.

use super::dense::dot;
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use std::collections::VecDeque;

/// The most steps of one descent.
const MAX_STEPS: usize = 600;
/// The number of correction pairs that L-BFGS remembers.
const MEMORY: usize = 8;
/// A descent has stalled if the penalty keeps the fraction `STALL_RATIO` of its value over `STALL_STEPS` steps.
const STALL_STEPS: usize = 25;
const STALL_RATIO: f64 = 0.97;
/// The line search shortens a step at most `BACKTRACKS` times, each time by the factor `BACKTRACK_RATIO`.
const BACKTRACKS: i32 = 20;
const BACKTRACK_RATIO: f64 = 0.4;
/// The constant of Armijo's condition.
const SUFFICIENT_DECREASE: f64 = 1e-4;

/// The value and the gradient of the penalty function at one point.
pub struct Penalty {
    pub total: f64,
    pub gradient: Vec<f64>,
}

/// A correction pair of L-BFGS: the change `s` of the point and the change `y` of the gradient in one step, with `s·y`.
struct Correction {
    moved: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
}

fn add_scaled(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    work::charge(Cost::Float, 6 + a.len() / 3);
    a.iter().zip(b).map(|(x, y)| x + factor * y).collect()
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

/// Moves the point downhill until the descent stalls or the penalty is below `enough`. Returns the penalty at the final
/// point.
pub fn descend(
    point: &mut Vec<f64>,
    penalty_at: impl Fn(&[f64]) -> Penalty,
    enough: f64,
    budget: &Budget,
) -> Limited<f64> {
    let mut penalty = penalty_at(point);
    let mut history = VecDeque::new();
    let mut earlier = f64::INFINITY;
    for step in 0..MAX_STEPS {
        budget.check()?;
        let total = penalty.total;
        let is_stuck = step % STALL_STEPS == 0 && total > STALL_RATIO * std::mem::replace(&mut earlier, total);
        if total < enough || is_stuck {
            break;
        }
        let direction = direction(&penalty, &history);
        let slope = dot(&penalty.gradient, &direction).abs();
        let trial = (0..BACKTRACKS).map(|count| BACKTRACK_RATIO.powi(count)).find_map(|length| {
            let next = add_scaled(point, -length, &direction);
            let lower = penalty_at(&next);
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
    Ok(penalty.total)
}

//! The primal simplex method in floating point, on a dense copy of a tableau. It minimises the sum of infeasibilities,
//! with a long-step ratio test and Devex pricing. The basis that it ends with is only a proposal.

use super::Side;
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};

/// A smaller violation of a bound is ignored, and a smaller entry counts as zero.
const TOLERANCE: f64 = 1e-9;
/// The bounds of a basic variable are relaxed by random amounts of about this size, so that no step is degenerate.
const PERTURBATION: f64 = 1e-6;
/// A step stops at an earlier breakpoint if the pivot there is this many times larger.
const STABILITY: f64 = 1e4;
/// The most steps for each row and each column of the tableau.
const MAX_STEPS: usize = 4;
/// A vector operation on this many floats takes as long as evaluating one term of a polynomial.
const FLOATS_PER_TERM: usize = 10;

pub struct FloatVariable {
    /// The number of this variable in the exact tableau.
    pub name: u32,
    /// This variable is the exact one multiplied by `2^scale`.
    pub scale: i32,
    pub value: f64,
    /// The lower and the upper bound, indexed by [`Side`].
    pub bounds: [f64; 2],
    /// Whether the exact bounds are equal. Such a variable never enters the basis.
    pub is_fixed: bool,
    /// The bound at which the variable sits, if it is nonbasic.
    pub rest: Option<Side>,
}

pub struct FloatTableau {
    pub basic: Vec<FloatVariable>,
    pub nonbasic: Vec<FloatVariable>,
    /// Each basic variable in terms of the nonbasic ones.
    rows: Vec<Vec<f64>>,
    /// The Devex weight of each column, which estimates its squared length.
    weights: Vec<f64>,
    steps_left: usize,
    rng: fastrand::Rng,
}

/// A step length of the entering variable at which a basic variable reaches one of its bounds.
#[derive(Clone, Copy)]
struct Breakpoint {
    step: f64,
    row: usize,
    side: Side,
    rate: f64,
}

impl FloatVariable {
    pub fn violated(&self) -> Option<Side> {
        let [low, high] = self.bounds;
        (self.value < low - TOLERANCE).then_some(Side::Lower).or((self.value > high + TOLERANCE).then_some(Side::Upper))
    }

    fn perturb(&mut self, rng: &mut fastrand::Rng) {
        self.bounds[0] -= PERTURBATION * (0.5 + rng.f64());
        self.bounds[1] += PERTURBATION * (0.5 + rng.f64());
    }

    fn rest_at(&mut self, side: Side) {
        self.value = self.bounds[side as usize];
        self.rest = Some(side);
    }
}

fn ahead(rate: f64) -> Side {
    if rate > 0.0 { Side::Upper } else { Side::Lower }
}

fn charge(floats: usize) {
    work::charge(Cost::Float, floats / FLOATS_PER_TERM);
}

impl FloatTableau {
    /// The variables must be shifted so that all values are 0. A violation is then visible however small it is relative
    /// to the exact value.
    pub fn new(basic: Vec<FloatVariable>, nonbasic: Vec<FloatVariable>, rows: Vec<Vec<f64>>) -> FloatTableau {
        let steps_left = MAX_STEPS * (basic.len() + nonbasic.len());
        let weights = vec![1.0; nonbasic.len()];
        let mut floating =
            FloatTableau { basic, nonbasic, rows, weights, steps_left, rng: fastrand::Rng::with_seed(0) };
        floating.prepare();
        floating
    }

    /// Scales each row to a largest entry of about 1, scales the worst violation to 1, and perturbs the bounds.
    fn prepare(&mut self) {
        charge(4 * self.rows.len() * self.nonbasic.len());
        for (variable, row) in self.basic.iter_mut().zip(&mut self.rows) {
            let largest = row.iter().fold(TOLERANCE, |largest, entry| entry.abs().max(largest));
            variable.scale = -(largest.min(1.0 / TOLERANCE).log2() as i32);
            let factor = f64::from(variable.scale).exp2();
            row.iter_mut().chain(&mut variable.bounds).for_each(|number| *number *= factor);
        }
        let violation = |variable: &FloatVariable| variable.bounds[0].max(-variable.bounds[1]);
        let worst = self.basic.iter().map(violation).fold(f64::MIN_POSITIVE, f64::max);
        for variable in self.basic.iter_mut().chain(&mut self.nonbasic) {
            variable.bounds.iter_mut().for_each(|bound| *bound /= worst);
        }
        self.basic.iter_mut().for_each(|variable| variable.perturb(&mut self.rng));
    }

    /// Pricing: chooses the column that reduces the infeasibility most relative to its weight. Also returns the rate of
    /// that reduction.
    fn price(&self) -> Option<(usize, f64)> {
        let mut gains = vec![0.0; self.nonbasic.len()];
        charge(4 * (self.rows.len() + gains.len()));
        for (variable, row) in self.basic.iter().zip(&self.rows) {
            let Some(side) = variable.violated() else { continue };
            charge(row.len());
            let sign = if side == Side::Lower { 1.0 } else { -1.0 };
            gains.iter_mut().zip(row).for_each(|(gain, entry)| *gain += sign * entry);
        }
        let can_move = |&(column, gain): &(usize, f64)| {
            let variable = &self.nonbasic[column];
            gain.abs() > TOLERANCE && !variable.is_fixed && variable.value != variable.bounds[ahead(gain) as usize]
        };
        let merit = |&(column, gain): &(usize, f64)| gain * gain / self.weights[column];
        gains.into_iter().enumerate().filter(can_move).max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }

    /// The long-step ratio test: finds the breakpoint beyond which the infeasibility would grow again.
    fn last_breakpoint(&self, column: usize, gain: f64) -> Option<Breakpoint> {
        charge(10 * self.rows.len());
        let mut breakpoints = vec![];
        for (row, variable) in self.basic.iter().enumerate() {
            let rate = self.rows[row][column] * gain.signum();
            let violated = variable.violated();
            if rate.abs() <= TOLERANCE || violated == Some(ahead(rate)) {
                continue;
            }
            for side in violated.into_iter().chain([ahead(rate)]) {
                let step = ((variable.bounds[side as usize] - variable.value) / rate).max(0.0);
                breakpoints.extend(step.is_finite().then_some(Breakpoint { step, row, side, rate: rate.abs() }));
            }
        }
        work::charge(Cost::Float, 6 * breakpoints.len());
        breakpoints.sort_by(|a, b| a.step.total_cmp(&b.step));
        let mut slope = gain.abs();
        let mut last: Option<Breakpoint> = None;
        for next in breakpoints {
            last = last.filter(|last| last.rate > STABILITY * next.rate).or(Some(next));
            slope -= next.rate;
            if slope <= TOLERANCE {
                break;
            }
        }
        last
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let weights = &mut self.weights;
        let inverse = self.rows[row][column].recip();
        let mut solved = std::mem::take(&mut self.rows[row]);
        solved.iter_mut().for_each(|entry| *entry *= if entry.abs() < TOLERANCE * TOLERANCE { 0.0 } else { -inverse });
        solved[column] = inverse;
        let terms: Vec<(usize, f64)> = solved.iter().copied().enumerate().filter(|term| term.1 != 0.0).collect();
        charge(4 * solved.len());
        for other in self.rows.iter_mut().filter(|other| !other.is_empty() && other[column] != 0.0) {
            charge(3 * terms.len());
            let factor = std::mem::take(&mut other[column]);
            for &(at, entry) in &terms {
                let sum = other[at] + factor * entry;
                // The rounding error that remains after a cancellation is set to zero, or it would make the rows dense.
                other[at] = if sum.abs() < TOLERANCE * other[at].abs() { 0.0 } else { sum };
            }
        }
        let entering = std::mem::replace(&mut weights[column], 1.0);
        terms.iter().for_each(|&(at, entry)| weights[at] = weights[at].max(entry * entry * entering));
        self.rows[row] = solved;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
    }

    /// Pivots until no bound is violated, or until no step reduces the infeasibility. It can be resumed after an
    /// interruption.
    pub fn solve(&mut self, budget: &Budget) -> Limited<()> {
        while self.steps_left > 0 {
            budget.check()?;
            self.steps_left -= 1;
            let Some((column, gain)) = self.price() else { return Ok(()) };
            let entering = &self.nonbasic[column];
            let room = (entering.bounds[ahead(gain) as usize] - entering.value).abs();
            let breakpoint = self.last_breakpoint(column, gain).filter(|breakpoint| breakpoint.step < room);
            let step = breakpoint.map_or(room, |breakpoint| breakpoint.step) * gain.signum();
            if !step.is_finite() {
                break;
            }
            self.basic.iter_mut().zip(&self.rows).for_each(|(variable, row)| variable.value += row[column] * step);
            let Some(Breakpoint { row, side, .. }) = breakpoint else {
                self.nonbasic[column].rest_at(ahead(gain));
                continue;
            };
            self.nonbasic[column].value += step;
            self.nonbasic[column].rest = None;
            self.basic[row].rest_at(side);
            self.nonbasic[column].perturb(&mut self.rng);
            self.pivot(row, column);
        }
        Err(Stop::Incomplete)
    }
}

//! The simplex method on a dense copy of a tableau in floats. It minimises the sum of the violations, with long steps
//! and Devex pricing. What it ends with is only a proposal.

use super::Side;
use crate::budget::{Budget, Limited, Stop};
use crate::work::{self, Cost};

/// A smaller violation counts as none, and a smaller entry as zero.
const TOLERANCE: f64 = 1e-9;
/// The bounds of a basic variable move outwards by about so much, each by chance, so that no step is degenerate.
const PERTURBATION: f64 = 1e-6;
/// A step ends a breakpoint earlier if that has a pivot so many times larger.
const STABILITY: f64 = 1e4;
/// The most steps for each row and column.
const MAX_STEPS: usize = 4;
/// The floats in a vector operation that take as long as one term of a polynomial.
const FLOATS_PER_TERM: usize = 10;

pub struct Variable {
    /// The number that it has in the exact tableau.
    pub name: u32,
    /// It is that variable times 2 to this power.
    pub scale: i32,
    pub value: f64,
    /// By [`Side`].
    pub bounds: [f64; 2],
    /// Whether its exact bounds are equal, so that it never enters.
    pub is_fixed: bool,
    /// The bound at which it rests, if it is not basic.
    pub rest: Option<Side>,
}

pub struct Floating {
    pub basic: Vec<Variable>,
    pub nonbasic: Vec<Variable>,
    /// Each basic variable in terms of the others.
    rows: Vec<Vec<f64>>,
    /// By column, the estimate of its squared length.
    weights: Vec<f64>,
    steps_left: usize,
    rng: fastrand::Rng,
}

/// Where a basic variable meets a bound, as the entering one moves.
#[derive(Clone, Copy)]
struct Breakpoint {
    step: f64,
    row: usize,
    side: Side,
    rate: f64,
}

impl Variable {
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

impl Floating {
    /// All values are 0, so that a violation is seen however small it is beside the exact value.
    pub fn new(basic: Vec<Variable>, nonbasic: Vec<Variable>, rows: Vec<Vec<f64>>) -> Floating {
        let steps_left = MAX_STEPS * (basic.len() + nonbasic.len());
        let weights = vec![1.0; nonbasic.len()];
        let mut floating = Floating { basic, nonbasic, rows, weights, steps_left, rng: fastrand::Rng::with_seed(0) };
        floating.prepare();
        floating
    }

    /// Gives each row a largest entry of about 1, makes the worst violation 1, and perturbs the bounds.
    fn prepare(&mut self) {
        charge(4 * self.rows.len() * self.nonbasic.len());
        for (variable, row) in self.basic.iter_mut().zip(&mut self.rows) {
            let largest = row.iter().fold(TOLERANCE, |largest, entry| entry.abs().max(largest));
            variable.scale = -(largest.min(1.0 / TOLERANCE).log2() as i32);
            let factor = f64::from(variable.scale).exp2();
            row.iter_mut().chain(&mut variable.bounds).for_each(|number| *number *= factor);
        }
        let violation = |variable: &Variable| variable.bounds[0].max(-variable.bounds[1]);
        let worst = self.basic.iter().map(violation).fold(f64::MIN_POSITIVE, f64::max);
        for variable in self.basic.iter_mut().chain(&mut self.nonbasic) {
            variable.bounds.iter_mut().for_each(|bound| *bound /= worst);
        }
        self.basic.iter_mut().for_each(|variable| variable.perturb(&mut self.rng));
    }

    /// The column that lessens the violations most for its weight, and by how much for each unit.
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

    /// The breakpoint past which the violations grow again.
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
                // What is left of a cancellation would fill the rows with noise.
                other[at] = if sum.abs() < TOLERANCE * other[at].abs() { 0.0 } else { sum };
            }
        }
        let entering = std::mem::replace(&mut weights[column], 1.0);
        terms.iter().for_each(|&(at, entry)| weights[at] = weights[at].max(entry * entry * entering));
        self.rows[row] = solved;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
    }

    /// Pivots until no bound is violated, or no step lessens the violations. After `Interrupted` it can go on.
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

//! Minimises the sum of squared violations by L-BFGS, from random points.

use super::confined::Confined;
use super::exact::Rounding;
use super::numeric::Numeric;
use super::pinning::Pinning;
use super::tuning::*;
use crate::algebra::{Circuit, Penalty, descend};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Signs};
use crate::techniques::{Context, Decision, Task};

/// The penalty of a formula.
struct Landscape {
    numeric: Numeric,
    circuit: Circuit,
    confined: Option<Confined>,
}

/// A point on its way down, and the number of the margins that it has reached.
struct Start {
    point: Vec<f64>,
    stage: usize,
    phase: Phase,
}

enum Phase {
    /// The point is in the coordinates of [`Confined`], and has been settled so many times.
    Confined(usize),
    Descending,
    /// With what to try if that fails.
    Rounding(Rounding, Option<Pinning>),
    Pinning(Pinning),
}

pub struct Descent {
    formula: Formula,
    landscape: Option<Landscape>,
    rng: fastrand::Rng,
    starts: usize,
    start: Option<Start>,
    pinnings: usize,
    /// Whether a confined descent has come near a solution.
    has_come_near: bool,
}

impl Landscape {
    fn new(formula: &Formula) -> Landscape {
        let numeric = Numeric::new(formula);
        let circuit = Circuit::new(numeric.leaves.iter().map(|leaf| &leaf.poly), numeric.vars.len());
        Landscape { confined: Confined::new(&numeric), circuit, numeric }
    }

    /// How far each leaf is from holding with its margin.
    fn excesses(&self, values: &[f64], Margins { strict, weak }: Margins) -> Vec<f64> {
        let excess = |(signs, value): (Signs, &f64)| match signs {
            Signs::EQ => *value,
            Signs::NE => (value.abs() - strict).min(0.0) * value.signum(),
            Signs::GT => (value - strict).min(0.0),
            Signs::GE => (value - weak).min(0.0),
            Signs::LT => (value + strict).max(0.0),
            _ => (value + weak).max(0.0),
        };
        self.numeric.leaves.iter().map(|leaf| leaf.signs).zip(values).map(excess).collect()
    }

    /// The sum of squared violations, and the leaves that it counts.
    fn violations(&self, excesses: &[f64]) -> (f64, Vec<usize>) {
        self.numeric.cheapest(&excesses.iter().map(|excess| excess * excess).collect::<Vec<_>>())
    }

    fn penalty(&self, point: &[f64], margins: Margins) -> Penalty {
        let evaluation = self.circuit.at(point);
        let excesses = self.excesses(&evaluation.values, margins);
        let (total, counted) = self.violations(&excesses);
        let multiples = counted.into_iter().map(|leaf| (leaf, 2.0 * excesses[leaf]));
        Penalty { total, gradient: self.circuit.gradient(&evaluation, multiples) }
    }

    /// The leaves that count, if the point is worth making exact: it has its margins, or is inside without them.
    fn promising(&self, point: &[f64], margins: Margins) -> Option<Vec<usize>> {
        let values = self.circuit.at(point).values;
        let within =
            |margins, most: f64| Some(self.violations(&self.excesses(&values, margins))).filter(|v| v.0 <= most);
        within(margins, (VIOLATION * margins.strict).powi(2)).or_else(|| within(NO_MARGINS, 0.0)).map(|found| found.1)
    }

    fn start(&self, number: usize, rng: &mut fastrand::Rng) -> Start {
        if let Some(confined) = self.confined.as_ref().filter(|_| !number.is_multiple_of(FREE_EVERY)) {
            return Start { point: confined.random_angles(rng), stage: CONFINED_STAGE, phase: Phase::Confined(0) };
        }
        let size = START_SIZES[number % START_SIZES.len()];
        let shift = START_SHIFTS[number % START_SHIFTS.len()];
        let point = self.numeric.vars.iter().map(|_| size * ((1.0 + shift) * rng.f64() - shift)).collect();
        Start { point, stage: 0, phase: Phase::Descending }
    }

    /// Whether the margins alone could account for the penalty, so that narrower ones may leave none.
    fn is_close(&self, point: &[f64], margins: Margins) -> bool {
        let excesses = self.excesses(&self.circuit.at(point).values, margins);
        let (total, counted) = self.violations(&excesses);
        let own = self.excesses(&vec![0.0; excesses.len()], margins);
        let violated = counted.into_iter().filter(|&leaf| excesses[leaf] != 0.0);
        total <= CLOSE * violated.map(|leaf| own[leaf] * own[leaf]).sum::<f64>() + NEARLY_SOLVED
    }
}

impl Descent {
    pub fn new(formula: &Formula, seed: u64) -> Descent {
        let rng = fastrand::Rng::with_seed(seed);
        Descent {
            formula: formula.clone(),
            landscape: None,
            rng,
            starts: 0,
            start: None,
            pinnings: 0,
            has_come_near: false,
        }
    }
}

impl Task<Decision> for Descent {
    fn slices(&self) -> u64 {
        let has_solution = |start: &Start| matches!(start.phase, Phase::Rounding(..) | Phase::Pinning(_));
        let is_rounding = self.pinnings < MAX_PINNINGS && self.start.as_ref().is_some_and(has_solution);
        if self.has_come_near || is_rounding { NEAR_SLICES } else { 1 }
    }

    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let landscape = self.landscape.get_or_insert_with(|| Landscape::new(&self.formula));
        let budget = &context.budget;
        while self.starts < MAX_STARTS {
            let Start { point, stage, phase } =
                self.start.get_or_insert_with(|| landscape.start(self.starts + 1, &mut self.rng));
            let margins = MARGINS[*stage];
            let penalty = |point: &[f64]| landscape.penalty(point, margins);
            let next = match phase {
                Phase::Confined(settlings) => {
                    let confined = landscape.confined.as_ref().ok_or(Stop::Incomplete)?;
                    let wide = |point: &[f64]| landscape.penalty(point, CONFINED_MARGINS);
                    let total = descend(point, |angles| confined.penalty(angles, wide), SOLVED, budget)?;
                    self.has_come_near |= total < SETTLING_PENALTY;
                    if (PINNED..SETTLING_PENALTY).contains(&total)
                        && *settlings < MAX_SETTLINGS
                        && confined.settle(point)
                    {
                        *settlings += 1;
                        continue;
                    }
                    *point = confined.point(point);
                    let counted = landscape.promising(point, CONFINED_MARGINS);
                    counted.map(|counted| Phase::Rounding(Rounding::new(counted), None))
                }
                Phase::Descending => {
                    let may_pin = descend(point, penalty, SOLVED, budget)? < PINNED && self.pinnings < MAX_PINNINGS;
                    landscape.promising(point, margins).map(|counted| {
                        let pinning = may_pin.then(|| Pinning::new(&landscape.numeric, &counted));
                        Phase::Rounding(Rounding::new(counted), pinning)
                    })
                }
                Phase::Rounding(rounding, pinning) => {
                    match rounding.run(&self.formula, &landscape.numeric, point, &mut self.rng, budget)? {
                        Some(model) => return Ok(Decision::Sat(model)),
                        None => pinning.take().map(Phase::Pinning),
                    }
                }
                Phase::Pinning(pinning) => {
                    let has_moved = pinning.run(point, penalty, budget)?;
                    self.pinnings += 1;
                    let counted = landscape.promising(point, margins).filter(|_| has_moved);
                    counted.map(|counted| Phase::Rounding(Rounding::new(counted), None))
                }
            };
            if let Some(next) = next {
                *phase = next;
                continue;
            }
            *phase = Phase::Descending;
            *stage += 1;
            if *stage == MARGINS.len() || !landscape.is_close(point, margins) {
                self.start = None;
                self.starts += 1;
            }
        }
        Err(Stop::Incomplete)
    }
}

//! Multi-start numerical search for a model: minimises the sum of the squared violations of the atoms by L-BFGS, from
//! random starting points.
//!
//! A descent aims for a point that is a margin inside each inequality, so that it survives rounding. If it ends close
//! to a solution without giving a model, it continues with the next narrower margins.

use super::bounded::BoundedCoordinates;
use super::numeric::FloatFormula;
use super::rounding::Rounding;
use super::tuning::*;
use super::zeroing::Zeroing;
use crate::algebra::{Circuit, Penalty, descend};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Signs};
use crate::techniques::{Context, Decision, Task};

/// The penalty function of a formula. It is zero where the formula holds with the given margins.
struct PenaltyFunction {
    numeric: FloatFormula,
    circuit: Circuit,
    bounded: Option<BoundedCoordinates>,
}

/// The state of the descent from one starting point.
struct Trajectory {
    point: Vec<f64>,
    /// The index in `MARGINS` of the current margins.
    stage: usize,
    phase: DescentPhase,
}

enum DescentPhase {
    /// The point is given in the angles of [`BoundedCoordinates`]. The number counts how often variables have been snapped to
    /// their bounds.
    Bounded(usize),
    /// L-BFGS is running on the original variables.
    Descending,
    /// The point is being rounded to exact values. If that fails, the second field is tried next.
    Rounding(Rounding, Option<Zeroing>),
    /// Coordinates are being moved to zero, after which the point is rounded again.
    Zeroing(Zeroing),
}

pub struct Descent {
    formula: Formula,
    function: Option<PenaltyFunction>,
    rng: fastrand::Rng,
    starts: usize,
    start: Option<Trajectory>,
    zeroings: usize,
    /// Whether a descent within the bounds has come near a solution.
    has_come_near: bool,
}

impl PenaltyFunction {
    fn new(formula: &Formula) -> PenaltyFunction {
        let numeric = FloatFormula::new(formula);
        let circuit = Circuit::new(numeric.leaves.iter().map(|leaf| &leaf.poly), numeric.vars.len());
        PenaltyFunction { bounded: BoundedCoordinates::new(&numeric), circuit, numeric }
    }

    /// For each leaf, the signed amount by which it fails to hold with its margin. It is zero if the leaf holds.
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

    /// The sum of the squared violations, and the leaves that contribute to it. Of each disjunction, only the least
    /// violated case contributes.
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

    /// Returns the contributing leaves if the point is worth rounding. That is so if it nearly satisfies them with the
    /// margins, or satisfies them without margins.
    fn promising(&self, point: &[f64], margins: Margins) -> Option<Vec<usize>> {
        let values = self.circuit.at(point).values;
        let within =
            |margins, most: f64| Some(self.violations(&self.excesses(&values, margins))).filter(|v| v.0 <= most);
        within(margins, (VIOLATION * margins.strict).powi(2)).or_else(|| within(NO_MARGINS, 0.0)).map(|found| found.1)
    }

    fn start(&self, number: usize, rng: &mut fastrand::Rng) -> Trajectory {
        if let Some(bounded) = self.bounded.as_ref().filter(|_| !number.is_multiple_of(FREE_EVERY)) {
            return Trajectory {
                point: bounded.random_angles(rng),
                stage: BOUNDED_STAGE,
                phase: DescentPhase::Bounded(0),
            };
        }
        let size = START_SIZES[number % START_SIZES.len()];
        let shift = START_SHIFTS[number % START_SHIFTS.len()];
        let point = self.numeric.vars.iter().map(|_| size * ((1.0 + shift) * rng.f64() - shift)).collect();
        Trajectory { point, stage: 0, phase: DescentPhase::Descending }
    }

    /// Whether the margins alone could explain the penalty, so that narrower margins may bring it to zero.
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
            function: None,
            rng,
            starts: 0,
            start: None,
            zeroings: 0,
            has_come_near: false,
        }
    }
}

impl Task<Decision> for Descent {
    fn slices(&self) -> u64 {
        let has_solution =
            |start: &Trajectory| matches!(start.phase, DescentPhase::Rounding(..) | DescentPhase::Zeroing(_));
        let is_rounding = self.zeroings < MAX_ZEROINGS && self.start.as_ref().is_some_and(has_solution);
        if self.has_come_near || is_rounding { NEAR_SLICES } else { 1 }
    }

    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let function = self.function.get_or_insert_with(|| PenaltyFunction::new(&self.formula));
        let budget = &context.budget;
        while self.starts < MAX_STARTS {
            let Trajectory { point, stage, phase } =
                self.start.get_or_insert_with(|| function.start(self.starts + 1, &mut self.rng));
            let margins = MARGINS[*stage];
            let penalty = |point: &[f64]| function.penalty(point, margins);
            let next = match phase {
                DescentPhase::Bounded(snappings) => {
                    let bounded = function.bounded.as_ref().ok_or(Stop::Incomplete)?;
                    let wide = |point: &[f64]| function.penalty(point, BOUNDED_MARGINS);
                    let total = descend(point, |angles| bounded.penalty(angles, wide), SOLVED, budget)?;
                    self.has_come_near |= total < SNAPPING_PENALTY;
                    if (ZEROED..SNAPPING_PENALTY).contains(&total)
                        && *snappings < MAX_SNAPPINGS
                        && bounded.snap_to_bounds(point)
                    {
                        *snappings += 1;
                        continue;
                    }
                    *point = bounded.point(point);
                    let counted = function.promising(point, BOUNDED_MARGINS);
                    counted.map(|counted| DescentPhase::Rounding(Rounding::new(counted), None))
                }
                DescentPhase::Descending => {
                    let may_zero = descend(point, penalty, SOLVED, budget)? < ZEROED && self.zeroings < MAX_ZEROINGS;
                    function.promising(point, margins).map(|counted| {
                        let zeroing = may_zero.then(|| Zeroing::new(&function.numeric, &counted));
                        DescentPhase::Rounding(Rounding::new(counted), zeroing)
                    })
                }
                DescentPhase::Rounding(rounding, zeroing) => {
                    match rounding.run(&self.formula, &function.numeric, point, &mut self.rng, budget)? {
                        Some(model) => return Ok(Decision::Sat(model)),
                        None => zeroing.take().map(DescentPhase::Zeroing),
                    }
                }
                DescentPhase::Zeroing(zeroing) => {
                    let has_moved = zeroing.run(point, penalty, budget)?;
                    self.zeroings += 1;
                    let counted = function.promising(point, margins).filter(|_| has_moved);
                    counted.map(|counted| DescentPhase::Rounding(Rounding::new(counted), None))
                }
            };
            if let Some(next) = next {
                *phase = next;
                continue;
            }
            *phase = DescentPhase::Descending;
            *stage += 1;
            if *stage == MARGINS.len() || !function.is_close(point, margins) {
                self.start = None;
                self.starts += 1;
            }
        }
        Err(Stop::Incomplete)
    }
}

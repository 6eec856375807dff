//! A local maximum in floats, by the augmented Lagrangian with damped Newton steps. Strict atoms count as weak ones.

use super::tuning::*;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Model, Signs};

/// Where an ascent has ended.
pub struct LocalMaximum {
    pub point: Vec<(Var, f64)>,
    /// The value of the objective at the point, or `None` if the ascent was diverging.
    pub value: Option<f64>,
}

/// A polynomial in floats: each coefficient with the places and exponents of its variables.
struct FloatTerms(Vec<(f64, Vec<(usize, i32)>)>);

impl FloatTerms {
    fn of(poly: &Poly, vars: &[Var]) -> FloatTerms {
        let power = |&(var, exponent): &(Var, u32)| (vars.partition_point(|&other| other < var), exponent as i32);
        FloatTerms(
            poly.terms().iter().map(|(mono, c)| (c.to_f64(), mono.powers().iter().map(power).collect())).collect(),
        )
    }

    fn at(&self, point: &[f64]) -> f64 {
        work::charge(Cost::Float, 1 + 2 * self.0.len());
        let product = |powers: &[(usize, i32)]| powers.iter().map(|&(at, e)| point[at].powi(e)).product::<f64>();
        self.0.iter().map(|(coefficient, powers)| coefficient * product(powers)).sum()
    }
}

/// A polynomial, scaled so that its largest coefficient is 1, with its derivatives that are not zero.
struct Smooth {
    value: FloatTerms,
    gradient: Vec<(usize, FloatTerms)>,
    hessian: Vec<(usize, usize, FloatTerms)>,
}

impl Smooth {
    fn of(poly: &Poly, vars: &[Var]) -> Smooth {
        let largest = poly.without_constant().terms().iter().map(|term| term.1.abs()).max();
        let poly = poly.scaled(&largest.unwrap_or(Rat::ONE).recip());
        let place = |var: Var| vars.partition_point(|&other| other < var);
        let mut smooth = Smooth { value: FloatTerms::of(&poly, vars), gradient: vec![], hessian: vec![] };
        for first in poly.vars() {
            let slope = poly.derivative(first);
            smooth.gradient.push((place(first), FloatTerms::of(&slope, vars)));
            for second in slope.vars() {
                smooth.hessian.push((place(first), place(second), FloatTerms::of(&slope.derivative(second), vars)));
            }
        }
        smooth
    }

    /// Adds the gradient and Hessian of `g(self)` by the chain rule, where `slope` is `g'` and `curvature` is `g''`.
    fn add_to(&self, derivatives: &mut Derivatives, slope: f64, curvature: f64, point: &[f64]) {
        let gradient: Vec<(usize, f64)> = self.gradient.iter().map(|(at, entry)| (*at, entry.at(point))).collect();
        work::charge(Cost::Float, gradient.len().pow(2) / 4);
        for &(row, entry) in &gradient {
            derivatives.gradient[row] += slope * entry;
            gradient.iter().for_each(|&(column, other)| derivatives.hessian[row][column] += curvature * entry * other);
        }
        for (row, column, entry) in &self.hessian {
            derivatives.hessian[*row][*column] += slope * entry.at(point);
        }
    }
}

struct Derivatives {
    gradient: Vec<f64>,
    hessian: Vec<Vec<f64>>,
}

impl Derivatives {
    /// Newton's step with `damping` added to the diagonal of the Hessian, by Cholesky decomposition. `None` unless the
    /// damped Hessian is positive definite.
    fn step(&self, damping: f64) -> Option<Vec<f64>> {
        let size = self.gradient.len();
        work::charge(Cost::Float, 8 + size.pow(3) / 24 + size.pow(2));
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
        let mut lower: Vec<Vec<f64>> = vec![];
        let mut step: Vec<f64> = vec![];
        for (at, entries) in self.hessian.iter().enumerate() {
            let mut row: Vec<f64> = vec![];
            for (column, above) in lower.iter().enumerate() {
                row.push((entries[column] - dot(&row, above)) / above[column]);
            }
            let pivot = Some(entries[at] + damping - dot(&row, &row)).filter(|&pivot| pivot > 0.0)?.sqrt();
            step.push((-self.gradient[at] - dot(&row, &step)) / pivot);
            row.push(pivot);
            lower.push(row);
        }
        for at in (0..size).rev() {
            let later: f64 = (at + 1..size).map(|row| lower[row][at] * step[row]).sum();
            step[at] = (step[at] - later) / lower[at][at];
        }
        Some(step)
    }
}

/// `function ≥ 0`, or `= 0`.
struct Constraint {
    function: Smooth,
    is_equation: bool,
    multiplier: f64,
}

/// What is minimised: the negative of the objective, and a term for each constraint.
struct Lagrangian {
    objective: Smooth,
    constraints: Vec<Constraint>,
    penalty: f64,
}

fn norm(point: &[f64]) -> f64 {
    point.iter().fold(0.0, |most, x| x.abs().max(most))
}

impl Lagrangian {
    /// The value of the constraint's function. For an inequality it is capped at `multiplier / penalty`, above which
    /// the constraint is inactive.
    fn slack(&self, constraint: &Constraint, point: &[f64]) -> f64 {
        let value = constraint.function.value.at(point);
        if constraint.is_equation { value } else { value.min(constraint.multiplier / self.penalty) }
    }

    fn at(&self, point: &[f64]) -> f64 {
        let term = |constraint: &Constraint| {
            let slack = self.slack(constraint, point);
            slack * (self.penalty * slack / 2.0 - constraint.multiplier)
        };
        self.constraints.iter().map(term).sum::<f64>() - self.objective.value.at(point)
    }

    fn derivatives(&self, point: &[f64]) -> Derivatives {
        let size = point.len();
        let mut derivatives = Derivatives { gradient: vec![0.0; size], hessian: vec![vec![0.0; size]; size] };
        self.objective.add_to(&mut derivatives, -1.0, 0.0, point);
        for constraint in &self.constraints {
            let force = constraint.multiplier - self.penalty * constraint.function.value.at(point);
            if constraint.is_equation || force > 0.0 {
                constraint.function.add_to(&mut derivatives, -force, self.penalty, point);
            }
        }
        derivatives
    }

    /// Minimises the Lagrangian from `point`, until the steps vanish or the norm of the point exceeds `far`. No step is
    /// longer than the norm of the point, or than 1 near the origin.
    fn minimise(&self, point: &mut Vec<f64>, far: f64, budget: &Budget) -> Limited<()> {
        let mut damping = LEAST_DAMPING;
        for _ in 0..MAX_STEPS {
            let derivatives = self.derivatives(point);
            let height = self.at(point);
            let size = norm(point).max(1.0);
            let length = loop {
                budget.check()?;
                if let Some(step) = derivatives.step(damping).filter(|step| norm(step) <= size) {
                    let next: Vec<f64> = point.iter().zip(&step).map(|(x, change)| x + change).collect();
                    if self.at(&next) <= height + ROUNDING * height.abs() {
                        *point = next;
                        break norm(&step);
                    }
                }
                damping *= DAMPING_FACTOR;
                if damping > MAX_DAMPING {
                    return Ok(());
                }
            };
            damping = (damping / DAMPING_FACTOR).max(LEAST_DAMPING / size.powi(2));
            if length <= ROUNDING * size || norm(point) > far {
                break;
            }
        }
        Ok(())
    }

    /// Alternates between minimising and updating the multipliers. Returns the constraint violation at the last point.
    fn solve(&mut self, point: &mut Vec<f64>, far: f64, budget: &Budget) -> Limited<f64> {
        let mut violation = f64::INFINITY;
        for _ in 0..MAX_ROUNDS {
            self.minimise(point, far, budget)?;
            let slacks: Vec<f64> = self.constraints.iter().map(|constraint| self.slack(constraint, point)).collect();
            let before = std::mem::replace(&mut violation, norm(&slacks) / norm(point).max(1.0));
            if violation < CONVERGED || norm(point) > far {
                break;
            }
            for (constraint, slack) in self.constraints.iter_mut().zip(slacks) {
                constraint.multiplier -= self.penalty * slack;
            }
            if violation > SLOW_PROGRESS * before {
                self.penalty = (self.penalty * PENALTY_GROWTH).min(MAX_PENALTY);
            }
        }
        Ok(violation)
    }
}

/// A local maximum of the objective on an implicant without disequations, starting near a model of the implicant.
pub fn ascend(
    implicant: &Formula,
    objective: &Poly,
    model: &Model,
    seed: u64,
    budget: &Budget,
) -> Limited<LocalMaximum> {
    let mut vars: Vec<Var> =
        implicant.vars().into_iter().filter(|var| !var.is_bool()).chain(objective.vars()).collect();
    vars.sort_unstable();
    vars.dedup();
    if vars.len() > MAX_VARS {
        return Err(Stop::TooLarge);
    }
    let constraints = implicant.atoms().map(|atom| Constraint {
        function: Smooth::of(&if atom.signs.contains(1) { atom.poly.poly().clone() } else { -atom.poly.poly() }, &vars),
        is_equation: atom.signs == Signs::EQ,
        multiplier: 0.0,
    });
    let mut lagrangian =
        Lagrangian { objective: Smooth::of(objective, &vars), constraints: constraints.collect(), penalty: 0.0 };
    let mut random = fastrand::Rng::with_seed(seed);
    let start: Vec<f64> = vars.iter().map(|&var| model.value(var).to_f64() + JITTER * (random.f64() - 0.5)).collect();
    let far = FAR * norm(&start).max(1.0);
    for penalty in FIRST_PENALTIES {
        lagrangian.penalty = penalty;
        lagrangian.constraints.iter_mut().for_each(|constraint| constraint.multiplier = 0.0);
        let mut point = start.clone();
        let violation = lagrangian.solve(&mut point, far, budget)?;
        let value = FloatTerms::of(objective, &vars).at(&point);
        if violation < FEASIBLE && value.is_finite() {
            let value = (norm(&point) <= far).then_some(value);
            return Ok(LocalMaximum { point: vars.into_iter().zip(point).collect(), value });
        }
    }
    Err(Stop::Incomplete)
}

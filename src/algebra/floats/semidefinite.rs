//! Semidefinite programming (SDP). It finds positive semidefinite matrices `X`, not all zero and of the greatest
//! possible rank, that solve the homogeneous linear equations `A(X) = 0`.
//!
//! A primal-dual interior-point method, with the HKM direction and Mehrotra's predictor-corrector scheme, solves
//!
//! ```text
//! minimise θ   subject to   A(Y - θ·I) = 0,   trace Y + θ = order + 1,   Y ⪰ 0,   θ ≥ 0.
//! ```
//!
//! The starting point `Y = I, θ = 1` is feasible and central, and the dual problem has such a point too. The minimum of
//! `θ` is 0 exactly if there is a solution. The central path then ends in the relative interior of the solution set,
//! where the rank is greatest.

use super::dense::{Cholesky, Matrix, add_multiple, charge_products};
use crate::budget::work::{self, Cost, Work};

/// A run takes 10 to 25 iterations, unless rounding errors stall it.
const MAX_ITERATIONS: usize = 50;
/// The iteration stops when the duality gap, divided by the order, is below this. Rounding errors then outweigh the
/// progress.
const LEAST_GAP: f64 = 1e-13;
/// A dual objective above this shows that there is no solution.
const INFEASIBLE: f64 = 1e-7;
/// A step is rejected if it leaves a larger residual in some equation.
const MAX_RESIDUAL: f64 = 1e-7;
/// A step goes this fraction of the way to the boundary of the cone.
const STEP_FRACTION: f64 = 0.95;
/// A shorter step means that the iteration has stalled.
const LEAST_STEP: f64 = 0.02;
/// The bisection steps that locate the boundary of the cone.
const BISECTIONS: usize = 7;
/// An equation counts as dependent if its pivot is below this fraction of its diagonal entry. `DEPENDENT` applies at
/// the well-conditioned start, and `LOST_PIVOT` in later iterations.
const DEPENDENT: f64 = 1e-10;
const LOST_PIVOT: f64 = 1e-15;

/// The coefficient of `X[row, column]`, where `row ≤ column`.
#[derive(Clone, Copy)]
pub struct SdpEntry {
    pub row: usize,
    pub column: usize,
    pub value: f64,
}

/// One unknown positive semidefinite matrix, with its coefficients in the equations.
pub struct PsdCone {
    size: usize,
    /// The equations in which the matrix occurs, in ascending order of their numbers.
    equations: Vec<(usize, Vec<SdpEntry>)>,
    /// For facial reduction: orthonormal rows that span the subspace to which the matrix's range is restricted, and
    /// their transpose. The method works in the coordinates of that subspace.
    face: Option<(Matrix, Matrix)>,
}

impl PsdCone {
    /// With a `face`, the range of the matrix is restricted to the span of its rows. Returns `None` if those rows are
    /// linearly dependent.
    pub fn new(size: usize, equations: Vec<(usize, Vec<SdpEntry>)>, face: Option<Matrix>) -> Option<PsdCone> {
        debug_assert!(equations.is_sorted_by(|a, b| a.0 < b.0));
        let face = match face {
            Some(rows) => Some(rows.times_transposed(&rows).cholesky()?.divide(rows)),
            None => None,
        };
        Some(PsdCone { size, equations, face: face.map(|rows| (rows.clone(), rows.transposed())) })
    }

    fn rank(&self) -> usize {
        self.face.as_ref().map_or(self.size, |face| face.0.rows())
    }

    /// Converts a matrix from the coordinates of the face to the original ones.
    fn lifted(&self, matrix: &Matrix) -> Matrix {
        self.face.as_ref().map_or_else(|| matrix.clone(), |face| face.1.around(matrix))
    }

    /// Adds `factor · A(matrix)` to the sums.
    fn apply(&self, factor: f64, matrix: &Matrix, sums: &mut [f64]) {
        let matrix = self.lifted(matrix);
        for (equation, entries) in &self.equations {
            charge_products(6 * entries.len());
            sums[*equation] += factor * entries.iter().map(|e| e.value * matrix[(e.row, e.column)]).sum::<f64>();
        }
    }

    /// `-Aᵀ(multipliers)`.
    fn slack(&self, multipliers: &[f64]) -> Matrix {
        let mut sum = Matrix::zeros(self.size, self.size);
        for (equation, entries) in &self.equations {
            charge_products(8 * entries.len());
            for entry in entries {
                let half = 0.5 * entry.value * multipliers[*equation];
                sum[(entry.row, entry.column)] -= half;
                sum[(entry.column, entry.row)] -= half;
            }
        }
        match &self.face {
            Some(face) => face.0.around(&sum),
            None => sum,
        }
    }

    /// Adds `trace(Aₚ·X·A_q·W)` to the lower triangle of the Schur complement.
    fn add_to_schur(&self, x: &Matrix, w: &Matrix, schur: &mut Matrix) {
        let x = self.lifted(x);
        let w = self.lifted(w);
        let mut product = Matrix::zeros(self.size, self.size);
        let mut visited = 0;
        for (at, (p, entries)) in self.equations.iter().enumerate() {
            visited += entries.len();
            charge_products(2 * entries.len() * self.size * (self.size + 8) + 7 * visited);
            product.clear();
            for entry in entries {
                for k in 0..self.size {
                    let a = 0.25 * entry.value * x[(entry.row, k)];
                    let b = 0.25 * entry.value * x[(entry.column, k)];
                    let sources = w.row(entry.column).iter().zip(w.row(entry.row));
                    product.row_mut(k).iter_mut().zip(sources).for_each(|(sum, (u, v))| *sum += a * u + b * v);
                }
            }
            let target = schur.row_mut(*p);
            for (q, others) in &self.equations[..=at] {
                let term = |e: &SdpEntry| e.value * (product[(e.row, e.column)] + product[(e.column, e.row)]);
                target[*q] += others.iter().map(term).sum::<f64>();
            }
        }
    }
}

pub enum SdpOutcome {
    /// A solution in which each matrix is positive definite on its face.
    Interior(Vec<Matrix>),
    /// An approximate solution in which some matrix is nearly singular.
    Boundary(Vec<Matrix>),
    Infeasible,
}

struct Direction {
    primal: Vec<Matrix>,
    dual: Vec<Matrix>,
    multipliers: Vec<f64>,
}

pub struct InteriorPoint {
    /// The last cone is the 1×1 matrix `θ`.
    cones: Vec<PsdCone>,
    primal: Vec<Matrix>,
    dual: Vec<Matrix>,
    /// The dual variable of each equation. The last one belongs to the equation on the trace.
    multipliers: Vec<f64>,
    /// The sum of the orders of the matrices.
    order: f64,
    iterations: usize,
    last_cost: Work,
}

fn moved(matrices: &[Matrix], length: f64, direction: &[Matrix]) -> Vec<Matrix> {
    matrices.iter().zip(direction).map(|(matrix, change)| matrix.plus(length, change)).collect()
}

fn inner(a: &[Matrix], b: &[Matrix]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x.inner(y)).sum()
}

/// A step length of at most 1 that keeps the matrices well inside the cone.
fn step_length(matrices: &[Matrix], direction: &[Matrix]) -> f64 {
    let mut longest = STEP_FRACTION.recip();
    let pairs = || matrices.iter().zip(direction);
    for (scalar, change) in pairs().filter(|pair| pair.0.rows() == 1 && pair.1[(0, 0)] < 0.0) {
        longest = longest.min(-scalar[(0, 0)] / change[(0, 0)]);
    }
    for (matrix, change) in pairs().filter(|pair| pair.0.rows() > 1) {
        let is_inside = |length: f64| matrix.plus(length, change).cholesky().is_some();
        if !is_inside(longest) {
            let mut outside = std::mem::replace(&mut longest, 0.0);
            for _ in 0..BISECTIONS {
                let middle = 0.5 * (longest + outside);
                *if is_inside(middle) { &mut longest } else { &mut outside } = middle;
            }
        }
    }
    STEP_FRACTION * longest
}

/// The symmetric part of `a·b·c`, for symmetric factors.
fn triple(a: &Matrix, b: &Matrix, c: &Matrix) -> Matrix {
    a.times_transposed(b).times_transposed(c).symmetrised()
}

impl InteriorPoint {
    /// The equations are numbered below `count`.
    pub fn new(mut cones: Vec<PsdCone>, count: usize) -> InteriorPoint {
        let mut norms = vec![0.0; count];
        for (equation, entries) in cones.iter().flat_map(|cone| &cone.equations) {
            work::charge(Cost::Float, 1 + entries.len());
            norms[*equation] += entries.iter().map(|entry| entry.value * entry.value).sum::<f64>();
        }
        let mut of_theta = vec![0.0; count];
        for cone in &mut cones {
            for (equation, entries) in &mut cone.equations {
                entries.iter_mut().for_each(|entry| entry.value /= norms[*equation].sqrt().max(f64::MIN_POSITIVE));
            }
            cone.apply(-1.0, &Matrix::identity(cone.rank()), &mut of_theta);
        }
        let diagonal = |at, value| SdpEntry { row: at, column: at, value };
        let equations = of_theta.into_iter().map(|value| vec![diagonal(0, value)]).enumerate().collect();
        cones.push(PsdCone { size: 1, equations, face: None });
        for cone in &mut cones {
            cone.equations.push((count, (0..cone.size).map(|at| diagonal(at, 1.0)).collect()));
        }
        let primal: Vec<Matrix> = cones.iter().map(|cone| Matrix::identity(cone.rank())).collect();
        let mut dual = primal.clone();
        dual[cones.len() - 1][(0, 0)] = 2.0;
        let mut multipliers = vec![0.0; count + 1];
        multipliers[count] = -1.0;
        let order = cones.iter().map(PsdCone::rank).sum::<usize>() as f64;
        let last_cost = work::apart(|| charge_products(count.pow(3) / 6)).1;
        InteriorPoint { cones, primal, dual, multipliers, order, iterations: 0, last_cost }
    }

    /// An estimate of the work of the next iteration.
    pub fn cost(&self) -> Work {
        self.last_cost
    }

    /// The right-hand side of each equation minus its left-hand side at these matrices.
    fn residual(&self, primal: &[Matrix]) -> Vec<f64> {
        let mut residual = vec![0.0; self.multipliers.len()];
        residual[self.multipliers.len() - 1] = self.order;
        self.cones.iter().zip(primal).for_each(|(cone, matrix)| cone.apply(-1.0, matrix, &mut residual));
        residual
    }

    fn schur(&self, inverses: &[Matrix]) -> Option<Cholesky> {
        let mut schur = Matrix::zeros(self.multipliers.len(), self.multipliers.len());
        for ((cone, x), w) in self.cones.iter().zip(&self.primal).zip(inverses) {
            cone.add_to_schur(x, w, &mut schur);
        }
        schur.cholesky_of_independent(|_, diagonal| match self.iterations {
            0 => DEPENDENT * diagonal.max(1.0),
            _ => LOST_PIVOT * diagonal,
        })
    }

    /// Removes the equations that are linear combinations of earlier ones, and returns whether there were any.
    fn drop_dependent(&mut self, schur: &Cholesky) -> bool {
        let count = self.multipliers.len();
        let kept: Vec<usize> = (0..count).filter(|&at| at + 1 == count || !schur.is_passed_over(at)).collect();
        for cone in &mut self.cones {
            cone.equations.retain_mut(|(equation, _)| kept.binary_search(equation).map(|at| *equation = at).is_ok());
        }
        self.multipliers = kept.iter().map(|&at| self.multipliers[at]).collect();
        kept.len() < count
    }

    /// The Newton direction, in which the primal matrices change by `aim - X·ΔZ·W`, with `W = Z⁻¹`. Passes after the
    /// first are iterative refinement.
    fn direction(&self, aim: Vec<Matrix>, inverses: &[Matrix], schur: &Cholesky, passes: usize) -> Direction {
        let dual = aim.iter().map(|matrix| Matrix::zeros(matrix.rows(), matrix.rows())).collect();
        let mut direction = Direction { primal: aim, dual, multipliers: vec![0.0; self.multipliers.len()] };
        for _ in 0..passes {
            let change = schur.solve(self.residual(&moved(&self.primal, 1.0, &direction.primal)));
            add_multiple(&mut direction.multipliers, 1.0, &change);
            for (at, cone) in self.cones.iter().enumerate() {
                let slack = cone.slack(&change);
                direction.primal[at] =
                    direction.primal[at].plus(-1.0, &triple(&self.primal[at], &slack, &inverses[at]));
                direction.dual[at] = direction.dual[at].plus(1.0, &slack);
            }
        }
        direction
    }

    /// Makes one predictor-corrector step. Returns `None` if the precision of floats allows no more progress.
    fn advance(&mut self) -> Option<()> {
        let inverses: Vec<Matrix> =
            self.dual.iter().map(|z| Some(z.clone().cholesky()?.inverse())).collect::<Option<_>>()?;
        let mut schur = self.schur(&inverses)?;
        if self.iterations == 0 && self.drop_dependent(&schur) {
            schur = self.schur(&inverses)?;
        }
        let gap = inner(&self.primal, &self.dual) / self.order;
        let to_zero = moved(&self.primal, -2.0, &self.primal);
        let predictor = self.direction(to_zero.clone(), &inverses, &schur, 1);
        let primal = moved(&self.primal, step_length(&self.primal, &predictor.primal), &predictor.primal);
        let dual = moved(&self.dual, step_length(&self.dual, &predictor.dual), &predictor.dual);
        let centring = (inner(&primal, &dual) / self.order / gap).powi(2).min(1.0);
        let second_order = |at: usize| triple(&predictor.primal[at], &predictor.dual[at], &inverses[at]);
        let aim = |at: usize| to_zero[at].plus(centring * gap, &inverses[at]).plus(-1.0, &second_order(at));
        let corrector = self.direction((0..self.cones.len()).map(aim).collect(), &inverses, &schur, 2);
        let primal_length = step_length(&self.primal, &corrector.primal);
        let dual_length = step_length(&self.dual, &corrector.dual);
        let primal = moved(&self.primal, primal_length, &corrector.primal);
        let is_accurate = self.residual(&primal).iter().all(|error| error.abs() < MAX_RESIDUAL);
        if !is_accurate || primal_length.max(dual_length) < LEAST_STEP || gap < LEAST_GAP {
            return None;
        }
        self.primal = primal;
        self.dual = moved(&self.dual, dual_length, &corrector.dual);
        add_multiple(&mut self.multipliers, dual_length, &corrector.multipliers);
        Some(())
    }

    /// Runs one iteration. Returns the outcome if the method has finished.
    pub fn iterate(&mut self) -> Option<SdpOutcome> {
        let start = work::spent();
        let has_moved = self.advance().is_some();
        self.iterations += 1;
        self.last_cost = work::spent() - start;
        let (theta, matrices) = self.primal.split_last()?;
        let theta = theta[(0, 0)];
        let lifted = |shift: f64| self.cones.iter().zip(matrices).map(move |(cone, y)| cone.lifted(&y.shifted(shift)));
        // The margin must exceed the rounding errors, or definiteness would not be established.
        let margin = (2.0 * theta).max(MAX_RESIDUAL);
        if self.multipliers.last()? * self.order > INFEASIBLE {
            Some(SdpOutcome::Infeasible)
        } else if matrices.iter().all(|y| y.shifted(-margin).cholesky().is_some()) {
            Some(SdpOutcome::Interior(lifted(-theta).collect()))
        } else {
            (!has_moved || self.iterations >= MAX_ITERATIONS).then(|| SdpOutcome::Boundary(lifted(0.0).collect()))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The matrices of order 2 with equal diagonal entries, and this multiple of those off the diagonal.
    fn with_correlation(correlation: f64) -> SdpOutcome {
        let entry = |row, column, value| SdpEntry { row, column, value };
        let equations = vec![
            (0, vec![entry(0, 0, 1.0), entry(1, 1, -1.0)]),
            (1, vec![entry(0, 0, correlation), entry(0, 1, -1.0)]),
            (2, vec![entry(0, 0, 2.0), entry(1, 1, -2.0)]),
        ];
        let mut method = InteriorPoint::new(vec![PsdCone::new(2, equations, None).unwrap()], 3);
        std::iter::repeat_with(|| method.iterate()).flatten().next().unwrap()
    }

    #[test]
    fn definite_singular_and_missing_solutions_are_told_apart() {
        let has = |x: &Matrix, correlation: f64| (x[(0, 1)] / x[(1, 1)] - correlation).abs() < 1e-8;
        assert!(matches!(with_correlation(0.999), SdpOutcome::Interior(x) if has(&x[0], 0.999)));
        assert!(matches!(with_correlation(1.0), SdpOutcome::Boundary(x) if has(&x[0], 1.0)));
        assert!(matches!(with_correlation(1.001), SdpOutcome::Infeasible));
    }
}

//! Finds identities whose multipliers are sums of squares, by an SDP.
//!
//! An interior-point method finds the Gram matrices in floating point. A singular matrix would not stay semidefinite
//! under rounding, so facial reduction is applied: the range of the matrix is recognised as a rational subspace, and
//! the SDP is solved again within it. Once all matrices are definite, they are rounded and corrected exactly.

use super::ansatz::Reducer;
use super::blocks::{Block, renumber};
use super::identity::{Identity, Multiplier, Summand};
use super::tuning::*;
use crate::algebra::{Columns, InteriorPoint, Matrix, Poly, Rat, SdpOutcome, Vector};
use crate::algebra::{on_grid, semidefinite_rank, short_basis, simple_basis};
use crate::budget::{Budget, Limited, Stop};

enum SdpPhase {
    Posing,
    Solving(Box<InteriorPoint>),
    Reducing(Vec<Matrix>),
    Rounding(Vec<Matrix>),
}

pub struct IdentitySdp {
    blocks: Vec<Block>,
    limits: SdpLimits,
    phase: SdpPhase,
    reductions: usize,
}

/// The threshold below which eigenvalues count as zero. It lies in the widest gap between them on a logarithmic scale.
fn threshold(mut values: Vec<f64>) -> Option<f64> {
    values.iter_mut().for_each(|value| *value = value.max(LEAST_EIGENVALUE));
    values.sort_by(f64::total_cmp);
    let gaps = values.windows(2).filter(|pair| pair[0] < GREATEST_NULL_EIGENVALUE);
    gaps.max_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0]))).map(|pair| (pair[0] * pair[1]).sqrt())
}

/// A rational basis of the range of a matrix with these eigenvalues and eigenvectors.
fn range(values: &[f64], vectors: &Matrix, threshold: f64, budget: &Budget) -> Limited<Option<Vec<Vector>>> {
    let (range, kernel): (Vec<usize>, Vec<usize>) = (0..values.len()).partition(|&at| values[at] > threshold);
    match simple_basis(vectors.with_rows(&range)) {
        Some(basis) => Ok(Some(basis)),
        None => Ok(Some(short_basis(&vectors.with_rows(&kernel), budget)?).filter(|basis| !basis.is_empty())),
    }
}

/// Converts a Gram matrix over the monomials of a block to a Gram matrix over [`Block::basis`].
fn in_subspace(block: &Block, matrix: &Matrix) -> Option<Matrix> {
    let Some(subspace) = block.subspace_in_floats() else { return Some(matrix.clone()) };
    let inverse = subspace.times_transposed(&subspace).cholesky()?.inverse();
    Some(inverse.around(&subspace.around(matrix)))
}

impl IdentitySdp {
    pub fn new(blocks: Vec<Block>, limits: SdpLimits) -> IdentitySdp {
        IdentitySdp { blocks, limits, phase: SdpPhase::Posing, reductions: 0 }
    }

    fn posed(&mut self) -> Limited<InteriorPoint> {
        let count = renumber(&mut self.blocks);
        if self.blocks.iter().all(|block| block.weight.atoms.is_empty()) || self.reductions > MAX_FACIAL_REDUCTIONS {
            return Err(Stop::Incomplete);
        }
        if count > self.limits.equations || self.blocks.iter().any(|block| block.monomials.len() > self.limits.order) {
            return Err(Stop::TooLarge);
        }
        let cones = self.blocks.iter().map(Block::cone).collect::<Option<_>>().ok_or(Stop::Incomplete)?;
        Ok(InteriorPoint::new(cones, count))
    }

    /// For each block, a rational basis of the range of its matrix, if the rank has dropped and a basis is recognised.
    fn subspaces(&self, matrices: &[Matrix], budget: &Budget) -> Limited<Vec<Option<Vec<Vector>>>> {
        let spectra: Vec<_> =
            matrices.iter().map(|matrix| budget.check().map(|()| matrix.clone().eigen())).collect::<Limited<_>>()?;
        let mut eigenvalues = vec![];
        for (block, (values, _)) in self.blocks.iter().zip(&spectra) {
            let mut values = values.clone();
            values.sort_by(|a, b| b.total_cmp(a));
            eigenvalues.extend(&values[..block.rank()]);
        }
        let threshold = threshold(eigenvalues).ok_or(Stop::Incomplete)?;
        let subspace = |(block, (values, vectors)): (&Block, &(Vec<f64>, Matrix))| match values
            .iter()
            .filter(|&&value| value > threshold)
            .count()
        {
            rank if rank >= block.rank() => Ok(None),
            0 => Ok(Some(vec![])),
            _ => range(values, vectors, threshold, budget),
        };
        self.blocks.iter().zip(&spectra).map(subspace).collect()
    }

    /// One round of facial reduction. It is `Incomplete` if no block gets a smaller subspace.
    fn restrict(&mut self, subspaces: Vec<Option<Vec<Vector>>>) -> Limited<()> {
        let mut has_shrunk = false;
        for (block, subspace) in self.blocks.iter_mut().zip(subspaces) {
            if subspace.as_ref().is_some_and(|subspace| subspace.len() < block.rank()) {
                block.subspace = subspace;
                has_shrunk = true;
            }
        }
        self.blocks.retain(|block| block.rank() > 0);
        self.reductions += 1;
        if has_shrunk { Ok(()) } else { Err(Stop::Incomplete) }
    }

    /// Rounds definite matrices, and corrects a few entries so that the equations hold exactly.
    fn rounded(&self, matrices: &[Matrix], reducer: &mut Reducer, budget: &Budget) -> Limited<Vec<Summand>> {
        let grams = self.blocks.iter().zip(matrices).map(|(block, matrix)| in_subspace(block, matrix));
        let grams: Vec<Matrix> = grams.collect::<Option<_>>().ok_or(Stop::Incomplete)?;
        // The matrices are scaled so that the largest constant multiplier of an atom is 1. The other entries are then
        // often short rationals.
        let is_goal = |at: &usize| self.blocks[*at].rank() == 1 && !self.blocks[*at].weight.atoms.is_empty();
        let unit = (0..grams.len()).filter(is_goal).map(|at| grams[at][(0, 0)]).reduce(f64::max).unwrap_or(1.0);
        let bases: Vec<Vec<Poly>> = self.blocks.iter().map(Block::basis).collect();
        let mut places = vec![];
        let mut columns = vec![];
        for (at, (block, basis)) in self.blocks.iter().zip(&bases).enumerate() {
            for (i, element) in basis.iter().enumerate() {
                let weighted = block.poly.checked_mul(element)?;
                for (j, other) in basis[..=i].iter().enumerate() {
                    let count = Rat::from(if i == j { 1 } else { 2 });
                    columns.push(reducer.reduced(weighted.checked_mul(&other.scaled(&count))?, budget)?);
                    places.push((at, i, j));
                }
            }
        }
        let mut columns = Columns::new(columns);
        for bits in GRID_BITS {
            let margin = unit * 0.5f64.powi(bits);
            if bits != GRID_BITS[GRID_BITS.len() - 1] && grams.iter().any(|g| g.shifted(-margin).cholesky().is_none()) {
                continue;
            }
            let lower = |gram: &Matrix| -> Vec<Vec<Rat>> {
                (0..gram.rows()).map(|i| (0..=i).map(|j| on_grid(gram[(i, j)] / unit, bits)).collect()).collect()
            };
            let terms = |grams: &[Vec<Vec<Rat>>]| -> Vec<Summand> {
                let term = |((block, basis), gram): ((&Block, &Vec<Poly>), &Vec<Vec<Rat>>)| Summand {
                    weight: block.weight.clone(),
                    multiplier: Multiplier::Squares { basis: basis.clone(), gram: gram.clone() },
                };
                self.blocks.iter().zip(&bases).zip(grams).map(term).collect()
            };
            let mut exact: Vec<Vec<Vec<Rat>>> = grams.iter().map(lower).collect();
            let error = reducer.reduced(Identity::sum(&terms(&exact), budget)?, budget)?;
            for (column, multiple) in columns.express(error, budget)?.ok_or(Stop::Incomplete)? {
                let (at, i, j) = places[column];
                exact[at][i][j] = &exact[at][i][j] - &multiple;
            }
            if all_semidefinite(&exact, budget)? {
                return Ok(terms(&exact));
            }
        }
        Err(Stop::Incomplete)
    }

    /// Proposes the summands of an identity, which the caller has to check. The result is `Incomplete` if none is
    /// found. The call can be resumed after `Interrupted`.
    pub fn solve(&mut self, reducer: &mut Reducer, budget: &Budget) -> Limited<Vec<Summand>> {
        loop {
            budget.check()?;
            self.phase = match &mut self.phase {
                SdpPhase::Posing => SdpPhase::Solving(Box::new(self.posed()?)),
                // An iteration cannot be interrupted, so it waits for a slice that covers at least half of its cost.
                SdpPhase::Solving(method) if method.cost() / 2 > budget.work_left() => return Err(Stop::Interrupted),
                SdpPhase::Solving(method) => match method.iterate() {
                    None => continue,
                    Some(SdpOutcome::Infeasible) => return Err(Stop::Incomplete),
                    Some(SdpOutcome::Boundary(matrices)) => SdpPhase::Reducing(matrices),
                    Some(SdpOutcome::Interior(matrices)) => SdpPhase::Rounding(matrices),
                },
                SdpPhase::Reducing(matrices) => {
                    let matrices = matrices.clone();
                    self.restrict(self.subspaces(&matrices, budget)?)?;
                    SdpPhase::Posing
                }
                SdpPhase::Rounding(matrices) => {
                    let matrices = matrices.clone();
                    return self.rounded(&matrices, reducer, budget);
                }
            };
        }
    }
}

/// Whether all matrices are positive semidefinite. Exact arithmetic is used only for those that are nearly singular.
/// Soundness does not rest on this test, because the check of the identity repeats it exactly.
fn all_semidefinite(grams: &[Vec<Vec<Rat>>], budget: &Budget) -> Limited<bool> {
    for gram in grams {
        let matrix = Matrix::from_fn(gram.len(), gram.len(), |i, j| gram[i.max(j)][i.min(j)].to_f64());
        if matrix.shifted(NEAR_ZERO).cholesky().is_none()
            || (matrix.shifted(-NEAR_ZERO).cholesky().is_none() && semidefinite_rank(gram, budget)?.is_none())
        {
            return Ok(false);
        }
    }
    Ok(true)
}

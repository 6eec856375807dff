//! Identities whose multipliers are sums of squares. Floats find the Gram matrices. If those are singular, their ranges
//! are recognised as rational subspaces and the program is solved again within them, until rounding is safe.

use super::ansatz::Reducer;
use super::blocks::{Block, renumber};
use super::identity::{Identity, Multiplier, Term};
use super::tuning::*;
use crate::algebra::{Columns, InteriorPoint, Matrix, Poly, Rat, SdpOutcome, Vector};
use crate::algebra::{on_grid, semidefinite_rank, short_basis, simple_basis};
use crate::budget::{Budget, Limited, Stop};

enum Stage {
    Posing,
    Solving(Box<InteriorPoint>),
    Narrowing(Vec<Matrix>),
    Rounding(Vec<Matrix>),
}

pub struct Semidefinite {
    blocks: Vec<Block>,
    stage: Stage,
    narrowings: usize,
}

/// The number below which eigenvalues count as zero: in the widest gap between them.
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

/// The matrix in terms of the roots of its block.
fn on_face(block: &Block, matrix: &Matrix) -> Option<Matrix> {
    let Some(face) = block.face_in_floats() else { return Some(matrix.clone()) };
    let inverse = face.times_transposed(&face).cholesky()?.inverse();
    Some(inverse.around(&face.around(matrix)))
}

impl Semidefinite {
    pub fn new(blocks: Vec<Block>) -> Semidefinite {
        Semidefinite { blocks, stage: Stage::Posing, narrowings: 0 }
    }

    fn posed(&mut self) -> Limited<InteriorPoint> {
        let count = renumber(&mut self.blocks);
        if self.blocks.iter().all(|block| block.weight.atoms.is_empty()) || self.narrowings > MAX_NARROWINGS {
            return Err(Stop::Incomplete);
        }
        if count > MAX_EQUATIONS || self.blocks.iter().any(|block| block.basis.len() > MAX_ORDER) {
            return Err(Stop::TooLarge);
        }
        let cones = self.blocks.iter().map(Block::cone).collect::<Option<_>>().ok_or(Stop::Incomplete)?;
        Ok(InteriorPoint::new(cones, count))
    }

    /// The smaller face of each block for which one is recognised.
    fn faces(&self, matrices: &[Matrix], budget: &Budget) -> Limited<Vec<Option<Vec<Vector>>>> {
        let spectra: Vec<_> =
            matrices.iter().map(|matrix| budget.check().map(|()| matrix.clone().eigen())).collect::<Limited<_>>()?;
        let mut within_faces = vec![];
        for (block, (values, _)) in self.blocks.iter().zip(&spectra) {
            let mut values = values.clone();
            values.sort_by(|a, b| b.total_cmp(a));
            within_faces.extend(&values[..block.rank()]);
        }
        let threshold = threshold(within_faces).ok_or(Stop::Incomplete)?;
        let face = |(block, (values, vectors)): (&Block, &(Vec<f64>, Matrix))| match values
            .iter()
            .filter(|&&value| value > threshold)
            .count()
        {
            rank if rank >= block.rank() => Ok(None),
            0 => Ok(Some(vec![])),
            _ => range(values, vectors, threshold, budget),
        };
        self.blocks.iter().zip(&spectra).map(face).collect()
    }

    fn narrow(&mut self, faces: Vec<Option<Vec<Vector>>>) -> Limited<()> {
        let mut has_shrunk = false;
        for (block, face) in self.blocks.iter_mut().zip(faces) {
            if face.as_ref().is_some_and(|face| face.len() < block.rank()) {
                block.face = face;
                has_shrunk = true;
            }
        }
        self.blocks.retain(|block| block.rank() > 0);
        self.narrowings += 1;
        if has_shrunk { Ok(()) } else { Err(Stop::Incomplete) }
    }

    /// Rounds definite matrices, and corrects a few entries so that the equations hold exactly.
    fn rounded(&self, matrices: &[Matrix], reducer: &mut Reducer, budget: &Budget) -> Limited<Vec<Term>> {
        let grams = self.blocks.iter().zip(matrices).map(|(block, matrix)| on_face(block, matrix));
        let grams: Vec<Matrix> = grams.collect::<Option<_>>().ok_or(Stop::Incomplete)?;
        // A block of one number that has an atom is best left at 1, which often makes all else short.
        let is_goal = |at: &usize| self.blocks[*at].rank() == 1 && !self.blocks[*at].weight.atoms.is_empty();
        let unit = (0..grams.len()).filter(is_goal).map(|at| grams[at][(0, 0)]).reduce(f64::max).unwrap_or(1.0);
        let roots: Vec<Vec<Poly>> = self.blocks.iter().map(Block::roots).collect();
        let mut places = vec![];
        let mut columns = vec![];
        for (at, (block, roots)) in self.blocks.iter().zip(&roots).enumerate() {
            for (i, root) in roots.iter().enumerate() {
                let weighted = block.poly.checked_mul(root)?;
                for (j, other) in roots[..=i].iter().enumerate() {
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
            let terms = |grams: &[Vec<Vec<Rat>>]| -> Vec<Term> {
                let term = |((block, roots), gram): ((&Block, &Vec<Poly>), &Vec<Vec<Rat>>)| Term {
                    weight: block.weight.clone(),
                    multiplier: Multiplier::Squares { roots: roots.clone(), gram: gram.clone() },
                };
                self.blocks.iter().zip(&roots).zip(grams).map(term).collect()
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

    /// The terms of an identity, or `Incomplete` if none is found. It can go on after a stop.
    pub fn solve(&mut self, reducer: &mut Reducer, budget: &Budget) -> Limited<Vec<Term>> {
        loop {
            budget.check()?;
            self.stage = match &mut self.stage {
                Stage::Posing => Stage::Solving(Box::new(self.posed()?)),
                // An iteration cannot be cut short, so it waits for a slice that it nearly fits in.
                Stage::Solving(method) if method.cost() / 2 > budget.work_left() => return Err(Stop::Interrupted),
                Stage::Solving(method) => match method.iterate() {
                    None => continue,
                    Some(SdpOutcome::Infeasible) => return Err(Stop::Incomplete),
                    Some(SdpOutcome::Boundary(matrices)) => Stage::Narrowing(matrices),
                    Some(SdpOutcome::Interior(matrices)) => Stage::Rounding(matrices),
                },
                Stage::Narrowing(matrices) => {
                    let matrices = matrices.clone();
                    self.narrow(self.faces(&matrices, budget)?)?;
                    Stage::Posing
                }
                Stage::Rounding(matrices) => {
                    let matrices = matrices.clone();
                    return self.rounded(&matrices, reducer, budget);
                }
            };
        }
    }
}

/// Floats settle all but the matrices that are nearly singular. The check of the identity does not rest on this.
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

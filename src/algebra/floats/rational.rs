//! Rational reconstruction: recovers rational numbers and rational subspaces from floating-point approximations.

use super::dense::{Matrix, add_multiple, charge_products, dot};
use crate::algebra::{Rat, Vector};
use crate::budget::{Budget, Limited};

/// The errors that are assumed for the entries of an echelon form. They are tried in this order.
const TOLERANCES: [f64; 5] = [1e-8, 1e-6, 1e-4, 2e-3, 2e-2];
/// Every number is within `1/q²` of a fraction with some denominator `q`. A fraction is accepted only if the tolerance
/// is below `SIGNIFICANCE / q²`, since a match is then unlikely to be chance.
const SIGNIFICANCE: f64 = 0.1;
/// The successive weights on the distance from the subspace. Each lattice reduction starts from the result of the
/// previous one, which keeps it numerically stable.
const WEIGHTS: [f64; 6] = [1e1, 1e2, 1e3, 1e4, 1e5, 1e6];
/// A vector counts as lying in the subspace if its weighted distance is below this fraction of its length.
const WITHIN: f64 = 0.03;
/// The constant of Lovász's condition in the LLL algorithm.
const LOVASZ: f64 = 0.9;
/// The most swaps for each pair of vectors. If LLL needs more, rounding errors must be the cause.
const MAX_SWAPS: usize = 20;

/// The simplest rational within the tolerance of a float. The tolerance is relative if the float's magnitude is above
/// 1.
pub fn nearby(value: f64, tolerance: f64) -> Rat {
    let margin = tolerance * value.abs().max(1.0);
    let [low, high] = [value - margin, value + margin].map(|end| on_grid(end, 50));
    if low < high { Rat::simplest_between(Some(&low), Some(&high)) } else { low }
}

/// The nearest multiple of `2^-bits`.
pub fn on_grid(value: f64, bits: i32) -> Rat {
    Rat::dyadic(((value * 2f64.powi(bits)).round() as i128).into(), (-bits).into())
}

fn sparse(entries: impl Iterator<Item = Rat>) -> Vector {
    entries.enumerate().filter(|entry| !entry.1.is_zero()).collect()
}

/// Gauss-Jordan elimination on linearly independent rows. The pivot of each row is its largest entry.
fn echelon_form(mut rows: Matrix) -> Matrix {
    charge_products(2 * rows.rows() * rows.rows() * rows.columns());
    for at in 0..rows.rows() {
        let size = |column: &usize| rows[(at, *column)].abs();
        let Some(column) = (0..rows.columns()).max_by(|a, b| size(a).total_cmp(&size(b))) else { break };
        let pivot: Vec<f64> = rows.row(at).iter().map(|entry| entry / rows[(at, column)]).collect();
        for other in 0..rows.rows() {
            let factor = rows[(other, column)];
            add_multiple(rows.row_mut(other), -factor, &pivot);
        }
        rows.row_mut(at).copy_from_slice(&pivot);
    }
    rows
}

/// A rational basis of a subspace near the span of the rows. It exists if every entry of the echelon form is close to a
/// simple fraction.
pub fn simple_basis(rows: Matrix) -> Option<Vec<Vector>> {
    let form = echelon_form(rows);
    TOLERANCES.iter().find_map(|&tolerance| {
        let recognised = |&entry: &f64| match entry.abs() < tolerance {
            true => Some(Rat::ZERO),
            false => Some(nearby(entry, tolerance)).filter(|r| r.den().to_f64().powi(2) * tolerance < SIGNIFICANCE),
        };
        let row = |at| Some(sparse(form.row(at).iter().map(recognised).collect::<Option<Vec<_>>>()?.into_iter()));
        (0..form.rows()).map(row).collect()
    })
}

/// LLL lattice reduction (Lenstra, Lenstra and Lovász) of integer vectors. Each vector is measured with extra
/// coordinates: its products with the normals, times `weight`. So short vectors are nearly orthogonal to the normals.
fn reduce(vectors: &mut [Vec<f64>], normals: &Matrix, weight: f64, budget: &Budget) -> Limited<()> {
    let count = vectors.len();
    charge_products(3 * count * count * (count + normals.rows()));
    let mut orthogonal: Vec<Vec<f64>> = vec![];
    let mut mu = vec![vec![0.0; count]; count];
    let mut squares: Vec<f64> = vec![];
    for (at, vector) in vectors.iter().enumerate() {
        let distances = (0..normals.rows()).map(|normal| weight * dot(vector, normals.row(normal)));
        let mut rest: Vec<f64> = vector.iter().copied().chain(distances).collect();
        for (earlier, other) in orthogonal.iter().enumerate() {
            mu[at][earlier] = dot(&rest, other) / squares[earlier];
            add_multiple(&mut rest, -mu[at][earlier], other);
        }
        mu[at][at] = 1.0;
        squares.push(dot(&rest, &rest));
        orthogonal.push(rest);
    }
    let mut k = 1;
    let mut swaps = 0;
    while k < count && swaps < MAX_SWAPS * count * count {
        budget.check()?;
        charge_products(8 * count);
        for j in (0..k).rev() {
            if mu[k][j].abs() > 0.5 {
                charge_products(60 + 3 * count);
                let multiple = mu[k][j].round();
                for rows in [&mut *vectors, &mut mu[..]] {
                    let (before, own) = rows.split_at_mut(k);
                    add_multiple(&mut own[0], -multiple, &before[j]);
                }
            }
        }
        let shared = mu[k][k - 1];
        let swapped = squares[k] + shared * shared * squares[k - 1];
        if swapped >= LOVASZ * squares[k - 1] {
            k += 1;
            continue;
        }
        let new_shared = shared * squares[k - 1] / swapped;
        squares[k] *= squares[k - 1] / swapped;
        squares[k - 1] = swapped;
        vectors.swap(k - 1, k);
        let (before, own) = mu.split_at_mut(k);
        before[k - 1][..k - 1].swap_with_slice(&mut own[0][..k - 1]);
        mu[k][k - 1] = new_shared;
        for row in &mut mu[k + 1..] {
            let old = row[k];
            row[k] = row[k - 1] - shared * old;
            row[k - 1] = old + new_shared * row[k];
        }
        swaps += 1;
        k = (k - 1).max(1);
    }
    Ok(())
}

/// Finds short, independent integer vectors that are nearly orthogonal to the rows of `normals`, which must be
/// orthonormal. If the orthogonal complement is not a rational subspace, there are fewer vectors than its dimension.
pub fn short_basis(normals: &Matrix, budget: &Budget) -> Limited<Vec<Vector>> {
    let size = normals.columns();
    let mut vectors: Vec<Vec<f64>> = (0..size).map(|i| (0..size).map(|j| f64::from(i == j)).collect()).collect();
    let mut best: Vec<Vec<f64>> = vec![];
    for weight in WEIGHTS {
        reduce(&mut vectors, normals, weight, budget)?;
        // The reduction always finds vectors whose distance is about `1/weight`. Only a much smaller distance shows
        // that a vector really lies in the subspace.
        let is_within = |vector: &&Vec<f64>| {
            let distance = (0..normals.rows()).map(|at| dot(vector, normals.row(at)).powi(2)).sum::<f64>().sqrt();
            distance * weight < WITHIN * dot(vector, vector).sqrt()
        };
        let found: Vec<Vec<f64>> = vectors.iter().filter(is_within).cloned().collect();
        if found.len() >= best.len() {
            best = found;
        }
        if best.len() + normals.rows() >= size {
            break;
        }
    }
    Ok(best.iter().map(|vector| sparse(vector.iter().map(|&entry| on_grid(entry, 0)))).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Span;

    #[test]
    fn a_planted_subspace_is_found_again_through_noise() {
        let mut rng = fastrand::Rng::with_seed(2);
        for (rank, size) in [(1, 4), (2, 5), (3, 12), (8, 24), (12, 40)] {
            let planted = Matrix::from_fn(rank, size, |_, _| rng.i32(-3..=3).into());
            let noisy = Matrix::from_fn(size, rank, |j, i| planted[(i, j)] + 1e-10 * rng.f64());
            let (values, vectors) = noisy.times_transposed(&noisy).eigen();
            let (kernel, range): (Vec<usize>, Vec<usize>) = (0..size).partition(|&at| values[at] < 1e-6);
            let mut span = Span::default();
            (0..rank).for_each(|at| span.add(sparse(planted.row(at).iter().map(|&entry| on_grid(entry, 0)))));
            let mut bases = vec![short_basis(&vectors.with_rows(&kernel), &Budget::unlimited()).unwrap()];
            bases.extend((rank <= 3).then(|| simple_basis(vectors.with_rows(&range)).unwrap()));
            for basis in bases {
                assert!(basis.len() == rank && basis.into_iter().all(|vector| span.residue(vector).is_empty()));
            }
        }
    }
}

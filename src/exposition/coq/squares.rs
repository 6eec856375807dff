//! Writes a positive semidefinite quadratic form as a weighted sum of squares.

use crate::algebra::{Matrix, Poly, Rat, on_grid};
use crate::budget::{Budget, Limited, Stop};

/// Up to this order the exact decomposition is used. The length of its numbers grows with the order.
const MAX_EXACT_ORDER: usize = 8;
/// The most binary places of a rounded factor. A float has no more.
const MAX_PLACES: f64 = 50.0;

/// A sum of positive weights times the squares of polynomials.
type WeightedSquares = Vec<(Rat, Poly)>;

/// The form `vᵀGv` as a sum of squares. `gram` is the lower triangle of `G`. If `G` is definite, one of the squares is
/// that of `roots[last]`.
pub fn weighted_squares(
    roots: &[Poly],
    gram: &[Vec<Rat>],
    last: Option<usize>,
    budget: &Budget,
) -> Limited<WeightedSquares> {
    match (roots.len() > MAX_EXACT_ORDER).then(|| rounded(roots, gram)).flatten() {
        Some(squares) => Ok(squares),
        None => exact(roots, gram, last, budget),
    }
}

/// Decomposes a definite matrix with short numbers, as `G = LLᵀ + E`. `L` is a rounded Cholesky factor of `G - εI`, so
/// the exact remainder `E` is close to `εI`. If it is diagonally dominant, it is a sum of the squares of single roots,
/// and of sums or differences of two.
fn rounded(roots: &[Poly], gram: &[Vec<Rat>]) -> Option<WeightedSquares> {
    let order = roots.len();
    let matrix = Matrix::from_fn(order, order, |i, j| gram[i.max(j)][i.min(j)].to_f64());
    let shift = matrix.clone().eigen().0.into_iter().fold(f64::INFINITY, f64::min) / 2.0;
    let lower = matrix.shifted(-shift).cholesky().filter(|_| shift > 0.0)?.lower;
    // An entry of `LLᵀ` moves by at most the rounding error times twice the sum of a row of `L`.
    let widest = (0..order).map(|i| lower.row(i)[..=i].iter().map(|own| own.abs()).sum()).fold(0.0, f64::max);
    let places = Some((2.0 * order as f64 * widest / shift).log2().ceil()).filter(|own| own.abs() <= MAX_PLACES)?;
    let row = |i: usize| lower.row(i)[..=i].iter().map(|&own| on_grid(own, places as i32)).collect::<Vec<Rat>>();
    let factor: Vec<Vec<Rat>> = (0..order).map(row).collect();
    let column = |j: usize| (j..order).fold(Poly::zero(), |sum, i| sum.add_scaled(&factor[i][j], &roots[i]));
    let mut squares: WeightedSquares = (0..order).map(|j| (Rat::ONE, column(j))).collect();
    let rest =
        |i: usize, j: usize| factor[i].iter().zip(&factor[j]).fold(gram[i][j].clone(), |rest, (a, b)| &rest - &(a * b));
    let mut diagonal: Vec<Rat> = (0..order).map(|i| rest(i, i)).collect();
    for (i, j) in (0..order).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let entry = rest(i, j);
        [i, j].into_iter().for_each(|at| diagonal[at] = &diagonal[at] - &entry.abs());
        squares.extend((!entry.is_zero()).then(|| (entry.abs(), roots[i].add_scaled(&entry.sign().into(), &roots[j]))));
    }
    let is_dominant = diagonal.iter().all(|own| own.sign() > 0);
    squares.extend(diagonal.into_iter().zip(roots.iter().cloned()));
    is_dominant.then_some(squares)
}

/// The decomposition `G = LDLᵀ`, which eliminates `roots[last]` last.
fn exact(roots: &[Poly], gram: &[Vec<Rat>], last: Option<usize>, budget: &Budget) -> Limited<WeightedSquares> {
    let mut order: Vec<usize> = (0..roots.len()).collect();
    order.sort_by_key(|&at| Some(at) != last);
    let entry = |i: usize, j: usize| gram[order[i].max(order[j])][order[i].min(order[j])].clone();
    let mut rows: Vec<Vec<Rat>> = (0..roots.len()).map(|i| (0..=i).map(|j| entry(i, j)).collect()).collect();
    let mut squares = vec![];
    while let Some(mut column) = rows.pop() {
        let pivot = column.pop().unwrap_or(Rat::ZERO);
        if pivot.is_zero() && column.iter().all(Rat::is_zero) {
            continue;
        }
        if pivot.sign() <= 0 {
            return Err(Stop::Incomplete);
        }
        let mut base = roots[order[rows.len()]].clone();
        for (at, row) in rows.iter_mut().enumerate().filter(|(at, _)| !column[*at].is_zero()) {
            budget.check()?;
            let ratio = &column[at] / &pivot;
            row.iter_mut().zip(&column).for_each(|(own, other)| *own = &*own - &(&ratio * other));
            base = base.add_scaled(&ratio, &roots[order[at]]);
        }
        squares.push((pivot, base));
    }
    Ok(squares)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Var;

    #[test]
    fn the_rounded_squares_multiply_out_to_the_form() {
        let mut rng = fastrand::Rng::with_seed(1);
        for order in 2..14 {
            let roots: Vec<Poly> = (0..order).map(|at| Poly::var(Var::real(at))).collect();
            let rows: Vec<Vec<i64>> = (0..order).map(|_| (0..order).map(|_| rng.i64(-9..10)).collect()).collect();
            let product = |i: usize, j: usize| rows[i].iter().zip(&rows[j]).map(|(a, b)| a * b).sum::<i64>();
            let entry = |i: usize, j: usize| Rat::ratio(product(i, j) + i64::from(i == j), 7);
            let gram: Vec<Vec<Rat>> = (0..order).map(|i| (0..=i).map(|j| entry(i, j)).collect()).collect();
            let pairs = (0..order).flat_map(|i| (0..order).map(move |j| (i, j)));
            let form = pairs.fold(Poly::zero(), |sum, (i, j)| sum.add_scaled(&entry(i, j), &(&roots[i] * &roots[j])));
            let squares = rounded(&roots, &gram).unwrap();
            assert!(squares.iter().all(|own| own.0.sign() > 0));
            assert!(
                squares.iter().fold(Poly::zero(), |sum, (weight, own)| sum.add_scaled(weight, &(own * own))) == form
            );
        }
    }
}

//! Decides exactly whether a symmetric matrix is positive semidefinite, by a fraction-free `L·D·Lᵀ` decomposition.

use crate::algebra::{Int, Rat};
use crate::budget::{Budget, Limited};

/// The rank of the symmetric matrix with this lower triangle, or `None` if it is not positive semidefinite.
///
/// It uses Bareiss's elimination, in which each pivot is a principal minor and the division by the previous pivot is
/// exact.
pub fn semidefinite_rank(lower: &[Vec<Rat>], budget: &Budget) -> Limited<Option<usize>> {
    debug_assert!(lower.iter().enumerate().all(|(at, row)| row.len() == at + 1));
    let common = lower.iter().flatten().fold(Int::ONE, |common, entry| common.lcm(entry.den()));
    let integral = |entry: &Rat| entry.num() * &(&common / entry.den());
    let mut rows: Vec<Vec<Int>> = lower.iter().map(|row| row.iter().map(integral).collect()).collect();
    let mut previous = Int::ONE;
    let mut rank = 0;
    while let Some(mut last) = rows.pop() {
        let Some(pivot) = last.pop() else { return Ok(None) };
        if pivot.is_zero() && last.iter().all(Int::is_zero) {
            continue;
        }
        if pivot.sign() <= 0 {
            return Ok(None);
        }
        for (row, factor) in rows.iter_mut().zip(&last) {
            budget.check()?;
            for (entry, other) in row.iter_mut().zip(&last) {
                *entry = &(&(&*entry * &pivot) - &(factor * other)) / &previous;
            }
        }
        previous = pivot;
        rank += 1;
    }
    Ok(Some(rank))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Span;

    #[test]
    fn a_gram_matrix_has_the_rank_of_its_vectors_and_none_once_a_kernel_vector_is_taken_off() {
        let mut rng = fastrand::Rng::with_seed(6);
        let budget = Budget::unlimited();
        for _ in 0..300 {
            let size = rng.usize(1..7);
            let count = rng.usize(..8);
            let mut vector = |_| (0..size).map(|_| Rat::ratio(rng.i64(-2..3), rng.i64(1..4))).collect();
            let vectors: Vec<Vec<Rat>> = (0..count).map(&mut vector).collect();
            let entry = |i: usize, j: usize| vectors.iter().fold(Rat::ZERO, |sum, v| &sum + &(&v[i] * &v[j]));
            let mut gram: Vec<Vec<Rat>> = (0..size).map(|i| (0..=i).map(|j| entry(i, j)).collect()).collect();
            let mut span = Span::default();
            vectors.iter().for_each(|vector| span.add(vector.iter().cloned().enumerate()));
            assert_eq!(semidefinite_rank(&gram, &budget), Ok(Some(span.rank())));
            if let Some(normal) = span.kernel(size, &budget).unwrap().pop() {
                for ((i, a), (j, b)) in normal.iter().flat_map(|a| normal.iter().map(move |b| (a, b))) {
                    if j <= i {
                        gram[*i][*j] = &gram[*i][*j] - &(&(a * b) * &Rat::ratio(1, 1 << 40));
                    }
                }
                assert_eq!(semidefinite_rank(&gram, &budget), Ok(None));
            }
        }
    }
}

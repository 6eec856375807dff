//! Writes a positive semidefinite quadratic form as a weighted sum of squares.

use crate::algebra::{Poly, Rat};
use crate::budget::{Budget, Limited, Stop};

/// The form `vᵀGv` as a sum of positive weights times squares, by the decomposition `G = LDLᵀ`. `gram` is the lower
/// triangle of `G`. If `G` is definite, one of the squares is that of `roots[last]`.
pub fn weighted_squares(
    roots: &[Poly],
    gram: &[Vec<Rat>],
    last: Option<usize>,
    budget: &Budget,
) -> Limited<Vec<(Rat, Poly)>> {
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

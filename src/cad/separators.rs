//! Polynomials that are added to a decomposition, so that the signs of its polynomials determine the truth of a cell.

use super::decomposition::{Cell, Decomposition};
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop};
use rustc_hash::FxHashMap;

/// `var - value`.
pub fn cut(var: Var, value: &Rat) -> Poly {
    &Poly::var(var) - &Poly::constant(value.clone())
}

/// Among consecutive cells, finds the simplest rational sample of an open interval of the first variable. Returns the
/// interval's position and the sample.
pub fn simplest(cells: &[Cell]) -> Option<(usize, &Rat)> {
    let intervals = cells.iter().map(|cell| &cell.path[0]).filter(|(place, _)| place % 2 == 0);
    intervals.filter_map(|(place, x)| Some((*place, x.as_rational()?))).min_by_key(|(_, x)| (x.den(), x.num().abs()))
}

/// Polynomials that help to distinguish true and false cells with the same sign vector. By Thom's lemma, derivatives
/// are enough for that. `truth` gives the truth value of the cell at a position, or `None` if it does not matter.
pub fn separators(
    decomposition: &Decomposition,
    cells: &[Cell],
    truth: &dyn Fn(usize) -> Option<bool>,
    budget: &Budget,
) -> Limited<Vec<Poly>> {
    let (mut last, mut found): (FxHashMap<&[i8], usize>, Vec<Poly>) = Default::default();
    for (at, cell) in cells.iter().enumerate().filter(|(at, _)| truth(*at).is_some()) {
        let Some(other) = last.insert(&cell.signs, at).filter(|&other| truth(other) != truth(at)) else {
            continue;
        };
        budget.check()?;
        let differs = |&level: &usize| cell.path[level].0 != cells[other].path[level].0;
        let level = (0..cell.path.len()).find(differs).ok_or(Stop::Incomplete)?;
        let var = decomposition.order[level];
        let between = &cells[other..=at];
        if level == 0 {
            let is_inside = |inner: &Cell| ![cell.path[0].0, cells[other].path[0].0].contains(&inner.path[0].0);
            let start = between.iter().position(is_inside).unwrap_or(0);
            let end = between.iter().rposition(is_inside).unwrap_or(0);
            found.extend(simplest(&between[start..=end]).map(|(_, value)| cut(var, value)));
            continue;
        }
        let first: usize = decomposition.levels[..level].iter().map(Vec::len).sum();
        let crossed = decomposition.levels[level]
            .iter()
            .zip(first..)
            .filter(|(_, column)| between.iter().any(|inner| inner.signs[*column] != cell.signs[*column]));
        let derivatives = crossed.map(|(poly, _)| poly.derivative(var)).filter(|poly| poly.degree_in(var) > 0);
        found.extend(derivatives.min_by_key(|poly| (poly.degree_in(var), poly.size())));
    }
    found.sort_unstable();
    found.dedup();
    Ok(found)
}

//! Sparse Gaussian elimination over the rationals.

use crate::algebra::Rat;
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A sparse vector. Invariant: the positions are in ascending order, and no entry is zero.
pub type Vector = Vec<(usize, Rat)>;

/// The span of the rows added so far, in echelon form. Invariant: each stored row begins with a 1, and no two begin at
/// the same position.
#[derive(Default, Clone)]
pub struct Span {
    rows: FxHashMap<usize, Vector>,
}

impl Span {
    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    /// Reduces a vector by the rows. The result is empty exactly if the vector lies in the span. The terms may come in
    /// any order.
    pub fn residue(&self, terms: impl IntoIterator<Item = (usize, Rat)>) -> Vector {
        let mut open: BTreeMap<usize, Rat> = BTreeMap::new();
        let add = |open: &mut BTreeMap<usize, Rat>, at, value: Rat| {
            work::charge(Cost::Monomial, 2);
            open.entry(at).and_modify(|sum| *sum = &*sum + &value).or_insert(value);
        };
        for (at, value) in terms {
            add(&mut open, at, value);
        }
        let mut rest = vec![];
        while let Some((at, value)) = open.pop_first() {
            match self.rows.get(&at) {
                _ if value.is_zero() => {}
                Some(row) => row[1..].iter().for_each(|(other, entry)| add(&mut open, *other, -&(&value * entry))),
                None => rest.push((at, value)),
            }
        }
        rest
    }

    pub fn add(&mut self, terms: impl IntoIterator<Item = (usize, Rat)>) {
        let rest = self.residue(terms);
        if let Some((first, leading)) = rest.first() {
            let scale = leading.recip();
            self.rows.insert(*first, rest.iter().map(|(at, value)| (*at, value * &scale)).collect());
        }
    }

    /// The basis in reduced echelon form, sorted by first position.
    pub fn reduced(&self, budget: &Budget) -> Limited<Vec<Vector>> {
        let mut firsts: Vec<usize> = self.rows.keys().copied().collect();
        firsts.sort_unstable();
        let mut done = Span::default();
        for &first in firsts.iter().rev() {
            budget.check()?;
            let rest = done.residue(self.rows[&first][1..].iter().cloned());
            done.rows.insert(first, [vec![(first, Rat::ONE)], rest].concat());
        }
        Ok(firsts.iter().filter_map(|first| done.rows.remove(first)).collect())
    }

    /// A basis of the vectors of this length that are orthogonal to the span. The last entry of each basis vector is a
    /// 1, at a position where all other basis vectors are zero.
    pub fn kernel(&self, length: usize, budget: &Budget) -> Limited<Vec<Vector>> {
        if self.rank() == length {
            return Ok(vec![]);
        }
        work::charge(Cost::Monomial, 2 * length);
        let mut basis: Vec<Vector> = vec![vec![]; length];
        for row in self.reduced(budget)? {
            for (at, value) in &row[1..] {
                basis[*at].push((row[0].0, -value));
            }
        }
        let free = basis.into_iter().enumerate().filter(|(at, _)| !self.rows.contains_key(at));
        Ok(free.map(|(at, vector)| [vector, vec![(at, Rat::ONE)]].concat()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernel_is_orthogonal_and_complete() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..300 {
            let rows: Vec<Vec<Rat>> =
                (0..rng.usize(..7)).map(|_| (0..6).map(|_| (rng.i32(-5..6) / 3).into()).collect()).collect();
            let mut span = Span::default();
            rows.iter().for_each(|row| span.add(row.iter().cloned().enumerate()));
            let kernel = span.kernel(6, &Budget::unlimited()).unwrap();
            for (row, vector) in rows.iter().flat_map(|row| kernel.iter().map(move |vector| (row, vector))) {
                assert!(vector.iter().fold(Rat::ZERO, |sum, (at, value)| &sum + &(value * &row[*at])).is_zero());
            }
            assert_eq!(span.rank() + kernel.len(), 6);
            kernel.into_iter().for_each(|vector| span.add(vector));
            assert_eq!(span.rank(), 6);
        }
    }
}

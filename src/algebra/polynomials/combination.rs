//! Writes a target polynomial as a linear combination of given polynomials, the *columns*, with rational multipliers.
//!
//! This is lazy Gaussian elimination. Most columns that are needed have distinct leading monomials, so a column is
//! reduced only when the target has a leading monomial that no row has yet.

use crate::algebra::{Mono, Poly, Rat};
use crate::budget::{Budget, Limited};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Numbers of rows, each with a multiplier.
type Multiples = Vec<(usize, Rat)>;

/// A row of the echelon form. `poly` is the column `column` minus the multiples `less` of earlier rows.
struct EchelonRow {
    poly: Poly,
    column: usize,
    less: Multiples,
}

pub struct Columns {
    rows: Vec<EchelonRow>,
    by_head: FxHashMap<Mono, usize>,
    /// The columns that are not rows yet, because another row had their leading monomial. The shortest come first.
    waiting: Vec<(usize, Poly)>,
}

impl Columns {
    /// Where there is a choice, combinations use the shorter columns.
    pub fn new(columns: Vec<Poly>) -> Columns {
        let mut numbered: Vec<(usize, Poly)> = columns.into_iter().enumerate().collect();
        numbered.sort_by_key(|column| column.1.size());
        let mut all = Columns { rows: vec![], by_head: FxHashMap::default(), waiting: vec![] };
        for (column, poly) in numbered {
            match poly.terms().first() {
                Some((head, _)) if all.by_head.contains_key(head) => all.waiting.push((column, poly)),
                _ => all.insert(EchelonRow { poly, column, less: vec![] }),
            }
        }
        all
    }

    fn insert(&mut self, row: EchelonRow) {
        if let Some((head, _)) = row.poly.terms().first() {
            self.by_head.insert(head.clone(), self.rows.len());
            self.rows.push(row);
        }
    }

    /// Subtracts multiples of rows until no row has the polynomial's leading monomial. The multiples are appended to
    /// `taken`.
    fn reduced(&self, poly: Poly, taken: &mut Multiples, budget: &Budget) -> Limited<Poly> {
        let mut open: BTreeMap<Mono, Rat> = poly.into_terms().into_iter().collect();
        while let Some(entry) = open.last_entry() {
            if entry.get().is_zero() {
                entry.remove();
                continue;
            }
            let Some(&at) = self.by_head.get(entry.key()) else { break };
            budget.check()?;
            let terms = self.rows[at].poly.terms();
            let factor = &entry.remove() / &terms[0].1;
            for (mono, coefficient) in &terms[1..] {
                let sum = open.entry(mono.clone()).or_insert(Rat::ZERO);
                *sum = &*sum - &(&factor * coefficient);
            }
            taken.push((at, factor));
        }
        Ok(Poly::from_terms(open))
    }

    /// Returns the nonzero multipliers of the columns in a combination that equals the target, or `None` if the target
    /// is not in their span.
    pub fn express(&mut self, mut target: Poly, budget: &Budget) -> Limited<Option<Vec<(usize, Rat)>>> {
        let mut taken = vec![];
        loop {
            target = self.reduced(target, &mut taken, budget)?;
            let Some((head, _)) = target.terms().first() else { break };
            while !self.by_head.contains_key(head) {
                // The column whose leading monomial is nearest needs the fewest reduction steps.
                let heads = self.waiting.iter().map(|column| &column.1.terms()[0].0).enumerate();
                let nearest = heads.filter(|own| own.1 > head).min_by_key(|own| own.1);
                let Some((at, _)) = nearest else { return Ok(None) };
                let mut less = vec![];
                let poly = self.reduced(self.waiting[at].1.clone(), &mut less, budget)?;
                let column = self.waiting.remove(at).0;
                self.insert(EchelonRow { poly, column, less });
            }
        }
        let mut multiples = vec![Rat::ZERO; self.rows.len()];
        taken.into_iter().for_each(|(at, factor)| multiples[at] = factor);
        let mut found = vec![];
        for row in self.rows.iter().rev() {
            let Some(multiple) = multiples.pop().filter(|multiple| !multiple.is_zero()) else { continue };
            row.less.iter().for_each(|(at, factor)| multiples[*at] = &multiples[*at] - &(&multiple * factor));
            found.push((row.column, multiple));
        }
        Ok(Some(found))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_poly;

    #[test]
    fn a_planted_combination_is_found_and_no_other() {
        let mut rng = fastrand::Rng::with_seed(9);
        let budget = Budget::unlimited();
        for _ in 0..300 {
            let polys: Vec<Poly> = (0..8).map(|_| random_poly(&mut rng, 3, 5, 2).without_constant()).collect();
            let sum = |multiples: &[(usize, Rat)]| {
                multiples.iter().fold(Poly::zero(), |sum, (at, factor)| sum.add_scaled(factor, &polys[*at]))
            };
            let target = sum(&(0..8).map(|at| (at, rng.i32(-2..3).into())).collect::<Vec<_>>());
            let mut columns = Columns::new(polys.clone());
            assert_eq!(sum(&columns.express(target.clone(), &budget).unwrap().unwrap()), target);
            assert_eq!(columns.express(&target + &Poly::constant(1), &budget), Ok(None));
        }
    }
}

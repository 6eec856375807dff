//! Hermite's quadratic form for counting real roots, and its characteristic polynomial ("Short formulas for CGS-QE",
//! Theorem 1).
//!
//! The Hermite matrix of a weight `g` has an entry for each pair `s`, `t` of standard monomials: the trace of
//! multiplication by `g·s·t` in the quotient ring. Its signature is the sum of the signs of `g` at the real roots. Its
//! rank is the number of distinct complex roots at which `g` is nonzero.

use super::groebner::{GroebnerBranch, normal_form};
use crate::algebra::{Mono, Poly, Rat, Var, collected, determinant};
use crate::budget::{Budget, Limited};
use rustc_hash::FxHashMap;

/// A fraction whose denominator is a product of the basis's leading coefficients, as its numerator and the exponent of
/// each coefficient.
type BasisFraction = (Poly, Vec<u32>);

/// The quotient of the polynomial ring by a zero-dimensional ideal.
pub struct QuotientRing<'a> {
    branch: &'a GroebnerBranch,
    unknowns: &'a [Var],
    monomials: &'a [Mono],
    traces: FxHashMap<Mono, BasisFraction>,
    budget: &'a Budget,
}

impl<'a> QuotientRing<'a> {
    pub fn new(
        branch: &'a GroebnerBranch,
        unknowns: &'a [Var],
        monomials: &'a [Mono],
        budget: &'a Budget,
    ) -> Limited<Self> {
        let mut quotient = QuotientRing { branch, unknowns, monomials, traces: FxHashMap::default(), budget };
        for mono in monomials {
            let mut diagonal = vec![];
            for other in monomials {
                let product = Poly::term(mono.times(other), Rat::ONE);
                let (image, powers) = normal_form(&product, &branch.basis, unknowns, budget)?;
                diagonal.extend(collected(&image, unknowns).remove(other).map(|entry| (entry, powers)));
            }
            let trace = quotient.sum(&diagonal)?;
            quotient.traces.insert(mono.clone(), trace);
        }
        Ok(quotient)
    }

    /// The numerator of a fraction after it is extended to the denominator with these exponents. Each must be at least
    /// the fraction's own.
    fn over(&self, (numerator, own): &BasisFraction, powers: &[u32]) -> Limited<Poly> {
        self.branch.basis.iter().zip(powers.iter().zip(own)).try_fold(
            numerator.clone(),
            |poly, (element, (new, old))| {
                self.budget.check()?;
                poly.checked_mul(&element.leading.checked_pow(new - old)?)
            },
        )
    }

    fn sum(&self, parts: &[BasisFraction]) -> Limited<BasisFraction> {
        let highest = |at: usize| parts.iter().map(|part| part.1[at]).max().unwrap_or(0);
        let powers: Vec<u32> = (0..self.branch.basis.len()).map(highest).collect();
        let sum = parts.iter().try_fold(Poly::zero(), |sum, part| Ok(&sum + &self.over(part, &powers)?))?;
        Ok((sum, powers))
    }

    fn trace(&self, poly: &Poly) -> Limited<BasisFraction> {
        let (image, powers) = normal_form(poly, &self.branch.basis, self.unknowns, self.budget)?;
        let mut parts = vec![];
        for (mono, c) in collected(&image, self.unknowns) {
            let (trace, own) = &self.traces[&mono];
            parts.push((trace.checked_mul(&c)?, powers.iter().zip(own).map(|(a, b)| a + b).collect()));
        }
        self.sum(&parts)
    }

    /// The Hermite matrix with its denominators cleared. Each row is scaled by the same factor as its column, which
    /// preserves the signature.
    fn matrix(&self, weight: &Poly) -> Limited<Vec<Vec<Poly>>> {
        let size = self.monomials.len();
        let (mut matrix, mut scales) = (vec![vec![Poly::zero(); size]; size], Vec::<Vec<u32>>::new());
        for (i, mono) in self.monomials.iter().enumerate() {
            let entries =
                self.monomials[..=i].iter().map(|other| self.trace(&weight.times_term(&mono.times(other), &Rat::ONE)));
            let entries: Vec<BasisFraction> = entries.collect::<Limited<_>>()?;
            let needed = |at: usize| {
                let beside = entries.iter().zip(&scales).map(|(entry, scale)| entry.1[at].saturating_sub(scale[at]));
                beside.fold(entries[i].1[at].div_ceil(2), u32::max)
            };
            scales.push((0..self.branch.basis.len()).map(needed).collect());
            for (j, entry) in entries.iter().enumerate() {
                let powers: Vec<u32> = scales[i].iter().zip(&scales[j]).map(|(a, b)| a + b).collect();
                matrix[i][j] = self.branch.reduced(&self.over(entry, &powers)?, self.budget)?;
                matrix[j][i] = matrix[i][j].clone();
            }
        }
        Ok(matrix)
    }

    /// The leading principal minors of the Hermite matrix, in ascending order of size.
    pub fn minors(&self, weight: &Poly) -> Limited<Vec<Poly>> {
        let matrix = self.matrix(weight)?;
        let minor = |size: usize| {
            self.budget.check()?;
            let rows: Vec<Vec<Poly>> = matrix[..size].iter().map(|row| row[..size].to_vec()).collect();
            self.branch.reduced(&determinant(&rows)?, self.budget)
        };
        (1..=matrix.len()).map(minor).collect()
    }

    /// The characteristic polynomial of the Hermite matrix, by the Faddeev-LeVerrier algorithm. The coefficients are in
    /// descending order of degree, without the leading 1.
    pub fn characteristic(&self, weight: &Poly) -> Limited<Vec<Poly>> {
        let matrix = self.matrix(weight)?;
        let size = matrix.len();
        let mut power = matrix.clone();
        let mut coefficients = vec![];
        for step in 1..=size {
            let trace = (0..size).fold(Poly::zero(), |sum, i| &sum + &power[i][i]);
            let coefficient = self.branch.reduced(&trace.scaled(&Rat::ratio(-1, step as i64)), self.budget)?;
            (0..size).for_each(|i| power[i][i] = &power[i][i] + &coefficient);
            coefficients.push(coefficient);
            if step == size {
                break;
            }
            let mut next = vec![vec![Poly::zero(); size]; size];
            // The product is symmetric, and only the diagonal of the last product is needed.
            for (i, j) in
                (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))).filter(|(i, j)| step + 1 < size || i == j)
            {
                next[i][j] = matrix[i].iter().zip(&power[j]).try_fold(Poly::zero(), |sum, (a, b)| {
                    self.budget.check()?;
                    Ok(&sum + &a.checked_mul(b)?)
                })?;
                next[j][i] = next[i][j].clone();
            }
            power = next;
        }
        Ok(coefficients)
    }
}

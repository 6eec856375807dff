//! Products and exact quotients of large polynomials, which poll the budget and stop at limits of size.
//!
//! Invariant: work is charged before it is done, and no result exceeds the limits on terms, degree and digits.

use crate::algebra::{MAX_BITS, MAX_DEGREE, Mono, Poly, Rat};
use crate::budget::{Budget, Limited, Stop};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// The most terms in a result. A term counts once more for each 4096 bits of its coefficient, so the coefficients of
/// one product take at most about 50 MB.
pub const MAX_TERMS: usize = 100_000;
/// The most products of word-sized terms in one computation, which take a few seconds.
const MAX_WORK: usize = 100_000_000;

/// Counts the products of terms in one computation against an allowance.
pub struct Meter<'a> {
    budget: &'a Budget,
    allowance: usize,
    spent: usize,
}

/// The cost of one product of terms whose result has this many bits.
fn weight(bits: usize) -> usize {
    1 + bits / 256 + (bits / 1024).pow(2)
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget) -> Meter<'a> {
        Meter::allowing(MAX_WORK, budget)
    }

    /// A meter that gives up after `work` products of word-sized terms.
    pub fn allowing(work: usize, budget: &'a Budget) -> Meter<'a> {
        Meter { budget, allowance: work.min(MAX_WORK), spent: 0 }
    }

    /// Counts `products` products of terms, whose results have `bits` bits.
    pub fn charge(&mut self, products: usize, bits: usize) -> Limited<()> {
        let work = products * weight(bits);
        self.spent += work;
        if self.spent > self.allowance || bits > MAX_BITS {
            return Err(Stop::TooLarge);
        }
        if self.spent % 2048 < work { self.budget.check() } else { Ok(()) }
    }

    pub fn mul(&mut self, a: &Poly, b: &Poly) -> Limited<Poly> {
        let (bits, products) = (a.bits() + b.bits(), a.size() * b.size());
        if a.degree() + b.degree() > MAX_DEGREE || products.saturating_mul(weight(bits)) > self.allowance - self.spent {
            return Err(Stop::TooLarge);
        }
        if products <= 16 || a.size().min(b.size()) == 1 {
            self.charge(products, bits)?;
            return Ok(a * b);
        }
        let mut sums: FxHashMap<Mono, Rat> = FxHashMap::default();
        for (m, c) in a.terms() {
            self.charge(b.size(), bits)?;
            for (n, d) in b.terms() {
                let sum = sums.entry(m.times(n)).or_insert(Rat::ZERO);
                *sum = &*sum + &(c * d);
            }
            if sums.len() * (1 + bits / 4096) > MAX_TERMS {
                return Err(Stop::TooLarge);
            }
        }
        Ok(Poly::from_terms(sums))
    }

    /// `a·b - c·d`.
    pub fn cross(&mut self, a: &Poly, b: &Poly, c: &Poly, d: &Poly) -> Limited<Poly> {
        Ok(&self.mul(a, b)? - &self.mul(c, d)?)
    }

    pub fn pow(&mut self, base: &Poly, exponent: usize) -> Limited<Poly> {
        (0..exponent).try_fold(Poly::constant(1), |power, _| self.mul(&power, base))
    }

    /// The exact quotient over the rationals, or `None` if `b` is zero or does not divide `a`.
    pub fn div(&mut self, a: &Poly, b: &Poly) -> Limited<Option<Poly>> {
        let Some(b_last) = b.terms().last() else { return Ok(None) };
        let Some(a_last) = a.terms().last() else { return Ok(Some(Poly::zero())) };
        let Some(least) = a_last.0.over(&b_last.0) else { return Ok(None) };
        if b.size() == 1 {
            self.charge(a.size(), a.bits())?;
            let terms = a.terms().iter().map(|(m, c)| Some((m.over(&b_last.0)?, c / &b_last.1)));
            return Ok(terms.collect::<Option<Vec<_>>>().map(Poly::from_terms));
        }
        // By Gauss's lemma, a quotient of primitive polynomials has integer coefficients.
        let scale = &a.content() / &b.content();
        let (a, b) = (a.clone().primitive().0, b.clone().primitive().0);
        let ((leading, tail), bits) = (b.terms().split_at(1), b.bits());
        let mut rest: BTreeMap<Mono, Rat> = a.into_terms().into_iter().collect();
        let (mut quotient, most) = (vec![], MAX_TERMS + rest.len());
        while let Some((mono, c)) = rest.pop_last() {
            let digit = &c / &leading[0].1;
            let Some(mono) = mono.over(&leading[0].0).filter(|mono| digit.is_integer() && *mono >= least) else {
                return Ok(None);
            };
            self.charge(3 * b.size(), bits + digit.bits())?;
            if (rest.len() + quotient.len()) * (1 + digit.bits() / 4096) > most {
                return Err(Stop::TooLarge);
            }
            for (m, d) in tail {
                match (rest.entry(mono.times(m)), &digit * d) {
                    (Entry::Vacant(entry), product) => drop(entry.insert(-&product)),
                    (Entry::Occupied(entry), product) if *entry.get() == product => drop(entry.remove()),
                    (Entry::Occupied(mut entry), product) => drop(entry.insert(entry.get() - &product)),
                }
            }
            quotient.push((mono, &digit * &scale));
        }
        Ok(Some(Poly::from_terms(quotient)))
    }

    /// The quotient by a polynomial that is known to be a divisor.
    pub fn quotient(&mut self, a: &Poly, b: &Poly) -> Limited<Poly> {
        self.div(a, b)?.ok_or(Stop::Incomplete)
    }
}

/// The product. It may be larger than [`Poly::checked_mul`] allows, and polls the budget.
pub fn long_product(a: &Poly, b: &Poly, budget: &Budget) -> Limited<Poly> {
    Meter::new(budget).mul(a, b)
}

/// The quotient over the rationals, if `b` is not zero and divides `a`.
pub fn div_exact(a: &Poly, b: &Poly, budget: &Budget) -> Limited<Option<Poly>> {
    Meter::new(budget).div(a, b)
}

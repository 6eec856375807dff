//! Gröbner bases over the rationals by Buchberger's algorithm, computed degree by degree. Cofactors are tracked, so
//! that each ideal membership has a certificate.
//!
//! The *head* of a polynomial is its leading monomial. Invariant: each basis element is monic, and equals the
//! combination of generators and earlier elements that is stored with it.

use crate::algebra::{Mono, Poly, Rat};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// The most elements in a basis, terms in an element, and bits in a coefficient. A computation that exceeds one of
/// these seldom finishes.
const MAX_ELEMENTS: usize = 400;
const MAX_TERMS: usize = 20_000;
const MAX_BITS: usize = 1024;

/// Positions in `Ideal::polys`, each with a polynomial multiplier.
type Combination = Vec<(usize, Poly)>;

pub struct Ideal {
    /// The generators, followed by the basis elements. Each element has the combination that it came from.
    polys: Vec<(Poly, Combination)>,
    generators: usize,
    /// A stack of the generators that have not been added to the basis yet.
    waiting: Vec<usize>,
    /// The critical pairs whose S-polynomials have not been reduced yet, ordered by the least common multiple of their
    /// heads.
    pairs: BTreeSet<(Mono, usize, usize)>,
}

fn mask(mono: &Mono) -> u64 {
    mono.vars().fold(0, |mask, var| mask | var.mask())
}

fn lcm(a: &Mono, b: &Mono) -> Mono {
    a.times(&b.map_exponents(|var, exponent| exponent.saturating_sub(a.degree_in(var))))
}

impl Ideal {
    pub fn new(generators: Vec<Poly>) -> Ideal {
        let mut waiting: Vec<usize> = (0..generators.len()).collect();
        waiting.sort_by_key(|&at| std::cmp::Reverse((generators[at].degree(), generators[at].size())));
        let polys: Vec<_> = generators.into_iter().map(|poly| (poly, vec![])).collect();
        Ideal { generators: polys.len(), polys, waiting, pairs: BTreeSet::new() }
    }

    fn elements(&self) -> std::ops::Range<usize> {
        self.generators..self.polys.len()
    }

    /// The number of elements of the basis so far.
    pub fn size(&self) -> usize {
        self.elements().len()
    }

    fn head(&self, element: usize) -> &Mono {
        &self.polys[element].0.terms()[0].0
    }

    /// Whether the monomial is standard, which means that no head divides it.
    pub fn is_standard(&self, mono: &Mono) -> bool {
        self.elements().all(|element| mono.over(self.head(element)).is_none())
    }

    /// Divides by the basis. Returns the remainder, and the combination of elements that was subtracted.
    fn divide(&self, poly: &Poly, budget: &Budget) -> Limited<(Poly, Combination)> {
        work::charge(Cost::Monomial, poly.size() + self.size());
        let mut divisors: Vec<(usize, u64)> = self.elements().map(|at| (at, mask(self.head(at)))).collect();
        divisors.sort_by_key(|divisor| self.polys[divisor.0].0.size());
        let mut open: BTreeMap<Mono, Rat> = poly.terms().iter().cloned().collect();
        let mut remainder = vec![];
        let mut quotients: BTreeMap<usize, Vec<(Mono, Rat)>> = BTreeMap::new();
        while let Some((mono, coefficient)) = open.pop_last() {
            if coefficient.is_zero() {
                continue;
            }
            work::charge(Cost::Term, 2 + divisors.len() / 8);
            let own = mask(&mono);
            let mut candidates = divisors.iter().filter(|divisor| divisor.1 & !own == 0);
            let Some((at, shift)) = candidates.find_map(|&(at, _)| Some((at, mono.over(self.head(at))?))) else {
                remainder.push((mono, coefficient));
                continue;
            };
            budget.check()?;
            if open.len() + remainder.len() > MAX_TERMS || coefficient.bits() > MAX_BITS {
                return Err(Stop::TooLarge);
            }
            for (other, factor) in &self.polys[at].0.terms()[1..] {
                let sum = open.entry(other.times(&shift)).or_insert(Rat::ZERO);
                *sum = &*sum - &(&coefficient * factor);
            }
            quotients.entry(at).or_default().push((shift, coefficient));
        }
        let quotients = quotients.into_iter().map(|(at, terms)| (at, Poly::from_terms(terms)));
        Ok((Poly::from_terms(remainder), quotients.collect()))
    }

    /// The remainder by the current basis, which differs from `poly` by a member of the ideal. It is a linear function
    /// of `poly` as long as the basis does not change.
    pub fn normal_form(&self, poly: &Poly, budget: &Budget) -> Limited<Poly> {
        if self.size() == 0 { Ok(poly.clone()) } else { Ok(self.divide(poly, budget)?.0) }
    }

    /// If the normal form of `poly` is zero, returns a cofactor `qᵢ` for each generator `gᵢ` such that
    /// `poly = Σ qᵢ·gᵢ`.
    pub fn cofactors(&self, poly: &Poly, budget: &Budget) -> Limited<Option<Vec<Poly>>> {
        if self.size() == 0 {
            return Ok(poly.is_zero().then(|| vec![Poly::zero(); self.generators]));
        }
        let (remainder, quotients) = self.divide(poly, budget)?;
        if !remainder.is_zero() {
            return Ok(None);
        }
        let mut multipliers: FxHashMap<usize, Poly> = quotients.into_iter().collect();
        for element in self.elements().rev() {
            let Some(multiplier) = multipliers.remove(&element) else { continue };
            for (earlier, factor) in &self.polys[element].1 {
                budget.check()?;
                let sum = multipliers.entry(*earlier).or_default();
                *sum = &*sum + &multiplier.checked_mul(factor)?;
            }
        }
        Ok(Some((0..self.generators).map(|at| multipliers.remove(&at).unwrap_or_default()).collect()))
    }

    /// Reduces a combination by the basis, and adds the remainder as a new element unless it is zero.
    fn insert(&mut self, mut origin: Combination, budget: &Budget) -> Limited<()> {
        let sum = origin.iter().fold(Poly::zero(), |sum, (at, factor)| &sum + &(factor * &self.polys[*at].0));
        let (remainder, quotients) = self.divide(&sum, budget)?;
        let Some((head, leading)) = remainder.terms().first() else { return Ok(()) };
        if self.size() >= MAX_ELEMENTS {
            return Err(Stop::TooLarge);
        }
        origin.extend(quotients.into_iter().map(|(at, quotient)| (at, -&quotient)));
        let scale = leading.recip();
        origin.iter_mut().for_each(|(_, factor)| *factor = factor.scaled(&scale));
        for other in self.elements() {
            if !self.head(other).gcd(head).is_one() {
                self.pairs.insert((lcm(self.head(other), head), other, self.polys.len()));
            }
        }
        self.polys.push((remainder.scaled(&scale), origin));
        Ok(())
    }

    /// Buchberger's chain criterion: a pair can be skipped if a third head divides its least common multiple, and both
    /// pairs with that third element have been treated.
    fn is_superfluous(&self, (multiple, a, b): &(Mono, usize, usize)) -> bool {
        let is_done = |x: usize, y: usize| !self.pairs.contains(&(lcm(self.head(x), self.head(y)), x.min(y), x.max(y)));
        let mut thirds = self.elements().filter(|c| c != a && c != b && multiple.over(self.head(*c)).is_some());
        thirds.any(|c| is_done(*a, c) && is_done(*b, c))
    }

    /// The degree of the next S-polynomial, or `None` once the basis is complete.
    pub fn next_degree(&self) -> Option<u32> {
        if self.waiting.is_empty() { self.pairs.first().map(|pair| pair.0.degree()) } else { Some(0) }
    }

    /// Adds all generators, and reduces all S-polynomials up to a degree. It can be resumed after an interruption.
    pub fn complete_to(&mut self, degree: u32, budget: &Budget) -> Limited<()> {
        while let Some(&generator) = self.waiting.last() {
            self.insert(vec![(generator, Poly::constant(1))], budget)?;
            self.waiting.pop();
        }
        while let Some(pair) = self.pairs.first().filter(|pair| pair.0.degree() <= degree).cloned() {
            budget.check()?;
            if !self.is_superfluous(&pair) {
                let raised = |at: usize, sign: i32| Some((at, Poly::term(pair.0.over(self.head(at))?, sign.into())));
                self.insert(raised(pair.1, 1).into_iter().chain(raised(pair.2, -1)).collect(), budget)?;
            }
            self.pairs.remove(&pair);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_poly;

    #[test]
    fn members_get_cofactors_and_polynomials_that_miss_a_common_zero_do_not() {
        let mut rng = fastrand::Rng::with_seed(4);
        let budget = Budget::unlimited();
        for _ in 0..150 {
            let generators: Vec<Poly> = (0..3).map(|_| random_poly(&mut rng, 4, 4, 2).without_constant()).collect();
            let combined =
                |factors: &[Poly]| factors.iter().zip(&generators).fold(Poly::zero(), |s, (a, b)| &s + &(a * b));
            let member = combined(&[(); 3].map(|()| random_poly(&mut rng, 4, 3, 2)));
            let mut ideal = Ideal::new(generators.clone());
            ideal.complete_to(u32::MAX, &budget).unwrap();
            assert_eq!(combined(&ideal.cofactors(&member, &budget).unwrap().unwrap()), member);
            assert_eq!(ideal.cofactors(&(&member + &Poly::constant(1)), &budget), Ok(None));
        }
    }
}

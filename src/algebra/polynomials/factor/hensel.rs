//! Quadratic Hensel lifting: lifts a factorisation modulo a prime to one modulo a power of that prime. Each step
//! doubles the number of digits.
//!
//! The factors must be monic, and coprime modulo the prime.

use crate::algebra::Int;
use crate::algebra::polynomials::modular::Field;
use crate::budget::{Budget, Limited, Stop};

/// Arithmetic on dense polynomials modulo an integer. Leading zeros are kept, so the length of a list is a formal
/// degree.
pub struct Ring<'a> {
    pub modulus: Int,
    budget: &'a Budget,
}

impl Ring<'_> {
    /// The representative of least magnitude.
    pub fn reduce(&self, n: &Int) -> Int {
        let rest = n % &self.modulus;
        if rest.bits() + 1 < self.modulus.bits() || (&rest << 1).abs() < self.modulus {
            return rest;
        }
        if rest.sign() < 0 { &rest + &self.modulus } else { &rest - &self.modulus }
    }

    fn poll(&self, row: &[Int]) -> Limited<()> {
        if row.len() * self.modulus.bits() > 2000 { self.budget.check() } else { Ok(()) }
    }

    pub fn product(&self, a: &[Int], b: &[Int]) -> Limited<Vec<Int>> {
        let mut sums = vec![Int::ZERO; a.len() + b.len() - 1];
        for (at, factor) in a.iter().enumerate() {
            self.poll(b)?;
            sums[at..].iter_mut().zip(b).for_each(|(sum, c)| *sum += &(factor * c));
        }
        Ok(sums.iter().map(|sum| self.reduce(sum)).collect())
    }

    /// The quotient and remainder by a monic polynomial.
    fn div_rem(&self, a: &[Int], b: &[Int]) -> Limited<(Vec<Int>, Vec<Int>)> {
        let (mut a, degree) = (a.to_vec(), b.len() - 1);
        for top in (degree..a.len()).rev() {
            self.poll(b)?;
            a[top] = self.reduce(&a[top]);
            let negated = -&a[top];
            a[top - degree..top].iter_mut().zip(b).for_each(|(rest, c)| *rest += &(&negated * c));
        }
        Ok((a.split_off(degree.min(a.len())), a.iter().map(|rest| self.reduce(rest)).collect()))
    }

    fn product_modulo(&self, a: &[Int], b: &[Int], modulus: &[Int]) -> Limited<Vec<Int>> {
        Ok(self.div_rem(&self.product(a, b)?, modulus)?.1)
    }
}

/// The rings modulo increasing powers of one prime. Each modulus is at most the square of the previous one.
pub struct HenselLifter<'a> {
    field: Field,
    rings: Vec<Ring<'a>>,
}

impl<'a> HenselLifter<'a> {
    /// Prepares for lifting to a modulus above `2^bits`.
    pub fn new(field: Field, bits: usize, budget: &'a Budget) -> HenselLifter<'a> {
        let prime = Int::from(field.prime as i64);
        let top = (16 * bits).div_ceil(prime.pow(16).bits() - 1) as u32;
        let exponents = std::iter::successors(Some(top), |&e| (e > 1).then(|| e.div_ceil(2)));
        let mut rings: Vec<_> = exponents.map(|e| Ring { modulus: prime.pow(e), budget }).collect();
        rings.reverse();
        HenselLifter { field, rings }
    }

    pub fn top(&self) -> &Ring<'a> {
        &self.rings[self.rings.len() - 1]
    }

    /// The monic factors of `f` modulo the highest power that reduce to `images` modulo the prime.
    pub fn lift(&self, f: &[Int], images: &[Vec<u64>]) -> Limited<Vec<Vec<Int>>> {
        let leading = &f[f.len() - 1];
        let mut inverse = Int::from(self.field.inverse(self.field.residue(leading)) as i64);
        for ring in &self.rings[1..] {
            inverse = ring.reduce(&(&inverse * &(&Int::from(2) - &(&inverse * leading))));
        }
        self.lift_monic(self.top().product(&[inverse], f)?, images)
    }

    fn lift_monic(&self, f: Vec<Int>, images: &[Vec<u64>]) -> Limited<Vec<Vec<Int>>> {
        if images.len() == 1 {
            return Ok(vec![f]);
        }
        let (field, (left, right)) = (self.field, images.split_at(images.len() / 2));
        let [g, h] = [left, right].map(|half| half.iter().fold(vec![1], |all, next| field.product(&all, next)));
        let inverse = field.inverse_modulo(&h, &g).ok_or(Stop::Incomplete)?;
        let [mut g, mut inverse] = [g, inverse].map(|a| a.into_iter().map(|c| Int::from(c as i64)).collect::<Vec<_>>());
        // Newton's method on `f mod g = 0`, which needs the inverse of `f / g` modulo `g` to half the digits.
        for (step, pair) in self.rings.windows(2).enumerate() {
            let (coarse, fine) = (&pair[0], &pair[1]);
            let (cofactor, error) = fine.div_rem(&f.iter().map(|c| fine.reduce(c)).collect::<Vec<_>>(), &g)?;
            if step > 0 {
                let unit = coarse.product_modulo(&inverse, &coarse.div_rem(&cofactor, &g)?.1, &g)?;
                let mut correction: Vec<Int> = unit.iter().map(|c| -c).collect();
                correction[0] += &Int::from(2);
                inverse = coarse.product_modulo(&inverse, &correction, &g)?;
            }
            let error: Vec<Int> = error.iter().map(|c| c / &coarse.modulus).collect();
            let digits = coarse.product_modulo(&inverse, &error, &g)?;
            g.iter_mut().zip(&digits).for_each(|(c, digit)| *c += &(digit * &coarse.modulus));
        }
        let h = self.top().div_rem(&f, &g)?.0;
        let mut factors = self.lift_monic(g, left)?;
        factors.extend(self.lift_monic(h, right)?);
        Ok(factors)
    }
}

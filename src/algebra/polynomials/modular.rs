//! Arithmetic on numbers and dense univariate polynomials modulo a prime, and Chinese remaindering.
//!
//! Invariant: the prime is odd and below 2^31, and residues are below the prime. A polynomial is the list of its
//! coefficients, with the constant term first and without leading zeros.

use crate::algebra::Int;
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};

#[derive(Clone, Copy)]
pub struct Field {
    pub prime: u64,
    reciprocal: u64,
    /// The greatest multiple of the prime below 2^63. Sums of products are kept below it, so that each sum needs only
    /// one full reduction.
    ceiling: u64,
}

pub fn trimmed(mut a: Vec<u64>) -> Vec<u64> {
    while a.last() == Some(&0) {
        a.pop();
    }
    a
}

impl Field {
    fn new(prime: u64) -> Field {
        let reciprocal = u64::MAX / prime;
        Field { prime, reciprocal, ceiling: reciprocal / 2 * prime }
    }

    /// The prime fields with more than 2^30 elements, from the largest down.
    pub fn large() -> impl Iterator<Item = Field> {
        const FIRST: [u64; 6] = [2147483629, 2147483587, 2147483579, 2147483563, 2147483549, 2147483543];
        let rest = (1 << 30..FIRST[5] - 1).rev().step_by(2).map(Field::new).filter(Field::is_prime);
        FIRST.into_iter().map(Field::new).chain(rest)
    }

    /// The prime fields with at least `least` elements, from the smallest up.
    pub fn at_least(least: u64) -> impl Iterator<Item = Field> {
        (least.max(3) | 1..1 << 31).step_by(2).map(Field::new).filter(Field::is_prime)
    }

    /// Trial division, followed by the Miller-Rabin test with bases that make it exact for 32-bit numbers.
    fn is_prime(&self) -> bool {
        let n = self.prime;
        if let Some(divisor) = [3, 5, 7, 11, 13].into_iter().find(|&d| n.is_multiple_of(d)) {
            return n == divisor;
        }
        let twos = (n - 1).trailing_zeros();
        let passes = |base| {
            let start = self.pow(base, (n - 1) >> twos);
            let squares = std::iter::successors(Some(start), |&x| Some(self.mul(x, x)));
            start == 1 || squares.take(twos as usize).any(|x| x == n - 1)
        };
        n < 17 * 17 || [2, 7, 61].into_iter().all(passes)
    }

    /// Barrett reduction of a number below 2^63.
    #[inline]
    pub fn reduce(&self, n: u64) -> u64 {
        work::charge(Cost::Residue, 1);
        let rest = n - ((u128::from(n) * u128::from(self.reciprocal)) >> 64) as u64 * self.prime;
        rest.min(rest.wrapping_sub(self.prime))
    }

    pub fn residue(&self, n: &Int) -> u64 {
        match n.small() {
            Some(n) if n < 0 => self.sub(0, self.reduce(n.unsigned_abs())),
            Some(n) => self.reduce(n as u64),
            None => self.residue(&(n % &Int::from(self.prime as i64))),
        }
    }

    #[inline]
    pub fn add(&self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.prime))
    }

    #[inline]
    pub fn sub(&self, a: u64, b: u64) -> u64 {
        self.add(a, self.prime - b)
    }

    #[inline]
    pub fn mul(&self, a: u64, b: u64) -> u64 {
        self.reduce(a * b)
    }

    pub fn pow(&self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = if exponent & 1 == 1 { base } else { 1 };
        while exponent > 1 {
            (base, exponent) = (self.mul(base, base), exponent >> 1);
            if exponent & 1 == 1 {
                power = self.mul(power, base);
            }
        }
        power
    }

    /// The multiplicative inverse, or zero for zero.
    pub fn inverse(&self, a: u64) -> u64 {
        work::charge(Cost::WordGcd, 4);
        let (mut a, mut b, mut u, mut v) = (self.prime as u32, a as u32, 0i64, 1i64);
        while b != 0 {
            (a, b, u, v) = (b, a % b, v, u - i64::from(a / b) * v);
        }
        (if u < 0 { u + self.prime as i64 } else { u }) as u64
    }

    /// The inverses of 0, 1, 2 and so on.
    pub fn inverses(&self, count: usize) -> Vec<u64> {
        (0..count as u64).map(|k| self.inverse(k)).collect()
    }

    /// Adds `factor · row` to unreduced sums. [`Field::reduced`] must be applied to them at the end.
    #[inline]
    pub fn accumulate(&self, sums: &mut [u64], factor: u64, row: &[u64]) {
        work::charge(Cost::Residue, row.len());
        for (sum, &entry) in sums.iter_mut().zip(row) {
            let next = *sum + factor * entry;
            *sum = next.min(next.wrapping_sub(self.ceiling));
        }
    }

    pub fn reduced(&self, mut sums: Vec<u64>) -> Vec<u64> {
        sums.iter_mut().for_each(|sum| *sum = self.reduce(*sum));
        trimmed(sums)
    }

    pub fn image(&self, coefficients: &[Int]) -> Vec<u64> {
        trimmed(coefficients.iter().map(|c| self.residue(c)).collect())
    }

    pub fn scaled(&self, mut a: Vec<u64>, factor: u64) -> Vec<u64> {
        a.iter_mut().for_each(|c| *c *= factor);
        self.reduced(a)
    }

    pub fn monic(&self, a: Vec<u64>) -> Vec<u64> {
        let factor = a.last().map_or(1, |&leading| self.inverse(leading));
        self.scaled(a, factor)
    }

    pub fn value(&self, a: &[u64], x: u64) -> u64 {
        a.iter().rev().fold(0, |sum, c| self.reduce(sum * x + c))
    }

    /// Newton interpolation in place. On entry, row `i` of `rows` has the values of `width` polynomials at the point
    /// `i`. On exit, it has their coefficients of degree `i`.
    pub fn interpolate(&self, rows: &mut [u64], width: usize, inverses: &[u64], budget: &Budget) -> Limited<()> {
        let (size, count) = (rows.len(), rows.len() / width);
        let poll = || if size > 256 { budget.check() } else { Ok(()) };
        for (order, &inverse) in inverses.iter().enumerate().take(count).skip(1) {
            poll()?;
            for at in (order * width..size).rev() {
                rows[at] = self.mul(self.sub(rows[at], rows[at - width]), inverse);
            }
        }
        for node in (1..count - 1).rev() {
            poll()?;
            for at in node * width..size - width {
                rows[at] = self.reduce(rows[at] + (self.prime - node as u64) * rows[at + width]);
            }
        }
        Ok(())
    }

    pub fn derivative(&self, a: &[u64]) -> Vec<u64> {
        self.reduced(a.iter().zip(0..).skip(1).map(|(c, power)| c * power).collect())
    }

    pub fn difference(&self, mut a: Vec<u64>, b: &[u64]) -> Vec<u64> {
        a.resize(a.len().max(b.len()), 0);
        a.iter_mut().zip(b).for_each(|(a, &b)| *a = self.sub(*a, b));
        trimmed(a)
    }

    pub fn product(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let mut sums = vec![0; a.len() + b.len()];
        for (at, &factor) in a.iter().enumerate() {
            self.accumulate(&mut sums[at..], factor, b);
        }
        self.reduced(sums)
    }

    /// Divides `a` by `b`. It leaves the unreduced remainder in the low positions of `a`, and the quotient in the high
    /// ones.
    fn divide_in_place(&self, a: &mut [u64], b: &[u64]) {
        let degree = b.len() - 1;
        let inverse = if b[degree] == 1 { 1 } else { self.inverse(b[degree]) };
        for top in (degree..a.len()).rev() {
            let digit = self.mul(self.reduce(a[top]), inverse);
            a[top] = digit;
            if digit != 0 {
                self.accumulate(&mut a[top - degree..top], self.prime - digit, b);
            }
        }
    }

    pub fn div_rem(&self, mut a: Vec<u64>, b: &[u64]) -> (Vec<u64>, Vec<u64>) {
        self.divide_in_place(&mut a, b);
        (a.split_off(a.len().min(b.len() - 1)), self.reduced(a))
    }

    pub fn rem(&self, mut a: Vec<u64>, b: &[u64]) -> Vec<u64> {
        self.divide_in_place(&mut a, b);
        a.truncate(b.len() - 1);
        self.reduced(a)
    }

    /// The monic gcd, or zero if both operands are zero.
    pub fn gcd(&self, mut a: Vec<u64>, mut b: Vec<u64>) -> Vec<u64> {
        while !b.is_empty() {
            if b.len() == 1 {
                return vec![1];
            }
            a = self.rem(a, &b);
            std::mem::swap(&mut a, &mut b);
        }
        self.monic(a)
    }

    /// The inverse of `a` modulo a polynomial, if they are coprime.
    pub fn inverse_modulo(&self, a: &[u64], modulus: &[u64]) -> Option<Vec<u64>> {
        let (mut a, mut b, mut u, mut v) = (modulus.to_vec(), self.rem(a.to_vec(), modulus), vec![], vec![1]);
        while b.len() > 1 {
            let (quotient, remainder) = self.div_rem(a, &b);
            let next = self.difference(u, &self.product(&quotient, &v));
            (a, b, u, v) = (b, remainder, v, next);
        }
        Some(self.scaled(v, self.inverse(*b.first()?)))
    }
}

/// Incremental Chinese remaindering. `values` are the integers of least magnitude that have all the residues seen so
/// far.
pub struct ChineseRemainders {
    pub values: Vec<Int>,
    pub modulus: Int,
}

impl ChineseRemainders {
    pub fn new(count: usize) -> ChineseRemainders {
        ChineseRemainders { values: vec![Int::ZERO; count], modulus: Int::ONE }
    }

    /// Adds the residues modulo a new prime, and returns whether any value changed.
    pub fn absorb(&mut self, field: Field, residues: &[u64]) -> bool {
        let inverse = field.inverse(field.residue(&self.modulus));
        let (prime, mut changed) = (field.prime as i64, false);
        for (value, &residue) in self.values.iter_mut().zip(residues) {
            let digit = field.mul(field.sub(residue, field.residue(value)), inverse) as i64;
            if digit != 0 {
                *value += &(&self.modulus * &Int::from(if 2 * digit > prime { digit - prime } else { digit }));
                changed = true;
            }
        }
        self.modulus = &self.modulus * &prime.into();
        changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_moduli_are_the_primes() {
        let prime = |n: &u64| (2..=n.isqrt()).all(|d| !n.is_multiple_of(d));
        assert!(Field::at_least(3).map(|field| field.prime).take(2000).eq((3..).filter(prime).take(2000)));
        assert!(Field::large().map(|field| field.prime).take(40).eq((0..(1 << 31) - 1).rev().filter(prime).take(40)));
    }
}

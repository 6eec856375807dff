//! Variables and monomials.

use crate::budget::work::{self, Cost};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::fmt;

/// A real or Boolean variable. Only real ones occur in polynomials.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    pub fn real(index: usize) -> Var {
        Var((index as u32) << 1)
    }

    pub fn boolean(index: usize) -> Var {
        Var((index as u32) << 1 | 1)
    }

    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_bool(self) -> bool {
        self.0 & 1 == 1
    }

    /// This variable's bit in a one-word Bloom filter of a set of variables.
    pub fn mask(self) -> u64 {
        1 << (self.index() % 64)
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", if self.is_bool() { 'b' } else { 'x' }, self.index())
    }
}

/// A monomial without a coefficient. Invariant: its variables are in ascending order, and its exponents are positive.
///
/// Monomials are compared in graded lexicographic order, in which the variable of lowest index is the greatest.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Mono(SmallVec<[(Var, u32); 3]>);

impl Mono {
    pub fn one() -> Mono {
        Mono::default()
    }

    pub fn power(var: Var, exponent: u32) -> Mono {
        Mono((exponent > 0).then_some((var, exponent)).into_iter().collect())
    }

    pub fn powers(&self) -> &[(Var, u32)] {
        &self.0
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.0.iter().map(|&(var, _)| var)
    }

    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    /// The variable, if the monomial is a single variable to the first power.
    pub fn as_var(&self) -> Option<Var> {
        if let [(var, 1)] = self.0[..] { Some(var) } else { None }
    }

    pub fn degree(&self) -> u32 {
        self.0.iter().map(|&(_, exponent)| exponent).sum()
    }

    pub fn degree_in(&self, var: Var) -> u32 {
        work::charge(Cost::Term, 1);
        self.0.iter().find(|power| power.0 == var).map_or(0, |power| power.1)
    }

    /// Replaces each exponent. A variable whose new exponent is zero is dropped.
    pub fn map_exponents(&self, mut new: impl FnMut(Var, u32) -> u32) -> Mono {
        work::charge(Cost::Monomial, 1 + self.0.len() / 4);
        Mono(self.0.iter().map(|&(var, exponent)| (var, new(var, exponent))).filter(|power| power.1 > 0).collect())
    }

    pub fn without(&self, var: Var) -> Mono {
        self.map_exponents(|other, exponent| if other == var { 0 } else { exponent })
    }

    pub fn exchanged(&self, a: Var, b: Var) -> Mono {
        work::charge(Cost::Monomial, 1 + self.0.len() / 4);
        let image = |var: Var| {
            if var == a {
                b
            } else if var == b {
                a
            } else {
                var
            }
        };
        let mut powers: SmallVec<_> = self.0.iter().map(|&(var, exponent)| (image(var), exponent)).collect();
        powers.sort_unstable();
        Mono(powers)
    }

    pub fn times(&self, other: &Mono) -> Mono {
        work::charge(Cost::Monomial, 1 + (self.0.len() + other.0.len()) / 4);
        let (mut left, mut right) = (&self.0[..], &other.0[..]);
        let mut powers = SmallVec::new();
        while let (Some(&a), Some(&b)) = (left.first(), right.first()) {
            powers.push(if a.0 == b.0 { (a.0, a.1 + b.1) } else { a.min(b) });
            left = &left[usize::from(a.0 <= b.0)..];
            right = &right[usize::from(b.0 <= a.0)..];
        }
        powers.extend_from_slice(left);
        powers.extend_from_slice(right);
        Mono(powers)
    }

    /// The quotient, if `divisor` divides this monomial.
    pub fn over(&self, divisor: &Mono) -> Option<Mono> {
        let divides = divisor.0.iter().all(|&(var, exponent)| self.degree_in(var) >= exponent);
        divides.then(|| self.map_exponents(|var, exponent| exponent - divisor.degree_in(var)))
    }

    pub fn gcd(&self, other: &Mono) -> Mono {
        self.map_exponents(|var, exponent| exponent.min(other.degree_in(var)))
    }
}

impl Ord for Mono {
    fn cmp(&self, other: &Mono) -> Ordering {
        work::charge(Cost::Term, 1 + self.0.len() / 2);
        self.degree().cmp(&other.degree()).then_with(|| {
            let differing = self.0.iter().zip(&other.0).find(|(a, b)| a != b);
            differing.map_or(Ordering::Equal, |(a, b)| b.0.cmp(&a.0).then(a.1.cmp(&b.1)))
        })
    }
}

impl PartialOrd for Mono {
    fn partial_cmp(&self, other: &Mono) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

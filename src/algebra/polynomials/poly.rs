//! Sparse multivariate polynomials over the rationals.
//!
//! Invariant: the monomials are in strictly descending order, and no coefficient is zero.

use crate::algebra::{Mono, Rat, Var, integral_scale};
use crate::budget::work::{self, Cost};
use crate::budget::{Limited, Stop};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

/// The most word-sized coefficient products in one checked multiplication. It keeps a step to milliseconds.
const MAX_WORK: usize = 100_000;
/// The highest total degree that a checked multiplication produces.
pub const MAX_DEGREE: u32 = 10_000;
/// The most bits in a coefficient that a checked operation produces. A limit is needed because a product of two numbers
/// cannot be interrupted, and each squaring doubles their length. This is the least power of two that holds the longest
/// numeral that a script may have, which is 30,000 digits.
pub const MAX_BITS: usize = 1 << 17;

/// The cost of a product of coefficients that has this many bits, relative to a product of machine words.
fn weight(bits: usize) -> usize {
    1 + (bits / 512).pow(2)
}

#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Poly(Vec<(Mono, Rat)>);

impl Poly {
    pub fn zero() -> Poly {
        Poly::default()
    }

    pub fn constant(value: impl Into<Rat>) -> Poly {
        Poly::term(Mono::one(), value.into())
    }

    pub fn var(var: Var) -> Poly {
        Poly::term(Mono::power(var, 1), Rat::ONE)
    }

    pub fn term(mono: Mono, coefficient: Rat) -> Poly {
        Poly(if coefficient.is_zero() { vec![] } else { vec![(mono, coefficient)] })
    }

    /// The sum of terms in any order.
    pub fn from_terms(terms: impl IntoIterator<Item = (Mono, Rat)>) -> Poly {
        let mut terms: Vec<_> = terms.into_iter().collect();
        work::charge(Cost::Monomial, terms.len());
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 = &kept.1 + &next.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        Poly(terms)
    }

    /// Whether the invariants of the polynomial and its monomials hold.
    pub fn is_well_formed(&self) -> bool {
        let is_term = |(mono, coefficient): &(Mono, Rat)| {
            let powers = mono.powers();
            let is_power = |&(var, exponent): &(Var, u32)| !var.is_bool() && exponent > 0;
            !coefficient.is_zero() && powers.is_sorted_by(|a, b| a.0 < b.0) && powers.iter().all(is_power)
        };
        self.0.is_sorted_by(|a, b| a.0 > b.0) && self.0.iter().all(is_term)
    }

    /// The terms, greatest monomial first.
    pub fn terms(&self) -> &[(Mono, Rat)] {
        &self.0
    }

    pub fn into_terms(self) -> Vec<(Mono, Rat)> {
        self.0
    }

    /// The number of terms.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.0.first().is_none_or(|term| term.0.is_one())
    }

    pub fn as_constant(&self) -> Option<Rat> {
        self.is_constant().then(|| self.constant_term())
    }

    /// The variable, if the polynomial is just one variable with coefficient 1.
    pub fn as_var(&self) -> Option<Var> {
        match &self.0[..] {
            [(mono, coefficient)] if coefficient.is_one() => mono.as_var(),
            _ => None,
        }
    }

    pub fn constant_term(&self) -> Rat {
        self.0.last().filter(|term| term.0.is_one()).map_or(Rat::ZERO, |term| term.1.clone())
    }

    pub fn without_constant(&self) -> Poly {
        Poly(self.0.iter().filter(|term| !term.0.is_one()).cloned().collect())
    }

    pub fn coefficient(&self, mono: &Mono) -> Option<&Rat> {
        self.0.binary_search_by(|term| mono.cmp(&term.0)).ok().map(|at| &self.0[at].1)
    }

    /// The total degree; 0 for a constant.
    pub fn degree(&self) -> u32 {
        self.0.first().map_or(0, |term| term.0.degree())
    }

    pub fn degree_in(&self, var: Var) -> u32 {
        self.0.iter().map(|term| term.0.degree_in(var)).max().unwrap_or(0)
    }

    /// The bits of the longest coefficient.
    pub fn bits(&self) -> usize {
        self.0.iter().map(|term| term.1.bits()).max().unwrap_or(0)
    }

    /// The variables that occur, ascending.
    pub fn vars(&self) -> Vec<Var> {
        let mut vars: Vec<Var> = self.0.iter().flat_map(|term| term.0.vars()).collect();
        work::charge(Cost::Term, 2 * vars.len());
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// The variables that occur, ascending, each with its degree.
    pub fn degrees(&self) -> Vec<(Var, u32)> {
        let mut degrees: Vec<(Var, u32)> = vec![];
        for &(var, exponent) in self.0.iter().flat_map(|term| term.0.powers()) {
            match degrees.binary_search_by_key(&var, |known| known.0) {
                Ok(at) => degrees[at].1 = degrees[at].1.max(exponent),
                Err(at) => degrees.insert(at, (var, exponent)),
            }
        }
        degrees
    }

    /// The greatest monomial that divides all terms, and the quotient.
    pub(in crate::algebra) fn split_monomial(self) -> (Mono, Poly) {
        let mut common = self.0.last().map_or(Mono::one(), |term| term.0.clone());
        for (mono, _) in &self.0 {
            if common.is_one() {
                return (common, self);
            }
            common = common.gcd(mono);
        }
        let lowered = |mono: Mono| mono.map_exponents(|var, exponent| exponent - common.degree_in(var));
        let quotient = Poly(self.0.into_iter().map(|(mono, coefficient)| (lowered(mono), coefficient)).collect());
        (common, quotient)
    }

    /// The coefficients of `var^0`, `var^1` and so on up to the degree.
    pub fn coefficients_in(&self, var: Var) -> Vec<Poly> {
        let mut coefficients = vec![Poly::zero(); self.degree_in(var) as usize + 1];
        for (mono, coefficient) in &self.0 {
            coefficients[mono.degree_in(var) as usize].0.push((mono.without(var), coefficient.clone()));
        }
        coefficients
    }

    /// Solves `self = 0` for the variable, if the polynomial is linear in it with a constant coefficient.
    pub fn solved_for(&self, var: Var) -> Option<Poly> {
        if self.degree_in(var) != 1 {
            return None;
        }
        let slope = self.derivative(var).as_constant()?;
        Some(Poly::var(var).add_scaled(&-&slope.recip(), self))
    }

    pub fn derivative(&self, var: Var) -> Poly {
        let terms = self.0.iter().filter(|term| term.0.degree_in(var) > 0).map(|(mono, coefficient)| {
            let lowered = mono.map_exponents(|other, exponent| exponent - u32::from(other == var));
            (lowered, coefficient * &i64::from(mono.degree_in(var)).into())
        });
        Poly(terms.collect())
    }

    pub fn scaled(&self, factor: &Rat) -> Poly {
        self.times_term(&Mono::one(), factor)
    }

    pub fn times_term(&self, mono: &Mono, factor: &Rat) -> Poly {
        if factor.is_zero() {
            return Poly::zero();
        }
        Poly(self.0.iter().map(|(own, coefficient)| (own.times(mono), coefficient * factor)).collect())
    }

    /// `self + factor · other`.
    pub fn add_scaled(&self, factor: &Rat, other: &Poly) -> Poly {
        let mut terms = Vec::with_capacity(self.size() + other.size());
        let mut own = self.0.iter().peekable();
        for (mono, coefficient) in &other.0 {
            let mut sum = factor * coefficient;
            while let Some(next) = own.peek() {
                match next.0.cmp(mono) {
                    Ordering::Greater => terms.push((*next).clone()),
                    Ordering::Equal => sum = &sum + &next.1,
                    Ordering::Less => break,
                }
                own.next();
            }
            if !sum.is_zero() {
                terms.push((mono.clone(), sum));
            }
        }
        terms.extend(own.cloned());
        work::charge(Cost::Monomial, terms.len());
        Poly(terms)
    }

    /// The rational by which the polynomial must be divided to get coprime integer coefficients and a positive leading
    /// one. It is 1 for the zero polynomial.
    pub fn content(&self) -> Rat {
        let Some(leading) = self.0.first() else { return Rat::ONE };
        let content = integral_scale(self.0.iter().map(|term| &term.1)).recip();
        if leading.1.sign() < 0 { -&content } else { content }
    }

    /// The polynomial divided by its content, and the sign of that content.
    pub fn primitive(self) -> (Poly, i32) {
        let content = self.content();
        (if content.is_one() { self } else { self.scaled(&content.recip()) }, content.sign())
    }

    /// The product, or `TooLarge` if it would exceed the limits on work, degree or digits.
    pub fn checked_mul(&self, other: &Poly) -> Limited<Poly> {
        let bits = self.bits() + other.bits();
        let work = (self.size() * other.size()).saturating_mul(weight(bits));
        let cheap = work <= MAX_WORK || (self.size().min(other.size()) == 1 && bits < 512);
        let fits = cheap && bits <= MAX_BITS && self.degree() + other.degree() <= MAX_DEGREE;
        if fits { Ok(self * other) } else { Err(Stop::TooLarge) }
    }

    pub fn checked_pow(&self, exponent: u32) -> Limited<Poly> {
        match exponent {
            0 => Ok(Poly::constant(1)),
            1 => Ok(self.clone()),
            _ => {
                let half = self.checked_pow(exponent / 2)?;
                let square = half.checked_mul(&half)?;
                if exponent % 2 == 1 { square.checked_mul(self) } else { Ok(square) }
            }
        }
    }

    /// Simultaneously replaces each variable for which `image` gives a polynomial.
    pub fn substitute<'a>(&self, image: impl Fn(Var) -> Option<&'a Poly>) -> Limited<Poly> {
        let mut powers: FxHashMap<(Var, u32), Poly> = FxHashMap::default();
        let (mut work, allowance) = (0, MAX_WORK + self.size() * weight(self.bits()));
        let mut terms = Vec::with_capacity(self.size());
        for (mono, coefficient) in &self.0 {
            if mono.vars().all(|var| image(var).is_none()) {
                terms.push((mono.clone(), coefficient.clone()));
                continue;
            }
            let kept = mono.map_exponents(|var, exponent| if image(var).is_some() { 0 } else { exponent });
            let mut product = Poly::term(kept, coefficient.clone());
            for &(var, exponent) in mono.powers() {
                let Some(value) = image(var) else { continue };
                if exponent > 1 && !powers.contains_key(&(var, exponent)) {
                    powers.insert((var, exponent), value.checked_pow(exponent)?);
                }
                product = product.checked_mul(powers.get(&(var, exponent)).unwrap_or(value))?;
            }
            work += product.size() * weight(product.bits());
            terms.extend(product.0);
            if work > allowance {
                return Err(Stop::TooLarge);
            }
        }
        Ok(Poly::from_terms(terms))
    }

    /// Replaces each variable for which `value` gives a number.
    pub fn specialize<'a>(&self, value: impl Fn(Var) -> Option<&'a Rat>) -> Limited<Poly> {
        let (mut terms, mut work) = (Vec::with_capacity(self.size()), 0);
        let allowance = 10 * MAX_WORK + self.size() * weight(self.bits());
        for (mono, coefficient) in &self.0 {
            let mut product = coefficient.clone();
            for &(var, exponent) in mono.powers() {
                let Some(value) = value(var) else { continue };
                let bits = product.bits() + (value.bits() - 1) * exponent as usize;
                work += weight(bits.min(MAX_BITS)) - 1;
                if bits > MAX_BITS || work > allowance {
                    return Err(Stop::TooLarge);
                }
                product = &product * &value.pow(exponent);
            }
            terms.push((mono.map_exponents(|var, exponent| if value(var).is_some() { 0 } else { exponent }), product));
        }
        Ok(Poly::from_terms(terms))
    }
}

impl Add for &Poly {
    type Output = Poly;
    fn add(self, other: &Poly) -> Poly {
        self.add_scaled(&Rat::ONE, other)
    }
}

impl Sub for &Poly {
    type Output = Poly;
    fn sub(self, other: &Poly) -> Poly {
        self.add_scaled(&Rat::from(-1), other)
    }
}

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        Poly(self.0.iter().map(|(mono, coefficient)| (mono.clone(), -coefficient)).collect())
    }
}

/// This has no limits, so it is for operands that are known to be small. Otherwise use [`Poly::checked_mul`].
impl Mul for &Poly {
    type Output = Poly;
    fn mul(self, other: &Poly) -> Poly {
        let (short, long) = if self.size() <= other.size() { (self, other) } else { (other, self) };
        if let [(mono, coefficient)] = &short.0[..] {
            return long.times_term(mono, coefficient);
        }
        Poly::from_terms(short.0.iter().flat_map(|(m, a)| long.0.iter().map(move |(n, b)| (m.times(n), a * b))))
    }
}

impl Poly {
    /// Writes the polynomial in infix notation, such as `2*x^2 - y + 1`.
    pub fn infix(&self, name: &dyn Fn(Var) -> String) -> String {
        let mut text = String::new();
        for (mono, coefficient) in &self.0 {
            text += match (text.is_empty(), coefficient.sign() < 0) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            let number = (mono.is_one() || !coefficient.abs().is_one()).then(|| coefficient.abs().to_string());
            let powers = mono.powers().iter().map(|&(v, e)| if e == 1 { name(v) } else { format!("{}^{e}", name(v)) });
            text += &number.into_iter().chain(powers).collect::<Vec<_>>().join("*");
        }
        if text.is_empty() { "0".into() } else { text }
    }
}

impl fmt::Debug for Poly {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.infix(&|var| format!("{var:?}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_poly;

    #[test]
    fn operations_commute_with_evaluation() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..500 {
            let [p, q] = [(); 2].map(|()| random_poly(&mut rng, 3, 5, 3));
            let mut point = [(); 3].map(|()| Rat::ratio(rng.i64(-9..9), rng.i64(1..5)));
            let at = |p: &Poly, point: &[Rat]| p.specialize(|v| point.get(v.index())).unwrap().as_constant().unwrap();
            let (a, b) = (at(&p, &point), at(&q, &point));
            assert_eq!([&p + &q, &p - &q, &p * &q].map(|r| at(&r, &point)), [&a + &b, &a - &b, &a * &b]);
            assert_eq!(at(&p.checked_pow(3).unwrap(), &point), a.pow(3));
            let x = Var::real(0);
            assert_eq!((&p * &q).derivative(x), &(&p.derivative(x) * &q) + &(&p * &q.derivative(x)));
            assert!(p.coefficients_in(x).iter().all(|c| *c == Poly::from_terms(c.terms().to_vec())));
            assert_eq!(p.clone().primitive().0.scaled(&p.content()), p);
            let composed = at(&p.substitute(|v| (v == x).then_some(&q)).unwrap(), &point);
            point[0] = b;
            assert_eq!(composed, at(&p, &point));
        }
    }

    #[test]
    fn explosive_products_are_refused() {
        let sum = Poly::from_terms((0..20).map(|i| (Mono::power(Var::real(i), 1), Rat::ONE)));
        assert_eq!(sum.checked_pow(50), Err(Stop::TooLarge));
        assert_eq!(Poly::constant(3).checked_pow(u32::MAX), Err(Stop::TooLarge));
        assert_eq!(Poly::var(Var::real(0)).checked_pow(u32::MAX), Err(Stop::TooLarge));
    }
}

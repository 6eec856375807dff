//! Polynomials with rational coefficients.

use super::signs::Signs;
use super::work::{ITEM, charge};
use super::{Checked, require};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

const MAX_EXPONENT: u32 = 1 << 30;

pub type Var = usize;
/// Variables in ascending order, each with a positive exponent.
pub type Mono = Vec<(Var, u32)>;
/// Values for some variables.
pub type Values = BTreeMap<Var, Poly>;

/// Invariant: no numerator is zero, the denominator is positive, and they have no common factor. So equal polynomials
/// are equal values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Poly {
    numerators: BTreeMap<Mono, BigInt>,
    denominator: BigInt,
}

pub fn words(number: &BigInt) -> usize {
    number.bits() as usize / 64 + 1
}

/// The greatest common divisor, which is not negative.
pub fn gcd<'a>(numbers: impl IntoIterator<Item = &'a BigInt>) -> Checked<BigInt> {
    let mut common = BigInt::zero();
    for number in numbers {
        if common.is_one() {
            break;
        }
        charge(words(number), words(&common))?;
        let rest = if common.is_zero() { number.clone() } else { number % &common };
        if !rest.is_zero() && !common.is_zero() {
            // The binary gcd algorithm takes one pass for each bit.
            charge(128 * words(&common), words(&common) + 8)?;
        }
        common = common.gcd(&rest);
    }
    Ok(common)
}

fn times(a: &Mono, b: &Mono) -> Checked<Mono> {
    let mut product = [&a[..], b].concat();
    product.sort_by_key(|power| power.0);
    product.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        kept.1 += if is_same { next.1 } else { 0 };
        is_same
    });
    require(product.iter().all(|power| power.1 <= MAX_EXPONENT), "an exponent is too large")?;
    Ok(product)
}

impl Poly {
    /// Establishes the invariant, given a positive denominator.
    fn reduced(mut numerators: BTreeMap<Mono, BigInt>, mut denominator: BigInt) -> Checked<Poly> {
        debug_assert!(denominator.is_positive());
        numerators.retain(|_, numerator| !numerator.is_zero());
        let common = gcd([&denominator].into_iter().chain(numerators.values()))?;
        if !common.is_one() {
            numerators.values_mut().for_each(|numerator| *numerator /= &common);
            denominator /= &common;
        }
        Ok(Poly { numerators, denominator })
    }

    pub fn integer(number: impl Into<BigInt>) -> Poly {
        let numerators = [(vec![], number.into())].into_iter().filter(|term| !term.1.is_zero()).collect();
        Poly { numerators, denominator: BigInt::one() }
    }

    pub fn var(var: Var) -> Poly {
        Poly { numerators: [(vec![(var, 1)], BigInt::one())].into(), denominator: BigInt::one() }
    }

    /// The terms of a positive multiple with integer coefficients.
    pub fn terms(&self) -> &BTreeMap<Mono, BigInt> {
        &self.numerators
    }

    /// The number by which the integer coefficients of [`Poly::terms`] are divided.
    pub fn denominator(&self) -> &BigInt {
        &self.denominator
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.numerators.keys().flatten().map(|power| power.0)
    }

    pub fn is_zero(&self) -> bool {
        self.numerators.is_empty()
    }

    pub fn as_constant(&self) -> Option<BigRational> {
        let numerator = || self.numerators.values().next().cloned().unwrap_or_default();
        self.vars().next().is_none().then(|| BigRational::new_raw(numerator(), self.denominator.clone()))
    }

    pub fn has_integer_coefficients(&self) -> bool {
        self.denominator.is_one()
    }

    pub fn constant_term(&self) -> Checked<Poly> {
        let constant = self.numerators.get_key_value(&vec![]).map(|(mono, own)| (mono.clone(), own.clone()));
        Poly::reduced(constant.into_iter().collect(), self.denominator.clone())
    }

    /// The greatest integer that is not above a constant polynomial.
    pub fn floor(&self) -> Checked<Poly> {
        charge(self.length(), self.length())?;
        Ok(Poly::integer(self.as_constant().ok_or("expected a number")?.floor().to_integer()))
    }

    pub fn as_var(&self) -> Option<Var> {
        self.vars().next().filter(|&var| *self == Poly::var(var))
    }

    /// The total size of the numerators and the denominator, in machine words.
    pub fn length(&self) -> usize {
        self.numerators.values().map(words).sum::<usize>() + words(&self.denominator)
    }

    /// Charges the work of one pass over the polynomial.
    pub fn visit(&self) -> Checked<()> {
        charge(1 + self.numerators.len(), ITEM).and_then(|()| charge(self.length() + self.vars().count(), 4))
    }

    pub fn sum<'a>(parts: impl IntoIterator<Item = &'a Poly> + Clone) -> Checked<Poly> {
        let mut denominator = BigInt::one();
        for part in parts.clone() {
            denominator *= &part.denominator / gcd([&part.denominator, &denominator])?;
        }
        let mut numerators: BTreeMap<Mono, BigInt> = BTreeMap::new();
        for part in parts {
            part.visit()?;
            charge(part.length(), words(&denominator))?;
            let scale = &denominator / &part.denominator;
            for (mono, numerator) in &part.numerators {
                *numerators.entry(mono.clone()).or_default() += numerator * &scale;
            }
        }
        Poly::reduced(numerators, denominator)
    }

    pub fn minus(&self, other: &Poly) -> Checked<Poly> {
        Poly::sum([self, &other.negated()])
    }

    pub fn negated(&self) -> Poly {
        let numerators = self.numerators.iter().map(|(mono, numerator)| (mono.clone(), -numerator)).collect();
        Poly { numerators, denominator: self.denominator.clone() }
    }

    pub fn times(&self, other: &Poly) -> Checked<Poly> {
        charge(self.length(), other.length())?;
        let mut numerators: BTreeMap<Mono, BigInt> = BTreeMap::new();
        for (mono, numerator) in &self.numerators {
            charge(other.numerators.len(), 2 * ITEM + 8 * mono.len())?;
            other.visit()?;
            for (other_mono, other_numerator) in &other.numerators {
                *numerators.entry(times(mono, other_mono)?).or_default() += numerator * other_numerator;
            }
        }
        Poly::reduced(numerators, &self.denominator * &other.denominator)
    }

    /// Divides by a number, which must not be zero.
    pub fn over(&self, divisor: &BigRational) -> Checked<Poly> {
        debug_assert!(!divisor.is_zero());
        let numerator = divisor.denom() * divisor.numer().signum();
        self.times(&Poly { denominator: divisor.numer().abs(), ..Poly::integer(numerator) })
    }

    pub fn power(&self, exponent: u32) -> Checked<Poly> {
        match exponent {
            0 => Ok(Poly::integer(1)),
            1 => self.visit().map(|()| self.clone()),
            _ => self.power(exponent / 2).and_then(|half| half.times(&half)?.times(&self.power(exponent % 2)?)),
        }
    }

    /// The multiple with coprime integer coefficients of which the last is positive, and the sign of the factor. The
    /// polynomial is not zero.
    pub fn primitive(&self) -> Checked<(Poly, Signs)> {
        self.visit()?;
        let last = self.numerators.values().next_back().ok_or("expected a polynomial that is not zero")?;
        let common = gcd(self.numerators.values())? * last.signum();
        let numerators = self.numerators.iter().map(|(mono, numerator)| (mono.clone(), numerator / &common));
        Ok((Poly { numerators: numerators.collect(), denominator: BigInt::one() }, Signs::of(last)))
    }

    pub fn derivative(&self, var: Var) -> Checked<Poly> {
        self.visit()?;
        let term = |(mono, numerator): (&Mono, &BigInt)| {
            let exponent = mono.iter().find(|power| power.0 == var)?.1;
            let lowered = mono.iter().map(|&(own, exponent)| (own, exponent - u32::from(own == var)));
            Some((lowered.filter(|power| power.1 > 0).collect(), numerator * exponent))
        };
        Poly::reduced(self.numerators.iter().filter_map(term).collect(), self.denominator.clone())
    }

    /// Replaces each monomial by the product of a monomial and a polynomial.
    pub fn with_monomials(&self, mut image: impl FnMut(&Mono) -> Checked<(Mono, Poly)>) -> Checked<Poly> {
        let mut parts = vec![];
        for (mono, numerator) in &self.numerators {
            let (kept, factor) = image(mono)?;
            parts.push(Poly::reduced([(kept, numerator.clone())].into(), self.denominator.clone())?.times(&factor)?);
        }
        Poly::sum(&parts)
    }

    pub fn substituted(&self, values: &Values) -> Checked<Poly> {
        Ok(self.cleared(values, &Poly::integer(1))?.0)
    }

    /// Substitutes `value / divisor` for each variable in `values`, and clears denominators by multiplying with
    /// `divisor^d`, where `d` is the total degree in those variables. Returns the result and `d`.
    pub fn cleared(&self, values: &Values, divisor: &Poly) -> Checked<(Poly, u32)> {
        self.visit()?;
        let mut coefficients: BTreeMap<Mono, BTreeMap<Mono, BigInt>> = BTreeMap::new();
        for (mono, numerator) in &self.numerators {
            let (replaced, kept) = mono.iter().partition(|power| values.contains_key(&power.0));
            coefficients.entry(replaced).or_default().insert(kept, numerator.clone());
        }
        let degree_of = |mono: &Mono| mono.iter().fold(0u32, |sum, power| sum.saturating_add(power.1));
        let degree = coefficients.keys().map(degree_of).max().unwrap_or(0);
        require(degree <= MAX_EXPONENT, "a degree is too large")?;
        let mut powers: BTreeMap<(Option<Var>, u32), Poly> = BTreeMap::new();
        let mut parts = vec![];
        for (mono, numerators) in coefficients {
            let mut part = Poly::reduced(numerators, self.denominator.clone())?;
            let filling = (None, degree - degree_of(&mono));
            for (var, exponent) in mono.iter().map(|&(var, exponent)| (Some(var), exponent)).chain([filling]) {
                part = part.times(match powers.entry((var, exponent)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(var.map_or(divisor, |var| &values[&var]).power(exponent)?),
                })?;
            }
            parts.push(part);
        }
        Ok((Poly::sum(&parts)?, degree))
    }
}

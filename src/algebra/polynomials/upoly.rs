//! Dense univariate polynomials over the integers. Invariant: the leading coefficient is not zero.

use super::modular::{ChineseRemainders, Field};
use crate::algebra::{Int, Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct UPoly(Vec<Int>);

impl UPoly {
    /// The constant term comes first.
    pub fn new(mut coefficients: Vec<Int>) -> UPoly {
        while coefficients.last().is_some_and(Int::is_zero) {
            coefficients.pop();
        }
        UPoly(coefficients)
    }

    /// A positive multiple of `p` with integer coefficients, or `None` if `p` has a variable other than `var`.
    pub fn from_poly(p: &Poly, var: Var) -> Option<UPoly> {
        if p.terms().iter().any(|term| term.0.vars().any(|other| other != var)) {
            return None;
        }
        let scale = p.terms().iter().fold(Int::ONE, |scale, term| scale.lcm(term.1.den()));
        let mut coefficients = vec![Int::ZERO; p.degree() as usize + 1];
        for (mono, c) in p.terms() {
            coefficients[mono.degree() as usize] = c.num() * &(&scale / c.den());
        }
        Some(UPoly::new(coefficients))
    }

    pub fn to_poly(&self, var: Var) -> Poly {
        let terms = self.0.iter().enumerate().rev().filter(|(_, c)| !c.is_zero());
        Poly::from_terms(terms.map(|(power, c)| (Mono::power(var, power as u32), c.clone().into())))
    }

    /// The coefficients, with the constant term first. The zero polynomial has none.
    pub fn coefficients(&self) -> &[Int] {
        &self.0
    }

    /// The degree, which is 0 for every constant.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn sign_at(&self, x: &Rat) -> i32 {
        let (mut sum, mut scale) = (Int::ZERO, Int::ONE);
        for c in self.0.iter().rev() {
            sum = &(&sum * x.num()) + &(c * &scale);
            scale = &scale * x.den();
        }
        sum.sign()
    }

    /// The leading coefficient. The polynomial must not be zero.
    pub(in crate::algebra) fn leading(&self) -> &Int {
        &self.0[self.degree()]
    }

    /// An exponent `e` such that the Euclidean norm of the coefficients, and hence the Mahler measure, is below `2^e`.
    pub(in crate::algebra) fn norm_bits(&self) -> usize {
        self.0.iter().map(Int::bits).max().unwrap_or(0) + (self.0.len().max(1).ilog2() as usize + 2) / 2
    }

    /// The primitive part: the multiple with coprime coefficients and a positive leading one.
    pub(in crate::algebra) fn primitive(mut self) -> UPoly {
        let Some(leading) = self.0.last() else { return self };
        let content = self.0.iter().rev().fold(leading.abs(), |content, c| content.gcd(c));
        let content = if leading.sign() < 0 { -&content } else { content };
        if !content.is_one() {
            self.0.iter_mut().for_each(|c| *c = &*c / &content);
        }
        self
    }

    /// The polynomial `±p(-x)`, with the sign that keeps the leading coefficient.
    pub fn mirrored(&self) -> UPoly {
        let flips = |power: usize| (self.degree() - power) % 2 == 1;
        UPoly(self.0.iter().enumerate().map(|(power, c)| if flips(power) { -c } else { c.clone() }).collect())
    }

    pub(in crate::algebra) fn derivative(&self) -> UPoly {
        UPoly(self.0.iter().zip(0i64..).skip(1).map(|(c, power)| c * &power.into()).collect())
    }

    /// The quotient by a nonzero polynomial, if the division is exact over the integers.
    pub(in crate::algebra) fn over(&self, divisor: &UPoly, budget: &Budget) -> Limited<Option<UPoly>> {
        let (mut rest, degree) = (self.0.clone(), divisor.degree());
        let longest = self.norm_bits() + self.degree();
        for top in (degree..rest.len()).rev() {
            budget.check()?;
            let digit = &rest[top] / divisor.leading();
            if digit.bits() > longest || &digit * divisor.leading() != rest[top] {
                return Ok(None);
            }
            let negated = -&digit;
            rest[top - degree..top].iter_mut().zip(&divisor.0).for_each(|(r, d)| *r += &(&negated * d));
            rest[top] = digit;
        }
        let quotient = rest.split_off(degree.min(rest.len()));
        Ok(rest.iter().all(Int::is_zero).then_some(UPoly(quotient)))
    }

    /// The modular gcd algorithm, for two nonzero polynomials. Returns their primitive gcd, and the quotient of each by
    /// it.
    pub(in crate::algebra) fn gcd(&self, other: &UPoly, budget: &Budget) -> Limited<[UPoly; 3]> {
        let scale = self.leading().gcd(other.leading());
        let mut lifted = ChineseRemainders::new(self.0.len() + 1);
        for field in Field::large() {
            budget.check()?;
            if field.residue(&scale) == 0 {
                continue;
            }
            let image = field.gcd(field.image(&self.0), field.image(&other.0));
            if image.len() == 1 {
                return Ok([UPoly(vec![Int::ONE]), self.clone(), other.clone()]);
            }
            if image.len() < lifted.values.len() {
                lifted = ChineseRemainders::new(image.len());
            }
            if image.len() > lifted.values.len() || lifted.absorb(field, &field.scaled(image, field.residue(&scale))) {
                continue;
            }
            let gcd = UPoly::new(lifted.values.clone()).primitive();
            if let (Some(left), Some(right)) = (self.over(&gcd, budget)?, other.over(&gcd, budget)?) {
                return Ok([gcd, left, right]);
            }
        }
        Err(Stop::TooLarge)
    }
}

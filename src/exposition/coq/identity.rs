//! The sign of an [`Expression`], proved from the signs of its parts.
//!
//! All numbers are made whole, so that `ring` can multiply the expression out.

use super::development::{Claim, Development};
use super::hypotheses::Hypotheses;
use super::spelling::{balanced, number};
use super::squares::weighted_squares;
use crate::algebra::{Mono, Poly, Rat, integral_scale};
use crate::budget::{Limited, Stop, deeper};
use crate::formula::Signs;
use crate::proof::{Expression, Mean};

/// The most numbers in a mean, if each counts as often as its weight says. Coq writes that count in unary.
const MAX_TOTAL_WEIGHT: i64 = 4000;

/// A term, and a proof of `has signs text`.
#[derive(Clone)]
pub struct SignedTerm {
    pub text: String,
    pub proof: String,
    pub signs: Signs,
    /// The value of the text.
    pub poly: Poly,
    /// The positive number by which the text must be multiplied to give the expression that it stands for.
    pub factor: Rat,
}

impl SignedTerm {
    fn whole(value: &Rat) -> SignedTerm {
        let (text, signs) = (number(value), Signs::of(value.sign()));
        SignedTerm {
            proof: format!("(number {text})"),
            text,
            signs,
            poly: Poly::constant(value.clone()),
            factor: Rat::ONE,
        }
    }

    fn number(value: &Rat) -> SignedTerm {
        let factor = if value.is_zero() { Rat::ONE } else { value.abs() };
        SignedTerm { factor, ..SignedTerm::whole(&value.sign().into()) }
    }

    pub fn times(self, other: SignedTerm) -> Limited<SignedTerm> {
        let factor = &self.factor * &other.factor;
        if self.text == "1" || other.text == "1" {
            return Ok(SignedTerm { factor, ..if self.text == "1" { other } else { self } });
        }
        Ok(SignedTerm {
            text: format!("({} * {})", self.text, other.text),
            proof: format!("(mul {} {})", self.proof, other.proof),
            signs: self.signs * other.signs,
            poly: self.poly.checked_mul(&other.poly)?,
            factor,
        })
    }

    pub fn power(self, exponent: u32) -> Limited<SignedTerm> {
        Ok(match exponent {
            0 => SignedTerm::whole(&Rat::ONE),
            1 => self,
            _ => SignedTerm {
                text: format!("({} ^ {exponent})", self.text),
                proof: format!("(power {exponent} {})", self.proof),
                signs: self.signs.pow(exponent),
                poly: self.poly.checked_pow(exponent)?,
                factor: self.factor.pow(exponent),
            },
        })
    }

    /// The same expression with another factor, of which the old one must be a whole multiple.
    fn with_factor(self, factor: &Rat) -> Limited<SignedTerm> {
        let scaled = SignedTerm::whole(&(&self.factor / factor)).times(self)?;
        Ok(SignedTerm { factor: factor.clone(), ..scaled })
    }

    fn plus(self, other: SignedTerm) -> Limited<SignedTerm> {
        let factor = integral_scale([&self.factor, &other.factor]).recip();
        let (left, right) = (self.with_factor(&factor)?, other.with_factor(&factor)?);
        Ok(SignedTerm {
            text: format!("({} + {})", left.text, right.text),
            proof: format!("(add {} {})", left.proof, right.proof),
            signs: left.signs + right.signs,
            poly: &left.poly + &right.poly,
            factor,
        })
    }

    fn sum(parts: Vec<Limited<SignedTerm>>) -> Limited<SignedTerm> {
        balanced(parts, &mut |left, right| left?.plus(right?)).unwrap_or_else(|| Ok(SignedTerm::whole(&Rat::ZERO)))
    }

    fn product(parts: impl IntoIterator<Item = Limited<SignedTerm>>) -> Limited<SignedTerm> {
        parts.into_iter().try_fold(SignedTerm::whole(&Rat::ONE), |product, part| product.times(part?))
    }
}

impl Development<'_> {
    /// A polynomial, with the signs that the fact on it gives.
    fn as_known(&mut self, facts: &Hypotheses, poly: &Poly) -> Limited<SignedTerm> {
        if let Some(value) = poly.as_constant() {
            return Ok(SignedTerm::number(&value));
        }
        let node = self.atom(poly, Signs::ANY).node;
        let (signs, content) = (facts.signs(node), poly.content());
        let (text, proof) = (self.name(node).into(), self.proof(facts, Claim { node, signs })?);
        let primitive = SignedTerm { text, proof, signs, poly: poly.scaled(&content.recip()), factor: Rat::ONE };
        SignedTerm::number(&content).times(primitive)
    }

    fn monomial(&mut self, facts: &Hypotheses, (mono, coefficient): &(Mono, Rat)) -> Limited<SignedTerm> {
        let powers =
            mono.powers().iter().map(|&(var, exponent)| self.as_known(facts, &Poly::var(var))?.power(exponent));
        SignedTerm::product([Ok(SignedTerm::number(coefficient))].into_iter().chain(powers))
    }

    /// A polynomial, with the signs that the facts on it and on its variables give.
    pub fn leaf(&mut self, facts: &mut Hypotheses, poly: &Poly) -> Limited<SignedTerm> {
        let known = self.as_known(facts, poly)?;
        let mut termwise = Signs::EQ;
        for (mono, coefficient) in poly.terms() {
            let signs = |&(var, exponent)| facts.signs(self.atom(&Poly::var(var), Signs::ANY).node).pow(exponent);
            termwise = termwise + mono.powers().iter().map(signs).fold(Signs::of(coefficient.sign()), |a, b| a * b);
        }
        if known.signs.implies(termwise) {
            return Ok(known);
        }
        let terms = SignedTerm::sum(poly.terms().iter().map(|term| self.monomial(facts, term)).collect())?;
        if termwise.implies(known.signs) {
            return Ok(terms);
        }
        self.learn_sign(facts, terms);
        self.as_known(facts, poly)
    }

    /// Adds the sign of a term as a fact. If the term multiplies out to a number of another sign, the facts become
    /// contradictory.
    pub fn learn_sign(&mut self, facts: &mut Hypotheses, term: SignedTerm) {
        self.learn(facts, term.signs, &term.text.into(), &term.poly, &term.proof);
    }

    pub fn signed(&mut self, facts: &mut Hypotheses, expression: &Expression) -> Limited<SignedTerm> {
        self.check("")?;
        let mut each =
            |parts: &[Expression]| parts.iter().map(|part| deeper(|| self.signed(facts, part))).collect::<Vec<_>>();
        match expression {
            Expression::Sum(parts) => SignedTerm::sum(each(parts)),
            Expression::Product(parts) => SignedTerm::product(each(parts)),
            Expression::Poly(poly) => self.leaf(facts, poly),
            Expression::Power(base, exponent) => self.signed(facts, base)?.power(*exponent),
            Expression::Gram(roots, gram) => self.gram(facts, roots, gram),
            Expression::Mean(mean) => self.mean(facts, mean),
        }
    }

    /// A quadratic form as a sum of squares. It is positive if the matrix is definite and some root is not zero.
    fn gram(&mut self, facts: &mut Hypotheses, roots: &[Poly], gram: &[Vec<Rat>]) -> Limited<SignedTerm> {
        let signs = roots.iter().map(|root| Ok(self.leaf(facts, root)?.signs)).collect::<Limited<Vec<_>>>()?;
        let nonzero = signs.iter().position(|signs| !signs.contains(0));
        let mut squares = vec![];
        for (weight, base) in weighted_squares(roots, gram, nonzero, self.budget)? {
            let is_nonzero = nonzero.is_some_and(|at| roots[at] == base);
            let base = if is_nonzero { self.leaf(facts, &base)? } else { self.as_known(facts, &base)? };
            squares.push(SignedTerm::number(&weight).times(base.power(2)?));
        }
        SignedTerm::sum(squares)
    }

    /// A use of the weighted inequality of arithmetic and geometric means.
    fn mean(&mut self, facts: &mut Hypotheses, mean: &Mean) -> Limited<SignedTerm> {
        let bases = mean.bases.iter().map(|base| self.leaf(facts, base)).collect::<Limited<Vec<_>>>()?;
        let product =
            |exponents: &[u32]| SignedTerm::product(bases.iter().zip(exponents).map(|(b, &e)| b.clone().power(e)));
        let scale = integral_scale(mean.terms.iter().map(|term| &term.0));
        let weight =
            |term: &(Rat, _)| (&term.0 * &scale).num().small().filter(|own| (1..=MAX_TOTAL_WEIGHT).contains(own));
        let weights: Vec<i64> = mean.terms.iter().map(weight).collect::<Option<_>>().ok_or(Stop::TooLarge)?;
        let total: i64 = weights.iter().sum();
        let average = |at: usize| {
            let sum: i64 = weights.iter().zip(&mean.terms).map(|(weight, term)| weight * i64::from(term.1[at])).sum();
            u32::try_from(sum / total).ok().filter(|_| sum % total == 0)
        };
        let geometric = product(&(0..bases.len()).map(average).collect::<Option<Vec<_>>>().ok_or(Stop::Incomplete)?)?;
        let terms = mean.terms.iter().map(|term| product(&term.1)).collect::<Limited<Vec<_>>>()?;
        let middle = &mean.middle * &scale;
        if total > MAX_TOTAL_WEIGHT || middle.abs() > total.into() || terms.iter().any(|term| term.signs.contains(-1)) {
            return Err(Stop::Incomplete);
        }
        let factor = integral_scale(terms.iter().chain([&geometric]).map(|term| &term.factor)).recip();
        let geometric = geometric.with_factor(&factor)?;
        let (above, below) = (Rat::from(middle.num().clone()), Rat::from(middle.den().clone()));
        let mut poly = geometric.poly.scaled(&above);
        let mut parts = vec![];
        for (term, weight) in terms.into_iter().zip(weights) {
            let SignedTerm { text, proof, poly: own, .. } = term.with_factor(&factor)?;
            poly = poly.add_scaled(&(&below * &weight.into()), &own);
            let proof = format!("(means_copies {weight} {weight} (weaken NonNegative {proof} eq_refl) eq_refl)");
            parts.push([format!("({weight} * {text})"), format!("({text} ^ {weight})"), proof]);
        }
        let mut join = |[a, b, c]: [String; 3], [d, e, f]: [String; 3]| {
            [format!("({a} + {d})"), format!("({b} * {e})"), format!("(means_join {c} {f})")]
        };
        let [sum, powers, proof] = balanced(parts, &mut join).ok_or(Stop::Incomplete)?;
        // The two sides are the same product of the bases, so the bases stay folded.
        let equation = self.lemma("equation_", format!(": {} ^ {total} = {powers}", geometric.text), "ring");
        let above = number(&above);
        Ok(SignedTerm {
            text: format!("({below} * {sum} + {above} * {})", geometric.text),
            proof: format!("(mean {below} {above} {} {proof} {equation} eq_refl)", geometric.text),
            signs: Signs::GE,
            poly,
            factor: &factor / &(&scale * &below),
        })
    }
}

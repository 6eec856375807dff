//! Replaces an implication by a Positivstellensatz identity with unknown multipliers:
//!
//! ```text
//! Σ μ·(premise with parameters) + Σ λ·(product of the other premises, or square) + Σ q·(equation) = 0
//! ```
//!
//! The multipliers of inequalities are non-negative, and some strictly positive term must have a positive multiplier.
//! The identity then shows that the premises are contradictory. Comparing its coefficients gives equations in the
//! parameters and the multipliers.
//!
//! Without products this is Farkas' lemma, with products it is Handelman's theorem, and with squares it is a restricted
//! form of Putinar's. At the first levels each `μ` is 0 or 1, so the problem is linear if the template is linear in its
//! parameters. The last level is Putinar's full form, in which any inequality may be multiplied by an unknown sum of
//! squares.

use super::implications::{Implication, Premise};
use super::tuning::*;
use crate::algebra::{Mono, Poly, Rat, collected, monomials, products};
use crate::budget::Limited;
use crate::formula::{Formula, Signs};
use crate::techniques::Context;

/// The form of an identity. Later entries of `LEVELS` can prove more, and cost more.
#[derive(Clone, Copy)]
pub struct IdentityLevel {
    has_products: bool,
    /// Whether the linear bounds around ellipsoids count as premises.
    pub has_enclosure: bool,
    squares: SquareMultipliers,
    /// By how much the degree of the identity may exceed the degree of the implication.
    raise: u32,
    /// Whether each `μ` is an unknown, and not just 0 or 1.
    pub is_bilinear: bool,
}

/// The sums of squares that an inequality may be multiplied by.
#[derive(Clone, Copy, PartialEq)]
enum SquareMultipliers {
    None,
    /// Weighted sums of the squares of monomials and binomials. They are linear in the unknown weights.
    Binomials,
    /// All sums of squares, written as `mᵀ·L·Lᵀ·m` for a vector `m` of monomials and an unknown triangular matrix `L`.
    General,
}

const FARKAS: IdentityLevel = IdentityLevel {
    has_products: false,
    has_enclosure: false,
    squares: SquareMultipliers::None,
    raise: 0,
    is_bilinear: false,
};
const HANDELMAN: IdentityLevel = IdentityLevel { has_products: true, ..FARKAS };
const BINOMIALS: IdentityLevel = IdentityLevel { squares: SquareMultipliers::Binomials, ..HANDELMAN };
const ENCLOSED: IdentityLevel = IdentityLevel { has_enclosure: true, ..BINOMIALS };
const BILINEAR: IdentityLevel = IdentityLevel { is_bilinear: true, ..HANDELMAN };
const PUTINAR: IdentityLevel = IdentityLevel { squares: SquareMultipliers::General, ..BILINEAR };
pub const LEVELS: [IdentityLevel; 7] =
    [FARKAS, HANDELMAN, BINOMIALS, IdentityLevel { raise: 1, ..BINOMIALS }, ENCLOSED, BILINEAR, PUTINAR];
/// The level that an external solver gets. The earlier levels are usually linear, and are decided here. At the level
/// with squares, z3 finds only half as many models.
pub const FOR_SOLVER: IdentityLevel = BILINEAR;

/// The terms of an identity that have been added so far.
#[derive(Clone, Default)]
struct PartialIdentity {
    terms: Vec<(Mono, Rat)>,
    /// The sum of the multipliers of the strictly positive terms.
    strict: Poly,
}

impl PartialIdentity {
    fn add(&mut self, multiplier: &Poly, premise: &Premise) {
        self.terms.extend((multiplier * &premise.poly).into_terms());
        if premise.signs == Signs::GT {
            self.strict = &self.strict + multiplier;
        }
    }

    /// Adds the premise times a fresh multiplier, and returns the sign condition on that multiplier.
    fn add_unknown(&mut self, premise: &Premise, context: &Context) -> Formula {
        let multiplier = Poly::var(context.symbols.fresh("multiplier", false));
        self.add(&multiplier, premise);
        Formula::sign(multiplier, if premise.signs == Signs::EQ { Signs::ANY } else { Signs::GE })
    }

    /// The condition that the sum is the zero polynomial in the bound variables, although it has a strictly positive
    /// term.
    fn vanishes(self, implication: &Implication) -> Formula {
        let coefficients = collected(&Poly::from_terms(self.terms), &implication.vars).into_values();
        let equations = coefficients.map(|coefficient| Formula::sign(coefficient, Signs::EQ));
        Formula::all(equations.chain([Formula::sign(self.strict, Signs::GT)]))
    }
}

impl Implication {
    fn degree_of(&self, poly: &Poly) -> u32 {
        let own = |mono: &Mono| self.vars.iter().map(|&var| mono.degree_in(var)).sum();
        poly.terms().iter().map(|term| own(&term.0)).max().unwrap_or(0)
    }

    fn premises(&self) -> impl Iterator<Item = &Premise> {
        self.concrete.iter().chain(&self.templates)
    }

    /// The degree of the identity in the bound variables.
    fn degree_at(&self, level: IdentityLevel) -> u32 {
        self.premises().map(|premise| self.degree_of(&premise.poly)).max().unwrap_or(0) + level.raise
    }

    /// The products of two or more concrete inequalities, up to the highest degree at which there are not too many of
    /// them.
    fn products(&self, degree: u32, enclosure: &[Premise]) -> Limited<Vec<Premise>> {
        let premises = self.concrete.iter().chain(enclosure);
        let factors: Vec<&Premise> = premises.filter(|premise| premise.signs != Signs::EQ).collect();
        let degrees: Vec<u32> = factors.iter().map(|premise| premise.poly.degree()).collect();
        let fitting = (0..=degree).rev().find_map(|degree| products(&degrees, degree, degree, MAX_PRODUCTS).ok());
        let product = |powers: Vec<(usize, u32)>| {
            let one = Premise { poly: Poly::constant(1), signs: Signs::GT };
            powers.into_iter().try_fold(one, |product, (at, power)| {
                let poly = product.poly.checked_mul(&factors[at].poly.checked_pow(power)?)?;
                Ok(Premise { poly, signs: product.signs * factors[at].signs })
            })
        };
        let is_proper = |powers: &Vec<(usize, u32)>| powers.iter().map(|power| power.1).sum::<u32>() > 1;
        fitting.into_iter().flatten().filter(is_proper).map(product).collect()
    }

    /// The squares of monomials and of their sums and differences, alone and times each concrete inequality.
    fn binomial_squares(&self, degree: u32) -> Limited<Vec<Premise>> {
        let one = Poly::constant(1);
        let weights = self.concrete.iter().filter(|premise| premise.signs != Signs::EQ).map(|premise| &premise.poly);
        let mut all = vec![];
        for weight in [&one].into_iter().chain(weights).filter(|weight| weight.degree() + 2 <= degree) {
            let basis = monomials(&self.vars, (degree - weight.degree()) / 2, MAX_SQUARES).unwrap_or_default();
            for (at, first) in basis.iter().enumerate().take_while(|_| basis.len().pow(2) <= MAX_SQUARES) {
                let others = basis[..at].iter().flat_map(|other| [1, -1].map(|c| Poly::term(other.clone(), c.into())));
                for other in others.chain([Poly::zero()]) {
                    let root = &Poly::term(first.clone(), Rat::ONE) + &other;
                    all.push(Premise { poly: weight.checked_mul(&(&root * &root))?, signs: Signs::GE });
                }
            }
        }
        all.truncate(MAX_SQUARES);
        Ok(all)
    }

    /// Returns `σ₀ + Σ σᵢ·gᵢ` for the inequalities `gᵢ` and unknown sums of squares `σᵢ`. A `σ` that would need too
    /// many monomials is left out.
    fn general_squares(&self, degree: u32, context: &Context) -> Limited<Poly> {
        let one = Poly::constant(1);
        let inequalities = self.premises().filter(|premise| premise.signs != Signs::EQ).map(|premise| &premise.poly);
        let mut sum = Poly::zero();
        for weight in [&one].into_iter().chain(inequalities).filter(|weight| self.degree_of(weight) + 2 <= degree) {
            let basis = monomials(&self.vars, (degree - self.degree_of(weight)) / 2, MAX_BASIS).unwrap_or_default();
            for column in 0..basis.len() {
                context.budget.check()?;
                let entry = |mono: &Mono| mono.times(&Mono::power(context.symbols.fresh("factor", false), 1));
                let root = Poly::from_terms(basis[column..].iter().map(|mono| (entry(mono), Rat::ONE)));
                sum = &sum + &weight.checked_mul(&(&root * &root))?;
            }
        }
        Ok(sum)
    }

    /// The consequences of the concrete premises that an identity of this level may use in addition to the premises.
    fn consequences(&self, level: IdentityLevel) -> Limited<Vec<Premise>> {
        let degree = self.degree_at(level);
        let mut all = vec![Premise { poly: Poly::constant(1), signs: Signs::GT }];
        if level.has_products {
            let enclosure = if level.has_enclosure { &self.enclosure[..] } else { &[] };
            all.extend_from_slice(enclosure);
            all.extend(self.products(degree, enclosure)?);
            for equation in self.concrete.iter().filter(|premise| premise.signs == Signs::EQ) {
                let shifts = monomials(&self.vars, degree - equation.poly.degree(), MAX_PRODUCTS).unwrap_or_default();
                let shifted = shifts.iter().skip(1).map(|shift| equation.poly.times_term(shift, &Rat::ONE));
                all.extend(shifted.map(|poly| Premise { poly, signs: Signs::EQ }));
            }
        }
        if level.squares == SquareMultipliers::Binomials {
            all.extend(self.binomial_squares(degree)?);
        }
        Ok(all)
    }

    /// One copy of the sum for each subset of the premises with parameters, with that subset added. An equation may
    /// also be subtracted.
    fn choices(&self, sum: &PartialIdentity) -> Limited<Vec<PartialIdentity>> {
        let signed = |premise| [(premise, 1), (premise, -1)];
        let mut options: Vec<(&Premise, i32)> = self.templates.iter().flat_map(signed).collect();
        options.retain(|(premise, sign)| *sign > 0 || premise.signs == Signs::EQ);
        let most = if options.len() <= MAX_FREE_CHOICE { options.len() as u32 } else { 2 };
        let chosen = |subset: Vec<(usize, u32)>| {
            let mut sum = sum.clone();
            subset.into_iter().for_each(|(at, _)| sum.add(&Poly::constant(options[at].1), options[at].0));
            sum
        };
        let subsets = products(&vec![1; options.len()], most, 1, MAX_CHOICES)?;
        // The empty subset is skipped. It works only if the concrete premises are contradictory by themselves, and the
        // simplifier has usually removed such implications.
        let skipped = usize::from(!options.is_empty());
        Ok(subsets.into_iter().skip(skipped).map(chosen).collect())
    }

    /// Returns a quantifier-free formula in the parameters and fresh unknowns. Wherever it holds, the implication holds
    /// for all values of its bound variables.
    pub fn sufficient(&self, level: IdentityLevel, context: &Context) -> Limited<Formula> {
        let mut sum = PartialIdentity::default();
        let mut parts = vec![];
        let templates = self.templates.iter().filter(|_| level.is_bilinear);
        for premise in self.consequences(level)?.iter().chain(&self.concrete).chain(templates) {
            context.budget.check()?;
            parts.push(sum.add_unknown(premise, context));
        }
        if level.squares == SquareMultipliers::General {
            sum.terms.extend(self.general_squares(self.degree_at(level), context)?.into_terms());
        }
        let sums = if level.is_bilinear { vec![sum] } else { self.choices(&sum)? };
        let identities = sums.into_iter().map(|sum| context.budget.check().map(|()| sum.vanishes(self)));
        parts.push(Formula::any(identities.collect::<Limited<Vec<_>>>()?).or(&self.condition.negated()));
        Ok(Formula::all(parts))
    }
}

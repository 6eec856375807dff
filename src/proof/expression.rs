//! Polynomial expressions that are not expanded, so that their signs follow from their structure. For example,
//! `(x - y)^2 + 1` is positive, which `x^2 - 2xy + y^2 + 1` does not show.

use crate::algebra::{Fraction, Poly, Rat};
use crate::budget::Limited;
use crate::formula::{Atom, Prim, Signs};
use std::sync::Arc;

#[derive(Clone)]
pub enum Expression {
    /// A leaf, whose possible signs come from the hypotheses on the polynomial and on its variables.
    Poly(Poly),
    Sum(Vec<Expression>),
    Product(Vec<Expression>),
    Power(Box<Expression>, u32),
    /// A sum of squares `vᵀGv`, given by the vector `v` and the lower triangle of the positive semidefinite matrix `G`.
    Gram(Vec<Poly>, Arc<[Vec<Rat>]>),
    Mean(Box<Mean>),
}

/// A weighted sum of power products of the bases, plus `middle` times their weighted geometric mean. By the AM-GM
/// inequality it is nonnegative if the products are, and the weights sum to at least `|middle|`.
#[derive(Clone)]
pub struct Mean {
    pub bases: Vec<Poly>,
    pub middle: Rat,
    /// A weight, and an exponent for each base.
    pub terms: Vec<(Rat, Vec<u32>)>,
}

impl From<Poly> for Expression {
    fn from(poly: Poly) -> Expression {
        Expression::Poly(poly)
    }
}

impl From<&Prim> for Expression {
    fn from(poly: &Prim) -> Expression {
        poly.poly().clone().into()
    }
}

impl Expression {
    pub fn number(value: impl Into<Rat>) -> Expression {
        Poly::constant(value).into()
    }

    pub fn plus(self, other: impl Into<Expression>) -> Expression {
        Expression::Sum(vec![self, other.into()])
    }

    pub fn minus(self, other: impl Into<Expression>) -> Expression {
        self.plus(match other.into() {
            Expression::Poly(poly) => Expression::Poly(-&poly),
            other => Expression::number(-1).times(other),
        })
    }

    pub fn times(self, other: impl Into<Expression>) -> Expression {
        Expression::Product(vec![self, other.into()])
    }

    pub fn power(self, exponent: u32) -> Expression {
        if exponent == 1 { self } else { Expression::Power(self.into(), exponent) }
    }

    /// Writes a nonzero polynomial as a constant times powers of its factors. `factors` must be a complete
    /// factorization.
    pub fn factored(poly: &Poly, factors: &[(Prim, u32)]) -> Expression {
        let leading = |poly: &Poly| poly.terms()[0].1.clone();
        let scale = factors.iter().fold(leading(poly), |scale, (own, power)| &scale / &leading(own).pow(*power));
        let powers = factors.iter().map(|(factor, power)| Expression::from(factor).power(*power));
        Expression::Product([Expression::number(scale)].into_iter().chain(powers).collect())
    }

    /// A superset of the signs that the expression takes where all atoms hold. A leaf is constrained only by the atoms
    /// on its own polynomial, and not by the signs of its variables.
    pub fn signs(&self, atoms: &[Atom]) -> Signs {
        match self {
            Expression::Poly(poly) if poly.is_constant() => Signs::of(poly.constant_term().sign()),
            Expression::Poly(poly) => {
                let (poly, sign) = Prim::new(poly.clone());
                let known = atoms.iter().filter(|atom| atom.poly == poly);
                known.fold(Signs::ANY, |signs, atom| signs & atom.signs).times(sign)
            }
            Expression::Sum(parts) => parts.iter().fold(Signs::EQ, |signs, part| signs + part.signs(atoms)),
            Expression::Product(parts) => parts.iter().fold(Signs::GT, |signs, part| signs * part.signs(atoms)),
            Expression::Power(base, exponent) => base.signs(atoms).pow(*exponent),
            Expression::Gram(..) | Expression::Mean(_) => Signs::GE,
        }
    }

    /// Replaces each polynomial in the expression by its image.
    pub fn map(&self, image: &mut dyn FnMut(&Poly) -> Limited<Poly>) -> Limited<Expression> {
        let mut each = |parts: &[Expression]| parts.iter().map(|part| part.map(image)).collect::<Limited<Vec<_>>>();
        Ok(match self {
            Expression::Sum(parts) => Expression::Sum(each(parts)?),
            Expression::Product(parts) => Expression::Product(each(parts)?),
            Expression::Poly(poly) => image(poly)?.into(),
            Expression::Power(base, exponent) => base.map(image)?.power(*exponent),
            Expression::Gram(roots, gram) => {
                Expression::Gram(roots.iter().map(image).collect::<Limited<_>>()?, gram.clone())
            }
            Expression::Mean(mean) => {
                let bases = mean.bases.iter().map(image).collect::<Limited<_>>()?;
                Expression::Mean(Mean { bases, ..(**mean).clone() }.into())
            }
        })
    }
}

/// Converts the Farkas multipliers of a linear conflict into weights `wᵢ` such that `Σ wᵢ · bounds[i].poly` is
/// constant.
///
/// Each multiplier refers to its bound scaled so that the coefficients of the variables are coprime integers. The
/// weight of an upper bound is negated. The multiplier of an equation may be negative, and keeps its sign.
pub fn farkas_weights<'a>(bounds: &'a [Atom], multipliers: &'a [Fraction]) -> impl Iterator<Item = Rat> + 'a {
    bounds.iter().zip(multipliers).map(|(atom, multiplier)| {
        let side: i32 = if atom.signs == Signs::EQ { 1 } else { atom.signs.members().sum() };
        &(&*multiplier.rat() / &atom.poly.without_constant().content().abs()) * &Rat::from(side)
    })
}

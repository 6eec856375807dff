//! Positivstellensatz identities, with their expansion and printing. `check.rs` verifies them. An identity has the form
//!
//! ```text
//! Σ (product of atoms and variables)·(multiplier that is never negative) = Σ (any polynomial)·(equation)
//! ```
//!
//! In a model of the system, no summand on the left is negative and the right side is zero, so every summand is zero.
//! That is a contradiction if some summand is strictly positive. Otherwise it gives new equations.

use super::tuning::MAX_SHOWN_BASIS;
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Prim, Signs};
use std::collections::BTreeMap;

/// The product `scale · mono · Π pᵏ` over the polynomials `p` of some atoms. Its sign follows from those of its
/// factors.
#[derive(Clone)]
pub struct Weight {
    pub scale: Rat,
    pub mono: Mono,
    pub atoms: Vec<(Atom, u32)>,
}

/// A polynomial that is never negative.
#[derive(Clone)]
pub enum Multiplier {
    One,
    /// The sum of squares `basisᵀ·G·basis`. `gram` is the lower triangle of the positive semidefinite Gram matrix `G`.
    Squares {
        basis: Vec<Poly>,
        gram: Vec<Vec<Rat>>,
    },
    /// The polynomial `terms + middle`, which is non-negative by the weighted AM-GM inequality, such as `x³ + 2 - 3x`
    /// for `x ≥ 0`. The weights are the values of the terms at `centre`, whose missing coordinates are 1.
    Mean {
        terms: Poly,
        middle: (Mono, Rat),
        centre: BTreeMap<Var, Rat>,
    },
}

/// The product `weight · multiplier`.
#[derive(Clone)]
pub struct Summand {
    pub weight: Weight,
    pub multiplier: Multiplier,
}

/// The claim `Σ terms = Σ cofactor·equation`. It is not trusted until [`Identity::applied`] has checked it.
pub struct Identity {
    pub terms: Vec<Summand>,
    /// The polynomials of equations, each with its cofactor.
    pub cofactors: Vec<(Prim, Poly)>,
}

/// The value of a monomial at a point whose missing coordinates are 1.
pub fn value_at(mono: &Mono, point: &BTreeMap<Var, Rat>) -> Rat {
    let powers = mono.powers().iter().filter_map(|(var, exponent)| Some(point.get(var)?.pow(*exponent)));
    powers.fold(Rat::ONE, |product, power| &product * &power)
}

impl Weight {
    pub fn of(mono: Mono, scale: Rat) -> Weight {
        Weight { scale, mono, atoms: vec![] }
    }

    pub fn expanded(&self) -> Limited<Poly> {
        let first = Poly::term(self.mono.clone(), self.scale.clone());
        self.atoms.iter().try_fold(first, |product, (atom, power)| product.checked_mul(&atom.poly.checked_pow(*power)?))
    }
}

/// The entries of the vector `G·basis`, where `gram` is the lower triangle of the symmetric matrix `G`.
pub fn rows(basis: &[Poly], gram: &[Vec<Rat>]) -> Vec<Poly> {
    let row = |i: usize| {
        let parts = basis.iter().enumerate().map(|(j, poly)| poly.scaled(&gram[i.max(j)][i.min(j)]));
        Poly::from_terms(parts.flat_map(Poly::into_terms))
    };
    (0..basis.len()).map(row).collect()
}

impl Multiplier {
    fn expanded(&self) -> Limited<Poly> {
        Ok(match self {
            Multiplier::One => Poly::constant(1),
            Multiplier::Squares { basis, gram } => {
                let products = basis.iter().zip(rows(basis, gram)).map(|(poly, row)| poly.checked_mul(&row));
                Poly::from_terms(products.collect::<Limited<Vec<_>>>()?.into_iter().flat_map(Poly::into_terms))
            }
            Multiplier::Mean { terms, middle, .. } => terms + &Poly::term(middle.0.clone(), middle.1.clone()),
        })
    }

    /// Writes a Gram matrix as an explicit sum of squares, by its `L·D·Lᵀ` decomposition. The multiplier 1 gives
    /// `None`.
    fn show(&self, name: &dyn Fn(Var) -> String) -> Option<String> {
        let Multiplier::Squares { basis, gram } = self else {
            let poly = self.expanded().ok().filter(|poly| !poly.is_constant())?;
            return Some(format!("({})", poly.infix(name)));
        };
        let mut rest = gram.clone();
        let mut squares = vec![];
        while let Some(last) = rest.pop() {
            let Some(pivot) = last.last().filter(|pivot| !pivot.is_zero()) else { continue };
            for (row, factor) in rest.iter_mut().zip(&last) {
                row.iter_mut().zip(&last).for_each(|(entry, other)| *entry = &*entry - &(&(factor * other) / pivot));
            }
            let poly = last.iter().zip(basis).fold(Poly::zero(), |sum, (entry, poly)| sum.add_scaled(entry, poly));
            let scale = &poly.content().pow(2) / pivot;
            let number = (!scale.is_one() || poly.is_constant()).then(|| scale.to_string());
            let square = (!poly.is_constant()).then(|| format!("({})^2", poly.primitive().0.infix(name)));
            squares.push(number.into_iter().chain(square).collect::<Vec<_>>().join("*"));
        }
        let sum = squares.join(" + ");
        Some(if squares.len() == 1 { sum } else { format!("({sum})") }).filter(|text| text != "1")
    }
}

impl Summand {
    pub fn expanded(&self) -> Limited<Poly> {
        self.weight.expanded()?.checked_mul(&self.multiplier.expanded()?)
    }

    fn show(&self, name: &dyn Fn(Var) -> String) -> String {
        let Weight { scale, mono, atoms } = &self.weight;
        let own = Poly::term(mono.clone(), scale.abs());
        let mut factors: Vec<String> = (own != Poly::constant(1)).then(|| own.infix(name)).into_iter().collect();
        for (atom, power) in atoms {
            let poly = if atom.signs.implies(Signs::LE) { -atom.poly.poly() } else { atom.poly.poly().clone() };
            factors.push(format!("[{}]{}", poly.infix(name), if *power > 1 { format!("^{power}") } else { "".into() }));
        }
        factors.extend(self.multiplier.show(name));
        if factors.is_empty() { "1".into() } else { factors.join("*") }
    }
}

impl Identity {
    pub fn sum(terms: &[Summand], budget: &Budget) -> Limited<Poly> {
        let parts = terms.iter().map(|term| budget.check().and_then(|()| term.expanded()));
        Ok(Poly::from_terms(parts.collect::<Limited<Vec<_>>>()?.into_iter().flat_map(Poly::into_terms)))
    }

    /// The text for `--explain`, in which the polynomials of atoms stand in square brackets.
    pub fn show(&self, name: &dyn Fn(Var) -> String) -> String {
        let is_short = |term: &Summand| match &term.multiplier {
            Multiplier::Squares { basis, .. } => basis.len() <= MAX_SHOWN_BASIS,
            _ => true,
        };
        if !self.terms.iter().all(is_short) {
            return "(too long to read)".into();
        }
        let left: Vec<String> = self.terms.iter().map(|term| term.show(name)).collect();
        let multiple = |(equation, by): &(Prim, Poly)| format!("({})*[{}]", by.infix(name), equation.infix(name));
        let right: Vec<String> = self.cofactors.iter().map(multiple).collect();
        format!("{} = {}", left.join(" + "), if right.is_empty() { "0".into() } else { right.join(" + ") })
    }
}

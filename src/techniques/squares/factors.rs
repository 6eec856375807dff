//! The signs of a polynomial in a system, deduced from its factors.

use super::system::System;
use super::tuning::MAX_FACTORED_TERMS;
use crate::algebra::Poly;
use crate::budget::Budget;
use crate::formula::{Prim, Signs};

/// The factors with their multiplicities. A factor may be reducible if the polynomial is too long or the budget ends.
pub fn factors(poly: &Prim, budget: &Budget) -> Vec<(Prim, u32)> {
    if poly.size() <= MAX_FACTORED_TERMS { poly.factors(budget) } else { vec![(poly.clone(), 1)] }
}

impl System {
    /// Encloses the signs of an irreducible polynomial, using the signs of the variables and the atoms that it divides.
    pub fn signs_of_factor(&self, factor: &Prim, budget: &Budget) -> Signs {
        let mut signs = self.termwise_signs(factor);
        for atom in self.atoms() {
            if atom.poly == *factor {
                signs = signs & atom.signs;
            } else if !atom.signs.contains(0)
                && signs.contains(0)
                && atom.poly.degree() > factor.degree()
                && factor.vars().iter().all(|&var| atom.poly.has(var))
                && factors(&atom.poly, budget).iter().any(|own| own.0 == *factor)
            {
                signs = signs & Signs::NE;
            }
        }
        signs
    }

    /// Encloses the signs that a polynomial has in the models of the system, using its terms and its factors.
    pub fn signs_of(&self, poly: &Poly, budget: &Budget) -> Signs {
        let termwise = self.termwise_signs(poly);
        if !termwise.contains(0) || poly.is_zero() {
            return termwise;
        }
        let (primitive, sign) = Prim::new(poly.clone());
        let powers = factors(&primitive, budget).into_iter().map(|(own, e)| self.signs_of_factor(&own, budget).pow(e));
        termwise & powers.fold(Signs::of(sign), |product, power| product * power)
    }
}

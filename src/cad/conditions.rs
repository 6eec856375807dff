//! Collects sign conditions that generalise a sample point.

use crate::algebra::{Point, Poly, sign_at};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Prim, Signs};

/// A conjunction of atoms that all hold at `point`. Each `ensure_*` method is given a property that holds at the point,
/// and adds atoms that imply it.
pub struct Conditions<'a> {
    pub point: &'a Point,
    pub budget: &'a Budget,
    /// No two atoms have the same polynomial.
    pub atoms: Vec<Atom>,
}

impl<'a> Conditions<'a> {
    pub fn new(point: &'a Point, budget: &'a Budget) -> Conditions<'a> {
        Conditions { point, budget, atoms: vec![] }
    }

    pub fn sign(&self, poly: &Poly) -> Limited<i32> {
        sign_at(poly, self.point, self.budget)
    }

    pub fn push(&mut self, poly: Prim, signs: Signs) {
        debug_assert!(crate::budget::work::holds(|| self.sign(&poly).ok().is_none_or(|sign| signs.contains(sign))));
        match self.atoms.iter_mut().find(|known| known.poly == poly) {
            Some(known) => known.signs = known.signs & signs,
            None if signs == Signs::ANY => {}
            None => self.atoms.push(Atom { poly, signs }),
        }
    }

    /// Ensures `sign(poly) ∈ signs`, by conditions on the factors of the polynomial.
    pub fn ensure_signs(&mut self, poly: &Poly, signs: Signs) -> Limited<()> {
        if poly.is_constant() || signs == Signs::ANY {
            debug_assert!(signs.contains(poly.constant_term().sign()));
            return Ok(());
        }
        let (poly, sign) = Prim::new(poly.clone());
        let factors = poly.factors(self.budget);
        if let [(_, 1)] = factors[..] {
            self.push(poly, signs.times(sign));
            return Ok(());
        }
        let values = factors.iter().map(|(factor, _)| self.sign(factor)).collect::<Limited<Vec<i32>>>()?;
        if let Some(zero) = values.iter().position(|&value| value == 0) {
            self.push(factors[zero].0.clone(), Signs::EQ);
            return Ok(());
        }
        for ((factor, power), value) in factors.into_iter().zip(values) {
            let side = if power % 2 == 0 || Signs::NE.implies(signs) { Signs::NE } else { Signs::of(value) };
            self.push(factor, side | (signs & Signs::EQ));
        }
        Ok(())
    }

    /// Ensures that the polynomial has the same sign as at the point, and returns that sign.
    pub fn ensure_sign(&mut self, poly: &Poly) -> Limited<i32> {
        let sign = self.sign(poly)?;
        self.ensure_signs(poly, Signs::of(sign))?;
        Ok(sign)
    }
}

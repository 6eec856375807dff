//! Lazard's projection, with the savings of Brown and McCallum ("Enhancements to Lazard's method").
//!
//! Over a cell on which its projection is valuation-invariant, a polynomial is delineable: its sections are continuous
//! functions, and it is valuation-invariant on each section and sector. If the resultant of two polynomials is
//! valuation-invariant too, their sections either coincide or never meet.

use crate::algebra::{Point, Poly, Var, discriminant, factor, resultant, sign_at};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::Prim;
use rustc_hash::FxHashMap;

/// The cells that a projection is for.
#[derive(Clone, Copy)]
pub enum Base<'a> {
    /// The cell around this point.
    Around(&'a Point),
    /// All cells of a space of this dimension.
    Whole(usize),
}

/// The projection operator, with caches. Every polynomial that it returns is irreducible.
#[derive(Default)]
pub struct Projection {
    factors: FxHashMap<Prim, Vec<Prim>>,
    /// The factors of the resultant of two polynomials in a variable, or of the discriminant of one.
    eliminated: FxHashMap<(Prim, Prim, Var), Vec<Prim>>,
}

impl Projection {
    /// The distinct irreducible factors. Unlike [`Prim::factors`], this fails if it cannot factor completely, because a
    /// repeated factor would make a resultant vanish.
    pub fn factors(&mut self, poly: &Poly, budget: &Budget) -> Limited<Vec<Prim>> {
        if poly.is_constant() {
            return Ok(vec![]);
        }
        let poly = Prim::new(poly.clone()).0;
        if !self.factors.contains_key(&poly) {
            let factors = factor(&poly, budget)?.into_iter().map(|factor| Prim::new(factor.0).0).collect();
            self.factors.insert(poly.clone(), factors);
        }
        Ok(self.factors[&poly].clone())
    }

    /// The projection of an irreducible polynomial whose last variable is `var`: the factors of its discriminant and of
    /// the coefficients that are needed. They do not contain `var`. The polynomial is delineable over each cell of
    /// `base` on which they are valuation-invariant.
    pub fn of_one(&mut self, poly: &Prim, var: Var, base: Base, budget: &Budget) -> Limited<Vec<Prim>> {
        debug_assert!(poly.has(var));
        if poly.vars() == [var] {
            return Ok(vec![]);
        }
        let coefficients = poly.coefficients_in(var);
        let leading = &coefficients[coefficients.len() - 1];
        let mut found = self.factors(leading, budget)?;
        // The trailing coefficient is needed only where the polynomial may be nullified.
        match base {
            // A coefficient that is nonzero on the cell rules out nullification. If there is none, all are kept.
            Base::Around(point) => {
                for pair in coefficients.windows(2).rev() {
                    if sign_at(&pair[1], point, budget)? != 0 {
                        break;
                    }
                    found.extend(self.factors(&pair[0], budget)?);
                }
            }
            // An irreducible polynomial in two variables is never nullified, nor is one with a constant coefficient.
            Base::Whole(dimension) if dimension <= 1 || leading.is_constant() => {}
            Base::Whole(_) => found.extend(self.factors(&coefficients[0], budget)?),
        }
        found.extend(self.eliminate(poly, poly, var, budget)?);
        debug_assert!(found.iter().all(|factor| !factor.has(var)));
        Ok(found)
    }

    /// The factors of the resultant of two different irreducible polynomials that contain `var`. Over a cell on which
    /// these factors are valuation-invariant, the sections of the two polynomials do not cross.
    pub fn of_pair(&mut self, p: &Prim, q: &Prim, var: Var, budget: &Budget) -> Limited<Vec<Prim>> {
        debug_assert!(p != q && p.has(var) && q.has(var));
        if p.vars() == [var] && q.vars() == [var] { Ok(vec![]) } else { self.eliminate(p, q, var, budget) }
    }

    fn eliminate(&mut self, p: &Prim, q: &Prim, var: Var, budget: &Budget) -> Limited<Vec<Prim>> {
        let key = if p.poly() <= q.poly() { (p.clone(), q.clone(), var) } else { (q.clone(), p.clone(), var) };
        if !self.eliminated.contains_key(&key) {
            let result = if p == q { discriminant(p, var, budget)? } else { resultant(p, q, var, budget)? };
            if result.is_zero() {
                // One of them is not irreducible, since it was too hard to factor.
                return Err(Stop::Incomplete);
            }
            let factors = self.factors(&result, budget)?;
            self.eliminated.insert(key.clone(), factors);
        }
        Ok(self.eliminated[&key].clone())
    }
}

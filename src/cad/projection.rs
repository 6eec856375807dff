//! Lazard's projection, with the savings of Brown and McCallum ("Enhancements to Lazard's method").
//!
//! Over a cell where the projection keeps its valuation, each polynomial's sections are continuous functions, and those
//! of a projected pair either coincide or never meet. The polynomial then keeps its own valuation, and so its sign, on
//! each section and between them.

use crate::algebra::{Point, Poly, Var, discriminant, factor, resultant, sign_at};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::Prim;
use rustc_hash::FxHashMap;

/// The cells that a projection is for.
#[derive(Clone, Copy)]
pub enum Base<'a> {
    /// The one around this point.
    Around(&'a Point),
    /// All cells of a space of so many dimensions.
    Whole(usize),
}

/// Every polynomial that it returns is irreducible.
#[derive(Default)]
pub struct Projection {
    factors: FxHashMap<Prim, Vec<Prim>>,
    /// The factors of the resultant of two polynomials in a variable, or of the discriminant of one.
    eliminated: FxHashMap<(Prim, Prim, Var), Vec<Prim>>,
}

impl Projection {
    /// Unlike [`Prim::factors`] this never settles for less, since a repeated factor makes a resultant vanish.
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

    /// What keeps the sections of one polynomial in its last variable continuous and apart.
    pub fn of_one(&mut self, poly: &Prim, var: Var, base: Base, budget: &Budget) -> Limited<Vec<Prim>> {
        if poly.vars() == [var] {
            return Ok(vec![]);
        }
        let coefficients = poly.coefficients_in(var);
        let leading = &coefficients[coefficients.len() - 1];
        let mut found = self.factors(leading, budget)?;
        // The trailing coefficient is needed only where the polynomial may be nullified.
        match base {
            // Any coefficient that is not zero on the cell rules that out. If there is none, all are kept.
            Base::Around(point) => {
                for pair in coefficients.windows(2).rev() {
                    if sign_at(&pair[1], point, budget)? != 0 {
                        break;
                    }
                    found.extend(self.factors(&pair[0], budget)?);
                }
            }
            // Above a line, an irreducible polynomial never is.
            Base::Whole(dimension) if dimension <= 1 || leading.is_constant() => {}
            Base::Whole(_) => found.extend(self.factors(&coefficients[0], budget)?),
        }
        found.extend(self.eliminate(poly, poly, var, budget)?);
        Ok(found)
    }

    /// What keeps the sections of two different polynomials from crossing.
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

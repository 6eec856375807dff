//! McCallum's projection, cut down to what a few stretches need.
//!
//! Over a cell where the projection keeps its order of vanishing, each polynomial's roots are continuous functions,
//! none enters a stretch, and neighbouring stretches keep overlapping.

use super::line::{Line, Stretch};
use crate::algebra::{Point, Poly, Var, discriminant, factor, resultant, sign_at};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::Prim;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most partial derivatives of one order that are looked at.
const MAX_DERIVATIVES: usize = 200;

/// Irreducible polynomials, and Boolean variables.
#[derive(Default)]
pub struct Reason {
    pub polys: FxHashSet<Prim>,
    pub bools: Vec<Var>,
}

impl Reason {
    pub fn absorb(&mut self, other: &Reason) {
        self.polys.extend(other.polys.iter().cloned());
        self.bools.extend(&other.bools);
        self.bools.sort_unstable();
        self.bools.dedup();
    }
}

#[derive(Default)]
pub struct Projector {
    factors: FxHashMap<Prim, Vec<Prim>>,
    /// The factors of the resultant of two polynomials in their last variable, or of the discriminant of one.
    eliminated: FxHashMap<(Prim, Prim), Vec<Prim>>,
}

impl Projector {
    fn factors(&mut self, poly: &Poly, budget: &Budget) -> Limited<Vec<Prim>> {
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

    pub fn add(&mut self, reason: &mut Reason, poly: &Poly, budget: &Budget) -> Limited<()> {
        reason.polys.extend(self.factors(poly, budget)?);
        Ok(())
    }

    fn eliminate(&mut self, reason: &mut Reason, p: &Prim, q: &Prim, var: Var, budget: &Budget) -> Limited<()> {
        let key = if p.poly() <= q.poly() { (p.clone(), q.clone()) } else { (q.clone(), p.clone()) };
        if !self.eliminated.contains_key(&key) {
            let result = if p == q { discriminant(p, var, budget)? } else { resultant(p, q, var, budget)? };
            let factors =
                self.factors(Some(&result).filter(|result| !result.is_zero()).ok_or(Stop::Incomplete)?, budget)?;
            self.eliminated.insert(key.clone(), factors);
        }
        reason.polys.extend(self.eliminated[&key].iter().cloned());
        Ok(())
    }

    /// McCallum's theorem says nothing of a polynomial that vanishes on the whole line. Its order of vanishing is held
    /// instead by the signs of its partial derivatives, up to the first that is not zero at the point.
    pub fn without_nullified(
        &mut self,
        reason: Reason,
        line: &mut Line,
        point: &Point,
        budget: &Budget,
    ) -> Limited<Reason> {
        let (mut result, mut by_sign) = (Reason { bools: reason.bools, ..Reason::default() }, vec![]);
        for poly in reason.polys {
            if !poly.has(line.var) || line.roots(&poly, point, budget)?.is_some() {
                result.polys.insert(poly);
                continue;
            }
            let mut order = vec![poly.poly().clone()];
            'orders: while order.len() <= MAX_DERIVATIVES {
                for derivative in &order {
                    if sign_at(derivative, point, budget)? != 0 {
                        by_sign.push(derivative.clone());
                        break 'orders;
                    }
                }
                by_sign.extend(order.iter().cloned());
                let next = order.iter().flat_map(|p| p.vars().into_iter().map(|var| p.derivative(var)));
                order = next.collect::<std::collections::BTreeSet<Poly>>().into_iter().collect();
            }
            if order.len() > MAX_DERIVATIVES {
                return Err(Stop::TooLarge);
            }
        }
        for poly in by_sign {
            for factor in self.factors(&poly, budget)? {
                if factor.has(line.var) && line.roots(&factor, point, budget)?.is_none() {
                    factor.coefficients_in(line.var).iter().try_for_each(|c| self.add(&mut result, c, budget))?;
                } else {
                    result.polys.insert(factor);
                }
            }
        }
        Ok(result)
    }

    /// The reason, in the variables before the line's, for a chain of stretches from left to right.
    pub fn project(&mut self, line: &Line, chain: &[Stretch], point: &Point, budget: &Budget) -> Limited<Reason> {
        let (var, mut all, mut reason) = (line.var, Reason::default(), Reason::default());
        chain.iter().for_each(|stretch| all.absorb(&stretch.reason));
        reason.bools = all.bools;
        for poly in all.polys {
            if !poly.has(var) {
                reason.polys.insert(poly);
            } else if poly.vars().len() > 1 {
                for coefficient in poly.coefficients_in(var).iter().rev() {
                    self.add(&mut reason, coefficient, budget)?;
                    if sign_at(coefficient, point, budget)? != 0 {
                        break;
                    }
                }
                self.eliminate(&mut reason, &poly, &poly, var, budget)?;
            }
        }
        let mut pairs: Vec<(&Prim, &Prim)> = vec![];
        for (at, stretch) in chain.iter().enumerate() {
            let [low, high] = [&stretch.low, &stretch.high].map(|end| end.as_ref().map(|end| &end.1));
            pairs.extend(low.into_iter().flat_map(|low| stretch.below.iter().map(move |other| (low, other))));
            pairs.extend(high.into_iter().flat_map(|high| stretch.above.iter().map(move |other| (high, other))));
            pairs.extend(low.zip(high));
            pairs.extend(high.zip(chain.get(at + 1).and_then(|next| next.low.as_ref()).map(|end| &end.1)));
        }
        for (p, q) in pairs.into_iter().filter(|(p, q)| p != q && p.vars().len() + q.vars().len() > 2) {
            self.eliminate(&mut reason, p, q, var, budget)?;
        }
        Ok(reason)
    }
}

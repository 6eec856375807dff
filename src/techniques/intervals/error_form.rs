//! The expansion of a polynomial in its error variables, as in FPTaylor (Solovyev et al., 2015).
//!
//! An *error variable* has a tiny range around zero. With error variables `e` and other variables `x`, a polynomial is
//! `p(x, 0) + Σ eᵢ·gᵢ(x) + r(x, e)`, where the remainder `r` has the terms of higher order in `e`. Replacing each `eᵢ`
//! by the worse end of its range gives a bound in `x` alone, so the error variables never have to be bisected.

use super::taylor;
use crate::algebra::{Interval, Mono, Poly, Rat, Var, collected};
use crate::budget::work::{self, Cost};
use crate::formula::{Bounds, Prim, Signs};
use rustc_hash::FxHashMap;

/// The points of a box at which some polynomials have given signs.
#[derive(Clone, Default)]
pub struct Region {
    pub bounds: Bounds,
    pub facts: FxHashMap<Prim, Signs>,
}

impl Region {
    /// Encloses the signs of a polynomial, by a fact about it and by the natural interval extension.
    fn signs(&self, poly: &Poly) -> Signs {
        let natural = Signs::within(&self.bounds.values(poly));
        if poly.is_constant() || natural != Signs::ANY {
            return natural;
        }
        let (prim, sign) = Prim::new(poly.clone());
        self.facts.get(&prim).map_or(natural, |signs| signs.times(sign))
    }

    /// Encloses the signs of a polynomial by those of its terms. Facts such as `x·y ≥ 0` count.
    fn signs_by_terms(&self, poly: &Poly) -> Signs {
        let signs = poly.terms().iter().map(|(mono, factor)| self.signs(&Poly::term(mono.clone(), factor.clone())));
        signs.fold(Signs::EQ, |sum, signs| sum + signs)
    }
}

/// How a part `c·g` is bounded where the sign of `g` is not known. Neither way is always the better.
#[derive(Clone, Copy, PartialEq)]
pub enum Estimate {
    /// By a constant. This converges when the box is bisected.
    Absolute,
    /// By the magnitudes of the terms of `g`, as in `|x + y| ≤ |x| + |y|`. This needs no bounds on the variables.
    Relative,
}

/// Contract: at each point whose error variables are in their ranges, the polynomial equals `exact + Σ c·g`, for some
/// `c` in the interval of each part. No error variable occurs in `exact` or in a `g`.
pub struct ErrorForm {
    exact: Poly,
    parts: Vec<(Poly, Interval)>,
}

/// The upper end if `side` is 1, and the lower end if it is -1.
fn end(range: &Interval, side: i32) -> Option<Rat> {
    if side > 0 { &range.high } else { &range.low }.as_ref().map(|end| end.value.clone())
}

impl ErrorForm {
    /// The parts are the `gᵢ`. A term of the remainder joins a `gᵢ` of which it is a multiple, or else is split into
    /// its monomials in `x`.
    pub fn new(poly: &Poly, errors: &[Var], bounds: &Bounds) -> ErrorForm {
        let mut by_order: Vec<(Mono, Poly)> = collected(poly, errors).into_iter().collect();
        by_order.sort_by_key(|(mono, _)| mono.degree());
        let mut form = ErrorForm { exact: Poly::zero(), parts: vec![] };
        let mut places: FxHashMap<Poly, usize> = FxHashMap::default();
        for (mono, cofactor) in by_order {
            if mono.is_one() {
                form.exact = cofactor;
                continue;
            }
            let range = Interval::of_mono(&mono, &|var| bounds.range(var));
            let leading = &cofactor.terms()[0].1;
            let monic = cofactor.scaled(&leading.recip());
            let pieces = if mono.degree() == 1 || places.contains_key(&monic) {
                vec![(monic, leading)]
            } else {
                cofactor.terms().iter().map(|(mono, factor)| (Poly::term(mono.clone(), Rat::ONE), factor)).collect()
            };
            for (piece, factor) in pieces {
                let place = *places.entry(piece.clone()).or_insert(form.parts.len());
                if place == form.parts.len() {
                    form.parts.push((piece, Interval::point(Rat::ZERO)));
                }
                form.parts[place].1 = &form.parts[place].1 + &range.scaled(factor);
            }
        }
        form
    }

    /// A polynomial without error variables that is at least the polynomial on the region if `side` is 1, and at most
    /// the polynomial if it is -1.
    pub fn bound(&self, region: &Region, side: i32, estimate: Estimate) -> Option<Poly> {
        let by_sign = |part: &Poly, range: &Interval| {
            let signs = region.signs(part);
            let sign = [1, -1].into_iter().find(|&sign| signs.implies(Signs::GE.times(sign)))?;
            Some(part.scaled(&end(range, side * sign)?))
        };
        let by_constant =
            |part: &Poly, range: &Interval| end(&(range * &region.bounds.values(part)), side).map(Poly::constant);
        let mut terms = self.exact.terms().to_vec();
        for (part, range) in &self.parts {
            work::charge(Cost::Term, part.size());
            if let Some(bound) = by_sign(part, range) {
                terms.extend(bound.into_terms());
            } else if estimate == Estimate::Absolute {
                terms.extend(by_constant(part, range)?.into_terms());
            } else {
                for (mono, factor) in part.terms() {
                    let term = Poly::term(mono.clone(), factor.clone());
                    terms.extend(by_sign(&term, range).or_else(|| by_constant(&term, range))?.into_terms());
                }
            }
        }
        Some(Poly::from_terms(terms))
    }

    /// Encloses the signs of the polynomial on the region.
    pub fn signs(&self, region: &Region) -> Signs {
        let mut signs = Signs::ANY;
        for side in [1, -1] {
            let mut previous = None;
            for estimate in [Estimate::Absolute, Estimate::Relative] {
                let bound = self.bound(region, side, estimate);
                if let Some(bound) = bound.as_ref().filter(|_| bound != previous) {
                    let mut own = region.signs(bound) & region.signs_by_terms(bound);
                    if own.contains(side) && own.contains(-side) {
                        own = own & taylor::signs_on_side(&region.bounds, bound, side);
                    }
                    signs = signs & (own + Signs::LE.times(side));
                }
                if !signs.contains(0) {
                    return signs;
                }
                previous = bound;
            }
        }
        signs
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_poly;

    #[test]
    fn the_bounds_and_signs_hold_at_points_of_the_region() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut informative = 0;
        for _ in 0..500 {
            let point = [(); 4].map(|()| Rat::ratio(rng.i64(-4..=4), 2));
            let value = |poly: &Poly| poly.specialize(|var| Some(&point[var.index()])).unwrap().constant_term();
            let mut region = Region::default();
            for (at, value) in point.iter().enumerate() {
                let [low, high] = [-1, 1].map(|side| value + &Rat::ratio(side * rng.i64(0..3), 2));
                let range = Interval::above(low, false).meet(&Interval::below(high, false));
                assert!(at < 2 && rng.u8(..4) == 0 || region.bounds.narrow(Var::real(at), &range));
            }
            let poly = random_poly(&mut rng, 4, 6, 3);
            let form = ErrorForm::new(&poly, &[2, 3].map(Var::real), &region.bounds);
            for (part, _) in form.parts.iter().filter(|(part, _)| !part.is_constant() && rng.bool()) {
                let prim = Prim::new(part.clone()).0;
                region.facts.insert(prim.clone(), Signs::of(value(&prim).sign()));
            }
            for (side, estimate) in [1, -1].into_iter().flat_map(|s| [(s, Estimate::Absolute), (s, Estimate::Relative)])
            {
                let gap = form.bound(&region, side, estimate).map(|bound| value(&(&bound - &poly)));
                assert!(gap.is_none_or(|gap| gap.sign() != -side), "{poly:?} at {point:?}");
            }
            let signs = form.signs(&region);
            assert!(signs.contains(value(&poly).sign()), "{poly:?} at {point:?} is not {signs:?}");
            informative += usize::from(signs != Signs::ANY);
        }
        assert!(informative > 50, "{informative}");
    }
}

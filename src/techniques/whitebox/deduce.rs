//! Deduces the sign of a polynomial from the signs of its variables and from one premise at a time (Algorithms 1 to 5).
//!
//! Three methods are added to those of the paper: interval arithmetic on the bounds of the variables, real root
//! isolation for univariate polynomials, and completing the square for quadratic ones.

use super::facts::Facts;
use super::tuning::*;
use crate::algebra::{Interval, Mono, Point, Poly, Rat, quadratic_minimum, sign_at};
use crate::budget::Limited;
use crate::formula::{Prim, Signs, insert_sorted, samples_around};

/// How far a deduction goes. Each level includes the methods of the levels before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum DeductionLevel {
    /// Use one premise at a time.
    Single,
    /// Also use the signs of factors (Black-Box).
    Factors,
    /// Also combine several premises in a linear program.
    Combinations,
}

/// The signs that a polynomial of degree at most two can have anywhere, found by completing the square.
fn quadratic_signs(poly: &Poly) -> Signs {
    let bound = |poly: &Poly| quadratic_minimum(poly).map_or(Signs::ANY, |least| Signs::of(least.sign()) + Signs::GE);
    if poly.terms().first().is_some_and(|term| term.1.sign() < 0) { -bound(&-poly) } else { bound(poly) }
}

impl Facts {
    /// MonomialSign (Algorithm 1). Unlike in the printed algorithm, a variable that does not occur counts as the factor
    /// 1.
    fn mono_signs(&self, mono: &Mono) -> Signs {
        mono.powers().iter().fold(Signs::GT, |signs, &(var, exponent)| signs * self.var_signs(var).pow(exponent))
    }

    /// PolynomialSign (Algorithm 2): the sum of the signs of the terms.
    fn term_signs(&self, poly: &Poly) -> Signs {
        let mut terms = poly.terms().iter().map(|(mono, coefficient)| self.mono_signs(mono).times(coefficient.sign()));
        terms.try_fold(Signs::EQ, |sum, term| Some(sum + term).filter(|&sum| sum != Signs::ANY)).unwrap_or(Signs::ANY)
    }

    /// FindIntervals (Algorithm 3). Returns the values of `t` for which no term of `p + t·q` can be negative, and the
    /// values for which no term can be positive.
    fn multipliers(&self, p: &Poly, q: &Poly) -> [Interval; 2] {
        let mut ranges = [Interval::ALL, Interval::ALL];
        let in_p = p.terms().iter().map(|(mono, a)| (mono, a, q.coefficient(mono)));
        let only_in_q = q.terms().iter().filter(|term| p.coefficient(&term.0).is_none());
        for (mono, a, b) in in_p.chain(only_in_q.map(|(mono, b)| (mono, &Rat::ZERO, Some(b)))) {
            let signs = self.mono_signs(mono);
            for (range, side) in ranges.iter_mut().zip([1, -1]) {
                let needed =
                    signs.members().filter(|&s| s != 0).fold(Signs::ANY, |set, s| set & Signs::GE.times(s * side));
                match b {
                    Some(b) => *range = range.meet(&(&needed.interval() + &Interval::point(-a)).scaled(&b.recip())),
                    None if needed.contains(a.sign()) => {}
                    None => *range = Interval::above(Rat::ONE, false).meet(&Interval::below(Rat::ZERO, false)),
                }
            }
            if ranges.iter().all(Interval::is_empty) {
                break;
            }
        }
        ranges
    }

    /// DeduceSign (Algorithm 4): the signs of `p`, given the signs of `q`, from the identity `p = (p + t·q) - t·q`.
    /// Unlike in the printed algorithm, the sign of `p + t·q` is computed for a sample value of `t`. It is therefore
    /// strict only if a strictly signed term really remains.
    fn premise_signs(&self, p: &Prim, q: &Prim, given: Signs) -> Signs {
        let mut signs = Signs::ANY;
        for range in self.multipliers(p, q).iter().filter(|range| !range.is_empty()) {
            for side in
                [Signs::LT, Signs::GT].map(|side| range.meet(&side.interval())).iter().filter(|side| !side.is_empty())
            {
                let t = side.sample();
                signs = signs & (self.term_signs(&p.add_scaled(&t, q)) + given.times(-t.sign()));
            }
        }
        if p.degree().max(q.degree()) == 2 && p.vars().len() + q.vars().len() <= MAX_QUADRATIC_VARS {
            let cancelling = q.terms().iter().filter_map(|(mono, b)| Some(-&(p.coefficient(mono)? / b)));
            for t in cancelling.take(MAX_CANCELLINGS) {
                signs = signs & (quadratic_signs(&p.add_scaled(&t, q)) + given.times(-t.sign()));
            }
        }
        signs
    }

    /// The signs of a univariate polynomial on the set where the univariate premises in its variable hold. The real
    /// line is cut at all their roots, and one sample of each cell is tested.
    fn univariate_signs(&mut self, poly: &Prim) -> Limited<Signs> {
        let var = poly.vars()[0];
        let usable = self
            .univariate_in(var)
            .filter(|premise| premise.0.degree() <= MAX_UNIVARIATE_DEGREE)
            .take(MAX_UNIVARIATE_PREMISES);
        let mut premises: Vec<(Prim, Signs)> = usable.map(|(poly, signs)| (poly.clone(), signs)).collect();
        if poly.degree() == 1 && premises.iter().all(|(poly, signs)| poly.degree() == 1 && *signs != Signs::NE) {
            return Ok(Signs::ANY);
        }
        premises.sort_by_key(|premise| premise.0.degree());
        let mut roots = self.roots(poly)?;
        for (premise, _) in &premises {
            for root in self.roots(premise)? {
                insert_sorted(&mut roots, root, &self.budget)?;
            }
        }
        let mut signs = Signs::NONE;
        'cells: for sample in samples_around(&roots, &self.budget)? {
            let point: Point = [(var, sample)].into_iter().collect();
            for (premise, given) in &premises {
                if !given.contains(sign_at(premise, &point, &self.budget)?) {
                    continue 'cells;
                }
            }
            signs = signs | Signs::of(sign_at(poly, &point, &self.budget)?);
        }
        Ok(signs)
    }

    /// DeduceAll (Algorithm 5), with the added methods. At every point that satisfies the facts, the sign of the
    /// polynomial is in the returned set.
    ///
    /// The methods run from the cheapest to the costliest, and stop once it is decided whether the sign is among the
    /// `asked` ones. If the budget ends, the result is merely a larger set.
    pub fn deduce(&mut self, poly: &Prim, asked: Signs, methods: DeductionLevel) -> Signs {
        let mut signs = self.given(poly) & self.term_signs(poly);
        for method in 0.. {
            if signs.implies(asked) || signs.implies(!asked) || self.budget.check().is_err() {
                break;
            }
            let is_univariate = poly.vars().len() == 1 && poly.degree() <= MAX_UNIVARIATE_DEGREE;
            let found = match method {
                0 => Signs::within(&self.bounds.values(poly)),
                1 if is_univariate => self.univariate_signs(poly).unwrap_or(Signs::ANY),
                1 if poly.degree() == 2 && poly.vars().len() <= MAX_QUADRATIC_VARS => quadratic_signs(poly),
                2 => {
                    let premises = self.neighbours(poly).into_iter();
                    let useful = premises.filter(|(q, given)| {
                        *given != Signs::NE && *q != poly && !(is_univariate && q.vars().len() == 1)
                    });
                    useful.fold(Signs::ANY, |signs, (q, given)| signs & self.premise_signs(poly, q, given))
                }
                3 if methods >= DeductionLevel::Factors => self.factor_signs(poly),
                4 if methods >= DeductionLevel::Combinations => {
                    self.combined_signs(poly, signs, asked).unwrap_or(Signs::ANY)
                }
                5 => break,
                _ => Signs::ANY,
            };
            signs = signs & found;
        }
        signs
    }
}

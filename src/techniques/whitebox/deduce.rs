//! The sign of a polynomial from the signs of its variables and from one premise at a time: Algorithms 1 to 5. Beyond
//! the paper, from bounds, from real roots in one variable, and from the definiteness of quadratic forms.

use super::facts::Facts;
use super::tuning::*;
use crate::algebra::{Interval, Mono, Point, Poly, Rat, quadratic_minimum, sign_at};
use crate::budget::Limited;
use crate::formula::{Prim, Signs, insert_sorted, samples_around};

/// How many methods a deduction tries.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Methods {
    Single,
    Factors,
    Combinations,
}

fn quadratic_signs(poly: &Poly) -> Signs {
    let bound = |poly: &Poly| quadratic_minimum(poly).map_or(Signs::ANY, |least| Signs::of(least.sign()) + Signs::GE);
    if poly.terms().first().is_some_and(|term| term.1.sign() < 0) { -bound(&-poly) } else { bound(poly) }
}

impl Facts {
    /// Algorithm 1. A variable that does not occur counts as the factor 1.
    fn mono_signs(&self, mono: &Mono) -> Signs {
        mono.powers().iter().fold(Signs::GT, |signs, &(var, exponent)| signs * self.var_signs(var).pow(exponent))
    }

    /// Algorithm 2.
    fn term_signs(&self, poly: &Poly) -> Signs {
        let mut terms = poly.terms().iter().map(|(mono, coefficient)| self.mono_signs(mono).times(coefficient.sign()));
        terms.try_fold(Signs::EQ, |sum, term| Some(sum + term).filter(|&sum| sum != Signs::ANY)).unwrap_or(Signs::ANY)
    }

    /// Algorithm 3: the values of t for which no term of `p + t·q` can be negative, and those for which none can be
    /// positive.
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

    /// Algorithm 4, from `p = (p + t·q) - t·q`. The sign of `p + t·q` is computed for a sample t, which is strict only
    /// where a strict term really remains.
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

    /// The exact signs of a polynomial in one variable, given the premises in that variable.
    fn line_signs(&mut self, poly: &Prim) -> Limited<Signs> {
        let var = poly.vars()[0];
        let usable = self.on_line(var).filter(|premise| premise.0.degree() <= MAX_LINE_DEGREE).take(MAX_LINE_PREMISES);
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

    /// Algorithm 5, and the rest: signs outside which the polynomial has none. It stops as soon as they settle
    /// whether the polynomial has one of the `asked` signs. Without budget it deduces nothing.
    pub fn deduce(&mut self, poly: &Prim, asked: Signs, methods: Methods) -> Signs {
        let mut signs = self.given(poly) & self.term_signs(poly);
        for method in 0.. {
            if signs.implies(asked) || signs.implies(!asked) || self.budget.check().is_err() {
                break;
            }
            let is_line = poly.vars().len() == 1 && poly.degree() <= MAX_LINE_DEGREE;
            let found = match method {
                0 => Signs::within(&self.bounds.values(poly)),
                1 if is_line => self.line_signs(poly).unwrap_or(Signs::ANY),
                1 if poly.degree() == 2 && poly.vars().len() <= MAX_QUADRATIC_VARS => quadratic_signs(poly),
                2 => {
                    let premises = self.neighbours(poly).into_iter();
                    let useful = premises
                        .filter(|(q, given)| *given != Signs::NE && *q != poly && !(is_line && q.vars().len() == 1));
                    useful.fold(Signs::ANY, |signs, (q, given)| signs & self.premise_signs(poly, q, given))
                }
                3 if methods >= Methods::Factors => self.factor_signs(poly),
                4 if methods >= Methods::Combinations => self.combined_signs(poly, signs, asked).unwrap_or(Signs::ANY),
                5 => break,
                _ => Signs::ANY,
            };
            signs = signs & found;
        }
        signs
    }
}

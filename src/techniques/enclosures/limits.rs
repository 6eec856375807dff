//! The limit of a term as one variable goes to an end of its span, while the other variables stay fixed.

use super::derivatives::{Edge, SignProver, Span, strict};
use super::tuning::MAX_LIMIT_DERIVATIVES;
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::analysis::{Images, Shape};
use crate::budget::{Limited, Stop, deeper, unless_given_up};
use crate::formula::{Elementary, Signs};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Clone)]
enum Limit {
    /// A term in the other variables, which is defined on their whole region.
    Finite(Poly),
    /// With its sign.
    Infinite(i32),
}

/// The way to one end. A method returns `Incomplete` if it finds no limit.
struct Approach<'a, 'b> {
    prover: &'a mut SignProver<'b>,
    span: &'a Span,
    /// -1 for the lower end, and 1 for the upper one.
    side: i32,
    known: FxHashMap<Var, Limited<Limit>>,
    /// How many more derivatives may be taken.
    order: usize,
}

impl SignProver<'_> {
    /// Given: the term is smooth on the region. Result: the signs that its limit can have.
    pub(super) fn signs_of_limit(&mut self, poly: &Poly, span: &Span, side: i32) -> Limited<Signs> {
        let mut approach =
            Approach { prover: self, span, side, known: FxHashMap::default(), order: MAX_LIMIT_DERIVATIVES };
        match unless_given_up(approach.limit(poly))? {
            Some(limit) => approach.signs(&limit),
            None => Ok(Signs::ANY),
        }
    }
}

impl Approach<'_, '_> {
    fn edge(&self) -> &Edge {
        &self.span.edges[usize::from(self.side > 0)]
    }

    fn signs(&mut self, limit: &Limit) -> Limited<Signs> {
        match limit {
            Limit::Finite(value) => self.prover.signs(value),
            Limit::Infinite(sign) => Ok(Signs::of(*sign)),
        }
    }

    fn strict_sign(&mut self, poly: &Poly) -> Limited<i32> {
        strict(self.prover.signs(poly)?).ok_or(Stop::Incomplete)
    }

    /// The limit of a term that is made of derivatives.
    fn limit_of_higher_order(&mut self, poly: &Poly) -> Limited<Limit> {
        self.order = self.order.checked_sub(1).ok_or(Stop::Incomplete)?;
        self.limit(poly)
    }

    fn limit(&mut self, poly: &Poly) -> Limited<Limit> {
        match self.limit_by_terms(poly) {
            // A function whose derivative stays away from 0 is unbounded.
            Err(Stop::Incomplete) if matches!(self.edge(), Edge::Infinite) && self.order > 0 => {
                let derivative = self.prover.derivative(poly, self.span.var)?;
                let slope = self.limit_of_higher_order(&derivative)?;
                Ok(Limit::Infinite(strict(self.signs(&slope)?).ok_or(Stop::Incomplete)? * self.side))
            }
            limit => limit,
        }
    }

    fn limit_by_terms(&mut self, poly: &Poly) -> Limited<Limit> {
        let (mut finite, mut infinite) = (Images::default(), FxHashMap::default());
        for var in poly.vars() {
            self.prover.budget.check()?;
            if !self.known.contains_key(&var) {
                let limit = deeper(|| self.limit_of_term(var));
                self.known.insert(var, limit);
            }
            match self.known[&var].clone()? {
                Limit::Finite(value) => _ = finite.insert(var, value),
                Limit::Infinite(sign) => _ = infinite.insert(var, sign),
            }
        }
        // The coefficient of each product of unbounded terms.
        let mut coefficients: BTreeMap<Mono, Vec<(Mono, Rat)>> = BTreeMap::new();
        for (mono, factor) in poly.terms() {
            let part = |is_infinite| {
                mono.map_exponents(|var, power| if infinite.contains_key(&var) == is_infinite { power } else { 0 })
            };
            coefficients.entry(part(true)).or_default().push((part(false), factor.clone()));
        }
        let mut signs = Signs::NONE;
        for (product, terms) in coefficients.into_iter().filter(|entry| !entry.0.is_one()) {
            let of_coefficient = self.strict_sign(&Poly::from_terms(terms).substitute(|var| finite.get(&var))?)?;
            signs = signs
                | Signs::of(
                    product.powers().iter().fold(of_coefficient, |sign, (var, power)| sign * infinite[var].pow(*power)),
                );
        }
        match infinite.is_empty() {
            true => poly.substitute(|var| finite.get(&var)).map(Limit::Finite),
            false => strict(signs).map(Limit::Infinite).ok_or(Stop::Incomplete),
        }
    }

    fn limit_of_term(&mut self, var: Var) -> Limited<Limit> {
        use Limit::{Finite, Infinite};
        if !self.prover.calculus.inputs(&Poly::var(var)).contains(&self.span.var) {
            return Ok(Finite(Poly::var(var)));
        }
        match self.prover.calculus.shape(var) {
            Shape::Input => Ok(match self.edge() {
                Edge::Infinite => Infinite(self.side),
                Edge::Open(value) | Edge::Closed(value) => Finite(value.clone()),
            }),
            Shape::Quotient(dividend, divisor) => self.limit_of_quotient(&dividend, &divisor),
            Shape::Root(radicand, degree) => match self.limit(&radicand)? {
                Finite(value) if self.prover.signs(&value)? == Signs::EQ => Ok(Finite(Poly::zero())),
                Finite(value) => self.prover.calculus.rational_power(&value, &Rat::ratio(1, degree.into())).map(Finite),
                infinite => Ok(infinite),
            },
            Shape::Elementary(function, argument) => match (function, self.limit(&argument)?) {
                (Elementary::Log, Finite(value)) if self.prover.signs(&value)? != Signs::GT => {
                    (self.prover.signs(&value)? == Signs::EQ).then_some(Infinite(-1)).ok_or(Stop::Incomplete)
                }
                (_, Finite(value)) => self.prover.calculus.elementary(function, &value).map(Finite),
                (Elementary::Exp | Elementary::Log, Infinite(1)) => Ok(Infinite(1)),
                (Elementary::Exp, Infinite(_)) => Ok(Finite(Poly::zero())),
                (Elementary::Atan, Infinite(sign)) => {
                    Ok(Finite(self.prover.calculus.store.pi()?.scaled(&Rat::ratio(sign.into(), 2))))
                }
                _ => Err(Stop::Incomplete),
            },
            _ => Err(Stop::Incomplete),
        }
    }

    fn limit_of_quotient(&mut self, dividend: &Poly, divisor: &Poly) -> Limited<Limit> {
        use Limit::{Finite, Infinite};
        let [above, below] = [self.limit(dividend)?, self.limit(divisor)?];
        let [of_above, of_below] = [self.signs(&above)?, self.signs(&below)?];
        match (above, below, strict(of_above)) {
            (Finite(above), Finite(below), _) if !of_below.contains(0) => {
                self.prover.calculus.quotient(&above, &below).map(Finite)
            }
            (Finite(_), Infinite(_), _) => Ok(Finite(Poly::zero())),
            (Infinite(sign), Finite(_), _) => Ok(Infinite(sign * self.strict_sign(divisor)?)),
            (Finite(_), Finite(_), Some(sign)) if of_below == Signs::EQ => {
                Ok(Infinite(sign * self.strict_sign(divisor)?))
            }
            (Finite(_), Finite(_), _) if of_above != Signs::EQ || of_below != Signs::EQ => Err(Stop::Incomplete),
            // L'Hôpital's rule, for 0/0 and ∞/∞.
            _ => {
                let [above, below] = [dividend, divisor].map(|part| self.prover.derivative(part, self.span.var));
                let below = below?;
                self.strict_sign(&below)?;
                let ratio = self.prover.calculus.quotient(&above?, &below)?;
                self.limit_of_higher_order(&ratio)
            }
        }
    }
}

//! Sign conditions that fix the order of the roots of linear and quadratic polynomials, as in virtual substitution.
//! They need no CAD projection.

use super::conditions::Conditions;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use crate::formula::Signs;

/// The coefficients of a polynomial in one variable, the constant first. The last is not zero at the point, unless it
/// is the only one.
pub type Coefficients = Vec<Poly>;

/// A linear or quadratic polynomial whose roots are simple, and whose number of roots the conditions have fixed. It has
/// the coefficients and the sign of the leading coefficient.
pub struct SimpleRoots {
    coefficients: Coefficients,
    leading: i32,
}

/// The determinant `a·d - b·c`.
fn minor(a: &Poly, b: &Poly, c: &Poly, d: &Poly) -> Limited<Poly> {
    Ok(&a.checked_mul(d)? - &b.checked_mul(c)?)
}

/// `aⁿ · poly(-b/a)`, where `line` is `a·x + b` and `n` is the degree of `poly`.
fn at_root(line: &[Poly], poly: &[Poly], budget: &Budget) -> Limited<Poly> {
    let mut value = Poly::zero();
    let mut power = Poly::constant(1);
    for (at, coefficient) in poly.iter().rev().enumerate() {
        if at > 0 {
            budget.check()?;
            power = power.checked_mul(&line[1])?;
        }
        value = minor(coefficient, &value, &line[0], &power)?;
    }
    Ok(value)
}

fn derivative(quadratic: &[Poly]) -> Coefficients {
    vec![quadratic[1].clone(), quadratic[2].scaled(&Rat::from(2))]
}

fn discriminant(quadratic: &[Poly]) -> Limited<Poly> {
    minor(&quadratic[1], &quadratic[2].scaled(&Rat::from(4)), &quadratic[0], &quadratic[1])
}

impl Conditions<'_> {
    /// The coefficients up to the degree that the polynomial has at the point. Ensures that the higher ones are zero.
    pub fn truncated(&mut self, poly: &Poly, var: Var) -> Limited<Coefficients> {
        let mut coefficients = poly.coefficients_in(var);
        while let [_, .., leading] = &coefficients[..]
            && self.sign(leading)? == 0
        {
            self.ensure_signs(leading, Signs::EQ)?;
            coefficients.pop();
        }
        Ok(coefficients)
    }

    /// Ensures that a constant or quadratic polynomial has a sign in `signs` on the whole line.
    pub fn ensure_everywhere(&mut self, poly: &[Poly], signs: Signs) -> Limited<()> {
        let [.., leading] = poly else { return Ok(()) };
        if poly.len() == 1 {
            return self.ensure_signs(leading, signs);
        }
        debug_assert_eq!(poly.len(), 3);
        self.ensure_sign(leading)?;
        self.ensure_signs(&discriminant(poly)?, Signs::LT | (signs & Signs::EQ))
    }

    /// Fixes the signs of the leading coefficient and the discriminant of a linear or quadratic polynomial. A quadratic
    /// with a double root is replaced by its derivative.
    pub fn simple_roots(&mut self, coefficients: Coefficients) -> Limited<SimpleRoots> {
        let leading = self.ensure_sign(&coefficients[coefficients.len() - 1])?;
        let is_double = coefficients.len() == 3 && self.ensure_sign(&discriminant(&coefficients)?)? == 0;
        Ok(SimpleRoots { coefficients: if is_double { derivative(&coefficients) } else { coefficients }, leading })
    }

    /// Fixes where the root of a line is among those of a parabola: between them, or else on which side of its vertex.
    fn locate(&mut self, line: &[Poly], parabola: &SimpleRoots) -> Limited<()> {
        if self.ensure_sign(&at_root(line, &parabola.coefficients, self.budget)?)? != -parabola.leading {
            self.ensure_sign(&at_root(line, &derivative(&parabola.coefficients), self.budget)?)?;
        }
        Ok(())
    }

    /// Ensures `sign(a - b) ∈ signs` for each root `a` of `first` and `b` of `second` that satisfy this at the point.
    pub fn ensure_order(&mut self, first: &SimpleRoots, second: &SimpleRoots, signs: Signs) -> Limited<()> {
        let (p, q) = (&first.coefficients, &second.coefficients);
        match (p.len(), q.len()) {
            (2, 2) => self.ensure_signs(&at_root(p, q, self.budget)?, signs.times(first.leading * second.leading)),
            (2, _) => self.locate(p, second),
            (_, 2) => self.locate(q, first),
            // At a root of `p`, the signs of `q` and `q'` locate that root among the roots of `q`. There `q` equals its
            // remainder modulo `p` up to a factor, so both are signs of linear polynomials.
            _ => {
                let remainder = vec![minor(&p[2], &q[2], &p[0], &q[0])?, minor(&p[2], &q[2], &p[1], &q[1])?];
                for line in [remainder, derivative(q)] {
                    match self.ensure_sign(&line[1])? {
                        0 => _ = self.ensure_sign(&line[0])?,
                        _ => self.locate(&line, first)?,
                    }
                }
                Ok(())
            }
        }
    }

    /// Ensures that a polynomial of any degree has a sign in `signs` at the root of the linear polynomial `line`.
    pub fn ensure_at_root(&mut self, line: &[Poly], poly: &[Poly], signs: Signs) -> Limited<()> {
        let is_even = poly.len() % 2 == 1 || signs == -signs;
        let slope =
            if is_even { self.ensure_signs(&line[1], Signs::NE).map(|()| 1)? } else { self.ensure_sign(&line[1])? };
        self.ensure_signs(&at_root(line, poly, self.budget)?, signs.times(slope))
    }

    /// Fourier–Motzkin resolution of the linear constraints `sign(p) ∈ of_p` and `sign(q) ∈ of_q`. If the resolvent is
    /// false at the point, ensures that they conflict, with the weakest conditions on their slopes, and returns `true`.
    pub fn resolve(&mut self, [p, q]: [&[Poly]; 2], [of_p, of_q]: [Signs; 2]) -> Limited<bool> {
        let resolvent = at_root(p, q, self.budget)?;
        let sign = self.sign(&resolvent)?;
        let possible = |slopes: [Signs; 2]| slopes[0] * of_q + -(slopes[1] * of_p);
        let mut slopes = [Signs::of(self.sign(&p[1])?), Signs::of(self.sign(&q[1])?)];
        if possible(slopes).contains(sign) {
            return Ok(false);
        }
        for (at, line) in [p, q].into_iter().enumerate().filter(|(_, line)| !line[1].is_constant()) {
            let own = slopes[at];
            for weaker in [Signs::ANY, Signs::GE, Signs::LE, Signs::NE, own] {
                slopes[at] = weaker;
                if own.implies(weaker) && !possible(slopes).contains(sign) {
                    break;
                }
            }
            self.ensure_signs(&line[1], slopes[at])?;
        }
        self.ensure_signs(&resolvent, !possible(slopes))?;
        Ok(true)
    }
}

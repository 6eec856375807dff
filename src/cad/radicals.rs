//! Roots of degree one and two. Signs alone tell how they lie, as in virtual substitution, so no cell is needed.

use super::conditions::Conditions;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use crate::formula::Signs;

/// The coefficients of a polynomial in one variable, the constant first. The last is not zero at the point, unless it
/// is the only one.
pub type Coefficients = Vec<Poly>;

/// A polynomial whose roots are simple, and stay as many: its coefficients, and the sign of the last.
pub struct Curve {
    coefficients: Coefficients,
    leading: i32,
}

fn minor(a: &Poly, b: &Poly, c: &Poly, d: &Poly) -> Limited<Poly> {
    Ok(&a.checked_mul(d)? - &b.checked_mul(c)?)
}

/// The polynomial at the root of a linear one, times the slope of that to the power of its degree.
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
    /// The coefficients up to the degree that the polynomial has at the point. The higher ones stay zero.
    pub fn truncated(&mut self, poly: &Poly, var: Var) -> Limited<Coefficients> {
        let mut coefficients = poly.coefficients_in(var);
        while let [_, .., leading] = &coefficients[..]
            && self.sign(leading)? == 0
        {
            self.keep(leading, Signs::EQ)?;
            coefficients.pop();
        }
        Ok(coefficients)
    }

    /// Keeps a polynomial of degree at most two among the signs on the whole line, as it is at the point.
    pub fn keep_everywhere(&mut self, poly: &[Poly], signs: Signs) -> Limited<()> {
        let [.., leading] = poly else { return Ok(()) };
        if poly.len() == 1 {
            return self.keep(leading, signs);
        }
        debug_assert_eq!(poly.len(), 3);
        self.fix(leading)?;
        self.keep(&discriminant(poly)?, Signs::LT | (signs & Signs::EQ))
    }

    /// Fixes the table of signs of a polynomial of degree one or two.
    pub fn curve(&mut self, coefficients: Coefficients) -> Limited<Curve> {
        let leading = self.fix(&coefficients[coefficients.len() - 1])?;
        let is_double = coefficients.len() == 3 && self.fix(&discriminant(&coefficients)?)? == 0;
        Ok(Curve { coefficients: if is_double { derivative(&coefficients) } else { coefficients }, leading })
    }

    /// Fixes where the root of a line is among those of a parabola: between them, or else on which side of its vertex.
    fn locate(&mut self, line: &[Poly], parabola: &Curve) -> Limited<()> {
        if self.fix(&at_root(line, &parabola.coefficients, self.budget)?)? != -parabola.leading {
            self.fix(&at_root(line, &derivative(&parabola.coefficients), self.budget)?)?;
        }
        Ok(())
    }

    /// Keeps `a - b` among the signs, for a root `a` of the first curve and `b` of the second where it is so now.
    pub fn keep_order(&mut self, first: &Curve, second: &Curve, signs: Signs) -> Limited<()> {
        let (p, q) = (&first.coefficients, &second.coefficients);
        match (p.len(), q.len()) {
            (2, 2) => self.keep(&at_root(p, q, self.budget)?, signs.times(first.leading * second.leading)),
            (2, _) => self.locate(p, second),
            (_, 2) => self.locate(q, first),
            // At a root of the first, the second has the value of their remainder, which is linear as its slope is.
            _ => {
                let remainder = vec![minor(&p[2], &q[2], &p[0], &q[0])?, minor(&p[2], &q[2], &p[1], &q[1])?];
                for line in [remainder, derivative(q)] {
                    match self.fix(&line[1])? {
                        0 => _ = self.fix(&line[0])?,
                        _ => self.locate(&line, first)?,
                    }
                }
                Ok(())
            }
        }
    }

    /// Keeps a polynomial of any degree among the signs at the root of a line, as it is now.
    pub fn keep_at_root(&mut self, line: &[Poly], poly: &[Poly], signs: Signs) -> Limited<()> {
        let is_even = poly.len() % 2 == 1 || signs == -signs;
        let slope = if is_even { self.keep(&line[1], Signs::NE).map(|()| 1)? } else { self.fix(&line[1])? };
        self.keep(&at_root(line, poly, self.budget)?, signs.times(slope))
    }

    /// Fourier and Motzkin's resolution of two linear constraints, with the weakest conditions on their slopes. Returns
    /// whether the resolvent is false at the point.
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
            self.keep(&line[1], slopes[at])?;
        }
        self.keep(&resolvent, !possible(slopes))?;
        Ok(true)
    }
}

//! Virtual substitution of test points that cannot be written as terms: roots of quadratics, infinitesimal shifts of
//! roots, and `±∞` (Weispfenning, "The quadratic case and beyond").

use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula, Signs};

/// The polynomial in `var` that has these coefficients. The constant term comes first.
pub fn assemble(coefficients: &[Poly], var: Var) -> Poly {
    let powers = coefficients.iter().zip(0..).map(|(c, power)| match power {
        0 => c.clone(),
        _ => c.times_term(&Mono::power(var, power), &Rat::ONE),
    });
    Poly::from_terms(powers.flat_map(Poly::into_terms))
}

pub fn all_zero(polys: &[Poly]) -> Formula {
    Formula::all(polys.iter().rev().map(|poly| Formula::sign(poly.clone(), Signs::EQ)))
}

/// `b² - 4ac`.
pub fn quadratic_discriminant(a: &Poly, b: &Poly, c: &Poly) -> Limited<Poly> {
    Ok(b.checked_mul(b)?.add_scaled(&Rat::from(-4), &a.checked_mul(c)?))
}

/// Substitutes `-∞` or `+∞` for `var`, according to whether `side` is -1 or 1.
pub fn at_infinity(formula: &Formula, var: Var, side: i32, budget: &Budget) -> Limited<Formula> {
    formula.map_atoms_with(var, budget, |atom| {
        let mut coefficients = atom.poly.coefficients_in(var).into_iter().zip(0..);
        coefficients.try_fold(atom.signs.contains(0).into(), |lower, (c, power)| {
            first_nonzero(atom.signs.times(side.pow(power)), &lower, |signs| Ok(Formula::sign(c.clone(), signs)))
        })
    })
}

/// One step of a lexicographic sign condition: a value is nonzero and has one of the signs, or it is zero and `tie`
/// holds. `has` builds the formula that says that the value has a sign in a given set.
fn first_nonzero(signs: Signs, tie: &Formula, has: impl Fn(Signs) -> Limited<Formula>) -> Limited<Formula> {
    let (strict, weak) = (signs & Signs::NE, signs | Signs::EQ);
    Ok(match tie.as_const() {
        Some(true) => has(weak)?,
        Some(false) => has(strict)?,
        None if strict == Signs::NE => has(strict)?.or(tie),
        None => has(strict)?.or(&has(Signs::EQ)?.and(tie)),
    })
}

/// A real root of a polynomial of degree one or two with parametric coefficients. It is identified by the sign of the
/// derivative at the root.
#[derive(Clone, PartialEq)]
pub struct ParametricRoot {
    /// The constant term comes first.
    pub coefficients: Vec<Poly>,
    /// The signs that the derivative may have at the root. For degree two it is a single sign, and a double root counts
    /// as a root of either slope.
    pub slope: Signs,
}

impl ParametricRoot {
    /// The condition under which the root exists.
    pub fn guard(&self) -> Limited<Formula> {
        Ok(match &self.coefficients[..] {
            [c, b, a] => {
                Formula::sign(a.clone(), Signs::NE).and(&Formula::sign(quadratic_discriminant(a, b, c)?, Signs::GE))
            }
            linear => Formula::sign(linear[1].clone(), self.slope),
        })
    }

    /// The coefficients of a pseudo-remainder of degree at most one that has the same sign as `poly` at the root. With
    /// `is_even`, it only has to be zero in the same cases.
    fn remainder(&self, poly: &Poly, var: Var, is_even: bool, budget: &Budget) -> Limited<Vec<Poly>> {
        let (lower, leading) = self.coefficients.split_at(self.coefficients.len() - 1);
        let mut rest = poly.coefficients_in(var);
        let mut is_odd = false;
        while rest.len() > lower.len() {
            let Some(top) = rest.pop().filter(|top| !top.is_zero()) else { continue };
            let shift = rest.len() - lower.len();
            for (power, c) in rest.iter_mut().enumerate() {
                budget.check()?;
                *c = c.checked_mul(&leading[0])?;
                if power >= shift {
                    *c = &*c - &top.checked_mul(&lower[power - shift])?;
                }
            }
            is_odd = !is_odd;
        }
        rest.resize(2, Poly::zero());
        match self.slope {
            _ if !is_odd || is_even => Ok(rest),
            Signs::GT if lower.len() == 1 => Ok(rest),
            Signs::LT if lower.len() == 1 => Ok(rest.iter().map(|c| -c).collect()),
            _ => rest.iter().map(|c| c.checked_mul(&leading[0])).collect(),
        }
    }

    /// The formula that says that the polynomial has one of the signs at the root.
    fn sign(&self, poly: &Poly, signs: Signs, var: Var, budget: &Budget) -> Limited<Formula> {
        if signs == Signs::NONE || signs == Signs::ANY {
            return Ok((signs == Signs::ANY).into());
        }
        let rest = self.remainder(poly, var, signs == -signs, budget)?;
        let (v, u) = (&rest[0], &rest[1]);
        let ([c, b, a], false) = (&self.coefficients[..], u.is_zero()) else {
            return Ok(Formula::sign(v.clone(), signs));
        };
        // At the root, `u·x + v` equals `(p + q·√discriminant) / 2a`, and `p² - q²·discriminant` equals `4a·resultant`.
        let p = &a.checked_mul(v)?.scaled(&Rat::from(2)) - &u.checked_mul(b)?;
        let q = if self.slope == Signs::GT { u.clone() } else { -u };
        let resultant =
            &(&a.checked_mul(v)? - &b.checked_mul(u)?).checked_mul(v)? + &c.checked_mul(u)?.checked_mul(u)?;
        if signs == -signs {
            return Formula::surd(p, q, resultant, signs);
        }
        Formula::surd(p.checked_mul(a)?, q.checked_mul(a)?, resultant.checked_mul(a)?, signs)
    }

    /// Substitutes `root + side·ε` into an atom. The first derivative that is nonzero at the root decides the sign.
    fn beside(&self, atom: &Atom, side: i32, var: Var, budget: &Budget) -> Limited<Formula> {
        if atom.signs == -atom.signs {
            let vanishes = all_zero(&atom.poly.coefficients_in(var));
            return Ok(if atom.signs == Signs::EQ { vanishes } else { vanishes.negated() });
        }
        let next = |poly: &Poly| Some(poly.derivative(var).scaled(&Rat::from(side))).filter(|next| !next.is_zero());
        let derivatives: Vec<Poly> = std::iter::successors(Some(atom.poly.poly().clone()), next).collect();
        derivatives.iter().rev().try_fold(atom.signs.contains(0).into(), |tie, derivative| {
            first_nonzero(atom.signs, &tie, |signs| self.sign(derivative, signs, var, budget))
        })
    }

    /// The formula that says that the root exists, and that `formula` holds at `root + side·ε`. `side` is -1, 0 or 1.
    pub fn satisfies(&self, formula: &Formula, side: i32, var: Var, budget: &Budget) -> Limited<Formula> {
        let guard = self.guard()?;
        if guard.as_const() == Some(false) {
            return Ok(guard);
        }
        Ok(guard.and(&formula.map_atoms_with(var, budget, |atom| match side {
            0 => self.sign(&atom.poly, atom.signs, var, budget),
            _ => self.beside(atom, side, var, budget),
        })?))
    }
}

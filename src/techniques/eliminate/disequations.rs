//! Eliminates a variable from disequations of any degree (Iwane, "Quantifier elimination for disequations").
//!
//! A polynomial that is not identically zero has finitely many roots. So wherever the other conjuncts have infinitely
//! many solutions, a disequation requires only that one of its coefficients is nonzero.

use super::counting::proper_equations;
use super::test_points::{all_zero, assemble, quadratic_discriminant};
use crate::algebra::{Poly, UPoly, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Prim, Signs, samples_around};

/// The conjuncts in which the variable occurs in disequations only.
struct Disequations<'a> {
    formula: Formula,
    /// The truth value of `formula` at all but finitely many values of the variable. This is the primed formula of
    /// Theorem 3.
    generic: Formula,
    var: Var,
    budget: &'a Budget,
}

impl Disequations<'_> {
    /// Algorithm 1: the disequations together with `poly ≤ 0`. Where the printed algorithm returns FAIL, this returns
    /// cases that either lack the disequations or have an equation, and leaves them to root counting.
    fn with_atom(&self, poly: &Poly) -> Limited<Vec<Formula>> {
        let coefficients = poly.coefficients_in(self.var);
        let mut cases = vec![];
        for degree in (0..coefficients.len()).rev() {
            self.budget.check()?;
            let (own, higher) = coefficients.split_at(degree + 1);
            let degenerate = all_zero(higher);
            let poly = assemble(own, self.var);
            let leading = |signs| Formula::sign(own[degree].clone(), signs);
            if degenerate.as_const() == Some(false) {
                break;
            }
            let found = match own {
                [_] => vec![leading(Signs::LE).and(&self.generic)],
                _ if own[degree].is_zero() => vec![],
                _ if degree % 2 == 1 || leading(Signs::LT) == true.into() => {
                    vec![leading(Signs::NE).and(&self.generic)]
                }
                [c, b, a] => {
                    let discriminant = quadratic_discriminant(a, b, c)?;
                    let dips = leading(Signs::GT).and(&Formula::sign(discriminant.clone(), Signs::GT));
                    let touches = [discriminant, poly.derivative(self.var)];
                    let at_vertex = Formula::all([leading(Signs::GT), all_zero(&touches), self.formula.clone()]);
                    vec![leading(Signs::LT).or(&dips).and(&self.generic), at_vertex]
                }
                _ => match UPoly::from_poly(&poly, self.var) {
                    Some(univariate) => self.with_univariate(&univariate)?,
                    None => {
                        let [below, at] = [Signs::LT, Signs::EQ].map(|signs| Formula::sign(poly.clone(), signs));
                        vec![
                            Formula::all([leading(Signs::NE), below, self.generic.clone()]),
                            Formula::all([leading(Signs::GT), at, self.formula.clone()]),
                        ]
                    }
                },
            };
            cases.extend(found.iter().map(|case| degenerate.and(case)));
        }
        Ok(cases)
    }

    /// Algorithm 2: the disequations together with `poly ≤ 0`, for a polynomial without parameters.
    fn with_univariate(&self, poly: &UPoly) -> Limited<Vec<Formula>> {
        let roots = poly.real_roots(self.budget)?;
        let samples = samples_around(&roots, self.budget)?;
        if samples.iter().filter_map(|sample| sample.as_rational()).any(|sample| poly.sign_at(sample) < 0) {
            return Ok(vec![self.generic.clone()]);
        }
        let factors = roots.iter().map(|root| Formula::sign(root.defining_poly().to_poly(self.var), Signs::EQ));
        Ok(factors.map(|factor| factor.and(&self.formula)).collect())
    }

    /// The case in which the other conjuncts hold on an open interval. Some point of that interval avoids the roots of
    /// all polynomials that are not identically zero.
    fn in_interval(&self, others: &Formula) -> Limited<Formula> {
        let open = others.map_atoms_with(self.var, self.budget, |atom| {
            let vanishes = all_zero(&atom.poly.coefficients_in(self.var));
            Ok(atom.poly.is(atom.signs & Signs::NE).or(&vanishes.and(&atom.signs.contains(0).into())))
        });
        Ok(open?.and(&self.generic))
    }

    /// Algorithm 3: linear bounds hold on an open interval, or at a single point where a weak lower bound meets a weak
    /// upper bound.
    fn with_bounds(&self, bounds: &Formula, weak: &[&Atom]) -> Limited<Vec<Formula>> {
        let mut cases = vec![self.in_interval(bounds)?];
        for (at, first) in weak.iter().enumerate() {
            for second in &weak[..at] {
                self.budget.check()?;
                let [a, b] = [first, second].map(|atom| nonpositive(atom).derivative(self.var));
                let opposite = Formula::sign(a.checked_mul(&b)?, Signs::LT);
                let meet = [first, second].map(|atom| atom.poly.is(Signs::EQ));
                cases.push(Formula::all(meet.into_iter().chain([opposite, bounds.clone(), self.formula.clone()])));
            }
        }
        Ok(cases)
    }
}

/// Writes a weak inequality as `p ≤ 0`, and returns `p`.
fn nonpositive(Atom { poly, signs }: &Atom) -> Poly {
    if *signs == Signs::LE { Prim::poly(poly).clone() } else { -Prim::poly(poly) }
}

/// Returns cases such that some value of the variable satisfies the body exactly when some value satisfies a case. In
/// each case the disequations have been eliminated, or there is an equation in the variable.
pub fn cases(body: &Formula, var: Var, budget: &Budget) -> Limited<Vec<Formula>> {
    let only_disequations = |part: &Formula| part.atoms().all(|atom| atom.signs == Signs::NE || !atom.poly.has(var));
    let (own, others): (Vec<Formula>, Vec<Formula>) = body.conjuncts().into_iter().partition(only_disequations);
    let formula = Formula::all(own);
    if !formula.has(var) || others.iter().filter_map(Formula::as_atom).any(|atom| atom.signs == Signs::EQ) {
        return Err(Stop::Incomplete);
    }
    let generic =
        formula.map_atoms_with(var, budget, |atom| Ok(all_zero(&atom.poly.coefficients_in(var)).negated()))?;
    let are_bounds = others.iter().all(|part| part.as_atom().is_some_and(|atom| atom.poly.degree_in(var) == 1));
    let disequations = Disequations { formula, generic, var, budget };
    let others = Formula::all(others);
    let weak: Vec<&Atom> = others.atoms().filter(|atom| atom.poly.has(var) && atom.signs.contains(0)).collect();
    match others.as_atom() {
        // Theorem 3 and section 3.1.
        _ if weak.is_empty() => Ok(vec![others.and(&disequations.generic)]),
        Some(atom) => disequations.with_atom(&nonpositive(atom)),
        None if are_bounds => disequations.with_bounds(&others, &weak),
        // Corollary 5: an isolated solution is a root of a weak atom.
        None => {
            let isolated = weak.iter().flat_map(|atom| proper_equations(&atom.poly, var)).map(|root| root.and(body));
            Ok(std::iter::once(disequations.in_interval(&others)?).chain(isolated).collect())
        }
    }
}

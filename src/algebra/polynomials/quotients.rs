//! Solves equations for some of their variables by Cramer's rule or by pseudo-division, and substitutes the solutions
//! into other polynomials.

use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use std::collections::BTreeMap;

/// Views the polynomial as one in the unknowns only. Returns each monomial in the unknowns with its coefficient, which
/// is a polynomial in the other variables.
pub fn collected(poly: &Poly, unknowns: &[Var]) -> BTreeMap<Mono, Poly> {
    let mut terms: BTreeMap<Mono, Vec<(Mono, Rat)>> = BTreeMap::new();
    for (mono, c) in poly.terms() {
        let part = |own: bool| mono.map_exponents(|var, power| if unknowns.contains(&var) == own { power } else { 0 });
        terms.entry(part(true)).or_default().push((part(false), c.clone()));
    }
    terms.into_iter().map(|(mono, terms)| (mono, Poly::from_terms(terms))).collect()
}

/// The determinant by Laplace expansion, which is practical only for a few rows.
pub fn determinant(rows: &[Vec<Poly>]) -> Limited<Poly> {
    let Some((first, others)) = rows.split_first() else { return Ok(Poly::constant(1)) };
    let mut sum = Poly::zero();
    for (at, entry) in first.iter().enumerate().filter(|entry| !entry.1.is_zero()) {
        let minor: Vec<Vec<Poly>> = others.iter().map(|row| [&row[..at], &row[at + 1..]].concat()).collect();
        sum = sum.add_scaled(&Rat::from(if at % 2 == 0 { 1 } else { -1 }), &entry.checked_mul(&determinant(&minor)?)?);
    }
    Ok(sum)
}

/// Values `numerators[i] / denominator` for the variables `vars[i]`. None of those variables occurs in a value.
#[derive(Clone)]
pub struct Quotients {
    pub vars: Vec<Var>,
    pub numerators: Vec<Poly>,
    pub denominator: Poly,
}

impl Quotients {
    /// Solves as many equations as variables by Cramer's rule. Returns `None` if they are not linear in the variables,
    /// or if the determinant is the zero polynomial.
    pub fn solving(equations: &[&Poly], vars: &[Var]) -> Limited<Option<Quotients>> {
        debug_assert!(equations.len() == vars.len());
        let mut rows = vec![];
        let mut sides = vec![];
        for equation in equations {
            let mut parts = collected(equation, vars);
            rows.push(vars.iter().map(|&var| parts.remove(&Mono::power(var, 1)).unwrap_or_default()).collect());
            sides.push(-&parts.remove(&Mono::one()).unwrap_or_default());
            if !parts.is_empty() {
                return Ok(None);
            }
        }
        let denominator = determinant(&rows)?;
        if denominator.is_zero() {
            return Ok(None);
        }
        let numerator = |column: usize| {
            let mut rows = rows.clone();
            rows.iter_mut().zip(&sides).for_each(|(row, side)| row[column] = side.clone());
            determinant(&rows)
        };
        let numerators = (0..vars.len()).map(numerator).collect::<Limited<_>>()?;
        Ok(Some(Quotients { vars: vars.to_vec(), numerators, denominator }))
    }

    /// Substitutes the values into a polynomial, and multiplies by the power of the denominator that clears it. Returns
    /// the result and the exponent of that power.
    pub fn cleared(&self, poly: &Poly) -> Limited<(Poly, u32)> {
        let mut sum = Poly::zero();
        let mut degree = 0;
        for (mono, mut product) in collected(poly, &self.vars) {
            sum = sum.checked_mul(&self.denominator.checked_pow(mono.degree() - degree)?)?;
            degree = mono.degree();
            for (&var, numerator) in self.vars.iter().zip(&self.numerators) {
                product = product.checked_mul(&numerator.checked_pow(mono.degree_in(var))?)?;
            }
            sum = &sum + &product;
        }
        Ok((sum, degree))
    }
}

/// The pseudo-remainder in `var`, which must occur in the divisor. If the divisor's leading coefficient is a number,
/// this is the ordinary remainder. Otherwise `poly` is multiplied by a power of that coefficient.
pub fn pseudo_remainder(poly: &Poly, divisor: &Poly, var: Var, budget: &Budget) -> Limited<Poly> {
    let mut tail = divisor.coefficients_in(var);
    let leading = tail.pop().unwrap_or_default();
    let mut rest = poly.coefficients_in(var);
    while rest.len() > tail.len() {
        budget.check()?;
        let mut top = rest.pop().unwrap_or_default();
        match leading.as_constant() {
            _ if top.is_zero() => continue,
            Some(number) => top = top.scaled(&number.recip()),
            None => rest = rest.iter().map(|own| own.checked_mul(&leading)).collect::<Limited<_>>()?,
        }
        for (own, other) in rest.iter_mut().rev().zip(tail.iter().rev()) {
            *own = &*own - &top.checked_mul(other)?;
        }
    }
    let raised = (0..).zip(rest).map(|(exponent, own)| own.times_term(&Mono::power(var, exponent), &Rat::ONE));
    Ok(raised.fold(Poly::zero(), |sum, part| &sum + &part))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_poly;

    #[test]
    fn at_a_planted_solution_the_values_are_kept() {
        let mut rng = fastrand::Rng::with_seed(8);
        let mut solved = 0;
        for _ in 0..300 {
            let point = [(); 5].map(|()| Rat::from(rng.i32(-3..4)));
            let at = |poly: &Poly| poly.specialize(|var| point.get(var.index())).unwrap().constant_term();
            let vars: Vec<Var> = (2..rng.usize(3..6)).map(Var::real).collect();
            let mut equation = |_| {
                let terms = vars.iter().map(|&var| &random_poly(&mut rng, 2, 2, 1) * &Poly::var(var));
                let sum = terms.fold(Poly::zero(), |sum, term| &sum + &term);
                &sum - &Poly::constant(at(&sum))
            };
            let equations: Vec<Poly> = vars.iter().map(&mut equation).collect();
            let other = random_poly(&mut rng, 5, 5, 3);
            if let Some(values) = Quotients::solving(&equations.iter().collect::<Vec<_>>(), &vars).unwrap() {
                let (cleared, exponent) = values.cleared(&other).unwrap();
                assert!(vars.iter().all(|&var| cleared.degree_in(var) == 0));
                assert_eq!(at(&cleared), &at(&other) * &at(&values.denominator).pow(exponent));
                solved += 1;
            }
            if equations[0].is_zero() {
                continue;
            }
            let divisor = &equations[0] * &(&Poly::var(vars[0]) + &Poly::constant(1));
            if divisor.is_zero() {
                continue;
            }
            let leading = at(divisor.coefficients_in(vars[0]).last().unwrap());
            let remainder = pseudo_remainder(&other, &divisor, vars[0], &Budget::unlimited()).unwrap();
            assert!(remainder.degree_in(vars[0]) < divisor.degree_in(vars[0]));
            assert!((0..4).any(|exponent| at(&remainder) == &at(&other) * &leading.pow(exponent)));
        }
        assert!(solved > 200);
    }
}

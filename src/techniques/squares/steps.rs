//! The inferences that bring a system into another form. If the system has a model, so has each result, apart from the
//! case assumptions. Results are normalised unless a name or comment says otherwise.

use super::factors::factors;
use super::lemmas::{Dropped, dropping, of_factors};
use super::proof::Inference;
use super::system::{System, oriented};
use super::tuning::*;
use crate::algebra::{Mono, Poly, Quotients, Rat, Var, collected, pseudo_remainder, quadratic_minimum};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Prim, Signs};
use crate::techniques::Context;

impl System {
    pub fn assuming_unnormalised(&self, atoms: &[(Poly, Signs)]) -> System {
        let case = Formula::all(atoms.iter().map(|(poly, signs)| Formula::sign(poly.clone(), *signs)));
        let mut result = self.after(Inference::Assume(case));
        atoms.iter().for_each(|(poly, signs)| result.push(poly.clone(), *signs));
        result
    }

    pub fn assuming(&self, atoms: &[(Poly, Signs)], budget: &Budget) -> Limited<System> {
        self.assuming_unnormalised(atoms).normalised(budget)
    }

    /// Substitutes the solution of some of the system's equations, and clears denominators. The result is `Incomplete`
    /// unless the denominator is known to be nonzero.
    pub fn solved(&self, values: &Quotients, budget: &Budget) -> Limited<System> {
        debug_assert_eq!(values.vars.len(), values.numerators.len());
        let own = self.signs_of(&values.denominator, budget);
        if own.contains(0) {
            return Err(Stop::Incomplete);
        }
        let mut result = self.after(Inference::Solve(values.clone()));
        let mut cleared = vec![];
        result.map(&values.vars, |atom| {
            budget.check()?;
            let (poly, exponent) = values.cleared(&atom.poly)?;
            cleared.extend(self.trail.is_certified.then(|| (atom.clone(), poly.clone(), exponent)));
            Ok(match own.pow(exponent) {
                Signs::LT => (poly, -atom.signs),
                Signs::NE if atom.signs != -atom.signs => (poly.checked_mul(&values.denominator)?, atom.signs),
                _ => (poly, atom.signs),
            })
        })?;
        result.try_justify(budget, |_| self.solving(values, own, &cleared, budget))?;
        result.normalised(budget)
    }

    /// Replaces the other atoms by their pseudo-remainders modulo one of the system's equations, with respect to `var`.
    /// If the leading coefficient is not constant, only equations and disequations are reduced, and only if that
    /// coefficient is known to be nonzero.
    pub fn divided(&self, equation: &Prim, var: Var, budget: &Budget) -> Limited<System> {
        debug_assert!(self.equations().any(|atom| atom.poly == *equation));
        let leading = equation.coefficients_in(var).pop().unwrap_or_default();
        let is_nonzero = !self.signs_of(&leading, budget).contains(0);
        let mut result = self.after(Inference::Divide(var, equation.clone()));
        result.map(&[var], |atom| {
            let keeps_sign = leading.is_constant() || (is_nonzero && atom.signs == -atom.signs);
            match keeps_sign && atom.poly != *equation {
                true => Ok((pseudo_remainder(&atom.poly, equation, var, budget)?, atom.signs)),
                false => Ok((atom.poly.poly().clone(), atom.signs)),
            }
        })?;
        result.try_justify(budget, |_| self.dividing(equation, var, budget))?;
        result.normalised(budget)
    }

    /// Divides out the factors of known sign, and lowers the multiplicity of every other factor to 1 or 2. An atom that
    /// excludes zero also gives a disequation for each of its factors.
    pub fn factored(&self, budget: &Budget) -> Limited<System> {
        let mut result = self.clone();
        for atom in self.atoms().iter().filter(|atom| atom.poly.degree() > 1) {
            let all = factors(&atom.poly, budget);
            if matches!(all[..], [(_, 1)]) {
                continue;
            }
            result = result.after(Inference::Factor(atom.clone()));
            result.remove(&atom.poly);
            result.justify(|_| of_factors(atom, &all));
            let mut dropped = vec![];
            let is_even = atom.signs == -atom.signs;
            let mut signs = atom.signs;
            let mut product = Poly::constant(1);
            for (factor, power) in all {
                if !atom.signs.contains(0) {
                    result.push(factor.poly().clone(), Signs::NE);
                }
                let own = result.signs_of_factor(&factor, budget);
                let kept = match own.pow(power) {
                    Signs::GT | Signs::LT => 0,
                    Signs::NE if is_even => 0,
                    _ if is_even => 1,
                    _ => 2 - power % 2,
                };
                if own.pow(power) == Signs::LT {
                    signs = -signs;
                }
                if kept > 0 {
                    product = product.checked_mul(&factor.checked_pow(kept)?)?;
                }
                result.try_justify(budget, |system| Ok(system.showing_factor(&factor, budget)))?;
                dropped.push(Dropped { factor, signs: own, power: power - kept, kept });
            }
            result.try_justify(budget, |_| dropping(atom, &dropped, &product, signs))?;
            result.push(product, signs);
        }
        result.normalised(budget)
    }

    /// An equisatisfiable homogeneous system. If necessary, it has one new positive variable.
    pub fn homogenised(&self, context: &Context) -> Limited<System> {
        if self.is_homogeneous() {
            return Ok(self.clone());
        }
        let unit = context.symbols.fresh("unit", false);
        let mut result = self.clone();
        let images = result.map(&self.vars(), |atom| {
            let filled = |mono: &Mono| mono.times(&Mono::power(unit, atom.poly.degree() - mono.degree()));
            Ok((Poly::from_terms(atom.poly.terms().iter().map(|(mono, c)| (filled(mono), c.clone()))), atom.signs))
        })?;
        result.trail = result.trail.then(Inference::Homogenise(unit, images));
        result.push(Poly::var(unit), Signs::GT);
        result.normalised(&context.budget)
    }

    /// For a linear inequality, finds a substitution that turns it into a sign condition on one variable. If that
    /// variable is known to be non-negative, this fact has to follow from the signs of the terms afterwards.
    fn coordinate_for(&self, atom: &Atom) -> Option<(Var, Poly)> {
        let form = oriented(atom).filter(|form| form.degree() == 1)?;
        let value = |var: Var| {
            // With `form = slope·(var - root)`, the new meaning of the variable is `var - root`.
            let root = form.solved_for(var)?;
            let is_lower_bound = form.coefficient(&Mono::power(var, 1))?.sign() > 0;
            let keeps_sign = is_lower_bound && self.termwise_signs(&root).implies(Signs::GE);
            (!self.is_nonnegative(var) || keeps_sign).then(|| (var, &Poly::var(var) + &root))
        };
        atom.poly.vars().iter().filter_map(|&var| value(var)).min_by_key(|pair| self.is_nonnegative(pair.0))
    }

    /// Makes the polynomials of linear inequalities the coordinates. For example, `0 ≤ x ≤ y` becomes `x ≥ 0 ∧ y ≥ 0`
    /// by substituting `x + y` for `y`.
    pub fn in_differences(&self, budget: &Budget) -> Limited<System> {
        let mut result = self.clone();
        for _ in 0..MAX_SHIFTS_PER_VAR * self.vars().len() {
            let change = result.atoms().iter().find_map(|atom| result.coordinate_for(atom));
            let Some((var, value)) = change.filter(|_| !result.is_inconsistent()) else { break };
            result.replace(var, value)?;
            result = result.normalised(budget)?;
            if result.size() > MAX_TERMS {
                return Err(Stop::TooLarge);
            }
        }
        Ok(result)
    }

    /// The variables that stand for square roots, each with its defining equation. Such a variable `x` is non-negative
    /// and occurs in only one equation, which is `c·x² + p = 0` for a constant `c`.
    fn radicals(&self) -> Vec<(Var, Prim)> {
        let is_radical = |var: Var, atom: &Atom| {
            self.is_nonnegative(var)
                && self.equations().filter(|other| other.poly.has(var)).count() == 1
                && matches!(&atom.poly.coefficients_in(var)[..], [_, b, a] if b.is_zero() && a.is_constant())
        };
        let own = |atom: &Atom| {
            let uses = |var: &&Var| self.atoms().iter().filter(|other| other.poly.has(**var)).count();
            Some((*atom.poly.vars().iter().filter(|&&var| is_radical(var, atom)).min_by_key(uses)?, atom.poly.clone()))
        };
        self.equations().filter_map(own).collect()
    }

    /// Squares one inequality `greater > less ≥ 0`, if that lowers its number of distinct products of radicals. The
    /// result is not normalised.
    fn squared_once(&self, radicals: &[(Var, Prim)], budget: &Budget) -> Limited<Option<System>> {
        let vars: Vec<Var> = radicals.iter().map(|radical| radical.0).collect();
        let count = |poly: &Poly| collected(poly, &vars).keys().filter(|mono| !mono.is_one()).count();
        for atom in self.atoms() {
            let Some(poly) = oriented(atom).filter(|poly| count(poly) > 0) else { continue };
            let parts = collected(&poly, &vars).into_iter().map(|(mono, part)| part.times_term(&mono, &Rat::from(-1)));
            let less =
                parts.filter(|part| self.termwise_signs(part).implies(Signs::GE)).fold(Poly::zero(), |s, p| &s + &p);
            let greater = &poly + &less;
            let mut difference = poly.checked_mul(&(&greater + &less))?;
            for (var, equation) in radicals {
                difference = pseudo_remainder(&difference, equation, *var, budget)?;
            }
            if !less.is_zero() && count(&difference) < count(&poly) && difference.size() <= MAX_TERMS {
                let signs = if atom.signs.contains(0) { Signs::GE } else { Signs::GT };
                let mut result = self.after(Inference::Square(atom.clone()));
                result.remove(&atom.poly);
                result.try_justify(budget, |system| system.squaring(atom, &less, radicals, budget))?;
                result.push(difference, signs);
                if count(&greater) == 0 {
                    result.push(greater, signs);
                }
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// The system without its square roots, if squaring removes them all.
    pub fn without_radicals(&self, budget: &Budget) -> Limited<Option<System>> {
        let radicals = self.radicals();
        let mut result = self.clone();
        while let Some(next) = result.squared_once(&radicals, budget)? {
            result = next;
        }
        for (var, equation) in &radicals {
            result.remove(equation);
            if result.atoms().iter().any(|atom| atom.poly.has(*var)) {
                return Ok(None);
            }
            let coefficients = equation.coefficients_in(*var);
            // That a radicand is non-negative is no information if it is a sum of squares, and would only enlarge the
            // programs.
            let radicand = coefficients[0].scaled(&-&coefficients[2].constant_term());
            if radicand.degree() > 2 || quadratic_minimum(&radicand).is_none_or(|min| min.sign() < 0) {
                result.justify(|system| system.of_radicand(equation, *var, &radicand));
                result.push(radicand, result.sign(*var));
            }
        }
        (!radicals.is_empty()).then(|| result.normalised(budget)).transpose()
    }
}

//! Eliminates equations one by one, in the manner of Wu's method. The variables that were constructed last are
//! eliminated first, and a leading coefficient that may vanish causes a case split.

use super::cases::Splittable;
use super::factors::factors;
use super::identity::{Identity, Multiplier, Summand, Weight};
use super::lemmas::{of_factors, without_leading_term};
use super::system::System;
use super::tuning::*;
use crate::algebra::{CompletedSquares, Mono, Poly, Quotients, Rat, Var, products};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Prim, Signs};

/// An equation, as a polynomial in one of its variables.
struct Pivot {
    equation: Prim,
    var: Var,
    degree: u32,
    leading: Poly,
    /// The number of other equations with the variable.
    others: usize,
}

impl Pivot {
    fn solution(&self) -> Limited<Quotients> {
        Quotients::solving(&[&self.equation], &[self.var])?.ok_or(Stop::Incomplete)
    }
}

impl System {
    pub fn equations_with(&self, var: Var) -> Vec<&Prim> {
        self.equations().map(|atom| &atom.poly).filter(|poly| poly.has(var)).collect()
    }

    /// All pivots. Those whose variable occurs in the fewest other equations come first, and then the simplest.
    fn pivots(&self) -> Vec<Pivot> {
        let mut pivots = vec![];
        for atom in self.equations() {
            for (var, degree) in atom.poly.degrees() {
                let leading = atom.poly.coefficients_in(var).pop().unwrap_or_default();
                let others = self.equations_with(var).len() - 1;
                pivots.push(Pivot { equation: atom.poly.clone(), var, degree, leading, others });
            }
        }
        pivots.sort_by_key(|pivot| (pivot.others, pivot.degree, pivot.leading.degree(), pivot.leading.size()));
        pivots
    }

    fn is_nonzero(&self, poly: &Poly, budget: &Budget) -> bool {
        !self.signs_of(poly, budget).contains(0)
    }

    /// The variables, starting with those that were most likely defined last. A variable that stands for a quotient
    /// occurs in one equation, with a low degree and in few terms, whereas the variables of its divisor occur more
    /// often.
    pub fn latest_first(&self) -> Vec<Var> {
        let mut vars = self.vars();
        if self.trail.is_for_reader {
            vars.reverse();
        }
        vars.sort_by_cached_key(|&var| {
            let terms = self.atoms().iter().filter(|atom| atom.poly.has(var)).flat_map(|atom| atom.poly.terms());
            let exponents: Vec<u32> = terms.map(|term| term.0.degree_in(var)).filter(|&own| own > 0).collect();
            (self.equations_with(var).len(), exponents.iter().copied().max(), exponents.len())
        });
        vars
    }

    /// Finds `k` equations that are linear in `k` of the variables, which occur in no other equation, and whose
    /// determinant is known to be nonzero. Returns their solution by Cramer's rule.
    fn block(&self, vars: &[Var], budget: &Budget) -> Limited<Option<Quotients>> {
        self.block_with(vars, &|determinant| self.is_nonzero(determinant, budget), budget)
    }

    /// Like [`System::block`], for any determinant that `is_wanted` accepts.
    fn block_with(
        &self,
        vars: &[Var],
        is_wanted: &dyn Fn(&Poly) -> bool,
        budget: &Budget,
    ) -> Limited<Option<Quotients>> {
        for size in 1..=MAX_BLOCK {
            for &first in vars {
                budget.check()?;
                let equations = self.equations_with(first);
                let is_own = |var: Var| {
                    let own = self.equations_with(var);
                    !own.is_empty() && own.iter().all(|poly| equations.contains(poly) && poly.degree_in(var) == 1)
                };
                if equations.len() != size || !is_own(first) {
                    continue;
                }
                let partners: Vec<Var> = vars.iter().copied().filter(|&var| var != first && is_own(var)).collect();
                let equations: Vec<&Poly> = equations.iter().map(|poly| poly.poly()).collect();
                let choices = products(&vec![1; partners.len()], size as u32 - 1, 1, MAX_BLOCK_CHOICES);
                for choice in choices.unwrap_or_default().iter().filter(|choice| choice.len() + 1 == size) {
                    let block: Vec<Var> = choice.iter().map(|own| partners[own.0]).chain([first]).collect();
                    let solution = Quotients::solving(&equations, &block)?;
                    if solution.as_ref().is_some_and(|values| is_wanted(&values.denominator)) {
                        return Ok(solution);
                    }
                }
            }
        }
        Ok(None)
    }

    /// Eliminates the linear equations by substitution. The result is inconsistent or has no linear equation.
    pub fn without_linear_equations(&self, budget: &Budget) -> Limited<System> {
        let mut result = self.clone();
        while !result.is_inconsistent()
            && result.equations().any(|atom| atom.poly.degree() == 1)
            && let Some(pivot) = result.pivots().into_iter().find(|pivot| pivot.equation.degree() == 1)
        {
            result = result.solved(&pivot.solution()?, budget)?;
        }
        Ok(result)
    }

    /// Eliminates the variables that equations define as quotients. Returns `None` if there is no such variable.
    pub fn without_quotients(&self, budget: &Budget) -> Limited<Option<System>> {
        let vars = self.latest_first();
        let mut result: Option<System> = None;
        while let present = result.as_ref().unwrap_or(self)
            && !present.is_inconsistent()
            && let Some(values) = present.block(&vars, budget)?
        {
            let next = present.solved(&values, budget)?.without_linear_equations(budget)?;
            if next.size() > MAX_TERMS {
                return Err(Stop::TooLarge);
            }
            result = Some(next);
        }
        Ok(result)
    }
}

pub struct Triangular {
    system: System,
    depth: usize,
}

impl Triangular {
    pub fn new(system: System) -> Triangular {
        Triangular { system, depth: 0 }
    }
}

/// Splits the first reducible equation `f₁·…·fₙ = 0` into the cases `f₁ ≠ 0 ∧ … ∧ fᵢ₋₁ ≠ 0 ∧ fᵢ = 0`.
fn by_factors(system: &System, budget: &Budget) -> Limited<Option<Vec<System>>> {
    let mut factored = system.equations().map(|atom| (&atom.poly, factors(&atom.poly, budget)));
    let Some((equation, all)) = factored.find(|own| own.1.len() > 1) else { return Ok(None) };
    let mut rest = system.clone();
    rest.remove(equation);
    rest.justify(|_| of_factors(&Atom { poly: equation.clone(), signs: Signs::EQ }, &all));
    let case = |at: usize| {
        let signs = |own: usize| if own < at { Signs::NE } else { Signs::EQ };
        rest.assuming(&(0..=at).map(|own| (all[own].0.poly().clone(), signs(own))).collect::<Vec<_>>(), budget)
    };
    (0..all.len()).map(case).collect::<Limited<_>>().map(Some)
}

/// Splits on whether the leading coefficient of the pivot is zero.
fn by_coefficient(system: &System, pivot: &Pivot, budget: &Budget) -> Limited<Vec<System>> {
    let head = pivot.leading.times_term(&Mono::power(pivot.var, pivot.degree), &Rat::ONE);
    let mut degenerate = system.clone();
    degenerate.remove(&pivot.equation);
    degenerate.justify(|_| without_leading_term(&pivot.equation, pivot.var));
    degenerate.push(pivot.equation.poly() - &head, Signs::EQ);
    Ok(vec![
        degenerate.assuming(&[(pivot.leading.clone(), Signs::EQ)], budget)?,
        system.assuming(&[(pivot.leading.clone(), Signs::NE)], budget)?,
    ])
}

/// The completed squares of a quadratic polynomial whose minimum or maximum is 0, such as a squared distance. The
/// number is the sign by which the polynomial has been multiplied.
fn as_squares(poly: &Poly) -> Option<(Rat, CompletedSquares)> {
    let sign = Rat::from(poly.terms().first().filter(|_| poly.degree() == 2)?.1.sign());
    CompletedSquares::of(&poly.scaled(&sign)).filter(|own| own.minimum.is_zero()).map(|own| (sign, own))
}

/// If an equation says that a sum of squares of linear forms is zero, adds the equations of those forms.
fn by_squares(system: &System, budget: &Budget) -> Limited<Option<System>> {
    let found = system.equations().find_map(|atom| Some((&atom.poly, as_squares(&atom.poly)?)));
    let Some((equation, (sign, completed))) = found else { return Ok(None) };
    let summand = |(weight, form): (Rat, Poly)| Summand {
        weight: Weight::of(Mono::one(), Rat::ONE),
        multiplier: Multiplier::Squares { basis: vec![form], gram: vec![vec![weight]] },
    };
    let terms = completed.squares.into_iter().map(summand).collect();
    Identity { terms, cofactors: vec![(equation.clone(), Poly::constant(sign))] }.applied(system, budget).map(Some)
}

/// Makes one elimination step or one case split. It is `Incomplete` if no equation can serve as a pivot.
fn parts(system: &System, budget: &Budget) -> Limited<Vec<System>> {
    if system.is_inconsistent() || system.equations().any(|atom| atom.poly.degree() == 1) {
        return Ok(vec![system.without_linear_equations(budget)?]);
    }
    if let Some(stronger) = by_squares(system, budget)? {
        return Ok(vec![stronger]);
    }
    let vars = system.latest_first();
    if let Some(values) = system.block(&vars, budget)? {
        return Ok(vec![system.solved(&values, budget)?]);
    }
    // The foot of a perpendicular has a squared distance as its determinant. The case in which that is zero has linear
    // equations, and is far easier than the cases of the single coefficients.
    if let Some(values) = system.block_with(&vars, &|determinant| as_squares(determinant).is_some(), budget)? {
        let case = |signs| system.assuming(&[(values.denominator.clone(), signs)], budget);
        return Ok(vec![case(Signs::EQ)?, case(Signs::NE)?]);
    }
    if let Some(cases) = by_factors(system, budget)? {
        return Ok(cases);
    }
    let mut pivots = system.pivots();
    pivots.retain(|pivot| pivot.degree == 1 || pivot.others == 0);
    Ok(match pivots.iter().find(|pivot| system.is_nonzero(&pivot.leading, budget)) {
        Some(pivot) if pivot.degree == 1 => vec![system.solved(&pivot.solution()?, budget)?],
        Some(pivot) => {
            let mut rest = system.divided(&pivot.equation, pivot.var, budget)?;
            rest.remove(&pivot.equation);
            vec![rest]
        }
        None => by_coefficient(system, pivots.first().ok_or(Stop::Incomplete)?, budget)?,
    })
}

impl Splittable for Triangular {
    fn system(&self) -> &System {
        &self.system
    }

    fn split(&self, budget: &Budget) -> Limited<Vec<Triangular>> {
        if self.depth > MAX_ELIMINATIONS || self.system.size() > MAX_ELIMINATED_TERMS {
            return Err(Stop::TooLarge);
        }
        let parts = parts(&self.system.factored(budget)?, budget)?;
        Ok(parts.into_iter().map(|system| Triangular { system, depth: self.depth + 1 }).collect())
    }
}

//! The formula that the search over boxes refutes.
//!
//! Each atom of the query is made true wherever one of its terms is undefined. The truth of the result does not depend
//! on the values of undefined terms, so an enclosure need only be right where its term is defined.

use super::contraction::{Constraints, Ranges};
use super::resolvents::{with_boolean_resolvents, with_linear_resolvents};
use super::tuning::*;
use super::{Query, Solution};
use crate::algebra::{DyadicInterval, Enclosure, FloatInterval, Poly, Rat, Var};
use crate::analysis::{Calculus, FLOAT_BITS, Images, signs_of};
use crate::budget::{Budget, Limited, unless_given_up};
use crate::formula::{Atom, Definition, Formula, NodeKind, Prim, Side, Signs, guarded};
use rustc_hash::FxHashMap;

pub struct GuardedFormula {
    pub calculus: Calculus,
    /// A formula in normal form that has a model if the query has one.
    pub formula: Formula,
    /// The variables that equations determine, each as a term in the remaining variables.
    solved: Vec<(Var, Poly)>,
}

/// The formula in which the conjuncts that are atoms have decided the other atoms on the same polynomials.
fn with_units_propagated(formula: &Formula, budget: &Budget) -> Limited<Formula> {
    let (units, others): (Vec<Formula>, Vec<Formula>) =
        formula.conjuncts().into_iter().partition(|part| part.as_atom().is_some());
    let known: FxHashMap<&Prim, Signs> =
        units.iter().filter_map(Formula::as_atom).map(|own| (&own.poly, own.signs)).collect();
    let others = Formula::all(others).map_leaves(u64::MAX, budget, &mut |leaf| {
        let truth = leaf.as_atom().and_then(|atom| known.get(&atom.poly)?.decides(atom.signs));
        Ok(truth.map_or_else(|| leaf.clone(), Formula::from))
    })?;
    Ok(Formula::all(units).and(&others))
}

impl GuardedFormula {
    pub fn of(query: &Query, budget: &Budget) -> Limited<GuardedFormula> {
        let mut calculus = Calculus::new(&query.store, query.formula.vars());
        let unquantified = query.formula.transform(budget, &Formula::is_quantified, &mut |node| {
            Ok(if matches!(node.kind(), NodeKind::Bind(..)) { true.into() } else { node.clone() })
        })?;
        let mut guards = FxHashMap::default();
        for var in unquantified.vars() {
            budget.check()?;
            guards.insert(var, query.store.is_defined(var));
        }
        let weaker = guarded(&unquantified, &|var| guards[&var].clone(), Side::Weaker, budget)?;
        let formula = calculus.formula(&weaker, &mut Images::default(), budget)?;
        let mut relaxation = GuardedFormula { calculus, formula, solved: vec![] };
        loop {
            for _ in 0..GUARD_ROUNDS {
                relaxation.formula = with_units_propagated(&relaxation.formula, budget)?;
            }
            if unless_given_up(relaxation.solve_one_equation(query, budget))? != Some(true) {
                let formula = with_boolean_resolvents(&relaxation.formula, budget)?;
                let formula = with_linear_resolvents(&formula, &relaxation.calculus, budget)?;
                return Ok(GuardedFormula { formula, ..relaxation });
            }
        }
    }

    /// Removes one variable that an equation determines. Returns whether there was one.
    fn solve_one_equation(&mut self, query: &Query, budget: &Budget) -> Limited<bool> {
        let mut equations = self.formula.conjuncts();
        equations.retain(|part| part.as_atom().is_some_and(|atom| atom.signs == Signs::EQ));
        if equations.is_empty() {
            return Ok(false);
        }
        let constraints = Constraints::new(&self.formula, &self.calculus, budget)?;
        let mut ranges = constraints.whole_space();
        if ranges.len() > MAX_SOLVED_DIMENSION || constraints.contract(&mut ranges, budget)?.is_none() {
            return Ok(false);
        }
        for equation in equations {
            let Some(Atom { poly, .. }) = equation.as_atom() else { continue };
            let mut candidates = poly.vars().to_vec();
            candidates.retain(|&var| self.calculus.is_constant(var) && query.is_real_constant(var));
            for var in candidates.into_iter().rev() {
                let Some((value, condition)) = self.solution_for(var, poly, &constraints, &ranges, budget)? else {
                    continue;
                };
                let mut images = Images::from_iter([(var, value.clone())]);
                let rest = self.calculus.formula(&self.formula.without_conjunct(&equation), &mut images, budget)?;
                if rest.terms() <= SOLVED_GROWTH * self.formula.terms() + SOLVED_EXTRA_TERMS {
                    let older = self
                        .solved
                        .iter()
                        .map(|(own, term)| Ok((*own, self.calculus.poly(term, &mut images, budget)?)));
                    self.solved = older.chain([Ok((var, value))]).collect::<Limited<_>>()?;
                    self.formula = rest.and(&condition);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Solves `a·varᵏ + b = 0`, if its solution is unique in the ranges. Returns it with the condition that it exists.
    fn solution_for(
        &mut self,
        var: Var,
        equation: &Poly,
        constraints: &Constraints,
        ranges: &Ranges,
        budget: &Budget,
    ) -> Limited<Option<(Poly, Formula)>> {
        let coefficients = equation.coefficients_in(var);
        let [constant, between @ .., leading] = &coefficients[..] else { return Ok(None) };
        let is_inside_a_term = [constant, leading].iter().any(|part| self.calculus.inputs(part).contains(&var));
        if is_inside_a_term || !between.iter().all(Poly::is_zero) {
            return Ok(None);
        }
        let range = |var| constraints.range_of(var, ranges);
        let signs = |calculus: &Calculus, poly: &Poly| {
            calculus.enclose(poly, &range, FLOAT_BITS, budget).map(|own| signs_of(&own))
        };
        let is_nonzero = !signs(&self.calculus, leading)?.contains(0)
            || constraints.asserts(&Formula::sign(leading.clone(), Signs::NE));
        if !is_nonzero {
            return Ok(None);
        }
        let (power, degree) = (self.calculus.quotient(&-constant, leading)?, between.len() as i64 + 1);
        if degree == 1 {
            return Ok(Some((power, true.into())));
        }
        let is_unique = range(var).low >= 0.0 || degree % 2 == 1 && signs(&self.calculus, &power)?.implies(Signs::GE);
        let root = self.calculus.rational_power(&power, &Rat::ratio(1, degree))?;
        Ok(is_unique.then(|| (root, Formula::sign(power, Signs::GE))))
    }

    /// The solution of the query at which the inputs have these values, if it is one. The values are constant terms.
    pub fn solution_at(&mut self, mut point: Images, query: &Query, budget: &Budget) -> Limited<Option<Solution>> {
        let mut values: Vec<(Var, Poly)> = point.iter().map(|(var, value)| (*var, value.clone())).collect();
        let is_of_query = |var| {
            matches!(self.calculus.store.definition(var), None | Some(Definition::Apply(..) | Definition::Forall(..)))
        };
        values.retain(|(var, _)| is_of_query(*var));
        for (var, term) in &self.solved {
            // A variable that only occurs in a solved equation may have any value.
            self.calculus.inputs(term).into_iter().for_each(|free| _ = point.entry(free).or_default());
            values.push((*var, self.calculus.poly(term, &mut point, budget)?));
        }
        let mut solution = Solution::default();
        for (var, value) in &values {
            match value.as_constant() {
                Some(rational) => solution.set(*var, rational.into()),
                None if query.is_real_constant(*var) && self.calculus.is_smooth_constant(value, budget)? => {
                    let range = self.calculus.enclose(value, &|_| DyadicInterval::all(), VALUE_BITS, budget)?;
                    solution.enclosed.ranges.insert(*var, range.to_interval());
                }
                None => return Ok(None),
            }
        }
        let mut images = Images::from_iter(values);
        for poly in query.formula.polys().into_iter().filter(|_| !solution.enclosed.ranges.is_empty()) {
            // The polynomial is not in normal form, so `Calculus::inputs` would take a term like `tan x` for an input.
            for var in query.store.closure(poly.vars().to_vec()) {
                if matches!(query.store.definition(var), None | Some(Definition::Apply(..))) {
                    images.entry(var).or_default();
                }
            }
            let value = self.calculus.poly(&poly, &mut images, budget)?;
            let may_be_zero = self.calculus.enclose(&value, &|_| FloatInterval::ALL, FLOAT_BITS, budget)?.contains(0.0);
            if may_be_zero && self.calculus.is_zero(&value, budget)? {
                solution.enclosed.zeros.insert(poly);
            }
        }
        query.checked(solution, budget)
    }
}

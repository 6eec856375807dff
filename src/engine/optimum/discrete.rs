//! The optimum of one objective, if some variables are integers.
//!
//! With the integers fixed at their values in a model, the problem is one over the reals. Its optimum is a lower bound.
//! The search then asks for a better model, in steps that double until one is refuted and then halve.

use super::Optimum;
use super::climb::{self, short_lower_bound};
use super::implicant::implicant_at;
use super::polyhedron::supremum;
use super::questions::compared;
use super::tuning::FIRST_OPTIMUM_TRY;
use crate::algebra::{Poly, Rat, Real, Var};
use crate::budget::work;
use crate::budget::{Limited, Stop, unless_given_up};
use crate::engine::term_job::find_model;
use crate::formula::{Formula, Model, NodeKind, Signs, Substitution};
use crate::scheduler::Context;
use crate::search::Theories;
use std::sync::Arc;

struct DiscreteSearch<'a> {
    formula: &'a Formula,
    objective: &'a Poly,
    theories: &'a Arc<Theories>,
    context: &'a Context,
    /// A proved upper bound on the objective.
    ceiling: Option<Rat>,
    /// How far above the level the next model is sought, while there is no ceiling.
    step: Rat,
    start: work::Work,
}

impl DiscreteSearch<'_> {
    /// The optimum among the models that agree with this one on the integers.
    fn with_integers_fixed(&self, model: &Model) -> Limited<(Optimum, Model)> {
        let mut fixed = Substitution::default();
        for &var in self.theories.integers.iter() {
            fixed.reals.insert(var, Poly::constant(model.value(var).as_rational().ok_or(Stop::Incomplete)?.clone()));
        }
        let objective = self.objective.substitute(|var| fixed.reals.get(&var))?;
        if let Some(value) = objective.as_constant() {
            return Ok((Optimum::Attained(value.into()), model.clone()));
        }
        let formula = fixed.apply(self.formula, &self.context.budget)?;
        let (optimum, mut best) = climb::maximum(&formula, &objective, model.clone(), &mut |_, _| {}, self.context)?;
        best.reals.extend(fixed.reals.keys().map(|&var| (var, model.value(var))));
        Ok((optimum, best))
    }

    /// Whether the implicant of the model is a polyhedron on which the objective is unbounded over the reals. A rational
    /// polyhedron with one whole point has whole points along each of its rays.
    fn has_unbounded_implicant(&self, model: &Model) -> Limited<bool> {
        let implicant = implicant_at(self.formula, model, &self.context.budget)?;
        let is_linear = implicant.degree().max(self.objective.degree()) <= 1;
        Ok(is_linear && supremum(&implicant, self.objective, &self.context.budget)?.is_none())
    }

    /// Whether, on the ray from one model through another, the formula holds and the objective grows from some point
    /// on. Whole multiples of the step between the two keep the integers whole.
    fn has_unbounded_ray(&self, from: &Model, through: &Model) -> Limited<bool> {
        let along = Poly::var(Var::real(0));
        let mut ray = Substitution::default();
        for var in self.formula.vars().into_iter().chain(self.objective.vars()).filter(|var| !var.is_bool()) {
            let [start, end] = [from, through].map(|model| model.value(var).as_rational().cloned());
            let (start, end) = start.zip(end).ok_or(Stop::Incomplete)?;
            ray.reals.insert(var, Poly::constant(start.clone()).add_scaled(&(&end - &start), &along));
        }
        let leading = |poly: &Poly| {
            let on_ray = poly.substitute(|var| ray.reals.get(&var))?;
            let highest = on_ray.terms().iter().max_by_key(|term| term.0.degree());
            Limited::Ok(highest.map_or((0, 0), |(mono, coefficient)| (mono.degree(), coefficient.sign())))
        };
        let holds = self.formula.try_evaluate(|node| match node.kind() {
            NodeKind::Atom(atom) => leading(&atom.poly).map(|(_, sign)| Some(atom.signs.contains(sign))),
            NodeKind::Bool(var, value) => Ok(Some(through.truth(*var) == *value)),
            _ => Ok(None),
        })?;
        Ok(holds == Some(true) && matches!(leading(self.objective)?, (1.., 1)))
    }

    fn find(&self, signs: Signs, value: &Real, context: &Context) -> Limited<Option<Model>> {
        find_model(self.formula.and(&compared(self.objective, signs, value, context)), self.theories, context)
    }

    /// A model that is well above the level, if one is found with as much work as the search has taken so far.
    fn jump(&mut self, level: &Real, report: &mut dyn FnMut(Option<Real>)) -> Limited<Option<Model>> {
        let floor = Rat::from(level.scaled_floor(&Rat::ONE, &self.context.budget)?);
        loop {
            self.step = match &self.ceiling {
                Some(ceiling) => (&(ceiling - &floor) / &Rat::from(2)).floor().into(),
                None => &self.step * &Rat::from(2),
            };
            if self.step <= Rat::ONE {
                return Ok(None);
            }
            let target = &floor + &self.step;
            let allowed = FIRST_OPTIMUM_TRY.max(work::spent() - self.start);
            match self.find(
                Signs::GE,
                &target.clone().into(),
                &self.context.with(self.context.budget.with_work(allowed)),
            ) {
                Ok(None) => report(Some(self.ceiling.insert(target).clone().into())),
                Ok(model) => return Ok(model),
                Err(_) => {
                    self.step = Rat::ONE;
                    return Ok(None);
                }
            }
        }
    }
}

/// The supremum of the objective, and the best model found. `model` must satisfy the formula and the theories, whose
/// congruence clauses are in the formula. `report` is called with the bounds whenever they may have improved.
pub fn maximum(
    formula: &Formula,
    objective: &Poly,
    theories: &Arc<Theories>,
    mut model: Model,
    report: &mut dyn FnMut(&Model, Optimum),
    context: &Context,
) -> Limited<(Optimum, Model)> {
    let start = work::spent();
    let mut search = DiscreteSearch { formula, objective, theories, context, ceiling: None, step: Rat::ONE, start };
    let mut previous = model.clone();
    loop {
        let (level, best) = search.with_integers_fixed(&model)?;
        let (signs, height) = match &level {
            Optimum::Attained(height) => (Signs::GT, height),
            Optimum::Approached(height) => (Signs::GE, height),
            _ => return Ok((level, best)),
        };
        let mut report_below = |ceiling| report(&best, Optimum::Between(Some(short_lower_bound(height)), ceiling));
        report_below(search.ceiling.clone().map(Real::from));
        if search.ceiling.is_none()
            && (unless_given_up(search.has_unbounded_implicant(&best))? == Some(true)
                || unless_given_up(search.has_unbounded_ray(&previous, &best))? == Some(true))
        {
            return Ok((Optimum::Unbounded, best));
        }
        let better = match search.jump(height, &mut report_below)? {
            None => search.find(signs, height, context)?,
            far => far,
        };
        let Some(better) = better else { return Ok((level, best)) };
        (previous, model) = (best, better);
    }
}

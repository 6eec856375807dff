//! The optimum of one objective.
//!
//! The search keeps a *level*, which is a lower bound on the optimum. From each new model it raises the level to the
//! best value that it finds within the model's implicant. The search ends when no model is above the level, or when
//! quantifier elimination gives the set of all values of the objective.

use super::Optimum;
use super::ascent::{LocalMaximum, ascend};
use super::implicant::implicant_at;
use super::polyhedron::{Vertex, supremum};
use super::questions::{compared, decided, projected, upper_end};
use super::relation::recognise;
use super::tuning::*;
use crate::algebra::{Poly, Rat, Real, nearby, value_at};
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::simplify::simplified;
use crate::engine::tuning::ATTEMPT_GROWTH;
use crate::formula::{Formula, Model, Signs};
use crate::techniques::Context;

/// The value itself if it is a short rational, and otherwise a short rational just below it. An intermediate level can
/// have hundreds of digits.
pub fn short_lower_bound(value: &Real) -> Real {
    if value.as_rational().is_some_and(|value| value.bits() <= BOUND_BITS) {
        return value.clone();
    }
    let (low, _) = value.bounds_to(2 * BOUND_BITS, &Budget::unlimited()).unwrap_or_else(|_| value.bounds());
    let slack = &low.abs() * &Rat::dyadic(1.into(), -(BOUND_BITS as i64));
    Rat::simplest_between(Some(&(&low - &slack)), Some(&low)).into()
}

/// A short rational at about the relative distance `gap` from the value.
fn beside(value: f64, gap: f64) -> Real {
    nearby(value + gap * value.abs().max(1.0), gap.abs().min(1.0) / 4.0).into()
}

/// Where the level is optimal after the objective has been maximised on an implicant.
enum Climbed {
    /// The problem is nonlinear, so the level is at best a local optimum.
    Locally,
    OnImplicant,
    /// The implicant is the whole formula.
    Globally,
}

/// The search for one optimum.
struct Climb<'a> {
    formula: Formula,
    objective: &'a Poly,
    context: &'a Context,
    model: Model,
    /// The best value that models are known to attain or approach. If it is attained, `model` attains it.
    level: Optimum,
    /// A proved upper bound on the objective.
    ceiling: Option<Real>,
    /// The work of each query in this round.
    allowed: Work,
    report: &'a mut dyn FnMut(&Model, Optimum),
}

impl Climb<'_> {
    fn height(&self) -> Option<&Real> {
        match &self.level {
            Optimum::Attained(value) | Optimum::Approached(value) => Some(value),
            _ => None,
        }
    }

    fn report_bounds(&mut self) {
        let Some(height) = self.height().map(short_lower_bound) else { return };
        self.context.explain(|| format!("optimum: at least {}", height.to_f64()));
        (self.report)(&self.model, Optimum::Between(Some(height), self.ceiling.clone()));
    }

    /// Whether attaining this value, or only approaching it if `is_attained` is false, would improve on the level.
    fn is_gain(&self, value: &Real, is_attained: bool) -> Limited<bool> {
        let Some(height) = self.height() else { return Ok(matches!(self.level, Optimum::Bottomless)) };
        let order = value.compare(height, &self.context.budget)?;
        Ok(order.is_gt() || order.is_eq() && is_attained && matches!(self.level, Optimum::Approached(_)))
    }

    fn adopt(&mut self, model: Model) -> Limited<()> {
        // At a point with several irrational coordinates, the evaluation can take more work than the whole search.
        let value = value_at(self.objective, &model.reals, &self.context.budget.with_work(self.allowed))?;
        self.adopt_at(model, value)
    }

    fn adopt_at(&mut self, model: Model, value: Real) -> Limited<()> {
        if self.is_gain(&value, true)? {
            self.model = model;
            self.level = Optimum::Attained(value);
            self.report_bounds();
        }
        Ok(())
    }

    /// Looks for a model of `within` in which `objective - value` has one of the signs, and adopts it. Returns whether
    /// there is such a model. `within` must imply the formula.
    fn find(&mut self, within: &Formula, signs: Signs, value: &Real) -> Limited<bool> {
        let wanted = within.and(&compared(self.objective, signs, value, self.context));
        let Some(model) = decided(wanted, self.allowed, self.context)? else { return Ok(false) };
        // The model has been checked only against `within`. A quantified formula may not be evaluable, so only a
        // definite `false` rejects the model.
        if model.satisfies(&self.formula, &self.context.budget) == Ok(false) {
            return Err(Stop::Incomplete);
        }
        if signs == Signs::EQ { self.adopt_at(model, value.clone()) } else { self.adopt(model) }.map(|()| true)
    }

    /// Raises the level to `optimum`, which is the supremum of the objective on `within`.
    fn raise(&mut self, within: &Formula, optimum: Optimum) -> Limited<()> {
        match &optimum {
            Optimum::Attained(value) if self.is_gain(value, true)? => {
                self.find(within, Signs::EQ, value)?.then_some(()).ok_or(Stop::Incomplete)?
            }
            Optimum::Approached(value) if self.is_gain(value, false)? => self.level = optimum,
            Optimum::Unbounded => self.level = optimum,
            _ => {}
        }
        self.report_bounds();
        Ok(())
    }

    /// The supremum of the objective on `within`, by quantifier elimination. `None` if `within` has no model.
    fn eliminated(&self, within: &Formula, work: Work) -> Limited<Option<Optimum>> {
        let context = Context { explain: None, ..self.context.with(self.context.budget.with_work(work)) };
        let below = context.symbols.fresh("objective", false);
        let reaches = within.and(&Formula::sign(self.objective - &Poly::var(below), Signs::GE));
        let values = simplified(&projected(reaches, &[below]), &context)?;
        if values.is_quantified() { Err(Stop::Incomplete) } else { upper_end(&values, below, self.context) }
    }

    /// The implicant restricted to a line that starts near the model. The line goes through the rounded local maximum,
    /// or in the direction of a diverging ascent.
    fn line(&self, implicant: &Formula, maximum: &LocalMaximum) -> Formula {
        let along = Poly::var(self.context.symbols.fresh("along", false));
        let farthest = maximum.point.iter().fold(0.0, |most, (_, x)| x.abs().max(most));
        let equations = maximum.point.iter().map(|&(var, end)| {
            let start = self.model.value(var);
            let start = start.as_rational().cloned().unwrap_or_else(|| nearby(start.to_f64(), COORDINATE_ERROR));
            let direction = match maximum.value {
                Some(_) => &nearby(end, COORDINATE_ERROR) - &start,
                None => nearby(end / farthest, DIRECTION_ERROR),
            };
            Formula::sign((&Poly::constant(start) - &Poly::var(var)).add_scaled(&direction, &along), Signs::EQ)
        });
        Formula::all(equations).and(implicant)
    }

    /// Whether the objective comes arbitrarily close to `value`, or exceeds it, on the implicant. `None` stands for
    /// infinity.
    fn approaches(&self, implicant: &Formula, value: Option<&Real>) -> Limited<bool> {
        let bar = self.context.symbols.fresh("bar", false);
        let is_short = value.map_or(true.into(), |value| compared(&Poly::var(bar), Signs::LT, value, self.context));
        let is_passed = projected(implicant.and(&Formula::sign(self.objective - &Poly::var(bar), Signs::GT)), &[bar]);
        Ok(decided(is_short.and(&is_passed.negated()), self.allowed, self.context)?.is_none())
    }

    /// Tries to confirm a numerical maximum exactly: on a line through it, at an algebraic number recognised from its
    /// value, and at rationals just below its value.
    fn follow(&mut self, implicant: &Formula, maximum: &LocalMaximum) -> Limited<()> {
        let line = self.line(implicant, maximum);
        if let Ok(Some(optimum)) = self.eliminated(&line, self.allowed) {
            _ = self.raise(&line, optimum);
        }
        let Some(estimate) = maximum.value else {
            if self.height().is_some() && self.approaches(implicant, None)? {
                self.level = Optimum::Unbounded;
            }
            return Ok(());
        };
        for value in recognise(estimate, &self.context.budget)? {
            if self.is_gain(&value, true)?
                && self.find(implicant, Signs::EQ, &value) == Ok(false)
                && self.is_gain(&value, false)?
                && self.approaches(implicant, Some(&value)) == Ok(true)
            {
                self.raise(implicant, Optimum::Approached(value))?;
            }
        }
        for gap in GAPS {
            let near = beside(estimate, -gap);
            if self.is_gain(&near, true)? && !self.find(implicant, Signs::GE, &near)? {
                break;
            }
        }
        Ok(())
    }

    /// Raises the level to the supremum on a linear implicant, which the vertex of its closure attains.
    fn reach(&mut self, implicant: &Formula, Vertex { value, coordinates }: Vertex) -> Limited<()> {
        let value = Real::from(value);
        if !self.is_gain(&value, true)? {
            return Ok(());
        }
        let mut model = self.model.clone();
        model.reals.extend(coordinates.into_iter().map(|(var, value)| (var, value.into())));
        if model.satisfies(&self.formula, &self.context.budget) == Ok(true) {
            return self.adopt(model);
        }
        if self.find(implicant, Signs::EQ, &value)? {
            Ok(())
        } else {
            self.raise(implicant, Optimum::Approached(value))
        }
    }

    /// Maximises the objective on the implicant of the current model.
    fn climb_implicant(&mut self) -> Limited<Climbed> {
        let budget = &self.context.budget;
        let implicant = implicant_at(&self.formula, &self.model, budget)?;
        if implicant.degree() > 1 || self.objective.degree() > 1 {
            let floats = budget.with_work(self.allowed);
            let maximum = ascend(&implicant, self.objective, &self.model, self.context.seed, &floats)?;
            return self.follow(&implicant, &maximum).map(|()| Climbed::Locally);
        }
        match supremum(&implicant, self.objective, budget)? {
            None => self.level = Optimum::Unbounded,
            Some(vertex) => self.reach(&implicant, vertex)?,
        }
        Ok(if implicant == self.formula { Climbed::Globally } else { Climbed::OnImplicant })
    }

    /// Proves upper bounds ever closer to the level, until a query fails or finds a better model.
    fn lower_ceiling(&mut self) -> Limited<()> {
        for gap in GAPS {
            let height = self.height().ok_or(Stop::Incomplete)?.to_f64();
            let bar = beside(height, gap);
            let order = self.ceiling.as_ref().map(|ceiling| bar.compare(ceiling, &self.context.budget)).transpose()?;
            if order.is_none_or(|order| order.is_lt()) {
                if self.find(&self.formula.clone(), Signs::GT, &bar)? {
                    break;
                }
                self.ceiling = Some(bar);
                self.report_bounds();
            }
        }
        Ok(())
    }

    /// Alternates between maximising on an implicant and finding a better model. Returns whether the level is the
    /// optimum.
    fn climb(&mut self) -> Limited<bool> {
        let mut nonlinear = 0;
        while nonlinear < NONLINEAR_IMPLICANTS {
            match self.climb_implicant() {
                Ok(Climbed::Globally) => return Ok(true),
                Ok(Climbed::OnImplicant) => {}
                Ok(Climbed::Locally) | Err(_) => nonlinear += 1,
            }
            let (signs, height) = match self.level.clone() {
                Optimum::Attained(height) => (Signs::GT, height),
                Optimum::Approached(height) => (Signs::GE, height),
                _ => return Ok(true),
            };
            if !self.find(&self.formula.clone(), signs, &height)? {
                return Ok(true);
            }
            if nonlinear > 0 {
                _ = self.lower_ceiling();
            }
        }
        Ok(false)
    }

    /// Replaces the formula by an equivalent one without quantifiers, if that is found soon. Returns whether it did.
    fn remove_quantifiers(&mut self) -> bool {
        let budget = self.context.budget.with_work(self.allowed.saturating_mul(QUANTIFIER_WORK_FACTOR));
        let result = simplified(&self.formula, &Context { explain: None, ..self.context.with(budget) });
        result.ok().filter(|formula| !formula.is_quantified()).map(|formula| self.formula = formula).is_some()
    }

    /// In each round, elimination gets as much work as the search for better models has taken.
    fn run(&mut self) -> Limited<()> {
        for _ in 0..OPTIMUM_ROUNDS {
            let start = work::spent();
            if self.climb() == Ok(true) {
                return Ok(());
            }
            let work = self.allowed.max(work::spent() - start);
            if self.formula.is_quantified() && self.remove_quantifiers() && self.climb() == Ok(true) {
                return Ok(());
            }
            if let Ok(Some(optimum)) = self.eliminated(&self.formula, work) {
                if let Optimum::Attained(value) | Optimum::Approached(value) = &optimum {
                    self.ceiling = Some(value.clone());
                }
                if self.raise(&self.formula.clone(), optimum).is_ok() {
                    return Ok(());
                }
            }
            _ = self.lower_ceiling();
            self.context.budget.check()?;
            self.allowed = self.allowed.saturating_mul(ATTEMPT_GROWTH);
        }
        Err(Stop::Incomplete)
    }
}

/// The supremum of the objective, and the best model found. `model` must satisfy the formula. `report` is called with
/// the bounds whenever they may have improved.
pub fn maximum(
    formula: &Formula,
    objective: &Poly,
    model: Model,
    report: &mut dyn FnMut(&Model, Optimum),
    context: &Context,
) -> Limited<(Optimum, Model)> {
    // A linear problem needs no limit of work: its checks are complete, and it has finitely many implicants.
    let is_linear = formula.degree().max(objective.degree()) <= 1 && !formula.is_quantified();
    let mut climb = Climb {
        formula: formula.clone(),
        objective,
        context,
        model: Model::default(),
        level: Optimum::Bottomless,
        ceiling: None,
        allowed: if is_linear { Work::MAX } else { FIRST_OPTIMUM_TRY },
        report,
    };
    let value = value_at(objective, &model.reals, &context.budget)?;
    climb.adopt_at(model, value)?;
    climb.run()?;
    Ok((climb.level, climb.model))
}

//! The optimum of one objective.
//!
//! The search keeps a level that the models are known to reach, and raises it from each new model. It is over when the
//! deciders find nothing beyond that level, or when elimination gives all values of the objective.

use super::Optimum;
use super::ascent::{LocalMaximum, ascend};
use super::implicant::implicant_at;
use super::polyhedron::supremum;
use super::questions::{compared, decided, projected, upper_end};
use super::relation::recognise;
use crate::algebra::{Poly, Rat, Real, nearby, value_at};
use crate::budget::work::Work;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::simplify::simplified;
use crate::engine::tuning::*;
use crate::formula::{Formula, Model, Signs};
use crate::techniques::Context;

/// The number if it is a short rational, and else one just below. A level on the way can have hundreds of digits.
fn short_lower_bound(value: &Real) -> Real {
    if value.as_rational().is_some_and(|value| value.bits() <= BOUND_BITS) {
        return value.clone();
    }
    let (low, _) = value.bounds_to(2 * BOUND_BITS, &Budget::unlimited()).unwrap_or_else(|_| value.bounds());
    let slack = &low.abs() * &Rat::dyadic(1.into(), -(BOUND_BITS as i64));
    Rat::simplest_between(Some(&(&low - &slack)), Some(&low)).into()
}

/// A short rational about this far from the value, relatively.
fn beside(value: f64, gap: f64) -> Real {
    nearby(value + gap * value.abs().max(1.0), gap.abs().min(1.0) / 4.0).into()
}

/// The search for one optimum.
struct Climb<'a> {
    formula: &'a Formula,
    objective: &'a Poly,
    context: &'a Context,
    model: Model,
    /// What the models are known to reach. If that is attained, it is by `model`.
    level: Optimum,
    /// No model is above it.
    ceiling: Option<Real>,
    /// The work of each try in this round.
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

    /// Whether it would be more than the level to attain this value, or else to approach it.
    fn is_gain(&self, value: &Real, is_attained: bool) -> Limited<bool> {
        let Some(height) = self.height() else { return Ok(matches!(self.level, Optimum::Bottomless)) };
        let order = value.compare(height, &self.context.budget)?;
        Ok(order.is_gt() || order.is_eq() && is_attained && matches!(self.level, Optimum::Approached(_)))
    }

    fn adopt(&mut self, model: Model) -> Limited<()> {
        // At several irrational coordinates the value can take more work than all else.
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

    /// Looks within a part of the formula for a model whose objective relates so to the value, and adopts it.
    fn find(&mut self, within: &Formula, signs: Signs, value: &Real) -> Limited<bool> {
        let wanted = within.and(&compared(self.objective, signs, value, self.context));
        let Some(model) = decided(wanted, self.allowed, self.context)? else { return Ok(false) };
        // The deciders have checked it against a part of the formula, or against all of one with quantifiers.
        if model.satisfies(self.formula, &self.context.budget) == Ok(false) {
            return Err(Stop::Incomplete);
        }
        if signs == Signs::EQ { self.adopt_at(model, value.clone()) } else { self.adopt(model) }.map(|()| true)
    }

    /// Takes in the least upper bound on a part of the formula.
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

    /// The least upper bound on a part of the formula, by elimination.
    fn eliminated(&self, within: &Formula) -> Limited<Option<Optimum>> {
        let context = Context { explain: None, ..self.context.with(self.context.budget.with_work(self.allowed)) };
        let below = context.symbols.fresh("objective", false);
        let reaches = within.and(&Formula::sign(self.objective - &Poly::var(below), Signs::GE));
        let values = simplified(&projected(reaches, &[below]), &context)?;
        if values.is_quantified() { Err(Stop::Incomplete) } else { upper_end(&values, below, self.context) }
    }

    /// The part of a face on the line from near the model through the rounded maximum, or in its direction.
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

    /// Whether the models in a face come arbitrarily close to a value or pass it. `None` stands for infinity.
    fn approaches(&self, implicant: &Formula, value: Option<&Real>) -> Limited<bool> {
        let bar = self.context.symbols.fresh("bar", false);
        let is_short = value.map_or(true.into(), |value| compared(&Poly::var(bar), Signs::LT, value, self.context));
        let is_passed = projected(implicant.and(&Formula::sign(self.objective - &Poly::var(bar), Signs::GT)), &[bar]);
        Ok(decided(is_short.and(&is_passed.negated()), self.allowed, self.context)?.is_none())
    }

    /// Tries to reach exactly what floats propose. A try that fails leaves the next its turn.
    fn follow(&mut self, implicant: &Formula, maximum: &LocalMaximum) -> Limited<()> {
        let line = self.line(implicant, maximum);
        if let Ok(Some(optimum)) = self.eliminated(&line) {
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

    /// Raises the level to the best of the model's face. Returns whether that is a polyhedron, and so is done with.
    fn climb_implicant(&mut self) -> Limited<bool> {
        let budget = &self.context.budget;
        let implicant = implicant_at(self.formula, &self.model, budget)?;
        if implicant.degree() > 1 || self.objective.degree() > 1 {
            let floats = budget.with_work(self.allowed);
            let maximum = ascend(&implicant, self.objective, &self.model, self.context.seed, &floats)?;
            return self.follow(&implicant, &maximum).map(|()| false);
        }
        match supremum(&implicant, self.objective, budget)?.map(Real::from) {
            None => self.level = Optimum::Unbounded,
            Some(value) if self.is_gain(&value, true)? && !self.find(&implicant, Signs::EQ, &value)? => {
                self.raise(&implicant, Optimum::Approached(value))?;
            }
            Some(_) => {}
        }
        Ok(true)
    }

    /// Lowers the ceiling towards the level, until a try fails or finds a better model.
    fn lower_ceiling(&mut self) -> Limited<()> {
        for gap in GAPS {
            let height = self.height().ok_or(Stop::Incomplete)?.to_f64();
            let bar = beside(height, gap);
            let order = self.ceiling.as_ref().map(|ceiling| bar.compare(ceiling, &self.context.budget)).transpose()?;
            if order.is_none_or(|order| order.is_lt()) {
                if self.find(self.formula, Signs::GT, &bar)? {
                    break;
                }
                self.ceiling = Some(bar);
                self.report_bounds();
            }
        }
        Ok(())
    }

    /// Climbs from face to face. Returns whether the level is the optimum.
    fn climb(&mut self) -> Limited<bool> {
        let mut curved = 0;
        while curved < NONLINEAR_IMPLICANTS {
            curved += usize::from(self.climb_implicant() != Ok(true));
            let (signs, height) = match self.level.clone() {
                Optimum::Attained(height) => (Signs::GT, height),
                Optimum::Approached(height) => (Signs::GE, height),
                _ => return Ok(true),
            };
            if !self.find(self.formula, signs, &height)? {
                return Ok(true);
            }
            if curved > 0 {
                _ = self.lower_ceiling();
            }
        }
        Ok(false)
    }

    fn run(&mut self) -> Limited<()> {
        for _ in 0..OPTIMUM_ROUNDS {
            if self.climb() == Ok(true) {
                return Ok(());
            }
            if let Ok(Some(optimum)) = self.eliminated(self.formula) {
                if let Optimum::Attained(value) | Optimum::Approached(value) = &optimum {
                    self.ceiling = Some(value.clone());
                }
                if self.raise(self.formula, optimum).is_ok() {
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

/// The optimum, from a first model, and the best model.
pub fn maximum(
    formula: &Formula,
    objective: &Poly,
    model: Model,
    report: &mut dyn FnMut(&Model, Optimum),
    context: &Context,
) -> Limited<(Optimum, Model)> {
    // The deciders are complete for a linear formula, and it has finitely many faces.
    let is_linear = formula.degree().max(objective.degree()) <= 1 && !formula.is_quantified();
    let mut climb = Climb {
        formula,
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

//! Exact optima. Every objective here is maximised.
//!
//! The search keeps a level that the models are known to reach, and raises it from each new model. It is over when the
//! deciders find nothing beyond that level, or when elimination gives all values of the objective.

use super::Job;
use super::simplify::simplified;
use super::tuning::*;
use crate::algebra::{Poly, Rat, Real, Var, roots_at, value_at};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Mode, Model, Signs, insert_sorted, samples_around};
use crate::techniques::optima::{self, Summit, nearby};
use crate::techniques::{Context, Decision};
use crate::work::{self, Work};

/// What is proved of the least upper bound of an objective.
#[derive(Clone, Debug)]
pub enum Optimum {
    Attained(Real),
    /// Models come arbitrarily close, and none has this value.
    Approached(Real),
    Unbounded,
    /// It falls without bound as the models approach the optimum of an earlier objective.
    Bottomless,
    /// It is not below the first and not above the second, where those are known.
    Between(Option<Real>, Option<Real>),
}

/// The best model so far, with one optimum for each objective.
#[derive(Clone)]
pub struct Best {
    pub model: Model,
    pub optima: Vec<Optimum>,
}

/// How several objectives relate.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Priority {
    /// Each is optimised where those before it are best.
    #[default]
    Lexicographic,
    /// Each by itself. The model is that of the first.
    Box,
}

/// The formula that gives `poly - value` one of the signs. An irrational value is a new variable, held in place.
fn compared(poly: &Poly, signs: Signs, value: &Real, context: &Context) -> Formula {
    if let Some(value) = value.as_rational() {
        return Formula::sign(poly - &Poly::constant(value.clone()), signs);
    }
    let var = context.symbols.fresh("optimum", false);
    let mut place = Model::default();
    place.reals.insert(var, value.clone());
    place.isolate(var).and(&Formula::sign(poly - &Poly::var(var), signs))
}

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

/// A model, or `None` if there is none.
fn decided(formula: Formula, work: Work, context: &Context) -> Limited<Option<Model>> {
    let context = Context { explain: None, budget: context.budget.with_work(work), ..context.clone() };
    Ok(match Job::inner(formula, &context).run(None, &context)?.decision {
        Decision::Sat(model) => Some(model),
        Decision::Unsat => None,
    })
}

/// The formula with all its free variables bound, but for those that `stay`.
fn projected(formula: Formula, stay: &[Var]) -> Formula {
    Formula::bind(Mode::Any, formula.vars().into_iter().filter(|var| !stay.contains(var)).collect(), formula)
}

/// The least upper bound of the values of one variable that satisfy a formula. `None` if there are none.
fn upper_end(formula: &Formula, var: Var, context: &Context) -> Limited<Option<Optimum>> {
    let budget = &context.budget;
    let mut point = Model::default();
    let mut roots = vec![];
    for poly in formula.polys() {
        for root in roots_at(&poly, var, &point.reals, budget)?.unwrap_or_default() {
            insert_sorted(&mut roots, root, budget)?;
        }
    }
    for (place, sample) in samples_around(&roots, budget)?.into_iter().enumerate().rev() {
        point.reals.insert(var, sample);
        if point.satisfies(formula, budget)? {
            let kind = if place % 2 == 1 { Optimum::Attained } else { Optimum::Approached };
            return Ok(Some(roots.get(place / 2).cloned().map_or(Optimum::Unbounded, kind)));
        }
    }
    Ok(None)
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

    fn tell(&mut self) {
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
            self.tell();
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
        self.tell();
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

    /// The part of a face on the line from near the model through the rounded summit, or in its direction.
    fn line(&self, face: &Formula, summit: &Summit) -> Formula {
        let along = Poly::var(self.context.symbols.fresh("along", false));
        let farthest = summit.point.iter().fold(0.0, |most, (_, x)| x.abs().max(most));
        let equations = summit.point.iter().map(|&(var, end)| {
            let start = self.model.value(var);
            let start = start.as_rational().cloned().unwrap_or_else(|| nearby(start.to_f64(), COORDINATE_ERROR));
            let direction = match summit.value {
                Some(_) => &nearby(end, COORDINATE_ERROR) - &start,
                None => nearby(end / farthest, DIRECTION_ERROR),
            };
            Formula::sign((&Poly::constant(start) - &Poly::var(var)).add_scaled(&direction, &along), Signs::EQ)
        });
        Formula::all(equations).and(face)
    }

    /// Whether the models in a face come arbitrarily close to a value or pass it. `None` stands for infinity.
    fn approaches(&self, face: &Formula, value: Option<&Real>) -> Limited<bool> {
        let bar = self.context.symbols.fresh("bar", false);
        let is_short = value.map_or(true.into(), |value| compared(&Poly::var(bar), Signs::LT, value, self.context));
        let is_passed = projected(face.and(&Formula::sign(self.objective - &Poly::var(bar), Signs::GT)), &[bar]);
        Ok(decided(is_short.and(&is_passed.negated()), self.allowed, self.context)?.is_none())
    }

    /// Tries to reach exactly what floats propose. A try that fails leaves the next its turn.
    fn follow(&mut self, face: &Formula, summit: &Summit) -> Limited<()> {
        let line = self.line(face, summit);
        if let Ok(Some(optimum)) = self.eliminated(&line) {
            _ = self.raise(&line, optimum);
        }
        let Some(estimate) = summit.value else {
            if self.height().is_some() && self.approaches(face, None)? {
                self.level = Optimum::Unbounded;
            }
            return Ok(());
        };
        for value in optima::recognise(estimate, &self.context.budget)? {
            if self.is_gain(&value, true)?
                && self.find(face, Signs::EQ, &value) == Ok(false)
                && self.is_gain(&value, false)?
                && self.approaches(face, Some(&value)) == Ok(true)
            {
                self.raise(face, Optimum::Approached(value))?;
            }
        }
        for gap in GAPS {
            let near = beside(estimate, -gap);
            if self.is_gain(&near, true)? && !self.find(face, Signs::GE, &near)? {
                break;
            }
        }
        Ok(())
    }

    /// Raises the level to the best of the model's face. Returns whether that is a polyhedron, and so is done with.
    fn climb_face(&mut self) -> Limited<bool> {
        let budget = &self.context.budget;
        let face = optima::implicant(self.formula, &self.model, budget)?;
        if face.degree() > 1 || self.objective.degree() > 1 {
            let floats = budget.with_work(self.allowed);
            let summit = optima::ascend(&face, self.objective, &self.model, self.context.seed, &floats)?;
            return self.follow(&face, &summit).map(|()| false);
        }
        match optima::supremum(&face, self.objective, budget)?.map(Real::from) {
            None => self.level = Optimum::Unbounded,
            Some(value) if self.is_gain(&value, true)? && !self.find(&face, Signs::EQ, &value)? => {
                self.raise(&face, Optimum::Approached(value))?;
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
                self.tell();
            }
        }
        Ok(())
    }

    /// Climbs from face to face. Returns whether the level is the optimum.
    fn climb(&mut self) -> Limited<bool> {
        let mut curved = 0;
        while curved < CURVED_FACES {
            curved += usize::from(self.climb_face() != Ok(true));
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
fn maximum(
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

/// The models among which a later objective is optimised: those at the earlier optima. One that is not attained is
/// passed only in the limit, so there the objective must be above a bar, for every bar short of the optimum.
struct Held {
    formula: Formula,
    bars: Vec<Var>,
    are_short: Formula,
}

impl Held {
    /// The model, which attains the optimum if any does, gets a value for the variable that names an irrational one.
    fn add(&mut self, objective: &Poly, optimum: &Optimum, model: &mut Model, context: &Context) {
        let condition = match optimum {
            Optimum::Attained(value) => {
                let signs = if self.bars.is_empty() { Signs::EQ } else { Signs::GE };
                let condition = compared(objective, signs, value, context);
                let names = condition.vars().into_iter().filter(|&var| objective.degree_in(var) == 0);
                model.reals.extend(names.map(|var| (var, value.clone())));
                condition
            }
            Optimum::Approached(_) | Optimum::Unbounded => {
                let bar = context.symbols.fresh("bar", false);
                self.bars.push(bar);
                if let Optimum::Approached(value) = optimum {
                    self.are_short = self.are_short.and(&compared(&Poly::var(bar), Signs::LT, value, context));
                }
                Formula::sign(objective - &Poly::var(bar), Signs::GT)
            }
            Optimum::Bottomless | Optimum::Between(..) => return,
        };
        self.formula = self.formula.and(&condition);
    }

    /// The least upper bound of what the objective reaches however high the bars are.
    fn limit(&self, objective: &Poly, context: &Context) -> Limited<Optimum> {
        let below = context.symbols.fresh("objective", false);
        let reaches = self.formula.and(&Formula::sign(objective - &Poly::var(below), Signs::GE));
        let fails = self.are_short.and(&projected(reaches, &[&self.bars[..], &[below]].concat()).negated());
        let values = simplified(&projected(fails, &[below]).negated(), context)?;
        if values.is_quantified() {
            return context.budget.check().and(Err(Stop::Incomplete));
        }
        Ok(upper_end(&values, below, context)?.unwrap_or(Optimum::Bottomless))
    }
}

fn in_order(
    formula: &Formula,
    objectives: &[Poly],
    priority: Priority,
    report: &dyn Fn(&Best),
    context: &Context,
) -> Limited<Option<Best>> {
    let Some(model) = decided(formula.clone(), Work::MAX, context)? else { return Ok(None) };
    let mut best = Best { model, optima: vec![Optimum::Between(None, None); objectives.len()] };
    let mut held = Held { formula: formula.clone(), bars: vec![], are_short: true.into() };
    for (at, objective) in objectives.iter().enumerate() {
        let start = best.model.clone();
        let mut progress = |model: &Model, optimum: Optimum| {
            if at == 0 || priority == Priority::Lexicographic {
                best.model.clone_from(model);
            }
            best.optima[at] = optimum;
            report(&best);
        };
        if held.bars.is_empty() {
            let (optimum, model) = maximum(&held.formula, objective, start, &mut progress, context)?;
            progress(&model, optimum);
        } else {
            progress(&start, held.limit(objective, context)?);
        }
        if priority == Priority::Lexicographic {
            held.add(objective, &best.optima[at], &mut best.model, context);
        }
        if at > 0 && !held.bars.is_empty() {
            best.model = decided(held.formula.and(&held.are_short), Work::MAX, context)?.ok_or(Stop::Incomplete)?;
        }
    }
    Ok(Some(best))
}

/// The optima and a best model, or `None` if the formula has no model. `report` hears of each gain on the way.
pub fn optimise(
    formula: &Formula,
    objectives: &[Poly],
    priority: Priority,
    report: &dyn Fn(&Best),
    context: &Context,
) -> Limited<Option<Best>> {
    let (result, cost) = work::task(0, || {
        let context = &context.with(context.budget.with_work(context.effort.left()));
        in_order(formula, objectives, priority, report, context)
    });
    context.book(cost);
    result.map_err(|stop| if context.effort.left() == 0 { Stop::Exhausted } else { stop })
}

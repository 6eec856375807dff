//! Refinement by counterexamples: a candidate satisfies the instances so far, and each point at which it fails gives
//! another instance.

use super::tuning::*;
use super::{Template, Universal};
use crate::algebra::{Poly, Rat, Real, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Model, Substitution};
use crate::search::{Cdcl, Found, Values};
use crate::techniques::{Context, Decider, Decision, Task};

pub struct Refinement {
    formula: Formula,
    decider: Decider,
    template: Option<Template>,
    instances: Vec<Formula>,
    /// The search on the first so many instances, while all are linear.
    linear: Option<(Cdcl, usize)>,
    candidate: Option<Candidate>,
    rounds: usize,
}

struct Candidate {
    model: Model,
    /// The number of universal formulas that it has been tried on, and of the instances that it satisfies.
    tried: usize,
    satisfied: usize,
}

/// The formula with the values of some variables, which have to be short rationals.
fn at(formula: &Formula, vars: impl Iterator<Item = Var>, model: &Model, budget: &Budget) -> Limited<Formula> {
    let mut values = Substitution::default();
    for var in vars {
        if var.is_bool() {
            values.bools.insert(var, model.truth(var).into());
        } else {
            let value = model.value(var).as_rational().filter(|value| value.bits() <= MAX_BITS).cloned();
            values.reals.insert(var, Poly::constant(value.ok_or(Stop::Incomplete)?));
        }
    }
    values.apply(formula, budget)
}

impl Universal {
    /// An instance that is false for the candidate, if there is one.
    fn refuting(&self, candidate: &Model, decider: Decider, context: &Context) -> Limited<Option<Formula>> {
        let parameters = self.body.vars().into_iter().filter(|var| !self.vars.contains(var));
        let budget = &context.budget;
        let failure = at(&self.body, parameters, candidate, budget)?.negated();
        let Decision::Sat(mut point) = decider(&failure, context)? else { return Ok(None) };
        // Instances at whole numbers meet each other, as a program's states do, and keep the candidates short.
        for &var in self.vars.iter().filter(|var| !var.is_bool()) {
            let value = point.value(var);
            let (low, high) = value.short_bounds();
            let wholes = [low.floor(), high.ceil()].map(|whole| Real::from(Rat::from(whole)));
            for option in wholes.into_iter().chain([value]) {
                point.reals.insert(var, option);
                if point.satisfies(&failure, budget)? {
                    break;
                }
            }
        }
        at(&self.body, self.vars.iter().copied(), &point, budget).map(Some)
    }
}

impl Refinement {
    pub fn new(formula: &Formula, decider: Decider) -> Refinement {
        Refinement {
            formula: formula.clone(),
            decider,
            template: None,
            instances: vec![],
            linear: None,
            candidate: None,
            rounds: 0,
        }
    }

    /// A model of the instances.
    fn propose(&mut self, context: &Context) -> Limited<Decision> {
        let budget = &context.budget;
        if self.instances.iter().any(|instance| instance.degree() > 1) {
            return (self.decider)(&Formula::all(self.instances.clone()), context);
        }
        let (cdcl, count) = match &mut self.linear {
            Some(linear) => linear,
            empty => empty.insert((Cdcl::over(&true.into(), context.seed, budget)?, 0)),
        };
        while let Some(instance) = self.instances.get(*count) {
            cdcl.assert(instance, budget)?;
            *count += 1;
        }
        Ok(match cdcl.find(&Values::default(), &[], budget)? {
            Found::Point(values) => Decision::Sat(values.model()),
            Found::Nothing(_) => Decision::Unsat,
        })
    }
}

impl Task<Decision> for Refinement {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        if self.template.is_none() {
            let template = Template::of(&self.formula, context)?;
            self.instances.push(template.ground.clone());
            self.template = Some(template);
        }
        while self.rounds < MAX_ROUNDS {
            if self.candidate.is_none() {
                let Decision::Sat(model) = self.propose(context)? else {
                    context.explain(|| format!("synthesis: {} instances have no model", self.instances.len() - 1));
                    return Ok(Decision::Unsat);
                };
                self.candidate = Some(Candidate { model, tried: 0, satisfied: self.instances.len() });
            }
            let (Some(template), Some(candidate)) = (&self.template, &mut self.candidate) else { break };
            while let Some(universal) = template.universals.get(candidate.tried) {
                self.instances.extend(universal.refuting(&candidate.model, self.decider, context)?);
                candidate.tried += 1;
            }
            if candidate.satisfied == self.instances.len() {
                return Ok(Decision::Sat(candidate.model.clone().restricted_to(&self.formula)));
            }
            self.candidate = None;
            self.rounds += 1;
        }
        Err(Stop::Incomplete)
    }
}

//! Counterexample-guided inductive synthesis (CEGIS). A candidate for the parameters satisfies all instances of the
//! universal formulas that have been collected so far. If the candidate fails at some point, the instance at that point
//! is added.

use super::tuning::*;
use super::{SynthesisProblem, Universal};
use crate::algebra::{Poly, Rat, Real, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Model, Substitution};
use crate::search::{DenseSimplex, Ground};
use crate::techniques::{Context, Decider, Decision, Task};

pub struct Cegis {
    formula: Formula,
    decider: Decider,
    problem: Option<SynthesisProblem>,
    instances: Vec<Formula>,
    /// The incremental search that is used while all instances are linear, and the number of instances that it has been
    /// given.
    linear: Option<(Ground<DenseSimplex>, usize)>,
    candidate: Option<Candidate>,
    rounds: usize,
}

struct Candidate {
    model: Model,
    /// The number of universal formulas on which the candidate has been checked.
    tried: usize,
    /// The number of instances that existed when the candidate was proposed.
    satisfied: usize,
}

/// Substitutes the model's values of some variables into the formula. The result is `Incomplete` unless the real values
/// are short rationals.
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
    /// Returns an instance of this formula that the candidate violates, or `None` if the formula holds for the
    /// candidate.
    fn refuting(&self, candidate: &Model, decider: Decider, context: &Context) -> Limited<Option<Formula>> {
        let parameters = self.body.vars().into_iter().filter(|var| !self.vars.contains(var));
        let budget = &context.budget;
        let failure = at(&self.body, parameters, candidate, budget)?.negated();
        let Decision::Sat(mut point) = decider(&failure, context)? else { return Ok(None) };
        // Counterexamples are moved to integers where possible. Instances at integers tend to constrain the same
        // points, as the states of a program do, and they keep the candidates' values short.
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

impl Cegis {
    pub fn new(formula: &Formula, decider: Decider) -> Cegis {
        Cegis {
            formula: formula.clone(),
            decider,
            problem: None,
            instances: vec![],
            linear: None,
            candidate: None,
            rounds: 0,
        }
    }

    /// Looks for the next candidate, which is a model of all instances.
    fn propose(&mut self, context: &Context) -> Limited<Decision> {
        let budget = &context.budget;
        if self.instances.iter().any(|instance| instance.degree() > 1) {
            return (self.decider)(&Formula::all(self.instances.clone()), context);
        }
        let (search, count) = self.linear.get_or_insert_with(|| (Ground::dense(&true.into(), context.seed), 0));
        self.instances[*count..].iter().for_each(|instance| search.require(instance));
        *count = self.instances.len();
        Ok(search.find(budget)?.map_or(Decision::Unsat, |point| Decision::Sat(point.model())))
    }
}

impl Task<Decision> for Cegis {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        if self.problem.is_none() {
            let problem = SynthesisProblem::of(&self.formula, context)?;
            self.instances.push(problem.ground.clone());
            self.problem = Some(problem);
        }
        while self.rounds < MAX_ROUNDS {
            if self.candidate.is_none() {
                let Decision::Sat(model) = self.propose(context)? else {
                    context.explain(|| format!("synthesis: {} instances have no model", self.instances.len() - 1));
                    return Ok(Decision::Unsat);
                };
                self.candidate = Some(Candidate { model, tried: 0, satisfied: self.instances.len() });
            }
            let (Some(problem), Some(candidate)) = (&self.problem, &mut self.candidate) else { break };
            while let Some(universal) = problem.universals.get(candidate.tried) {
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

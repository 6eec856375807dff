//! Searches for parameters and multipliers that satisfy the identities, one level after another. It also builds the one
//! level that an external solver gets.

use super::SynthesisProblem;
use super::identities::{FOR_SOLVER, LEVELS};
use super::implications::Implication;
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Model};
use crate::search::{Bounds, Ground};
use crate::techniques::{Context, Decider, Decision, Simplifier, Task};
use std::collections::VecDeque;

/// Returns a quantifier-free formula in the parameters and the multipliers that implies `formula`.
pub fn for_solver(formula: &Formula, simplifier: Simplifier, context: &Context) -> Limited<Formula> {
    let problem = SynthesisProblem::of(formula, context)?;
    let mut parts = vec![problem.ground];
    for universal in &problem.universals {
        for implication in universal.implications(simplifier, context)? {
            parts.push(implication.sufficient(FOR_SOLVER, context)?);
        }
    }
    Ok(Formula::all(parts))
}

/// The problem of the current level, which is being decided.
enum LevelProblem {
    Linear(Box<Ground<Bounds>>),
    Nonlinear(Formula),
}

pub struct Multipliers {
    formula: Formula,
    simplifier: Simplifier,
    decider: Decider,
    problem: Option<SynthesisProblem>,
    /// The implications of the first `taken` universal formulas.
    implications: Vec<Implication>,
    taken: usize,
    level: usize,
    /// The sufficient conditions at the current level, for as many implications as have been processed.
    conditions: Vec<Formula>,
    /// The number of terms in the formula of the previous level.
    last_terms: usize,
    attempt: Option<LevelProblem>,
    /// The formulas of the bilinear levels that are still undecided.
    bilinear: VecDeque<Formula>,
}

impl Multipliers {
    pub fn new(formula: &Formula, simplifier: Simplifier, decider: Decider) -> Multipliers {
        Multipliers {
            formula: formula.clone(),
            simplifier,
            decider,
            problem: None,
            implications: vec![],
            taken: 0,
            level: 0,
            conditions: vec![],
            last_terms: 0,
            attempt: None,
            bilinear: VecDeque::new(),
        }
    }

    /// Builds the levels in order. A level that is not bilinear is decided at once, and a bilinear one is queued.
    fn try_levels(&mut self, context: &Context) -> Limited<Option<Model>> {
        let problem = match &mut self.problem {
            Some(problem) => problem,
            empty => empty.insert(SynthesisProblem::of(&self.formula, context)?),
        };
        while let Some(universal) = problem.universals.get(self.taken) {
            self.implications.extend(universal.implications(self.simplifier, context)?);
            self.taken += 1;
        }
        while let Some(&level) = LEVELS.get(self.level) {
            if level.has_enclosure && self.implications.iter().all(|implication| implication.enclosure.is_empty()) {
                self.level += 1;
                continue;
            }
            while let Some(implication) = self.implications.get(self.conditions.len()) {
                self.conditions.push(implication.sufficient(level, context)?);
            }
            if self.attempt.is_none() {
                let whole = problem.ground.and(&Formula::all(self.conditions.clone()));
                let terms = whole.terms();
                // A level is skipped if it adds nothing to the previous one.
                let is_new = std::mem::replace(&mut self.last_terms, terms) != terms || self.level == 0;
                if is_new && level.is_bilinear {
                    self.bilinear.push_back(whole);
                } else if is_new && whole.degree() <= 1 {
                    self.attempt =
                        Some(LevelProblem::Linear(Box::new(Ground::new(Bounds::default(), &whole, context.seed))));
                } else if is_new {
                    self.attempt = Some(LevelProblem::Nonlinear(whole));
                }
            }
            let model = match &mut self.attempt {
                Some(LevelProblem::Linear(ground)) => ground.find(&context.budget)?.map(|values| values.model()),
                Some(LevelProblem::Nonlinear(whole)) => model_of(whole, self.decider, context)?,
                None => None,
            };
            if model.is_some() {
                return Ok(model);
            }
            self.level += 1;
            self.conditions.clear();
            self.attempt = None;
        }
        Ok(None)
    }

    /// Gives the bilinear levels one slice of work each, round-robin. An unsatisfiable bilinear level is seldom
    /// refuted, and would otherwise block the next.
    fn try_bilinear_levels(&mut self, context: &Context) -> Limited<Model> {
        while let Some(whole) = self.bilinear.pop_front() {
            let outcome = model_of(&whole, self.decider, context).inspect_err(|_| self.bilinear.push_back(whole));
            if let Some(model) = outcome? {
                return Ok(model);
            }
        }
        Err(Stop::Incomplete)
    }
}

/// Returns `None` if the engine refutes the formula or gives up on it.
fn model_of(formula: &Formula, decider: Decider, context: &Context) -> Limited<Option<Model>> {
    match decider(formula, context) {
        Ok(Decision::Sat(model)) => Ok(Some(model)),
        Err(Stop::Interrupted) => Err(Stop::Interrupted),
        _ => Ok(None),
    }
}

impl Task<Decision> for Multipliers {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let model = match self.try_levels(context)? {
            Some(model) => model,
            None => self.try_bilinear_levels(context)?,
        };
        context.explain(|| format!("synthesis: an identity for each of {} implications", self.implications.len()));
        Ok(Decision::Sat(model.restricted_to(&self.formula)))
    }
}

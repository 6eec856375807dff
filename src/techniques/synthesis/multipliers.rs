//! The search for multipliers, in identities of rising levels, and the one level that a solver gets.

use super::Template;
use super::identities::{FOR_SOLVER, LEVELS};
use super::implications::Implication;
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Model};
use crate::search::{Bounds, Ground};
use crate::techniques::{Context, Decider, Decision, Simplifier, Task};
use std::collections::VecDeque;

/// A formula in the parameters and the multipliers, without quantifiers, that implies the formula.
pub fn for_solver(formula: &Formula, simplifier: Simplifier, context: &Context) -> Limited<Formula> {
    let template = Template::of(formula, context)?;
    let mut parts = vec![template.ground];
    for universal in &template.universals {
        for implication in universal.implications(simplifier, context)? {
            parts.push(implication.sufficient(FOR_SOLVER, context)?);
        }
    }
    Ok(Formula::all(parts))
}

enum Attempt {
    Linear(Box<Ground<Bounds>>),
    Nonlinear(Formula),
}

pub struct Multipliers {
    formula: Formula,
    simplifier: Simplifier,
    decider: Decider,
    template: Option<Template>,
    /// Those of the universal formulas that have been taken apart, and their number.
    implications: Vec<Implication>,
    taken: usize,
    level: usize,
    /// The conditions at this level for the first so many implications, and their size at the level before.
    conditions: Vec<Formula>,
    last_terms: usize,
    attempt: Option<Attempt>,
    /// The formulas of the bilinear levels that are still undecided.
    bilinear: VecDeque<Formula>,
}

impl Multipliers {
    pub fn new(formula: &Formula, simplifier: Simplifier, decider: Decider) -> Multipliers {
        Multipliers {
            formula: formula.clone(),
            simplifier,
            decider,
            template: None,
            implications: vec![],
            taken: 0,
            level: 0,
            conditions: vec![],
            last_terms: 0,
            attempt: None,
            bilinear: VecDeque::new(),
        }
    }

    /// Sets up the levels in turn, and decides each that is not bilinear.
    fn climb(&mut self, context: &Context) -> Limited<Option<Model>> {
        let template = match &mut self.template {
            Some(template) => template,
            empty => empty.insert(Template::of(&self.formula, context)?),
        };
        while let Some(universal) = template.universals.get(self.taken) {
            self.implications.extend(universal.implications(self.simplifier, context)?);
            self.taken += 1;
        }
        while let Some(&level) = LEVELS.get(self.level) {
            while let Some(implication) = self.implications.get(self.conditions.len()) {
                self.conditions.push(implication.sufficient(level, context)?);
            }
            if self.attempt.is_none() {
                let whole = template.ground.and(&Formula::all(self.conditions.clone()));
                let terms = whole.terms();
                // A level that adds nothing to the one before is passed over.
                let is_new = std::mem::replace(&mut self.last_terms, terms) != terms || self.level == 0;
                if is_new && level.is_bilinear {
                    self.bilinear.push_back(whole);
                } else if is_new && whole.degree() <= 1 {
                    self.attempt =
                        Some(Attempt::Linear(Box::new(Ground::new(Bounds::default(), &whole, context.seed))));
                } else if is_new {
                    self.attempt = Some(Attempt::Nonlinear(whole));
                }
            }
            let model = match &mut self.attempt {
                Some(Attempt::Linear(ground)) => ground.find(&context.budget)?.map(|values| values.model()),
                Some(Attempt::Nonlinear(whole)) => model_of(whole, self.decider, context)?,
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

    /// The bilinear levels get a round each, since one without a model is seldom refuted.
    fn take_turns(&mut self, context: &Context) -> Limited<Model> {
        while let Some(whole) = self.bilinear.pop_front() {
            let outcome = model_of(&whole, self.decider, context).inspect_err(|_| self.bilinear.push_back(whole));
            if let Some(model) = outcome? {
                return Ok(model);
            }
        }
        Err(Stop::Incomplete)
    }
}

/// `None` if the deciders refute the formula or give up.
fn model_of(formula: &Formula, decider: Decider, context: &Context) -> Limited<Option<Model>> {
    match decider(formula, context) {
        Ok(Decision::Sat(model)) => Ok(Some(model)),
        Err(Stop::Interrupted) => Err(Stop::Interrupted),
        _ => Ok(None),
    }
}

impl Task<Decision> for Multipliers {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let model = match self.climb(context)? {
            Some(model) => model,
            None => self.take_turns(context)?,
        };
        context.explain(|| format!("synthesis: an identity for each of {} implications", self.implications.len()));
        Ok(Decision::Sat(model.restricted_to(&self.formula)))
    }
}

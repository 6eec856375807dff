//! Holds earlier objectives at their optima while a later one is optimised.

use super::questions::{compared, projected, upper_end};
use super::tuning::MAX_LIMIT_CANDIDATES;
use super::{Optimum, discrete};
use crate::algebra::{Poly, Real, Var};
use crate::budget::{Limited, Stop};
use crate::engine::simplify::simplified;
use crate::engine::term_job::find_model;
use crate::formula::{Formula, Model, Signs, groups};
use crate::search::Theories;
use crate::techniques::Context;
use std::sync::Arc;

/// The constraints under which a later objective is optimised. An earlier objective `f` is fixed at its optimum if that
/// is attained. Otherwise the constraint is `f > bar`, for a new variable `bar` that ranges over all values below the
/// supremum. `are_short` says that each of the `bars` is below its supremum.
pub struct Held {
    pub formula: Formula,
    pub bars: Vec<Var>,
    pub are_short: Formula,
}

impl Held {
    pub fn new(formula: Formula) -> Held {
        Held { formula, bars: vec![], are_short: true.into() }
    }

    /// Requires that `objective - value` has one of the signs, as it has in `model`. An irrational value is named by a
    /// new variable, whose value is added to `model`.
    pub fn bound(&mut self, objective: &Poly, signs: Signs, value: &Real, model: &mut Model, context: &Context) {
        let condition = compared(objective, signs, value, context);
        let own = objective.vars();
        let names = condition.vars().into_iter().filter(|var| own.binary_search(var).is_err());
        model.reals.extend(names.map(|var| (var, value.clone())));
        self.formula = self.formula.and(&condition);
    }

    /// Holds one more objective at its optimum. If the optimum is attained, `model` must attain it.
    pub fn add(&mut self, objective: &Poly, optimum: &Optimum, model: &mut Model, context: &Context) {
        let condition = match optimum {
            Optimum::Attained(value) => {
                return self.bound(
                    objective,
                    if self.bars.is_empty() { Signs::EQ } else { Signs::GE },
                    value,
                    model,
                    context,
                );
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

    /// The supremum of the values that the objective reaches for every choice of the bars, by quantifier elimination.
    pub fn limit(&self, objective: &Poly, context: &Context) -> Limited<Optimum> {
        let below = context.symbols.fresh("objective", false);
        let reaches = self.formula.and(&Formula::sign(objective - &Poly::var(below), Signs::GE));
        let fails = self.are_short.and(&projected(reaches, &[&self.bars[..], &[below]].concat()).negated());
        let values = simplified(&projected(fails, &[below]).negated(), context)?;
        if values.is_quantified() {
            return context.budget.check().and(Err(Stop::Incomplete));
        }
        Ok(upper_end(&values, below, context)?.unwrap_or(Optimum::Bottomless))
    }

    /// The same supremum if there are integers, which cannot be eliminated.
    ///
    /// If no chain of conjuncts links the objective to a bar, this is its plain optimum. Otherwise its greatest values
    /// are tried in turn, until the earlier objective keeps its supremum at one of them. That needs a single bar.
    pub fn limit_with_integers(
        &self,
        objective: &Poly,
        theories: &Arc<Theories>,
        context: &Context,
    ) -> Limited<Optimum> {
        let maximum = |formula: &Formula, poly: &Poly| {
            let start = find_model(formula.clone(), theories, context)?.ok_or(Stop::Incomplete)?;
            discrete::maximum(formula, poly, theories, start, &mut |_, _| {}, context).map(|(optimum, _)| optimum)
        };
        let mut formula = self.formula.and(&self.are_short);
        let links = |group: &Vec<Formula>| {
            let vars = Formula::all(group.iter().cloned()).vars();
            vars.iter().any(|var| self.bars.contains(var)) && vars.iter().any(|&var| objective.degree_in(var) > 0)
        };
        if !groups(&formula.conjuncts(), |_| true, &context.budget)?.iter().any(links) {
            return maximum(&formula, objective);
        }
        let [bar] = self.bars[..] else { return Err(Stop::Incomplete) };
        let bar = Poly::var(bar);
        for _ in 0..MAX_LIMIT_CANDIDATES {
            let Optimum::Attained(top) = maximum(&formula, objective)? else { break };
            let keeps_supremum = match maximum(&formula.and(&compared(objective, Signs::EQ, &top, context)), &bar)? {
                Optimum::Unbounded => true,
                Optimum::Approached(height) => {
                    let higher = self.are_short.and(&compared(&bar, Signs::GE, &height, context));
                    find_model(higher, &Arc::default(), context)?.is_none()
                }
                _ => break,
            };
            if keeps_supremum {
                return Ok(Optimum::Attained(top));
            }
            formula = formula.and(&compared(objective, Signs::LT, &top, context));
        }
        Err(Stop::Incomplete)
    }
}

//! Branch and prune: propagates bounds, tries a point of the box, and splits it.

mod contract;
mod taylor;

use crate::algebra::{Interval, Rat, Var};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Model};
use crate::techniques::{Context, Decision, Search};
use contract::{Bounds, width};
use std::collections::VecDeque;

/// The most ranges, over all boxes, that are looked at.
const MAX_RANGES: usize = 60_000;

struct Boxes {
    formula: Formula,
    vars: Vec<Var>,
    /// Together they hold every model. Each has the number of splits that led to it.
    open: VecDeque<(Bounds, usize)>,
    spent: usize,
}

/// A short number near the middle of a range that is more than a point.
fn middle(range: &Interval) -> Rat {
    match (&range.low, &range.high) {
        (Some(low), Some(high)) => {
            let margin = &(&high.value - &low.value) * &Rat::ratio(2, 5);
            Rat::simplest_between(Some(&(&low.value + &margin)), Some(&(&high.value - &margin)))
        }
        _ => &range.sample() * &Rat::from(2),
    }
}

impl Search for Boxes {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let conjuncts = self.formula.conjuncts();
        while let Some((bounds, splits)) = self.open.front_mut() {
            self.spent += self.vars.len();
            let mut is_possible = bounds.contract(&self.formula, 0, &context.budget)?;
            for atom in conjuncts.iter().filter_map(Formula::as_atom) {
                is_possible = is_possible && !bounds.refutes(atom, &context.budget)?;
            }
            if is_possible {
                let reals = self.vars.iter().map(|&var| (var, bounds.range(var).sample().into()));
                let model = Model { reals: reals.collect(), ..Model::default() };
                if model.satisfies(&self.formula, &context.budget) == Ok(true) {
                    return Ok(Decision::Sat(model));
                }
                // Variables take turns, so that an unbounded one does not starve the others.
                let turns = self.vars.iter().cycle().skip(*splits % self.vars.len()).take(self.vars.len());
                let mut wide = turns.enumerate().filter(|(_, var)| width(&bounds.range(**var)) > 1e-9);
                let (skipped, &var) = wide.next().filter(|_| self.spent < MAX_RANGES).ok_or(Stop::Incomplete)?;
                let cut = middle(&bounds.range(var));
                let halves = [Interval::below(cut.clone(), false), Interval::above(cut, true)].map(|half| {
                    let mut part = bounds.clone();
                    part.narrow(var, &half).then_some((part, *splits + skipped + 1))
                });
                self.open.extend(halves.into_iter().flatten());
            }
            self.open.pop_front();
        }
        Ok(Decision::Unsat)
    }
}

pub fn searches(formula: &Formula, context: &Context) -> Vec<Box<dyn Search>> {
    let vars: Vec<Var> = formula.vars().into_iter().filter(|var| !var.is_bool()).collect();
    // The arrangement is complete for a linear formula, and should not have to share its time.
    if vars.is_empty() || (formula.degree() <= 1 && context.uses("arrangement")) {
        return vec![];
    }
    vec![Box::new(Boxes { formula: formula.clone(), vars, open: [(Bounds::default(), 0)].into(), spent: 0 })]
}

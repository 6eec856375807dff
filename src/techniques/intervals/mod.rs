//! Branch and prune: propagates bounds, tries a point of the box, and splits it.

mod taylor;

use crate::algebra::{Interval, Rat, Var};
use crate::budget::{Limited, Stop};
use crate::formula::{Bounds, Formula, Model};
use crate::techniques::{Context, Decision, Search, Setup, Task};
use crate::work::{self, Cost};
use std::collections::VecDeque;

/// The most ranges, over all boxes, that are looked at. Boxes that last so long lie along a boundary, and never end.
const MAX_RANGES: usize = 60_000;
/// A narrower range is not split, for the same reason.
const NARROWEST: f64 = 1e-9;
/// The most terms, before like ones are collected, in a Taylor expansion. One is made for each atom on each box.
const MAX_EXPANSION: f64 = 2000.0;
/// The most atoms in a formula whose bounds are propagated while it is rewritten. The costly analysis that this may
/// spare is not done on larger ones.
const MAX_PROPAGATED: u64 = 100;

struct Boxes {
    formula: Formula,
    vars: Vec<Var>,
    /// Together they hold every model. Each has the turn of the variable to split next.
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

impl Task<Decision> for Boxes {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let conjuncts = self.formula.conjuncts();
        while let Some((bounds, splits)) = self.open.front_mut() {
            self.spent += self.vars.len();
            work::charge(Cost::Interval, 3 * self.vars.len());
            let mut is_possible = bounds.contract(&self.formula, &context.budget)?;
            for atom in conjuncts.iter().filter_map(Formula::as_atom) {
                is_possible = is_possible && !taylor::refutes(bounds, atom, &context.budget)?;
            }
            if is_possible {
                let reals = self.vars.iter().map(|&var| (var, bounds.range(var).sample().into()));
                let model = Model { reals: reals.collect(), ..Model::default() };
                if model.satisfies(&self.formula, &context.budget) == Ok(true) {
                    return Ok(Decision::Sat(model));
                }
                // Variables take turns, so that an unbounded one does not starve the others.
                let turns = self.vars.iter().cycle().skip(*splits % self.vars.len()).take(self.vars.len());
                let mut wide = turns.enumerate().filter(|(_, var)| bounds.range(**var).width() > NARROWEST);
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

/// The rewrite that turns a nonlinear formula into `false` if its bounds contradict each other.
pub fn rewrite(formula: &Formula, context: &Context) -> Limited<Formula> {
    let is_worthwhile = !context.thorough && formula.degree() > 1 && formula.size() <= MAX_PROPAGATED;
    let is_refuted = is_worthwhile && !Bounds::default().contract(formula, &context.budget)?;
    Ok(if is_refuted { false.into() } else { formula.clone() })
}

pub fn branch_and_prune(&Setup { formula, context, .. }: &Setup) -> Vec<Search> {
    let vars: Vec<Var> = formula.vars().into_iter().filter(|var| !var.is_bool()).collect();
    if vars.is_empty() {
        return vec![];
    }
    let first_turn = (context.seed % vars.len() as u64) as usize;
    vec![Box::new(Boxes { formula: formula.clone(), vars, open: [(Bounds::default(), first_turn)].into(), spent: 0 })]
}

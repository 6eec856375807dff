//! Interval branch and prune. The search contracts a box by interval constraint propagation, tests one point of it for
//! being a model, and then bisects it. The formula is unsatisfiable if every box is refuted.

mod error_form;
mod forward;
mod integers;
mod relative;
mod rounding;
mod taylor;

pub use integers::enumeration;

pub use forward::from_inputs;
pub use rounding::error_forms;

use super::{Context, Decision, Search, Setup, Task};
use crate::algebra::{Interval, Rat, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Bounds, Formula, Model};
use std::collections::VecDeque;

/// The search gives up after this many ranges, which is the number of boxes times the number of variables. Boxes that
/// survive so long usually lie along the boundary of an atom, where bisection never ends.
const MAX_RANGES: usize = 60_000;
/// A narrower range is not bisected, because it too is likely to lie on such a boundary.
const NARROWEST: f64 = 1e-9;
/// The most terms in a Taylor expansion, before like terms are collected. Each atom is expanded on each box.
const MAX_EXPANSION: f64 = 2000.0;
/// The most atoms in a formula whose bounds are propagated during rewriting. Propagation runs there to avoid the costly
/// search for symmetries, which is not done on larger formulas anyway.
const MAX_PROPAGATED: u64 = 100;
/// The widest range of an error variable. It admits the unit roundoff of half precision, which is `2⁻¹¹`.
const MAX_ERROR_WIDTH: f64 = 1.0 / 256.0;

struct BranchAndPrune {
    formula: Formula,
    vars: Vec<Var>,
    /// The boxes that are still to be examined. Invariant: every model of the formula lies in one of them. Each box has
    /// a counter that selects the next variable to bisect.
    open: VecDeque<(Bounds, usize)>,
    /// The number of ranges that have been examined.
    spent: usize,
}

/// A short rational near the middle of a range. The range must contain more than one point.
fn middle(range: &Interval) -> Rat {
    match (&range.low, &range.high) {
        (Some(low), Some(high)) => {
            let margin = &(&high.value - &low.value) * &Rat::ratio(2, 5);
            Rat::simplest_between(Some(&(&low.value + &margin)), Some(&(&high.value - &margin)))
        }
        _ => &range.sample() * &Rat::from(2),
    }
}

/// The box that the linear conjuncts in one variable give, and the variables that it bounds on both sides. No variable
/// is listed if those conjuncts contradict each other.
fn declared_ranges(formula: &Formula, budget: &Budget) -> Limited<(Bounds, Vec<Var>)> {
    let is_range = |part: &Formula| part.degree() == 1 && part.vars().len() == 1;
    let ranges = Formula::all(formula.conjuncts().into_iter().filter(is_range));
    let mut bounds = Bounds::default();
    let vars = if bounds.contract(&ranges, budget)? { ranges.vars() } else { vec![] };
    let bounded = vars.into_iter().filter(|&var| bounds.range(var).width().is_finite()).collect();
    Ok((bounds, bounded))
}

impl Task<Decision> for BranchAndPrune {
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
                // The variables are bisected round-robin. Always taking the widest would choose an unbounded one
                // forever.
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

/// The rewrite that replaces a small nonlinear formula by `false` if interval constraint propagation refutes it. Any
/// other formula is returned unchanged.
pub fn rewrite(formula: &Formula, context: &Context) -> Limited<Formula> {
    let is_worthwhile = !context.thorough && formula.degree() > 1 && formula.size() <= MAX_PROPAGATED;
    let is_refuted = is_worthwhile && !Bounds::default().contract(formula, &context.budget)?;
    Ok(if is_refuted { false.into() } else { formula.clone() })
}

/// The branch-and-prune search, if the formula has a real variable.
pub fn branch_and_prune(&Setup { formula, context, .. }: &Setup) -> Vec<Search> {
    let vars: Vec<Var> = formula.vars().into_iter().filter(|var| !var.is_bool()).collect();
    if vars.is_empty() {
        return vec![];
    }
    let first_turn = (context.seed % vars.len() as u64) as usize;
    vec![Box::new(BranchAndPrune {
        formula: formula.clone(),
        vars,
        open: [(Bounds::default(), first_turn)].into(),
        spent: 0,
    })]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::{parse_poly, random_poly};
    use crate::formula::Signs;

    fn decide(formula: &Formula, units: u64) -> Limited<Decision> {
        let vars = [0, 1].map(Var::real).into();
        let open = [(Bounds::default(), 0)].into();
        let context = Context::default().with(Budget::unlimited().with_work(work::units(units)));
        BranchAndPrune { formula: formula.clone(), vars, open, spent: 0 }.run(&context)
    }

    #[test]
    fn a_formula_with_a_planted_model_is_never_refuted() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut found = 0;
        for _ in 0..100 {
            let [x, y] = [(); 2].map(|()| Rat::ratio(rng.i64(-6..=6), 2));
            let atoms = [(); 3].map(|()| {
                let poly = random_poly(&mut rng, 2, 3, 3);
                let value = poly.specialize(|var| Some(if var == Var::real(0) { &x } else { &y })).unwrap();
                let slack = if rng.bool() { Signs::EQ } else { Signs::NONE };
                Formula::sign(poly, Signs::of(value.constant_term().sign()) | slack)
            });
            let formula = Formula::all(atoms);
            assert_eq!(rewrite(&formula, &Context::default()), Ok(formula.clone()));
            let decision = decide(&formula, 2000);
            assert!(!matches!(decision, Ok(Decision::Unsat)), "{formula:?} holds at {x}, {y}");
            found += usize::from(decision.is_ok());
        }
        assert!(found > 30, "{found}");
    }

    #[test]
    fn the_unit_disc_misses_a_hyperbola() {
        let disc = Formula::sign(parse_poly("x0^2 + x1^2 - 1"), Signs::LE);
        let beyond = Formula::sign(parse_poly("4*x0*x1 - 3"), Signs::GE);
        assert!(matches!(decide(&disc.and(&beyond), 1_000_000), Ok(Decision::Unsat)));
    }
}

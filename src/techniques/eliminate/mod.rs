//! Removes variables: those that the formula itself determines, and the bound ones of nonlinear formulas.

mod blocks;
mod counting;
mod disequations;
mod equations;
mod groebner;
mod hermite;
mod minimiser;
mod points;
mod refute;
mod shorten;
mod signature;
mod substitution;

pub use refute::searches;

use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Mode, Substitution, miniscope};
use crate::techniques::{Context, Reduced};
use std::time::Duration;

/// The most atoms in a body that is copied to get rid of a bound Boolean.
const MAX_EXPANDED: u64 = 200;
/// The longest that quantifiers are worked on for a solver, and the most atoms that it gets in return.
const TIME_FOR_SOLVER: Duration = Duration::from_secs(1);
const ATOMS_FOR_SOLVER: u64 = 1000;
/// The longest that one truth table of a final result may take.
const TIME_FOR_TABLE: Duration = Duration::from_millis(1500);

/// A rewrite that runs after each step.
pub type Simplifier = fn(&Formula, &Context) -> Limited<Formula>;

/// What the methods work with.
struct Tools {
    context: Context,
    simplifier: Simplifier,
}

impl Tools {
    fn with(&self, budget: Budget) -> Tools {
        Tools { context: self.context.with(budget), simplifier: self.simplifier }
    }

    /// With one of so many parts of the time left, and at most `time`.
    fn share(&self, parts: u32, time: Duration) -> Tools {
        self.with(self.context.budget.share(parts).at_most(time))
    }

    fn simplified(&self, formula: &Formula) -> Formula {
        (self.simplifier)(formula, &self.context).unwrap_or_else(|_| formula.clone())
    }
}

/// The reduction that substitutes what the top-level equations and literals say of the declared constants.
pub fn reduce(formula: &Formula, context: &Context) -> Limited<Option<Reduced>> {
    equations::substitute(&context.movable(formula), formula, context)
}

/// The rewrite that does the same at each binder, after moving the binders inwards.
pub fn rewrite(formula: &Formula, context: &Context) -> Limited<Formula> {
    let budget = &context.budget;
    miniscope(formula, budget)?.map_blocks(budget, |block, body| {
        let (mut body, mut block) = (body.clone(), block.to_vec());
        block.sort_unstable();
        while let Some(reduced) = equations::substitute(&block, &body, context)? {
            body = reduced.formula;
        }
        for &var in block.iter().filter(|var| var.is_bool()) {
            if body.size() <= MAX_EXPANDED {
                let [no, yes] = [false, true].map(|value| {
                    Substitution { bools: [(var, value.into())].into_iter().collect(), ..Default::default() }
                        .apply(&body, budget)
                });
                body = no?.or(&yes?);
            }
        }
        Ok(Formula::bind(Mode::Any, block, body))
    })
}

/// The rewrite that eliminates the quantifiers of a nonlinear formula.
pub fn quantifiers(formula: &Formula, context: &Context, simplifier: Simplifier) -> Limited<Formula> {
    if !formula.is_quantified() || formula.degree() <= 1 {
        return Ok(formula.clone());
    }
    let tools = Tools { context: context.clone(), simplifier };
    if context.thorough {
        return Ok(tools.eliminated(formula));
    }
    let result = tools.share(1, TIME_FOR_SOLVER).eliminated(formula);
    Ok(if result.size() <= formula.size().saturating_add(ATOMS_FOR_SOLVER) { result } else { formula.clone() })
}

/// The rewrite that minimises a nonlinear result for a reader. With one variable it gives the union of intervals.
pub fn minimise(formula: &Formula, context: &Context, simplifier: Simplifier) -> Limited<Formula> {
    if !context.thorough || !context.uses("minimise") || formula.is_quantified() || formula.degree() <= 1 {
        return Ok(formula.clone());
    }
    Ok(shorten::shortened(formula, TIME_FOR_TABLE, &Tools { context: context.clone(), simplifier }))
}

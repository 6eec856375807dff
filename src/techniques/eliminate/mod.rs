//! Removes variables: those that the formula itself determines, and the bound ones of nonlinear formulas.

mod blocks;
mod counting;
mod disequations;
mod equations;
mod groebner;
mod hermite;
mod learning;
mod modulo;
mod points;
mod refute;
mod shorten;
mod signature;
mod substitution;
mod tuning;

pub use refute::{has_low_degrees, refutation};

use crate::budget::Limited;
use crate::formula::{Formula, Mode, miniscope};
use crate::techniques::{Context, Reduced, Simplifier};
use crate::work::Work;
use tuning::*;

/// The methods of elimination, with a context and the simplifier that runs between their steps.
struct Eliminator {
    context: Context,
    simplifier: Simplifier,
}

impl Eliminator {
    fn within(&self, context: &Context) -> Eliminator {
        Eliminator { context: context.clone(), simplifier: self.simplifier }
    }

    /// With one of so many parts of the work left, and at most `work`.
    fn share(&self, parts: u64, work: Work) -> Eliminator {
        let budget = self.context.budget.with_work_share(parts).with_work(work);
        Eliminator { context: self.context.with(budget), simplifier: self.simplifier }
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
        let mut body = body.clone();
        let mut block = block.to_vec();
        block.sort_unstable();
        while let Some(reduced) = equations::substitute(&block, &body, context)? {
            body = reduced.formula;
        }
        for &var in block.iter().filter(|var| var.is_bool()) {
            if body.size() <= MAX_EXPANDED {
                body = Formula::any(body.cofactors(var, budget)?);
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
    let eliminator = Eliminator { context: context.clone(), simplifier };
    if context.thorough {
        return Ok(eliminator.eliminated(formula));
    }
    let result = eliminator.share(1, WORK_FOR_SOLVER).eliminated(formula);
    Ok(if result.size() <= formula.size().saturating_add(ATOMS_FOR_SOLVER) { result } else { formula.clone() })
}

/// The rewrite that minimises a nonlinear result for a reader. With one variable it gives the union of intervals.
pub fn minimise(formula: &Formula, context: &Context, simplifier: Simplifier) -> Limited<Formula> {
    if !context.thorough || !context.uses("minimise") || formula.is_quantified() || formula.degree() <= 1 {
        return Ok(formula.clone());
    }
    Ok(shorten::shortest(formula, &Eliminator { context: context.clone(), simplifier }))
}

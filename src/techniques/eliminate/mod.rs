//! Eliminates variables: those that equations determine, and the bound variables of nonlinear formulas (real quantifier
//! elimination).
//!
//! | Files | Method |
//! |---|---|
//! | `equations` | Substitution of solved equations and of forced Boolean variables |
//! | `blocks` | The strategy of quantifier elimination, which chooses among the methods below |
//! | `construction` | Another order of the steps, for a block with many equations |
//! | `virtual_substitution`, `test_points` | Virtual substitution up to degree two |
//! | `disequations` | Iwane's method for disequations |
//! | `counting`, `groebner`, `hermite`, `signature` | Real root counting on a comprehensive Gröbner system (CGS-QE) |
//! | `copies`, `solutions` | The statement that there are at least `n` solutions, by counting cells or roots |
//! | `shorten`, `learning` | Cylindrical algebraic decomposition (CAD), and the construction of short solution formulas |
//! | `modulo` | Reduction of atoms modulo equations |

mod blocks;
mod construction;
mod copies;
mod counting;
mod disequations;
mod equations;
mod groebner;
mod hermite;
mod learning;
mod modulo;
mod shorten;
mod signature;
mod solutions;
mod test_points;
mod tuning;
mod virtual_substitution;

pub use construction::is_construction;

use super::{Context, Reduced, Simplifier};
use crate::budget::Limited;
use crate::budget::work::Work;
use crate::formula::{Formula, Mode, miniscope};
use tuning::*;

/// What the methods of elimination need: a context, and the simplifier that runs between their steps.
struct Eliminator {
    context: Context,
    simplifier: Simplifier,
    /// Whether equations are solved in the order of `construction.rs`, and not by the cost of the next step.
    follows_construction: bool,
}

impl Eliminator {
    fn new(context: &Context, simplifier: Simplifier) -> Eliminator {
        Eliminator { context: context.clone(), simplifier, follows_construction: false }
    }

    fn within(&self, context: &Context) -> Eliminator {
        Eliminator { context: context.clone(), ..*self }
    }

    /// The same eliminator with the fraction `1/parts` of the remaining work, and at most `work`.
    fn share(&self, parts: u64, work: Work) -> Eliminator {
        let budget = self.context.budget.with_work_share(parts).with_work(work);
        Eliminator { context: self.context.with(budget), ..*self }
    }

    fn simplified(&self, formula: &Formula) -> Formula {
        (self.simplifier)(formula, &self.context).unwrap_or_else(|_| formula.clone())
    }
}

/// The reduction that substitutes the values that top-level equations and literals give to the declared constants.
pub fn reduce(formula: &Formula, context: &Context) -> Limited<Option<Reduced>> {
    equations::substitute(&context.movable(formula), formula, context)
}

/// The rewrite that miniscopes the formula, and then substitutes equations and literals for the bound variables of each
/// quantifier. A bound Boolean variable of a small body is expanded into its two values.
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

/// The rewrite that eliminates the quantifiers of a nonlinear formula. The result is always equivalent, and keeps the
/// quantifiers that could not be eliminated.
pub fn quantifiers(formula: &Formula, context: &Context, simplifier: Simplifier) -> Limited<Formula> {
    if !formula.is_quantified() || formula.degree() <= 1 {
        return Ok(formula.clone());
    }
    let eliminator = Eliminator::new(context, simplifier);
    if context.thorough {
        return Ok(eliminator.eliminated(formula));
    }
    let result = eliminator.share(1, WORK_FOR_SOLVER).eliminated(formula);
    Ok(if result.size() <= formula.size().saturating_add(ATOMS_FOR_SOLVER) { result } else { formula.clone() })
}

/// Like [`quantifiers`], but it undoes a construction from its last variable to its first. The formula should be as it
/// was written, since substituted equations hide that order.
pub fn constructed(formula: &Formula, context: &Context, simplifier: Simplifier) -> Formula {
    Eliminator { follows_construction: true, ..Eliminator::new(context, simplifier) }.eliminated(formula)
}

/// The rewrite that minimises a quantifier-free nonlinear result for a person to read. With one variable, the result is
/// a union of intervals.
pub fn minimise(formula: &Formula, context: &Context, simplifier: Simplifier) -> Limited<Formula> {
    if !context.thorough || !context.uses("minimise") || formula.is_quantified() || formula.degree() <= 1 {
        return Ok(formula.clone());
    }
    Ok(shorten::shortest(formula, &Eliminator::new(context, simplifier)))
}

/// The rewrite that eliminates a quantifier over ordered copies of the same variables, by counting solutions. It must
/// come before miniscoping, which separates the copies.
pub fn counts(formula: &Formula, context: &Context, simplifier: Simplifier) -> Limited<Formula> {
    if !formula.is_quantified() || formula.degree() <= 1 || !context.uses("roots") {
        return Ok(formula.clone());
    }
    let work = if context.thorough { Work::MAX } else { WORK_FOR_SOLVER };
    let eliminator = Eliminator::new(context, simplifier).share(1, work);
    let mut has_counted = false;
    let result = formula.map_blocks(&context.budget, |block, body| {
        let counted =
            copies::OrderedCopies::of(block, body, &context.budget).and_then(|own| own.counted(&eliminator).ok());
        has_counted |= counted.is_some();
        Ok(counted.unwrap_or_else(|| Formula::bind(Mode::Any, block.to_vec(), body.clone())))
    })?;
    Ok(if has_counted { result } else { formula.clone() })
}

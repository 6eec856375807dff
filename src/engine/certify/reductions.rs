//! The reductions that have proof steps: solving linear equations, and breaking symmetries.

use super::tuning::MAX_PROOF_REDUCTIONS;
use crate::budget::Limited;
use crate::engine::strategy::{certified_ordering, certified_reduction};
use crate::formula::{Formula, Signs};
use crate::proof::Step;
use crate::techniques::Context;

fn without_an_equation(formula: &Formula, steps: &mut Vec<Step>, context: &Context) -> Limited<Option<Formula>> {
    let conjuncts = formula.conjuncts();
    let atoms = conjuncts.iter().filter_map(Formula::as_atom);
    let equations = atoms.filter(|atom| atom.signs == Signs::EQ && atom.poly.degree() == 1);
    let Some(equation) = equations.min_by_key(|atom| atom.poly.size()) else { return Ok(None) };
    let (var, value, result) = formula.with_equation_solved(equation, &context.budget)?;
    steps.push(Step::by_substitution(var, &value, formula.clone(), &result));
    Ok(Some(result))
}

/// Reduces the formula as far as the budget allows. Adds the steps that derive the result from the formula.
pub fn reduced(formula: &Formula, steps: &mut Vec<Step>, context: &Context) -> Formula {
    repeated(&[without_an_equation, certified_reduction], formula, steps, context)
}

/// Like [`reduced`], but it only orders interchangeable variables. The other reductions would destroy that symmetry,
/// and an order would destroy theirs.
pub fn ordered(formula: &Formula, steps: &mut Vec<Step>, context: &Context) -> Formula {
    repeated(&[certified_ordering], formula, steps, context)
}

type Reduction = fn(&Formula, &mut Vec<Step>, &Context) -> Limited<Option<Formula>>;

fn repeated(reductions: &[Reduction], formula: &Formula, steps: &mut Vec<Step>, context: &Context) -> Formula {
    let mut formula = formula.clone();
    for _ in 0..MAX_PROOF_REDUCTIONS {
        match reductions.iter().find_map(|reduction| reduction(&formula, steps, context).ok()?) {
            Some(smaller) => formula = smaller,
            None => break,
        }
    }
    formula
}

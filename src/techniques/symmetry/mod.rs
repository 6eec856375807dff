//! Symmetry breaking: adds what can be assumed without loss of generality. It follows Iwane and Anai, "Formula
//! simplification for real quantifier elimination using geometric invariance". The numbers of theorems in this folder
//! are those of the Japanese version of that paper.
//!
//! One kind of symmetry is broken at a time, and detection then runs again on the result. So two kinds never use up the
//! same degree of freedom, each new assumption is consistent with the earlier ones, and a symmetry that appears only
//! after simplification is still found.
//!
//! A *pivot* is a variable that is fixed or constrained in order to break a symmetry. The paper calls it the main
//! variable.
//!
//! | Files | Job |
//! |---|---|
//! | `kernels`, `rotation`, `permutations` | Detect the symmetries |
//! | `breaking` | Choose pivots, and the values and constraints that break a symmetry |
//! | `nests`, `charts` | Break symmetries of nested quantifiers, and symmetries that move free variables |
//! | `degree_principle` | Reduce symmetric polynomials to points with few distinct coordinates |
//! | `certified`, `generator` | Write a symmetry as a step of a proof, and as text |

mod breaking;
mod certified;
mod charts;
mod degree_principle;
mod generator;
mod kernels;
mod nests;
mod permutations;
mod rotation;
mod tuning;

pub use certified::{break_certified, order_certified};
pub use charts::charts;
pub use generator::{Generator, survey};
pub use nests::rewrite_nests;

use crate::algebra::Var;
use crate::budget::Limited;
use crate::formula::{Formula, Mode, NodeKind, ReconstructionStep, Substitution};
use crate::techniques::{Context, Reduced};
use breaking::Assumptions;
use rustc_hash::FxHashMap;

const KINDS: [&str; 5] = ["translation", "rotation", "flip", "scale", "swap"];

/// For each bound variable, the binders that bind it. A rotation may mix only variables that have the same binders.
fn blocks(formula: &Formula) -> FxHashMap<Var, Vec<usize>> {
    let mut blocks: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    for (at, node) in formula.nodes().take_while(|_| formula.is_quantified()).enumerate() {
        if let NodeKind::Bind(_, vars, _) = node.kind() {
            vars.iter().for_each(|&var| blocks.entry(var).or_default().push(at));
        }
    }
    blocks
}

/// Adds the constraints to the body, and substitutes the values.
fn apply(assumptions: &Assumptions, body: &Formula, context: &Context) -> Limited<Formula> {
    let values = Substitution { reals: assumptions.values.iter().cloned().collect(), ..Substitution::default() };
    values.apply(&Formula::all(assumptions.constraints.iter().chain([body]).cloned()), &context.budget)
}

/// The reduction that breaks a translation or rotation symmetry of the declared constants. It runs first, since other
/// substitutions can hide a rotation.
pub fn reduce_motions(formula: &Formula, context: &Context) -> Limited<Option<Reduced>> {
    break_symmetry(formula, &KINDS[..2], context)
}

/// The reduction that breaks the other kinds of symmetry. It runs last, since it adds case splits unless signs are
/// known.
pub fn reduce_rest(formula: &Formula, context: &Context) -> Limited<Option<Reduced>> {
    if context.uses("swap")
        && let Some(reduced) = degree_principle::reduce(formula, context)?
    {
        return Ok(Some(reduced));
    }
    break_symmetry(formula, &KINDS[2..], context)
}

/// Breaks a symmetry of one of these kinds. The variables that it fixes get their values by the returned steps, and no
/// transformation has to be undone to get a model of the input.
fn break_symmetry(formula: &Formula, kinds: &[&str], context: &Context) -> Limited<Option<Reduced>> {
    let Some(assumptions) = breaking::find(&context.movable(formula), formula, kinds, context)? else {
        return Ok(None);
    };
    let formula = apply(&assumptions, formula, context)?;
    assumptions.explain("", context);
    Ok(Some(Reduced {
        formula,
        steps: assumptions.values.into_iter().map(|(var, value)| ReconstructionStep::define(var, value)).collect(),
    }))
}

/// The rewrite that breaks a symmetry at each quantifier, existential or universal (Corollaries 4, 8 and 11).
pub fn rewrite(formula: &Formula, context: &Context) -> Limited<Formula> {
    formula.map_blocks(&context.budget, |block, body| {
        let body = match breaking::find(block, body, &KINDS[..4], context)? {
            // A formula that a person will read should not gain atoms. For such a formula, the engine gets its case
            // splits from `charts` instead.
            Some(assumptions) if !context.thorough || assumptions.values.len() >= assumptions.constraints.len() => {
                assumptions.explain(", under a quantifier", context);
                apply(&assumptions, body, context)?
            }
            _ => body.clone(),
        };
        Ok(Formula::bind(Mode::Any, block.to_vec(), body))
    })
}

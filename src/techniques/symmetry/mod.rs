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
//! | `degree_principle`, `dots` | Reduce symmetric polynomials, and polynomials that are invariant under rotation |
//! | `certified`, `generator` | Write a symmetry as a step of a proof, and as text |

mod breaking;
mod certified;
mod charts;
mod degree_principle;
mod dots;
mod generator;
mod kernels;
mod nests;
mod permutations;
mod rotation;
mod tuning;

pub use certified::break_certified;
pub use charts::charts;
pub use dots::{dot_products, may_have_vectors};
pub use generator::{Generator, survey};
pub use nests::rewrite_nests;

use crate::algebra::{Poly, Var};
use crate::budget::Limited;
use crate::formula::{Formula, Mode, NodeKind, ReconstructionStep, Signs, Substitution};
use crate::techniques::{Context, Reduced};
use breaking::Assumptions;
use rustc_hash::FxHashMap;
use tuning::*;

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

/// Looks for a symmetry of one disjunct together with the conjuncts around it, and breaks it inside that disjunct. In
/// `c ∧ (a ∨ b)`, for example, a symmetry of `c ∧ a` adds an assumption to `a`.
fn in_a_disjunct(block: &[Var], body: &Formula, context: &Context) -> Limited<Option<Formula>> {
    let mut conjuncts = body.conjuncts();
    let mut work = 0u64;
    for at in 0..conjuncts.len() {
        let mut disjuncts = conjuncts[at].operands(Mode::Any);
        for which in (0..disjuncts.len()).take_while(|_| disjuncts.len() > 1).collect::<Vec<_>>() {
            work = work.saturating_add(body.size());
            if work > MAX_DISJUNCT_WORK {
                return Ok(None);
            }
            let case =
                Formula::all(conjuncts[..at].iter().chain(&conjuncts[at + 1..]).chain([&disjuncts[which]]).cloned());
            // Variables that this case sets to zero are removed first. They would otherwise show symmetries that are
            // not worth a constraint.
            let zeros = case
                .conjuncts()
                .into_iter()
                .filter_map(|part| part.as_atom().filter(|a| a.signs == Signs::EQ)?.poly.as_var());
            let zeros =
                Substitution { reals: zeros.map(|var| (var, Poly::zero())).collect(), ..Substitution::default() };
            let Some(assumptions) = breaking::find(block, &zeros.apply(&case, &context.budget)?, &KINDS[..4], context)?
            else {
                continue;
            };
            let equations =
                assumptions.values.iter().map(|(var, value)| Formula::sign(&Poly::var(*var) - value, Signs::EQ));
            assumptions.explain(|| format!(", in the case {}", context.show(&disjuncts[which])), context);
            disjuncts[which] = Formula::all(equations.chain([apply(&assumptions, &disjuncts[which], context)?]));
            conjuncts[at] = Formula::any(disjuncts);
            return Ok(Some(Formula::all(conjuncts)));
        }
    }
    Ok(None)
}

/// The reduction that breaks a translation or rotation symmetry of the declared constants. It runs first, since other
/// substitutions can hide a rotation.
///
/// When the result is written for a solver, dot products are tried in place of rotations. They come after translations,
/// because a translation can remove one of the vectors.
pub fn reduce_motions(formula: &Formula, context: &Context) -> Limited<Option<Reduced>> {
    if !context.keeps_size || !context.uses("dots") || !may_have_vectors(formula) {
        return break_symmetry(formula, &KINDS[..2], context);
    }
    if let Some(translated) = break_symmetry(formula, &KINDS[..1], context)? {
        return Ok(Some(translated));
    }
    match dots::reduce(formula, context) {
        Some(reduced) => Ok(Some(reduced)),
        None => break_symmetry(formula, &KINDS[1..2], context),
    }
}

/// The reduction that breaks the other kinds of symmetry. It runs last, since it adds case splits unless signs are
/// known.
pub fn reduce_rest(formula: &Formula, context: &Context) -> Limited<Option<Reduced>> {
    if context.uses("swap")
        && let Some(reduced) = degree_principle::reduce(formula, context)?
    {
        return Ok(Some(reduced));
    }
    match break_symmetry(formula, &KINDS[2..], context)? {
        None if context.uses("disjuncts") && formula.degree() > 1 => {
            Ok(in_a_disjunct(&context.movable(formula), formula, context)?
                .map(|formula| Reduced { formula, steps: vec![] }))
        }
        reduced => Ok(reduced),
    }
}

/// Breaks a symmetry of one of these kinds. The variables that it fixes get their values by the returned steps, and no
/// transformation has to be undone to get a model of the input.
fn break_symmetry(formula: &Formula, kinds: &[&str], context: &Context) -> Limited<Option<Reduced>> {
    let Some(assumptions) = breaking::find(&context.movable(formula), formula, kinds, context)? else {
        return Ok(None);
    };
    let formula = apply(&assumptions, formula, context)?;
    assumptions.explain(String::new, context);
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
                assumptions.explain(|| ", under a quantifier".into(), context);
                apply(&assumptions, body, context)?
            }
            _ => body.clone(),
        };
        Ok(Formula::bind(Mode::Any, block.to_vec(), body))
    })
}

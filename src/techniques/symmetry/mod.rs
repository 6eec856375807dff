//! What holds without loss of generality, after Iwane and Anai's "Formula simplification for real quantifier
//! elimination using geometric invariance".
//!
//! One kind of symmetry is spent at a time, and detection then runs again on the result. So the kinds never spend the
//! same freedom twice, each fixing agrees with those before it, and what simplification uncovers is found.

mod certified;
mod charts;
mod dots;
mod fixing;
mod generator;
mod kernels;
mod nests;
mod rotation;
mod swaps;
mod tuning;
mod values;

pub use certified::break_certified;
pub use charts::charts;
pub use dots::{dot_products, may_have_vectors};
pub use generator::{Generator, survey};
pub use nests::rewrite_nests;

use crate::algebra::{Poly, Var};
use crate::budget::Limited;
use crate::formula::{Formula, Mode, NodeKind, ReconstructionStep, Signs, Substitution};
use crate::techniques::{Context, Reduced};
use fixing::Fixing;
use rustc_hash::FxHashMap;
use tuning::*;

const KINDS: [&str; 5] = ["translation", "rotation", "flip", "scale", "swap"];

/// For each bound variable, the binders that bind it. A rotation mixes only variables that are always bound together.
fn blocks(formula: &Formula) -> FxHashMap<Var, Vec<usize>> {
    let mut blocks: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    for (at, node) in formula.nodes().take_while(|_| formula.is_quantified()).enumerate() {
        if let NodeKind::Bind(_, vars, _) = node.kind() {
            vars.iter().for_each(|&var| blocks.entry(var).or_default().push(at));
        }
    }
    blocks
}

fn apply(fixing: &Fixing, body: &Formula, context: &Context) -> Limited<Formula> {
    let values = Substitution { reals: fixing.values.iter().cloned().collect(), ..Substitution::default() };
    values.apply(&Formula::all(fixing.constraints.iter().chain([body]).cloned()), &context.budget)
}

/// Looks for a symmetry of one disjunct together with the conjuncts around it. The fixing joins that disjunct.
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
            // A variable that the case lacks, or fixes by an equation, is no freedom worth a constraint.
            let zeros = case
                .conjuncts()
                .into_iter()
                .filter_map(|part| part.as_atom().filter(|a| a.signs == Signs::EQ)?.poly.as_var());
            let zeros =
                Substitution { reals: zeros.map(|var| (var, Poly::zero())).collect(), ..Substitution::default() };
            let Some(fixing) = fixing::find(block, &zeros.apply(&case, &context.budget)?, &KINDS[..4], context)? else {
                continue;
            };
            let equations = fixing.values.iter().map(|(var, value)| Formula::sign(&Poly::var(*var) - value, Signs::EQ));
            fixing.explain(|| format!(", in the case {}", context.show(&disjuncts[which])), context);
            disjuncts[which] = Formula::all(equations.chain([apply(&fixing, &disjuncts[which], context)?]));
            conjuncts[at] = Formula::any(disjuncts);
            return Ok(Some(Formula::all(conjuncts)));
        }
    }
    Ok(None)
}

/// The reduction that spends a translation or rotation of the declared constants. It goes first, since other
/// substitutions can hide a rotation. For a solver, dot products come after the translations, which can save a vector.
pub fn reduce_motions(formula: &Formula, context: &Context) -> Limited<Option<Reduced>> {
    if !context.keeps_size || !context.uses("dots") || !may_have_vectors(formula) {
        return spend(formula, &KINDS[..2], context);
    }
    if let Some(translated) = spend(formula, &KINDS[..1], context)? {
        return Ok(Some(translated));
    }
    match dots::reduce(formula, context) {
        Some(reduced) => Ok(Some(reduced)),
        None => spend(formula, &KINDS[1..2], context),
    }
}

/// The reduction that spends the other kinds. It goes last, since it adds cases unless signs are known.
pub fn reduce_rest(formula: &Formula, context: &Context) -> Limited<Option<Reduced>> {
    if context.uses("swap")
        && let Some(reduced) = values::reduce(formula, context)?
    {
        return Ok(Some(reduced));
    }
    match spend(formula, &KINDS[2..], context)? {
        None if context.uses("disjuncts") && formula.degree() > 1 => {
            Ok(in_a_disjunct(&context.movable(formula), formula, context)?
                .map(|formula| Reduced { formula, steps: vec![] }))
        }
        reduced => Ok(reduced),
    }
}

/// A model of the result is a model of the input, so nothing has to be turned back.
fn spend(formula: &Formula, kinds: &[&str], context: &Context) -> Limited<Option<Reduced>> {
    let Some(fixing) = fixing::find(&context.movable(formula), formula, kinds, context)? else { return Ok(None) };
    let formula = apply(&fixing, formula, context)?;
    fixing.explain(String::new, context);
    Ok(Some(Reduced {
        formula,
        steps: fixing.values.into_iter().map(|(var, value)| ReconstructionStep::define(var, value)).collect(),
    }))
}

/// The rewrite that spends a symmetry at each binder, universal ones too: Corollaries 4, 8 and 11.
pub fn rewrite(formula: &Formula, context: &Context) -> Limited<Formula> {
    formula.map_blocks(&context.budget, |block, body| {
        let body = match fixing::find(block, body, &KINDS[..4], context)? {
            // A formula for a person should not gain atoms; the engine takes its cases from the charts instead.
            Some(fixing) if !context.thorough || fixing.values.len() >= fixing.constraints.len() => {
                fixing.explain(|| ", under a quantifier".into(), context);
                apply(&fixing, body, context)?
            }
            _ => body.clone(),
        };
        Ok(Formula::bind(Mode::Any, block.to_vec(), body))
    })
}

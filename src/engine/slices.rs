//! Eliminates a quantifier by guessing the result on slices of the bound variables, and then proving the guess.
//!
//! A *slice* is given by linear equations: some bounds of the variables are tight, as at a vertex of a box, and some
//! variables are equal, as where a symmetric inequality is sharp. If `G` is the disjunction of `∃x. φ ∧ slice` over some
//! slices, then `G` implies `∃x. φ`, and is much easier to compute. A satisfiability check of `φ ∧ ¬G` either proves the
//! converse, or gives values of the free variables for which another slice is needed.

use super::job::Job;
use super::tuning::*;
use crate::algebra::{Poly, Var};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode, Model, NodeKind, Signs};
use crate::techniques::{Context, Decision};

/// Returns an equivalent formula, without quantifiers if it can eliminate them.
pub type Elimination<'a> = &'a dyn Fn(Formula, &Context) -> Formula;

fn model_of(formula: Formula, context: &Context) -> Limited<Option<Model>> {
    let context = &Context { thorough: false, explain: None, ..context.clone() };
    Ok(match Job::inner(formula, context).run(context)?.decision {
        Decision::Sat(model) => Some(model),
        Decision::Unsat => None,
    })
}

/// The equations from which slices are made. The faces of the body's weak linear inequalities come first.
fn equations(block: &[Var], body: &Formula) -> Vec<Formula> {
    let conjuncts = body.conjuncts();
    let faces = conjuncts.iter().filter_map(Formula::as_atom).filter(|atom| {
        let is_weak = atom.signs == Signs::LE || atom.signs == Signs::GE;
        is_weak && atom.poly.degree() == 1 && atom.poly.vars().iter().all(|var| block.contains(var))
    });
    let mut all: Vec<Formula> = faces.map(|atom| atom.poly.is(Signs::EQ)).collect();
    // Variables that a symmetry permutes occur with the same degrees.
    let polys = body.polys();
    let degrees = |var: Var| {
        let mut own: Vec<(u32, usize)> = polys.iter().map(|poly| (poly.degree_in(var), poly.size())).collect();
        own.sort_unstable();
        own
    };
    for (at, &var) in block.iter().enumerate().filter(|(_, var)| !var.is_bool()) {
        let alike = block[..at].iter().filter(|&&other| !other.is_bool() && degrees(other) == degrees(var));
        all.extend(alike.map(|&other| Formula::sign(&Poly::var(var) - &Poly::var(other), Signs::EQ)));
    }
    all
}

/// A slice on which the formula has a model, with as many of the equations as a greedy choice finds.
fn slice_for(formula: &Formula, equations: &[Formula], context: &Context) -> Limited<Formula> {
    let mut slice = Formula::from(true);
    for equation in equations {
        context.budget.check()?;
        let smaller = slice.and(equation);
        let brief = context.with(context.budget.with_work_share(SLICE_SHARE));
        if matches!(model_of(formula.and(&smaller), &brief), Ok(Some(_))) {
            slice = smaller;
        }
    }
    Ok(slice)
}

/// A quantifier-free formula that is equivalent to `∃block. body` wherever `known` holds.
fn by_slices(
    block: &[Var],
    body: &Formula,
    known: &Formula,
    eliminated: Elimination,
    context: &Context,
) -> Limited<Formula> {
    let free: Vec<Var> = body.vars().into_iter().filter(|var| !block.contains(var)).collect();
    if free.is_empty() || body.is_quantified() || block.len() > MAX_SLICED_VARS {
        return Err(Stop::Incomplete);
    }
    let equations = equations(block, body);
    let quiet = &Context { explain: None, ..context.clone() };
    let mut guess = Formula::from(false);
    for _ in 0..if equations.is_empty() { 0 } else { MAX_SLICES } {
        let Some(missed) = model_of(Formula::all([known.clone(), body.clone(), guess.negated()]), context)? else {
            return Ok(guess);
        };
        let at_point = Formula::all(free.iter().map(|&var| missed.isolate(var))).and(body);
        let slice = slice_for(&at_point, &equations, context)?;
        if slice.as_const().is_some() {
            break;
        }
        let part = eliminated(Formula::bind(Mode::Any, block.to_vec(), body.and(&slice)), quiet);
        if part.is_quantified() {
            break;
        }
        context.explain(|| format!("eliminate: the slice {} gives {}", context.show(&slice), context.show(&part)));
        guess = guess.or(&part);
    }
    Err(Stop::Incomplete)
}

/// An equivalent formula without quantifiers, if slices suffice for the hard ones.
pub fn without_quantifiers(formula: &Formula, eliminated: Elimination, context: &Context) -> Limited<Formula> {
    let known = Formula::all(formula.conjuncts().into_iter().filter(|part| !part.is_quantified()));
    // Of several quantifiers, some may be easy without slices.
    let binders = formula.nodes().filter(|node| matches!(node.kind(), NodeKind::Bind(..))).count();
    formula.map_blocks(&context.budget, |block, body| {
        let brief = context.with(context.budget.with_work_share(SLICE_SHARE));
        let direct = || eliminated(Formula::bind(Mode::Any, block.to_vec(), body.clone()), &brief);
        match (binders > 1).then(direct) {
            Some(result) if !result.is_quantified() => Ok(result),
            _ => by_slices(block, body, &known, eliminated, context),
        }
    })
}

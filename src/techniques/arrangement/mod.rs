//! Quantified linear arithmetic by hyperplane arrangements, after Shibata's thesis (Osaka, 2001).
//!
//! The hyperplanes of a linear formula cut space into faces, on each of which the formula has one truth value. An
//! existential quantifier is eliminated by projecting the true faces. For n hyperplanes in d dimensions the number of
//! faces grows as n^d. So all faces are built only if there are at most [`EAGER_FACES`]. Otherwise a SAT solver
//! enumerates implicants, and the projection of each is blocked before the next is found.

mod concave;
mod deciders;
mod distribute;
mod faces;
mod indicators;
mod merge;
mod partition;

pub use deciders::{certifier, incremental, linear_searches, linearisation, variants, with_theories};
pub use indicators::with_indicators;

use crate::algebra::Var;
use crate::budget::{Limited, deeper, work};
use crate::formula::{Formula, Mode, NodeKind, miniscope};
use crate::search::{Cube, Ground, irredundant, project};
use crate::techniques::Context;

/// With so few faces, building them all is quicker than setting up a SAT solver.
const EAGER_FACES: f64 = 50.0;
/// The most atoms in a formula whose faces are counted.
const MAX_EAGER_ATOMS: u64 = 49;
/// The most atoms in a formula that is searched for redundant ones, which takes two SAT calls for each.
const MAX_PRUNED: u64 = 400;
/// The most atoms in a formula that is rewritten as a union of maximal convex faces. A longer formula has too many.
const MAX_REMERGED: u64 = 60;
/// The most faces that are merged into concave faces. Building them takes about a tenth of a second.
const MAX_MERGED_FACES: f64 = 3000.0;

/// Whether merging into concave faces may shorten a pruned formula. The formula must be linear, have no Boolean
/// variable, have nested connectives, and have few enough faces.
fn may_be_concave(formula: &Formula) -> bool {
    formula.degree() <= 1
        && formula.children().iter().any(|part| !part.children().is_empty())
        && formula.vars().iter().all(|var| !var.is_bool())
        && faces::face_bound(formula) <= MAX_MERGED_FACES
}

/// Whether all faces of the formula's arrangement are to be built.
fn is_eager(formula: &Formula, context: &Context) -> bool {
    !context.uses("walk")
        || (context.uses("faces") && formula.size() <= MAX_EAGER_ATOMS && faces::face_bound(formula) <= EAGER_FACES)
}

/// Returns cubes whose disjunction is equivalent to `∃block. body`. The body must be quantifier-free, and linear in the
/// variables of the block.
fn projections(block: &[Var], body: &Formula, context: &Context) -> Limited<Vec<Cube>> {
    debug_assert!(!body.is_quantified());
    let budget = &context.budget;
    if is_eager(body, context) {
        let faces = faces::true_faces(body, context)?;
        return context.try_map(faces, |face, context| project(face, block, None, &context.budget));
    }
    let mut search = Ground::dense(body, context.seed);
    let mut found = vec![];
    while let Some(point) = search.find(budget)? {
        let implicant = irredundant(search.convex_implicant_at(body, &point)?, budget)?;
        let projection = project(implicant, block, None, budget)?;
        search.require(&Formula::all(projection.clone()).negated());
        found.push(projection);
    }
    Ok(found)
}

/// Returns a quantifier-free equivalent of `∃block. body`, under the same conditions as [`projections`].
fn eliminate_block(block: &[Var], body: &Formula, context: &Context) -> Limited<Formula> {
    let cases =
        if context.uses("miniscope") && !block.is_empty() { distribute::cases(body) } else { vec![body.clone()] };
    let cubes = cases.iter().map(|case| projections(block, case, context)).collect::<Limited<Vec<_>>>()?.concat();
    let result = merge::union(&if context.uses("merge") { merge::merge(cubes, context)? } else { cubes });
    debug_assert!(work::holds(|| result.atoms().all(|atom| block.iter().all(|&var| !atom.poly.has(var)))));
    Ok(result)
}

/// DECIDESUB: returns an equivalent formula. Quantifiers are eliminated from the inside out, in parallel for
/// independent subformulas. A quantifier stays if its body is not linear in its variables, or if the budget ends.
pub fn eliminate_inside(formula: &Formula, context: &Context) -> Formula {
    match formula.kind() {
        _ if !formula.is_quantified() || context.budget.check().is_err() => formula.clone(),
        NodeKind::Join(mode, _) => Formula::join(
            *mode,
            context.improve(formula.operands(*mode), |part, context| deeper(|| eliminate_inside(&part, context))),
        ),
        NodeKind::Bind(mode, block, body) => {
            let body = deeper(|| eliminate_inside(body, context));
            let result = is_linear_in(&body, block).then(|| eliminate_block(block, &body.dual_if_all(*mode), context));
            match result {
                Some(Ok(result)) => result.dual_if_all(*mode),
                _ => Formula::bind(*mode, block.clone(), body),
            }
        }
        _ => formula.clone(),
    }
}

/// Whether the body is quantifier-free, and has the variables of the block only in linear terms. Products of other
/// variables may occur, because the projection is valid for all their values.
fn is_linear_in(body: &Formula, block: &[Var]) -> bool {
    let is_apart = |mono: &crate::algebra::Mono| mono.degree() < 2 || mono.vars().all(|var| !block.contains(&var));
    !body.is_quantified() && body.atoms().all(|atom| atom.poly.terms().iter().all(|term| is_apart(&term.0)))
}

/// The rewrite that removes every linear quantifier, and then every redundant atom.
pub fn rewrite(formula: &Formula, context: &Context) -> Limited<Formula> {
    // If only satisfiability is wanted, the searches of `deciders.rs` are cheaper than elimination.
    if !context.thorough && (formula.degree() <= 1 || !formula.is_quantified()) {
        return Ok(formula.clone());
    }
    let scoped = if context.uses("miniscope") { miniscope(formula, &context.budget)? } else { formula.clone() };
    let mut result = eliminate_inside(&scoped, context);
    if result.is_quantified() {
        return Ok(if result == scoped { formula.clone() } else { result });
    }
    if result.size() > MAX_PRUNED || !context.thorough || !context.uses("merge") {
        return Ok(result);
    }
    result = merge::prune(&result, context.seed, &context.budget).unwrap_or(result);
    if formula.is_quantified() && result.size() <= MAX_REMERGED {
        for mode in [Mode::Any, Mode::All] {
            let remerged = eliminate_block(&[], &result.dual_if_all(mode), context).map(|f| f.dual_if_all(mode));
            result = remerged.ok().filter(|remerged| remerged.size() < result.size()).unwrap_or(result);
        }
    }
    if context.uses("concave") && may_be_concave(&result) {
        result = concave::shortest(&result, context).unwrap_or(result);
    }
    Ok(result)
}

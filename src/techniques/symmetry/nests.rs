//! Symmetries of a whole nest of binders. A problem in geometry binds its points one by one, and says that two differ
//! coordinate by coordinate. Either hides the rotation that turns them all.

use super::{KINDS, apply, fixing};
use crate::algebra::Poly;
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{Formula, Mode, NodeKind, Signs};
use crate::techniques::Context;

/// With fewer variables the other methods are quick, and they need no more than each binder by itself.
const LEAST_VARS: usize = 4;
/// The most atoms in a nest. Each symmetry that is spent takes a pass over all of them.
const MAX_ATOMS: u64 = 1000;

/// The formula with `p = 0 ∧ q = 0` as `p² + q² = 0`, and its negation alike, where that is a whole junction.
fn with_norms(formula: &Formula, budget: &Budget) -> Limited<Formula> {
    formula.transform(budget, &|node| !node.children().is_empty(), &mut |node| {
        let NodeKind::Join(mode, parts) = node.kind() else { return Ok(node.clone()) };
        let signs = if *mode == Mode::All { Signs::EQ } else { Signs::NE };
        let square = |part: &Formula| part.as_atom().filter(|atom| atom.signs == signs)?.poly.checked_pow(2).ok();
        let norm = parts.iter().try_fold(Poly::zero(), |sum, part| Some(&sum + &square(part)?));
        Ok(norm.map_or_else(|| node.clone(), |norm| Formula::sign(norm, signs)))
    })
}

/// For an existential formula.
fn spent(nest: &Formula, context: &Context) -> Limited<Formula> {
    let mut block = vec![];
    let opened = nest.skolemised(&context.symbols, &context.budget, &mut block)?;
    let mut body = opened.clone();
    block.sort_unstable();
    // A scale is spent last, since a pivot of 1 leaves no translation.
    for kinds in [&KINDS[..2], &KINDS[3..4]] {
        loop {
            block.retain(|&var| body.has(var));
            let found = match fixing::find(&block, &body, kinds, context)? {
                None => fixing::find(&block, &with_norms(&body, &context.budget)?, kinds, context)?,
                found => found,
            };
            let Some(fixing) = found.filter(|fixing| !fixing.values.is_empty()) else { break };
            fixing.explain(|| ", under nested quantifiers".into(), context);
            body = apply(&fixing, &body, context)?;
        }
    }
    Ok(if body == opened { nest.clone() } else { Formula::bind(Mode::Any, block, body) })
}

/// The rewrite that fixes variables of each outermost binder and those of its kind inside it. It goes before binders are
/// moved inwards and equations are substituted.
pub fn rewrite_nests(formula: &Formula, context: &Context) -> Limited<Formula> {
    if !context.thorough || !formula.is_quantified() || formula.degree() <= 1 || formula.size() > MAX_ATOMS {
        return Ok(formula.clone());
    }
    match formula.kind() {
        NodeKind::Bind(..) if formula.bound_vars().len() < LEAST_VARS => Ok(formula.clone()),
        NodeKind::Bind(mode, ..) => Ok(spent(&formula.dual_if_all(*mode), context)?.dual_if_all(*mode)),
        _ => formula.map_children(|part| deeper(|| rewrite_nests(part, context))),
    }
}

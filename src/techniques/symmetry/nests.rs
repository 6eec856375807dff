//! Breaks symmetries across nested quantifiers of the same kind.
//!
//! A problem in geometry often binds its points one at a time, and says coordinate by coordinate that two points
//! differ. Both habits hide the rotation of all points together.

use super::{KINDS, apply, breaking};
use crate::algebra::Poly;
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{Formula, Mode, NodeKind, Signs};
use crate::techniques::Context;

/// With fewer bound variables, elimination is quick enough when each quantifier is treated separately.
const LEAST_VARS: usize = 4;
/// The most atoms in a formula. Each symmetry that is broken takes a pass over all of them.
const MAX_ATOMS: u64 = 1000;

/// Replaces each conjunction of the form `p = 0 ∧ q = 0` by `p² + q² = 0`, and each disjunction of the form
/// `p ≠ 0 ∨ q ≠ 0` by `p² + q² ≠ 0`. The sum of squares can be invariant under a rotation when `p` and `q` are not.
fn with_norms(formula: &Formula, budget: &Budget) -> Limited<Formula> {
    formula.transform(budget, &|node| !node.children().is_empty(), &mut |node| {
        let NodeKind::Join(mode, parts) = node.kind() else { return Ok(node.clone()) };
        let signs = if *mode == Mode::All { Signs::EQ } else { Signs::NE };
        let square = |part: &Formula| part.as_atom().filter(|atom| atom.signs == signs)?.poly.checked_pow(2).ok();
        let norm = parts.iter().try_fold(Poly::zero(), |sum, part| Some(&sum + &square(part)?));
        Ok(norm.map_or_else(|| node.clone(), |norm| Formula::sign(norm, signs)))
    })
}

/// Merges the existential quantifiers at the top of the formula into one block, and breaks the symmetries that fix
/// variables of it.
fn with_symmetries_broken(nest: &Formula, context: &Context) -> Limited<Formula> {
    let mut block = vec![];
    let opened = nest.skolemised(&context.symbols, &context.budget, &mut block)?;
    let mut body = opened.clone();
    block.sort_unstable();
    // Scalings are broken last, since fixing a pivot to 1 destroys the translations.
    for kinds in [&KINDS[..2], &KINDS[3..4]] {
        loop {
            block.retain(|&var| body.has(var));
            let found = match breaking::find(&block, &body, kinds, context)? {
                None => breaking::find(&block, &with_norms(&body, &context.budget)?, kinds, context)?,
                found => found,
            };
            let Some(assumptions) = found.filter(|assumptions| !assumptions.values.is_empty()) else { break };
            assumptions.explain(", under nested quantifiers", context);
            body = apply(&assumptions, &body, context)?;
        }
    }
    Ok(if body == opened { nest.clone() } else { Formula::bind(Mode::Any, block, body) })
}

/// The rewrite that breaks symmetries of each outermost quantifier together with the quantifiers of the same kind
/// inside it. It must run before miniscoping and before equations are substituted.
pub fn rewrite_nests(formula: &Formula, context: &Context) -> Limited<Formula> {
    if !context.thorough || !formula.is_quantified() || formula.degree() <= 1 || formula.size() > MAX_ATOMS {
        return Ok(formula.clone());
    }
    match formula.kind() {
        NodeKind::Bind(..) if formula.bound_vars().len() < LEAST_VARS => Ok(formula.clone()),
        NodeKind::Bind(mode, ..) => {
            Ok(with_symmetries_broken(&formula.dual_if_all(*mode), context)?.dual_if_all(*mode))
        }
        _ => formula.map_children(|part| deeper(|| rewrite_nests(part, context))),
    }
}

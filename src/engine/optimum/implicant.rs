//! The implicant of a formula at a model, over which a local optimum is sought.

use crate::algebra::sign_at;
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Model, NodeKind, Signs};

/// Literals and atoms other than disequations that hold in the model, and together imply a formula without quantifiers.
pub fn implicant_at(formula: &Formula, model: &Model, budget: &Budget) -> Limited<Formula> {
    let is_true = |part: &Formula| budget.check().map(|()| model.satisfies(part, budget) == Ok(true));
    let convex = |leaf: Formula| match leaf.kind() {
        NodeKind::Atom(atom) if atom.signs == Signs::NE => {
            Ok(atom.poly.is(Signs::of(sign_at(&atom.poly, &model.reals, budget)?)))
        }
        NodeKind::Bind(..) => Err(Stop::Incomplete),
        _ => Ok(leaf),
    };
    Ok(Formula::all(formula.implicant(is_true)?.into_iter().map(convex).collect::<Limited<Vec<_>>>()?))
}

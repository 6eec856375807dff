//! The best value of an objective near a model: exact on a polyhedron, and otherwise proposed by floats.

mod ascent;
mod polyhedron;
mod relation;
mod tuning;

pub use ascent::{Summit, ascend};
pub use polyhedron::supremum;
pub use relation::recognise;

use crate::algebra::sign_at;
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Model, NodeKind, Signs};

/// Literals and atoms other than disequations that hold in the model, and together imply a formula without quantifiers.
pub fn implicant(formula: &Formula, model: &Model, budget: &Budget) -> Limited<Formula> {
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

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
use crate::formula::{Formula, Mode, Model, NodeKind, Signs};
use rustc_hash::FxHashSet;

/// Literals and atoms other than disequations that hold in the model, and together imply a formula without quantifiers.
pub fn implicant(formula: &Formula, model: &Model, budget: &Budget) -> Limited<Formula> {
    let mut leaves = vec![];
    let mut seen = FxHashSet::default();
    let mut open = vec![formula];
    while let Some(next) = open.pop() {
        budget.check()?;
        match next.kind() {
            _ if !seen.insert(next) => {}
            NodeKind::Join(Mode::All, parts) => open.extend(parts),
            NodeKind::Join(Mode::Any, parts) => {
                open.push(parts.iter().find(|part| model.satisfies(part, budget) == Ok(true)).ok_or(Stop::Incomplete)?);
            }
            NodeKind::Atom(atom) if atom.signs == Signs::NE => {
                leaves.push(atom.poly.is(Signs::of(sign_at(&atom.poly, &model.reals, budget)?)));
            }
            NodeKind::Bind(..) => return Err(Stop::Incomplete),
            _ => leaves.push(next.clone()),
        }
    }
    Ok(Formula::all(leaves))
}

//! The implicant of a formula at a model, over which a local optimum is sought.

use crate::algebra::sign_at;
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Mode, Model, NodeKind, Signs};

/// Literals and atoms other than disequations that hold in the model, and together imply the formula.
///
/// The model has no values for bound variables, so the result is `Incomplete` if a quantified part is needed.
pub fn implicant_at(formula: &Formula, model: &Model, budget: &Budget) -> Limited<Formula> {
    if formula.operands(Mode::All).iter().any(|part| matches!(part.kind(), NodeKind::Bind(..))) {
        return Err(Stop::Incomplete);
    }
    let is_true =
        |part: &Formula| budget.check().map(|()| !part.is_quantified() && model.satisfies(part, budget) == Ok(true));
    let convex = |leaf: Formula| match leaf.kind() {
        NodeKind::Atom(atom) if atom.signs == Signs::NE => {
            Ok(atom.poly.is(Signs::of(sign_at(&atom.poly, &model.reals, budget)?)))
        }
        _ => Ok(leaf),
    };
    Ok(Formula::all(formula.implicant(is_true)?.into_iter().map(convex).collect::<Limited<Vec<_>>>()?))
}

//! Refutes univariate atoms by a sign table.

use super::{Rule, Step};
use crate::algebra::{Point, Poly, Real, Var, roots_at, sign_at};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula, insert_sorted, samples_around};

/// Refutes the atoms whose only variable is `var`, and ignores the others. Returns the step whose clause negates those
/// atoms, or `None` exactly if they have a common real solution.
pub fn by_table(atoms: &[Atom], var: Var, budget: &Budget) -> Limited<Option<Step>> {
    let atoms: Vec<&Atom> = atoms.iter().filter(|atom| atom.poly.vars() == [var]).collect();
    let mut roots: Vec<Real> = vec![];
    for atom in &atoms {
        for root in roots_at(&atom.poly, var, &Point::default(), budget)?.unwrap_or_default() {
            insert_sorted(&mut roots, root, budget)?;
        }
    }
    let samples = samples_around(&roots, budget)?;
    for value in samples.iter().cloned() {
        let point: Point = [(var, value)].into_iter().collect();
        let holds = |atom: &&Atom| Ok(atom.signs.contains(sign_at(&atom.poly, &point, budget)?));
        if atoms.iter().map(holds).find(|holds: &Limited<bool>| *holds != Ok(true)).transpose()?.is_none() {
            return Ok(None);
        }
    }
    let points = samples.iter().step_by(2).filter_map(Real::as_rational).cloned();
    let rule = Rule::Table(var, points.map(Poly::constant).collect());
    Ok(Some(Step::against(atoms.into_iter().cloned().map(Formula::from), rule)))
}

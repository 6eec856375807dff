//! Atoms in one variable, refuted by their table of signs.

use super::{Rule, Step};
use crate::algebra::{Point, Poly, Real, Var, roots_at, sign_at};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula};

/// The step against those of the atoms that have no other variable, if they have no common value.
pub fn by_table(atoms: &[Atom], var: Var, budget: &Budget) -> Limited<Option<Step>> {
    let atoms: Vec<&Atom> = atoms.iter().filter(|atom| atom.poly.vars() == [var]).collect();
    let mut roots: Vec<Real> = vec![];
    for atom in &atoms {
        for root in roots_at(&atom.poly, var, &Point::default(), budget)?.unwrap_or_default() {
            let orders = roots.iter().map(|known| known.compare(&root, budget)).collect::<Limited<Vec<_>>>()?;
            if !orders.iter().any(|order| order.is_eq()) {
                roots.insert(orders.partition_point(|order| order.is_lt()), root);
            }
        }
    }
    let between = |at: usize| Real::rational_between(roots[..at].last(), roots.get(at), budget);
    let points = (0..=roots.len()).map(between).collect::<Limited<Vec<_>>>()?;
    for value in points.iter().cloned().map(Real::from).chain(roots) {
        let point: Point = [(var, value)].into_iter().collect();
        let holds = |atom: &&Atom| Ok(atom.signs.contains(sign_at(&atom.poly, &point, budget)?));
        if atoms.iter().map(holds).find(|holds: &Limited<bool>| *holds != Ok(true)).transpose()?.is_none() {
            return Ok(None);
        }
    }
    let rule = Rule::Table(var, points.into_iter().map(Poly::constant).collect());
    Ok(Some(Step::against(atoms.into_iter().cloned().map(Formula::from), rule)))
}

//! Linear programming: the supremum of a linear objective on a conjunction of linear atoms.

use crate::algebra::{LinearProgram, Poly, Rat, Side, Var, Vector};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::Formula;

/// A point of the closure of a polyhedron at which the objective is greatest.
pub struct Vertex {
    pub value: Rat,
    pub coordinates: Vec<(Var, Rat)>,
}

/// Maximises a linear objective on the closure of a satisfiable conjunction of literals and linear atoms other than
/// disequations. `None` if it is unbounded there.
pub fn supremum(implicant: &Formula, objective: &Poly, budget: &Budget) -> Limited<Option<Vertex>> {
    if let Some(value) = objective.as_constant() {
        return Ok(Some(Vertex { value, coordinates: vec![] }));
    }
    let mut vars: Vec<Var> =
        implicant.vars().into_iter().filter(|var| !var.is_bool()).chain(objective.vars()).collect();
    vars.sort_unstable();
    vars.dedup();
    let form = |poly: &Poly| -> Vector {
        let place = |var| vars.binary_search(&var).ok();
        poly.terms().iter().filter_map(|(mono, factor)| Some((place(mono.as_var()?)?, factor.clone()))).collect()
    };
    let mut program = LinearProgram::with_free_unknowns(vars.len());
    for atom in implicant.atoms() {
        let excluded =
            [(-1, Side::Lower), (1, Side::Upper)].into_iter().filter(|(sign, _)| !atom.signs.contains(*sign));
        let sides: Vec<Side> = excluded.map(|(_, side)| side).collect();
        program.require(form(&atom.poly), &sides, &-&atom.poly.constant_term());
    }
    program.solve(budget)?.ok_or(Stop::Incomplete)?;
    let slopes = form(objective);
    let Some(point) = program.maximum(slopes.clone(), budget)? else { return Ok(None) };
    let value = slopes.iter().fold(objective.constant_term(), |sum, (at, slope)| &sum + &(slope * &point[*at]));
    Ok(Some(Vertex { value, coordinates: vars.into_iter().zip(point).collect() }))
}

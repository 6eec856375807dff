//! Linear programming with a simplex that only checks feasibility. Requiring a value of the objective that the
//! polyhedron does not allow gives a Farkas combination, and so an upper bound. Requiring that bound gives either a
//! point or a smaller bound. There are finitely many such bounds, so the loop ends.

use crate::algebra::{Conflict, Poly, Rat};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, LinearSystem, Signs};

/// The upper bound on the objective that a conflict implies. The rows of the polyhedron have ids below `constraints`.
fn bound(conflict: &Conflict, system: &LinearSystem, constraints: usize, objective: &Poly) -> Limited<Rat> {
    let own = conflict.iter().filter(|(id, _)| *id < constraints);
    let sum = own.fold(Poly::zero(), |sum, (id, multiplier)| {
        let half = &system.halves[*id];
        sum.add_scaled(&(multiplier * &Rat::from(half.side)), &half.poly)
    });
    // The sum is not negative, and is a positive multiple of `bound - objective`.
    let (mono, slope) = objective.terms().iter().find(|term| !term.0.is_one()).ok_or(Stop::Incomplete)?;
    let multiple = -&(sum.coefficient(mono).ok_or(Stop::Incomplete)? / slope);
    objective.add_scaled(&multiple.recip(), &sum).as_constant().filter(|_| multiple.sign() > 0).ok_or(Stop::Incomplete)
}

/// The least upper bound of a linear objective on a satisfiable conjunction of literals and linear atoms other than
/// disequations. `None` if there is none.
pub fn supremum(implicant: &Formula, objective: &Poly, budget: &Budget) -> Limited<Option<Rat>> {
    if objective.is_constant() {
        return Ok(objective.as_constant());
    }
    let mut system = LinearSystem::default();
    for atom in implicant.atoms() {
        system.constraints(&Atom { poly: atom.poly.clone(), signs: atom.signs | Signs::EQ });
    }
    let constraints = system.halves.len();
    let mut goal = Formula::sign(objective.without_constant(), Signs::GT);
    // The first check asks for a ray on which the objective grows, so it sets all constant terms to zero.
    let mut least: Option<Rat> = None;
    loop {
        system.simplex.pop_to(0);
        for id in 0..constraints {
            let half = &system.halves[id];
            let scale = Rat::from(if least.is_some() { half.side } else { 0 });
            system.simplex.set_constant(id, &half.poly.constant_term() * &scale);
            system.simplex.push(id);
        }
        system.push(goal.as_atom().ok_or(Stop::Incomplete)?);
        let Err(conflict) = system.simplex.check(budget)? else { return Ok(least) };
        let lower = bound(&conflict, &system, constraints, objective)?;
        debug_assert!(least.is_none_or(|least| lower < least));
        goal = Formula::sign(objective - &Poly::constant(lower.clone()), Signs::GE);
        least = Some(lower);
    }
}

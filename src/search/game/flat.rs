//! The board of a linear game: the search over the simplex, with convex regions.

use super::{Board, Move, hulls};
use crate::algebra::{Mono, Var};
use crate::budget::{Budget, Limited};
use crate::formula::Formula;
use crate::search::{Cdcl, Face, Found, Values, project};

impl Board for Cdcl {
    type Point = Values;

    fn new(formula: &Formula, parameters: Vec<Var>, seed: u64, budget: &Budget) -> Limited<Cdcl> {
        let mut cdcl = Cdcl::new(parameters.into_iter().collect(), seed);
        cdcl.assert(formula, budget)?;
        Ok(cdcl)
    }

    fn advance(&mut self, formula: &Formula, block: &[Var], values: &mut Values, budget: &Budget) -> Limited<Move> {
        let mut point = match self.find(values, &[], budget)? {
            Found::Point(point) => point,
            Found::Nothing(region) => return Ok(Move::Stuck(region)),
        };
        for &var in block {
            let mono = Mono::power(var, 1);
            match (var.is_bool(), point.reals.remove(&mono)) {
                (true, _) => drop(values.bools.insert(var, point.bools.get(&var) == Some(&true))),
                (false, value) => drop(values.reals.insert(mono, value.unwrap_or(0.into()))),
            }
        }
        Ok(Move::Made(self.face(formula, values)))
    }

    fn forbid(&mut self, claim: &Formula, region: &[Formula], budget: &Budget) -> Limited<()> {
        Cdcl::forbid(self, claim, region, budget)
    }

    fn shadow(&mut self, face: Face, block: &[Var], point: &Values, budget: &Budget) -> Limited<Face> {
        project(face, block, Some(point), budget)
    }

    fn whole_shadow(own: &[Formula], reply: &[Formula], block: &[Var], budget: &Budget) -> Limited<Face> {
        let polyhedron = hulls::Polyhedron::along(reply, block)?;
        polyhedron.covered(own, &budget.with_work_share(2)).or_else(|_| polyhedron.shadow(budget))
    }
}

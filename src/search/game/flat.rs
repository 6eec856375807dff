//! The board of a linear game: the search over the simplex, with convex regions.

use super::{Board, Move, hulls};
use crate::algebra::{Mono, Var};
use crate::budget::{Budget, Limited};
use crate::formula::Formula;
use crate::search::parametric::ParametricSearch;
use crate::search::{DenseSimplex, Face, Values, project};

pub struct Flat(ParametricSearch<DenseSimplex>);

impl Board for Flat {
    type Point = Values;

    fn new(formula: &Formula, parameters: &[Var], seed: u64) -> Flat {
        Flat(ParametricSearch::new(formula, parameters, seed))
    }

    fn advance(&mut self, formula: &Formula, block: &[Var], values: &mut Values, budget: &Budget) -> Limited<Move> {
        if let Err(core) = self.0.solve_at(values, budget)? {
            return Ok(Move::Stuck(core.into_iter().map(|leaf| values.convex(leaf)).collect()));
        }
        let mut point = self.0.ground.point(budget)?;
        for &var in block {
            let mono = Mono::power(var, 1);
            match (var.is_bool(), point.reals.remove(&mono)) {
                (true, _) => drop(values.bools.insert(var, point.bools.get(&var) == Some(&true))),
                (false, value) => drop(values.reals.insert(mono, value.unwrap_or(0.into()))),
            }
        }
        Ok(Move::Made(self.0.ground.convex_implicant_at(formula, values)?))
    }

    fn forbid(&mut self, claim: &Formula, region: &[Formula], budget: &Budget) -> Limited<()> {
        self.0.ground.block(claim, region, budget)
    }

    fn shadow(&mut self, face: Face, block: &[Var], point: &Values, budget: &Budget) -> Limited<Face> {
        project(face, block, Some(point), budget)
    }

    fn whole_shadow(own: &[Formula], reply: &[Formula], block: &[Var], budget: &Budget) -> Limited<Face> {
        let polyhedron = hulls::Polyhedron::along(reply, block)?;
        polyhedron.covered(own, &budget.with_work_share(2)).or_else(|_| polyhedron.shadow(budget))
    }
}

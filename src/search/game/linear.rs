//! The level solver for linear arithmetic: the dense simplex, with model-based projection onto convex polyhedra.

use super::{Candidate, LevelSolver, hulls};
use crate::algebra::{Mono, Var};
use crate::budget::{Budget, Limited};
use crate::formula::Formula;
use crate::search::parametric::ParametricSearch;
use crate::search::{Cube, DenseSimplex, Values, project};

pub struct LinearLevel(ParametricSearch<DenseSimplex>);

impl LevelSolver for LinearLevel {
    type Point = Values;

    fn new(formula: &Formula, parameters: &[Var], seed: u64) -> LinearLevel {
        LinearLevel(ParametricSearch::new(formula, parameters, seed))
    }

    fn find_candidate(
        &mut self,
        formula: &Formula,
        block: &[Var],
        values: &mut Values,
        budget: &Budget,
    ) -> Limited<Candidate> {
        if let Err(core) = self.0.solve_at(values, budget)? {
            return Ok(Candidate::UnsatCore(core.into_iter().map(|leaf| values.convex(leaf)).collect()));
        }
        let mut point = self.0.ground.point(budget)?;
        for &var in block {
            let mono = Mono::power(var, 1);
            match (var.is_bool(), point.reals.remove(&mono)) {
                (true, _) => drop(values.bools.insert(var, point.bools.get(&var) == Some(&true))),
                (false, value) => drop(values.reals.insert(mono, value.unwrap_or(0.into()))),
            }
        }
        Ok(Candidate::Implicant(self.0.ground.convex_implicant_at(formula, values)?))
    }

    fn exclude(&mut self, universal: &Formula, region: &[Formula], budget: &Budget) -> Limited<()> {
        self.0.ground.block(universal, region, budget)
    }

    fn project(&mut self, cube: Cube, block: &[Var], point: &Values, budget: &Budget) -> Limited<Cube> {
        project(cube, block, Some(point), budget)
    }

    fn project_fully(own: &[Formula], inner: &[Formula], block: &[Var], budget: &Budget) -> Limited<Cube> {
        let polyhedron = hulls::Polyhedron::along(inner, block)?;
        polyhedron.covered(own, &budget.with_work_share(2)).or_else(|_| polyhedron.project(budget))
    }
}

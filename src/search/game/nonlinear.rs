//! The level solver for nonlinear arithmetic: MCSAT, with model-based projection onto cylindrical cells.

use super::{Candidate, LevelSolver};
use crate::algebra::{Rat, Var};
use crate::budget::{Budget, Limited};
use crate::cad::{Explainer, Projection};
use crate::formula::{Formula, Model, NodeKind};
use crate::search::parametric::ParametricSearch;
use crate::search::{Cube, Mcsat};

pub struct NonlinearLevel {
    search: ParametricSearch<Mcsat>,
    projection: Projection,
}

impl LevelSolver for NonlinearLevel {
    type Point = Model;

    fn new(formula: &Formula, parameters: &[Var], seed: u64) -> NonlinearLevel {
        NonlinearLevel { search: ParametricSearch::new(formula, parameters, seed), projection: Projection::default() }
    }

    fn find_candidate(
        &mut self,
        formula: &Formula,
        block: &[Var],
        point: &mut Model,
        budget: &Budget,
    ) -> Limited<Candidate> {
        if let Err(core) = self.search.solve_at(point, budget)? {
            return Ok(Candidate::UnsatCore(core));
        }
        let ground = &self.search.ground;
        let bools = ground.bools();
        for &var in block {
            if var.is_bool() {
                point.bools.insert(var, bools.get(&var) == Some(&true));
            } else {
                point.reals.insert(var, ground.theory.point().get(&var).cloned().unwrap_or(Rat::ZERO.into()));
            }
        }
        Ok(Candidate::Implicant(ground.implicant(formula)?))
    }

    fn exclude(&mut self, universal: &Formula, region: &[Formula], budget: &Budget) -> Limited<()> {
        self.search.ground.block(universal, region, budget)
    }

    fn project(&mut self, mut cube: Cube, block: &[Var], point: &Model, budget: &Budget) -> Limited<Cube> {
        let atoms = cube.iter().filter_map(Formula::as_atom).cloned().collect();
        cube.retain(|leaf| matches!(leaf.kind(), NodeKind::Bool(var, _) if !block.contains(var)));
        let reals: Vec<Var> = block.iter().copied().filter(|var| !var.is_bool()).collect();
        let mut explainer =
            Explainer { point: &point.reals, rank: &Var::index, projection: &mut self.projection, budget };
        cube.extend(explainer.project(atoms, &reals)?.into_iter().map(Formula::from));
        Ok(cube)
    }
}

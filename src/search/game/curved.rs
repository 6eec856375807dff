//! The board of a nonlinear game: the model-constructing search, with cells as regions.

use super::{Board, Move};
use crate::algebra::{Rat, Var};
use crate::budget::{Budget, Limited};
use crate::cad::{Explainer, Projection};
use crate::formula::{Formula, Model, NodeKind};
use crate::search::parametric::ParametricSearch;
use crate::search::{Face, Mcsat};

pub struct Curved {
    search: ParametricSearch<Mcsat>,
    projection: Projection,
}

impl Board for Curved {
    type Point = Model;

    fn new(formula: &Formula, parameters: &[Var], seed: u64) -> Curved {
        Curved { search: ParametricSearch::new(formula, parameters, seed), projection: Projection::default() }
    }

    fn advance(&mut self, formula: &Formula, block: &[Var], point: &mut Model, budget: &Budget) -> Limited<Move> {
        if let Err(core) = self.search.solve_at(point, budget)? {
            return Ok(Move::Stuck(core));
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
        Ok(Move::Made(ground.implicant(formula)?))
    }

    fn forbid(&mut self, claim: &Formula, region: &[Formula], budget: &Budget) -> Limited<()> {
        self.search.ground.block(claim, region, budget)
    }

    fn shadow(&mut self, mut face: Face, block: &[Var], point: &Model, budget: &Budget) -> Limited<Face> {
        let atoms = face.iter().filter_map(Formula::as_atom).cloned().collect();
        face.retain(|leaf| matches!(leaf.kind(), NodeKind::Bool(var, _) if !block.contains(var)));
        let reals: Vec<Var> = block.iter().copied().filter(|var| !var.is_bool()).collect();
        let mut explainer =
            Explainer { point: &point.reals, rank: &Var::index, projection: &mut self.projection, budget };
        face.extend(explainer.shadow(atoms, &reals)?.into_iter().map(Formula::from));
        Ok(face)
    }
}

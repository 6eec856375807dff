//! The board of a nonlinear game: the model-constructing search, with cells as regions.

use super::{Board, Move};
use crate::algebra::{Rat, Var};
use crate::budget::{Budget, Limited};
use crate::cad::{Explainer, Projection};
use crate::formula::{Formula, Model, NodeKind};
use crate::search::sat::Lit;
use crate::search::{Face, Ground, Mcsat};

pub struct Curved {
    ground: Ground<Mcsat>,
    /// The Boolean parameters.
    bools: Vec<(Var, Lit)>,
    /// Always assumed, so that there is a level for the atoms over parameters that lemmas bring.
    anchor: Lit,
    projection: Projection,
}

impl Board for Curved {
    type Point = Model;

    fn new(formula: &Formula, parameters: Vec<Var>, seed: u64, budget: &Budget) -> Limited<Curved> {
        let (bools, reals): (Vec<Var>, Vec<Var>) = parameters.into_iter().partition(|var| var.is_bool());
        let mut ground = Ground::new(Mcsat::with_parameters(&reals), formula, seed);
        let bools = bools.into_iter().map(|var| Ok((var, ground.lit(&Formula::literal(var, true), budget)?)));
        let bools = bools.collect::<Limited<_>>()?;
        Ok(Curved { anchor: ground.sat.fresh(), ground, bools, projection: Projection::default() })
    }

    fn advance(&mut self, formula: &Formula, block: &[Var], point: &mut Model, budget: &Budget) -> Limited<Move> {
        self.ground.prepare(budget)?;
        let Ground { sat, theory, .. } = &mut self.ground;
        sat.restart();
        let mut assumptions = theory.move_parameters(&point.reals, budget)?;
        assumptions.extend(self.bools.iter().map(|&(var, lit)| lit.signed(point.truth(var))));
        assumptions.push(self.anchor);
        sat.assume(assumptions);
        if let Err(blamed) = sat.solve(theory, budget)? {
            let atoms = theory.conditions().iter().map(|(atom, lit)| (Formula::from(atom.clone()), *lit));
            let leaves = atoms.chain(self.bools.iter().map(|&(var, lit)| (Formula::literal(var, true), lit)));
            let region = leaves.filter_map(|(leaf, lit)| match blamed.contains(&!lit) {
                true => Some(leaf.negated()),
                false => blamed.contains(&lit).then_some(leaf),
            });
            return Ok(Move::Stuck(region.collect()));
        }
        let bools = self.ground.bools();
        for &var in block {
            if var.is_bool() {
                point.bools.insert(var, bools.get(&var) == Some(&true));
            } else {
                point.reals.insert(var, self.ground.theory.point().get(&var).cloned().unwrap_or(Rat::ZERO.into()));
            }
        }
        Ok(Move::Made(self.ground.face(formula)))
    }

    fn forbid(&mut self, claim: &Formula, region: &[Formula], budget: &Budget) -> Limited<()> {
        self.ground.sat.restart();
        let clause = region.iter().chain([claim]).map(|part| Ok(!self.ground.lit(part, budget)?));
        let clause = clause.collect::<Limited<Vec<Lit>>>()?;
        self.ground.sat.add(&clause);
        Ok(())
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

//! Decides a quantified linear formula as a game between its quantifier blocks, visiting only the faces that the
//! verdict needs. The scheme is that of Bjørner and Janota's qsat and of Bonacina, Graham-Lengrand and Vauthier's QSMA.
//!
//! A player owns an existential block. It picks a point, and each universal subformula that the point relies on is
//! challenged by an opponent, who plays its negation. Either outcome comes with a convex region of the outer
//! variables on which it is the same, and the loser never enters that region again.

use super::cdcl::{Cdcl, Found};
use super::projection::{Face, project};
use super::values::Values;
use crate::algebra::{Mono, Var};
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{Formula, Kind, Mode};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;

pub struct Player {
    formula: Formula,
    block: Vec<Var>,
    seed: u64,
    cdcl: Cdcl,
    opponents: FxHashMap<Formula, Player>,
}

/// Whether the formula is true, and a region around the outer point on which it has that value.
pub struct Outcome {
    pub won: bool,
    region: Face,
}

impl Player {
    /// The formula is linear and has distinct binders. Its free variables are `own`, or set by outer players.
    pub fn new(formula: Formula, own: &[Var], seed: u64, budget: &Budget) -> Limited<Player> {
        let mut block = own.to_vec();
        let mut seen = FxHashSet::default();
        let mut stack = vec![&formula];
        while let Some(next) = stack.pop() {
            match next.kind() {
                Kind::Bind(Mode::All, ..) => continue,
                _ if !next.is_quantified() || !seen.insert(next) => continue,
                Kind::Bind(_, vars, _) => block.extend(vars),
                _ => {}
            }
            stack.extend(next.children());
        }
        let mut cdcl =
            Cdcl::new(formula.vars().into_iter().filter(|var| own.binary_search(var).is_err()).collect(), seed);
        cdcl.assert(&formula, budget)?;
        Ok(Player { formula, block, seed, cdcl, opponents: FxHashMap::default() })
    }

    /// Plays from the outer values. A winning move is left in them.
    pub fn play(&mut self, values: &mut Values, is_outermost: bool, budget: &Budget) -> Limited<Outcome> {
        'moves: loop {
            let mut point = match self.cdcl.find(values, &[], budget)? {
                Found::Point(point) => point,
                Found::Nothing(region) => return Ok(Outcome { won: false, region }),
            };
            for &var in &self.block {
                let mono = Mono::power(var, 1);
                match (var.is_bool(), point.reals.remove(&mono)) {
                    (true, _) => drop(values.bools.insert(var, point.bools.get(&var) == Some(&true))),
                    (false, value) => drop(values.reals.insert(mono, value.unwrap_or(0.into()))),
                }
            }
            let (claims, mut region): (Face, Face) =
                self.cdcl.face(&self.formula, values).into_iter().partition(Formula::is_quantified);
            for claim in claims {
                let opponent = match self.opponents.entry(claim.clone()) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(place) => place.insert(Player::new(claim.negated(), &[], self.seed, budget)?),
                };
                // An opponent may bind the variables of a subformula that this player's face has too.
                let reply = deeper(|| opponent.play(&mut values.clone(), false, budget))?;
                if reply.won {
                    self.cdcl.forbid(&claim, &reply.region, budget)?;
                    continue 'moves;
                }
                region.extend(reply.region);
            }
            let region = if is_outermost { vec![] } else { project(region, &self.block, Some(values), budget)? };
            return Ok(Outcome { won: true, region });
        }
    }
}

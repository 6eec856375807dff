//! The model-constructing search as a decider, for any number of variables, and the game over it for quantifiers.

use super::{Certifier, Context, Decision, Discoveries, Evidence, Search, Setup, Task};
use crate::budget::Limited;
use crate::formula::{Formula, Model, miniscope};
use crate::search::{Curved, Ground, Mcsat, Player, as_cases};

impl Task<Decision> for Ground<Mcsat> {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        Ok(self.find(&context.budget)?.map_or(Decision::Unsat, Decision::Sat))
    }

    fn export(&mut self) -> Discoveries {
        Discoveries { units: self.units(), point: None }
    }

    fn import(&mut self, discoveries: &Discoveries) {
        self.learn(&discoveries.units);
        discoveries.point.iter().for_each(|point| self.suggest(point));
    }
}

impl Task<Evidence> for Ground<Mcsat> {
    fn run(&mut self, context: &Context) -> Limited<Evidence> {
        Ok(self.find(&context.budget)?.map_or_else(|| Evidence::Refutation(self.steps()), Evidence::Model))
    }
}

/// Each of its lemmas is an obligation.
pub fn certifier(formula: &Formula, context: &Context) -> Certifier {
    Box::new(Ground::new(Mcsat::default(), formula, context.seed).proving())
}

struct Game {
    formula: Formula,
    player: Option<Player<Curved>>,
}

impl Task<Decision> for Game {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let budget = &context.budget;
        let player = match &mut self.player {
            Some(player) => player,
            empty => {
                let formula =
                    miniscope(&as_cases(&self.formula), budget)?.with_distinct_binders(&context.symbols, budget)?;
                empty.insert(Player::new(formula, &self.formula.vars(), context.seed))
            }
        };
        let mut model = Model::default();
        if !player.play(&mut model, true, budget)?.won {
            return Ok(Decision::Unsat);
        }
        // Other searches may use the names of the bound variables.
        Ok(Decision::Sat(model.restricted_to(&self.formula)))
    }
}

/// The search for a formula with quantifiers.
pub fn quantifier_game(setup: &Setup) -> Vec<Search> {
    vec![Box::new(Game { formula: setup.formula.clone(), player: None })]
}

/// The search for a formula without quantifiers. Each variant makes other first decisions, and every other one also
/// runs the simplex.
pub fn search(&Setup { formula, number, context, .. }: &Setup) -> Vec<Search> {
    let theory = if number % 2 == 1 { Mcsat::with_simplex() } else { Mcsat::default() };
    vec![Box::new(Ground::new(theory, formula, context.seed.wrapping_add(number)))]
}

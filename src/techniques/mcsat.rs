//! The model-constructing search as a decider, for any number of variables, and the game over it for quantifiers.

use super::{Certifier, Context, Decision, Evidence, News, Search};
use crate::budget::Limited;
use crate::formula::{Formula, Model, miniscope};
use crate::search::{Curved, Ground, Mcsat, Player, as_cases};

impl Search for Ground<Mcsat> {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        Ok(self.find(&context.budget)?.map_or(Decision::Unsat, Decision::Sat))
    }

    fn tell(&mut self) -> News {
        News { units: self.units(), point: None }
    }

    fn hear(&mut self, news: &News) {
        self.learn(&news.units);
        news.point.iter().for_each(|point| self.suggest(point));
    }
}

impl Certifier for Ground<Mcsat> {
    fn certify(&mut self, context: &Context) -> Limited<Evidence> {
        Ok(self.find(&context.budget)?.map_or_else(|| Evidence::Refutation(self.steps()), Evidence::Model))
    }
}

/// Each of its lemmas is an obligation.
pub fn certifier(formula: &Formula, context: &Context) -> Option<Box<dyn Certifier>> {
    Some(Box::new(Ground::new(Mcsat::default(), formula, context.seed).proving()))
}

struct Game {
    formula: Formula,
    player: Option<Player<Curved>>,
}

impl Search for Game {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let budget = &context.budget;
        let player = match &mut self.player {
            Some(player) => player,
            empty => {
                let formula =
                    miniscope(&as_cases(&self.formula), budget)?.with_distinct_binders(&context.symbols, budget)?;
                empty.insert(Player::new(formula, &self.formula.vars(), context.seed, budget)?)
            }
        };
        let mut model = Model::default();
        if !player.play(&mut model, true, budget)?.won {
            return Ok(Decision::Unsat);
        }
        // Other searches may use the names of the bound variables.
        let free = self.formula.vars();
        model.reals.retain(|var, _| free.binary_search(var).is_ok());
        model.bools.retain(|var, _| free.binary_search(var).is_ok());
        Ok(Decision::Sat(model))
    }
}

pub fn searches(formula: &Formula, context: &Context) -> Vec<Box<dyn Search>> {
    match formula.is_quantified() {
        true => vec![Box::new(Game { formula: formula.clone(), player: None })],
        false => variants(formula, 0, context),
    }
}

/// The search with other first decisions, and every other time with the simplex.
pub fn variants(formula: &Formula, number: u64, context: &Context) -> Vec<Box<dyn Search>> {
    if formula.is_quantified() {
        return vec![];
    }
    let theory = if number % 2 == 1 { Mcsat::with_simplex() } else { Mcsat::default() };
    vec![Box::new(Ground::new(theory, formula, context.seed.wrapping_add(number)))]
}

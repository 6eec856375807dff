//! The deciders: the game or all faces for a linear formula, the tableau for a large one, and linearisation for others.

use super::{MAX_EAGER_ATOMS, eliminate_inside, faces, is_eager};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, miniscope};
use crate::search::{Abstraction, Bounds, Cdcl, Ground, Incremental, Player, Values, as_cases};
use crate::techniques::{Certifier, Context, Decision, Evidence, News, Search};

/// The decider for a linear formula.
struct Linear {
    formula: Formula,
    player: Option<Player<Cdcl>>,
}

impl Linear {
    fn new(formula: &Formula) -> Linear {
        Linear { formula: formula.clone(), player: None }
    }
}

impl Search for Linear {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let budget = &context.budget;
        let scoped = |formula| if context.uses("miniscope") { miniscope(&formula, budget) } else { Ok(formula) };
        let player = match &mut self.player {
            Some(player) => player,
            None if is_eager(&self.formula, context) => {
                self.formula = eliminate_inside(&scoped(self.formula.clone())?, context);
                budget.check()?;
                if self.formula.is_quantified() {
                    return Err(Stop::Incomplete);
                }
                return Ok(faces::sample(&self.formula, context)?
                    .map_or(Decision::Unsat, |point| Decision::Sat(point.model())));
            }
            empty => {
                let formula = scoped(as_cases(&self.formula))?.with_distinct_binders(&context.symbols, budget)?;
                empty.insert(Player::new(formula, &self.formula.vars(), context.seed, budget)?)
            }
        };
        let mut values = Values::default();
        Ok(if player.play(&mut values, true, budget)?.won { Decision::Sat(values.model()) } else { Decision::Unsat })
    }
}

impl Search for Ground<Bounds> {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        Ok(self.find(&context.budget)?.map_or(Decision::Unsat, |point| Decision::Sat(point.model())))
    }

    fn tell(&mut self) -> News {
        News { units: self.units(), point: None }
    }

    fn hear(&mut self, news: &News) {
        self.learn(&news.units);
    }
}

/// The search of a whole check. Only if it answers is it left for the next, since where it is stopped may be chance.
///
/// It hears nothing, since what follows from this check's formula need not hold in the next.
struct Resumed(Option<Incremental>);

impl Search for Resumed {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let point = self.0.as_mut().ok_or(Stop::Incomplete)?.find(&context.budget)?;
        if let Some(mut carried) = context.carried.as_ref().and_then(|carried| carried.lock().ok()) {
            *carried = self.0.take();
        }
        Ok(point.map_or(Decision::Unsat, |point| Decision::Sat(point.model())))
    }

    fn tell(&mut self) -> News {
        self.0.as_mut().map(|search| search.ground.tell()).unwrap_or_default()
    }
}

/// A short formula has few dimensions, for which the simplex of the game is as quick, and gives shorter values.
fn is_ground(formula: &Formula, context: &Context) -> bool {
    formula.degree() <= 1 && !formula.is_quantified() && formula.size() > MAX_EAGER_ATOMS && context.uses("walk")
}

fn linear(formula: &Formula, context: &Context) -> Box<dyn Search> {
    if is_ground(formula, context) {
        Box::new(Ground::new(Bounds::default(), formula, context.seed))
    } else {
        Box::new(Linear::new(formula))
    }
}

impl Search for Abstraction {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let linear = |formula: &Formula| match linear(formula, context).run(context)? {
            Decision::Sat(model) => Ok(Some(model)),
            Decision::Unsat => Ok(None),
        };
        Ok(self.solve(&linear, &context.budget)?.map_or(Decision::Unsat, Decision::Sat))
    }

    fn tell(&mut self) -> News {
        self.search().map(Search::tell).unwrap_or_default()
    }

    fn hear(&mut self, news: &News) {
        self.search().into_iter().for_each(|search| search.hear(news));
    }
}

impl Certifier for Abstraction {
    fn certify(&mut self, context: &Context) -> Limited<Evidence> {
        Ok(self.prove(&context.budget)?.map_or_else(Evidence::Refutation, Evidence::Model))
    }
}

pub fn certifier(formula: &Formula, context: &Context) -> Option<Box<dyn Certifier>> {
    Some(Box::new(Abstraction::new(formula, context.seed)))
}

pub fn searches(formula: &Formula, context: &Context) -> Vec<Box<dyn Search>> {
    if formula.degree() > 1 {
        return vec![Box::new(Abstraction::new(formula, context.seed))];
    }
    let mut searches = vec![linear(formula, context)];
    // The simplex propagates no bounds, and without that a chain of a dozen choices is too many.
    if !is_ground(formula, context) && !formula.is_quantified() && !is_eager(formula, context) {
        searches.push(Box::new(Ground::new(Bounds::default(), formula, context.seed)));
    }
    searches
}

/// The searches of a whole check, which go on from those of the check before.
pub fn resumed(formula: &Formula, context: &Context) -> Vec<Box<dyn Search>> {
    let Some(carried) = context.carried.as_ref().filter(|_| is_ground(formula, context)) else {
        return searches(formula, context);
    };
    let earlier = carried.lock().ok().and_then(|mut carried| carried.take());
    vec![Box::new(Resumed(Some(Incremental::new(earlier, formula, context.seed))))]
}

/// The time of a large search varies widely with its first decisions, so an idle thread makes others.
pub fn variants(formula: &Formula, number: u64, context: &Context) -> Vec<Box<dyn Search>> {
    let search =
        is_ground(formula, context).then(|| Ground::new(Bounds::default(), formula, context.seed.wrapping_add(number)));
    search.into_iter().map(|search| Box::new(search) as Box<dyn Search>).collect()
}

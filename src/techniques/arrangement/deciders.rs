//! The searches of this technique. A linear formula is decided by building all its faces, by a game with model-based
//! projection, or, if it is large and quantifier-free, by CDCL(T) with the simplex method. A nonlinear formula gets
//! incremental linearisation.

use super::{MAX_EAGER_ATOMS, eliminate_inside, faces, is_eager};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, miniscope};
use crate::search::{
    Bounds, Ground, Incremental, LinearLevel, Linearisation, QuantifierLevel, SignedFormula, Theories, Values, as_cases,
};
use crate::techniques::{Certifier, Context, Decision, Discoveries, Evidence, IncrementalSearch, Search, Setup, Task};
use std::sync::Arc;

/// The most nonlinear terms for incremental linearisation. Each takes about 2 KB, and twice as much again with
/// its lemmas, so this limit does not grow with the work.
const MAX_LINEARISED_TERMS: usize = 25_000;

/// Decides a linear formula, which may have quantifiers. It builds all faces if they are few, and otherwise plays the
/// game.
struct LinearDecider {
    formula: Formula,
    seed: u64,
    game: Option<QuantifierLevel<LinearLevel>>,
}

impl LinearDecider {
    fn new(formula: &Formula, seed: u64) -> LinearDecider {
        LinearDecider { formula: formula.clone(), seed, game: None }
    }
}

impl Task<Decision> for LinearDecider {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let budget = &context.budget;
        let scoped = |formula| if context.uses("miniscope") { miniscope(&formula, budget) } else { Ok(formula) };
        let game = match &mut self.game {
            Some(game) => game,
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
                empty.insert(QuantifierLevel::new(formula, &self.formula.vars(), self.seed))
            }
        };
        let mut values = Values::default();
        Ok(if game.solve(&mut values, true, budget)?.is_true { Decision::Sat(values.model()) } else { Decision::Unsat })
    }
}

impl Task<Decision> for Ground<Bounds> {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        Ok(self.find(&context.budget)?.map_or(Decision::Unsat, |point| Decision::Sat(point.model())))
    }

    fn progress(&self) -> Option<u64> {
        Some(self.conflicts())
    }

    fn export(&mut self) -> Discoveries {
        Discoveries::of(self)
    }

    fn import(&mut self, discoveries: &Discoveries) {
        discoveries.teach(self);
    }

    fn restrict_to(&mut self, cube: Vec<SignedFormula>) {
        Ground::restrict_to(self, cube);
    }
}

/// An incremental search on the whole formula of a check. Its state is carried to the next check only if it has
/// answered, because the point at which it is interrupted can depend on timing.
struct Resumed(Option<Incremental>);

impl Task<Decision> for Resumed {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let point = self.0.as_mut().ok_or(Stop::Incomplete)?.find(&context.budget)?;
        if let Some(mut carried) = context.carried.as_ref().and_then(|carried| carried.lock().ok()) {
            *carried = self.0.take();
        }
        Ok(point.map_or(Decision::Unsat, |point| Decision::Sat(point.model())))
    }

    fn export(&mut self) -> Discoveries {
        self.0.as_mut().map(|search| Discoveries::of(&mut search.ground)).unwrap_or_default()
    }

    fn progress(&self) -> Option<u64> {
        self.0.as_ref().map(|search| search.ground.conflicts())
    }

    fn import(&mut self, discoveries: &Discoveries) {
        if let Some(search) = self.0.as_mut().filter(|search| search.has_no_assumptions()) {
            discoveries.teach(&mut search.ground);
        }
    }
}

/// Whether a formula goes to CDCL(T) alone: it is linear, quantifier-free and long. On a short formula the dense
/// simplex method of the game is as quick, and gives shorter values.
fn is_ground(formula: &Formula, context: &Context) -> bool {
    formula.degree() <= 1 && !formula.is_quantified() && formula.size() > MAX_EAGER_ATOMS && context.uses("walk")
}

fn linear(formula: &Formula, context: &Context) -> Search {
    if is_ground(formula, context) {
        Box::new(Ground::new(Bounds::default(), formula, context.seed))
    } else {
        Box::new(LinearDecider::new(formula, context.seed))
    }
}

impl Task<Decision> for Linearisation {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let linear = |formula: &Formula| match linear(formula, context).run(context)? {
            Decision::Sat(model) => Ok(Some(model)),
            Decision::Unsat => Ok(None),
        };
        self.allow_rounds(context.grown(1));
        Ok(self.solve(&linear, &context.budget)?.map_or(Decision::Unsat, Decision::Sat))
    }

    fn footprint(&self) -> usize {
        Linearisation::footprint(self)
    }

    fn export(&mut self) -> Discoveries {
        self.search().map(Discoveries::of).unwrap_or_default()
    }

    fn import(&mut self, discoveries: &Discoveries) {
        self.search().into_iter().for_each(|search| discoveries.teach(search));
    }
}

impl IncrementalSearch for Linearisation {
    fn add_lemmas(&mut self, lemmas: &Formula, theories: &Arc<Theories>) {
        self.require(lemmas, theories);
    }
}

/// The simplex with branch and cut, congruence on its trail, and incremental linearisation of the products.
pub fn with_theories(formula: &Formula, theories: &Arc<Theories>, context: &Context) -> Box<dyn IncrementalSearch> {
    Box::new(Linearisation::with_theories(formula, theories, context.seed))
}

impl Task<Evidence> for Linearisation {
    fn run(&mut self, context: &Context) -> Limited<Evidence> {
        Ok(self.prove(&context.budget)?.map_or_else(Evidence::Refutation, Evidence::Model))
    }
}

pub fn certifier(formula: &Formula, context: &Context) -> Certifier {
    Box::new(Linearisation::new(formula, context.seed))
}

/// Incremental linearisation, for a nonlinear formula.
pub fn linearisation(setup: &Setup) -> Vec<Search> {
    let polys = setup.formula.polys();
    let products = polys.iter().flat_map(|poly| poly.terms()).filter(|term| term.0.degree() > 1).count();
    if products > MAX_LINEARISED_TERMS {
        return vec![];
    }
    vec![Box::new(Linearisation::new(setup.formula, setup.seed()))]
}

/// The searches for a linear formula. They are complete.
pub fn linear_searches(&Setup { formula, context, .. }: &Setup) -> Vec<Search> {
    let mut searches = vec![linear(formula, context)];
    // The dense simplex method of the game propagates no bounds, and so fails on a chain of a dozen choices. CDCL(T)
    // with bound propagation therefore runs beside it.
    if !is_ground(formula, context) && !formula.is_quantified() && !is_eager(formula, context) {
        searches.push(Box::new(Ground::new(Bounds::default(), formula, context.seed)));
    }
    searches
}

/// The searches for the whole formula of a check. If possible, they resume the search of the previous check.
pub fn incremental(setup: &Setup) -> Vec<Search> {
    let Setup { formula, context, .. } = *setup;
    let Some(carried) = context.carried.as_ref().filter(|_| is_ground(formula, context)) else {
        return linear_searches(setup);
    };
    let earlier = carried.lock().ok().and_then(|mut carried| carried.take());
    vec![Box::new(Resumed(Some(Incremental::new(earlier, formula, context.seed))))]
}

/// The running time of a large search varies widely with its first decisions, so an idle thread runs the search with
/// another seed. Other policies for restarts, phases and decay were slower on the industrial benchmarks.
pub fn variants(setup: &Setup) -> Vec<Search> {
    let Setup { formula, context, .. } = *setup;
    match formula.is_quantified() {
        true if !is_eager(formula, context) => vec![Box::new(LinearDecider::new(formula, setup.seed()))],
        false if is_ground(formula, context) => vec![Box::new(Ground::new(Bounds::default(), formula, setup.seed()))],
        _ => vec![],
    }
}

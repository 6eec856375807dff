//! Nonlinear problems, through the linear formula in which each monomial is an unknown.
//!
//! If that has no point, the problem has none. A point is a candidate model, which is checked exactly. If it fails,
//! some of its coordinates are kept so that the rest is linear and can be solved for. If that fails too, lemmas on
//! the products that it got wrong cut it off.

use crate::algebra::{Mono, Poly, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Kind, Model, Substitution};
use crate::search::Values;
use crate::search::{Cdcl, Found};
use crate::search::{Lemmas, shortened};
use crate::techniques::{Context, Decision, Search};
use rustc_hash::FxHashMap;
use std::time::{Duration, Instant};

/// The most points that are tried.
const MAX_ROUNDS: usize = 2000;

pub struct Abstraction {
    formula: Formula,
    /// The walk, the formula without quantifiers that it is over, and the lemmas on that.
    walk: Option<(Cdcl, Formula, Lemmas)>,
    rng: fastrand::Rng,
    rounds: usize,
    /// The time spent on the walk, and on completing its points.
    spent: [Duration; 2],
}

impl Abstraction {
    pub fn new(formula: &Formula) -> Abstraction {
        let rng = fastrand::Rng::with_seed(0);
        Abstraction { formula: formula.clone(), walk: None, rng, rounds: 0, spent: [Duration::ZERO; 2] }
    }

    /// Keeps enough of the point to make the formula linear, and solves for the rest.
    fn complete(&mut self, point: &Values, context: &Context) -> Limited<Option<Model>> {
        let (polys, bound) = (self.formula.polys(), self.formula.bound_vars());
        let mut products: Vec<&Mono> =
            polys.iter().flat_map(|p| p.terms().iter().map(|t| &t.0)).filter(|m| m.degree() > 1).collect();
        let mut uses: FxHashMap<Var, f64> = FxHashMap::default();
        products.iter().flat_map(|mono| mono.vars()).for_each(|var| *uses.entry(var).or_default() += self.rng.f64());
        self.rng.shuffle(&mut products);
        let mut kept = Substitution::default();
        for mono in products {
            let mut open: Vec<(Var, u32)> =
                mono.powers().iter().copied().filter(|p| !kept.reals.contains_key(&p.0)).collect();
            open.sort_by(|a, b| {
                (!bound.contains(&a.0), a.1).cmp(&(!bound.contains(&b.0), b.1)).then(uses[&a.0].total_cmp(&uses[&b.0]))
            });
            for &(var, _) in open.iter().skip(usize::from(open.first().is_some_and(|first| first.1 == 1))) {
                if bound.contains(&var) {
                    return Ok(None);
                }
                kept.reals.insert(var, Poly::constant(shortened(point.of_var(var))));
            }
        }
        let Decision::Sat(mut model) = super::Linear::new(&kept.apply(&self.formula, &context.budget)?).run(context)?
        else {
            return Ok(None);
        };
        model.reals.extend(kept.reals.iter().map(|(&var, value)| (var, value.constant_term().into())));
        Ok(Some(model))
    }
}

/// A formula without quantifiers that this one implies.
fn relaxed(formula: &Formula, budget: &Budget) -> Limited<Formula> {
    let image =
        &mut |node: &Formula| Ok(if matches!(node.kind(), Kind::Bind(..)) { true.into() } else { node.clone() });
    formula.transform(budget, &Formula::is_quantified, image)
}

impl Search for Abstraction {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let budget = &context.budget;
        while self.rounds < MAX_ROUNDS {
            let start = Instant::now();
            let (walk, relaxation, lemmas) = match &mut self.walk {
                Some(walk) => walk,
                empty => {
                    let relaxation = relaxed(&self.formula, budget)?;
                    let lemmas = Lemmas::new(&relaxation, budget)?;
                    empty.insert((Cdcl::over(&relaxation, budget)?, relaxation, lemmas))
                }
            };
            let Found::Point(point) = walk.find(&Values::default(), &[], budget)? else { return Ok(Decision::Unsat) };
            let (face, model) = (walk.face(relaxation, &point), point.model());
            if model.satisfies(&self.formula, budget) == Ok(true) {
                return Ok(Decision::Sat(model));
            }
            let found = lemmas.against(&face, &point, budget)?;
            let is_last = found.is_empty();
            walk.assert(&Formula::all(found), budget)?;
            (self.rounds, self.spent[0]) = (self.rounds + 1, self.spent[0] + start.elapsed());
            // Completing a point is a whole linear problem, and must leave the lemmas their share of the time.
            if is_last || self.spent[1] <= self.spent[0] {
                let start = Instant::now();
                let completed = self.complete(&point, context);
                self.spent[1] += start.elapsed();
                if let Ok(Some(model)) = completed {
                    return Ok(Decision::Sat(model));
                }
                budget.check()?;
            }
            if is_last {
                break;
            }
        }
        Err(Stop::Incomplete)
    }
}

//! Incremental linearisation: nonlinear problems, through the linear formula in which each monomial is an unknown.
//!
//! If that has no point, the problem has none. A point is a candidate model, which is checked exactly. If it fails,
//! some of its coordinates are kept so that the rest is linear and can be solved for. If that fails too, lemmas on
//! the products that it got wrong cut it off.

use super::bounds::Bounds;
use super::ground::{Arithmetic, Ground};
use super::journal::Reason;
use super::lemmas::{Lemma, Lemmas, on_boxes, shortened};
use super::linearise::{Role, fixed_factors};
use super::values::Values;
use crate::algebra::Poly;
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Mode, Model, NodeKind, Prim, Signs, Substitution};
use crate::proof::Step;

/// The most points that are tried. The method need not end, and seldom does after so many.
const MAX_POINTS: usize = 5000;

/// A formula without quantifiers that the problem implies, the search in it, and the lemmas on it.
struct Relaxation {
    formula: Formula,
    search: Ground<Bounds>,
    lemmas: Lemmas,
}

impl Relaxation {
    fn of(problem: &Formula, seed: u64, budget: &Budget) -> Limited<Relaxation> {
        let image = &mut |node: &Formula| {
            Ok(if matches!(node.kind(), NodeKind::Bind(..)) { true.into() } else { node.clone() })
        };
        let formula = problem.transform(budget, &Formula::is_quantified, image)?;
        Ok(Relaxation {
            lemmas: Lemmas::new(&formula, budget)?,
            search: Ground::new(Bounds::default(), &formula, seed),
            formula,
        })
    }
}

/// Adds a lemma in the middle of the search. It may be dropped again, with its new atoms.
fn add_lemma(search: &mut Ground<Bounds>, lemma: &Lemma) {
    let Ground { sat, theory, gates, .. } = search;
    let known = sat.trail.variables();
    for disjunction in lemma.formula.conjuncts() {
        // An equation is two bounds, so a clause with one is two clauses.
        let mut clauses = vec![vec![]];
        for part in disjunction.operands(Mode::Any) {
            let Atom { poly, signs } = part.as_atom().expect("a lemma is a conjunction of clauses");
            let mut lit = |signs| theory.literal(&Atom { poly: poly.clone(), signs }, gates, sat);
            let endings = match *signs {
                Signs::EQ => vec![vec![lit(Signs::LE)], vec![lit(Signs::GE)]],
                _ => vec![signs.convex_pieces().map(lit).collect()],
            };
            clauses = clauses.iter().flat_map(|clause| endings.iter().map(|end| [&clause[..], end].concat())).collect();
        }
        clauses.iter().for_each(|clause| sat.add_lemma(clause, || Reason::Product(lemma.factors.clone())));
    }
    sat.pass_from(known);
}

/// Finds a model of a linear formula, if it has one.
pub type LinearSolver<'a> = &'a dyn Fn(&Formula) -> Limited<Option<Model>>;

pub struct Abstraction {
    formula: Formula,
    relaxation: Option<Relaxation>,
    seed: u64,
    rng: fastrand::Rng,
    points: usize,
    /// The work spent on finding points and lemmas, and on completing points.
    refining: Work,
    completing: Work,
}

impl Abstraction {
    pub fn new(formula: &Formula, seed: u64) -> Abstraction {
        let rng = fastrand::Rng::with_seed(seed);
        Abstraction { formula: formula.clone(), relaxation: None, seed, rng, points: 0, refining: 0, completing: 0 }
    }

    /// The search in the linear formula, once it has begun.
    pub fn search(&mut self) -> Option<&mut Ground<Bounds>> {
        self.relaxation.as_mut().map(|relaxation| &mut relaxation.search)
    }

    /// A model, or else the steps that refute the formula, which has no quantifier. After `Interrupted` it can go on.
    pub fn prove(&mut self, budget: &Budget) -> Limited<Result<Model, Vec<Step>>> {
        if self.relaxation.is_none() {
            let lemmas = if self.formula.degree() > 1 { on_boxes(&self.formula, budget)? } else { vec![] };
            let relaxation = Relaxation::of(&self.formula, self.seed, budget)?;
            let mut search = relaxation.search.proving();
            lemmas.iter().for_each(|lemma| add_lemma(&mut search, lemma));
            self.relaxation = Some(Relaxation { search, ..relaxation });
        }
        let model = self.solve(&|_| Ok(None), budget)?;
        Ok(model.ok_or_else(|| self.search().map(Ground::steps).unwrap_or_default()))
    }

    /// Keeps enough of the point to make the formula linear, and solves for the rest.
    fn complete(&mut self, point: &Values, linear: LinearSolver, budget: &Budget) -> Limited<Option<Model>> {
        let bound = self.formula.bound_vars();
        let role = |var| if bound.contains(&var) { Role::Bound } else { Role::Open };
        let Some(fixed) = fixed_factors(self.formula.polys().iter().map(Prim::poly), role, &mut self.rng) else {
            return Ok(None);
        };
        let values = fixed.into_iter().map(|var| (var, Poly::constant(shortened(point.of_var(var)))));
        let kept = Substitution { reals: values.collect(), ..Substitution::default() };
        let Some(mut model) = linear(&kept.apply(&self.formula, budget)?)? else { return Ok(None) };
        model.reals.extend(kept.reals.iter().map(|(&var, value)| (var, value.constant_term().into())));
        Ok(Some(model))
    }

    /// A model, or `None` if there is none. After `Interrupted`, the next call goes on with what this one learnt.
    pub fn solve(&mut self, linear: LinearSolver, budget: &Budget) -> Limited<Option<Model>> {
        while self.points < MAX_POINTS {
            let start = work::spent();
            let Relaxation { formula, search, lemmas } = match &mut self.relaxation {
                Some(relaxation) => relaxation,
                empty => empty.insert(Relaxation::of(&self.formula, self.seed, budget)?),
            };
            let Some(point) = search.find(budget)? else { return Ok(None) };
            let model = point.model();
            if model.satisfies(&self.formula, budget) == Ok(true) {
                return Ok(Some(model));
            }
            let found = lemmas.against(&search.implicant(formula)?, &point, budget)?;
            let is_last = found.is_empty();
            found.iter().for_each(|lemma| add_lemma(search, lemma));
            self.points += 1;
            self.refining += work::spent() - start;
            // Completing a point is a whole linear problem, and must leave the lemmas their share of the work.
            if is_last || self.completing <= self.refining {
                let start = work::spent();
                let completed = self.complete(&point, linear, budget);
                self.completing += work::spent() - start;
                if let Ok(Some(model)) = completed {
                    return Ok(Some(model));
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

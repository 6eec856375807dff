//! Decides a quantified formula by a CEGAR loop for each quantifier block, as in Bjørner and Janota's QSAT and in
//! Bonacina, Graham-Lengrand and Vauthier's QSMA.
//!
//! A level owns an existential block, and treats the outer variables as parameters. It finds a candidate model in which
//! universal subformulas are abstracted. For each `∀y. φ` that the candidate relies on, an inner level solves `∃y. ¬φ`
//! at the candidate. Its answer is generalised to a region: a cube over the outer variables on which the answer is the
//! same. A true answer is generalised by model-based projection, and a false answer by an unsat core. If the inner
//! level finds a counterexample, the outer level learns `region → ¬∀y. φ` and tries again.

mod hulls;
mod linear;
mod nonlinear;

pub use linear::LinearLevel;
pub use nonlinear::NonlinearLevel;

use super::projection::Cube;
use crate::algebra::Var;
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Formula, Mode, NodeKind};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;

/// A full projection is tried when an inner level has given counterexamples with the same implicant this many times in
/// a row, and those refinements have taken this much work.
const REPEATS: usize = 2;
const LEAST_SPENT: Work = work::units(5000);
/// The full projection may take this many times the work of those refinements.
const FULL_PROJECTION_SHARE: Work = 4;

pub enum Candidate {
    /// There is a candidate. These atoms, literals and universal formulas hold in it, and together imply the formula.
    Implicant(Cube),
    /// There is no candidate wherever this cube over the parameters holds, and it holds at their current values.
    UnsatCore(Cube),
}

/// The theory-specific part of a level: a solver for its formula, and a model-based projection.
pub trait LevelSolver: Sized {
    type Point: Clone;

    fn new(formula: &Formula, parameters: &[Var], seed: u64) -> Self;

    /// Searches for a candidate with the parameters at their values in `point`. If there is a candidate, writes the
    /// values of `block` into `point`. `formula` must be the formula that the solver was created with.
    fn find_candidate(
        &mut self,
        formula: &Formula,
        block: &[Var],
        point: &mut Self::Point,
        budget: &Budget,
    ) -> Limited<Candidate>;

    /// Learns `⋀ region → ¬universal`, which must be valid, for a universal subformula of an earlier candidate.
    fn exclude(&mut self, universal: &Formula, region: &[Formula], budget: &Budget) -> Limited<()>;

    /// Model-based projection. Given a cube that holds at `point`, returns a cube without the variables of `block` that
    /// holds at `point` and implies `∃ block. cube`.
    fn project(&mut self, cube: Cube, block: &[Var], point: &Self::Point, budget: &Budget) -> Limited<Cube>;

    /// Returns a region that implies `∃ block. inner`, and that contains every point of that projection which satisfies
    /// `own`. It replaces many rounds of model-based projection, and may fail.
    fn project_fully(_own: &[Formula], _inner: &[Formula], _block: &[Var], _budget: &Budget) -> Limited<Cube> {
        Err(Stop::Incomplete)
    }
}

/// A node of the tree of quantifier blocks, which solves `∃ block. formula` for given values of the outer variables.
pub struct QuantifierLevel<S> {
    formula: Formula,
    block: Vec<Var>,
    seed: u64,
    solver: S,
    /// For each universal subformula that a candidate has relied on, the level that solves its negation.
    inner_levels: FxHashMap<Formula, InnerLevel<S>>,
}

struct InnerLevel<S> {
    level: QuantifierLevel<S>,
    /// The implicant of the last counterexample, how many in a row have had it, and the work of those refinements.
    cube: Cube,
    repeats: usize,
    spent: Work,
    /// The value of `spent` when a full projection last failed. The next attempt waits until `spent` has doubled.
    tried: Work,
}

/// Whether the formula is true, and a region around the outer point on which it has that value.
pub struct Outcome {
    pub is_true: bool,
    region: Cube,
    /// If the formula is true, the implicant that was projected to give the region.
    cube: Cube,
}

/// Rewrites `(a ∨ p) ∧ (¬a ∨ q)` to `a ∧ q ∨ ¬a ∧ p`, where `a` is quantified and the conjunction is the whole formula.
/// A negated equivalence has this shape. Without the rewrite, the search would try candidates that rely on both `a` and
/// `¬a`, and refute them one region at a time.
pub fn as_cases(formula: &Formula) -> Formula {
    let [first, second] = formula.children() else { return formula.clone() };
    let is_disjunction = |part: &Formula| matches!(part.kind(), NodeKind::Join(Mode::Any, _));
    if !matches!(formula.kind(), NodeKind::Join(Mode::All, _)) || !is_disjunction(first) || !is_disjunction(second) {
        return formula.clone();
    }
    let is_split = |part: &&Formula| part.is_quantified() && second.children().contains(&part.negated());
    let Some(split) = first.children().iter().find(is_split) else { return formula.clone() };
    let without =
        |whole: &Formula, part: &Formula| Formula::any(whole.children().iter().filter(|own| *own != part).cloned());
    split.ite(&without(second, &split.negated()), &without(first, split))
}

impl<S: LevelSolver> InnerLevel<S> {
    /// Records a refinement that took `cost` work. If enough refinements had the same implicant, tries to project it
    /// fully, and returns the region.
    fn try_full_projection(
        &mut self,
        cube: Cube,
        cost: Work,
        own: &[Formula],
        budget: &Budget,
    ) -> Limited<Option<Cube>> {
        if cube != self.cube {
            self.cube = cube;
            self.repeats = 0;
            self.spent = 0;
            self.tried = 0;
        }
        self.repeats += 1;
        self.spent += cost;
        if self.repeats < REPEATS || self.spent < LEAST_SPENT || self.spent / 2 < self.tried {
            return Ok(None);
        }
        let region =
            S::project_fully(own, &self.cube, &self.level.block, &budget.with_work(FULL_PROJECTION_SHARE * self.spent));
        if region.is_err() {
            budget.check()?;
        }
        self.tried = if region.is_ok() { 0 } else { self.spent };
        self.repeats = 0;
        Ok(region.ok())
    }
}

impl<S: LevelSolver> QuantifierLevel<S> {
    /// The free variables in `own`, which must be sorted, join the block, and the other free variables are parameters.
    /// No two quantifiers of the formula may bind the same variable.
    pub fn new(formula: Formula, own: &[Var], seed: u64) -> QuantifierLevel<S> {
        debug_assert!(own.is_sorted());
        let mut block = own.to_vec();
        let mut seen = FxHashSet::default();
        let mut stack = vec![&formula];
        while let Some(next) = stack.pop() {
            match next.kind() {
                NodeKind::Bind(Mode::All, ..) => continue,
                _ if !next.is_quantified() || !seen.insert(next) => continue,
                NodeKind::Bind(_, vars, _) => block.extend(vars),
                _ => {}
            }
            stack.extend(next.children());
        }
        let parameters: Vec<Var> = formula.vars().into_iter().filter(|var| own.binary_search(var).is_err()).collect();
        let solver = S::new(&formula, &parameters, seed);
        QuantifierLevel { formula, block, seed, solver, inner_levels: FxHashMap::default() }
    }

    /// Decides the formula with the parameters at their values in `point`. If it is true, `point` also has a witness
    /// for the block afterwards. The outermost level needs no region for a true answer, and does not compute one.
    pub fn solve(&mut self, point: &mut S::Point, is_outermost: bool, budget: &Budget) -> Limited<Outcome> {
        'candidates: loop {
            let start = work::spent();
            let cube = match self.solver.find_candidate(&self.formula, &self.block, point, budget)? {
                Candidate::Implicant(cube) => cube,
                Candidate::UnsatCore(region) => return Ok(Outcome { is_true: false, region, cube: vec![] }),
            };
            let (universals, mut cube): (Cube, Cube) = cube.into_iter().partition(Formula::is_quantified);
            for universal in universals {
                let inner = match self.inner_levels.entry(universal.clone()) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(place) => {
                        let level = QuantifierLevel::new(universal.negated(), &[], self.seed);
                        place.insert(InnerLevel { level, cube: vec![], repeats: 0, spent: 0, tried: 0 })
                    }
                };
                // The point is copied, since the inner level may bind variables that this level's implicant has too.
                let outcome = deeper(|| inner.level.solve(&mut point.clone(), false, budget))?;
                if outcome.is_true {
                    self.solver.exclude(&universal, &outcome.region, budget)?;
                    if let Some(region) =
                        inner.try_full_projection(outcome.cube, work::spent() - start, &cube, budget)?
                    {
                        self.solver.exclude(&universal, &region, &Budget::unlimited())?;
                    }
                    continue 'candidates;
                }
                cube.extend(outcome.region);
            }
            let region = match is_outermost {
                true => vec![],
                false => self.solver.project(cube.clone(), &self.block, point, budget)?,
            };
            return Ok(Outcome { is_true: true, region, cube });
        }
    }
}

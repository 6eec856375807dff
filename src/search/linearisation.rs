//! Incremental linearisation (Cimatti, Griggio, Irfan, Roveri and Sebastiani): a CEGAR loop over the linear abstraction
//! of a formula, in which each nonlinear monomial is a variable of its own.
//!
//! If the abstraction is unsatisfiable, so is the formula. Otherwise its model is checked against the formula exactly.
//! A spurious model is excluded by lemmas on the products that it got wrong. The search also tries to repair it, by
//! fixing enough variables at their values to make the formula linear, and solving for the others.

use super::bounds::Bounds;
use super::branches::Branching;
use super::divisibility;
use super::factors::{Role, fixed_factors};
use super::ground::{Arithmetic, Ground};
use super::lemmas::{Lemma, Lemmas, mccormick_lemmas, shortened};
use super::proof_log::Justification;
use super::theories::Theories;
use super::values::Values;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited, Stop, unless_given_up};
use crate::formula::{Atom, Formula, Mode, Model, NodeKind, Prim, Signs, Substitution};
use crate::proof::Step;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The most refinement rounds. The method need not terminate, and seldom does after this many. The limit grows with
/// the work of the check.
const MAX_ROUNDS: usize = 5000;
/// Branching need not end, so a repair over the integers gets as much work as refinement has had, or this much.
const LEAST_INTEGER_REPAIR: Work = work::units(2000);
/// The lemmas on divisibility start after so many rounds, which decide most easy problems. They get this much work, and
/// then half as much as the other lemmas and the linear search.
const ROUNDS_BEFORE_DIVISIBILITY: usize = 2;
const FIRST_DIVISIBILITY: Work = work::units(20_000);

/// The problem with each quantified subformula replaced by `true`, with its linear solver and its source of lemmas.
struct LinearAbstraction {
    formula: Formula,
    search: Ground<Bounds>,
    lemmas: Lemmas,
}

impl LinearAbstraction {
    fn of(problem: &Formula, theories: Option<&Theories>, seed: u64, budget: &Budget) -> Limited<LinearAbstraction> {
        let image = &mut |node: &Formula| {
            Ok(if matches!(node.kind(), NodeKind::Bind(..)) { true.into() } else { node.clone() })
        };
        let formula = problem.transform(budget, &Formula::is_quantified, image)?;
        let mut lemmas = Lemmas::default();
        lemmas.add_products(&formula, budget)?;
        let search = match theories {
            Some(theories) => Ground::over_integers(&formula, &theories.integers, seed),
            None => Ground::new(Bounds::default(), &formula, seed),
        };
        Ok(LinearAbstraction { formula, search, lemmas })
    }
}

/// Adds a lemma in the middle of the search. Clause deletion may remove it again, together with its new atoms.
fn add_lemma(search: &mut Ground<Bounds>, lemma: &Lemma) {
    add_clauses(search, &lemma.formula, || Justification::Product(lemma.factors.clone()));
}

fn add_clauses(search: &mut Ground<Bounds>, formula: &Formula, justification: impl Fn() -> Justification) {
    let Ground { sat, theory, gates, .. } = search;
    let known = sat.trail.variables();
    for disjunction in formula.conjuncts() {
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
        clauses.iter().for_each(|clause| sat.add_lemma(clause, &justification));
    }
    sat.mark_temporary_from(known);
}

/// Finds a model of a linear formula, if it has one.
pub type LinearSolver<'a> = &'a dyn Fn(&Formula) -> Limited<Option<Model>>;

pub struct Linearisation {
    formula: Formula,
    abstraction: Option<LinearAbstraction>,
    /// If set, each model is whole on the integers and has passed the theories.
    theories: Option<Arc<Theories>>,
    /// If set, the search writes a proof, and each model is whole on the integers.
    branching: Option<Branching>,
    /// The theories' lemmas so far. One may be violated again while the products in it have wrong values.
    theory_lemmas: FxHashSet<Formula>,
    seed: u64,
    rng: fastrand::Rng,
    rounds: usize,
    /// The fractional points that have been excluded by branches.
    branchings: usize,
    max_rounds: usize,
    /// The work spent so far on refining the abstraction, and on repairing its models.
    refining: Work,
    repairing: Work,
    /// The work spent so far on finding lemmas on divisibility. It is not part of `refining`.
    dividing: Work,
}

impl Linearisation {
    pub fn new(formula: &Formula, seed: u64) -> Linearisation {
        let rng = fastrand::Rng::with_seed(seed);
        Linearisation {
            formula: formula.clone(),
            abstraction: None,
            theories: None,
            branching: None,
            theory_lemmas: FxHashSet::default(),
            seed,
            rng,
            rounds: 0,
            branchings: 0,
            max_rounds: MAX_ROUNDS,
            refining: 0,
            repairing: 0,
            dividing: 0,
        }
    }

    /// The search with integers and functions. The formula must be quantifier-free.
    pub fn with_theories(formula: &Formula, theories: &Arc<Theories>, seed: u64) -> Linearisation {
        Linearisation { theories: Some(theories.clone()), ..Linearisation::new(formula, seed) }
    }

    /// The search for [`Linearisation::prove`] in which these variables are integers.
    pub fn proving_over(formula: &Formula, integers: &Arc<FxHashSet<Var>>, seed: u64) -> Linearisation {
        let mut branching = Branching::new(integers.clone());
        branching.watch(formula);
        Linearisation { branching: Some(branching), ..Linearisation::new(formula, seed) }
    }

    /// Excludes a point by branches if a proof is written and an integer is fractional. Returns whether it did.
    fn branch(&mut self, point: &Values, budget: &Budget) -> Limited<bool> {
        let (Some(branching), Some(LinearAbstraction { formula, search, .. })) =
            (&mut self.branching, &mut self.abstraction)
        else {
            return Ok(false);
        };
        let cube = search.implicant(formula)?;
        let forms = branching.fractional_forms(&cube, point, budget)?;
        // Branching need not reach a whole point, so the residues are also tried now and then before it does.
        self.branchings += usize::from(!forms.is_empty());
        if !forms.is_empty()
            && self.branchings.is_power_of_two()
            && let Some((clause, justification)) = divisibility::against_equations(&cube, &branching.integers, budget)?
        {
            add_clauses(search, &clause, || justification.clone());
        }
        for form in &forms {
            let floor = Rat::from(point.of(form).floor());
            let clause = Formula::any(Step::by_branch(form, &floor).clause);
            branching.watch(&clause);
            add_clauses(search, &clause, || Justification::Branch(form - &Poly::constant(floor.clone())));
        }
        Ok(!forms.is_empty())
    }

    /// Adds quantifier-free lemmas to the running search. The theories cover their variables too.
    pub fn require(&mut self, new: &Formula, theories: &Arc<Theories>) {
        self.formula = self.formula.and(new);
        self.theories = Some(theories.clone());
        if let Some(LinearAbstraction { formula, search, lemmas }) = &mut self.abstraction {
            *formula = self.formula.clone();
            _ = lemmas.add_products(new, &Budget::unlimited());
            search.theory.integers = theories.integers.clone();
            search.require(new);
        }
    }

    /// Gives a model to the theories, and adds their new lemmas. Returns whether there were any.
    fn add_theory_lemmas(&mut self, model: &mut Model, budget: &Budget) -> Limited<bool> {
        let Some(theories) = self.theories.clone() else { return Ok(false) };
        let mut lemmas = theories.lemmas(&self.formula, model, budget)?;
        lemmas.retain(|lemma| self.theory_lemmas.insert(lemma.clone()));
        let has_new = !lemmas.is_empty();
        if has_new {
            self.require(&Formula::all(lemmas), &theories);
        }
        Ok(has_new)
    }

    /// An estimate of the bytes that the lemmas take.
    pub fn footprint(&self) -> usize {
        self.abstraction.as_ref().map_or(0, |abstraction| abstraction.search.lemma_bytes())
    }

    /// Sets the most refinement rounds, as a multiple of the usual number.
    pub fn allow_rounds(&mut self, multiple: usize) {
        self.max_rounds = multiple * MAX_ROUNDS;
    }

    /// The search in the linear abstraction, if it has started.
    pub fn search(&mut self) -> Option<&mut Ground<Bounds>> {
        self.abstraction.as_mut().map(|abstraction| &mut abstraction.search)
    }

    /// Returns a model of the formula, or else the steps of a refutation. The formula must be quantifier-free.
    /// Resumable.
    pub fn prove(&mut self, budget: &Budget) -> Limited<Result<Model, Vec<Step>>> {
        if self.abstraction.is_none() {
            let lemmas = if self.formula.degree() > 1 { mccormick_lemmas(&self.formula, budget)? } else { vec![] };
            let abstraction = LinearAbstraction::of(&self.formula, None, self.seed, budget)?;
            let mut search = abstraction.search.proving();
            lemmas.iter().for_each(|lemma| add_lemma(&mut search, lemma));
            self.abstraction = Some(LinearAbstraction { search, ..abstraction });
        }
        let model = self.solve(&|_| Ok(None), budget)?;
        Ok(model.ok_or_else(|| self.search().map(Ground::steps).unwrap_or_default()))
    }

    /// Fixes enough variables at their values in `point` to make the formula linear, and solves for the others.
    fn repair(&mut self, point: &Values, linear: LinearSolver, budget: &Budget) -> Limited<Option<Model>> {
        let bound = self.formula.bound_vars();
        let role = |var| if bound.contains(&var) { Role::Bound } else { Role::Open };
        let Some(fixed) = fixed_factors(self.formula.polys().iter().map(Prim::poly), role, &mut self.rng) else {
            return Ok(None);
        };
        let is_integer = |var| self.theories.as_ref().is_some_and(|theories| theories.integers.contains(&var));
        let value = |var| if is_integer(var) { point.of_var(var) } else { shortened(point.of_var(var)) };
        let values = fixed.into_iter().map(|var| (var, Poly::constant(value(var))));
        let kept = Substitution { reals: values.collect(), ..Substitution::default() };
        let rest = kept.apply(&self.formula, budget)?;
        let found = match &self.theories {
            Some(theories) => {
                let brief = budget.with_work(self.refining.max(LEAST_INTEGER_REPAIR));
                Ground::over_integers(&rest, &theories.integers, self.seed).find(&brief)?.map(|point| point.model())
            }
            None => linear(&rest)?,
        };
        let Some(mut model) = found else { return Ok(None) };
        model.reals.extend(kept.reals.iter().map(|(&var, value)| (var, value.constant_term().into())));
        Ok(Some(model))
    }

    /// Returns a model, or `None` if the formula is unsatisfiable. `linear` is used to repair spurious models.
    /// Resumable.
    pub fn solve(&mut self, linear: LinearSolver, budget: &Budget) -> Limited<Option<Model>> {
        while self.rounds < self.max_rounds {
            let mut start = work::spent();
            let abstraction = match &mut self.abstraction {
                Some(abstraction) => abstraction,
                empty => {
                    empty.insert(LinearAbstraction::of(&self.formula, self.theories.as_deref(), self.seed, budget)?)
                }
            };
            let Some(point) = abstraction.search.find(budget)? else { return Ok(None) };
            if self.branch(&point, budget)? {
                budget.check()?;
                continue;
            }
            let mut model = point.model();
            if self.add_theory_lemmas(&mut model, budget)? {
                continue;
            }
            if model.satisfies(&self.formula, budget) == Ok(true) {
                return Ok(Some(model));
            }
            budget.check()?;
            let LinearAbstraction { formula, search, lemmas } = self.abstraction.as_mut().ok_or(Stop::Incomplete)?;
            let cube = search.implicant(formula)?;
            let found = lemmas.violated_at(&cube, &point, budget)?;
            let mut is_last = found.is_empty();
            let is_due =
                self.rounds >= ROUNDS_BEFORE_DIVISIBILITY && self.dividing <= FIRST_DIVISIBILITY + self.refining / 2;
            let integers =
                self.theories.as_ref().map(|own| &own.integers).or(self.branching.as_ref().map(|own| &own.integers));
            if let Some(integers) = integers.filter(|own| (is_due || is_last) && !own.is_empty()) {
                let (before, is_proving) = (work::spent(), self.branching.is_some());
                let clauses = unless_given_up(divisibility::violated_at(&cube, integers, &point, is_proving, budget));
                self.dividing += work::spent() - before;
                start += work::spent() - before;
                for (clause, justification) in clauses?.unwrap_or_default() {
                    add_clauses(search, &clause, || justification.clone());
                    self.branching.iter_mut().for_each(|branching| branching.watch(&clause));
                    is_last = false;
                }
            }
            for lemma in &found {
                add_lemma(search, lemma);
                self.branching.iter_mut().for_each(|branching| branching.watch(&lemma.formula));
            }
            self.rounds += 1;
            self.refining += work::spent() - start;
            // A repair solves a whole linear problem, so repairs get no more work than refinement has had.
            if is_last || self.repairing <= self.refining {
                let start = work::spent();
                let repaired = self.repair(&point, linear, budget);
                self.repairing += work::spent() - start;
                if let Ok(Some(model)) = repaired {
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

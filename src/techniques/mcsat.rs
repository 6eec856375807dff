//! MCSAT as a portfolio task, and QSMA over MCSAT for quantified formulas. Both take any number of variables.

use super::{Certifier, Context, Decision, Discoveries, Evidence, IncrementalSearch, Search, Setup, Task};
use crate::budget::work::{self, Work, units};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Model, miniscope};
use crate::search::{Ground, Mcsat, NonlinearLevel, QuantifierLevel, SignedFormula, Theories, as_cases, luby};
use std::sync::Arc;

/// The work of the shortest attempt of [`FreshStarts`]. A lucky attempt on a hard formula takes about that long.
const ATTEMPT_UNIT: Work = units(100_000);
/// The slices of those attempts in a round. By the time that they start, the other searches seldom answer.
const ATTEMPT_SLICES: u64 = 8;
/// With more terms than this, a tableau would double the memory of a search and seldom be solved.
const MAX_SIMPLEX_TERMS: usize = 50_000;
/// The attempts need so many reals. With fewer there are few variable orders, and the coverings try the good ones.
const MANY_REALS: usize = 16;

/// A turn ends early when its lemmas have this many new terms. The scheduler sees the memory of a search only between
/// turns, and the polynomials can grow to hundreds of megabytes within a long one.
const TERMS_PER_TURN: usize = 50_000;

impl Task<Decision> for Ground<Mcsat> {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        self.allow_failures(context.grown(1));
        self.pause_after_terms(TERMS_PER_TURN);
        Ok(self.find(&context.budget)?.map_or(Decision::Unsat, Decision::Sat))
    }

    fn export(&mut self) -> Discoveries {
        Discoveries::of(self)
    }

    fn footprint(&self) -> usize {
        self.lemma_bytes()
    }

    fn progress(&self) -> Option<u64> {
        Some(self.conflicts())
    }

    fn restrict_to(&mut self, cube: Vec<SignedFormula>) {
        Ground::restrict_to(self, cube);
    }

    fn import(&mut self, discoveries: &Discoveries) {
        discoveries.teach(self);
        discoveries.point.iter().for_each(|point| self.suggest(point));
    }
}

impl IncrementalSearch for Ground<Mcsat> {
    fn add_lemmas(&mut self, lemmas: &Formula, _: &Arc<Theories>) {
        self.require(lemmas);
    }
}

/// The search over the reals, which learns of integers and functions only by lemmas.
pub fn with_theories(formula: &Formula, _: &Arc<Theories>, context: &Context) -> Box<dyn IncrementalSearch> {
    Box::new(Ground::new(Mcsat::default(), formula, context.seed))
}

impl Task<Evidence> for Ground<Mcsat> {
    fn run(&mut self, context: &Context) -> Limited<Evidence> {
        Ok(self.find(&context.budget)?.map_or_else(|| Evidence::Refutation(self.steps()), Evidence::Model))
    }
}

/// MCSAT with proof logging. Each of its lemmas becomes a proof obligation in the certificate.
pub fn certifier(formula: &Formula, context: &Context) -> Certifier {
    Box::new(Ground::new(Mcsat::default(), formula, context.seed).proving())
}

struct Qsma {
    formula: Formula,
    seed: u64,
    level: Option<QuantifierLevel<NonlinearLevel>>,
}

impl Task<Decision> for Qsma {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let budget = &context.budget;
        let level = match &mut self.level {
            Some(level) => level,
            empty => {
                let formula =
                    miniscope(&as_cases(&self.formula), budget)?.with_distinct_binders(&context.symbols, budget)?;
                empty.insert(QuantifierLevel::new(formula, &self.formula.vars(), self.seed))
            }
        };
        let mut model = Model::default();
        if !level.solve(&mut model, true, budget)?.is_true {
            return Ok(Decision::Unsat);
        }
        // Other searches may use the names of the bound variables.
        Ok(Decision::Sat(model.restricted_to(&self.formula)))
    }
}

/// The search for a formula with quantifiers.
pub fn quantifier_game(setup: &Setup) -> Vec<Search> {
    vec![Box::new(Qsma { formula: setup.formula.clone(), seed: setup.seed(), level: None })]
}

/// Each number gives another search. The odd ones also run the simplex, unless the formula is huge.
fn numbered(formula: &Formula, number: u64, seed: u64) -> Ground<Mcsat> {
    let has_simplex = number % 2 == 1 && formula.terms() <= MAX_SIMPLEX_TERMS;
    Ground::new(if has_simplex { Mcsat::with_simplex() } else { Mcsat::default() }, formula, seed)
}

/// The search for a quantifier-free formula. Each variant has its own seed for the first decisions.
pub fn search(setup: &Setup) -> Vec<Search> {
    vec![Box::new(numbered(setup.formula, setup.number, setup.seed()))]
}

/// Attempts from scratch, whose lengths follow the Luby sequence.
///
/// The running time of MCSAT is heavy-tailed, and its own restarts do not help against that: the lemmas of a bad
/// variable order have large polynomials, and draw the search back to that order. So an attempt keeps only the units.
struct FreshStarts {
    formula: Formula,
    seeds: fastrand::Rng,
    units: Vec<Formula>,
    attempts: u64,
    /// The running attempt, and the work that it has left.
    search: Option<Ground<Mcsat>>,
    left: Work,
}

impl Task<Decision> for FreshStarts {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        loop {
            let search = self.search.get_or_insert_with(|| {
                self.left = ATTEMPT_UNIT * luby(self.attempts);
                self.attempts += 1;
                let mut search = numbered(&self.formula, self.attempts, self.seeds.u64(1..));
                search.learn(&self.units);
                search
            });
            let start = work::spent();
            let result = Task::<Decision>::run(search, &context.with(context.budget.with_work(self.left)));
            self.left = self.left.saturating_sub(work::spent() - start);
            match result {
                Err(Stop::Interrupted) if self.left == 0 => self.search = None,
                result => return result,
            }
            context.budget.check()?;
        }
    }

    fn slices(&self) -> u64 {
        ATTEMPT_SLICES
    }

    fn footprint(&self) -> usize {
        self.search.as_ref().map_or(0, Ground::lemma_bytes)
    }

    fn export(&mut self) -> Discoveries {
        let units = self.search.as_mut().map(Ground::units).unwrap_or_default();
        Discoveries { units, ..Discoveries::default() }
    }

    fn import(&mut self, discoveries: &Discoveries) {
        self.units.extend_from_slice(&discoveries.units);
        self.search.iter_mut().for_each(|search| search.learn(&discoveries.units));
    }
}

pub fn has_many_reals(formula: &Formula) -> bool {
    !formula.is_quantified() && formula.vars().iter().filter(|var| !var.is_bool()).count() >= MANY_REALS
}

pub fn fresh_starts(setup: &Setup) -> Vec<Search> {
    let (formula, seeds) = (setup.formula.clone(), fastrand::Rng::with_seed(setup.seed()));
    vec![Box::new(FreshStarts { formula, seeds, units: vec![], attempts: 0, search: None, left: 0 })]
}

//! MCSAT as a portfolio task, and QSMA over MCSAT for quantified formulas. Both take any number of variables.

use super::{Certifier, Context, Decision, Discoveries, Evidence, IncrementalSearch, Search, Setup, Task};
use crate::budget::Limited;
use crate::formula::{Formula, Model, miniscope};
use crate::search::{Ground, Mcsat, NonlinearLevel, QuantifierLevel, SignedFormula, Theories, as_cases};
use std::sync::Arc;

impl Task<Decision> for Ground<Mcsat> {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        self.allow_failures(context.grown(1));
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

/// The search for a quantifier-free formula. Each variant has its own seed for the first decisions, and the
/// odd-numbered variants also run the simplex.
pub fn search(setup: &Setup) -> Vec<Search> {
    let theory = if setup.number % 2 == 1 { Mcsat::with_simplex() } else { Mcsat::default() };
    vec![Box::new(Ground::new(theory, setup.formula, setup.seed()))]
}

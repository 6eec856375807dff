//! A decider for formulas without quantifiers in which all variables but one have low degree: they are eliminated, and
//! the last is decided on its line. It gives no model, so it answers only unsat.

use super::{Simplifier, Tools};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode};
use crate::techniques::{Context, Decision, Search};
use std::time::Duration;

/// The most variables and atoms for which the cases stay few enough.
const MAX_VARS: usize = 10;
const MAX_ATOMS: u64 = 60;
/// Each try starts afresh, so a shorter slice is left to the other deciders.
const LEAST_SLICE: Duration = Duration::from_millis(12);

struct Refutation(Formula, Simplifier);

impl Search for Refutation {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        if context.budget.remaining().is_some_and(|slice| slice < LEAST_SLICE) {
            return Err(Stop::Interrupted);
        }
        let tools = Tools { context: Context { explain: None, ..context.clone() }, simplifier: self.1 };
        match tools.eliminated(&self.0).as_const() {
            Some(false) => Ok(Decision::Unsat),
            Some(true) => Err(Stop::Incomplete),
            None => Err(context.budget.check().err().unwrap_or(Stop::Incomplete)),
        }
    }
}

pub fn searches(formula: &Formula, context: &Context, simplifier: Simplifier) -> Vec<Box<dyn Search>> {
    if formula.is_quantified() || formula.degree() <= 1 || formula.size() > MAX_ATOMS || !context.uses("refute") {
        return vec![];
    }
    let (vars, polys) = (formula.vars(), formula.polys());
    let high = vars.iter().filter(|&&var| polys.iter().any(|poly| poly.degree_in(var) > 2)).count();
    if high > 1 || vars.len() > MAX_VARS {
        return vec![];
    }
    vec![Box::new(Refutation(Formula::bind(Mode::Any, vars, formula.clone()), simplifier))]
}

//! Uses quantifier elimination to refute a quantifier-free formula in which at most one variable has a degree above
//! two. The other variables are eliminated by virtual substitution, and the last is decided by root isolation. No model
//! is constructed, so this search answers only `unsat`.

use super::tuning::*;
use super::{Eliminator, Simplifier};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode};
use crate::techniques::{Context, Decision, Search, Setup, Task};

struct EliminationSearch {
    sentence: Formula,
    simplifier: Simplifier,
}

impl Task<Decision> for EliminationSearch {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let eliminator =
            Eliminator { context: Context { explain: None, ..context.clone() }, simplifier: self.simplifier };
        match eliminator.eliminated(&self.sentence).as_const() {
            Some(false) => Ok(Decision::Unsat),
            Some(true) => Err(Stop::Incomplete),
            None => Err(context.budget.check().err().unwrap_or(Stop::Incomplete)),
        }
    }
}

/// Whether a formula is small, nonlinear and without quantifiers, and at most quadratic in all variables but one.
pub fn has_low_degrees(formula: &Formula) -> bool {
    if formula.is_quantified() || formula.degree() <= 1 || formula.size() > MAX_REFUTED_ATOMS {
        return false;
    }
    let vars = formula.vars();
    let polys = formula.polys();
    let high = vars.iter().filter(|&&var| polys.iter().any(|poly| poly.degree_in(var) > 2)).count();
    high <= 1 && vars.len() <= MAX_REFUTED_VARS
}

pub fn refutation(&Setup { formula, simplifier, .. }: &Setup) -> Vec<Search> {
    vec![Box::new(EliminationSearch {
        sentence: Formula::bind(Mode::Any, formula.vars(), formula.clone()),
        simplifier,
    })]
}

//! Problems of the shape `∃c ∀x`: values for the parameters of a template, such that some implications always hold.
//!
//! An identity with unknown multipliers is sufficient for each implication, so it can only show `sat`. Instances at
//! counterexamples are necessary, so they can also show `unsat`.

mod counterexamples;
mod identities;
mod implications;
mod multipliers;
mod tuning;

use crate::algebra::Var;
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode, NodeKind};
use crate::techniques::{Context, Search, Setup, Simplifier};
use tuning::*;

/// `∀vars. body`, where the body has no quantifier.
struct Universal {
    vars: Vec<Var>,
    body: Formula,
}

struct Template {
    /// The conjuncts without quantifiers.
    ground: Formula,
    universals: Vec<Universal>,
}

impl Template {
    /// `Incomplete` if the formula has another shape.
    fn of(formula: &Formula, context: &Context) -> Limited<Template> {
        let mut ground = vec![];
        let mut universals = vec![];
        for part in formula.skolemised(&context.symbols, &context.budget, &mut vec![])?.conjuncts() {
            let mut vars = vec![];
            match part.is_quantified() {
                true => match part.negated().skolemised(&context.symbols, &context.budget, &mut vars)?.negated() {
                    body if body.is_quantified() => return Err(Stop::Incomplete),
                    body => universals.push(Universal { vars, body }),
                },
                false => ground.push(part),
            }
        }
        if universals.is_empty() {
            return Err(Stop::Incomplete);
        }
        Ok(Template { ground: Formula::all(ground), universals })
    }
}

/// Whether a formula has a universal quantifier, and is small enough.
pub fn applies(formula: &Formula) -> bool {
    let is_universal = |node: &Formula| matches!(node.kind(), NodeKind::Bind(Mode::All, ..));
    formula.is_quantified() && formula.size() <= MAX_ATOMS && formula.nodes().any(is_universal)
}

/// The identities with unknown multipliers, for a solver. A model of them is one of the formula.
pub fn sufficient(formula: &Formula, context: &Context, simplifier: Simplifier) -> Limited<Formula> {
    if !context.uses("multipliers") || !applies(formula) {
        return Err(Stop::Incomplete);
    }
    multipliers::for_solver(formula, simplifier, &context.with(context.budget.with_work(MAX_WORK_FOR_SOLVER)))
}

/// The search for identities with unknown multipliers.
pub fn multipliers(setup: &Setup) -> Vec<Search> {
    vec![Box::new(multipliers::Multipliers::new(setup.formula, setup.simplifier, setup.decider))]
}

/// Counterexample-guided inductive synthesis (CEGIS).
pub fn cegis(setup: &Setup) -> Vec<Search> {
    vec![Box::new(counterexamples::Refinement::new(setup.formula, setup.decider))]
}

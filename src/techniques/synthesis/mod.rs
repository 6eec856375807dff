//! Template-based synthesis, for problems of the form `∃c ∀x. φ(c, x)`. The *parameters* `c` are the unknown
//! coefficients of a template, such as an invariant or a ranking function, and `φ` is a conjunction of implications.
//!
//! - `multipliers.rs` replaces each implication by a Positivstellensatz identity with unknown multipliers (Colón,
//!   Sankaranarayanan and Sipma). The identity is only sufficient, so this method can show only `sat`.
//! - `counterexamples.rs` is counterexample-guided inductive synthesis (CEGIS). Its instances are necessary conditions,
//!   so it can also show `unsat`.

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

/// The formula `∀vars. body`, where the body is quantifier-free.
struct Universal {
    vars: Vec<Var>,
    body: Formula,
}

/// A synthesis problem, as a conjunction whose free variables are the parameters.
struct SynthesisProblem {
    /// The conjuncts without quantifiers.
    ground: Formula,
    universals: Vec<Universal>,
}

impl SynthesisProblem {
    /// Splits a formula into its ground and its universal conjuncts. The result is `Incomplete` if the formula does not
    /// have the form `∃c ∀x`.
    fn of(formula: &Formula, context: &Context) -> Limited<SynthesisProblem> {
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
        Ok(SynthesisProblem { ground: Formula::all(ground), universals })
    }
}

/// Whether a formula has a universal quantifier, and is small enough.
pub fn applies(formula: &Formula) -> bool {
    let is_universal = |node: &Formula| matches!(node.kind(), NodeKind::Bind(Mode::All, ..));
    formula.is_quantified() && formula.size() <= MAX_ATOMS && formula.nodes().any(is_universal)
}

/// Returns the identities with unknown multipliers, as a quantifier-free formula for an external solver. Every model of
/// it is a model of `formula`. If it is unsatisfiable, nothing follows.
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
    vec![Box::new(counterexamples::Cegis::new(setup.formula, setup.decider))]
}

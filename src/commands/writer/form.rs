//! Runs the engine on the formula of one check, to find the form that is written in its place.

use super::Aim;
use crate::Verdict;
use crate::abstraction::{Skolems, exact_form};
use crate::algebra::{Poly, Var};
use crate::budget::work::{Work, units};
use crate::engine::{Job, Obstacle, Solution};
use crate::formula::{Definition, Formula, Model, ReconstructionStep};
use crate::problem::{Found, Problem};
use crate::smtlib::{Role, Script};
use crate::techniques::{Context, Decision};
use rustc_hash::FxHashMap;

/// The work with which `reduce` tries to refute a problem with abstracted terms. It is small, since a solver is waiting
/// for the output.
const REFUTING: Work = units(250_000);
/// The work with which `reduce` and `simplify` look for an exact form of one abstracted quantifier in real arithmetic.
const EXACT_FORM_TO_REDUCE: Work = units(50_000);
const EXACT_FORM_TO_SIMPLIFY: Work = units(500_000);

/// The result of reducing or simplifying a formula, with the steps that reconstruct the variables that are gone.
pub struct Form {
    pub formula: Formula,
    pub steps: Vec<ReconstructionStep>,
    pub verdict: Verdict,
    pub by: &'static str,
    /// The solved form or the reason why there is none, if one is asked for.
    pub solution: Option<Result<Solution, Obstacle>>,
}

impl Form {
    pub fn undecided(formula: Formula) -> Form {
        Form { formula, steps: vec![], verdict: Verdict::Unknown, by: "", solution: None }
    }
}

/// A model as definitions, and as constraints for the values that have no rational term.
fn trivial(model: &Model, vars: impl Iterator<Item = Var>) -> (Formula, Vec<ReconstructionStep>) {
    let (mut constraints, mut steps) = (vec![], vec![]);
    for var in vars {
        match model.value(var).as_rational() {
            _ if var.is_bool() => steps.push(ReconstructionStep::Bool(var, model.truth(var).into())),
            Some(value) => steps.push(ReconstructionStep::define(var, Poly::constant(value.clone()))),
            None => constraints.push(model.isolate(var)),
        }
    }
    steps.reverse();
    (Formula::all(constraints), steps)
}

/// Reduces a formula. `constants` has all constants of the script if the formula is the whole problem, and only then is
/// a model written out.
pub fn reduced(formula: Formula, constants: Option<Vec<Var>>, context: &Context) -> Form {
    let (rewriting, answer) = Job::new(formula, context).reduce(context);
    match (answer.map(|answer| (answer.decision, answer.by)), constants) {
        (Some((Decision::Unsat, by)), _) => Form { verdict: Verdict::Unsat, by, ..Form::undecided(false.into()) },
        (Some((Decision::Sat(model), by)), Some(constants)) => {
            let (formula, steps) = trivial(&model, constants.into_iter());
            Form { formula, steps, verdict: Verdict::Sat, by, solution: None }
        }
        _ => Form { steps: rewriting.steps, ..Form::undecided(rewriting.formula) },
    }
}

/// The form `false`, if a short run refutes a problem with abstracted terms.
pub fn refuted(mut problem: Problem, context: &Context) -> Option<Form> {
    // This runs on one thread, since idle threads would be given extra searches that could change the outcome.
    let context = Context { threads: 0, budget: context.budget.with_work(REFUTING), ..context.clone() };
    let Ok(Found::Unsat(refuter)) = problem.run(false, &context) else { return None };
    Some(Form { verdict: Verdict::Unsat, by: refuter.technique, ..Form::undecided(false.into()) })
}

/// For each assertion with an abstracted quantifier, by its index, a form without that quantifier if one is found.
/// `reduce` may introduce Skolem constants, while `simplify` must keep to the constants of the script.
pub fn better_forms(script: &mut Script, aim: Aim, context: &Context) -> FxHashMap<usize, Formula> {
    let Script { entries, env, .. } = script;
    let store = &mut env.store;
    let mut forms = FxHashMap::default();
    for (at, entry) in entries.iter().enumerate().filter(|(_, entry)| matches!(entry.role, Role::Assertion(None))) {
        let is_quantified = |var| matches!(store.definition(var), Some(Definition::Forall(..)));
        let Some(abstracted) = entry.abstracted().filter(|abstracted| abstracted.vars().into_iter().any(is_quantified))
        else {
            continue;
        };
        let (opened, work) = match aim {
            Aim::Reduce => {
                let opened = Skolems::default().apply(store, abstracted, &context.budget);
                (opened.unwrap_or_else(|_| abstracted.clone()), EXACT_FORM_TO_REDUCE)
            }
            Aim::Simplify => (abstracted.clone(), EXACT_FORM_TO_SIMPLIFY),
        };
        let budget = context.budget.with_work(work.min(context.effort.left()));
        forms.extend(exact_form(store, &opened, &context.with(budget)).ok().flatten().map(|form| (at, form)));
        if context.budget.check().is_err() {
            context.recorder.note_cut();
        }
    }
    forms
}

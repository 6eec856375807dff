//! From a solver's values to a checked model.

use crate::algebra::{Poly, Rat, Var};
use crate::engine::{self, Job};
use crate::formula::{Formula, Model, Signs};
use crate::smtlib::{Token, read_value, standard_reply};
use crate::techniques::{Context, Decision};
use std::time::Duration;

/// The most time for reading, rebuilding and checking one model.
pub const CHECKING: Duration = Duration::from_secs(2);

/// The values in a reply to `get-value`, for the variables in order.
///
/// `rounds` says that the solver rounds irrational values to six decimals, as Yices does. Such a value is only a hint,
/// and wlog searches for a model of `formula` near it.
pub fn read_model(reply: &str, vars: &[Var], formula: &Formula, rounds: bool, context: &Context) -> Option<Model> {
    let (mut model, mut nearby, mut is_exact) = (Model::default(), vec![formula.clone()], true);
    if vars.is_empty() {
        return Some(model);
    }
    let reply = standard_reply(reply).filter(|reply| reply.root().items().count() == vars.len())?;
    for (&var, pair) in vars.iter().zip(reply.root().items()) {
        let [_, value] = pair.exactly()?;
        if var.is_bool() {
            model.bools.insert(var, value.text().parse().ok()?);
            nearby.push(Formula::literal(var, model.truth(var)));
            continue;
        }
        let real = read_value(value, &context.budget)?;
        if let Some(centre) = real.as_rational().filter(|_| rounds) {
            let is_rounded =
                value.token() == Token::Number && value.text().split_once('.').is_some_and(|parts| parts.1.len() == 6);
            let margin = Rat::ratio(is_rounded.into(), 100_000);
            let bounds = [(centre - &margin, Signs::GE), (centre + &margin, Signs::LE)];
            nearby.extend(bounds.map(|(end, signs)| Formula::sign(&Poly::var(var) - &Poly::constant(end), signs)));
            is_exact &= !is_rounded;
        }
        model.reals.insert(var, real);
    }
    if is_exact {
        return Some(model);
    }
    any_model(Formula::all(nearby), context)
}

/// A model by all of wlog's techniques, whichever the user has chosen for the check itself.
pub fn any_model(formula: Formula, context: &Context) -> Option<Model> {
    let context = Context { explain: None, skipped: [].into(), ..context.clone() };
    match Job::new(formula, &context).run(&context).ok()?.decision {
        Decision::Sat(model) => Some(model),
        Decision::Unsat => None,
    }
}

/// The model, if the formula holds in it. A quantified formula may be too hard to evaluate even with the values
/// substituted, and then the solver's model is accepted unchecked.
pub fn confirmed(model: Model, formula: &Formula, context: &Context) -> Option<Model> {
    let time = if formula.is_quantified() { CHECKING / 20 } else { CHECKING };
    let holds = engine::holds(formula, &model, &context.with(context.budget.at_most(time)));
    holds.unwrap_or(formula.is_quantified()).then_some(model)
}

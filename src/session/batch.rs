//! A fresh solver process on the reduced problem, and the way from its values back to a checked model.

use crate::algebra::{Poly, Rat, Var};
use crate::backend::{Fault, Process, Solver};
use crate::engine::{self, Job};
use crate::formula::{Formula, Model, Signs, Step};
use crate::smtlib::{Block, Body, Dialect, Token, read_value, standard_reply};
use crate::technique::{Context, Decision};
use std::time::Duration;

/// The most output that is taken for a verdict and its values.
const MAX_OUTPUT: usize = 1 << 26;
/// The longest that one model is rebuilt and checked.
const CHECKING: Duration = Duration::from_secs(2);

/// The values in a reply to `get-value`, for the variables in order.
///
/// Yices `rounds` an irrational value to six decimals. Such a value only proposes: the deciders look for a model of
/// `formula` next to it.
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
    let context = Context { explain: None, skipped: [].into(), ..context.clone() };
    match Job::new(Formula::all(nearby), &context).run(None, &context).ok()?.decision {
        Decision::Sat(model) => Some(model),
        Decision::Unsat => None,
    }
}

pub struct Batch {
    pub process: Process,
    formula: Formula,
    steps: Vec<Step>,
    vars: Vec<Var>,
    rounds: bool,
}

impl Batch {
    pub fn start(
        solver: &Solver,
        block: &Block,
        formula: Formula,
        steps: Vec<Step>,
        yields: bool,
    ) -> Result<Batch, Fault> {
        let written = block.write(&Body { formula: &formula, steps: Some(&[]) });
        let mut process = Process::start(solver, false, yields)?;
        process.send(&format!("(set-option :produce-models true)\n(set-logic {})", written.logic));
        written.commands.iter().for_each(|command| process.send(command));
        let (vars, names): (Vec<Var>, Vec<String>) = written.declared.into_iter().unzip();
        process.send("(check-sat)");
        if !vars.is_empty() {
            process.send(&format!("(get-value ({}))", names.join(" ")));
        }
        process.is_last_input = true;
        Ok(Batch { process, formula, steps, vars, rounds: solver.dialect == Dialect::Yices })
    }

    /// `None` while it runs, and then its decision on `original`, if it has one that stands.
    pub fn poll(&mut self, original: &Formula, context: &Context) -> Option<Option<Decision>> {
        let is_running = self.process.pump() && self.process.incoming.len() < MAX_OUTPUT;
        let output = &self.process.incoming;
        let Some(end) = output.iter().take(100).position(|&byte| byte == b'\n') else {
            return (!is_running || output.len() >= 100).then_some(None);
        };
        match output[..end].trim_ascii() {
            b"unsat" => Some(Some(Decision::Unsat)),
            b"sat" if is_running => None,
            b"sat" => Some(self.model(&String::from_utf8_lossy(&output[end..]), original, context).map(Decision::Sat)),
            _ => Some(None),
        }
    }

    fn model(&self, reply: &str, original: &Formula, context: &Context) -> Option<Model> {
        let context = &context.with(context.budget.at_most(CHECKING));
        let mut model = read_model(reply, &self.vars, &self.formula, self.rounds, context)?;
        model.rebuild(&self.steps, &context.budget).ok()?;
        // A quantified formula may be beyond wlog even with the values put in, and then the solver's word stands.
        let brief =
            context.with(context.budget.at_most(if original.is_quantified() { CHECKING / 20 } else { CHECKING }));
        engine::holds(original, &model, &brief).unwrap_or(original.is_quantified()).then_some(model)
    }
}

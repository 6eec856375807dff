//! The outcome of the last check, and the questions about its model. They speak of the user's symbols alone.

use super::solve::Session;
use super::values::{CHECKING, any_model, confirmed, read_model};
use crate::Error;
use crate::algebra::Var;
use crate::budget::{Limited, Stop};
use crate::engine::{self};
use crate::formula::{Formula, Model};
use crate::smtlib::{Dialect, Evaluator, Role, Tree, Value, sort_name, symbol};

use std::sync::Arc;

pub enum Last {
    Nothing,
    Checked {
        outcome: Outcome,
        /// The command, if the solver has not answered it.
        unseen: Option<String>,
    },
}

pub enum Outcome {
    /// The model, and the helpers that have a value in it.
    Sat(Model, Vec<Var>),
    /// The solver has a model of this formula, which is fetched if anyone asks.
    SolverSat(Formula),
    Unsat,
    Unknown(&'static str),
}

impl Last {
    /// A model outlives options and definitions, but no change to the assertions.
    pub fn forget_after(&mut self, command: &Tree) {
        if !command
            .root()
            .head()
            .is_some_and(|head| ["set-", "define-", "declare-"].iter().any(|kind| head.starts_with(kind)))
        {
            *self = Last::Nothing;
        }
    }

    pub fn is_own(&self) -> bool {
        matches!(self, Last::Checked { .. })
    }

    pub fn reason(&self) -> &'static str {
        if let Last::Checked { outcome: Outcome::Unknown(reason), .. } = self { reason } else { "" }
    }
}

impl Session<'_> {
    /// The last check, if the solver has yet to see it. From now on it counts as seen. After `sat` it assumes wlog's
    /// values, so that the user is never shown two models.
    pub fn unseen_check(&mut self) -> Option<String> {
        let takes_terms = self.options.solver.as_ref().is_some_and(|solver| solver.dialect != Dialect::Yices);
        let (budget, symbols) = (self.time_left(), &self.script.env.helpers.symbols);
        let Last::Checked { outcome, unseen } = &mut self.last else { return None };
        let check = unseen.take()?;
        let (Outcome::Sat(model, _), true) = (&*outcome, takes_terms) else { return Some(check) };
        let values = self.script.constants().map(|var| {
            let value = if var.is_bool() {
                Ok(model.truth(var).to_string())
            } else {
                Dialect::Z3.real(&model.value(var), &budget)
            };
            Some(format!("(= {} {})", symbol(&symbols.name(var)), value.ok()?))
        });
        Some(
            values
                .collect::<Option<Vec<_>>>()
                .map_or(check, |values| format!("(check-sat-assuming (true {}))", values.join(" "))),
        )
    }

    /// Reads the solver's model, and keeps it if it passes the exact check.
    fn fetch_model(&mut self, formula: &Formula) -> Option<Outcome> {
        let symbols = self.script.env.helpers.symbols.clone();
        let vars: Vec<Var> = self.script.constants().collect();
        let names: Vec<String> = vars.iter().map(|&var| symbol(&symbols.name(var))).collect();
        let mut reply = String::new();
        if !vars.is_empty() {
            self.exchange(Some(&format!("(get-value ({}))", names.join(" "))), &mut reply).ok()??;
        }
        let context = self.options.context(&symbols, self.time_left().at_most(CHECKING));
        let rounds = self.options.solver.as_ref().is_some_and(|solver| solver.dialect == Dialect::Yices);
        let (mut model, helpers) = (read_model(&reply, &vars, formula, rounds, &context)?, &self.script.env.helpers);
        let known: Vec<Var> = formula.vars().into_iter().filter(|&var| helpers.definition(var).is_some()).collect();
        if !known.is_empty() {
            // The solver has no names for the helpers, and their values at a division by zero are its own choice.
            let fixed = formula.vars().into_iter().filter(|var| !known.contains(var)).map(|var| model.isolate(var));
            model.absorb(any_model(Formula::all(fixed).and(formula), &context)?);
        }
        confirmed(model, formula, &context).map(|model| Outcome::Sat(model, known))
    }

    pub fn model_query(&mut self, tree: &Arc<Tree>) -> Result<bool, Error> {
        let (command, budget) = (tree.root(), self.time_left().watching(&self.gauge));
        let name = command.head().unwrap_or_default();
        if let Last::Checked { outcome: Outcome::SolverSat(formula), .. } = &self.last {
            match self.fetch_model(&formula.clone()) {
                Some(outcome) => self.last = Last::Checked { outcome, unseen: None },
                None => return self.ask_solver(tree),
            }
        }
        let terms: Vec<_> = match (name, command.items().nth(1)) {
            ("get-value", Some(list)) if list.items().next().is_some() => list.items().collect(),
            ("eval", Some(term)) => vec![term],
            ("get-value" | "eval", _) => return Err(command.error(format!("{name} needs a term"))),
            _ => vec![],
        };
        let mut asked: Vec<(String, &str, Value)> = vec![];
        for term in terms {
            match self.script.value(term, false, &budget) {
                Ok(Some(value)) => asked.push((term.text().into(), "", value)),
                Err(error) if !self.has_solver() => return Err(error),
                _ => return self.ask_solver(tree),
            }
        }
        for entry in &self.script.entries {
            match (name, &entry.role, &entry.name) {
                ("get-model", Role::Constant(var), Some(own)) => {
                    asked.push((symbol(own), sort_name(*var), Value::of(*var)))
                }
                ("get-assignment", Role::Label(value @ Value::Bool(_)), Some(own)) => {
                    asked.push((symbol(own), "", value.clone()))
                }
                ("get-value" | "eval", ..) => break,
                _ => {}
            }
        }
        let (dialect, helpers) = (self.dialect(), &self.script.env.helpers);
        let Last::Checked { outcome: Outcome::Sat(model, known), .. } = &mut self.last else {
            return self.refuse(command, "model is not available").map(|()| true);
        };
        let context = self.options.context(&helpers.symbols, budget.at_most(crate::options::PATIENCE));
        let holds = |formula: &Formula, model: &Model| engine::holds(formula, model, &context);
        let mut evaluator = Evaluator { helpers, model, known, budget: &context.budget, holds: &holds };
        let items = asked.iter().map(|(term, sort, value)| {
            let value = evaluator
                .value(value)?
                .map_or_else(|truth| Ok(truth.to_string()), |real| dialect.real(&real, &context.budget))?;
            Ok(match (name, dialect) {
                ("eval", _) => value,
                ("get-model", Dialect::Z3) => format!("  (define-fun {term} () {sort}\n    {value})\n"),
                ("get-model", Dialect::Yices) => format!("(= {term} {value})\n"),
                ("get-model", _) => format!("(define-fun {term} () {sort} {value})\n"),
                _ => format!("({term} {value})"),
            })
        });
        match items.collect::<Limited<Vec<String>>>() {
            Ok(items) if name == "eval" => self.say(&items.concat()),
            Ok(items) if name == "get-model" && dialect == Dialect::Yices => self.write(&items.concat()),
            Ok(items) if name == "get-model" => self.say(&format!("(\n{})", items.concat())),
            Ok(items) => self.say(&format!("({})", items.join(if dialect == Dialect::Cvc5 { " " } else { "\n " }))),
            Err(Stop::Interrupted) => self.refuse(command, "the time ran out"),
            Err(_) => self.refuse(command, "wlog cannot work out this value"),
        }
        .map(|()| true)
    }
}

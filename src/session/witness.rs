//! A checked model of a script, and the questions about it. The answers speak of the user's symbols alone.

use super::problem::understood;
use super::values::{any_model, confirmed, read_model};
use crate::Error;
use crate::algebra::Var;
use crate::budget::{Budget, Limited, Stop};
use crate::engine;
use crate::formula::{Formula, Model};
use crate::smtlib::{Assumption, Dialect, Evaluator, Role, Script, Sexp, Value, Written, sort_name, symbol};
use crate::techniques::Context;

/// How values are printed.
#[derive(Clone, Copy, Default)]
pub struct Style {
    pub dialect: Dialect,
    /// The digits after the point, under z3's `:pp.decimal`.
    pub decimals: Option<u32>,
    /// Yices's `--smt2-model-format`.
    pub yices_definitions: bool,
}

pub struct Witness {
    model: Model,
    /// The helpers that have their value in the model.
    known: Vec<Var>,
}

impl Witness {
    pub(super) fn new(model: Model, known: Vec<Var>) -> Witness {
        Witness { model, known }
    }

    /// The model in a solver's reply to `get-value` of all of [`Script::constants`], if it passes the exact check.
    pub fn from_solver(
        script: &mut Script,
        assumptions: &[Assumption],
        reply: &str,
        rounds: bool,
        context: &Context,
    ) -> Option<Witness> {
        let (formula, true) = understood(script, assumptions, &[]) else { return None };
        let helpers = &script.env.helpers;
        let formula = helpers.constrained(&formula).ok()?;
        let vars: Vec<Var> = script.constants().collect();
        let mut model = read_model(reply, &vars, &formula, rounds, context)?;
        let known: Vec<Var> = formula.vars().into_iter().filter(|&var| helpers.definition(var).is_some()).collect();
        if !known.is_empty() {
            // The solver has no names for the helpers, and their values at a division by zero are its own choice.
            let fixed = formula.vars().into_iter().filter(|var| !known.contains(var)).map(|var| model.isolate(var));
            model.absorb(any_model(Formula::all(fixed).and(&formula), context)?);
        }
        confirmed(model, &formula, context).map(|model| Witness { model, known })
    }

    /// Assertions that hold the constants at their values.
    pub fn facts(&self, script: &Script, dialect: Dialect, budget: &Budget) -> Vec<String> {
        let symbols = &script.env.helpers.symbols;
        let fact = |var: Var| {
            let value = self.model.value(var);
            if var.is_bool() || value.as_rational().is_none() && dialect != Dialect::Z3 {
                return Written::of(&self.model.isolate(var), symbols, budget).ok()?.commands.pop();
            }
            Some(format!("(assert (= {} {}))", symbol(&symbols.name(var)), Dialect::Z3.real(&value, budget).ok()?))
        };
        script.constants().filter_map(fact).collect()
    }

    /// The reply to `get-model`, `get-value`, `get-assignment` or `eval`. `None` if wlog is not sure of it.
    pub fn answer(
        &mut self,
        script: &mut Script,
        command: Sexp,
        style: Style,
        context: &Context,
    ) -> Result<Option<String>, Error> {
        let name = command.head().unwrap_or_default();
        let terms: Vec<_> = match (name, command.items().nth(1)) {
            ("get-value", Some(list)) if list.items().next().is_some() => list.items().collect(),
            ("eval", Some(term)) => vec![term],
            ("get-value" | "eval", _) => return Err(command.error(format!("{name} needs a term"))),
            _ => vec![],
        };
        let mut asked: Vec<(String, &str, Value)> = vec![];
        for term in terms {
            let Some(value) = script.value(term, false, &context.budget)? else { return Ok(None) };
            asked.push((term.text().into(), "", value));
        }
        for entry in &script.entries {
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
        if style.decimals.is_some() || style.yices_definitions {
            return Ok(None);
        }
        let (dialect, helpers) = (style.dialect, &script.env.helpers);
        let holds = |formula: &Formula, model: &Model| engine::holds(formula, model, context);
        let Witness { model, known } = self;
        let mut evaluator = Evaluator { helpers, model, known, budget: &context.budget, holds: &holds };
        let items = asked.iter().map(|(term, sort, value)| {
            let value = evaluator
                .value(value)?
                .map_or_else(|truth| Ok(truth.to_string()), |real| dialect.real(&real, &context.budget))?;
            Ok::<_, Stop>(match (name, dialect) {
                ("eval", _) => value,
                ("get-model", Dialect::Z3) => format!("  (define-fun {term} () {sort}\n    {value})\n"),
                ("get-model", Dialect::Yices) => format!("(= {term} {value})\n"),
                ("get-model", _) => format!("(define-fun {term} () {sort} {value})\n"),
                _ => format!("({term} {value})"),
            })
        });
        Ok(items.collect::<Limited<Vec<String>>>().ok().map(|items| match name {
            "eval" => items.concat() + "\n",
            "get-model" if dialect == Dialect::Yices => items.concat(),
            "get-model" => format!("(\n{})\n", items.concat()),
            _ => format!("({})\n", items.join(if dialect == Dialect::Cvc5 { " " } else { "\n " })),
        }))
    }
}

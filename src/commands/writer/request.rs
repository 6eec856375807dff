//! What `simplify` is asked for beyond a short formula: an assumption, a solved form or a parametric optimum.

use super::form::Form;
use crate::abstraction::exact_form;
use crate::algebra::{Poly, Var};
use crate::budget::Stop;
use crate::engine::{self, Obstacle, ParametricOptimum, Solution};
use crate::formula::{Formula, Signs, Sort, Term, TermStore};
use crate::notation::{Notation, Translator, name_for, quoted, sort_text};
use crate::scheduler::Context;
use crate::smtlib::{Binding, Gap, Script, Tree, symbol};
use crate::{Error, Input, Options};
use std::sync::Arc;

/// What stands for the assumption's text in messages.
const ASSUMPTION: &str = "the assumption";

/// An objective, as its comparisons with a new variable.
#[derive(Clone)]
struct ComparedObjective {
    value: Var,
    equals_value: Formula,
    reaches_value: Formula,
    is_minimum: bool,
}

#[derive(Clone)]
pub struct Request {
    pub known: Formula,
    unknowns: Vec<Var>,
    objective: Option<ComparedObjective>,
}

/// The numeric and Boolean constants in force, in the order of their declarations, each with its symbol.
pub fn constants(script: &Script) -> impl Iterator<Item = (&str, Var)> {
    let declarations = script.entries.iter().filter(|entry| entry.source.name().starts_with("declare-"));
    declarations.filter_map(|entry| {
        let symbol = entry.name.as_deref()?;
        let Binding::Value(typed, Gap::None | Gap::Integer) = script.env.binding(symbol)? else { return None };
        Some((symbol, *typed.value.vars().first()?))
    })
}

fn unknowns(script: &Script, names: &[String]) -> Result<Vec<Var>, Error> {
    let known: Vec<(String, Var)> = constants(script).map(|(symbol, var)| (name_for(symbol), var)).collect();
    let mut vars = vec![];
    for name in names {
        let Some(&(_, var)) = known.iter().find(|(own, _)| own == name || quoted(own) == name.as_str()) else {
            let names: Vec<_> = known.iter().map(|(own, _)| quoted(own)).collect();
            let names = if names.is_empty() { "none".into() } else { names.join(", ") };
            return Err(Error::Option(format!("cannot solve for {name:?}; the free variables are: {names}")));
        };
        if vars.contains(&var) {
            return Err(Error::Option(format!("cannot solve for {name} twice")));
        }
        vars.push(var);
    }
    Ok(vars)
}

/// Reads an assumption over the names of the script. Any other name is existentially quantified, and gets a note.
fn assumption(
    options: &Options,
    script: &mut Script,
    input: Option<&Notation>,
    notes: &mut Vec<String>,
    context: &Context,
) -> Result<Formula, Error> {
    let mut translator = input.map_or_else(Translator::default, |input| input.translator.clone());
    if input.is_none() {
        constants(script).for_each(|(symbol, var)| translator.know(symbol, script.env.store.sort(var).clone()));
    }
    let old = translator.constants().len();
    let Notation { translation, translator, .. } = options.assumed(translator)?;
    let mut term = format!("(and true true {})", translation.assertions.join(" "));
    for new in &translator.constants()[old..] {
        notes.push(format!("{ASSUMPTION} has {}, which is no free variable of the input", quoted(&new.name)));
        term = format!("(exists (({} {})) {term})", symbol(&new.symbol), sort_text(&new.sort));
    }
    let Some(command) = Input::text(ASSUMPTION, format!("(assert {term})")).reader.next()? else {
        return Ok(true.into());
    };
    // The script's logic need not allow the terms of the assumption.
    let logic = script.env.logic.take();
    let reading = command.root().items().nth(1).map(|term| script.reading(term, &context.budget));
    script.env.logic = logic;
    let Some(reading) = reading.transpose()?.flatten() else {
        notes.push(format!("{ASSUMPTION} is not used, because it could not be read within the limits"));
        return Ok(true.into());
    };
    let store = &mut script.env.store;
    let exact =
        (reading.gap == Gap::Quantifier).then(|| context.booked(|own| exact_form(store, &reading.formula, own)));
    let known = exact.and_then(Result::ok).flatten().unwrap_or(reading.formula);
    if engine::is_contradictory(&known, store, context) {
        return Err(Error::Option(format!("{ASSUMPTION} never holds")));
    }
    Ok(known)
}

fn objective(
    commands: &[Arc<Tree>],
    script: &mut Script,
    context: &Context,
) -> Result<Option<ComparedObjective>, Error> {
    let command = match commands {
        [] => return Ok(None),
        [only] => only.root(),
        _ => return Err(Error::Option("a parametric optimum can have only one objective".into())),
    };
    let unread = || command.error("cannot read this objective within the limits");
    let objective = script.objective(command, &context.budget)?.ok_or_else(unread)?;
    let (store, is_minimum) = (&mut script.env.store, objective.is_minimum);
    let value = store.constant(if is_minimum { "minimum" } else { "maximum" }, &Sort::Real);
    let mut compared =
        |signs| store.compare(&objective.term, &Term::Poly(Poly::var(value)), signs).map_err(|_| unread());
    let (equals_value, reaches_value) =
        (compared(Signs::EQ)?, compared(if is_minimum { Signs::LE } else { Signs::GE })?);
    Ok(Some(ComparedObjective { value, equals_value, reaches_value, is_minimum }))
}

impl Request {
    /// Nothing is assumed, and nothing is solved for.
    pub fn plain() -> Request {
        Request { known: true.into(), unknowns: vec![], objective: None }
    }

    /// The request of the options at the current check. `objectives` has the commands `maximize` and `minimize` that are
    /// in force, and `input` is the text that the script translates, if there is one.
    pub fn read(
        options: &Options,
        script: &mut Script,
        objectives: &[Arc<Tree>],
        input: Option<&Notation>,
        notes: &mut Vec<String>,
        context: &Context,
    ) -> Result<Request, Error> {
        let unknowns = unknowns(script, &options.unknowns)?;
        let has_assumption = !options.assumptions.is_empty();
        let known = if has_assumption { assumption(options, script, input, notes, context)? } else { true.into() };
        Ok(Request { known, unknowns, objective: objective(objectives, script, context)? })
    }

    pub fn is_solving(&self) -> bool {
        !self.unknowns.is_empty()
    }

    pub fn has_objective(&self) -> bool {
        self.objective.is_some()
    }

    /// The variables that the answer needs beside those of the formula.
    pub fn vars(&self) -> Vec<Var> {
        let of_objective = self.objective.iter().flat_map(|own| own.equals_value.vars());
        self.known.vars().into_iter().chain(self.unknowns.iter().copied()).chain(of_objective).collect()
    }

    /// Simplifies the formula, and solves it if that is asked for. `is_whole` says that no assertion is kept as text.
    pub fn answer(&self, store: &TermStore, formula: &Formula, is_whole: bool, context: &Context) -> Form {
        let Request { known, unknowns, objective } = self;
        let (formula, solution) = match objective {
            Some(_) if !is_whole => (formula.clone(), Some(Err(Obstacle::Unread))),
            Some(ComparedObjective { value, equals_value, reaches_value, is_minimum }) => {
                let (constraints, value, is_minimum) = (formula, *value, *is_minimum);
                let problem =
                    ParametricOptimum { constraints, known, unknowns, value, equals_value, reaches_value, is_minimum };
                (formula.clone(), Some(engine::solved_optimum(&problem, store, context)))
            }
            None if self.is_solving() && is_whole => {
                let (formula, solved) = engine::solved_form(formula, known, unknowns, store, context);
                (formula, Some(solved.map(|form| Solution { form, optimum: None })))
            }
            None => {
                let known = engine::known_about(formula, known, store, context);
                (
                    engine::simplify_terms(store, formula, &known, context),
                    self.is_solving().then_some(Err(Obstacle::Unread)),
                )
            }
        };
        Form { solution, ..Form::undecided(formula) }
    }
}

/// Why there is no solved form. `limit` says which limit of time, memory or effort was reached, if one was.
pub fn reason(obstacle: Obstacle, limit: Option<&'static str>) -> &'static str {
    match obstacle {
        Obstacle::Unread => "some assertions go beyond arithmetic",
        Obstacle::Term => "a variable to solve for occurs in a term that is not algebraic",
        Obstacle::Discrete => "a parametric optimum needs real variables",
        Obstacle::UndefinedTerm => {
            limit.unwrap_or("a term may be undefined where its value matters; assume its domain")
        }
        Obstacle::Quantifier => limit.unwrap_or("a quantifier remains"),
        Obstacle::Limit(Stop::Exhausted) => limit.unwrap_or("the effort is spent"),
        Obstacle::Limit(_) => limit.unwrap_or("the decomposition into cells is too large"),
    }
}

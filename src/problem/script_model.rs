//! A checked model of a script, and the replies to queries about it. The replies mention only the user's symbols.

use super::assertions::Assertions;
use super::optimum::Reached;
use super::solver_values::{any_model, confirmed, read_model};
use crate::Error;
use crate::abstraction::{Evaluator, tabulated};
use crate::algebra::{Interval, Real, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Interpretation, Model, Sort, Value};
use crate::search::constrained;
use crate::smtlib::{
    Assumption, Declared, Dialect, Gap, ModelWriter, Printer, Role, Script, Sexp, Style, Token, enclosed_decimal,
    flattened, read_value, symbol,
};
use crate::techniques::Context;

pub struct ScriptModel {
    interpretation: Box<Interpretation>,
    /// False for a proposal, which has values for only some of the symbols.
    is_whole: bool,
    /// What is proved of the objectives, if the check has any.
    pub optima: Vec<Reached>,
}

impl ScriptModel {
    pub fn whole(interpretation: Interpretation) -> ScriptModel {
        ScriptModel { interpretation: Box::new(interpretation), is_whole: true, optima: vec![] }
    }

    pub fn partial(interpretation: Interpretation) -> ScriptModel {
        ScriptModel { interpretation: Box::new(interpretation), is_whole: false, optima: vec![] }
    }

    /// The values of all symbols, unless this is only a proposal.
    pub fn whole_interpretation(&self) -> Option<&Interpretation> {
        self.is_whole.then_some(&self.interpretation)
    }

    /// Whether every constant has a value, and none is only enclosed.
    pub fn is_exact(&self) -> bool {
        self.whole_interpretation().is_some_and(|whole| whole.enclosed.ranges.is_empty())
    }

    pub fn into_interpretation(self) -> Interpretation {
        *self.interpretation
    }

    /// The model in a solver's reply to `get-value` of all of [`Script::constants`], if it passes the exact check. A
    /// script with other symbols has none.
    pub fn from_solver(
        script: &mut Script,
        assumptions: &[Assumption],
        reply: &str,
        rounds: bool,
        context: &Context,
    ) -> Option<ScriptModel> {
        let assertions = Assertions::of(script, assumptions, &[], context);
        let vars: Vec<Var> = script.constants().collect();
        let store = &mut script.env.store;
        let formula = Formula::all(assertions.formulas);
        let hidden = store.behind(|| formula.vars());
        if assertions.gap > Gap::Extension || hidden.iter().any(|&var| store.is_abstracted(var)) {
            return None;
        }
        let formula = constrained(store, &formula, |_| false).ok()?;
        let mut model = read_model(reply, &vars, &formula, rounds, context)?;
        if !hidden.is_empty() {
            // The solver reports no values for the defined variables, and has made its own choice at each division by
            // zero. So those values are found by a search with the constants fixed.
            let constants = formula.vars().into_iter().filter(|var| hidden.binary_search(var).is_err());
            model.absorb(any_model(Formula::all(constants.map(|var| model.isolate(var))).and(&formula), context)?);
        }
        let model = confirmed(model, &formula, context)?;
        tabulated(store, &[hidden], model, context).ok().map(ScriptModel::whole)
    }

    /// Assertions that fix the constants and functions at their values, as far as those are numbers or truth values.
    pub fn facts(&self, script: &Script, dialect: Dialect, budget: &Budget) -> Vec<String> {
        let interpretation = &*self.interpretation;
        let writer = ModelWriter { interpretation, style: Style::default(), budget };
        let is_portable = |value: &Real| dialect == Dialect::Z3 || value.as_rational().is_some();
        let is_writable = |sort: &Sort| sort.is_number() || *sort == Sort::Bool;
        let fact = |term: String, value: &Real, sort: &Sort| {
            let formula = match sort {
                Sort::Bool if value.sign() == 0 => format!("(not {term})"),
                Sort::Bool => term,
                _ if value.as_rational().is_some() => format!("(= {term} {})", writer.value(value, sort).ok()?),
                // z3 reads its own `root-obj`, but gives up on it under assumptions or beside other theories.
                _ => isolated(term, value, budget).ok()?,
            };
            Some(format!("(assert {formula})"))
        };
        let Model { reals, bools } = &interpretation.model;
        let has_value = |var| self.is_whole || reals.contains_key(&var) || bools.contains_key(&var);
        let mut facts = vec![];
        for (name, declared) in script.declared() {
            match declared {
                Declared::Constant(var, sort) if is_writable(&sort) && has_value(var) => {
                    facts.extend(fact(symbol(name), &interpretation.value(var), &sort));
                }
                Declared::Function(function) if function.parameters.iter().chain([&function.sort]).all(is_writable) => {
                    let rows = interpretation.tables.get(&function).map_or(&[][..], |table| table.rows.all());
                    for (arguments, value) in rows.iter().filter(|(arguments, _)| arguments.iter().all(is_portable)) {
                        let Ok(arguments) = writer.arguments(&function, arguments) else { continue };
                        facts.extend(fact(
                            format!("({} {})", symbol(name), arguments.join(" ")),
                            value,
                            &function.sort,
                        ));
                    }
                }
                _ => {}
            }
        }
        facts
    }

    /// The reply to `get-model`, `get-value`, `get-assignment` or `eval`. `None` if wlog cannot work it out.
    pub fn answer(
        &mut self,
        script: &mut Script,
        command: Sexp,
        style: Style,
        context: &Context,
    ) -> Result<Option<String>, Error> {
        let name = command.head().unwrap_or_default();
        let terms = asked_terms(command)?;
        if terms.is_empty() && !self.is_whole {
            return Ok(None);
        }
        if name == "get-model" {
            return Ok(self.writer(style, context).model(script).ok());
        }
        let mut asked: Vec<(String, Value, Sort)> = vec![];
        for term in terms {
            let Some(typed) = script.value(term, &context.budget)?.filter(|_| self.is_whole) else { return Ok(None) };
            // Yices gives a term the narrowest sort that its form allows, whatever the logic.
            let is_whole = matches!(&typed.value, Value::Real(term) if script.env.store.is_whole_term(term));
            let is_integer = style.dialect == Dialect::Yices && typed.sort == Sort::Real && is_whole;
            let sort = if is_integer { Sort::Int } else { typed.sort };
            asked.push((echoed(term, script, style, &context.budget), typed.value, sort));
        }
        for entry in script.entries.iter().filter(|_| name == "get-assignment") {
            match (&entry.role, &entry.name) {
                (Role::Label(value @ Value::Bool(_)), Some(own)) => {
                    asked.push((symbol(own), value.clone(), Sort::Bool))
                }
                (Role::Foreign, Some(_)) if entry.source.root().head() == Some("assert") => return Ok(None),
                _ => {}
            }
        }
        let mut items = vec![];
        for (term, value, sort) in asked {
            let Ok(text) = self.value_text(script, &value, &sort, style, context) else { return Ok(None) };
            items.push(if name == "eval" { text } else { format!("({term} {text})") });
        }
        Ok(Some(match style.dialect {
            _ if name == "eval" => items.concat() + "\n",
            Dialect::Cvc5 => format!("({})\n", items.join(" ")),
            _ => format!("({})\n", items.join("\n ")),
        }))
    }

    /// The value of a term: exactly if it is algebraic and known, and otherwise as a decimal with a `?`. A client of
    /// z3 or cvc5 could not read that, and gets a term such as `(exp 2.0)`, as it would from those solvers.
    fn value_text(
        &mut self,
        script: &mut Script,
        term: &Value,
        sort: &Sort,
        style: Style,
        context: &Context,
    ) -> Limited<String> {
        let mut evaluator = Evaluator::new(&mut script.env.store, &mut self.interpretation, context);
        let exact = match (evaluator.value(term)?, term) {
            (None, Value::Real(term)) => {
                let is_narrow =
                    |range: &Interval| enclosed_decimal(range, style.decimals).is_some_and(|(_, has_all)| has_all);
                let range = evaluator.enclosure(term, &is_narrow)?.ok_or(Stop::Incomplete)?;
                if range.low.is_none() || range.low != range.high {
                    let allows_decimal = context.allows_enclosed_values || style.decimals.is_some();
                    if !allows_decimal && *sort == Sort::Real && matches!(style.dialect, Dialect::Z3 | Dialect::Cvc5) {
                        return self.writer(style, context).closed_term(&Value::Real(term.clone()), script);
                    }
                    let text =
                        enclosed_decimal(&range, style.decimals).filter(|_| allows_decimal && *sort == Sort::Real);
                    return text.map(|(text, _)| text).ok_or(Stop::Incomplete);
                }
                Some(range.sample().into())
            }
            (exact, _) => exact,
        };
        self.writer(style, context).value(&exact.ok_or(Stop::Incomplete)?, sort)
    }

    /// Whether the value of some constant is only enclosed.
    pub fn has_enclosed_values(&self) -> bool {
        !self.interpretation.enclosed.ranges.is_empty()
    }

    fn writer<'a>(&'a self, style: Style, context: &'a Context) -> ModelWriter<'a> {
        ModelWriter { interpretation: &self.interpretation, style, budget: &context.budget }
    }
}

/// The terms that a `get-value` or `eval` asks for. It is an error if it has none. Other queries have no terms.
pub fn asked_terms(query: Sexp<'_>) -> Result<Vec<Sexp<'_>>, Error> {
    match (query.head(), query.items().nth(1)) {
        (Some("get-value"), Some(list)) if list.items().next().is_some() => Ok(list.items().collect()),
        (Some("eval"), Some(term)) => Ok(vec![term]),
        (Some(name @ ("get-value" | "eval")), _) => Err(query.error(format!("{name} needs a term"))),
        _ => Ok(vec![]),
    }
}

/// A term as a solver repeats it: z3 as it is written, Yices on one line, and cvc5 with its own form of each number.
fn echoed(term: Sexp, script: &Script, style: Style, budget: &Budget) -> String {
    let dialect = style.dialect;
    let spelt = |word: Sexp| match word.token() {
        Token::Number if word.text().contains('.') || script.env.numeral_sort() == Sort::Real => {
            dialect.real(&read_value(word, budget)?, budget).ok()
        }
        Token::Quoted => word.symbol().map(symbol),
        _ => None,
    };
    match dialect {
        Dialect::Cvc5 if style.respells_terms => {
            flattened(term, |word| spelt(word).unwrap_or_else(|| word.text().into()))
        }
        Dialect::Yices => flattened(term, |word| word.text().into()),
        _ => term.text().into(),
    }
}

/// The formula that fixes a term at an irrational value, by the value's polynomial and an isolating interval.
fn isolated(term: String, value: &Real, budget: &Budget) -> Limited<String> {
    let var = Var::real(0);
    let mut model = Model::default();
    model.reals.insert(var, value.clone());
    let mut printer = Printer::new(&Default::default(), Default::default(), budget);
    printer.words.insert(var, term);
    let text = printer.formula(&model.isolate(var));
    budget.check().map(|()| text)
}

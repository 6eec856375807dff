//! Models, as each solver writes them.

use super::env::Binding;
use super::print::{Printer, symbol};
use super::script::{OPERATORS, Script};
use super::sexp::Sexp;
use super::values::{Dialect, decimal, enclosed_decimal, number};
use crate::algebra::{Rat, Real, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Definition, Interpretation, Lambda, Replacement, Sort, Symbol, Table, Value};
use crate::notation::Translator;
use std::sync::Arc;

/// The longest term in the body of a function that is written out.
const MAX_TERM: usize = 1 << 20;

/// How values are printed.
#[derive(Clone, Copy, Default)]
pub struct Style {
    pub dialect: Dialect,
    /// The digits after the point, under z3's `:pp.decimal`.
    pub decimals: Option<u32>,
    /// Yices's `--smt2-model-format`.
    pub yices_definitions: bool,
    /// Whether a model leaves out the symbols whose sorts wlog has no values of. No assertion depends on them.
    pub omits_foreign: bool,
    /// Whether the terms of a query are repeated as the solver would spell them, and not as they are written.
    pub respells_terms: bool,
}

impl Style {
    /// Whether the solver is known to repeat the terms of a query as wlog does. cvc5 expands `let` and chains, and has
    /// its own forms of binders and of other theories' terms.
    pub fn repeats(&self, query: Sexp) -> bool {
        let is_rewritten = |term: Sexp| match term.head() {
            Some("<" | "<=" | ">" | ">=" | "=" | "=>" | "xor" | "-" | "/" | "div") => term.items().count() > 3,
            head => matches!(head, Some("let" | "forall" | "exists" | "!" | "as" | "_")),
        };
        !self.respells_terms || self.dialect != Dialect::Cvc5 || !query.descendants().any(is_rewritten)
    }
}

/// A declared symbol, to which a model gives a value.
pub enum Declared {
    Constant(Var, Sort),
    Function(Arc<Symbol>),
}

impl Script {
    /// A translator for texts in mathematical notation over the numeric and Boolean constants of this script.
    pub fn translator(&self) -> Translator {
        let mut translator = Translator::default();
        for name in self.entries.iter().filter_map(|entry| entry.name.as_ref()) {
            match self.env.binding(name) {
                Some(Binding::Value(typed, _)) if typed.sort.is_number() || typed.sort == Sort::Bool => {
                    translator.know(name, typed.sort.clone())
                }
                _ => {}
            }
        }
        translator
    }

    /// The declared constants and functions of all sorts, in order.
    pub fn declared(&self) -> impl Iterator<Item = (&Arc<str>, Declared)> {
        let declarations = self
            .entries
            .iter()
            .filter(|entry| matches!(entry.source.root().head(), Some("declare-const" | "declare-fun")));
        declarations.filter_map(|entry| {
            let name = entry.name.as_ref()?;
            match self.env.binding(name)? {
                Binding::Value(typed, _) => {
                    Some((name, Declared::Constant(*typed.value.vars().first()?, typed.sort.clone())))
                }
                Binding::Symbol(symbol) => Some((name, Declared::Function(symbol.clone()))),
                _ => None,
            }
        })
    }
}

impl Sort {
    /// The sort as SMT-LIB text. It is `Incomplete` if the sort is unknown.
    pub fn text(&self) -> Limited<String> {
        Ok(match self {
            Sort::Bool => "Bool".into(),
            Sort::Real => "Real".into(),
            Sort::Int => "Int".into(),
            Sort::Declared(name) => symbol(name),
            Sort::Array(sorts) => format!("(Array {} {})", sorts[0].text()?, sorts[1].text()?),
            Sort::Other(text) => text.to_string(),
            Sort::Unknown => return Err(Stop::Incomplete),
        })
    }
}

/// Writes models and values in the style of one solver. A method returns `Incomplete` if a value has no written form.
pub struct ModelWriter<'a> {
    pub interpretation: &'a Interpretation,
    pub style: Style,
    pub budget: &'a Budget,
}

impl ModelWriter<'_> {
    fn lists_equations(&self) -> bool {
        self.style.dialect == Dialect::Yices && !self.style.yices_definitions
    }

    pub fn value(&self, value: &Real, sort: &Sort) -> Limited<String> {
        match (sort, value.as_rational().filter(|value| value.is_integer()), self.style.decimals) {
            (Sort::Bool, ..) => Ok((value.sign() != 0).to_string()),
            (Sort::Int, Some(whole), _) => Ok(number(whole, "")),
            (Sort::Real, Some(whole), _) if self.lists_equations() => Ok(number(whole, "")),
            (Sort::Real, _, Some(digits)) => decimal(value, digits, self.budget),
            (Sort::Real, ..) => self.style.dialect.real(value, self.budget),
            (Sort::Declared(name), ..) => Ok(self.element(name, self.place(name, value)?)),
            _ => Err(Stop::Incomplete),
        }
    }

    /// Like [`ModelWriter::value`], but for a sort of another theory it writes an arbitrary value. The assertions must
    /// not depend on that value.
    fn value_or_any(&self, value: &Real, sort: &Sort) -> Limited<String> {
        let words: Vec<&str> = match sort {
            Sort::Array(sorts) => {
                let cell = self.value_or_any(&Rat::ZERO.into(), &sorts[1])?;
                return Ok(format!("((as const {}) {cell})", sort.text()?));
            }
            Sort::Other(text) => text.trim_matches(['(', ')']).split_whitespace().collect(),
            _ => return self.value(value, sort),
        };
        match words[..] {
            ["String"] => Ok("\"\"".into()),
            ["_", "BitVec", width] => Ok(format!("(_ bv0 {width})")),
            _ => Err(Stop::Incomplete),
        }
    }

    fn elements(&self, sort: &str) -> Vec<Real> {
        let rows = self.interpretation.elements.get(sort);
        rows.map_or(vec![Rat::ZERO.into()], |rows| rows.all().iter().flat_map(|row| row.0.clone()).collect())
    }

    fn place(&self, sort: &str, value: &Real) -> Limited<usize> {
        let Some(rows) = self.interpretation.elements.get(sort) else { return Ok(0) };
        rows.find(std::slice::from_ref(value), self.budget)?.map_err(|_| Stop::Incomplete)
    }

    fn element(&self, sort: &str, at: usize) -> String {
        match self.style.dialect {
            Dialect::Z3 => symbol(&format!("{sort}!val!{at}")),
            _ if self.lists_equations() => symbol(&format!("@{sort}_{at}")),
            _ => format!("(as {} {})", symbol(&format!("@{sort}_{at}")), symbol(sort)),
        }
    }

    /// The lines with which the solver lists the elements of an uninterpreted sort.
    fn universe(&self, sort: &str) -> String {
        let name = symbol(sort);
        let elements: Vec<String> = (0..self.elements(sort).len()).map(|at| self.element(sort, at)).collect();
        let each = |line: &dyn Fn(&String) -> String| elements.iter().map(line).collect::<String>();
        match self.style.dialect {
            _ if name.contains(['\n', '\r']) && self.style.dialect != Dialect::Z3 => String::new(),
            Dialect::Z3 => each(&|element| format!("  (declare-fun {element} () {name})\n")),
            Dialect::Cvc5 => {
                format!("; cardinality of {name} is {}\n{}", elements.len(), each(&|own| format!("; rep: {own}\n")))
            }
            _ => String::new(),
        }
    }

    fn parameter(&self, at: usize) -> String {
        if self.style.dialect == Dialect::Cvc5 { format!("_arg_{}", at + 1) } else { format!("x!{at}") }
    }

    fn definition(&self, name: &str, parameters: &[Sort], sort: &Sort, body: &str) -> Limited<String> {
        let pairs =
            parameters.iter().enumerate().map(|(at, sort)| Ok(format!("({} {})", self.parameter(at), sort.text()?)));
        let head = format!("(define-fun {name} ({}) {}", pairs.collect::<Limited<Vec<_>>>()?.join(" "), sort.text()?);
        Ok(match self.style.dialect {
            Dialect::Z3 => format!("  {head}\n    {body})\n"),
            _ if self.lists_equations() && !parameters.is_empty() => return Err(Stop::Incomplete),
            _ if self.lists_equations() => format!("(= {name} {body})\n"),
            Dialect::Yices => format!("\n  {head} {body})"),
            _ => format!("{head} {body})\n"),
        })
    }

    pub fn arguments(&self, function: &Symbol, values: &[Real]) -> Limited<Vec<String>> {
        values.iter().zip(&function.parameters).map(|(value, sort)| self.value(value, sort)).collect()
    }

    /// A table as nested `ite`s.
    fn cases(&self, function: &Symbol, table: &Table) -> Limited<String> {
        let gap = if self.style.dialect == Dialect::Z3 { "\n    " } else { " " };
        let (mut text, mut open) = (String::new(), 0);
        for (arguments, value) in table.rows.all() {
            if value.compare(&table.default, self.budget)?.is_eq() {
                continue;
            }
            let tests = self.arguments(function, arguments)?.into_iter().enumerate();
            let tests: Vec<String> = tests.map(|(at, value)| format!("(= {} {value})", self.parameter(at))).collect();
            let test = if tests.len() == 1 { tests.concat() } else { format!("(and {})", tests.join(" ")) };
            text += &format!("(ite {test} {}{gap}", self.value(value, &function.sort)?);
            open += 1;
        }
        let indent = if open > 0 && self.style.dialect == Dialect::Z3 { "  " } else { "" };
        Ok(format!("{text}{indent}{}{}", self.value_or_any(&table.default, &function.sort)?, ")".repeat(open)))
    }

    /// A table in Yices's own form.
    fn equations(&self, function: &Symbol, table: &Table, id: usize) -> Limited<String> {
        let sorts = function.parameters.iter().chain([&function.sort]).map(Sort::text).collect::<Limited<Vec<_>>>()?;
        let mut text = format!("(= {} @fun_{id})\n(function @fun_{id}\n", symbol(&function.name));
        text += &format!(" (type (FunType{} {}))\n", function.parameters.len(), sorts.join(" "));
        for (arguments, value) in table.rows.all() {
            let arguments = self.arguments(function, arguments)?.join(" ");
            text += &format!(" (= (@fun_{id} {arguments}) {})\n", self.value(value, &function.sort)?);
        }
        Ok(text + &format!(" (default {}))\n", self.value(&table.default, &function.sort)?))
    }

    /// The body of a defined function, with the values of all other symbols put in.
    fn body(&self, sort: &Sort, lambda: &Lambda, script: &mut Script) -> Limited<String> {
        let store = &mut script.env.store;
        let lambdas = self.interpretation.lambdas(store, vec![], self.budget)?;
        let body = Replacement::new(store, &lambdas, self.budget).value(&lambda.body)?;
        let names = (0..lambda.parameters.len()).map(|at| self.parameter(at));
        let mut printer = Printer::new(&store.symbols, names.chain(OPERATORS.map(String::from)).collect(), self.budget);
        for var in store.written_closure(body.vars()) {
            let real = |value: &Real| self.style.dialect.real(value, self.budget);
            let place = lambda.parameters.iter().position(|&parameter| parameter == var);
            let word = match (store.definition(var), place.map(|at| self.parameter(at)), store.sort(var)) {
                (Some(Definition::Algebraic(number)), ..) => real(&number.value)?,
                (Some(call @ Definition::Call(..)), _, Sort::Int) => format!("(to_real {})", printer.definition(call)?),
                (Some(Definition::Apply(..)), ..) => return Err(Stop::Incomplete),
                (Some(definition), ..) => printer.definition(definition)?,
                (None, Some(name), Sort::Int) => format!("(to_real {name})"),
                (None, Some(name), Sort::Declared(sort)) => {
                    let elements = self.elements(sort);
                    elements.iter().enumerate().try_fold("0.0".into(), |rest, (at, value)| {
                        Ok(format!("(ite (= {name} {}) {} {rest})", self.element(sort, at), real(value)?))
                    })?
                }
                (None, Some(name), sort) if sort.is_plain() => name,
                _ if self.interpretation.enclosed.ranges.contains_key(&var) => return Err(Stop::Incomplete),
                (None, None, Sort::Bool) => self.interpretation.model.truth(var).to_string(),
                (None, None, sort) if sort.has_values() => real(&self.interpretation.value(var))?,
                _ => return Err(Stop::Incomplete),
            };
            if word.len() > MAX_TERM {
                return Err(Stop::TooLarge);
            }
            printer.words.insert(var, word);
        }
        let text = match &body {
            Value::Bool(formula) => printer.formula(formula),
            Value::Real(term) if *sort == Sort::Int => format!("(to_int {})", printer.term(term)),
            Value::Real(term) => printer.term(term),
        };
        self.budget.check().map(|()| text)
    }

    /// A real term with the values of all symbols put in, such as `(exp 2.0)`.
    pub fn closed_term(&self, term: &Value, script: &mut Script) -> Limited<String> {
        self.body(&Sort::Real, &Lambda { parameters: vec![], body: term.clone() }, script)
    }

    /// The interpretation of division by zero, in the dialects whose models define it.
    fn division(&self) -> Limited<String> {
        let function = Symbol::zero_divisor();
        let Some(table) = self.interpretation.tables.get(&function) else { return Ok(String::new()) };
        let define = |name, body: &str| self.definition(name, &[Sort::Real, Sort::Real], &Sort::Real, body);
        let cases = self.cases(&function, table)?;
        match self.style.dialect {
            Dialect::Z3 => define("/0", &cases),
            Dialect::Competition => define("/", &format!("(ite (= x!1 0.0) {cases} (/ x!0 x!1))")),
            _ => Ok(String::new()),
        }
    }

    /// The reply to `get-model`.
    pub fn model(&self, script: &mut Script) -> Limited<String> {
        let declared: Vec<(String, Declared)> = script.declared().map(|(name, own)| (symbol(name), own)).collect();
        let mut universes: Vec<&Arc<str>> = vec![];
        let mut items = String::new();
        for (id, (name, own)) in declared.iter().enumerate() {
            let (parameters, sort) = match own {
                Declared::Constant(_, sort) => (&[][..], sort),
                Declared::Function(function) => (&function.parameters[..], &function.sort),
            };
            let is_unwritable = || {
                parameters.contains(&Sort::Unknown)
                    || (!sort.has_values() && self.value_or_any(&Rat::ZERO.into(), sort).is_err())
            };
            if self.style.omits_foreign && is_unwritable() {
                continue;
            }
            for sort in parameters.iter().chain([sort]) {
                declared_sorts(sort, &mut universes);
            }
            let body = match own {
                Declared::Constant(var, _) => match self.interpretation.enclosed.ranges.get(var) {
                    Some(range) => enclosed_decimal(range, self.style.decimals).ok_or(Stop::Incomplete)?.0,
                    None => self.value_or_any(&self.interpretation.value(*var), sort)?,
                },
                Declared::Function(function) => {
                    let table = self.interpretation.tables.get(function).cloned().unwrap_or_default();
                    match self.interpretation.definitions.get(function) {
                        Some(lambda) => self.body(&function.sort, lambda, script)?,
                        None if self.lists_equations() => {
                            items += &self.equations(function, &table, id)?;
                            continue;
                        }
                        None => self.cases(function, &table)?,
                    }
                }
            };
            items += &self.definition(name, parameters, sort, &body)?;
        }
        let text = universes.iter().map(|sort| self.universe(sort)).collect::<String>() + &items + &self.division()?;
        Ok(match self.style.dialect {
            _ if self.lists_equations() => text,
            Dialect::Yices => format!("(model{text})\n"),
            _ => format!("(\n{text})\n"),
        })
    }
}

/// Adds the declared sorts that a sort is made of.
fn declared_sorts<'a>(sort: &'a Sort, found: &mut Vec<&'a Arc<str>>) {
    match sort {
        Sort::Declared(name) if !found.contains(&name) => found.push(name),
        Sort::Array(sorts) => sorts.iter().for_each(|inner| declared_sorts(inner, found)),
        _ => {}
    }
}

//! Reading the objective of an optimisation command, and writing formulas as the terms of a reply.

use super::block::{MAX_REPEATED_TERM, is_writable};
use super::model::Declared;
use super::names::is_objective;
use super::print::{Printer, symbol};
use super::script::{OPERATORS, Script};
use super::sexp::Sexp;
use crate::Error;
use crate::algebra::Poly;
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Sort};

impl Script {
    pub fn has_objectives(&self) -> bool {
        self.entries.iter().any(|entry| is_objective(entry.source.name()))
    }

    /// The term of `maximize` or `minimize`. `None` if it goes beyond real arithmetic.
    pub fn objective(&mut self, command: Sexp, budget: &Budget) -> Result<Option<Poly>, Error> {
        let name = command.head().unwrap_or_default();
        let [_, term] = command.exactly().ok_or_else(|| command.error(format!("expected ({name} TERM)")))?;
        let Some(typed) = self.value(term, budget)? else { return Ok(None) };
        if typed.sort == Sort::Bool {
            return Err(term.error("expected a number, found a Bool"));
        }
        let store = &mut self.env.store;
        let value = store.flat(typed.value).ok().filter(|_| typed.sort.is_number());
        let is_real = |poly: &Poly| store.closure(poly.vars()).into_iter().all(|var| !store.is_abstracted(var));
        Ok(value.and_then(|value| value.as_poly().cloned()).filter(is_real))
    }

    /// Whether [`Script::terms`] can write the formula and any simplification of it.
    pub fn can_write(&self, formula: &Formula) -> bool {
        !self.env.lacks_reals() && is_writable(&self.env.store, formula)
    }

    /// Each formula as a term for a person to read, in the symbols of the script.
    pub fn terms(&self, formulas: &[Formula], budget: &Budget) -> Limited<Vec<String>> {
        let store = &self.env.store;
        let term = |formula: &Formula| {
            let taken = self.env.names.keys().map(|name| name.to_string()).chain(OPERATORS.map(String::from));
            let mut printer = Printer::new(&store.symbols, taken.collect(), budget);
            for (name, declared) in self.declared() {
                if let Declared::Constant(var, _) = declared {
                    printer.words.insert(var, symbol(name));
                }
            }
            let closure = store.closure(formula.vars());
            printer.integers.extend(closure.iter().filter(|&&var| *store.sort(var) == Sort::Int));
            let mut named = vec![];
            for (var, definition) in closure.into_iter().filter_map(|var| Some((var, store.definition(var)?))) {
                match printer.definition(definition)? {
                    value if value.len() < MAX_REPEATED_TERM => drop(printer.words.insert(var, value)),
                    value => named.push((printer.var(var), value)),
                }
            }
            named.extend(printer.shorten(formula));
            let bindings: String = named.iter().map(|(name, value)| format!("(let (({name} {value})) ")).collect();
            let text = bindings + &printer.formula(formula) + &")".repeat(named.len());
            budget.check().map(|()| text)
        };
        formulas.iter().map(term).collect()
    }
}

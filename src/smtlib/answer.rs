//! Writing formulas as the terms of a reply.

use super::block::{MAX_REPEATED_TERM, is_about_reals, is_writable};
use super::model::Declared;
use super::print::{Printer, symbol};
use super::script::{OPERATORS, Script};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Sort};

impl Script {
    /// Whether [`Script::terms`] can write the formula and any simplification of it.
    pub fn can_write(&self, formula: &Formula) -> bool {
        !self.env.lacks_reals() && is_writable(&self.env.store, formula) && is_about_reals(&self.env.store, formula)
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
            let closure = store.written_closure(formula.vars());
            // An `ite` of whole numbers is written as a real.
            printer
                .integers
                .extend(closure.iter().filter(|&&var| *store.sort(var) == Sort::Int && store.is_abstracted(var)));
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

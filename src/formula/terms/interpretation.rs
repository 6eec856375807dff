//! What a model of a script gives each of its symbols: values, tables and definitions.

use super::replace::Lambdas;
use super::sort::{Sort, Symbol};
use super::store::TermStore;
use super::term::{Definition, Lambda, Term, Value};
use crate::algebra::{Interval, Rat, Real, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Model, Prim};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Ordering;
use std::collections::hash_map::Entry;
use std::sync::Arc;

/// The most rows of a table that is put into a quantified formula.
const MAX_ROWS: usize = 200;

/// A map whose keys are lists of numbers of one length. The rows are sorted by key.
#[derive(Clone)]
pub struct Rows<T>(Vec<(Vec<Real>, T)>);

impl<T> Default for Rows<T> {
    fn default() -> Rows<T> {
        Rows(vec![])
    }
}

impl<T> Rows<T> {
    /// The place of a key, or else where it belongs.
    pub fn find(&self, key: &[Real], budget: &Budget) -> Limited<Result<usize, usize>> {
        let mut stop = None;
        let mut compare = |a: &Real, b| a.compare(b, budget).map_err(|why| stop = Some(why)).unwrap_or(Ordering::Equal);
        let place = self.0.binary_search_by(|(own, _)| {
            own.iter().zip(key).map(|(a, b)| compare(a, b)).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        });
        stop.map_or(Ok(place), Err)
    }

    pub fn get(&self, key: &[Real], budget: &Budget) -> Limited<Option<&T>> {
        Ok(self.find(key, budget)?.ok().map(|at| &self.0[at].1))
    }

    /// The value of the key, after inserting `value` if the key is new.
    pub fn get_or_insert(&mut self, key: Vec<Real>, value: T, budget: &Budget) -> Limited<&T> {
        let at = self.find(&key, budget)?.unwrap_or_else(|at| {
            self.0.insert(at, (key, value));
            at
        });
        Ok(&self.0[at].1)
    }

    pub fn all(&self) -> &[(Vec<Real>, T)] {
        &self.0
    }
}

/// A function by its values. Truth values are 0 and 1.
#[derive(Clone)]
pub struct Table {
    pub rows: Rows<Real>,
    pub default: Real,
}

impl Default for Table {
    fn default() -> Table {
        Table { rows: Rows::default(), default: Rat::ZERO.into() }
    }
}

/// A truth value as in a table.
pub fn coded(truth: bool) -> Real {
    if truth { Rat::ONE } else { Rat::ZERO }.into()
}

/// The constants of a model whose values are known only by enclosures. It is proved that some point in the ranges makes
/// all the `zeros` vanish, if they are defined there. The model is that point.
#[derive(Clone, Default)]
pub struct Enclosed {
    pub ranges: FxHashMap<Var, Interval>,
    pub zeros: FxHashSet<Prim>,
}

#[derive(Clone, Default)]
pub struct Interpretation {
    /// The values of the constants, and of the defined variables in `settled`.
    pub model: Model,
    /// The constants that have no value in `model`, because no exact one is known.
    pub enclosed: Enclosed,
    /// The defined variables that have been evaluated, and whether the evaluation gave a value.
    pub settled: FxHashMap<Var, bool>,
    /// A free function that has neither a table nor a definition is 0 or false everywhere.
    pub tables: FxHashMap<Arc<Symbol>, Table>,
    pub definitions: Lambdas,
    /// The recursive definitions, if they are known to end.
    pub recursive: Lambdas,
    /// The numbers that stand for the elements of each declared sort. A sort that is missing has only 0.
    pub elements: FxHashMap<Arc<str>, Rows<()>>,
}

impl Interpretation {
    pub fn of(model: Model) -> Interpretation {
        Interpretation { model, ..Interpretation::default() }
    }

    /// The value of a constant or of a settled defined variable. Truth values are 0 and 1.
    pub fn value(&self, var: Var) -> Real {
        if var.is_bool() { coded(self.model.truth(var)) } else { self.model.value(var) }
    }

    pub fn set(&mut self, var: Var, value: Real) {
        if var.is_bool() {
            self.model.bools.insert(var, value.sign() != 0);
        } else {
            self.model.reals.insert(var, value);
        }
    }

    /// Gives functions their definitions. A definition with a division also needs the table for division by zero.
    pub fn define(&mut self, definitions: Lambdas, store: &TermStore) {
        let behind = store.behind(|| definitions.values().flat_map(|lambda| lambda.body.vars()).collect());
        if behind.into_iter().any(|var| store.is_quotient(var)) {
            self.tables.entry(Symbol::zero_divisor()).or_default();
        }
        self.definitions = definitions;
    }

    /// The interpretation as lambda terms. It covers the defined functions, and the free functions and division by zero
    /// as far as `vars` or the definitions depend on them.
    pub fn lambdas(&self, store: &mut TermStore, mut vars: Vec<Var>, budget: &Budget) -> Limited<Lambdas> {
        let mut lambdas = self.definitions.clone();
        vars.extend(lambdas.values().flat_map(|lambda| lambda.body.vars()));
        for var in store.closure(vars) {
            let symbol = match store.definition(var) {
                Some(Definition::Apply(symbol, _)) if symbol.is_free() => Some(symbol.clone()),
                Some(Definition::Call(function, _)) => function.outside_domain(),
                _ => None,
            };
            let Some(symbol) = symbol else { continue };
            if let Entry::Vacant(place) = lambdas.entry(symbol.clone()) {
                place.insert(self.tables.get(&symbol).cloned().unwrap_or_default().lambda(&symbol, store, budget)?);
            }
        }
        Ok(lambdas)
    }
}

impl TermStore {
    /// A value of a table as a term.
    pub fn literal(&mut self, value: &Real, sort: &Sort, budget: &Budget) -> Limited<Value> {
        Ok(match sort {
            Sort::Bool => Value::Bool((value.sign() != 0).into()),
            _ => Value::Real(Term::Poly(self.number(value.clone(), budget)?)),
        })
    }
}

impl Table {
    fn lambda(&self, symbol: &Symbol, store: &mut TermStore, budget: &Budget) -> Limited<Lambda> {
        if self.rows.all().len() > MAX_ROWS {
            return Err(Stop::TooLarge);
        }
        let parameters: Vec<Var> = symbol.parameters.iter().map(|sort| store.bound_variable("x", sort)).collect();
        let mut body = store.literal(&self.default, &symbol.sort, budget)?;
        for (arguments, value) in self.rows.all() {
            let mut tests = vec![];
            for ((argument, sort), &parameter) in arguments.iter().zip(&symbol.parameters).zip(&parameters) {
                tests.push(Value::of(parameter).equals(&store.literal(argument, sort, budget)?));
            }
            let value = store.literal(value, &symbol.sort, budget)?;
            body = match (Formula::all(tests), value, body) {
                (test, Value::Bool(a), Value::Bool(b)) => Value::Bool(test.ite(&a, &b)),
                (test, Value::Real(a), Value::Real(b)) => Value::Real(store.ite(&test, a, b)?),
                _ => return Err(Stop::Incomplete),
            };
        }
        Ok(Lambda { parameters, body })
    }
}

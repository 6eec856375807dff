//! The assertion stack: declarations, definitions and assertions in their scopes.
//!
//! Every entry keeps its text. An assertion that wlog does not understand has nothing else, and is passed on as it is.

use super::elaborate::{Elaborator, Fault};
use super::env::{Alias, Binding, Env, Function, Sort, pairs};
use super::sexp::{Sexp, Token, Tree};
use super::term::Value;
use crate::Error;
use crate::algebra::Var;
use crate::budget::Budget;
use crate::formula::Formula;
use std::sync::Arc;

#[derive(Clone)]
pub enum Role {
    Constant(Var),
    Definition,
    /// A `:named` term inside the command, with its value.
    Label(Value),
    Sort,
    /// A declaration or definition of another theory.
    Foreign,
    Assertion(Option<Formula>),
}

#[derive(Clone)]
pub struct Entry {
    pub role: Role,
    pub name: Option<Arc<str>>,
    pub source: Arc<Tree>,
}

#[derive(Default)]
pub struct Script {
    pub env: Env,
    pub entries: Vec<Entry>,
    /// For each `push`, the number of entries before it and the depth after it.
    scopes: Vec<(usize, u64)>,
    pub global_declarations: bool,
    /// Whether `reset-assertions` keeps the outermost declarations, as z3 does against the standard.
    pub resets_as_z3: bool,
    /// The recorded atoms, with the entry that each list came in.
    written: Vec<(usize, Vec<Formula>)>,
    functions: usize,
    /// One placeholder for each position and sort, with which the body of a function is checked.
    placeholders: Vec<[Var; 2]>,
}

pub const OPERATORS: [&str; 18] = [
    "true", "false", "not", "and", "or", "=>", "xor", "=", "distinct", "ite", "+", "-", "*", "/", "<", "<=", ">", ">=",
];

/// The count of `push` or `pop`, which real files may leave out.
pub fn levels(command: Sexp) -> Result<u64, Error> {
    match (command.exactly::<1>(), command.exactly()) {
        (Some(_), _) => Ok(1),
        (_, Some([_, count])) => {
            count.text().parse::<u32>().map(u64::from).map_err(|_| count.error("expected a count"))
        }
        _ => Err(command.error("expected at most one count")),
    }
}

impl Script {
    /// Carries out a command that changes the stack. `false` means that it is not one of those.
    pub fn apply(&mut self, tree: &Arc<Tree>, budget: &Budget) -> Result<bool, Error> {
        let command = tree.root();
        let Some(name) = command.head() else {
            return Err(command.error(format!("expected a command, found {:.40}", command.text())));
        };
        let shape = |form: &str| command.error(format!("expected ({name} {form})"));
        match name {
            "assert" => {
                let [_, term] = command.exactly().ok_or_else(|| shape("TERM"))?;
                self.env.helpers.written.iter_mut().for_each(Vec::clear);
                let meaning = self.read(tree, term, true, budget)?;
                let atoms = self.env.helpers.written.as_mut().filter(|_| meaning.is_some()).map(std::mem::take);
                self.written.extend(atoms.map(|atoms| (self.entries.len(), atoms)));
                let formula =
                    meaning.and_then(|value| if let Value::Bool(formula) = value { Some(formula) } else { None });
                self.entries.push(Entry { role: Role::Assertion(formula), name: None, source: tree.clone() });
            }
            "declare-const" => {
                let [_, symbol, sort] = command.exactly().ok_or_else(|| shape("NAME SORT"))?;
                self.declare(tree, symbol, self.env.sort(sort)?)?;
            }
            "declare-fun" => {
                let parts = command.exactly().filter(|[_, _, list, _]| list.token() == Token::List);
                let [_, symbol, arguments, sort] = parts.ok_or_else(|| shape("NAME (SORT...) SORT"))?;
                let sort =
                    arguments.items().try_fold(self.env.sort(sort)?, |_, a| self.env.sort(a).map(|_| Sort::Foreign))?;
                self.declare(tree, symbol, sort)?;
            }
            "define-const" => {
                let [_, symbol, sort, body] = command.exactly().ok_or_else(|| shape("NAME SORT TERM"))?;
                self.define(tree, symbol, vec![], sort, body, budget)?;
            }
            "define-fun" => {
                let [_, symbol, list, sort, body] =
                    command.exactly().ok_or_else(|| shape("NAME (PARAMETER...) SORT TERM"))?;
                self.define(tree, symbol, pairs(list)?, sort, body, budget)?;
            }
            "define-sort" => {
                let [_, symbol, list, body] = command.exactly().ok_or_else(|| shape("NAME (NAME...) SORT"))?;
                let is_parameter = |sort: Sexp| list.items().position(|parameter| parameter.symbol() == sort.symbol());
                let alias = match is_parameter(body) {
                    Some(at) => Alias::Parameter(at),
                    None => Alias::Fixed(
                        self.env.sort(body).or_else(|e| list.items().next().map(|_| Sort::Foreign).ok_or(e))?,
                    ),
                };
                self.add_sort(tree, symbol, alias)?;
            }
            "declare-sort" => {
                self.add_sort(
                    tree,
                    command.items().nth(1).ok_or_else(|| shape("NAME ARITY"))?,
                    Alias::Fixed(Sort::Foreign),
                )?;
            }
            "declare-datatype" | "declare-datatypes" | "define-fun-rec" | "define-funs-rec" => {
                self.env.opaque = true;
                // A recursive definition is an axiom, which may be unsatisfiable.
                let role = if name.ends_with("rec") { Role::Assertion(None) } else { Role::Foreign };
                self.entries.push(Entry { role, name: None, source: tree.clone() });
            }
            "set-logic" => {
                let logic = command.exactly().and_then(|[_, logic]| logic.symbol()).ok_or_else(|| shape("NAME"))?;
                self.env.logic = Some(logic.into());
            }
            "push" => self.deepen(self.entries.len(), self.depth() + levels(command)?),
            "pop" => self.pop(command)?,
            "reset-assertions" => {
                let outermost = self.scopes.drain(..).next().map_or(self.entries.len(), |scope| scope.0);
                self.truncate(outermost, self.global_declarations);
                self.truncate(0, self.global_declarations || self.resets_as_z3);
            }
            "reset" => *self = Script::default(),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Keeps a command that wlog cannot read as an assertion, so that wlog alone never answers `sat` past it.
    pub fn keep_as_text(&mut self, tree: &Arc<Tree>) {
        self.env.opaque = true;
        self.entries.push(Entry { role: Role::Assertion(None), name: None, source: tree.clone() });
    }

    /// Passes over a command that [`Script::apply`] does not take. One that no solver knows is an error: it may be a
    /// misspelt assertion or `pop`, and going on would answer another problem.
    pub fn skip(&mut self, tree: &Arc<Tree>) -> Result<(), Error> {
        const HARMLESS: &str =
            "echo eval display simplify apply help labels minimize maximize assert-soft set-simplifier";
        const PREFIXES: &str = "declare- define- assert- block- rule query include";
        match tree.root().head().unwrap_or_default() {
            name if name.starts_with("get-") || HARMLESS.split(' ').any(|known| known == name) => Ok(()),
            name if PREFIXES.split(' ').any(|prefix| name.starts_with(prefix)) => {
                self.keep_as_text(tree);
                Ok(())
            }
            name => Err(tree.root().error(format!("{name} is not a command"))),
        }
    }

    /// The atoms of the assertions as they are written, if the helpers record them.
    pub fn written_atoms(&self) -> impl Iterator<Item = &Formula> {
        self.written.iter().flat_map(|(_, atoms)| atoms)
    }

    pub fn depth(&self) -> u64 {
        self.scopes.last().map_or(0, |scope| scope.1)
    }

    fn deepen(&mut self, entries: usize, depth: u64) {
        if depth > self.depth() {
            self.scopes.push((entries, depth));
        }
    }

    fn pop(&mut self, command: Sexp) -> Result<(), Error> {
        let count = levels(command)?;
        let too_many = || command.error(format!("cannot pop {count} level(s): {} pushed", self.depth()));
        let depth = self.depth().checked_sub(count).ok_or_else(too_many)?;
        while let Some((entries, _)) = self.scopes.pop_if(|scope| scope.1 > depth) {
            self.deepen(entries, depth);
            self.truncate(entries, self.global_declarations);
        }
        Ok(())
    }

    fn truncate(&mut self, length: usize, keep_declarations: bool) {
        self.written.retain(|(at, _)| *at < length);
        for entry in self.entries.split_off(length) {
            let is_axiom = entry.source.root().head().is_some_and(|head| head.ends_with("-rec"));
            let stays = keep_declarations && (is_axiom || !matches!(entry.role, Role::Assertion(_)));
            match (&entry.name, &entry.role) {
                (Some(name), Role::Sort) if !stays => drop(self.env.sorts.remove(name)),
                (Some(name), _) if !stays => drop(self.env.names.remove(name)),
                (_, Role::Sort) | (None, _) => {}
                (Some(name), _) => {
                    self.env.names.get_mut(name).into_iter().for_each(|known| known.1 = self.entries.len())
                }
            }
            self.entries.extend(stays.then_some(entry));
        }
    }

    fn unused<'a>(&self, symbol: Sexp<'a>) -> Result<&'a str, Error> {
        match symbol.symbol() {
            None => Err(symbol.error("expected a name")),
            Some(name) if OPERATORS.contains(&name) => Err(symbol.error(format!("{name} is built in"))),
            Some(name) if self.env.names.contains_key(name) => Err(symbol.error(format!("{name} is already declared"))),
            Some(name) => Ok(name),
        }
    }

    fn add(&mut self, source: &Arc<Tree>, name: &str, binding: Binding, role: Role) {
        let name: Arc<str> = name.into();
        self.env.names.insert(name.clone(), (binding, self.entries.len()));
        self.entries.push(Entry { role, name: Some(name), source: source.clone() });
    }

    fn add_sort(&mut self, source: &Arc<Tree>, symbol: Sexp, alias: Alias) -> Result<(), Error> {
        let name: Arc<str> = symbol.symbol().ok_or_else(|| symbol.error("expected a name"))?.into();
        if self.env.sorts.contains_key(&name) || matches!(&*name, "Real" | "Bool") {
            return Err(symbol.error(format!("the sort {name} is already declared")));
        }
        self.env.sorts.insert(name.clone(), alias);
        self.entries.push(Entry { role: Role::Sort, name: Some(name), source: source.clone() });
        Ok(())
    }

    fn declare(&mut self, source: &Arc<Tree>, symbol: Sexp, sort: Sort) -> Result<(), Error> {
        let name = self.unused(symbol)?;
        match sort {
            Sort::Known { is_bool } => {
                let var = self.env.helpers.symbols.fresh(name, is_bool);
                self.add(source, name, Binding::Value(Value::of(var)), Role::Constant(var));
            }
            Sort::Foreign => self.add(source, name, Binding::Foreign, Role::Foreign),
        }
        Ok(())
    }

    fn define(
        &mut self,
        source: &Arc<Tree>,
        symbol: Sexp,
        list: Vec<(&str, Sexp)>,
        sort: Sexp,
        body: Sexp,
        budget: &Budget,
    ) -> Result<(), Error> {
        self.unused(symbol)?;
        let mut parameters = vec![];
        for &(name, sort) in &list {
            if let Sort::Known { is_bool } = self.env.sort(sort)? {
                parameters.push((name.to_string(), is_bool));
            }
        }
        let binding = match self.env.sort(sort)? {
            Sort::Known { is_bool } if list.is_empty() => self.read(source, body, is_bool, budget)?.map(Binding::Value),
            Sort::Known { is_bool } if parameters.len() == list.len() => {
                while self.placeholders.len() < parameters.len() {
                    self.placeholders.push([false, true].map(|is_bool| self.env.helpers.bound_variable("_", is_bool)));
                }
                let arguments =
                    parameters.iter().zip(&self.placeholders).map(|(p, vars)| Value::of(vars[usize::from(p.1)]));
                let arguments = arguments.collect();
                self.functions += 1;
                let (id, source, body) = (self.functions, source.clone(), body.index());
                let function = Arc::new(Function { id, parameters, is_bool, source, body });
                // A body that is foreign for placeholders, such as a quotient of them, may not be for real arguments.
                if let Err(Fault::Bad(error)) = Elaborator::new(&mut self.env, budget).call(&function, arguments) {
                    return Err(error);
                }
                Some(Binding::Function(function))
            }
            _ => None,
        };
        let role = if binding.is_some() { Role::Definition } else { Role::Foreign };
        self.add(source, self.unused(symbol)?, binding.unwrap_or(Binding::Foreign), role);
        Ok(())
    }

    /// The value of a term in a command, with its labels declared. `None` if wlog does not understand it.
    fn read(&mut self, source: &Arc<Tree>, term: Sexp, is_bool: bool, budget: &Budget) -> Result<Option<Value>, Error> {
        let mut elaborator = Elaborator::new(&mut self.env, budget);
        let value = elaborator.of_sort(term, is_bool);
        let named = std::mem::take(&mut elaborator.named);
        drop(elaborator);
        let (value, labels): (_, Vec<_>) = match value {
            Err(Fault::Bad(error)) => return Err(error),
            Ok(value) => (Some(value), named.into_iter().map(|(name, value)| (name, Some(value))).collect()),
            Err(Fault::Foreign) => {
                let marks =
                    term.descendants().zip(term.descendants().skip(1)).filter(|(key, _)| key.text() == ":named");
                (None, marks.map(|(_, name)| (name, None)).collect())
            }
        };
        let before = self.entries.len();
        for (symbol, meaning) in labels {
            match (self.unused(symbol), meaning) {
                (Ok(name), Some(value)) => {
                    self.add(source, name, Binding::Value(value.clone()), Role::Label(value));
                }
                (Ok(name), None) => self.add(source, name, Binding::Foreign, Role::Foreign),
                (Err(error), _) => {
                    for entry in self.entries.split_off(before) {
                        entry.name.map(|name| self.env.names.remove(&name));
                    }
                    return Err(error);
                }
            }
        }
        Ok(value)
    }

    /// The value of a term that declares nothing, such as an assumption. `None` if wlog does not understand it.
    pub fn value(&mut self, term: Sexp, must_be_bool: bool, budget: &Budget) -> Result<Option<Value>, Error> {
        let mut elaborator = Elaborator::new(&mut self.env, budget);
        match if must_be_bool { elaborator.of_sort(term, true) } else { elaborator.value(term) } {
            Ok(value) => Ok(Some(value)),
            Err(Fault::Foreign) => Ok(None),
            Err(Fault::Bad(error)) => Err(error),
        }
    }

    /// The declared real and Boolean constants, in order.
    pub fn constants(&self) -> impl Iterator<Item = Var> + '_ {
        self.entries.iter().filter_map(|entry| if let Role::Constant(var) = entry.role { Some(var) } else { None })
    }
}

//! The assertion stack: declarations, definitions and assertions in their scopes.
//!
//! Every entry keeps its text. An assertion that goes beyond standard real arithmetic also has an abstraction, in which
//! variables stand for the abstracted terms.

use super::elaborate::{Elaborator, Fault};
use super::env::{Alias, Binding, Env, Macro, Typed, pairs};
use super::extensions::EXTENSIONS;
use super::gap::Gap;
use super::names::{assumed_terms, is_declaration, is_labelling_check, is_objective};
use super::sexp::{Sexp, Token, Tree};
use crate::Error;
use crate::algebra::Var;
use crate::budget::Budget;
use crate::formula::{Formula, Origin, Sort, Symbol, Transcendental, Value};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// What an entry contributes to the script.
#[derive(Clone)]
pub enum Role {
    /// A real or Boolean constant.
    Constant(Var),
    Definition,
    /// A `:named` term inside the command, with its value.
    Label(Value),
    Sort,
    /// A declaration or definition of another theory.
    Foreign,
    /// An assertion, with its formula if it is standard real arithmetic.
    Assertion(Option<Formula>),
}

/// One item of the assertion stack. A command with labels has an entry for each label, before its own entry.
#[derive(Clone)]
pub struct Entry {
    pub role: Role,
    pub name: Option<Arc<str>>,
    pub source: Arc<Tree>,
    /// The abstraction of an assertion that is not standard real arithmetic, if it could be translated.
    reading: Option<Reading>,
    /// Whether the command may have introduced names that wlog does not list.
    pub(super) is_opaque: bool,
    /// The variables and cached calls that existed when the entry was added, and so all that it can refer to. `None` if
    /// the entry has only its text.
    extent: Option<Extent>,
}

/// How many variables, and how many results of defined functions, a script had at some time.
#[derive(Clone, Copy, Default)]
struct Extent {
    variables: usize,
    calls: usize,
}

/// The translation of a Boolean term, which may have abstracted terms.
#[derive(Clone)]
pub struct Reading {
    pub formula: Formula,
    pub gap: Gap,
    /// The token index of the term that has the gap.
    pub place: u32,
}

impl Entry {
    fn new(role: Role, name: Option<Arc<str>>, source: &Arc<Tree>) -> Entry {
        Entry { role, name, source: source.clone(), reading: None, is_opaque: false, extent: None }
    }

    /// The formula of an assertion, or its abstraction if it goes beyond real arithmetic. `None` if the entry is not an
    /// assertion or was not translated.
    pub fn abstracted(&self) -> Option<&Formula> {
        match &self.role {
            Role::Assertion(Some(formula)) => Some(formula),
            _ => self.reading.as_ref().map(|reading| &reading.formula),
        }
    }

    /// Whether this is an objective or a soft assertion, and not just a label in one.
    pub fn is_objective(&self) -> bool {
        matches!(self.role, Role::Assertion(_)) && is_objective(self.source.name())
    }

    /// The greatest gap in an assertion, and the term that has it.
    pub fn gap(&self) -> (Gap, Sexp<'_>) {
        match (&self.role, &self.reading) {
            (_, Some(reading)) => (reading.gap, self.source.at(reading.place)),
            (Role::Assertion(None), None) => (Gap::Unread, self.source.root()),
            _ => (Gap::None, self.source.root()),
        }
    }

    /// The names that an opaque command may have introduced.
    fn unlisted(&self) -> Vec<&str> {
        let command = self.source.root();
        match self.source.name() {
            "assert" => vec![],
            head if head == "include" || self.source.fault().is_some() => {
                let transcendental = Transcendental::all().map(|function| -> &str { function.name() });
                EXTENSIONS.split(' ').chain(transcendental).chain(self.source.subject()).collect()
            }
            head if head.contains("datatype") => command.descendants().filter_map(Sexp::symbol).collect(),
            "define-funs-rec" => {
                let signatures = command.items().nth(1).into_iter().flat_map(Sexp::items);
                signatures.filter_map(|signature| signature.items().next()?.symbol()).collect()
            }
            _ => self.source.subject().into_iter().collect(),
        }
    }

    /// The names of the datatypes that the command declares.
    fn datatypes(&self) -> Vec<&str> {
        let command = self.source.root();
        let list = |at| command.items().nth(at).into_iter().flat_map(Sexp::items);
        match self.source.name() {
            "declare-datatype" | "declare-codatatype" => self.source.subject().into_iter().collect(),
            "declare-datatypes" | "declare-codatatypes" => {
                // Before SMT-LIB 2.6 the first list had the parameters, and each name led its constructors.
                let has_arities = list(1).any(|item| item.token() == Token::List);
                list(if has_arities { 1 } else { 2 }).filter_map(Sexp::head).collect()
            }
            _ => vec![],
        }
    }

    /// Records in the environment the names that this opaque entry may have introduced. `at` is its index.
    fn register_names(&self, at: usize, env: &mut Env) {
        env.opaque = true;
        env.datatypes.extend(self.datatypes().into_iter().map(String::from));
        for name in self.unlisted() {
            // z3 and cvc5 also declare the tester `is-C` of each constructor `C`.
            if self.source.name().contains("datatype") {
                env.unlisted.entry(format!("is-{name}")).or_insert(at);
            }
            env.unlisted.entry(name.into()).or_insert(at);
        }
    }

    /// Whether the entry survives when assertions are removed but declarations are kept.
    fn declares(&self) -> bool {
        let head = self.source.name();
        is_declaration(head) || !matches!(self.role, Role::Assertion(_))
    }
}

/// The state of an SMT-LIB script after some commands.
///
/// `entries` has what is in force, oldest first, and `env` has the names that those entries introduce. A command that
/// may constrain the problem but cannot be translated is kept as an assertion without a formula. So the conjunction of
/// the formulas may be weaker than the script, but is never stronger.
#[derive(Default)]
pub struct Script {
    pub env: Env,
    pub entries: Vec<Entry>,
    /// For each `push`, the number of entries before it and the depth after it.
    scopes: Vec<(usize, u64)>,
    pub global_declarations: bool,
    /// Whether `reset-assertions` keeps the scopes and all declarations, as z3 does against the standard.
    pub resets_as_z3: bool,
    /// The atoms of each assertion as they were written, with the index of its entry.
    written: Vec<(usize, Vec<Formula>)>,
    functions: usize,
    /// One placeholder for each position and sort, with which the body of a function is checked.
    placeholders: FxHashMap<(usize, Sort), Var>,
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
    /// Executes a command that changes the assertion stack or the logic. Returns `false`, and changes nothing, for any
    /// other command.
    ///
    /// An error means that the command is ill-formed, and then the assertions are unchanged. The end of the budget is
    /// not an error: an assertion that was not translated in time is kept with [`Gap::Unread`].
    pub fn apply(&mut self, tree: &Arc<Tree>, budget: &Budget) -> Result<bool, Error> {
        let command = tree.root();
        let Some(name) = command.head() else {
            return Err(command.error(format!("expected a command, found {:.40}", command.text())));
        };
        let shape = |form: &str| command.error(format!("expected ({name} {form})"));
        match name {
            "assert" => {
                let [_, term] = command.exactly().ok_or_else(|| shape("TERM"))?;
                self.env.store.written.iter_mut().for_each(Vec::clear);
                let meaning = self.read(tree, term, &Sort::Bool, budget)?;
                let atoms = self.env.store.written.as_mut().filter(|_| meaning.is_some()).map(std::mem::take);
                self.written.extend(atoms.map(|atoms| (self.entries.len(), atoms)));
                let entry = |formula| Entry::new(Role::Assertion(formula), None, tree);
                self.add_entry(match meaning {
                    Some((Value::Bool(formula), (Gap::None, _))) => entry(Some(formula)),
                    Some((Value::Bool(formula), (gap, place))) => {
                        Entry { reading: Some(Reading { formula, gap, place }), ..entry(None) }
                    }
                    _ => entry(None),
                });
            }
            // Its assumptions are not asserted, but their labels stay defined.
            _ if is_labelling_check(command) => {
                self.define_labels(tree, budget)?;
                self.env.store.written.iter_mut().for_each(Vec::clear);
            }
            // A polymorphic symbol is another function at each sort, so wlog leaves its uses uninterpreted.
            "declare-const" | "declare-fun" | "define-const" | "define-fun"
                if self.has_polymorphic_signature(command) =>
            {
                let symbol = command.items().nth(1).ok_or_else(|| shape("NAME ..."))?;
                self.add(tree, self.unused(symbol)?, Binding::Foreign, Role::Foreign);
            }
            "declare-const" => {
                let [_, symbol, sort] = command.exactly().ok_or_else(|| shape("NAME SORT"))?;
                self.declare(tree, symbol, vec![], self.env.sort(sort)?)?;
            }
            "declare-fun" => {
                let parts = command.exactly().filter(|[_, _, list, _]| list.token() == Token::List);
                let [_, symbol, arguments, sort] = parts.ok_or_else(|| shape("NAME (SORT...) SORT"))?;
                let sort = self.env.sort(sort)?;
                let parameters = arguments.items().map(|sort| self.env.sort(sort)).collect::<Result<_, _>>()?;
                self.declare(tree, symbol, parameters, sort)?;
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
                let alias = self.env.alias(list, body)?;
                self.add_sort(tree, symbol, alias)?;
            }
            "declare-sort" => {
                let symbol = command.items().nth(1).ok_or_else(|| shape("NAME ARITY"))?;
                let alias = match command.items().nth(2).is_none_or(|arity| arity.text() == "0") {
                    true if self.env.store.is_verbatim => Alias::Applied,
                    true => Alias::Fixed(Sort::Declared(symbol.symbol().unwrap_or_default().into())),
                    false => Alias::Applied,
                };
                self.add_sort(tree, symbol, alias)?;
            }
            "declare-sort-parameter" => {
                let [_, symbol] = command.exactly().ok_or_else(|| shape("NAME"))?;
                self.add_sort(tree, symbol, Alias::Polymorphic)?;
            }
            "declare-datatype" | "declare-datatypes" => self.add_opaque(tree, Role::Foreign),
            "define-fun-rec" | "define-funs-rec" => self.define_recursively(tree, budget)?,
            "set-logic" => {
                let logic = command.exactly().and_then(|[_, logic]| logic.symbol()).ok_or_else(|| shape("NAME"))?;
                self.env.logic = Some(logic.into());
            }
            "push" => self.deepen(self.entries.len(), self.depth() + levels(command)?),
            "pop" => self.pop(command)?,
            "reset-assertions" if self.resets_as_z3 => self.drop_assertions(),
            "reset-assertions" => {
                self.scopes.clear();
                self.truncate(0, self.global_declarations);
            }
            "reset" => *self = Script::default(),
            _ => return Ok(false),
        }
        debug_assert!(self.scopes.last().is_none_or(|&(entries, _)| entries <= self.entries.len()));
        Ok(true)
    }

    /// Defines the labels in an assertion or a check, and asserts nothing.
    pub(super) fn define_labels(&mut self, tree: &Arc<Tree>, budget: &Budget) -> Result<(), Error> {
        let command = tree.root();
        let terms = if tree.name() == "assert" { command.items().skip(1).collect() } else { assumed_terms(command) };
        terms.into_iter().try_for_each(|term| self.read(tree, term, &Sort::Bool, budget).map(drop))
    }

    /// Defines the labels in the term of an objective or a soft assertion.
    pub fn define_objective_labels(&mut self, tree: &Arc<Tree>, budget: &Budget) -> Result<(), Error> {
        let Some(term) = tree.root().items().nth(1).filter(|term| term.text().contains(":named")) else {
            return Ok(());
        };
        let Some(typed) = self.value(term, budget)? else { return Ok(()) };
        self.read(tree, term, &typed.sort, budget).map(drop)
    }

    fn has_polymorphic_signature(&self, declaration: Sexp) -> bool {
        let parts = if declaration.head().is_some_and(|head| head.ends_with("-fun")) { 2 } else { 1 };
        declaration.items().skip(2).take(parts).any(|sorts| self.env.is_polymorphic(sorts))
    }

    /// Keeps a command that wlog cannot read, as an assertion without a formula. While it is in scope, wlog never
    /// answers `sat` without a solver.
    pub fn keep_as_text(&mut self, tree: &Arc<Tree>) {
        self.add_opaque(tree, Role::Assertion(None));
    }

    /// Keeps an objective as an assertion without a formula, so that a check that ignores it cannot answer `sat`.
    pub fn keep_objective(&mut self, tree: &Arc<Tree>) {
        self.entries.push(Entry::new(Role::Assertion(None), None, tree));
    }

    pub(super) fn add_opaque(&mut self, tree: &Arc<Tree>, role: Role) {
        let entry = Entry { is_opaque: true, ..Entry::new(role, None, tree) };
        entry.register_names(self.entries.len(), &mut self.env);
        self.entries.push(entry);
    }

    /// Handles a command that [`Script::apply`] does not execute: ignores it if it is harmless, and otherwise keeps it
    /// as text. A command that no solver knows is an error. It may be a misspelt `assert` or `pop`, and going on would
    /// answer a different problem.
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

    /// The atoms of the assertions as they are written, if the term store records them.
    pub fn written_atoms(&self) -> impl Iterator<Item = &Formula> {
        self.written.iter().flat_map(|(_, atoms)| atoms)
    }

    /// The number of levels that have been pushed and not popped.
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
        debug_assert_eq!(self.depth(), depth);
        Ok(())
    }

    /// Removes all assertions, and leaves each declaration in its scope.
    fn drop_assertions(&mut self) {
        let mut start = 0;
        let mut kept = 0;
        for (end, _) in &mut self.scopes {
            kept += self.entries[start..*end].iter().filter(|entry| entry.declares()).count();
            start = std::mem::replace(end, kept);
        }
        self.truncate(0, true);
    }

    /// Removes the entries from the index `length` on, with their names. With `keep_declarations` it removes only the
    /// assertions among them.
    fn truncate(&mut self, length: usize, keep_declarations: bool) {
        self.written.retain(|(at, _)| *at < length);
        let has_opaque = self.entries[length..].iter().any(|entry| entry.is_opaque);
        for entry in self.entries.split_off(length) {
            let stays = keep_declarations && entry.declares();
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
        if has_opaque {
            self.env.opaque = false;
            self.env.unlisted.clear();
            self.env.datatypes.clear();
            for (at, entry) in self.entries.iter().enumerate().filter(|(_, entry)| entry.is_opaque) {
                entry.register_names(at, &mut self.env);
            }
        }
    }

    /// The name of the symbol, or an error if that name cannot be declared.
    pub(super) fn unused<'a>(&self, symbol: Sexp<'a>) -> Result<&'a str, Error> {
        match symbol.symbol() {
            None => Err(symbol.error("expected a name")),
            Some(name) if OPERATORS.contains(&name) => Err(symbol.error(format!("{name} is built in"))),
            Some(name) if self.env.names.contains_key(name) => Err(symbol.error(format!("{name} is already declared"))),
            Some(name) => Ok(name),
        }
    }

    pub(super) fn add(&mut self, source: &Arc<Tree>, name: &str, binding: Binding, role: Role) {
        debug_assert!(!self.env.names.contains_key(name));
        let name: Arc<str> = name.into();
        self.env.names.insert(name.clone(), (binding, self.entries.len()));
        self.add_entry(Entry::new(role, Some(name), source));
    }

    /// Adds an entry that may refer to variables, and protects those variables from [`Script::forget_unused`].
    fn add_entry(&mut self, entry: Entry) {
        let extent = Extent { variables: self.env.store.symbols.count(), calls: self.env.calls.len() };
        self.entries.push(Entry { extent: Some(extent), ..entry });
    }

    /// Adds the assertion that a command makes beside its declarations.
    pub(super) fn add_axiom(&mut self, source: &Arc<Tree>, reading: Reading) {
        self.add_entry(Entry { reading: Some(reading), ..Entry::new(Role::Assertion(None), None, source) });
    }

    /// Takes back the entries from this index on, which a command that has failed has added for its names.
    pub(super) fn remove_names_from(&mut self, first: usize) {
        for entry in self.entries.split_off(first) {
            entry.name.map(|name| self.env.names.remove(&name));
        }
    }

    pub(super) fn new_function_number(&mut self) -> usize {
        self.functions += 1;
        self.functions
    }

    fn extent_in_use(&self) -> Extent {
        self.entries.iter().rev().find_map(|entry| entry.extent).unwrap_or_default()
    }

    /// The number of variables that [`Script::forget_unused`] would forget.
    pub fn unused_variables(&self) -> usize {
        self.env.store.symbols.count() - self.extent_in_use().variables
    }

    /// Forgets the variables that are newer than every entry: those of scopes that have ended, of assumptions and of
    /// earlier searches. Their numbers are handed out again, so no model from before this call may be used after it.
    pub fn forget_unused(&mut self) {
        let Extent { variables, calls } = self.extent_in_use();
        if self.env.calls.len() > calls {
            self.env.calls.retain(|_, (_, _, number)| *number < calls);
        }
        if self.unused_variables() > 0 {
            self.placeholders.retain(|_, var| var.index() < variables);
            self.env.store.truncate(variables);
        }
    }

    pub(super) fn add_sort(&mut self, source: &Arc<Tree>, symbol: Sexp, alias: Alias) -> Result<(), Error> {
        let name: Arc<str> = symbol.symbol().ok_or_else(|| symbol.error("expected a name"))?.into();
        if self.env.sorts.contains_key(&name) || matches!(&*name, "Real" | "Bool") {
            return Err(symbol.error(format!("the sort {name} is already declared")));
        }
        self.env.sorts.insert(name.clone(), alias);
        self.entries.push(Entry::new(Role::Sort, Some(name), source));
        Ok(())
    }

    pub(super) fn declare(
        &mut self,
        source: &Arc<Tree>,
        symbol: Sexp,
        parameters: Vec<Sort>,
        sort: Sort,
    ) -> Result<(), Error> {
        let name = self.unused(symbol)?;
        if parameters.is_empty() {
            let var = self.env.store.constant(name, &sort);
            let role = if sort.is_plain() { Role::Constant(var) } else { Role::Foreign };
            let gap = Gap::of(&sort);
            self.add(source, name, Binding::Value(Typed { value: Value::of(var), sort }, gap), role);
        } else {
            let symbol =
                Symbol { name: name.into(), parameters, sort, origin: Origin::Declared(self.new_function_number()) };
            self.add(source, name, Binding::Symbol(Arc::new(symbol)), Role::Foreign);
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
        let parameters = list.into_iter().map(|(name, sort)| Ok((name.to_string(), self.env.sort(sort)?)));
        let parameters: Vec<(String, Sort)> = parameters.collect::<Result<_, Error>>()?;
        let sort = self.env.sort(sort)?;
        let is_plain = sort.is_plain() && parameters.iter().all(|(_, sort)| sort.is_plain());
        let least_gap = if is_plain { Gap::None } else { Gap::Extension };
        let (binding, gap) = if parameters.is_empty() {
            match self.read(source, body, &sort, budget)? {
                Some((value, (gap, _))) => (Binding::Value(Typed { value, sort }, gap.max(least_gap)), gap),
                None => (Binding::Foreign, Gap::Unread),
            }
        } else {
            let function =
                Macro { id: self.new_function_number(), parameters, sort, source: source.clone(), body: body.index() };
            let function = Arc::new(function);
            let gap = self.check_body(&function, budget)?;
            (Binding::Function(function), gap)
        };
        let role = if gap.max(least_gap) == Gap::None { Role::Definition } else { Role::Foreign };
        self.add(source, self.unused(symbol)?, binding, role);
        Ok(())
    }

    /// Reads the body of a function with placeholders for its arguments.
    fn check_body(&mut self, function: &Arc<Macro>, budget: &Budget) -> Result<Gap, Error> {
        let arguments = function.parameters.iter().enumerate().map(|(at, (_, sort))| {
            let placeholder = self.placeholders.entry((at, sort.clone()));
            Value::of(*placeholder.or_insert_with(|| self.env.store.bound_variable("_", sort)))
        });
        let arguments = arguments.collect();
        match Elaborator::new(&mut self.env, budget).call(function, self.entries.len(), arguments) {
            Ok((_, gap)) => Ok(gap),
            Err(Fault::Bad(error)) => Err(error),
            Err(_) => Ok(Gap::Unread),
        }
    }

    /// Translates a term of a command, and declares its labels. Returns its value with its greatest gap, or `None` if
    /// it could not be translated. After an error none of its labels is declared.
    #[allow(clippy::type_complexity)]
    fn read(
        &mut self,
        source: &Arc<Tree>,
        term: Sexp,
        sort: &Sort,
        budget: &Budget,
    ) -> Result<Option<(Value, (Gap, u32))>, Error> {
        let mut elaborator = Elaborator::new(&mut self.env, budget);
        let value = match elaborator.of_sort(term, sort) {
            Ok(value) => Some(value),
            Err(Fault::Bad(error)) => return Err(error),
            Err(_) => {
                elaborator.named.clear();
                elaborator.record_untranslated_labels(term);
                None
            }
        };
        let labels = std::mem::take(&mut elaborator.named);
        let gap = elaborator.gap;
        drop(elaborator);
        let before = self.entries.len();
        for (symbol, meaning) in labels {
            match (self.unused(symbol), meaning) {
                (Ok(name), Some(typed)) => {
                    let role = Role::Label(typed.value.clone());
                    self.add(source, name, Binding::Value(typed, gap.0), role);
                }
                (Ok(name), None) => self.add(source, name, Binding::Foreign, Role::Foreign),
                (Err(error), _) => {
                    self.remove_names_from(before);
                    return Err(error);
                }
            }
        }
        Ok(value.map(|value| (value, gap)))
    }

    /// Translates a term without declaring its labels. `None` if it could not be translated.
    pub fn value(&mut self, term: Sexp, budget: &Budget) -> Result<Option<Typed>, Error> {
        match Elaborator::new(&mut self.env, budget).value(term) {
            Ok(typed) => Ok(Some(typed)),
            Err(Fault::Bad(error)) => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// Like [`Script::value`], for a Boolean term such as an assumption.
    pub fn reading(&mut self, term: Sexp, budget: &Budget) -> Result<Option<Reading>, Error> {
        let mut elaborator = Elaborator::new(&mut self.env, budget);
        match elaborator.formula(term) {
            Ok(formula) => Ok(Some(Reading { formula, gap: elaborator.gap.0, place: elaborator.gap.1 })),
            Err(Fault::Bad(error)) => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// The declared real and Boolean constants, in order.
    pub fn constants(&self) -> impl Iterator<Item = Var> + '_ {
        self.entries.iter().filter_map(|entry| if let Role::Constant(var) = entry.role { Some(var) } else { None })
    }
}

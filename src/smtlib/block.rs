//! One check as a self-contained script: the formula that wlog works on, and the commands that are copied as text.

use super::extensions::is_built_in;
use super::gap::Gap;
use super::model::Declared;
use super::names::{assumed_terms, is_overridable, label_definitions, labels, with_labels_as_terms};
use super::print::{Printer, layout, sort_name, standard, symbol};
use super::script::{Entry, OPERATORS, Role, Script};
use super::sexp::{Sexp, Token, Tree};
use crate::Error;
use crate::algebra::Var;
use crate::budget::{Budget, Limited};
use crate::formula::{Definition, Formula, Origin, ReconstructionStep, Sort, Symbols, TermStore};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A defined variable whose term has at least this many bytes gets a name. A shorter term is repeated at each use.
pub const MAX_REPEATED_TERM: usize = 200;

/// A reduced formula with at most this many atoms is written to be read by people, with few `let` bindings.
const MAX_PLAIN: u64 = 200;

/// The assertions and assumptions of a check, split into a formula that may be rewritten and text that is kept. A
/// rewriting of the formula must preserve the possible values of the pinned variables.
pub struct Block<'a> {
    script: &'a Script,
    /// The conjunction of the assertions and assumptions that are not kept as text. It does not include the constraints
    /// of its defined variables.
    pub formula: Formula,
    /// The constants that occur in the kept text, and the abstracted terms of the formula with all variables in them.
    pub pinned: FxHashSet<Var>,
    /// Whether `formula` is the whole problem and has no abstracted terms.
    pub is_whole: bool,
    /// The entries and assumptions that are kept as text.
    kept: Vec<usize>,
    assumptions: Vec<Sexp<'a>>,
    /// The symbols in the kept text and in the queries that the script does not declare. The name of a new variable
    /// must differ from all of them.
    symbols: FxHashSet<String>,
}

/// Which assertions a block has as formulas.
pub enum Reach<'a> {
    Nothing,
    /// The assertions of real arithmetic, and the abstractions whose abstracted terms can be written back. The map
    /// gives, by the index of an entry, a formula to use in place of that entry's abstraction.
    RealPart(&'a FxHashMap<usize, Formula>),
    /// The same, and the assertions about integer terms alone, such as `(> (to_int x) 2)`.
    Arithmetic(&'a FxHashMap<usize, Formula>),
}

/// What to write in place of a block's formula.
pub struct Body<'a> {
    pub formula: &'a Formula,
    /// The reconstruction steps, if the formula is a reduction. Each eliminated constant then gets a `define-fun`, and
    /// roots and defined variables are declared. Without steps, all constants are declared, and each defined variable
    /// is written as the term that it stands for.
    pub steps: Option<&'a [ReconstructionStep]>,
}

/// A script as text, without `set-logic` and without the check.
#[derive(Clone, Default)]
pub struct Written {
    pub logic: String,
    pub commands: Vec<String>,
    /// The declared variables, with their symbols.
    pub declared: Vec<(Var, String)>,
}

/// An assumption, and its formula if it is standard real arithmetic.
pub type Assumption<'a> = (Sexp<'a>, Option<Formula>);

impl Script {
    /// The assumptions of a `check-sat-assuming`; none for another check.
    pub fn assumptions<'a>(&mut self, check: Sexp<'a>, budget: &Budget) -> Result<Vec<Assumption<'a>>, Error> {
        let has_list = check.exactly().is_some_and(|[_, list]| list.token() == Token::List);
        if check.head() == Some("check-sat-assuming") && !has_list {
            return Err(check.error("expected (check-sat-assuming (TERM...))"));
        }
        let read = |term| {
            let reading = self.reading(term, budget)?.filter(|reading| reading.gap == Gap::None);
            Ok((term, reading.map(|reading| reading.formula)))
        };
        assumed_terms(check).into_iter().map(read).collect()
    }

    pub fn uses_division(&self, formula: &Formula) -> bool {
        let store = &self.env.store;
        store.behind(|| formula.vars()).into_iter().any(|var| store.is_quotient(var))
    }
}

/// Whether each term of a formula can be written back as SMT-LIB.
pub(super) fn is_writable(store: &TermStore, formula: &Formula) -> bool {
    let is_arithmetic = |vars: Vec<Var>| vars.iter().all(|&var| var.is_bool() || store.sort(var).is_number());
    let has_term = |var: Var| match store.definition(var) {
        None => *store.sort(var) != Sort::Unknown,
        Some(Definition::Forall(..) | Definition::Recursive(_)) => false,
        Some(Definition::Apply(function, arguments)) => {
            let is_named =
                matches!(function.origin, Origin::Declared(_)) || matches!(&*function.name, "select" | "store");
            let has_sorts = !function.parameters.contains(&Sort::Unknown) && function.sort != Sort::Unknown;
            let mut conditions = arguments.iter().filter(|argument| argument.as_poly().is_none());
            is_named && has_sorts && conditions.all(|condition| is_arithmetic(condition.vars()))
        }
        Some(definition) => is_arithmetic(definition.vars()),
    };
    is_arithmetic(formula.vars()) && store.closure(formula.vars()).into_iter().all(has_term)
}

/// Whether reasoning over the reals has something to work on in a formula.
pub(super) fn is_about_reals(store: &TermStore, formula: &Formula) -> bool {
    let vars = formula.vars();
    let is_real = |var: &Var| *store.sort(*var) == Sort::Real;
    formula.is_quantified() || vars.iter().any(is_real) || !vars.iter().any(|&var| store.is_abstracted(var))
}

/// Whether a formula can be written without the sort Real.
fn is_about_integers(store: &TermStore, formula: &Formula) -> bool {
    let is_integer = |var: Var| match store.definition(var) {
        Some(Definition::Call(function, _)) => function.argument_sort() == Sort::Int,
        Some(Definition::Term(_)) => false,
        _ => var.is_bool() || *store.sort(var) == Sort::Int,
    };
    !formula.is_quantified() && store.closure(formula.vars()).into_iter().all(is_integer)
}

/// Whether an entry only introduces a sort or a symbol, so that it depends on no constant.
fn is_declaration(entry: &Entry) -> bool {
    entry.source.root().head().is_some_and(|head| head.starts_with("declare-") || head == "define-sort")
}

impl<'a> Block<'a> {
    /// Splits the current assertions and the assumptions. `queries` are the commands that will be written after the
    /// check. The definitions that they use are kept.
    pub fn new(script: &'a Script, assumptions: &[Assumption<'a>], queries: &[Arc<Tree>], reach: Reach) -> Block<'a> {
        let entries = &script.entries;
        let store = &script.env.store;
        // For each assertion, its formula unless it is kept as text.
        let meaning = |(at, entry): (usize, &'a Entry)| match (&entry.role, &reach) {
            (Role::Assertion(_), Reach::Nothing) => Some(None),
            (Role::Assertion(Some(formula)), _) => Some(Some(formula.clone())),
            (Role::Assertion(None), Reach::RealPart(better) | Reach::Arithmetic(better)) => {
                let is_wanted = |formula: &&Formula| {
                    let is_arithmetic = matches!(reach, Reach::Arithmetic(_));
                    let has_inner_real =
                        || store.closure(formula.vars()).into_iter().any(|var| *store.sort(var) == Sort::Real);
                    !script.env.lacks_reals() && (is_about_reals(store, formula) || is_arithmetic && has_inner_real())
                        || is_arithmetic && is_about_integers(store, formula)
                };
                let abstraction = better.get(&at).or(entry.abstracted()).filter(is_wanted);
                Some(abstraction.filter(|abstraction| is_writable(store, abstraction)).cloned())
            }
            _ => None,
        };
        let meanings: Vec<Option<Option<Formula>>> = entries.iter().enumerate().map(meaning).collect();
        let (text, formulas): (Vec<_>, Vec<_>) =
            assumptions.iter().partition(|assumption| assumption.1.is_none() || matches!(reach, Reach::Nothing));
        let mut open: Vec<(Sexp, bool)> = queries.iter().map(|query| (query.root(), false)).collect();
        open.extend(text.iter().map(|assumption| (assumption.0, true)));
        // For each entry that is kept, whether the constants that it mentions are pinned.
        let (mut kept, mut pinned) = (vec![None::<bool>; entries.len()], FxHashSet::default());
        for (at, entry) in entries.iter().enumerate() {
            let is_foreign = matches!(entry.role, Role::Foreign) && is_declaration(entry);
            if meanings[at] == Some(None) || is_foreign {
                kept[at] = Some(true);
                open.push((entry.source.root(), true));
            }
        }
        let mut symbols = FxHashSet::default();
        while let Some((source, pins)) = open.pop() {
            for name in source.descendants().filter_map(Sexp::symbol) {
                let Some(&(_, at)) = script.env.names.get(name) else {
                    if !symbols.contains(name) {
                        symbols.insert(name.to_string());
                    }
                    continue;
                };
                // A label can only be kept together with its whole command, which is usually an assertion.
                let pins = pins || matches!(entries[at].role, Role::Label(..) | Role::Foreign);
                match entries[at].role {
                    Role::Constant(var) => pinned.extend(pins.then_some(var)),
                    _ if kept[at] >= Some(pins) => {}
                    _ => {
                        kept[at] = Some(pins);
                        open.push((entries[at].source.root(), pins));
                    }
                }
            }
        }
        let has_text = !text.is_empty() || kept.iter().any(Option::is_some);
        let own = (0..entries.len()).filter(|&at| kept[at].is_none()).filter_map(|at| meanings[at].as_ref()?.as_ref());
        let formula = Formula::all(own.chain(formulas.iter().filter_map(|assumption| assumption.1.as_ref())).cloned());
        let closure = if store.is_empty() { vec![] } else { store.closure(formula.vars()) };
        let has_labels = (0..entries.len()).any(|at| kept[at].is_some() && matches!(entries[at].role, Role::Label(_)));
        let is_whole = !has_labels
            && !matches!(reach, Reach::Nothing)
            && text.is_empty()
            && !meanings.contains(&Some(None))
            && !closure.iter().any(|&var| store.is_abstracted(var));
        // Kept text and abstracted terms may divide by zero, and all divisions by zero must agree on one function. So
        // the quotients in the formula are pinned too, and are written as terms.
        let stays = |&var: &Var| store.is_abstracted(var) || store.is_quotient(var);
        if !is_whole {
            pinned.extend(store.closure(closure.into_iter().filter(stays).collect()));
        }
        let kept =
            (0..entries.len()).filter(|&at| kept[at].is_some() || (has_text && matches!(entries[at].role, Role::Sort)));
        Block {
            script,
            formula,
            pinned,
            is_whole,
            symbols,
            kept: kept.collect(),
            assumptions: text.iter().map(|a| a.0).collect(),
        }
    }

    pub fn standard(&self, source: Sexp) -> String {
        self.standard_before(source, usize::MAX)
    }

    /// Standard text for an expression that came before the entry with the index `end`. A later declaration of
    /// `implies` or `-1` does not change what that word meant in the expression.
    fn standard_before(&self, source: Sexp, end: usize) -> String {
        let env = &self.script.env;
        standard(source, &|name| match is_overridable(name) {
            true => env.names.get(name).map(|own| &own.1).or(env.unlisted.get(name)).is_some_and(|&at| at < end),
            false => env.names.contains_key(name),
        })
    }

    /// Whether an assertion or assumption is kept as text.
    pub fn has_text(&self) -> bool {
        let is_assertion = |&at: &usize| matches!(self.script.entries[at].role, Role::Assertion(_) | Role::Label(_));
        !self.assumptions.is_empty() || self.kept.iter().any(is_assertion)
    }

    /// Whether a quantifier occurs in what is kept as text.
    pub fn has_quantified_text(&self) -> bool {
        let kept = self.kept.iter().map(|&at| self.script.entries[at].source.root());
        let mut terms = kept.chain(self.assumptions.iter().copied()).flat_map(Sexp::descendants);
        terms.any(|term| matches!(term.head(), Some("forall" | "exists")))
    }

    /// What is kept as text: the declarations, and then the rest.
    fn text(&self) -> [Vec<String>; 2] {
        let entries = &self.script.entries;
        let is_same_command = |a: usize, b: usize| Arc::ptr_eq(&entries[a].source, &entries[b].source);
        let mut kept = self.kept.clone();
        kept.dedup_by(|a, b| is_same_command(*a, *b));
        let mut text = [vec![], vec![]];
        for at in kept {
            let entry = &entries[at];
            let first = (0..at).rev().take_while(|&earlier| is_same_command(earlier, at)).last().unwrap_or(at);
            let is_early = is_declaration(entry) && !matches!(entry.role, Role::Assertion(_));
            let definitions = label_definitions(entry.source.root());
            let command = definitions.as_ref().unwrap_or(&entry.source).root();
            text[usize::from(!is_early)].push(self.standard_before(command, first));
        }
        for &term in &self.assumptions {
            // The check's own entries have defined its labels above.
            let is_defined = labels(term).any(|label| self.script.env.names.contains_key(label.unquoted()));
            let relabelled = is_defined.then(|| with_labels_as_terms(term)).flatten();
            text[1].push(format!("(assert {})", self.standard(relabelled.as_ref().map_or(term, Tree::root))));
        }
        text
    }

    /// The definitions and assertions that are kept as text.
    pub fn kept_commands(&self) -> Vec<String> {
        let [_, commands] = self.text();
        commands
    }

    /// The conjunction of the assertions that are kept as text, if they have only numbers, truth values and interpreted
    /// functions. Unlike [`Block::formula`], it may have abstracted quantifiers.
    pub fn kept_formula(&self) -> Option<Formula> {
        let store = &self.script.env.store;
        let entries = self.kept.iter().map(|&at| &self.script.entries[at]);
        let assertions = entries.filter(|entry| matches!(entry.role, Role::Assertion(_)));
        let formula = Formula::all(assertions.map(|entry| entry.abstracted().cloned()).collect::<Option<Vec<_>>>()?);
        let is_arithmetic = |var: Var| match store.definition(var) {
            Some(Definition::Apply(symbol, _)) => symbol.is_undefined_remainder(),
            Some(Definition::Recursive(_)) => false,
            _ => var.is_bool() || store.sort(var).is_number(),
        };
        (self.assumptions.is_empty() && store.closure(formula.vars()).into_iter().all(is_arithmetic)).then_some(formula)
    }

    /// The commands from the declarations to the last assertion, each on one line.
    pub fn write(&self, body: &Body, budget: &Budget) -> Limited<Written> {
        let script = self.script;
        let [declarations, mut text] = self.text();
        // If the formula is `false`, an assertion is only kept for a label that a query may need.
        let is_refuted = body.formula.as_const() == Some(false);
        text.retain(|command| !is_refuted || !command.starts_with("(assert ") || command.contains(":named"));
        let store = &script.env.store;
        let is_mixed =
            !declarations.is_empty() || !text.is_empty() || self.pinned.iter().any(|&var| store.is_abstracted(var));
        let fixed_logic = is_mixed.then(|| script.env.logic.as_deref().unwrap_or("ALL"));
        let has_integers = fixed_logic.is_some_and(|logic| logic == "ALL" || script.env.real_logic().is_none());
        let taken = script
            .env
            .names
            .keys()
            .map(|name| name.to_string())
            .chain(OPERATORS.map(String::from))
            .chain(self.symbols.iter().cloned());
        let mut printer = Printer::new(&store.symbols, taken.collect(), budget);
        let mut named = FxHashSet::default();
        for (name, declared) in script.declared() {
            if let Declared::Constant(var, _) = declared {
                printer.words.insert(var, symbol(name));
                named.insert(var);
            }
        }
        let free = body.formula.vars();
        let mentioned = body.steps.into_iter().flatten().flat_map(|step| match step {
            ReconstructionStep::Real(_, dividend, divisor) => [dividend.vars(), divisor.vars()].concat(),
            ReconstructionStep::Bool(_, formula) => formula.vars(),
        });
        let mut used: Vec<Var> = free.iter().copied().chain(mentioned).collect();
        // In a reduction, a defined variable that is not pinned is declared, and the formula has its constraint.
        let is_term =
            |var: Var| store.definition(var).is_some() && (body.steps.is_none() || self.pinned.contains(&var));
        let behind = store.written_closure(used.iter().copied().filter(|&var| is_term(var)).collect());
        used.extend(&behind);
        // A bound variable may be named like a symbol of another theory, but its Skolem constant may not.
        if is_mixed {
            let names = used.iter().map(|&var| store.symbols.name(var));
            names.filter(|name| is_built_in(name)).for_each(|name| printer.avoid(&name));
        }
        let is_integer = |&var: &Var| *store.sort(var) == Sort::Int && store.is_abstracted(var);
        printer.integers.extend(used.iter().copied().filter(is_integer));
        let sort = |var: Var| if store.is_abstracted(var) { store.sort(var).text() } else { Ok(sort_name(var).into()) };
        let mut definitions = vec![];
        let mut define = |printer: &mut Printer, var, value: String| {
            sort(var).map(|sort| definitions.push(format!("(define-fun {} () {sort} {value})", printer.var(var))))
        };
        for (var, definition) in behind.into_iter().filter_map(|var| Some((var, store.definition(var)?))) {
            match printer.definition(definition)? {
                value if value.len() < MAX_REPEATED_TERM => drop(printer.words.insert(var, value)),
                value => define(&mut printer, var, value)?,
            }
        }
        let mut seen: FxHashSet<Var> = body.steps.into_iter().flatten().map(ReconstructionStep::var).collect();
        let new = used.into_iter().filter(|&var| !is_term(var) && !named.contains(&var));
        let all = script.constants().chain(new).filter(|&var| seen.insert(var));
        let is_live = |var: &Var| body.steps.is_none() || free.binary_search(var).is_ok() || self.pinned.contains(var);
        let (live, gone): (Vec<Var>, Vec<Var>) = all.partition(is_live);
        for var in gone {
            let value = if var.is_bool() { "false".into() } else { printer.poly(&Default::default()) };
            define(&mut printer, var, value)?;
        }
        for step in body.steps.into_iter().flatten().rev() {
            let value = match step {
                ReconstructionStep::Real(_, value, one) if one.is_constant() => printer.poly(value),
                ReconstructionStep::Real(_, dividend, divisor) => printer.quotient(dividend, divisor),
                ReconstructionStep::Bool(_, formula) => printer.formula(formula),
            };
            define(&mut printer, step.var(), value)?;
        }
        if body.steps.is_none() && !script.env.lacks_reals() {
            let named = printer.shorten(body.formula);
            definitions.extend(named.iter().map(|(name, value)| format!("(define-fun {name} () Real {value})")));
        }
        let declared: Vec<(Var, String)> = live.into_iter().map(|var| (var, printer.var(var))).collect();
        let mut commands = declarations;
        for (var, name) in &declared {
            commands.push(format!("(declare-fun {name} () {})", sort(*var)?));
        }
        commands.extend(definitions.into_iter().chain(text));
        // Definitions keep their decimal points, so that they can be pasted into a script of any logic.
        printer.suffix = if has_integers { ".0" } else { "" };
        // Conjuncts that share much go in one assertion, where the shared parts can be named.
        let links: u64 = body.formula.nodes().map(|node| node.children().len() as u64 + 1).sum();
        printer.is_terse = body.steps.is_some() && body.formula.size() > MAX_PLAIN.max(links / 2);
        let is_tree = !printer.is_terse && body.formula.size() <= 4 * links;
        let assertions = if is_tree { body.formula.conjuncts() } else { vec![body.formula.clone()] };
        commands.extend(assertions.iter().map(|assertion| format!("(assert {})", printer.formula(assertion))));
        let logic = fixed_logic.map_or(printer.logic().into(), |logic| {
            let logic = if printer.is_quantified { logic.trim_start_matches("QF_") } else { logic };
            if printer.is_nonlinear {
                logic
                    .replace("LIA", "NIA")
                    .replace("IDL", "NIA")
                    .replace("LRA", "NRA")
                    .replace("LIRA", "NIRA")
                    .replace("RDL", "NRA")
            } else {
                logic.into()
            }
        });
        budget.check().map(|()| Written { logic, commands, declared })
    }
}

impl Written {
    /// A formula as a script of its own, with one assertion.
    pub fn of(formula: &Formula, symbols: &Symbols, budget: &Budget) -> Limited<Written> {
        let mut printer = Printer::new(symbols, OPERATORS.map(String::from).into_iter().collect(), budget);
        let declared: Vec<(Var, String)> = formula.vars().into_iter().map(|var| (var, printer.var(var))).collect();
        let declaration = |(var, name): &(Var, String)| format!("(declare-fun {name} () {})", sort_name(*var));
        let mut commands: Vec<String> = declared.iter().map(declaration).collect();
        commands.push(format!("(assert {})", printer.formula(formula)));
        budget.check().map(|()| Written { logic: printer.logic().into(), commands, declared })
    }

    /// The total length of the commands, in bytes.
    pub fn length(&self) -> usize {
        self.commands.iter().map(String::len).sum()
    }

    /// The commands as one text. Long commands are broken into lines until the budget ends.
    pub fn lines(self, budget: &Budget) -> String {
        let line = |command| if budget.check().is_ok() { layout(command) } else { command } + "\n";
        self.commands.into_iter().map(line).collect()
    }
}

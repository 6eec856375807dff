//! One check as a script of its own: the formula that wlog works on, and the text that goes along unchanged.

use super::print::{Printer, layout, sort_name, standard, symbol};
use super::script::{OPERATORS, Role, Script};
use super::sexp::{Sexp, Tree};
use super::term::{Definition, Value};
use crate::Error;
use crate::algebra::Var;
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Step, Symbols};
use rustc_hash::FxHashSet;
use std::sync::Arc;

pub struct Block<'a> {
    script: &'a Script,
    /// The conjunction of the assertions and assumptions that are not kept as text. Its helpers are unconstrained.
    pub formula: Formula,
    /// The constants that occur in what is kept as text.
    pub pinned: FxHashSet<Var>,
    /// Whether `formula` is the whole problem.
    pub is_whole: bool,
    /// The entries and assumptions that are kept as text.
    kept: Vec<usize>,
    assumptions: Vec<Sexp<'a>>,
    /// The other symbols in that text and in the queries. A new variable must not capture one.
    symbols: FxHashSet<String>,
}

/// What to write in place of a block's formula.
pub struct Body<'a> {
    pub formula: &'a Formula,
    /// For a reduction, the steps. Every constant that is gone then gets a definition, and helpers are declared.
    /// Otherwise all constants are declared, and helpers are written as the terms that they stand for.
    pub steps: Option<&'a [Step]>,
}

#[derive(Default)]
pub struct Written {
    pub logic: String,
    pub commands: Vec<String>,
    /// The declared variables, with their symbols.
    pub declared: Vec<(Var, String)>,
}

/// An assumption, and its formula if wlog understands it.
pub type Assumption<'a> = (Sexp<'a>, Option<Formula>);

fn declaration((var, name): &(Var, String)) -> String {
    format!("(declare-fun {name} () {})", sort_name(*var))
}

impl Script {
    /// The assumptions of a `check-sat-assuming`; none for another check.
    pub fn assumptions<'a>(&mut self, check: Sexp<'a>, budget: &Budget) -> Result<Vec<Assumption<'a>>, Error> {
        if check.head() != Some("check-sat-assuming") && check.head() != Some("check-sat") {
            return Ok(vec![]);
        }
        // z3 also takes assumptions as the arguments of check-sat.
        let terms: Vec<Sexp> = match check.exactly() {
            _ if check.head() == Some("check-sat") => check.items().skip(1).collect(),
            Some([_, list]) if list.symbol().is_none() => list.items().collect(),
            _ => return Err(check.error("expected (check-sat-assuming (TERM...))")),
        };
        let formula = |value| if let Some(Value::Bool(formula)) = value { Some(formula) } else { None };
        terms.into_iter().map(|term| Ok((term, formula(self.value(term, true, budget)?)))).collect()
    }

    pub fn uses_division(&self, formula: &Formula) -> bool {
        let helpers = &self.env.helpers;
        helpers
            .behind(|| formula.vars())
            .iter()
            .any(|&var| matches!(helpers.definition(var), Some(Definition::Quotient(..))))
    }
}

impl<'a> Block<'a> {
    /// `queries` are commands to be written after the check, whose definitions must stay. With `verbatim`, everything
    /// is kept as text.
    pub fn new(script: &'a Script, assumptions: &[Assumption<'a>], queries: &[Arc<Tree>], verbatim: bool) -> Block<'a> {
        let entries = &script.entries;
        let meaning =
            |at: usize| if let Role::Assertion(formula) = &entries[at].role { Some(formula.as_ref()) } else { None };
        let is_foreign = |at: &usize| meaning(*at) == Some(None);
        let is_whole =
            !verbatim && !(0..entries.len()).any(|at| is_foreign(&at)) && assumptions.iter().all(|a| a.1.is_some());
        // Text may divide by zero, and must agree with every other such division. So then they are all text.
        let is_text =
            |formula: Option<&Formula>| formula.is_none_or(|f| verbatim || (!is_whole && script.uses_division(f)));
        let (text, formulas): (Vec<_>, Vec<_>) =
            assumptions.iter().partition(|assumption| is_text(assumption.1.as_ref()));
        let mut open: Vec<(Sexp, bool)> = queries.iter().map(|query| (query.root(), false)).collect();
        open.extend(text.iter().map(|assumption| (assumption.0, true)));
        // For each entry that is kept, whether what it mentions is pinned.
        let (mut kept, mut pinned) = (vec![None::<bool>; entries.len()], FxHashSet::default());
        for (at, entry) in entries.iter().enumerate() {
            if meaning(at).map_or(matches!(entry.role, Role::Foreign), is_text) {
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
                // A label is defined by its whole command, which is an assertion as a rule.
                let pins = pins || matches!(entries[at].role, Role::Label(..));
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
        let own = (0..entries.len()).filter(|&at| kept[at].is_none()).filter_map(|at| meaning(at).flatten());
        let formula = Formula::all(own.chain(formulas.iter().filter_map(|assumption| assumption.1.as_ref())).cloned());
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
        standard(source, &|name| self.script.env.names.contains_key(name))
    }

    fn text(&self) -> Vec<String> {
        let mut sources: Vec<&Arc<Tree>> = self.kept.iter().map(|&at| &self.script.entries[at].source).collect();
        sources.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let assumptions = self.assumptions.iter().map(|term| format!("(assert {})", self.standard(*term)));
        sources.into_iter().map(|source| self.standard(source.root())).chain(assumptions).collect()
    }

    /// The formula in ordinary notation, followed by what is kept as text.
    pub fn infix(&self, formula: &Formula) -> String {
        let lines = super::infix::lines(formula, &self.script.env.helpers).into_iter().chain(self.text());
        lines.map(|line| line + "\n").collect()
    }

    /// The commands from the declarations to the last assertion, each on one line.
    pub fn write(&self, body: &Body, budget: &Budget) -> Limited<Written> {
        let (script, text) = (self.script, self.text());
        let helpers = &script.env.helpers;
        let fixed_logic = (!text.is_empty()).then(|| script.env.logic.as_deref().unwrap_or("ALL"));
        let has_integers = fixed_logic.is_some_and(|logic| logic == "ALL" || script.env.real_logic().is_none());
        let taken = script
            .env
            .names
            .keys()
            .map(|name| name.to_string())
            .chain(OPERATORS.map(String::from))
            .chain(self.symbols.iter().cloned());
        let mut printer = Printer::new(&helpers.symbols, taken.collect(), budget);
        printer.words.extend(script.constants().map(|var| (var, symbol(&helpers.symbols.name(var)))));
        let free = body.formula.vars();
        let (mut declared, mut definitions): (Vec<Var>, Vec<String>) = (script.constants().collect(), vec![]);
        let mut define = |printer: &mut Printer, var, value: String| {
            definitions.push(format!("(define-fun {} () {} {value})", printer.var(var), sort_name(var)));
        };
        if let Some(steps) = body.steps {
            let mentioned = steps.iter().flat_map(|step| match step {
                Step::Real(_, dividend, divisor) => [dividend.vars(), divisor.vars()].concat(),
                Step::Bool(_, formula) => formula.vars(),
            });
            let mut seen: FxHashSet<Var> = steps.iter().map(Step::var).collect();
            let all = declared.into_iter().chain(free.iter().copied()).chain(mentioned).filter(|&var| seen.insert(var));
            let (live, gone): (Vec<Var>, Vec<Var>) =
                all.partition(|var| free.binary_search(var).is_ok() || self.pinned.contains(var));
            declared = live;
            for var in gone {
                let value = if var.is_bool() { "false".into() } else { printer.poly(&Default::default()) };
                define(&mut printer, var, value);
            }
            for step in steps.iter().rev() {
                let value = match step {
                    Step::Real(_, value, one) if one.is_constant() => printer.poly(value),
                    Step::Real(_, dividend, divisor) => printer.quotient(dividend, divisor),
                    Step::Bool(_, formula) => printer.formula(formula),
                };
                define(&mut printer, step.var(), value);
            }
        } else {
            for (var, definition) in
                helpers.behind(|| free).into_iter().filter_map(|var| Some((var, helpers.definition(var)?)))
            {
                let value = printer.definition(definition);
                if value.len() < 200 {
                    drop(printer.words.insert(var, value))
                } else {
                    define(&mut printer, var, value)
                }
            }
        }
        let declared: Vec<(Var, String)> = declared.into_iter().map(|var| (var, printer.var(var))).collect();
        let mut commands: Vec<String> = declared.iter().map(declaration).collect();
        commands.extend(definitions.into_iter().chain(text));
        // Definitions keep their decimal points, so that they can be pasted into a script of any logic.
        printer.suffix = if has_integers { ".0" } else { "" };
        // Conjuncts that share large parts go in one assertion, where those parts can be named.
        let is_tree =
            body.formula.size() <= 4 * body.formula.nodes().map(|node| node.children().len() as u64 + 1).sum::<u64>();
        let assertions = if is_tree { body.formula.conjuncts() } else { vec![body.formula.clone()] };
        commands.extend(assertions.iter().map(|assertion| format!("(assert {})", printer.formula(assertion))));
        let logic = fixed_logic.map_or(printer.logic().into(), |logic| {
            let logic = if printer.is_quantified { logic.trim_start_matches("QF_") } else { logic };
            if printer.is_nonlinear {
                logic.replace("LRA", "NRA").replace("LIRA", "NIRA").replace("RDL", "NRA")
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
        let mut commands: Vec<String> = declared.iter().map(declaration).collect();
        commands.push(format!("(assert {})", printer.formula(formula)));
        budget.check().map(|()| Written { logic: printer.logic().into(), commands, declared })
    }

    /// The commands, laid out for reading while there is time for that.
    pub fn lines(self, budget: &Budget) -> String {
        let line = |command| if budget.check().is_ok() { layout(command) } else { command } + "\n";
        self.commands.into_iter().map(line).collect()
    }
}

//! The commands that are in force at a check, and the formulas that they assert.

use super::formula::{Formula, Variable};
use super::sexp::{Sexp, Text};
use super::terms::{Meaning, Terms};
use super::work::{ITEM, charge};
use super::{Checked, require};
use std::collections::HashSet;

/// Those that are read. Any other declaration could change what a name means.
const READ: [&[u8]; 6] = [b"set-logic", b"assert", b"declare-const", b"declare-fun", b"define-const", b"define-fun"];
/// The operators that a script may give another meaning.
const EXTENSIONS: [&[u8]; 5] = [b"implies", b"iff", b"to_real", b"abs", b"^"];

/// One check of the script.
#[derive(Clone, Default)]
pub struct Check<'a> {
    /// The logic, declarations, definitions and assertions.
    pub commands: Vec<Sexp<'a>>,
    pub assumptions: Vec<Sexp<'a>>,
    is_ambiguous: bool,
}

pub struct Script<'a> {
    /// Those that have yet to be carried out, the next one last.
    commands: Vec<Sexp<'a>>,
    fault: Option<&'a str>,
    checks_done: usize,
    /// The commands in force, each with the number of levels that were pushed before it.
    stack: Vec<(u64, Sexp<'a>)>,
    level: u64,
    /// `None` if they were before a `reset`, after which they still are for z3, and by the standard are not.
    are_declarations_global: Option<bool>,
    /// The names that z3 keeps and the standard does not, as after `reset-assertions`. They stay until the script
    /// declares one of them again.
    stale: HashSet<&'a [u8]>,
    /// Whether the name of an operator has been among them, so that solvers may differ on what it means.
    is_ambiguous: bool,
}

fn name(command: Sexp<'_>) -> &[u8] {
    command.head().unwrap_or_default()
}

fn is_check(command: Sexp) -> bool {
    matches!(name(command), b"check-sat" | b"check-sat-assuming" | b"check-sat-using")
}

/// The name that a declaration or definition introduces, and the empty one if it has several.
fn subject(command: Sexp<'_>) -> Option<&[u8]> {
    let is_declaration = name(command).starts_with(b"declare-") || name(command).starts_with(b"define-");
    is_declaration.then(|| command.items().nth(1).and_then(|name| name.symbol().ok()).unwrap_or_default())
}

impl<'a> Script<'a> {
    pub fn new(text: &'a Text<'a>) -> Script<'a> {
        let mut commands: Vec<Sexp> = text.expressions().take_while(|&command| name(command) != b"exit").collect();
        commands.reverse();
        Script {
            commands,
            fault: text.fault.as_deref(),
            checks_done: 0,
            stack: vec![],
            level: 0,
            are_declarations_global: Some(false),
            stale: HashSet::new(),
            is_ambiguous: false,
        }
    }

    pub fn checks(&self) -> usize {
        self.checks_done + self.commands.iter().filter(|&&command| is_check(command)).count()
    }

    fn keep_only(&mut self, stays: impl Fn(Sexp) -> bool) -> Checked<()> {
        self.stack.retain(|&(_, command)| name(command) == b"set-logic" || stays(command));
        charge(self.stack.len(), ITEM)
    }

    /// Makes the declarations stale from this place of the stack on, unless they are global.
    fn doubt(&mut self, from: usize) -> Checked<()> {
        for subject in self.stack[from..].iter().filter_map(|entry| subject(entry.1)) {
            charge(1, ITEM + subject.len())?;
            if self.are_declarations_global != Some(true) {
                self.is_ambiguous |= EXTENSIONS.contains(&subject);
                self.stale.insert(subject);
            }
        }
        Ok(())
    }

    fn carry_out(&mut self, command: Sexp<'a>) -> Checked<()> {
        let items = command.list()?;
        let levels = || items.get(1).map_or(Ok(1), |count| count.count().map(|count| count as u64));
        match (name(command), &items[..]) {
            (b"push", _) => self.level += levels()?,
            (b"pop", _) => {
                // As with a solver, a `pop` that is too deep does nothing.
                self.level = self.level.checked_sub(levels()?).unwrap_or(self.level);
                let kept = self.stack.partition_point(|entry| entry.0 <= self.level);
                let popped = self.stack.split_off(kept).into_iter().map(|entry| entry.1);
                let may_be_global = self.are_declarations_global != Some(false);
                let global = popped.filter(|&command| may_be_global && subject(command).is_some());
                self.stack.extend(global.map(|command| (self.level, command)));
                self.doubt(kept)?;
            }
            (b"reset", _) => {
                self.stack.clear();
                self.stale.clear();
                self.level = 0;
                self.is_ambiguous = false;
                self.are_declarations_global.take_if(|is_global| *is_global);
            }
            (b"reset-assertions", _) => {
                self.keep_only(|command| subject(command).is_some())?;
                self.doubt(0)?;
            }
            (b"set-option", [_, key, value]) if matches!(key.bytes(), b":global-declarations" | b":global-decls") => {
                self.are_declarations_global = Some(value.bytes() == b"true");
            }
            (b"assert-soft", _) => {}
            (b"", _) | (b"include", _) => return command.expected("a standard command"),
            (name, _) => {
                if subject(command).is_some_and(|subject| self.stale.contains(subject)) {
                    let stale = std::mem::take(&mut self.stale);
                    self.keep_only(|command| subject(command).is_none_or(|subject| !stale.contains(subject)))?;
                }
                if subject(command).is_some() || name.starts_with(b"assert") || name == b"set-logic" {
                    self.stack.push((self.level, command));
                }
            }
        }
        Ok(())
    }

    /// Goes on to the check of this number.
    pub fn check(&mut self, number: usize) -> Checked<Check<'a>> {
        require(number > self.checks_done, "the checks of the certificate are not in rising order")?;
        while let Some(command) = self.commands.pop() {
            self.carry_out(command).map_err(|cause| format!("the script, {}", command.locate(&cause)))?;
            self.checks_done += usize::from(is_check(command));
            if self.checks_done == number {
                charge(self.stack.len(), ITEM)?;
                let assumptions = match name(command) {
                    b"check-sat" => command.items().skip(1).collect(),
                    b"check-sat-assuming" => command.exactly().and_then(|[_, list]| list.list())?,
                    _ => vec![],
                };
                let commands = self.stack.iter().map(|entry| entry.1).collect();
                return Ok(Check { commands, assumptions, is_ambiguous: self.is_ambiguous });
            }
        }
        Err(self.fault.map_or(format!("the script has no check {number}"), |fault| format!("the script, {fault}")))
    }
}

fn declare<'a>(terms: &mut Terms<'a>, command: Sexp<'a>) -> Checked<()> {
    let items = command.list()?;
    let is_empty = |list: &Sexp| list.list().is_ok_and(|list| list.is_empty());
    let constant = |terms: &mut Terms, sort: Sexp| {
        let var = terms.formulas.fresh(Variable::Constant);
        terms.sorted(var, sort).map(Meaning::Value)
    };
    let value = |terms: &mut Terms<'a>, sort, body| terms.value(body)?.of_sort(sort).map(Meaning::Value);
    let meaning = match (name(command), &items[1..]) {
        (b"declare-const", [_, sort]) => constant(terms, *sort),
        (b"declare-fun", [_, list, sort]) if is_empty(list) => constant(terms, *sort),
        (b"define-const", [_, sort, body]) => value(terms, *sort, *body),
        (b"define-fun", [_, list, sort, body]) if is_empty(list) => value(terms, *sort, *body),
        (b"define-fun", [_, list, sort, body]) => Ok(Meaning::Function([*list, *sort, *body])),
        _ => command.expected("a constant or a definition"),
    };
    terms.declare(*items.get(1).ok_or("expected a name")?, meaning.unwrap_or_else(Meaning::Foreign))
}

impl<'a> Check<'a> {
    /// The terms that are asserted and assumed.
    pub fn claims(&self) -> impl Iterator<Item = Sexp<'a>> {
        let assertions = self.commands.iter().filter(|&&command| name(command) == b"assert");
        assertions.filter_map(|command| command.items().nth(1)).chain(self.assumptions.iter().copied())
    }

    /// Each claim, or why it cannot be read.
    pub fn read(&self, terms: &mut Terms<'a>) -> Checked<Vec<Checked<Formula>>> {
        let mut claims = vec![];
        for &command in &self.commands {
            charge(command.bytes().len(), 4)?;
            match name(command) {
                name if !READ.contains(&name) => return command.expected("a command of real arithmetic"),
                b"set-logic" => {}
                b"assert" => claims.push(command.exactly().and_then(|[_, term]| terms.formula(term))),
                _ => declare(terms, command)?,
            }
        }
        claims.extend(self.assumptions.iter().map(|&term| terms.formula(term)));
        require(!self.is_ambiguous, "solvers differ on whether an operator is still redefined")?;
        Ok(claims)
    }
}

//! Finds the commands that are in force at a check, and reads the formulas that they assert.
//!
//! An assertion that cannot be read is left out, which only weakens the check. That is sound only while every name
//! keeps its meaning. So the names that such an assertion defines are tracked all the same, and a command whose effect
//! on names or scopes is not known is rejected.

use super::declarations::{declare, declared_names};
use super::formula::Formula;
use super::functions::function;
use super::sexp::{Kind, Sexp, Text};
use super::terms::Terms;
use super::work::{ITEM, charge};
use super::{Checked, require};
use std::collections::HashSet;

/// The operators that a script may give another meaning.
const EXTENSIONS: [&[u8]; 5] = [b"implies", b"iff", b"to_real", b"abs", b"^"];
/// The names that only version 2 reads, apart from the transcendental functions.
const LATER_EXTENSIONS: &str = "Int min max to_int is_int div mod";
/// The commands that open and close no scope, and introduce no name except by `:named`. So do all of the form `get-*`.
const INERT: &str = "check-sat check-sat-assuming check-sat-using check-sat-assuming-model echo eval display simplify \
    apply help labels minimize maximize assert-soft set-simplifier set-initial-value block-model block-model-values \
    rule query";

#[derive(Clone, Copy)]
struct Command<'a> {
    text: Sexp<'a>,
    /// The number of levels that were pushed before it.
    level: u64,
    /// Whether only its `:named` names are in force, as those of an earlier check are.
    only_names: bool,
    /// Whether the standard has removed it.
    is_stale: bool,
}

/// One check of the script.
pub struct Check<'a> {
    /// The logic, declarations, definitions and assertions, and last the check itself.
    commands: Vec<Command<'a>>,
    is_ambiguous: bool,
}

pub struct Script<'a> {
    /// The commands that have yet to be carried out, the next one last.
    commands: Vec<Sexp<'a>>,
    fault: Option<&'a str>,
    checks_done: usize,
    /// The commands in force.
    stack: Vec<Command<'a>>,
    level: u64,
    /// The option `:global-declarations`. `None` where solvers differ on it, as after a `reset`, which z3's survives.
    are_declarations_global: Option<bool>,
    /// The names that z3 keeps but the standard removes, as after `reset-assertions`. They stay declared until the
    /// script introduces one of them again, which shows that it follows the standard.
    stale: HashSet<&'a [u8]>,
    /// Whether a stale name also has a built-in meaning, so that solvers may differ on what it means.
    is_ambiguous: bool,
    /// Whether the certificate has version 2 or later.
    pub is_extended: bool,
}

fn head(command: Sexp<'_>) -> &[u8] {
    command.head().unwrap_or_default()
}

fn is_check(command: Sexp) -> bool {
    matches!(head(command), b"check-sat" | b"check-sat-assuming" | b"check-sat-using")
}

fn is_declaration(command: Sexp) -> bool {
    head(command).starts_with(b"declare-") || head(command).starts_with(b"define-")
}

/// z3 reads a number at the start of such a word, although by the standard the whole word is a symbol.
fn starts_as_negative_number(word: &[u8]) -> bool {
    matches!(word, [b'-', b'0'..=b'9', ..])
}

fn is_later_extension(name: &[u8]) -> bool {
    LATER_EXTENSIONS.split(' ').any(|own| own.as_bytes() == name) || function(name).is_some()
}

/// The names that `:named` gives to terms in a command.
fn term_names(command: Sexp<'_>) -> impl Iterator<Item = Sexp<'_>> {
    let pairs = command.descendants().zip(command.descendants().skip(1));
    pairs.filter(|(key, _)| key.bytes() == b":named").map(|(_, name)| name)
}

/// The names that a command introduces.
fn names(command: Sexp<'_>) -> Checked<Vec<&[u8]>> {
    charge(command.bytes().len(), 4)?;
    let declared = if is_declaration(command) { declared_names(command) } else { vec![] };
    Ok(declared.into_iter().chain(term_names(command)).map(|name| name.symbol().unwrap_or_default()).collect())
}

/// The terms that a command asserts or assumes. z3 takes assumptions as the arguments of `check-sat` too.
fn stated_terms(command: Sexp<'_>) -> Vec<Sexp<'_>> {
    match (head(command), command.exactly()) {
        (b"assert", Ok([_, term])) => vec![term],
        (b"check-sat-assuming", Ok([_, list])) => list.items().collect(),
        (b"check-sat", _) => command.items().skip(1).collect(),
        _ => vec![],
    }
}

impl<'a> Script<'a> {
    pub fn new(text: &'a Text<'a>, is_extended: bool) -> Script<'a> {
        let mut commands: Vec<Sexp> = text.expressions().take_while(|&command| head(command) != b"exit").collect();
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
            is_extended,
        }
    }

    pub fn checks(&self) -> usize {
        self.checks_done + self.commands.iter().filter(|&&command| is_check(command)).count()
    }

    /// Drops the assertions from this index of the stack on. The names stay, and become stale unless they are global.
    fn keep_names(&mut self, from: usize) -> Checked<()> {
        for Command { text, level, is_stale, .. } in self.stack.split_off(from) {
            let (names, is_logic) = (names(text)?, head(text) == b"set-logic");
            let is_stale = is_stale || self.are_declarations_global != Some(true);
            // By the standard, a stale definition no longer asserts anything, and no longer hides a built-in name.
            let is_gone = is_stale
                && !head(text).starts_with(b"declare-")
                && (head(text).ends_with(b"-rec") || names.iter().any(|name| is_later_extension(name)));
            if is_logic || !names.is_empty() && !is_gone {
                let only_names = !is_logic && !is_declaration(text);
                self.stack.push(Command { text, level: level.min(self.level), only_names, is_stale });
            }
            if self.are_declarations_global != Some(true) {
                let is_built_in = |name: &&[u8]| {
                    let is_later = self.is_extended && is_later_extension(name);
                    EXTENSIONS.contains(name) || starts_as_negative_number(name) || is_later
                };
                self.is_ambiguous |= names.iter().any(is_built_in);
                self.stale.extend(names);
            }
        }
        Ok(())
    }

    fn add(&mut self, text: Sexp<'a>, only_names: bool) -> Checked<()> {
        let introduced = names(text)?;
        if introduced.iter().any(|name| self.stale.contains(name)) {
            // The script follows the standard, by which all stale names are gone.
            let stale = std::mem::take(&mut self.stale);
            for command in std::mem::take(&mut self.stack) {
                let is_gone = command.is_stale && names(command.text)?.iter().any(|name| stale.contains(name));
                self.stack.extend((!is_gone).then_some(command));
            }
        }
        if !only_names || !introduced.is_empty() {
            self.stack.push(Command { text, level: self.level, only_names, is_stale: false });
        }
        Ok(())
    }

    fn set_global_declarations(&mut self, key: Sexp, value: Sexp) -> Checked<()> {
        let is_global = match value.symbol() {
            Ok(word @ (b"true" | b"false")) => word == b"true",
            _ => return value.expected("true or false"),
        };
        // Some solvers ignore the option under another spelling, or once the script has begun.
        let has_begun = self.level > 0 || self.stack.iter().any(|command| head(command.text) != b"set-logic");
        let is_certain = key.bytes() == b":global-declarations" && !has_begun;
        let changes_nothing = self.are_declarations_global == Some(is_global);
        self.are_declarations_global = (is_certain || changes_nothing).then_some(is_global);
        Ok(())
    }

    fn carry_out(&mut self, command: Sexp<'a>) -> Checked<()> {
        let items = command.list()?;
        let levels = || items.get(1).map_or(Ok(1), |count| count.count().map(|count| count as u64));
        let is_inert = |name: &[u8]| name.starts_with(b"get-") || INERT.split(' ').any(|own| own.as_bytes() == name);
        match (head(command), &items[..]) {
            (b"push", [_] | [_, _]) => self.level += levels()?,
            (b"pop", [_] | [_, _]) => {
                // As with a solver, a `pop` that is too deep does nothing.
                self.level = self.level.checked_sub(levels()?).unwrap_or(self.level);
                let kept = self.stack.partition_point(|command| command.level <= self.level);
                match self.are_declarations_global {
                    Some(false) => self.stack.truncate(kept),
                    _ => self.keep_names(kept)?,
                }
            }
            (b"reset", [_]) => {
                self.stack.clear();
                self.stale.clear();
                self.level = 0;
                self.is_ambiguous = false;
                self.are_declarations_global.take_if(|is_global| *is_global);
            }
            (b"reset-assertions", [_]) => self.keep_names(0)?,
            (b"set-option", [_, key, ..]) if key.bytes().to_ascii_lowercase().starts_with(b":global") => {
                command.exactly().and_then(|[_, key, value]| self.set_global_declarations(key, value))?;
            }
            (b"set-option" | b"set-info", _) => {}
            (name, _) if is_inert(name) => self.add(command, true)?,
            (b"set-logic" | b"assert" | b"assert-not", _) => self.add(command, false)?,
            _ if is_declaration(command) => self.add(command, false)?,
            _ => return command.expected("a standard command"),
        }
        Ok(())
    }

    /// Executes the commands up to the check with this number, and returns what is in force there.
    pub fn check(&mut self, number: usize) -> Checked<Check<'a>> {
        require(number > self.checks_done, "the checks of the certificate are not in rising order")?;
        while let Some(text) = self.commands.pop() {
            self.carry_out(text).map_err(|cause| format!("the script, {}", text.locate(&cause)))?;
            self.checks_done += usize::from(is_check(text));
            if self.checks_done == number {
                charge(self.stack.len(), ITEM)?;
                // The check is already on the stack if it names a term.
                let mut commands = self.stack.clone();
                commands.pop_if(|_| term_names(text).next().is_some());
                commands.push(Command { text, level: self.level, only_names: false, is_stale: false });
                return Ok(Check { commands, is_ambiguous: self.is_ambiguous });
            }
        }
        Err(self.fault.map_or(format!("the script has no check {number}"), |fault| format!("the script, {fault}")))
    }
}

impl<'a> Check<'a> {
    /// The terms that are asserted and assumed.
    pub fn claims(&self) -> impl Iterator<Item = Sexp<'a>> {
        self.commands.iter().filter(|command| !command.only_names).flat_map(|command| stated_terms(command.text))
    }

    /// Reads the commands into `terms`. Returns each claim, or why it cannot be read.
    pub fn read(&self, terms: &mut Terms<'a>) -> Checked<Vec<Checked<Formula>>> {
        require(!self.is_ambiguous, "solvers differ on whether a built-in word is still redefined")?;
        let mut claims = vec![];
        for &Command { text, only_names, .. } in &self.commands {
            charge(text.bytes().len(), 4)?;
            let stated = stated_terms(text);
            for part in if stated.is_empty() { vec![text] } else { stated.clone() } {
                let before = terms.names();
                if is_declaration(text) {
                    claims.extend(declare(terms, text)?);
                } else if !stated.is_empty() {
                    claims.extend(Some(terms.formula(part)).filter(|_| !only_names));
                }
                term_names(part).try_for_each(|name| terms.declare_unread(name, before))?;
            }
        }
        Ok(claims)
    }

    /// The check as a script of its own. It has no comments, and bars around a name such as `-1`, since z3 reads both
    /// in another way than the standard.
    pub fn as_script(&self) -> Checked<Vec<u8>> {
        require(!self.is_ambiguous, "solvers differ on whether a built-in word is still redefined")?;
        let mut own_names = HashSet::new();
        for command in &self.commands {
            let quoted = command.text.descendants().filter(|part| part.kind() == Kind::Quoted);
            own_names.extend(quoted.flat_map(Sexp::symbol).chain(names(command.text)?));
        }
        let spell = |token: Sexp| match token.bytes() {
            word if starts_as_negative_number(word) && own_names.contains(word) => [b"|", word, b"|"].concat(),
            word => word.into(),
        };
        let mut script = vec![];
        for &Command { text, only_names, .. } in &self.commands {
            if only_names || is_check(text) {
                let [open, close]: [&[u8]; 2] =
                    if only_names { [b"(assert (or true ", b"))\n"] } else { [b"(assert ", b")\n"] };
                stated_terms(text)
                    .into_iter()
                    .for_each(|term| script.extend([open, &term.flattened(spell), close].concat()));
            } else {
                script.extend(text.flattened(spell).into_iter().chain(*b"\n"));
            }
        }
        Ok([&script[..], b"(check-sat)\n"].concat())
    }
}

//! The log from which a solver process is started again.

use crate::smtlib::{Tree, is_check, is_declaration, is_objective, levels};
use std::sync::Arc;

/// What the solver made of a command.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Fate {
    /// wlog has accepted the command without asking the solver.
    Deferred,
    Accepted,
    Refused,
    /// The solver has refused some command of the same batch, and did not say which.
    Doubtful,
}

#[derive(Clone)]
pub struct Entry {
    pub command: Arc<Tree>,
    pub fate: Fate,
    /// Whether declarations outlived their scope at the time.
    pub is_global: bool,
}

#[derive(Clone)]
struct Scope {
    /// The index of its `push`.
    start: usize,
    levels: u64,
    /// Whether none of its commands, other than options, has an effect after the scope ends.
    is_local: bool,
}

/// The commands that still matter for the state of a conversation.
///
/// Given: the commands that change the state, in order, each with what the solver made of it.
///
/// Holds: sending [`Log::entries`] to a solver gives it the same declarations, assertions, scopes and options as
/// sending all the given commands. An entry is dropped only if that is certain. For example, `(push)(assert a)(pop)`
/// leaves nothing, but `(push)(include "f")(pop)` stays.
#[derive(Clone, Default)]
pub struct Log {
    entries: Vec<Entry>,
    /// The open scopes, with the innermost last. Those opened before a command with an unknown effect are left out.
    scopes: Vec<Scope>,
    /// The total length of the entries, in bytes.
    pub bytes: usize,
    /// Whether it begins with the conversation.
    is_whole: bool,
}

impl Entry {
    fn outlives_scopes(&self) -> bool {
        matches!(self.command.name(), "set-option" | "set-info")
    }

    /// The option or attribute that it sets, unless a later value only adds to this one, as for cvc5's tags.
    fn setting(&self) -> Option<(&str, &str)> {
        let [name, key, _] = self.command.root().exactly().filter(|_| self.outlives_scopes())?;
        Some((name.text(), key.text())).filter(|(_, key)| !matches!(*key, ":output" | ":trace"))
    }

    /// Whether it is an assertion that introduces no name.
    fn is_unnamed_assertion(&self) -> bool {
        self.command.name() == "assert" && !self.command.root().text().contains(":named")
    }

    fn bytes(&self) -> usize {
        self.command.root().text().len()
    }
}

impl Log {
    /// The log of a whole conversation. The default one may begin anywhere.
    pub fn whole() -> Log {
        Log { is_whole: true, ..Log::default() }
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn into_entries(self) -> Vec<Entry> {
        self.entries
    }

    /// The levels that can certainly be popped.
    pub fn depth(&self) -> u64 {
        self.scopes.iter().map(|scope| scope.levels).sum()
    }

    pub fn record(&mut self, entry: Entry) {
        let name = entry.command.name();
        let is_done = matches!(entry.fate, Fate::Deferred | Fate::Accepted) && entry.command.fault().is_none();
        let count = || levels(entry.command.root()).ok().filter(|_| is_done);
        match name {
            "push" => match count() {
                Some(levels) => self.scopes.push(Scope { start: self.entries.len(), levels, is_local: true }),
                None => self.scopes.clear(),
            },
            "pop" => match count() {
                Some(count) if self.pop_levels(count) => return,
                Some(_) => {}
                None => self.scopes.clear(),
            },
            "assert" if !entry.is_global || entry.is_unnamed_assertion() => {}
            "set-option" | "set-info" => {}
            "reset-assertions" if is_done => self.drop_assertions(),
            _ if is_objective(name) => {}
            "set-logic" => self.keep_open_scopes(),
            _ if is_declaration(name) || name.starts_with("assert") || is_check(name) => {
                if entry.is_global {
                    self.keep_open_scopes();
                }
            }
            _ if entry.fate == Fate::Refused && name != "include" && !name.starts_with("reset") => {}
            _ => self.scopes.clear(),
        }
        self.append(entry);
        debug_assert!(self.scopes.last().is_none_or(|scope| self.entries[scope.start].command.name() == "push"));
    }

    /// Adds an entry. Among the options at the end of the log, only the last value of each is kept.
    fn append(&mut self, entry: Entry) {
        if let Some(setting) = entry.setting().filter(|_| matches!(entry.fate, Fate::Deferred | Fate::Accepted)) {
            let mut options = self.entries.iter().enumerate().rev().take_while(|(_, entry)| entry.outlives_scopes());
            if let Some((at, _)) = options.find(|(_, earlier)| earlier.setting() == Some(setting)) {
                self.bytes -= self.entries.remove(at).bytes();
            }
        }
        self.bytes += entry.bytes();
        self.entries.push(entry);
    }

    /// Drops the entries at the end of the log that a further `reset-assertions` makes needless in every solver.
    /// Declarations stay, since solvers differ in whether they survive it.
    fn drop_assertions(&mut self) {
        self.scopes.clear();
        let is_needless = |entry: &Entry| entry.is_unnamed_assertion() || entry.command.name() == "reset-assertions";
        let needed = self.entries.iter().rposition(|entry| !is_needless(entry) && !entry.outlives_scopes());
        self.keep_options_from(needed.map_or(0, |at| at + 1));
    }

    fn keep_open_scopes(&mut self) {
        self.scopes.iter_mut().rev().take_while(|scope| scope.is_local).for_each(|scope| scope.is_local = false);
    }

    /// Pops `count` levels. Returns whether their entries were removed, so that the `pop` need not be logged either.
    fn pop_levels(&mut self, mut count: u64) -> bool {
        let mut start = Some(self.entries.len());
        while count > 0 {
            let Some(scope) = self.scopes.pop() else { return false };
            if scope.levels > count {
                self.scopes.push(Scope { levels: scope.levels - count, ..scope });
                return false;
            }
            count -= scope.levels;
            start = start.and(scope.is_local.then_some(scope.start));
        }
        // A logic that is set after the first scope is not the same as one that is set before it.
        let is_first = |&start: &usize| self.entries[..start].iter().all(Entry::outlives_scopes);
        let start = start.filter(|start| !(self.is_whole && is_first(start)));
        start.inspect(|&start| self.keep_options_from(start)).is_some()
    }

    /// Drops the entries from `start` on, except for options.
    fn keep_options_from(&mut self, start: usize) {
        for entry in self.entries.split_off(start) {
            self.bytes -= entry.bytes();
            if entry.outlives_scopes() {
                self.append(entry);
            }
        }
    }

    /// Keeps only the options, as z3's `reset` does.
    pub fn keep_options(&mut self) {
        self.scopes.clear();
        self.keep_options_from(0);
    }

    /// Marks all deferred commands as doubtful, after the solver has refused one of them.
    pub fn doubt_deferred(&mut self) {
        self.entries
            .iter_mut()
            .filter(|entry| entry.fate == Fate::Deferred)
            .for_each(|entry| entry.fate = Fate::Doubtful);
        self.scopes.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::smtlib::Reader;

    fn left(script: &str, is_global: bool) -> (String, u64) {
        let mut reader = Reader::new("", Box::new(script.as_bytes()));
        let mut log = Log::default();
        while let Some(command) = reader.next().unwrap() {
            log.record(Entry { command: Arc::new(command), fate: Fate::Accepted, is_global });
        }
        let text: String = log.entries().iter().map(|entry| entry.command.root().text()).collect();
        assert_eq!(text.len(), log.bytes);
        (text, log.depth())
    }

    #[test]
    fn a_scope_is_dropped_only_if_nothing_outlives_it() {
        for (script, expected, depth) in [
            ("(assert a)(push)(assert b)(push 2)(assert c)(pop 3)", "(assert a)", 0),
            ("(push)(set-option :a 1)(assert b)(pop)(push 1)", "(set-option :a 1)(push 1)", 1),
            ("(set-option :a 1)(set-info :a 2)(push)(set-option :a 3)(pop)", "(set-info :a 2)(set-option :a 3)", 0),
            ("(set-option :a 1)(assert b)(set-option :a 2)", "(set-option :a 1)(assert b)(set-option :a 2)", 0),
            ("(push)(maximize x)(pop)", "", 0),
            ("(assert a)(reset-assertions)(assert b)(reset-assertions)", "(reset-assertions)", 0),
            ("(push 2)(assert a)(pop 1)", "(push 2)(assert a)(pop 1)", 1),
            ("(push 2)(assert a)(pop 1)(assert b)(pop 1)", "", 0),
            ("(push)(include \"f\")(pop)", "(push)(include \"f\")(pop)", 0),
            ("(push)(reset-assertions)(pop)", "(push)(reset-assertions)(pop)", 0),
            ("(push)(assert a)(pop 2)", "(push)(assert a)(pop 2)", 0),
        ] {
            assert_eq!(left(script, false), (expected.into(), depth), "{script}");
        }
        let global = "(push)(push)(declare-const x Real)(pop)(pop)";
        assert_eq!(left(global, true), (global.into(), 0));
        assert_eq!(left("(push)(assert a)(pop)", true), (String::new(), 0));
    }
}

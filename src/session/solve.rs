//! The command loop of `solve`. Each command is answered, and the answer flushed, before the next is read.

use super::forward::Backend;
use super::models::Last;
use super::{guard, is_check};
use crate::budget::Budget;
use crate::memory::Gauge;
use crate::smtlib::{Role, Script, Sexp, Tree};
use crate::{Error, Input, Options, Summary};
use rustc_hash::FxHashMap;
use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// With a solver waiting, terms may take this long to read, and this much more for each byte. Past that the script
/// is left to the solver.
const READING_BASE: Duration = Duration::from_millis(100);
const READING_PER_BYTE: Duration = Duration::from_nanos(150);
/// About what a byte costs in a command that is only kept as text.
const KEEPING_PER_BYTE: Duration = Duration::from_nanos(30);
/// The bytes that are read in full whatever the time, so that errors in them are reported.
const LONG: u32 = 1 << 20;

pub struct Session<'a> {
    pub options: &'a Options,
    pub script: Script,
    pub backend: Option<Backend>,
    pub last: Last,
    /// The options that the script has set, as written.
    pub settings: FxHashMap<String, String>,
    pub summary: Summary,
    pub is_interactive: bool,
    /// Ends with the whole run.
    pub budget: Budget,
    pub gauge: Arc<Gauge>,
    /// The time spent on commands, and their length, since the last check.
    pub spent: (Duration, u32),
    /// The bytes up to the next check, if that is known.
    ahead: u32,
    /// Whether nothing but one check of wlog's own needs the assertions, and whether the rest of them is passed over.
    may_skim: bool,
    is_skimming: bool,
    out: &'a mut dyn Write,
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// Answers a script as an SMT solver does, on `out`.
///
/// Bad input is reported on `out` as `(error "FILE:LINE:COLUMN: cause")` and listed in the summary. A file stops there,
/// and a stream goes on. The result is an error only if the input or `out` fails.
pub fn solve(input: Input, options: &Options, out: &mut dyn Write) -> Result<Summary, Error> {
    let mut session = Session {
        options,
        script: Script::default(),
        backend: options.solver.clone().map(|solver| Backend::new(solver, input.is_incremental)),
        last: Last::Nothing,
        settings: FxHashMap::default(),
        summary: Summary::default(),
        is_interactive: input.is_interactive,
        budget: options.whole_budget(),
        gauge: Arc::new(Gauge::new()),
        spent: (Duration::ZERO, 0),
        ahead: 0,
        may_skim: !input.is_incremental && !input.may_list && options.solver.is_none(),
        is_skimming: false,
        out,
    };
    let (mut reader, mut goes_on, start) = (input.reader, true, Instant::now());
    while goes_on {
        if session.is_interactive && reader.is_drained() && !session.settle()? {
            break;
        }
        let start = Instant::now();
        let next_check = input.checks.get(input.checks.partition_point(|&at| at < reader.length));
        session.ahead = next_check.map_or(0, |at| (at - reader.length) as u32);
        let result = reader.next().and_then(|command| {
            session.spent.0 += if session.is_interactive { Duration::ZERO } else { start.elapsed() };
            command.map_or(Ok(false), |command| session.timed(&Arc::new(command)))
        });
        goes_on = match result {
            Err(error @ Error::Input { .. }) => {
                let is_alive = session.settle()?;
                session.say(&format!("(error {})", quoted(&error.to_string())))?;
                session.summary.errors.push(error);
                is_alive && session.is_interactive
            }
            other => other?,
        };
    }
    session.settle()?;
    let log = session.backend.map(|backend| backend.mirror.into_log());
    guard::discard((session.script, session.last, log), start);
    Ok(session.summary)
}

impl Session<'_> {
    pub fn write(&mut self, text: &str) -> Result<(), Error> {
        let written = self.out.write_all(text.as_bytes()).and_then(|()| self.out.flush());
        written.map_err(|error| Error::Output(error.kind()))
    }

    pub fn say(&mut self, line: &str) -> Result<(), Error> {
        self.write(&format!("{line}\n"))
    }

    /// Reports a command that is well formed but cannot be answered now. The script goes on.
    pub fn refuse(&mut self, command: Sexp, cause: &str) -> Result<(), Error> {
        self.say(&format!("(error {})", quoted(&command.error(cause).to_string())))
    }

    pub fn is_set(&self, option: &str) -> bool {
        self.settings.get(option).is_some_and(|value| value == "true")
    }

    pub fn succeed(&mut self) -> Result<(), Error> {
        if self.is_set(":print-success") { self.say("success") } else { Ok(()) }
    }

    /// The limit for one check: the least of wlog's own and those that the script has set, in milliseconds.
    fn timeout(&self) -> Option<Duration> {
        let set = [":timeout", ":tlimit-per", ":tlimit"]
            .into_iter()
            .filter_map(|name| self.settings.get(name)?.parse::<u32>().ok());
        set.filter(|&limit| limit > 0 && limit < u32::MAX)
            .map(|limit| Duration::from_millis(limit.into()))
            .chain(self.options.timeout)
            .min()
    }

    /// What is left for the next check. Reading its assertions counts against it.
    pub fn time_left(&self) -> Budget {
        self.time_before(Duration::ZERO)
    }

    /// The same, less a reserve of at most half of the limit.
    fn time_before(&self, reserve: Duration) -> Budget {
        let left = |limit: Duration| limit.saturating_sub(self.spent.0 + reserve.min(limit / 2));
        self.budget.at_most(self.timeout().map_or(Duration::MAX, left))
    }

    fn timed(&mut self, command: &Arc<Tree>) -> Result<bool, Error> {
        let start = Instant::now();
        self.spent.1 = self.spent.1.saturating_add(command.root().text().len() as u32);
        let result = self.run(command);
        let is_check = command.root().head().is_some_and(is_check);
        self.spent = if is_check { (Duration::ZERO, 0) } else { (self.spent.0 + start.elapsed(), self.spent.1) };
        result
    }

    /// Returns whether to read on.
    fn run(&mut self, tree: &Arc<Tree>) -> Result<bool, Error> {
        let name = tree.root().head().unwrap_or_default();
        match name {
            "exit" => {
                self.settle()?;
                return self.succeed().map(|()| false);
            }
            "reset" => {
                self.settle()?;
                (self.script, self.last) = (Script::default(), Last::Nothing);
                self.settings.retain(|option, _| option == ":print-success");
                self.backend.iter_mut().for_each(Backend::reset);
                self.succeed()?;
            }
            "set-option" => return self.set_option(tree),
            "set-info" => self.succeed()?,
            _ if self.is_passing() && !name.is_empty() => return self.pass_on(tree),
            _ if is_check(name) => return self.check(tree),
            "get-model" | "get-value" | "get-assignment" | "eval" => return self.model_query(tree),
            "echo" | "get-info" | "get-option" | "get-assertions" => return self.query(tree),
            _ if name.starts_with("get-") => return self.ask_solver(tree),
            _ => return self.change(tree),
        }
        Ok(true)
    }

    /// Out of time in a long script, even keeping its declarations and assertions would make the answer late. The first
    /// that is passed over stands for them all, as an assertion that is not understood.
    fn skims(&mut self, tree: &Arc<Tree>, budget: &Budget) -> bool {
        let may_go = matches!(tree.root().head(), Some("assert" | "declare-const" | "declare-fun" | "define-fun"));
        if self.may_skim && may_go && !self.is_skimming && self.spent.1 > LONG && budget.check().is_err() {
            self.script.keep_as_text(tree);
            self.is_skimming = true;
        }
        self.is_skimming && may_go
    }

    /// A command that changes the assertion stack, or one that wlog does not know.
    pub fn change(&mut self, tree: &Arc<Tree>) -> Result<bool, Error> {
        let (before, has_solver) = (self.script.entries.len(), self.has_solver());
        let allowance = (READING_BASE + READING_PER_BYTE * self.spent.1).saturating_sub(self.spent.0);
        // Terms get no time that is needed to reach the check at all.
        let budget =
            self.time_before(KEEPING_PER_BYTE * self.ahead).at_most(if has_solver { allowance } else { Duration::MAX });
        if self.skims(tree, &budget) {
            return self.succeed().map(|()| true);
        }
        self.script.resets_as_z3 = self.options.solver.as_ref().is_some_and(|solver| solver.is_z3);
        let applied = self.script.apply(tree, &budget.watching(&self.gauge));
        let mut new = self.script.entries.iter().skip(before);
        let is_foreign = new.any(|entry| matches!(entry.role, Role::Foreign | Role::Assertion(None)));
        match applied {
            Ok(true) if !has_solver || !(is_foreign || self.script.env.lacks_reals()) => {
                let may_forget = !self.script.global_declarations;
                self.backend.iter_mut().for_each(|backend| backend.mirror.record(tree, true, may_forget));
                self.last.forget_after(tree);
                self.succeed().map(|()| true)
            }
            Ok(false) if !has_solver => {
                self.script.skip(tree)?;
                self.say("unsupported").map(|()| true)
            }
            Ok(_) => self.start_passing(tree, applied == Ok(false)),
            Err(error) => self.second_opinion(tree, error),
        }
    }
}

//! The state of one conversation, and what all commands do with it.

use super::output::Output;
use super::pace::Pace;
use super::settings::{EFFORTS, Settings, canonical};
use super::stack::cores::Part;
use super::stack::shared::SharedStack;
use crate::backend::{Entry, Fate, Flags, Kind, Log, Mirror, Needs};
use crate::budget::Budget;
use crate::budget::memory::Gauge;
use crate::budget::work::Work;
use crate::problem::{Reached, ScriptModel};
use crate::smtlib::{Certificate, Dialect, Sexp, Tree, is_objective};
use crate::{Error, Input, Options, Summary, Verdict};
use std::io::Write;
use std::process::ExitStatus;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// Why a command was not carried out to its end.
pub enum Halt {
    /// The conversation is over.
    End,
    /// Bad input, or a failure of the input or output itself.
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Failed(error)
    }
}

pub type Done<T = ()> = Result<T, Halt>;

/// The last check, while the assertions are those that it had.
pub struct Last {
    pub check: Arc<Tree>,
    pub outcome: CheckResult,
    /// Assertions of the values that wlog has printed for it, to which a solver must keep.
    pub shown: Vec<String>,
    /// The named assertions and assumptions that wlog has left out of a core for it.
    pub outside_core: Vec<Part>,
    /// Whether the solver may still be at work on it, which happens only under a resource limit.
    pub may_be_with_solver: bool,
    /// What wlog has proved of the objectives. A solver that is held to the model could not tell.
    pub optima: Vec<Reached>,
}

pub enum CheckResult {
    /// The solver's own verdict, so it knows all about it.
    Solvers(Option<Verdict>),
    /// The solver's model, which wlog has read and checked.
    Fetched(ScriptModel),
    /// wlog's model.
    Model(ScriptModel),
    /// There is a model in which these assertions hold.
    Facts(Vec<String>),
    /// wlog's refutation, and the work that it took.
    Refuted(Work),
    /// wlog has said `unknown`, for this reason. With objectives it may have a model that is not known to be the best.
    Unknown(String, Option<ScriptModel>),
}

impl CheckResult {
    pub fn verdict(&self) -> Verdict {
        match self {
            CheckResult::Solvers(verdict) => verdict.unwrap_or(Verdict::Unknown),
            CheckResult::Fetched(_) | CheckResult::Model(_) | CheckResult::Facts(_) => Verdict::Sat,
            CheckResult::Refuted(_) => Verdict::Unsat,
            CheckResult::Unknown(..) => Verdict::Unknown,
        }
    }

    /// Whether it is a verdict that the solver on the user's script has not given.
    pub fn is_own(&self) -> bool {
        matches!(self, CheckResult::Model(_) | CheckResult::Facts(_) | CheckResult::Refuted(_))
    }
}

/// What only a stand-in has.
pub struct Standing {
    pub flags: Flags,
    /// Ends a little before the solver's hard limit.
    pub budget: Budget,
    /// Whether somebody has begun to print the last words. The watchdog of the hard limit holds it to the end.
    pub is_over: Arc<Mutex<bool>>,
    /// How the solver ended, if it did so by itself.
    pub status: Option<ExitStatus>,
}

pub struct Session<'a> {
    pub options: &'a Options,
    pub output: Output<'a>,
    pub settings: Settings,
    pub stack: SharedStack,
    /// `None` if there is no solver, or no longer one.
    pub mirror: Option<Mirror>,
    pub faults: usize,
    pub standing: Option<Standing>,
    pub last: Option<Last>,
    /// Whether the solver decided the last check at once. A run of such checks is not slowed by a head start for wlog.
    pub is_solver_quick: bool,
    /// Whether the last check had no resource limit.
    pub had_timed_check: bool,
    pub summary: Summary,
    /// The number of checks that got a verdict, `unknown` too.
    pub answered_checks: usize,
    /// The number of checks so far, malformed ones too.
    pub checks: usize,
    /// `None` unless one is wanted.
    pub certificate: Option<Certificate>,
    pub pace: Pace,
    pub is_interactive: bool,
    /// Ends with the whole run.
    pub budget: Budget,
    pub gauge: Arc<Gauge>,
}

/// A model outlives options and declarations, but no change to the assertions.
pub fn keeps_model(name: &str) -> bool {
    ["set-", "define-", "declare-"].iter().any(|prefix| name.starts_with(prefix)) && !name.ends_with("-rec")
}

/// The resource limits on the command line of the solver behind `wlog solve`, as the options that a script would set.
fn resource_limits(options: &Options) -> Vec<(String, String)> {
    let flags = options.solver.as_ref().and_then(|solver| Flags::parse(solver.kind, &solver.arguments));
    let settings = flags.into_iter().flat_map(|flags| flags.options);
    settings.filter(|(option, _)| EFFORTS.contains(&&*canonical(option))).collect()
}

impl<'a> Session<'a> {
    pub fn new(input: &mut Input, options: &'a Options, standing: Option<Standing>, out: &'a mut dyn Write) -> Self {
        let flags = standing.as_ref().map(|standing| &standing.flags);
        let needs = Needs {
            has_several_checks: input.checks.len() > 1,
            // A flag that wlog does not know may rule models out.
            may_ask_for_models: input.may_ask_for_models && flags.is_none_or(|flags| !flags.has_unknown),
            file: (!input.is_interactive).then(|| input.reader.name().into()),
        };
        let mut session = Session {
            options,
            output: Output::new(out),
            settings: Settings::new(&flags.map_or_else(|| resource_limits(options), |flags| flags.options.clone())),
            stack: SharedStack::new(Log::default(), None, false),
            mirror: options.solver.clone().map(|solver| Mirror::new(solver, needs)),
            faults: 0,
            standing,
            last: None,
            is_solver_quick: false,
            had_timed_check: false,
            summary: Summary::default(),
            answered_checks: 0,
            checks: 0,
            certificate: options.certify.then(Certificate::default),
            pace: Pace::new(std::mem::take(&mut input.checks), !input.may_look_back && options.solver.is_none()),
            is_interactive: input.is_interactive,
            budget: options.whole_budget(),
            gauge: Arc::new(Gauge::new()),
        };
        session.reread();
        session
    }

    pub fn kind(&self) -> Option<Kind> {
        self.options.solver.as_ref().map(|solver| solver.kind)
    }

    /// Whether wlog stands in for the solver, and so has no messages or ways of its own.
    pub fn is_copy(&self) -> bool {
        self.standing.is_some() && self.mirror.is_some()
    }

    pub fn is_solver_running(&self) -> bool {
        self.mirror.as_ref().is_some_and(Mirror::is_running)
    }

    pub fn dialect(&self) -> Dialect {
        self.options.dialect.unwrap_or(self.options.solver_dialect())
    }

    pub fn say(&mut self, line: &str) -> Done {
        Ok(self.output.say(line)?)
    }

    pub fn succeed(&mut self) -> Done {
        if self.settings.is_set(":print-success") { self.say("success") } else { Ok(()) }
    }

    /// Reports a command that is well formed but cannot be answered now. The script goes on.
    pub fn refuse(&mut self, command: Sexp, cause: &str) -> Done {
        Ok(self.output.complain(&command.error(cause))?)
    }

    /// Reports bad input. A file stops there, and a stream goes on.
    pub fn report(&mut self, error: Error) -> Done {
        self.output.complain(&error)?;
        if self.options.keeps_last_check_only {
            self.summary.errors.clear();
        }
        self.summary.errors.push(error);
        if self.is_interactive { Ok(()) } else { Err(Halt::End) }
    }

    /// What is left of wlog's own limit for the next check, against which reading counts. The script's limits are
    /// among its own if there is no solver to apply them.
    pub fn time_left(&self) -> Budget {
        self.time_before(Duration::ZERO)
    }

    /// The same, less a reserve of at most half of the limit.
    pub fn time_before(&self, reserve: Duration) -> Budget {
        let scripts = if self.mirror.is_none() { self.settings.limit() } else { None };
        let left = |limit: Duration| limit.saturating_sub(self.pace.spent + reserve.min(limit / 2));
        self.budget.at_most(self.options.timeout.into_iter().chain(scripts).min().map_or(Duration::MAX, left))
    }

    /// The options for the next check, with the script's seed, and its limit of work if no solver applies that.
    pub fn check_options(&self) -> Options {
        let mut options = self.options.clone();
        let scripts = if self.mirror.is_none() { self.settings.effort() } else { None };
        options.effort = options.effort.into_iter().chain(scripts).min();
        options.seed = self.settings.seed().unwrap_or(options.seed);
        options.priority = self.priority();
        options
    }

    pub fn is_global(&self) -> bool {
        self.settings.is_set(":global-declarations")
    }

    /// Starts the picture again from the log.
    pub fn reread(&mut self) {
        let log = self.mirror.as_ref().map(|mirror| mirror.log.clone()).unwrap_or_default();
        let copied = self.kind().filter(|_| self.is_copy());
        self.stack = SharedStack::new(log, copied, self.kind() == Some(Kind::Z3));
    }

    /// Notes the effect of a command on all but the picture. Returns its entry, if the picture needs it.
    pub fn record(&mut self, command: &Arc<Tree>, fate: Fate) -> Option<Entry> {
        let name = command.name();
        let setting = command.root().exactly().map(|[_, key, value]| (key.text(), value.unquoted()));
        match (name, setting) {
            ("", _) => return None,
            ("set-option" | "set-info", _) if fate == Fate::Refused => return None,
            ("set-option", Some((option, value))) => self.settings.set(option, value),
            // Only a stand-in's solver hears of the status, in order to complain as it would.
            ("set-info", Some((":status", value))) if self.is_copy() => self.settings.set(":status", value),
            ("set-info", _) => return None,
            _ if fate != Fate::Refused && !keeps_model(name) => self.last = None,
            _ => {}
        }
        let entry = Entry { command: command.clone(), fate, is_global: self.is_global() };
        if let Some(mirror) = &mut self.mirror {
            mirror.has_pushed |= name == "push";
            mirror.log.record(entry.clone());
        }
        Some(entry)
    }

    /// Notes a command that the picture does not have yet.
    pub fn record_and_queue(&mut self, command: &Arc<Tree>, fate: Fate) {
        if let Some(entry) = self.record(command, fate) {
            self.stack.add(entry);
        }
    }

    /// Carries out a change on wlog's own judgement, for want of a solver.
    pub fn change_alone(&mut self, command: &Arc<Tree>) -> Done {
        // Terms get no time that is needed to reach the check at all.
        let budget = self.time_before(self.pace.reserve()).watching(&self.gauge);
        let stack = self.stack.clone();
        let mut stack = stack.read_all(&budget);
        let name = command.name();
        // The first command that is passed over stands for them all, as an assertion that is not understood.
        let may_go = matches!(name, "assert" | "declare-const" | "declare-fun" | "define-fun");
        if may_go && !self.pace.is_skimming && self.pace.may_skim() && budget.check().is_err() {
            stack.script.keep_as_text(command);
            self.pace.is_skimming = true;
        }
        if may_go && self.pace.is_skimming || name == "set-info" {
            command.demand_readable()?;
            return self.succeed();
        }
        if self.mirror.is_some() {
            stack.note_if_foreign(command, self.is_global());
        }
        if stack.apply(command, self.is_global(), &budget)? {
            self.record(command, Fate::Kept);
            return self.succeed();
        }
        if is_objective(name) && stack.script.objective(command.root(), &budget)?.is_some() {
            stack.add_objective(command);
            self.record(command, Fate::Kept);
            return self.succeed();
        }
        if name != "set-option" {
            stack.script.skip(command)?;
        }
        self.say("unsupported")
    }
}

//! The state of one conversation, and the operations on it that all commands share.

use super::extension::Satisfied;
use super::output::Output;
use super::reading::ReadingTime;
use super::settings::{EFFORTS, Settings, canonical};
use super::stack::cores::Part;
use super::stack::shared::SharedStack;
use crate::backend::{Backend, Entry, Fate, Flags, Kind, Log, Needs};
use crate::budget::Budget;
use crate::budget::memory::Gauge;
use crate::budget::work::Work;
use crate::exposition::Proofs;
use crate::problem::{Reached, ScriptModel};
use crate::smtlib::{Certificate, Dialect, Sexp, Tree, is_objective, is_transcendental_word};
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

/// The last check. It is kept until the assertions change.
pub struct LastCheck {
    pub check: Arc<Tree>,
    pub outcome: CheckResult,
    /// Assertions such as `(assert (= x 2))` for the values that wlog has printed. A solver that answers later
    /// questions on this check must agree with them.
    pub shown: Vec<String>,
    /// The named assertions and assumptions that wlog has already left out of an unsat core of this check.
    pub outside_core: Vec<Part>,
    /// Whether the solver may still be working on this check, which happens only under a resource limit.
    pub may_be_with_solver: bool,
    /// What wlog has proved about the objectives. A solver that is constrained to wlog's model could not report it.
    pub optima: Vec<Reached>,
}

pub enum CheckResult {
    /// The solver has answered, so it can answer all further questions on the check. `None` if its reply is no verdict.
    FromSolver(Option<Verdict>),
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
            CheckResult::FromSolver(verdict) => verdict.unwrap_or(Verdict::Unknown),
            CheckResult::Fetched(_) | CheckResult::Model(_) | CheckResult::Facts(_) => Verdict::Sat,
            CheckResult::Refuted(_) => Verdict::Unsat,
            CheckResult::Unknown(..) => Verdict::Unknown,
        }
    }

    /// Whether this is a `sat` or `unsat` that did not come from the solver on the user's unchanged script.
    pub fn is_own(&self) -> bool {
        matches!(self, CheckResult::Model(_) | CheckResult::Facts(_) | CheckResult::Refuted(_))
    }
}

/// What only a stand-in has.
pub struct StandIn {
    pub flags: Flags,
    /// Ends a little before the solver's hard limit.
    pub budget: Budget,
    /// Whether the final output has begun. The watchdog of the hard limit takes this lock and holds it until the
    /// process exits, so only one thread prints the final output.
    pub is_over: Arc<Mutex<bool>>,
    /// How the solver ended, if it did so by itself.
    pub status: Option<ExitStatus>,
}

pub struct Session<'a> {
    pub options: &'a Options,
    pub output: Output<'a>,
    pub settings: Settings,
    pub stack: SharedStack,
    /// The solver on the user's script. `None` if there is no solver, or if it was abandoned after too many faults.
    pub backend: Option<Backend>,
    /// The number of times that the solver has crashed, hung or given an unexpected reply.
    pub faults: usize,
    pub stand_in: Option<StandIn>,
    pub last: Option<LastCheck>,
    /// The assertions that the last model satisfies, as long as the stack has only grown since.
    pub satisfied: Option<Satisfied>,
    /// Whether the solver decided the last check at once. wlog then gets no head start, which would slow a series of
    /// easy checks.
    pub is_solver_quick: bool,
    /// Whether the last check had no resource limit.
    pub had_timed_check: bool,
    /// Whether the solver is z3, and a command so far has had a word that may stand for a transcendental term.
    pub has_transcendental_words: bool,
    pub summary: Summary,
    /// The number of checks that got a verdict, `unknown` too.
    pub answered_checks: usize,
    /// The number of checks so far, malformed ones too.
    pub checks: usize,
    /// `None` unless the caller has asked for a certificate.
    pub certificate: Option<Certificate>,
    /// `None` unless the caller has asked for proofs to read, or for a proof assistant.
    pub proofs: Option<Proofs>,
    pub reading: ReadingTime,
    pub is_interactive: bool,
    /// The limit of the whole run.
    pub budget: Budget,
    pub gauge: Arc<Gauge>,
}

/// Whether the last model stays valid after this command. It does after options and declarations, but not after a
/// change to the assertions.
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
    pub fn new(input: &mut Input, options: &'a Options, stand_in: Option<StandIn>, out: &'a mut dyn Write) -> Self {
        let flags = stand_in.as_ref().map(|stand_in| &stand_in.flags);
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
            backend: options.solver.clone().map(|solver| Backend::new(solver, needs)),
            faults: 0,
            stand_in,
            last: None,
            satisfied: None,
            is_solver_quick: false,
            had_timed_check: false,
            has_transcendental_words: false,
            summary: Summary::default(),
            answered_checks: 0,
            checks: 0,
            certificate: options.certify.then(Certificate::default),
            proofs: options.proof.map(Proofs::new),
            reading: ReadingTime::new(
                std::mem::take(&mut input.checks),
                !input.may_look_back && options.solver.is_none(),
            ),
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

    /// Whether wlog is a stand-in with a usable solver. It then prints only what that solver would print.
    pub fn imitates_solver(&self) -> bool {
        self.stand_in.is_some() && self.backend.is_some()
    }

    pub fn is_solver_running(&self) -> bool {
        self.backend.as_ref().is_some_and(Backend::is_running)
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

    /// What is left of wlog's time limit for the next check. The time spent on reading since the last check counts
    /// against it. Limits that the script sets are included if there is no solver to apply them.
    pub fn time_left(&self) -> Budget {
        self.time_before(Duration::ZERO)
    }

    /// [`Session::time_left`], less a reserve of at most half of the limit.
    pub fn time_before(&self, reserve: Duration) -> Budget {
        let scripts = if self.backend.is_none() { self.settings.limit() } else { None };
        let left = |limit: Duration| limit.saturating_sub(self.reading.spent + reserve.min(limit / 2));
        self.budget.at_most(self.options.timeout.into_iter().chain(scripts).min().map_or(Duration::MAX, left))
    }

    /// The options for the next check. They have the script's seed, and also its resource limit if there is no solver
    /// to apply that limit.
    pub fn check_options(&self) -> Options {
        let mut options = self.options.clone();
        let scripts = if self.backend.is_none() { self.settings.effort() } else { None };
        options.effort = options.effort.into_iter().chain(scripts).min();
        options.seed = self.settings.seed().unwrap_or(options.seed);
        options.priority = self.priority();
        options
    }

    pub fn is_global(&self) -> bool {
        self.settings.is_set(":global-declarations")
    }

    /// Replaces the assertion stack by a new one, which will be read from the solver's log.
    pub fn reread(&mut self) {
        let log = self.backend.as_ref().map(|backend| backend.log.clone()).unwrap_or_default();
        let imitated = self.kind().filter(|_| self.imitates_solver());
        self.satisfied = None;
        self.stack = SharedStack::new(log, imitated, self.kind() == Some(Kind::Z3));
    }

    /// Forgets the last check, since the assertions change. Its model is kept if the next check may extend it.
    fn end_last_check(&mut self) {
        let outcome = self.last.take().map(|last| last.outcome);
        if let (Some(CheckResult::Model(model)), Some(satisfied)) = (outcome, &mut self.satisfied) {
            satisfied.model = Some(model.into_interpretation().model);
        }
    }

    /// Records a command in the settings, the last check and the solver's log. Returns its entry if the assertion stack
    /// needs the command too.
    pub fn record(&mut self, command: &Arc<Tree>, fate: Fate) -> Option<Entry> {
        let name = command.name();
        let setting = command.root().exactly().map(|[_, key, value]| (key.text(), value.unquoted()));
        match (name, setting) {
            ("", _) => return None,
            ("set-option" | "set-info", _) if fate == Fate::Refused => return None,
            ("set-option", Some((option, value))) => self.settings.set(option, value),
            // Only a stand-in's solver is given `:status`, so that it reports a contradicted status as it would alone.
            ("set-info", Some((":status", value))) if self.imitates_solver() => self.settings.set(":status", value),
            ("set-info", _) => return None,
            _ if fate != Fate::Refused && !keeps_model(name) => self.end_last_check(),
            _ => {}
        }
        self.satisfied.take_if(|_| !Satisfied::survives(name));
        let entry = Entry { command: command.clone(), fate, is_global: self.is_global() };
        if let Some(backend) = &mut self.backend {
            backend.has_pushed |= name == "push";
            if backend.solver.kind == Kind::Z3 && !self.has_transcendental_words {
                self.has_transcendental_words = command.root().descendants().any(is_transcendental_word);
            }
            backend.log.record(entry.clone());
        }
        Some(entry)
    }

    /// Records a command, and queues it for the assertion stack.
    pub fn record_and_queue(&mut self, command: &Arc<Tree>, fate: Fate) {
        if let Some(entry) = self.record(command, fate) {
            self.stack.add(entry);
        }
    }

    /// Validates and carries out a change without a solver.
    pub fn change_alone(&mut self, command: &Arc<Tree>) -> Done {
        // Reading terms must leave enough time to reach the next check.
        let budget = self.time_before(self.reading.reserve()).watching(&self.gauge);
        let stack = self.stack.clone();
        let mut stack = stack.read_all(&budget);
        let name = command.name();
        // Once time is out, the remaining commands are skipped. The first of them is kept as an uninterpreted
        // assertion, which marks the problem as incomplete.
        let may_skip = matches!(name, "assert" | "declare-const" | "declare-fun" | "define-fun");
        if may_skip && !self.reading.is_skimming && self.reading.may_skim() && budget.check().is_err() {
            stack.script.keep_as_text(command);
            self.reading.is_skimming = true;
        }
        if may_skip && self.reading.is_skimming || name == "set-info" {
            command.demand_readable()?;
            return self.succeed();
        }
        if self.backend.is_some() {
            stack.note_if_foreign(command, self.is_global());
        }
        if stack.apply(command, self.is_global(), &budget)? {
            self.record(command, Fate::Deferred);
            return self.succeed();
        }
        if is_objective(name) {
            // An objective that cannot be read stays in force too, so that no check answers `sat` without it.
            let is_read = stack.script.objective(command.root(), &budget)?.is_some();
            stack.script.define_objective_labels(command, &budget)?;
            stack.add_objective(command);
            self.record(command, Fate::Deferred);
            return if is_read || budget.check().is_err() { self.succeed() } else { self.say("unsupported") };
        }
        if name != "set-option" {
            stack.script.skip(command)?;
        }
        self.say("unsupported")
    }
}

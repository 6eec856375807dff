//! What a caller passes to wlog: the input and the options.

use crate::backend::Solver;
use crate::budget::Budget;
use crate::budget::statistics::Recorder;
use crate::budget::work::{Effort, Work, units};
use crate::exposition::{ProofFormat, Provenance, Statement};
use crate::formula::Symbols;
use crate::notation::{Notation, Translator};
use crate::scheduler::{Context, Explain};
use crate::smtlib::{Dialect, Reader, decoded};
use crate::{Error, engine};
use std::io::{Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long wlog's own techniques work on one check when there is no timeout.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// How long wlog goes on after the solver has answered `unknown`, and the environment variable that changes this.
const AFTER_UNKNOWN: Duration = Duration::from_secs(1);
const AFTER_UNKNOWN_VARIABLE: &str = "WLOG_AFTER_UNKNOWN";

/// The longest file, in bytes. A stream has no limit.
const MAX_FILE: u64 = 1 << 32;

/// An SMT-LIB script or a text in mathematical notation, to be read.
pub struct Input<'a> {
    pub(crate) reader: Reader<'a>,
    pub(crate) is_interactive: bool,
    /// Whether it may have several checks, end a scope, or ask for its assertions back.
    pub(crate) may_look_back: bool,
    pub(crate) may_ask_for_models: bool,
    /// The offsets at which a check may start, ascending. A stream has none.
    pub(crate) checks: Vec<usize>,
    /// The text in mathematical notation, if the script is the translation of one.
    pub(crate) notation: Option<Arc<Notation>>,
    /// The time that the translation took.
    translating: Duration,
}

impl<'a> Input<'a> {
    /// A whole script. `name` stands for it in messages.
    pub fn text(name: &str, text: impl Into<Vec<u8>>) -> Input<'a> {
        let bytes = text.into();
        let text = String::from_utf8_lossy(&bytes);
        let checks: Vec<usize> = text.match_indices("check-sat").map(|found| found.0).collect();
        let has_any = |words: &[&str]| words.iter().any(|word| text.contains(word));
        let may_look_back = checks.len() != 1 || has_any(&["push", "reset", "assuming", "get-assertions", "apply"]);
        let may_ask_for_models = has_any(&["get-model", "get-value"]);
        let reader = Reader::new(name, Box::new(Cursor::new(bytes)));
        let (notation, translating) = (None, Duration::ZERO);
        Input { reader, is_interactive: false, may_look_back, may_ask_for_models, checks, notation, translating }
    }

    /// A text in mathematical notation. `name` stands for it in messages. A malformed or ambiguous text is an
    /// [`Error::Input`], whose cause ends with the line and with carets under the place.
    ///
    /// ```
    /// let input = wlog::Input::notation("root", "x^2 = 2 and x > 0")?;
    /// let mut printed = Vec::new();
    /// wlog::solve(input, &wlog::Options::default(), &mut printed)?;
    /// assert!(printed.starts_with(b"sat\nx = sqrt(2)"));
    /// # Ok::<(), wlog::Error>(())
    /// ```
    pub fn notation(name: &str, text: impl Into<Vec<u8>>) -> Result<Input<'a>, Error> {
        let start = Instant::now();
        let notation = Notation::read(name, decoded(text.into()), Translator::default())?;
        let document = &notation.document;
        if document.formulas.is_empty() && document.goals.is_empty() {
            return Err(document.source.error(0..0, "the text has no formula"));
        }
        let script = Input::text(name, notation.aligned_script());
        Ok(Input { notation: Some(Arc::new(notation)), translating: start.elapsed(), ..script })
    }

    /// The warning about a text in notation that probably does not say what its author means.
    pub(crate) fn doubt(&self) -> Option<String> {
        Some(self.notation.as_ref()?.doubt()?.to_string())
    }

    /// Whether this is a text in mathematical notation.
    pub fn is_notation(&self) -> bool {
        self.notation.is_some()
    }

    /// For a text in mathematical notation, the SMT-LIB script with the same meaning. A certificate from
    /// [`solve`](crate::solve) refers to this script.
    pub fn translation(&self) -> Option<String> {
        self.notation.as_ref().map(|notation| notation.script())
    }

    /// A file. If its name ends in `.math`, it is read as [`Input::notation`]. Any other named pipe is read as a [`Input::stream`].
    pub fn file(path: impl AsRef<Path>) -> Result<Input<'a>, Error> {
        let name = path.as_ref().display().to_string();
        let failed = |error: std::io::Error| Error::Io { path: name.clone(), cause: error.to_string() };
        let (mut file, mut bytes) = (std::fs::File::open(&path).map_err(failed)?, vec![]);
        let facts = file.metadata().map_err(failed)?;
        let is_notation = path.as_ref().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("math"));
        if !facts.is_file() && !is_notation {
            return Ok(Input::stream(&name, file));
        }
        if facts.len() > MAX_FILE {
            return Err(failed(std::io::Error::other("this file is larger than the limit of 4 GiB")));
        }
        file.read_to_end(&mut bytes).map_err(failed)?;
        if is_notation { Input::notation(&name, bytes) } else { Ok(Input::text(&name, bytes)) }
    }

    /// Commands that arrive one by one. Each is answered as it comes, and an error does not end the run.
    pub fn stream(name: &str, source: impl Read + 'a) -> Input<'a> {
        let reader = Reader::new(name, Box::new(source));
        Input {
            reader,
            is_interactive: true,
            may_look_back: true,
            may_ask_for_models: true,
            checks: vec![],
            notation: None,
            translating: Duration::ZERO,
        }
    }
}

/// Stops calls from another thread, as if their time had run out. Clones stop the same calls.
///
/// ```
/// use wlog::{Cancellation, Input, Options, Verdict};
///
/// let cancellation = Cancellation::default();
/// let options = Options::default().cancellation(&cancellation);
/// cancellation.cancel();
///
/// let script = "(declare-const x Real) (assert (= (* x x x) 2)) (check-sat)";
/// let summary = wlog::solve(Input::text("root", script), &options, &mut Vec::new())?;
/// assert_eq!(summary.checks[0].verdict, Verdict::Unknown);
/// # Ok::<(), wlog::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Budget);

impl Cancellation {
    /// Stops the calls that have it in their [`Options`], also those that start later.
    pub fn cancel(&self) {
        self.0.cancel();
    }
}

/// How to run. The default is every technique, every core, no solver and no timeout.
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) timeout: Option<Duration>,
    pub(crate) solver: Option<Solver>,
    pub(crate) dialect: Option<Dialect>,
    pub(crate) infix: bool,
    pub(crate) latex: bool,
    pub(crate) unknowns: Vec<String>,
    pub(crate) kept_models: Option<Dialect>,
    pub(crate) certify: bool,
    pub(crate) proof: Option<ProofFormat>,
    /// What a proof states, if the script is a translation from notation.
    pub(crate) statement: Option<Arc<Statement>>,
    pub(crate) provenance: Provenance,
    /// The texts of [`Options::assume`].
    pub(crate) assumptions: Vec<String>,
    pub(crate) keeps_last_check_only: bool,
    total_timeout: Option<Duration>,
    after_unknown: Option<Duration>,
    cancellation: Cancellation,
    jobs: Option<usize>,
    skipped: Arc<[&'static str]>,
    explain: Option<Explain>,
    warn: Option<Explain>,
    pub(crate) effort: Option<u64>,
    pub(crate) seed: u64,
    /// How the objectives of one check relate, if wlog is to look for their optima.
    pub(crate) priority: Option<engine::Priority>,
    pub(crate) recorder: Recorder,
}

impl Options {
    /// Limits each check of [`solve`](crate::solve) with the reading before it, and the whole of the other calls.
    pub fn timeout(self, limit: Duration) -> Options {
        Options { timeout: Some(limit), ..self }
    }

    /// Limits all checks together. Those that come later are answered `unknown`.
    pub fn total_timeout(self, limit: Duration) -> Options {
        Options { total_timeout: Some(limit), ..self }
    }

    /// How long wlog goes on with a check after the [solver](Options::solver) has answered `unknown`. It goes on only
    /// if the query has a nonlinear product, a quotient or a transcendental term outside its axioms. The default is the
    /// number of seconds in the environment variable `WLOG_AFTER_UNKNOWN`, or else one second.
    pub fn after_unknown(self, limit: Duration) -> Options {
        Options { after_unknown: Some(limit), ..self }
    }

    /// Lets another thread stop the call.
    pub fn cancellation(self, cancellation: &Cancellation) -> Options {
        Options { cancellation: cancellation.clone(), ..self }
    }

    /// Limits the work of wlog's own techniques on each check. A unit takes about a microsecond. Unlike a timeout, this
    /// ends a run at the same point on any machine and under any load.
    pub fn effort(self, units: u64) -> Options {
        Options { effort: Some(units), ..self }
    }

    /// The seed of every search. The default is 0.
    pub fn seed(self, seed: u64) -> Options {
        Options { seed, ..self }
    }

    /// The number of cores to use.
    pub fn jobs(self, jobs: usize) -> Options {
        Options { jobs: Some(jobs.clamp(1, 1024)), ..self }
    }

    /// Runs `only` these techniques or parts of them, all if that is empty, and never those in `skip`.
    /// [`technique_names`] lists the names. `skip` also takes the kinds of task `cases`, `input`, `variant`,
    /// `last-resort` and `linearisation`.
    pub fn techniques(self, only: &[&str], skip: &[&str]) -> Result<Options, Error> {
        match only
            .iter()
            .find(|name| !technique_names().contains(name))
            .or(skip.iter().find(|name| !engine::can_be_skipped(name)))
        {
            Some(name) => {
                Err(Error::Option(format!("{name} is not a technique; there are {}", technique_names().join(", "))))
            }
            None => Ok(Options { skipped: engine::skipped(only, skip).into(), ..self }),
        }
    }

    /// The solver behind [`solve`](crate::solve): `z3`, `cvc5` or `yices-smt2` by name or path, or any command line
    /// that reads SMT-LIB on standard input.
    pub fn solver(self, command: &str) -> Result<Options, Error> {
        let solver = Solver::parse(command)
            .ok_or_else(|| Error::Option(format!("cannot read the solver command {command:?}")))?;
        Ok(Options { solver: Some(solver), ..self })
    }

    /// How models are printed. The default follows the solver, and z3 without one.
    pub fn dialect(self, dialect: Dialect) -> Options {
        Options { dialect: Some(dialect), ..self }
    }

    /// Has [`solve`](crate::solve) put each model in [`Check::model`](crate::Check::model), in this form, whether the
    /// script asks for it or not. Such a model is exact, so a solution that is only enclosed gives no `sat`.
    pub fn keep_models(self, dialect: Dialect) -> Options {
        Options { kept_models: Some(dialect), ..self }
    }

    /// Whether the [`Summary`](crate::Summary) lists every check and every error, which is the default. Otherwise it
    /// has only the last of each, so that an endless conversation does not fill the memory.
    pub fn keep_history(self, keep: bool) -> Options {
        Options { keeps_last_check_only: !keep, ..self }
    }

    /// Whether [`simplify`](crate::simplify) also writes its result in ordinary notation.
    pub fn infix(self, infix: bool) -> Options {
        Options { infix, ..self }
    }

    /// Whether [`simplify`](crate::simplify) also writes its result as LaTeX.
    pub fn latex(self, latex: bool) -> Options {
        Options { latex, ..self }
    }

    /// Has [`simplify`](crate::simplify) solve for these variables, in this order. The other variables are parameters.
    /// If the input has an objective, it is optimised over these variables. The solved form is in
    /// [`Rewritten::infix`](crate::Rewritten::infix), since a script cannot express it.
    ///
    /// ```
    /// let input = wlog::Input::notation("interval", "x^2 - 5x + 6 < 0")?;
    /// assert_eq!(wlog::simplify(input, &wlog::Options::default().solve_for(["x"]))?.infix, "2 < x < 3\n");
    /// # Ok::<(), wlog::Error>(())
    /// ```
    pub fn solve_for(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Options {
        Options { unknowns: names.into_iter().map(|name| name.as_ref().into()).collect(), ..self }
    }

    /// Whether [`solve`](crate::solve) searches for a proof after each `unsat`, within the limits of that check. The
    /// result is in [`Summary::certificate`](crate::Summary::certificate), for `wlog-check`.
    pub fn certify(self, certify: bool) -> Options {
        Options { certify, ..self }
    }

    /// Has [`solve`](crate::solve) search for a proof after each `unsat`, within the limits of that check, and write it
    /// in this format. The result is in [`Summary::proof`](crate::Summary::proof).
    pub fn proof(self, format: ProofFormat) -> Options {
        Options { proof: Some(format), ..self }
    }

    /// States, in mathematical notation, something that is known of the constants. [`prove`](crate::prove) takes it as
    /// a hypothesis. The result of [`simplify`](crate::simplify) is equivalent to its input only where it holds, and does
    /// not repeat it. Several calls add up.
    pub fn assume(mut self, text: &str) -> Options {
        self.assumptions.push(text.into());
        self
    }

    /// Receives each step in words, from any thread.
    pub fn explain(self, receiver: impl Fn(&str) + Send + Sync + 'static) -> Options {
        Options { explain: Some(Arc::new(receiver)), ..self }
    }

    /// Receives a line for each fault that the run goes on after, from any thread. The library prints none itself.
    pub fn warnings(self, receiver: impl Fn(&str) + Send + Sync + 'static) -> Options {
        Options { warn: Some(Arc::new(receiver)), ..self }
    }

    /// The same options for the script that is the translation of these texts. See [`Statement::of`].
    pub(crate) fn stating(&self, texts: &[&Notation], is_claim: bool) -> Options {
        let statement = self.proof.and_then(|_| Statement::of(texts, is_claim)).map(Arc::new);
        Options { statement, provenance: Provenance { is_claim, is_notation: !texts.is_empty() }, ..self.clone() }
    }

    /// The same options with statistics of their own.
    pub(crate) fn for_one_run(&self) -> Options {
        Options { recorder: Recorder::default(), ..self.clone() }
    }

    /// The options for a command on `input`, with statistics of their own. The translation of a text is part of reading
    /// it, so its time counts against the limits.
    pub(crate) fn for_run_on(&self, input: &Input) -> Options {
        let left = |limit: Option<Duration>| limit.map(|limit| limit.saturating_sub(input.translating));
        Options { timeout: left(self.timeout), total_timeout: left(self.total_timeout), ..self.for_one_run() }
    }

    /// The texts of [`Options::assume`] as one, read over the names that `translator` knows. It may have no formula.
    pub(crate) fn assumed(&self, translator: Translator) -> Result<Notation, Error> {
        let assumed = Notation::read("--assume", self.assumptions.join("\n; "), translator)?;
        match assumed.document.goals.first() {
            Some(goal) => Err(assumed.document.source.error(goal.term.span.clone(), "an objective cannot be assumed")),
            None => Ok(assumed),
        }
    }

    /// The options for a small, silent check that wlog makes on its own account, with at most `effort` units of work.
    pub(crate) fn for_trials(&self, effort: u64) -> Options {
        let Options { cancellation, skipped, seed, .. } = self.clone();
        Options { cancellation, skipped, seed, effort: Some(effort), jobs: Some(1), ..Options::default() }
    }

    pub(crate) fn without_solver(&self) -> Options {
        Options { solver: None, ..self.clone() }
    }

    /// The same options with the defaults that the environment sets, which matter only in front of a solver.
    pub(crate) fn with_environment(self) -> Result<Options, Error> {
        let is_needed = self.after_unknown.is_none() && self.solver.is_some();
        let Some(value) = std::env::var_os(AFTER_UNKNOWN_VARIABLE).filter(|value| is_needed && !value.is_empty())
        else {
            return Ok(self);
        };
        let limit = value.to_str().and_then(|text| Duration::try_from_secs_f64(text.parse().ok()?).ok());
        let cause = || format!("{AFTER_UNKNOWN_VARIABLE} is {value:?}; expected a number of seconds, such as 2 or 0.5");
        Ok(self.after_unknown(limit.ok_or_else(|| Error::Option(cause()))?))
    }

    pub(crate) fn time_after_unknown(&self) -> Duration {
        self.after_unknown.unwrap_or(AFTER_UNKNOWN)
    }

    pub(crate) fn warn(&self, line: &str) {
        self.warn.iter().for_each(|warn| warn(line));
    }

    /// The number of threads. Asking the system for its cores takes as long as a small problem, so call this only when
    /// threads are needed.
    pub(crate) fn threads(&self) -> usize {
        self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// How the solver writes and reads values, whatever the user has chosen for printing.
    pub(crate) fn solver_dialect(&self) -> Dialect {
        self.solver.as_ref().map(Solver::dialect).unwrap_or_default()
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancellation.0.is_cancelled()
    }

    pub(crate) fn whole_budget(&self) -> Budget {
        self.cancellation.0.child().at_most(self.total_timeout.unwrap_or(Duration::MAX))
    }

    pub(crate) fn context(&self, symbols: &Symbols, budget: Budget) -> Context {
        Context {
            budget,
            symbols: symbols.clone(),
            explain: self.explain.clone(),
            warn: self.warn.clone(),
            effort: Effort::new(self.effort.map_or(Work::MAX, units)),
            recorder: self.recorder.clone(),
            seed: self.seed,
            skipped: self.skipped.clone(),
            allows_enclosed_values: self.solver.is_none()
                && self.kept_models.is_none()
                && self.dialect != Some(Dialect::Competition),
            ..Context::default()
        }
    }
}

/// The names of the techniques, each followed by those of its parts.
pub fn technique_names() -> Vec<&'static str> {
    engine::names().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_of_a_translation_counts_against_the_limits() {
        let seconds = Duration::from_secs;
        let input = Input::notation("text", "x > 0").unwrap();
        assert!(input.translating > Duration::ZERO);
        let input = Input { translating: seconds(3), ..input };
        let options = Options::default().timeout(seconds(2)).total_timeout(seconds(5)).for_run_on(&input);
        assert_eq!((options.timeout, options.total_timeout), (Some(Duration::ZERO), Some(seconds(2))));
        assert_eq!(Options::default().for_run_on(&input).timeout, None);
    }
}

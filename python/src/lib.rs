//! `wlog._native`: the library's calls on SMT-LIB text. Each releases Python's global interpreter lock while it works.
//! `wlog/_native.pyi` has their Python types.

// This crate's tests are in Python. `cargo test --workspace --lib` still builds it, and must not need libpython.
#![cfg(not(test))]

use pyo3::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use wlog::{Dialect, Error, Input, Options};

pyo3::import_exception!(wlog._errors, InputError);
pyo3::import_exception!(wlog._errors, InternalError);
pyo3::import_exception!(wlog._errors, OptionError);

fn exception(error: Error) -> PyErr {
    match error {
        Error::Input { file, line, column, cause, .. } => InputError::new_err((file, line, column, cause)),
        Error::Option(cause) => OptionError::new_err(cause),
        other => InternalError::new_err(other.to_string()),
    }
}

/// Collects lines of text that the library reports from any of its threads.
#[derive(Clone, Default)]
struct Lines(Arc<Mutex<Vec<String>>>);

impl Lines {
    fn receiver(&self) -> impl Fn(&str) + Send + Sync + 'static {
        let lines = self.0.clone();
        move |line| lines.lock().unwrap_or_else(PoisonError::into_inner).push(line.into())
    }

    fn read(&self) -> Vec<String> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// The options, as `wlog/_options.py` has checked them.
#[derive(FromPyObject)]
struct Settings {
    timeout: Option<f64>,
    effort: Option<u64>,
    seed: u64,
    jobs: Option<usize>,
    only: Vec<String>,
    skip: Vec<String>,
    explain: bool,
}

impl Settings {
    fn options(&self, steps: &Lines) -> Result<Options, Error> {
        let only: Vec<&str> = self.only.iter().map(String::as_str).collect();
        let skip: Vec<&str> = self.skip.iter().map(String::as_str).collect();
        let mut options = Options::default().seed(self.seed).techniques(&only, &skip)?;
        if let Some(seconds) = self.timeout {
            options = options.timeout(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        }
        if let Some(units) = self.effort {
            options = options.effort(units);
        }
        if let Some(jobs) = self.jobs {
            options = options.jobs(jobs);
        }
        if self.explain {
            options = options.explain(steps.receiver());
        }
        Ok(options)
    }
}

#[derive(IntoPyObject)]
struct Check {
    verdict: String,
    by: &'static str,
    model: Option<String>,
    reason: Option<String>,
}

impl From<wlog::Check> for Check {
    fn from(check: wlog::Check) -> Check {
        Check { verdict: check.verdict.to_string(), by: check.by, model: check.model, reason: check.reason }
    }
}

#[derive(IntoPyObject)]
struct Solved {
    output: String,
    checks: Vec<Check>,
}

#[derive(IntoPyObject)]
struct Rewritten {
    script: String,
    infix: String,
    checks: Vec<Check>,
    notes: Vec<String>,
}

impl From<wlog::Rewritten> for Rewritten {
    fn from(result: wlog::Rewritten) -> Rewritten {
        let checks = result.checks.into_iter().map(Check::from).collect();
        Rewritten { script: result.script, infix: result.infix, checks, notes: result.notes }
    }
}

/// One call of the library: its options, the steps and faults that it has reported, and a way to cancel it.
#[pyclass(frozen, module = "wlog._native")]
struct Call {
    options: Options,
    cancellation: wlog::Cancellation,
    steps: Lines,
    faults: Lines,
}

impl Call {
    fn run<T: Send>(&self, py: Python, work: impl FnOnce(Options) -> Result<T, Error> + Send) -> PyResult<T> {
        match py.detach(|| catch_unwind(AssertUnwindSafe(|| work(self.options.clone())))) {
            Ok(result) => result.map_err(exception),
            Err(_) => Err(InternalError::new_err("wlog has failed; please report it, with the text on standard error")),
        }
    }
}

#[pymethods]
impl Call {
    #[new]
    fn new(settings: Settings) -> PyResult<Call> {
        let cancellation = wlog::Cancellation::default();
        let steps = Lines::default();
        let faults = Lines::default();
        let options = settings.options(&steps).map_err(exception)?;
        let options = options.cancellation(&cancellation).warnings(faults.receiver());
        Ok(Call { options, cancellation, steps, faults })
    }

    fn cancel(&self) {
        self.cancellation.cancel();
    }

    fn steps(&self) -> Vec<String> {
        self.steps.read()
    }

    fn faults(&self) -> Vec<String> {
        self.faults.read()
    }

    /// With `for_z3`, models are in z3's syntax. Otherwise they are in SMT-COMP's, which has an interval for each root.
    #[pyo3(signature = (name, text, *, for_z3))]
    fn solve(&self, py: Python, name: &str, text: &[u8], for_z3: bool) -> PyResult<Solved> {
        let dialect = if for_z3 { Dialect::Z3 } else { Dialect::Competition };
        self.run(py, |options| {
            let mut output = vec![];
            let summary = wlog::solve(Input::text(name, text), &options.keep_models(dialect), &mut output)?;
            if let Some(error) = summary.errors.into_iter().next() {
                return Err(error);
            }
            let checks = summary.checks.into_iter().map(Check::from).collect();
            Ok(Solved { output: String::from_utf8_lossy(&output).into(), checks })
        })
    }

    fn reduce(&self, py: Python, name: &str, text: &[u8]) -> PyResult<Rewritten> {
        self.run(py, |options| wlog::reduce(Input::text(name, text), &options).map(Rewritten::from))
    }

    fn simplify(&self, py: Python, name: &str, text: &[u8]) -> PyResult<Rewritten> {
        self.run(py, |options| wlog::simplify(Input::text(name, text), &options.infix(true)).map(Rewritten::from))
    }

    /// The JSON of `wlog inspect --json`.
    fn inspect(&self, py: Python, name: &str, text: &[u8]) -> PyResult<String> {
        let inspection = self.run(py, |options| wlog::inspect(Input::text(name, text), &options))?;
        serde_json::to_string(&inspection).map_err(|error| InternalError::new_err(error.to_string()))
    }
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Call>()
}

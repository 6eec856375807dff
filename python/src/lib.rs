//! `wlog._native`: the library's calls on text. Each releases Python's global interpreter lock while it works.
//! `wlog/_native.pyi` has their Python types.

// This crate's tests are in Python. `cargo test --workspace --lib` still builds it, and must not need libpython.
#![cfg(not(test))]

mod results;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use results::{Node, Plot, Proved, Rewritten, Solved};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use wlog::{Dialect, Error, Input, Options, ProofFormat};

pyo3::import_exception!(wlog._errors, InputError);
pyo3::import_exception!(wlog._errors, InternalError);
pyo3::import_exception!(wlog._errors, OptionError);
pyo3::import_exception!(wlog._errors, PlotError);

fn exception(error: Error) -> PyErr {
    match error {
        Error::Input { file, line, column, cause, .. } => InputError::new_err((file, line, column, cause)),
        Error::Option(cause) | Error::Usage(cause) => OptionError::new_err(cause),
        Error::Plot(cause) => PlotError::new_err(cause),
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

/// A problem, as `wlog/_source.py` has written it.
#[derive(FromPyObject)]
struct Source {
    name: String,
    text: PyBackedBytes,
    is_notation: bool,
}

impl Source {
    fn input(&self) -> Result<Input<'static>, Error> {
        if self.is_notation {
            Input::notation(&self.name, &*self.text)
        } else {
            Ok(Input::text(&self.name, &*self.text))
        }
    }
}

/// What a plot shows.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct View {
    at: Vec<(String, String)>,
    ranges: Vec<(String, f64, f64)>,
    axes: Vec<String>,
    log: Vec<String>,
    title: String,
}

impl From<View> for wlog::View {
    fn from(own: View) -> wlog::View {
        let view = own.at.iter().fold(wlog::View::default(), |view, (name, value)| view.at(name, value));
        let view = own.ranges.iter().fold(view, |view, (name, low, high)| view.range(name, *low, *high));
        let view = own.axes.iter().fold(view, |view, name| view.axis(name));
        own.log.iter().fold(view, |view, name| view.logarithmic(name)).title(&own.title)
    }
}

fn proof_format(name: &str) -> Result<ProofFormat, Error> {
    match name {
        "text" => Ok(ProofFormat::Text),
        "latex" => Ok(ProofFormat::Latex),
        "coq" => Ok(ProofFormat::Coq),
        _ => Err(Error::Option(format!("proof must be 'text', 'latex' or 'coq', not {name:?}"))),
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
    #[pyo3(signature = (settings, *, certify = false, proof = None, solve_for = vec![], assume = None))]
    fn new(
        settings: Settings,
        certify: bool,
        proof: Option<&str>,
        solve_for: Vec<String>,
        assume: Option<&str>,
    ) -> PyResult<Call> {
        let cancellation = wlog::Cancellation::default();
        let steps = Lines::default();
        let faults = Lines::default();
        let mut options = settings.options(&steps).map_err(exception)?.certify(certify);
        if let Some(name) = proof {
            options = options.proof(proof_format(name).map_err(exception)?);
        }
        let options = assume.into_iter().fold(options.solve_for(&solve_for), Options::assume);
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
            Solved::of(summary, &output, String::new())
        })
    }

    fn solve_notation(&self, py: Python, source: Source) -> PyResult<Solved> {
        self.run(py, |options| {
            let (input, mut output) = (source.input()?, vec![]);
            let translation = input.translation().unwrap_or_default();
            let summary = wlog::solve(input, &options, &mut output)?;
            Solved::of(summary, &output, translation)
        })
    }

    fn prove(&self, py: Python, source: Source) -> PyResult<Proved> {
        self.run(py, |options| wlog::prove(source.input()?, &options).map(Proved::from))
    }

    fn reduce(&self, py: Python, source: Source) -> PyResult<Rewritten> {
        self.run(py, |options| wlog::reduce(source.input()?, &options).map(Rewritten::from))
    }

    fn simplify(&self, py: Python, source: Source) -> PyResult<Rewritten> {
        self.run(py, |options| wlog::simplify(source.input()?, &options.infix(true).latex(true)).map(Rewritten::from))
    }

    /// The JSON of `wlog inspect --json`.
    fn inspect(&self, py: Python, source: Source) -> PyResult<String> {
        let inspection = self.run(py, |options| wlog::inspect(source.input()?, &options))?;
        serde_json::to_string(&inspection).map_err(|error| InternalError::new_err(error.to_string()))
    }

    /// Without labels there must be exactly one source. The warnings of a plot say how to read it, so they are its notes.
    fn plot(&self, py: Python, sources: Vec<Source>, labels: Option<Vec<String>>, view: View) -> PyResult<Plot> {
        self.run(py, |options| {
            let notes = Lines::default();
            let (options, view) = (options.warnings(notes.receiver()), view.into());
            let plot = match (&sources[..], labels) {
                ([only], None) => wlog::plot(only.input()?, &options, &view)?,
                (_, labels) => {
                    let inputs = sources.iter().map(Source::input).collect::<Result<Vec<_>, _>>()?;
                    wlog::plot_sets(labels.into_iter().flatten().zip(inputs), &options, &view)?
                }
            };
            Ok(Plot { svg: plot.svg, finished: plot.finished, notes: notes.read() })
        })
    }
}

/// The statements of a text in notation.
#[pyfunction]
fn parse(text: &str) -> PyResult<Vec<Node>> {
    Ok(wlog::parse_notation("<text>", text).map_err(exception)?.into_iter().map(Node).collect())
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(parse, module)?)?;
    module.add_class::<Call>()
}

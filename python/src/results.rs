//! The library's results, in the forms that become Python's dictionaries and tuples.

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use wlog::{Assignment, Error, Judgement, OptimalValue, Summary, SyntaxNode};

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
struct Evidence {
    certificate: Option<String>,
    proof: Option<String>,
    notes: Vec<String>,
}

impl Evidence {
    fn of(summary: &Summary) -> Evidence {
        let unproved =
            |check| format!("no proof was found for check {check}, so its certificate only repeats the script");
        let notes = summary.unproved.iter().map(unproved).chain(summary.proof_failures.iter().cloned()).collect();
        Evidence { certificate: summary.certificate.clone(), proof: summary.proof.clone(), notes }
    }
}

#[derive(IntoPyObject)]
struct Optimum {
    low: String,
    high: String,
    is_attained: Option<bool>,
}

/// Each name with its value in notation.
type Values = Vec<(String, String)>;

fn values(assignments: Vec<Assignment>) -> Values {
    assignments.into_iter().map(|own| (own.name, own.value)).collect()
}

/// The last three fields are empty unless the input is in notation.
#[derive(IntoPyObject)]
pub struct Solved {
    output: String,
    checks: Vec<Check>,
    evidence: Evidence,
    translation: String,
    values: Option<Values>,
    optima: Vec<Optimum>,
}

impl Solved {
    /// Fails with the first error of the script.
    pub fn of(summary: Summary, output: &[u8], translation: String) -> Result<Solved, Error> {
        if let Some(error) = summary.errors.first() {
            return Err(error.clone());
        }
        let optimum = |OptimalValue { low, high, is_attained, .. }| Optimum { low, high, is_attained };
        Ok(Solved {
            output: String::from_utf8_lossy(output).into(),
            evidence: Evidence::of(&summary),
            checks: summary.checks.into_iter().map(Check::from).collect(),
            translation,
            values: summary.values.map(values),
            optima: summary.optima.into_iter().map(optimum).collect(),
        })
    }
}

#[derive(IntoPyObject)]
pub struct Proved {
    truth: Option<bool>,
    counterexample: Option<Values>,
    output: String,
    script: String,
    evidence: Evidence,
}

impl From<Judgement> for Proved {
    fn from(judgement: Judgement) -> Proved {
        let (output, mut evidence) = (judgement.to_string(), Evidence::of(&judgement.summary));
        let Judgement { truth, counterexample, undefined_term, script, .. } = judgement;
        evidence.notes.extend(undefined_term.map(|term| format!("{term} is undefined at the counterexample")));
        Proved {
            truth,
            counterexample: (truth == Some(false)).then(|| values(counterexample)),
            output,
            script,
            evidence,
        }
    }
}

#[derive(IntoPyObject)]
pub struct Rewritten {
    script: String,
    infix: String,
    latex: String,
    finished: bool,
    checks: Vec<Check>,
    notes: Vec<String>,
}

impl From<wlog::Rewritten> for Rewritten {
    fn from(wlog::Rewritten { script, infix, latex, finished, checks, notes, .. }: wlog::Rewritten) -> Rewritten {
        Rewritten { script, infix, latex, finished, checks: checks.into_iter().map(Check::from).collect(), notes }
    }
}

#[derive(IntoPyObject)]
pub struct Plot {
    pub svg: String,
    pub finished: bool,
    pub notes: Vec<String>,
}

/// It becomes a tuple of the kind, the text and the list of operands.
pub struct Node(pub SyntaxNode);

impl<'py> IntoPyObject<'py> for Node {
    type Target = PyTuple;
    type Output = Bound<'py, PyTuple>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let SyntaxNode { kind, text, operands, .. } = self.0;
        (kind, text, operands.into_iter().map(Node).collect::<Vec<_>>()).into_pyobject(py)
    }
}

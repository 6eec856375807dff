//! `prove`: a claim is true if its negation is unsatisfiable, and a model of the negation is a counterexample.

mod counterexample;
mod negation;

use super::findings::Findings;
use super::in_notation::{model_line, written_model};
use crate::budget::Budget;
use crate::problem::CHECKING;
use crate::{Assignment, Error, Input, Options, Summary, Verdict};
use counterexample::Trials;
use negation::Negation;
use std::fmt;
use std::time::Instant;

/// The result of [`prove`]. It is displayed as `wlog prove` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Judgement {
    /// Whether the claim holds for all values of its free names. It is `None` if that is unknown.
    pub truth: Option<bool>,
    /// If the claim is false, values at which it fails: first for the free names, and then for the variables of its
    /// outer `forall`s.
    pub counterexample: Vec<Assignment>,
    /// A term of the claim, as it was written, that is undefined at the counterexample.
    pub undefined_term: Option<String>,
    /// The SMT-LIB script that asserts the hypotheses and the negation of the claim. The certificate refers to it.
    pub script: String,
    /// The check of that script, with the certificate, the proof and the statistics.
    pub summary: Summary,
}

/// Decides whether a claim holds for all values of its free names.
///
/// In mathematical notation the claim is the last formula, and the formulas before it are hypotheses. In an SMT-LIB
/// script the claim is the conjunction of the assertions before the first check.
///
/// ```
/// use wlog::{Input, Options};
///
/// let judgement = wlog::prove(Input::notation("claim", "x^2 + y^2 > 2*x*y")?, &Options::default())?;
/// assert_eq!(judgement.truth, Some(false));
/// assert_eq!(judgement.to_string(), "false\nx = 1, y = 1\n");
/// # Ok::<(), wlog::Error>(())
/// ```
pub fn prove(mut input: Input, options: &Options) -> Result<Judgement, Error> {
    let start = Instant::now();
    let options = &options.for_run_on(&input).with_environment()?;
    input.doubt().inspect(|doubt| options.warn(doubt));
    let negation = match &input.notation {
        Some(notation) => Negation::of_notation(notation, options)?,
        None => Negation::of_script(&mut input, options)?,
    };
    let script = negation.script([]);
    let stating = match input.notation.as_ref().filter(|_| options.proof.is_some()) {
        Some(notation) => options.stating(&[&options.assumed(notation.translator.clone())?, notation], true),
        None => options.stating(&[], true),
    };
    let found = Findings::of(&format!("the negation of {}", input.reader.name()), &script, &stating)?;
    let truth = match found.verdict() {
        Verdict::Unsat => Some(true),
        Verdict::Sat => Some(false),
        Verdict::Unknown => None,
    };
    let mut judgement =
        Judgement { truth, counterexample: vec![], undefined_term: None, script, summary: found.summary };
    if truth == Some(false) {
        let mut trials = Trials::new(&negation, options, start);
        let point = found.model.map(|model| trials.simplified(model));
        match point.as_ref().map(|point| written_model(point, &Budget::unlimited().at_most(CHECKING))) {
            Some(Ok(values)) => judgement.counterexample = values,
            _ => options.warn("the values of the counterexample are not known exactly"),
        }
        judgement.undefined_term = point.and_then(|point| trials.undefined_term(&point));
    }
    Ok(judgement)
}

impl fmt::Display for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{}", self.truth.map_or("unknown".into(), |truth| truth.to_string()))?;
        if !self.counterexample.is_empty() {
            writeln!(f, "{}", model_line(&self.counterexample))?;
        }
        let place = if self.counterexample.is_empty() { "" } else { " there" };
        self.undefined_term.iter().try_for_each(|term| writeln!(f, "# {term} is undefined{place}"))
    }
}

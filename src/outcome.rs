//! What a caller gets back.

use crate::algebra::Var;
use crate::formula::{Formula, NodeKind};
use std::fmt;

/// Why a call failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The script is malformed.
    #[error("{file}:{line}:{column}: {cause}")]
    #[non_exhaustive]
    Input {
        /// The name of the input.
        file: String,
        /// Counted from 1.
        line: usize,
        /// Counted from 1, in characters.
        column: usize,
        /// What is wrong there.
        cause: String,
    },
    /// The input cannot be read.
    #[error("{path}: {cause}")]
    #[non_exhaustive]
    Io {
        /// The name of the input.
        path: String,
        /// What the system said.
        cause: String,
    },
    /// The output cannot be written.
    #[error("cannot write the output: {0}")]
    Output(std::io::ErrorKind),
    /// An option has no meaning.
    #[error("{0}")]
    Option(String),
    /// The solution set cannot be drawn.
    #[error("cannot plot: {0}")]
    Plot(String),
    /// A [`Solver`](crate::Solver) or a term is used in a way that has no meaning.
    #[error("{0}")]
    Usage(String),
}

/// The answer to a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// There is a model.
    Sat,
    /// There is no model.
    Unsat,
    /// Neither wlog nor the solver decided the check.
    Unknown,
}

impl Verdict {
    pub(crate) fn parse(word: &str) -> Option<Verdict> {
        [Verdict::Sat, Verdict::Unsat, Verdict::Unknown].into_iter().find(|verdict| verdict.to_string() == word)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Verdict::Sat => "sat",
            Verdict::Unsat => "unsat",
            Verdict::Unknown => "unknown",
        })
    }
}

/// The size of a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// Real and Boolean variables, bound ones too.
    pub variables: usize,
    /// Distinct atoms.
    pub atoms: usize,
}

impl Size {
    pub(crate) fn of(formula: &Formula) -> Size {
        let mut vars = rustc_hash::FxHashSet::<Var>::default();
        let mut atoms = 0;
        for node in formula.nodes() {
            match node.kind() {
                NodeKind::Bool(var, _) => _ = vars.insert(*var),
                NodeKind::Atom(atom) => vars.extend(atom.poly.vars()),
                _ => {}
            }
            atoms += usize::from(node.as_atom().is_some());
        }
        Size { variables: vars.len(), atoms }
    }
}

/// The result of one check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The answer.
    pub verdict: Verdict,
    /// Who gave it: a technique's name, `reader`, `solver`, or `solver on the reduced problem`. Empty for `unknown`.
    pub by: &'static str,
    /// The problem as read. Zero if it was passed to the solver unread.
    pub before: Size,
    /// The problem after as much rewriting as was done by the time of the answer.
    pub after: Size,
    /// With [`Options::keep_models`](crate::Options::keep_models), the exact model as a reply to `get-model`. A
    /// solver's model is here only if wlog could read and check it.
    pub model: Option<String>,
    /// Why [`solve`](crate::solve) itself said `unknown`, as in `(get-info :reason-unknown)`.
    pub reason: Option<String>,
}

impl Check {
    pub(crate) fn new(verdict: Verdict, by: &'static str, before: Size, after: Size) -> Check {
        Check { verdict, by, before, after, model: None, reason: None }
    }
}

/// The value of one name at a point.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assignment {
    /// The name, without backquotes.
    pub name: String,
    /// The exact value in mathematical notation, such as `true`, `-1/2` or `sqrt(2)`. A value that is only enclosed is
    /// a decimal with a `?`.
    pub value: String,
    /// For an exact value that is irrational, a decimal that is within one unit of its last digit.
    pub decimal: Option<String>,
}

/// What is proved of the supremum or infimum of one objective.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptimalValue {
    /// A lower bound, written like [`Assignment::value`], or `oo` or `-oo`.
    pub low: String,
    /// An upper bound. It is the same text as the lower bound if the optimum has been found.
    pub high: String,
    /// Whether some model has the optimal value, if that is known.
    pub is_attained: Option<bool>,
}

/// The result of a script given to [`solve`](crate::solve).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// The checks, in order.
    pub checks: Vec<Check>,
    /// For a text in mathematical notation, the model that is printed, if there is one.
    pub values: Option<Vec<Assignment>>,
    /// For a text in mathematical notation that has a model, one entry for each objective.
    pub optima: Vec<OptimalValue>,
    /// The malformed commands.
    pub errors: Vec<Error>,
    /// Whether the solver rejected a command that was passed to it, or failed and left a check undecided.
    pub solver_errors: bool,
    /// With [`Options::certify`](crate::Options::certify), the evidence for each check that is unsat, if there is one.
    pub certificate: Option<String>,
    /// The checks, numbered from 1, for which wlog found no proof, so that the certificate only repeats the script.
    pub unproved: Vec<usize>,
    /// With [`Options::proof`](crate::Options::proof), one document with the proof of each check that is unsat. It is
    /// `None` if no proof could be written.
    pub proof: Option<String>,
    /// For each check that is unsat and is missing from [`proof`](Summary::proof), a sentence that gives the reason.
    pub proof_failures: Vec<String>,
    /// What wlog's own techniques cost.
    pub statistics: crate::Statistics,
}

//! What a writer of proofs is given, and how it fails.

use crate::budget::Stop;
use crate::proof::Step;
use crate::smtlib::{Premises, Script, Sexp};

/// The form in which a proof is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofFormat {
    /// An argument to read, in plain text.
    Text,
    /// The same argument as a LaTeX document.
    Latex,
    /// A file for the proof assistant Coq.
    Coq,
}

/// The proof of one check, with the script that it refutes.
pub struct Refutation<'a> {
    /// The number of the check, counted from 1.
    pub check: usize,
    /// The trimmed steps. The last step has the empty clause.
    pub steps: &'a [Step],
    /// The assertions as the steps have them. The variables of the steps belong to the store of the premises, and not
    /// to the store of the script.
    pub premises: &'a Premises,
    /// The declarations, definitions and assertions that are in scope, as they were written.
    pub script: &'a Script,
    /// The command of the check, which may have assumptions.
    pub command: Sexp<'a>,
}

/// Why a proof cannot be written. The text completes the sentence "no proof is written for check 1: …", and names the
/// step or the term that is the cause.
#[derive(Debug)]
pub struct Unwritable(pub String);

impl From<Stop> for Unwritable {
    fn from(_: Stop) -> Unwritable {
        Unwritable("a limit of time, work or size was reached while it was being written".into())
    }
}

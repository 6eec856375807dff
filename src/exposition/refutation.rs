//! What a writer of proofs is given, and how it fails.

use crate::budget::Stop;
use crate::formula::{Atom, Signs};
use crate::notation::{Notation, Syntax, SyntaxKind};
use crate::proof::{Expression, Rule, Step, farkas_weights};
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

/// The assertions of a script that has been translated from notation, as the user wrote them.
pub struct Statement {
    /// The outer universal quantifiers of a negated last formula have become constants of the script.
    pub formulas: Vec<Syntax>,
    /// All names in the user's text.
    pub names: Vec<std::sync::Arc<str>>,
}

impl Statement {
    /// The statement of some texts, with the last formula negated if it is a claim. There is none if a text has
    /// definitions, which the formulas alone do not explain.
    pub fn of(texts: &[&Notation], is_claim: bool) -> Option<Statement> {
        let documents = || texts.iter().map(|text| &text.document);
        let mut formulas: Vec<Syntax> = documents().flat_map(|own| own.formulas.iter().cloned()).collect();
        if is_claim {
            let claim = formulas.pop()?;
            formulas.push(SyntaxKind::Not(Box::new(claim)).into());
        }
        let names = documents().flat_map(|own| own.names.iter().cloned()).collect();
        documents()
            .all(|own| own.definitions.is_empty() && own.goals.is_empty())
            .then_some(Statement { formulas, names })
    }
}

/// How wlog has made a script from the user's input. Both flags are false for a script that the user has written.
#[derive(Clone, Copy, Default)]
pub struct Provenance {
    /// Whether the last assertion is the negation of a claim that `prove` has been given.
    pub is_claim: bool,
    /// Whether the script is a translation of notation.
    pub is_notation: bool,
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
    pub statement: Option<&'a Statement>,
    pub provenance: Provenance,
}

/// The identity of a step with Farkas multipliers.
pub fn linear_identity(step: &Step) -> Option<Expression> {
    let Rule::Farkas(multipliers) = &step.rule else { return None };
    let bounds: Vec<Atom> = step.clause.iter().map(|own| own.as_atom().map(Atom::negated)).collect::<Option<_>>()?;
    let terms = farkas_weights(&bounds, multipliers).zip(&bounds).map(|(weight, own)| own.poly.scaled(&weight).into());
    Some(Expression::Sum(terms.collect()))
}

/// The signs of `a - b` under which the SMT-LIB comparison `(operator a b)` holds.
pub fn comparison_signs(operator: &str) -> Option<Signs> {
    [Signs::LT, Signs::LE, Signs::EQ, Signs::GE, Signs::GT].into_iter().find(|signs| signs.symbol() == operator)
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

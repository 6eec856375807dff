//! The trusted core of the checker. Each file uses only the files before it in this list.
//!
//! | File | Job |
//! |---|---|
//! | `work` | The limit on time |
//! | `sexp` | Text to expressions |
//! | `signs`, `poly` | Sets of signs, and polynomials |
//! | `formula` | Formulas in normal form |
//! | `functions` | The names and definitions of roots and transcendental functions |
//! | `applications`, `substitution` | Applications, and substitution with the binding of variables |
//! | `sorts`, `terms` | What an expression means |
//! | `declarations`, `script` | The names and the commands in force at a check |
//! | `facts`, `proof` | The state within one step, and the state between steps |
//! | `intervals`, `series`, `calculus` | Enclosures, and the normal forms and derivatives of terms |
//! | `rules/` | The inference rules |

mod applications;
mod calculus;
mod declarations;
mod facts;
mod formula;
mod functions;
mod intervals;
mod poly;
mod proof;
mod rules;
mod script;
mod series;
mod sexp;
mod signs;
mod sorts;
mod substitution;
mod terms;
mod work;

use facts::Facts;
use formula::Sort;
use proof::Proof;
use script::Script;
use sexp::{Sexp, Text};
use std::sync::atomic::{AtomicUsize, Ordering};

/// A result, or the cause of a rejection.
pub type Checked<T> = Result<T, String>;

/// The latest version of the format. All earlier ones are read too.
const VERSION: usize = 2;
/// The units of work that any input gets, and that each byte adds.
const BASE_EFFORT: u64 = 30_000_000;
const EFFORT_PER_BYTE: u64 = 20;

/// The label of the line that is being checked.
pub static STEP: AtomicUsize = AtomicUsize::new(0);

/// A script that must be unsat for a step to hold.
pub struct Obligation {
    pub check: usize,
    pub step: usize,
    pub script: Vec<u8>,
}

#[derive(Default)]
pub struct Report {
    /// The checks that are unsat if all obligations are, numbered from 1.
    pub refuted: Vec<usize>,
    /// The number of checks in the script.
    pub checks: usize,
    pub obligations: Vec<Obligation>,
}

fn require(condition: bool, cause: &str) -> Checked<()> {
    if condition { Ok(()) } else { Err(cause.into()) }
}

/// Checks one step by refutation: assumes the negation of its clause, lets the rule add consequences, and requires a
/// contradiction. The clause is then available to later steps.
fn step<'a>(proof: &mut Proof<'a>, label: usize, clause: Sexp<'a>, rule: Sexp, args: &[Sexp<'a>]) -> Checked<()> {
    let literals = clause.list()?.into_iter().map(|literal| proof.terms.formula(literal));
    // A name may be unknown only because the script was not read up to its declaration.
    let literals = literals.collect::<Checked<Vec<_>>>().map_err(|cause| match &proof.unread {
        Some(why) => format!("{cause}; the script is not read in full: {why}"),
        None => cause,
    })?;
    let mut facts = Facts::negating(&literals);
    let apply = rules::named(rule, proof.terms.formulas.is_extended)?;
    if !facts.is_contradictory() {
        apply(proof, &mut facts, args)?;
    }
    if !facts.is_contradictory() {
        return Err(format!("the clause does not follow by {rule}"));
    }
    proof.conclude(label, literals)
}

fn line<'a>(proof: &mut Proof<'a>, line: Sexp<'a>) -> Checked<()> {
    let items = line.list()?;
    let label = items.get(1).ok_or("expected a label")?.label()?;
    proof.step = label;
    STEP.store(label, Ordering::Relaxed);
    match (line.head(), &items[2..]) {
        (Some(b"declare"), []) => proof.terms.declare_label(label, Sort::Real),
        (Some(b"declare"), [sort]) => proof.terms.sort(*sort).and_then(|sort| proof.terms.declare_label(label, sort)),
        (Some(b"define"), [term]) => proof.terms.define_label(label, *term),
        (Some(b"step"), [clause, rule, args @ ..]) => step(proof, label, *clause, *rule, args),
        _ => Err("expected (declare LABEL SORT), (define LABEL TERM) or (step LABEL CLAUSE RULE ARGUMENT...)".into()),
    }
}

/// Checks the lines after `(check N)`.
fn part<'a>(script: &mut Script<'a>, header: Sexp, lines: &[Sexp<'a>], report: &mut Report) -> Checked<()> {
    let number = header.exactly().and_then(|[_, number]| number.count()).map_err(|cause| header.locate(&cause))?;
    let mut proof = Proof::new(script.check(number)?, script.is_extended);
    for &next in lines {
        let label = || next.items().nth(1).map(|label| format!(", step {label}")).unwrap_or_default();
        line(&mut proof, next).map_err(|cause| format!("check {number}{}, {}", label(), next.locate(&cause)))?;
    }
    if !proof.is_complete() {
        return Err(format!("check {number}: no step has the empty clause"));
    }
    report.refuted.push(number);
    let obligations = proof.obligations.into_iter().map(|(step, script)| Obligation { check: number, step, script });
    report.obligations.extend(obligations);
    Ok(())
}

/// Checks a certificate against a script. Neither input is trusted. After `Ok`, each check in `refuted` is unsat
/// provided that all obligations are. An error says nothing about the script's satisfiability.
pub fn check(script: &[u8], certificate: &[u8], effort: Option<u64>) -> Checked<Report> {
    work::allow(effort.unwrap_or(BASE_EFFORT + EFFORT_PER_BYTE * (script.len() + certificate.len()) as u64));
    let [script, certificate] = [sexp::decoded(script)?, sexp::decoded(certificate)?];
    let script = Text::parse(&script, false);
    let certificate = Text::parse(&certificate, true);
    if let Some(fault) = &certificate.fault {
        return Err(format!("the certificate, {fault}"));
    }
    let lines: Vec<Sexp> = certificate.expressions().collect();
    let header = lines.first().filter(|first| first.head() == Some(b"wlog-certificate"));
    let [_, version] = header.ok_or("this is no certificate of wlog")?.exactly()?;
    if !(1..=VERSION).contains(&version.count()?) {
        return Err(format!("the format has version {version}, and this checker reads versions 1 to {VERSION}"));
    }
    let (end, body) = lines[1..].split_last().ok_or("the certificate is truncated")?;
    require(end.head() == Some(b"end"), "the certificate is truncated: it lacks (end)")?;
    let is_header = |line: &Sexp| line.head() == Some(b"check");
    require(body.first().is_some_and(is_header), "expected (check N) after the version")?;
    let mut script = Script::new(&script, version.count()? > 1);
    let mut report = Report { checks: script.checks(), ..Report::default() };
    for lines in body.chunk_by(|_, next| !is_header(next)) {
        part(&mut script, lines[0], &lines[1..], &mut report)?;
    }
    Ok(report)
}

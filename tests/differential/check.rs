//! Runs wlog on a case, and holds each thing that it claims against the oracle.

use crate::case::Case;
use crate::explain;
use crate::oracle::{self, Answer, Oracle};
use crate::process::{Ended, Process};
use crate::script::{Problem, forms, inside, is_quantified};
use crate::tally::Tally;
use anyhow::Result;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

/// How long past its timeouts wlog may run on a busy machine.
const GRACE: Duration = Duration::from_secs(5);
/// z3's time for an obligation, and the time for a whole certificate.
const OBLIGATION_SECONDS: &str = "0.3";
const CHECKING: Duration = Duration::from_secs(60);

pub struct Fault {
    /// The shrinker keeps this the same.
    pub kind: &'static str,
    /// What wlog printed, or z3's complaint about it.
    pub detail: String,
    /// The answers of z3 that together contradict wlog. Without any, the fault is beyond dispute.
    pub answers: Vec<Answer>,
}

/// Why an examination ended early.
enum Stop {
    Fault(Fault),
    Error(anyhow::Error),
}

fn fault<T>(kind: &'static str, answers: Vec<Answer>) -> Result<T, Stop> {
    Err(Stop::Fault(Fault { kind, detail: String::new(), answers }))
}

/// One block of the output of `reduce` or `simplify`.
#[derive(Default)]
struct Block {
    /// The declarations and the definitions, in their order.
    symbols: String,
    definitions: String,
    formula: String,
    status: Option<&'static str>,
}

impl Block {
    fn read(text: &str) -> Block {
        let mut block = Block::default();
        for command in forms(text) {
            match forms(inside(command).unwrap_or_default())[..] {
                ["declare-fun" | "declare-const", ..] => block.symbols += command,
                ["define-fun", ..] => {
                    block.symbols += command;
                    block.definitions += command;
                }
                ["assert", term] => block.formula += &format!(" {term}"),
                ["set-info", ":status", status] => block.status = oracle::verdict(status),
                _ => {}
            }
        }
        block.formula = format!("(and true true{})", block.formula);
        block
    }
}

pub struct Checker {
    /// The program, and the arguments that come before those of a case.
    wlog: Vec<PathBuf>,
    file: tempfile::NamedTempFile,
    certificate: tempfile::NamedTempFile,
    oracle: Oracle,
    pub tally: Tally,
}

impl Checker {
    pub fn new(wlog: Vec<PathBuf>) -> Result<Checker> {
        let [file, certificate] = [tempfile::NamedTempFile::new()?, tempfile::NamedTempFile::new()?];
        Ok(Checker { wlog, file, certificate, oracle: Oracle::default(), tally: Tally::default() })
    }

    /// The first fault that the case shows. An error is the tester's own, such as a missing solver.
    pub fn examine(&mut self, case: &Case) -> Result<Option<Fault>> {
        let (text, problems) = case.script();
        let mut command = Command::new(&self.wlog[0]);
        command.args(&self.wlog[1..]).args(case.arguments());
        std::fs::write(&self.file, &text)?;
        if case.action == "solve" {
            std::fs::write(&self.certificate, "")?;
            // In one word, since a wrapper takes a file at the end for the script.
            command.arg(format!("--certificate={}", self.certificate.path().display()));
        }
        if !case.is_piped {
            command.arg(self.file.path());
        }
        let limit = case.timeout * problems.len() as u32 + GRACE;
        let ended = Process::start(&mut command)?.finish(if case.is_piped { &text } else { "" }, limit);
        self.tally.add_case(case, &ended.stderr);
        self.oracle.is_large = case.is_large;
        let certified = if case.action == "solve" { self.certified(&ended)? } else { Ok(()) };
        match self.output(case, &problems, &ended).and(certified) {
            Ok(()) => Ok(None),
            Err(Stop::Error(error)) => Err(error),
            Err(Stop::Fault(fault)) => {
                Ok(Some(Fault { detail: fault.detail + &ended.stderr + &ended.stdout, ..fault }))
            }
        }
    }

    /// Has `wlog-check` judge the certificate, which must cover just the checks that are unsat. z3 gets its obligations.
    fn certified(&mut self, ended: &Ended) -> Result<Result<(), Stop>> {
        let verdicts = ended.stdout.lines().filter(|line| oracle::verdict(line).is_some());
        let refuted = (1..).zip(verdicts).filter(|check| check.1 == "unsat").map(|check| format!("{}", check.0));
        let refuted: Vec<String> = refuted.collect();
        if refuted.is_empty() {
            return Ok(Ok(()));
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_wlog-check"));
        command.args(["--solver", "z3", "--timeout", OBLIGATION_SECONDS, "--certificate"]);
        command.args([self.certificate.path(), self.file.path()]);
        let detail = Process::start(&mut command)?.finish("", CHECKING).stdout;
        let word = match detail.split_whitespace().next() {
            _ if detail.contains("satisfies the obligation") => "rejected through an obligation",
            word => word.unwrap_or("no answer"),
        };
        self.tally.add("certificate", word);
        let is_accepted = detail.contains(&format!(" unsat at check {} of ", refuted.join(", ")));
        Ok(if is_accepted {
            Ok(())
        } else {
            Err(Stop::Fault(Fault { kind: "bad certificate", detail, answers: vec![] }))
        })
    }

    fn output(&mut self, case: &Case, problems: &[Problem], ended: &Ended) -> Result<(), Stop> {
        match ended.status {
            None => return fault("hang", vec![]),
            _ if ended.stderr.contains("internal fault") => return fault("panic", vec![]),
            _ if ended.stderr.contains("failed its check") => return fault("dropped model", vec![]),
            Some(status) if !status.success() => return fault("failed exit", vec![]),
            _ => {}
        }
        let replies = match case.action {
            "solve" => forms(&ended.stdout),
            _ => ended.stdout.split("(reset)").collect(),
        };
        let each = if case.action == "solve" { 2 } else { 1 };
        if replies.len() != each * problems.len() {
            return fault("malformed output", vec![]);
        }
        problems.iter().zip(replies.chunks(each)).try_for_each(|(problem, reply)| match case.action {
            "solve" => self.solved(case, problem, reply[0], reply[1]),
            "reduce" => self.reduced(problem, &Block::read(reply[0])),
            _ => self.simplified(problem, &Block::read(reply[0]), !explain::steps(&ended.stderr).is_empty()),
        })
    }

    fn ask(&mut self, query: String) -> Result<Answer, Stop> {
        let rejected = |detail| Stop::Fault(Fault { kind: "output that z3 rejects", detail, answers: vec![] });
        let verdict = self.oracle.ask(&query).map_err(Stop::Error)?.map_err(rejected)?;
        self.tally.add("z3", verdict);
        Ok(Answer { query, verdict })
    }

    /// A fault of this kind, if z3 gives the query the `wrong` verdict.
    fn never(&mut self, wrong: &str, query: String, kind: &'static str, given: Option<Answer>) -> Result<(), Stop> {
        let answer = self.ask(query)?;
        if answer.verdict == wrong { fault(kind, given.into_iter().chain([answer]).collect()) } else { Ok(()) }
    }

    fn is_unsat(&mut self, problem: &Problem, kind: &'static str, given: Option<Answer>) -> Result<(), Stop> {
        self.never("sat", format!("{}(assert {})", problem.declarations(), problem.formula()), kind, given)
    }

    /// z3 gets the planted values first, since with them it needs no search.
    fn refuted(&mut self, case: &Case, problem: &Problem) -> Result<(), Stop> {
        let values = problem.at(&case.planted);
        if !values.is_empty() {
            let query = format!("{}{values}(assert {})", problem.declarations(), problem.formula());
            self.never("sat", query, "wrong unsat", None)?;
        }
        let undecided = self.tally.count("z3", "unknown");
        self.is_unsat(problem, "wrong unsat", None)?;
        let word = if self.tally.count("z3", "unknown") > undecided { "left open" } else { "confirmed" };
        self.tally.add("verdict", &format!("solve: unsat, {word} by z3"));
        Ok(())
    }

    fn solved(&mut self, case: &Case, problem: &Problem, verdict: &str, model: &str) -> Result<(), Stop> {
        self.tally.add("verdict", &format!("solve: {verdict}"));
        self.tally.add(verdict, case.family);
        match (verdict, inside(model)) {
            ("unknown", _) => Ok(()),
            ("unsat", _) => self.refuted(case, problem),
            ("sat", Some(model)) => {
                // z3 as the solver also defines division by zero. Left free, that can take the same values.
                let constants: String = forms(model).into_iter().filter(|form| form.contains(" () ")).collect();
                let query = format!("{constants}{}(assert {})", problem.defined, problem.formula());
                self.never("unsat", query, "wrong model", None)
            }
            _ => fault("malformed output", vec![]),
        }
    }

    fn reduced(&mut self, problem: &Problem, block: &Block) -> Result<(), Stop> {
        let (input, status) = (problem.formula(), block.status.unwrap_or("unknown"));
        self.tally.add("verdict", &format!("reduce: {status}"));
        if status == "unsat" && forms(inside(&block.formula).unwrap_or_default()).contains(&"false") {
            return self.is_unsat(problem, "wrong unsat", None);
        }
        let output = format!("{}(assert {})", block.symbols, block.formula);
        let answer = self.ask(output.clone())?;
        match (status, answer.verdict) {
            ("sat", "unsat") | ("unsat", "sat") => fault("wrong status", vec![answer]),
            (_, "unsat") => self.is_unsat(problem, "lost solutions", Some(answer)),
            _ if !input.may_divide_by_zero() => {
                self.never("sat", format!("{output}(assert (not {input}))"), "wrong definitions", None)
            }
            // The output need not say what a division by zero is, so only some choice of that must fit.
            (_, "sat") => self.never("unsat", format!("{output}(assert {input})"), "wrong definitions", Some(answer)),
            _ => Ok(()),
        }
    }

    fn simplified(&mut self, problem: &Problem, block: &Block, has_steps: bool) -> Result<(), Stop> {
        let input = problem.formula().to_string();
        let outcome = match (is_quantified(&input), is_quantified(&block.formula) || is_quantified(&block.symbols)) {
            (false, _) => "simplify: no quantifiers",
            (true, false) => "simplify: quantifiers removed",
            (true, true) if has_steps => "simplify: quantifiers left",
            (true, true) => {
                // Comparing a quantified formula with itself is the query on which z3 most often runs out of time.
                self.tally.add("verdict", "simplify: quantifiers left, no step, not compared");
                return Ok(());
            }
        };
        self.tally.add("verdict", outcome);
        let (symbols, output) = (problem.declarations() + &block.definitions, &block.formula);
        self.never("sat", format!("{symbols}(assert (distinct {input} {output}))"), "not equivalent", None)
    }
}

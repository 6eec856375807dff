//! Runs wlog on a case, and holds each thing that it claims against the oracle.

use crate::case::Case;
use crate::explain;
use crate::oracle::{self, Answer, Oracle};
use crate::process::{Ended, Process};
use crate::script::{Problem, forms, inside, is_quantified};
use crate::tally::Tally;
use crate::term::Term;
use crate::vocabulary::needs_arb;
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
    /// The oracle's answers that together contradict wlog. Without any, the fault is beyond dispute.
    pub answers: Vec<Answer>,
}

/// Why an examination ended early.
pub enum Stop {
    Fault(Fault),
    Error(anyhow::Error),
}

pub fn fault<T>(kind: &'static str, answers: Vec<Answer>) -> Result<T, Stop> {
    Err(Stop::Fault(Fault { kind, detail: String::new(), answers }))
}

/// One block of the output of `reduce` or `simplify`.
#[derive(Default)]
pub struct Block {
    /// The declarations and the definitions, in their order.
    symbols: String,
    pub definitions: String,
    pub formula: String,
    status: Option<&'static str>,
}

impl Block {
    pub fn read(text: &str) -> Block {
        let mut block = Block::default();
        for command in forms(text) {
            match forms(inside(command).unwrap_or_default())[..] {
                ["declare-fun" | "declare-const" | "define-fun-rec", ..] => block.symbols += command,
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
    /// Where wlog writes its certificate, or its translation of the notation.
    evidence: tempfile::NamedTempFile,
    oracle: Oracle,
    pub tally: Tally,
}

impl Checker {
    pub fn new(wlog: Vec<PathBuf>) -> Result<Checker> {
        let [file, evidence] = [tempfile::NamedTempFile::new()?, tempfile::NamedTempFile::new()?];
        Ok(Checker { wlog, file, evidence, oracle: Oracle::default(), tally: Tally::default() })
    }

    /// The first fault that the case shows. An error is the tester's own, such as a missing solver.
    pub fn examine(&mut self, case: &Case) -> Result<Option<Fault>> {
        let (text, problems) = case.script();
        let mut command = Command::new(&self.wlog[0]);
        command.args(&self.wlog[1..]).args(case.arguments());
        std::fs::write(&self.file, &text)?;
        std::fs::write(&self.evidence, "")?;
        // In one word, since a wrapper takes a file at the end for the script.
        let flag = [("solve", "certificate"), ("notation", "script")].into_iter().find(|own| own.0 == case.action);
        command.args(flag.map(|(_, flag)| format!("--{flag}={}", self.evidence.path().display())));
        if !case.is_piped {
            command.arg(self.file.path());
        }
        let limit = case.timeout * problems.len() as u32 + GRACE;
        let ended = Process::start(&mut command)?.finish(if case.is_piped { &text } else { "" }, limit);
        self.tally.add_case(case, &ended.stderr);
        self.oracle.prepare(case.is_large, &case.planted);
        let certified = if case.action == "solve" { self.certified(&text, &ended)? } else { Ok(()) };
        match self.output(case, &problems, &ended).and(certified) {
            Ok(()) => Ok(None),
            Err(Stop::Error(error)) => Err(error),
            Err(Stop::Fault(fault)) => {
                Ok(Some(Fault { detail: fault.detail + &ended.stderr + &ended.stdout, ..fault }))
            }
        }
    }

    /// Has `wlog-check` judge the certificate, which must cover just the checks that are unsat. z3 gets its
    /// obligations, unless it cannot be trusted with their terms.
    fn certified(&mut self, script: &str, ended: &Ended) -> Result<Result<(), Stop>> {
        let verdicts = ended.stdout.lines().filter(|line| oracle::verdict(line).is_some());
        let refuted = (1..).zip(verdicts).filter(|check| check.1 == "unsat").map(|check| format!("{}", check.0));
        let refuted: Vec<String> = refuted.collect();
        if refuted.is_empty() {
            return Ok(Ok(()));
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_wlog-check"));
        if !needs_arb(script) {
            command.args(["--solver", "z3", "--timeout", OBLIGATION_SECONDS]);
        }
        command.arg("--certificate").args([self.evidence.path(), self.file.path()]);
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
            // A plot needs an axis, and refuses some terms.
            Some(status) if matches!(status.code(), Some(1 | 2)) && case.action == "plot" => {
                self.tally.add("verdict", "plot: refused");
                return Ok(());
            }
            Some(status) if !status.success() => return fault("failed exit", vec![]),
            _ => {}
        }
        let (first, reply) = (&problems[0], ended.stdout.trim());
        let (replies, each) = match case.action {
            "solve" => (forms(reply), if first.objective.is_some() { 3 } else { 2 }),
            "reduce" | "simplify" => (reply.split("(reset)").collect(), 1),
            "prove" => return self.proved(case, first, reply),
            "get-qe" => return self.eliminated(first, reply),
            "notation" => {
                let script = std::fs::read_to_string(&self.evidence).map_err(|error| Stop::Error(error.into()))?;
                return self.translated(case, first, &script, reply);
            }
            // The tester does not read a picture or a report.
            _ => return if reply.is_empty() { fault("malformed output", vec![]) } else { Ok(()) },
        };
        if replies.len() != each * problems.len() {
            return fault("malformed output", vec![]);
        }
        problems.iter().zip(replies.chunks(each)).try_for_each(|(problem, reply)| match case.action {
            "solve" => self.solved(case, problem, reply),
            "reduce" => self.reduced(problem, &Block::read(reply[0])),
            _ => self.simplified(problem, &Block::read(reply[0]), !explain::steps(&ended.stderr).is_empty()),
        })
    }

    fn ask(&mut self, query: String) -> Result<Answer, Stop> {
        let rejected = |detail| Stop::Fault(Fault { kind: "output that z3 rejects", detail, answers: vec![] });
        let verdict = self.oracle.ask(&query).map_err(Stop::Error)?.map_err(rejected)?;
        self.tally.add(if needs_arb(&query) { "Arb" } else { "z3" }, verdict);
        Ok(Answer { query, verdict })
    }

    /// A fault of this kind, if the oracle gives the query the `wrong` verdict.
    pub fn never(&mut self, wrong: &str, query: String, kind: &'static str, given: Option<Answer>) -> Result<(), Stop> {
        let answer = self.ask(query)?;
        if answer.verdict == wrong { fault(kind, given.into_iter().chain([answer]).collect()) } else { Ok(()) }
    }

    fn is_unsat(&mut self, problem: &Problem, kind: &'static str, given: Option<Answer>) -> Result<(), Stop> {
        self.never("sat", problem.query(), kind, given)
    }

    /// The oracle gets the planted values first, since with them it needs no search.
    pub fn refuted(&mut self, case: &Case, problem: &Problem) -> Result<(), Stop> {
        let values = problem.at(&case.planted);
        if !values.is_empty() && !needs_arb(&problem.query()) {
            self.never("sat", problem.query() + &values, "wrong unsat", None)?;
        }
        let confirmed = self.tally.count("z3", "unsat");
        self.is_unsat(problem, "wrong unsat", None)?;
        let word = if self.tally.count("z3", "unsat") > confirmed { "confirmed" } else { "left open" };
        self.tally.add("verdict", &format!("unsat, {word} by z3"));
        Ok(())
    }

    /// The replies are the verdict, the model, and the objectives if there are any.
    fn solved(&mut self, case: &Case, problem: &Problem, replies: &[&str]) -> Result<(), Stop> {
        self.tally.add("verdict", &format!("solve: {}", replies[0]));
        self.tally.add(replies[0], case.family);
        let objectives = replies.get(2).filter(|reply| !reply.starts_with("(error"));
        match (replies[0], inside(replies[1])) {
            ("unknown", _) => objectives.map_or(Ok(()), |reply| self.optimised(problem, reply, None)),
            ("unsat", _) => self.refuted(case, problem),
            ("sat", Some(model)) => {
                let symbols = problem.in_model(model);
                self.never("unsat", format!("{symbols}(assert {})", problem.formula()), "wrong model", None)?;
                objectives.map_or(Ok(()), |reply| self.optimised(problem, reply, Some(&symbols)))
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
        self.equivalent(problem.declarations() + &block.definitions, &problem.formula(), &block.formula)
    }

    pub fn equivalent(&mut self, symbols: String, input: &Term, output: &str) -> Result<(), Stop> {
        self.never("sat", format!("{symbols}(assert (distinct {input} {output}))"), "not equivalent", None)
    }
}

//! z3 as the oracle, and cvc5 as the judge when it disagrees with wlog. A query is declarations and assertions. One with
//! roots or transcendental functions goes to `evaluate.py` instead, whose answers Arb proves.

use crate::process::Process;
use crate::script::{forms, inside, is_quantified};
use crate::term::{Point, Term};
use crate::vocabulary::{is_in_nra, needs_arb, with_extrema};
use anyhow::{Context, Result, ensure};
use std::process::Command;
use std::time::Duration;

/// z3's own limit for a small query and for a large one, and how long it may overrun that before it is killed.
const LIMIT: Duration = Duration::from_millis(60);
const LARGE_LIMIT: Duration = Duration::from_millis(500);
const OVERRUN: Duration = Duration::from_millis(340);
const JUDGE_LIMIT: Duration = Duration::from_secs(3);
const STARTING: Duration = Duration::from_secs(30);
/// z3 grows slowly, so it is replaced after this many queries.
const LIFE: usize = 2000;

/// A query with the oracle's verdict on it.
pub struct Answer {
    pub query: String,
    pub verdict: &'static str,
}

/// Who is wrong in a dispute, in the order of the evidence against wlog.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Blame {
    Unsettled,
    Z3,
    Wlog,
}

#[derive(Default)]
pub struct Oracle {
    /// One z3 in the logic NRA, and one for the other queries.
    z3: [Option<Process>; 2],
    arb: Option<Process>,
    age: usize,
    /// Whether the queries are about a large case, and the values that Arb tries first.
    is_large: bool,
    hints: String,
}

pub fn verdict(word: &str) -> Option<&'static str> {
    ["sat", "unsat", "unknown"].into_iter().find(|verdict| *verdict == word)
}

fn verdict_in(reply: &str) -> &'static str {
    reply.lines().find_map(verdict).unwrap_or("unknown")
}

/// z3's complete procedures, and its general one for the divisions and algebraic numbers that `nlqsat` refuses. In a
/// scope, a query costs a fifth of what it does after `(reset)`.
fn check(query: &str) -> &'static str {
    match is_quantified(query) {
        _ if !is_in_nra(query) => "(check-sat)",
        true => "(check-sat-using (or-else (then simplify nlqsat) smt))",
        false => "(check-sat-using qfnra-nlsat)",
    }
}

/// Clause learning over the simplex has the first half of the time, since nlsat is slow on long linear formulas.
fn check_large(query: &str) -> String {
    let half = LARGE_LIMIT.as_millis() / 2;
    match is_quantified(query) || !is_in_nra(query) {
        true => check(query).into(),
        false => format!("(check-sat-using (or-else (try-for (then simplify solve-eqs smt) {half}) qfnra-nlsat))"),
    }
}

fn once(program: &str, arguments: &[&str], commands: &str) -> Result<String> {
    let logic = if is_in_nra(commands) { "NRA" } else { "ALL" };
    let script = format!("(set-option :produce-models true)(set-logic {logic})\n{}\n", with_extrema(commands));
    Ok(Process::start(Command::new(program).args(arguments))?.finish(&script, JUDGE_LIMIT).stdout)
}

fn cvc5(query: &str) -> Result<&'static str> {
    // Benchmark files write `1.`, which cvc5 refuses.
    let query = query.replace(". ", ".0 ").replace(".)", ".0)");
    Ok(verdict_in(&once("cvc5", &["--lang=smt2", "--nl-ext-tplanes"], &format!("{query}(check-sat)"))?))
}

/// The rational and Boolean values in z3's model of the query, as assertions.
fn values(query: &str) -> Result<String> {
    let reply = once("z3", &["-in"], &format!("{query}{}(get-model)", check(query)))?;
    let model = forms(&reply).get(1).and_then(|model| inside(model)).map(forms).unwrap_or_default();
    let is_declared = |name| ["fun", "const"].iter().any(|kind| query.contains(&format!("(declare-{kind} {name} ")));
    let equation = |definition: &&str| match forms(inside(definition)?)[..] {
        ["define-fun", name, "()", _, value] if is_declared(name.to_string()) => {
            (!value.contains("root-obj")).then(|| format!("(assert (= {name} {value}))"))
        }
        _ => None,
    };
    Ok(model.iter().filter_map(equation).collect())
}

/// cvc5 gets the query. If it cannot tell, it gets z3's values too. Last, z3 may contradict itself by another strategy.
fn judge(answer: &Answer) -> Result<Blame> {
    if needs_arb(&answer.query) {
        return Ok(Blame::Wlog);
    }
    let mut second = cvc5(&answer.query)?;
    if second == "unknown" && answer.verdict == "sat" {
        second = cvc5(&format!("{}{}", answer.query, values(&answer.query)?))?;
    }
    if second == "unknown" {
        let again = verdict_in(&once("z3", &["-in"], &format!("{}(check-sat)", answer.query))?);
        return Ok(if again == answer.verdict || again == "unknown" { Blame::Unsettled } else { Blame::Z3 });
    }
    Ok(if second == answer.verdict { Blame::Wlog } else { Blame::Z3 })
}

/// The answers together contradict wlog. So it is wrong if all are confirmed, and z3 is if one is refuted.
pub fn settle(answers: &[Answer]) -> Result<Blame> {
    let blames = answers.iter().map(judge).collect::<Result<Vec<_>>>()?;
    Ok(if blames.contains(&Blame::Z3) { Blame::Z3 } else { blames.into_iter().min().unwrap_or(Blame::Unsettled) })
}

impl Oracle {
    /// For the queries about one case.
    pub fn prepare(&mut self, is_large: bool, planted: &Point) {
        self.is_large = is_large;
        self.hints =
            planted.iter().map(|(name, value)| format!("(hint {name} {})", Term::Number(value.clone()))).collect();
    }

    fn ask_arb(&mut self, query: &str) -> Result<&'static str> {
        let mut arb = match self.arb.take() {
            Some(arb) => arb,
            None => {
                let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/differential/evaluate.py");
                let mut arb = Process::start(Command::new("python3").arg(script))?;
                arb.exchange("", STARTING).context("evaluate.py does not start; use scripts/test")?;
                arb
            }
        };
        let reply = arb.exchange(&format!("{}{query}(check-sat)", self.hints), JUDGE_LIMIT);
        let complaint = arb.complaint();
        ensure!(complaint.is_empty(), "evaluate.py fails on {query}\n{complaint}");
        self.arb = reply.is_some().then_some(arb);
        Ok(reply.as_deref().map_or("unknown", verdict_in))
    }

    /// The verdict, or z3's complaint about the text of the query.
    pub fn ask(&mut self, query: &str) -> Result<Result<&'static str, String>> {
        if needs_arb(query) {
            return self.ask_arb(query).map(Ok);
        }
        self.age += 1;
        if self.age.is_multiple_of(LIFE) {
            self.z3 = [None, None];
        }
        let (slot, logic) = if is_in_nra(query) { (0, "(set-logic NRA)") } else { (1, "") };
        let mut z3 = match self.z3[slot].take() {
            Some(z3) => z3,
            None => {
                let mut z3 = Process::start(Command::new("z3").arg("-in"))?;
                z3.exchange(&format!("{logic}(push)(pop)"), STARTING);
                z3
            }
        };
        let (limit, check) =
            if self.is_large { (LARGE_LIMIT, check_large(query)) } else { (LIMIT, check(query).into()) };
        let timeout = format!("(set-option :timeout {})", limit.as_millis());
        let commands = format!("(push){}\n(echo \"read\"){timeout}{check}(pop)", with_extrema(query));
        let Some(reply) = z3.exchange(&commands, limit + OVERRUN) else { return Ok(Ok("unknown")) };
        // An error in the search is no complaint about the text, but it may leave z3 in any state.
        self.z3[slot] = (!reply.contains("(error")).then_some(z3);
        Ok(reply.strip_prefix("read\n").map(verdict_in).ok_or_else(|| reply.clone()))
    }
}

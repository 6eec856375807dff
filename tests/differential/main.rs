//! The differential tester, in the manner of CaDiCaL's mobical. It runs the wlog binary on random scripts with random
//! techniques and threads, holds the results against z3 or Arb, lets cvc5 settle disputes, and shrinks what it finds.
//!
//! Without flags it is a short seeded run, which also tests the tester. For more:
//! `cargo test --profile checked --test differential -- --cases 100000 --seed 2 --out DIR`.
//! `--large 50` makes half of the scripts large, and `--mutate FOLDER` takes them from benchmark files.
//! With `--conversations N` it holds the stand-ins against their solvers instead.

mod case;
mod check;
mod conversation;
mod explain;
mod finding;
mod generate;
mod liar;
mod mutate;
mod notation;
mod oracle;
mod process;
mod questions;
mod script;
mod shrink;
mod tally;
mod term;
mod vocabulary;

use anyhow::{Context, Result, ensure};
use case::{Scripts, Source};
use check::Checker;
use clap::Parser;
use finding::Finding;
use mutate::Benchmarks;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;
use tally::Tally;

const NAME: &str = "differential";
const SHORT_RUN: u64 = 600;
/// Each large family twice: with the techniques that it aims at, and with most or all.
const SHORT_LARGE: u64 = 2 * generate::LARGE_FAMILIES.len() as u64;
const SHORT_MUTANTS: u64 = 20;
/// Enough work for the round in which the last kinds of racer start, and little more.
const SHORT_EFFORT: u64 = 40_000;
/// The folders of `tests/cases` that the short run mutates.
const MUTATED: [&str; 3] = ["arrangement", "root-counting", "white-box"];
const SHORT_CONVERSATIONS: u64 = 150;
/// The tally is stored after each batch of so many cases.
const BATCH: u64 = 1000;

/// Tests wlog against z3 and cvc5 on random scripts.
#[derive(Parser)]
struct Flags {
    /// How many cases to run. Without it, a short run that also demands that every technique and racer takes part
    #[arg(long)]
    cases: Option<u64>,
    /// How many of each 100 cases are large enough to start the later racers
    #[arg(long, value_name = "PERCENT", default_value_t = 0, requires = "cases")]
    #[arg(value_parser = clap::value_parser!(u64).range(..=100))]
    large: u64,
    /// Make each case of a benchmark file in these folders, with one constant, relation or connective changed
    #[arg(long, value_name = "FOLDER", num_args = 1.., requires = "cases", conflicts_with = "large")]
    mutate: Vec<PathBuf>,
    /// wlog's limit of work for each check of a large case or a mutant
    #[arg(long, value_name = "N", default_value_t = 200_000, requires = "cases")]
    effort: u64,
    /// How many conversations to run through a solver and through its stand-in, in place of cases
    #[arg(long, conflicts_with = "cases")]
    conversations: Option<u64>,
    /// A case depends only on the seed, its number, and `--large` or the files of `--mutate`
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of the first case
    #[arg(long, default_value_t = 0)]
    from: u64,
    /// How many cases run at once
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    /// The binary to test
    #[arg(long, value_name = "PATH", default_value = env!("CARGO_BIN_EXE_wlog"))]
    wlog: PathBuf,
    /// Where the shrunk findings and the tally are stored. Without it, findings are printed
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Stop at the first finding that is not z3's fault
    #[arg(long)]
    first: bool,
    /// Print the cases, and run nothing
    #[arg(long)]
    print: bool,
    /// Print the sum of stored tallies, and run nothing
    #[arg(long, value_name = "FILE", num_args = 1..)]
    sum: Vec<PathBuf>,
    #[command(flatten)]
    harness: Harness,
}

/// What `cargo test` passes to every test binary.
#[derive(clap::Args)]
struct Harness {
    #[arg(hide = true)]
    filters: Vec<String>,
    #[arg(long, hide = true)]
    skip: Vec<String>,
    #[arg(long, hide = true)]
    exact: bool,
    #[arg(long, hide = true)]
    list: bool,
    #[arg(long, hide = true, alias = "bench")]
    ignored: bool,
    #[arg(long, short, hide = true, action = clap::ArgAction::Count)]
    #[arg(aliases = ["nocapture", "no-capture", "show-output", "include-ignored", "test"])]
    quiet: u8,
    #[arg(long, short = 'Z', hide = true, aliases = ["test-threads", "color", "logfile"])]
    format: Vec<String>,
}

impl Harness {
    fn selects_this(&self) -> bool {
        let matches = |filter: &String| if self.exact { filter == NAME } else { NAME.contains(filter) };
        !self.ignored && (self.filters.is_empty() || self.filters.iter().any(matches)) && !self.skip.iter().any(matches)
    }
}

/// Takes cases until the next number reaches the end, which a fault may bring forward.
fn work(flags: &Flags, source: &Source, checker: &mut Checker, next: &AtomicU64, end: &AtomicU64) -> Result<()> {
    while let Ok(number) = next.fetch_update(Relaxed, Relaxed, |next| (next < end.load(Relaxed)).then_some(next + 1)) {
        let case = source.case(flags.seed, number)?;
        let Some(fault) = checker.examine(&case)? else { continue };
        let finding = Finding::new(case, fault, checker)?;
        checker.tally.add("finding", finding.label());
        eprintln!("case {number} of seed {}: {}", flags.seed, finding.headline());
        let name = format!("{}-{}-{number}.smt2", finding.label().replace(' ', "-"), flags.seed);
        match &flags.out {
            Some(out) => std::fs::write(out.join(name), finding.text())?,
            None => eprintln!("{}", finding.text()),
        }
        if flags.first && finding.blame != oracle::Blame::Z3 {
            end.store(0, Relaxed);
        }
    }
    Ok(())
}

fn run(flags: &Flags, source: &Source, numbers: Range<u64>) -> Result<Tally> {
    let Range { start: first, end: last } = numbers;
    flags.out.iter().try_for_each(std::fs::create_dir_all)?;
    let mut checkers = (0..flags.jobs).map(|_| Checker::new(vec![flags.wlog.clone()])).collect::<Result<Vec<_>>>()?;
    let (mut tally, next, start) = (Tally::default(), &AtomicU64::new(first), Instant::now());
    while next.load(Relaxed) < last && !(flags.first && tally.faults() > 0) {
        let end = &AtomicU64::new(last.min(next.load(Relaxed) + BATCH));
        std::thread::scope(|scope| {
            let workers: Vec<_> =
                checkers.iter_mut().map(|own| scope.spawn(|| work(flags, source, own, next, end))).collect();
            workers.into_iter().try_for_each(|worker| worker.join().expect("a worker panicked"))
        })?;
        checkers.iter_mut().try_for_each(|checker| tally.absorb(std::mem::take(&mut checker.tally)))?;
        let done = next.load(Relaxed);
        (tally.runs, tally.seconds) = (vec![(flags.seed, first..done)], start.elapsed().as_secs_f64());
        if let Some(out) = &flags.out {
            tally.store(&out.join(format!("tally-{}-{first}.json", flags.seed)))?;
        }
        eprintln!("cases {first}..{done} in {:.0} s, findings: {}", tally.seconds, tally.total("finding"));
    }
    Ok(tally)
}

/// What a short run does after its small cases, from this number on.
fn run_large_and_mutants(flags: &Flags, first: u64, tally: &mut Tally) -> Result<()> {
    let middle = first + SHORT_LARGE;
    let large = Source { scripts: Scripts::Random { large: 100 }, effort: SHORT_EFFORT };
    tally.absorb(run(flags, &large, first..middle)?)?;
    let folders = MUTATED.map(|name| Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(name));
    let mutants = Source { scripts: Scripts::Mutants(Benchmarks::find(&folders)?), effort: SHORT_EFFORT };
    tally.absorb(run(flags, &mutants, middle..middle + SHORT_MUTANTS)?)
}

fn main() -> Result<()> {
    let flags = Flags::parse();
    let last = flags.from.saturating_add(flags.cases.unwrap_or(SHORT_RUN));
    let scripts = match flags.mutate.is_empty() {
        true => Scripts::Random { large: flags.large },
        false => Scripts::Mutants(Benchmarks::find(&flags.mutate)?),
    };
    let source = Source { scripts, effort: flags.effort };
    if !flags.harness.selects_this() {
        return Ok(());
    } else if flags.harness.list {
        println!("{NAME}: test");
    } else if let Some(count) = flags.conversations {
        conversation::run(&flags.wlog, flags.seed, flags.from..flags.from.saturating_add(count))?;
    } else if flags.print {
        for number in flags.from..last {
            let case = source.case(flags.seed, number)?;
            let origin = case.origin.as_deref().unwrap_or(case.family);
            println!("; case {number}, {origin}: wlog {}\n{}", case.arguments().join(" "), case.script().0);
        }
    } else if !flags.sum.is_empty() {
        let mut sum = Tally::default();
        for path in &flags.sum {
            Tally::load(path).and_then(|tally| sum.absorb(tally)).with_context(|| path.display().to_string())?;
        }
        print!("{sum}");
    } else {
        let mut tally = run(&flags, &source, flags.from..last)?;
        if flags.cases.is_none() {
            run_large_and_mutants(&flags, last, &mut tally)?;
        }
        print!("{tally}");
        ensure!(tally.faults() == 0, "wlog is wrong, or may be, in {} cases", tally.faults());
        if flags.cases.is_none() {
            tally.demand_coverage()?;
            liar::expose(&flags.wlog)?;
            conversation::run(&flags.wlog, flags.seed, 0..SHORT_CONVERSATIONS)?;
        }
    }
    Ok(())
}

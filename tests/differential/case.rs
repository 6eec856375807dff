//! One case: a script, and the command line that wlog gets it with. It depends only on the seed and its number.

use crate::generate::{Generator, LARGE_FAMILIES};
use crate::mutate::Benchmarks;
use crate::script::{self, Command, Problem};
use crate::term::Point;
use anyhow::Result;
use std::time::Duration;

/// Each decides all that it has the effort for.
const COMPLETE: [&str; 2] = ["covering", "mcsat"];
/// These go on until the limit when they cannot decide, so a case that leaves them alone gets less effort.
const ENDLESS: [&str; 4] = ["intervals", "witness", "descent", "moves"];
const LOW_EFFORT: u64 = 4_000;
const USUAL_EFFORT: u64 = 20_000;
/// The time for a small case with a solver, whose work wlog does not count.
const WITH_SOLVER: Duration = Duration::from_millis(100);
/// Most cases have a limit of work, which unlike time starts the same tasks on any machine. Their timeout only ends a
/// run that does not count its work.
const LONG: Duration = Duration::from_secs(20);
/// More threads than two or three techniques have racers, so that variants start.
const SPARE_JOBS: usize = 5;

/// What the cases of a run are made of.
pub struct Source {
    pub scripts: Scripts,
    /// The limit of work for large cases and mutants.
    pub effort: u64,
}

pub enum Scripts {
    /// The generator, with so many large scripts in each 100.
    Random {
        large: u64,
    },
    Mutants(Benchmarks),
}

#[derive(Clone, Default)]
pub struct Case {
    pub family: &'static str,
    /// The file and the change that a mutant comes from.
    pub origin: Option<String>,
    /// Values at which a large script may hold.
    pub planted: Point,
    /// `solve`, `reduce` or `simplify`.
    pub action: &'static str,
    pub commands: Vec<Command>,
    pub only: Vec<&'static str>,
    pub skip: Vec<&'static str>,
    pub jobs: usize,
    pub timeout: Duration,
    /// The limit of work. A case without one is ended by its timeout.
    pub effort: Option<u64>,
    /// Whether z3 needs more time to judge the case.
    pub is_large: bool,
    pub has_solver: bool,
    /// Whether the script comes on standard input rather than in a file.
    pub is_piped: bool,
}

impl Source {
    pub fn case(&self, seed: u64, number: u64) -> Result<Case> {
        let start = fastrand::Rng::with_seed(seed).u64(..) ^ number;
        let mut g = Generator::new(fastrand::Rng::with_seed(start).fork());
        let raced = match &self.scripts {
            Scripts::Random { large } if number % 100 < *large => Case::large(g, number / 100 * large + number % 100),
            Scripts::Random { .. } => return Ok(Case::small(g)),
            Scripts::Mutants(benchmarks) => {
                let mutant = benchmarks.mutant(&mut g.rng)?;
                Case { origin: Some(mutant.origin), ..Case::raced(&mut g, mutant.family, mutant.commands) }
            }
        };
        Ok(Case { effort: Some(self.effort), is_large: true, ..raced })
    }
}

impl Case {
    /// A case for `solve` with time enough for every racer, and with most techniques or all.
    fn raced(g: &mut Generator, family: &'static str, commands: Vec<Command>) -> Case {
        let names = wlog::technique_names();
        Case {
            family,
            action: "solve",
            commands,
            skip: if g.chance(50) { g.several(1, 7, |g| g.pick(&names)) } else { vec![] },
            jobs: g.pick(&[1, 2, 3, 4]),
            timeout: LONG,
            is_piped: g.chance(50),
            ..Case::default()
        }
    }

    /// The families take turns, and every other time with only the techniques that they aim at, and with threads to
    /// spare. So a few cases in a row start all racers.
    fn large(mut g: Generator, index: u64) -> Case {
        let families = LARGE_FAMILIES.len() as u64;
        let family = &LARGE_FAMILIES[(index % families) as usize];
        let commands = g.large_script(family);
        let mut case = Case::raced(&mut g, family.name, commands);
        if (index / families).is_multiple_of(2) {
            case.only = family.aims.to_vec();
            case.skip.clear();
            case.jobs = SPARE_JOBS;
        }
        Case { planted: g.point, ..case }
    }

    fn small(mut g: Generator) -> Case {
        let (family, commands) = g.script();
        let is_quantified = script::is_quantified(&script::written(&commands, false).0);
        let action = match g.rng.u8(..100) {
            share if share < if is_quantified { 45 } else { 15 } => "simplify",
            80.. => "reduce",
            _ => "solve",
        };
        let (names, mut only, mut skip) = (wlog::technique_names(), vec![], vec![]);
        match g.rng.u8(..100) {
            // With everything on, the quickest technique hides the others.
            0..55 => {
                only = g.several(0, 2, |g| g.pick(&names));
                only.push(g.pick(family.aims));
                only.extend((action == "solve" && g.chance(45)).then(|| g.pick(&COMPLETE)));
            }
            55..65 => only = g.several(2, 6, |g| g.pick(&names)),
            65..90 => skip = g.several(1, 7, |g| g.pick(&names)),
            _ => {}
        }
        // Cells take every small block before the other methods see it, and a verdict hides what `reduce` rewrote.
        skip.extend((is_quantified && g.chance(40)).then_some("cells"));
        if action == "reduce" && g.chance(50) {
            skip.extend(["covering", "mcsat", "witness", "intervals"]);
        }
        for list in [&mut only, &mut skip] {
            list.sort_unstable();
            list.dedup();
        }
        let has_solver = action == "solve" && g.chance(3);
        let is_endless = skip.contains(&"covering")
            || (!only.contains(&"covering") && only.iter().any(|name| ENDLESS.contains(name)));
        let (timeout, effort) = match g.chance(8) {
            // A run must stay sound wherever the clock interrupts it.
            true => (Duration::from_micros(100 << g.rng.u8(..6)), None),
            false if has_solver => (WITH_SOLVER, None),
            false if is_endless && action == "solve" => (LONG, Some(LOW_EFFORT)),
            false => (LONG, Some(USUAL_EFFORT)),
        };
        let (jobs, is_piped) = (g.pick(&[1, 1, 2, 3, 4]), g.chance(50));
        let family = family.name;
        Case { family, action, commands, only, skip, jobs, timeout, effort, has_solver, is_piped, ..Case::default() }
    }

    pub fn script(&self) -> (String, Vec<Problem>) {
        script::written(&self.commands, self.action == "solve")
    }

    /// The arguments, without the file.
    pub fn arguments(&self) -> Vec<String> {
        let (jobs, seconds) = (self.jobs, self.timeout.as_secs_f64());
        let mut line = format!("{} --explain --stats --jobs {jobs} --timeout {seconds}", self.action);
        for (flag, names) in [("only", &self.only), ("skip", &self.skip)] {
            if !names.is_empty() {
                line += &format!(" --{flag} {}", names.join(","));
            }
        }
        line.extend(self.effort.map(|effort| format!(" --effort {effort}")));
        line += if self.has_solver { " --solver z3" } else { "" };
        line.split(' ').map(String::from).collect()
    }
}

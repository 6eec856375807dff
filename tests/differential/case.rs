//! One case: a script, and the command line that wlog gets it with. It depends only on the seed and its number.

use crate::generate::{Generator, LARGE_FAMILIES};
use crate::mutate::Benchmarks;
use crate::notation;
use crate::script::{self, Command, Problem};
use crate::term::Point;
use crate::vocabulary::needs_arb;
use anyhow::Result;
use std::collections::BTreeSet;
use std::time::Duration;

/// What so many of 100 small cases ask in place of a plain `solve`, `reduce` or `simplify`.
const QUESTIONS_PERCENT: u8 = 30;
const QUESTIONS: &[&str] = &[
    "maximize", "maximize", "maximize", "notation", "notation", "notation", "get-qe", "get-qe", "prove", "plot",
    "inspect",
];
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
    /// Values at which the script may hold.
    pub planted: Point,
    /// One of wlog's commands, or `get-qe`, or `notation` for `solve` on mathematical notation.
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
        let question = g.chance(QUESTIONS_PERCENT).then(|| g.pick(QUESTIONS));
        let (family, mut commands) = g.script(question.is_none());
        let text = script::written(&commands, false).0;
        let is_quantified = script::is_quantified(&text);
        let action = match (question, g.rng.u8(..100)) {
            (Some("maximize"), _) => {
                commands.insert(commands.len() - 1, Command::Maximize(g.objective()));
                "solve"
            }
            (Some(action), _) if Case { action, commands: commands.clone(), ..Case::default() }.is_written() => action,
            (_, share) if share < if is_quantified { 45 } else { 15 } => "simplify",
            (_, 80..) => "reduce",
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
        // z3 works to a tolerance on these terms, and does not know all of them.
        let is_for_z3 = question.is_none() && !needs_arb(&text) && !text.contains("(min ") && !text.contains("(max ");
        let has_solver = action == "solve" && is_for_z3 && g.chance(3);
        let is_endless = skip.contains(&"covering")
            || (!only.contains(&"covering") && only.iter().any(|name| ENDLESS.contains(name)));
        let (timeout, effort) = match g.chance(8) {
            // A run must stay sound wherever the clock interrupts it.
            true => (Duration::from_micros(100 << g.rng.u8(..6)), None),
            false if has_solver => (WITH_SOLVER, None),
            false if is_endless && action == "solve" => (LONG, Some(LOW_EFFORT)),
            false => (LONG, Some(USUAL_EFFORT)),
        };
        let (jobs, is_piped) = (g.pick(&[1, 1, 2, 3, 4]), g.chance(50) || action == "notation");
        let case = Case { family: family.name, planted: g.point, is_piped, ..Case::default() };
        Case { action, commands, only, skip, jobs, timeout, effort, has_solver, ..case }
    }

    /// Whether the input of the action can say what the commands say.
    pub fn is_written(&self) -> bool {
        let problems = || script::written(&self.commands, false).1;
        self.action != "notation" || problems().iter().all(|own| notation::written(&own.formula()).is_some())
    }

    pub fn script(&self) -> (String, Vec<Problem>) {
        let (text, problems) = script::written(&self.commands, self.action == "solve");
        let (symbols, formula) = (problems[0].declarations(), problems[0].formula());
        let text = match self.action {
            "prove" => format!("{symbols}(assert (not {formula}))\n(check-sat)\n"),
            "get-qe" => format!("{symbols}(get-qe {formula})\n"),
            "notation" => notation::written(&formula).expect("the action is chosen only if there is such a text"),
            _ => text,
        };
        (text, problems)
    }

    /// The flag that leaves only `x` and `y` to be drawn.
    fn fixed_for_plot(&self) -> String {
        let names: BTreeSet<_> = self.script().1[0].formula().free().into_iter().collect();
        let value = |name| format!("{name}={}", self.planted.get(name).map_or("true".into(), ToString::to_string));
        let values: Vec<String> = names.into_iter().filter(|name| !["x", "y"].contains(name)).map(value).collect();
        if values.is_empty() { String::new() } else { format!(" --at {}", values.join(",")) }
    }

    /// The arguments, without the file.
    pub fn arguments(&self) -> Vec<String> {
        let (jobs, seconds) = (self.jobs, self.timeout.as_secs_f64());
        let command = match self.action {
            "get-qe" => "solve".into(),
            "notation" => "solve -e -".into(),
            "plot" => format!("plot{}", self.fixed_for_plot()),
            action => action.to_string(),
        };
        let mut line = format!("{command} --explain --stats --jobs {jobs} --timeout {seconds}");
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

//! One case: a script, and the command line that wlog gets it with. It depends only on the seed and its number.

use crate::generate::Generator;
use crate::script::{self, Command, Problem};
use std::time::Duration;

/// Each decides all that it has the time for.
const COMPLETE: [&str; 2] = ["covering", "mcsat"];
/// These go on until the timeout when they cannot decide, so a case that leaves them alone gets less time.
const ENDLESS: [&str; 4] = ["intervals", "witness", "descent", "moves"];
const SHORT: Duration = Duration::from_millis(12);
const USUAL: Duration = Duration::from_millis(50);

#[derive(Clone)]
pub struct Case {
    pub family: &'static str,
    /// `solve`, `reduce` or `simplify`.
    pub action: &'static str,
    pub commands: Vec<Command>,
    pub only: Vec<&'static str>,
    pub skip: Vec<&'static str>,
    pub jobs: usize,
    pub timeout: Duration,
    pub has_solver: bool,
    /// Whether the script comes on standard input rather than in a file.
    pub is_piped: bool,
}

impl Case {
    pub fn new(seed: u64, number: u64) -> Case {
        let start = fastrand::Rng::with_seed(seed).u64(..) ^ number;
        let mut g = Generator::new(fastrand::Rng::with_seed(start).fork());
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
        let timeout = match g.chance(8) {
            true => Duration::from_micros(100 << g.rng.u8(..6)),
            false if has_solver => 2 * USUAL,
            false if is_endless && action == "solve" => SHORT,
            false => USUAL,
        };
        let (jobs, is_piped) = (g.pick(&[1, 1, 2, 3, 4]), g.chance(50));
        Case { family: family.name, action, commands, only, skip, jobs, timeout, has_solver, is_piped }
    }

    pub fn script(&self) -> (String, Vec<Problem>) {
        script::written(&self.commands, self.action == "solve")
    }

    /// The arguments, without the file.
    pub fn arguments(&self) -> Vec<String> {
        let (jobs, seconds) = (self.jobs, self.timeout.as_secs_f64());
        let mut line = format!("{} --explain --jobs {jobs} --timeout {seconds}", self.action);
        for (flag, names) in [("only", &self.only), ("skip", &self.skip)] {
            if !names.is_empty() {
                line += &format!(" --{flag} {}", names.join(","));
            }
        }
        line += if self.has_solver { " --solver z3" } else { "" };
        line.split(' ').map(String::from).collect()
    }
}

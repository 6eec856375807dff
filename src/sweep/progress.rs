//! What the user sees of a sweep: a bar on a terminal and plain lines elsewhere, faults at once, and a summary.

use super::row::{Answer, Grade, Judgement, Row};
use super::{counted, printable};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::collections::BTreeMap;
use std::io::Write;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

const LINE_EVERY: Duration = Duration::from_secs(10);
/// Errors and crashes past this many in one configuration are only counted.
const MAX_SHOWN: u64 = 3;

#[derive(Default)]
struct State {
    /// Runs made now, and runs that were not needed.
    made: u64,
    passed: u64,
    solved: u64,
    wrong: u64,
    failures: u64,
    lines: u32,
    /// For each configuration, the number of its rows with each ending.
    endings: Vec<BTreeMap<String, u64>>,
    /// The number of certificates with each result.
    certificates: BTreeMap<String, u64>,
}

pub struct Progress {
    bar: ProgressBar,
    total: u64,
    start: Instant,
    state: Mutex<State>,
}

impl Progress {
    pub fn new(total: u64, configs: usize) -> Progress {
        let style = ProgressStyle::with_template("{wide_bar} {msg}").unwrap_or_else(|_| ProgressStyle::default_bar());
        let state = Mutex::new(State { endings: vec![BTreeMap::new(); configs], ..State::default() });
        Progress { bar: ProgressBar::new(total).with_style(style), total, start: Instant::now(), state }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    pub fn print_line(&self, line: &str) {
        self.bar.suspend(|| _ = std::io::stderr().write_all((printable(line) + "\n").as_bytes()));
    }

    /// Reports something that could not be done, which makes the exit status 1.
    pub fn fail(&self, cause: &str) {
        self.state().failures += 1;
        self.print_line(&format!("wlog: {cause}"));
    }

    /// Only runs that were made count towards the speed, so the time left is right after a resume.
    pub fn advance(&self, runs: usize, were_made: bool) {
        let (mut state, elapsed) = (self.state(), self.start.elapsed());
        *(if were_made { &mut state.made } else { &mut state.passed }) += runs as u64;
        if self.bar.is_hidden() && elapsed < LINE_EVERY * (state.lines + 1) {
            return;
        }
        let done = state.made + state.passed;
        let mut line = format!("{done}/{} runs, {} solved, {} wrong", self.total, state.solved, state.wrong);
        if state.made > 0 {
            line += &format!(
                ", {} left",
                HumanDuration(elapsed.mul_f64(self.total.saturating_sub(done) as f64 / state.made as f64))
            );
        }
        if self.bar.is_hidden() {
            state.lines = elapsed.div_duration_f64(LINE_EVERY) as u32;
            self.print_line(&line);
        } else {
            self.bar.set_position(done);
            self.bar.set_message(line);
        }
    }

    /// Counts a judged row. `config` is its place in this sweep, and `None` for a row of an earlier one.
    pub fn count(&self, config: Option<usize>, row: &Row, grade: Grade) {
        let mut state = self.state();
        let ending = match &grade {
            Grade::Wrong(words) => {
                state.wrong += 1;
                self.print_line(&format!("WRONG ANSWER {words}"));
                "WRONG".into()
            }
            _ => row.answer.to_string(),
        };
        let Some(config) = config else { return };
        if let Some(certificate) = &row.certificate {
            *state.certificates.entry(certificate.result.to_string()).or_default() += 1;
            if certificate.result == Judgement::Rejected {
                state.failures += 1;
                let cause = certificate.message.as_deref().unwrap_or("rejected");
                self.print_line(&format!("{}: the certificate of {} is {cause}", row.file, row.config.name));
            }
        }
        state.solved += u64::from(grade == Grade::Solved);
        let count = state.endings[config].entry(ending).or_default();
        *count += 1;
        if matches!(row.answer, Answer::Error | Answer::Crash) && *count <= MAX_SHOWN {
            let cause = row.message.as_deref().unwrap_or_default();
            self.print_line(&format!("{}: {} of {}: {cause}", row.file, row.answer, row.config.name));
        }
    }

    /// Prints the summary, and returns whether all went well.
    pub fn finish<'a>(&self, names: impl Iterator<Item = &'a str>) -> bool {
        self.bar.finish_and_clear();
        let state = self.state();
        for (name, endings) in names.zip(&state.endings) {
            let solved: u64 = ["sat", "unsat"].iter().filter_map(|&answer| endings.get(answer)).sum();
            let parts: Vec<_> = endings.iter().map(|(ending, count)| format!("{count} {ending}")).collect();
            self.print_line(&format!(
                "{name}: solved {solved} of {} ({})",
                endings.values().sum::<u64>(),
                parts.join(", ")
            ));
        }
        if !state.certificates.is_empty() {
            let parts: Vec<_> = state.certificates.iter().map(|(result, count)| format!("{count} {result}")).collect();
            self.print_line(&format!("certificates: {}", parts.join(", ")));
        }
        let (seconds, failed) = (self.start.elapsed().as_secs_f64(), state.failures);
        let failures = if failed > 0 { format!(", {} failed", counted(failed, "file")) } else { String::new() };
        self.print_line(&format!(
            "{} made in {seconds:.1} s, {} skipped, {} wrong{failures}",
            counted(state.made, "run"),
            state.passed,
            state.wrong
        ));
        state.wrong + failed == 0
    }
}

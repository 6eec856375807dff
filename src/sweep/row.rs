//! The stored row. Its JSON form is public: fields may be added if they can be missing,
//! and any other change needs a new `FORMAT`.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;

pub const FORMAT: u32 = 1;

/// The result of a run. A single check has only the first three results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Answer {
    Sat,
    Unsat,
    Unknown,
    Timeout,
    Memout,
    Error,
    Crash,
}

impl Answer {
    pub fn of_check(word: &[u8]) -> Option<Answer> {
        match word {
            b"sat" => Some(Answer::Sat),
            b"unsat" => Some(Answer::Unsat),
            b"unknown" => Some(Answer::Unknown),
            _ => None,
        }
    }

    pub fn is_decided(self) -> bool {
        matches!(self, Answer::Sat | Answer::Unsat)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Config {
    pub name: String,
    /// False for a solver alone.
    pub wlog: bool,
    pub solver: Option<String>,
    pub solver_version: Option<String>,
    pub only: Vec<String>,
    pub skip: Vec<String>,
    pub effort: Option<u64>,
    #[serde(default)]
    pub seed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub seconds: f64,
    pub memory_mib: u64,
    pub cores: usize,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Size {
    pub variables: usize,
    pub atoms: usize,
}

/// What one technique cost and achieved.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tally {
    pub work: u64,
    pub seconds: f64,
    pub successes: u64,
}

/// What wlog's own techniques cost.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Statistics {
    pub work: u64,
    pub cut_short: bool,
    pub techniques: BTreeMap<String, Tally>,
}

impl From<&wlog::Statistics> for Statistics {
    fn from(statistics: &wlog::Statistics) -> Statistics {
        let entry = |tally: &wlog::Tally| {
            let seconds = tally.time.as_micros() as f64 / 1e6;
            (tally.name.into(), Tally { work: tally.work, seconds, successes: tally.successes })
        };
        let techniques = statistics.techniques.iter().map(entry).collect();
        Statistics { work: statistics.work, cut_short: statistics.was_cut, techniques }
    }
}

/// The details of a run that only wlog reports, and a solver alone does not.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Insight {
    pub by: Option<String>,
    pub before: Option<Size>,
    pub after: Option<Size>,
    pub statistics: Option<Statistics>,
}

/// The dimension of each symmetry group, if it was found within the limits.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Symmetry {
    pub scale: Option<usize>,
    pub translation: Option<usize>,
    pub rotation: Option<usize>,
}

impl Symmetry {
    pub fn dimensions(self) -> [Option<usize>; 3] {
        [self.scale, self.translation, self.rotation]
    }
}

/// What `wlog-check` says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Judgement {
    Certified,
    Conditional,
    Rejected,
    /// The run for the certificate or its check did not end within the limits, or did not come to unsat.
    #[default]
    Missing,
}

impl fmt::Display for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// The certificate for the checks that are unsat.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Certification {
    pub result: Judgement,
    pub message: Option<String>,
    pub bytes: usize,
    /// For the verdicts and the certificate together.
    pub solve_seconds: f64,
    pub check_seconds: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    pub format: u32,
    pub wlog_version: String,
    /// The start of the SHA-256 of the executable, which tells builds of one version apart.
    pub wlog_build: String,
    pub config: Config,
    pub limits: Limits,
    pub file: String,
    pub family: String,
    pub sha256: String,
    /// The `:status` of each check.
    pub status: Vec<Answer>,
    /// The answer to each check that was reached in time.
    pub checks: Vec<Answer>,
    pub answer: Answer,
    pub by: Option<String>,
    pub message: Option<String>,
    pub started_unix_ms: u64,
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
    pub peak_memory_kib: u64,
    pub before: Option<Size>,
    pub after: Option<Size>,
    pub symmetry: Symmetry,
    pub statistics: Option<Statistics>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Certification>,
}

impl Row {
    pub fn lacks_certificate(&self) -> bool {
        self.config.wlog && self.checks.contains(&Answer::Unsat) && self.certificate.is_none()
    }
}

/// The result of comparing a row with `:status` and with the other rows of its file.
#[derive(Clone, Debug, PartialEq)]
pub enum Grade {
    Solved,
    Unsolved,
    /// An answer is contradicted. The text says by whom.
    Wrong(String),
}

/// Judges the rows of one file. Where `:status` is known it decides; elsewhere both sides of a dispute are wrong.
pub fn judge(rows: &[&Row]) -> Vec<Grade> {
    let objection = |row: &Row, index: usize, answer: Answer| {
        let opposes = |other: Option<&Answer>| other.is_some_and(|&other| other.is_decided() && other != answer);
        let (who, theirs) = match row.status.get(index).filter(|status| status.is_decided()) {
            Some(status) => opposes(Some(status)).then_some((":status", *status))?,
            None => {
                let other = rows.iter().find(|other| opposes(other.checks.get(index)))?;
                (other.config.name.as_str(), other.checks[index])
            }
        };
        let place = if row.status.len() > 1 { format!(" at check {}", index + 1) } else { String::new() };
        Some(format!("{}: {} says {answer}{place}, but {who} says {theirs}", row.file, row.config.name))
    };
    let grade = |row: &&Row| {
        let mut decided = row.checks.iter().enumerate().filter(|(_, answer)| answer.is_decided());
        match decided.find_map(|(index, &answer)| objection(row, index, answer)) {
            Some(words) => Grade::Wrong(words),
            None if row.answer.is_decided() => Grade::Solved,
            None => Grade::Unsolved,
        }
    };
    rows.iter().map(grade).collect()
}

//! What matters in the output of a run, kept in bounded memory however much is printed.

use super::row::Answer;
use serde::{Deserialize, Serialize};

/// Starts the line on which a step of wlog returns JSON.
pub const RECORD: &str = "; record ";
const MAX_LINE: usize = 1000;
const MAX_RECORD: usize = 10_000;

#[derive(Default, Serialize, Deserialize)]
pub struct Transcript {
    /// The answers that came in time and before any error. After an error a solver answers another problem.
    pub checks: Vec<Answer>,
    pub error: Option<String>,
    pub record: Option<String>,
    /// The first line of standard output, and the last of standard error.
    pub first_line: Option<String>,
    pub complaint: Option<String>,
    #[serde(skip)]
    partial: [Vec<u8>; 2],
}

impl Transcript {
    /// Takes bytes of standard output (`stream` 0) or standard error (1). No more than `checks` answers are kept.
    pub fn feed(&mut self, stream: usize, bytes: &[u8], checks: usize) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            let partial = &mut self.partial[stream];
            let is_record = partial.iter().chain(piece).take(RECORD.len()).eq(RECORD.as_bytes());
            let room = if is_record { MAX_RECORD } else { MAX_LINE } - partial.len();
            partial.extend(piece.iter().take(room));
            if piece.ends_with(b"\n") {
                let line = std::mem::take(partial);
                self.line(stream, String::from_utf8_lossy(&line).trim(), checks);
            }
        }
    }

    fn line(&mut self, stream: usize, line: &str, checks: usize) {
        if line.is_empty() {
            return;
        }
        if stream == 1 {
            return self.complaint = Some(line.into());
        }
        self.first_line.get_or_insert_with(|| line.into());
        if let Some(record) = line.strip_prefix(RECORD) {
            self.record = Some(record.into());
        } else if line.starts_with("(error") {
            self.error.get_or_insert_with(|| line.into());
        } else if self.error.is_none() && self.checks.len() < checks {
            self.checks.extend(Answer::of_check(line.as_bytes()));
        }
    }
}

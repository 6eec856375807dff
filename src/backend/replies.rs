//! Cuts a solver's output into the replies to batches of commands. An `echo` after each batch marks where it ends.

use super::Fault;
use std::collections::VecDeque;

pub const MARK: &str = "wlog-end-of-reply";

/// What becomes of a batch's output.
#[derive(Clone, Copy, PartialEq)]
pub enum Care {
    Ignore,
    /// There should be none: an error means that the solver has another problem than the user's.
    Strict,
    /// A verdict, and nothing else.
    Verdict,
    Show,
}

#[derive(Default)]
pub struct Replies {
    /// The batches whose output has not ended.
    pub awaited: VecDeque<Care>,
    pub has_answered: bool,
    /// The bytes in which no mark begins, and those in which no line ends after them.
    scanned: usize,
    searched: usize,
}

/// The start of a text, fit for a message.
pub fn excerpt(text: &str) -> String {
    let words = text.split_whitespace().take(30).collect::<Vec<_>>().join(" ");
    words.chars().filter(|c| !c.is_control()).take(200).collect()
}

impl Replies {
    /// Removes the whole replies from `incoming`, and adds to `shown` what the user should see. Nothing is taken after
    /// a fault.
    pub fn take(&mut self, incoming: &mut Vec<u8>, shown: &mut String) -> Result<(), Fault> {
        let mut start = 0;
        while let Some(length) = incoming[self.searched..].iter().position(|&byte| byte == b'\n') {
            let line = self.scanned..self.searched + length;
            (self.scanned, self.searched) = (line.end + 1, line.end + 1);
            if incoming[line.clone()].trim_ascii().iter().filter(|&&byte| byte != b'"').eq(MARK.as_bytes()) {
                self.has_answered = true;
                self.end_batch(&String::from_utf8_lossy(&incoming[start..line.start]), shown)?;
                start = self.scanned;
            }
        }
        incoming.drain(..start);
        (self.scanned, self.searched) = (self.scanned - start, incoming.len());
        Ok(())
    }

    fn end_batch(&mut self, output: &str, shown: &mut String) -> Result<(), Fault> {
        let is_said = |line: &&str| !matches!(*line, "" | "success") && !line.starts_with(';');
        let said: Vec<&str> = output.lines().map(str::trim).filter(is_said).take(2).collect();
        match (self.awaited.pop_front(), &said[..]) {
            (Some(Care::Show), _) => *shown += output,
            (Some(Care::Verdict), [verdict @ ("sat" | "unsat" | "unknown")]) => *shown += verdict,
            (Some(Care::Strict), []) | (Some(Care::Ignore), _) => {}
            _ => return Err(format!("gave an unexpected reply: {}", excerpt(output))),
        }
        Ok(())
    }
}

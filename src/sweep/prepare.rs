//! Normalises a benchmark file into the text that every configuration gets.
//!
//! Without `set-info` nobody sees `:status`, and no solver trips over a backslash in `:source`. Without queries the
//! only output is the answers. `1.` becomes `1.0`. Lines keep their numbers. This works on tokens and judges nothing:
//! a malformed script stays malformed, for each tool to reject in its own words.

use super::row::Answer;
use std::ops::Range;

pub struct Prepared {
    pub text: Vec<u8>,
    /// One for each check.
    pub status: Vec<Answer>,
    /// Whether there are scopes or several checks, which some solvers must be told at their start.
    pub is_incremental: bool,
}

/// The next token at or after `at`. An unclosed string or symbol runs to the end.
fn token(text: &[u8], mut at: usize) -> Option<Range<usize>> {
    let until = |from: usize, stops: &dyn Fn(u8) -> bool| {
        text[from..].iter().position(|&byte| stops(byte)).map_or(text.len(), |length| from + length)
    };
    loop {
        match *text.get(at)? {
            b';' => at = until(at, &|byte| byte == b'\n'),
            byte if byte.is_ascii_whitespace() => at += 1,
            b'(' | b')' => return Some(at..at + 1),
            quote @ (b'"' | b'|') => return Some(at..text.len().min(until(at + 1, &|byte| byte == quote) + 1)),
            _ => return Some(at..until(at, &|byte| byte.is_ascii_whitespace() || b"()\"|;".contains(&byte))),
        }
    }
}

pub fn prepare(source: &[u8]) -> Prepared {
    let source = source.strip_prefix("\u{feff}".as_bytes()).unwrap_or(source);
    let mut result = Prepared { text: Vec::with_capacity(source.len()), status: vec![], is_incremental: false };
    let (mut at, mut depth, mut start, mut words, mut status) = (0, 0usize, 0, Vec::<&[u8]>::new(), None);
    while let Some(range) = token(source, at) {
        result.text.extend_from_slice(&source[at..range.end]);
        at = range.end;
        match &source[range] {
            b"(" if depth == 0 => (depth, start, words) = (1, result.text.len() - 1, vec![]),
            b"(" => depth += 1,
            b")" if depth == 1 => {
                depth = 0;
                match words[..] {
                    [b"set-info", b":status", value] => status = Answer::of_check(value),
                    [b"push" | b"reset" | b"reset-assertions" | b"check-sat-assuming", ..] => {
                        result.is_incremental = true
                    }
                    _ => {}
                }
                match words.first().copied().unwrap_or_default() {
                    b"exit" => return result.finished(),
                    name if name.starts_with(b"check-sat") => {
                        result.status.push(status.take().unwrap_or(Answer::Unknown))
                    }
                    name if matches!(name, b"set-info" | b"echo" | b"eval") || name.starts_with(b"get-") => {
                        let lines = result.text.drain(start..).filter(|&byte| byte == b'\n').count();
                        result.text.resize(start + lines, b'\n');
                    }
                    _ => {}
                }
            }
            b")" => depth = depth.saturating_sub(1),
            [b'-', digits @ .., b'.'] | [digits @ .., b'.']
                if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit) =>
            {
                result.text.push(b'0')
            }
            word if depth == 1 && words.len() < 3 => words.push(word),
            _ => {}
        }
    }
    result.finished()
}

impl Prepared {
    fn finished(mut self) -> Prepared {
        self.text.push(b'\n');
        self.is_incremental |= self.status.len() > 1;
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Answer::{Sat, Unknown, Unsat};

    #[test]
    fn only_what_is_outside_the_problem_changes() {
        for (source, text, status) in [
            ("(set-info :status sat)(check-sat)(get-model)", "(check-sat)", &[Sat][..]),
            (
                "(set-info :source |a\\\n) b|)\n(assert (> x 1. -4. 2.5 a1. -. |1.|))",
                "\n\n(assert (> x 1.0 -4.0 2.5 a1. -. |1.|))",
                &[],
            ),
            ("( set-info ; )\n :status unsat )(check-sat)(check-sat)", "\n(check-sat)(check-sat)", &[Unsat, Unknown]),
            ("(echo \"a\"\")\")(assert (= s \"(echo 1.)\"))", "(assert (= s \"(echo 1.)\"))", &[]),
            ("; (set-info :status sat)\n(check-sat)", "; (set-info :status sat)\n(check-sat)", &[Unknown]),
            ("\u{feff}(check-sat)(exit)(check-sat)", "(check-sat)(exit)", &[Unknown]),
            (") (assert |open", ") (assert |open", &[]),
        ] {
            let prepared = prepare(source.as_bytes());
            assert_eq!(String::from_utf8_lossy(&prepared.text), format!("{text}\n"));
            assert_eq!(prepared.status, status, "{source}");
        }
    }
}

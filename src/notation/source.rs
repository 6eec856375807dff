//! A text in mathematical notation, and errors that show a place in it.

use crate::Error;
use std::ops::Range;

/// An error shows at most this many characters of the line on each side of the start of its place.
const CONTEXT: usize = 60;

pub struct Source {
    /// What messages call the text.
    pub name: String,
    pub text: String,
}

pub fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{2028}' | '\u{2029}')
}

pub fn line_ends(text: &str) -> usize {
    text.matches(is_line_end).count() - text.matches("\r\n").count()
}

impl Source {
    /// A part of the text for use in a message: on one line, and without its middle if it is long.
    pub fn excerpt(&self, span: Range<usize>) -> String {
        let words: Vec<&str> = self.text[span].split_whitespace().collect();
        let all: Vec<char> = words.join(" ").chars().filter(|c| !c.is_control()).collect();
        if all.len() <= CONTEXT {
            return all.into_iter().collect();
        }
        all[..CONTEXT / 2].iter().chain(&['…']).chain(&all[all.len() - CONTEXT / 2..]).collect()
    }

    /// An error whose cause is followed by the line, and by carets under the bytes `span`.
    pub fn error(&self, span: Range<usize>, cause: impl AsRef<str>) -> Error {
        let (before, after) = self.text.split_at(span.start);
        let line = 1 + line_ends(before);
        let left: Vec<char> = before.rsplit(is_line_end).next().unwrap_or_default().chars().collect();
        let right: Vec<char> = after.chars().take_while(|&c| !is_line_end(c)).take(CONTEXT).collect();
        let indent = left.len().min(CONTEXT);
        let shown = left[left.len() - indent..].iter().chain(&right);
        let shown: String = shown.map(|&c| if c.is_control() { ' ' } else { c }).collect();
        let carets = "^".repeat(self.text[span].chars().count().min(right.len()).max(1));
        let cause = format!("{}\n  {}\n  {:indent$}{carets}", cause.as_ref(), shown.trim_end(), "");
        Error::Input { file: self.name.clone(), line, column: left.len() + 1, cause }
    }

    /// The error for a text that has two readings.
    pub fn ambiguous(&self, span: Range<usize>, [first, second]: [String; 2]) -> Error {
        let written = self.excerpt(span.clone());
        self.error(span, format!("{written} is ambiguous: write {first} or {second}"))
    }
}

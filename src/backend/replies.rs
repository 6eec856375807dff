//! Cuts a solver's output into replies, and reads what kind they are. An `echo` after each batch of commands marks
//! where its reply ends.

use super::Kind;
use crate::Verdict;

/// How cvc5's reply to the second half of its marker begins.
const CVC5_END: &[u8] = b"(:error-behavior";

pub struct Replies {
    /// The text of the `echo`. It includes wlog's process ID, so that one wlog can be the solver of another.
    mark: String,
    /// Some versions of cvc5 print `success` after an `echo`. A question with a known answer shows where that ends.
    has_trailer: bool,
    /// The end of a reply whose mark has arrived but whose trailer has not.
    end: Option<usize>,
    /// The offset at which the unfinished line starts.
    line: usize,
    /// The offset up to which the output has been searched for a newline.
    searched: usize,
}

impl Replies {
    pub fn new(kind: Kind, tag: u32) -> Replies {
        Replies {
            mark: format!("wlog-end-of-reply-{tag}"),
            has_trailer: kind == Kind::Cvc5,
            end: None,
            line: 0,
            searched: 0,
        }
    }

    /// The line that ends a batch.
    pub fn marker(&self) -> String {
        format!("(echo \"{}\"){}", self.mark, if self.has_trailer { "(get-info :error-behavior)" } else { "" })
    }

    /// The length of what stands before the mark, if the line ends in it.
    fn before_mark(&self, line: &[u8]) -> Option<usize> {
        let line = line.trim_ascii_end();
        match line.strip_suffix(b"\"") {
            Some(quoted) => quoted.strip_suffix(self.mark.as_bytes())?.strip_suffix(b"\""),
            None => line.strip_suffix(self.mark.as_bytes()),
        }
        .map(<[u8]>::len)
    }

    /// Removes the whole replies from `incoming`.
    pub fn take(&mut self, incoming: &mut Vec<u8>) -> Vec<String> {
        let mut replies = vec![];
        let mut start = 0;
        while let Some(length) = incoming[self.searched..].iter().position(|&byte| byte == b'\n') {
            let line = &incoming[self.line..self.searched + length];
            if self.end.is_none() {
                self.end = self.before_mark(line).map(|before| self.line + before);
            }
            self.searched += length + 1;
            self.line = self.searched;
            if let Some(end) = self.end.take_if(|_| !self.has_trailer || line.starts_with(CVC5_END)) {
                replies.push(String::from_utf8_lossy(&incoming[start..end]).into_owned());
                start = self.line;
            }
        }
        incoming.drain(..start);
        self.end = self.end.map(|end| end - start);
        self.line -= start;
        self.searched = incoming.len();
        replies
    }
}

/// The lines of a reply other than `success`, comments and empty lines.
pub fn said(reply: &str) -> impl Iterator<Item = &str> {
    reply.lines().map(str::trim).filter(|line| !matches!(*line, "" | "success") && !line.starts_with(';'))
}

pub fn has_error(reply: &str) -> bool {
    said(reply).any(|line| line.starts_with("(error"))
}

pub fn is_refusal(reply: &str) -> bool {
    has_error(reply) || said(reply).any(|line| line == "unsupported")
}

/// The verdict in the reply to a check.
pub fn verdict(reply: &str) -> Option<Verdict> {
    said(reply).find_map(Verdict::parse)
}

/// The start of a text, fit for a message.
pub fn excerpt(text: &str) -> String {
    let words = text.split_whitespace().take(30).collect::<Vec<_>>().join(" ");
    words.chars().filter(|c| !c.is_control()).take(200).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reply_ends_at_its_mark_in_each_solvers_spelling() {
        let trailer = "(:error-behavior immediate-exit)";
        for (kind, output) in [
            (Kind::Z3, "sat\nMARK\nMARK\nopenMARK\nrest".to_string()),
            (Kind::Other, "sat\n\"MARK\"\r\n\"MARK\"\nopen\"MARK\"\nrest".to_string()),
            (Kind::Cvc5, "sat\n\"MARK\"\nsuccess\nEND\n\"MARK\"\nEND\nopen\"MARK\"\nEND\nrest".replace("END", trailer)),
        ] {
            let mut incoming = output.replace("MARK", "wlog-end-of-reply-7").into_bytes();
            assert_eq!(Replies::new(kind, 7).take(&mut incoming), ["sat\n", "", "open"], "{kind:?}");
            assert_eq!(incoming, b"rest");
        }
    }
}

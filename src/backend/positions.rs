//! Translates the positions in a solver's error messages into positions in the user's script.
//!
//! They differ because the solver gets each command at the start of a line, with end-of-reply markers in between, and
//! after a restart gets only the commands in the log.

use super::Kind;
use crate::smtlib::{Position, Tree};
use std::sync::Arc;

/// A command of the user's, and the line of the solver's input in which it starts.
pub struct Sent {
    pub command: Arc<Tree>,
    pub line: usize,
}

/// How a solver writes a position: `opening`, a line number, `between`, and a column.
struct Form {
    opening: &'static str,
    between: &'static str,
    first_line: usize,
}

fn form(kind: Kind) -> Option<Form> {
    match kind {
        Kind::Z3 => Some(Form { opening: "(error \"line ", between: " column ", first_line: 1 }),
        Kind::Cvc5 => Some(Form { opening: "(error \"Parse Error: <stdin>:", between: ".", first_line: 0 }),
        Kind::Yices => Some(Form { opening: "(error \"at line ", between: ", column ", first_line: 1 }),
        Kind::Other => None,
    }
}

fn number(text: &str) -> Option<(usize, &str)> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    Some((digits.parse::<u32>().ok()? as usize, rest))
}

/// One message with the user's position, and the index of the command that it is about.
fn translate_message(message: &str, kind: Kind, sent: &[Sent], file: Option<&str>) -> Option<(String, usize)> {
    let Form { opening, between, first_line } = form(kind)?;
    let (line, rest) = number(message.strip_prefix(opening)?)?;
    let (column, rest) = number(rest.strip_prefix(between)?)?;
    let line = line + 1 - first_line;
    let index = sent.partition_point(|sent| sent.line <= line).checked_sub(1)?;
    let start: Position = sent[index].command.position();
    let down = line - sent[index].line;
    // z3 counts columns from 1 in the first line, and from 0 in the others.
    let indent = start.column - 1 + usize::from(kind == Kind::Z3 && start.line == 1);
    let column = if down == 0 { column + indent } else { column };
    let (opening, line) = match file.filter(|_| kind == Kind::Cvc5) {
        Some(file) => (opening.replace("<stdin>", file), start.line + down),
        None => (opening.to_string(), start.line + down + first_line - 1),
    };
    Some((format!("{opening}{line}{between}{column}{rest}"), index))
}

/// The reply with the user's positions, and for each error in it the index of its command, if that is known.
pub fn translate(reply: &str, kind: Kind, sent: &[Sent], file: Option<&str>) -> (String, Vec<Option<usize>>) {
    let mut text = String::with_capacity(reply.len());
    let mut refused = vec![];
    for line in reply.split_inclusive('\n') {
        let translated = translate_message(line, kind, sent, file);
        text += translated.as_ref().map_or(line, |(message, _)| message);
        if super::is_refusal(line) {
            refused.push(translated.map(|(_, index)| index));
        }
    }
    (text, refused)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::smtlib::Reader;

    #[test]
    fn each_solvers_positions_become_the_users() {
        let mut reader = Reader::new("", Box::new(&b"(push)\n\n  (assert y) (assert\n y)"[..]));
        let sent = [10, 11, 12].map(|line| Sent { command: Arc::new(reader.next().unwrap().unwrap()), line });
        for (kind, file, before, after, culprit) in [
            (Kind::Z3, None, "line 10 column 4: no", "line 1 column 5: no", Some(0)),
            (Kind::Z3, None, "line 11 column 8: no", "line 3 column 10: no", Some(1)),
            (Kind::Z3, None, "line 13 column 1: no", "line 4 column 1: no", Some(2)),
            (Kind::Z3, None, "out of memory", "out of memory", None),
            (Kind::Cvc5, None, "Parse Error: <stdin>:10.9: no", "Parse Error: <stdin>:2.11: no", Some(1)),
            (Kind::Cvc5, Some("a.smt2"), "Parse Error: <stdin>:10.9: no", "Parse Error: a.smt2:3.11: no", Some(1)),
            (Kind::Yices, None, "at line 11, column 9: no", "at line 3, column 11: no", Some(1)),
        ] {
            let reply = |message| format!("success\n(error \"{message}\")\n");
            assert_eq!(translate(&reply(before), kind, &sent, file), (reply(after), vec![culprit]));
        }
    }
}

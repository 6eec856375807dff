//! Renders a proof as plain text. Its formulas are in the notation that wlog reads.

use super::document::{Block, Document, Phrase, Piece};

const COLUMNS: usize = 100;
/// The indentation of the argument of a case, and that of a display. The number of a display stands in that margin.
const CASE_INDENT: usize = 2;
const DISPLAY_INDENT: usize = 6;
/// A formula in running text is kept on one line if it has at most this many characters.
const UNBROKEN: usize = 40;

/// The parts of a formula that start at its operators outside brackets. A part that is longer than `width` is divided
/// at the operators of the next level of brackets.
fn chunks(formula: &str, level: usize, width: usize) -> Vec<&str> {
    let (mut depth, mut deepest, mut is_quoted, mut start) = (0, 0, false, 0);
    let mut parts = vec![];
    for (at, c) in formula.char_indices() {
        let is_operator =
            || ["+ ", "- ", "= ", "<", ">", "!=", "and ", "or "].iter().any(|own| formula[at + 1..].starts_with(own));
        match c {
            '`' => is_quoted = !is_quoted,
            '(' if !is_quoted => depth += 1,
            ')' if !is_quoted => depth = usize::saturating_sub(depth, 1),
            ' ' if !is_quoted && depth <= level && is_operator() => {
                parts.push(&formula[start..at]);
                start = at + 1;
            }
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    parts.push(&formula[start..]);
    let divided =
        |part| if str::len(part) > width && level < deepest { chunks(part, level + 1, width) } else { vec![part] };
    parts.into_iter().flat_map(divided).collect()
}

/// Fills lines with the words. The first line starts with `first`, and the others with `indent` spaces.
fn fill<'a>(words: impl IntoIterator<Item = &'a str>, first: String, indent: usize, out: &mut String) {
    let mut line = first;
    for (at, word) in words.into_iter().enumerate() {
        if at > 0 && line.chars().count() + 1 + word.chars().count() > COLUMNS {
            *out += &(std::mem::replace(&mut line, " ".repeat(indent)) + "\n");
        } else if at > 0 {
            line.push(' ');
        }
        line += word;
    }
    *out += line.trim_end();
    out.push('\n');
}

/// The phrase, divided at the places where a line may end.
fn words(phrase: &Phrase) -> Vec<String> {
    let mut words = vec![String::new()];
    for piece in &phrase.0 {
        let text = match piece {
            Piece::Words(text) => text.clone(),
            Piece::Math(formula) => formula.to_string(),
            Piece::Reference(number) => format!("({number})"),
        };
        let parts = match piece {
            Piece::Words(_) => text.split(' ').collect(),
            _ if text.len() > UNBROKEN => chunks(&text, 0, UNBROKEN),
            _ => vec![&text[..]],
        };
        let last = words.len() - 1;
        words[last] += parts[0];
        words.extend(parts[1..].iter().map(|part| part.to_string()));
    }
    words
}

/// `heading` starts the first paragraph.
fn blocks(all: &[Block], mut heading: String, indent: usize, out: &mut String) {
    let margin = " ".repeat(indent);
    for block in all {
        if !out.is_empty() {
            out.push('\n');
        }
        match block {
            Block::Paragraph(phrase) => {
                let first = margin.clone() + &std::mem::take(&mut heading);
                fill(words(phrase).iter().map(String::as_str), first, indent, out);
            }
            Block::Display(formula, number) => {
                let label = number.map_or(String::new(), |number| format!("({number}) "));
                let inner = indent + DISPLAY_INDENT + 2;
                let text = formula.to_string();
                let first = format!("{margin}{label:DISPLAY_INDENT$}");
                fill(chunks(&text, 0, COLUMNS.saturating_sub(inner)), first, inner, out);
            }
            Block::Case(title, argument) => {
                let first = margin.clone() + &std::mem::take(&mut heading);
                fill(words(title).iter().map(String::as_str), first, indent, out);
                blocks(argument, String::new(), indent + CASE_INDENT, out);
            }
        }
    }
}

pub fn part(document: &Document) -> String {
    let mut out = String::new();
    blocks(&document.claim, "Claim. ".into(), 0, &mut out);
    blocks(&document.proof, format!("{}. ", document.heading), 0, &mut out);
    out
}

/// The whole text, from the number and the part of each check. A proof of the first check alone needs no title.
pub fn file(parts: &[(usize, String)]) -> String {
    match parts {
        [(1, only)] => only.clone(),
        _ => parts.iter().map(|(check, part)| format!("Check {check}\n\n{part}")).collect::<Vec<_>>().join("\n"),
    }
}

//! Cuts a text into lexemes. All spellings of an operator give the same lexeme, and `x²` gives those of `x^(2)`.

use super::source::{Source, is_line_end};
use super::words::{built_in, continues_name, keyword, lowered, ordinary, starts_name};
use crate::Error;
use crate::algebra::Rat;
use crate::formula::Signs;
use std::ops::Range;
use std::sync::Arc;

/// The most digits of a number, and the greatest exponent after its `e`. Together they stay below the limit of the
/// SMT-LIB reader.
const MAX_DIGITS: usize = 14_000;

#[derive(Clone, PartialEq)]
pub enum LexemeKind {
    Number(Rat),
    Name(Arc<str>),
    Function(&'static str),
    Relation(Signs),
    /// A keyword, an operator or a bracket, in its first spelling.
    Mark(&'static str),
    End,
}

#[derive(Clone)]
pub struct Lexeme {
    pub kind: LexemeKind,
    pub span: Range<usize>,
    pub starts_line: bool,
}

/// The spellings that are not words. The longest one that matches is taken.
const RELATIONS: [(Signs, &[&str]); 6] = [
    (Signs::EQ, &["=", "=="]),
    (Signs::NE, &["!=", "<>", "≠", "=\u{338}", "~="]),
    (Signs::LE, &["<=", "=<", "≤", "⩽", "≦"]),
    (Signs::GE, &[">=", "≥", "⩾", "≧"]),
    (Signs::LT, &["<"]),
    (Signs::GT, &[">"]),
];
const MARKS: [(&str, &[&str]); 17] = [
    ("*", &["·", "×", "⋅", "∗", "∙", "•", "\u{2062}"]),
    ("/", &["÷", "∕", "⁄"]),
    ("^", &["**", "ˆ"]),
    ("|", &["∣"]),
    ("and", &["&&", "&", "∧", "/\\"]),
    ("or", &["∨", "\\/"]),
    ("not", &["!", "~", "¬"]),
    ("=>", &["=>", "==>", "->", "-->", "⇒", "→", "⟹", "⟶"]),
    ("<=>", &["<=>", "<==>", "<->", "⇔", "↔", "⟺", "⟷"]),
    ("forall", &["∀"]),
    ("exists", &["∃"]),
    ("in", &["∈", "∊"]),
    ("true", &["⊤"]),
    ("false", &["⊥"]),
    ("pi", &["π"]),
    (":=", &[":=", "≔"]),
    ("subject to", &["s.t."]),
];
/// The marks of one character that have no other spelling.
const SINGLE_MARKS: &str = "+-*/^|()[]{}⌊⌋⌈⌉,;:.√∛∞∄∉ℤℝℕ";
const FRACTIONS: [(char, i64, i64); 6] = [('½', 1, 2), ('⅓', 1, 3), ('⅔', 2, 3), ('¼', 1, 4), ('¾', 3, 4), ('⅛', 1, 8)];
/// The keywords of two words. Each of the words alone is a name.
const PHRASES: [(&str, &str, &str); 4] = [
    ("subject", "to", "subject to"),
    ("such", "that", "subject to"),
    ("for", "all", "forall"),
    ("there", "exists", "exists"),
];

struct Lexer<'a> {
    source: &'a Source,
    at: usize,
    starts_line: bool,
    found: Vec<Lexeme>,
}

/// The lexemes of a text. The last one is `End`, and lies at the end of the lexeme before it.
pub fn lexemes(source: &Source) -> Result<Vec<Lexeme>, Error> {
    let mut lexer = Lexer { source, at: 0, starts_line: true, found: vec![] };
    while let Some(c) = lexer.peek(0) {
        lexer.step(c)?;
    }
    let end = lexer.found.last().map_or(0, |last| last.span.end);
    lexer.found.push(Lexeme { kind: LexemeKind::End, span: end..end, starts_line: true });
    Ok(lexer.found)
}

/// Spaces, and the invisible characters that come with pasted text.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{2061}' | '\u{FEFF}' | '\u{1A}')
}

impl Lexer<'_> {
    fn rest(&self) -> impl Iterator<Item = char> {
        self.source.text[self.at..].chars().map(ordinary)
    }

    fn peek(&self, ahead: usize) -> Option<char> {
        self.rest().nth(ahead)
    }

    fn skip(&mut self, count: usize) {
        self.at += self.source.text[self.at..].chars().take(count).map(char::len_utf8).sum::<usize>();
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> String {
        let taken: String = self.rest().take_while(|&c| belongs(c)).collect();
        self.skip(taken.chars().count());
        taken
    }

    fn push(&mut self, kind: LexemeKind, start: usize) {
        self.found.push(Lexeme { kind, span: start..self.at, starts_line: std::mem::take(&mut self.starts_line) });
    }

    /// Reads what starts with the character `c`.
    fn step(&mut self, c: char) -> Result<(), Error> {
        let start = self.at;
        let is_subscripted = |next: char| next == '_' || ('₀'..='₉').contains(&next);
        let kind = match c {
            '#' => {
                self.take_while(|c| !is_line_end(c));
                return Ok(());
            }
            _ if is_blank(c) => {
                self.starts_line |= self.take_while(is_blank).contains(is_line_end);
                return Ok(());
            }
            _ if lowered(c).is_some() => return self.superscript(),
            '0'..='9' => self.number()?,
            '.' if self.peek(1).is_some_and(|next| next.is_ascii_digit()) => self.number()?,
            '`' => self.quoted()?,
            'π' if self.peek(1).is_some_and(is_subscripted) => self.word(),
            _ if starts_name(c) && !self.rest().take(4).eq("s.t.".chars()) => self.word(),
            _ => self.mark(c)?,
        };
        self.push(kind, start);
        Ok(())
    }

    fn digits(&self, digits: &str, start: usize) -> Result<Rat, Error> {
        let number = (digits.len() <= MAX_DIGITS).then(|| Rat::parse_decimal(digits)).flatten();
        number.ok_or_else(|| {
            self.source.error(start..self.at, format!("this number is longer than the limit of {MAX_DIGITS} digits"))
        })
    }

    fn number(&mut self) -> Result<LexemeKind, Error> {
        let start = self.at;
        let is_digit = |c: char| c.is_ascii_digit();
        let mut digits = format!("0{}", self.take_while(is_digit));
        if self.peek(0) == Some('.') && self.peek(1).is_some_and(is_digit) {
            self.skip(1);
            digits = format!("{digits}.{}", self.take_while(is_digit));
        } else if self.peek(0) == Some('.') && self.peek(1).is_some_and(|next| "*/+-^)".contains(next)) {
            self.skip(1);
        }
        let mut value = self.digits(&digits, start)?;
        let mantissa = self.source.excerpt(start..self.at);
        let sign = self.peek(1).filter(|c| matches!(c, '+' | '-'));
        let marks = 1 + usize::from(sign.is_some());
        if matches!(self.peek(0), Some('e' | 'E')) && self.peek(marks).is_some_and(is_digit) {
            let letter = self.at;
            self.skip(marks);
            let exponent = self.take_while(is_digit).parse().ok().filter(|&exponent| exponent as usize <= MAX_DIGITS);
            let too_large =
                || self.source.error(start..self.at, format!("this exponent is above the limit of {MAX_DIGITS}"));
            let scale = Rat::from(10).pow(exponent.ok_or_else(too_large)?);
            value = if sign == Some('-') { &value / &scale } else { &value * &scale };
            if self.peek(0).is_some_and(starts_name) {
                let number = self.source.excerpt(start..self.at);
                let name = self.take_while(continues_name);
                let other = format!("{mantissa}*{}", self.source.excerpt(letter..self.at));
                return Err(self.source.ambiguous(start..self.at, [format!("{number}*{name}"), other]));
            }
        }
        Ok(LexemeKind::Number(value))
    }

    /// A name in backquotes, in which a doubled backquote stands for one.
    fn quoted(&mut self) -> Result<LexemeKind, Error> {
        let start = self.at;
        self.skip(1);
        let mut name = String::new();
        loop {
            let rest = &self.source.text[self.at..];
            let never_closed = || self.source.error(start..start, "this backquote is never closed");
            let (part, after) = rest.split_once('`').ok_or_else(never_closed)?;
            name += part;
            self.at += part.len() + 1;
            if !after.starts_with('`') {
                return Ok(LexemeKind::Name(name.into()));
            }
            name.push('`');
            self.at += 1;
        }
    }

    fn word(&mut self) -> LexemeKind {
        let mut word: String = self.rest().take(1).collect();
        self.skip(1);
        word += &self.take_while(continues_name);
        word += &self.take_while(|c| c == '\'');
        if let Some((_, second, mark)) = PHRASES.iter().find(|phrase| phrase.0 == word) {
            let end = self.at;
            self.take_while(|c| is_blank(c) && !is_line_end(c));
            if self.take_while(continues_name) == *second {
                return LexemeKind::Mark(mark);
            }
            self.at = end;
        }
        let function = || built_in(&word).map(|(name, _)| LexemeKind::Function(name));
        keyword(&word).map(LexemeKind::Mark).or_else(function).unwrap_or_else(|| LexemeKind::Name(word.into()))
    }

    fn superscript(&mut self) -> Result<(), Error> {
        self.push(LexemeKind::Mark("^"), self.at);
        self.push(LexemeKind::Mark("("), self.at);
        while let Some(c) = self.peek(0).and_then(lowered) {
            let start = self.at;
            let kind = if c.is_ascii_digit() {
                let raised = self.take_while(|c| lowered(c).is_some_and(|c| c.is_ascii_digit()));
                LexemeKind::Number(self.digits(&raised.chars().filter_map(lowered).collect::<String>(), start)?)
            } else {
                self.skip(1);
                single_mark(c).unwrap_or_else(|| LexemeKind::Name(c.to_string().into()))
            };
            self.push(kind, start);
        }
        self.push(LexemeKind::Mark(")"), self.at);
        Ok(())
    }

    fn mark(&mut self, c: char) -> Result<LexemeKind, Error> {
        let relations = RELATIONS.iter().map(|(signs, spellings)| (LexemeKind::Relation(*signs), spellings));
        let marks = MARKS.iter().map(|(mark, spellings)| (LexemeKind::Mark(mark), spellings));
        let matches = |spelling: &&&str| self.rest().take(spelling.chars().count()).eq(spelling.chars());
        let candidates = relations.chain(marks).filter_map(|(kind, spellings)| {
            Some((kind, spellings.iter().filter(matches).map(|spelling| spelling.chars().count()).max()?))
        });
        let fraction = FRACTIONS.iter().find(|own| own.0 == c).map(|own| LexemeKind::Number(Rat::ratio(own.1, own.2)));
        let found = candidates.max_by_key(|found| found.1).or_else(|| Some((single_mark(c).or(fraction)?, 1)));
        let start = self.at;
        self.skip(found.as_ref().map_or(1, |found| found.1));
        found.map(|found| found.0).ok_or_else(|| {
            let hint = match c {
                '\\' | '$' => ": wlog does not read LaTeX",
                '%' => ": a comment starts with #, and a remainder is mod(a, b)",
                '?' => ": a decimal that ends in ? is not an exact number",
                '±' | '∓' => ": write the two cases with or",
                'ℚ' | 'ℂ' => ": a variable is real, an integer or Boolean",
                '"' | '\'' | '“' | '‘' => ": a name that needs quotes stands in backquotes",
                '\u{1b}' => ": save the text without a terminal's colour codes",
                '\0' => ": a text in UTF-16 needs a byte-order mark",
                _ => "",
            };
            self.source.error(start..self.at, format!("unexpected character {c:?} (U+{:04X}){hint}", u32::from(c)))
        })
    }
}

fn single_mark(c: char) -> Option<LexemeKind> {
    SINGLE_MARKS.find(c).map(|at| LexemeKind::Mark(&SINGLE_MARKS[at..at + c.len_utf8()]))
}

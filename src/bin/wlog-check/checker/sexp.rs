//! Parses scripts and certificates into S-expressions. The tokens are in one flat list, so parsing does not recurse.

use super::{Checked, require};
use std::borrow::Cow;
use std::fmt;

/// The most bytes of an expression that a message shows.
const SHOWN: usize = 60;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    List,
    Symbol,
    /// A symbol between bars.
    Quoted,
    Number,
    /// `#` and a number, in a certificate.
    Label,
    /// A keyword, a string, a literal of another theory, or a word such as `1x` that solvers split in different ways.
    Other,
}

struct Item {
    kind: Kind,
    start: u32,
    end: u32,
    /// The index of the first item that is not inside this one.
    after: u32,
}

pub struct Text<'a> {
    bytes: &'a [u8],
    items: Vec<Item>,
    /// Why the text cannot be read past these items.
    pub fault: Option<String>,
}

#[derive(Clone, Copy)]
pub struct Sexp<'a> {
    text: &'a Text<'a>,
    index: usize,
}

fn is_digits(word: &[u8]) -> bool {
    word.iter().all(u8::is_ascii_digit)
}

pub fn is_numeral(word: &[u8]) -> bool {
    word.first().is_some_and(u8::is_ascii_digit) && word.splitn(2, |&byte| byte == b'.').all(is_digits)
}

/// Whether the byte can stand in a word after its first byte. The standard's symbols have no `,` or `#`.
fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/,#".contains(&byte)
}

fn kind_of(word: &[u8], has_labels: bool) -> Kind {
    match word {
        _ if is_numeral(word) => Kind::Number,
        [b'#', digits @ ..] if has_labels && is_digits(digits) => Kind::Label,
        [b':' | b'0'..=b'9', ..] => Kind::Other,
        _ if word.contains(&b',') || word.contains(&b'#') => Kind::Other,
        _ => Kind::Symbol,
    }
}

/// The text in UTF-8. It is taken for UTF-16 only after a byte-order mark, and for Latin-1 if it is not UTF-8.
pub fn decoded(bytes: &[u8]) -> Checked<Cow<'_, str>> {
    let (units, unit): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xFF, 0xFE, rest @ ..] => (rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => (rest, u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
            return Ok(
                str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), Cow::from)
            );
        }
    };
    let text = char::decode_utf16(units.as_chunks().0.iter().copied().map(unit)).collect::<Result<_, _>>();
    text.map_err(|_| "the text is not valid UTF-16".into())
}

impl<'a> Text<'a> {
    pub fn parse(text: &'a str, has_labels: bool) -> Text<'a> {
        let bytes = text.as_bytes();
        let mut text = Text { bytes, items: vec![], fault: None };
        let mut open = vec![];
        let mut at = 0;
        while at < bytes.len() && text.fault.is_none() {
            match text.token(at, &mut open, has_labels) {
                Ok(end) => at = end,
                Err(cause) => text.fault = Some(text.locate(at, &cause)),
            }
        }
        if let Some(&outermost) = open.first() {
            let fault = text.locate(text.items[outermost].start as usize, "this list does not end");
            text.fault.get_or_insert(fault);
            text.items.truncate(outermost);
        }
        text
    }

    /// Reads the token that starts here, and returns its end. `open` has the lists that have not ended.
    fn token(&mut self, start: usize, open: &mut Vec<usize>, has_labels: bool) -> Checked<usize> {
        let bytes = self.bytes;
        require(bytes.len() < u32::MAX as usize, "the text is longer than 4 GiB")?;
        let find = |from: usize, stops: &[u8]| (from..bytes.len()).find(|&at| stops.contains(&bytes[at]));
        let (kind, end) = match bytes[start] {
            b' ' | b'\t' | b'\x0c' | b'\r' | b'\n' => return Ok(start + 1),
            b';' => return Ok(find(start, b"\r\n").unwrap_or(bytes.len())),
            b')' => {
                let list = open.pop().ok_or("this bracket ends no list")?;
                self.items[list].end = start as u32 + 1;
                self.items[list].after = self.items.len() as u32;
                return Ok(start + 1);
            }
            b'(' => {
                open.push(self.items.len());
                (Kind::List, start + 1)
            }
            b'|' => (Kind::Quoted, find(start + 1, b"|").ok_or("this symbol does not end")? + 1),
            b'"' => {
                let mut end = start;
                while bytes.get(end) == Some(&b'"') {
                    end = find(end + 1, b"\"").ok_or("this string does not end")? + 1;
                }
                (Kind::Other, end)
            }
            first if first == b':' || is_word_byte(first) => {
                let end = (start + 1..bytes.len()).find(|&at| !is_word_byte(bytes[at])).unwrap_or(bytes.len());
                (kind_of(&bytes[start..end], has_labels), end)
            }
            stray => return Err(format!("the byte {stray:#04x} stands outside a comment, string or quoted symbol")),
        };
        // z3 reads `#|` as the start of a comment, and `\|` as an escaped bar.
        let is_ambiguous = kind == Kind::Quoted && (bytes[..start].ends_with(b"#") || bytes[..end].ends_with(b"\\|"));
        require(!is_ambiguous, "solvers differ on what a bar means after # or a backslash")?;
        self.items.push(Item { kind, start: start as u32, end: end as u32, after: self.items.len() as u32 + 1 });
        Ok(end)
    }

    fn locate(&self, at: usize, cause: &str) -> String {
        format!("line {}: {cause}", 1 + self.bytes[..at].iter().filter(|&&byte| byte == b'\n').count())
    }

    fn siblings(&'a self, first: usize, end: usize) -> impl Iterator<Item = Sexp<'a>> {
        let indices = std::iter::successors(Some(first), |&index| Some(self.items.get(index)?.after as usize));
        indices.take_while(move |&index| index < end).map(|index| Sexp { text: self, index })
    }

    pub fn expressions(&'a self) -> impl Iterator<Item = Sexp<'a>> {
        self.siblings(0, self.items.len())
    }
}

impl<'a> Sexp<'a> {
    fn item(self) -> &'a Item {
        &self.text.items[self.index]
    }

    pub fn kind(self) -> Kind {
        self.item().kind
    }

    /// The text as it is written.
    pub fn bytes(self) -> &'a [u8] {
        &self.text.bytes[self.item().start as usize..self.item().end as usize]
    }

    /// The items of a list, and none for anything else.
    pub fn items(self) -> impl Iterator<Item = Sexp<'a>> {
        self.text.siblings(self.index + 1, self.item().after as usize)
    }

    /// This expression and all inside it, in the order of the text.
    pub fn descendants(self) -> impl Iterator<Item = Sexp<'a>> {
        (self.index..self.item().after as usize).map(move |index| Sexp { index, ..self })
    }

    /// The text without its comments, and with `spell` for each token.
    pub fn flattened(self, spell: impl Fn(Sexp) -> Vec<u8>) -> Vec<u8> {
        let (mut text, mut ends) = (vec![], vec![]);
        for part in self.descendants() {
            text.extend(if part.kind() == Kind::List { b"(".into() } else { [&spell(part)[..], b" "].concat() });
            ends.extend((part.kind() == Kind::List).then_some(part.item().after as usize));
            while ends.pop_if(|end| *end == part.index + 1).is_some() {
                text.push(b')');
            }
        }
        text
    }

    pub fn expected<T>(self, what: &str) -> Checked<T> {
        Err(format!("expected {what}, found {self}"))
    }

    pub fn list(self) -> Checked<Vec<Sexp<'a>>> {
        if self.kind() == Kind::List { Ok(self.items().collect()) } else { self.expected("a list") }
    }

    pub fn exactly<const N: usize>(self) -> Checked<[Sexp<'a>; N]> {
        self.list()?.try_into().or_else(|_| self.expected(&format!("a list of {N} items")))
    }

    /// The name of a symbol, without bars.
    pub fn symbol(self) -> Checked<&'a [u8]> {
        match (self.kind(), self.bytes()) {
            (Kind::Symbol, name) | (Kind::Quoted, [_, name @ .., _]) => Ok(name),
            _ => self.expected("a name"),
        }
    }

    /// The first item of a list, if that is a symbol without bars.
    pub fn head(self) -> Option<&'a [u8]> {
        self.items().next().filter(|first| first.kind() == Kind::Symbol).map(Sexp::bytes)
    }

    fn digits(self, kind: Kind, from: usize) -> Option<usize> {
        let digits = self.bytes().get(from..).filter(|_| self.kind() == kind)?;
        str::from_utf8(digits).ok()?.parse::<u32>().ok().map(|number| number as usize)
    }

    /// A whole number below 2³².
    pub fn count(self) -> Checked<usize> {
        self.digits(Kind::Number, 0).map_or_else(|| self.expected("a count"), Ok)
    }

    pub fn label(self) -> Checked<usize> {
        self.digits(Kind::Label, 1).map_or_else(|| self.expected("a label"), Ok)
    }

    /// Whether the two differ at most in white space and comments.
    pub fn is_same(self, other: Sexp) -> bool {
        fn tokens(whole: Sexp<'_>) -> impl Iterator<Item = Result<&[u8], usize>> {
            whole.descendants().map(|part| match part.kind() {
                Kind::List => Err(part.item().after as usize - part.index),
                _ => Ok(part.bytes()),
            })
        }
        tokens(self).eq(tokens(other))
    }

    /// Prefixes an error message with the line on which this expression starts.
    pub fn locate(self, cause: &str) -> String {
        self.text.locate(self.item().start as usize, cause)
    }
}

impl fmt::Display for Sexp<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let bytes = self.bytes();
        let text = String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN)]).replace(char::is_control, " ");
        write!(f, "{text}{}", if bytes.len() > SHOWN { "..." } else { "" })
    }
}

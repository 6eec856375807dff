//! One S-expression, as a flat array of tokens over its text. Nothing here recurses, so any depth is safe.

use crate::Error;
use std::sync::Arc;

/// The most digits in one number.
pub const MAX_DIGITS: usize = 30_000;

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Position {
    pub line: usize,
    pub column: usize,
    after_return: bool,
}

impl Position {
    pub const START: Position = Position { line: 1, column: 1, after_return: false };

    /// Lines end in LF, CR LF or CR. Columns count characters.
    #[inline]
    pub fn advance(&mut self, byte: u8) {
        match byte {
            b'\n' if self.after_return => {}
            b'\n' | b'\r' => {
                self.line += 1;
                self.column = 1;
            }
            0x80..=0xBF => {}
            _ => self.column += 1,
        }
        self.after_return = byte == b'\r';
    }

    pub fn error(self, file: &str, cause: impl Into<String>) -> Error {
        Error::Input { file: file.into(), line: self.line, column: self.column, cause: cause.into() }
    }
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Token {
    List,
    Symbol,
    Quoted,
    Keyword,
    /// A numeral or decimal, also as `1.` and `-1`. By the standard `-1` is a symbol, so it is a number only where no
    /// such name is in scope.
    Number,
    /// A string, or a hexadecimal or binary constant.
    Literal,
}

#[derive(Clone, Copy)]
struct Item {
    token: Token,
    start: u32,
    end: u32,
    /// The index of the first item that follows this item and is not inside it.
    next: u32,
}

/// An expression that owns its text. It has at least one item, and the items are in the order of the text.
pub struct Tree {
    text: String,
    items: Vec<Item>,
    file: Arc<str>,
    position: Position,
    /// The reason why wlog cannot tokenize the text, if it cannot. A solver may still accept the text.
    fault: Option<Box<Error>>,
}

#[inline]
pub fn is_symbol_byte(byte: u8) -> bool {
    // The reader asks this for each byte of a script, and a table is quicker than the comparisons.
    static TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric()
                || matches!(byte, b'~' | b'!' | b'@' | b'$' | b'%' | b'^' | b'&' | b'*' | b'_')
                || matches!(byte, b'-' | b'+' | b'=' | b'<' | b'>' | b'.' | b'?' | b'/');
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

pub fn is_number(word: &str) -> bool {
    let digits = word.strip_prefix('-').unwrap_or(word).as_bytes();
    digits.first().is_some_and(u8::is_ascii_digit)
        && digits
            .iter()
            .skip_while(|b| b.is_ascii_digit())
            .enumerate()
            .all(|(at, b)| b.is_ascii_digit() || (at, *b) == (0, b'.'))
}

/// z3 reads a number at the start of such a word, although by the standard the whole word is a symbol.
pub fn starts_as_negative_number(word: &str) -> bool {
    matches!(word.as_bytes(), [b'-', b'0'..=b'9', ..])
}

pub fn is_negative_number(word: &str) -> bool {
    word.starts_with('-') && is_number(word)
}

impl Tree {
    /// Reads a text that holds exactly one expression.
    pub fn parse(text: String, file: Arc<str>, position: Position) -> Result<Tree, Error> {
        Tree::lenient(text, file, position).readable()
    }

    /// Reads any text. If it is not one expression, the tree has a [`Tree::fault`].
    pub fn lenient(text: String, file: Arc<str>, position: Position) -> Tree {
        // Most tokens follow a space or are the first of a list, so this is close, and the array is rarely copied.
        let tokens = text.bytes().filter(|&byte| byte == b' ' || byte == b'(').count() + 1;
        let items = Vec::with_capacity(tokens.min(text.len() / 2 + 1));
        let mut tree = Tree { items, text, file, position, fault: None };
        match Tree::tokenize(&tree.text, &mut tree.items) {
            Ok(()) => tree,
            Err((offset, cause)) => {
                let fault = tree.error_at(offset, cause);
                tree.with_fault(fault)
            }
        }
    }

    /// Marks the text as unreadable. The tree then has a single literal, which spans the whole text.
    pub fn with_fault(self, fault: Error) -> Tree {
        let whole = Item { token: Token::Literal, start: 0, end: self.text.len() as u32, next: 1 };
        Tree { items: vec![whole], fault: Some(Box::new(fault)), ..self }
    }

    pub fn fault(&self) -> Option<&Error> {
        self.fault.as_deref()
    }

    /// The tree of the same text with bars around each name that has a letter outside ASCII, so that the text is
    /// standard wherever it is copied to.
    pub fn with_letters_quoted(self) -> Tree {
        let is_in_name = |c: char| if c.is_ascii() { is_symbol_byte(c as u8) } else { c.is_alphanumeric() };
        let (mut text, mut rest) = (String::new(), &*self.text);
        while let Some(first) = rest.chars().next() {
            let end = match first {
                '|' | '"' => rest[1..].find(first).map(|at| at + 2),
                ';' => rest.find(['\n', '\r']),
                ':' | '#' => rest[1..].find(|c| !is_in_name(c)).map(|at| at + 1),
                _ if is_in_name(first) => rest.find(|c| !is_in_name(c)),
                _ => Some(first.len_utf8()),
            };
            let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
            let bar = if is_in_name(first) && !first.is_numeric() && !word.is_ascii() { "|" } else { "" };
            text.extend([bar, word, bar]);
            rest = after;
        }
        if text == self.text { self } else { Tree::lenient(text, self.file, self.position) }
    }

    pub fn demand_readable(&self) -> Result<(), Error> {
        self.fault().cloned().map_or(Ok(()), Err)
    }

    pub fn readable(mut self) -> Result<Tree, Error> {
        self.fault.take().map_or(Ok(self), |fault| Err(*fault))
    }

    pub fn position(&self) -> Position {
        self.position
    }

    /// The name of the command, also if the rest of it cannot be read. Empty if it has none.
    pub fn name(&self) -> &str {
        match self.fault {
            Some(_) => self.first_words().next().unwrap_or_default(),
            None => self.root().head().unwrap_or_default(),
        }
    }

    /// The symbol after the name of the command, which is what a declaration declares.
    pub fn subject(&self) -> Option<&str> {
        match self.fault {
            Some(_) => self.first_words().nth(1).map(|word| word.trim_matches('|')),
            None => self.root().items().nth(1)?.symbol(),
        }
    }

    fn first_words(&self) -> impl Iterator<Item = &str> {
        let inside = self.text.strip_prefix('(').unwrap_or_default();
        inside.split(|c: char| c.is_ascii_whitespace() || c == '(' || c == ')').filter(|word| !word.is_empty())
    }

    /// Parses text that wlog or a solver has produced, for which no error message is needed.
    pub fn of(text: String) -> Option<Tree> {
        u32::try_from(text.len()).ok()?;
        Tree::parse(text, "".into(), Position::START).ok()
    }

    /// Parses a constant command, which must be well-formed.
    pub fn own(text: &'static str) -> Arc<Tree> {
        let tree = Tree::lenient(text.into(), "".into(), Position::START);
        debug_assert!(tree.fault.is_none());
        Arc::new(tree)
    }

    fn tokenize(text: &str, items: &mut Vec<Item>) -> Result<(), (usize, String)> {
        let bytes = text.as_bytes();
        let until =
            |from: usize, stop: &dyn Fn(u8) -> bool| bytes[from..].iter().position(|&b| stop(b)).map(|n| from + n);
        let (mut at, mut open) = (0, Vec::<usize>::new());
        while let Some(&byte) = bytes.get(at) {
            let start = at;
            at += 1;
            let token = match byte {
                _ if byte.is_ascii_whitespace() => continue,
                b';' => {
                    at = until(at, &|b| b == b'\n' || b == b'\r').unwrap_or(bytes.len());
                    continue;
                }
                b')' => {
                    let list = open.pop().ok_or((start, "this ) closes nothing".to_string()))?;
                    (items[list].end, items[list].next) = (at as u32, items.len() as u32);
                    continue;
                }
                b'(' => {
                    open.push(items.len());
                    Token::List
                }
                b'|' | b'"' => loop {
                    at = until(at, &|b| b == byte).ok_or((start, "this quote is never closed".to_string()))? + 1;
                    match byte {
                        b'|' => break Token::Quoted,
                        _ if bytes.get(at) == Some(&b'"') => at += 1,
                        _ => break Token::Literal,
                    }
                },
                // cvc5's `(_ real_algebraic_number <1*x^2 + (-2), (5/4, 3/2)>)`.
                b'<' if text[..start].ends_with("(_ real_algebraic_number ") => {
                    at = until(at, &|b| b == b'>').ok_or((start, "this number is never closed".to_string()))? + 1;
                    Token::Literal
                }
                _ if byte == b':' || byte == b'#' || is_symbol_byte(byte) => {
                    at += bytes[at..].iter().take_while(|&&b| is_symbol_byte(b)).count();
                    match &text[start..at] {
                        _ if byte == b':' => Token::Keyword,
                        word if word.starts_with("#x") || word.starts_with("#b") => Token::Literal,
                        word if is_number(word) => Token::Number,
                        word if byte == b'#' || byte.is_ascii_digit() => {
                            return Err((
                                start,
                                format!("{word} is not a number: write digits with at most one point"),
                            ));
                        }
                        _ => Token::Symbol,
                    }
                }
                _ => {
                    let stray = text[start..].chars().next().unwrap_or_default();
                    let hint = match stray {
                        ',' if start > 0 && bytes[start - 1].is_ascii_digit() => ": decimals are written with a point",
                        '\u{1b}' => ": save the script without a terminal's colour codes",
                        '\0' => ": a script in UTF-16 needs a byte-order mark",
                        _ => "",
                    };
                    return Err((start, format!("unexpected character {stray:?} (U+{:04X}){hint}", u32::from(stray))));
                }
            };
            items.push(Item { token, start: start as u32, end: at as u32, next: items.len() as u32 + 1 });
        }
        let whole = open.is_empty() && items.first().is_some_and(|first| first.next as usize == items.len());
        if whole { Ok(()) } else { Err((0, "expected one complete expression".into())) }
    }

    fn error_at(&self, offset: usize, cause: String) -> Error {
        let mut position = self.position;
        self.text.as_bytes()[..offset].iter().for_each(|&byte| position.advance(byte));
        position.error(&self.file, cause)
    }

    pub fn root(&self) -> Sexp<'_> {
        self.at(0)
    }

    pub fn at(&self, index: u32) -> Sexp<'_> {
        Sexp { tree: self, index }
    }
}

/// A reference to one subexpression of a [`Tree`].
#[derive(Clone, Copy)]
pub struct Sexp<'a> {
    tree: &'a Tree,
    index: u32,
}

impl<'a> Sexp<'a> {
    fn item(self) -> Item {
        self.tree.items[self.index as usize]
    }

    /// What [`Tree::at`] takes to find this expression again.
    pub fn index(self) -> u32 {
        self.index
    }

    pub fn token(self) -> Token {
        self.item().token
    }

    /// The text as written.
    pub fn text(self) -> &'a str {
        &self.tree.text[self.item().start as usize..self.item().end as usize]
    }

    /// The place of the first byte in the text of the tree.
    pub fn offset(self) -> usize {
        self.item().start as usize
    }

    /// The text as written, but a symbol without its bars.
    pub fn unquoted(self) -> &'a str {
        self.symbol().unwrap_or(self.text())
    }

    /// The name of a symbol, without bars. A word such as `-1` is a symbol too.
    pub fn symbol(self) -> Option<&'a str> {
        match self.token() {
            Token::Symbol => Some(self.text()),
            Token::Quoted => Some(&self.text()[1..self.text().len() - 1]),
            Token::Number => Some(self.text()).filter(|word| word.starts_with('-')),
            _ => None,
        }
    }

    /// The items of a list; none for anything else.
    pub fn items(self) -> impl Iterator<Item = Sexp<'a>> + Clone {
        let (tree, end) = (self.tree, self.item().next);
        let within = move |index: u32| (index < end).then_some(Sexp { tree, index });
        std::iter::successors(within(self.index + 1), move |item| within(item.item().next))
    }

    /// The items of a list of exactly this length.
    pub fn exactly<const N: usize>(self) -> Option<[Sexp<'a>; N]> {
        (self.token() == Token::List && self.items().take(N + 1).count() == N).then(|| {
            let mut items = self.items();
            [(); N].map(|()| items.next().unwrap_or(self))
        })
    }

    /// The first item of a list, if that is a plain symbol.
    pub fn head(self) -> Option<&'a str> {
        self.items().next().filter(|head| head.token() == Token::Symbol).map(Sexp::text)
    }

    /// This expression and all inside it, in the order of the text.
    pub fn descendants(self) -> impl Iterator<Item = Sexp<'a>> {
        (self.index..self.item().next).map(move |index| self.tree.at(index))
    }

    /// The index after the last of the [`Sexp::descendants`].
    pub fn after(self) -> u32 {
        self.item().next
    }

    pub fn error(self, cause: impl Into<String>) -> Error {
        self.tree.error_at(self.item().start as usize, cause.into())
    }
}

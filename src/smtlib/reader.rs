//! Cuts a byte stream into commands, without reading past the end of one.
//!
//! This is the one place that knows of encodings: UTF-8, UTF-16 after a byte-order mark, and Latin-1 for bytes that are
//! not UTF-8. UTF-16 is never guessed, since the same bytes can be another well-formed script in ASCII.

use super::names::introductions;
use super::sexp::{Position, Sexp, Token, Tree, is_symbol_byte, starts_as_negative_number};
use crate::Error;
use std::io::{BufRead, BufReader, Cursor, ErrorKind, Read};
use std::sync::Arc;

/// The longest command, in bytes.
const MAX_COMMAND: usize = 1 << 30;
/// The number of bytes that are read between two checks of the free memory.
const MEMORY_CHECK_INTERVAL: usize = 1 << 20;
/// Reading goes on only while `RESERVE + EXPANSION * length of the command` bytes are free. The second term is for the
/// tokens of the command.
const RESERVE: u64 = 1 << 27;
const EXPANSION: u64 = 12;
/// z3 gives these words their meaning even between bars, where the standard takes them for ordinary names.
const RESERVED_IN_TERMS: [&str; 8] = ["!", "_", "as", "let", "forall", "exists", "match", "lambda"];

fn utf8_or_latin1(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect())
}

/// The text of a whole file, without its byte-order mark.
pub fn decoded(mut bytes: Vec<u8>) -> String {
    let unit: fn([u8; 2]) -> u16 = match bytes[..] {
        [0xEF, 0xBB, 0xBF, ..] => return utf8_or_latin1(bytes.split_off(3)),
        [0xFF, 0xFE, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] => u16::from_be_bytes,
        _ => return utf8_or_latin1(bytes),
    };
    let units = bytes[2..].chunks(2).map(|pair| pair.try_into().map_or(0xFFFD, unit));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Within {
    Code,
    Comment,
    /// A string or quoted symbol, with the byte that ends it and where it began.
    Quotes(u8, Position),
    /// z3's `#| … |#`.
    BlockComment,
}

/// Reads commands one at a time. It does not wait for input beyond a command's closing parenthesis, so it can serve an
/// interactive client. Only UTF-16 input is read to its end at once.
pub struct Reader<'a> {
    name: Arc<str>,
    input: BufReader<Box<dyn Read + 'a>>,
    position: Position,
    started: bool,
    /// The bytes read so far.
    pub length: usize,
    /// Whether to find the ends of commands as z3 does, which has block comments and allows `\|` in a quoted symbol.
    pub cuts_as_z3: bool,
    /// Whether to follow z3 even where it gives standard text another meaning: a comment goes on past a lone CR, and
    /// `-1` is never a name. This is set only when wlog runs as a drop-in replacement for z3.
    pub copies_z3: bool,
    /// Whether a name such as `α` must stand between bars, as it must for a solver. SymPy writes it without them.
    pub needs_bars: bool,
    /// Whether the input has ended inside a command.
    pub is_cut_short: bool,
}

impl<'a> Reader<'a> {
    pub fn new(name: &str, input: Box<dyn Read + 'a>) -> Reader<'a> {
        let input = BufReader::with_capacity(1 << 16, input);
        Reader {
            name: name.into(),
            input,
            position: Position::START,
            started: false,
            length: 0,
            cuts_as_z3: false,
            copies_z3: false,
            needs_bars: false,
            is_cut_short: false,
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the next read may have to wait for the writer, since no whole command has arrived.
    pub fn is_drained(&self) -> bool {
        let mut depth = 0usize;
        let mut closer = None;
        for &byte in self.input.buffer() {
            match (closer, byte) {
                (Some(_), _) => closer = closer.filter(|&closer| closer != byte),
                (None, b'(') => depth += 1,
                (None, b')') if depth <= 1 => return false,
                (None, b')') => depth -= 1,
                (None, b';') => closer = Some(b'\n'),
                (None, b'|' | b'"') => closer = Some(byte),
                _ => {}
            }
        }
        true
    }

    fn unreadable(&self, error: &std::io::Error) -> Error {
        Error::Io { path: self.name.to_string(), cause: error.to_string() }
    }

    fn fill(&mut self) -> Result<&[u8], Error> {
        while let Err(error) = self.input.fill_buf() {
            if error.kind() != ErrorKind::Interrupted {
                return Err(self.unreadable(&error));
            }
        }
        Ok(self.input.buffer())
    }

    fn detect_encoding(&mut self) -> Result<(), Error> {
        match *self.fill()? {
            [0xEF, 0xBB, 0xBF, ..] => self.input.consume(3),
            [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => {
                let mut bytes = vec![];
                self.input.read_to_end(&mut bytes).map_err(|error| self.unreadable(&error))?;
                self.input = BufReader::new(Box::new(Cursor::new(decoded(bytes))));
            }
            _ => {}
        }
        Ok(())
    }

    /// Checks the limits on the length of a command and on memory. The error is fatal, since the rest of the command
    /// would otherwise be read as new commands.
    fn has_room(&self, command: usize, start: Position) -> Result<(), Error> {
        let cause = match command {
            MAX_COMMAND.. => "this command is longer than the limit of 1 GiB",
            _ if crate::budget::memory::room() < RESERVE + EXPANSION * command as u64 => {
                "reading on would pass the limit on this process's memory"
            }
            _ => return Ok(()),
        };
        Err(Error::Io { path: format!("{}:{start}", self.name), cause: cause.into() })
    }

    /// Gives the tree a fault if z3 reads one of its words in another way than wlog, so that wlog takes the command for
    /// one that it does not understand.
    fn as_z3_reads(&self, tree: Tree) -> Tree {
        let root = tree.root();
        let quoted_name = root.items().next().filter(|name| self.copies_z3 && name.token() == Token::Quoted);
        if let Some(name) = quoted_name.filter(|name| name.unquoted().bytes().all(is_symbol_byte)) {
            // z3 carries out `(|pop| 1)`. Spaces in place of the bars keep the columns.
            let (before, rest) = root.text().split_at(name.offset() - root.offset());
            let text = before.to_string() + &rest.replacen('|', " ", 2);
            return self.as_z3_reads(Tree::lenient(text, self.name.clone(), tree.position()));
        }
        let is_signed = |item: &Sexp| self.copies_z3 && item.symbol().is_some_and(starts_as_negative_number);
        let is_misread = |item: &Sexp| match item.token() {
            Token::Quoted => RESERVED_IN_TERMS.contains(&item.unquoted()) || is_signed(item),
            Token::Symbol => is_signed(item),
            _ => false,
        };
        let misread = root.descendants().find(is_misread).or_else(|| {
            let number = root.descendants().find(is_signed)?;
            introductions(root).iter().any(|own| starts_as_negative_number(own.name)).then_some(number)
        });
        match misread.map(|word| word.error(format!("z3 does not read {} as the standard does", word.text()))) {
            Some(fault) => tree.with_fault(fault),
            None => tree,
        }
    }

    /// The next top-level expression, or `None` at the end of the input. The tree has no fault. After a syntax error
    /// the next call continues behind the offending text. After an `Error::Io` the caller must stop reading.
    pub fn next(&mut self) -> Result<Option<Tree>, Error> {
        self.next_leniently()?.map(Tree::readable).transpose()
    }

    /// Like [`Reader::next`], but malformed text is returned as a tree with a [`Tree::fault`], so that it can be passed
    /// on to a solver. The only error is `Error::Io`.
    pub fn next_leniently(&mut self) -> Result<Option<Tree>, Error> {
        if !std::mem::replace(&mut self.started, true) {
            self.detect_encoding()?;
        }
        let (mut bytes, mut depth, mut within, mut start) = (vec![], 0usize, Within::Code, self.position);
        let mut complete = false;
        let mut previous = b' ';
        // What z3 reads in a way of its own.
        let mut deviation = None;
        while !complete && !self.fill()?.is_empty() {
            let chunk = self.input.buffer();
            let (mut used, mut from) = (0, if bytes.is_empty() { None } else { Some(0) });
            for &byte in chunk {
                let outside = depth == 0 && within == Within::Code;
                let separates = byte.is_ascii_whitespace() || byte == b'(' || byte == b';';
                if outside && from.is_some() && separates {
                    complete = true;
                    break;
                }
                if outside && from.is_none() && (byte == b'(' || !separates) {
                    (from, start) = (Some(used), self.position);
                }
                match (within, byte) {
                    (Within::Code, b'|') if self.cuts_as_z3 && previous == b'#' => within = Within::BlockComment,
                    (Within::BlockComment, b'#') if previous == b'|' => within = Within::Code,
                    (Within::Quotes(b'|', _), b'|') if self.cuts_as_z3 && previous == b'\\' => {
                        deviation = Some("a quoted symbol cannot hold a bar")
                    }
                    (Within::Code, b'(') => depth += 1,
                    (Within::Code, b')') => (complete, depth) = (depth <= 1, depth.saturating_sub(1)),
                    (Within::Code, b';') => within = Within::Comment,
                    (Within::Code, b'|' | b'"') => within = Within::Quotes(byte, self.position),
                    (Within::Comment, b'\n') => within = Within::Code,
                    (Within::Comment, b'\r') if !self.copies_z3 => within = Within::Code,
                    (Within::Comment, _) if previous == b'\r' => {
                        deviation =
                            deviation.or((depth > 0).then_some("z3 goes on with this comment past a carriage return"));
                    }
                    (Within::Quotes(end, _), _) if end == byte => within = Within::Code,
                    _ => {}
                }
                self.position.advance(byte);
                previous = if (previous, byte) == (b'\\', b'\\') { b' ' } else { byte };
                used += 1;
                if complete {
                    break;
                }
            }
            bytes.extend_from_slice(&chunk[from.unwrap_or(used)..used]);
            self.input.consume(used);
            self.length += used;
            if self.length % MEMORY_CHECK_INTERVAL < used {
                self.has_room(bytes.len(), start)?;
            }
        }
        if bytes.is_empty() {
            return Ok(None);
        }
        debug_assert!(if complete { depth == 0 } else { self.input.buffer().is_empty() });
        let unclosed = match within {
            Within::Quotes(b'|', at) => Some((at, "this quoted symbol is never closed")),
            Within::Quotes(_, at) => Some((at, "this string is never closed")),
            Within::BlockComment => Some((start, "this comment is never closed")),
            _ if depth > 0 => Some((start, "the input ends inside this command: a ) is missing")),
            _ => None,
        };
        self.is_cut_short = unclosed.is_some();
        let text = utf8_or_latin1(bytes);
        let tree = Tree::lenient(text, self.name.clone(), start);
        Ok(Some(match unclosed.or(deviation.map(|cause| (start, cause))) {
            Some((at, cause)) => tree.with_fault(at.error(&self.name, cause)),
            None if self.cuts_as_z3 => self.as_z3_reads(tree),
            None if tree.fault().is_some() && !self.needs_bars => tree.with_letters_quoted(),
            None => tree,
        }))
    }
}

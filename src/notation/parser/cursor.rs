//! The state of the parser, and the steps that all parts of the grammar share.

use crate::Error;
use crate::budget::deeper;
use crate::notation::lexer::{Lexeme, LexemeKind};
use crate::notation::source::Source;
use crate::notation::syntax::{Syntax, SyntaxKind};
use rustc_hash::FxHashSet;
use std::ops::Range;
use std::sync::Arc;

/// The deepest nesting of brackets, quantifiers and operators. It keeps the recursion that copies or drops a [`Syntax`]
/// within the stack of any thread. A sum, product, conjunction or disjunction of any length is one level.
const MAX_DEPTH: usize = 500;

pub type Parsed<T = Syntax> = Result<T, Error>;

/// What the innermost brackets allow.
#[derive(Clone, Copy, Default)]
pub struct Enclosure {
    pub is_bracketed: bool,
    /// Whether a `|` closes an absolute value.
    pub is_in_bars: bool,
    /// Whether a comma ends the formula, as it does in the arguments of a function.
    pub is_in_list: bool,
    /// The last lexeme that continued a term, although a new relation could start with it. In `x = 1 y = 2` it is `y`.
    pub possible_start: Option<usize>,
}

pub struct Parser<'a> {
    pub source: &'a Arc<Source>,
    pub lexemes: Vec<Lexeme>,
    /// The index of the next lexeme.
    pub at: usize,
    pub enclosure: Enclosure,
    /// The names that have so far been declared, bound, or defined without parameters.
    pub variables: FxHashSet<Arc<str>>,
    /// The names that are defined with parameters, anywhere in the text.
    pub functions: FxHashSet<Arc<str>>,
    pub depth: usize,
    /// The greatest depth within the product that is being read.
    pub peak: usize,
}

impl Parser<'_> {
    pub fn ahead(&self, count: usize) -> &Lexeme {
        &self.lexemes[(self.at + count).min(self.lexemes.len() - 1)]
    }

    /// The mark that lies `count` lexemes ahead, or the empty string if that lexeme is no mark.
    pub fn mark(&self, count: usize) -> &'static str {
        if let LexemeKind::Mark(mark) = self.ahead(count).kind { mark } else { "" }
    }

    pub fn name(&self, count: usize) -> Option<Arc<str>> {
        if let LexemeKind::Name(name) = &self.ahead(count).kind { Some(name.clone()) } else { None }
    }

    /// The lexeme as it is written.
    pub fn written(&self, count: usize) -> &str {
        &self.source.text[self.ahead(count).span.clone()]
    }

    pub fn is_relation(&self, count: usize) -> bool {
        matches!(self.ahead(count).kind, LexemeKind::Relation(_)) || matches!(self.mark(count), "in" | "∉")
    }

    /// Whether there is no space before the lexeme.
    pub fn is_adjacent(&self, count: usize) -> bool {
        let before = (self.at + count).checked_sub(1).and_then(|at| self.lexemes.get(at));
        before.is_some_and(|before| before.span.end == self.ahead(count).span.start)
    }

    /// The offset of the next lexeme.
    pub fn start(&self) -> usize {
        self.ahead(0).span.start
    }

    /// The bytes from `start` to the end of the last lexeme that was read.
    pub fn since(&self, start: usize) -> Range<usize> {
        start..self.lexemes[self.at - 1].span.end
    }

    pub fn text_since(&self, start: usize) -> String {
        self.source.excerpt(self.since(start))
    }

    pub fn node(&self, start: usize, kind: SyntaxKind) -> Syntax {
        Syntax { kind, span: self.since(start) }
    }

    /// The only part, or else the node that `kind` makes of all parts.
    pub fn joined(&self, start: usize, mut parts: Vec<Syntax>, kind: fn(Vec<Syntax>) -> SyntaxKind) -> Syntax {
        if parts.len() == 1 { parts.swap_remove(0) } else { self.node(start, kind(parts)) }
    }

    pub fn accept(&mut self, mark: &str) -> bool {
        let is_there = self.mark(0) == mark;
        self.at += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, mark: &str) -> Parsed<()> {
        if self.accept(mark) { Ok(()) } else { Err(self.expected(mark)) }
    }

    pub fn expect_name(&mut self) -> Parsed<Arc<str>> {
        let Some(name) = self.name(0) else {
            let word = self.written(0);
            let hint = format!("{word} is a word of the notation; as a name it stands in backquotes: `{word}`");
            return Err(if word.starts_with(char::is_alphabetic) { self.error(hint) } else { self.expected("a name") });
        };
        self.at += 1;
        Ok(name)
    }

    /// An error at the next lexeme.
    pub fn error(&self, cause: impl AsRef<str>) -> Error {
        self.source.error(self.ahead(0).span.clone(), cause)
    }

    pub fn expected(&self, wanted: &str) -> Error {
        match self.ahead(0).kind {
            LexemeKind::End => self.error(format!("expected {wanted}, but the text ends")),
            _ if self.written(0).is_empty() => self.error(format!("expected {wanted}, found a superscript")),
            _ => self.error(format!("expected {wanted}, found {}", self.source.excerpt(self.ahead(0).span.clone()))),
        }
    }

    /// Records that the tree has reached this depth.
    pub fn reach(&mut self, depth: usize) -> Parsed<()> {
        self.peak = self.peak.max(depth);
        if depth > MAX_DEPTH {
            return Err(self.error(format!("this nests deeper than the limit of {MAX_DEPTH} levels")));
        }
        Ok(())
    }

    /// Reads one level deeper. Every recursion of the parser passes through this function.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.reach(self.depth + 1)?;
        self.depth += 1;
        let result = deeper(|| read(self));
        self.depth -= 1;
        result
    }

    /// Reads one level deeper, and under other rules.
    pub fn within<T>(&mut self, enclosure: Enclosure, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.enclosure, enclosure);
        let result = self.nested(read);
        self.enclosure = outer;
        result
    }

    /// The distances to the lexemes from `from` on that lie outside further brackets, up to the end of the line or of
    /// the enclosing brackets.
    pub fn rest_of_line(&self, from: usize) -> impl Iterator<Item = usize> {
        let mut depth = 0usize;
        let on_line = (from..).take_while(|&count| !self.ahead(count).starts_line);
        let depths = on_line.map_while(move |count| {
            match self.mark(count) {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.checked_sub(1)?,
                _ => {}
            }
            Some((count, depth))
        });
        depths.filter(|&(_, depth)| depth == 0).map(|(count, _)| count)
    }
}

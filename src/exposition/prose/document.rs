//! The structure of a written proof, which `text.rs` and `latex.rs` render.

use crate::notation::{Level, Syntax};

#[derive(Clone)]
pub enum Piece {
    /// Fixed English words. They have no character that is special in LaTeX.
    Words(String),
    Math(Syntax),
    /// The number of a displayed formula.
    Reference(usize),
}

/// Running text with formulas in it.
#[derive(Clone, Default)]
pub struct Phrase(pub Vec<Piece>);

pub enum Block {
    Paragraph(Phrase),
    /// A formula on lines of its own, with its number if it has one.
    Display(Syntax, Option<usize>),
    /// A case, with its title and its argument.
    Case(Phrase, Vec<Block>),
}

pub struct Document {
    pub claim: Vec<Block>,
    /// "Proof", or words that say in what way the proof is not complete.
    pub heading: String,
    pub proof: Vec<Block>,
}

impl From<Syntax> for Phrase {
    fn from(formula: Syntax) -> Phrase {
        Phrase(vec![Piece::Math(formula)])
    }
}

impl From<&str> for Phrase {
    fn from(words: &str) -> Phrase {
        Phrase(vec![Piece::Words(words.into())])
    }
}

impl From<String> for Phrase {
    fn from(words: String) -> Phrase {
        Phrase(vec![Piece::Words(words)])
    }
}

/// The template, with the parts in the places that `@` marks.
pub fn phrase<const N: usize>(template: &str, parts: [Phrase; N]) -> Phrase {
    debug_assert_eq!(template.matches('@').count(), N);
    let mut parts = parts.into_iter();
    let mut pieces = vec![];
    for words in template.split('@') {
        pieces.extend((!words.is_empty()).then(|| Piece::Words(words.into())));
        pieces.extend(parts.next().unwrap_or_default().0);
    }
    Phrase(pieces)
}

/// "A", "A and B", or "A, B and C". Among several items, a formula with a connective or a quantifier gets brackets, as
/// in "x > 1 and (y < 0 or y > 1)".
pub fn listed(items: impl IntoIterator<Item = impl Into<Phrase>>) -> Phrase {
    let items: Vec<Phrase> = items.into_iter().map(Into::into).collect();
    let count = items.len();
    let mut pieces = vec![];
    for (at, item) in items.into_iter().enumerate() {
        pieces.extend((at > 0).then(|| Piece::Words(if at + 1 == count { " and " } else { ", " }.into())));
        let is_loose = matches!(&item.0[..], [Piece::Math(formula)] if Level::of(formula) < Level::Literal);
        pieces.extend(if is_loose && count > 1 { item.within("(@)") } else { item }.0);
    }
    Phrase(pieces)
}

/// "1 case" or "3 cases".
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

impl Phrase {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The template around this phrase, or nothing if the phrase is empty.
    pub fn within(self, template: &str) -> Phrase {
        if self.is_empty() { self } else { phrase(template, [self]) }
    }
}

/// Appends a sentence to the last paragraph, or starts a paragraph after a display or a case.
pub fn append(blocks: &mut Vec<Block>, sentence: Phrase) {
    match blocks.last_mut() {
        Some(Block::Paragraph(paragraph)) => paragraph.0.extend(phrase(" @", [sentence]).0),
        _ => blocks.push(Block::Paragraph(sentence)),
    }
}

//! Ordinary mathematical notation, such as `exists x: x^2 + p*x + q = 0 and x > 0`. `docs/notation.md` defines it.

mod abbreviations;
mod build;
mod document;
mod doubts;
mod latex;
mod lexer;
mod naming;
mod nodes;
mod parser;
mod partial;
mod parts;
mod passage;
mod precedence;
mod reading;
mod solved;
mod source;
mod syntax;
mod text;
mod transcribe;
mod translation;
mod words;

pub use abbreviations::Abbreviations;
pub use latex::{LatexNames, greek_name};
pub use naming::Naming;
pub use nodes::{SyntaxNode, parse_notation};
pub use passage::Passage;
pub use precedence::Level;
pub use reading::Notation;
pub use solved::{SolvedPassage, conditions};
pub use syntax::{Binding, Quantified, Quantifier, Syntax, SyntaxKind};
pub use transcribe::Transcription;
pub use translation::{Translator, sort_text};
pub use words::{name_for, quoted, symbol_for};

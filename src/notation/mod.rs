//! Ordinary mathematical notation, such as `exists x: x^2 + p*x + q = 0 and x > 0`. `docs/notation.md` defines it.

mod abbreviations;
mod build;
mod document;
mod latex;
mod lexer;
mod nodes;
mod parser;
mod naming;
mod partial;
mod passage;
mod precedence;
mod reading;
mod source;
mod syntax;
mod text;
mod translation;
mod transcribe;
mod words;

pub use abbreviations::Abbreviations;
pub use latex::latex_name;
pub use nodes::{SyntaxNode, parse_notation};
pub use reading::Notation;
pub use syntax::{Binding, Quantified, Quantifier, Syntax, SyntaxKind};
pub use translation::Translator;
pub use words::{name_for, quoted, symbol_for};
pub use naming::Naming;
pub use passage::Passage;
pub use transcribe::Transcription;

//! Ordinary mathematical notation, such as `exists x: x^2 + p*x + q = 0 and x > 0`. `docs/notation.md` defines it.

mod build;
mod latex;
mod precedence;
mod syntax;
mod text;
mod words;

pub use latex::latex_name;
pub use syntax::{Binding, Quantified, Quantifier, Syntax, SyntaxKind};
pub use words::quoted;

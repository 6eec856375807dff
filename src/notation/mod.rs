//! Ordinary mathematical notation, such as `exists x: x^2 + p*x + q = 0 and x > 0`. `docs/notation.md` defines it.

mod syntax;

pub use syntax::{Binding, Quantified, Quantifier, Syntax, SyntaxKind};

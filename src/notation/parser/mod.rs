//! A recursive-descent parser. `statements` has the top level, `formulas` the connectives and relations, `binders` the
//! quantifiers, and `terms` the arithmetic. Terms and formulas share one grammar, and the translation checks sorts.
//!
//! Where readers would disagree on the meaning of a text, the parser refuses it and shows both readings.

mod binders;
mod cursor;
mod formulas;
mod statements;
mod terms;

pub use statements::parse;

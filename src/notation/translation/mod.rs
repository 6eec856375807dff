//! The meaning of the notation, as a translation into an SMT-LIB script.
//!
//! A term becomes an SMT-LIB term with *guards*, the formulas that together say where it is defined. A relation becomes
//! the conjunction of the guards of its sides and the comparison itself. So `not (1/x > 1)` becomes
//! `(not (and (not (= x 0.0)) (> (/ 1.0 x) 1.0)))`, and no formula depends on the value of an undefined term.
//!
//! Definitions are expanded. A text that is needed more than once is bound by a `let`, so the script stays about as
//! long as the input.

mod arithmetic;
mod counting;
mod expressions;
mod functions;
mod piece;
mod roots;
mod script;
mod translator;

pub use piece::sort_text;
pub use script::Translation;
pub use translator::Translator;

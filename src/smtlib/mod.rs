//! SMT-LIB 2 text, in and out.

mod block;
mod elaborate;
mod env;
mod evaluate;
mod infix;
mod print;
mod reader;
mod script;
mod sexp;
mod term;
mod values;

pub use block::{Assumption, Block, Body, Written};
pub use evaluate::Evaluator;
pub use print::{layout, sort_name, standard, symbol};
pub use reader::Reader;
pub use script::{Role, Script, levels};
pub use sexp::{Position, Sexp, Token, Tree};
pub use term::Value;
pub use values::{Dialect, read_value, standard_reply};

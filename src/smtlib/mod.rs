//! SMT-LIB 2 text, in and out.

mod answer;
mod binder;
mod block;
mod brevity;
mod certificate;
mod elaborate;
mod env;
mod extensions;
mod gap;
mod helpers;
mod infix;
mod integers;
mod interpretation;
mod model;
mod names;
mod premises;
mod print;
mod reader;
mod replace;
mod script;
mod sexp;
mod sort;
mod term;
mod values;

pub use answer::is_objective;
pub use binder::{Side, replace_leaves};
pub use block::{Assumption, Block, Body, Reach, Written};
pub use certificate::Certificate;
pub use gap::Gap;
pub use helpers::Helpers;
pub use interpretation::{Interpretation, Rows, coded};
pub use model::{Declared, ModelWriter, Style};
pub use names::{
    OverriddenWords, introductions, is_declaration, is_labelling_check, label_definitions, with_labels_as_terms,
};
pub use premises::Premises;
pub use print::{Printer, flattened, layout, number, standard, symbol, synonym};
pub use reader::Reader;
pub use replace::{Lambda, Lambdas, Replacement};
pub use script::{Entry, Role, Script, levels};
pub use sexp::{MAX_DIGITS, Position, Sexp, Token, Tree, starts_as_negative_number};
pub use sort::{Sort, Symbol};
pub use term::{Definition, Power, Term, Value};
pub use values::{Dialect, decimal, floor_of, read_value, standard_reply};

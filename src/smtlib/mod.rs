//! SMT-LIB 2 text, in and out.

mod answer;
mod block;
mod brevity;
mod certificate;
mod elaborate;
mod env;
mod extensions;
mod gap;
mod infix;
mod model;
mod names;
mod premises;
mod print;
mod reader;
mod script;
mod sexp;
mod values;

pub use block::{Assumption, Block, Body, Reach, Written};
pub use certificate::Certificate;
pub use gap::Gap;
pub use model::{Declared, ModelWriter, Style};
pub use names::{
    OverriddenWords, introductions, is_check, is_declaration, is_labelling_check, is_objective, label_definitions,
    with_labels_as_terms,
};
pub use premises::Premises;
pub use print::{Printer, flattened, layout, standard, symbol, synonym};
pub use reader::Reader;
pub use script::{Entry, Role, Script, levels};
pub use sexp::{MAX_DIGITS, Position, Sexp, Token, Tree, starts_as_negative_number};
pub use values::{Dialect, decimal, number, read_value, standard_reply};

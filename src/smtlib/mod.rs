//! Reading and writing SMT-LIB 2.
//!
//! [`Reader`] splits the input into commands, each a [`Tree`]. [`Script`] keeps the assertion stack, and has the
//! elaborator translate terms into formulas. A term whose meaning polynomial constraints do not capture, such as
//! `(f x)` or `(sin x)`, is an *abstracted term*: a variable stands for it. An assertion with such variables is an
//! *abstraction*, which the original assertion implies but which may have more models.
//!
//! For output, [`Block`] writes one check as a script, [`ModelWriter`] writes a model, and [`Certificate`] writes
//! proofs.

mod answer;
mod block;
mod certificate;
mod datatypes;
mod elaborate;
mod env;
mod extensions;
mod gap;
mod model;
mod names;
mod objectives;
mod premises;
mod print;
mod reader;
mod recursion;
mod script;
mod sexp;
mod values;

pub use block::{Assumption, Block, Body, Reach, Written};
pub use certificate::Certificate;
pub use env::Binding;
pub use extensions::{MAX_ROOT, is_transcendental_word};
pub use gap::Gap;
pub use model::{Declared, ModelWriter, Style};
pub use names::{
    OverriddenWords, assumed_terms, introductions, is_check, is_declaration, is_labelling_check, is_objective,
    label_definitions, with_labels_as_terms,
};
pub use objectives::Objective;
pub use premises::Premises;
pub use print::{Printer, flattened, layout, standard, symbol, synonym};
pub use reader::{Reader, decoded};
pub use script::{Entry, Role, Script, levels};
pub use sexp::{MAX_DIGITS, Position, Sexp, Token, Tree, starts_as_negative_number};
pub use values::{
    Dialect, decimal, decimal_text, enclosed_decimal, enclosure_text, number, read_value, standard_reply,
};

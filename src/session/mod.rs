//! Carries out scripts: as a solver does, or by writing a smaller script, or by describing them.

mod certify;
mod changes;
mod checks;
mod cores;
mod drawing;
mod elimination;
mod guard;
mod inspect;
mod models;
mod objectives;
mod optima;
mod output;
mod pace;
mod picture;
mod plain;
mod plot;
mod problem;
mod queries;
mod race;
mod reduced;
mod relay;
mod resources;
mod rewrite;
mod rivals;
mod settings;
mod solve;
mod stand_in;
mod state;
mod svg;
mod values;
mod witness;
mod worker;
mod writer;

pub use inspect::{Group, Inspection, Symmetries, inspect};
pub use plot::{Plot, View, plot};
pub use rewrite::{Rewritten, reduce, simplify};
pub use solve::solve;
pub use stand_in::stand_in;
#[cfg(any(test, fuzzing))]
pub use values::{confirmed, read_model};

use crate::backend::is_check;

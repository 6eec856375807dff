//! Carries out scripts: as a solver does, or by writing a smaller script, or by describing them.

mod batch;
mod check;
mod forward;
mod guard;
mod inspect;
mod models;
mod problem;
mod queries;
mod rewrite;
mod solve;
mod values;
mod witness;
mod writer;

pub use inspect::{Group, Inspection, Symmetries, inspect};
pub use rewrite::{Rewritten, reduce, simplify};
pub use solve::solve;
#[cfg(any(test, fuzzing))]
pub use values::{confirmed, read_model};

fn is_check(name: &str) -> bool {
    matches!(name, "check-sat" | "check-sat-assuming" | "check-sat-using")
}

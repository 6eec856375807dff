//! The commands that take a whole script and hold no conversation: `reduce`, `simplify`, `inspect` and `plot`.

mod inspect;
mod plot;
mod rewrite;
mod writer;

pub use inspect::{Group, Inspection, Symmetries, inspect};
pub use plot::{Plot, View, plot};
pub use rewrite::{reduce, simplify};
pub use writer::Rewritten;

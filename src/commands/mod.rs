//! The commands that take a whole script and are not interactive: `reduce`, `simplify`, `inspect` and `plot`.

mod first_check;
mod inspect;
mod plot;
mod rewrite;
mod writer;

pub use inspect::{Group, Inspection, Symmetries, inspect};
pub use plot::{Plot, View, plot, plot_sets};
pub use rewrite::{reduce, simplify};
pub use writer::Rewritten;

//! Cylindrical cells: coverings for verdicts, and full decompositions for elimination.

mod covering;
mod decomposition;
mod line;
pub mod order;
mod projection;

pub use covering::Covering;
pub use decomposition::{Cell, Decomposition};

//! Formulas over polynomial atoms, their models, and the operations on them that the techniques share.
//!
//! Start with `node.rs` (the [`Formula`] type), `atom.rs` and `signs.rs`. `walk.rs` has traversals and substitution,
//! and `model.rs` has exact evaluation. The other files are independent tools.

mod atom;
mod bounds;
mod colour;
mod evaluate;
mod intern;
mod line;
mod linear;
mod model;
mod node;
mod scope;
mod signs;
mod split;
mod surd;
mod symbols;
mod terms;
mod walk;

pub use atom::{Atom, Prim};
pub use bounds::Bounds;
pub use colour::{Colours, FormulaGraph, mix};
pub use intern::Interner;
pub use line::{insert_sorted, samples_around};
pub use linear::LinearSystem;
pub use model::{Model, ReconstructionStep};
pub use node::{Formula, Mode, NodeKind};
pub use scope::{Scopes, groups, miniscope};
pub use signs::Signs;
pub use symbols::Symbols;
pub use terms::*;
pub use walk::Substitution;

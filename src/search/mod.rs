//! Search over linear arithmetic: clause learning with a tableau or a simplex as its theory, lemmas on products, and the
//! game of quantifiers.

mod abstraction;
mod bounds;
mod cdcl;
mod game;
mod gates;
mod ground;
mod lemmas;
mod linearise;
mod projection;
mod sat;
mod theory;
mod values;

pub use abstraction::Abstraction;
pub use cdcl::{Cdcl, Found};
pub use game::Player;
pub use ground::Ground;
pub use linearise::{Role, fixed_factors};
pub use projection::{Face, irredundant, project};
pub use values::Values;

//! Search over linear arithmetic: clause learning with the simplex as its theory, lemmas on products, and the game of
//! quantifiers.

mod abstraction;
mod cdcl;
mod game;
mod lemmas;
mod linearise;
mod projection;
mod theory;
mod values;

pub use abstraction::Abstraction;
pub use cdcl::{Cdcl, Found};
pub use game::Player;
pub use linearise::{Role, fixed_factors};
pub use projection::{Face, irredundant, project};
pub use values::Values;

//! Search over linear arithmetic: clause learning with the simplex as its theory, lemmas on products, and the game of
//! quantifiers.

mod cdcl;
mod game;
mod lemmas;
mod projection;
mod theory;
mod values;

pub use cdcl::{Cdcl, Found};
pub use game::Player;
pub use lemmas::{Lemmas, shortened};
pub use projection::{Face, irredundant, project};
pub use values::Values;

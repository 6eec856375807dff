//! Clause learning and its theories: the tableau and the simplex for linear atoms, lemmas on products, and the
//! model-constructing search for any polynomials. The game of quantifiers is played over them.

mod abstraction;
mod bounds;
mod dense;
mod game;
mod gates;
mod ground;
mod incremental;
mod journal;
mod lemmas;
mod linearise;
mod mcsat;
mod parametric;
mod projection;
mod sat;
mod values;

pub use abstraction::Abstraction;
pub use bounds::Bounds;
pub use dense::DenseSimplex;
pub use game::{Curved, Flat, Player, as_cases};
pub use ground::Ground;
pub use incremental::Incremental;
pub use linearise::{Role, fixed_factors};
pub use mcsat::Mcsat;
pub use projection::{Face, irredundant, project};
pub use values::Values;

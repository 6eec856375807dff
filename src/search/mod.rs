//! CDCL(T) for real arithmetic.
//!
//! - `sat` is the SAT solver, and `ground` encodes a formula for it. `sharing` exchanges its clauses and cubes.
//! - `bounds` and `dense` are theory solvers for linear arithmetic, and `mcsat` is the one for polynomials.
//! - `integers` adds cuts and branches to the linear search, and `theories` has the lemmas on integers and functions.
//!   `branches` takes the place of the cuts while a proof is written.
//! - `enumeration` visits the small integer points of a nonlinear formula.
//! - `linearisation` decides nonlinear formulas by incremental linearisation, and `divisibility` has its lemmas on
//!   the products of integers.
//! - `game` decides quantified formulas, with one solver for each quantifier block.
//!
//! A search is resumable if it can be called again after `Stop::Interrupted`, and then continues with what it has
//! learnt.

mod bounds;
mod branches;
mod dense;
mod divisibility;
mod enumeration;
mod factors;
mod game;
mod gates;
mod ground;
mod incremental;
mod integers;
mod lemmas;
mod linearisation;
mod mcsat;
mod parametric;
mod projection;
mod proof_log;
mod sat;
mod shared;
mod sharing;
mod theories;
mod values;

pub use bounds::Bounds;
pub use dense::DenseSimplex;
pub use enumeration::Enumeration;
pub use factors::{Role, fixed_factors};
pub use game::{LinearLevel, NonlinearLevel, QuantifierLevel, as_cases};
pub use ground::{Arithmetic, Ground};
pub use incremental::Incremental;
pub use linearisation::Linearisation;
pub use mcsat::Mcsat;
pub use projection::{Cube, irredundant, project};
pub use sat::luby;
pub use shared::{SharedClause, SignedFormula};
pub use theories::{MAX_EAGER_PAIRS, Theories, constrained};
pub use values::Values;

//! Terms beyond polynomials. Each such term is a *defined variable* in a [`TermStore`], so a formula still has only
//! polynomial atoms.

mod binder;
mod defined;
mod domains;
mod functions;
mod integers;
mod interpretation;
mod names;
mod replace;
mod sort;
mod store;
mod term;
mod transcendental;

pub use binder::{Side, replace_leaves};
pub use domains::guarded;
pub use functions::{Derived, Elementary, Function, Power};
pub use interpretation::{Enclosed, Interpretation, Rows, Table, coded};
pub use replace::{Lambdas, Replacement};
pub use sort::{Origin, Sort, Symbol};
pub use store::TermStore;
pub use term::{Algebraic, Definition, Lambda, RecursiveGroup, Term, Value};
pub use transcendental::Transcendental;

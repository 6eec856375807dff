//! Terms beyond polynomials. Each such term is a *defined variable* in a [`TermStore`], so a formula still has only
//! polynomial atoms.

mod binder;
mod integers;
mod interpretation;
mod replace;
mod sort;
mod store;
mod term;

pub use binder::{Side, replace_leaves};
pub use interpretation::{Interpretation, Rows, Table, coded};
pub use replace::{Lambda, Lambdas, Replacement};
pub use sort::{Origin, Sort, Symbol};
pub use store::TermStore;
pub use term::{Definition, Power, Term, Value};

//! Cylindrical algebraic decomposition (CAD), with Lazard's projection and lifting (McCallum, Parusiński and Paunescu,
//! "Validity proof of Lazard's method").
//!
//! - [`Covering`] decides a formula, and builds only the cells that the verdict needs.
//! - [`Region`] computes the solution set of a formula by a covering of its free variables.
//! - [`Decomposition`] builds a full CAD.
//! - [`Explainer`] builds a single cell, for MCSAT lemmas and model-based projection.
//!
//! "Valuation" always means the Lazard valuation. A polynomial that is valuation-invariant on a cell is sign-invariant
//! on it. The "line" of a variable is the real line above a sample point of the earlier variables.

mod conditions;
mod covering;
mod decomposition;
mod explain;
mod lifting;
mod line;
pub mod order;
mod projection;
mod radicals;
mod separators;
mod single;
mod spans;
mod sweep;

pub use covering::Covering;
pub use decomposition::{Cell, Decomposition};
pub use explain::{Constraint, Explainer, Explanation};
pub use projection::Projection;
pub use separators::{cut, separators, simplest};
pub use spans::{Cut, SignTable};
pub use sweep::{Region, Sample};

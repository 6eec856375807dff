//! Cylindrical cells, with one projection and one lifting: Lazard's (McCallum, Parusiński and Paunescu, "Validity proof
//! of Lazard's method"). A covering builds only the cells that a verdict needs, a decomposition builds them all, and
//! an explanation builds one.

mod conditions;
mod covering;
mod decomposition;
mod explain;
mod lifting;
mod line;
pub mod order;
mod projection;
mod radicals;
mod single;
mod spans;
mod sweep;

pub use covering::Covering;
pub use decomposition::{Cell, Decomposition};
pub use explain::{Constraint, Explainer, Explanation};
pub use projection::Projection;
pub use spans::{Cut, SignTable};
pub use sweep::{Region, Sample};

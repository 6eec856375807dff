//! Cylindrical cells, with one projection and one lifting: Lazard's (McCallum, Parusiński and Paunescu, "Validity proof
//! of Lazard's method"). A covering builds only the cells that a verdict needs, and a decomposition builds them all.

mod covering;
mod decomposition;
mod lifting;
mod line;
pub mod order;
mod projection;
mod sweep;

pub use covering::Covering;
pub use decomposition::{Cell, Decomposition};
pub use sweep::{Region, Sample};

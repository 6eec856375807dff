//! Linear algebra and linear programs over the rationals.

pub mod kernel;
pub mod simplex;

//! Linear algebra and linear programs over the rationals.

pub mod kernel;
mod matrix;
pub mod simplex;
pub mod tableau;

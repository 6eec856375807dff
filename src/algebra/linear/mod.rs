//! Linear algebra and linear programs over the rationals.

pub mod cone;
pub mod definite;
pub mod diophantine;
pub mod kernel;
mod matrix;
pub mod program;
pub mod simplex;
pub mod tableau;

//! Terms as functions of real variables: their derivatives, and rigorous enclosures of their values.
//!
//! [`Calculus`] brings terms into a normal form with few kinds of operation. A [`TermGraph`] evaluates such terms on a
//! box, in floats or at any precision. [`PointEvaluator`] uses both to decide a formula at one point.
//!
//! Everything here speaks of a term only where it is defined. A caller that needs more must also ask whether the term
//! is defined, for example by the guards of [`guarded`](crate::formula::guarded).

mod calculus;
mod fractions;
mod graph;
mod point;
mod series;
mod special;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod values;

pub use calculus::{Calculus, Images, Shape};
pub use fractions::Factored;
pub use graph::{FLOAT_BITS, NodeId, Operation, TermGraph};
pub use point::PointEvaluator;
pub use values::{Values, signs_of};

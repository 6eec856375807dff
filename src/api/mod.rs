//! The typed interface for Rust callers: terms, a solver, and exact values.
//!
//! A term belongs to no solver. It is an immutable graph of operators (`expr.rs`) with a type for its sort
//! (`terms.rs`). A [`Solver`] translates that graph with the same methods of the term store that the SMT-LIB reader
//! calls (`encoding.rs`), and translates the result of an elimination back (`decoding.rs`).

mod answer;
mod booleans;
mod call;
mod decoding;
mod display;
mod encoding;
mod expr;
mod model;
mod numbers;
mod objective;
mod operators;
mod solver;
mod terms;
mod transcendental;
mod value;

pub use answer::Answer;
pub use call::Reason;
pub use model::Model;
pub use objective::{Objective, Optimum};
pub use solver::Solver;
pub use terms::{Bool, Int, Real, Term};
pub use value::Value;

/// Runs the examples in the manual's page on the library.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
mod manual {}

//! The techniques, and what they and the engine agree on. A technique knows no other.
//!
//! A *rewrite* returns an equivalent formula, and may run anywhere. A *reduction* keeps only satisfiability, and says
//! how to rebuild a model. A *search* decides. A *certifier* is a search that keeps its steps.

pub mod arrangement;
pub mod covering;
pub mod eliminate;
pub mod intervals;
pub mod mcsat;
pub mod squares;
pub mod symmetry;
pub mod synthesis;
pub mod whitebox;
pub mod witness;

pub use crate::scheduler::{Context, Discoveries, Task};

use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Model, ReconstructionStep};
use crate::proof;

/// A rewrite that a technique may run between its steps.
pub type Simplifier = fn(&Formula, &Context) -> Limited<Formula>;

/// The whole engine, for a problem that a technique has derived. After `Interrupted` its work is lost.
pub type Decider = fn(&Formula, &Context) -> Limited<Decision>;

/// A formula that is satisfiable exactly when the one before was, for any values of the pinned variables.
pub struct Reduced {
    pub formula: Formula,
    pub steps: Vec<ReconstructionStep>,
}

pub enum Decision {
    Sat(Model),
    Unsat,
}

/// A task that decides one formula. Its `Unsat` must be right. The engine checks the model of its `Sat`.
pub type Search = Box<dyn Task<Decision>>;

/// What the searches of a technique are made from.
pub struct Setup<'a> {
    pub formula: &'a Formula,
    /// It is 0 for a technique's first searches. Variants and fallbacks are numbered from 1, and differ by this number.
    pub number: u64,
    pub simplifier: Simplifier,
    pub decider: Decider,
    pub context: &'a Context,
}

/// What a search for a proof has found.
pub enum Evidence {
    /// Steps after which unit propagation refutes the formula.
    Refutation(Vec<proof::Step>),
    Model(Model),
}

/// A search that keeps its steps, on a formula without quantifiers.
pub type Certifier = Box<dyn Task<Evidence>>;

/// Carries a result without quantifiers back to the variables of the whole.
pub type Back = Box<dyn Fn(&Formula, &Budget) -> Limited<Formula> + Send>;

/// One case of a formula with free variables: where `guard` holds, the formula is `back` of any equivalent of
/// `smaller`, which has fewer variables.
pub struct Chart {
    pub guard: Formula,
    pub smaller: Formula,
    pub back: Back,
}

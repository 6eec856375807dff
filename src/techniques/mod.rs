//! The techniques, and the types that they share with the engine. No technique uses another.
//!
//! There are four kinds. A *rewrite* returns an equivalent formula, and may be applied to any subformula. A *reduction*
//! returns an equisatisfiable formula, with the steps that reconstruct a model. A *search* decides satisfiability. A
//! *certifier* is a search that also records a proof.

pub mod arrangement;
pub mod covering;
pub mod eliminate;
pub mod enclosures;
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
use crate::search::Theories;
use std::sync::Arc;

/// A rewrite that a technique may run between its steps. The result is equivalent to the given formula.
pub type Simplifier = fn(&Formula, &Context) -> Limited<Formula>;

/// Runs the whole engine on a subproblem that a technique has derived. The call cannot be resumed, so its work is lost
/// if it returns `Interrupted`.
pub type Decider = fn(&Formula, &Context) -> Limited<Decision>;

/// The result of a reduction. For all values of the pinned variables, `formula` is satisfiable exactly if the input is,
/// and `steps` turn each model of `formula` into a model of the input.
pub struct Reduced {
    pub formula: Formula,
    pub steps: Vec<ReconstructionStep>,
}

pub enum Decision {
    Sat(Model),
    Unsat,
}

/// A task that decides one formula. The engine checks the model of a `Sat`, but trusts an `Unsat`.
pub type Search = Box<dyn Task<Decision>>;

/// A search on a quantifier-free formula that can go on after a model, with further lemmas.
pub trait IncrementalSearch: Task<Decision> {
    /// Adds quantifier-free lemmas, and keeps all that the search has learnt. The theories cover their variables too.
    fn add_lemmas(&mut self, lemmas: &Formula, theories: &Arc<Theories>);
}

/// The input from which a technique creates its searches.
pub struct Setup<'a> {
    pub formula: &'a Formula,
    /// The number is 0 for a technique's first searches. Variants and fallbacks are numbered from 1, and use the number
    /// to make different choices.
    pub number: u64,
    pub simplifier: Simplifier,
    pub decider: Decider,
    pub context: &'a Context,
}

impl Setup<'_> {
    /// A seed that differs from one variant to the next.
    pub fn seed(&self) -> u64 {
        self.context.seed.wrapping_add(self.number)
    }
}

/// The result of a certifier.
pub enum Evidence {
    /// Steps after which unit propagation refutes the formula.
    Refutation(Vec<proof::Step>),
    Model(Model),
}

/// A search that returns a proof or a model of a quantifier-free formula.
pub type Certifier = Box<dyn Task<Evidence>>;

/// Translates a quantifier-free formula in the variables of [`Chart::smaller`] back to the original variables.
pub type Back = Box<dyn Fn(&Formula, &Budget) -> Limited<Formula> + Send>;

/// One case of a formula with free variables. If `g` is a quantifier-free equivalent of `smaller`, then the formula is
/// equivalent to `back(g)` wherever `guard` holds. `smaller` has fewer variables than the formula.
pub struct Chart {
    pub guard: Formula,
    pub smaller: Formula,
    pub back: Back,
}

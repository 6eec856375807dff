//! Counterexample-guided abstraction refinement (CEGAR), for scripts that go beyond real arithmetic.
//!
//! A *foreign term* is one whose meaning the engine's [`TermJob`](crate::engine::TermJob) does not know: an axiom over
//! integers or functions, a recursive definition, or a term of another theory. The *abstraction* of a script has a
//! variable in the place of each. It is weaker than the script, so if it has no model the script has none.
//!
//! Instances of the axioms and unfoldings of the definitions refine the abstraction. A model of the abstraction counts
//! only when it has been completed to an interpretation of every symbol, and all assertions have been evaluated in that
//! interpretation.

mod assertions;
mod cegar;
mod completion;
mod definitions;
mod derivation;
mod equalities;
mod evaluation;
mod instantiation;
mod patterns;
mod recursion;
mod refutation;
mod relevance;
mod relevant_terms;
mod stages;
#[cfg(test)]
mod tests;
mod transcendental;

pub use assertions::{Abstraction, GroundProblem, Skolems, exact_form};
pub use cegar::{Cegar, Conclusion, Refuter, within};
pub use completion::{Completion, complete, complete_enclosed, tabulated};
pub use evaluation::Evaluator;
pub use refutation::refutation;
pub use stages::Stage;

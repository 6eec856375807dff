//! Counterexample-guided abstraction refinement (CEGAR), for scripts that go beyond real arithmetic.
//!
//! A *foreign term* is a term that real arithmetic cannot express: an integer, the value of an uninterpreted function,
//! a term of another theory, or a quantified formula over such terms. The *abstraction* of a script has a variable in
//! the place of each foreign term. It is weaker than the script, so if it has no model the script has none.
//!
//! Lemmas that follow from the script refine the abstraction: congruence, branching on integers, and instances of
//! axioms. A model of the abstraction counts only when it has been completed to an interpretation of every symbol, and
//! all assertions have been evaluated in that interpretation.

mod assertions;
mod cegar;
mod completion;
mod congruence;
mod definitions;
mod evaluation;
mod instantiation;
mod stages;
#[cfg(test)]
mod tests;

pub use assertions::{Abstraction, Skolems, exact_form};
pub use cegar::{Cegar, Conclusion, within};
pub use completion::{Completion, complete, tabulated};
pub use congruence::constrained;
pub use evaluation::Evaluator;
pub use stages::Stage;

//! Scripts that go beyond real arithmetic.
//!
//! The *picture* of a script has a variable, a *hole*, for each term that real arithmetic cannot express. It is weaker
//! than the script, so where it has no model the script has none. Lemmas that follow from the script make it stronger:
//! congruence, rounded bounds and instances of axioms. A model of the picture counts only once it has been completed
//! to an interpretation of every symbol, in which the assertions are evaluated.

mod complete;
mod congruence;
mod definitions;
mod evaluate;
mod instances;
mod picture;
mod plan;
mod search;

pub use complete::{Completion, complete, tabulated};
pub use congruence::constrained;
pub use evaluate::Evaluator;
pub use picture::{Picture, Skolems, exact_form};
pub use plan::Stage;
pub use search::{Outcome, Search, within};

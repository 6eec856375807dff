//! Runs the techniques on a formula. [`strategy`] says which of them runs when.
//!
//! A [`Job`] is one satisfiability check. It holds a tree of nested tasks:
//!
//! ```text
//! Job ─┬─ Goal ── rewriting, then one Component for each independent part of the result
//!      │            ├─ the searches of the techniques
//!      │            └─ Cases ── a Goal for each case of one disjunction
//!      └─ Component ── searches on the formula as it was read
//! ```
//!
//! The job doubles one slice of work from round to round, and each level passes it on. The job also checks every model
//! against the formula as it was read. A [`TermJob`] adds integers and functions. [`simplify`], [`optimise`] and [`certify`] are built on jobs.

mod algebraic;
mod call;
mod cases;
mod certify;
mod component;
mod cubes;
mod goal;
mod job;
mod member;
mod names;
mod numerical;
mod optimum;
mod prune;
mod ranges;
mod rewriting;
mod simplify;
mod slices;
mod solved;
mod strategy;
mod subgoal;
mod term_job;
mod tuning;

pub use crate::scheduler::on_threads;
pub use algebraic::{is_well_defined, simplify_terms, with_terms_bound};
pub use certify::{certify, certify_by_boxes, certify_facts, other_proofs};
pub use job::{Job, holds};
pub use names::{can_be_skipped, names, skipped};
pub use numerical::{NumericalSearch, numerical_searches};
pub use optimum::{Best, OptimisationProblem, Optimum, Priority, Target, optimise};
pub use ranges::pruned_by_ranges;
pub use simplify::{eliminate, simplify};
pub use solved::{
    Boundary, Obstacle, ParametricOptimum, Solution, Solved, is_contradictory, known_about, solved_form, solved_optimum,
};
pub use strategy::sufficient;
pub use subgoal::Answer;
pub use term_job::{TermJob, find_model};

//! The search for a proof, after a verdict of unsat. It favours the technique that gave the verdict.
//!
//! Quantifiers are removed by Skolemisation and instantiation, or else by eliminations that are left as obligations.
//! Then a portfolio of certifiers runs on the formula, and later also on the formula with its linear equations solved
//! and its symmetries broken, and on the formula with its interchangeable variables in order.
//! A proof with obligations is returned only if no proof without them is found.

mod alternatives;
mod boxes;
mod certifiers;
mod components;
mod eliminations;
mod formula;
mod instances;
mod obligations;
mod reductions;
mod search;
mod tuning;

pub use alternatives::other_proofs;
pub use boxes::certify_by_boxes;
pub use components::certify_facts;
pub use formula::certify;

//! Solved forms: conditions on the parameters, then bounds for each unknown in terms of the earlier variables. They are
//! cylindrical algebraic formulas in the sense of Strzeboński, and are read from a full decomposition.
//!
//! | File | Step |
//! |---|---|
//! | `terms` | Eliminates quantifiers and the terms that have an unknown |
//! | `polynomial` | Splits on Boolean variables, and shortens the conditions |
//! | `cells`, `tree` | Decomposes with the parameters first, and labels the cells |
//! | `description` | Describes each stack by bounds, and merges the cells that one description fits |
//! | `cases` | Finds polynomial conditions for the cells of several parameters |
//! | `builder`, `form` | Turns descriptions into relations |
//! | `optimum` | Keeps the best value of an objective above each cell of the parameters |

mod builder;
mod cases;
mod cells;
mod description;
mod form;
mod optimum;
mod polynomial;
mod terms;
mod tree;
mod tuning;

pub use form::{Boundary, Solution, Solved};
pub use optimum::{ParametricOptimum, solved_optimum};
pub use terms::{Obstacle, is_contradictory, known_about, solved_form};

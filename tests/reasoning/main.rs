//! What the library concludes: each technique and search on random scripts, with z3 as the oracle.

mod api;
#[path = "../common/mod.rs"]
mod common;
mod cores;
mod divisibility;
mod elimination;
mod enclosed_optima;
mod encodings;
mod enumeration;
mod faults;
mod integers;
mod linear;
mod mixed;
mod notation;
mod objectives;
mod plot;
mod plot_enclosures;
mod printing;
mod questions;
mod radicals;
mod recursion;
mod repeat;
mod rewriting_transcendental;
mod rounding;
mod search;
mod solved;
mod sorts;
mod squares;
mod symmetry;
mod synthesis;
mod techniques;
mod terms;
mod transcendental;

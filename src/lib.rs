//! wlog stands in front of SMT solvers for real arithmetic. It removes what holds without loss of generality,
//! simplifies by sign reasoning, eliminates quantifiers, and gives a verdict or a smaller problem.
//!
//! # Terms and a solver
//!
//! Build terms of the sorts [`Real`], [`Int`] and [`Bool`] with operators, and give them to a [`Solver`]. It checks
//! satisfiability, finds unsat cores and optima, and eliminates quantifiers. Each [`Value`] in a [`Model`] is exact.
//!
//! ```
//! use wlog::{Real, Solver, Verdict};
//!
//! let [x, y] = ["x", "y"].map(Real::new);
//! let mut solver = Solver::new();
//! solver.assert((x.pow(2) + y.pow(2)).eq(1));
//! assert_eq!(solver.check_assuming([(&x * &y).gt(1)]).verdict(), Verdict::Unsat);
//!
//! solver.assert(x.eq(&y) & x.gt(0));
//! let answer = solver.check();
//! let model = answer.model().unwrap();
//! assert_eq!(model.value(&x).unwrap().to_string(), "0.7071067811?");
//! assert_eq!(model.value(&x * &y).unwrap().as_ratio(), Some((1, 2)));
//! ```
//!
//! # SMT-LIB scripts
//!
//! These calls take an [`Input`] and [`Options`]: [`solve`], [`prove`], [`reduce`], [`simplify`], [`inspect`] and
//! [`plot`]. The input is a script, or a text in mathematical notation from [`Input::notation`].
//!
//! ```
//! use wlog::{Input, Options, Verdict};
//!
//! let script = "(declare-const x Real) (declare-const y Real)
//!               (assert (< (+ (* x x) (* y y)) 1))
//!               (assert (> (* x y) 1))
//!               (check-sat)";
//! let options = Options::default().timeout(std::time::Duration::from_secs(10));
//!
//! let mut printed = Vec::new();
//! let summary = wlog::solve(Input::text("disc", script), &options, &mut printed)?;
//! assert_eq!(summary.checks[0].verdict, Verdict::Unsat);
//! assert_eq!(printed, b"unsat\n");
//!
//! let between = "(declare-const a Real) (declare-const b Real) (assert (exists ((x Real)) (< a x b)))";
//! let simplified = wlog::simplify(Input::text("between", between), &options)?;
//! assert!(simplified.script.ends_with("(assert (< a b))\n"));
//! assert_eq!(wlog::inspect(Input::text("between", between), &options)?.symmetry.translation.dimension, 1);
//! # Ok::<(), wlog::Error>(())
//! ```

#![warn(missing_docs)]

mod abstraction;
mod algebra;
mod analysis;
mod api;
mod backend;
mod budget;
mod cad;
mod commands;
mod engine;
mod exposition;
mod formula;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod notation;
mod options;
mod outcome;
mod problem;
mod proof;
mod scheduler;
mod search;
mod session;
mod smtlib;
mod tables;
mod techniques;

pub use api::{Answer, Bool, Int, Model, Objective, Optimum, Real, Reason, Solver, Term, Value};
pub use budget::statistics::{Statistics, Tally, Turns};
pub use commands::{Group, Inspection, Plot, Rewritten, Symmetries, View, inspect, plot, plot_sets, reduce, simplify};
pub use exposition::ProofFormat;
pub use notation::{SyntaxNode, parse_notation};
pub use options::{Cancellation, Input, Options, technique_names};
pub use outcome::{Assignment, Check, Error, OptimalValue, Size, Summary, Verdict};
pub use session::{Judgement, prove, solve, stand_in};
pub use smtlib::Dialect;

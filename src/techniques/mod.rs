//! The techniques, and what they and the engine agree on. A technique knows no other.
//!
//! A *rewrite* returns an equivalent formula, and may run anywhere. A *reduction* keeps only satisfiability, and says
//! how to rebuild a model. A *search* decides. A *certifier* is a search that keeps its steps.

pub mod arrangement;
pub mod covering;
pub mod eliminate;
mod fork;
pub mod intervals;
pub mod mcsat;
pub mod optima;
pub mod plot;
pub mod squares;
pub mod symmetry;
pub mod synthesis;
pub mod whitebox;
pub mod witness;

pub use fork::Branch;

use crate::algebra::{Point, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Model, ReconstructionStep, Symbols};
use crate::proof;
use crate::search::Incremental;
use crate::statistics::Recorder;
use crate::work::{self, Effort, Work};
use rustc_hash::FxHashSet;
use std::sync::{Arc, Mutex};

/// Receives one line for each step.
pub type Explain = Arc<dyn Fn(&str) + Send + Sync>;

/// What one check of a conversation leaves for the next.
pub type Carried = Arc<Mutex<Option<Incremental>>>;

#[derive(Clone, Default)]
pub struct Context {
    pub budget: Budget,
    pub symbols: Symbols,
    /// Free variables that also occur outside the formula. No reduction moves or removes them.
    pub pinned: Arc<FxHashSet<Var>>,
    pub explain: Option<Explain>,
    /// Receives what the user should know of a fault.
    pub warn: Option<Explain>,
    pub recorder: Recorder,
    pub effort: Effort,
    /// Every random choice follows from it.
    pub seed: u64,
    /// The techniques, and parts of them, that are switched off.
    pub skipped: Arc<[&'static str]>,
    /// Whether the result is for a person to read, so that a shorter formula is worth more work.
    pub thorough: bool,
    /// Whether the result is written out for a solver, so that it may grow only where its degree falls.
    pub keeps_size: bool,
    /// The size of the rayon pool that the caller runs on, or 0 without one.
    pub threads: usize,
    pub carried: Option<Carried>,
}

impl Context {
    pub fn with(&self, budget: Budget) -> Context {
        Context { budget, ..self.clone() }
    }

    /// Books work that was done for the check.
    pub fn book(&self, work: Work) {
        self.effort.spend(work);
        self.recorder.add_work(work);
    }

    pub fn uses(&self, part: &str) -> bool {
        !self.skipped.contains(&part)
    }

    pub fn name(&self, var: Var) -> String {
        self.symbols.name(var).to_string()
    }

    pub fn show(&self, formula: &Formula) -> String {
        if formula.size() > 40 { format!("{} atoms", formula.size()) } else { formula.infix(&|var| self.name(var)) }
    }

    pub fn show_steps(&self, steps: &[ReconstructionStep]) -> String {
        let name = |var| self.name(var);
        let shown = steps.iter().map(|step| match step {
            ReconstructionStep::Bool(var, value) => format!("{} = {}", name(*var), self.show(value)),
            ReconstructionStep::Real(var, value, one) if one.is_constant() => {
                format!("{} = {}", name(*var), value.infix(&name))
            }
            ReconstructionStep::Real(var, a, b) => {
                format!("{} = ({}) / ({})", name(*var), a.infix(&name), b.infix(&name))
            }
            ReconstructionStep::Root(var, equation) => format!("{} = a root of {}", name(*var), equation.infix(&name)),
        });
        shown.collect::<Vec<_>>().join(", ")
    }

    pub fn explain(&self, line: impl FnOnce() -> String) {
        if let Some(explain) = &self.explain {
            work::apart(|| explain(&line()));
        }
    }

    pub fn warn(&self, line: &str) {
        self.warn.iter().for_each(|warn| warn(line));
    }

    /// The free variables that a reduction may move or remove.
    pub fn movable(&self, formula: &Formula) -> Vec<Var> {
        formula.vars().into_iter().filter(|var| !self.pinned.contains(var)).collect()
    }
}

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

#[derive(Default)]
pub struct News {
    /// Atoms and literals that the formula implies.
    pub units: Vec<Formula>,
    /// Values at which most of the formula holds.
    pub point: Option<Point>,
}

pub trait Search: Send {
    /// Works until the budget ends. After `Interrupted` it is called again, and goes on as well as it can.
    fn run(&mut self, context: &Context) -> Limited<Decision>;

    /// The slices that it asks for in the next round.
    fn slices(&self) -> u64 {
        1
    }

    /// What it has found out since it was last asked. This happens between rounds, so chance has no part in it.
    fn tell(&mut self) -> News {
        News::default()
    }

    /// Takes in what another search in the same formula has found out.
    fn hear(&mut self, _news: &News) {}
}

/// What a search for a proof has found.
pub enum Evidence {
    /// Steps after which unit propagation refutes the formula.
    Refutation(Vec<proof::Step>),
    Model(Model),
}

/// A search that keeps its steps, on a formula without quantifiers.
pub trait Certifier {
    /// Works until the budget ends. After `Interrupted` it is called again.
    fn certify(&mut self, context: &Context) -> Limited<Evidence>;

    /// The slices that it asks for in the next round.
    fn shares(&self) -> u64 {
        1
    }
}

/// Carries a result without quantifiers back to the variables of the whole.
pub type Back = Box<dyn Fn(&Formula, &Budget) -> Limited<Formula> + Send>;

/// One case of a formula with free variables: where `guard` holds, the formula is `back` of any equivalent of
/// `smaller`, which has fewer variables.
pub struct Chart {
    pub guard: Formula,
    pub smaller: Formula,
    pub back: Back,
}

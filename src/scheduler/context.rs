//! What every technique is given beside its formula.

use crate::algebra::Var;
use crate::budget::statistics::Recorder;
use crate::budget::work::{self, Effort, Work};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, ReconstructionStep, Symbols};
use crate::search::Incremental;
use rustc_hash::FxHashSet;
use std::sync::{Arc, Mutex};

/// Receives one line for each step.
pub type Explain = Arc<dyn Fn(&str) + Send + Sync>;

/// The linear search that one check of an incremental session leaves for the next check.
pub type PreviousSearch = Arc<Mutex<Option<Incremental>>>;

/// The limits, options and receivers that a computation runs with.
#[derive(Clone, Default)]
pub struct Context {
    pub budget: Budget,
    pub symbols: Symbols,
    /// Free variables that also occur outside the formula. No reduction moves or removes them.
    pub pinned: Arc<FxHashSet<Var>>,
    pub explain: Option<Explain>,
    /// Receives warnings about faults.
    pub warn: Option<Explain>,
    pub recorder: Recorder,
    pub effort: Effort,
    /// Every random choice follows from it.
    pub seed: u64,
    /// The techniques, and parts of them, that are switched off.
    pub skipped: Arc<[&'static str]>,
    /// Whether the result is for a person to read, so that a shorter formula is worth more work.
    pub thorough: bool,
    /// Whether the result is written out for a solver. A formula may then grow only if its degree falls.
    pub keeps_size: bool,
    /// Whether a model may have values that are only enclosed. No client of a solver could read those.
    pub allows_enclosed_values: bool,
    /// The size of the rayon pool that the caller runs on, or 0 without one.
    pub threads: usize,
    /// How many threads a nested task should keep busy. It runs variants of its searches to fill them.
    pub threads_to_fill: usize,
    /// The slice of the running task in this round, which a nested task passes on.
    pub slice: Work,
    /// Whether the slices have stopped doubling. A task that needs more then has to be a [`super::Preemptible`].
    pub is_slice_capped: bool,
    /// How many times the limits of size have been raised. It rises with the work that the check has taken.
    pub growth: u32,
    pub carried: Option<PreviousSearch>,
    /// In the search for a proof, the technique whose certifier gets most of the work.
    pub favourite: Option<&'static str>,
}

impl Context {
    pub fn with(&self, budget: Budget) -> Context {
        Context { budget, ..self.clone() }
    }

    /// Counts work against the effort of the check, and in its statistics.
    pub fn book(&self, work: Work) {
        self.effort.spend(work);
        self.recorder.add_work(work, work::take_overlap());
    }

    /// Runs a step within the effort that the check has left, and books its work. A job does both by itself.
    pub fn booked<T>(&self, step: impl FnOnce(&Context) -> Limited<T>) -> Limited<T> {
        let start = work::spent();
        let result = step(&self.with(self.budget.with_work(self.effort.left())));
        self.book(work::spent() - start);
        result.map_err(|stop| if stop == Stop::Interrupted && self.effort.left() == 0 { Stop::Exhausted } else { stop })
    }

    /// The value that a limit of size has by now. It gains its first value with each growth.
    pub fn grown(&self, limit: usize) -> usize {
        limit * (1 + self.growth as usize)
    }

    /// Whether a technique, or a part of one, is switched on.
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

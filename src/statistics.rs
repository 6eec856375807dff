//! What each technique cost and achieved.

use crate::work::{UNIT, Work};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// What a run cost.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The work of all checks, in the units of [`Options::effort`](crate::Options::effort).
    pub work: u64,
    /// The techniques that ran, by name. With several jobs, their figures include work that proved needless.
    pub techniques: Vec<Tally>,
    /// Whether time or memory ran out. If not, and without a solver, every run gives the same output.
    pub was_cut: bool,
}

/// What one technique cost and achieved.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// One of [`technique_names`](crate::technique_names).
    pub name: &'static str,
    /// In the units of [`Options::effort`](crate::Options::effort).
    pub work: u64,
    /// Wall time, summed over its calls.
    pub time: Duration,
    /// The formulas that it changed or decided, cases and fragments too.
    pub successes: u64,
}

/// SMT-LIB attributes, with a line for each technique.
impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, ":work {} :cut-short {}", self.work, self.was_cut)?;
        for Tally { name, work, time, successes } in &self.techniques {
            let seconds = time.as_secs_f64();
            write!(f, "\n :{name}-work {work} :{name}-time {seconds:.6} :{name}-successes {successes}")?;
        }
        Ok(())
    }
}

/// Collects statistics from any thread. Clones share one record, which is in ticks until it is read.
#[derive(Clone, Default)]
pub struct Recorder(Arc<Mutex<Statistics>>);

impl Recorder {
    fn record(&self) -> MutexGuard<'_, Statistics> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add_work(&self, work: Work) {
        self.record().work += work;
    }

    pub fn add_call(&self, name: &'static str, work: Work, time: Duration, is_success: bool) {
        let techniques = &mut self.record().techniques;
        let at = techniques.partition_point(|tally| tally.name < name);
        if techniques.get(at).is_none_or(|tally| tally.name != name) {
            techniques.insert(at, Tally { name, ..Tally::default() });
        }
        techniques[at].work += work;
        techniques[at].time += time;
        techniques[at].successes += u64::from(is_success);
    }

    pub fn work(&self) -> Work {
        self.record().work
    }

    pub fn note_cut(&self) {
        self.record().was_cut = true;
    }

    pub fn read(&self) -> Statistics {
        let mut statistics = self.record().clone();
        statistics.work = statistics.work.div_ceil(UNIT);
        statistics.techniques.iter_mut().for_each(|tally| tally.work = tally.work.div_ceil(UNIT));
        statistics
    }
}

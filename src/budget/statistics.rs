//! What each technique cost and achieved, and which tasks of the portfolio ran.

use super::work::{UNIT, Work};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// What a run cost.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The work of all checks, in the units of [`Options::effort`](crate::Options::effort).
    pub work: u64,
    /// The part of that work which would determine the running time if each job had a core of its own.
    pub critical_path: u64,
    /// The techniques that ran, by name. With several jobs, their figures include work that proved needless.
    pub techniques: Vec<Tally>,
    /// The tasks of the portfolio that had a turn, by kind and technique. With several jobs, needless turns count too.
    pub racers: Vec<Turns>,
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
    /// The formulas that it changed or decided, cases too.
    pub successes: u64,
}

/// How often the tasks of one kind and technique ran and answered.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Turns {
    /// `search`, `input`, `linear`, `resumed`, `variant`, `last-resort` or `cases`.
    pub kind: &'static str,
    /// The technique of a search. Case splitting has none.
    pub technique: Option<&'static str>,
    /// The slices of work that they were given.
    pub turns: u64,
    /// The formulas that they decided, cases too.
    pub answers: u64,
}

/// SMT-LIB attributes, with a line for each technique and for each entry of `racers`.
impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, ":work {} :cut-short {} :critical-path {}", self.work, self.was_cut, self.critical_path)?;
        for Tally { name, work, time, successes } in &self.techniques {
            let seconds = time.as_secs_f64();
            write!(f, "\n :{name}-work {work} :{name}-time {seconds:.6} :{name}-successes {successes}")?;
        }
        for Turns { kind, technique, turns, answers } in &self.racers {
            let name = technique.map_or(kind.to_string(), |technique| format!("{kind}.{technique}"));
            write!(f, "\n :{name}-turns {turns} :{name}-answers {answers}")?;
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

    /// Adds work, of which `overlap` was done beside other work.
    pub fn add_work(&self, work: Work, overlap: Work) {
        let mut record = self.record();
        record.work += work;
        record.critical_path += work.saturating_sub(overlap);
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

    pub fn add_turn(&self, kind: &'static str, technique: Option<&'static str>, has_answered: bool) {
        let racers = &mut self.record().racers;
        let place = racers.binary_search_by_key(&(kind, technique), |entry| (entry.kind, entry.technique));
        let at = place.unwrap_or_else(|at| {
            racers.insert(at, Turns { kind, technique, ..Turns::default() });
            at
        });
        racers[at].turns += 1;
        racers[at].answers += u64::from(has_answered);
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
        statistics.critical_path = statistics.critical_path.div_ceil(UNIT);
        statistics.techniques.iter_mut().for_each(|tally| tally.work = tally.work.div_ceil(UNIT));
        statistics
    }
}

//! Restarts, the thinning out of learnt clauses, and the end of variables that only those had.

use super::Sat;
use super::tuning::Pace;
use crate::budget::work::{self, Cost};

#[derive(Clone, Copy, PartialEq)]
pub enum Life {
    Lasting,
    /// It came with a lemma, and matters only while a lemma or a learnt clause has it.
    Passing,
    /// None has. It is not decided, so its atom costs the theory nothing.
    Retired,
}

pub struct Schedule {
    pace: Pace,
    pub conflicts: u64,
    restarts: u64,
    next_restart: u64,
    /// The clauses that were learnt, and the lemmas.
    pub learnt: u64,
    reductions: u64,
    next_reduction: u64,
}

/// 1, 1, 2, 1, 1, 2, 4, …
fn luby(index: u64) -> u64 {
    let mut position = index + 1;
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}

impl Schedule {
    pub fn new(pace: Pace) -> Schedule {
        Schedule {
            pace,
            conflicts: 0,
            restarts: 0,
            next_restart: pace.restart_unit,
            learnt: 0,
            reductions: 0,
            next_reduction: pace.first_reduction,
        }
    }
}

impl Sat {
    /// Lets the variables from this one on retire with the last lemma that has them.
    pub fn pass_from(&mut self, var: usize) {
        self.lives[var..].fill(Life::Passing);
    }

    pub fn is_retired(&self, var: usize) -> bool {
        self.lives[var] == Life::Retired
    }

    pub fn revive(&mut self, var: usize) {
        if self.is_retired(var) {
            self.lives[var] = Life::Passing;
            self.order.insert(var);
        }
    }

    /// How often the learnt clauses were thinned out. Variables retire only then.
    pub fn reductions(&self) -> u64 {
        self.schedule.reductions
    }

    fn reduce(&mut self) {
        self.backtrack(0);
        work::charge(Cost::Watch, self.clauses.size() + self.lives.len());
        self.clauses.reduce();
        if self.lives.contains(&Life::Passing) {
            let mut is_used = vec![false; self.lives.len()];
            self.clauses.learnt_literals().for_each(|lit| is_used[lit.var()] = true);
            let unused = self.lives.iter_mut().zip(is_used).filter(|(life, used)| **life == Life::Passing && !used);
            unused.for_each(|(life, _)| *life = Life::Retired);
        }
    }

    /// Restarts by Luby's sequence, and thins out the learnt clauses, when either is due.
    pub(super) fn tidy(&mut self) {
        let schedule = &mut self.schedule;
        let Pace { restart_unit, first_reduction, reduction_growth } = schedule.pace;
        if schedule.learnt >= schedule.next_reduction {
            schedule.reductions += 1;
            schedule.next_reduction = schedule.learnt + first_reduction + reduction_growth * schedule.reductions;
            self.reduce();
        } else if schedule.conflicts >= schedule.next_restart {
            schedule.restarts += 1;
            schedule.next_restart = schedule.conflicts + restart_unit * luby(schedule.restarts);
            self.backtrack(self.base());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_of_a_lemma_retires_unless_a_given_clause_has_it() {
        let mut sat = Sat::new(0, Pace::LINEAR);
        let [lasting, given, alone] = [(); 3].map(|()| sat.fresh());
        sat.pass_from(given.var());
        sat.add(&[lasting, given]);
        sat.reduce();
        assert_eq!([lasting, given, alone].map(|lit| sat.is_retired(lit.var())), [false, false, true]);
    }

    #[test]
    fn lubys_sequence_begins_as_published() {
        assert_eq!((0..8).map(luby).collect::<Vec<_>>(), [1, 1, 2, 1, 1, 2, 4, 1]);
    }
}

//! Restarts, clause deletion, and the retirement of variables that occurred only in deleted clauses.

use super::Sat;
use super::tuning::Policy;
use crate::budget::work::{self, Cost};

#[derive(Clone, Copy, PartialEq)]
pub enum Lifetime {
    Permanent,
    /// The variable was introduced by a lemma, and is needed only while a lemma or a learnt clause contains it.
    Temporary,
    /// No lemma or learnt clause contains the variable any more. It is never decided, so it costs the theory nothing.
    Retired,
}

pub struct Schedule {
    policy: Policy,
    pub conflicts: u64,
    restarts: u64,
    next_restart: u64,
    /// The number of learnt clauses and deletable lemmas so far.
    pub learnt: u64,
    reductions: u64,
    next_reduction: u64,
}

/// 1, 1, 2, 1, 1, 2, 4, …
pub fn luby(index: u64) -> u64 {
    let mut position = index + 1;
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}

impl Schedule {
    pub fn new(policy: Policy) -> Schedule {
        Schedule {
            policy,
            conflicts: 0,
            restarts: 0,
            next_restart: policy.restart_unit,
            learnt: 0,
            reductions: 0,
            next_reduction: policy.first_reduction,
        }
    }
}

impl Sat {
    /// Makes `var` and all later variables temporary.
    pub fn mark_temporary_from(&mut self, var: usize) {
        self.lifetimes[var..].fill(Lifetime::Temporary);
    }

    pub fn make_permanent(&mut self, var: usize) {
        self.revive(var);
        self.lifetimes[var] = Lifetime::Permanent;
    }

    pub fn is_retired(&self, var: usize) -> bool {
        self.lifetimes[var] == Lifetime::Retired
    }

    pub fn revive(&mut self, var: usize) {
        if self.is_retired(var) {
            self.lifetimes[var] = Lifetime::Temporary;
            self.order.insert(var);
        }
    }

    /// The number of reductions of the clause database so far. Variables retire only in a reduction.
    pub fn reductions(&self) -> u64 {
        self.schedule.reductions
    }

    fn reduce(&mut self) {
        self.backtrack(0);
        work::charge(Cost::Watch, self.clauses.size() + self.lifetimes.len());
        self.clauses.reduce();
        if self.lifetimes.contains(&Lifetime::Temporary) {
            let mut is_used = vec![false; self.lifetimes.len()];
            self.clauses.learnt_literals().for_each(|lit| is_used[lit.var()] = true);
            let unused = self
                .lifetimes
                .iter_mut()
                .zip(is_used)
                .filter(|(lifetime, used)| **lifetime == Lifetime::Temporary && !used);
            unused.for_each(|(lifetime, _)| *lifetime = Lifetime::Retired);
        }
    }

    /// Reduces the clause database or restarts, if either is due.
    pub(super) fn restart_or_reduce(&mut self) {
        let schedule = &mut self.schedule;
        let Policy { restart_unit, first_reduction, reduction_growth } = schedule.policy;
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
        let mut sat = Sat::new(0, Policy::LINEAR);
        let [lasting, given, alone] = [(); 3].map(|()| sat.fresh());
        sat.mark_temporary_from(given.var());
        sat.add(&[lasting, given]);
        sat.reduce();
        assert_eq!([lasting, given, alone].map(|lit| sat.is_retired(lit.var())), [false, false, true]);
    }

    #[test]
    fn lubys_sequence_begins_as_published() {
        assert_eq!((0..8).map(luby).collect::<Vec<_>>(), [1, 1, 2, 1, 1, 2, 4, 1]);
    }
}

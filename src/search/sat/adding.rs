//! Adding clauses, before a search or in the middle of one.

use super::trail::Reason;
use super::tuning::{LEMMA_LBD, MAX_EXPORTED, MAX_SHARED_LBD, MAX_SHARED_LENGTH};
use super::upkeep::Lifetime;
use super::{Lit, Sat};
use crate::budget::work::{self, Cost};
use crate::search::proof_log::Justification;
use smallvec::SmallVec;

impl Sat {
    /// Adds an input clause permanently. The solver backtracks only as far as the watches of the clause require.
    pub fn add(&mut self, literals: &[Lit]) {
        literals.iter().for_each(|lit| self.make_permanent(lit.var()));
        self.add_because(literals, || Justification::Given);
    }

    /// Adds a theory lemma permanently. Unlike an input clause, it does not keep its variables from retiring.
    pub fn add_because(&mut self, literals: &[Lit], reason: impl FnOnce() -> Justification) {
        self.proof_log.record(|| (literals.to_vec(), reason()));
        self.insert(literals, None);
    }

    /// Adds a theory lemma that clause deletion may remove again.
    pub fn add_lemma(&mut self, literals: &[Lit], reason: impl FnOnce() -> Justification) {
        self.proof_log.record(|| (literals.to_vec(), reason()));
        literals.iter().for_each(|lit| self.revive(lit.var()));
        self.schedule.learnt += 1;
        self.insert(literals, Some(LEMMA_LBD.max(literals.len() as u32)));
    }

    /// Adds a clause that another search has learnt with this LBD.
    pub fn import(&mut self, literals: &[Lit], lbd: u32) {
        self.proof_log.record(|| (literals.to_vec(), Justification::Given));
        self.schedule.learnt += 1;
        self.insert(literals, Some(if literals.len() > 2 { LEMMA_LBD.max(lbd) } else { lbd }));
    }

    /// The learnt clauses that are worth sharing, with their LBDs. They are collected only after the first call.
    pub fn take_exported(&mut self) -> Vec<(Vec<Lit>, u32)> {
        self.exported.replace(vec![]).unwrap_or_default()
    }

    pub(super) fn export(&mut self, clause: &[Lit], lbd: u32) {
        if let Some(exported) = &mut self.exported
            && lbd <= MAX_SHARED_LBD
            && (2..=MAX_SHARED_LENGTH).contains(&clause.len())
            && exported.len() < MAX_EXPORTED
        {
            exported.push((clause.to_vec(), lbd));
        }
    }

    fn insert(&mut self, literals: &[Lit], lbd: Option<u32>) {
        work::charge(Cost::Literal, literals.len());
        let trail = &self.trail;
        let mut clause: SmallVec<[Lit; 8]> = literals.iter().copied().filter(|&lit| !trail.is_unit(!lit)).collect();
        clause.sort_unstable();
        clause.dedup();
        if clause.iter().any(|&lit| trail.is_unit(lit)) || clause.windows(2).any(|pair| pair[0] == !pair[1]) {
            return;
        }
        if trail.level() > 0 {
            // Watch true literals first, then unassigned literals, then the false literals of the highest levels.
            clause.sort_by_key(|&lit| match trail.is_false(lit) {
                true => (2, u32::MAX - trail.level_of(lit)),
                false => (u8::from(trail.is_unassigned(lit)), 0),
            });
        }
        match clause[..] {
            [] => self.is_refuted = true,
            [unit] => {
                self.backtrack(0);
                self.trail.assign(unit, Reason::None);
            }
            [first, second, ..] => {
                let reason = self.clauses.add(&clause, lbd).map_or(Reason::Pair(second), Reason::Clause);
                if self.trail.is_true(first) || !self.trail.is_false(second) {
                    return;
                }
                let level = self.trail.level_of(second);
                if self.trail.is_false(first) && self.trail.level_of(first) == level {
                    return self.backtrack(level - 1);
                }
                self.backtrack(level);
                self.trail.assign(first, reason);
            }
        }
    }

    /// Stores a learnt clause, and returns it as the reason for its first literal.
    pub(super) fn keep(&mut self, clause: &[Lit], lbd: u32) -> Reason {
        self.schedule.learnt += 1;
        clause.iter().for_each(|lit| self.revive(lit.var()));
        if let Some(stored) = (clause.len() > 1).then(|| self.clauses.add(clause, Some(lbd))).flatten() {
            return Reason::Clause(stored);
        }
        clause.iter().for_each(|lit| self.lifetimes[lit.var()] = Lifetime::Permanent);
        clause.get(1).map_or(Reason::None, |&other| Reason::Pair(other))
    }
}

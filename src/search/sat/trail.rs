//! The trail, which lists the true literals in the order of assignment with their reasons, and unit propagation.

use super::clauses::{ClauseRef, Clauses, Watch};
use super::literal::Lit;
use crate::budget::work::{self, Cost};

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Reason {
    /// A decision, an assumption or an evaluation.
    None,
    /// A binary clause, given by its other literal.
    Pair(Lit),
    Clause(ClauseRef),
    /// A theory propagation, whose antecedents are this range of [`Trail::explanations`].
    Theory(u32, u32),
}

#[derive(Default)]
pub struct Trail {
    pub literals: Vec<Lit>,
    /// For each literal: 1 if it is true, -1 if it is false, and 0 if it is unassigned.
    values: Vec<i8>,
    /// The decision level and the reason of each variable, which are valid only while it is assigned.
    pub(super) levels: Vec<u32>,
    pub(super) reasons: Vec<Reason>,
    /// The lengths of `literals` and `explanations` at the start of each level.
    starts: Vec<(usize, usize)>,
    /// The antecedents of all theory propagations, one after another.
    explanations: Vec<Lit>,
    /// The number of literals of the trail that unit propagation has processed.
    propagated: usize,
}

impl Trail {
    pub(super) fn add_variable(&mut self) {
        self.values.extend([0, 0]);
        self.levels.push(0);
        self.reasons.push(Reason::None);
    }

    pub fn variables(&self) -> usize {
        self.levels.len()
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] > 0
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] < 0
    }

    #[inline]
    pub fn is_unassigned(&self, lit: Lit) -> bool {
        self.values[lit.index()] == 0
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.starts.len() as u32
    }

    #[inline]
    pub fn level_of(&self, lit: Lit) -> u32 {
        self.levels[lit.var()]
    }

    /// The number of literals that are true at level 0.
    pub fn units(&self) -> usize {
        self.starts.first().map_or(self.literals.len(), |start| start.0)
    }

    pub fn has_propagated(&self) -> bool {
        self.propagated == self.literals.len()
    }

    pub(super) fn open_level(&mut self) {
        self.starts.push((self.literals.len(), self.explanations.len()));
    }

    #[inline]
    pub(super) fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(self.is_unassigned(lit));
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.levels[lit.var()] = self.level();
        self.reasons[lit.var()] = reason;
        self.literals.push(lit);
    }

    /// Theory propagation of an unassigned literal. The clause `lit ∨ ⋁ because` must be valid in the theory, and the
    /// literals of `because` must be false.
    pub fn imply(&mut self, lit: Lit, because: impl IntoIterator<Item = Lit>) {
        let start = self.explanations.len();
        self.explanations.extend(because);
        debug_assert!(self.explanations[start..].iter().all(|&lit| self.is_false(lit)));
        self.assign(lit, Reason::Theory(start as u32, self.explanations.len() as u32));
    }

    /// Assigns a literal that is true at the values which the theory has chosen up to `level`. That level may be lower
    /// than the current level.
    pub fn evaluate(&mut self, lit: Lit, level: u32) {
        debug_assert!((1..=self.level()).contains(&level));
        self.assign(lit, Reason::None);
        self.levels[lit.var()] = level;
    }

    /// Whether a literal is true at level 0.
    #[inline]
    pub fn is_unit(&self, lit: Lit) -> bool {
        self.is_true(lit) && self.level_of(lit) == 0
    }

    /// The false literals that made a variable take its value.
    #[inline]
    pub(super) fn antecedents<'a>(&'a self, var: usize, clauses: &'a Clauses) -> &'a [Lit] {
        match &self.reasons[var] {
            Reason::None => &[],
            Reason::Pair(other) => std::slice::from_ref(other),
            Reason::Clause(clause) => &clauses.literals(*clause)[1..],
            Reason::Theory(start, end) => &self.explanations[*start as usize..*end as usize],
        }
    }

    /// Backtracks to `level`, and passes each literal that it unassigns to `receiver`. Evaluations of lower levels stay
    /// assigned, but move down the trail and are propagated again. Returns the length of the unchanged prefix.
    pub(super) fn cut(&mut self, level: u32, mut receiver: impl FnMut(Lit)) -> usize {
        let Some((start, explanations)) = self.starts.drain(level as usize..).next() else { return usize::MAX };
        work::charge(Cost::Watch, 4 * (self.literals.len() - start));
        let mut lower = vec![];
        for lit in self.literals.drain(start..).rev() {
            if self.levels[lit.var()] <= level {
                lower.push(lit);
                continue;
            }
            self.values[lit.index()] = 0;
            self.values[(!lit).index()] = 0;
            receiver(lit);
        }
        self.literals.extend(lower.into_iter().rev());
        self.explanations.truncate(explanations);
        self.propagated = self.propagated.min(start);
        start
    }

    /// Visits the clauses that watch a literal that has become false. Returns whether one of them is false.
    #[inline]
    fn visit(
        &mut self,
        falsified: Lit,
        watches: &mut Vec<Watch>,
        clauses: &mut Clauses,
        conflict: &mut Vec<Lit>,
    ) -> bool {
        let mut at = 0;
        while let Some(watch) = watches.get_mut(at) {
            at += 1;
            if self.is_true(watch.blocker) {
                continue;
            }
            let Some(clause) = watch.clause() else {
                if self.is_false(watch.blocker) {
                    conflict.extend([falsified, watch.blocker]);
                    return true;
                }
                self.assign(watch.blocker, Reason::Pair(falsified));
                continue;
            };
            let literals = clauses.literals_mut(clause);
            if literals[0] == falsified {
                literals.swap(0, 1);
            }
            let first = literals[0];
            watch.blocker = first;
            if self.is_true(first) {
                continue;
            }
            work::charge(Cost::Watch, 3 + literals.len() / 8);
            if let Some(place) = literals[2..].iter().position(|&lit| !self.is_false(lit)) {
                literals.swap(1, place + 2);
                let watched = literals[1];
                at -= 1;
                clauses.watches[watched.index()].push(watches.swap_remove(at));
            } else if self.is_false(first) {
                conflict.extend_from_slice(literals);
                clauses.mark_used(clause);
                return true;
            } else {
                self.assign(first, Reason::Clause(clause));
            }
        }
        false
    }

    /// Unit propagation. Returns whether a clause is false, and then puts its literals in `conflict`.
    pub(super) fn propagate(&mut self, clauses: &mut Clauses, conflict: &mut Vec<Lit>) -> bool {
        while let Some(&lit) = self.literals.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut clauses.watches[(!lit).index()]);
            work::charge(Cost::Watch, 4 + watches.len() / 2);
            let is_false = self.visit(!lit, &mut watches, clauses, conflict);
            clauses.watches[(!lit).index()] = watches;
            if is_false {
                return true;
            }
        }
        false
    }
}

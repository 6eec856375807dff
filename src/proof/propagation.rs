//! Unit propagation with two watched literals, on a list of clauses that first grows and then shrinks.
//!
//! As in drat-trim, propagation is core-first: the clauses that the proof is known to need propagate before the others,
//! so that few further clauses become needed.

use crate::budget::work::{self, Cost};
use std::ops::Not;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    pub fn positive(var: usize) -> Lit {
        Lit(2 * var as u32)
    }

    pub fn var(self) -> usize {
        self.index() / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Lit;
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// Another literal of the clause. If it is true, the clause need not be looked at.
    blocker: Lit,
}

#[derive(Default)]
pub struct Propagator {
    /// The first two literals of each clause are its watched literals.
    pub clauses: Vec<Vec<Lit>>,
    pub is_needed: Vec<bool>,
    /// The clauses from this index on are deleted. Before lowering it, undo what those clauses have propagated.
    pub end: usize,
    /// The watch lists by literal, in two tiers: the needed clauses and the others. The watch of a clause that has been
    /// deleted or has changed its tier is removed lazily.
    watches: [Vec<Vec<Watch>>; 2],
    /// For each tier, the number of literals of the trail that have been propagated.
    heads: [usize; 2],
    pub trail: Vec<Lit>,
    is_true: Vec<bool>,
    /// For each assigned variable, its index on the trail and its reason clause. An assumption has no reason.
    pub causes: Vec<(usize, Option<usize>)>,
}

const NEEDED: usize = 0;
const OTHERS: usize = 1;

impl Propagator {
    pub fn reserve(&mut self, variables: usize) {
        self.watches.iter_mut().for_each(|watches| watches.resize(2 * variables, vec![]));
        self.is_true.resize(2 * variables, false);
        self.causes.resize(variables, (0, None));
    }

    pub fn is_true(&self, lit: Lit) -> bool {
        self.is_true[lit.index()]
    }

    /// Makes an unassigned literal true, without propagating it.
    pub fn assign(&mut self, lit: Lit, reason: Option<usize>) {
        debug_assert!(!self.is_true(lit) && !self.is_true(!lit));
        self.is_true[lit.index()] = true;
        self.causes[lit.var()] = (self.trail.len(), reason);
        self.trail.push(lit);
    }

    /// Backtracks to a trail of this length. Propagation must have reached a fixed point at that length.
    pub fn undo(&mut self, length: usize) {
        self.trail.drain(length..).for_each(|lit| self.is_true[lit.index()] = false);
        self.heads = [length; 2];
    }

    fn watch(&mut self, clause: usize, tier: usize) {
        if let [first, second, ..] = self.clauses[clause][..] {
            self.watches[tier][first.index()].push(Watch { clause: clause as u32, blocker: second });
            self.watches[tier][second.index()].push(Watch { clause: clause as u32, blocker: first });
        }
    }

    /// Adds a clause in which no variable repeats, and propagates. Returns a conflict clause, if there is one. No
    /// clause may be added after a conflict or a deletion.
    pub fn add(&mut self, mut clause: Vec<Lit>) -> Option<usize> {
        debug_assert_eq!(self.end, self.clauses.len());
        work::charge(Cost::Literal, clause.len());
        clause.sort_by_key(|&lit| self.is_true(!lit));
        let id = self.clauses.len();
        let open: Vec<Lit> = clause.iter().take(2).copied().filter(|&lit| !self.is_true(!lit)).collect();
        self.clauses.push(clause);
        self.is_needed.push(false);
        self.end = id + 1;
        self.watch(id, OTHERS);
        match open[..] {
            [] => return Some(id),
            [only] if !self.is_true(only) => self.assign(only, Some(id)),
            _ => {}
        }
        self.propagate()
    }

    /// Marks a clause as needed by the proof, so that it propagates first from now on.
    pub fn need(&mut self, clause: usize) {
        if !std::mem::replace(&mut self.is_needed[clause], true) {
            self.watch(clause, NEEDED);
        }
    }

    /// Visits the clauses of a tier that watch `lit`, which has become false. Returns a conflict clause, if there is
    /// one.
    fn visit(&mut self, lit: Lit, tier: usize) -> Option<usize> {
        debug_assert!(self.is_true(!lit));
        let mut watches = std::mem::take(&mut self.watches[tier][lit.index()]);
        work::charge(Cost::Watch, 1 + watches.len());
        let mut conflict = None;
        watches.retain_mut(|watch| {
            let id = watch.clause as usize;
            if id >= self.end || conflict.is_some() || self.is_true(watch.blocker) {
                return id < self.end;
            }
            if tier == OTHERS && self.is_needed[id] {
                return false;
            }
            let clause = &mut self.clauses[id];
            if clause[0] == lit {
                clause.swap(0, 1);
            }
            let other = clause[0];
            watch.blocker = other;
            if self.is_true[other.index()] {
                return true;
            }
            if let Some(at) = (2..clause.len()).find(|&at| !self.is_true[(!clause[at]).index()]) {
                clause.swap(1, at);
                self.watches[tier][clause[1].index()].push(*watch);
                return false;
            }
            if self.is_true(!other) {
                conflict = Some(id)
            } else {
                self.assign(other, Some(id))
            }
            true
        });
        self.watches[tier][lit.index()] = watches;
        conflict
    }

    /// Propagates to a fixed point, or returns a conflict clause, all of whose literals are false.
    pub fn propagate(&mut self) -> Option<usize> {
        while let Some(tier) = [NEEDED, OTHERS].into_iter().find(|&tier| self.heads[tier] < self.trail.len()) {
            let lit = !self.trail[self.heads[tier]];
            self.heads[tier] += 1;
            if let Some(conflict) = self.visit(lit, tier) {
                return Some(conflict);
            }
        }
        None
    }
}

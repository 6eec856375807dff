//! Unit propagation on a list of clauses that first grows and then shrinks, as in drat-trim.
//!
//! Clauses that the proof is known to need propagate before the others, so that few more become needed.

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
    /// Each is watched by its first two literals.
    pub clauses: Vec<Vec<Lit>>,
    pub is_needed: Vec<bool>,
    /// The clauses from this one on take no part.
    pub end: usize,
    /// For the clauses that are needed and for the others: by literal, where it is watched. An entry of a clause that
    /// has left goes when it is next seen.
    watches: [Vec<Vec<Watch>>; 2],
    /// So many literals of the trail have been propagated through each of the two.
    heads: [usize; 2],
    pub trail: Vec<Lit>,
    is_true: Vec<bool>,
    /// By variable, its place on the trail and the clause that implied it.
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

    pub fn assign(&mut self, lit: Lit, reason: Option<usize>) {
        self.is_true[lit.index()] = true;
        self.causes[lit.var()] = (self.trail.len(), reason);
        self.trail.push(lit);
    }

    /// The trail up to there must be fully propagated.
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

    /// Adds a clause without repeated variables, and propagates. Returns a clause that is false.
    pub fn add(&mut self, mut clause: Vec<Lit>) -> Option<usize> {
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

    pub fn need(&mut self, clause: usize) {
        if !std::mem::replace(&mut self.is_needed[clause], true) {
            self.watch(clause, NEEDED);
        }
    }

    /// Visits the clauses of a tier that are watched by a literal that has become false. Returns one that is false.
    fn visit(&mut self, lit: Lit, tier: usize) -> Option<usize> {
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

    /// Returns a clause that is false.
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

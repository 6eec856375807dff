//! The clause database: an arena of clauses, and their watch lists.
//!
//! Invariant: the first two literals of a clause are watched. A reason clause has the implied literal first.

use super::literal::Lit;
use super::tuning::PERMANENT_LBD;

/// The index of a clause's first literal in the arena. The two words before it are its length and its marks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct ClauseRef(u32);

/// The marks of a clause are its LBD, which is 0 if the clause was not learnt, combined with these bits.
const USED: u32 = 1 << 30;
const DROPPED: u32 = 1 << 31;

#[derive(Clone, Copy)]
pub struct Watch {
    /// Another literal of the clause. While it is true, the clause need not be looked at.
    pub blocker: Lit,
    /// `None` for a permanent binary clause, which is stored only in the watch lists.
    pub clause: Option<std::num::NonZeroU32>,
}

#[derive(Default)]
pub struct Clauses {
    arena: Vec<Lit>,
    /// For each literal, the clauses to visit when it becomes false.
    pub watches: Vec<Vec<Watch>>,
    learnt: Vec<ClauseRef>,
}

impl Watch {
    #[inline]
    pub fn clause(self) -> Option<ClauseRef> {
        self.clause.map(|place| ClauseRef(place.get()))
    }
}

/// The marks and the literals of each clause in an arena.
fn records(mut arena: &[Lit]) -> impl Iterator<Item = (u32, &[Lit])> {
    std::iter::from_fn(move || {
        let [length, marks, after @ ..] = arena else { return None };
        let literals;
        (literals, arena) = after.split_at(length.index());
        Some((marks.0, literals))
    })
}

impl Clauses {
    #[inline]
    pub fn literals(&self, ClauseRef(place): ClauseRef) -> &[Lit] {
        &self.arena[place as usize..][..self.arena[place as usize - 2].index()]
    }

    #[inline]
    pub fn literals_mut(&mut self, ClauseRef(place): ClauseRef) -> &mut [Lit] {
        let length = self.arena[place as usize - 2].index();
        &mut self.arena[place as usize..][..length]
    }

    fn marks(&mut self, ClauseRef(place): ClauseRef) -> &mut u32 {
        &mut self.arena[place as usize - 1].0
    }

    pub fn mark_used(&mut self, clause: ClauseRef) {
        *self.marks(clause) |= USED;
    }

    /// Adds a clause of at least two literals. A learnt clause has an LBD. Returns `None` for a permanent binary
    /// clause.
    pub fn add(&mut self, literals: &[Lit], lbd: Option<u32>) -> Option<ClauseRef> {
        let mut place = None;
        let is_deletable = lbd.is_some_and(|lbd| lbd > PERMANENT_LBD);
        if literals.len() > 2 || is_deletable {
            self.arena.extend([Lit(literals.len() as u32), Lit(lbd.map_or(0, |lbd| lbd | USED))]);
            place = std::num::NonZeroU32::new(self.arena.len() as u32);
            self.arena.extend(literals);
        }
        self.watches[literals[0].index()].push(Watch { blocker: literals[1], clause: place });
        self.watches[literals[1].index()].push(Watch { blocker: literals[0], clause: place });
        let clause = place.map(|place| ClauseRef(place.get()));
        self.learnt.extend(clause.filter(|_| is_deletable));
        clause
    }

    pub fn size(&self) -> usize {
        self.arena.len()
    }

    /// The literals of the learnt clauses in the arena.
    pub fn learnt_literals(&self) -> impl Iterator<Item = Lit> {
        records(&self.arena).filter(|(marks, _)| marks & !USED > 0).flat_map(|(_, literals)| literals).copied()
    }

    /// Deletes half of the deletable clauses. Clauses that no conflict has used since the last reduction go first, and
    /// among them those with the highest LBD. Every `ClauseRef` becomes invalid, so the solver must be at level 0.
    pub fn reduce(&mut self) {
        let mut ranked = std::mem::take(&mut self.learnt);
        ranked.sort_by_cached_key(|&clause| {
            let marks = self.arena[clause.0 as usize - 1].0;
            (marks & USED == 0, marks & !USED, self.literals(clause).len())
        });
        ranked[ranked.len() / 2..].iter().for_each(|&clause| *self.marks(clause) |= DROPPED);
        self.watches.iter_mut().for_each(|watches| watches.retain(|watch| watch.clause.is_none()));
        let old = std::mem::take(&mut self.arena);
        for (marks, literals) in records(&old).filter(|(marks, _)| marks & DROPPED == 0) {
            let lbd = Some(marks & !USED).filter(|&lbd| lbd > 0);
            self.add(literals, lbd).into_iter().for_each(|clause| *self.marks(clause) &= !USED);
        }
    }
}

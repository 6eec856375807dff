//! Conflict analysis: first-UIP learning with recursive clause minimisation, and unsat cores over the assumptions.

use super::clauses::Clauses;
use super::literal::Lit;
use super::trail::{Reason, Trail};
use super::tuning::MAX_MINIMISING_DEPTH;
use crate::budget::work::{self, Cost};
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    None,
    /// The literal is in the learnt clause, or is redundant given the literals that are.
    Covered,
    /// Minimisation has found that the literal is not redundant.
    Needed,
}

/// Between calls, no variable or level is marked.
#[derive(Default)]
pub struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<usize>,
    /// For each decision level, whether the learnt clause has a literal of that level.
    has_level: Vec<bool>,
}

impl Analysis {
    fn begin(&mut self, trail: &Trail) {
        self.marks.resize(trail.levels.len(), Mark::None);
        self.has_level.resize(self.has_level.len().max(trail.level() as usize + 1), false);
    }

    fn end(&mut self) {
        work::charge(Cost::Literal, self.marked.len());
        self.marked.drain(..).for_each(|var| self.marks[var] = Mark::None);
    }

    /// Marks a literal, unless it is already marked or is assigned at level 0. Returns whether it marked the literal.
    #[inline]
    fn cover(&mut self, lit: Lit, trail: &Trail) -> bool {
        let is_new = self.marks[lit.var()] == Mark::None && trail.level_of(lit) > 0;
        if is_new {
            self.marks[lit.var()] = Mark::Covered;
            self.marked.push(lit.var());
        }
        is_new
    }

    /// Whether a literal is redundant: its reasons lead back only to literals of the learnt clause.
    fn is_implied(&mut self, lit: Lit, depth: usize, trail: &Trail, clauses: &Clauses) -> bool {
        if trail.reasons[lit.var()] == Reason::None || depth > MAX_MINIMISING_DEPTH {
            return false;
        }
        trail.antecedents(lit.var(), clauses).iter().all(|&cause| match self.marks[cause.var()] {
            _ if trail.level_of(cause) == 0 => true,
            Mark::None => {
                let is_implied =
                    self.has_level[trail.level_of(cause) as usize] && self.is_implied(cause, depth + 1, trail, clauses);
                self.marks[cause.var()] = if is_implied { Mark::Covered } else { Mark::Needed };
                self.marked.push(cause.var());
                is_implied
            }
            mark => mark == Mark::Covered,
        })
    }

    /// Replaces a conflict clause, which must have a literal of the current level, by the learnt clause. Returns its
    /// LBD.
    ///
    /// The first two literals of the result have the highest levels. Only the first is of the current level, unless
    /// several are evaluations, which have no reason to resolve with.
    pub fn learn(
        &mut self,
        clause: &mut Vec<Lit>,
        trail: &Trail,
        clauses: &mut Clauses,
        mut bump: impl FnMut(usize),
    ) -> u32 {
        self.begin(trail);
        let conflict = std::mem::take(clause);
        let mut causes = &conflict[..];
        let mut open = 0;
        let mut earlier = trail.literals.iter().rev();
        let mut points: SmallVec<[Lit; 2]> = SmallVec::new();
        loop {
            work::charge(Cost::Watch, causes.len());
            for &lit in causes {
                if self.cover(lit, trail) {
                    bump(lit.var());
                    if trail.level_of(lit) == trail.level() { open += 1 } else { clause.push(lit) }
                }
            }
            if open == 0 {
                break;
            }
            let is_marked =
                |&&lit: &&Lit| self.marks[lit.var()] == Mark::Covered && trail.level_of(lit) == trail.level();
            let latest = *earlier.find(is_marked).expect("the level has a literal");
            open -= 1;
            let reason = trail.reasons[latest.var()];
            if reason == Reason::None || (open == 0 && points.is_empty()) {
                points.push(!latest);
                causes = &[];
                continue;
            }
            if let Reason::Clause(reason) = reason {
                clauses.mark_used(reason);
            }
            causes = trail.antecedents(latest.var(), clauses);
        }
        let mut levels: Vec<u32> = vec![];
        for level in clause.iter().map(|&lit| trail.level_of(lit)) {
            if !std::mem::replace(&mut self.has_level[level as usize], true) {
                levels.push(level);
            }
        }
        clause.retain(|&lit| !self.is_implied(lit, 0, trail, clauses));
        levels.iter().for_each(|&level| self.has_level[level as usize] = false);
        self.end();
        clause.splice(..0, points);
        if let Some(latest) = (1..clause.len()).max_by_key(|&at| trail.level_of(clause[at])) {
            clause.swap(1, latest);
        }
        levels.len() as u32 + 1
    }

    /// The assumptions that falsify a conflict clause. The clause must not depend on any decision.
    pub fn unsat_core(&mut self, conflict: &[Lit], trail: &Trail, clauses: &Clauses) -> Vec<Lit> {
        self.begin(trail);
        let mut core = vec![];
        let mut open = conflict.to_vec();
        while let Some(lit) = open.pop() {
            if self.cover(lit, trail) {
                open.extend(trail.antecedents(lit.var(), clauses));
                core.extend((trail.reasons[lit.var()] == Reason::None).then_some(!lit));
            }
        }
        self.end();
        core
    }
}

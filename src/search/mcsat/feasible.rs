//! The feasible set of a real: the values allowed by the constraints in which it is the only unassigned variable.

use crate::algebra::Real;
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use crate::cad::{Constraint, Cut};
use crate::search::sat::Lit;
use smallvec::SmallVec;

/// A union of intervals. Invariant: they are nonempty and ascending, and no two of them touch.
type Spans = SmallVec<[[Cut; 2]; 1]>;

static LINE: [[Cut; 2]; 1] = [[Cut::Start, Cut::End]];

pub enum Narrowing {
    Same,
    Smaller,
    /// The intersection is empty. The feasible set is left unchanged.
    Empty,
}

/// A stack of the constraints that made the set smaller, each with its literal and the resulting set.
#[derive(Default)]
pub struct Feasible(Vec<(Lit, Constraint, Spans)>);

impl Feasible {
    fn spans(&self) -> &[[Cut; 2]] {
        self.0.last().map_or(&LINE, |last| &last.2)
    }

    pub fn constraints(&self) -> impl Iterator<Item = (Lit, &Constraint)> {
        self.0.iter().map(|(lit, constraint, _)| (*lit, constraint))
    }

    pub fn narrow(&mut self, lit: Lit, constraint: &Constraint, budget: &Budget) -> Limited<Narrowing> {
        let mut left = Spans::new();
        let mut unchanged = 0;
        for [start, end] in self.spans() {
            for cuts in constraint.table.spans(constraint.atom.signs) {
                work::charge(Cost::Entry, 10);
                let [own_start, own_end] = [cuts.start, cuts.end].map(|cut| constraint.table.cut(cut));
                let keeps_start = own_start.compare(start, budget)?.is_le();
                let keeps_end = own_end.compare(end, budget)?.is_ge();
                let start = if keeps_start { start.clone() } else { own_start };
                let end = if keeps_end { end.clone() } else { own_end };
                unchanged += usize::from(keeps_start && keeps_end);
                if (keeps_start && keeps_end) || start.compare(&end, budget)?.is_lt() {
                    left.push([start, end]);
                }
            }
        }
        Ok(match () {
            _ if left.is_empty() => Narrowing::Empty,
            _ if unchanged == self.spans().len() => Narrowing::Same,
            _ => {
                self.0.push((lit, constraint.clone(), left));
                Narrowing::Smaller
            }
        })
    }

    /// Undoes the last narrowing.
    pub fn widen(&mut self) {
        self.0.pop();
    }

    pub fn contains(&self, value: &Real, budget: &Budget) -> Limited<bool> {
        for [start, end] in self.spans() {
            if !end.is_before(value, budget)? {
                return start.is_before(value, budget);
            }
        }
        Ok(false)
    }

    /// Whether the set is a single rational number.
    pub fn is_forced(&self) -> bool {
        let [[Cut::Below(low), Cut::Above(high)]] = self.spans() else { return false };
        low.as_rational().is_some() && low.as_rational() == high.as_rational()
    }

    /// A rational member with few bits, or an irrational member if there is no rational one.
    pub fn simplest(&self, budget: &Budget) -> Limited<Real> {
        let mut candidates: SmallVec<[Real; 3]> = SmallVec::new();
        for [start, end] in self.spans() {
            let is_point = match (start, end) {
                (Cut::Below(low), Cut::Above(high)) => low.compare(high, budget)?.is_eq(),
                _ => false,
            };
            if !is_point {
                candidates.push(Real::rational_between(start.number(), end.number(), budget)?.into());
            }
            candidates.extend(start.number().filter(|_| matches!(start, Cut::Below(_))).cloned());
            candidates.extend(end.number().filter(|_| matches!(end, Cut::Above(_))).cloned());
        }
        let length = |value: &Real| value.as_rational().map_or(usize::MAX, |x| x.num().bits() + 2 * x.den().bits());
        candidates.into_iter().min_by_key(length).ok_or(Stop::Incomplete)
    }
}

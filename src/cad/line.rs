//! One level of a covering: the intervals on the line of a variable that need no further sample, and their projection.

use super::lifting::{Sections, sections};
use super::projection::{Base, Projection};
use crate::algebra::{Point, Real, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::Prim;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Ordering;
use std::sync::Arc;

/// Irreducible polynomials and Boolean variables that characterise a truth value. The truth value is constant on the
/// cell around the sample where the polynomials are valuation-invariant and the Boolean variables keep their values.
#[derive(Default)]
pub struct Characterisation {
    pub polys: FxHashSet<Prim>,
    pub bools: Vec<Var>,
}

impl Characterisation {
    pub fn merge(&mut self, other: &Characterisation) {
        self.polys.extend(other.polys.iter().cloned());
        self.bools.extend(&other.bools);
        self.bools.sort_unstable();
        self.bools.dedup();
    }
}

/// Whether the intervals cover a line.
pub enum Coverage {
    /// A number outside all intervals, which is rational if possible.
    Sample(Real),
    /// These intervals cover the line, from left to right.
    Covered(Vec<CellInterval>),
}

/// A root, and a polynomial that has it. `None` is an infinite end.
pub type End = Option<(Real, Prim)>;

/// A sector, which is an open interval between two roots, or a section, which is a single root.
#[derive(Clone)]
pub struct CellInterval {
    pub low: End,
    pub high: End,
    pub is_root: bool,
    pub reason: Arc<Characterisation>,
    /// The polynomials of the characterisation with a root at or below the interval, and with a root at or above it.
    pub below: Vec<Prim>,
    pub above: Vec<Prim>,
}

pub struct Line {
    pub var: Var,
    /// The real variables in lifting order, ending with `var`.
    order: Vec<Var>,
    pub intervals: Vec<CellInterval>,
    sections: FxHashMap<Prim, Sections>,
}

impl Line {
    pub fn new(order: Vec<Var>) -> Line {
        Line { var: order[order.len() - 1], order, intervals: vec![], sections: FxHashMap::default() }
    }

    pub fn sections(&mut self, poly: &Prim, point: &Point, budget: &Budget) -> Limited<&Sections> {
        if !self.sections.contains_key(poly) {
            self.sections.insert(poly.clone(), sections(poly, &self.order, point, budget)?);
        }
        Ok(&self.sections[poly])
    }

    /// Projects a chain of intervals, ordered from left to right, to a characterisation without `var`. Over its cell,
    /// the intervals persist and cover as much as they do at `point`.
    ///
    /// It takes only the resultants that keep roots out of each interval, and keep neighbouring intervals overlapping.
    pub fn project(
        &self,
        chain: &[CellInterval],
        projection: &mut Projection,
        point: &Point,
        budget: &Budget,
    ) -> Limited<Characterisation> {
        debug_assert!(
            chain.iter().all(|interval| !interval.is_root || (interval.low.is_some() && interval.high.is_some()))
        );
        let mut all = Characterisation::default();
        chain.iter().for_each(|interval| all.merge(&interval.reason));
        let mut reason = Characterisation { bools: all.bools, ..Characterisation::default() };
        for poly in all.polys {
            if poly.has(self.var) {
                reason.polys.extend(projection.of_one(&poly, self.var, Base::Around(point), budget)?);
            } else {
                reason.polys.insert(poly);
            }
        }
        let mut pairs: Vec<(&Prim, &Prim)> = vec![];
        for (at, interval) in chain.iter().enumerate() {
            let [low, high] = [&interval.low, &interval.high].map(|end| end.as_ref().map(|end| &end.1));
            pairs.extend(low.into_iter().flat_map(|low| interval.below.iter().map(move |other| (low, other))));
            pairs.extend(high.into_iter().flat_map(|high| interval.above.iter().map(move |other| (high, other))));
            pairs.extend(low.zip(high));
            pairs.extend(high.zip(chain.get(at + 1).and_then(|next| next.low.as_ref()).map(|end| &end.1)));
        }
        for (p, q) in pairs.into_iter().filter(|(p, q)| p != q) {
            reason.polys.extend(projection.of_pair(p, q, self.var, budget)?);
        }
        debug_assert!(reason.polys.iter().all(|poly| !poly.has(self.var)));
        Ok(reason)
    }

    /// The largest interval around the sample `point[var]` on which the given polynomials are valuation-invariant.
    pub fn interval(&mut self, reason: Characterisation, point: &Point, budget: &Budget) -> Limited<CellInterval> {
        let var = self.var;
        let sample = &point[&var];
        let mut polys: Vec<Prim> = reason.polys.iter().filter(|poly| poly.has(var)).cloned().collect();
        polys.sort_by_key(|poly| (poly.degree_in(var), poly.size()));
        let mut interval = CellInterval {
            low: None,
            high: None,
            is_root: false,
            reason: Arc::new(reason),
            below: vec![],
            above: vec![],
        };
        for poly in polys {
            for root in &self.sections(&poly, point, budget)?.roots {
                let side = root.compare(sample, budget)?;
                interval.is_root |= side.is_eq();
                for (end, list, away) in [
                    (&mut interval.low, &mut interval.below, Ordering::Less),
                    (&mut interval.high, &mut interval.above, Ordering::Greater),
                ] {
                    if side == away.reverse() {
                        continue;
                    }
                    if list.last() != Some(&poly) {
                        list.push(poly.clone());
                    }
                    if end.as_ref().map_or(Ok(away), |known| known.0.compare(root, budget))? == away {
                        *end = Some((root.clone(), poly.clone()));
                    }
                }
            }
        }
        Ok(interval)
    }

    /// Finds a sample outside the intervals, or else a chain of them that covers the line, greedily from the left.
    ///
    /// ```text
    /// (------)          overlapping: the chain goes on
    ///     (------)
    ///            (---)  touching: the root between them needs an interval of its own, or is missed
    ///                      (--  apart: the sample is taken from the gap
    /// ```
    pub fn sample_outside(&self, budget: &Budget) -> Limited<Coverage> {
        let mut chain: Vec<CellInterval> = vec![];
        let mut reached: Option<&Real> = None;
        let mut missed: Option<Real> = None;
        let versus = |end: &End, infinite: Ordering, number: Option<&Real>| match (end, number) {
            (Some(end), Some(number)) => end.0.compare(number, budget),
            (Some(_), None) => Ok(Ordering::Greater),
            (None, _) => Ok(infinite),
        };
        loop {
            // Among the sectors that continue from `reached`, find the sector that extends farthest.
            let mut best: Option<(&CellInterval, bool)> = None;
            let mut next_start: Option<&Real> = None;
            let mut own: Option<&CellInterval> = None;
            work::charge(Cost::Link, self.intervals.len());
            for interval in &self.intervals {
                let start = versus(&interval.low, Ordering::Less, reached)?;
                if interval.is_root {
                    own = own.or(start.is_eq().then_some(interval));
                } else if start.is_gt() {
                    if next_start.is_none() || versus(&interval.low, Ordering::Less, next_start)?.is_lt() {
                        next_start = interval.low.as_ref().map(|end| &end.0);
                    }
                } else if versus(&interval.high, Ordering::Greater, reached)?.is_gt() {
                    let is_better = match best {
                        Some((_, overlaps)) if overlaps != start.is_lt() => !overlaps,
                        Some((CellInterval { high: Some(end), .. }, _)) => {
                            versus(&interval.high, Ordering::Greater, Some(&end.0))?.is_gt()
                        }
                        other => other.is_none(),
                    };
                    best = if is_better { Some((interval, start.is_lt())) } else { best };
                }
            }
            let Some((interval, overlaps)) = best else {
                let mut sample: Real = Real::rational_between(reached, next_start, budget)?.into();
                // The gap may contain sections that are already covered, and the sample must avoid them.
                for end in self
                    .intervals
                    .iter()
                    .filter(|interval| interval.is_root)
                    .filter_map(|interval| interval.low.as_ref())
                {
                    let is_past =
                        reached.map_or(Ok(Ordering::Greater), |reached| end.0.compare(reached, budget))?.is_gt();
                    if is_past && next_start.map_or(Ok(Ordering::Less), |start| end.0.compare(start, budget))?.is_lt() {
                        next_start = Some(&end.0);
                        sample = Real::rational_between(reached, next_start, budget)?.into();
                    }
                }
                return Ok(Coverage::Sample(sample));
            };
            match own {
                _ if overlaps => {}
                Some(root) => chain.push(root.clone()),
                None if missed.as_ref().is_some_and(|known| known.as_rational().is_some()) => {}
                None => missed = reached.cloned(),
            }
            chain.push(interval.clone());
            match &interval.high {
                Some(end) => reached = Some(&end.0),
                None => return Ok(missed.map_or(Coverage::Covered(chain), Coverage::Sample)),
            }
        }
    }
}

//! The line of one variable above a point, and the stretches of it that are done with.

use super::projection::Reason;
use crate::algebra::{Point, Real, Var, roots_at};
use crate::budget::{Budget, Limited};
use crate::formula::Prim;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::sync::Arc;

/// A root, and a polynomial that has it. `None` is an infinite end.
pub type End = Option<(Real, Prim)>;

/// An open interval between two roots, or one root.
#[derive(Clone)]
pub struct Stretch {
    pub low: End,
    pub high: End,
    pub is_root: bool,
    pub reason: Arc<Reason>,
    /// The polynomials of the reason with a root at or below the stretch, and at or above it.
    pub below: Vec<Prim>,
    pub above: Vec<Prim>,
}

pub struct Line {
    pub var: Var,
    pub done: Vec<Stretch>,
    /// `None` for a polynomial that vanishes on the whole line.
    roots: FxHashMap<Prim, Option<Vec<Real>>>,
}

impl Line {
    pub fn new(var: Var) -> Line {
        Line { var, done: vec![], roots: FxHashMap::default() }
    }

    pub fn roots(&mut self, poly: &Prim, point: &Point, budget: &Budget) -> Limited<Option<&[Real]>> {
        if !self.roots.contains_key(poly) {
            self.roots.insert(poly.clone(), roots_at(poly, self.var, point, budget)?);
        }
        Ok(self.roots[poly].as_deref())
    }

    /// The stretch around the point's own value in which the reason's polynomials keep their signs.
    pub fn stretch(&mut self, reason: Reason, point: &Point, budget: &Budget) -> Limited<Stretch> {
        let (var, sample) = (self.var, &point[&self.var]);
        let mut polys: Vec<Prim> = reason.polys.iter().filter(|poly| poly.has(var)).cloned().collect();
        polys.sort_by_key(|poly| (poly.degree_in(var), poly.size()));
        let mut stretch =
            Stretch { low: None, high: None, is_root: false, reason: Arc::new(reason), below: vec![], above: vec![] };
        for poly in polys {
            for root in self.roots(&poly, point, budget)?.unwrap_or_default() {
                let side = root.compare(sample, budget)?;
                stretch.is_root |= side.is_eq();
                for (end, list, away) in [
                    (&mut stretch.low, &mut stretch.below, Ordering::Less),
                    (&mut stretch.high, &mut stretch.above, Ordering::Greater),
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
        Ok(stretch)
    }

    /// A number outside the stretches, a rational one if there is any; or else stretches that cover the line, from
    /// left to right.
    pub fn gap(&self, budget: &Budget) -> Limited<Result<Real, Vec<Stretch>>> {
        let (mut chain, mut reached, mut missed): (Vec<Stretch>, Option<&Real>, Option<Real>) = (vec![], None, None);
        let versus = |end: &End, infinite: Ordering, number: Option<&Real>| match (end, number) {
            (Some(end), Some(number)) => end.0.compare(number, budget),
            (Some(_), None) => Ok(Ordering::Greater),
            (None, _) => Ok(infinite),
        };
        loop {
            // Among the open stretches that go on from what is reached, the one that goes farthest.
            let (mut best, mut next_start, mut own): (Option<(&Stretch, bool)>, Option<&Real>, Option<&Stretch>) =
                (None, None, None);
            for stretch in &self.done {
                let start = versus(&stretch.low, Ordering::Less, reached)?;
                if stretch.is_root {
                    own = own.or(start.is_eq().then_some(stretch));
                } else if start.is_gt() {
                    if next_start.is_none() || versus(&stretch.low, Ordering::Less, next_start)?.is_lt() {
                        next_start = stretch.low.as_ref().map(|end| &end.0);
                    }
                } else if versus(&stretch.high, Ordering::Greater, reached)?.is_gt() {
                    let is_better = match best {
                        Some((_, overlaps)) if overlaps != start.is_lt() => !overlaps,
                        Some((Stretch { high: Some(end), .. }, _)) => {
                            versus(&stretch.high, Ordering::Greater, Some(&end.0))?.is_gt()
                        }
                        other => other.is_none(),
                    };
                    best = if is_better { Some((stretch, start.is_lt())) } else { best };
                }
            }
            let Some((stretch, overlaps)) = best else {
                let mut sample: Real = Real::rational_between(reached, next_start, budget)?.into();
                // A root that is done with may lie in the gap.
                for end in self.done.iter().filter(|stretch| stretch.is_root).filter_map(|stretch| stretch.low.as_ref())
                {
                    let is_past =
                        reached.map_or(Ok(Ordering::Greater), |reached| end.0.compare(reached, budget))?.is_gt();
                    if is_past && next_start.map_or(Ok(Ordering::Less), |start| end.0.compare(start, budget))?.is_lt() {
                        next_start = Some(&end.0);
                        sample = Real::rational_between(reached, next_start, budget)?.into();
                    }
                }
                return Ok(Ok(sample));
            };
            match own {
                _ if overlaps => {}
                Some(root) => chain.push(root.clone()),
                None if missed.as_ref().is_some_and(|known| known.as_rational().is_some()) => {}
                None => missed = reached.cloned(),
            }
            chain.push(stretch.clone());
            match &stretch.high {
                Some(end) => reached = Some(&end.0),
                None => return Ok(missed.ok_or(chain)),
            }
        }
    }
}

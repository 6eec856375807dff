//! An exact, incremental simplex method for systems of `a·x + b ≥ 0` and `a·x + b > 0`, suited to many constraints in
//! few dimensions. For many dimensions, see `tableau/`.
//!
//! This is a revised simplex method, without a row for each constraint. Its state is a point and one integer
//! *direction* for each dimension, so a pivot costs the same however many constraints are known. A strict constraint is
//! treated as a weak one that is shifted by an infinitesimal.
//!
//! Invariant: the directions form a basis of the space. A constraint may *own* a direction. It then holds with equality
//! at the point, increases along that direction, and is constant along all other directions.
//!
//! Floats only choose which constraint to examine. Conflicts are exact, and [`Simplex::point`] checks its result
//! exactly.

use crate::algebra::{Int, Interval, Rat};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use smallvec::SmallVec;

/// A sparse integer vector. The positions are in ascending order, and no entry is zero.
pub type Row = Vec<(usize, Int)>;

/// A Farkas certificate: constraints with positive multipliers, whose weighted sum has no variables and is false.
pub type Conflict = Vec<(usize, Rat)>;

struct Constraint {
    row: Row,
    constant: Rat,
    strict: bool,
    /// The row and the constant in floating point, divided by `length`, which is the 1-norm of the row.
    rough_row: SmallVec<[(usize, f64); 4]>,
    rough_constant: f64,
    length: f64,
    /// The direction that the constraint owns.
    direction: Option<usize>,
    /// The last time at which an exact test found the constraint satisfied. It still is, if none of its coordinates has
    /// moved since.
    held: u64,
}

#[derive(Default)]
pub struct Simplex {
    constraints: Vec<Constraint>,
    active: Vec<usize>,
    /// This many active constraints, counted from the first, are known to hold at the point.
    settled: usize,
    /// Each coordinate's standard and infinitesimal part.
    point: Vec<(Rat, Rat)>,
    rough_point: Vec<f64>,
    /// Each direction, with the constraint that owns it.
    directions: Vec<(Row, Option<usize>)>,
    /// For each direction, its [`mask`].
    masks: Vec<u128>,
    /// For each coordinate, the time since which it has had its current value. The current time is `pivots + 1`.
    moved: Vec<u64>,
    pivots: u64,
}

/// A Bloom filter of a row's positions: two rows whose masks share no bit share no position.
fn mask(row: &Row) -> u128 {
    row.iter().fold(0, |mask, entry| mask | 1 << (entry.0 % 128))
}

fn dot(a: &Row, b: &Row) -> Int {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    work::charge(Cost::Row, 1 + short.len());
    short.iter().fold(Int::ZERO, |sum, (at, x)| match long.binary_search_by_key(at, |entry| entry.0) {
        Ok(found) => &sum + &(x * &long[found].1),
        Err(_) => sum,
    })
}

/// `p·a + q·b`, divided by the gcd of its entries.
fn combine(p: &Int, a: &Row, q: &Int, b: &Row) -> Row {
    let mut row: Row = Vec::with_capacity(a.len().max(b.len()) + 1);
    let mut rest = b.iter().peekable();
    for (at, x) in a {
        while let Some((before, y)) = rest.next_if(|entry| entry.0 < *at) {
            row.push((*before, q * y));
        }
        let sum = rest.next_if(|entry| entry.0 == *at).into_iter().fold(p * x, |sum, (_, y)| &sum + &(q * y));
        if !sum.is_zero() {
            row.push((*at, sum));
        }
    }
    row.extend(rest.map(|(at, y)| (*at, q * y)));
    let gcd = row.iter().fold(Int::ZERO, |gcd, entry| gcd.gcd(&entry.1));
    if !gcd.is_one() {
        row.iter_mut().for_each(|entry| entry.1 = &entry.1 / &gcd);
    }
    row
}

impl Constraint {
    /// The approximate value at a point, and a threshold below which its sign may be due to rounding errors.
    fn rough_value(&self, point: &[f64]) -> (f64, f64) {
        work::charge(Cost::Float, self.rough_row.len());
        let start = (self.rough_constant, self.rough_constant.abs());
        let terms = self.rough_row.iter().map(|&(at, a)| a * point[at]);
        let (value, size) = terms.fold(start, |(value, size), term| (value + term, size + term.abs()));
        (value, size * 1e-11 + 1e-200)
    }

    fn value<'a>(&self, start: Rat, coordinate: impl Fn(usize) -> &'a Rat) -> Rat {
        // Reducing the fraction once at the end is cheaper than reducing it after each term.
        let (mut num, mut den) = (start.num().clone(), start.den().clone());
        for (at, a) in &self.row {
            let x = coordinate(*at);
            if *x.den() == den {
                num = &num + &(a * x.num());
            } else if !x.is_zero() {
                let gcd = if self.row.len() > 8 { den.gcd(x.den()) } else { Int::ONE };
                let own = x.den() / &gcd;
                num = &(&num * &own) + &(&(a * x.num()) * &(&den / &gcd));
                den = &den * &own;
            }
        }
        Rat::new(num, den)
    }

    fn holds(&self, point: &[Rat]) -> bool {
        self.value(self.constant.clone(), |at| &point[at]).sign() >= i32::from(self.strict)
    }
}

impl Simplex {
    /// Registers a constraint without activating it, and returns its number. The row must not be empty.
    pub fn add(&mut self, row: Row, constant: Rat, strict: bool) -> usize {
        for at in self.point.len()..row.last().map_or(0, |entry| entry.0 + 1) {
            self.point.push((Rat::ZERO, Rat::ZERO));
            self.rough_point.push(0.0);
            self.directions.push((vec![(at, Int::ONE)], None));
            self.masks.push(mask(&self.directions[at].0));
            self.moved.push(1);
        }
        let length = row.iter().map(|entry| entry.1.to_f64().abs()).sum::<f64>();
        let rough_row = row.iter().map(|(at, a)| (*at, a.to_f64() / length)).collect();
        let rough_constant = constant.to_f64() / length;
        self.constraints.push(Constraint {
            row,
            constant,
            strict,
            rough_row,
            rough_constant,
            length,
            direction: None,
            held: 0,
        });
        self.constraints.len() - 1
    }

    /// Changes the constant of a constraint, which must not be active.
    pub fn set_constant(&mut self, id: usize, constant: Rat) {
        let constraint = &mut self.constraints[id];
        constraint.rough_constant = constant.to_f64() / constraint.length;
        (constraint.constant, constraint.held) = (constant, 0);
    }

    /// Activates a constraint, which must not be active already.
    pub fn push(&mut self, id: usize) {
        self.active.push(id);
    }

    /// The number of active constraints.
    pub fn height(&self) -> usize {
        self.active.len()
    }

    /// Deactivates all constraints except the first `height`.
    pub fn pop_to(&mut self, height: usize) {
        for id in self.active.drain(height.min(self.active.len())..) {
            if let Some(owned) = self.constraints[id].direction.take() {
                self.directions[owned].1 = None;
            }
        }
        self.settled = self.settled.min(height);
    }

    fn exact_value(&self, id: usize) -> (Rat, Rat) {
        let constraint = &self.constraints[id];
        let standard = constraint.value(constraint.constant.clone(), |at| &self.point[at].0);
        (standard, constraint.value((-i32::from(constraint.strict)).into(), |at| &self.point[at].1))
    }

    /// Returns a violated constraint and its value. It is the most violated one, or under Bland's rule the one with the
    /// lowest number.
    fn violated(&mut self, bland: bool) -> Option<(usize, (Rat, Rat))> {
        let mut suspects: SmallVec<[(f64, usize); 16]> = SmallVec::new();
        work::charge(Cost::Row, self.active.len() - self.settled);
        for &id in &self.active[self.settled..] {
            let constraint = &self.constraints[id];
            let has_moved = || constraint.rough_row.iter().any(|entry| self.moved[entry.0] > constraint.held);
            if constraint.direction.is_none() && has_moved() {
                let (value, noise) = constraint.rough_value(&self.rough_point);
                if value.partial_cmp(&noise) != Some(std::cmp::Ordering::Greater) {
                    suspects.push((if bland { 0.0 } else { value }, id));
                }
            }
        }
        suspects.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        for (_, id) in suspects {
            let value = self.exact_value(id);
            if (value.0.sign(), value.1.sign()) < (0, 0) {
                return Some((id, value));
            }
            self.constraints[id].held = self.pivots + 1;
        }
        None
    }

    /// Moves the point until it satisfies all active constraints, or returns a conflict that shows that no point does.
    pub fn check(&mut self, budget: &Budget) -> Limited<Result<(), Conflict>> {
        for pivots in 0.. {
            let bland = pivots > 50 + 4 * self.directions.len();
            let Some((id, value)) = self.violated(bland) else { break };
            budget.check()?;
            let row = &self.constraints[id].row;
            let own = mask(row);
            work::charge(Cost::Row, self.masks.len() / 4);
            let near = (0..self.masks.len()).filter(|&at| self.masks[at] & own != 0);
            let slopes = near.map(|at| (at, dot(row, &self.directions[at].0)));
            let slopes: Vec<(usize, Int)> = slopes.filter(|(_, slope)| !slope.is_zero()).collect();
            let usable = slopes.iter().filter(|(at, slope)| slope.sign() > 0 || self.directions[*at].1.is_none());
            let preference = |(at, _): &&(usize, Int)| {
                let (direction, owner) = &self.directions[*at];
                (owner.is_some(), if bland { 0 } else { direction.len() }, *owner)
            };
            let Some((chosen, slope)) = usable.min_by_key(preference) else {
                let others = slopes.iter().filter_map(|(at, slope)| {
                    let (direction, owner) = &self.directions[*at];
                    owner.map(|owner| (owner, Rat::new(-slope, dot(&self.constraints[owner].row, direction))))
                });
                let conflict: Conflict = others.chain([(id, Rat::ONE)]).collect();
                debug_assert!(work::holds(|| self.is_contradiction(&conflict)));
                return Ok(Err(conflict));
            };
            self.pivot(id, &value, *chosen, slope, &slopes);
        }
        self.settled = self.active.len();
        Ok(Ok(()))
    }

    /// Checks a Farkas certificate: the multipliers are positive, the variables cancel, and the remaining inequality is
    /// false.
    fn is_contradiction(&self, conflict: &Conflict) -> bool {
        let mut sums: std::collections::BTreeMap<usize, Rat> = Default::default();
        let mut constant = Rat::ZERO;
        for (id, multiplier) in conflict {
            constant = &constant + &(multiplier * &self.constraints[*id].constant);
            for (at, entry) in &self.constraints[*id].row {
                let sum = sums.entry(*at).or_insert(Rat::ZERO);
                *sum = &*sum + &(multiplier * &entry.clone().into());
            }
        }
        let is_strict = conflict.iter().any(|(id, _)| self.constraints[*id].strict);
        conflict.iter().all(|(_, multiplier)| multiplier.sign() > 0)
            && sums.values().all(Rat::is_zero)
            && constant.sign() < i32::from(is_strict)
    }

    fn pivot(&mut self, id: usize, value: &(Rat, Rat), chosen: usize, slope: &Int, slopes: &[(usize, Int)]) {
        let (mut direction, owner) = std::mem::take(&mut self.directions[chosen]);
        if slope.sign() < 0 {
            direction.iter_mut().for_each(|entry| entry.1 = -&entry.1);
        }
        let slope = slope.abs();
        self.pivots += 1;
        let step = [&value.0, &value.1].map(|part| part * &Rat::new((-1).into(), slope.clone()));
        for (at, entry) in &direction {
            let (entry, (standard, small)) = (Rat::from(entry.clone()), &mut self.point[*at]);
            for (part, step) in [&mut *standard, small].into_iter().zip(&step).filter(|(_, step)| !step.is_zero()) {
                *part = &*part + &(step * &entry);
            }
            (self.rough_point[*at], self.moved[*at]) = (standard.to_f64(), self.pivots + 1);
        }
        for (other, other_slope) in slopes.iter().filter(|(other, _)| *other != chosen) {
            self.directions[*other].0 = combine(&slope, &self.directions[*other].0, &-other_slope, &direction);
            self.masks[*other] = mask(&self.directions[*other].0);
        }
        if let Some(owner) = owner {
            self.constraints[owner].direction = None;
        }
        self.directions[chosen] = (direction, Some(id));
        self.constraints[id].direction = Some(chosen);
        self.settled = 0;
    }

    fn actives(&self) -> impl Iterator<Item = &Constraint> + Clone {
        self.active.iter().map(|&id| &self.constraints[id])
    }

    /// Returns a point that satisfies all active constraints. The last check must have succeeded. An interior point
    /// with short coordinates is preferred, if one is easy to find.
    pub fn point(&self, budget: &Budget) -> Limited<Vec<Rat>> {
        if let Some(point) = self.rounded_interior().filter(|point| self.actives().all(|c| c.holds(point))) {
            return Ok(point);
        }
        let mut largest = Rat::from(2);
        for &id in &self.active {
            let (standard, small) = self.exact_value(id);
            if small.sign() < 0 && standard.sign() > 0 {
                largest = largest.min(&standard / &-&small);
            }
        }
        let epsilon = Rat::simplest_between(Some(&Rat::ZERO), Some(&largest));
        let mut point: Vec<Rat> = self.point.iter().map(|(standard, small)| standard + &(small * &epsilon)).collect();
        if self.point.len() * self.active.len() <= 2000 {
            self.shorten(&mut point);
        }
        budget.check()?;
        if self.actives().all(|constraint| constraint.holds(&point)) { Ok(point) } else { Err(Stop::Incomplete) }
    }

    /// Gives each coordinate in turn the simplest value that the constraints allow with the other coordinates fixed.
    fn shorten(&self, point: &mut [Rat]) {
        for at in 0..point.len() {
            point[at] = Rat::ZERO;
            let mut range = Interval::ALL;
            for constraint in self.actives() {
                let Some((_, a)) = constraint.row.iter().find(|entry| entry.0 == at) else { continue };
                let end = &constraint.value(constraint.constant.clone(), |at| &point[at]) / &Rat::from(-a);
                range =
                    range.meet(&if a.sign() > 0 { Interval::above } else { Interval::below }(end, constraint.strict));
            }
            if !range.is_empty() {
                point[at] = range.sample();
            }
        }
    }

    /// Proposes an interior point. It steps away from the tight constraints in floating point, and rounds to as few
    /// binary digits as possible.
    fn rounded_interior(&self) -> Option<Vec<Rat>> {
        let mut inward = vec![0.0; self.point.len()];
        for (direction, owner) in &self.directions {
            let Some(owner) = *owner else { continue };
            let length: f64 = direction.iter().map(|entry| entry.1.to_f64().abs()).sum();
            debug_assert!(work::holds(|| dot(&self.constraints[owner].row, direction).sign() > 0));
            direction.iter().for_each(|(at, entry)| inward[*at] += entry.to_f64() / length);
        }
        let step = self.actives().fold(2.0, |step: f64, constraint| {
            let slope: f64 = constraint.rough_row.iter().map(|&(at, a)| a * inward[at]).sum();
            if slope < -1e-12 { step.min(constraint.rough_value(&self.rough_point).0 / -slope / 2.0) } else { step }
        });
        let centre: Vec<f64> = self.rough_point.iter().zip(&inward).map(|(x, dx)| x + step * dx).collect();
        let inside = |point: &[f64]| self.actives().map(|c| c.rough_value(point)).all(|(value, noise)| value > noise);
        if !inside(&centre) {
            return None;
        }
        (0..40).find_map(|digits| {
            let scale = f64::from(digits).exp2();
            let rounded: Vec<f64> = centre.iter().map(|x| (x * scale).round() / scale).collect();
            let exact = |x: &f64| Rat::dyadic(Int::from((x * scale) as i128), (-digits).into());
            inside(&rounded).then(|| rounded.iter().map(exact).collect())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Both answers carry a certificate, which is checked with plain arithmetic.
    #[test]
    fn every_answer_is_certified() {
        let (mut rng, budget, mut outcomes) = (fastrand::Rng::with_seed(6), Budget::unlimited(), [0, 0]);
        for _ in 0..200 {
            let (mut simplex, mut known, mut stack) = (Simplex::default(), vec![], vec![]);
            for _ in 0..30 {
                let dense: Vec<i32> =
                    (0..4).map(|at| if at == 3 { rng.i32(0..2) * 2 - 1 } else { rng.i32(-3..4) / 2 }).collect();
                let (constant, strict) = (Rat::from(rng.i32(-2..3)), rng.bool());
                let row = dense.iter().enumerate().filter(|entry| *entry.1 != 0).map(|(at, &a)| (at, a.into()));
                stack.push(simplex.add(row.collect(), constant.clone(), strict));
                simplex.push(known.len());
                known.push((dense, constant, strict));
                let sum = |terms: &mut dyn Iterator<Item = Rat>| terms.fold(Rat::ZERO, |sum, term| &sum + &term);
                let outcome = simplex.check(&budget).unwrap();
                outcomes[usize::from(outcome.is_ok())] += 1;
                let Err(conflict) = outcome else {
                    let point = simplex.point(&budget).unwrap();
                    for (row, constant, strict) in stack.iter().map(|&id| &known[id]) {
                        let value = &sum(&mut row.iter().zip(&point).map(|(&a, x)| x * &a.into())) + constant;
                        assert!(value.sign() >= i32::from(*strict));
                    }
                    continue;
                };
                assert!(conflict.iter().all(|(id, weight)| stack.contains(id) && weight.sign() > 0));
                assert!(
                    (0..4).all(|at| sum(&mut conflict.iter().map(|(id, w)| w * &known[*id].0[at].into())).is_zero())
                );
                let constant = sum(&mut conflict.iter().map(|(id, weight)| weight * &known[*id].1));
                assert!(constant.sign() < i32::from(conflict.iter().any(|(id, _)| known[*id].2)));
                stack.truncate(rng.usize(..stack.len()));
                simplex.pop_to(stack.len());
            }
        }
        assert!(outcomes.iter().all(|&count| count > 200), "{outcomes:?}");
    }
}

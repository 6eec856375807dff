//! Interval constraint propagation (ICP): contracts a box without losing any point at which a formula holds.

use super::{Atom, Formula, Mode, NodeKind, Prim, Signs};
use crate::algebra::{Interval, Poly, Rat, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, deeper};
use rustc_hash::FxHashMap;

/// Bounds are rounded outwards to this many bits.
const PRECISION: usize = 48;
/// The most passes over a conjunction. Without a limit, bounds can converge forever in ever smaller steps.
const MAX_PASSES: usize = 6;
/// A range that keeps more than this fraction of its width does not count as having shrunk.
const WORTHWHILE: f64 = 0.9;
/// Bounds are propagated through at most this many nested conjunctions and disjunctions. The limit also keeps a shared
/// subformula from being visited exponentially often.
const MAX_DEPTH: usize = 4;

/// A box, given by an interval for each variable. A variable without an interval may have any value.
#[derive(Clone, Default)]
pub struct Bounds {
    ranges: FxHashMap<Var, Interval>,
    /// Whether a range has shrunk by enough to make another pass worthwhile.
    shrunk: bool,
}

impl Bounds {
    pub fn range(&self, var: Var) -> Interval {
        work::charge(Cost::Link, 1);
        self.ranges.get(&var).cloned().unwrap_or_default()
    }

    /// The range of the variable, if one has been recorded.
    pub fn known(&self, var: Var) -> Option<&Interval> {
        self.ranges.get(&var)
    }

    /// Whether the two boxes intersect.
    pub fn meets(&self, other: &Bounds) -> bool {
        self.ranges.iter().all(|(var, range)| other.known(*var).is_none_or(|theirs| !range.meet(theirs).is_empty()))
    }

    /// Encloses the values of a polynomial on the box.
    pub fn values(&self, poly: &Poly) -> Interval {
        Interval::of_poly(poly, &|var| self.range(var))
    }

    /// Replaces the range of a variable by the interval that the premises allow. Each premise must be linear and have
    /// only this variable. If the premises contradict each other, the variable becomes unbounded.
    pub fn reset<'a>(&mut self, var: Var, premises: impl Iterator<Item = (&'a Prim, Signs)>) {
        let range = premises.fold(Interval::ALL, |range, (poly, signs)| {
            debug_assert!(poly.vars() == [var] && poly.degree() == 1);
            let term = &signs.interval() + &Interval::point(-&poly.constant_term());
            range.meet(&term.scaled(&poly.terms()[0].1.recip()))
        });
        self.ranges.insert(var, if range.is_empty() { Interval::ALL } else { range });
    }

    /// Intersects the range of a variable with `to`, whose ends are first rounded outwards. Returns false if the range
    /// becomes empty.
    pub fn narrow(&mut self, var: Var, to: &Interval) -> bool {
        let old = self.ranges.entry(var).or_default();
        let new = old.meet(&if to.is_empty() { to.clone() } else { to.shortened(PRECISION) });
        let ends = |range: &Interval| (range.low.is_some(), range.high.is_some(), Signs::within(range));
        self.shrunk |= ends(&new) != ends(old) || new.width() < WORTHWHILE * old.width();
        *old = new;
        !old.is_empty()
    }

    /// Contracts the box by one atom, in the manner of HC4-revise. A forward pass encloses each term. A backward pass
    /// bounds each term by the other terms, and each variable by its term. Returns false if the atom cannot hold in the
    /// box.
    fn revise(&mut self, atom: &Atom, budget: &Budget) -> Limited<bool> {
        let terms = atom.poly.terms();
        let mut values = Vec::with_capacity(terms.len());
        let mut after = vec![Interval::point(Rat::ZERO)];
        for (at, (mono, coefficient)) in terms.iter().rev().enumerate() {
            if at % 64 == 0 {
                budget.check()?;
            }
            values.push(Interval::of_mono(mono, &|var| self.range(var)).scaled(coefficient));
            after.push((&after[at] + &values[at]).shortened(4 * PRECISION + atom.poly.terms()[0].1.bits()));
        }
        let possible = Signs::within(&after[terms.len()]);
        if possible.implies(atom.signs) || possible.implies(!atom.signs) || atom.signs == Signs::NE {
            return Ok(!possible.implies(!atom.signs));
        }
        let mut room = atom.signs.interval();
        for (at, (mono, coefficient)) in terms.iter().enumerate() {
            let back = terms.len() - 1 - at;
            let allowed = &room + &-&after[back];
            if !allowed.is_all() && allowed.meet(&values[back]) != values[back] {
                let allowed = allowed.scaled(&coefficient.recip());
                for &(var, exponent) in mono.powers() {
                    budget.check()?;
                    let own = self.range(var);
                    let others = Interval::of_mono(&mono.without(var), &|var| self.range(var));
                    let powers = allowed.quotients(&others, &own.pow(exponent));
                    if powers.is_empty() || !self.narrow(var, &powers.roots(exponent, &own)) {
                        return Ok(false);
                    }
                }
            }
            room = &room + &-&values[back];
            if room.is_all() {
                break;
            }
        }
        Ok(true)
    }

    /// Contracts the box by a formula. Every point of the old box that satisfies the formula lies in the new box. The
    /// result is false only if there is no such point, and the box must then not be used again.
    ///
    /// A disjunction contracts the box to the hull of the boxes of its cases. Quantified parts and Boolean variables
    /// are ignored.
    pub fn contract(&mut self, formula: &Formula, budget: &Budget) -> Limited<bool> {
        self.contract_at(formula, 0, budget)
    }

    fn contract_at(&mut self, formula: &Formula, depth: usize, budget: &Budget) -> Limited<bool> {
        match formula.kind() {
            NodeKind::Const(value) => Ok(*value),
            NodeKind::Atom(atom) => self.revise(atom, budget),
            NodeKind::Join(Mode::All, _) if depth < MAX_DEPTH => {
                let parts = formula.conjuncts();
                let mut shrunk = self.shrunk;
                for _ in 0..if depth == 0 { MAX_PASSES } else { 1 } {
                    self.shrunk = false;
                    for part in &parts {
                        if !deeper(|| self.contract_at(part, depth + 1, budget))? {
                            return Ok(false);
                        }
                    }
                    shrunk |= self.shrunk;
                    if !self.shrunk {
                        break;
                    }
                }
                self.shrunk = shrunk;
                Ok(true)
            }
            NodeKind::Join(Mode::Any, _) if depth < MAX_DEPTH && formula.degree() > 0 => {
                budget.check()?;
                let own = formula.vars().into_iter().filter(|var| !var.is_bool()).map(|var| (var, self.range(var)));
                let start = Bounds { ranges: own.collect(), shrunk: false };
                let mut hull: Option<Bounds> = None;
                for part in formula.operands(Mode::Any) {
                    work::charge(Cost::Interval, start.ranges.len());
                    let mut case = start.clone();
                    match (case.contract_at(&part, depth + 1, budget)?, &mut hull) {
                        (false, _) => {}
                        (true, Some(hull)) => {
                            hull.ranges.iter_mut().for_each(|(var, range)| *range = range.hull(&case.range(*var)))
                        }
                        (true, empty) => *empty = Some(case),
                    }
                }
                Ok(hull.is_some_and(|hull| hull.ranges.iter().all(|(&var, range)| self.narrow(var, range))))
            }
            _ => Ok(true),
        }
    }
}

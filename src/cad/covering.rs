//! A complete decider for few variables, by cylindrical algebraic coverings (Ábrahám, Davenport, England and Kremer),
//! with quantifiers as Kremer and Nalbach add them.
//!
//! Variables get values one by one. Each outcome comes with its reason: polynomials in the variables so far, such that
//! the outcome is the same on the whole cell around the point where they keep their valuation. The cell's
//! interval on the current line is then done with, and when the line is covered, its reasons are projected.

use super::line::{Line, Reason, Rest};
use super::order::Order;
use super::projection::Projection;
use crate::algebra::{Point, Var, sign_at};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{Formula, Mode, Model, NodeKind, Prim};
use rustc_hash::FxHashMap;

pub struct Covering {
    /// Quantifiers in it are looked through: `levels` has them in prenex order.
    matrix: Formula,
    levels: Vec<(Var, Mode)>,
    places: FxHashMap<Var, usize>,
    /// So many levels are the free variables.
    free: usize,
    point: Model,
    /// For each level, the signs of the polynomials whose last variable it is.
    signs: Vec<FxHashMap<Prim, i32>>,
    /// The lines that were being covered when the budget ended, with the point unchanged up to the last of them.
    paused: Vec<Line>,
    projection: Projection,
}

/// A value that the variables so far settle, with the highest level and the total degree of the leaves that it rests on.
type Settled = Option<(bool, (usize, u32))>;

impl Covering {
    /// For a formula with distinct binders, and an order that starts with its `free` free variables.
    pub fn new(matrix: Formula, levels: Order, free: usize) -> Covering {
        Covering {
            matrix,
            places: levels.iter().enumerate().map(|(at, level)| (level.0, at)).collect(),
            free,
            point: Model::default(),
            signs: vec![FxHashMap::default(); levels.len()],
            paused: vec![],
            projection: Projection::default(),
            levels,
        }
    }

    fn settle(
        &mut self,
        formula: &Formula,
        assigned: usize,
        done: &mut FxHashMap<Formula, Settled>,
        budget: &Budget,
    ) -> Limited<Settled> {
        work::charge(Cost::Link, 3);
        if let Some(&known) = done.get(formula) {
            return Ok(known);
        }
        let settled = match formula.kind() {
            NodeKind::Const(value) => Some((*value, (0, 0))),
            NodeKind::Bool(var, value) => {
                (self.places[var] < assigned).then(|| (self.point.truth(*var) == *value, (self.places[var], 0)))
            }
            NodeKind::Atom(atom) => {
                let level = atom.poly.vars().iter().map(|var| self.places[var]).max().unwrap_or(0);
                if level < assigned && !self.signs[level].contains_key(&atom.poly) {
                    self.signs[level].insert(atom.poly.clone(), sign_at(&atom.poly, &self.point.reals, budget)?);
                }
                (level < assigned)
                    .then(|| (atom.signs.contains(self.signs[level][&atom.poly]), (level, atom.poly.degree())))
            }
            NodeKind::Bind(_, _, body) => deeper(|| self.settle(body, assigned, done, budget))?,
            NodeKind::Join(mode, parts) => {
                budget.check()?;
                let (mut all, mut best) = (Some((0, 0u32)), None::<(usize, u32)>);
                for part in parts {
                    match deeper(|| self.settle(part, assigned, done, budget))? {
                        Some((value, cost)) if value != mode.unit() => {
                            best = Some(best.map_or(cost, |best| best.min(cost)))
                        }
                        Some((_, cost)) => all = all.map(|sum| (sum.0.max(cost.0), sum.1.saturating_add(cost.1))),
                        None => all = None,
                    }
                }
                best.map(|cost| (!mode.unit(), cost)).or(all.map(|cost| (mode.unit(), cost)))
            }
        };
        done.insert(formula.clone(), settled);
        Ok(settled)
    }

    /// The leaves that the matrix's value rests on.
    fn leaves(&mut self, done: &mut FxHashMap<Formula, Settled>, budget: &Budget) -> Limited<Reason> {
        let mut reason = Reason::default();
        let mut open = vec![self.matrix.clone()];
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(next) = open.pop() {
            match next.kind() {
                _ if !seen.insert(next.clone()) => {}
                NodeKind::Bool(var, _) => reason.bools.push(*var),
                NodeKind::Atom(atom) => reason.polys.extend(self.projection.factors(&atom.poly, budget)?),
                NodeKind::Join(mode, parts) if done[&next].is_some_and(|settled| settled.0 != mode.unit()) => {
                    open.extend(parts.iter().find(|part| done[*part] == done[&next]).cloned());
                }
                _ => open.extend(next.children().iter().cloned()),
            }
        }
        Ok(reason)
    }

    /// The value of the formula with the levels before this one at the point, and its reason. A model needs none.
    fn value(&mut self, level: usize, budget: &Budget) -> Limited<(bool, Reason)> {
        if self.paused.is_empty() {
            let mut done = FxHashMap::default();
            if let Some((value, _)) = self.settle(&self.matrix.clone(), level, &mut done, budget)? {
                let is_model = value && level <= self.free;
                return Ok((value, if is_model { Reason::default() } else { self.leaves(&mut done, budget)? }));
            }
        }
        let (var, mode) = self.levels[level];
        if var.is_bool() {
            return self.either(level, budget);
        }
        let mut line = self.paused.pop().unwrap_or_else(|| {
            Line::new(self.levels[..=level].iter().map(|level| level.0).filter(|var| !var.is_bool()).collect())
        });
        let result = self.cover(&mut line, level, mode, budget);
        if result.is_err() {
            self.paused.push(line);
        }
        result
    }

    fn cover(&mut self, line: &mut Line, level: usize, mode: Mode, budget: &Budget) -> Limited<(bool, Reason)> {
        loop {
            budget.check()?;
            if self.paused.is_empty() {
                match line.rest(budget)? {
                    Rest::Sample(sample) => self.point.reals.insert(line.var, sample),
                    Rest::Covered(chain) => {
                        return Ok((
                            mode.unit(),
                            line.project(&chain, &mut self.projection, &self.point.reals, budget)?,
                        ));
                    }
                };
                self.signs[level].clear();
            }
            let (value, reason) = deeper(|| self.value(level + 1, budget))?;
            if value && level < self.free {
                return Ok((true, reason));
            }
            let interval = line.interval(reason, &self.point.reals, budget)?;
            if value != mode.unit() {
                return Ok((value, line.project(&[interval], &mut self.projection, &self.point.reals, budget)?));
            }
            line.done.push(interval);
        }
    }

    fn either(&mut self, level: usize, budget: &Budget) -> Limited<(bool, Reason)> {
        let (var, mode) = self.levels[level];
        let mut both = Reason::default();
        for guess in [false, true] {
            self.point.bools.insert(var, guess);
            // Only lines can be paused, so the work below a Boolean starts afresh.
            let (value, mut reason) = deeper(|| self.value(level + 1, budget)).inspect_err(|_| self.paused.clear())?;
            let matters = reason.bools.contains(&var);
            reason.bools.retain(|&other| other != var);
            if value != mode.unit() || !matters {
                return Ok((value, reason));
            }
            both.absorb(&reason);
        }
        Ok((mode.unit(), both))
    }

    /// The value and its reason with the first levels at a point. Those before `changed` are as in the last call. For a
    /// covering that was told of no free variables.
    pub(super) fn value_at(&mut self, point: &Point, changed: usize, budget: &Budget) -> Limited<(bool, Reason)> {
        debug_assert!(self.free == 0 && self.paused.is_empty());
        self.point.reals.clone_from(point);
        self.signs[changed..].iter_mut().for_each(FxHashMap::clear);
        self.value(point.len(), budget)
    }

    /// A model, or `None` if there is none. After `Interrupted`, the next call goes on from where this one was.
    pub fn solve(&mut self, budget: &Budget) -> Limited<Option<Model>> {
        if !self.value(0, budget)?.0 {
            return Ok(None);
        }
        let mut model = self.point.clone();
        model.reals.retain(|var, _| self.places[var] < self.free);
        model.bools.retain(|var, _| self.places[var] < self.free);
        Ok(Some(model))
    }
}

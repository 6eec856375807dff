//! A decision procedure by cylindrical algebraic coverings (Ábrahám, Davenport, England and Kremer), with Kremer and
//! Nalbach's extension to quantifiers.
//!
//! Variables are assigned one at a time. Each truth value comes with a characterisation: polynomials in the assigned
//! variables such that the truth value is constant on the cell around the sample where they are valuation-invariant.
//! The cell's interval on the current line needs no further sample. When the intervals cover the line, their
//! characterisations are projected to give a characterisation for the level below.

use super::line::{Characterisation, Coverage, Line};
use super::order::Order;
use super::projection::Projection;
use crate::algebra::{Point, Var, sign_at};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{Formula, Mode, Model, NodeKind, Prim};
use rustc_hash::FxHashMap;

pub struct Covering {
    /// The formula. Its quantifiers are ignored in evaluation, since `levels` has them in prenex order.
    matrix: Formula,
    levels: Vec<(Var, Mode)>,
    places: FxHashMap<Var, usize>,
    /// The number of free variables, which are the first levels.
    free: usize,
    point: Model,
    /// For each level, the signs of the polynomials whose last variable it is.
    signs: Vec<FxHashMap<Prim, i32>>,
    /// The lines that were being covered when the search was interrupted, innermost first. `point` still has the
    /// samples below them.
    paused: Vec<Line>,
    projection: Projection,
}

/// The truth value of a formula, if the assigned variables determine it. It comes with a cost: the highest level and
/// the sum of the degrees of the atoms that it depends on.
type PartialValue = Option<(bool, (usize, u32))>;

impl Covering {
    /// `levels` must be a prenex order of all variables of `matrix` that starts with the `free` free variables. No two
    /// quantifiers may bind the same variable.
    pub fn new(matrix: Formula, levels: Order, free: usize) -> Covering {
        debug_assert!(free <= levels.len() && levels[..free].iter().all(|level| level.1 == Mode::Any));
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

    /// Evaluates a formula under the first `assigned` levels. Of several parts that decide a junction, the cheapest
    /// counts.
    fn evaluate(
        &mut self,
        formula: &Formula,
        assigned: usize,
        done: &mut FxHashMap<Formula, PartialValue>,
        budget: &Budget,
    ) -> Limited<PartialValue> {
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
            NodeKind::Bind(_, _, body) => deeper(|| self.evaluate(body, assigned, done, budget))?,
            NodeKind::Join(mode, parts) => {
                budget.check()?;
                let (mut all, mut best) = (Some((0, 0u32)), None::<(usize, u32)>);
                for part in parts {
                    match deeper(|| self.evaluate(part, assigned, done, budget))? {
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

    /// The characterisation of an evaluated matrix: the factors and Boolean variables that its truth value depends on.
    fn leaves(&mut self, done: &mut FxHashMap<Formula, PartialValue>, budget: &Budget) -> Limited<Characterisation> {
        let mut reason = Characterisation::default();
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

    /// The truth value of the formula with the variables before `level` at the sample, and its characterisation. For a
    /// model of the whole formula, the characterisation is not computed.
    fn value(&mut self, level: usize, budget: &Budget) -> Limited<(bool, Characterisation)> {
        if self.paused.is_empty() {
            let mut done = FxHashMap::default();
            if let Some((value, _)) = self.evaluate(&self.matrix.clone(), level, &mut done, budget)? {
                let is_model = value && level <= self.free;
                return Ok((
                    value,
                    if is_model { Characterisation::default() } else { self.leaves(&mut done, budget)? },
                ));
            }
        }
        let (var, mode) = self.levels[level];
        if var.is_bool() {
            return self.branch_on_bool(level, budget);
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

    /// Samples a real variable until a sample decides its quantifier, or the intervals cover its line.
    fn cover(
        &mut self,
        line: &mut Line,
        level: usize,
        mode: Mode,
        budget: &Budget,
    ) -> Limited<(bool, Characterisation)> {
        loop {
            budget.check()?;
            if self.paused.is_empty() {
                match line.sample_outside(budget)? {
                    Coverage::Sample(sample) => self.point.reals.insert(line.var, sample),
                    Coverage::Covered(chain) => {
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
            line.intervals.push(interval);
        }
    }

    fn branch_on_bool(&mut self, level: usize, budget: &Budget) -> Limited<(bool, Characterisation)> {
        let (var, mode) = self.levels[level];
        let mut both = Characterisation::default();
        for guess in [false, true] {
            self.point.bools.insert(var, guess);
            // Only lines can be resumed, so the levels inside a Boolean variable start again after an interruption.
            let (value, mut reason) = deeper(|| self.value(level + 1, budget)).inspect_err(|_| self.paused.clear())?;
            let matters = reason.bools.contains(&var);
            reason.bools.retain(|&other| other != var);
            if value != mode.unit() || !matters {
                return Ok((value, reason));
            }
            both.merge(&reason);
        }
        Ok((mode.unit(), both))
    }

    /// The truth value and its characterisation, with the first levels at `point`. The levels before `changed` must
    /// have the same values as in the last call, and the covering must have been created with `free = 0`.
    pub(super) fn value_at(
        &mut self,
        point: &Point,
        changed: usize,
        budget: &Budget,
    ) -> Limited<(bool, Characterisation)> {
        debug_assert!(self.free == 0 && self.paused.is_empty());
        self.point.reals.clone_from(point);
        self.signs[changed..].iter_mut().for_each(FxHashMap::clear);
        self.value(point.len(), budget)
    }

    /// Returns a model, or `None` if the formula is unsatisfiable. A free variable that the model omits may have any
    /// value. After `Interrupted`, the next call resumes the search.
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

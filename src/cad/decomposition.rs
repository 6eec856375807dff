//! A full CAD for the polynomials of a formula, with the sign vector and the truth value of each cell.
//!
//! Invariant: a polynomial belongs to the level of its last variable, and its other variables are free or bound by
//! enclosing quantifiers. Sibling quantifiers are therefore decomposed independently.

use super::lifting::sections;
use super::order::brown;
use super::projection::{Base, Projection};
use crate::algebra::{Point, Poly, Real, Var, sign_at};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Mode, NodeKind, Prim, Signs, insert_sorted, samples_around};
use rustc_hash::FxHashMap;

/// The most signs in all the cells together.
const MAX_SIGNS: usize = 20_000_000;
/// The most atoms in a formula, which is evaluated as a tree.
const MAX_ATOMS: u64 = 20_000;

/// The signs of some polynomials, in order.
type Row = Vec<i8>;

/// A connected set of values of the free variables.
pub struct Cell {
    /// For each free variable, the index of the cell in its stack and a sample value. Odd indices are sections.
    pub path: Vec<(usize, Real)>,
    /// The signs of the polynomials of the free levels, in order.
    pub signs: Row,
    pub truth: bool,
}

pub struct Decomposition<'a> {
    /// The free variables, then the bound ones from the outside in.
    pub order: Vec<Var>,
    pub free: usize,
    pub levels: Vec<Vec<Prim>>,
    /// The factors of the polynomials of the atoms.
    pub factors: FxHashMap<Prim, Vec<(Prim, u32)>>,
    formula: Formula,
    projection: Projection,
    budget: &'a Budget,
}

#[derive(Default)]
struct SamplePoint {
    point: Point,
    signs: FxHashMap<Prim, i8>,
    path: Vec<(usize, Real)>,
}

impl<'a> Decomposition<'a> {
    /// For a formula in which no two binders share a variable.
    pub fn new(formula: &Formula, budget: &'a Budget) -> Limited<Decomposition<'a>> {
        Decomposition::ordered(formula, None, budget)
    }

    /// Like [`Decomposition::new`], with the free variables in this order. `free` may have variables that do not occur.
    pub fn over(formula: &Formula, free: Vec<Var>, budget: &'a Budget) -> Limited<Decomposition<'a>> {
        Decomposition::ordered(formula, Some(free), budget)
    }

    fn ordered(formula: &Formula, free: Option<Vec<Var>>, budget: &'a Budget) -> Limited<Decomposition<'a>> {
        if formula.size() > MAX_ATOMS {
            return Err(Stop::TooLarge);
        }
        let polys = formula.polys();
        let factors: FxHashMap<_, _> = polys.iter().map(|poly| (poly.clone(), poly.factors(budget))).collect();
        let basis: Vec<Prim> = polys.iter().flat_map(|poly| &factors[poly]).map(|factor| factor.0.clone()).collect();
        let weights = brown(&basis);
        let sorted = |mut block: Vec<Var>| {
            block.sort_by_key(|var| std::cmp::Reverse(weights.get(var)));
            block
        };
        let mut order = free.unwrap_or_else(|| sorted(formula.vars()));
        let free = order.len();
        for node in formula.nodes() {
            if let NodeKind::Bind(_, block, _) = node.kind() {
                order.extend(sorted(block.clone()));
            }
        }
        if order.iter().any(|var| var.is_bool()) {
            return Err(Stop::Incomplete);
        }
        let levels = vec![vec![]; order.len()];
        let mut decomposition = Decomposition {
            order,
            free,
            levels,
            factors,
            formula: formula.clone(),
            projection: Projection::default(),
            budget,
        };
        basis.into_iter().for_each(|factor| decomposition.insert(factor));
        decomposition.project(decomposition.order.len())?;
        Ok(decomposition)
    }

    fn insert(&mut self, factor: Prim) {
        let level = self.order.iter().rposition(|&var| factor.has(var)).unwrap_or(0);
        work::charge(Cost::Row, self.levels[level].len() / 4);
        if !self.levels[level].contains(&factor) {
            self.levels[level].push(factor);
        }
    }

    /// Closes the first `levels` levels under projection.
    fn project(&mut self, levels: usize) -> Limited<()> {
        for level in (1..levels).rev() {
            let var = self.order[level];
            let polys = self.levels[level].clone();
            for (at, poly) in polys.iter().enumerate() {
                let mut found = self.projection.of_one(poly, var, Base::Whole(level), self.budget)?;
                for other in &polys[..at] {
                    self.budget.check()?;
                    found.extend(self.projection.of_pair(poly, other, var, self.budget)?);
                }
                found.into_iter().for_each(|factor| self.insert(factor));
            }
        }
        Ok(())
    }

    /// Adds polynomials in the free variables.
    pub fn refine(&mut self, polys: Vec<Poly>) -> Limited<()> {
        for poly in polys {
            self.projection.factors(&poly, self.budget)?.into_iter().for_each(|factor| self.insert(factor));
        }
        self.project(self.free)
    }

    /// The cells of one level above the point, ascending, each with a value and the signs of that level.
    pub fn stack(&self, level: usize, point: &mut Point) -> Limited<Vec<(Real, Row)>> {
        let var = self.order[level];
        let budget = self.budget;
        let mut all = vec![];
        let mut own = vec![];
        point.remove(&var);
        for poly in &self.levels[level] {
            budget.check()?;
            let found = sections(poly, &self.order[..=level], point, budget)?;
            for root in &found.roots {
                insert_sorted(&mut all, root.clone(), budget)?;
            }
            own.push((!found.is_nullified).then_some(found.roots));
        }
        let mut stack: Vec<(Real, Row)> = samples_around(&all, budget)?.into_iter().map(|x| (x, vec![])).collect();
        for (poly, roots) in self.levels[level].iter().zip(own) {
            budget.check()?;
            let mut ends = vec![];
            for root in roots.iter().flatten() {
                let mut low = 0;
                let mut high = all.len();
                while high - low > 1 {
                    let middle = (low + high) / 2;
                    *(if all[middle].compare(root, budget)?.is_le() { &mut low } else { &mut high }) = middle;
                }
                ends.push(2 * low + 1);
            }
            work::charge(Cost::Row, stack.len());
            let mut start = 0;
            for end in ends.into_iter().chain([stack.len()]) {
                point.insert(var, stack[start].0.clone());
                let sign = if roots.is_some() { sign_at(poly, point, budget)? as i8 } else { 0 };
                stack[start..end].iter_mut().for_each(|cell| cell.1.push(sign));
                stack.get_mut(end).into_iter().for_each(|cell| cell.1.push(0));
                start = end + 1;
            }
        }
        debug_assert!(stack.iter().all(|(_, signs)| signs.len() == self.levels[level].len()));
        Ok(stack)
    }

    fn enter(&self, level: usize, (value, signs): &(Real, Row), sample: &mut SamplePoint) {
        work::charge(Cost::Link, 2 * signs.len());
        sample.point.insert(self.order[level], value.clone());
        sample.signs.extend(self.levels[level].iter().cloned().zip(signs.iter().copied()));
    }

    fn leave(&self, level: usize, sample: &mut SamplePoint) {
        sample.point.remove(&self.order[level]);
        self.levels[level].iter().for_each(|poly| _ = sample.signs.remove(poly));
    }

    /// The truth value of an atom of the formula, if the `known` signs of its factors determine it.
    pub fn truth_of_atom(&self, atom: &Atom, known: &FxHashMap<Prim, i8>) -> Option<bool> {
        let signs = self.factors[&atom.poly]
            .iter()
            .map(|(factor, power)| known.get(factor).map_or(Signs::ANY, |&sign| Signs::of(sign.into())).pow(*power));
        let signs = signs.fold(Signs::GT, |product, signs| product * signs);
        Some(signs.implies(atom.signs)).filter(|&holds| holds || signs.implies(!atom.signs))
    }

    /// The truth value of a formula, if the signs so far determine it. With `lifts`, quantifiers are decided by
    /// lifting.
    fn truth(&self, formula: &Formula, lifts: bool, sample: &mut SamplePoint) -> Limited<Option<bool>> {
        formula.try_evaluate(|node| match node.kind() {
            NodeKind::Const(_) | NodeKind::Bool(..) | NodeKind::Join(..) => Ok(None),
            NodeKind::Atom(atom) => Ok(self.truth_of_atom(atom, &sample.signs)),
            NodeKind::Bind(_, _, body) if !lifts => self.truth(body, false, sample),
            NodeKind::Bind(mode, block, body) => {
                let levels: Vec<usize> = (0..self.order.len()).filter(|&at| block.contains(&self.order[at])).collect();
                self.decide(*mode, &levels, body, sample).map(Some)
            }
        })
    }

    /// The truth value of `body` with the variables of `levels` quantified by `mode`.
    fn decide(&self, mode: Mode, levels: &[usize], body: &Formula, sample: &mut SamplePoint) -> Limited<bool> {
        self.budget.check()?;
        if let Some(value) = self.truth(body, false, sample)? {
            return Ok(value);
        }
        let Some((&level, inner)) = levels.split_first() else {
            return self.truth(body, true, sample)?.ok_or(Stop::Incomplete);
        };
        let stack = self.stack(level, &mut sample.point)?;
        let mut result = mode.unit();
        // Sectors come before sections, since their samples are rational.
        for cell in stack.iter().step_by(2).chain(stack.iter().skip(1).step_by(2)) {
            self.enter(level, cell, sample);
            result = self.decide(mode, inner, body, sample)?;
            if result != mode.unit() {
                break;
            }
        }
        self.leave(level, sample);
        Ok(result)
    }

    fn collect(&self, sample: &mut SamplePoint, cells: &mut Vec<Cell>) -> Limited<()> {
        let level = sample.path.len();
        if level == self.free {
            let signs: Row = self.levels[..level].iter().flatten().map(|poly| sample.signs[poly]).collect();
            if cells.len() * (signs.len() + 100) > MAX_SIGNS {
                return Err(Stop::TooLarge);
            }
            let truth = self.decide(Mode::Any, &[], &self.formula, sample)?;
            cells.push(Cell { path: sample.path.clone(), signs, truth });
            return Ok(());
        }
        for (place, cell) in self.stack(level, &mut sample.point)?.iter().enumerate() {
            self.enter(level, cell, sample);
            sample.path.push((place, cell.0.clone()));
            self.collect(sample, cells)?;
            sample.path.pop();
        }
        self.leave(level, sample);
        Ok(())
    }

    /// The cells of the free variables, in lexicographic order.
    pub fn cells(&self) -> Limited<Vec<Cell>> {
        let mut cells = vec![];
        self.collect(&mut SamplePoint::default(), &mut cells)?;
        Ok(cells)
    }
}

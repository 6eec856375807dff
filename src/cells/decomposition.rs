//! The sign vectors that polynomials can take, and the truth of a formula on each: a cylindrical decomposition with
//! Lazard's projection (McCallum, Parusiński and Paunescu, "Validity proof of Lazard's method").
//!
//! Invariant: a polynomial belongs to the level of its last variable, and has no variable but those that are free or
//! bound around that one. So binders side by side are decomposed apart.

use crate::algebra::{Point, Poly, Real, Var, discriminant, factor, resultant, roots_at, sign_at};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Formula, Kind, Mode, Prim, Signs, insert_sorted, samples_around};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// The most signs in all the cells together.
const MAX_SIGNS: usize = 20_000_000;
/// The most atoms in a formula, which is evaluated as a tree.
const MAX_ATOMS: u64 = 20_000;

/// The signs of some polynomials, in order.
type Row = Vec<i8>;

/// A connected set of values of the free variables.
pub struct Cell {
    /// For each free variable, the place of the cell in its stack and a value. Odd places are roots.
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
    budget: &'a Budget,
}

#[derive(Default)]
struct Sample {
    point: Point,
    signs: FxHashMap<Prim, i8>,
    path: Vec<(usize, Real)>,
}

impl<'a> Decomposition<'a> {
    /// For a formula in which no two binders share a variable.
    pub fn new(formula: &Formula, budget: &'a Budget) -> Limited<Decomposition<'a>> {
        if formula.size() > MAX_ATOMS {
            return Err(Stop::TooLarge);
        }
        let polys = formula.polys();
        let factors: FxHashMap<_, _> = polys.iter().map(|poly| (poly.clone(), poly.factors(budget))).collect();
        let basis: Vec<Prim> = polys.iter().flat_map(|poly| &factors[poly]).map(|factor| factor.0.clone()).collect();
        // Brown's heuristic: within a block, the variable that occurs most lightly is projected first.
        let sorted = |mut block: Vec<Var>| {
            block.sort_by_cached_key(|&var| {
                let monos = basis.iter().flat_map(|poly| poly.terms()).map(|term| &term.0);
                let weights = monos.filter(|mono| mono.degree_in(var) > 0).map(|m| (m.degree_in(var), m.degree()));
                Reverse(weights.fold((0, 0, 0), |most, own| (most.0.max(own.0), most.1.max(own.1), most.2 + 1)))
            });
            block
        };
        let mut order = sorted(formula.vars());
        let free = order.len();
        for node in formula.nodes() {
            if let Kind::Bind(_, block, _) = node.kind() {
                order.extend(sorted(block.clone()));
            }
        }
        if order.iter().any(|var| var.is_bool()) {
            return Err(Stop::Incomplete);
        }
        let levels = vec![vec![]; order.len()];
        let mut decomposition = Decomposition { order, free, levels, factors, formula: formula.clone(), budget };
        basis.into_iter().for_each(|factor| decomposition.insert(factor));
        decomposition.project(decomposition.order.len())?;
        Ok(decomposition)
    }

    fn insert(&mut self, factor: Prim) {
        let level = self.order.iter().rposition(|&var| factor.has(var)).unwrap_or(0);
        if !self.levels[level].contains(&factor) {
            self.levels[level].push(factor);
        }
    }

    /// Zero arises only from a polynomial that could not be factored in time.
    fn add(&mut self, poly: Poly) -> Limited<()> {
        if poly.is_zero() {
            return Err(Stop::Incomplete);
        }
        if !poly.is_constant() {
            // The cached factors may be incomplete, and a repeated one would make a resultant vanish.
            factor(&poly, self.budget)?.into_iter().for_each(|factor| self.insert(Prim::new(factor.0).0));
        }
        self.budget.check()
    }

    /// Closes the first so many levels under projection.
    fn project(&mut self, levels: usize) -> Limited<()> {
        for level in (1..levels).rev() {
            let (var, polys) = (self.order[level], self.levels[level].clone());
            for (at, poly) in polys.iter().enumerate() {
                let coefficients = poly.coefficients_in(var);
                self.add(coefficients[coefficients.len() - 1].clone())?;
                // The trailing coefficient is not needed above a line, or if the degree never drops.
                if level > 1 && !coefficients[coefficients.len() - 1].is_constant() {
                    self.add(coefficients[0].clone())?;
                }
                self.add(discriminant(poly, var, self.budget)?)?;
                for other in &polys[..at] {
                    self.add(resultant(poly, other, var, self.budget)?)?;
                }
            }
        }
        Ok(())
    }

    /// Adds polynomials in the free variables.
    pub fn refine(&mut self, polys: Vec<Poly>) -> Limited<()> {
        polys.into_iter().try_for_each(|poly| self.add(poly))?;
        self.project(self.free)
    }

    /// Whether the polynomial is zero at the point for all values of the `open` variables.
    fn vanishes(&self, poly: &Poly, open: &[Var], point: &Point) -> Limited<bool> {
        let Some((&var, open)) = open.split_first() else { return Ok(sign_at(poly, point, self.budget)? == 0) };
        poly.coefficients_in(var).iter().try_fold(true, |all, c| Ok(all && self.vanishes(c, open, point)?))
    }

    /// The roots of the first derivative, in lexicographic order, that does not vanish on the whole line.
    fn lazard_roots(&self, poly: &Poly, level: usize, point: &Point) -> Limited<Vec<Real>> {
        let mut poly = poly.clone();
        for at in 0..level {
            while self.vanishes(&poly, &self.order[at + 1..=level], point)? {
                poly = Some(poly.derivative(self.order[at])).filter(|next| !next.is_zero()).ok_or(Stop::Incomplete)?;
            }
        }
        roots_at(&poly, self.order[level], point, self.budget)?.ok_or(Stop::Incomplete)
    }

    /// The cells of one level above the point, ascending, each with a value and the signs of that level.
    fn stack(&self, level: usize, point: &mut Point) -> Limited<Vec<(Real, Row)>> {
        let (var, budget, mut all, mut own) = (self.order[level], self.budget, vec![], vec![]);
        point.remove(&var);
        for poly in &self.levels[level] {
            budget.check()?;
            let roots = roots_at(poly, var, point, budget)?;
            for root in roots.clone().map_or_else(|| self.lazard_roots(poly, level, point), Ok)? {
                insert_sorted(&mut all, root, budget)?;
            }
            own.push(roots);
        }
        let mut stack: Vec<(Real, Row)> = samples_around(&all, budget)?.into_iter().map(|x| (x, vec![])).collect();
        for (poly, roots) in self.levels[level].iter().zip(own) {
            budget.check()?;
            let mut ends = vec![];
            for root in roots.iter().flatten() {
                let (mut low, mut high) = (0, all.len());
                while high - low > 1 {
                    let middle = (low + high) / 2;
                    *(if all[middle].compare(root, budget)?.is_le() { &mut low } else { &mut high }) = middle;
                }
                ends.push(2 * low + 1);
            }
            let mut start = 0;
            for end in ends.into_iter().chain([stack.len()]) {
                point.insert(var, stack[start].0.clone());
                let sign = if roots.is_some() { sign_at(poly, point, budget)? as i8 } else { 0 };
                stack[start..end].iter_mut().for_each(|cell| cell.1.push(sign));
                stack.get_mut(end).into_iter().for_each(|cell| cell.1.push(0));
                start = end + 1;
            }
        }
        Ok(stack)
    }

    fn enter(&self, level: usize, (value, signs): &(Real, Row), sample: &mut Sample) {
        sample.point.insert(self.order[level], value.clone());
        sample.signs.extend(self.levels[level].iter().cloned().zip(signs.iter().copied()));
    }

    fn leave(&self, level: usize, sample: &mut Sample) {
        sample.point.remove(&self.order[level]);
        self.levels[level].iter().for_each(|poly| _ = sample.signs.remove(poly));
    }

    /// The truth of a formula, if the signs so far settle it. With `lifts`, binders are decided by their stacks.
    fn truth(&self, formula: &Formula, lifts: bool, sample: &mut Sample) -> Limited<Option<bool>> {
        match formula.kind() {
            Kind::Const(value) => Ok(Some(*value)),
            Kind::Bool(..) => Ok(None),
            Kind::Atom(atom) => {
                let signs = self.factors[&atom.poly].iter().map(|(factor, power)| {
                    sample.signs.get(factor).map_or(Signs::ANY, |&sign| Signs::of(sign.into())).pow(*power)
                });
                let signs = signs.fold(Signs::GT, |product, signs| product * signs);
                Ok(Some(signs.implies(atom.signs)).filter(|&holds| holds || signs.implies(!atom.signs)))
            }
            Kind::Join(mode, parts) => {
                let mut result = Some(mode.unit());
                for part in parts {
                    match deeper(|| self.truth(part, lifts, sample))? {
                        Some(value) if value != mode.unit() => return Ok(Some(value)),
                        Some(_) => {}
                        None => result = None,
                    }
                }
                Ok(result)
            }
            Kind::Bind(_, _, body) if !lifts => self.truth(body, false, sample),
            Kind::Bind(mode, block, body) => {
                let levels: Vec<usize> = (0..self.order.len()).filter(|&at| block.contains(&self.order[at])).collect();
                self.decide(*mode, &levels, body, sample).map(Some)
            }
        }
    }

    /// The truth of the body with the variables of these levels bound.
    fn decide(&self, mode: Mode, levels: &[usize], body: &Formula, sample: &mut Sample) -> Limited<bool> {
        self.budget.check()?;
        if let Some(value) = self.truth(body, false, sample)? {
            return Ok(value);
        }
        let Some((&level, inner)) = levels.split_first() else {
            return self.truth(body, true, sample)?.ok_or(Stop::Incomplete);
        };
        let (stack, mut result) = (self.stack(level, &mut sample.point)?, mode.unit());
        // Intervals come first, since their values are rational.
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

    fn collect(&self, sample: &mut Sample, cells: &mut Vec<Cell>) -> Limited<()> {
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
        self.collect(&mut Sample::default(), &mut cells)?;
        Ok(cells)
    }
}

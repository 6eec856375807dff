//! A cylindrical decomposition as a tree of stacks, with a label on each leaf.

use super::tuning::MAX_CELLS;
use crate::algebra::{Point, Real, sign_at};
use crate::budget::{Budget, Limited, Stop};
use crate::cad::Decomposition;
use crate::formula::{Formula, Prim};
use crate::tables::Row;
use rustc_hash::FxHashMap;

/// What holds on a cell.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Label {
    /// The formula is false.
    Outside,
    /// The formula is true.
    Inside,
    /// The value of the objective is its supremum or infimum, and no point attains it.
    Approached,
    Unbounded,
    Infeasible,
}

const LABELS: [Label; 5] = [Label::Outside, Label::Inside, Label::Approached, Label::Unbounded, Label::Infeasible];

/// How a polynomial with a root in a stack depends on the stack's variable, on the whole cell below the stack.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    /// The coefficients of all higher powers are zero.
    pub degree: usize,
    /// If the degree is at most two, the sign of the coefficient of that power, which is not zero.
    pub leading: i32,
}

pub struct StackCell {
    pub sample: Real,
    /// The signs of the polynomials of this level.
    pub signs: Row,
    pub above: Fibre,
}

/// All that lies above one cell. A leaf has no cells. A leaf on which the assumption is false has no label.
#[derive(Default)]
pub struct Fibre {
    /// A bit for each label that some leaf has.
    labels: u8,
    /// The stack of the next variable, ascending. The odd positions are sections.
    pub cells: Vec<StackCell>,
    /// One for each polynomial of the level. It is `None` if the polynomial has no root here, or is nullified.
    pub shapes: Vec<Option<Shape>>,
}

impl Fibre {
    pub fn leaf(label: Label) -> Fibre {
        Fibre { labels: 1 << label as u8, ..Fibre::default() }
    }

    /// Whether the assumption is false on all of it, so that any description is right.
    pub fn is_excluded(&self) -> bool {
        self.labels == 0
    }

    /// Whether every leaf that matters has this label.
    pub fn is_all(&self, label: Label) -> bool {
        self.labels & !(1 << label as u8) == 0
    }

    /// Whether a solved form has to mention it.
    pub fn is_occupied(&self) -> bool {
        !self.is_all(Label::Outside)
    }

    /// The label of all leaves that matter, if they have the same.
    pub fn only_label(&self) -> Option<Label> {
        LABELS.into_iter().find(|&label| self.is_all(label))
    }

    /// The positions of the distinct real roots of a polynomial that is not nullified.
    pub fn roots(&self, column: usize) -> impl Iterator<Item = usize> {
        (1..self.cells.len()).step_by(2).filter(move |&at| self.cells[at].signs[column] == 0)
    }

    /// Applies `change` to each fibre that lies `depth` levels up, and to each leaf below that.
    pub fn relabel(&mut self, depth: usize, change: &dyn Fn(&mut Fibre)) {
        if depth > 0 && !self.cells.is_empty() {
            self.cells.iter_mut().for_each(|cell| cell.above.relabel(depth - 1, change));
        } else if !self.is_excluded() {
            change(self);
        }
        self.collect_labels();
    }

    fn collect_labels(&mut self) {
        if !self.cells.is_empty() {
            self.labels = self.cells.iter().fold(0, |labels, cell| labels | cell.above.labels);
        }
    }
}

/// Builds the tree. A cell is not lifted if the signs so far determine its label.
pub struct Lifter<'a> {
    pub decomposition: &'a Decomposition<'a>,
    pub formula: &'a Formula,
    pub known: &'a Formula,
    /// This many levels are lifted wherever the assumption may hold, so that their cells have all their signs.
    pub full_levels: usize,
    pub budget: &'a Budget,
}

#[derive(Default)]
struct LiftingState {
    point: Point,
    signs: FxHashMap<Prim, i8>,
    cells: usize,
}

impl Lifter<'_> {
    pub fn tree(&self) -> Limited<Fibre> {
        self.fibre(0, &mut LiftingState::default())
    }

    fn truth(&self, formula: &Formula, state: &LiftingState) -> Option<bool> {
        formula.evaluate(|node| self.decomposition.truth_of_atom(node.as_atom()?, &state.signs))
    }

    /// Lazard's projection makes the leading coefficient sign-invariant, but not every other coefficient. So a later
    /// coefficient is dropped only if one of its factors is a polynomial of the decomposition that is zero here.
    ///
    /// If a degree of at most two is left, the sample shows the degree on the whole cell: the polynomial has a real
    /// root, so all its roots are real, and their number and multiplicities are the same over the whole cell.
    fn shape(&self, poly: &Prim, level: usize, state: &LiftingState) -> Limited<Shape> {
        let coefficients = poly.coefficients_in(self.decomposition.order[level]);
        for (degree, coefficient) in coefficients.iter().enumerate().rev().filter(|(_, own)| !own.is_zero()) {
            let leading = sign_at(coefficient, &state.point, self.budget)?;
            let is_zero_on_cell = || {
                let factors = Prim::new(coefficient.clone()).0.factors(self.budget);
                factors.iter().any(|(factor, _)| state.signs.get(factor) == Some(&0))
            };
            if leading != 0 || degree > 2 && !is_zero_on_cell() {
                return Ok(Shape { degree, leading });
            }
        }
        Err(Stop::Incomplete)
    }

    fn fibre(&self, level: usize, state: &mut LiftingState) -> Limited<Fibre> {
        self.budget.check()?;
        match (self.truth(self.known, state), self.truth(self.formula, state)) {
            (Some(false), _) => return Ok(Fibre::default()),
            (Some(true), Some(truth)) if level >= self.full_levels => {
                return Ok(Fibre::leaf(if truth { Label::Inside } else { Label::Outside }));
            }
            _ => {}
        }
        let polys = self.decomposition.levels.get(level).ok_or(Stop::Incomplete)?;
        let var = self.decomposition.order[level];
        let stack = self.decomposition.stack(level, &mut state.point)?;
        state.cells += stack.len();
        if state.cells > MAX_CELLS {
            return Err(Stop::TooLarge);
        }
        let mut fibre = Fibre::default();
        for (column, poly) in polys.iter().enumerate() {
            let has_roots = stack[0].1[column] != 0 && stack.iter().any(|(_, signs)| signs[column] == 0);
            fibre.shapes.push(has_roots.then(|| self.shape(poly, level, state)).transpose()?);
        }
        for (sample, signs) in stack {
            state.point.insert(var, sample.clone());
            state.signs.extend(polys.iter().cloned().zip(signs.iter().copied()));
            fibre.cells.push(StackCell { sample, signs, above: self.fibre(level + 1, state)? });
        }
        state.point.remove(&var);
        polys.iter().for_each(|poly| _ = state.signs.remove(poly));
        fibre.collect_labels();
        Ok(fibre)
    }
}

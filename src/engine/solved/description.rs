//! Descriptions of fibres by bounds, and the merging of adjacent cells that one description fits.
//!
//! An [`End`] is an expression in the earlier variables. Over one cell it either denotes the same section at every
//! point, or is not used. So whether a description is right on a whole cell can be read from the stack at its sample.

use super::tree::{Fibre, Label};
use crate::algebra::Poly;
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::cad::Decomposition;
use std::ops::RangeInclusive;
use std::rc::Rc;

/// Which root of a polynomial is meant, and how it is written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Branch {
    /// `-c/b` for `b*x + c`, or `-b/(2*a)` for `a*x^2 + b*x + c` with a double root.
    Only,
    /// `(-b + sign*sqrt(b^2 - 4*a*c))/(2*a)`.
    Radical(i32),
    /// `sign*sqrt(-c/a)` for `a*x^2 + c`.
    SquareRoot(i32),
    /// The distinct real root with this index, from 0.
    Numbered(usize),
}

/// A root of the polynomial at `column` of its level, without the terms above `degree`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct End {
    pub column: usize,
    pub degree: usize,
    pub branch: Branch,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Bound {
    pub end: End,
    pub is_closed: bool,
}

/// An interval of one variable, and what lies above each of its points.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Piece {
    pub low: Option<Bound>,
    pub high: Option<Bound>,
    pub above: Description,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Description {
    /// All values of the remaining variables have this label.
    Uniform(Label),
    /// What no piece covers is outside.
    Pieces(Rc<[Piece]>),
}

impl Branch {
    /// The index of the root among `count` distinct roots, where the leading coefficient has the sign `leading`.
    pub fn index(self, count: usize, leading: i32) -> Option<usize> {
        match self {
            Branch::Only => (count == 1).then_some(0),
            Branch::Radical(sign) => count.checked_sub(1).map(|last| if sign == leading { last } else { 0 }),
            Branch::SquareRoot(sign) => count.checked_sub(1).map(|last| if sign > 0 { last } else { 0 }),
            Branch::Numbered(index) => (index < count).then_some(index),
        }
    }
}

impl End {
    /// The position of the section that the expression denotes, if it is defined and denotes one.
    fn position(&self, fibre: &Fibre) -> Option<usize> {
        let shape = fibre.shapes[self.column]?;
        let is_numbered = matches!(self.branch, Branch::Numbered(_));
        if shape.degree > self.degree || shape.degree < self.degree && !is_numbered {
            return None;
        }
        fibre.roots(self.column).nth(self.branch.index(fibre.roots(self.column).count(), shape.leading)?)
    }
}

impl Piece {
    /// The positions that the piece covers. `None` unless both ends are defined and in order.
    fn positions(&self, fibre: &Fibre) -> Option<RangeInclusive<usize>> {
        let place = |bound: Option<Bound>, infinite: usize| match bound {
            Some(Bound { end, is_closed }) => Some((end.position(fibre)?, usize::from(!is_closed))),
            None => Some((infinite, 0)),
        };
        let ((low, after), (high, before)) = (place(self.low, 0)?, place(self.high, fibre.cells.len() - 1)?);
        (low <= high).then(|| low + after..=high - before)
    }
}

impl Description {
    /// Whether the description is right above every point of the cell below the fibre at which the assumption holds.
    pub fn fits(&self, fibre: &Fibre) -> bool {
        work::charge(Cost::Row, 1 + fibre.cells.len());
        let pieces = match self {
            Description::Uniform(label) => return fibre.is_all(*label),
            _ if fibre.cells.is_empty() || fibre.is_excluded() => return fibre.is_excluded(),
            Description::Pieces(pieces) => pieces,
        };
        let mut is_covered = vec![false; fibre.cells.len()];
        for piece in pieces.iter() {
            let Some(positions) = piece.positions(fibre) else { return false };
            for at in positions {
                if !piece.above.fits(&fibre.cells[at].above) {
                    return false;
                }
                is_covered[at] = true;
            }
        }
        fibre.cells.iter().zip(is_covered).all(|(cell, is_covered)| is_covered || !cell.above.is_occupied())
    }
}

pub struct Describer<'a> {
    pub decomposition: &'a Decomposition<'a>,
    /// Polynomials that the decomposition lacks. If there are any, the descriptions are not valid.
    pub missing: Vec<Poly>,
    pub budget: &'a Budget,
}

impl Describer<'_> {
    /// The simplest expression for the section at this position, with its cost. A low degree comes first, then a
    /// number as the leading coefficient, since that needs no case of its own, and then a short polynomial.
    fn end(&self, fibre: &Fibre, level: usize, position: usize) -> Option<((usize, bool, usize), End)> {
        let polys = &self.decomposition.levels[level];
        let ends = fibre.shapes.iter().enumerate().filter_map(|(column, shape)| {
            let (shape, index) = ((*shape)?, fibre.roots(column).position(|root| root == position)?);
            let coefficients = polys[column].coefficients_in(self.decomposition.order[level]);
            let (written_degree, branch) = match (shape.degree, fibre.roots(column).count()) {
                (1 | 2, 1) => (1, Branch::Only),
                (2, _) if coefficients[1].is_zero() => (2, Branch::SquareRoot(if index == 0 { -1 } else { 1 })),
                (2, _) => (2, Branch::Radical(if index == 0 { -shape.leading } else { shape.leading })),
                (degree, _) => (degree, Branch::Numbered(index)),
            };
            let has_denominator = !coefficients[shape.degree].is_constant();
            let cost = (written_degree, has_denominator, polys[column].size() + polys[column].vars().len());
            Some((cost, End { column, degree: shape.degree, branch }))
        });
        ends.min_by_key(|(cost, _)| *cost)
    }

    /// The simplest bound that lets a piece stop at one of these positions, the first among equals. `outwards` is -1
    /// for a lower bound and 1 for an upper bound.
    fn bound(&mut self, fibre: &Fibre, level: usize, stops: &[usize], outwards: isize) -> Option<Bound> {
        let bounds = stops.iter().filter_map(|&at| {
            let is_closed = at % 2 == 1;
            let (cost, end) = self.end(fibre, level, if is_closed { at } else { at.wrapping_add_signed(outwards) })?;
            Some((cost, Bound { end, is_closed }))
        });
        let best = bounds.min_by_key(|(cost, _)| *cost);
        if best.is_none() {
            // The section belongs to a nullified polynomial. Lazard's lifting found it as a root of a derivative.
            let polys = self.decomposition.levels[level].iter().zip(&fibre.cells[0].signs);
            for (poly, _) in polys.filter(|(_, sign)| **sign == 0) {
                self.missing.extend(self.decomposition.order[..level].iter().map(|&var| poly.derivative(var)));
            }
        }
        best.map(|(_, bound)| bound)
    }

    /// The piece for a run of cells. Its bounds may lie anywhere among the excluded cells at the ends of the run.
    fn piece(&mut self, fibre: &Fibre, level: usize, run: &[usize], above: Description) -> Piece {
        let matters = |&at: &usize| !fibre.cells[at].above.is_excluded();
        let (first, last) = (run.iter().position(matters).unwrap_or(0), run.iter().rposition(matters).unwrap_or(0));
        // If the assumption leaves only this point, the piece needs no bounds.
        let is_point = first == last && run[first] % 2 == 1 && run.len() < fibre.cells.len();
        let (run, first, last) = if is_point { (&run[first..=last], 0, 0) } else { (run, first, last) };
        let downwards: Vec<usize> = run[..=first].iter().rev().copied().collect();
        let low = if run[0] == 0 { None } else { self.bound(fibre, level, &downwards, -1) };
        let is_unbounded = run.last() == Some(&(fibre.cells.len() - 1));
        let high = if is_unbounded { None } else { self.bound(fibre, level, &run[last..], 1) };
        Piece { low, high, above }
    }

    /// A description with few pieces. Each occupied cell proposes its own description for its neighbours, and the
    /// longest run of cells that one proposal fits becomes a piece first.
    pub fn describe(&mut self, fibre: &Fibre, level: usize) -> Limited<Description> {
        if let Some(label) = fibre.only_label() {
            return Ok(Description::Uniform(label));
        }
        let above = |at: usize| &fibre.cells[at].above;
        let mut is_open: Vec<bool> = fibre.cells.iter().map(|cell| cell.above.is_occupied()).collect();
        let mut proposals = vec![];
        for at in (0..is_open.len()).filter(|&at| is_open[at]) {
            proposals.push((at, self.describe(above(at), level + 1)?));
        }
        let mut pieces = vec![];
        loop {
            let mut runs: Vec<(Vec<usize>, &Description, usize)> = vec![];
            for (at, proposal) in proposals.iter().filter(|(at, _)| is_open[*at]) {
                self.budget.check()?;
                if runs.iter().any(|(run, other, _)| *other == proposal && run.contains(at)) {
                    continue;
                }
                let joins = |&next: &usize| above(next).is_excluded() || is_open[next] && proposal.fits(above(next));
                let start = (0..*at).rev().take_while(joins).last().unwrap_or(*at);
                let stop = (at + 1..is_open.len()).take_while(joins).last().unwrap_or(*at);
                runs.push(((start..=stop).collect(), proposal, *at));
            }
            // Among equally long runs, the description of a sector is the more general one.
            let gain = |run: &[usize]| run.iter().filter(|&&at| is_open[at]).count();
            let best = runs.into_iter().rev().max_by_key(|(run, _, at)| (gain(run), at % 2 == 0));
            let Some((run, proposal, _)) = best else { break };
            run.iter().for_each(|&at| is_open[at] = false);
            pieces.push((run[0], self.piece(fibre, level, &run, proposal.clone())));
        }
        pieces.sort_by_key(|(start, _)| *start);
        let description = Description::Pieces(pieces.into_iter().map(|(_, piece)| piece).collect());
        debug_assert!(work::holds(|| !self.missing.is_empty() || description.fits(fibre)));
        Ok(description)
    }
}

//! The cells of the plane, and which of them touch.
//!
//! Vertical *walls* divide the plane into *strips*. In a strip the curves are monotone and never meet, and each ends at
//! a vertex of the wall or runs off along it.
//!
//! ```text
//!   strip  wall  strip
//!   -------.|
//!           o--------   a vertex, with three curves
//!   -------'|
//!           |  .-----   a curve without a vertex
//!           | |
//! ```

use super::frame::Position;
use crate::algebra::{Point, Real, Var, resultant, roots_at, sign_at};
use crate::budget::{Budget, Limited, Stop};
use crate::cad::{Cell, Decomposition};
use crate::formula::{Formula, Model, Prim};

/// Where a curve goes at a wall.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Down,
    /// The vertex with this number, from below.
    Vertex(usize),
    Up,
}

/// The cells of the CAD above one value of `x`, from below. Sectors have the even indices, and sections the odd
/// indices.
pub struct Stack {
    pub x: Real,
    pub heights: Vec<Real>,
    pub truths: Vec<bool>,
}

impl Stack {
    fn of(cells: &[Cell]) -> Stack {
        let heights = cells.iter().map(|cell| cell.path[1].1.clone()).collect();
        Stack { x: cells[0].path[0].1.clone(), heights, truths: cells.iter().map(|cell| cell.truth).collect() }
    }

    pub fn roots(&self) -> usize {
        self.truths.len() / 2
    }

    pub fn position(&self, root: usize) -> Position {
        [self.x.to_f64(), self.heights[2 * root + 1].to_f64()]
    }

    pub fn includes(&self, root: usize) -> bool {
        self.truths[2 * root + 1]
    }

    /// The roots at which the truth changes. In a strip they are the curves to draw.
    pub fn boundaries(&self) -> impl Iterator<Item = usize> {
        (0..self.roots()).filter(|root| self.truths[2 * root..][..3].contains(&!self.includes(*root)))
    }
}

pub struct Wall {
    pub stack: Stack,
    /// The ends of the curves of the strip on the left, and of that on the right.
    pub ends: [Vec<End>; 2],
    /// For each interval between vertices, whether the truth changes across it.
    pub is_boundary: Vec<bool>,
    /// For each vertex, whether a curve turns there or meets another.
    is_special: Vec<bool>,
}

pub struct Outline<'a> {
    pub axes: [Var; 2],
    /// One more than the walls.
    pub strips: Vec<Stack>,
    pub walls: Vec<Wall>,
    decomposition: Decomposition<'a>,
}

impl<'a> Outline<'a> {
    pub fn of(formula: &Formula, axes: [Var; 2], budget: &'a Budget) -> Limited<Outline<'a>> {
        let [x, y] = axes;
        let mut decomposition = Decomposition::over(formula, axes.into(), budget)?;
        let lines =
            decomposition.factors.values().flatten().map(|(factor, _)| factor.clone()).filter(|own| !own.has(y));
        let lines: Vec<Prim> = lines.collect();
        // There is also a wall wherever a curve has a horizontal tangent, so that the curves in a strip are monotone.
        let curves = decomposition.levels[1].iter().filter(|curve| curve.degree_in(x) > 0);
        let level = curves.map(|curve| match curve.derivative(x) {
            slope if slope.degree_in(y) == 0 => Ok(slope),
            slope => resultant(curve, &slope, y, budget),
        });
        decomposition.refine(level.collect::<Limited<_>>()?)?;
        let cells = decomposition.cells()?;
        let mut outline = Outline { axes, strips: vec![], walls: vec![], decomposition };
        let mut stacks = vec![];
        for (place, own) in cells.chunk_by(|a, b| a.path[0].0 == b.path[0].0).enumerate() {
            if place % 2 == 0 { &mut outline.strips } else { &mut stacks }.push(Stack::of(own));
        }
        for (at, stack) in stacks.into_iter().enumerate() {
            let wall = outline.wall(stack, at, formula, &lines, budget)?;
            outline.walls.push(wall);
        }
        Ok(outline)
    }

    fn point(&self, x: &Real, y: &Real) -> Point {
        self.axes.into_iter().zip([x.clone(), y.clone()]).collect()
    }

    /// The heights of all curves above a value in a strip, from below.
    pub fn heights(&self, strip: usize, x: &Real) -> Limited<Vec<Real>> {
        let stack = self.decomposition.stack(1, &mut [(self.axes[0], x.clone())].into_iter().collect())?;
        let heights: Vec<Real> = stack.into_iter().skip(1).step_by(2).map(|(height, _)| height).collect();
        if heights.len() == self.strips[strip].roots() { Ok(heights) } else { Err(Stop::Incomplete) }
    }

    /// A value in a strip so near its wall that no curve on the way crosses the height of one of the wall's intervals.
    fn beside(&self, wall: &Stack, strip: &Stack, budget: &Budget) -> Limited<Real> {
        let side = strip.x.compare(&wall.x, budget)?;
        let mut nearest = strip.x.clone();
        for height in wall.heights.iter().step_by(2) {
            for curve in &self.decomposition.levels[1] {
                for root in roots_at(curve, self.axes[0], &self.point(&wall.x, height), budget)?.unwrap_or_default() {
                    if root.compare(&wall.x, budget)? == side && nearest.compare(&root, budget)? == side {
                        nearest = root;
                    }
                }
            }
        }
        let [low, high] = if side.is_lt() { [&nearest, &wall.x] } else { [&wall.x, &nearest] };
        Ok(Real::rational_between(Some(low), Some(high), budget)?.into())
    }

    fn is_special(&self, point: &Point, lines: &[Prim], budget: &Budget) -> Limited<bool> {
        let mut through = 0;
        for curve in self.decomposition.levels[1].iter().chain(lines) {
            if sign_at(curve, point, budget)? == 0 {
                through += 1;
                for &var in curve.vars() {
                    through += usize::from(sign_at(&curve.derivative(var), point, budget)? == 0);
                }
            }
        }
        Ok(through > 1)
    }

    /// Finds the adjacencies at a wall by the box algorithm of Arnon, Collins and McCallum. `lines` are the vertical
    /// lines among the formula's own factors.
    fn wall(&self, stack: Stack, at: usize, formula: &Formula, lines: &[Prim], budget: &Budget) -> Limited<Wall> {
        let mut is_boundary = vec![false; stack.roots() + 1];
        let mut ends = [vec![], vec![]];
        for (side, ends) in ends.iter_mut().enumerate() {
            let near = self.beside(&stack, &self.strips[at + side], budget)?;
            let mut under = vec![0; self.strips[at + side].roots()];
            let curves = self.heights(at + side, &near)?;
            for (interval, height) in stack.heights.iter().step_by(2).enumerate() {
                let model = Model { reals: self.point(&near, height), ..Model::default() };
                is_boundary[interval] |= model.satisfies(formula, budget)? != stack.truths[2 * interval];
                for (count, curve) in under.iter_mut().zip(&curves) {
                    *count += usize::from(height.compare(curve, budget)?.is_lt());
                }
            }
            ends.extend(under.into_iter().map(|count| match count {
                0 => End::Down,
                _ if count > stack.roots() => End::Up,
                _ => End::Vertex(count - 1),
            }));
        }
        let vertices = stack.heights.iter().skip(1).step_by(2);
        let is_special =
            vertices.map(|y| self.is_special(&self.point(&stack.x, y), lines, budget)).collect::<Limited<_>>()?;
        Ok(Wall { stack, ends, is_boundary, is_special })
    }

    /// For each piece of the boundary that ends at a vertex, whether the set includes it.
    fn pieces_at(&self, at: usize, vertex: usize) -> Vec<bool> {
        let wall = &self.walls[at];
        let upright = [vertex, vertex + 1].into_iter().filter(|&interval| wall.is_boundary[interval]);
        let mut pieces: Vec<bool> = upright.map(|interval| wall.stack.truths[2 * interval]).collect();
        for (strip, ends) in self.strips[at..].iter().zip(&wall.ends) {
            pieces.extend(
                strip.boundaries().filter(|&curve| ends[curve] == End::Vertex(vertex)).map(|own| strip.includes(own)),
            );
        }
        pieces
    }

    /// Whether a vertex needs a mark: it stands alone, ends a curve, or differs from a piece of boundary that meets it.
    pub fn is_marked(&self, at: usize, vertex: usize) -> bool {
        let stack = &self.walls[at].stack;
        match &self.pieces_at(at, vertex)[..] {
            [] => stack.truths[2 * vertex] != stack.includes(vertex),
            [_] => true,
            pieces => pieces.contains(&!stack.includes(vertex)),
        }
    }

    /// The end of a strip's curve on the left or right, unless the strip has no wall there.
    pub fn end(&self, strip: usize, curve: usize, side: usize) -> Option<(usize, End)> {
        let at = (strip + side).checked_sub(1)?;
        Some((at, self.walls.get(at)?.ends[1 - side][curve]))
    }

    pub fn is_bounded(&self) -> bool {
        let has_vertices =
            |strip, curve| (0..2).all(|side| matches!(self.end(strip, curve, side), Some((_, End::Vertex(_)))));
        self.strips.iter().enumerate().all(|(at, strip)| strip.boundaries().all(|curve| has_vertices(at, curve)))
            && self.walls.iter().all(|wall| !wall.is_boundary[0] && !wall.is_boundary[wall.stack.roots()])
    }

    /// If a curve comes from infinity and goes there again without a special vertex, its sample nearest to the origin.
    fn plain_curve(&self, mut strip: usize, mut curve: usize) -> Option<Position> {
        if matches!(self.end(strip, curve, 0), Some((_, End::Vertex(_)))) {
            return None;
        }
        let mut samples = vec![self.strips[strip].position(curve)];
        while let Some((at, End::Vertex(vertex))) = self.end(strip, curve, 1) {
            let wall = Some(&self.walls[at]).filter(|wall| !wall.is_special[vertex])?;
            strip += 1;
            curve = wall.ends[1].iter().position(|&end| end == End::Vertex(vertex))?;
            samples.extend([wall.stack.position(vertex), self.strips[strip].position(curve)]);
        }
        samples.into_iter().min_by(|a, b| a[0].hypot(a[1]).total_cmp(&b[0].hypot(b[1])))
    }

    /// The positions that should be in view: each mark, corner and turning point of the boundary, and one point on each
    /// piece of the boundary that has none of those. The height of a vertical line is NaN.
    pub fn landmarks(&self) -> Vec<Position> {
        let mut found = vec![];
        let mut upright = vec![];
        for (at, wall) in self.walls.iter().enumerate() {
            let is_seen =
                |&own: &usize| self.is_marked(at, own) || wall.is_special[own] && !self.pieces_at(at, own).is_empty();
            found.extend((0..wall.stack.roots()).filter(is_seen).map(|vertex| wall.stack.position(vertex)));
            let has_pole = |side: usize| {
                self.strips[at + side].boundaries().any(|own| !matches!(wall.ends[side][own], End::Vertex(_)))
            };
            if wall.is_boundary.contains(&true) || has_pole(0) || has_pole(1) {
                upright.push(wall.stack.x.to_f64());
            }
        }
        for (at, strip) in self.strips.iter().enumerate() {
            found.extend(strip.boundaries().filter_map(|curve| self.plain_curve(at, curve)));
        }
        found.extend(upright.into_iter().map(|x| [x, f64::NAN]));
        found
    }
}

//! Follows the curves of an outline through the strips that are in view.

use super::frame::{Position, Range, Scale};
use super::outline::{End, Outline};
use super::shapes::{Dot, Scene, Stroke};
use crate::algebra::{Int, Rat, Real};
use crate::budget::{Budget, Limited};

/// As fractions of the ranges: the widest step, and the greatest distance of a curve from its chord, which is a sixth
/// of a pixel.
const WIDEST_STEP: f64 = 1.0 / 32.0;
const FLATNESS: f64 = 3e-4;
/// The most halvings of a strip. A curve with a vertical tangent needs about 20.
const MAX_HALVINGS: u32 = 40;
/// The precision of the ends of a strip, which is more than that of a float.
const BITS: usize = 64;

/// The float as a dyadic rational, up to rounding.
fn rational(value: f64) -> Rat {
    let exponent = if value == 0.0 { 0 } else { value.abs().log2().ceil() as i32 - f64::MANTISSA_DIGITS as i32 };
    let mantissa = value / 2f64.powi(exponent / 2) / 2f64.powi(exponent - exponent / 2);
    Rat::dyadic(Int::from(mantissa as i64), exponent.into())
}

/// The positions of a strip's boundaries above one value.
struct Column {
    x: Rat,
    positions: Vec<Position>,
}

struct Tracer<'a> {
    outline: &'a Outline<'a>,
    ranges: [Range; 2],
    strip: usize,
    curves: Vec<usize>,
    budget: &'a Budget,
}

impl Tracer<'_> {
    fn column(&self, x: Rat) -> Limited<Column> {
        self.budget.check()?;
        let heights = self.outline.heights(self.strip, &x.clone().into())?;
        let positions = self.curves.iter().map(|&curve| [x.to_f64(), self.ranges[1].held(heights[curve].to_f64())]);
        Ok(Column { positions: positions.collect(), x })
    }

    fn wall(&self, side: usize) -> Option<&Real> {
        Some(&self.outline.walls.get((self.strip + side).checked_sub(1)?)?.stack.x)
    }

    /// The column at the left or right wall, or at the edge of the view if that comes first.
    fn end(&self, side: usize) -> Limited<Column> {
        let edge = rational([self.ranges[0].low, self.ranges[0].high][side]);
        let order = self.wall(side).map(|wall| wall.compare(&edge.clone().into(), self.budget)).transpose()?;
        let is_in_view = order.is_some_and(|order| if side == 0 { order.is_ge() } else { order.is_le() });
        let Some(wall) = self.wall(side).filter(|_| is_in_view) else { return self.column(edge) };
        let height = |&curve: &usize| match self.outline.end(self.strip, curve, side) {
            Some((at, End::Vertex(vertex))) => self.outline.walls[at].stack.position(vertex)[1],
            Some((_, End::Up)) => f64::INFINITY,
            _ => f64::NEG_INFINITY,
        };
        let positions = self.curves.iter().map(|curve| [wall.to_f64(), self.ranges[1].held(height(curve))]).collect();
        let (low, high) = wall.bounds_to(BITS, self.budget)?;
        Ok(Column { x: if side == 0 { high } else { low }, positions })
    }

    fn is_flat(&self, [left, middle, right]: [Position; 3]) -> bool {
        let from_left = |to: Position| [0, 1].map(|at| self.ranges[at].share(to[at]) - self.ranges[at].share(left[at]));
        let [a, b] = [middle, right].map(from_left);
        // A curve is monotone, so it stays in the box that the chord spans.
        let is_thin = b[0].min(b[1].abs()) < FLATNESS;
        let is_inside = (0.1..0.9).contains(&(a[1] / b[1]));
        is_thin || b[0] < WIDEST_STEP && is_inside && (a[0] * b[1] - a[1] * b[0]).abs() < FLATNESS * b[0].hypot(b[1])
    }

    /// A simple number that is about halfway between two others on the page.
    fn halfway(&self, low: &Rat, high: &Rat) -> Rat {
        // Within a factor of 2 a logarithmic scale is nearly linear, and floats might not tell the ends apart.
        let range = Range { low: low.to_f64(), high: high.to_f64(), ..self.ranges[0] };
        let [from, to] = if range.scale == Scale::Logarithmic && range.high > 2.0 * range.low {
            [7.0, 9.0].map(|sixteenths| rational(range.at(sixteenths / 16.0)))
        } else {
            [7, 9].map(|sixteenths| low + &(&(high - low) * &Rat::ratio(sixteenths, 16)))
        };
        Rat::simplest_between(Some(&from), Some(&to))
    }

    /// Bisects between two columns until every curve is flat, and adds the positions in between to `paths`.
    fn refine(&self, left: &Column, right: &Column, halvings: u32, paths: &mut [Vec<Position>]) -> Limited<()> {
        if halvings == MAX_HALVINGS || left.x >= right.x || self.curves.is_empty() {
            return Ok(());
        }
        let middle = self.column(self.halfway(&left.x, &right.x))?;
        if !(0..paths.len()).all(|at| self.is_flat([left, &middle, right].map(|column| column.positions[at]))) {
            self.refine(left, &middle, halvings + 1, paths)?;
            paths.iter_mut().zip(&middle.positions).for_each(|(path, position)| path.push(*position));
            self.refine(&middle, right, halvings + 1, paths)?;
        }
        Ok(())
    }

    fn draw(&self, scene: &mut Scene) -> Limited<()> {
        let [across, up] = self.ranges;
        let from = self.wall(0).map_or(across.low, |wall| wall.to_f64().max(across.low));
        let to = self.wall(1).map_or(across.high, |wall| wall.to_f64().min(across.high));
        if from >= to {
            return Ok(());
        }
        let [left, right] = [self.end(0)?, self.end(1)?];
        let mut paths: Vec<Vec<Position>> = left.positions.iter().map(|position| vec![*position]).collect();
        self.refine(&left, &right, 0, &mut paths)?;
        paths.iter_mut().zip(&right.positions).for_each(|(path, position)| path.push(*position));
        let stack = &self.outline.strips[self.strip];
        let [bottom, top] =
            [f64::NEG_INFINITY, f64::INFINITY].map(|far| vec![[from, up.held(far)], [to, up.held(far)]]);
        let floors: Vec<&Vec<Position>> = [&bottom].into_iter().chain(&paths).chain([&top]).collect();
        let truths =
            [0].into_iter().chain(self.curves.iter().map(|curve| 2 * curve + 2)).map(|place| stack.truths[place]);
        for (pair, _) in floors.windows(2).zip(truths).filter(|(_, truth)| *truth) {
            scene.areas.push(pair[0].iter().chain(pair[1].iter().rev()).copied().collect());
        }
        for (&curve, path) in self.curves.iter().zip(paths) {
            scene.add(Stroke { path, is_included: stack.includes(curve) });
        }
        Ok(())
    }
}

impl Scene {
    /// Adds a stroke, joined to the stroke that it continues if there is one. Otherwise each short piece of a dashed
    /// curve would begin with a dash, and the curve would look solid.
    fn add(&mut self, stroke: Stroke) {
        let goes_on =
            |own: &&mut Stroke| own.is_included == stroke.is_included && own.path.last() == stroke.path.first();
        match self.strokes.iter_mut().find(goes_on) {
            Some(own) => own.path.extend(&stroke.path[1..]),
            None => self.strokes.push(stroke),
        }
    }
}

pub fn scene(outline: &Outline, ranges: [Range; 2], budget: &Budget) -> Limited<Scene> {
    let mut stacks = outline.strips.iter().chain(outline.walls.iter().map(|wall| &wall.stack));
    let is_empty = stacks.all(|stack| !stack.truths.contains(&true));
    let mut scene = Scene { is_empty, ..Scene::default() };
    for (strip, stack) in outline.strips.iter().enumerate() {
        Tracer { outline, ranges, strip, curves: stack.boundaries().collect(), budget }.draw(&mut scene)?;
        let Some(wall) = outline.walls.get(strip) else { continue };
        let vertices = (0..wall.stack.roots()).map(|vertex| wall.stack.position(vertex)[1]);
        let stops: Vec<f64> = [f64::NEG_INFINITY].into_iter().chain(vertices).chain([f64::INFINITY]).collect();
        for (interval, pair) in stops.windows(2).enumerate().filter(|(interval, _)| wall.is_boundary[*interval]) {
            let path = pair.iter().map(|&y| [ranges[0].held(wall.stack.x.to_f64()), ranges[1].held(y)]).collect();
            scene.add(Stroke { path, is_included: wall.stack.truths[2 * interval] });
        }
        for vertex in (0..wall.stack.roots()).filter(|&vertex| outline.is_marked(strip, vertex)) {
            scene.dots.push(Dot { position: wall.stack.position(vertex), is_included: wall.stack.includes(vertex) });
        }
    }
    Ok(scene)
}

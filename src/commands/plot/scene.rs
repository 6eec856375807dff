//! The solution set of a polynomial formula in one or two variables, as shapes to draw.
//!
//! What is drawn, and whether it belongs to the set, comes from the cells of a decomposition and is exact. Only the
//! positions are floats. So a curve or a point shows as surely as an area.

use super::frame::{Axis, Landmarks, Position, Range, Scale};
use super::outline::Outline;
use super::shapes::{Dot, Scene, Stroke};
use super::trace;
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited};
use crate::cad::{Cell, Decomposition};
use crate::formula::{Formula, Signs};

/// A set that is decomposed into cells, and can be drawn over any ranges.
pub enum Decomposed<'a> {
    /// The ends of the intervals, and for each interval around them whether it belongs to the set.
    Line {
        ends: Vec<Dot>,
        truths: Vec<bool>,
    },
    Plane(Box<Outline<'a>>),
}

impl<'a> Decomposed<'a> {
    /// Given: the formula has no quantifier, and no other variables than `vars`, which are those of the `axes`.
    pub fn of(formula: &Formula, vars: &[Var], axes: &[Axis], budget: &'a Budget) -> Limited<Decomposed<'a>> {
        // Without the part that a logarithmic axis cannot show, each place where a curve leaves that axis is a corner.
        let logarithmic = vars.iter().zip(axes).filter(|(_, axis)| axis.scale == Scale::Logarithmic);
        let formula =
            logarithmic.fold(formula.clone(), |all, (&var, _)| all.and(&Formula::sign(Poly::var(var), Signs::GT)));
        if let [x, y] = *vars {
            return Ok(Decomposed::Plane(Box::new(Outline::of(&formula, [x, y], budget)?)));
        }
        let cells = Decomposition::over(&formula, vars.into(), budget)?.cells()?;
        let is_end = |near: &&[Cell]| near.iter().any(|cell| cell.truth != near[1].truth);
        let ends = || cells.windows(3).step_by(2).filter(is_end);
        let dot = |near: &[Cell]| Dot { position: [near[1].path[0].1.to_f64(), 0.0], is_included: near[1].truth };
        let truths = [cells[0].truth].into_iter().chain(ends().map(|near| near[2].truth)).collect();
        Ok(Decomposed::Line { ends: ends().map(dot).collect(), truths })
    }

    pub fn landmarks(&self, axes: &[Axis]) -> Landmarks {
        let outline = match self {
            Decomposed::Line { ends, .. } => {
                return Landmarks { positions: ends.iter().map(|dot| dot.position).collect(), is_bounded: true };
            }
            Decomposed::Plane(outline) => outline,
        };
        let coordinates = |position: &Position| [0, 1].map(|at| axes[at].scale.coordinate(position[at]));
        let is_shown = |position: &Position, at: usize| axes[at].scale == Scale::Linear || position[at] > 0.0;
        let is_in_view = |position: &Position| is_shown(position, 0) && is_shown(position, 1);
        let mut positions = outline.landmarks();
        let is_bounded = outline.is_bounded() && positions.iter().all(is_in_view);
        // The only corner of `y < 1000 x` is the origin, so a logarithmic axis needs some other point of the line.
        let lacks_landmark = |at: usize| !positions.iter().any(|position| is_shown(position, at));
        if axes.iter().enumerate().any(|(at, axis)| axis.scale == Scale::Logarithmic && lacks_landmark(at)) {
            let samples = outline.strips.iter().flat_map(|strip| strip.boundaries().map(|curve| strip.position(curve)));
            let distance = |position: &Position| coordinates(position).iter().map(|own| own.abs()).sum::<f64>();
            positions.extend(samples.filter(is_in_view).min_by(|a, b| distance(a).total_cmp(&distance(b))));
        }
        Landmarks { positions, is_bounded }
    }

    pub fn scene(self, ranges: &[Range], budget: &Budget) -> Limited<Scene> {
        let (ends, truths) = match self {
            Decomposed::Line { ends, truths } => (ends, truths),
            Decomposed::Plane(outline) => return trace::scene(&outline, [ranges[0], ranges[1]], budget),
        };
        let places = ends.iter().map(|dot| dot.position[0]);
        let stops: Vec<f64> = [f64::NEG_INFINITY].into_iter().chain(places).chain([f64::INFINITY]).collect();
        let interval =
            |pair: &[f64]| Stroke { path: pair.iter().map(|&x| [ranges[0].held(x), 0.0]).collect(), is_included: true };
        let strokes = stops.windows(2).zip(&truths).filter(|(_, truth)| **truth).map(|(pair, _)| interval(pair));
        let is_empty = ends.is_empty() && !truths[0];
        Ok(Scene { strokes: strokes.collect(), dots: ends, is_empty, ..Scene::default() })
    }
}

//! The solution set of a formula in one or two variables, as shapes to draw.
//!
//! What is drawn, and whether it belongs to the set, comes from the cells of a decomposition and is exact. Only the
//! positions are floats. So a curve or a point shows as surely as an area.

use super::frame::Range;
use super::shapes::{Dot, Scene, Stroke};
use super::{frame, outline, trace};
use crate::algebra::Var;
use crate::budget::{Budget, Limited};
use crate::cad::{Cell, Decomposition};
use crate::formula::Formula;

fn on_line(formula: &Formula, var: Var, given: Option<Range>, budget: &Budget) -> Limited<Scene> {
    let cells = Decomposition::over(formula, vec![var], budget)?.cells()?;
    let mut scene = Scene { is_empty: cells.iter().all(|cell| !cell.truth), ..Scene::default() };
    let ends: Vec<_> =
        cells.windows(3).step_by(2).filter(|near| near.iter().any(|cell| cell.truth != near[1].truth)).collect();
    let dot = |near: &&[Cell]| Dot { position: [near[1].path[0].1.to_f64(), 0.0], is_included: near[1].truth };
    scene.dots = ends.iter().map(dot).collect();
    let places = || scene.dots.iter().map(|dot| dot.position[0]);
    let range = given.unwrap_or_else(|| frame::around_line(places())).checked()?;
    let stops: Vec<f64> = [f64::NEG_INFINITY].into_iter().chain(places()).chain([f64::INFINITY]).collect();
    let truths = [cells[0].truth].into_iter().chain(ends.iter().map(|near| near[2].truth));
    for (pair, _) in stops.windows(2).zip(truths).filter(|(_, truth)| *truth) {
        scene.strokes.push(Stroke { path: pair.iter().map(|&x| [range.held(x), 0.0]).collect(), is_included: true });
    }
    scene.ranges = vec![range];
    Ok(scene)
}

/// The scene of a formula without quantifiers over the one or two variables of the axes. An axis without a range gets a
/// range that shows every boundary. Fails with `TooLarge` if floats cannot tell the ends of a range apart.
pub fn scene(formula: &Formula, axes: &[(Var, Option<Range>)], budget: &Budget) -> Limited<Scene> {
    let &[(x, across), (y, up)] = axes else { return on_line(formula, axes[0].0, axes[0].1, budget) };
    let outline = outline::Outline::of(formula, [x, y], budget)?;
    let [wide, high] = frame::around_plane(&outline.landmarks(), outline.is_bounded());
    trace::scene(&outline, [across.unwrap_or(wide).checked()?, up.unwrap_or(high).checked()?], budget)
}

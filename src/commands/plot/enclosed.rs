//! Draws a formula with transcendental terms by enclosures.
//!
//! A cell that is drawn as inside has only solutions, and a cell that is left blank has none. All other cells are drawn
//! as undecided. They cover the boundary, and so an equation shows as a curve.

use super::frame::{Axis, Landmarks, Range, Scale};
use super::grid::Grid;
use super::shapes::GRID;
use crate::algebra::{Enclosure, FloatInterval, Var};
use crate::analysis::{Calculus, FLOAT_BITS, Images, NodeId, TermGraph, Values};
use crate::budget::{Budget, Limited, Stop};
use crate::engine;
use crate::formula::{Formula, Side, Substitution, TermStore, guarded};
use crate::techniques::Context;
use std::time::Duration;

/// The extent of an axis on which the solutions are not bounded, without its margins.
const STANDARD_EXTENT: f64 = 8.0;
const STANDARD_DECADES: f64 = 3.0;
/// A bound on the solutions is looked for up to this magnitude, or so many decades from 1, by so many bisections.
const FARTHEST: f64 = 1e12;
const FARTHEST_DECADES: f64 = 100.0;
const BISECTIONS: usize = 110;
/// Bounds that are closer than this are taken for one point.
const LEAST_GAP: f64 = 1e-15;
/// The bounds on one axis may lead to bounds on the other, so they are looked for twice.
const BOUND_ROUNDS: usize = 2;
/// The refinement ends so long before the deadline, which leaves the time to write what has been found by then.
const WRITING_TIME: Duration = Duration::from_millis(20);
/// A picture that a limit leaves with fewer cells along an axis is not worth showing.
const COARSEST: usize = 16;

/// The formula in which an atom is false where one of its terms is undefined.
pub fn where_defined(store: &TermStore, formula: &Formula, context: &Context) -> Limited<Formula> {
    let mut partial = formula.vars();
    partial.retain(|&var| store.is_defined(var).as_const() != Some(true));
    if !partial.is_empty() && !engine::is_well_defined(store, formula, &true.into(), &partial, context) {
        context.warn("a term may be undefined; a relation counts as false there");
    }
    let guard = |var| if partial.contains(&var) { store.is_defined(var) } else { true.into() };
    guarded(formula, &guard, Side::Stronger, &context.budget)
}

/// Decides a formula on boxes over the axes.
pub struct Classifier {
    formula: Formula,
    graph: TermGraph,
    /// The cone of each atom's node.
    cones: Vec<Vec<NodeId>>,
    /// The range of each input that is no axis.
    fixed: Vec<FloatInterval>,
    axes: Vec<Var>,
}

impl Classifier {
    pub fn new(store: &TermStore, formula: &Formula, values: &Substitution, budget: &Budget) -> Limited<Classifier> {
        let mut calculus = Calculus::new(store, formula.vars());
        let mut images: Images = values.reals.iter().map(|(var, value)| (*var, value.clone())).collect();
        let formula = calculus.formula(formula, &mut images, budget)?;
        let mut graph = TermGraph::default();
        let cones = graph.add_leaves(&formula, &calculus, budget)?.into_iter().map(|node| graph.cone(node)).collect();
        // The condition of an `ite` may still have a Boolean constant.
        let range = |&(var, _): &(Var, NodeId)| match values.bools.get(&var).and_then(Formula::as_const) {
            Some(truth) => FloatInterval::point(u8::from(truth).into()),
            None => FloatInterval::ALL,
        };
        let fixed = graph.inputs.iter().map(range).collect();
        Ok(Classifier { formula, graph, cones, fixed, axes: vec![] })
    }

    /// The constants on which the formula depends.
    pub fn inputs(&self) -> Vec<Var> {
        self.graph.inputs.iter().map(|input| input.0).collect()
    }

    /// The same classifier, for boxes over these variables.
    pub fn over(self, axes: Vec<Var>) -> Classifier {
        Classifier { axes, ..self }
    }

    fn values(&self, spans: &[FloatInterval], budget: &Budget) -> Limited<Values<FloatInterval>> {
        let range = |(input, fixed): (&(Var, NodeId), &FloatInterval)| {
            self.axes.iter().position(|&axis| axis == input.0).map_or(*fixed, |axis| spans[axis])
        };
        let inputs: Vec<FloatInterval> = self.graph.inputs.iter().zip(&self.fixed).map(range).collect();
        self.graph.evaluate(&inputs, FLOAT_BITS, budget)
    }

    /// The truth value, if it is proved to be the same on the whole box. The mean-value form keeps a curve thin where a
    /// variable occurs several times in its equation.
    fn truth(&self, spans: &[FloatInterval], budget: &Budget) -> Limited<Option<bool>> {
        let natural = self.values(spans, budget)?;
        let truth = natural.truth(&self.graph, &self.formula);
        if truth.is_some() || !spans.iter().all(FloatInterval::is_bounded) {
            return Ok(truth);
        }
        let centre: Vec<FloatInterval> = spans.iter().map(|span| FloatInterval::point(span.middle())).collect();
        let (at_centre, mut tight) = (self.values(&centre, budget)?, natural.clone());
        for cone in &self.cones {
            let node = cone[cone.len() - 1];
            if natural.is_smooth[node] && natural.of[node].contains(0.0) {
                let add_slope = |sum: FloatInterval, (index, slope): (usize, FloatInterval)| {
                    let input = self.graph.inputs[index].1;
                    sum.add(&slope.mul(&natural.of[input].sub(&at_centre.of[input])))
                };
                let form = self.graph.gradient(cone, &natural).into_iter().fold(at_centre.of[node], add_slope);
                tight.of[node] = form.meet(&natural.of[node]).unwrap_or(form);
            }
        }
        Ok(tight.truth(&self.graph, &self.formula))
    }

    /// A coordinate beyond which the box has no solution on this axis, in the direction of `sign`. It may be infinite.
    fn bound(&self, spans: &[FloatInterval], axis: usize, scale: Scale, sign: f64, budget: &Budget) -> Limited<f64> {
        let is_bound = |coordinate: f64| -> Limited<bool> {
            let mut beyond = spans.to_vec();
            let [end, far] = [coordinate, sign * f64::INFINITY].map(|own| value_at(scale, own));
            beyond[axis] = FloatInterval::new(end.min(far), end.max(far));
            Ok(self.truth(&beyond, budget)? == Some(false))
        };
        let farthest = if scale == Scale::Linear { FARTHEST } else { FARTHEST_DECADES };
        let [mut inner, mut outer] = [-sign * farthest, sign * farthest];
        if !is_bound(outer)? || is_bound(inner)? {
            return Ok(sign * f64::INFINITY);
        }
        for _ in 0..BISECTIONS {
            let middle = f64::midpoint(inner, outer);
            *(if is_bound(middle)? { &mut outer } else { &mut inner }) = middle;
        }
        Ok(outer)
    }

    /// Two opposite corners of a box around the solutions that lie within the given ranges.
    pub fn landmarks(&self, axes: &[Axis], budget: &Budget) -> Limited<Landmarks> {
        let given = |axis: &Axis| match axis.given {
            Some(range) => [range.low, range.high].map(|end| axis.scale.coordinate(end)),
            None => [f64::NEG_INFINITY, f64::INFINITY],
        };
        let mut ends: Vec<[f64; 2]> = axes.iter().map(given).collect();
        for at in (0..BOUND_ROUNDS).flat_map(|_| 0..axes.len()).filter(|&at| axes[at].given.is_none()) {
            let span = |(axis, [low, high]): (&Axis, &[f64; 2])| {
                FloatInterval::new(value_at(axis.scale, *low), value_at(axis.scale, *high))
            };
            let spans: Vec<FloatInterval> = axes.iter().zip(&ends).map(span).collect();
            let bound = |sign| self.bound(&spans, at, axes[at].scale, sign, budget);
            let [low, high] = [bound(-1.0)?, bound(1.0)?];
            if low <= high {
                ends[at] = [low, high];
            }
        }
        let mut positions = vec![[f64::NAN; 2]; 2];
        for (at, (axis, ends)) in axes.iter().zip(ends).enumerate() {
            [positions[0][at], positions[1][at]] = finite_ends(ends, axis.scale).map(|end| axis.scale.value(end));
        }
        Ok(Landmarks { positions, is_bounded: true })
    }
}

/// The value at a coordinate that may be infinite.
fn value_at(scale: Scale, coordinate: f64) -> f64 {
    match scale {
        Scale::Logarithmic if coordinate.is_infinite() => coordinate.max(0.0),
        _ => scale.value(coordinate),
    }
}

/// Two coordinates, with a standard value in place of an infinite one.
fn finite_ends([low, high]: [f64; 2], scale: Scale) -> [f64; 2] {
    let extent = |end: f64| if scale == Scale::Linear { STANDARD_EXTENT.max(end.abs()) } else { STANDARD_DECADES };
    match (low.is_finite(), high.is_finite()) {
        (true, true) => [low, if high - low < LEAST_GAP { low } else { high }],
        (true, false) => [low, low + extent(low)],
        (false, true) => [high - extent(high), high],
        (false, false) => [-extent(0.0) / 2.0, extent(0.0) / 2.0],
    }
}

/// For each classifier, the finest grid that the limits allow. The grids are refined in turns, so that a limit leaves
/// them about equally fine.
pub fn refined(classifiers: &[Classifier], ranges: &[Range], context: &Context) -> Limited<Vec<Grid>> {
    let time = context.budget.remaining().map_or(Duration::MAX, |left| left.saturating_sub(WRITING_TIME));
    let budget = &context.budget.at_most(time);
    let mut grids: Vec<Grid> = classifiers.iter().map(|_| Grid::new(ranges.into())).collect();
    for at in (0..GRID.ilog2()).flat_map(|_| 0..classifiers.len()) {
        match grids[at].refine(|spans| classifiers[at].truth(spans, budget)) {
            Ok(()) => {}
            Err(Stop::Interrupted | Stop::Exhausted) if GRID / grids[at].side >= COARSEST => {
                if budget.work_left() > 0 {
                    context.recorder.note_cut();
                }
                break;
            }
            Err(stop) => return Err(stop),
        }
    }
    Ok(grids)
}

/// Whether the formula has a transcendental term, and so cannot be drawn exactly.
pub fn is_needed(store: &TermStore, formula: &Formula) -> bool {
    store.closure(formula.vars()).into_iter().any(|var| store.is_transcendental(var))
}

//! Draws a formula with transcendental terms by enclosures.
//!
//! A cell that is drawn as inside has only solutions, and a cell that is left blank has none. All other cells are drawn
//! as undecided. They cover the boundary, and so an equation shows as a curve.

use super::frame::{self, Range};
use super::grid::Grid;
use super::shapes::{GRID, Scene};
use super::svg;
use super::view::View;
use crate::algebra::{Enclosure, FloatInterval, Var};
use crate::analysis::{Calculus, FLOAT_BITS, Images, NodeId, TermGraph, Values};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Side, Substitution, TermStore, guarded};
use crate::smtlib::Script;
use crate::techniques::Context;
use crate::{Error, engine};

/// The extent of an axis on which the solutions are not bounded, without its margins.
const STANDARD_EXTENT: f64 = 8.0;
/// A bound on the solutions is looked for up to this magnitude, by so many bisections.
const FARTHEST: f64 = 1e12;
const BISECTIONS: usize = 110;
/// Bounds that are closer than this are taken for one point.
const LEAST_GAP: f64 = 1e-15;
/// The bounds on one axis may lead to bounds on the other, so they are looked for twice.
const BOUND_ROUNDS: usize = 2;
/// The refinement gets one part in this many of the time. The rest is for writing what has been found by then.
const PARTS: u32 = 2;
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
struct Classifier {
    formula: Formula,
    graph: TermGraph,
    /// The cone of each atom's node.
    cones: Vec<Vec<NodeId>>,
    /// The range of each input that is no axis.
    fixed: Vec<FloatInterval>,
    axes: Vec<Var>,
}

impl Classifier {
    fn new(store: &TermStore, formula: &Formula, values: &Substitution, budget: &Budget) -> Limited<Classifier> {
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

    /// A number beyond which the box has no solution on this axis, in the direction of `sign`. It may be infinite.
    fn bound(&self, spans: &[FloatInterval], axis: usize, sign: f64, budget: &Budget) -> Limited<f64> {
        let is_bound = |end: f64| -> Limited<bool> {
            let mut beyond = spans.to_vec();
            let far = sign * f64::INFINITY;
            beyond[axis] = FloatInterval::new(end.min(far), end.max(far));
            Ok(self.truth(&beyond, budget)? == Some(false))
        };
        let [mut inner, mut outer] = [-sign * FARTHEST, sign * FARTHEST];
        if !is_bound(outer)? || is_bound(inner)? {
            return Ok(sign * f64::INFINITY);
        }
        for _ in 0..BISECTIONS {
            let middle = f64::midpoint(inner, outer);
            *(if is_bound(middle)? { &mut outer } else { &mut inner }) = middle;
        }
        Ok(outer)
    }

    /// The given ranges, and for the other axes a range around the bounds on the solutions.
    fn ranges(&self, given: &[Option<Range>], budget: &Budget) -> Limited<Vec<Range>> {
        let span =
            |range: &Option<Range>| range.map_or(FloatInterval::ALL, |own| FloatInterval::new(own.low, own.high));
        let mut spans: Vec<FloatInterval> = given.iter().map(span).collect();
        for axis in (0..BOUND_ROUNDS).flat_map(|_| 0..given.len()).filter(|&axis| given[axis].is_none()) {
            let [low, high] = [self.bound(&spans, axis, -1.0, budget)?, self.bound(&spans, axis, 1.0, budget)?];
            if low <= high {
                spans[axis] = FloatInterval::new(low, high);
            }
        }
        let ends: Vec<[f64; 2]> = spans.into_iter().map(finite_ends).collect();
        let around = match ends[..] {
            [across, up] => frame::around_plane(&[0, 1].map(|end| [across[end], up[end]]), true).to_vec(),
            _ => vec![frame::around_line(ends[0].into_iter())],
        };
        given.iter().zip(around).map(|(given, around)| given.unwrap_or(around).checked()).collect()
    }
}

/// The ends of a span, with a standard value in place of an infinite one.
fn finite_ends(FloatInterval { low, high }: FloatInterval) -> [f64; 2] {
    let extent = |end: f64| STANDARD_EXTENT.max(end.abs());
    match (low.is_finite(), high.is_finite()) {
        (true, true) => [low, if high - low < LEAST_GAP { low } else { high }],
        (true, false) => [low, low + extent(low)],
        (false, true) => [high - extent(high), high],
        (false, false) => [-STANDARD_EXTENT / 2.0, STANDARD_EXTENT / 2.0],
    }
}

/// The finest grid that the limits allow.
fn refined(classifier: &Classifier, given: &[Option<Range>], context: &Context) -> Limited<Grid> {
    let timed = context.budget.share(PARTS);
    let budget = &timed.with_work(context.effort.left());
    let mut grid = Grid::new(classifier.ranges(given, budget)?);
    while grid.side > 1 {
        match grid.refine(|spans| classifier.truth(spans, budget)) {
            Ok(()) => {}
            Err(Stop::Interrupted | Stop::Exhausted) if GRID / grid.side >= COARSEST => break,
            Err(stop) => return Err(stop),
        }
    }
    if grid.side > 1 && timed.check().is_err() {
        context.recorder.note_cut();
    }
    Ok(grid)
}

/// Whether the formula has a transcendental term, and so cannot be drawn exactly.
pub fn is_needed(store: &TermStore, formula: &Formula) -> bool {
    store.closure(formula.vars()).into_iter().any(|var| store.is_transcendental(var))
}

/// The scene, the variables of its axes, and the words that say how it was drawn.
pub struct Drawing {
    pub scene: Scene,
    pub axes: Vec<Var>,
    pub note: String,
}

/// Given: the formula comes from [`where_defined`], and has no quantifier. An `Error` is a bad choice of axes.
pub fn drawing(
    script: &Script,
    formula: &Formula,
    view: &View,
    values: &Substitution,
    context: &Context,
) -> Result<Limited<Drawing>, Error> {
    let mut classifier = match Classifier::new(&script.env.store, formula, values, &context.budget) {
        Ok(classifier) => classifier,
        Err(stop) => return Ok(Err(stop)),
    };
    let inputs = classifier.graph.inputs.iter().map(|input| input.0);
    let occurring: Vec<Var> = inputs.filter(|var| !values.bools.contains_key(var)).collect();
    let given: Vec<Option<Range>>;
    (classifier.axes, given) = view.axes(script, values, &occurring)?.into_iter().unzip();
    Ok(refined(&classifier, &given, context).map(|grid| {
        let cells = GRID / grid.side;
        let sides: Vec<String> = grid.ranges.iter().map(|range| rounded(range.extent() / cells as f64)).collect();
        let note = format!("drawn by enclosures, on cells of size {}", sides.join(" by "));
        let scene = Scene { blocks: Some(grid.blocks()), ranges: grid.ranges, ..Scene::default() };
        Drawing { scene, axes: classifier.axes, note }
    }))
}

/// A positive number with two significant digits.
fn rounded(size: f64) -> String {
    svg::label(size, size / 10.0).replace('\u{2212}', "-")
}

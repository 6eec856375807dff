//! `plot`: draws the solution set at the first check of each input.
//!
//! Each set is first prepared without regard to the ranges: as a decomposition into cells, or as a classifier of boxes
//! if it has a transcendental term. The landmarks of all sets then give the ranges, over which each set is drawn.

mod axes;
mod canvas;
mod enclosed;
mod frame;
mod grid;
mod outline;
mod scene;
mod set;
mod shapes;
mod svg;
mod ticks;
mod trace;
mod view;

pub use view::View;

use crate::budget::memory::Gauge;
use crate::budget::{Limited, Stop, guard};
use crate::options::PATIENCE;
use crate::techniques::Context;
use crate::{Error, Input, Options, Statistics};
use enclosed::Classifier;
use frame::{Axis, Range};
use scene::Decomposed;
use set::{Set, failure};
use shapes::Scene;
use std::sync::Arc;

/// The result of [`plot`] and [`plot_sets`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Plot {
    /// The SVG document.
    pub svg: String,
    /// False if a limit of time or effort has left a set that is drawn by enclosures with larger cells.
    pub finished: bool,
    /// What the techniques cost.
    pub statistics: Statistics,
}

/// The sets as shapes over common ranges.
struct Drawing {
    ranges: Vec<Range>,
    scenes: Vec<Scene>,
    /// The size of the cells in words, if a set is drawn by enclosures.
    cell_size: Option<String>,
    finished: bool,
}

/// A set has a classifier if it is drawn by enclosures. Those sets come last, since they can use any time that is left.
fn drawing(sets: &[Set], classifiers: Vec<Option<Classifier>>, axes: &[Axis], context: &Context) -> Limited<Drawing> {
    let budget = &context.budget;
    let (mut exact, mut enclosed, mut landmarks) = (vec![], vec![], vec![]);
    for (at, (set, classifier)) in sets.iter().zip(classifiers).enumerate() {
        let vars: Vec<_> = axes.iter().map(|axis| set.variable(&axis.name)).collect();
        if let Some(classifier) = classifier {
            let classifier = classifier.over(vars);
            landmarks.push(classifier.landmarks(axes, budget)?);
            enclosed.push((at, classifier));
        } else {
            let decomposed = Decomposed::of(&set.formula, &vars, axes, budget)?;
            landmarks.push(decomposed.landmarks(axes));
            exact.push((at, decomposed));
        }
    }
    let ranges = frame::ranges(axes, &landmarks)?;
    let mut scenes: Vec<Scene> = sets.iter().map(|_| Scene::default()).collect();
    for (at, decomposed) in exact {
        scenes[at] = decomposed.scene(&ranges, budget)?;
    }
    let (places, classifiers): (Vec<usize>, Vec<Classifier>) = enclosed.into_iter().unzip();
    let grids = enclosed::refined(&classifiers, &ranges, context)?;
    for (at, grid) in places.into_iter().zip(&grids) {
        scenes[at].blocks = Some(grid.blocks());
    }
    let cell_size = grids.iter().max_by_key(|grid| grid.side).map(grid::Grid::cell_size);
    Ok(Drawing { ranges, scenes, cell_size, finished: grids.iter().all(|grid| grid.side == 1) })
}

fn document(mut sets: Vec<Set>, view: &View, threads: usize, context: &Context) -> Result<Plot, Error> {
    let (mut classifiers, mut free) = (vec![], vec![]);
    for set in &mut sets {
        if set.needs_enclosures() && set.formula.is_quantified() {
            set.eliminate(threads)?;
        }
        let classifier = set.needs_enclosures().then(|| set.classifier()).transpose()?;
        free.extend(set.free_constants(&classifier.as_ref().map_or_else(|| set.formula.vars(), Classifier::inputs))?);
        classifiers.push(classifier);
    }
    // Notation has no declarations to give the order, and `y > x^2` should not make `y` horizontal.
    if sets.iter().all(|set| set.is_notation) {
        free.sort_by_cached_key(|constant| constant.name.to_lowercase());
    }
    // A bad choice of axes is reported before the time for the other eliminations is spent.
    let axes = axes::choose(view, &free, |name| sets.iter().any(|set| set.declares(name)))?;
    for (set, _) in sets.iter_mut().zip(&classifiers).filter(|(_, classifier)| classifier.is_none()) {
        set.eliminate(threads)?;
    }
    let drawing = context.booked(|own| drawing(&sets, classifiers, &axes, own));
    let Drawing { ranges, scenes, cell_size, finished } = drawing.map_err(|stop| failure(stop, &context.budget))?;
    let note = cell_size.map(|size| format!("drawn by enclosures, on cells of size {size}"));
    note.iter().for_each(|note| context.warn(note));
    let formula = if let [Set { label: None, .. }] = sets[..] { sets[0].caption() } else { None };
    let svg = svg::document(&svg::Figure {
        title: view.title.clone(),
        caption: [formula, view.caption(), note].into_iter().flatten().collect(),
        names: axes.into_iter().map(|axis| axis.name).collect(),
        ranges,
        labels: sets.into_iter().filter_map(|set| set.label).collect(),
        scenes,
    });
    Ok(Plot { svg, finished, statistics: context.recorder.read() })
}

fn plot_inputs(inputs: Vec<(Option<String>, Input)>, options: &Options, view: &View) -> Result<Plot, Error> {
    if !(1..=canvas::COLOURS.len()).contains(&inputs.len()) {
        let (most, count) = (canvas::COLOURS.len(), inputs.len());
        return Err(Error::Option(format!("a plot shows from 1 to {most} sets, not {count}")));
    }
    let options = &inputs.iter().fold(options.clone(), |left, (_, input)| left.for_run_on(input));
    let budget = options.whole_budget().at_most(options.timeout.unwrap_or(PATIENCE)).watching(&Arc::new(Gauge::new()));
    let context = options.context(&Default::default(), budget.clone());
    let sets = inputs.into_iter().map(|(label, input)| Set::read(label, input, view, &context));
    let sets: Vec<Set> = sets.collect::<Result<_, _>>()?;
    if let Some((name, _)) = view.values.iter().find(|(name, _)| !sets.iter().any(|set| set.declares(name))) {
        return Err(view::unknown_constant(name));
    }
    let (view, threads) = (view.clone(), options.threads());
    let plot = guard::within(&budget, move || document(sets, &view, threads, &context));
    plot.unwrap_or_else(|| Err(failure(Stop::Interrupted, &budget)))
}

/// Draws the values of one or two constants at which the assertions hold, as SVG. With a transcendental term the plot
/// is drawn by enclosures, which its caption and a warning say.
///
/// ```
/// use wlog::{Input, Options, View};
///
/// let disc = "(declare-const x Real) (declare-const y Real) (declare-const r Real)
///             (assert (< (+ (* x x) (* y y)) (* r r)))";
/// let plot = wlog::plot(Input::text("disc", disc), &Options::default(), &View::default().at("r", "2"))?;
/// assert!(plot.svg.starts_with("<svg"));
/// # Ok::<(), wlog::Error>(())
/// ```
pub fn plot(input: Input, options: &Options, view: &View) -> Result<Plot, Error> {
    plot_inputs(vec![(None, input)], options, view)
}

/// Like [`plot`], for up to ten sets. Each has its own colour, and its label in the legend. Constants with the same
/// name share an axis, and the limits of time and effort hold for all sets together.
///
/// ```
/// use wlog::{Input, Options, View};
///
/// let set = |formula| Input::text("set", format!("(declare-const x Real) (declare-const y Real) (assert {formula})"));
/// let sets = [("above", set("(> y (* x x))")), ("below", set("(< (* x y) 10)"))];
/// let view = View::default().logarithmic("x").logarithmic("y").title("Two power laws");
/// assert!(wlog::plot_sets(sets, &Options::default(), &view)?.svg.contains("below"));
/// # Ok::<(), wlog::Error>(())
/// ```
pub fn plot_sets<'a>(
    sets: impl IntoIterator<Item = (impl Into<String>, Input<'a>)>,
    options: &Options,
    view: &View,
) -> Result<Plot, Error> {
    plot_inputs(sets.into_iter().map(|(label, input)| (Some(label.into()), input)).collect(), options, view)
}

//! `plot`: draws the solution set at the first check.

mod enclosed;
mod frame;
mod grid;
mod outline;
mod scene;
mod shapes;
mod svg;
mod trace;
mod view;

pub use view::View;

use super::first_check::FirstCheck;
use crate::algebra::Var;
use crate::budget::guard;
use crate::budget::memory::Gauge;
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Definition, Formula, Mode, Substitution, TermStore};
use crate::options::PATIENCE;
use crate::problem::Assertions;
use crate::search::constrained;
use crate::smtlib::{Gap, Script};
use crate::techniques::Context;
use crate::{Error, Input, Options, Statistics, engine};
use scene::scene;
use std::sync::Arc;

/// Quantifier elimination gets one part in this many of the time. The rest is for the decomposition into cells.
const PARTS: u32 = 2;
/// A formula with more atoms than this is not shown in the caption.
const MAX_CAPTION: u64 = 12;

/// The result of [`plot`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Plot {
    /// The SVG document.
    pub svg: String,
    /// What the techniques cost.
    pub statistics: Statistics,
}

/// The formula of the first check, with its defined variables existentially quantified, and the values that the
/// view gives to constants.
fn read(
    input: &mut Input,
    script: &mut Script,
    view: &View,
    context: &Context,
) -> Result<(Formula, Substitution), Error> {
    let budget = &context.budget;
    let check = FirstCheck::read(input, script, || false, budget)?;
    let assumptions = check.assumptions(script, budget)?;
    let Assertions { formulas, gap, words } =
        Assertions::of(script, &assumptions, &[], &Context { explain: None, ..context.clone() });
    let store = &script.env.store;
    let formula = Formula::all(formulas);
    let beyond = |what: String| Error::Plot(format!("{}: {what}", input.reader.name()));
    let values = view.substitution(script)?;
    let is_foreign = |var| match store.definition(var) {
        // An `ite` of whole numbers has the sort Int, but its constraint alone determines its value.
        Some(Definition::Term(_)) => false,
        Some(Definition::Apply(..)) => true,
        Some(own) => own.is_axiom() || !store.sort(var).is_plain(),
        None => !store.sort(var).is_plain() && !values.reals.contains_key(&var),
    };
    if gap > Gap::Integer || store.closure(formula.vars()).into_iter().any(is_foreign) {
        let quantified = || "a quantifier has a root or a quotient that may be undefined; guard it".to_string();
        return Err(beyond(words.unwrap_or_else(quantified)));
    }
    match context.booked(|context| without_terms(store, &formula, context)) {
        Ok(formula) => Ok((formula, values)),
        Err(Stop::TooLarge) => Err(beyond("there are too many roots and quotients".into())),
        Err(stop) => Err(failure(stop, budget)),
    }
}

/// The formula with a bound variable for each of its terms. A division by zero may have any value, as in SMT-LIB. The
/// solvers differ on a root outside its domain, so an atom with such a root counts as false. A formula with a
/// transcendental term keeps all its terms, and is drawn by enclosures.
fn without_terms(store: &TermStore, formula: &Formula, context: &Context) -> Limited<Formula> {
    if enclosed::is_needed(store, formula) {
        return enclosed::where_defined(store, formula, context);
    }
    let partial = formula.vars().into_iter().filter(|&var| store.is_defined(var).as_const() != Some(true));
    let (roots, quotients): (Vec<Var>, Vec<Var>) =
        partial.partition(|&var| store.closure(vec![var]).into_iter().any(|own| store.may_be_unspecified(own)));
    let matters =
        |vars: &[Var]| !vars.is_empty() && !engine::is_well_defined(store, formula, &true.into(), vars, context);
    if matters(&roots) {
        context.warn("a root or power may be undefined; a relation counts as false there");
    }
    if matters(&quotients) {
        context.warn("a division by zero may shape the picture: SMT-LIB lets it have any value");
    }
    let inside =
        if roots.is_empty() { formula.clone() } else { engine::with_terms_bound(store, formula, &roots, context)? };
    Ok(Formula::bind(Mode::Any, store.behind(|| inside.vars()), constrained(store, &inside, |_| false)?))
}

fn failure(stop: Stop, budget: &Budget) -> Error {
    Error::Plot(match stop {
        Stop::Interrupted if budget.check().is_err() => "the time or the memory ran out".into(),
        Stop::Interrupted | Stop::Exhausted => "the effort is spent".into(),
        Stop::TooLarge | Stop::Incomplete => "its polynomials or its range are beyond wlog's limits".into(),
    })
}

fn without_quantifiers(formula: &Formula, threads: usize, context: &Context) -> Result<Formula, Error> {
    let first = context.with(context.budget.share(PARTS));
    let formula = engine::on_threads(threads, &first, |first| engine::simplify(formula, first));
    if formula.is_quantified() {
        return Err(Error::Plot(
            "quantifiers remain; a longer timeout or a value for another constant may help".into(),
        ));
    }
    if first.budget.check().is_err() {
        context.recorder.note_cut();
    }
    Ok(formula)
}

fn caption(formula: &Formula, view: &View, context: &Context) -> Vec<String> {
    let held = view.equations();
    let shown = (formula.size() <= MAX_CAPTION).then(|| context.show(formula));
    shown.into_iter().chain((!held.is_empty()).then(|| format!("at {}", held.join(", ")))).collect()
}

/// The document for a formula that still has its terms.
fn by_enclosures(
    script: &Script,
    formula: Formula,
    view: &View,
    values: &Substitution,
    threads: usize,
    context: &Context,
) -> Result<String, Error> {
    let formula = if formula.is_quantified() { without_quantifiers(&formula, threads, context)? } else { formula };
    let (drawing, cost) = crate::budget::work::task(0, || enclosed::drawing(script, &formula, view, values, context));
    context.book(cost);
    let enclosed::Drawing { scene, axes, note } = drawing?.map_err(|stop| failure(stop, &context.budget))?;
    context.warn(&note);
    let names: Vec<String> = axes.into_iter().map(|var| context.name(var)).collect();
    Ok(svg::document(&scene, &names, &[caption(&formula, view, context), vec![note]].concat()))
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
pub fn plot(mut input: Input, options: &Options, view: &View) -> Result<Plot, Error> {
    let options = &options.for_one_run();
    let budget = options.whole_budget().at_most(options.timeout.unwrap_or(PATIENCE)).watching(&Arc::new(Gauge::new()));
    let mut script = Script::default();
    let reading = options.context(&script.env.store.symbols, budget.clone());
    let (formula, values) = read(&mut input, &mut script, view, &reading)?;
    let context = options.context(&script.env.store.symbols, budget.clone());
    let formula = values.apply(&formula, &budget).map_err(|stop| failure(stop, &budget))?;
    let (view, threads) = (view.clone(), options.threads());
    let draw = move || {
        if formula.vars().into_iter().any(|var| script.env.store.definition(var).is_some()) {
            return by_enclosures(&script, formula, &view, &values, threads, &context);
        }
        let axes = view.axes(&script, &values, &formula.vars())?;
        let names: Vec<String> = axes.iter().map(|(var, _)| context.name(*var)).collect();
        let formula = without_quantifiers(&formula, threads, &context)?;
        let (scene, cost) =
            crate::budget::work::task(0, || scene(&formula, &axes, &context.budget.with_work(context.effort.left())));
        context.book(cost);
        let scene = scene.map_err(|stop| failure(stop, &context.budget))?;
        Ok(svg::document(&scene, &names, &caption(&formula, &view, &context)))
    };
    let svg = guard::within(&budget, draw).unwrap_or_else(|| Err(failure(Stop::Interrupted, &budget)))?;
    Ok(Plot { svg, statistics: options.recorder.read() })
}

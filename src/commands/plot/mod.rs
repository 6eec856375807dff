//! `plot`: the solution set at the first check, as a picture.

mod frame;
mod outline;
mod scene;
mod shapes;
mod svg;
mod trace;

use crate::abstraction::constrained;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::guard;
use crate::budget::memory::Gauge;
use crate::budget::{Budget, Stop};
use crate::formula::{Formula, Mode, Substitution};
use crate::options::PATIENCE;
use crate::problem::Assertions;
use crate::smtlib::{Gap, MAX_DIGITS, Script, is_check};
use crate::techniques::Context;
use crate::{Error, Input, Options, Statistics, engine};
use frame::Range;
use scene::scene;
use std::sync::Arc;

/// The elimination leaves this part of the time for the cells.
const PARTS: u32 = 2;
/// A formula with more atoms fits no caption.
const MAX_CAPTION: u64 = 12;

/// What [`plot`] shows. By default that is all constants, over ranges that show every boundary.
#[derive(Clone, Debug, Default)]
pub struct View {
    values: Vec<(String, String)>,
    ranges: Vec<(String, Range)>,
}

impl View {
    /// Holds a constant at a value such as `2`, `-0.5`, `1/3` or `true`.
    pub fn at(mut self, name: &str, value: &str) -> View {
        self.values.push((name.into(), value.into()));
        self
    }

    /// Sets the range of a constant's axis.
    pub fn range(mut self, name: &str, low: f64, high: f64) -> View {
        self.ranges.push((name.into(), Range { low, high }));
        self
    }
}

/// The result of [`plot`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Plot {
    /// The picture.
    pub svg: String,
    /// What the techniques cost.
    pub statistics: Statistics,
}

fn fraction(text: &str) -> Option<Rat> {
    let (top, bottom) = Some(text.split_once('/').unwrap_or((text, "1"))).filter(|_| text.len() <= MAX_DIGITS)?;
    let divisor = Rat::parse_decimal(bottom.trim()).filter(|divisor| !divisor.is_zero())?;
    Some(&Rat::parse_decimal(top.trim())? / &divisor)
}

fn constant(script: &Script, name: &str) -> Result<Var, Error> {
    let found = script.constants().find(|&var| *script.env.store.symbols.name(var) == *name.trim_matches('|'));
    found.ok_or_else(|| Error::Option(format!("{name} is not a real or Boolean constant of the script")))
}

impl View {
    fn substitution(&self, script: &Script) -> Result<Substitution, Error> {
        let mut values = Substitution::default();
        for (name, text) in &self.values {
            let var = constant(script, name)?;
            let bad = |wanted: &str| Error::Option(format!("the value of {name} must be {wanted}, not {text:.40}"));
            let is_repeated = if var.is_bool() {
                values.bools.insert(var, text.parse::<bool>().map_err(|_| bad("true or false"))?.into()).is_some()
            } else {
                let value = fraction(text).ok_or_else(|| bad("a number such as 2, -0.5 or 1/3"))?;
                values.reals.insert(var, Poly::constant(value)).is_some()
            };
            if is_repeated {
                return Err(Error::Option(format!("{name} has two values")));
            }
        }
        Ok(values)
    }

    /// The constants without a value, in the order of their declarations. Of more than two, only those that occur count.
    fn axes(
        &self,
        script: &Script,
        values: &Substitution,
        formula: &Formula,
    ) -> Result<Vec<(Var, Option<Range>)>, Error> {
        let name = |var: Var| script.env.store.symbols.name(var);
        let occurring = formula.vars();
        if let Some(&var) = occurring.iter().find(|var| var.is_bool()) {
            return Err(Error::Option(format!("{0} is a Bool, and needs a value: --at {0}=true", name(var))));
        }
        let mut vars: Vec<Var> =
            script.constants().filter(|var| !var.is_bool() && !values.reals.contains_key(var)).collect();
        if vars.len() > 2 && !occurring.is_empty() {
            vars.retain(|var| occurring.contains(var));
        }
        if let [_, _, third, ..] = vars[..] {
            let names: Vec<Arc<str>> = vars.iter().take(10).map(|&var| name(var)).collect();
            return Err(Error::Option(format!(
                "a plot has at most two axes, and {} constants are free ({}); give the others values, as in --at {}=1",
                vars.len(),
                names.join(", "),
                name(third)
            )));
        }
        if vars.is_empty() {
            return Err(Error::Option("no real constant is left for an axis".into()));
        }
        let mut axes: Vec<(Var, Option<Range>)> = vars.into_iter().map(|var| (var, None)).collect();
        for (own, range) in &self.ranges {
            let var = constant(script, own)?;
            let axis = axes
                .iter_mut()
                .find(|axis| axis.0 == var)
                .ok_or_else(|| Error::Option(format!("{own} is not an axis")))?;
            if !(range.extent().is_finite() && range.extent() > 0.0) {
                return Err(Error::Option(format!("the range of {own} must go from a number to a greater one")));
            }
            axis.1 = Some(*range);
        }
        Ok(axes)
    }
}

/// The formula of the first check, with its helpers bound.
fn read(input: &mut Input, script: &mut Script, context: &Context) -> Result<Formula, Error> {
    let budget = &context.budget;
    let mut check = None;
    while let Some(command) = input.reader.next()?.map(Arc::new) {
        match command.name() {
            name if is_check(name) || name == "exit" => {
                script.apply(&command, budget)?;
                check = Some(command);
                break;
            }
            name if name.starts_with("set-") && name != "set-logic" => {}
            _ if !script.apply(&command, budget)? => script.skip(&command)?,
            _ => {}
        }
    }
    let assumptions = check.as_ref().map_or(Ok(vec![]), |check| script.assumptions(check.root(), budget))?;
    let Assertions { formulas, gap, words } =
        Assertions::of(script, &assumptions, &[], &Context { explain: None, ..context.clone() });
    let store = &script.env.store;
    let formula = Formula::all(formulas);
    let beyond = |what: String| Error::Plot(format!("{}: {what}", input.reader.name()));
    if gap > Gap::Extension || store.closure(formula.vars()).into_iter().any(|var| store.is_hole(var)) {
        return Err(beyond(
            words.unwrap_or("a root or a power has no value for some arguments; use an equation".into()),
        ));
    }
    let whole = constrained(store, &formula, |_| false).map_err(|_| beyond("there are too many divisions".into()))?;
    Ok(Formula::bind(Mode::Any, store.behind(|| formula.vars()), whole))
}

fn failure(stop: Stop, budget: &Budget) -> Error {
    Error::Plot(match stop {
        Stop::Interrupted if budget.check().is_err() => "the time or the memory ran out".into(),
        Stop::Interrupted | Stop::Exhausted => "the effort is spent".into(),
        Stop::TooLarge | Stop::Incomplete => "its polynomials or its range are beyond wlog's limits".into(),
    })
}

/// Draws the values of one or two constants at which the assertions hold, as SVG.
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
    let formula = read(&mut input, &mut script, &reading)?;
    let context = options.context(&script.env.store.symbols, budget.clone());
    let values = view.substitution(&script)?;
    let formula = values.apply(&formula, &budget).map_err(|stop| failure(stop, &budget))?;
    let axes = view.axes(&script, &values, &formula)?;
    let names: Vec<String> = axes.iter().map(|(var, _)| context.name(*var)).collect();
    let held: Vec<String> = view.values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let threads = options.threads();
    let draw = move || {
        let first = context.with(context.budget.share(PARTS));
        let formula = engine::on_threads(threads, &first, |first| engine::simplify(&formula, first));
        if formula.is_quantified() {
            return Err(Error::Plot(
                "quantifiers remain; a longer timeout or a value for another constant may help".into(),
            ));
        }
        if first.budget.check().is_err() {
            context.recorder.note_cut();
        }
        let (scene, cost) =
            crate::budget::work::task(0, || scene(&formula, &axes, &context.budget.with_work(context.effort.left())));
        context.book(cost);
        let mut caption: Vec<String> =
            (formula.size() <= MAX_CAPTION).then(|| context.show(&formula)).into_iter().collect();
        caption.extend((!held.is_empty()).then(|| format!("at {}", held.join(", "))));
        Ok(svg::picture(&scene.map_err(|stop| failure(stop, &context.budget))?, &names, &caption))
    };
    let svg = guard::within(&budget, draw).unwrap_or_else(|| Err(failure(Stop::Interrupted, &budget)))?;
    Ok(Plot { svg, statistics: options.recorder.read() })
}

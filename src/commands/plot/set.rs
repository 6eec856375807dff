//! Reads one of the sets of a plot, and eliminates its quantifiers.

use super::axes::FreeConstant;
use super::enclosed::{self, Classifier};
use super::view::{self, View};
use crate::algebra::Var;
use crate::budget::{Budget, Limited, Stop};
use crate::commands::first_check::FirstCheck;
use crate::formula::{Definition, Formula, Mode, Substitution, TermStore};
use crate::notation::name_for;
use crate::problem::Assertions;
use crate::search::constrained;
use crate::smtlib::{Gap, Script};
use crate::techniques::Context;
use crate::{Error, Input, engine};

/// A formula without quantifiers can be drawn as it is, so its simplification gets only one part in this many of the
/// time.
const SIMPLIFYING_PARTS: u32 = 2;
/// A formula with more atoms than this is not shown in the caption.
const MAX_CAPTION: u64 = 12;

/// All that the notation can say and a plot cannot draw.
const BEYOND_NOTATION: &str = "it has an integer variable without a value, floor, ceil, div or mod, or a quantified \
    variable in a transcendental function";

/// The solution set at the first check of one input.
pub struct Set {
    /// The set's entry in the legend.
    pub label: Option<String>,
    /// The formula, with the values of the view in place of their constants.
    pub formula: Formula,
    /// Whether the input is in mathematical notation.
    pub is_notation: bool,
    script: Script,
    values: Substitution,
    context: Context,
}

impl Set {
    /// Reads the input. The set shares the budget and the effort of `shared` with the other sets.
    pub fn read(label: Option<String>, mut input: Input, view: &View, shared: &Context) -> Result<Set, Error> {
        input.doubt().inspect(|doubt| shared.warn(doubt));
        let mut script = Script::default();
        let budget = &shared.budget;
        let check = FirstCheck::read(&mut input, &mut script, || false, budget)?;
        let assumptions = check.assumptions(&mut script, budget)?;
        let context = Context { symbols: script.env.store.symbols.clone(), ..shared.clone() };
        let Assertions { formulas, gap, words } =
            Assertions::of(&mut script, &assumptions, &[], &Context { explain: None, ..context.clone() });
        let store = &script.env.store;
        let formula = Formula::all(formulas);
        let beyond = |what: String| Error::Plot(format!("{}: {what}", input.reader.name()));
        let values = view.substitution(&script)?;
        let is_foreign = |var| match store.definition(var) {
            // An `ite` of whole numbers has the sort Int, but its constraint alone determines its value.
            Some(Definition::Term(_)) => false,
            Some(Definition::Apply(..)) => true,
            Some(own) => own.is_axiom() || !store.sort(var).is_plain(),
            None => !store.sort(var).is_plain() && !values.reals.contains_key(&var),
        };
        if gap > Gap::Integer || store.closure(formula.vars()).into_iter().any(is_foreign) {
            let quantified = || "a quantifier has a root or a quotient that may be undefined; guard it".to_string();
            // The words would quote the translation of a text in notation, which the user has never seen.
            let words = if input.is_notation() { Some(BEYOND_NOTATION.into()) } else { words };
            return Err(beyond(words.unwrap_or_else(quantified)));
        }
        let formula = match context.booked(|context| without_terms(store, &formula, context)) {
            Ok(formula) => values.apply(&formula, budget).map_err(|stop| failure(stop, budget))?,
            Err(Stop::TooLarge) => return Err(beyond("there are too many roots and quotients".into())),
            Err(stop) => return Err(failure(stop, budget)),
        };
        Ok(Set { label, formula, is_notation: input.is_notation(), script, values, context })
    }

    fn name(&self, var: Var) -> String {
        name_for(&self.context.name(var))
    }

    pub fn declares(&self, name: &str) -> bool {
        view::constant(&self.script, name).is_some()
    }

    /// Whether the formula still has its terms, because one of them is transcendental.
    pub fn needs_enclosures(&self) -> bool {
        self.formula.vars().into_iter().any(|var| self.script.env.store.definition(var).is_some())
    }

    /// Given: the formula has no quantifier.
    pub fn classifier(&self) -> Result<Classifier, Error> {
        let build = |own: &Context| Classifier::new(&self.script.env.store, &self.formula, &self.values, &own.budget);
        self.context.booked(build).map_err(|stop| failure(stop, &self.context.budget))
    }

    /// The real constants without a value, in the order of their declarations. The set depends on those in `occurring`.
    pub fn free_constants(&self, occurring: &[Var]) -> Result<Vec<FreeConstant>, Error> {
        if let Some(&var) = occurring.iter().find(|var| var.is_bool() && !self.values.bools.contains_key(var)) {
            let name = self.name(var);
            return Err(Error::Option(format!("{name} is a Bool, and needs a value: --at {name}=true")));
        }
        let vars = self.script.constants().filter(|var| !var.is_bool() && !self.values.reals.contains_key(var));
        Ok(vars.map(|var| FreeConstant { name: self.name(var), occurs: occurring.contains(&var) }).collect())
    }

    /// The variable for the axis of that name. It is a new one if only other sets have such a constant.
    pub fn variable(&self, name: &str) -> Var {
        let own = self.script.constants().find(|&var| !var.is_bool() && self.name(var) == name);
        own.unwrap_or_else(|| self.context.symbols.fresh(name, false))
    }

    /// Simplifies the formula. Nothing can be drawn while a quantifier remains, so the elimination may take all the
    /// time that is left.
    pub fn eliminate(&mut self, threads: usize) -> Result<(), Error> {
        let parts = if self.formula.is_quantified() { 1 } else { SIMPLIFYING_PARTS };
        let context = self.context.with(self.context.budget.share(parts));
        self.formula = engine::on_threads(threads, &context, |own| engine::eliminate(&self.formula, own));
        if self.formula.is_quantified() {
            let place = self.label.as_ref().map(|label| format!("{label}: ")).unwrap_or_default();
            return Err(Error::Plot(format!(
                "{place}quantifiers remain; a longer timeout or a value for another constant may help"
            )));
        }
        if context.budget.check().is_err() {
            context.recorder.note_cut();
        }
        Ok(())
    }

    /// The formula as text, if it is short.
    pub fn caption(&self) -> Option<String> {
        (self.formula.size() <= MAX_CAPTION).then(|| self.context.show(&self.formula))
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

pub fn failure(stop: Stop, budget: &Budget) -> Error {
    Error::Plot(match stop {
        Stop::Interrupted if budget.check().is_err() => "the time or the memory ran out".into(),
        Stop::Interrupted | Stop::Exhausted => "the effort is spent".into(),
        Stop::TooLarge | Stop::Incomplete => "its polynomials or its range are beyond wlog's limits".into(),
    })
}

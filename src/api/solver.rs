//! The assertion stack, and the calls that solve it.

use super::answer::{Answer, Outcome, Query, Refutation};
use super::call::{Call, Reason};
use super::decoding::decoded;
use super::encoding::{Encoder, Encoding, as_formula, as_number};
use super::expr::Expr;
use super::model::Model;
use super::objective::{Objective, Optimum};
use super::terms::Bool;
use crate::abstraction::exact_form;
use crate::budget::work::{Work, units};
use crate::budget::{Budget, Limited, Stop, guard};
use crate::engine::{self, Priority};
use crate::formula::{Definition, Formula, Value};
use crate::problem::{Found, Incumbent, Optimisation, ParetoFront, Problem, ScriptModel};
use crate::scheduler::{Context, PreviousSearch};
use crate::{Error, Options, smtlib};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// A check starts a pool of threads only after this much work, since most checks need less.
const WORK_ON_ONE_THREAD: Work = units(4000);

/// A stack of assertions, which can be checked, optimised over, and assumed in a quantifier elimination.
///
/// ```
/// use wlog::{Real, Solver, Verdict};
///
/// let [x, y] = ["x", "y"].map(Real::new);
/// let mut solver = Solver::new();
/// solver.assert((x.pow(2) + y.pow(2)).lt(1));
///
/// solver.push();
/// solver.assert((&x * &y).gt(1));
/// assert_eq!(solver.check().verdict(), Verdict::Unsat);
/// solver.pop()?;
///
/// solver.assert((2 * &x).eq(1));
/// let answer = solver.check();
/// assert_eq!(answer.model().unwrap().value(&x).unwrap().as_ratio(), Some((1, 2)));
/// # Ok::<(), wlog::Error>(())
/// ```
pub struct Solver {
    options: Options,
    /// The budget that all calls share.
    whole: Budget,
    assertions: Vec<Expr>,
    /// The number of assertions at each `push`.
    scopes: Vec<usize>,
    encoding: Encoding,
    /// The translations of the first assertions, each with the number of variables that were in use after it.
    encoded: Vec<(Formula, usize)>,
    carried: PreviousSearch,
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::with_options(&Options::default())
    }
}

impl Solver {
    /// A solver with the default options and no assertions.
    pub fn new() -> Solver {
        Solver::default()
    }

    /// A solver with these options and no assertions.
    ///
    /// The [timeout](Options::timeout) and the [effort](Options::effort) limit each call. Without a timeout, a call
    /// gives up after 60 seconds. The [total timeout](Options::total_timeout) counts from now. The options for text and
    /// for an [external solver](Options::solver) have no effect, since only wlog's own techniques run.
    pub fn with_options(options: &Options) -> Solver {
        let (assertions, scopes, encoding, encoded, carried) = Default::default();
        let (options, whole) = (options.clone(), options.whole_budget());
        Solver { options, whole, assertions, scopes, encoding, encoded, carried }
    }

    /// Replaces the options for later calls, and keeps the assertions. The total timeout counts from now.
    pub fn set_options(&mut self, options: &Options) {
        self.options = options.clone();
        self.whole = options.whole_budget();
    }

    /// Adds an assertion to the innermost scope.
    pub fn assert(&mut self, formula: impl Into<Bool>) {
        self.assertions.push(formula.into().0);
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.scopes.push(self.assertions.len());
    }

    /// Closes the innermost scope, and removes the assertions that were made in it. If no scope is open, nothing
    /// changes and the result is [`Error::Usage`].
    pub fn pop(&mut self) -> Result<(), Error> {
        let kept = self.scopes.pop().ok_or_else(|| Error::Usage("pop needs an earlier push".into()))?;
        self.assertions.truncate(kept);
        self.encoded.truncate(kept);
        self.encoding.truncate(self.encoded.last().map_or(0, |(_, variables)| *variables));
        Ok(())
    }

    /// Decides whether the assertions have a model.
    pub fn check(&mut self) -> Answer {
        self.answer(vec![], vec![])
    }

    /// Decides whether the assertions and the assumptions have a common model. An assumption may be any formula, and
    /// counts for this check only. To find out whether a formula is in an [unsat core](Answer::core), assume it instead
    /// of asserting it.
    ///
    /// ```
    /// use wlog::{Real, Solver};
    ///
    /// let [x, y] = ["x", "y"].map(Real::new);
    /// let mut solver = Solver::new();
    /// solver.assert(x.lt(&y));
    /// let answer = solver.check_assuming([x.gt(1), y.ne(5), y.lt(0)]);
    /// assert_eq!(answer.core().unwrap(), [x.gt(1), y.lt(0)]);
    /// ```
    pub fn check_assuming(&mut self, assumptions: impl IntoIterator<Item: Into<Bool>>) -> Answer {
        self.answer(assumptions.into_iter().map(Into::into).collect(), vec![])
    }

    /// Finds the exact [optima](Answer::optima) of the objectives under the assertions. Each objective is optimised
    /// among the models that are optimal for those before it. The model attains the optima if any model does. With
    /// transcendental terms, the last optimum may be only [enclosed](Optimum::Enclosed), and the model close to it.
    ///
    /// ```
    /// use wlog::{Objective, Optimum, Real, Solver};
    ///
    /// let [x, y] = ["x", "y"].map(Real::new);
    /// let mut solver = Solver::new();
    /// solver.assert((x.pow(2) + y.pow(2)).le(1));
    /// let answer = solver.optimize([Objective::maximize(&x + &y)]);
    /// let [Optimum::Attained(most)] = answer.optima() else { panic!("{answer:?}") };
    /// assert_eq!(most.to_string(), "1.4142135623?");
    /// ```
    pub fn optimize(&mut self, objectives: impl IntoIterator<Item: Into<Objective>>) -> Answer {
        self.answer(vec![], objectives.into_iter().map(Into::into).collect())
    }

    /// A short formula without quantifiers that is equivalent to `formula` wherever the assertions hold. The formula
    /// may have any number of quantifiers, or none. The result is an error if a quantifier remains.
    ///
    /// ```
    /// use wlog::{Bool, Real, Solver};
    ///
    /// let [a, b, x] = ["a", "b", "x"].map(Real::new);
    /// let between = Bool::exists([&x], a.lt(&x) & x.lt(&b))?;
    /// assert_eq!(Solver::new().eliminate(between)?.to_string(), "a < b");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn eliminate(&mut self, formula: impl Into<Bool>) -> Result<Bool, Reason> {
        let call = Call::start(&self.options, &self.whole);
        self.eliminated(formula.into().0, &call).map(Bool).map_err(|stop| call.reason(stop))
    }

    /// Translates the new assertions. Then translates the terms of one call, in a copy of the encoding for that call.
    fn encode(&mut self, terms: &[Expr], budget: &Budget) -> Limited<(Encoding, Vec<Value>)> {
        budget.check()?;
        let new = &self.assertions[self.encoded.len()..];
        let mut encoder = Encoder::new(&mut self.encoding, new, budget);
        for assertion in new {
            let formula = as_formula(encoder.value(assertion)?)?;
            self.encoded.push((formula, encoder.variables()));
        }
        let mut encoding = self.encoding.copy();
        let values = encoding.values(terms, budget)?;
        Ok((encoding, values))
    }

    fn formulas(&self) -> Vec<Formula> {
        debug_assert_eq!(self.encoded.len(), self.assertions.len());
        self.encoded.iter().map(|(formula, _)| formula.clone()).collect()
    }

    fn answer(&mut self, assumptions: Vec<Bool>, objectives: Vec<Objective>) -> Answer {
        let call = Call::start(&self.options, &self.whole);
        let mut optima = vec![Optimum::Between { lower: None, upper: None }; objectives.len()];
        let outcome = self.outcome(assumptions, &objectives, &mut optima, &call);
        let outcome = outcome.unwrap_or_else(|stop| Outcome::Unknown(call.reason(stop), None));
        Answer { outcome, optima, statistics: call.options.recorder.read() }
    }

    /// Carries out a check, and replaces `optima` if it finds out anything about them.
    fn outcome(
        &mut self,
        assumptions: Vec<Bool>,
        objectives: &[Objective],
        optima: &mut Vec<Optimum>,
        call: &Call,
    ) -> Limited<Outcome> {
        let terms = assumptions.iter().map(|own| &own.0).chain(objectives.iter().map(|own| &own.expr));
        let (encoding, mut values) = self.encode(&terms.cloned().collect::<Vec<_>>(), &call.budget)?;
        let mut targets = vec![];
        for (value, objective) in values.split_off(assumptions.len()).into_iter().zip(objectives) {
            targets.push(smtlib::Objective::new(String::new(), as_number(value)?, objective.is_minimum));
        }
        let assumed = values.into_iter().map(as_formula).collect::<Limited<_>>()?;
        let query =
            Arc::new(Query { store: encoding.store.clone(), assertions: self.formulas(), assumptions: assumed });

        let context = Context { carried: Some(self.carried.clone()), ..call.context(&encoding.store.symbols) };
        let incumbent = Incumbent::default();
        let found = guard::within(&call.budget, {
            let (query, incumbent, options) = (query.clone(), incumbent.clone(), call.options.clone());
            move || solved(posed(&query, targets, incumbent, &context), &options, &context)
        });

        let model = |found: ScriptModel| {
            if !found.optima.is_empty() {
                *optima = found.optima.iter().map(Optimum::of).collect();
            }
            Model::new(encoding, found.into_interpretation(), &self.options)
        };
        Ok(match found.unwrap_or(Err(Stop::Incomplete)) {
            Ok(Found::Sat(found, _)) if found.optima.len() == objectives.len() => Outcome::Sat(model(found)),
            Ok(Found::Sat(found, _)) => Outcome::Unknown(Reason::Incomplete, Some(model(found))),
            Ok(Found::Unsat(_)) => {
                optima.clear();
                let (options, whole, took) = (self.options.clone(), self.whole.clone(), call.options.recorder.work());
                Outcome::Unsat(Arc::new(Refutation { query, assumptions, took, options, whole, core: OnceLock::new() }))
            }
            Ok(Found::Proposal(_)) => Outcome::Unknown(Reason::Incomplete, None),
            Err(stop) => Outcome::Unknown(call.reason(stop), incumbent.take().map(model)),
        })
    }

    fn eliminated(&mut self, expr: Expr, call: &Call) -> Limited<Expr> {
        let (mut encoding, mut values) = self.encode(&[expr], &call.budget)?;
        let mut formula = as_formula(values.pop().ok_or(Stop::Incomplete)?)?;
        let known = Formula::all(self.formulas());
        let (context, threads) = (call.context(&encoding.store.symbols), call.options.threads());
        let elimination = move |context: &Context| {
            let store = &mut encoding.store;
            if formula.vars().into_iter().any(|var| store.definition(var).is_some_and(Definition::is_axiom)) {
                formula = context.booked(|own| exact_form(store, &formula, own))?.unwrap_or(formula);
            }
            let result = engine::simplify_terms(store, &formula, &known, context);
            decoded(&result, &encoding).map_err(|stop| if context.effort.left() == 0 { Stop::Exhausted } else { stop })
        };
        let result = guard::within(&call.budget, move || engine::on_threads(threads, &context, elimination));
        result.unwrap_or(Err(Stop::Incomplete))
    }
}

/// The problem of a check. If the optimiser cannot take the assertions, the objectives are left out.
fn posed(query: &Query, objectives: Vec<smtlib::Objective>, incumbent: Incumbent, context: &Context) -> Problem {
    if !objectives.is_empty() {
        let formula = Formula::all(query.assertions.iter().chain(&query.assumptions).cloned());
        let (store, front) = (&mut query.store.clone(), &ParetoFront::default());
        if let Some(mut optimisation) = Optimisation::new(store, formula, objectives, Priority::Lexicographic, front) {
            optimisation.incumbent = incumbent;
            return Problem::optimising(optimisation);
        }
    }
    query.problem(&[], context)
}

fn solved(mut problem: Problem, options: &Options, context: &Context) -> Limited<Found> {
    problem.run_briefly(&context.with(context.budget.with_work(WORK_ON_ONE_THREAD))).or_else(|_| {
        engine::on_threads(options.threads(), context, |context| {
            problem.prepare(context);
            problem.run(false, context)
        })
    })
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let assertions: Vec<Bool> = self.assertions.iter().cloned().map(Bool).collect();
        f.debug_struct("Solver").field("assertions", &assertions).field("scopes", &self.scopes).finish_non_exhaustive()
    }
}

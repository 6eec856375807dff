//! Models, and the evaluation of terms in them.

use super::call::Call;
use super::encoding::Encoding;
use super::expr::Expr;
use super::terms::{Bool, Real};
use super::value::Value;
use crate::Options;
use crate::abstraction::Evaluator;
use crate::algebra::Interval;
use crate::budget::{Budget, Limited};
use crate::formula::{self, Interpretation};
use crate::problem::CHECKING;
use crate::smtlib::enclosed_decimal;
use std::fmt;
use std::sync::{Arc, Mutex};

/// The decimals to which a value without an exact form is enclosed, if the model allows it.
const ENCLOSED_DECIMALS: u32 = 30;

/// Values for all constants and functions, under which the assertions and assumptions of a check hold.
///
/// A model does not borrow its solver, and later calls of the solver do not change it. A constant that the check did
/// not depend on is 0 or false.
#[derive(Clone)]
pub struct Model {
    /// An evaluation adds the variables of its term, and their values.
    state: Arc<Mutex<(Encoding, Interpretation)>>,
    options: Options,
}

impl Model {
    /// `encoding` must have shared its supply of variables with the search that found the interpretation.
    pub(super) fn new(mut encoding: Encoding, mut interpretation: Interpretation, options: &Options) -> Model {
        // A parallel task numbers its own variables, and an evaluation may hand out the same numbers again.
        encoding.detach();
        let count = encoding.store.symbols.count();
        interpretation.model.reals.retain(|var, _| var.index() < count);
        interpretation.model.bools.retain(|var, _| var.index() < count);
        interpretation.settled.retain(|var, _| var.index() < count);
        interpretation.enclosed.ranges.retain(|var, _| var.index() < count);
        interpretation.enclosed.zeros.retain(|poly| poly.vars().iter().all(|var| var.index() < count));
        // A model must stay readable even if its check had almost no time.
        let mut options = options.clone();
        options.timeout = options.timeout.map(|limit| limit.max(CHECKING));
        Model { state: Arc::new(Mutex::new((encoding, interpretation))), options }
    }

    /// The value of a real or integer term. The term need not occur in the assertions. The value is exact, unless it
    /// depends on a transcendental term or on a constant that is only [enclosed](Value).
    ///
    /// The result is `None` if the value depends on a function outside its domain, as `sqrt(-1)` does. It is also
    /// `None` if the value cannot be computed within the limits, which can happen if the term has a quantifier.
    pub fn value(&self, term: impl Into<Real>) -> Option<Value> {
        let is_narrow = |range: &Interval| {
            let has_all = |decimals| enclosed_decimal(range, decimals).is_some_and(|(_, has_all)| has_all);
            has_all(None) && has_all(Some(ENCLOSED_DECIMALS))
        };
        self.evaluated(term.into().0, |evaluator, value| {
            Ok(match (evaluator.value(value)?, value) {
                (None, formula::Value::Real(term)) => evaluator.enclosure(term, &is_narrow)?.and_then(Value::within),
                (exact, _) => exact.map(Value::exact),
            })
        })
    }

    /// The truth value of a formula. It is `None` in the same cases as for [`Model::value`], and if the
    /// enclosures of its terms do not decide it.
    pub fn holds(&self, formula: impl Into<Bool>) -> Option<bool> {
        self.evaluated(formula.into().0, |evaluator, value| evaluator.value(value)).map(|coded| coded.sign() != 0)
    }

    fn evaluated<T>(
        &self,
        expr: Expr,
        evaluate: impl FnOnce(&mut Evaluator, &formula::Value) -> Limited<Option<T>>,
    ) -> Option<T> {
        // The best model of a cancelled optimisation must be readable too.
        let whole = if self.options.is_cancelled() { Budget::unlimited() } else { self.options.whole_budget() };
        let (encoding, interpretation) = &mut *self.state.lock().ok()?;
        let context = Call::start(&self.options, &whole).context(&encoding.store.symbols);
        let value = encoding.values(&[expr], &context.budget).ok()?.pop()?;
        evaluate(&mut Evaluator::new(&mut encoding.store, interpretation, &context), &value).ok()?
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Model").finish_non_exhaustive()
    }
}

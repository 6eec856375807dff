//! Models, and the evaluation of terms in them.

use super::call::Call;
use super::encoding::Encoding;
use super::expr::Expr;
use super::terms::{Bool, Real};
use super::value::Value;
use crate::abstraction::Evaluator;
use crate::budget::Budget;
use crate::formula::Interpretation;
use crate::problem::CHECKING;
use crate::{Options, algebra};
use std::fmt;
use std::sync::{Arc, Mutex};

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
        // A model must stay readable even if its check had almost no time.
        let mut options = options.clone();
        options.timeout = options.timeout.map(|limit| limit.max(CHECKING));
        Model { state: Arc::new(Mutex::new((encoding, interpretation))), options }
    }

    /// The exact value of a real or integer term. The term need not occur in the assertions.
    ///
    /// The result is `None` if the value depends on a function outside its domain, as `sqrt(-1)` does. It is also
    /// `None` if the value cannot be computed within the limits, which can happen if the term has a quantifier.
    pub fn value(&self, term: impl Into<Real>) -> Option<Value> {
        self.evaluated(term.into().0).map(Value)
    }

    /// The truth value of a formula. It is `None` in the same cases as for [`Model::value`].
    pub fn holds(&self, formula: impl Into<Bool>) -> Option<bool> {
        self.evaluated(formula.into().0).map(|coded| coded.sign() != 0)
    }

    fn evaluated(&self, expr: Expr) -> Option<algebra::Real> {
        // The best model of a cancelled optimisation must be readable too.
        let whole = if self.options.is_cancelled() { Budget::unlimited() } else { self.options.whole_budget() };
        let (encoding, interpretation) = &mut *self.state.lock().ok()?;
        let context = Call::start(&self.options, &whole).context(&encoding.store.symbols);
        let value = encoding.values(&[expr], &context.budget).ok()?.pop()?;
        Evaluator::new(&mut encoding.store, interpretation, &context).value(&value).ok()?
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Model").finish_non_exhaustive()
    }
}

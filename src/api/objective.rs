//! Objectives and their optima.

use super::expr::Expr;
use super::terms::Real;
use super::value::Value;
use crate::problem::Reached;
use crate::{algebra, engine};
use std::fmt;

/// A real or integer term for [`Solver::optimize`](crate::Solver::optimize), with the direction in which it improves.
#[derive(Clone)]
#[must_use]
pub struct Objective {
    pub(super) expr: Expr,
    pub(super) is_minimum: bool,
}

impl Objective {
    /// Asks for the least upper bound of the term.
    pub fn maximize(term: impl Into<Real>) -> Objective {
        Objective { expr: term.into().0, is_minimum: false }
    }

    /// Asks for the greatest lower bound of the term.
    pub fn minimize(term: impl Into<Real>) -> Objective {
        Objective { expr: term.into().0, is_minimum: true }
    }
}

impl From<&Objective> for Objective {
    fn from(objective: &Objective) -> Objective {
        objective.clone()
    }
}

impl fmt::Debug for Objective {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", if self.is_minimum { "minimize" } else { "maximize" }, self.expr)
    }
}

/// What is proved of the optimum of one [`Objective`].
///
/// If the optimum of an earlier objective is not attained, this is the best limit that the objective has as the models
/// approach that optimum.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Optimum {
    /// This is the optimum, and a model attains it unless it is such a limit.
    Attained(Value),
    /// This is the optimum, but the models only come arbitrarily close to it. An example is `x` under `x < 1`.
    Approached(Value),
    /// The optimum is finite, and is known only by a narrow [enclosure](Value::bounds). Whether a model attains it is
    /// not known. This occurs only with transcendental terms.
    Enclosed(Value),
    /// The optimum is +∞.
    PlusInfinity,
    /// The optimum is −∞.
    MinusInfinity,
    /// The search has ended before it proved the optimum.
    #[non_exhaustive]
    Between {
        /// The optimum is at least this number.
        lower: Option<Value>,
        /// The optimum is at most this number.
        upper: Option<Value>,
    },
}

impl Optimum {
    /// The optimum, if it is proved and finite. It need not be attained.
    pub fn value(&self) -> Option<&Value> {
        match self {
            Optimum::Attained(value) | Optimum::Approached(value) | Optimum::Enclosed(value) => Some(value),
            _ => None,
        }
    }

    /// The engine maximises, so its result for a minimum is about the negative of the objective.
    pub(super) fn of(reached: &Reached) -> Optimum {
        if let Some(value) = reached.enclosure().and_then(Value::within) {
            return Optimum::Enclosed(value);
        }
        let &Reached { is_minimum, ref optimum, .. } = reached;
        let value = |number: &algebra::Real| Value::exact(if is_minimum { number.neg() } else { number.clone() });
        let infinity = |is_positive| if is_positive { Optimum::PlusInfinity } else { Optimum::MinusInfinity };
        match optimum {
            engine::Optimum::Attained(number) => Optimum::Attained(value(number)),
            engine::Optimum::Approached(number) => Optimum::Approached(value(number)),
            engine::Optimum::Unbounded => infinity(!is_minimum),
            engine::Optimum::Bottomless => infinity(is_minimum),
            engine::Optimum::Between(reached, ceiling) => {
                let (lower, upper) = if is_minimum { (ceiling, reached) } else { (reached, ceiling) };
                Optimum::Between { lower: lower.as_ref().map(value), upper: upper.as_ref().map(value) }
            }
        }
    }
}

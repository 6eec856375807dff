//! The optimum of one objective, and its line in the reply to `get-objectives`.

use crate::algebra::{Interval, Rat, Real};
use crate::budget::{Budget, Limited};
use crate::engine::Optimum;
use crate::smtlib::{Dialect, Objective, Style, decimal, enclosed_decimal, number};

/// What is proved of one objective.
#[derive(Clone)]
pub struct Reached {
    pub label: String,
    pub is_minimum: bool,
    /// The optimum of the maximised term. For `minimize`, that is the negative of the user's term.
    pub optimum: Optimum,
    /// Whether the bounds of an `Optimum::Between` are the final answer, and close enough to be written as one decimal.
    pub is_enclosed: bool,
    /// Whether an `Optimum::Attained` is only the limit near an earlier optimum, and the model does not have that value.
    pub is_limit: bool,
}

impl Reached {
    pub fn of(objective: &Objective, optimum: Optimum) -> Reached {
        let (label, is_minimum) = (objective.label.clone(), objective.is_minimum);
        Reached { label, is_minimum, optimum, is_enclosed: false, is_limit: false }
    }

    /// The range of the optimum of the user's term, if the answer is an enclosure.
    pub fn enclosure(&self) -> Option<Interval> {
        let (Optimum::Between(Some(low), Some(high)), true) = (&self.optimum, self.is_enclosed) else { return None };
        let range = Interval::point(low.bounds().0).hull(&Interval::point(high.bounds().1));
        Some(if self.is_minimum { -&range } else { range })
    }

    /// Its line in the reply to `get-objectives`, in z3's form.
    pub fn line(&self, style: Style, budget: &Budget) -> Limited<String> {
        if let Some((value, _)) = self.enclosure().and_then(|range| enclosed_decimal(&range, style.decimals)) {
            return Ok(format!(" ({} {value})\n", self.label));
        }
        let is_minimum = self.is_minimum;
        let signed = |value: &Real| value.mul(&Rat::from(if is_minimum { -1 } else { 1 }).into(), budget);
        let real = |value: &Real| match style.decimals {
            Some(digits) => decimal(value, digits, budget),
            None => style.dialect.real(value, budget),
        };
        let exact = |value: &Real| match signed(value)? {
            value if style.dialect != Dialect::Z3 => real(&value),
            value => value.as_rational().filter(|x| x.is_integer()).map_or(real(&value), |whole| Ok(number(whole, ""))),
        };
        let [worst, best] = if is_minimum { ["oo", "(* (- 1) oo)"] } else { ["(* (- 1) oo)", "oo"] };
        let value = match &self.optimum {
            Optimum::Attained(value) => exact(value)?,
            Optimum::Approached(value) => {
                let shortfall = if is_minimum { "epsilon" } else { "(* (- 1.0) epsilon)" };
                if value.sign() == 0 { shortfall.into() } else { format!("(+ {} {shortfall})", real(&signed(value)?)?) }
            }
            Optimum::Unbounded => best.into(),
            Optimum::Bottomless => worst.into(),
            Optimum::Between(reached, ceiling) => {
                let reached = reached.as_ref().map_or(Ok(worst.into()), exact)?;
                let ceiling = ceiling.as_ref().map_or(Ok(best.into()), exact)?;
                let [low, high] = if is_minimum { [ceiling, reached] } else { [reached, ceiling] };
                format!(" (interval {low} {high})")
            }
        };
        Ok(format!(" ({} {value})\n", self.label))
    }
}

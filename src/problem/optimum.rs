//! The optimum of one objective, and its line in the reply to `get-objectives`.

use crate::algebra::{Rat, Real};
use crate::budget::{Budget, Limited};
use crate::engine::Optimum;
use crate::smtlib::{Dialect, Style, decimal, number};

/// What is proved of one objective.
#[derive(Clone)]
pub struct Reached {
    pub label: String,
    pub is_minimum: bool,
    /// The optimum of the maximised term. For `minimize`, that is the negative of the user's term.
    pub optimum: Optimum,
}

impl Reached {
    /// Its line in the reply to `get-objectives`, in z3's form.
    pub fn line(&self, style: Style, budget: &Budget) -> Limited<String> {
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

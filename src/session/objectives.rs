//! Checks with `maximize` and `minimize`.

use super::problem::Assertions;
use super::witness::{Style, Witness};
use crate::abstraction::{constrained, tabulated};
use crate::algebra::{Poly, Rat, Real, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{self, Best, Optimum, Priority};
use crate::formula::{Formula, Signs};
use crate::smtlib::{Assumption, Dialect, Gap, Helpers, Script, Tree, decimal, flattened, is_objective, number};
use crate::techniques::Context;
use std::sync::{Arc, Mutex};

/// What is proved of one objective.
#[derive(Clone)]
pub struct Reached {
    command: Arc<Tree>,
    /// That of the term to maximise, which is the negative of one to minimise.
    optimum: Optimum,
}

/// The best model so far, for whoever has to answer when time is out.
#[derive(Clone, Default)]
pub struct Incumbent(Arc<Mutex<Option<Witness>>>);

impl Incumbent {
    pub fn take(&self) -> Option<Witness> {
        self.0.lock().ok()?.take()
    }

    fn replace(&self, witness: Witness) {
        if let Ok(mut best) = self.0.lock() {
            *best = Some(witness);
        }
    }
}

/// A check with objectives, all in real arithmetic.
pub struct Optimisation {
    pub formula: Formula,
    pub incumbent: Incumbent,
    commands: Vec<Arc<Tree>>,
    /// Each is to be maximised.
    objectives: Vec<Poly>,
    priority: Priority,
    helpers: Helpers,
    /// The helpers that the formula has.
    hidden: Vec<Var>,
}

impl Optimisation {
    /// `None` if the script has no objective, or goes beyond real arithmetic.
    pub fn of(
        script: &mut Script,
        assumptions: &[Assumption],
        priority: Priority,
        context: &Context,
    ) -> Option<Optimisation> {
        let places: Vec<usize> =
            (0..script.entries.len()).filter(|&at| is_objective(script.entries[at].source.name())).collect();
        let commands: Vec<Arc<Tree>> = places.iter().map(|&at| script.entries[at].source.clone()).collect();
        let Assertions { mut formulas, gap, .. } = Assertions::of(script, assumptions, &places, context);
        if commands.is_empty() || gap > Gap::Extension {
            return None;
        }
        let mut objectives = vec![];
        for command in &commands {
            let mut term = script.objective(command.root(), &context.budget).ok()??;
            // Only the helpers of a formula get their constraints.
            if !script.env.helpers.behind(|| term.vars()).is_empty() {
                let value = Poly::var(context.symbols.fresh("objective", false));
                formulas.push(Formula::sign(&value - &term, Signs::EQ));
                term = value;
            }
            objectives.push(if command.name() == "minimize" { -&term } else { term });
        }
        let helpers = &script.env.helpers;
        let formula = Formula::all(formulas);
        let closure = helpers.closure(formula.vars());
        if closure.iter().any(|&var| helpers.is_hole(var)) {
            return None;
        }
        Some(Optimisation {
            hidden: helpers.behind(|| formula.vars()),
            formula: constrained(helpers, &formula, |_| false).ok()?,
            helpers: helpers.restricted(&closure),
            incumbent: Incumbent::default(),
            commands,
            objectives,
            priority,
        })
    }

    pub fn is_linear(&self) -> bool {
        self.formula.degree() <= 1 && self.objectives.iter().all(|objective| objective.degree() <= 1)
    }

    fn witness(&self, best: &Best, context: &Context) -> Limited<Witness> {
        let interpretation = tabulated(&mut self.helpers.clone(), &self.hidden, best.model.clone(), context)?;
        let mut witness = Witness::whole(interpretation);
        let pairs = self.commands.iter().cloned().zip(best.optima.iter().cloned());
        witness.optima = pairs.map(|(command, optimum)| Reached { command, optimum }).collect();
        Ok(witness)
    }

    /// The best model, or `None` if there is no model.
    pub fn run(&self, context: &Context) -> Limited<Option<Witness>> {
        let report = |best: &Best| self.witness(best, context).into_iter().for_each(|own| self.incumbent.replace(own));
        let best = engine::optimise(&self.formula, &self.objectives, self.priority, &report, context)?;
        best.map(|best| self.witness(&best, context)).transpose()
    }
}

impl Reached {
    /// Its line in the reply to `get-objectives`, in z3's form.
    pub fn line(&self, style: Style, budget: &Budget) -> Limited<String> {
        let is_minimum = self.command.name() == "minimize";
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
        let term = self.command.root().items().nth(1).ok_or(Stop::Incomplete)?;
        Ok(format!(" ({} {value})\n", flattened(term, |word| word.text().into())))
    }
}

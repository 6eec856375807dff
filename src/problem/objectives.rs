//! Checks with `maximize` and `minimize`.

use super::assertions::Assertions;
use super::optimum::Reached;
use super::script_model::ScriptModel;
use crate::abstraction::{constrained, tabulated};
use crate::algebra::{Poly, Var};
use crate::budget::Limited;
use crate::engine::{self, Best, Priority};
use crate::formula::{Formula, Signs, TermStore};
use crate::smtlib::{Assumption, Gap, Script, Tree, is_objective};
use crate::techniques::Context;
use std::sync::{Arc, Mutex};

/// The best model so far, for whoever has to answer when time is out.
#[derive(Clone, Default)]
pub struct Incumbent(Arc<Mutex<Option<ScriptModel>>>);

impl Incumbent {
    pub fn take(&self) -> Option<ScriptModel> {
        self.0.lock().ok()?.take()
    }

    fn replace(&self, witness: ScriptModel) {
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
    store: TermStore,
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
            if !script.env.store.behind(|| term.vars()).is_empty() {
                let value = Poly::var(context.symbols.fresh("objective", false));
                formulas.push(Formula::sign(&value - &term, Signs::EQ));
                term = value;
            }
            objectives.push(if command.name() == "minimize" { -&term } else { term });
        }
        let store = &script.env.store;
        let formula = Formula::all(formulas);
        let closure = store.closure(formula.vars());
        if closure.iter().any(|&var| store.is_hole(var)) {
            return None;
        }
        Some(Optimisation {
            hidden: store.behind(|| formula.vars()),
            formula: constrained(store, &formula, |_| false).ok()?,
            store: store.restricted(&closure),
            incumbent: Incumbent::default(),
            commands,
            objectives,
            priority,
        })
    }

    pub fn is_linear(&self) -> bool {
        self.formula.degree() <= 1 && self.objectives.iter().all(|objective| objective.degree() <= 1)
    }

    fn witness(&self, best: &Best, context: &Context) -> Limited<ScriptModel> {
        let interpretation = tabulated(&mut self.store.clone(), &self.hidden, best.model.clone(), context)?;
        let mut witness = ScriptModel::whole(interpretation);
        let pairs = self.commands.iter().cloned().zip(best.optima.iter().cloned());
        witness.optima = pairs.map(|(command, optimum)| Reached { command, optimum }).collect();
        Ok(witness)
    }

    /// The best model, or `None` if there is no model.
    pub fn run(&self, context: &Context) -> Limited<Option<ScriptModel>> {
        let report = |best: &Best| self.witness(best, context).into_iter().for_each(|own| self.incumbent.replace(own));
        let best = engine::optimise(&self.formula, &self.objectives, self.priority, &report, context)?;
        best.map(|best| self.witness(&best, context)).transpose()
    }
}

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

/// The best model so far. It is shared with the thread that has to answer when the time runs out.
#[derive(Clone, Default)]
pub struct Incumbent(Arc<Mutex<Option<ScriptModel>>>);

impl Incumbent {
    pub fn take(&self) -> Option<ScriptModel> {
        self.0.lock().ok()?.take()
    }

    fn replace(&self, model: ScriptModel) {
        if let Ok(mut best) = self.0.lock() {
            *best = Some(model);
        }
    }
}

/// A check with objectives, all in real arithmetic.
pub struct Optimisation {
    pub formula: Formula,
    pub incumbent: Incumbent,
    commands: Vec<Arc<Tree>>,
    /// The terms to maximise. The term of a `minimize` is negated.
    objectives: Vec<Poly>,
    priority: Priority,
    store: TermStore,
    /// The defined variables of the formula.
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
            // A defined variable gets its constraint only if it occurs in the formula, so the term is named by an
            // equation.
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
        if closure.iter().any(|&var| store.is_abstracted(var)) {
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

    fn script_model(&self, best: &Best, context: &Context) -> Limited<ScriptModel> {
        let interpretation = tabulated(&mut self.store.clone(), &self.hidden, best.model.clone(), context)?;
        let mut model = ScriptModel::whole(interpretation);
        let pairs = self.commands.iter().cloned().zip(best.optima.iter().cloned());
        model.optima = pairs.map(|(command, optimum)| Reached { command, optimum }).collect();
        Ok(model)
    }

    /// The best model, or `None` if there is no model.
    pub fn run(&self, context: &Context) -> Limited<Option<ScriptModel>> {
        let report =
            |best: &Best| self.script_model(best, context).into_iter().for_each(|own| self.incumbent.replace(own));
        let best = engine::optimise(&self.formula, &self.objectives, self.priority, &report, context)?;
        best.map(|best| self.script_model(&best, context)).transpose()
    }
}

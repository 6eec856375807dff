//! A goal is a formula that is rewritten and then split into components without a common variable. It is satisfiable
//! exactly when all of its components are.

use super::component::Component;
use super::rewriting::Rewriting;
use super::subgoal::{Answer, Recursion};
use super::tuning::{MAX_REWRITING, REWRITING_SHARE, REWRITING_SLICES};
use crate::budget::work::{self, Work};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Model, groups};
use crate::scheduler::{Context, Portfolio, Slices, Task};
use crate::techniques::Decision;

pub struct Goal {
    pub rewriting: Rewriting,
    /// How much more work rewriting may take.
    allowance: Work,
    /// Whether the allowance ended before the rewriting did.
    is_cut_short: bool,
    /// The formula that another goal is searching. If the rewriting gets no further, this goal gives up.
    rival: Option<Formula>,
    /// The components that have no model yet. They are made when the rewriting is over.
    components: Option<Portfolio<Component>>,
    /// The union of the models of the other components, and the technique that found the last of them.
    model: Model,
    by: Option<&'static str>,
    recursion: Recursion,
}

impl Goal {
    pub fn new(formula: Formula, recursion: Recursion, context: &Context) -> Goal {
        Goal {
            rewriting: Rewriting::new(formula, true, context),
            allowance: (context.budget.work_left() / REWRITING_SHARE).clamp(1, MAX_REWRITING),
            is_cut_short: false,
            rival: None,
            components: None,
            model: Model::default(),
            by: None,
            recursion,
        }
    }

    /// If the rewriting was cut short, a goal that takes it to its end. Its models are those of this goal's formula.
    pub fn continued(&self, context: &Context) -> Option<Goal> {
        let formula = &self.rewriting.formula;
        self.is_cut_short.then(|| Goal {
            rewriting: self.rewriting.clone(),
            allowance: Work::MAX,
            rival: Some(formula.clone()),
            ..Goal::new(formula.clone(), self.recursion, context)
        })
    }

    /// The number of components that are being searched.
    pub fn open_components(&self) -> usize {
        self.components.as_ref().map_or(0, Portfolio::len)
    }

    /// Starts the rewriting again with a new allowance. No search may have started.
    pub fn reopen(&mut self, allowance: Work) {
        debug_assert!(self.components.is_none());
        self.allowance = allowance;
        self.rewriting.reopen();
    }

    pub fn is_rewritten(&self) -> bool {
        self.allowance == 0
    }

    /// Rewrites for so much work, and returns whether the rewriting is over.
    pub fn rewrite(&mut self, work: Work, context: &Context) -> bool {
        if !self.is_rewritten() {
            let start = work::spent();
            let budget = context.budget.with_work(work.min(self.allowance));
            self.is_cut_short = self.rewriting.run(&context.with(budget)) == Err(Stop::Interrupted);
            self.allowance = if self.is_cut_short { self.allowance.saturating_sub(work::spent() - start) } else { 0 };
        }
        self.is_rewritten()
    }
}

impl Task<Answer> for Goal {
    fn is_nested(&self) -> bool {
        true
    }

    fn run(&mut self, context: &Context) -> Limited<Answer> {
        if !self.rewrite(REWRITING_SLICES * context.slice, context) {
            return Err(Stop::Interrupted);
        }
        let formula = &self.rewriting.formula;
        if self.rival.as_ref() == Some(formula) {
            return Err(Stop::Incomplete);
        }
        if formula.as_const() == Some(false) {
            return Ok(Answer { decision: Decision::Unsat, by: self.rewriting.last });
        }
        let components = match &mut self.components {
            Some(components) => components,
            empty => {
                let mut groups: Vec<Formula> =
                    groups(&formula.conjuncts(), |_| true, &context.budget)?.into_iter().map(Formula::all).collect();
                groups.sort_by_key(Formula::size);
                let component = |group| Component::new(group, self.recursion, context);
                empty.insert(Portfolio::parallel(groups.iter().map(component)))
            }
        };
        let each = Context { threads_to_fill: context.threads_to_fill / components.len().max(1), ..context.clone() };
        for (_, answer) in components.run_round(Slices::Each(context.slice), |answer: &Answer| !answer.is_sat(), &each)
        {
            let Decision::Sat(model) = answer.decision else { return Ok(answer) };
            self.model.absorb(model);
            self.by = Some(answer.by);
        }
        // After one component has given up, the others can still show unsat, but never sat.
        if !components.has_all_results() {
            return Err(components.stop());
        }
        let mut model = self.model.clone();
        model.rebuild(&self.rewriting.steps, &context.budget.for_finishing())?;
        Ok(Answer { decision: Decision::Sat(model), by: self.by.unwrap_or(self.rewriting.last) })
    }
}

//! Runs the passes to a fixed point. The state is valid after every step, so it can stop and go on at any time.

use super::call::call;
use super::strategy::{PASSES, Pass};
use super::tuning::{MAX_CHANGES, MAX_REWRITES};
use crate::budget::Limited;
use crate::budget::work;
use crate::formula::{Formula, ReconstructionStep};
use crate::techniques::Context;

#[derive(Clone)]
struct Slot {
    technique: &'static str,
    stage: u8,
    pass: Pass,
    /// The formula on which this pass last ran to its end. The pass is not run on that formula again.
    done_with: Option<Formula>,
}

#[derive(Clone)]
pub struct Rewriting {
    pub formula: Formula,
    pub steps: Vec<ReconstructionStep>,
    /// The technique that made the last change.
    pub last: &'static str,
    slots: Vec<Slot>,
    reduces: bool,
    next: usize,
    rewrites: usize,
    changes: usize,
}

/// Whether a result has no free variable that the formula before it lacked.
fn is_within(result: &Formula, before: &Formula) -> bool {
    let known = before.vars();
    result.vars().iter().all(|var| known.binary_search(var).is_ok())
}

impl Rewriting {
    /// With `reduces`, the result is equisatisfiable with the formula. Otherwise it is equivalent.
    pub fn new(formula: Formula, reduces: bool, context: &Context) -> Rewriting {
        let slots = PASSES
            .iter()
            .filter(|(technique, _, pass)| context.uses(technique) && (reduces || matches!(pass, Pass::Rewrite(_))))
            .map(|&(technique, stage, pass)| Slot { technique, stage, pass, done_with: None });
        Rewriting {
            formula,
            steps: vec![],
            last: "reader",
            slots: slots.collect(),
            reduces,
            next: 0,
            rewrites: 0,
            changes: 0,
        }
    }

    /// Gives the reductions another turn, for a context in which they may do more.
    pub fn reopen(&mut self) {
        let reductions = self.slots.iter_mut().filter(|slot| matches!(slot.pass, Pass::Reduce(_)));
        reductions.for_each(|slot| slot.done_with = None);
    }

    /// The next pass to run. The passes of the earliest stage that has not reached its fixed point take turns.
    fn next_slot(&self, last_stage: u8) -> Option<usize> {
        let turns = (0..self.slots.len()).map(|offset| (self.next + offset) % self.slots.len());
        let is_open = |slot: &Slot| {
            let has_turns = self.rewrites < MAX_REWRITES || matches!(slot.pass, Pass::Reduce(_));
            slot.stage <= last_stage && has_turns && slot.done_with.as_ref() != Some(&self.formula)
        };
        let open = turns.filter(|&at| is_open(&self.slots[at])).min_by_key(|&at| self.slots[at].stage);
        open.filter(|_| self.formula.as_const().is_none() && self.changes < MAX_CHANGES)
    }

    pub fn run(&mut self, context: &Context) -> Limited<()> {
        self.run_until(u8::MAX, context)
    }

    /// Runs the passes up to a stage.
    pub fn run_until(&mut self, last_stage: u8, context: &Context) -> Limited<()> {
        loop {
            if self.reduces && self.formula.is_quantified() {
                self.formula = self.formula.skolemised(&context.symbols, &context.budget, &mut vec![])?;
            }
            let Some(at) = self.next_slot(last_stage) else { return Ok(()) };
            context.budget.check()?;
            let before = self.formula.clone();
            let slot = &mut self.slots[at];
            match slot.pass {
                Pass::Rewrite(rewrite) => {
                    let is_new = |formula: &Formula| *formula != before;
                    let result = call(slot.technique, context, is_new, || rewrite(&before, context));
                    if let Some(formula) = result.ok().filter(is_new) {
                        debug_assert!(
                            work::holds(|| is_within(&formula, &before)),
                            "{} freed a variable",
                            slot.technique
                        );
                        context.explain(|| format!("{}: {}", slot.technique, context.show(&formula)));
                        self.formula = formula;
                        self.rewrites += 1;
                    }
                }
                Pass::Reduce(reduce) => {
                    if let Ok(Some(reduced)) =
                        call(slot.technique, context, Option::is_some, || reduce(&before, context))
                    {
                        debug_assert!(reduced.steps.iter().all(|step| !context.pinned.contains(&step.var())));
                        self.steps.extend(reduced.steps);
                        self.formula = reduced.formula;
                        self.rewrites = 0;
                    }
                }
            }
            if self.formula != before {
                self.last = slot.technique;
                self.changes += 1;
            }
            context.budget.check()?;
            slot.done_with = Some(before);
            // A reduction is repeated until it finds nothing more, while a rewrite hands over to the next pass.
            self.next = at + usize::from(matches!(slot.pass, Pass::Rewrite(_)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Poly;
    use crate::engine::call::PLANTED;
    use crate::formula::Signs;
    use std::panic::panic_any;

    #[test]
    fn a_pass_that_panics_leaves_the_others_to_finish() {
        let context = Context::default();
        let x = Poly::var(context.symbols.fresh("x", false));
        let formula = Formula::sign(&x - &Poly::constant(2), Signs::GT).and(&Formula::sign(x, Signs::LT));
        for pass in [Pass::Rewrite(|_, _| panic_any(PLANTED)), Pass::Reduce(|_, _| panic_any(PLANTED))] {
            let mut rewriting = Rewriting::new(formula.clone(), true, &context);
            rewriting.slots.insert(0, Slot { technique: "faulty", stage: 0, pass, done_with: None });
            assert_eq!((rewriting.run(&context), rewriting.formula.as_const()), (Ok(()), Some(false)));
        }
    }
}

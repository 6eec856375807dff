//! Turns the new form of a check into text, and goes back to the input's text where the new one is too long.

use super::Aim;
use super::form::Form;
use super::notated::{Notated, Notator};
use super::source::CheckSource;
use crate::Verdict;
use crate::algebra::Var;
use crate::budget::{Budget, Stop};
use crate::engine::Obstacle;
use crate::formula::{Definition, Formula, ReconstructionStep};
use crate::smtlib::{Block, Body, Script, Tree, Written, layout};
use std::sync::Arc;

/// A reduced script may be longer than its input by one part in this many, since breaking a symmetry adds constraints.
const GROWTH_PARTS: usize = 4;
/// Up to this many bytes, the length of a script costs a solver nothing.
const SHORT_SCRIPT: usize = 4096;
/// A result of `simplify` that keeps a quantifier may be this many times as long as its input.
const UNFINISHED_GROWTH: usize = 2;
/// The bytes that `set-logic` and `check-sat` add to a result.
const FRAME: usize = 32;

/// The declarations and assertions of one check, ready to be written.
pub struct Draft<'a> {
    pub form: Form,
    /// False if no new form was found and written in time, so that the text is that of the input.
    pub is_new: bool,
    /// The formula in ordinary notation. It is empty unless the user has asked for it.
    pub notated: Notated,
    written: Written,
    block: Block<'a>,
}

pub struct Renderer<'a> {
    pub source: CheckSource<'a>,
    pub aim: Aim,
    /// `None` unless the result is wanted in ordinary notation or as LaTeX.
    pub notator: Option<Notator<'a>>,
    /// The budget for writing a new form. The assertions of the input are written without a limit.
    pub budget: Budget,
}

impl<'a> Renderer<'a> {
    fn write(
        &self,
        block: &Block,
        formula: &Formula,
        steps: &[ReconstructionStep],
        budget: &Budget,
    ) -> Option<Written> {
        block.write(&Body { formula, steps: (self.aim == Aim::Reduce).then_some(steps) }, budget).ok()
    }

    fn notate(&self, block: &Block, formula: &Formula, steps: &[ReconstructionStep]) -> Option<Notated> {
        let Some(notator) = &self.notator else { return Some(Notated::default()) };
        notator
            .write(block, formula, steps, longest_unfinished(self.source.script).max(SHORT_SCRIPT), &self.budget)
            .ok()
    }

    /// The input's own text, in place of a result in notation.
    fn notated_as_written(&self) -> Notated {
        self.notator.as_ref().map(|notator| notator.as_written(&self.source.as_written())).unwrap_or_default()
    }

    /// Writes a block that keeps every assertion as text.
    fn verbatim(&self, block: &Block) -> Written {
        self.write(block, &true.into(), &[], &Budget::unlimited()).unwrap_or_default()
    }

    /// The block with `form` in place of its formula. `None` if it cannot be written within the budget.
    pub fn draft(&self, block: Block<'a>, form: Form) -> Option<Draft<'a>> {
        let written = self.write(&block, &form.formula, &form.steps, &self.budget)?;
        let notated = self.notate(&block, &form.formula, &form.steps)?;
        Some(Draft { form, is_new: true, notated, written, block })
    }

    /// The assertions as the input has them.
    pub fn unchanged(&self) -> Draft<'a> {
        let (block, form) = (self.source.as_written(), Form::undecided(true.into()));
        let written = self.verbatim(&block);
        Draft { form, is_new: false, notated: self.notated_as_written(), written, block }
    }

    /// For `simplify`: goes back to the input's text if that has fewer atoms, or if the result keeps a quantifier and
    /// is much longer. A result that has eliminated all quantifiers of the input, or a root or quotient, stays.
    pub fn revert_long_simplification(&self, draft: &mut Draft, input: &Formula) {
        let is_quantified = draft.form.formula.is_quantified();
        let store = &self.source.script.env.store;
        let terms = |formula: &Formula| {
            let is_function =
                |&var: &Var| matches!(store.definition(var), Some(Definition::Call(..) | Definition::Algebraic(_)));
            store.behind(|| formula.vars()).into_iter().filter(is_function).count()
        };
        if !draft.is_new || !is_quantified && (input.is_quantified() || terms(&draft.form.formula) < terms(input)) {
            return;
        }
        // Expanding `ite`, `xor` and chained comparisons can cost more atoms than simplification has saved.
        let unchanged = self.verbatim(&self.source.as_written());
        if count_atoms(&unchanged) < count_atoms(&draft.written) {
            draft.written = unchanged;
        } else if is_quantified && self.is_too_long_unfinished(&draft.written) {
            draft.written = unchanged;
            if let Some(notated) = self.notate(&draft.block, input, &[]) {
                draft.notated = notated;
            }
        }
    }

    /// Whether a result, as it would be printed, is too long for a result that keeps a quantifier.
    fn is_too_long_unfinished(&self, written: &Written) -> bool {
        let allowed = longest_unfinished(self.source.script);
        written.length() > allowed || FRAME + written.clone().lines(&self.budget).len() > allowed
    }

    /// For `simplify`: replaces the infix text of a result that keeps a quantifier, if that text is too long.
    pub fn revert_long_infix(&self, draft: &mut Draft, input: &Formula) {
        let is_too_long = |notated: &Notated| notated.text.len() > longest_unfinished(self.source.script);
        if !draft.form.formula.is_quantified() || !is_too_long(&draft.notated) {
            return;
        }
        // The printed formula has its products expanded, so even the input formula can be too long.
        let of_input = self.notate(&draft.block, input, &[]).filter(|notated| !is_too_long(notated));
        draft.notated = of_input.unwrap_or_else(|| self.notated_as_written());
    }

    /// For `simplify`: puts the solved form in place of the simplified formula in notation, if there is one.
    pub fn put_solved_form(&self, draft: &mut Draft) -> Result<(), Obstacle> {
        let (Some(solution), Some(notator)) = (draft.form.solution.take(), &self.notator) else {
            return Err(Obstacle::Limit(Stop::Interrupted));
        };
        draft.notated = notator.write_solved(&solution?, &self.budget).map_err(Obstacle::Limit)?;
        Ok(())
    }

    /// For `reduce`: goes back to the input's text if the result is much longer and no easier. Returns whether it did.
    pub fn revert_long_reduction(&self, draft: &mut Draft, input: &Formula) -> bool {
        let Form { formula, verdict, .. } = &draft.form;
        let has_gained = *verdict != Verdict::Unknown
            || formula.degree() < input.degree()
            || formula.is_quantified() != input.is_quantified();
        if !draft.is_new || has_gained || draft.written.length() <= SHORT_SCRIPT {
            return false;
        }
        // Expanding products and `ite` can cost more than the reductions have saved.
        let unchanged = self.verbatim(&self.source.as_written());
        let is_longer = draft.written.length() > unchanged.length() + unchanged.length() / GROWTH_PARTS;
        if is_longer {
            draft.notated = self.notated_as_written();
            draft.written = unchanged;
        }
        is_longer
    }

    /// The whole script for the check: options, logic, status, assertions, the check and its queries.
    pub fn script(&self, draft: Draft, has_check: bool, is_first: bool) -> String {
        let Draft { form: Form { verdict, .. }, written, block, .. } = draft;
        let mut text = String::from(if is_first { "" } else { "(reset)\n" });
        if self.source.asks("get-model") || self.source.asks("get-value") {
            text += "(set-option :produce-models true)\n";
        }
        if self.source.asks("get-assignment") {
            text += "(set-option :produce-assignments true)\n";
        }
        text += &format!("(set-logic {})\n", written.logic);
        // z3 keeps a status across `reset`, so a later block has to withdraw it.
        if verdict != Verdict::Unknown || !is_first {
            text += &format!("(set-info :status {verdict})\n");
        }
        text += &written.lines(&self.budget);
        text += if has_check { "(check-sat)\n" } else { "" };
        text.extend(self.source.queries.iter().map(|query| layout(block.standard(query.root())) + "\n"));
        text
    }
}

/// The number of comparisons in the text.
fn count_atoms(written: &Written) -> usize {
    const RELATIONS: [&str; 6] = ["(< ", "(<= ", "(> ", "(>= ", "(= ", "(distinct "];
    written.commands.iter().flat_map(|command| RELATIONS.map(|relation| command.matches(relation).count())).sum()
}

/// The most bytes for a result of `simplify` that keeps a quantifier.
fn longest_unfinished(script: &Script) -> usize {
    let mut sources: Vec<&Arc<Tree>> = script.entries.iter().map(|entry| &entry.source).collect();
    sources.dedup_by(|a, b| Arc::ptr_eq(a, b));
    UNFINISHED_GROWTH * sources.iter().map(|source| source.root().text().len()).sum::<usize>()
}

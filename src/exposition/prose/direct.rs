//! Finds out whether a proof by contradiction can be told as a direct proof.
//!
//! Often the negated goal `¬g₀` is only changed into `¬g₁`, that into `¬g₂`, and so on, until the last of these *denials*
//! contradicts the hypotheses. Then `g₁` implies `g₀`, and the proof can say that the claim becomes `g₁`, and in the end
//! that the last goal holds. That is valid only if no other fact that the reader is told depends on a denial.

use super::deduction::FactId;
use super::plan::{Plan, Treatment, is_about};
use crate::formula::Formula;
use crate::proof::Rule;

/// Whether one of the conjuncts of the formula is a denial, or is about the polynomial of one.
fn has_denial(formula: &Formula, denials: &[Formula]) -> bool {
    let is_alike = |own: &Formula, denial: &Formula| {
        own == denial || own.as_atom().zip(denial.as_atom()).is_some_and(|(own, denial)| own.poly == denial.poly)
    };
    formula.conjuncts().iter().any(|own| denials.iter().any(|denial| is_alike(own, denial)))
}

impl Plan<'_> {
    /// Whether a step from this premise has a sentence that reduces one goal to the next, or that proves the last.
    fn reduces(&self, id: FactId, premise: FactId) -> bool {
        if self.is_contradiction(id) {
            let is_told = |rule: &Rule| {
                matches!(
                    rule,
                    Rule::Identity(_) | Rule::Farkas(_) | Rule::Table(..) | Rule::Boxes(_) | Rule::Substitution(_)
                )
            };
            return self.shown[premise].as_atom().is_some() && self.rule(id).is_some_and(is_told);
        }
        let is_squared = self.squaring(id).is_some_and(|own| is_about(&self.fact(premise).formula, own.0));
        let is_changed = self.changes[id].as_ref().is_some_and(|change| change.0 == premise);
        let is_left = self.disjunction(id) == Some(premise)
            && self.has_only(id, &|step| matches!(step.rule, Rule::Assertion | Rule::Connective));
        self.shown[id].as_atom().is_some()
            && self.treatments[id] != Treatment::Silent
            && (is_squared || is_changed || is_left)
    }

    /// The denials in their order, if the proof can be told directly. `first` is the negated goal of the claim.
    pub fn denials(&self, first: &Formula) -> Option<Vec<Formula>> {
        (first.conjuncts().len() == 1).then_some(())?;
        let mut denials = vec![first.clone()];
        for id in self.agenda(&[self.deduction.end], &|_| false) {
            let shown = &self.shown[id];
            let premises = self.fact(id).premises.iter().copied();
            let used: Vec<FactId> = premises.filter(|&own| has_denial(&self.shown[own], &denials)).collect();
            // A symmetry is broken in a conjunction, which is put together and taken apart without a word.
            let is_moved = matches!(self.rule(id), Some(Rule::Symmetry(_))) || self.treatments[id] == Treatment::Silent;
            let is_collected = is_moved && shown.conjuncts().len() > 1 && has_denial(shown, &denials);
            let is_extracted =
                |own: &FactId| self.shown[*own].conjuncts().contains(shown) && !has_denial(shown, &denials);
            match used[..] {
                _ if self.treatments[id] == Treatment::Case => return None,
                _ if denials.contains(shown) && self.treatments[id] == Treatment::Silent => {}
                [only] if self.shown[only] == *shown => {}
                [only] if Some(&self.shown[only]) == denials.last() && self.reduces(id, only) => {
                    if id == self.deduction.end {
                        return Some(denials);
                    }
                    denials.push(shown.clone());
                }
                _ if is_collected || is_moved && used.iter().any(is_extracted) => {}
                [] if !has_denial(shown, &denials) || shown.conjuncts().len() > 1 => {}
                _ => return None,
            }
        }
        None
    }
}

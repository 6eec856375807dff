//! The text around the lemmas: a section that assumes the assertions, and the theorem that follows from it.

use super::stated::{ANY_LEVEL, PREMISE, Stated, StatedHead};
use super::statement::{StatedFunction, StatedName, TheoremStatement};

/// Within the section each name of the script has this suffix, so that it hides no name of a library.
pub const SUFFIX: &str = "'";

/// Binders such as `(x y : R) (p : Prop)`, each after a space.
fn binders(names: &[StatedName], suffix: &str) -> String {
    let group = |group: &[StatedName]| {
        let names: String = group.iter().map(|own| format!("{}{suffix} ", own.name)).collect();
        format!(" ({names}: {})", if group[0].is_proposition { "Prop" } else { "R" })
    };
    names.chunk_by(|a, b| a.is_proposition == b.is_proposition).map(group).collect()
}

impl StatedFunction {
    fn text(&self, suffix: &str) -> String {
        format!("{}{suffix}{} := {}", self.name, binders(&self.parameters, suffix), self.body.text(ANY_LEVEL, suffix))
    }
}

impl TheoremStatement {
    /// The names of the assertions within the section.
    pub fn hypotheses(&self) -> Vec<String> {
        (1..=self.assertions.len()).map(|number| format!("assertion_{number}")).collect()
    }

    /// The section with the sentences, of which the one named `last` proves `False`, and then the theorem. If the last
    /// assertion is a negated goal, the theorem concludes that goal instead of `False`.
    pub fn theorem(&self, sentences: &[&str], last: &str, is_negated_goal: bool) -> String {
        let constants: Vec<StatedName> = self.constants.iter().map(|own| own.0.clone()).collect();
        let mut text = String::from("Section Refutation.\n");
        if !constants.is_empty() {
            text += &format!("Variables{}.\n", binders(&constants, SUFFIX));
        }
        text.extend(self.functions.iter().map(|function| format!("Let {}.\n", function.text(SUFFIX))));
        for (name, assertion) in self.hypotheses().iter().zip(&self.assertions) {
            text += &format!("Hypothesis {name} : {}.\n", assertion.text(ANY_LEVEL, SUFFIX));
        }
        text.extend(sentences.iter().map(|sentence| format!("\n{sentence}\n")));
        text += &format!("\nLemma refutation : False.\nProof using All. exact {last}. Qed.\nEnd Refutation.\n");

        let mut start =
            if constants.is_empty() { String::new() } else { format!(" forall{},", binders(&constants, "")) };
        start.extend(self.functions.iter().map(|function| format!("\n  let {} in", function.text(""))));
        let premises =
            |all: &[Stated]| all.iter().map(|own| format!("\n  {} ->", own.text(PREMISE, ""))).collect::<String>();
        match self.assertions.split_last() {
            Some((Stated { head: StatedHead::Not, operands, .. }, others)) if is_negated_goal => {
                let names: String = (1..=constants.len()).map(|number| format!(" x{number}")).collect();
                let given: String = (1..=others.len()).map(|number| format!(" h{number}")).collect();
                let denial = format!("classically (refutation{names}{given})");
                let proof = if names.is_empty() && given.is_empty() {
                    denial
                } else {
                    format!("fun{names}{given} => {denial}")
                };
                let goal = operands[0].text(ANY_LEVEL, "");
                text + &format!(
                    "\nTheorem statement :{start}{}\n  {goal}.\nProof. exact ({proof}). Qed.\n",
                    premises(others)
                )
            }
            _ => {
                text + &format!(
                    "\nTheorem unsat :{start}{}\n  False.\nProof. exact refutation. Qed.\n",
                    premises(&self.assertions)
                )
            }
        }
    }
}

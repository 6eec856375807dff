//! Proofs to read, as `docs/proofs.md` describes them.
//!
//! `deduction.rs` turns the clauses of a proof into facts and refuted suppositions, and `plan.rs` chooses those that are
//! worth a sentence. `direct.rs` finds out whether they can be told as a reduction of the claim instead of a proof by
//! contradiction. `narration.rs` puts them into a [`Document`], with the sentences of `rules.rs`, and `text.rs` or
//! `latex.rs` renders it.

mod addends;
mod algebra;
mod boxes;
mod changes;
mod claim;
mod deduction;
mod direct;
mod document;
mod identity;
pub mod latex;
mod names;
mod narration;
mod opening;
mod page;
mod permutations;
mod plan;
mod recogniser;
mod rules;
mod signs;
mod squares;
pub mod text;

use super::refutation::Refutation;
use crate::budget::{Budget, Limited, Stop};
use crate::proof::{Rule, Step};
use deduction::Deduction;
use document::{Document, counted, listed, phrase};
use names::Names;
use narration::Narration;
use page::Page;
use plan::Plan;

/// The depths to which cases are told, in the order in which they are tried until the proof is short enough.
const DEPTHS: [usize; 4] = [12, 2, 1, 0];
/// When proofs are compared, a gap in a proof counts as this many characters, which is more than any proof has.
const COST_OF_GAP: usize = 100_000;

/// No other proof is looked for if one has at most this many characters.
const SHORT_ENOUGH: usize = 170;

/// A proof that is ready to be rendered.
struct Draft {
    document: Document,
    /// It is less for a proof that is shorter, and far less for one that omits nothing.
    cost: usize,
}

fn is_obligation(step: &Step) -> bool {
    matches!(step.rule, Rule::Cell(_) | Rule::Obligation)
}

/// Says how many steps of each kind a proof has.
fn summarise(steps: &[Step], page: &mut Page) {
    let kind = |step: &Step| match step.rule {
        Rule::Assertion | Rule::Connective | Rule::Propagation(_) | Rule::Cases(..) | Rule::Definition(..) => None,
        Rule::Identity(_) => Some(["polynomial identity", "polynomial identities"]),
        Rule::Farkas(_) => Some(["sum of linear inequalities", "sums of linear inequalities"]),
        Rule::Substitution(_) => Some(["substitution", "substitutions"]),
        Rule::Symmetry(_) => Some(["use of a symmetry", "uses of symmetries"]),
        Rule::Table(..) => Some(["table of signs", "tables of signs"]),
        Rule::Instance(..) | Rule::SortedInstance(..) => Some(["instance of a quantifier", "instances of quantifiers"]),
        Rule::Cell(_) | Rule::Obligation => Some(["obligation that is not proved", "obligations that are not proved"]),
        _ => Some(["other step", "other steps"]),
    };
    let mut counts: Vec<([&str; 2], usize)> = vec![];
    for nouns in steps.iter().filter_map(kind) {
        match counts.iter_mut().find(|own| own.0 == nouns) {
            Some(own) => own.1 += 1,
            None => counts.push((nouns, 1)),
        }
    }
    let counts = listed(counts.into_iter().map(|([one, many], count)| counted(count, one, many)));
    let sentence =
        "A distinction of cases that is too long to print leads to a contradiction@. The certificate has all steps.";
    page.say(phrase(sentence, [counts.within(". It uses @")]));
    page.omissions += 1;
}

/// The fullest account of a proof that is not too long to read.
fn drafted(refutation: &Refutation, budget: &Budget) -> Limited<Draft> {
    let steps = refutation.steps;
    let names = Names::new(steps, refutation.premises, budget)?;
    let deduction = match Deduction::of(steps, budget) {
        Err(Stop::TooLarge) => None,
        other => Some(other?),
    };
    let plan = deduction.as_ref().map(|own| Plan::new(steps, own, &names)).transpose()?;
    let finished = |page: Page, claim, level: usize| {
        let obligations = steps.iter().filter(|step| is_obligation(step)).count();
        let mut heading = String::from(if page.omissions > 0 { "Outline of the proof" } else { "Proof" });
        if obligations > 0 {
            heading += &format!(", with {}", counted(obligations, "obligation", "obligations"));
        }
        let gaps = level + usize::from(page.omissions > 0) + (DEPTHS.len() + 2) * usize::from(obligations > 0);
        Draft { cost: page.length + COST_OF_GAP * gaps, document: Document { claim, heading, proof: page.blocks } }
    };
    for (level, (max_depth, plan)) in DEPTHS.into_iter().zip(plan.iter().cycle()).enumerate() {
        let mut page = Page::new(names.clone());
        let opening = page.open(refutation);
        let known = Default::default();
        let mut narration = Narration { page: &mut page, plan, opening: &opening, max_depth, known, budget };
        match narration.tell() {
            Ok(()) => return Ok(finished(page, opening.claim, level)),
            Err(Stop::TooLarge) => {}
            Err(stop) => return Err(stop),
        }
    }
    let mut page = Page::new(names);
    let opening = page.open(refutation);
    page.suppose(&opening);
    summarise(steps, &mut page);
    Ok(finished(page, opening.claim, DEPTHS.len()))
}

/// The document for the proof that reads best. It takes only as many of the `others` as it needs.
pub fn shortest(
    refutation: &Refutation,
    mut others: impl Iterator<Item = Vec<Step>>,
    budget: &Budget,
) -> Limited<Document> {
    let mut best = drafted(refutation, budget)?;
    while best.cost > SHORT_ENOUGH
        && let Some(steps) = others.next()
    {
        match drafted(&Refutation { steps: &steps, ..*refutation }, budget) {
            Ok(draft) if draft.cost < best.cost => best = draft,
            _ => {}
        }
    }
    Ok(best.document)
}

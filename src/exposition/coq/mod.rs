//! Writes proofs for Coq. `docs/coq.md` describes the file.
//!
//! The writer repeats the checker's reasoning for each step, and records it as a proof term over the lemmas of
//! `library.v`. Coq searches for nothing, and only multiplies out polynomials. Start with `development.rs` and
//! `hypotheses.rs`. `rules.rs` writes the steps, and `assertions.rs` leads to them from the theorem's statement.

mod assertions;
mod development;
mod equivalence;
mod hypotheses;
mod identity;
mod images;
mod rotation;
mod rules;
mod sentences;
mod spelling;
mod squares;
mod stated;
mod statement;
mod symmetry;
mod table;
mod theorem;
mod typed;

use super::refutation::{Refutation, Unwritable};
use crate::budget::{Budget, Stop};
use crate::proof::Step;
use development::Development;
use sentences::Sentences;
use statement::TheoremStatement;
use theorem::SUFFIX;

/// `Classical_Prop` is not imported, so that `Print Assumptions` shows where its axiom comes from.
const HEADER: &str = "(* Written by wlog. The theorem is at the end. *)
Require Import Reals Lra.
Require Classical_Prop.
Open Scope R_scope.";

fn failure(stop: Stop, place: String) -> Unwritable {
    match stop {
        Stop::Incomplete => Unwritable(format!("{place} cannot be written for Coq")),
        Stop::TooLarge => Unwritable(format!("{place} is too large for Coq")),
        _ => stop.into(),
    }
}

/// The theorem for one check, with the first of its proofs that can be written. The error is that of the first proof.
pub fn part(
    refutation: &Refutation,
    mut others: impl Iterator<Item = Vec<Step>>,
    budget: &Budget,
) -> Result<String, Unwritable> {
    let statement = TheoremStatement::read(refutation)?;
    proved(&statement, refutation, budget).or_else(|error| {
        others
            .find_map(|steps| proved(&statement, &Refutation { steps: &steps, ..*refutation }, budget).ok())
            .ok_or(error)
    })
}

fn proved(statement: &TheoremStatement, refutation: &Refutation, budget: &Budget) -> Result<String, Unwritable> {
    let names = statement.constants.iter().map(|(constant, var)| (*var, format!("{}{SUFFIX}", constant.name)));
    let mut development = Development::new(refutation.premises.store.clone(), names.collect(), budget);
    let asserted = development.assert(statement, &statement.hypotheses());
    asserted.map_err(|stop| failure(stop, "the expanded form of the assertions".into()))?;
    let mut lemmas = vec![];
    for (number, step) in (1..).zip(refutation.steps) {
        let lemma = development.step(step, &lemmas);
        lemmas.push(lemma.map_err(|stop| failure(stop, format!("step {number}, which {},", rules::purpose(step))))?);
    }
    let last = lemmas.pop().filter(|lemma| lemma.hypotheses.is_empty()).ok_or(Stop::Incomplete)?.proof;
    Ok(statement.theorem(&development.sentences.needed_by(&last), &last, refutation.provenance.is_claim))
}

/// The whole file, from the number and the part of each check. Several parts each get a module.
pub fn file(parts: &[(usize, String)]) -> String {
    let in_module = |(check, part): &(usize, String)| format!("Module Check{check}.\n\n{part}\nEnd Check{check}.\n");
    let body = match parts {
        [(_, only)] => only.clone(),
        _ => parts.iter().map(in_module).collect::<Vec<_>>().join("\n"),
    };
    [&[HEADER][..], &Sentences::library().needed_by(&body), &[&body]].concat().join("\n\n")
}

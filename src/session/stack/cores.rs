//! Unsat cores and unsat assumptions after wlog's own refutation.
//!
//! All candidates together are a right answer. One is left out only if wlog refutes the problem again without it.
//! What one reply has left out stays out for all later replies on the same check, so the core and the assumptions are
//! unsatisfiable together.

use super::assertions::{AssertionStack, Posed};
use crate::Options;
use crate::budget::Budget;
use crate::budget::work::Work;
use crate::problem::outside_core;
use crate::smtlib::{Sexp, Tree};
use rustc_hash::FxHashSet;

/// The kinds of candidate that the reply lists.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub names: bool,
    pub assumptions: bool,
}

/// A candidate for a core.
#[derive(Clone, PartialEq)]
pub enum Part {
    /// The name of an assertion.
    Assertion(String),
    /// An index into the check's assumptions.
    Assumption(usize),
}

/// The name that an assertion has as a whole.
fn name_of(term: Sexp<'_>) -> Option<&str> {
    let mut attributes = term.items().skip_while(|item| item.text() != ":named");
    attributes.nth(1).filter(|_| term.head() == Some("!")).map(Sexp::text)
}

pub fn assumptions(check: Sexp<'_>) -> Vec<&str> {
    match (check.head(), check.items().nth(1)) {
        (Some("check-sat-assuming"), Some(list)) => list.items().map(Sexp::text).collect(),
        (Some("check-sat"), _) => check.items().skip(1).map(Sexp::text).collect(),
        _ => vec![],
    }
}

fn pose_without(
    stack: &mut AssertionStack,
    assumed: &[&str],
    without: &[Part],
    options: &Options,
    budget: &Budget,
) -> Option<Posed> {
    let kept = assumed.iter().enumerate().filter(|(at, _)| !without.contains(&Part::Assumption(*at)));
    let check =
        Tree::of(format!("(check-sat-assuming ({}))", kept.map(|(_, term)| *term).collect::<Vec<_>>().join(" ")));
    let names: FxHashSet<&str> =
        without.iter().filter_map(|part| if let Part::Assertion(name) = part { Some(&**name) } else { None }).collect();
    let left_out = stack.assertions().filter(|(_, term)| name_of(*term).is_some_and(|name| names.contains(name)));
    let entries: Vec<usize> = left_out.map(|(at, _)| at).collect();
    // A refutation needs no optimum, and must not add points to a Pareto front.
    let mut options = options.clone();
    options.priority = None;
    stack.pose(&check?, &entries, &options, budget).ok()?
}

/// The names and assumptions that suffice for the refutation of `check`, which `took` so much work. The parts in
/// `left_out` are already known to be needless, and those that prove needless now are added to it.
pub fn core(
    stack: &mut AssertionStack,
    check: &Tree,
    wanted: Wanted,
    left_out: &mut Vec<Part>,
    took: Work,
    options: &Options,
    budget: &Budget,
) -> Vec<String> {
    let assumed = assumptions(check.root());
    let named = stack.assertions().filter(|_| wanted.names);
    let named = named.filter_map(|(_, term)| name_of(term)).map(|name| (Part::Assertion(name.into()), name.into()));
    let literals = assumed.iter().enumerate().filter(|_| wanted.assumptions);
    let texts: Vec<(Part, String)> =
        named.chain(literals.map(|(at, term)| (Part::Assumption(at), term.to_string()))).collect();
    let candidates: Vec<Part> =
        texts.iter().map(|(part, _)| part.clone()).filter(|part| !left_out.contains(part)).collect();
    let removed = outside_core(&candidates, took, options, budget, |without, options| {
        let posed = pose_without(stack, &assumed, &[left_out, without].concat(), options, budget)?;
        Some((posed.problem, posed.context))
    });
    left_out.extend(removed);
    texts.into_iter().filter(|(part, _)| !left_out.contains(part)).map(|(_, text)| text).collect()
}

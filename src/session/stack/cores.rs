//! Unsat cores and unsat assumptions after wlog's own refutation.
//!
//! All candidates together are a right answer. One is left out only if wlog refutes the problem again without it.
//! What one reply has left out stays out for all later replies on the same check, so the core and the assumptions are
//! unsatisfiable together.

use super::assertions::{AssertionStack, Posed};
use crate::budget::Budget;
use crate::budget::work::{UNIT, Work, units};
use crate::problem::Found;
use crate::smtlib::{Sexp, Tree};
use crate::{Options, engine};
use rustc_hash::FxHashSet;

/// One attempt at a refutation may take `TRY_FACTOR` times the work of the first refutation, plus `TRY_BASE`. All
/// attempts together may take `TRIES` times as much.
const TRY_FACTOR: u64 = 2;
const TRY_BASE: Work = units(50_000);
const TRIES: u64 = 6;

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

fn is_refuted(
    stack: &mut AssertionStack,
    assumed: &[&str],
    without: &[Part],
    options: &Options,
    budget: &Budget,
) -> bool {
    let kept = assumed.iter().enumerate().filter(|(at, _)| !without.contains(&Part::Assumption(*at)));
    let check =
        Tree::of(format!("(check-sat-assuming ({}))", kept.map(|(_, term)| *term).collect::<Vec<_>>().join(" ")));
    let names: FxHashSet<&str> =
        without.iter().filter_map(|part| if let Part::Assertion(name) = part { Some(&**name) } else { None }).collect();
    let left_out = stack.assertions().filter(|(_, term)| name_of(*term).is_some_and(|name| names.contains(name)));
    let entries: Vec<usize> = left_out.map(|(at, _)| at).collect();
    let posed = check.and_then(|check| stack.pose(&check, &entries, options, budget).ok()?);
    posed.is_some_and(|Posed { mut problem, context, .. }| {
        engine::on_threads(1, &context, |context| {
            problem.prepare(context);
            matches!(problem.run(false, context), Ok(Found::Unsat(_)))
        })
    })
}

/// Returns the candidates that can be removed together. `can_remove` tests a set of them, and gives `None` once its
/// budget has ended. A group that cannot be removed is halved, so a small core among many candidates takes few tests.
fn shrink<T: Clone>(candidates: &[T], mut can_remove: impl FnMut(&[T]) -> Option<bool>) -> Vec<T> {
    let mut removed = vec![];
    let mut open = vec![candidates];
    while let Some(group) = open.pop().filter(|group| !group.is_empty()) {
        match can_remove(&[&removed[..], group].concat()) {
            None => break,
            Some(true) => removed.extend_from_slice(group),
            Some(false) if group.len() == 1 => {}
            Some(false) => {
                let (first, second) = group.split_at(group.len() / 2);
                open.extend([second, first]);
            }
        }
    }
    removed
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
    let one_try = TRY_BASE + TRY_FACTOR * took;
    let options = &options.clone().effort(options.effort.unwrap_or(u64::MAX).min(one_try / UNIT));
    let all_tries = budget.with_work(TRIES * one_try);
    let removed = shrink(&candidates, |without| {
        all_tries.check().ok().map(|()| is_refuted(stack, &assumed, &[left_out, without].concat(), options, budget))
    });
    left_out.extend(removed);
    if budget.check().is_err() {
        options.recorder.note_cut();
    }
    texts.into_iter().filter(|(part, _)| !left_out.contains(part)).map(|(_, text)| text).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_goes_that_is_not_needed() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let candidates: Vec<usize> = (0..random.usize(..40)).collect();
            let (needed, spare): (Vec<usize>, Vec<usize>) = candidates.iter().partition(|_| random.u8(..5) == 0);
            assert_eq!(shrink(&candidates, |without| Some(!without.iter().any(|at| needed.contains(at)))), spare);
        }
    }
}

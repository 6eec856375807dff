//! Unsat cores and unsat assumptions after wlog's own refutation.
//!
//! All candidates together are a right answer. One is left out only if wlog refutes the problem again without it.

use super::drawing::{Drawing, Posed};
use super::problem::Found;
use crate::budget::Budget;
use crate::smtlib::{Sexp, Tree};
use crate::work::{UNIT, Work, units};
use crate::{Options, engine};

/// One try may take so many times the work of the refutation, and this much more. All tries get so many tries' work.
const TRY_FACTOR: u64 = 2;
const TRY_BASE: Work = units(50_000);
const TRIES: u64 = 6;

/// What may be left out.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub names: bool,
    pub assumptions: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    /// An index into the script's entries.
    Assertion(usize),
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

fn is_refuted(drawing: &mut Drawing, assumed: &[&str], without: &[Part], options: &Options, budget: &Budget) -> bool {
    let kept = assumed.iter().enumerate().filter(|(at, _)| !without.contains(&Part::Assumption(*at)));
    let check =
        Tree::of(format!("(check-sat-assuming ({}))", kept.map(|(_, term)| *term).collect::<Vec<_>>().join(" ")));
    let entries: Vec<usize> =
        without.iter().filter_map(|part| if let Part::Assertion(at) = part { Some(*at) } else { None }).collect();
    let posed = check.and_then(|check| drawing.pose(&check, &entries, options, budget).ok()?);
    posed.is_some_and(|Posed { mut problem, context, .. }| {
        engine::on_threads(1, &context, |context| {
            problem.prepare(context);
            matches!(problem.run(false, context), Ok(Found::Unsat(_)))
        })
    })
}

/// Leaves out what it can, by halves, so that a small core among many candidates takes few tries.
fn shrink<T: Copy>(candidates: &[T], mut may_go: impl FnMut(&[T]) -> Option<bool>) -> Vec<T> {
    let mut gone = vec![];
    let mut open = vec![candidates];
    while let Some(group) = open.pop().filter(|group| !group.is_empty()) {
        match may_go(&[&gone[..], group].concat()) {
            None => break,
            Some(true) => gone.extend(group),
            Some(false) if group.len() == 1 => {}
            Some(false) => {
                let (first, second) = group.split_at(group.len() / 2);
                open.extend([second, first]);
            }
        }
    }
    gone
}

/// The names and assumptions that suffice for the refutation of `check`, which `took` so much work.
pub fn core(
    drawing: &mut Drawing,
    check: &Tree,
    wanted: Wanted,
    took: Work,
    options: &Options,
    budget: &Budget,
) -> Vec<String> {
    let assumed = assumptions(check.root());
    let named = drawing.assertions().filter(|_| wanted.names);
    let named = named.filter_map(|(at, term)| Some((Part::Assertion(at), name_of(term)?.to_string())));
    let literals = assumed.iter().enumerate().filter(|_| wanted.assumptions);
    let texts: Vec<(Part, String)> =
        named.chain(literals.map(|(at, term)| (Part::Assumption(at), term.to_string()))).collect();
    let candidates: Vec<Part> = texts.iter().map(|(part, _)| *part).collect();
    let one_try = TRY_BASE + TRY_FACTOR * took;
    let options = &options.clone().effort(options.effort.unwrap_or(u64::MAX).min(one_try / UNIT));
    let all_tries = budget.with_work(TRIES * one_try);
    let gone = shrink(&candidates, |without| {
        all_tries.check().ok().map(|()| is_refuted(drawing, &assumed, without, options, budget))
    });
    if budget.check().is_err() {
        options.recorder.note_cut();
    }
    texts.into_iter().filter(|(part, _)| !gone.contains(part)).map(|(_, text)| text).collect()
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

//! Shrinks an unsat core by deletion: a candidate is left out only if the problem is refuted again without it.

use super::{Found, Problem};
use crate::budget::Budget;
use crate::budget::work::{UNIT, Work, units};
use crate::techniques::Context;
use crate::{Options, engine};

/// One attempt at a refutation may take `TRY_FACTOR` times the work of the first refutation, plus `TRY_BASE`. All
/// attempts together may take `TRIES` times as much.
const TRY_FACTOR: u64 = 2;
const TRY_BASE: Work = units(50_000);
const TRIES: u64 = 6;

/// Given: the problem with all candidates was refuted, which `took` so much work. `pose_without` builds the problem
/// without some candidates, and its context under the options that it is given.
///
/// Result: candidates such that the problem is unsatisfiable without all of them.
pub fn outside_core<T: Clone>(
    candidates: &[T],
    took: Work,
    options: &Options,
    budget: &Budget,
    mut pose_without: impl FnMut(&[T], &Options) -> Option<(Problem, Context)>,
) -> Vec<T> {
    let one_try = TRY_BASE + TRY_FACTOR * took;
    let options = &options.clone().effort(options.effort.unwrap_or(u64::MAX).min(one_try / UNIT));
    let all_tries = budget.with_work(TRIES * one_try);
    let removed = shrink(candidates, |without| {
        all_tries.check().ok()?;
        Some(pose_without(without, options).is_some_and(|(problem, context)| is_refuted(problem, &context)))
    });
    if budget.check().is_err() {
        options.recorder.note_cut();
    }
    removed
}

fn is_refuted(mut problem: Problem, context: &Context) -> bool {
    engine::on_threads(1, context, |context| {
        problem.prepare(context);
        matches!(problem.run(false, context), Ok(Found::Unsat(_)))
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

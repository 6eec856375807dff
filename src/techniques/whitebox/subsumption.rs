//! Subsumption and factoring among the operands of one conjunction or disjunction. No arithmetic is involved.

use super::tuning::*;
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{Formula, Mode};
use rustc_hash::FxHashMap;

/// Whether `a` is redundant beside `b` in a junction of this mode. In a disjunction that is so if `a` implies `b`, and
/// in a conjunction if `b` implies `a`. Only equal formulas and atoms on the same polynomial are compared.
fn is_absorbed(a: &Formula, b: &Formula, mode: Mode) -> bool {
    match (a.as_atom(), b.as_atom()) {
        (Some(a), Some(b)) if a.poly == b.poly && mode == Mode::Any => a.signs.implies(b.signs),
        (Some(a), Some(b)) if a.poly == b.poly => b.signs.implies(a.signs),
        _ => a == b,
    }
}

/// Returns an equivalent formula. It drops each operand that another subsumes, so that `a ∧ (a ∨ b)` becomes `a`, and
/// factors out what several operands share, so that `(a ∨ b) ∧ (a ∨ c)` becomes `a ∨ (b ∧ c)`.
pub fn tidy(junction: &Formula, mode: Mode, budget: &Budget) -> Limited<Formula> {
    let operands = junction.operands(mode);
    if operands.iter().filter(|part| part.children().len() > 1).count() < 2 || operands.len() > MAX_PARTS {
        return Ok(junction.clone());
    }
    let mut parts: Vec<Vec<Formula>> = operands.iter().map(|part| part.operands(!mode)).collect();
    for at in (0..parts.len()).rev() {
        let is_in = |a: &Formula| budget.check().is_ok() && parts[at].iter().any(|b| is_absorbed(a, b, !mode));
        if parts[..at].iter().chain(&parts[at + 1..]).any(|other| other.iter().all(is_in)) {
            parts.remove(at);
        }
    }
    budget.check()?;
    let mut uses: FxHashMap<&Formula, u64> = FxHashMap::default();
    parts.iter().flatten().for_each(|operand| *uses.entry(operand).or_default() += 1);
    let saving = |operand: &&Formula| (uses[operand] - 1).saturating_mul(operand.size());
    let build =
        |parts: Vec<Vec<Formula>>| Formula::join(mode, parts.into_iter().map(|part| Formula::join(!mode, part)));
    let Some(common) = parts.iter().flatten().rev().max_by_key(saving).filter(|operand| saving(operand) > 0).cloned()
    else {
        return Ok(build(parts));
    };
    let (mut with, without): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.contains(&common));
    with.iter_mut().for_each(|part| part.retain(|operand| *operand != common));
    let [with, without] = [with, without].map(|parts| deeper(|| tidy(&build(parts), mode, budget)));
    Ok(Formula::join(mode, [without?, Formula::join(!mode, [common, with?])]))
}

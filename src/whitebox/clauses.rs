//! What the compound parts of one junction have in common.

use crate::formula::{Formula, Mode};

/// The most compound parts that are compared in pairs.
const MAX_PARTS: usize = 200;

/// Whether `a` settles `b` as operands of a junction of this mode: it implies `b` in a disjunction, and follows from
/// it in a conjunction.
fn is_absorbed(a: &Formula, b: &Formula, mode: Mode) -> bool {
    match (a.as_atom(), b.as_atom()) {
        (Some(a), Some(b)) if a.poly == b.poly && mode == Mode::Any => a.signs.implies(b.signs),
        (Some(a), Some(b)) if a.poly == b.poly => b.signs.implies(a.signs),
        _ => a == b,
    }
}

/// Drops each part that another subsumes, and pulls out the operands that several share.
pub fn tidy(junction: &Formula, mode: Mode) -> Formula {
    let mut parts: Vec<Vec<Formula>> = junction.operands(mode).iter().map(|part| part.operands(!mode)).collect();
    if parts.iter().filter(|part| part.len() > 1).count() < 2 || parts.len() > MAX_PARTS {
        return junction.clone();
    }
    for at in (0..parts.len()).rev() {
        let subsumes = |other: &Vec<Formula>| other.iter().all(|a| parts[at].iter().any(|b| is_absorbed(a, b, !mode)));
        if parts[..at].iter().chain(&parts[at + 1..]).any(subsumes) {
            parts.remove(at);
        }
    }
    let saving = |operand: &&Formula| {
        (parts.iter().filter(|p| p.contains(operand)).count() as u64 - 1).saturating_mul(operand.size())
    };
    let build =
        |parts: Vec<Vec<Formula>>| Formula::join(mode, parts.into_iter().map(|part| Formula::join(!mode, part)));
    let Some(common) = parts.iter().flatten().rev().max_by_key(saving).filter(|operand| saving(operand) > 0).cloned()
    else {
        return build(parts);
    };
    let (mut with, without): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.contains(&common));
    with.iter_mut().for_each(|part| part.retain(|operand| *operand != common));
    let pulled = Formula::join(!mode, [common, tidy(&build(with), mode)]);
    Formula::join(mode, [tidy(&build(without), mode), pulled])
}

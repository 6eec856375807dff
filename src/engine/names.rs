//! The names that `--only` and `--skip` take.

use crate::scheduler::Context;

/// Each technique, with the parts of it that can be switched off singly. The parts `disjuncts`, `dots` and `refute`
/// have no method. They are listed so that command lines which name them keep working.
const TECHNIQUES: &[(&str, &[&str])] = &[
    ("symmetry", &["scale", "translation", "rotation", "flip", "swap", "disjuncts", "dots"]),
    ("eliminate", &["virtual", "disequations", "roots", "cells", "minimise", "construction", "slices", "refute"]),
    ("whitebox", &[]),
    ("arrangement", &["faces", "walk", "merge", "concave", "boxes", "miniscope"]),
    ("covering", &[]),
    ("mcsat", &[]),
    ("witness", &["descent", "moves"]),
    ("intervals", &[]),
    ("squares", &["ideal", "differences", "products", "gram", "radicals"]),
    ("synthesis", &["multipliers", "counterexamples"]),
    ("enclosures", &["bisection", "derivatives", "newton"]),
];

/// Kinds of task that are no part of the list above. `--skip` takes them, so that their gain can be measured. `--only`
/// leaves them on. The first four have the names that `--stats` prints.
pub const CASES: &str = "cases";
pub const ON_INPUT: &str = "input";
pub const VARIANT: &str = "variant";
pub const FALLBACK: &str = "last-resort";
/// The search of `arrangement` on a nonlinear formula.
pub const LINEARISATION: &str = "linearisation";
/// The restriction of variants to cubes.
pub const CUBES: &str = "cubes";
/// There is no task `fragments`. It is listed so that command lines which name it keep working.
const KINDS_OF_TASK: [&str; 7] = [CASES, ON_INPUT, VARIANT, FALLBACK, LINEARISATION, CUBES, "fragments"];

/// The techniques, each followed by its parts.
pub fn names() -> impl Iterator<Item = &'static str> {
    TECHNIQUES.iter().flat_map(|(technique, parts)| std::iter::once(technique).chain(*parts)).copied()
}

pub fn can_be_skipped(name: &str) -> bool {
    names().chain(KINDS_OF_TASK).any(|known| known == name)
}

/// The technique that a part belongs to. Any other name is returned as it is.
pub fn technique_of(name: &'static str) -> &'static str {
    if name == LINEARISATION {
        return "arrangement";
    }
    TECHNIQUES.iter().find(|(_, parts)| parts.contains(&name)).map_or(name, |(technique, _)| technique)
}

/// Whether neither this name nor its technique is switched off.
pub fn is_on(name: &'static str, context: &Context) -> bool {
    context.skipped.is_empty() || context.uses(name) && context.uses(technique_of(name))
}

/// What is switched off. Naming a part in `only` keeps its technique, without the parts that are not named.
pub fn skipped(only: &[&str], skip: &[&str]) -> Vec<&'static str> {
    let mut off: Vec<&'static str> = names().chain(KINDS_OF_TASK).filter(|name| skip.contains(name)).collect();
    for &(technique, parts) in TECHNIQUES.iter().filter(|(name, _)| !only.is_empty() && !only.contains(name)) {
        let (named, others): (Vec<&str>, Vec<&str>) = parts.iter().partition(|part| only.contains(part));
        off.extend(if named.is_empty() { vec![technique] } else { others });
    }
    off
}

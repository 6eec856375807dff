//! The one list of techniques.

use crate::budget::{Limited, Stop};
use crate::formula::Formula;
use crate::techniques::{Chart, Context, Reduced, Search};
use crate::techniques::{arrangement, covering, eliminate, intervals, symmetry, whitebox, witness};
use std::panic::{AssertUnwindSafe, catch_unwind};

#[derive(Clone, Copy)]
pub enum Pass {
    Rewrite(fn(&Formula, &Context) -> Limited<Formula>),
    Reduce(fn(&Formula, &Context) -> Limited<Option<Reduced>>),
}

type Searches = fn(&Formula, &Context) -> Vec<Box<dyn Search>>;
type Variants = fn(&Formula, u64, &Context) -> Vec<Box<dyn Search>>;
type Charts = fn(&Formula, &Context) -> Limited<Vec<Chart>>;

pub struct Technique {
    pub name: &'static str,
    /// What can be switched off singly.
    pub parts: &'static [&'static str],
    /// Each pass with its stage. A pass waits until those of earlier stages change nothing.
    pub passes: &'static [(u8, Pass)],
    pub searches: Option<Searches>,
    /// Other tries at the same problem, numbered from 1, for threads that have nothing else to do.
    pub variants: Option<Variants>,
    /// Whether its searches start on the problem as it was read, before rewriting ends.
    pub scouts: bool,
    pub charts: Option<Charts>,
}

const NOTHING: Technique =
    Technique { name: "", parts: &[], passes: &[], searches: None, variants: None, scouts: false, charts: None };

/// The stage of nonlinear quantifier elimination. Symmetries are spent before it.
pub const NONLINEAR: u8 = 3;

/// What simplifies each intermediate result of an elimination.
fn between_steps(formula: &Formula, context: &Context) -> Limited<Formula> {
    if context.uses("whitebox") { whitebox::rewrite(formula, context) } else { Ok(formula.clone()) }
}

pub const TECHNIQUES: &[Technique] = &[
    Technique {
        name: "symmetry",
        parts: &["scale", "translation", "rotation", "flip", "swap", "disjuncts"],
        passes: &[
            (0, Pass::Reduce(symmetry::reduce_motions)),
            (1, Pass::Rewrite(symmetry::rewrite)),
            (2, Pass::Reduce(symmetry::reduce_rest)),
        ],
        charts: Some(symmetry::charts),
        ..NOTHING
    },
    Technique {
        name: "eliminate",
        parts: &["virtual", "disequations", "roots", "cells", "minimise", "refute"],
        searches: Some(|formula, context| eliminate::searches(formula, context, between_steps)),
        passes: &[
            (0, Pass::Reduce(eliminate::reduce)),
            (0, Pass::Rewrite(eliminate::rewrite)),
            (NONLINEAR, Pass::Rewrite(|formula, context| eliminate::quantifiers(formula, context, between_steps))),
            (NONLINEAR + 1, Pass::Rewrite(|formula, context| eliminate::minimise(formula, context, between_steps))),
        ],
        ..NOTHING
    },
    Technique { name: "whitebox", passes: &[(0, Pass::Rewrite(whitebox::rewrite))], ..NOTHING },
    Technique {
        name: "arrangement",
        parts: &["faces", "walk", "merge", "boxes", "miniscope"],
        passes: &[(2, Pass::Rewrite(arrangement::rewrite))],
        searches: Some(arrangement::searches),
        scouts: true,
        ..NOTHING
    },
    Technique { name: "covering", searches: Some(covering::searches), variants: Some(covering::variants), ..NOTHING },
    Technique {
        name: "witness",
        parts: &["descent", "moves"],
        searches: Some(|formula, context| witness::searches(formula, 0, context)),
        variants: Some(witness::searches),
        scouts: true,
        ..NOTHING
    },
    Technique { name: "intervals", searches: Some(intervals::searches), ..NOTHING },
];

pub fn enabled(context: &Context) -> impl Iterator<Item = &'static Technique> {
    TECHNIQUES.iter().filter(|technique| context.uses(technique.name))
}

/// Every name that `--only` and `--skip` take.
pub fn names() -> impl Iterator<Item = &'static str> {
    TECHNIQUES.iter().flat_map(|technique| std::iter::once(&technique.name).chain(technique.parts)).copied()
}

/// What is switched off. Naming a part in `only` keeps its technique, without the parts that are not named.
pub fn skipped(only: &[&str], skip: &[&str]) -> Vec<&'static str> {
    let mut off: Vec<&'static str> = names().filter(|name| skip.contains(name)).collect();
    for technique in TECHNIQUES.iter().filter(|technique| !only.is_empty() && !only.contains(&technique.name)) {
        let (named, others): (Vec<&str>, Vec<&str>) = technique.parts.iter().partition(|part| only.contains(part));
        off.extend(if named.is_empty() { vec![technique.name] } else { others });
    }
    off
}

/// A panic costs one technique's result, and not the answer. The panic hook reports it.
pub fn guarded<T>(work: impl FnOnce() -> Limited<T>) -> Limited<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(Stop::Incomplete))
}

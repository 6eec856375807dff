//! The one list of techniques.

use crate::budget::{Limited, Stop};
use crate::formula::Formula;
use crate::proof::Step;
use crate::techniques::{Certifier, Chart, Context, Decision, Reduced, Search};
use crate::techniques::{
    arrangement, covering, eliminate, intervals, mcsat, squares, symmetry, synthesis, whitebox, witness,
};
use crate::work;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

#[derive(Clone, Copy)]
pub enum Pass {
    Rewrite(fn(&Formula, &Context) -> Limited<Formula>),
    Reduce(fn(&Formula, &Context) -> Limited<Option<Reduced>>),
}

pub type Searches = fn(&Formula, &Context) -> Vec<Box<dyn Search>>;
pub type Variants = fn(&Formula, u64, &Context) -> Vec<Box<dyn Search>>;
type Charts = fn(&Formula, &Context) -> Limited<Vec<Chart>>;
type Sufficient = fn(&Formula, &Context) -> Limited<Formula>;
type NewCertifier = fn(&Formula, &Context) -> Option<Box<dyn Certifier>>;
/// Adds the steps that lead from the formula to its result.
pub type CertifiedReduction = fn(&Formula, &mut Vec<Step>, &Context) -> Limited<Option<Formula>>;

pub struct Technique {
    pub name: &'static str,
    /// What can be switched off singly.
    pub parts: &'static [&'static str],
    /// Each pass with its stage. A pass waits until those of earlier stages change nothing.
    pub passes: &'static [(u8, Pass)],
    pub searches: Option<Searches>,
    /// The searches for the whole of a large linear check, which may go on from those of the check before.
    pub resumed: Option<Searches>,
    /// Other tries at the same problem, numbered from 1, for threads that have nothing else to do.
    pub variants: Option<Variants>,
    /// Tries by a complete method, numbered from 1, for when every other racer has given up.
    pub last_resorts: Option<Variants>,
    /// Whether its searches start on the problem as it was read, before rewriting ends.
    pub searches_input: bool,
    /// Whether they go on there to the end, since rewriting can hide the structure that they need.
    pub stays_on_input: bool,
    /// Whether its searches decide every linear formula. They then need not share their work with others on one.
    pub decides_linear: bool,
    /// Whether its searches learn clauses. They then get most of the work where there are many disjunctions.
    pub learns_clauses: bool,
    pub charts: Option<Charts>,
    /// A stronger formula in which a solver may find a model sooner.
    pub sufficient: Option<Sufficient>,
    /// Its search for a proof, and whether that takes lemmas on trust.
    pub certifier: Option<NewCertifier>,
    pub leaves_obligations: bool,
    pub certified_reduction: Option<CertifiedReduction>,
}

const NOTHING: Technique = Technique {
    name: "",
    parts: &[],
    passes: &[],
    searches: None,
    resumed: None,
    variants: None,
    last_resorts: None,
    searches_input: false,
    stays_on_input: false,
    decides_linear: false,
    learns_clauses: false,
    charts: None,
    sufficient: None,
    certifier: None,
    leaves_obligations: false,
    certified_reduction: None,
};

/// The stage of nonlinear quantifier elimination. Symmetries are spent before it.
pub const NONLINEAR: u8 = 3;

/// What simplifies each intermediate result of an elimination.
fn between_steps(formula: &Formula, context: &Context) -> Limited<Formula> {
    if context.uses("whitebox") { whitebox::rewrite(formula, context) } else { Ok(formula.clone()) }
}

/// Decides a problem that a technique has derived. The work counts as that technique's.
fn derived(formula: &Formula, context: &Context) -> Limited<Decision> {
    super::job::decide(formula, &Context { recorder: Default::default(), ..context.clone() })
}

/// What is searched in place of a large linear formula. It has the same models, with some more variables.
pub fn strengthened(formula: &Formula, context: &Context) -> Formula {
    let extended = || Ok(arrangement::with_indicators(formula, context));
    call("arrangement", context, |_| false, extended).unwrap_or_else(|_| formula.clone())
}

/// A formula without quantifiers that implies this one, for a solver. That it has no model means nothing.
pub fn sufficient(formula: &Formula, context: &Context) -> Option<Formula> {
    let offer = |technique: &Technique| {
        let make = technique.sufficient?;
        call(technique.name, context, |_| false, || make(formula, context)).ok()
    };
    enabled(context).find_map(offer)
}

/// An equivalent formula, without the quantifiers whose variables occur only linearly if the budget allows.
pub fn without_linear_quantifiers(formula: &Formula, context: &Context) -> Formula {
    arrangement::eliminate_inside(formula, context)
}

pub const TECHNIQUES: &[Technique] = &[
    Technique {
        name: "symmetry",
        parts: &["scale", "translation", "rotation", "flip", "swap", "disjuncts", "dots"],
        passes: &[
            (0, Pass::Reduce(symmetry::reduce_motions)),
            (0, Pass::Rewrite(symmetry::rewrite_nests)),
            (1, Pass::Rewrite(symmetry::rewrite)),
            (2, Pass::Reduce(symmetry::reduce_rest)),
        ],
        charts: Some(symmetry::charts),
        certified_reduction: Some(symmetry::break_certified),
        searches: Some(|formula, context| symmetry::searches(formula, context, derived)),
        searches_input: true,
        stays_on_input: true,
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
        parts: &["faces", "walk", "merge", "concave", "boxes", "miniscope"],
        passes: &[(2, Pass::Rewrite(arrangement::rewrite))],
        searches: Some(arrangement::searches),
        resumed: Some(arrangement::resumed),
        variants: Some(arrangement::variants),
        certifier: Some(arrangement::certifier),
        decides_linear: true,
        learns_clauses: true,
        searches_input: true,
        ..NOTHING
    },
    Technique {
        name: "covering",
        searches: Some(covering::searches),
        variants: Some(covering::variants),
        last_resorts: Some(covering::last_resorts),
        ..NOTHING
    },
    Technique {
        name: "mcsat",
        searches: Some(mcsat::searches),
        variants: Some(mcsat::variants),
        certifier: Some(mcsat::certifier),
        leaves_obligations: true,
        learns_clauses: true,
        searches_input: true,
        ..NOTHING
    },
    Technique {
        name: "witness",
        parts: &["descent", "moves"],
        searches: Some(|formula, context| witness::searches(formula, 0, context)),
        variants: Some(witness::searches),
        searches_input: true,
        ..NOTHING
    },
    Technique {
        name: "intervals",
        passes: &[(1, Pass::Rewrite(intervals::rewrite))],
        searches: Some(intervals::searches),
        ..NOTHING
    },
    Technique {
        name: "squares",
        parts: &["ideal", "differences", "products", "gram"],
        searches: Some(squares::searches),
        certifier: Some(squares::certifier),
        searches_input: true,
        stays_on_input: true,
        ..NOTHING
    },
    Technique {
        name: "synthesis",
        parts: &["multipliers", "counterexamples"],
        searches: Some(|formula, context| synthesis::searches(formula, context, between_steps, derived)),
        sufficient: Some(|formula, context| synthesis::sufficient(formula, context, between_steps)),
        stays_on_input: true,
        ..NOTHING
    },
];

pub fn enabled(context: &Context) -> impl Iterator<Item = &'static Technique> {
    TECHNIQUES.iter().filter(|technique| context.uses(technique.name))
}

/// Whether the formula is linear, and a technique is on that decides all such.
pub fn is_spoken_for(formula: &Formula, context: &Context) -> bool {
    formula.degree() <= 1 && enabled(context).any(|technique| technique.decides_linear)
}

/// The techniques whose searches are worth running on a formula.
pub fn deciders<'a>(formula: &Formula, context: &'a Context) -> impl Iterator<Item = &'static Technique> + use<'a> {
    let is_spoken_for = is_spoken_for(formula, context);
    enabled(context).filter(move |technique| technique.decides_linear || !is_spoken_for)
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

/// Calls a technique, and records what that cost. A panic costs its result, and not the answer; the hook reports it.
pub fn call<T>(
    name: &'static str,
    context: &Context,
    is_success: impl FnOnce(&T) -> bool,
    technique: impl FnOnce() -> Limited<T>,
) -> Limited<T> {
    let start = Instant::now();
    let before = work::spent();
    let result = catch_unwind(AssertUnwindSafe(technique)).unwrap_or(Err(Stop::Incomplete));
    context.recorder.add_call(name, work::spent() - before, start.elapsed(), result.as_ref().is_ok_and(is_success));
    result
}

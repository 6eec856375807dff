//! The strategy: which method runs on which formulas, from when, and with what share of the work.
//!
//! A formula first goes through the [`PASSES`] until none changes it. Then the rows of [`TASKS`] that apply to it run in
//! rounds. The slice of work starts at 250 units and doubles with each round, up to a cap; a unit takes about a
//! microsecond. If several tasks answer in one round, the first in the table wins.

use super::call::call;
use super::cases;
use super::names::{CASES, LINEARISATION, is_on};
use super::subgoal::{Recursion, Subgoal};
use crate::budget::Limited;
use crate::formula::Formula;
use crate::proof::Step;
use crate::scheduler::Context;
use crate::search::Theories;
use crate::techniques::{Certifier, Chart, IncrementalSearch, Reduced, Search, Setup};
use crate::techniques::{
    arrangement, covering, eliminate, enclosures, intervals, mcsat, squares, symmetry, synthesis, whitebox, witness,
};
use std::sync::Arc;
use {OnInput::*, Pass::*, Restart::*, Share::*, Start::*};

/// Each pass has a technique and a stage. A pass waits until those of earlier stages change nothing, and the passes of
/// one stage take turns in this order.
#[rustfmt::skip]
pub const PASSES: &[(&str, u8, Pass)] = &[
    ("eliminate",   0,             Rewrite(|formula, context| eliminate::counts(formula, context, simplifier))),
    ("symmetry",    0,             Reduce(symmetry::reduce_motions)),
    ("symmetry",    0,             Rewrite(symmetry::rewrite_nests)),
    ("symmetry",    1,             Rewrite(symmetry::rewrite)),
    ("symmetry",    2,             Reduce(symmetry::reduce_rest)),
    ("eliminate",   0,             Reduce(eliminate::reduce)),
    ("eliminate",   0,             Rewrite(eliminate::rewrite)),
    ("eliminate",   NONLINEAR,     Rewrite(|formula, context| eliminate::quantifiers(formula, context, simplifier))),
    ("eliminate",   NONLINEAR + 1, Rewrite(|formula, context| eliminate::minimise(formula, context, simplifier))),
    ("whitebox",    0,             Rewrite(whitebox::rewrite)),
    ("arrangement", 2,             Rewrite(arrangement::rewrite)),
    ("intervals",   1,             Rewrite(intervals::rewrite)),
];

/// The stage of nonlinear quantifier elimination. Symmetries are broken before it.
pub const NONLINEAR: u8 = 3;

/// The searches for a model have found nearly all of their models after so many units of work on a formula.
const LATE: u64 = 1_000_000;

/// The tasks that decide a formula. Most problems are decided before the slice reaches 1,000 units, and so pay nothing
/// for the rows that start later.
///
/// On a linear formula `arrangement` is complete, so the searches of the other techniques are left out there.
#[rustfmt::skip]
pub const TASKS: &[Row] = &[
    //     name               method                        applies to                   starts           share     on the input
    search("arrangement",     arrangement::linear_searches, is_linear,                   AtSlice(0),      Learning, WhileRewriting),
    search(LINEARISATION,     arrangement::linearisation,   is_nonlinear,                AtSlice(0),      Learning, WhileRewriting).again(OnGrowth),
    search("covering",        covering::best_orders,        covering::has_few_variables, AtSlice(0),      Asked,    IfQuantified),
    search("mcsat",           mcsat::search,                is_quantifier_free,          AtSlice(0),      Learning, WhileRewriting).again(AtOnce),
    search("mcsat",           mcsat::quantifier_game,       Formula::is_quantified,      AtSlice(0),      Learning, WhileRewriting).again(OnGrowth),
    search("descent",         witness::descent,             is_quantifier_free,          AtSlice(0),      Asked,    WhileRewriting),
    search("moves",           witness::moves,               is_quantifier_free,          AtSlice(0),      Asked,    WhileRewriting),
    search("intervals",       intervals::branch_and_prune,  is_any,                      AtSlice(0),      Asked,    IfQuantified),
    search("intervals",       intervals::error_forms,       is_nonlinear,                AtSlice(1000),   Asked,    ToTheEnd),
    search("intervals",       intervals::from_inputs,       is_quantifier_free,          AtSlice(4000),   Asked,    ToTheEnd),
    search("squares",         squares::search,              squares::applies,            AtSlice(1500),   Asked,    ToTheEnd).again(OnGrowth),
    search("radicals",        squares::radicals,            squares::applies,            AtSlice(8000),   Asked,    ToTheEnd),
    search("multipliers",     synthesis::multipliers,       synthesis::applies,          AtSlice(1500),   Asked,    ToTheEnd),
    search("counterexamples", synthesis::cegis,             synthesis::applies,          AtSlice(1500),   Asked,    ToTheEnd),
    nested(CASES,             cases::split,                 is_any,                      AtSlice(1000)),
    search("mcsat",           mcsat::fresh_starts,          mcsat::has_many_reals,       AfterWork(LATE), Asked,    Never).again(AtOnce),
    search("arrangement",     arrangement::variants,        is_linear,                   OnIdleThread,    Learning, Never),
    search("covering",        covering::another_order,      covering::has_few_variables, OnIdleThread,    Asked,    Never),
    search("mcsat",           mcsat::search,                is_quantifier_free,          OnIdleThread,    Learning, Never).again(AtOnce),
    search("mcsat",           mcsat::quantifier_game,       Formula::is_quantified,      OnIdleThread,    Learning, Never),
    search("descent",         witness::descent,             is_quantifier_free,          OnIdleThread,    Asked,    Never),
    search("moves",           witness::moves,               is_quantifier_free,          OnIdleThread,    Asked,    Never),
    search("covering",        covering::any_order,          is_any,                      AfterAllGaveUp,  Asked,    Never),
];

/// A long linear check without quantifiers skips the passes and [`TASKS`]. It gets this search, which goes on from the
/// search of the check before.
pub const LONG_LINEAR: Row = search(LINEAR, arrangement::incremental, is_linear, AtSlice(0), Learning, Never);

/// The searches that take lemmas while they run. They start on a formula without quantifiers that has integers or many
/// applications of functions, or whose first model was refuted by a lemma. They get equal slices.
pub const INCREMENTAL: &[IncrementalRow] = &[
    IncrementalRow { name: LINEAR, new: arrangement::with_theories },
    IncrementalRow { name: "mcsat", new: mcsat::with_theories },
    IncrementalRow { name: "intervals", new: intervals::enumeration },
    IncrementalRow { name: "moves", new: witness::whole_moves },
];

/// The searches with enclosures. They run beside all of the above, on the terms as they were read, if those have a
/// transcendental function. Some also run on a system of polynomial equations.
pub const NUMERICAL: &[NumericalRow] = &[
    NumericalRow { name: "bisection", new: enclosures::branch_and_prune, slices: 3, is_for_polynomials: false },
    NumericalRow { name: "newton", new: enclosures::newton, slices: 1, is_for_polynomials: true },
];

/// The searches for a proof after `unsat`, in their order. The last column says whether a proof can leave obligations.
#[rustfmt::skip]
pub const CERTIFIERS: &[CertifierRow] = &[
    certifier("arrangement", arrangement::certifier, is_any,           false),
    certifier("mcsat",       mcsat::certifier,       is_any,           true),
    certifier("squares",     squares::certifier,     squares::applies, false),
];

/// The technique that decides every linear formula.
const LINEAR: &str = "arrangement";

#[derive(Clone, Copy)]
pub enum Pass {
    /// Returns an equivalent formula.
    Rewrite(fn(&Formula, &Context) -> Limited<Formula>),
    /// Returns an equisatisfiable formula and the steps that rebuild a model, or `None` if it finds nothing.
    Reduce(fn(&Formula, &Context) -> Limited<Option<Reduced>>),
}

pub struct Row {
    /// A technique, a part of one, or a kind of task. `--skip` with that name leaves the row out.
    pub name: &'static str,
    pub method: Method,
    applies: fn(&Formula) -> bool,
    pub start: Start,
    pub share: Share,
    pub on_input: OnInput,
    pub restart: Restart,
}

pub enum Method {
    Searches(fn(&Setup) -> Vec<Search>),
    /// A task that makes subgoals, on which the whole strategy runs again.
    Nested(fn(&Formula, Recursion) -> Option<Subgoal>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    /// In the first round whose slice has so many units.
    AtSlice(u64),
    /// As a variant, once the tasks on a formula below no case split have taken so many units together.
    AfterWork(u64),
    /// As a variant of a search that is still running, when a thread would have nothing to do.
    OnIdleThread,
    /// As a fallback, when every other task has given up.
    AfterAllGaveUp,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Share {
    /// One slice, or more while the search asks for them because it is near a result.
    Asked,
    /// Several slices on a formula with many disjunctions, which only a search that learns clauses is likely to decide.
    Learning,
}

/// Whether a search also runs on the formula as it was read, since rewriting takes time and can make a problem harder.
#[derive(Clone, Copy, PartialEq)]
pub enum OnInput {
    Never,
    /// As `WhileRewriting`, but only on a formula with quantifiers.
    IfQuantified,
    /// Until the rewriting is over, and on a large formula to the end.
    WhileRewriting,
    /// To the end, since rewriting can hide the structure that the search needs.
    ToTheEnd,
}

/// When a search starts again, with another seed, after it has given up or its lemmas have taken too much memory.
#[derive(Clone, Copy, PartialEq)]
pub enum Restart {
    Not,
    /// When the limits of size grow, since one of them may have stopped it. To bound the memory, that is only on the
    /// rewritten formula, and not on its cases or on the input.
    OnGrowth,
    /// The same, and at once if it was dropped for its memory. That suits a complete search.
    AtOnce,
}

pub struct IncrementalRow {
    pub name: &'static str,
    pub new: fn(&Formula, &Arc<Theories>, &Context) -> Box<dyn IncrementalSearch>,
}

pub struct NumericalRow {
    pub name: &'static str,
    pub new: fn(&Arc<enclosures::Query>, &Context) -> enclosures::SolutionSearch,
    pub slices: u64,
    pub is_for_polynomials: bool,
}

pub struct CertifierRow {
    pub name: &'static str,
    pub new: fn(&Formula, &Context) -> Certifier,
    applies: fn(&Formula) -> bool,
    pub leaves_obligations: bool,
}

const fn search(
    name: &'static str,
    new: fn(&Setup) -> Vec<Search>,
    applies: fn(&Formula) -> bool,
    start: Start,
    share: Share,
    on_input: OnInput,
) -> Row {
    Row { name, method: Method::Searches(new), applies, start, share, on_input, restart: Not }
}

const fn nested(
    name: &'static str,
    new: fn(&Formula, Recursion) -> Option<Subgoal>,
    applies: fn(&Formula) -> bool,
    start: Start,
) -> Row {
    Row { name, method: Method::Nested(new), applies, start, share: Asked, on_input: Never, restart: Not }
}

const fn certifier(
    name: &'static str,
    new: fn(&Formula, &Context) -> Certifier,
    applies: fn(&Formula) -> bool,
    leaves_obligations: bool,
) -> CertifierRow {
    CertifierRow { name, new, applies, leaves_obligations }
}

fn is_any(_: &Formula) -> bool {
    true
}

fn is_linear(formula: &Formula) -> bool {
    formula.degree() <= 1
}

fn is_nonlinear(formula: &Formula) -> bool {
    !is_linear(formula)
}

fn is_quantifier_free(formula: &Formula) -> bool {
    !formula.is_quantified()
}

/// Whether the formula is linear, and the technique that decides all linear formulas is on.
pub fn is_left_to_linear(formula: &Formula, context: &Context) -> bool {
    is_linear(formula) && is_on(LINEAR, context)
}

fn is_worth_a_search(name: &'static str, formula: &Formula, context: &Context) -> bool {
    is_on(name, context) && (name == LINEAR || !is_left_to_linear(formula, context))
}

impl Row {
    const fn again(self, restart: Restart) -> Row {
        Row { restart, ..self }
    }

    /// Whether the row is switched on, and applies to the formula.
    pub fn runs_on(&self, formula: &Formula, context: &Context) -> bool {
        let is_wanted = match self.method {
            Method::Searches(_) => is_worth_a_search(self.name, formula, context),
            Method::Nested(_) => is_on(self.name, context),
        };
        is_wanted && (self.applies)(formula)
    }
}

impl IncrementalRow {
    pub fn runs_on(&self, formula: &Formula, context: &Context) -> bool {
        is_worth_a_search(self.name, formula, context)
    }
}

impl CertifierRow {
    pub fn runs_on(&self, formula: &Formula, context: &Context) -> bool {
        is_worth_a_search(self.name, formula, context) && (self.applies)(formula)
    }
}

/// What simplifies each intermediate result of an elimination.
pub fn simplifier(formula: &Formula, context: &Context) -> Limited<Formula> {
    if context.uses("whitebox") { whitebox::rewrite(formula, context) } else { Ok(formula.clone()) }
}

/// What is searched in place of a long linear formula. It has the same models, with some more variables.
pub fn strengthened(formula: &Formula, context: &Context) -> Formula {
    let extended = || Ok(arrangement::with_indicators(formula, context));
    call(LINEAR, context, |_| false, extended).unwrap_or_else(|_| formula.clone())
}

/// A formula without quantifiers that implies this one, for a solver. If it has no model, nothing follows.
pub fn sufficient(formula: &Formula, context: &Context) -> Option<Formula> {
    let condition = || synthesis::sufficient(formula, context, simplifier);
    context.uses("synthesis").then(|| call("synthesis", context, |_| false, condition).ok())?
}

/// Whether [`without_construction`] is switched on, and applies to the formula.
pub fn is_construction(formula: &Formula, context: &Context) -> bool {
    is_on("construction", context) && eliminate::is_construction(formula)
}

/// An equivalent formula without quantifiers, if its equations form a construction that can be undone.
pub fn without_construction(formula: &Formula, context: &Context) -> Option<Formula> {
    let undo = || Ok(eliminate::constructed(formula, context, simplifier));
    call("eliminate", context, |result: &Formula| !result.is_quantified(), undo).ok().filter(|own| !own.is_quantified())
}

/// The cases in which a symmetry fixes a free variable, for quantifier elimination. There may be none.
pub fn charts(formula: &Formula, context: &Context) -> Vec<Chart> {
    let find = || call("symmetry", context, |found: &Vec<_>| !found.is_empty(), || symmetry::charts(formula, context));
    context.uses("symmetry").then(find).and_then(Result::ok).unwrap_or_default()
}

/// Breaks one symmetry for a proof, and adds the steps that lead from the formula to the result.
pub fn certified_reduction(formula: &Formula, steps: &mut Vec<Step>, context: &Context) -> Limited<Option<Formula>> {
    if context.uses("symmetry") { symmetry::break_certified(formula, steps, context) } else { Ok(None) }
}

/// Like [`certified_reduction`], for a symmetry that permutes variables.
pub fn certified_ordering(formula: &Formula, steps: &mut Vec<Step>, context: &Context) -> Limited<Option<Formula>> {
    if is_on("swap", context) { symmetry::order_certified(formula, steps, context) } else { Ok(None) }
}

/// An equivalent formula, without the quantifiers whose variables occur only linearly if the budget allows.
pub fn without_linear_quantifiers(formula: &Formula, context: &Context) -> Formula {
    arrangement::eliminate_inside(formula, context)
}

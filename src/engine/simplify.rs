//! Finds a short equivalent formula, without quantifiers where they can be eliminated.
//!
//! The work is done on a canonical copy, so that its result does not depend on the order of the assertions or
//! declarations.

use super::job::Job;
use super::names::is_on;
use super::prune::pruned;
use super::rewriting::Rewriting;
use super::slices;
use super::strategy::{NONLINEAR, charts, is_construction, without_construction};
use super::tuning::*;
use crate::algebra::{Poly, Var};
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Colours, Formula, FormulaGraph, Model, NodeKind, Substitution, mix};
use crate::techniques::{Context, Decision};
use rustc_hash::FxHashMap;

/// A copy of the formula over new variables, with the substitution that restores the old variables. The order of the
/// copy's variables and operands follows from the structure of the formula alone.
fn canonical(formula: &Formula, context: &Context) -> Limited<(Formula, Substitution)> {
    let shape = FormulaGraph::of(formula);
    let mut vars = formula.vars();
    let mut colours = shape.refine(Colours::default(), FIRST_REFINEMENT);
    for _ in 0..MAX_TIE_TERMS / shape.weight.max(1) / TIE_REFINEMENT {
        context.budget.check()?;
        vars.sort_by_key(|var| colours[var]);
        let Some(tie) = vars.windows(2).find(|pair| colours[&pair[0]] == colours[&pair[1]]) else { break };
        colours.insert(tie[0], mix(colours[&tie[0]], 1));
        colours = shape.refine(colours, TIE_REFINEMENT);
    }
    vars.sort_by_key(|var| colours[var]);
    let mut there = Substitution::default();
    let mut back = Substitution::default();
    for (new, old) in there.rename(&vars, &context.symbols).into_iter().zip(vars) {
        if old.is_bool() {
            back.bools.insert(new, Formula::literal(old, true));
        } else {
            back.reals.insert(new, Poly::var(old));
        }
    }
    Ok((there.apply(&shape.sorted(&colours), &context.budget)?, back))
}

/// The result with its atoms in the order in which the input has them, and new ones last.
fn in_order_of(input: &Formula, result: &Formula) -> Formula {
    let key = |leaf: &Formula| match leaf.kind() {
        NodeKind::Atom(atom) => Some(Ok(atom.poly.clone())),
        NodeKind::Bool(var, _) => Some(Err::<_, Var>(*var)),
        _ => None,
    };
    let mut ranks = FxHashMap::default();
    input.nodes().filter_map(key).zip(0..).for_each(|(key, rank)| _ = ranks.entry(key).or_insert(rank));
    FormulaGraph::of(result)
        .sorted_by_leaves(|leaf| key(leaf).and_then(|key| ranks.get(&key).copied()).unwrap_or(u64::MAX))
}

fn rewritten(formula: Formula, last_stage: u8, context: &Context) -> Formula {
    let mut rewriting = Rewriting::new(formula, false, context);
    // Each pass preserves equivalence, so the formula is usable even if the rewriting was interrupted.
    _ = rewriting.run_until(last_stage, context);
    rewriting.formula
}

/// Eliminates the quantifiers case by case. In each case, or chart, a symmetry fixes the value of a free variable.
fn by_charts(formula: &Formula, depth: usize, context: &Context) -> Limited<Formula> {
    let charts = charts(formula, context);
    if charts.is_empty() {
        return Err(Stop::Incomplete);
    }
    let cases = context.try_map(charts, |chart, context| {
        let result = eliminated(chart.smaller, depth + 1, context);
        if result.is_quantified() {
            Err(Stop::Incomplete)
        } else {
            Ok(chart.guard.and(&(chart.back)(&result, &context.budget)?))
        }
    });
    Ok(Formula::any(cases?))
}

/// Eliminates quantifiers, by symmetry where possible. The case split of a symmetry can make the result longer, so
/// direct elimination then gets a short try too.
fn eliminated(formula: Formula, depth: usize, context: &Context) -> Formula {
    let formula = rewritten(formula, NONLINEAR - 1, context);
    if !formula.is_quantified() || depth == MAX_CHART_DEPTH {
        return rewritten(formula, u8::MAX, context);
    }
    let first = context.with(context.budget.with_work_share(if depth == 0 { 2 } else { 1 }));
    let blocks = formula.transform(&context.budget, &Formula::is_quantified, &mut |node| {
        let is_binder = matches!(node.kind(), NodeKind::Bind(..));
        let result = is_binder.then(|| deeper(|| by_charts(node, depth, &first)).ok());
        Ok(result.flatten().unwrap_or_else(|| node.clone()))
    });
    let Some(charted) = blocks.ok().filter(|charted| *charted != formula) else {
        return rewritten(formula, u8::MAX, context);
    };
    let result = rewritten(charted, u8::MAX, context);
    if depth > 0 || result.size() <= SHORT {
        return result;
    }
    let direct = rewritten(formula, u8::MAX, &context.with(context.budget.with_work(DIRECT_TRY)));
    std::cmp::min_by_key(result, direct, |formula| (formula.is_quantified(), formula.size()))
}

/// The truth value of the formula, if it is shown to be valid or unsatisfiable.
fn constant(formula: &Formula, context: &Context) -> Option<bool> {
    let context = Context { thorough: false, explain: None, ..context.clone() };
    let is_sentence = formula.vars().is_empty();
    let work = if formula.is_quantified() && is_sentence { Work::MAX } else { SIMPLIFY_DECIDING };
    let at_origin = Model::default().satisfies(formula, &context.budget).ok();
    [false, true].into_iter().filter(|&value| at_origin != Some(!value) && !(is_sentence && value)).find_map(|value| {
        let context = context.with(context.budget.with_work(work));
        let mut job = Job::inner(if value { formula.negated() } else { formula.clone() }, &context);
        match job.run(&context).ok()?.decision {
            Decision::Unsat => Some(value),
            Decision::Sat(_) => is_sentence.then_some(true),
        }
    })
}

/// One attempt at simplification, in which elimination and the satisfiability checks share the work of the budget.
fn attempt(formula: &Formula, context: &Context) -> Formula {
    let is_sentence = formula.vars().is_empty();
    // A sentence needs only a verdict, so a satisfiability check gets half of the work. For a linear sentence the check
    // is complete, and comes first.
    let half = || context.with(context.budget.with_work_share(if is_sentence { 2 } else { 1 }));
    if is_sentence
        && formula.is_quantified()
        && formula.degree() <= 1
        && let Some(value) = constant(formula, &half())
    {
        return value.into();
    }
    let result = eliminated(formula.clone(), 0, &half());
    // The cases of an unfinished elimination only make the satisfiability check harder.
    let easier = if result.is_quantified() && result.size() > formula.size() { formula } else { &result };
    result.as_const().or_else(|| constant(easier, context)).map_or(result, Formula::from)
}

/// An [`attempt`] with this much work. Two other ways to eliminate the quantifiers get some more, one before it and one
/// after it. Returns the result, and the work that the attempt has used.
fn round(formula: &Formula, allowed: Work, context: &Context) -> (Formula, Work) {
    let share = |parts: u64| context.with(context.budget.with_work(allowed / parts));
    let is_easy = || !eliminated(formula.clone(), 0, &Context { explain: None, ..share(EASY_SHARE) }).is_quantified();
    let needs_order = is_construction(formula, context) && !is_easy();
    let constructed = needs_order.then(|| without_construction(formula, &share(CONSTRUCTION_SHARE))).flatten();
    // Shortening a long result can take far longer than the usual order of elimination.
    let short = constructed.as_ref().filter(|result| result.size() <= MAX_CONSTRUCTED);
    let start = work::spent();
    let result = attempt(short.unwrap_or(formula), &share(1));
    let used = work::spent() - start;
    if !result.is_quantified() || formula.degree() <= 1 {
        return (result, used);
    }
    let by_slices =
        || slices::without_quantifiers(formula, &|part, own| eliminated(part, 0, own), &share(GUESSING_SHARE));
    match constructed.or_else(|| is_on("slices", context).then(by_slices)?.ok()) {
        Some(free) => {
            let start = work::spent();
            (attempt(&free, &share(1)), work::spent() - start)
        }
        None => (result, used),
    }
}

/// When [`deepening`] has done enough.
#[derive(Clone, Copy, PartialEq)]
enum Aim {
    /// When more work would not make the formula shorter.
    Short,
    /// Already when no quantifier is left.
    QuantifierFree,
}

/// Repeats [`round`] with ever more work. The work of an attempt must not depend on the timeout, or a longer timeout
/// would give another result.
fn deepening(formula: &Formula, aim: Aim, context: &Context) -> Formula {
    // One method is complete for a linear formula, so there is nothing to divide.
    let first = FIRST_ATTEMPT.max(FIRST_ATTEMPT_PER_ATOM * formula.atoms().count() as Work);
    let mut allowed = if formula.degree() <= 1 { Work::MAX } else { first };
    let mut best = formula.clone();
    loop {
        // Half-eliminated cases are as a rule harder than the formula that they came from.
        let from = if best.is_quantified() { formula } else { &best };
        let (result, used) = round(from, allowed, context);
        let is_over = context.budget.check().is_err();
        let was_held_back = used >= if result.is_quantified() { allowed / LEAST_SHARE } else { allowed };
        if !is_over || !result.is_quantified() || best == *formula {
            best = result;
        }
        if is_over || !was_held_back || aim == Aim::QuantifierFree && !best.is_quantified() {
            return best;
        }
        allowed = allowed.saturating_mul(ATTEMPT_GROWTH);
    }
}

/// Like [`simplify`], but within the budget of the running task.
pub(super) fn simplified(formula: &Formula, context: &Context) -> Limited<Formula> {
    simplified_until(formula, Aim::Short, context)
}

fn simplified_until(formula: &Formula, aim: Aim, context: &Context) -> Limited<Formula> {
    let context = &Context { thorough: true, ..context.clone() };
    let (copy, back) = canonical(formula, context)?;
    // The old variables must be restored even if the budget has ended.
    let result = back.apply(&deepening(&copy, aim, context), &Budget::unlimited())?;
    Ok(in_order_of(formula, &result))
}

/// A short equivalent formula, without quantifiers if they can be eliminated. The result does not depend on the number
/// of threads.
pub fn simplify(formula: &Formula, context: &Context) -> Formula {
    simplify_given(formula, &true.into(), context)
}

/// Like [`simplify`], but it ends with the first attempt that leaves no quantifier. This is for a caller that needs the
/// rest of its budget for work on the result.
pub fn eliminate(formula: &Formula, context: &Context) -> Formula {
    let (result, cost) = work::task(0, || {
        simplified_until(formula, Aim::QuantifierFree, &context.with(context.budget.with_work(context.effort.left())))
    });
    context.book(cost);
    result.unwrap_or_else(|_| formula.clone())
}

/// A formula that is equivalent to `formula` wherever `known` holds. The short conjuncts of `known` over the formula's
/// own variables prune the cases of the elimination, and what they imply is then removed from the result.
pub fn simplify_given(formula: &Formula, known: &Formula, context: &Context) -> Formula {
    let (result, cost) = work::task(0, || {
        let context = &context.with(context.budget.with_work(context.effort.left()));
        let vars = formula.vars();
        let is_relevant = |part: &Formula| {
            !part.is_quantified() && part.size() <= MAX_KNOWN && part.vars().iter().all(|var| vars.contains(var))
        };
        let known = Formula::all(known.conjuncts().into_iter().filter(is_relevant));
        let result = simplified(&formula.and(&known), context)?;
        Limited::Ok(if known.as_const() == Some(true) {
            result
        } else {
            pruned(&result, &known, &Default::default(), context)
        })
    });
    context.book(cost);
    result.unwrap_or_else(|_| formula.clone())
}

//! The shortest equivalent formula that the rewrites can find, without quantifiers where they can.
//!
//! The work is done on a canonical copy, so that its result does not depend on the order of the assertions or
//! declarations.

use super::Job;
use super::list::{NONLINEAR, enabled, guarded};
use super::rewriting::Rewriting;
use crate::algebra::{Poly, Var};
use crate::budget::{Limited, Stop, deeper};
use crate::formula::{Colours, Formula, Kind, Model, Shape, Substitution, mix};
use crate::techniques::{Context, Decision};
use rustc_hash::FxHashMap;
use std::time::Duration;

/// The most terms, over all refinements, that are visited to tell alike variables apart.
const MAX_TIE_WORK: usize = 200_000;
/// The most terms that an unfinished elimination may add, beyond doubling the input's.
const MAX_SWELLING: usize = 2000;
/// The most symmetries that are spent on free variables, one inside the other.
const MAX_CHART_DEPTH: usize = 3;
/// A result by symmetry with more atoms than this is compared with the direct one, which gets so much time.
const SHORT: u64 = 3;
const DIRECT_TRY: Duration = Duration::from_millis(500);
/// The longest that the deciders try to show a formula false, or true, everywhere. A sentence gets all the time.
const DECIDING: Duration = Duration::from_millis(100);

/// The formula over new variables and in an order that both follow from its structure alone, and the way back.
fn canonical(formula: &Formula, context: &Context) -> Limited<(Formula, Substitution)> {
    let (shape, mut vars) = (Shape::of(formula), formula.vars());
    let mut colours = shape.refine(Colours::default(), 6);
    for _ in 0..MAX_TIE_WORK / shape.weight.max(1) / 3 {
        context.budget.check()?;
        vars.sort_by_key(|var| colours[var]);
        let Some(tie) = vars.windows(2).find(|pair| colours[&pair[0]] == colours[&pair[1]]) else { break };
        colours.insert(tie[0], mix(colours[&tie[0]], 1));
        colours = shape.refine(colours, 3);
    }
    vars.sort_by_key(|var| colours[var]);
    let (mut there, mut back) = (Substitution::default(), Substitution::default());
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
        Kind::Atom(atom) => Some(Ok(atom.poly.clone())),
        Kind::Bool(var, _) => Some(Err::<_, Var>(*var)),
        _ => None,
    };
    let mut ranks = FxHashMap::default();
    input.nodes().filter_map(key).zip(0..).for_each(|(key, rank)| _ = ranks.entry(key).or_insert(rank));
    Shape::of(result).sorted_by_leaves(|leaf| key(leaf).and_then(|key| ranks.get(&key).copied()).unwrap_or(u64::MAX))
}

fn rewritten(formula: Formula, last_stage: u8, context: &Context) -> Formula {
    let mut rewriting = Rewriting::new(formula, false, context);
    // Whatever stopped it, the formula so far is equivalent.
    _ = rewriting.run_until(last_stage, context);
    rewriting.formula
}

/// Eliminates a quantified formula case by case, with a free variable fixed in each.
fn by_charts(formula: &Formula, depth: usize, context: &Context) -> Limited<Formula> {
    let mut found = enabled(context)
        .filter_map(|technique| guarded(|| technique.charts.ok_or(Stop::Incomplete)?(formula, context)).ok());
    let charts = found.find(|charts| !charts.is_empty()).ok_or(Stop::Incomplete)?;
    let cases = context.map(charts, |chart| {
        let result = eliminated(chart.smaller, depth + 1, context);
        if result.is_quantified() {
            Err(Stop::Incomplete)
        } else {
            Ok(chart.guard.and(&(chart.back)(&result, &context.budget)?))
        }
    });
    Ok(Formula::any(cases.into_iter().collect::<Limited<Vec<_>>>()?))
}

/// Symmetry comes first. Its cases can make a result longer, so the direct way then gets a short try too.
fn eliminated(formula: Formula, depth: usize, context: &Context) -> Formula {
    let formula = rewritten(formula, NONLINEAR - 1, context);
    if !formula.is_quantified() || depth == MAX_CHART_DEPTH {
        return rewritten(formula, u8::MAX, context);
    }
    let first = context.with(context.budget.share(if depth == 0 { 2 } else { 1 }));
    let blocks = formula.transform(&context.budget, &Formula::is_quantified, &mut |node| {
        let is_binder = matches!(node.kind(), Kind::Bind(..));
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
    let direct = rewritten(formula, u8::MAX, &context.with(context.budget.at_most(DIRECT_TRY)));
    std::cmp::min_by_key(result, direct, |formula| (formula.is_quantified(), formula.size()))
}

/// `true` or `false`, if the deciders show that the formula has one value everywhere.
fn constant(formula: &Formula, context: &Context) -> Option<bool> {
    let context = Context { thorough: false, explain: None, ..context.clone() };
    let is_sentence = formula.vars().is_empty();
    let time = if formula.is_quantified() && is_sentence { Duration::MAX } else { DECIDING };
    let at_origin = Model::default().satisfies(formula, &context.budget).ok();
    [false, true].into_iter().filter(|&value| at_origin != Some(!value) && !(is_sentence && value)).find_map(|value| {
        let mut job = Job::new(if value { formula.negated() } else { formula.clone() }, &context);
        match job.run(Some(time), &context).ok()?.decision {
            Decision::Unsat => Some(value),
            Decision::Sat(_) => is_sentence.then_some(true),
        }
    })
}

/// Whether an elimination that did not finish has left far more than it was given. That would help no reader.
fn is_swollen(result: &Formula, input: &Formula) -> bool {
    let terms = |formula: &Formula| formula.polys().iter().map(|poly| poly.size()).sum::<usize>();
    result.is_quantified() && terms(result) > 2 * terms(input) + MAX_SWELLING
}

pub fn simplify(formula: &Formula, context: &Context) -> Formula {
    let context = &Context { thorough: true, ..context.clone() };
    // The way back must fit in after the budget has ended.
    let late = crate::budget::Budget::unlimited();
    let Ok((copy, back)) = canonical(formula, context) else { return formula.clone() };
    let is_linear_sentence = copy.is_quantified() && copy.vars().is_empty() && copy.degree() <= 1;
    if let Some(value) = is_linear_sentence.then(|| constant(&copy, &context.with(context.budget.share(2)))).flatten() {
        return value.into();
    }
    // The deciders keep some time for a sentence.
    let budget = context.budget.share(if copy.vars().is_empty() { 2 } else { 1 });
    let result = eliminated(copy.clone(), 0, &context.with(budget));
    let result = if is_swollen(&result, &copy) { copy } else { result };
    if let Some(value) = result.as_const().or_else(|| constant(&result, context)) {
        return value.into();
    }
    back.apply(&result, &late).map_or_else(|_| formula.clone(), |result| in_order_of(formula, &result))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Mode, Signs};

    #[test]
    fn only_a_large_unfinished_result_is_dropped() {
        let x = Var::real(0);
        let bounds =
            |count| Formula::all((0..count).map(|at| Formula::sign(&Poly::var(x) - &Poly::constant(at), Signs::GT)));
        let [small, large] = [3, 3000].map(|count| Formula::bind(Mode::Any, vec![x], bounds(count)));
        assert!(is_swollen(&large, &small));
        assert!(!is_swollen(&small, &small) && !is_swollen(&bounds(3000), &small));
    }
}

//! The linear relaxation of definitions by cases, as in 0-1 programming.
//!
//! A real variable may be defined as a constant in each case of some conditions, as by `(ite b 3 5)`. The simplex
//! method knows nothing of it until the conditions are decided. With an indicator variable `0 ≤ i ≤ 1` for each
//! condition, one equation covers all cases: here `x = 3 + 2·i`, where `i` is 1 if `b` is false.

use crate::algebra::{Poly, Rat, Var};
use crate::budget::work::{self, Cost};
use crate::formula::{Formula, Mode, NodeKind, Signs};
use crate::techniques::Context;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The most conditions in one definition.
const MAX_CONDITIONS: usize = 8;

/// One case of a definition. If all the conditions hold, the defined variable has this value.
struct ValueCase {
    conditions: Vec<Formula>,
    value: Rat,
}

/// Finds an equation `variable = constant` among the parts. The other parts become the conditions of the case.
fn setting(parts: &[Formula]) -> Option<(Var, ValueCase)> {
    let mut settings = parts.iter().enumerate().filter_map(|(at, part)| {
        let atom = part.as_atom().filter(|atom| atom.signs == Signs::EQ && atom.poly.vars().len() == 1)?;
        Some((at, &atom.poly))
    });
    let (at, poly) = settings.next_back().filter(|_| parts.len() <= MAX_CONDITIONS + 1)?;
    let (mono, slope) = &poly.terms()[0];
    let conditions = [&parts[..at], &parts[at + 1..]].concat();
    Some((mono.as_var()?, ValueCase { conditions, value: -&(&poly.constant_term() / slope) }))
}

/// The cases that a conjunct states: one if it is a clause, and two if it is an `ite`.
fn cases(conjunct: &Formula) -> Option<Vec<(Var, ValueCase)>> {
    let NodeKind::Join(Mode::Any, options) = conjunct.kind() else { return None };
    work::charge(Cost::Link, options.len());
    if let Some((var, ValueCase { conditions, value })) = setting(options) {
        return Some(vec![(var, ValueCase { conditions: conditions.iter().map(Formula::negated).collect(), value })]);
    }
    let [then, otherwise] = &options[..] else { return None };
    let branch = |branch: &Formula| {
        let NodeKind::Join(Mode::All, parts) = branch.kind() else { return None };
        setting(parts)
    };
    let branches = [branch(then)?, branch(otherwise)?].map(|(var, ValueCase { conditions, value })| {
        (var, ValueCase { conditions: vec![Formula::all(conditions)], value })
    });
    (branches[0].1.conditions[0] == branches[1].1.conditions[0].negated()).then(|| branches.into())
}

/// Writes the value as an affine function of the indicators, if the cases are complete and allow that. Returns the
/// value of the first case, and for each of its conditions the amount that is added when the condition is false.
fn affine(cases: &[ValueCase]) -> Option<(&Rat, Vec<Rat>)> {
    let first = &cases[0].conditions;
    if cases.len() != 1 << first.len() {
        return None;
    }
    let negations: Vec<Formula> = first.iter().map(Formula::negated).collect();
    // The values, indexed by the bit set of the conditions that are false.
    let mut table: Vec<Option<&Rat>> = vec![None; cases.len()];
    for case in cases {
        let is_known = |condition: &Formula| first.contains(condition) || negations.contains(condition);
        let fails = |at: &usize| case.conditions.contains(&negations[*at]);
        let is_open = |at: usize| fails(&at) == case.conditions.contains(&first[at]);
        if !case.conditions.iter().all(is_known) || (0..first.len()).any(is_open) {
            return None;
        }
        table[(0..first.len()).filter(fails).map(|at| 1 << at).sum::<usize>()] = Some(&case.value);
    }
    let table: Vec<&Rat> = table.into_iter().collect::<Option<_>>()?;
    let steps: Vec<Rat> = (0..first.len()).map(|at| table[1 << at] - table[0]).collect();
    let sum = |set: usize| {
        (0..steps.len()).filter(|at| set >> at & 1 == 1).fold(table[0].clone(), |sum, at| &sum + &steps[at])
    };
    (0..table.len()).all(|set| sum(set) == *table[set]).then_some((table[0], steps))
}

/// Adds the indicator variables and their equations. Each model of the result satisfies the formula, and each model of
/// the formula extends to a model of the result.
pub fn with_indicators(formula: &Formula, context: &Context) -> Formula {
    let mut definitions: BTreeMap<Var, Vec<ValueCase>> = BTreeMap::new();
    for (var, case) in formula.conjuncts().iter().filter_map(cases).flatten() {
        definitions.entry(var).or_default().push(case);
    }
    let one = Poly::constant(1);
    let mut indicators: FxHashMap<Formula, Poly> = FxHashMap::default();
    let mut added = vec![];
    for (&var, cases) in &definitions {
        let Some((base, steps)) = affine(cases) else { continue };
        let mut difference = &Poly::constant(base.clone()) - &Poly::var(var);
        for (condition, step) in cases[0].conditions.iter().zip(steps) {
            let failure = condition.negated();
            if !indicators.contains_key(&failure) {
                let fails = Poly::var(context.symbols.fresh("indicator", false));
                let holds = &one - &fails;
                for (condition, own) in [(condition, holds), (&failure, fails)] {
                    added.push(Formula::sign(own.clone(), Signs::GE));
                    added.push(condition.or(&Formula::sign(own.clone(), Signs::LE)));
                    indicators.insert(condition.clone(), own);
                }
            }
            difference = difference.add_scaled(&step, &indicators[&failure]);
        }
        added.push(Formula::sign(difference, Signs::EQ));
    }
    if added.is_empty() { formula.clone() } else { formula.and(&Formula::all(added)) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::search::Ground;

    #[test]
    fn each_value_that_the_cases_allow_is_still_allowed() {
        let mut rng = fastrand::Rng::with_seed(13);
        let budget = Budget::unlimited();
        let mut changed = 0;
        for _ in 0..200 {
            let context = Context::default();
            let bools = [(); 3].map(|()| context.symbols.fresh("b", true));
            let reals = [(); 2].map(|()| Poly::var(context.symbols.fresh("x", false)));
            let is = |real: &Poly, value: i32| Formula::sign(real - &Poly::constant(value), Signs::EQ);
            let mut conjuncts =
                vec![Formula::literal(bools[rng.usize(..3)], rng.bool()).ite(&is(&reals[0], 1), &is(&reals[0], 3))];
            for set in 0..4 {
                // Some tables are not affine, and some have a case with another condition.
                let second = bools[1 + usize::from(rng.u8(..12) == 0)];
                let unless = [Formula::literal(bools[0], set & 1 == 1), Formula::literal(second, set & 2 == 2)];
                conjuncts.push(Formula::any(unless).or(&is(&reals[1], set + i32::from(rng.u8(..12) == 0))));
            }
            let formula = Formula::all(conjuncts);
            let extended = with_indicators(&formula, &context);
            changed += usize::from(extended.atoms().any(|atom| atom.poly.vars().len() == 3));
            let mut searches = [formula, extended].map(|formula| Ground::dense(&formula, 0));
            for _ in 0..20 {
                let mut assumed: Vec<Formula> = bools.iter().map(|&var| Formula::literal(var, rng.bool())).collect();
                assumed.extend(reals[..rng.usize(..3)].iter().map(|real| is(real, rng.i32(0..5))));
                let [before, after] = searches.each_mut().map(|search| search.admits(&assumed, &budget));
                assert_eq!(before, after);
            }
        }
        assert!((50..180).contains(&changed), "{changed}");
    }
}

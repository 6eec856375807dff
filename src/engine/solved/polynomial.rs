//! The steps around a decomposition: cases for Boolean variables, and short conditions on the parameters.

use super::cells::{CellProblem, SolvedCases};
use super::form::Solved;
use super::tree::Fibre;
use super::tuning::*;
use crate::algebra::Var;
use crate::budget::work::{Effort, Work};
use crate::budget::{Limited, Stop};
use crate::engine::simplify::simplify_given;
use crate::formula::{Atom, Formula, Mode, Signs, TermStore};
use crate::scheduler::Context;

/// Runs a step with at most this much of the effort that is left, and at most half of it.
pub fn briefly<T>(work: Work, context: &Context, step: impl FnOnce(&Context) -> T) -> T {
    let allowed = work.min(context.effort.left() / 2);
    let brief = Context { effort: Effort::new(allowed), ..context.clone() };
    let result = step(&brief);
    context.effort.spend(allowed - brief.effort.left());
    result
}

/// An equivalent conjunction in which each equation such as `a = 0` is substituted into the other conjuncts.
fn with_values_substituted(mut condition: Formula, context: &Context) -> Formula {
    for part in condition.conjuncts() {
        let is_value = |atom: &&Atom| atom.signs == Signs::EQ && atom.poly.degree() == 1 && atom.poly.vars().len() == 1;
        if let Some(equation) = part.as_atom().filter(is_value) {
            let substituted = |own: Formula| match own.with_equation_solved(equation, &context.budget) {
                Ok((_, _, other)) if own != part => other,
                _ => own,
            };
            condition = Formula::all(condition.conjuncts().into_iter().map(substituted));
        }
    }
    condition
}

/// A condition that is equivalent where `known` holds, and may be shorter.
fn polished(condition: Formula, known: &Formula, context: &Context) -> Formula {
    if condition.size() < LEAST_POLISHED {
        return condition;
    }
    let other = briefly(POLISHING, context, |brief| simplify_given(&condition, known, brief));
    if other.size() < condition.size() { other } else { condition }
}

/// The conjunction of `outer` and the disjunction of the cases. What all conditions share is written once, in front.
fn assembled(outer: &Formula, mut cases: SolvedCases, known: &Formula, context: &Context) -> Solved {
    cases.retain(|(_, form)| form.as_const() != Some(false));
    for (condition, _) in &mut cases {
        *condition = polished(with_values_substituted(condition.clone(), context), &known.and(outer), context);
    }
    let mut shared = cases.first().map_or(vec![], |(condition, _)| condition.conjuncts());
    shared.retain(|part| cases.iter().all(|(condition, _)| condition.conjuncts().contains(part)));
    let cases = cases.into_iter().map(|(condition, form)| {
        let own = Formula::all(condition.conjuncts().into_iter().filter(|part| !shared.contains(part)));
        Solved::join(Mode::All, [Solved::Condition(own), form])
    });
    let cases = Solved::join(Mode::Any, cases);
    let front = outer.and(&Formula::all(shared));
    let front = match outer.as_const() {
        Some(_) => front,
        None => briefly(POLISHING, context, |brief| simplify_given(&front, known, brief)),
    };
    Solved::join(Mode::All, [Solved::Condition(front), cases])
}

/// Solves formulas without quantifiers, in which every variable is taken as independent of the others.
pub struct PolynomialSolver<'a> {
    pub unknowns: &'a [Var],
    /// See [`CellProblem::relabel`]. Without it, the labels say where the formula holds.
    pub relabel: Option<&'a dyn Fn(&mut Fibre)>,
    pub store: &'a TermStore,
}

impl PolynomialSolver<'_> {
    fn has_unknown(&self, formula: &Formula) -> bool {
        self.unknowns.iter().any(|&var| formula.has(var))
    }

    fn cases(&self, formula: &Formula, known: &Formula, context: &Context) -> Limited<SolvedCases> {
        let relabel = self.relabel.unwrap_or(&|_| {});
        let problem = CellProblem { formula, known, unknowns: self.unknowns, relabel, store: self.store };
        context.booked(|own| problem.solve(own))
    }

    /// With several parameters, the conjuncts without an unknown are written in front, and are known to the cases.
    fn over_reals(&self, formula: &Formula, known: &Formula, context: &Context) -> Limited<Solved> {
        let parameters = formula.vars().iter().filter(|var| !self.unknowns.contains(var)).count();
        let stays = |part: &Formula| parameters <= 1 || self.relabel.is_some() || self.has_unknown(part);
        let (inner, outer): (Vec<Formula>, Vec<Formula>) = formula.conjuncts().into_iter().partition(stays);
        let (inner, outer) = (Formula::all(inner), Formula::all(outer));
        let vars = inner.vars();
        let mut given = known.and(&outer).conjuncts();
        given.retain(|part| part.vars().iter().all(|var| vars.contains(var) || self.unknowns.contains(var)));
        let is_cheap = |part: &Formula| part.vars().len() <= 1 || self.has_unknown(part);
        let cheap = Formula::all(given.iter().filter(|part| is_cheap(part)).cloned());
        let given = Formula::all(given);
        let cases = match cheap == given {
            true => self.cases(&inner, &given, context)?,
            false => briefly(WITH_ALL_CONDITIONS, context, |brief| self.cases(&inner, &given, brief))
                .or_else(|_| self.cases(&inner, &cheap, context))?,
        };
        Ok(assembled(&outer, cases, known, context))
    }

    /// The truth values of the Boolean variables that leave the same formula and assumption form one case.
    pub fn solve(&self, formula: &Formula, known: &Formula, context: &Context) -> Limited<Solved> {
        let mut cases: Vec<(Formula, [Formula; 2])> = vec![(true.into(), [formula.clone(), known.clone()])];
        let mut booleans = [formula.vars(), known.vars()].concat();
        booleans.retain(|var| var.is_bool());
        for var in booleans {
            for (condition, [formula, known]) in std::mem::take(&mut cases) {
                for value in [true, false] {
                    let literal = Formula::literal(var, value);
                    let rest =
                        [formula.assuming(&literal, &context.budget)?, known.assuming(&literal, &context.budget)?];
                    let condition =
                        if formula.has(var) || known.has(var) { condition.and(&literal) } else { condition.clone() };
                    let is_empty = rest[0].as_const() == Some(false) && self.relabel.is_none();
                    match cases.iter_mut().find(|(_, other)| *other == rest) {
                        _ if is_empty || rest[1].as_const() == Some(false) => {}
                        Some((other, _)) => *other = other.or(&condition),
                        None => cases.push((condition, rest)),
                    }
                }
            }
            if cases.len() > MAX_BOOLEAN_CASES {
                return Err(Stop::TooLarge);
            }
        }
        let mut forms = vec![];
        for (condition, [formula, rest]) in cases {
            let condition = match condition.as_const() {
                Some(_) => condition,
                None => briefly(POLISHING, context, |brief| simplify_given(&condition, known, brief)),
            };
            forms.push(Solved::join(
                Mode::All,
                [Solved::Condition(condition), self.over_reals(&formula, &rest, context)?],
            ));
        }
        Ok(Solved::join(Mode::Any, forms))
    }
}

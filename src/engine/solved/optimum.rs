//! An optimum as a function of parameters.
//!
//! The objective's value is the first unknown. Above a cell of the parameters, the last occupied cell of its stack shows
//! the maximum: a section is attained, the upper end of a sector is only approached, and the last sector is unbounded.

use super::form::{OptimumKind, Solution};
use super::polynomial::{PolynomialSolver, briefly};
use super::terms::{Obstacle, depends_on, known_about, known_with_terms, with_dependent_terms_bound};
use super::tree::{Fibre, Label};
use super::tuning::OPTIMAL_POINTS;
use crate::algebra::Var;
use crate::engine::algebraic::simplify_terms;
use crate::engine::simplify::simplify_given;
use crate::formula::{Formula, Mode, Sort, Substitution, TermStore};
use crate::scheduler::Context;

/// Keeps only the best value in the stack of the objective.
fn keep_best(fibre: &mut Fibre, is_minimum: bool) {
    let mut occupied = (0..fibre.cells.len()).filter(|&at| fibre.cells[at].above.is_occupied());
    let best = if is_minimum { occupied.next() } else { occupied.next_back() };
    let infinite = if is_minimum { 0 } else { fibre.cells.len().saturating_sub(1) };
    let Some(best) = best.filter(|&best| best != infinite) else {
        *fibre = Fibre::leaf(if fibre.is_occupied() { Label::Unbounded } else { Label::Infeasible });
        return;
    };
    let is_attained = best % 2 == 1;
    for (_, cell) in fibre.cells.iter_mut().enumerate().filter(|(at, _)| *at != best || !is_attained) {
        cell.above = Fibre::leaf(Label::Outside);
    }
    if !is_attained {
        fibre.cells[if is_minimum { best - 1 } else { best + 1 }].above = Fibre::leaf(Label::Approached);
    }
}

/// The optimum of an objective over the `unknowns`, for each value of the other variables at which `known` holds.
pub struct ParametricOptimum<'a> {
    pub constraints: &'a Formula,
    pub known: &'a Formula,
    pub unknowns: &'a [Var],
    /// A new variable for the value of the objective.
    pub value: Var,
    /// The formula that says that the objective equals `value`.
    pub equals_value: &'a Formula,
    /// The formula that says that the objective is at least as good as `value`.
    pub reaches_value: &'a Formula,
    pub is_minimum: bool,
}

/// Bounds for the value, and also for the optimal points if they are cheap.
pub fn solved_optimum(problem: &ParametricOptimum, store: &TermStore, context: &Context) -> Result<Solution, Obstacle> {
    let unknowns = problem.unknowns;
    if unknowns.iter().any(|&var| var.is_bool() || *store.sort(var) != Sort::Real) {
        return Err(Obstacle::Discrete);
    }
    // An assumption on an unknown restricts the points that compete, so it is a constraint.
    let has_unknown =
        |part: &Formula| part.vars().iter().any(|&var| unknowns.contains(&var) || depends_on(var, unknowns, store));
    let (more, known): (Vec<Formula>, Vec<Formula>) = problem.known.conjuncts().into_iter().partition(has_unknown);
    let constraints = problem.constraints.and(&Formula::all(more));
    let attained = constraints.and(problem.equals_value);
    let known = &known_about(&attained, &Formula::all(known), store, context);
    let solve = |formula: &Formula, unknowns: &[Var], context: &Context| {
        if formula.is_quantified() {
            return Err(Obstacle::Quantifier);
        }
        let known = known_about(formula, known, store, context);
        let known = known_with_terms(formula, &known, &true.into(), unknowns, store, context)?;
        let relabel = |fibre: &mut Fibre| keep_best(fibre, problem.is_minimum);
        let solver = PolynomialSolver { unknowns, relabel: Some(&relabel), store };
        solver.solve(formula, &known, context).map_err(Obstacle::Limit)
    };
    let with_points = briefly(OPTIMAL_POINTS, context, |brief| {
        let is_plain = !attained.is_quantified() && store.behind(|| attained.vars()).is_empty();
        let formula = if is_plain { attained.clone() } else { simplify_terms(store, &attained, known, brief) };
        let is_polynomial = !formula.vars().iter().any(|&var| depends_on(var, unknowns, store));
        is_polynomial.then(|| solve(&formula, &[&[problem.value], unknowns].concat(), brief).ok())?
    });
    let solution =
        |form, has_points| Solution { form, optimum: Some(OptimumKind { is_minimum: problem.is_minimum, has_points }) };
    if let Some(form) = with_points {
        return Ok(solution(form, true));
    }
    let reached = with_dependent_terms_bound(&constraints.and(problem.reaches_value), known, unknowns, store, context)?;
    let mut renaming = Substitution::default();
    let copies = renaming.rename(unknowns, &context.symbols);
    let body = renaming.apply(&reached, &context.budget).map_err(Obstacle::Limit)?;
    let values = simplify_given(&Formula::bind(Mode::Any, copies, body), known, context);
    Ok(solution(solve(&values, &[problem.value], context)?, false))
}

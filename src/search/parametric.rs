//! A search whose formula has parameters: variables that are fixed during one query, and may change between queries.

use super::ground::{Arithmetic, Ground};
use super::projection::Cube;
use super::sat::{Lit, Sat};
use crate::algebra::Var;
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula};
use rustc_hash::FxHashSet;

/// A theory in which some real variables are parameters.
///
/// An atom over the parameters alone is a *condition*. Every clause that the theory gives is valid for all values of
/// the parameters: whatever depends on their current values is a condition in the clause, and the query assumes the
/// truth value of each condition. So learnt clauses stay valid from one query to the next.
pub trait ParametricTheory: Arithmetic {
    /// Values for real and Boolean variables.
    type Point;

    fn with_parameters(reals: &[Var]) -> Self;

    /// Starts a query with the parameters at their values in `point`, and returns the literals that it has to assume.
    fn move_parameters(&mut self, point: &Self::Point, sat: &mut Sat, budget: &Budget) -> Limited<Vec<Lit>>;

    /// The conditions that have appeared so far, with their literals.
    fn conditions(&self) -> &[(Atom, Lit)];

    /// The value of a Boolean variable at a point.
    fn truth(point: &Self::Point, var: Var) -> bool;
}

pub struct ParametricSearch<T> {
    pub ground: Ground<T>,
    /// The Boolean parameters, with their literals.
    bools: Vec<(Var, Lit)>,
}

impl<T: ParametricTheory> ParametricSearch<T> {
    pub fn new(formula: &Formula, parameters: &[Var], seed: u64) -> ParametricSearch<T> {
        let (bools, reals): (Vec<Var>, Vec<Var>) = parameters.iter().partition(|var| var.is_bool());
        let mut ground = Ground::new(T::with_parameters(&reals), formula, seed);
        let bools = bools.into_iter().map(|var| (var, ground.bool_lit(var))).collect();
        ParametricSearch { ground, bools }
    }

    /// Searches for a model in which the parameters have their values in `point`, and leaves it in `self.ground`.
    ///
    /// If there is none, it fails with an unsat core: a cube over the parameters that holds at `point`, and under which
    /// the formula has no model for any values of the parameters.
    pub fn solve_at(&mut self, point: &T::Point, budget: &Budget) -> Limited<Result<(), Cube>> {
        self.ground.prepare(budget)?;
        let Ground { sat, theory, .. } = &mut self.ground;
        let mut assumptions = theory.move_parameters(point, sat, budget)?;
        assumptions.extend(self.bools.iter().map(|&(var, lit)| lit.signed(T::truth(point, var))));
        sat.assume(assumptions);
        let Err(core) = sat.solve(theory, budget)? else { return Ok(Ok(())) };
        let core: FxHashSet<Lit> = core.into_iter().collect();
        let value_in_core = |lit: Lit| [false, true].into_iter().find(|&value| core.contains(&lit.signed(value)));
        let atoms = theory.conditions().iter().filter_map(|(atom, lit)| {
            Some(Formula::from(if value_in_core(*lit)? { atom.clone() } else { atom.negated() }))
        });
        let bools = self.bools.iter().filter_map(|&(var, lit)| Some(Formula::literal(var, value_in_core(lit)?)));
        Ok(Err(atoms.chain(bools).collect()))
    }
}

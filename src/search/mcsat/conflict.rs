//! Explains an empty feasible set by a conflict clause, or restarts in another variable order if that is too expensive.

use super::Mcsat;
use super::assignment::RealId;
use super::tuning::{FIRST_EXPLANATION_LIMIT, LIMIT_GROWTH, MAX_FAILURES, SHUFFLE};
use crate::algebra::Rat;
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited, Stop};
use crate::cad::{Constraint, Explainer, Explanation, Projection};
use crate::formula::Atom;
use crate::search::proof_log::Justification;
use crate::search::sat::{CheckResult, Lit, Sat};

pub struct ExplanationState {
    projection: Projection,
    work_limit: Work,
    failures: usize,
    pub max_failures: usize,
    /// The terms that explanations may still add to the atoms before the search ends its turn.
    pub terms_left: usize,
    rng: fastrand::Rng,
}

impl Default for ExplanationState {
    fn default() -> ExplanationState {
        let rng = fastrand::Rng::with_seed(0);
        ExplanationState {
            projection: Projection::default(),
            work_limit: FIRST_EXPLANATION_LIMIT,
            failures: 0,
            max_failures: MAX_FAILURES,
            terms_left: usize::MAX,
            rng,
        }
    }
}

impl ExplanationState {
    fn has_failed_too_often(&self) -> bool {
        self.failures >= self.max_failures
    }

    /// Frees the cached factors and resultants.
    pub fn forget(&mut self) {
        self.projection = Projection::default();
    }
}

impl Mcsat {
    /// The literal of an atom that holds at the current assignment. If it is unassigned, it goes on the trail as an
    /// evaluation, or as an assumption if the atom has only parameters.
    fn evaluated(&mut self, atom: &Atom, sat: &mut Sat) -> Lit {
        let known = sat.trail.variables();
        let lit = self.register(atom, sat, |_, _, sat| sat.fresh());
        sat.mark_temporary_from(known);
        if lit.var() >= known && atom.poly.degree() == 1 && atom.poly.vars().len() == 1 {
            self.unreported.push((atom.clone(), lit));
        }
        if sat.trail.is_unassigned(lit) {
            let reals = atom.poly.vars().iter().filter_map(|&var| self.assignment.id(var));
            let decisions = reals.filter_map(|real| self.unknowns[real as usize].lit);
            match decisions.map(|decision| sat.trail.level_of(decision)).max() {
                Some(level) => sat.trail.evaluate(lit, level),
                None => sat.assume_also(lit),
            }
        }
        debug_assert!(sat.is_true(lit));
        lit
    }

    /// Restarts with the reals of these constraints bumped at random, so that they are assigned in another order.
    fn shuffle(&mut self, constraints: &[Constraint], sat: &mut Sat) {
        let vars = constraints.iter().flat_map(|constraint| constraint.atom.poly.vars());
        for real in vars.filter_map(|&var| self.assignment.id(var)) {
            let Some(lit) = self.unknowns[real as usize].lit else { continue };
            sat.bump(lit.var(), SHUFFLE * self.explanations.rng.f64());
        }
        sat.restart();
    }

    /// Restarts because the value of `real` would be too long. That real is bumped, and every real tries 0 first.
    pub(super) fn restart_from_origin(&mut self, real: RealId, sat: &mut Sat) -> Limited<()> {
        if self.explanations.has_failed_too_often() {
            return Err(Stop::TooLarge);
        }
        self.explanations.failures += 1;
        self.unknowns.iter_mut().for_each(|unknown| unknown.hint = Some(Rat::ZERO.into()));
        self.unknowns[real as usize].lit.into_iter().for_each(|lit| sat.bump(lit.var(), SHUFFLE));
        sat.restart();
        Ok(())
    }

    /// Explains that the constraint `last` of `lit` empties the feasible set of `real`. The conflict clause is
    /// `¬(⋀ core ∧ ⋀ conditions)`. If the explanation exceeds a limit, the search restarts and `Consistent` is
    /// returned.
    pub(super) fn explain(
        &mut self,
        real: RealId,
        lit: Lit,
        last: Constraint,
        sat: &mut Sat,
        budget: &Budget,
    ) -> Limited<CheckResult> {
        if self.explanations.terms_left == 0 {
            return Err(Stop::Interrupted);
        }
        let earlier = self.unknowns[real as usize].feasible.constraints();
        let (lits, constraints): (Vec<Lit>, Vec<Constraint>) =
            earlier.map(|(lit, constraint)| (lit, constraint.clone())).chain([(lit, last)]).unzip();
        let assignment = &self.assignment;
        let start = work::spent();
        // If no real has been decided, no other order would avoid this explanation.
        let work_limit = if self.decided.is_empty() { Work::MAX } else { self.explanations.work_limit };
        let mut explainer = Explainer {
            point: &assignment.point,
            rank: &|var| assignment.id(var).map_or(usize::MAX, |real| assignment.rank(real) as usize),
            projection: &mut self.explanations.projection,
            budget: &budget.with_work(work_limit),
        };
        match explainer.conflict(&constraints, assignment.var(real)) {
            Ok(Explanation { core, conditions }) => {
                debug_assert!(conditions.iter().all(|atom| !atom.poly.has(self.assignment.var(real))));
                let known_terms = self.atoms.terms;
                let conditions = conditions.iter().map(|atom| self.evaluated(atom, sat));
                let causes = core.into_iter().map(|at| lits[at]).chain(conditions);
                let clause: Vec<Lit> = causes.map(|cause| !cause).collect();
                let new_terms = self.atoms.terms - known_terms;
                self.explanations.terms_left = self.explanations.terms_left.saturating_sub(new_terms);
                sat.proof_log.record(|| (clause.clone(), Justification::Cell(self.assignment.var(real))));
                return Ok(CheckResult::Conflict(clause));
            }
            Err(Stop::Interrupted) if work::spent() - start < work_limit => return Err(Stop::Interrupted),
            Err(Stop::Interrupted) => self.explanations.work_limit += work_limit / LIMIT_GROWTH,
            Err(stop) if self.decided.is_empty() || self.explanations.has_failed_too_often() => return Err(stop),
            Err(_) => self.explanations.failures += 1,
        }
        self.shuffle(&constraints, sat);
        Ok(CheckResult::Consistent)
    }
}

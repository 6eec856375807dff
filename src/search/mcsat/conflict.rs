//! From an empty feasible set to a lemma that is false on the trail.

use super::Mcsat;
use super::assignment::RealId;
use super::tuning::{FIRST_PATIENCE, MAX_FAILURES, PATIENCE_GROWTH, SHUFFLE};
use crate::algebra::Rat;
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited, Stop};
use crate::cad::{Constraint, Explainer, Explanation, Projection};
use crate::formula::Atom;
use crate::search::journal::Reason;
use crate::search::sat::{Finding, Lit, Sat};

pub struct Explaining {
    projection: Projection,
    patience: Work,
    failures: u32,
    rng: fastrand::Rng,
}

impl Default for Explaining {
    fn default() -> Explaining {
        let rng = fastrand::Rng::with_seed(0);
        Explaining { projection: Projection::default(), patience: FIRST_PATIENCE, failures: 0, rng }
    }
}

impl Explaining {
    /// Frees the resultants.
    pub fn forget(&mut self) {
        self.projection = Projection::default();
    }
}

impl Mcsat {
    /// The literal of an atom that holds at the values of its reals, and is put on the trail if it is new.
    fn evaluated(&mut self, atom: &Atom, sat: &mut Sat) -> Lit {
        let known = sat.trail.variables();
        let lit = self.register(atom, sat, |_, _, sat| sat.fresh());
        sat.pass_from(known);
        if lit.var() >= known && atom.poly.degree() == 1 && atom.poly.vars().len() == 1 {
            self.unreported.push((atom.clone(), lit));
        }
        if sat.trail.is_open(lit) {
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

    /// Starts again with the reals of these constraints in another order.
    fn shuffle(&mut self, constraints: &[Constraint], sat: &mut Sat) {
        let vars = constraints.iter().flat_map(|constraint| constraint.atom.poly.vars());
        for real in vars.filter_map(|&var| self.assignment.id(var)) {
            let Some(lit) = self.unknowns[real as usize].lit else { continue };
            sat.bump(lit.var(), SHUFFLE * self.explaining.rng.f64());
        }
        sat.restart();
    }

    /// Starts again from the origin, with a real first that would have had too long a value.
    pub(super) fn retreat(&mut self, real: RealId, sat: &mut Sat) -> Limited<()> {
        if self.explaining.failures == MAX_FAILURES {
            return Err(Stop::TooLarge);
        }
        self.explaining.failures += 1;
        self.unknowns.iter_mut().for_each(|unknown| unknown.hint = Some(Rat::ZERO.into()));
        self.unknowns[real as usize].lit.into_iter().for_each(|lit| sat.bump(lit.var(), SHUFFLE));
        sat.restart();
        Ok(())
    }

    /// The conflict of a literal whose constraint leaves a real no value, or else a fresh start.
    pub(super) fn explain(
        &mut self,
        real: RealId,
        lit: Lit,
        last: Constraint,
        sat: &mut Sat,
        budget: &Budget,
    ) -> Limited<Finding> {
        let earlier = self.unknowns[real as usize].feasible.constraints();
        let (lits, constraints): (Vec<Lit>, Vec<Constraint>) =
            earlier.map(|(lit, constraint)| (lit, constraint.clone())).chain([(lit, last)]).unzip();
        let assignment = &self.assignment;
        let start = work::spent();
        // At the start of a search there is no other order to try.
        let patience = if self.chosen.is_empty() { Work::MAX } else { self.explaining.patience };
        let mut explainer = Explainer {
            point: &assignment.point,
            rank: &|var| assignment.id(var).map_or(usize::MAX, |real| assignment.rank(real) as usize),
            projection: &mut self.explaining.projection,
            budget: &budget.with_work(patience),
        };
        match explainer.conflict(&constraints, assignment.var(real)) {
            Ok(Explanation { core, conditions }) => {
                let conditions = conditions.iter().map(|atom| self.evaluated(atom, sat));
                let causes = core.into_iter().map(|at| lits[at]).chain(conditions);
                let clause: Vec<Lit> = causes.map(|cause| !cause).collect();
                sat.journal.note(|| (clause.clone(), Reason::Cell(self.assignment.var(real))));
                return Ok(Finding::Conflict(clause));
            }
            Err(Stop::Interrupted) if work::spent() - start < patience => return Err(Stop::Interrupted),
            Err(Stop::Interrupted) => self.explaining.patience += patience / PATIENCE_GROWTH,
            Err(stop) if self.chosen.is_empty() || self.explaining.failures == MAX_FAILURES => return Err(stop),
            Err(_) => self.explaining.failures += 1,
        }
        self.shuffle(&constraints, sat);
        Ok(Finding::Consistent)
    }
}

//! MCSAT's propagation. A decided real gets a value, and a literal with one unassigned real narrows its feasible set.

use super::assignment::RealId;
use super::atoms::{PolyId, Unassigned};
use super::feasible::Narrowing;
use super::tuning::MAX_VALUE_BITS;
use super::{Mcsat, Meaning, Unknown};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::cad::Constraint;
use crate::formula::Atom;
use crate::search::sat::{CheckResult, Lit, Sat, Theory};
use smallvec::SmallVec;

impl Mcsat {
    /// Assigns a real whose SAT variable was just decided, and evaluates the atoms that this completes. Returns `false`
    /// if it restarted the search instead. Resumable.
    fn assign_real(&mut self, real: RealId, sat: &mut Sat, budget: &Budget) -> Limited<bool> {
        if self.assignment.is_unassigned(real) {
            work::charge(Cost::Literal, 4);
            let Unknown { feasible, hint, .. } = &mut self.unknowns[real as usize];
            match hint.take() {
                Some(hint) if feasible.contains(&hint, budget)? => self.assignment.change(real, hint),
                _ if feasible.contains(self.assignment.last_value(real), budget)? => {}
                _ => match feasible.simplest(budget)? {
                    value if value.as_rational().is_some_and(|value| value.bits() > MAX_VALUE_BITS) => {
                        return self.restart_from_origin(real, sat).map(|()| false);
                    }
                    value => self.assignment.change(real, value),
                },
            }
            self.assignment.assign(real, self.parameters + self.decided.len());
            self.decided.push((self.processed + 1, real));
        }
        // All signs are computed before any goes on the trail. After an interruption halfway, unit propagation could
        // otherwise contradict a missing evaluation.
        let mut evaluations: SmallVec<[Lit; 32]> = SmallVec::new();
        let mut pending: SmallVec<[PolyId; 16]> = SmallVec::new();
        for id in self.atoms.move_watches(real, &self.assignment) {
            let polynomial = &mut self.atoms.polys[id as usize];
            let unassigned = polynomial.literals().filter(|&(_, lit)| sat.trail.is_unassigned(lit));
            match polynomial.unassigned(&self.assignment) {
                Unassigned::None => {
                    for (sign, lit) in unassigned {
                        evaluations.push(lit.signed(polynomial.evaluator.sign(&self.assignment, budget)? == sign));
                    }
                }
                _ if unassigned.count() < polynomial.literals().count() => pending.push(id),
                _ => {}
            }
        }
        work::charge(Cost::Literal, evaluations.len());
        // The decision is last on the trail, and its evaluations need no processing.
        debug_assert_eq!(self.processed + 1, sat.trail.literals.len());
        self.processed += evaluations.len();
        evaluations.into_iter().for_each(|lit| sat.trail.evaluate(lit, sat.trail.level()));
        self.pending.extend(pending);
        Ok(true)
    }

    /// Propagates from a literal to the other atoms of its polynomial, and queues the polynomial if it has one
    /// unassigned real. Fails with a conflict clause.
    fn propagate_signs(&mut self, id: PolyId, lit: Lit, sat: &mut Sat) -> Result<(), Vec<Lit>> {
        work::charge(Cost::Literal, 2);
        let polynomial = &self.atoms.polys[id as usize];
        polynomial.propagate(lit, sat)?;
        self.pending.extend(matches!(polynomial.unassigned(&self.assignment), Unassigned::One(_)).then_some(id));
        Ok(())
    }

    /// Narrows the feasible set of a polynomial's only unassigned real by its literals. Returns a result if the set
    /// became empty, which ends the check.
    fn narrow(&mut self, id: PolyId, sat: &mut Sat, budget: &Budget) -> Limited<Option<CheckResult>> {
        let polynomial = &mut self.atoms.polys[id as usize];
        let Unassigned::One(real) = polynomial.unassigned(&self.assignment) else { return Ok(None) };
        let table = polynomial.evaluator.table(real, &self.assignment, budget)?;
        let poly = polynomial.evaluator.poly.clone();
        // Literals of later levels are left out, since backtracking could remove them without undoing the narrowing.
        let level = sat.trail.level_of(sat.trail.literals[self.processed - 1]);
        for (lit, signs) in polynomial.asserted(level, &sat.trail) {
            let constraint = Constraint { atom: Atom { poly: poly.clone(), signs }, table: table.clone() };
            let feasible = &mut self.unknowns[real as usize].feasible;
            match feasible.narrow(lit, &constraint, budget)? {
                Narrowing::Same => {}
                Narrowing::Empty => return self.explain(real, lit, constraint, sat, budget).map(Some),
                Narrowing::Smaller => {
                    self.narrowed.push((self.processed, real));
                    self.forced.extend(feasible.is_forced().then_some(real));
                }
            }
        }
        Ok(None)
    }

    /// Processes the new literals of the trail. Returns a result if a conflict or a restart ends the check early.
    fn process_trail(&mut self, sat: &mut Sat, budget: &Budget) -> Limited<Option<CheckResult>> {
        loop {
            while let Some(&id) = self.pending.last() {
                if let Some(result) = self.narrow(id, sat, budget)? {
                    return Ok(Some(result));
                }
                self.pending.pop();
            }
            let Some(&lit) = sat.trail.literals.get(self.processed) else { return Ok(None) };
            work::charge(Cost::Watch, 2);
            match self.meaning(lit.var()) {
                Meaning::Boolean => {}
                Meaning::Real(real) => {
                    if !self.assign_real(real, sat, budget)? {
                        return Ok(Some(CheckResult::Consistent));
                    }
                }
                Meaning::Atom(id) => {
                    if let Err(clause) = self.propagate_signs(id, lit, sat) {
                        return Ok(Some(CheckResult::Conflict(clause)));
                    }
                }
            }
            self.processed += 1;
        }
    }
}

impl Theory for Mcsat {
    fn check(&mut self, sat: &mut Sat, budget: &Budget) -> Limited<CheckResult> {
        if std::mem::replace(&mut self.sweeps, sat.reductions()) != sat.reductions() {
            self.atoms.sweep(sat, |lit| self.meanings[lit.var()] = Meaning::Boolean);
            self.unreported.retain(|(_, lit)| !sat.is_retired(lit.var()));
            self.explanations.forget();
        }
        let start = work::spent();
        if let Some(result) = self.process_trail(sat, budget)? {
            return Ok(result);
        }
        if let Some(relaxation) = &mut self.relaxation
            && let conflict @ CheckResult::Conflict(_) = relaxation.check(work::spent() - start, sat, budget)?
        {
            return Ok(conflict);
        }
        while sat.trail.has_propagated()
            && let Some(real) = self.forced.pop()
        {
            let Unknown { lit, feasible, .. } = &self.unknowns[real as usize];
            lit.filter(|&lit| sat.trail.is_unassigned(lit) && feasible.is_forced())
                .into_iter()
                .for_each(|lit| sat.decide(lit));
        }
        Ok(CheckResult::Consistent)
    }

    fn backtrack(&mut self, length: usize) {
        if length < self.processed {
            self.processed = length;
            self.pending.clear();
        }
        while let Some((_, real)) = self.decided.pop_if(|(own, _)| *own > length) {
            self.assignment.unassign(real);
        }
        while let Some((_, real)) = self.narrowed.pop_if(|(own, _)| *own > length) {
            self.unknowns[real as usize].feasible.widen();
        }
        self.relaxation.iter_mut().for_each(|relaxation| relaxation.bounds.backtrack(length));
    }

    fn preferred_phase(&self, _: usize) -> Option<bool> {
        None
    }

    fn also_bumped(&self, var: usize) -> &[(u32, f32)] {
        match self.meaning(var) {
            Meaning::Atom(id) => &self.atoms.polys[id as usize].also_bumped,
            _ => &[],
        }
    }
}

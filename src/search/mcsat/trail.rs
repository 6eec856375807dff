//! Follows the trail: a decided real gets its value, and a literal with one open real narrows that real's set.

use super::assignment::RealId;
use super::atoms::{Open, PolyId};
use super::feasible::Narrowing;
use super::tuning::MAX_VALUE_BITS;
use super::{Mcsat, Meaning, Unknown};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::cad::Constraint;
use crate::formula::Atom;
use crate::search::sat::{Finding, Lit, Sat, Theory};
use smallvec::SmallVec;

impl Mcsat {
    /// Gives a real whose SAT variable was just decided its value. After a stop it is called again.
    /// Returns whether it did, and has not started afresh instead.
    fn choose(&mut self, real: RealId, sat: &mut Sat, budget: &Budget) -> Limited<bool> {
        if self.assignment.is_open(real) {
            work::charge(Cost::Literal, 4);
            let Unknown { feasible, hint, .. } = &mut self.unknowns[real as usize];
            match hint.take() {
                Some(hint) if feasible.contains(&hint, budget)? => self.assignment.change(real, hint),
                _ if feasible.contains(self.assignment.last_value(real), budget)? => {}
                _ => match feasible.simplest(budget)? {
                    value if value.as_rational().is_some_and(|value| value.bits() > MAX_VALUE_BITS) => {
                        return self.retreat(real, sat).map(|()| false);
                    }
                    value => self.assignment.change(real, value),
                },
            }
            self.assignment.close(real, self.parameters + self.chosen.len());
            self.chosen.push((self.seen + 1, real));
        }
        // Nothing goes on the trail until all signs are known, or a clause could contradict one.
        let mut evaluations: SmallVec<[Lit; 32]> = SmallVec::new();
        let mut due: SmallVec<[PolyId; 16]> = SmallVec::new();
        for id in self.atoms.move_watches(real, &self.assignment) {
            let polynomial = &mut self.atoms.polys[id as usize];
            let open = polynomial.literals().filter(|&(_, lit)| sat.trail.is_open(lit));
            match polynomial.open(&self.assignment) {
                Open::None => {
                    for (sign, lit) in open {
                        evaluations.push(lit.signed(polynomial.evaluator.sign(&self.assignment, budget)? == sign));
                    }
                }
                _ if open.count() < polynomial.literals().count() => due.push(id),
                _ => {}
            }
        }
        work::charge(Cost::Literal, evaluations.len());
        // The decision is last on the trail, and its evaluations tell the theory nothing.
        debug_assert_eq!(self.seen + 1, sat.trail.literals.len());
        self.seen += evaluations.len();
        evaluations.into_iter().for_each(|lit| sat.trail.evaluate(lit, sat.trail.level()));
        self.due.extend(due);
        Ok(true)
    }

    /// Takes in a literal of a polynomial, and draws what follows for its others. Fails with a clause that is false.
    fn relate(&mut self, id: PolyId, lit: Lit, sat: &mut Sat) -> Result<(), Vec<Lit>> {
        work::charge(Cost::Literal, 2);
        let polynomial = &self.atoms.polys[id as usize];
        polynomial.propagate(lit, sat)?;
        self.due.extend(matches!(polynomial.open(&self.assignment), Open::One(_)).then_some(id));
        Ok(())
    }

    /// Narrows the feasible set of a polynomial's open real by its literals, unless that ends in a finding.
    fn narrow(&mut self, id: PolyId, sat: &mut Sat, budget: &Budget) -> Limited<Option<Finding>> {
        let polynomial = &mut self.atoms.polys[id as usize];
        let Open::One(real) = polynomial.open(&self.assignment) else { return Ok(None) };
        let table = polynomial.evaluator.table(real, &self.assignment, budget)?;
        let poly = polynomial.evaluator.poly.clone();
        // What rests on a later level would outlive it.
        let level = sat.trail.level_of(sat.trail.literals[self.seen - 1]);
        for (lit, signs) in polynomial.asserted(level, &sat.trail) {
            let constraint = Constraint { atom: Atom { poly: poly.clone(), signs }, table: table.clone() };
            let feasible = &mut self.unknowns[real as usize].feasible;
            match feasible.narrow(lit, &constraint, budget)? {
                Narrowing::Same => {}
                Narrowing::Empty => return self.explain(real, lit, constraint, sat, budget).map(Some),
                Narrowing::Smaller => {
                    self.narrowed.push((self.seen, real));
                    self.forced.extend(feasible.is_forced().then_some(real));
                }
            }
        }
        Ok(None)
    }

    /// Takes in the trail, up to a finding.
    fn catch_up(&mut self, sat: &mut Sat, budget: &Budget) -> Limited<Option<Finding>> {
        loop {
            while let Some(&id) = self.due.last() {
                if let Some(finding) = self.narrow(id, sat, budget)? {
                    return Ok(Some(finding));
                }
                self.due.pop();
            }
            let Some(&lit) = sat.trail.literals.get(self.seen) else { return Ok(None) };
            work::charge(Cost::Watch, 2);
            match self.meaning(lit.var()) {
                Meaning::Boolean => {}
                Meaning::Real(real) => {
                    if !self.choose(real, sat, budget)? {
                        return Ok(Some(Finding::Consistent));
                    }
                }
                Meaning::Atom(id) => {
                    if let Err(clause) = self.relate(id, lit, sat) {
                        return Ok(Some(Finding::Conflict(clause)));
                    }
                }
            }
            self.seen += 1;
        }
    }
}

impl Theory for Mcsat {
    fn check(&mut self, sat: &mut Sat, budget: &Budget) -> Limited<Finding> {
        if std::mem::replace(&mut self.sweeps, sat.reductions()) != sat.reductions() {
            self.atoms.sweep(sat, |lit| self.meanings[lit.var()] = Meaning::Boolean);
            self.unreported.retain(|(_, lit)| !sat.is_retired(lit.var()));
            self.explaining.forget();
        }
        let start = work::spent();
        if let Some(finding) = self.catch_up(sat, budget)? {
            return Ok(finding);
        }
        if let Some(relaxation) = &mut self.relaxation
            && let conflict @ Finding::Conflict(_) = relaxation.check(work::spent() - start, sat, budget)?
        {
            return Ok(conflict);
        }
        while sat.trail.has_propagated()
            && let Some(real) = self.forced.pop()
        {
            let Unknown { lit, feasible, .. } = &self.unknowns[real as usize];
            lit.filter(|&lit| sat.trail.is_open(lit) && feasible.is_forced())
                .into_iter()
                .for_each(|lit| sat.decide(lit));
        }
        Ok(Finding::Consistent)
    }

    fn backtrack(&mut self, length: usize) {
        if length < self.seen {
            self.seen = length;
            self.due.clear();
        }
        while let Some((_, real)) = self.chosen.pop_if(|(own, _)| *own > length) {
            self.assignment.open(real);
        }
        while let Some((_, real)) = self.narrowed.pop_if(|(own, _)| *own > length) {
            self.unknowns[real as usize].feasible.widen();
        }
        self.relaxation.iter_mut().for_each(|relaxation| relaxation.bounds.backtrack(length));
    }

    fn advice(&self, _: usize) -> Option<bool> {
        None
    }

    fn companions(&self, var: usize) -> &[(u32, f32)] {
        match self.meaning(var) {
            Meaning::Atom(id) => &self.atoms.polys[id as usize].companions,
            _ => &[],
        }
    }
}

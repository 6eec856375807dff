//! What the searches on one formula exchange: units, learnt clauses with a low LBD, and the cubes of cube and conquer.
//!
//! A SAT literal is exchanged as the subformula that it stands for. In Tseitin's encoding the two are equivalent, so a
//! learnt clause is a consequence of the required formulas, and holds for every search on them.
//!
//! A search that is restricted to a cube takes it as assumptions. If it refutes the cube, it exports the negation of the
//! unsat core as one more clause. So soundness does not depend on the cubes' covering the space.

use super::ground::{Arithmetic, Encoding, Ground};
use super::sat::Lit;
use super::shared::{SharedClause, SignedFormula};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Signs};

impl<T: Arithmetic> Ground<T> {
    /// Exports the atoms and Boolean literals that have been fixed at decision level 0 since the last call. They follow
    /// from the required formulas, whatever the assumptions are.
    pub fn units(&mut self) -> Vec<Formula> {
        let trail = &self.sat.trail;
        let state = (trail.units(), self.lits.len());
        if std::mem::replace(&mut self.sharing.last_report, state) == state {
            return vec![];
        }
        work::charge(Cost::Watch, self.unreported.len());
        let known = self.unreported.extract_if(.., |(_, lit)| trail.is_unit(*lit) || trail.is_unit(!*lit));
        let mut units: Vec<Formula> =
            known.map(|(leaf, lit)| if trail.is_true(lit) { leaf } else { leaf.negated() }).collect();
        units.extend(self.theory.learnt_bounds(trail).into_iter().map(Formula::from));
        units
    }

    /// Imports atoms and Boolean literals, which must follow from the required formulas.
    pub fn learn(&mut self, units: &[Formula]) {
        work::charge(Cost::Link, 2 * units.len());
        for unit in units {
            if !self.lits.get(unit).is_some_and(|&lit| self.sat.trail.is_unit(lit)) {
                self.require(unit);
            }
        }
    }

    /// Finds the formula of each SAT variable, once all required formulas are encoded.
    fn find_meanings(&mut self) {
        debug_assert!(T::ENCODING == Encoding::Equivalence);
        if self.sharing.encoded == self.lits.len() || (self.sharing.encoded == 0 && !self.is_prepared()) {
            return;
        }
        if T::SPLITS_EQUATIONS && self.sharing.encoded == 0 {
            let atoms = self.lits.keys().filter_map(Formula::as_atom);
            let equations = atoms.filter(|atom| matches!(atom.signs, Signs::EQ | Signs::NE));
            let sides: Vec<Formula> =
                equations.flat_map(|atom| [Signs::LT, Signs::GT].map(|signs| atom.poly.is(signs))).collect();
            _ = self.lits(&sides, true, 0, &Budget::unlimited());
        }
        work::charge(Cost::Lane, 4 * self.lits.len());
        self.sharing.meanings.resize(self.sat.trail.variables(), None);
        for (formula, lit) in &self.lits {
            self.sharing.meanings[lit.var()].get_or_insert_with(|| (formula.clone(), lit.is_positive()));
        }
        self.sharing.encoded = self.lits.len();
    }

    fn meaning(&self, lit: Lit) -> Option<SignedFormula> {
        let (formula, truth) = self.sharing.meanings.get(lit.var())?.as_ref()?;
        Some((formula.clone(), *truth == lit.is_positive()))
    }

    fn meanings(&self, lits: &[Lit]) -> Option<Vec<SignedFormula>> {
        work::charge(Cost::Link, lits.len());
        lits.iter().map(|&lit| self.meaning(lit)).collect()
    }

    /// Exports the good clauses that have been learnt since the last call. Those with an atom that a lemma introduced
    /// are left out.
    pub fn learnt_clauses(&mut self) -> Vec<SharedClause> {
        self.find_meanings();
        let learnt = self.sat.take_exported();
        learnt
            .iter()
            .filter_map(|(lits, lbd)| Some(SharedClause { literals: self.meanings(lits)?, lbd: *lbd }))
            .collect()
    }

    /// The literals of the formulas, if all of them are encoded.
    fn encoded(&self, literals: &[SignedFormula]) -> Option<Vec<Lit>> {
        work::charge(Cost::Link, 2 * literals.len());
        literals.iter().map(|(formula, truth)| Some(self.lits.get(formula)?.signed(*truth))).collect()
    }

    /// Imports clauses that follow from the required formulas. Those with a formula that is not encoded are left out.
    pub fn learn_clauses(&mut self, clauses: &[SharedClause]) {
        self.find_meanings();
        for SharedClause { literals, lbd } in clauses {
            if let Some(clause) = self.encoded(literals) {
                if !T::TAKES_CLAUSES_MID_SEARCH {
                    self.sat.restart();
                }
                self.sat.import(&clause, *lbd);
            }
        }
    }

    /// Restricts the search to a cube until it has refuted that cube. The search must have no other assumptions.
    pub fn restrict_to(&mut self, cube: Vec<SignedFormula>) {
        self.sharing.next_cube = Some(cube);
    }

    /// Makes the cube the assumptions, if there is a new one. Resumable.
    pub(super) fn enter_cube(&mut self, budget: &Budget) -> Limited<()> {
        let Some(cube) = self.sharing.next_cube.clone() else { return Ok(()) };
        self.sat.restart();
        let formulas: Vec<Formula> = cube.iter().map(|(formula, _)| formula.clone()).collect();
        let lits = self.lits(&formulas, true, 0, budget)?;
        let cube: Vec<_> = lits.into_iter().zip(cube).map(|(lit, part)| (lit.signed(part.1), part)).collect();
        self.sat.assume(cube.iter().map(|(lit, _)| *lit).collect());
        self.sharing.next_cube = None;
        self.sharing.cube = Some(cube);
        Ok(())
    }

    /// Learns that this part of the cube has no model, and lifts the restriction.
    pub(super) fn leave_cube(&mut self, core: Vec<Lit>) {
        self.sat.assume(vec![]);
        self.sat.add(&core.iter().map(|&lit| !lit).collect::<Vec<_>>());
        let cube = self.sharing.cube.take().unwrap_or_default();
        let part = |lit: &Lit| cube.iter().find(|(own, _)| own == lit).map(|(_, part)| part.clone());
        self.sharing.refuted_cubes.extend(core.iter().map(part).collect::<Option<Vec<_>>>());
    }

    /// Exports the cubes that have been refuted since the last call.
    pub fn refuted_cubes(&mut self) -> Vec<Vec<SignedFormula>> {
        std::mem::take(&mut self.sharing.refuted_cubes)
    }

    /// Imports cubes that have no model together with the required formulas.
    pub fn exclude_cubes(&mut self, cubes: &[Vec<SignedFormula>]) {
        let denial = |(formula, truth): &SignedFormula| if *truth { formula.negated() } else { formula.clone() };
        for cube in cubes {
            match self.encoded(cube) {
                Some(lits) => {
                    self.sat.restart();
                    self.sat.add(&lits.into_iter().map(|lit| !lit).collect::<Vec<_>>());
                }
                None => self.require(&Formula::any(cube.iter().map(denial))),
            }
        }
    }

    /// The formula on which the search's cube is best split: that of the most active variable which the cube leaves
    /// open. For a real variable it is a bound at the variable's value.
    pub fn best_split(&mut self) -> Option<Formula> {
        self.sharing.cube.as_ref()?;
        self.find_meanings();
        self.sat.most_active().into_iter().find_map(|var| {
            let formula = self.meaning(Lit::new(var, true)).map(|own| own.0).or_else(|| self.theory.halving(var))?;
            self.lits.get(&formula).is_none_or(|&lit| !self.sat.is_settled(lit)).then_some(formula)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_poly;
    use crate::search::{Bounds, Mcsat};

    /// Two searches take turns on the two halves of a split, and exchange all that they can.
    fn conquered<T: Arithmetic + Default>(formula: &Formula) -> Option<bool> {
        let mut searches = [1, 2].map(|seed| Ground::new(T::default(), formula, seed));
        let mut cube = vec![];
        for round in 1..200 {
            let [own, other] = &mut searches;
            own.restrict_to(cube.clone());
            if let Ok(is_sat) = own.solve(&Budget::unlimited().with_work(work::units(10 * round))) {
                return Some(is_sat);
            }
            other.learn(&own.units());
            other.learn_clauses(&own.learnt_clauses());
            other.exclude_cubes(&own.refuted_cubes());
            match (own.best_split(), cube.pop()) {
                (Some(split), last) => cube.extend(last.into_iter().chain([(split, true)])),
                (None, last) => cube.extend(last.filter(|(_, truth)| *truth).map(|(split, _)| (split, false))),
            }
            searches.reverse();
        }
        None
    }

    #[test]
    fn searches_that_share_clauses_and_cubes_agree_with_one_that_does_not() {
        let mut rng = fastrand::Rng::with_seed(5);
        let mut outcomes = [0, 0];
        for case in 0..120 {
            let (degree, vars, clauses) = if case % 2 == 0 { (1, 6, 55) } else { (2, 3, 14) };
            let mut atom = || {
                let signs = [Signs::LT, Signs::LE, Signs::EQ, Signs::GE, Signs::GT][rng.usize(..5)];
                let polys = std::iter::repeat_with(|| random_poly(&mut rng, vars, 4, degree));
                let mut polys = polys.filter(|poly| (1..=degree).contains(&poly.degree()));
                Formula::sign(polys.next().unwrap(), signs)
            };
            let formula = Formula::all((0..clauses).map(|_| atom().or(&atom())).collect::<Vec<_>>());
            let budget = Budget::unlimited().with_work(work::units(30_000));
            let Ok(expected) = Ground::new(Mcsat::with_simplex(), &formula, 0).solve(&budget) else { continue };
            let found = if degree == 1 { conquered::<Bounds>(&formula) } else { conquered::<Mcsat>(&formula) };
            assert!(found.is_none_or(|found| found == expected), "{formula:?}");
            outcomes[usize::from(expected)] += usize::from(found.is_some());
        }
        assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
    }
}

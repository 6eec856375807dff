//! MCSAT for polynomial constraints, after Jovanović and de Moura's NLSAT, as a theory of the CDCL solver.
//!
//! Each real variable has a SAT variable. Deciding that SAT variable assigns the real a value from its feasible set,
//! and evaluates the atoms in which it was the last unassigned real. One VSIDS order thus serves Booleans and reals.
//! When a feasible set becomes empty, the explanation is a lemma that generalises the conflict to a cell of the
//! assigned reals.
//!
//! Invariant: an atom whose reals are all assigned is on the trail, with the truth value that it has at their values.

mod assignment;
mod atoms;
mod conflict;
mod feasible;
mod relaxation;
mod trail;
mod tuning;

use super::gates::Gates;
use super::ground::{Arithmetic, Ground};
use super::lemmas::shortened;
use super::parametric::ParametricTheory;
use super::sat::{Lit, Policy, Sat, Theory, Trail};
use crate::algebra::{Point, Poly, Real, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula, Model, Prim, Signs};
use assignment::{Assignment, RealId};
use atoms::{Atoms, PolyId};
use conflict::ExplanationState;
use feasible::Feasible;
use relaxation::Relaxation;
use tuning::{BYTES_PER_TERM, INITIAL_ACTIVITY, MAX_FAILURES, POLICY};

/// What a SAT variable stands for.
#[derive(Clone, Copy)]
enum Meaning {
    Boolean,
    Real(RealId),
    Atom(PolyId),
}

#[derive(Default)]
struct Unknown {
    /// The SAT variable whose decision assigns this real. A parameter has none.
    lit: Option<Lit>,
    feasible: Feasible,
    /// A value to try before the cached value from the last assignment.
    hint: Option<Real>,
}

#[derive(Default)]
pub struct Mcsat {
    assignment: Assignment,
    atoms: Atoms,
    /// The state of each real, and the meaning of each SAT variable.
    unknowns: Vec<Unknown>,
    meanings: Vec<Meaning>,
    /// The number of parameters, which are the first reals. The atoms over them alone are the assumptions of a query.
    parameters: usize,
    conditions: Vec<(Atom, Lit)>,
    /// A dummy literal that every query assumes, so that the assumption level exists when a lemma adds a condition.
    anchor: Option<Lit>,
    /// The number of literals of the trail that have been processed.
    processed: usize,
    /// The undo stacks for assignments of reals and for narrowings of feasible sets. Each entry has the length of the
    /// prefix of the trail that it depends on.
    decided: Vec<(usize, RealId)>,
    narrowed: Vec<(usize, RealId)>,
    /// The polynomials with one unassigned real, whose literals have not yet narrowed its feasible set.
    pending: Vec<PolyId>,
    /// The reals whose feasible set may be a single value. They are decided next.
    forced: Vec<RealId>,
    /// The number of clause reductions at the time when retired atoms were last removed.
    sweeps: u64,
    explanations: ExplanationState,
    /// The bounds on single reals that lemmas have introduced, and that `learnt_bounds` has not reported yet.
    unreported: Vec<(Atom, Lit)>,
    relaxation: Option<Relaxation>,
}

impl Mcsat {
    pub fn with_simplex() -> Mcsat {
        Mcsat { relaxation: Some(Relaxation::default()), ..Mcsat::default() }
    }

    fn add_real(&mut self, var: Var, lit: Option<Lit>) -> RealId {
        self.unknowns.push(Unknown { lit, ..Unknown::default() });
        self.atoms.add_real();
        self.assignment.add(var)
    }

    fn give_meaning(&mut self, lit: Lit, meaning: Meaning) {
        self.meanings.resize(self.meanings.len().max(lit.var() + 1), Meaning::Boolean);
        self.meanings[lit.var()] = meaning;
    }

    fn meaning(&self, var: usize) -> Meaning {
        self.meanings.get(var).copied().unwrap_or(Meaning::Boolean)
    }

    fn polynomial(&mut self, poly: &Prim, sat: &mut Sat) -> PolyId {
        if let Some(id) = self.atoms.id(poly) {
            return id;
        }
        let mut also_bumped = vec![];
        for (var, degree) in poly.degrees() {
            let real = self.assignment.id(var).unwrap_or_else(|| {
                let lit = sat.fresh();
                let real = self.add_real(var, Some(lit));
                self.give_meaning(lit, Meaning::Real(real));
                sat.bump(lit.var(), INITIAL_ACTIVITY);
                real
            });
            also_bumped.extend(self.unknowns[real as usize].lit.map(|lit| (lit.var() as u32, degree as f32)));
        }
        self.atoms.add(poly, also_bumped, &self.assignment)
    }

    /// The literal of an atom. SAT variables stand for `p < 0`, `p = 0` and `p > 0`, and the other three relations are
    /// their negations. `make` creates the variable if it is new.
    fn register(&mut self, atom: &Atom, sat: &mut Sat, make: impl FnOnce(&mut Mcsat, &Atom, &mut Sat) -> Lit) -> Lit {
        let is_positive = atom.signs.members().count() == 1;
        let signs = if is_positive { atom.signs } else { !atom.signs };
        let sign = signs.members().sum();
        let id = self.polynomial(&atom.poly, sat);
        if let Some(lit) = *self.atoms.polys[id as usize].literal(sign) {
            return lit.signed(is_positive);
        }
        let atom = Atom { poly: atom.poly.clone(), signs };
        let lit = make(self, &atom, sat);
        *self.atoms.polys[id as usize].literal(sign) = Some(lit);
        self.give_meaning(lit, Meaning::Atom(id));
        sat.proof_log.define(lit, || atom.clone().into());
        if self.atoms.polys[id as usize].also_bumped.is_empty() {
            self.conditions.push((atom, lit));
        }
        lit.signed(is_positive)
    }

    /// The values of the reals in the model that was just found.
    pub fn point(&self) -> &Point {
        &self.assignment.point
    }
}

impl Ground<Mcsat> {
    /// Returns a model, or `None` if the formula is unsatisfiable. Resumable.
    pub fn find(&mut self, budget: &Budget) -> Limited<Option<Model>> {
        Ok(self.solve(budget)?.then(|| Model { bools: self.bools(), reals: self.theory.point().clone() }))
    }

    /// Sets how often an explanation or a value may exceed a limit of size, as a multiple of the usual number.
    pub fn allow_failures(&mut self, multiple: usize) {
        self.theory.explanations.max_failures = multiple * MAX_FAILURES;
    }

    /// Makes the search return [`Stop::Interrupted`](crate::budget::Stop) once its explanations have added this many
    /// terms from now on.
    pub fn pause_after_terms(&mut self, terms: usize) {
        self.theory.explanations.terms_left = terms;
    }

    /// Restarts, and tries the values of `point` first when the reals are next assigned.
    pub fn suggest(&mut self, point: &Point) {
        self.sat.restart();
        let Mcsat { unknowns, assignment, .. } = &mut self.theory;
        for (real, unknown) in unknowns.iter_mut().enumerate() {
            unknown.hint = point.get(&assignment.var(real as RealId)).cloned();
        }
    }
}

impl ParametricTheory for Mcsat {
    type Point = Model;

    /// The parameters are given in the order in which cells are lifted.
    fn with_parameters(reals: &[Var]) -> Mcsat {
        let mut mcsat = Mcsat { parameters: reals.len(), ..Mcsat::default() };
        for (rank, &var) in reals.iter().enumerate() {
            let real = mcsat.add_real(var, None);
            mcsat.assignment.assign(real, rank);
        }
        mcsat
    }

    fn move_parameters(&mut self, point: &Model, sat: &mut Sat, budget: &Budget) -> Limited<Vec<Lit>> {
        sat.restart();
        self.backtrack(0);
        for real in 0..self.parameters as RealId {
            let value = point.value(self.assignment.var(real));
            if value.compare(self.assignment.last_value(real), budget)?.is_ne() {
                self.assignment.change(real, value);
            }
        }
        let mut assumptions = vec![];
        for (atom, lit) in &self.conditions {
            let Meaning::Atom(id) = self.meaning(lit.var()) else { continue };
            let sign = self.atoms.polys[id as usize].evaluator.sign(&self.assignment, budget)?;
            assumptions.push(lit.signed(atom.signs.contains(sign)));
        }
        assumptions.push(*self.anchor.get_or_insert_with(|| sat.fresh()));
        Ok(assumptions)
    }

    fn conditions(&self) -> &[(Atom, Lit)] {
        &self.conditions
    }

    fn truth(point: &Model, var: Var) -> bool {
        point.truth(var)
    }
}

impl Arithmetic for Mcsat {
    const POLICY: Policy = POLICY;

    fn literal(&mut self, atom: &Atom, gates: &mut Gates, sat: &mut Sat) -> Lit {
        self.register(atom, sat, |mcsat, atom, sat| match &mut mcsat.relaxation {
            None => sat.fresh(),
            Some(_) if atom.signs == Signs::EQ => {
                let sides = [Signs::GE, Signs::LE].map(|signs| Atom { poly: atom.poly.clone(), signs });
                let sides = sides.map(|side| mcsat.literal(&side, gates, sat));
                gates.conjunction(sides.to_vec(), sat)
            }
            Some(relaxation) => relaxation.bounds.literal(atom, gates, sat),
        })
    }

    fn footprint(&self) -> usize {
        BYTES_PER_TERM * self.atoms.terms
    }

    fn halving(&self, var: usize) -> Option<Formula> {
        let Meaning::Real(real) = self.meaning(var) else { return None };
        let value = shortened(self.assignment.last_value(real).short_bounds().0);
        Some(Formula::sign(&Poly::var(self.assignment.var(real)) - &Poly::constant(value), Signs::GT))
    }

    fn learnt_bounds(&mut self, trail: &Trail) -> Vec<Atom> {
        let known = self.unreported.extract_if(.., |(_, lit)| trail.is_unit(*lit) || trail.is_unit(!*lit));
        known.map(|(atom, lit)| if trail.is_true(lit) { atom } else { atom.negated() }).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_poly;
    use crate::budget::work;
    use crate::cad::Covering;
    use crate::formula::Mode;

    /// Solves in slices of work so short that the search is interrupted in every kind of step.
    fn in_turns(mut search: Ground<Mcsat>) -> Option<Option<Model>> {
        (1..200).find_map(|turn| {
            search.pause_after_terms(10 * turn as usize);
            search.find(&Budget::unlimited().with_work(work::units(turn))).ok()
        })
    }

    #[test]
    fn a_search_pauses_when_its_lemmas_have_grown_and_then_goes_on() {
        let [x, y, z] = [0, 1, 2].map(|at| Poly::var(Var::real(at)));
        let squares = &(&(&x * &x) + &(&y * &y)) + &(&z * &z);
        let above_one = |poly: Poly, signs| Formula::sign(&poly - &Poly::constant(1), signs);
        let formula = above_one(squares, Signs::LT).and(&above_one(&(&x * &y) * &z, Signs::GT));
        let mut search = Ground::new(Mcsat::default(), &formula, 0);
        let mut turn = |terms| {
            search.pause_after_terms(terms);
            search.find(&Budget::unlimited()).map(|model| model.is_some())
        };
        assert_eq!([turn(1), turn(usize::MAX)], [Err(crate::budget::Stop::Interrupted), Ok(false)]);
    }

    #[test]
    fn verdicts_agree_with_the_covering_with_and_without_the_simplex() {
        let mut rng = fastrand::Rng::with_seed(33);
        let budget = Budget::unlimited();
        let mut outcomes = [0, 0];
        for seed in 0..200 {
            let mut atom = || {
                let signs = [Signs::LT, Signs::LE, Signs::EQ, Signs::GE, Signs::GT][rng.usize(..5)];
                let poly = std::iter::repeat_with(|| random_poly(&mut rng, 3, 4, 2)).find(|poly| !poly.is_constant());
                Formula::sign(poly.unwrap(), signs)
            };
            let formula = Formula::all((0..14).map(|_| atom().or(&atom())).collect::<Vec<_>>());
            let levels = (0..3).map(|at| (Var::real(at), Mode::Any)).collect();
            let expected = Covering::new(formula.clone(), levels, 3).solve(&budget.with_work(work::units(20_000)));
            let theory = if seed % 2 == 0 { Mcsat::default() } else { Mcsat::with_simplex() };
            let (Ok(expected), Some(found)) = (expected, in_turns(Ground::new(theory, &formula, seed))) else {
                continue;
            };
            assert_eq!(found.is_some(), expected.is_some(), "{formula:?}");
            outcomes[usize::from(found.is_some())] += 1;
            assert!(found.is_none_or(|model| model.satisfies(&formula, &budget) == Ok(true)));
        }
        assert!(outcomes.iter().all(|&count| count > 30), "{outcomes:?}");
    }
}

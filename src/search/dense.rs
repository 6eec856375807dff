//! Linear arithmetic by the dense simplex, for formulas with few variables, some of which may be parameters.
//!
//! The encoding is one-sided: a true SAT variable asserts its atom, and a false one asserts nothing. So the simplex
//! sees only the atoms that the formula needs. Each nonlinear monomial is treated as an unknown of its own.
//!
//! A parameter has a fixed value during one query, and so counts as part of the constant term of an atom. If a conflict
//! depends on these values, its Farkas combination is an atom over the parameters alone: the projection of the
//! conflicting atoms. For example, with the parameter `a = 0`, the conflict of `x ≥ 1` and `x ≤ a` gives the clause
//! `x ≥ 1 ∧ x ≤ a → a ≥ 1`. The clause is valid for all values of `a`, and the query assumes `¬(a ≥ 1)`.

use super::gates::Gates;
use super::ground::{Arithmetic, Encoding, Ground};
use super::parametric::ParametricTheory;
use super::proof_log::Justification;
use super::sat::{CheckResult, Lit, Policy, Sat, Theory};
use super::values::Values;
use crate::algebra::{Conflict, Fraction, Mono, Poly, Rat, Var, integral_scale};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula, LinearSystem, NodeKind, Signs};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The SAT literal behind a constraint of the simplex. An equation has two constraints with the same literal.
#[derive(Clone, Copy)]
struct Owner {
    lit: Lit,
    is_equation: bool,
    /// The last query for which the constant term of the constraint was computed.
    query: usize,
}

#[derive(Default)]
pub struct DenseSimplex {
    system: LinearSystem,
    /// The literal of each atom, including the conditions.
    lits: FxHashMap<Atom, Lit>,
    /// For each SAT variable, the constraints that it asserts.
    constraints: Vec<SmallVec<[usize; 2]>>,
    /// For each constraint, the literal that asserts it.
    owners: Vec<Owner>,
    /// The atoms over the parameters alone, in the order in which they appeared.
    conditions: Vec<(Atom, Lit)>,
    /// Conflict clauses that end in a condition. They become permanent clauses when the next query starts.
    lemmas: Vec<Vec<Lit>>,
    /// The values of the parameters in the current query, and the number of that query.
    parameters: Values,
    query: usize,
    /// The number of literals of the trail that have been passed to the simplex.
    processed: usize,
    /// For each active constraint of the simplex, the position of its literal on the trail.
    positions: Vec<usize>,
}

impl DenseSimplex {
    fn atom_literal(&mut self, atom: &Atom, sat: &mut Sat) -> Lit {
        if let Some(&lit) = self.lits.get(atom) {
            return lit;
        }
        if !atom.poly.terms().iter().any(|term| self.system.is_unknown(&term.0)) {
            return self.new_condition(atom, sat);
        }
        if atom.signs != Signs::NE {
            return self.new_constraint(atom, sat);
        }
        let [below, above] =
            [Signs::LT, Signs::GT].map(|signs| self.atom_literal(&Atom { poly: atom.poly.clone(), signs }, sat));
        let lit = self.new_literal(atom, sat);
        sat.add_because(&[!lit, below, above], || Justification::Trichotomy);
        lit
    }

    fn new_literal(&mut self, atom: &Atom, sat: &mut Sat) -> Lit {
        let lit = sat.fresh();
        sat.proof_log.define(lit, || atom.clone().into());
        self.lits.insert(atom.clone(), lit);
        lit
    }

    fn new_condition(&mut self, atom: &Atom, sat: &mut Sat) -> Lit {
        let lit = self.new_literal(atom, sat);
        self.conditions.push((atom.clone(), lit));
        lit
    }

    /// The literal of a new atom that is convex and has an unknown. Binary clauses keep it from being true together
    /// with an atom that gives the same polynomial a different sign.
    fn new_constraint(&mut self, atom: &Atom, sat: &mut Sat) -> Lit {
        let lit = self.new_literal(atom, sat);
        self.constraints.resize(lit.var() + 1, SmallVec::new());
        self.constraints[lit.var()] = self.system.constraints(atom);
        self.owners.resize(self.system.halves.len(), Owner { lit, is_equation: atom.signs == Signs::EQ, query: 0 });
        let convex = [Signs::LT, Signs::LE, Signs::EQ, Signs::GE, Signs::GT];
        for signs in convex.into_iter().filter(|&signs| signs & atom.signs == Signs::NONE) {
            work::charge(Cost::Link, 2);
            if let Some(&other) = self.lits.get(&Atom { poly: atom.poly.clone(), signs }) {
                sat.add_because(&[!lit, !other], || Justification::Trichotomy);
            }
        }
        lit
    }

    /// Activates the constraints of the literals that are new on the trail.
    fn process(&mut self, trail: &[Lit]) {
        for (position, lit) in trail.iter().enumerate().skip(self.processed).filter(|(_, lit)| lit.is_positive()) {
            for &id in self.constraints.get(lit.var()).into_iter().flatten() {
                if std::mem::replace(&mut self.owners[id].query, self.query) != self.query {
                    let half = &self.system.halves[id];
                    let constant = self.parameters.of(&half.poly);
                    self.system.simplex.set_constant(id, if half.side < 0 { -&constant } else { constant });
                }
                self.system.simplex.push(id);
                self.positions.push(position);
            }
        }
        self.processed = trail.len();
    }

    /// The Farkas combination of a conflict, times `scale`. The unknowns cancel, so only parameters are left in it.
    fn combination(&self, conflict: &Conflict, scale: &Rat) -> Poly {
        let mut terms = vec![];
        for (id, weight) in conflict {
            let half = &self.system.halves[*id];
            let weight = &(weight * scale) * &half.side.into();
            let known = half.poly.terms().iter().filter(|term| !self.system.is_unknown(&term.0));
            terms.extend(known.map(|(mono, coefficient)| (mono.clone(), coefficient * &weight)));
        }
        Poly::from_terms(terms)
    }

    /// The atom over the parameters that the constraints of a conflict imply, and that is false in this query. There is
    /// none if the constraints contradict each other for all values of the parameters.
    fn projection(&self, conflict: &Conflict) -> Option<Atom> {
        if self.system.parameters.is_empty() {
            return None;
        }
        let is_strict = conflict.iter().any(|(id, _)| self.system.halves[*id].strict);
        let combination = self.combination(conflict, &integral_scale(conflict.iter().map(|(_, weight)| weight)));
        Formula::sign(combination, if is_strict { Signs::GT } else { Signs::GE }).as_atom().cloned()
    }

    /// The Farkas multipliers of a conflict clause: one for each constraint, and one for the projection, if any.
    fn farkas(&self, conflict: &Conflict) -> Justification {
        let content = |poly: &Poly| poly.without_constant().content().abs();
        let multipliers = conflict.iter().map(|(id, weight)| {
            let half = &self.system.halves[*id];
            let side = if self.owners[*id].is_equation { half.side } else { 1 };
            &(weight * &content(&half.poly)) * &side.into()
        });
        let combination = Some(self.combination(conflict, &Rat::ONE)).filter(|poly| !poly.is_constant());
        Justification::Farkas(multipliers.chain(combination.as_ref().map(content)).map(Fraction::from).collect())
    }

    /// Turns a conflict of the simplex into a clause.
    fn explain(&mut self, conflict: &Conflict, sat: &mut Sat) -> CheckResult {
        let mut clause: Vec<Lit> = conflict.iter().map(|(id, _)| !self.owners[*id].lit).collect();
        if let Some(projection) = self.projection(conflict) {
            let Some(&lit) = self.lits.get(&projection) else {
                // The query does not yet assume that this condition is false, so it starts again with that assumption.
                let lit = self.new_condition(&projection, sat);
                clause.push(lit);
                sat.restart();
                sat.assume_also(!lit);
                sat.add_because(&clause, || self.farkas(conflict));
                return CheckResult::Consistent;
            };
            clause.push(lit);
            self.lemmas.push(clause.clone());
        }
        sat.proof_log.record(|| (clause.clone(), self.farkas(conflict)));
        CheckResult::Conflict(clause)
    }
}

impl Theory for DenseSimplex {
    fn check(&mut self, sat: &mut Sat, budget: &Budget) -> Limited<CheckResult> {
        work::charge(Cost::Watch, 4 + sat.trail.literals.len() - self.processed);
        self.process(&sat.trail.literals);
        Ok(match self.system.simplex.check(budget)? {
            Ok(()) => CheckResult::Consistent,
            Err(conflict) => self.explain(&conflict, sat),
        })
    }

    fn backtrack(&mut self, length: usize) {
        self.processed = self.processed.min(length);
        self.positions.truncate(self.positions.partition_point(|&position| position < length));
        self.system.simplex.pop_to(self.positions.len());
        debug_assert_eq!(self.system.simplex.height(), self.positions.len());
    }

    /// Decisions try false first, so that only the atoms that the formula needs are asserted.
    fn preferred_phase(&self, _: usize) -> Option<bool> {
        Some(false)
    }
}

impl Arithmetic for DenseSimplex {
    const POLICY: Policy = Policy::LINEAR;
    const ENCODING: Encoding = Encoding::Implication;
    /// The variables of a deeper universal formula would cost more in each linear program than they save in
    /// refinements.
    const LOOKAHEAD: usize = 1;

    fn literal(&mut self, atom: &Atom, _: &mut Gates, sat: &mut Sat) -> Lit {
        self.atom_literal(atom, sat)
    }
}

impl ParametricTheory for DenseSimplex {
    type Point = Values;

    fn with_parameters(reals: &[Var]) -> DenseSimplex {
        let mut theory = DenseSimplex::default();
        theory.system.parameters.extend(reals);
        theory
    }

    fn move_parameters(&mut self, point: &Values, sat: &mut Sat, _: &Budget) -> Limited<Vec<Lit>> {
        if !self.system.parameters.is_empty() {
            sat.restart();
            self.lemmas.drain(..).for_each(|lemma| sat.add(&lemma));
            let reals = self.system.parameters.iter().map(|&var| (Mono::power(var, 1), point.of_var(var)));
            self.parameters.reals = reals.collect();
            self.query += 1;
            self.backtrack(0);
        }
        let holds = |atom: &Atom| atom.signs.contains(point.of(&atom.poly).sign());
        Ok(self.conditions.iter().map(|(atom, lit)| lit.signed(holds(atom))).collect())
    }

    fn conditions(&self) -> &[(Atom, Lit)] {
        &self.conditions
    }

    fn truth(point: &Values, var: Var) -> bool {
        point.bools.get(&var) == Some(&true)
    }
}

impl Ground<DenseSimplex> {
    /// A search without parameters. A seed other than 0 shuffles the first decisions.
    pub fn dense(formula: &Formula, seed: u64) -> Ground<DenseSimplex> {
        Ground::new(DenseSimplex::default(), formula, seed)
    }

    /// Returns a model, with monomials as variables, or `None` if there is no such model. Resumable.
    pub fn find(&mut self, budget: &Budget) -> Limited<Option<Values>> {
        self.solve(budget)?.then(|| self.point(budget)).transpose()
    }

    /// The values of the unknowns and Boolean variables in the model that was just found.
    pub(super) fn point(&self, budget: &Budget) -> Limited<Values> {
        Ok(Values { reals: self.theory.system.point(budget)?, bools: self.bools() })
    }

    /// An implicant of a required formula that holds in the model that was just found. `point` has the values of that
    /// model and of the parameters. An atom that happens to hold at the point may be used though it was not asserted.
    pub fn implicant_at(&self, formula: &Formula, point: &Values) -> Limited<Vec<Formula>> {
        formula.implicant(|part| {
            Ok(if matches!(part.kind(), NodeKind::Join(..) | NodeKind::Bind(..)) {
                self.is_true(part)
            } else {
                point.holds(part)
            })
        })
    }

    /// Like [`Ground::implicant_at`], with each disequation narrowed to the side that the point is on.
    pub fn convex_implicant_at(&self, formula: &Formula, point: &Values) -> Limited<Vec<Formula>> {
        Ok(self.implicant_at(formula, point)?.into_iter().map(|leaf| point.convex(leaf)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::parse_poly;
    use crate::proof::{Rule, Step, trimmed};

    #[test]
    fn a_refutation_has_farkas_multipliers_for_equations_and_scaled_forms() {
        let atom = |text, signs| Formula::sign(parse_poly(text), signs);
        let options = atom("2*x0 + 4*x1 - 3", Signs::GT).or(&atom("2*x0 + 4*x1 + 1", Signs::LT));
        let formula = Formula::all([atom("3*x0 - 1", Signs::EQ), atom("x0 + x1", Signs::EQ), options]);
        let mut search = Ground::dense(&formula, 0).proving();
        assert_eq!(search.solve(&Budget::unlimited()), Ok(false));
        assert_eq!(search.sat.proof_log.first_invalid(), None);
        let steps = [vec![Step { clause: vec![formula], rule: Rule::Assertion }], search.steps()].concat();
        let proof = trimmed(steps, &Budget::unlimited()).unwrap();
        assert_eq!(proof.iter().filter(|step| matches!(step.rule, Rule::Farkas(_))).count(), 2);
    }
}

//! The log of the clauses of a search, each with its justification. It is the source of proofs. Builds with debug
//! assertions also log the first clauses of every search, and check them independently of the solver.
//!
//! When logging is off, it costs one test of a flag for each clause.

use super::sat::Lit;
use crate::algebra::{Fraction, Poly, Var};
use crate::budget::work::{self, Cost, Work};
use crate::budget::{Budget, Limited};
use crate::cad::Covering;
use crate::formula::{Atom, Formula, Mode, Prim, Signs};
use crate::proof::{Expression, Rule, Step, farkas_weights};
use rustc_hash::{FxHashMap, FxHashSet};

/// The debug check covers at most this many clauses and this much work. One MCSAT lemma gets a tenth of the work.
const MAX_AUDITED: usize = 5000;
const AUDIT: Work = work::units(30_000);

#[derive(Clone, Debug)]
pub enum Justification {
    /// The clause is part of the input, or defines a gate.
    Given,
    /// Reverse unit propagation (RUP): propagating the earlier clauses refutes the negation of the clause.
    Propagation,
    /// A Farkas multiplier for the negation of each literal, read as a bound on a form with coprime coefficients.
    Farkas(Vec<Fraction>),
    /// The clause follows from `sign(p·q) = sign(p)·sign(q)` for these two polynomials.
    Product([Poly; 2]),
    /// The sum of these products is zero. The clause says that the second factor of the first is zero if all other
    /// second factors are.
    Combination(Vec<[Poly; 2]>),
    /// This polynomial has integer values, so it is at most 0 or at least 1.
    Branch(Poly),
    /// The equations that the clause denies have no integer solution modulo this number.
    Residues(u64),
    /// A polynomial has exactly one sign.
    Trichotomy,
    /// An MCSAT lemma. The negated literals without this variable describe a cell, over which the negated literals with
    /// the variable have no common solution.
    Cell(Var),
}

/// How many clauses are logged.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Extent {
    #[default]
    Nothing,
    /// The first `MAX_AUDITED` clauses, for the debug check.
    Start,
    /// All clauses, for a proof.
    Whole,
}

#[derive(Default)]
pub struct ProofLog {
    pub extent: Extent,
    /// For each literal, the formula that it stands for.
    formulas: FxHashMap<Lit, Formula>,
    clauses: Vec<(Vec<Lit>, Justification)>,
    /// The sorted clauses so far. A theory repeats a clause each time that it propagates by it, and it is logged once.
    seen: FxHashSet<Vec<Lit>>,
}

impl ProofLog {
    #[inline]
    pub fn define(&mut self, lit: Lit, formula: impl FnOnce() -> Formula) {
        if self.extent != Extent::Nothing && !self.formulas.contains_key(&lit) {
            work::apart(|| {
                let formula = formula();
                self.formulas.extend([(!lit, formula.negated()), (lit, formula)]);
            });
        }
    }

    #[inline]
    pub fn record(&mut self, entry: impl FnOnce() -> (Vec<Lit>, Justification)) {
        if self.extent == Extent::Whole || (self.extent == Extent::Start && self.clauses.len() < MAX_AUDITED) {
            let (clause, reason) = work::apart(entry).0;
            let mut sorted = clause.clone();
            sorted.sort_unstable();
            self.clauses.extend(self.seen.insert(sorted).then_some((clause, reason)));
        }
    }

    /// Takes the logged clauses as proof steps, except those that follow from the Boolean structure of the formula.
    pub fn steps(&mut self) -> Vec<Step> {
        let step = |(clause, reason): (Vec<Lit>, Justification)| {
            let rule = match reason {
                Justification::Given | Justification::Trichotomy => return None,
                Justification::Propagation => Rule::Propagation(vec![]),
                Justification::Farkas(multipliers) => Rule::Farkas(multipliers),
                Justification::Product([p, q]) => {
                    Rule::Identity(Expression::from(p.clone()).times(q.clone()).minus(&p * &q))
                }
                Justification::Combination(products) => Rule::Identity(Expression::Sum(
                    products.into_iter().map(|[p, q]| Expression::from(p).times(q)).collect(),
                )),
                Justification::Branch(poly) => Rule::Integer(poly),
                Justification::Residues(modulus) => Rule::Residues(modulus),
                Justification::Cell(var) => Rule::Cell(var),
            };
            Some(Step {
                clause: clause.iter().map(|lit| self.formulas.get(lit).cloned()).collect::<Option<_>>()?,
                rule,
            })
        };
        std::mem::take(&mut self.clauses).into_iter().filter_map(step).collect()
    }

    /// The negations of the literals of a clause, if they are all atoms.
    fn negations(&self, clause: &[Lit]) -> Option<Vec<Atom>> {
        clause.iter().map(|&lit| self.formulas.get(&!lit)?.as_atom().cloned()).collect()
    }

    /// Whether the clause at this index follows from the earlier clauses by reverse unit propagation.
    fn propagates(&self, at: usize, budget: &Budget) -> Limited<bool> {
        let mut falses: FxHashSet<Lit> = self.clauses[at].0.iter().copied().collect();
        loop {
            budget.check()?;
            let known = falses.len();
            for (clause, _) in &self.clauses[..at] {
                work::charge(Cost::Watch, clause.len());
                let mut left = clause.iter().filter(|lit| !falses.contains(lit));
                let Some(&first) = left.next() else { return Ok(true) };
                if left.all(|&other| other == first) {
                    falses.insert(!first);
                }
            }
            if falses.len() == known {
                return Ok(false);
            }
        }
    }

    fn follows(&self, at: usize, budget: &Budget) -> Limited<bool> {
        let (clause, reason) = &self.clauses[at];
        Ok(match (reason, self.negations(clause)) {
            (Justification::Given, _) => true,
            // These occur only in proofs over the integers, which `wlog-check` verifies.
            (Justification::Combination(_) | Justification::Branch(_) | Justification::Residues(_), _) => true,
            (Justification::Propagation, _) => self.propagates(at, budget)?,
            (_, None) => false,
            (Justification::Farkas(multipliers), Some(atoms)) => is_farkas(&atoms, multipliers),
            (Justification::Product(factors), Some(atoms)) => breaks_rule_of_signs(&atoms, factors),
            (Justification::Trichotomy, Some(atoms)) => {
                Formula::all(atoms.into_iter().map(Formula::from)) == false.into()
            }
            (Justification::Cell(var), Some(atoms)) => {
                let formula = Formula::all(atoms.into_iter().map(Formula::from));
                let mut order = formula.vars();
                order.sort_by_key(|other| other == var);
                let levels: Vec<_> = order.into_iter().map(|var| (var, Mode::Any)).collect();
                let free = levels.len();
                !matches!(Covering::new(formula, levels, free).solve(&budget.with_work(AUDIT / 10)), Ok(Some(_)))
            }
        })
    }

    /// Describes the first clause whose justification is wrong, if the check finds one within its budget.
    pub fn first_invalid(&self) -> Option<String> {
        let budget = || Budget::unlimited().with_work(AUDIT);
        let first = |budget: Budget| {
            let verdicts = (0..self.clauses.len()).map(|at| budget.check().and_then(|()| self.follows(at, &budget)));
            verdicts.map_while(Result::ok).position(|follows| !follows)
        };
        let (clause, reason) = &self.clauses[work::task(0, || first(budget())).0?];
        Some(format!("{clause:?}, against {:?}, by {reason:?}", self.negations(clause)))
    }
}

fn is_farkas(atoms: &[Atom], multipliers: &[Fraction]) -> bool {
    let mut sum = Poly::zero();
    let mut signs = Signs::EQ;
    for (atom, weight) in atoms.iter().zip(farkas_weights(atoms, multipliers)) {
        sum = sum.add_scaled(&weight, &atom.poly);
        signs = signs + atom.signs.times(weight.sign());
    }
    sum.as_constant().is_some_and(|constant| !signs.contains(constant.sign()))
}

fn breaks_rule_of_signs(atoms: &[Atom], [p, q]: &[Poly; 2]) -> bool {
    let polys = [p.clone(), q.clone(), p * q].map(Prim::new);
    (-1..=1).flat_map(|a| (-1..=1).map(move |b| [a, b, a * b])).all(|signs| {
        let facts = polys.iter().zip(signs).map(|((poly, flip), sign)| poly.is(Signs::of(sign * flip)));
        Formula::all(facts.chain(atoms.iter().cloned().map(Formula::from))) == false.into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Rat;
    use crate::algebra::testing::parse_poly;

    /// Whether the check accepts the clause `¬⋀ atoms` with this justification.
    fn passes(atoms: &[(&str, Signs)], reason: Justification) -> bool {
        let mut proof_log = ProofLog { extent: Extent::Start, ..ProofLog::default() };
        for (var, (text, signs)) in atoms.iter().enumerate() {
            proof_log.define(Lit::new(var, true), || Formula::sign(parse_poly(text), *signs));
        }
        proof_log.record(|| ((0..atoms.len()).map(|var| Lit::new(var, false)).collect(), reason));
        proof_log.first_invalid().is_none()
    }

    #[test]
    fn the_audit_takes_right_reasons_and_no_others() {
        use Signs as S;
        let farkas = |weights: [i32; 3]| Justification::Farkas(weights.map(|weight| Rat::from(weight).into()).to_vec());
        let product = || Justification::Product(["x0", "x1 - 1"].map(parse_poly));
        let cell = || Justification::Cell(Var::real(1));
        for (atoms, reason, is_right) in [
            (&[("2*x0 - 1", S::GE), ("x1", S::GT), ("2*x0 + 4*x1 - 1", S::LE)][..], farkas([1, 2, 1]), true),
            (&[("2*x0 - 1", S::GE), ("x1", S::GT), ("2*x0 + 4*x1 - 1", S::LE)], farkas([1, 1, 1]), false),
            (&[("2*x0 - 1", S::GE), ("x1", S::GE), ("2*x0 + 4*x1 - 1", S::LE)], farkas([1, 2, 1]), false),
            (&[("x0", S::GT), ("x1 - 1", S::LT), ("x0*x1 - x0", S::GE)], product(), true),
            (&[("x0", S::GE), ("x1 - 1", S::LT), ("x0*x1 - x0", S::GE)], product(), false),
            (&[("x0", S::GE), ("x0", S::LT)], Justification::Trichotomy, true),
            (&[("x0", S::GE), ("x0", S::LE)], Justification::Trichotomy, false),
            (&[("x1^2 + x0", S::LT), ("x0", S::GE)], cell(), true),
            (&[("x1^2 + x0", S::LE), ("x0", S::GE)], cell(), false),
            (&[("x0", S::GE)], Justification::Propagation, false),
        ] {
            assert_eq!(passes(atoms, reason), is_right, "{atoms:?}");
        }
    }
}

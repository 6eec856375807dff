//! Each clause of a search with its reason: for a proof, and for an audit that shares nothing with the search.
//!
//! A journal that is not kept costs a test of one flag for each clause. Builds with debug assertions keep its start.

use super::sat::Lit;
use crate::algebra::{Fraction, Poly, Var};
use crate::budget::work::{self, Cost, Work};
use crate::budget::{Budget, Limited};
use crate::cad::Covering;
use crate::formula::{Atom, Formula, Mode, Prim, Signs};
use crate::proof::{Expression, Rule, Step, farkas_weights};
use rustc_hash::{FxHashMap, FxHashSet};

/// The audit of a long search ends after so many clauses or so much work, and that of one cell after a tenth of that.
const MAX_AUDITED: usize = 5000;
const AUDIT: Work = work::units(30_000);

#[derive(Clone, Debug)]
pub enum Reason {
    /// The formula has it, or it defines a gate.
    Given,
    /// Unit propagation on the clauses before it refutes its negation.
    Propagation,
    /// A multiplier for the negation of each literal, taken as a bound on a form with coprime coefficients.
    Farkas(Vec<Fraction>),
    /// It holds whatever signs the two polynomials have, by the rule for the sign of their product.
    Product([Poly; 2]),
    /// A polynomial has exactly one sign.
    Trichotomy,
    /// The negations of the literals with this variable leave it no value in the cell that the others mark out.
    Cell(Var),
}

/// How much of a search its journal keeps.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Extent {
    #[default]
    Nothing,
    /// For an audit.
    Start,
    /// For a proof.
    Whole,
}

#[derive(Default)]
pub struct Journal {
    pub extent: Extent,
    /// By literal, the formula that it is.
    formulas: FxHashMap<Lit, Formula>,
    clauses: Vec<(Vec<Lit>, Reason)>,
    /// A theory gives the same clause each time that it propagates by it.
    seen: FxHashSet<Vec<Lit>>,
}

impl Journal {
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
    pub fn note(&mut self, entry: impl FnOnce() -> (Vec<Lit>, Reason)) {
        if self.extent == Extent::Whole || (self.extent == Extent::Start && self.clauses.len() < MAX_AUDITED) {
            let (clause, reason) = work::apart(entry).0;
            let mut sorted = clause.clone();
            sorted.sort_unstable();
            self.clauses.extend(self.seen.insert(sorted).then_some((clause, reason)));
        }
    }

    /// Hands over the clauses that do not follow from the connectives of the formula alone.
    pub fn steps(&mut self) -> Vec<Step> {
        let step = |(clause, reason): (Vec<Lit>, Reason)| {
            let rule = match reason {
                Reason::Given | Reason::Trichotomy => return None,
                Reason::Propagation => Rule::Propagation(vec![]),
                Reason::Farkas(multipliers) => Rule::Farkas(multipliers),
                Reason::Product([p, q]) => Rule::Identity(Expression::from(p.clone()).times(q.clone()).minus(&p * &q)),
                Reason::Cell(var) => Rule::Cell(var),
            };
            Some(Step {
                clause: clause.iter().map(|lit| self.formulas.get(lit).cloned()).collect::<Option<_>>()?,
                rule,
            })
        };
        std::mem::take(&mut self.clauses).into_iter().filter_map(step).collect()
    }

    /// The atoms that hold where the clause does not.
    fn negations(&self, clause: &[Lit]) -> Option<Vec<Atom>> {
        clause.iter().map(|&lit| self.formulas.get(&!lit)?.as_atom().cloned()).collect()
    }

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
            (Reason::Given, _) => true,
            (Reason::Propagation, _) => self.propagates(at, budget)?,
            (_, None) => false,
            (Reason::Farkas(multipliers), Some(atoms)) => is_farkas(&atoms, multipliers),
            (Reason::Product(factors), Some(atoms)) => breaks_rule_of_signs(&atoms, factors),
            (Reason::Trichotomy, Some(atoms)) => Formula::all(atoms.into_iter().map(Formula::from)) == false.into(),
            (Reason::Cell(var), Some(atoms)) => {
                let formula = Formula::all(atoms.into_iter().map(Formula::from));
                let mut order = formula.vars();
                order.sort_by_key(|other| other == var);
                let levels: Vec<_> = order.into_iter().map(|var| (var, Mode::Any)).collect();
                let free = levels.len();
                !matches!(Covering::new(formula, levels, free).solve(&budget.with_work(AUDIT / 10)), Ok(Some(_)))
            }
        })
    }

    /// The first clause whose reason does not hold, as far as the audit gets.
    pub fn fault(&self) -> Option<String> {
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

    /// Whether the clause that denies these atoms passes with the reason.
    fn passes(atoms: &[(&str, Signs)], reason: Reason) -> bool {
        let mut journal = Journal { extent: Extent::Start, ..Journal::default() };
        for (var, (text, signs)) in atoms.iter().enumerate() {
            journal.define(Lit::new(var, true), || Formula::sign(parse_poly(text), *signs));
        }
        journal.note(|| ((0..atoms.len()).map(|var| Lit::new(var, false)).collect(), reason));
        journal.fault().is_none()
    }

    #[test]
    fn the_audit_takes_right_reasons_and_no_others() {
        use Signs as S;
        let farkas = |weights: [i32; 3]| Reason::Farkas(weights.map(|weight| Rat::from(weight).into()).to_vec());
        let product = || Reason::Product(["x0", "x1 - 1"].map(parse_poly));
        let cell = || Reason::Cell(Var::real(1));
        for (atoms, reason, is_right) in [
            (&[("2*x0 - 1", S::GE), ("x1", S::GT), ("2*x0 + 4*x1 - 1", S::LE)][..], farkas([1, 2, 1]), true),
            (&[("2*x0 - 1", S::GE), ("x1", S::GT), ("2*x0 + 4*x1 - 1", S::LE)], farkas([1, 1, 1]), false),
            (&[("2*x0 - 1", S::GE), ("x1", S::GE), ("2*x0 + 4*x1 - 1", S::LE)], farkas([1, 2, 1]), false),
            (&[("x0", S::GT), ("x1 - 1", S::LT), ("x0*x1 - x0", S::GE)], product(), true),
            (&[("x0", S::GE), ("x1 - 1", S::LT), ("x0*x1 - x0", S::GE)], product(), false),
            (&[("x0", S::GE), ("x0", S::LT)], Reason::Trichotomy, true),
            (&[("x0", S::GE), ("x0", S::LE)], Reason::Trichotomy, false),
            (&[("x1^2 + x0", S::LT), ("x0", S::GE)], cell(), true),
            (&[("x1^2 + x0", S::LE), ("x0", S::GE)], cell(), false),
            (&[("x0", S::GE)], Reason::Propagation, false),
        ] {
            assert_eq!(passes(atoms, reason), is_right, "{atoms:?}");
        }
    }
}

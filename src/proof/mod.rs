//! Proofs as lists of clauses, each with the rule by which it holds. `docs/certificates.md` has the rules.
//!
//! A search gives all that it has learnt, and leaves out which clauses a propagation uses. [`trimmed`] finds those, and
//! drops what the empty clause does not need.

mod expression;
mod literals;
mod propagation;
mod resolvents;
mod table;
mod trim;

pub use expression::{Expression, Mean, farkas_weights};
pub use resolvents::by_resolvents;
pub use table::by_table;
pub use trim::{trimmed, with_cases};

use crate::algebra::{Fraction, Poly, Quotients, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Signs, Substitution};

#[derive(Clone)]
pub struct Step {
    pub clause: Vec<Formula>,
    pub rule: Rule,
}

#[derive(Clone)]
pub enum Rule {
    Assertion,
    Connective,
    /// Of the `ite` or the quotient that this helper stands for.
    Meaning(Var),
    Definition(Var, Poly),
    /// Once the proof is trimmed, with the places of the steps that propagate.
    Propagation(Vec<usize>),
    /// The same for the case in which the formula holds, and for the other.
    Cases(Formula, [Vec<usize>; 2]),
    Substitution(Box<Quotients>),
    /// The body of a universal formula, and a value for each of its variables.
    Instance(Formula, Vec<(Var, Poly)>),
    Witness(Formula, Vec<(Var, Poly)>),
    Identity(Expression),
    /// The identity with these multipliers, as [`farkas_weights`] takes them.
    Farkas(Vec<Fraction>),
    /// A variable, and a number in each interval that the roots leave.
    Table(Var, Vec<Poly>),
    Symmetry(Box<Symmetry>),
    /// The negations of the literals with this variable leave it no value in the cell that the others mark out.
    /// Unless it is proved, it is an obligation.
    Cell(Var),
    Obligation,
}

#[derive(Clone)]
pub struct Symmetry {
    /// The name of the rule.
    pub kind: &'static str,
    pub formula: Formula,
    /// Each variable that moves, its new copy, and its entries of the generators. The pivot is first.
    pub rows: Vec<(Var, Var, Vec<Poly>)>,
}

impl Step {
    /// The step that the hypotheses do not all hold.
    pub fn against(hypotheses: impl IntoIterator<Item = Formula>, rule: Rule) -> Step {
        Step { clause: hypotheses.into_iter().map(|hypothesis| hypothesis.negated()).collect(), rule }
    }

    pub fn by_propagation(clause: Vec<Formula>) -> Step {
        Step { clause, rule: Rule::Propagation(vec![]) }
    }

    /// That `after` is `before` with the value put in for the variable.
    pub fn by_substitution(var: Var, value: &Poly, before: Formula, after: &Formula) -> Step {
        let equation = Formula::sign(&Poly::var(var) - value, Signs::EQ);
        let values = Quotients { vars: vec![var], numerators: vec![value.clone()], denominator: Poly::constant(1) };
        Step::against([equation, before, after.negated()], Rule::Substitution(values.into()))
    }

    /// The same step where the hypotheses are not known to hold. Only a propagation depends on them.
    pub fn under(mut self, hypotheses: &[Formula]) -> Step {
        if matches!(self.rule, Rule::Propagation(_)) {
            self.clause.extend(hypotheses.iter().map(Formula::negated));
        }
        self
    }
}

impl Symmetry {
    pub fn copies(&self) -> Substitution {
        let reals = self.rows.iter().map(|(var, copy, _)| (*var, Poly::var(*copy))).collect();
        Substitution { reals, ..Substitution::default() }
    }

    /// The step, and what it concludes: the formula and the conditions, in the copies.
    pub fn step(self, conditions: Vec<Formula>, budget: &Budget) -> Limited<(Step, Formula)> {
        let fixed = self.copies().apply(&Formula::all(conditions).and(&self.formula), budget)?;
        let clause = vec![self.formula.negated(), fixed.clone()];
        Ok((Step { clause, rule: Rule::Symmetry(self.into()) }, fixed))
    }
}

/// Whether a proof leaves all its reasoning to one obligation, which is then a restatement of the assertions.
pub fn only_restates(proof: &[Step]) -> bool {
    let is_bookkeeping =
        |rule: &&Rule| matches!(rule, Rule::Assertion | Rule::Connective | Rule::Meaning(_) | Rule::Propagation(_));
    let mut reasoning = proof.iter().map(|step| &step.rule).filter(|rule| !is_bookkeeping(rule));
    matches!((reasoning.next(), reasoning.next()), (Some(Rule::Obligation), None))
}

/// The conjunction of clauses that propagation can show. Adds the steps after which it is known as one formula.
pub fn conjoined(clauses: Vec<Vec<Formula>>, steps: &mut Vec<Step>) -> Formula {
    let disjunctions: Vec<Formula> = clauses.into_iter().map(Formula::any).collect();
    let whole = Formula::all(disjunctions.iter().cloned());
    steps.extend(disjunctions.into_iter().chain([whole.clone()]).map(|known| Step::by_propagation(vec![known])));
    whole
}

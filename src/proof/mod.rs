//! Clausal proofs: lists of clauses, each with the rule that justifies it. `docs/certificates.md` defines the rules.
//!
//! As in DRAT, a search logs every clause that it learns, without the clauses from which it follows by unit
//! propagation. [`trimmed`] finds those premises, as in LRAT, and drops the steps that the empty clause does not need.

mod boxes;
mod expression;
mod literals;
mod propagation;
mod resolvents;
mod rewriting;
mod simplification;
mod table;
mod terms;
#[cfg(test)]
mod tests;
mod trim;

pub use boxes::{BoxTree, Claim, SignMethod};
pub use expression::{Expression, Mean, farkas_weights};
pub use literals::Literals;
pub use resolvents::by_resolvents;
pub use rewriting::{contradiction, implied, rounded};
pub use simplification::Simplifier;
pub use table::by_table;
pub use terms::{application, has_sort, is_writable, meaning};
pub use trim::{trimmed, with_cases};

use crate::algebra::{Fraction, Poly, Quotients, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Signs, Substitution, Value};

/// A clause and its justification. The literals are arbitrary formulas, and the empty clause is a contradiction.
///
/// If the assertions have a model, that model extends to the variables that the steps introduce so that all clauses
/// hold. The order of the steps matters: a step that introduces a variable must be the first to mention it.
#[derive(Clone)]
pub struct Step {
    pub clause: Vec<Formula>,
    pub rule: Rule,
}

#[derive(Clone)]
pub enum Rule {
    /// The clause is one formula that the check asserts or assumes.
    Assertion,
    /// A Tseitin clause, which relates a conjunction or disjunction to its operands.
    Connective,
    /// The clause follows from the definition of this variable as an `ite`, a quotient, a floor or a `div`.
    Meaning(Var),
    /// Introduces a fresh variable that equals the polynomial.
    Definition(Var, Poly),
    /// Reverse unit propagation (RUP): propagation refutes the negation of the clause. In a trimmed proof the list has
    /// the indices of the earlier steps that propagate, in order.
    Propagation(Vec<usize>),
    /// A case split, with the steps that propagate if the formula holds, and those that propagate if it does not.
    Cases(Formula, [Vec<usize>; 2]),
    /// The negated clause implies that the variables have these values, and substituting them gives a contradiction.
    Substitution(Box<Quotients>),
    /// Instantiation: the body of a universal formula, and a value for each of its variables.
    Instance(Formula, Vec<(Var, Poly)>),
    /// Skolemization: the body of a universal formula, and fresh variables at which it fails if it fails anywhere.
    Witness(Formula, Vec<(Var, Poly)>),
    /// A Positivstellensatz refutation: the expression expands to a constant, but under the negated clause the signs of
    /// its parts exclude the sign of that constant.
    Identity(Expression),
    /// A linear identity, given by one Farkas multiplier for each literal. See [`farkas_weights`].
    Farkas(Vec<Fraction>),
    /// A sign table refutes the univariate atoms of the negated clause. The rule has their variable, and an ascending
    /// list with one rational from each open interval that their roots delimit.
    Table(Var, Vec<Poly>),
    /// The atoms of the negated clause, read as functions of their inputs, are refuted on each box of a tree.
    Boxes(Box<BoxTree>),
    /// Breaks a symmetry: if the formula holds, it also holds at fresh variables that meet further conditions.
    Symmetry(Box<Symmetry>),
    /// Instantiation of an abstracted universal formula: its body, and a value of the right sort for each variable.
    SortedInstance(Formula, Vec<(Var, Value)>),
    /// Two applications of one function are equal if their arguments are. Of two predicates the first implies the second.
    Congruence(Var, Var),
    /// A polynomial with integer values is at most 0 or at least 1.
    Integer(Poly),
    /// The equations over the integers in the negated clause have no solution modulo this number.
    Residues(u64),
    /// An MCSAT explanation. The negated literals without this variable describe a cell, over which the negated
    /// literals with the variable have no solution. It is written as an obligation unless other steps replace it.
    Cell(Var),
    /// The clause is claimed to be valid, and is left for an SMT solver to confirm.
    Obligation,
}

#[derive(Clone)]
pub struct Symmetry {
    /// The name of the rule.
    pub kind: &'static str,
    pub formula: Formula,
    /// For each variable that the symmetry moves: the variable, its fresh copy, and its entry in each generator. The
    /// first row is that of the pivot, the variable that the conditions constrain.
    pub rows: Vec<(Var, Var, Vec<Poly>)>,
}

impl Step {
    /// The step with the clause `¬h₁ ∨ … ∨ ¬hₙ`, which says that the hypotheses do not all hold.
    pub fn against(hypotheses: impl IntoIterator<Item = Formula>, rule: Rule) -> Step {
        Step { clause: hypotheses.into_iter().map(|hypothesis| hypothesis.negated()).collect(), rule }
    }

    pub fn by_propagation(clause: Vec<Formula>) -> Step {
        Step { clause, rule: Rule::Propagation(vec![]) }
    }

    /// Adds this step to a proof, and returns its clause as one formula, which then follows by propagation.
    pub fn into_fact(self, steps: &mut Vec<Step>) -> Formula {
        let fact = Formula::any(self.clause.iter().cloned());
        let is_unit = self.clause.len() == 1;
        steps.push(self);
        steps.extend((!is_unit).then(|| Step::by_propagation(vec![fact.clone()])));
        fact
    }

    /// The step `var = value ∧ before → after`. `after` must be `before` with the value substituted for the variable.
    pub fn by_substitution(var: Var, value: &Poly, before: Formula, after: &Formula) -> Step {
        let equation = Formula::sign(&Poly::var(var) - value, Signs::EQ);
        let values = Quotients { vars: vec![var], numerators: vec![value.clone()], denominator: Poly::constant(1) };
        Step::against([equation, before, after.negated()], Rule::Substitution(values.into()))
    }

    /// Adapts a step that was derived under hypotheses to a proof in which they are not assumed. The clause of a
    /// propagation gets their negations. Before [`with_cases`] no other rule cites steps, so other steps are unchanged.
    pub fn under(mut self, hypotheses: &[Formula]) -> Step {
        if matches!(self.rule, Rule::Propagation(_)) {
            self.clause.extend(hypotheses.iter().map(Formula::negated));
        }
        self
    }
}

impl Symmetry {
    /// The substitution that replaces each moved variable by its copy.
    pub fn copies(&self) -> Substitution {
        let reals = self.rows.iter().map(|(var, copy, _)| (*var, Poly::var(*copy))).collect();
        Substitution { reals, ..Substitution::default() }
    }

    /// Returns the step `formula → conclusion`, and that conclusion: the formula and the conditions, with each moved
    /// variable replaced by its copy.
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

/// Returns the conjunction of the clauses as one formula, and adds the steps that derive it as a unit clause. Each of
/// the clauses must follow from `steps` by propagation.
pub fn conjoined(clauses: Vec<Vec<Formula>>, steps: &mut Vec<Step>) -> Formula {
    let disjunctions: Vec<Formula> = clauses.into_iter().map(Formula::any).collect();
    let whole = Formula::all(disjunctions.iter().cloned());
    steps.extend(disjunctions.into_iter().chain([whole.clone()]).map(|known| Step::by_propagation(vec![known])));
    whole
}

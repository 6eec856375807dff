//! The values of terms, and what a defined variable can stand for.

use super::functions::Function;
use super::sort::Symbol;
use crate::algebra::{Int, Poly, Rat, Real, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Model, Signs};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Term {
    Poly(Poly),
    Ite(Arc<(Formula, Term, Term)>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(Formula),
    Real(Term),
}

impl Value {
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Value::Bool(formula) => formula.vars(),
            Value::Real(term) => term.vars(),
        }
    }

    pub fn poly(poly: Poly) -> Value {
        Value::Real(Term::Poly(poly))
    }

    pub fn number(value: impl Into<Rat>) -> Value {
        Value::poly(Poly::constant(value))
    }

    /// The polynomial, if the value is real and has no `ite`.
    pub fn as_poly(&self) -> Option<&Poly> {
        if let Value::Real(Term::Poly(poly)) = self { Some(poly) } else { None }
    }

    /// The formula that says that two values without `ite` are equal. A Boolean and a real are never equal.
    pub fn equals(&self, other: &Value) -> Formula {
        match (self, other) {
            (Value::Bool(a), Value::Bool(b)) => a.iff(b),
            (Value::Real(Term::Poly(a)), Value::Real(Term::Poly(b))) => Formula::sign(a - b, Signs::EQ),
            _ => false.into(),
        }
    }

    pub fn of(var: Var) -> Value {
        if var.is_bool() { Value::Bool(Formula::literal(var, true)) } else { Value::Real(Term::Poly(Poly::var(var))) }
    }
}

impl Term {
    pub fn branches(&self) -> usize {
        match self {
            Term::Poly(_) => 1,
            Term::Ite(ite) => ite.1.branches() + ite.2.branches(),
        }
    }

    pub fn choose(condition: &Formula, then: Term, otherwise: Term) -> Term {
        match condition.as_const() {
            Some(false) => otherwise,
            None if then != otherwise => Term::Ite(Arc::new((condition.clone(), then, otherwise))),
            _ => then,
        }
    }

    pub fn map(&self, image: &mut dyn FnMut(&Poly) -> Limited<Term>) -> Limited<Term> {
        match self {
            Term::Poly(poly) => image(poly),
            Term::Ite(ite) => Ok(Term::choose(&ite.0, ite.1.map(image)?, ite.2.map(image)?)),
        }
    }

    /// The branch that the conditions select in a model.
    pub fn branch_in(&self, model: &Model, budget: &Budget) -> Limited<&Poly> {
        match self {
            Term::Poly(poly) => Ok(poly),
            Term::Ite(ite) => if model.satisfies(&ite.0, budget)? { &ite.1 } else { &ite.2 }.branch_in(model, budget),
        }
    }

    pub fn infix(&self, name: &dyn Fn(Var) -> String) -> String {
        match self {
            Term::Poly(poly) => poly.infix(name),
            Term::Ite(ite) => format!("if {} then {} else {}", ite.0.infix(name), ite.1.infix(name), ite.2.infix(name)),
        }
    }

    /// The number of atoms and monomials that [`Term::infix`] writes.
    pub fn size(&self) -> u64 {
        match self {
            Term::Poly(poly) => poly.size() as u64,
            Term::Ite(ite) => ite.0.size().saturating_add(ite.1.size()).saturating_add(ite.2.size()),
        }
    }

    pub fn test(&self, test: &dyn Fn(&Poly) -> Formula) -> Formula {
        match self {
            Term::Poly(poly) => test(poly),
            Term::Ite(ite) => ite.0.ite(&ite.1.test(test), &ite.2.test(test)),
        }
    }

    pub fn vars(&self) -> Vec<Var> {
        match self {
            Term::Poly(poly) => poly.vars(),
            Term::Ite(ite) => [ite.0.vars(), ite.1.vars(), ite.2.vars()].concat(),
        }
    }
}

/// An irrational constant.
pub struct Algebraic {
    pub value: Real,
    /// The coefficients of its minimal polynomial, and its number among the real roots. They identify the value.
    key: (Vec<Int>, usize),
}

impl Algebraic {
    pub fn new(value: Real, budget: &Budget) -> Limited<Algebraic> {
        Ok(Algebraic { key: (value.defining_poly().coefficients().to_vec(), value.root_index(budget)?), value })
    }
}

impl PartialEq for Algebraic {
    fn eq(&self, other: &Algebraic) -> bool {
        self.key == other.key
    }
}

impl Eq for Algebraic {}

impl Hash for Algebraic {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

/// A function as a term over bound variables.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Lambda {
    pub parameters: Vec<Var>,
    pub body: Value,
}

pub type RecursiveGroup = Arc<[(Arc<Symbol>, Lambda)]>;

/// What a defined variable stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Definition {
    Term(Term),
    Algebraic(Arc<Algebraic>),
    /// An application of an interpreted function.
    Call(Function, Vec<Poly>),
    /// An application of any other function to arguments without `ite`.
    Apply(Arc<Symbol>, Vec<Value>),
    /// A universal formula that real arithmetic cannot express. No other binder has its variables.
    Forall(Vec<Var>, Formula),
    /// The axiom that these functions satisfy their definitions, in which they may call each other.
    Recursive(RecursiveGroup),
}

impl Definition {
    /// The variables that it mentions, with those that it binds.
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Definition::Term(term) => term.vars(),
            Definition::Call(_, arguments) => arguments.iter().flat_map(Poly::vars).collect(),
            Definition::Algebraic(_) => vec![],
            Definition::Apply(_, arguments) => arguments.iter().flat_map(Value::vars).collect(),
            Definition::Forall(_, body) => body.vars(),
            Definition::Recursive(group) => group.iter().flat_map(|(_, lambda)| lambda.body.vars()).collect(),
        }
    }

    /// The dividend and the divisor, if it is a quotient of reals.
    pub fn as_quotient(&self) -> Option<(&Poly, &Poly)> {
        if let Definition::Call(Function::Quotient, arguments) = self {
            Some((&arguments[0], &arguments[1]))
        } else {
            None
        }
    }

    pub fn is_axiom(&self) -> bool {
        matches!(self, Definition::Forall(..) | Definition::Recursive(_))
    }

    /// Whether the term is abstracted: its constraint in real arithmetic leaves out some of its meaning. A quotient
    /// does not count, although its constraint says nothing about a division by zero.
    pub fn is_abstracted(&self) -> bool {
        !matches!(self, Definition::Term(_) | Definition::Call(Function::Quotient, _) | Definition::Algebraic(_))
    }
}

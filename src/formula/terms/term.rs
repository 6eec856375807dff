//! The values of terms, and what a defined variable can stand for.

use super::sort::Symbol;
use crate::algebra::{Int, Poly, Rat, Real, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Signs};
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

/// A power whose exponent is not a positive whole number. Outside its domain the solvers differ, so there it is some
/// function of the base that no model may rely on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Power {
    pub base: Poly,
    pub exponent: Rat,
    /// Whether it is written with cvc5's `sqrt`, and not with z3's `^`.
    pub is_sqrt: bool,
}

impl Power {
    /// The signs of the base at which the power is defined.
    pub fn domain(&self) -> Signs {
        match (self.exponent.is_integer(), self.exponent.sign() > 0) {
            (true, _) => Signs::NE,
            (false, true) => Signs::GE,
            (false, false) => Signs::GT,
        }
    }

    /// The polynomial whose greatest root in `value` is the power, within the domain.
    pub fn polynomial(&self, value: Var) -> Limited<Poly> {
        let degree = |n: &Int| n.abs().small().and_then(|n| u32::try_from(n).ok()).ok_or(Stop::TooLarge);
        let left = Poly::var(value).checked_pow(degree(self.exponent.den())?)?;
        let right = self.base.checked_pow(degree(self.exponent.num())?)?;
        Ok(if self.exponent.sign() < 0 { &left.checked_mul(&right)? - &Poly::constant(1) } else { &left - &right })
    }

    /// What holds of the value within the domain.
    pub fn equation(&self, value: Var) -> Limited<Formula> {
        let signs = if self.exponent.is_integer() { Signs::ANY } else { Signs::GE };
        Ok(Formula::sign(self.polynomial(value)?, Signs::EQ).and(&Formula::sign(Poly::var(value), signs)))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Definition {
    Term(Term),
    /// Division is total. Where the divisor is zero the value is free, but a function of the dividend.
    Quotient(Poly, Poly),
    Power(Power),
    Algebraic(Arc<Algebraic>),
    /// The greatest integer that is not above the polynomial.
    Floor(Poly),
    /// An application of a function to arguments without `ite`.
    Apply(Arc<Symbol>, Vec<Value>),
    /// A universal formula that real arithmetic cannot express. No other binder has its variables.
    Forall(Vec<Var>, Formula),
}

impl Definition {
    /// The variables that it mentions, with those that it binds.
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Definition::Term(term) => term.vars(),
            Definition::Quotient(a, b) => [a.vars(), b.vars()].concat(),
            Definition::Power(Power { base: poly, .. }) | Definition::Floor(poly) => poly.vars(),
            Definition::Algebraic(_) => vec![],
            Definition::Apply(_, arguments) => arguments.iter().flat_map(Value::vars).collect(),
            Definition::Forall(_, body) => body.vars(),
        }
    }

    /// Whether the term is abstracted: its constraint in real arithmetic leaves out some of its meaning. A quotient
    /// does not count, although its constraint says nothing about a division by zero.
    pub fn is_abstracted(&self) -> bool {
        !matches!(self, Definition::Term(_) | Definition::Quotient(..) | Definition::Algebraic(_))
    }
}

//! The solved form as a tree of relations.

use crate::algebra::{Poly, Real, Var};
use crate::formula::{Formula, Mode, Signs};

/// An end of an interval, in the earlier variables. It is defined wherever the relations before it hold.
#[derive(Clone)]
pub enum Boundary {
    Number(Real),
    /// A numerator and a denominator without a common factor.
    Quotient(Poly, Poly),
    /// `(-b + sign*sqrt(b^2 - 4*a*c))/(2*a)`, with the coefficients in the order `c`, `b`, `a`.
    Radical(Box<[Poly; 3]>, i32),
    /// `sign*sqrt(numerator/denominator)`, where the denominator is not a number.
    SquareRoot(Poly, Poly, i32),
    /// The distinct real root of the polynomial in this variable that has this number, counted from 1.
    Root(Poly, Var, usize),
}

#[derive(Clone)]
pub enum Solved {
    /// A condition on the parameters.
    Condition(Formula),
    /// The variable minus the boundary has one of these signs.
    Relation(Var, Signs, Boundary),
    /// A lower and an upper bound, each with whether it is included.
    Between(Var, Box<[(Boundary, bool); 2]>),
    Join(Mode, Vec<Solved>),
    /// The supremum or infimum of an objective, which no point attains.
    Approached(Boundary),
    Unbounded,
    Infeasible,
}

/// A solved form. If it is that of an optimum, its first unknown is the value of the objective.
#[derive(Clone)]
pub struct Solution {
    pub form: Solved,
    pub optimum: Option<OptimumKind>,
}

#[derive(Clone, Copy)]
pub struct OptimumKind {
    pub is_minimum: bool,
    /// Whether the form has the optimal points too.
    pub has_points: bool,
}

impl Solved {
    pub fn as_const(&self) -> Option<bool> {
        if let Solved::Condition(formula) = self { formula.as_const() } else { None }
    }

    /// A conjunction or disjunction in the given order, without constants and without nested joins of its own mode.
    pub fn join(mode: Mode, parts: impl IntoIterator<Item = Solved>) -> Solved {
        let mut operands = vec![];
        for part in parts.into_iter().filter(|part| part.as_const() != Some(mode.unit())) {
            match part {
                Solved::Join(own, inner) if own == mode => operands.extend(inner),
                _ if part.as_const().is_some() => return part,
                _ => operands.push(part),
            }
        }
        match operands.len() {
            0 => Solved::Condition(mode.unit().into()),
            1 => operands.swap_remove(0),
            _ => Solved::Join(mode, operands),
        }
    }
}

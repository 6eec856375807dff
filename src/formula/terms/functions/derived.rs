//! A transcendental function that is expressed in the [elementary](super::Elementary) ones, such as `tan` or `cosh`.
//!
//! Its term keeps the name that the user wrote. After the written arguments it has two hidden ones: a polynomial whose
//! sign says whether the term is defined, and the value. For `tan x` they are `cos x` and `sin x / cos x`. So a
//! substitution in the arguments needs no knowledge of the function.

use super::FunctionKind;
use crate::algebra::{Poly, Rat, Real, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Signs};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Derived {
    pub name: &'static str,
    /// The signs of the first hidden argument for which the term is defined.
    pub domain: Signs,
}

const HIDDEN: usize = 2;

impl Derived {
    /// The argument that is the value of the term.
    pub fn expansion<T>(arguments: &[T]) -> &T {
        &arguments[arguments.len() - 1]
    }
}

impl FunctionKind for Derived {
    fn is_algebraic(&self) -> bool {
        false
    }

    fn written<'a>(&self, arguments: &'a [Poly]) -> &'a [Poly] {
        &arguments[..arguments.len() - HIDDEN]
    }

    fn domain(&self, arguments: &[Poly]) -> (Poly, Signs) {
        (arguments[arguments.len() - HIDDEN].clone(), self.domain)
    }

    fn graph(&self, value: Var, arguments: &[Poly]) -> Limited<Formula> {
        Ok(Formula::sign(&Poly::var(value) - Derived::expansion(arguments), Signs::EQ))
    }

    fn value(&self, arguments: &[Real], _: &Budget) -> Limited<Real> {
        Ok(Derived::expansion(arguments).clone())
    }

    fn simplified(&self, arguments: &[Poly], _: &dyn Fn(&Poly) -> bool) -> Option<Poly> {
        let (poly, signs) = self.domain(arguments);
        let value = Derived::expansion(arguments);
        (value.is_constant() && Formula::sign(poly, signs).as_const() == Some(true)).then(|| value.clone())
    }

    fn operator(&self) -> (&'static str, Option<&Rat>) {
        (self.name, None)
    }
}

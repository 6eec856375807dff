//! The interpreted functions beyond polynomials. Each kind is one file that implements [`FunctionKind`], and every
//! command works with a function through that trait.

mod derived;
mod division;
mod elementary;
mod floor;
mod power;
mod quotient;

pub use derived::Derived;
pub use elementary::Elementary;
pub use power::Power;

use super::sort::{Sort, Symbol};
use crate::algebra::{Point, Poly, Rat, Real, Var, sign_at};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Signs};
use std::ops::Deref;
use std::sync::Arc;

/// What wlog needs to know of a function of numbers.
pub trait FunctionKind {
    /// The sort of the value.
    fn sort(&self) -> Sort {
        Sort::Real
    }

    /// The sort of the arguments.
    fn argument_sort(&self) -> Sort {
        Sort::Real
    }

    /// Whether a polynomial formula determines the value. Otherwise the function is transcendental.
    fn is_algebraic(&self) -> bool {
        true
    }

    /// The arguments that the user has written. Any others follow from them.
    fn written<'a>(&self, arguments: &'a [Poly]) -> &'a [Poly] {
        arguments
    }

    /// The function is defined where this polynomial has one of these signs. Elsewhere its value is unknown, but
    /// depends only on the arguments, and for an algebraic function only on the first.
    fn domain(&self, _arguments: &[Poly]) -> (Poly, Signs) {
        (Poly::zero(), Signs::ANY)
    }

    /// The function of the first argument that gives the value outside the domain, if a model may choose that value.
    /// Otherwise the solvers differ there, and no answer may depend on the value.
    fn outside_domain(&self) -> Option<Arc<Symbol>> {
        None
    }

    /// Given: the arguments are in the domain. Result: a polynomial formula that the function's value satisfies. If
    /// the function is algebraic, no other `value` of its sort does.
    fn graph(&self, value: Var, arguments: &[Poly]) -> Limited<Formula>;

    /// The exact value at a point of the domain. It is `Incomplete` if the value is not algebraic.
    fn value(&self, arguments: &[Real], budget: &Budget) -> Limited<Real>;

    /// The value as a polynomial, if it is one everywhere. `is_whole` tells which polynomials have integer values.
    fn simplified(&self, _arguments: &[Poly], _is_whole: &dyn Fn(&Poly) -> bool) -> Option<Poly> {
        None
    }

    /// The SMT-LIB operator, and a constant that follows the arguments, such as an exponent.
    fn operator(&self) -> (&'static str, Option<&Rat>);
}

/// An interpreted function.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Function {
    Quotient,
    Power(Power),
    Floor,
    /// SMT-LIB's `div`.
    IntegerQuotient,
    Elementary(Elementary),
    Derived(Derived),
}

impl Deref for Function {
    type Target = dyn FunctionKind;

    fn deref(&self) -> &Self::Target {
        match self {
            Function::Quotient => &quotient::Quotient,
            Function::Power(power) => power,
            Function::Floor => &floor::Floor,
            Function::IntegerQuotient => &division::IntegerQuotient,
            Function::Elementary(function) => function,
            Function::Derived(function) => function,
        }
    }
}

impl Function {
    /// The formula that says that the arguments are in the domain.
    pub fn is_defined(&self, arguments: &[Poly]) -> Formula {
        let (poly, signs) = self.domain(arguments);
        Formula::sign(poly, signs)
    }

    /// The exact value at any point, or `None` outside the domain.
    pub fn value_if_defined(&self, arguments: &[Real], budget: &Budget) -> Limited<Option<Real>> {
        let vars = (0..arguments.len()).map(Var::real);
        let (poly, signs) = self.domain(&vars.clone().map(Poly::var).collect::<Vec<_>>());
        let point: Point = vars.zip(arguments.iter().cloned()).collect();
        signs.contains(sign_at(&poly, &point, budget)?).then(|| self.value(arguments, budget)).transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Model;

    /// The value and the graph of each kind are written independently, so each is an oracle for the other.
    #[test]
    fn the_value_satisfies_the_graph_and_its_neighbours_do_not() {
        let power = |num, den| Function::Power(Power { exponent: Rat::ratio(num, den), is_sqrt: false });
        let kinds =
            [Function::Quotient, Function::IntegerQuotient, Function::Floor, power(1, 2), power(-2, 3), power(-1, 1)];
        let mut rng = fastrand::Rng::with_seed(5);
        let budget = Budget::unlimited();
        let mut defined = 0;
        for function in kinds.iter().cycle().take(300) {
            let denominator = if function.argument_sort() == Sort::Int { 1 } else { rng.i64(1..4) };
            let numbers = [(); 2].map(|()| Rat::ratio(rng.i64(-7..8), denominator));
            let polys = numbers.clone().map(Poly::constant);
            let value = function.value_if_defined(&numbers.map(Real::from), &budget).unwrap();
            assert_eq!(Some(value.is_some()), function.is_defined(&polys).as_const());
            let Some(value) = value else { continue };
            defined += 1;
            let graph = function.graph(Var::real(0), &polys).unwrap();
            for shift in -1..=1 {
                let mut model = Model::default();
                model.reals.insert(Var::real(0), value.add(&Rat::from(shift).into(), &budget).unwrap());
                assert_eq!(model.satisfies(&graph, &budget), Ok(shift == 0), "{graph:?} at {value:?}");
            }
            let simplified = function.simplified(&polys, &|_| false).and_then(|poly| poly.as_constant());
            assert!(simplified.is_none_or(|number| value.as_rational() == Some(&number)));
        }
        assert!(defined > 150, "{defined}");
    }
}

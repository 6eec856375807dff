//! Systems of linear equations over the integers, or over integers and reals (Griggio, "A practical approach to
//! satisfiability modulo linear integer arithmetic").
//!
//! An equation with a coefficient ±1 is solved for that variable. Otherwise a unimodular change of variables makes the
//! coefficients smaller, as in Euclid's algorithm: `3x + 7y = 1` becomes `3t + y = 1` with the *parameter*
//! `t = x + 2y`. In the end, any integer values of the unsolved variables and parameters give a solution, and every
//! solution arises so.

use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A linear polynomial, with the numbers of the equations that were used to derive it.
#[derive(Clone)]
pub struct Derived {
    pub poly: Poly,
    pub origins: BTreeSet<usize>,
}

pub struct Diophantine<'a> {
    is_integer: &'a dyn Fn(Var) -> bool,
    /// The index of the first parameter. The caller's variables have lower indices.
    first_parameter: usize,
    /// Each parameter as a form in the caller's integer variables, with integer coefficients.
    parameters: Vec<Poly>,
    /// The solved variables in order. A value has only variables that were solved later, or not at all.
    solved: Vec<(Var, Derived)>,
    positions: FxHashMap<Var, usize>,
}

impl<'a> Diophantine<'a> {
    /// An empty system over so many variables.
    pub fn new(variables: usize, is_integer: &'a dyn Fn(Var) -> bool) -> Diophantine<'a> {
        let positions = FxHashMap::default();
        Diophantine { is_integer, first_parameter: variables, parameters: vec![], solved: vec![], positions }
    }

    fn parameter(&self, var: Var) -> Option<&Poly> {
        self.parameters.get(var.index().checked_sub(self.first_parameter)?)
    }

    fn solve_for(&mut self, var: Var, value: Derived) {
        self.positions.insert(var, self.solved.len());
        self.solved.push((var, value));
    }

    /// A linear polynomial in terms of the unsolved variables. The two are equal wherever the origins hold.
    pub fn reduced(&self, poly: Poly, budget: &Budget) -> Limited<Derived> {
        let mut result = Derived { poly, origins: BTreeSet::new() };
        while let Some(&first) = result.poly.vars().iter().filter_map(|var| self.positions.get(var)).min() {
            budget.check()?;
            let (var, value) = &self.solved[first];
            result.poly = result.poly.substitute(|other| (other == *var).then_some(&value.poly))?;
            result.origins.extend(&value.origins);
        }
        Ok(result)
    }

    /// Adds the equation `poly = 0` under a number of the caller's choice.
    ///
    /// If the system then has no solution, the equation is left out and the error is a proof: a polynomial in the
    /// caller's integer variables that its origins force to be zero, although it has integer coefficients and a constant
    /// term that is not an integer. If there is not even a real solution, the polynomial is a constant other than zero.
    pub fn add(&mut self, poly: Poly, number: usize, budget: &Budget) -> Limited<Result<(), Derived>> {
        let Derived { mut poly, mut origins } = self.reduced(poly, budget)?;
        origins.insert(number);
        if poly.is_constant() {
            return Ok(if poly.is_zero() { Ok(()) } else { Err(Derived { poly, origins }) });
        }
        let real = poly.vars().into_iter().find(|&var| self.parameter(var).is_none() && !(self.is_integer)(var));
        poly = poly.scaled(&poly.without_constant().content().abs().recip());
        if real.is_none() && !poly.constant_term().is_integer() {
            return Ok(Err(Derived { poly: poly.substitute(|var| self.parameter(var))?, origins }));
        }
        loop {
            budget.check()?;
            let terms = poly.terms().iter().filter_map(|(mono, coefficient)| Some((mono.as_var()?, coefficient)));
            let (least, coefficient) = terms.min_by_key(|term| term.1.abs()).expect("the equation has a variable");
            if let Some(var) = real.or(coefficient.abs().is_one().then_some(least)) {
                let value = poly.solved_for(var).expect("the equation is linear");
                self.solve_for(var, Derived { poly: value, origins });
                return Ok(Ok(()));
            }
            let nearest = |other: &Rat| Rat::from((&(other / coefficient) + &Rat::ratio(1, 2)).floor());
            let varying = poly.without_constant();
            let form = Poly::from_terms(varying.terms().iter().map(|(mono, other)| (mono.clone(), nearest(other))));
            let parameter = Poly::var(Var::real(self.first_parameter + self.parameters.len()));
            let value = &(&parameter - &form) + &Poly::var(least);
            self.parameters.push(form.substitute(|var| self.parameter(var))?);
            poly = poly.substitute(|var| (var == least).then_some(&value))?;
            self.solve_for(least, Derived { poly: value, origins: BTreeSet::new() });
        }
    }

    /// The parameters that are not solved, as forms in the caller's variables.
    pub fn free_parameters(&self) -> impl Iterator<Item = &Poly> {
        let is_free = |at: usize| !self.positions.contains_key(&Var::real(self.first_parameter + at));
        self.parameters.iter().enumerate().filter(move |(at, _)| is_free(*at)).map(|(_, form)| form)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Mono;

    #[test]
    fn a_system_is_solved_or_refuted_as_substitution_and_enumeration_confirm() {
        let mut rng = fastrand::Rng::with_seed(3);
        let budget = Budget::unlimited();
        let mut outcomes = [0, 0];
        for _ in 0..200 {
            let equations = [(); 2].map(|()| {
                let monos = (0..3).map(|at| Mono::power(Var::real(at), 1)).chain([Mono::one()]);
                Poly::from_terms(monos.map(|mono| (mono, Rat::from(rng.i32(-9..10)))))
            });
            let holds = |point: &[Rat]| {
                equations.iter().all(|poly| poly.specialize(|var| point.get(var.index())).unwrap().is_zero())
            };
            let mut system = Diophantine::new(3, &|_| true);
            let is_solved = (0..2).all(|at| system.add(equations[at].clone(), at, &budget).unwrap().is_ok());
            outcomes[usize::from(is_solved)] += 1;
            if is_solved {
                let free = Rat::from(rng.i32(-5..6));
                let general = (0..3).map(|at| system.reduced(Poly::var(Var::real(at)), &budget).unwrap().poly);
                let point: Vec<Rat> =
                    general.map(|poly| poly.specialize(|_| Some(&free)).unwrap().constant_term()).collect();
                assert!(point.iter().all(Rat::is_integer) && holds(&point), "{equations:?}");
            } else {
                let point = |code: i32| [code % 11, code / 11 % 11, code / 121].map(|digit| Rat::from(digit - 5));
                assert!(!(0..1331).any(|code| holds(&point(code))), "{equations:?}");
            }
        }
        assert!(outcomes.iter().all(|&count| count > 30), "{outcomes:?}");
    }
}

//! The normal form of terms, with substitution and differentiation.

use crate::algebra::{Poly, Rat, Real, Var};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Definition, Derived, Elementary, Formula, Function, Substitution, Term, TermStore};
use rustc_hash::FxHashMap;

/// The polynomial that takes the place of each real variable. A substitution adds the terms that it has rebuilt.
pub type Images = FxHashMap<Var, Poly>;

/// What a variable in normal form stands for.
#[derive(Clone)]
pub enum Shape {
    /// A constant of the script, or a term of which nothing is known, such as a value of an uninterpreted function.
    Input,
    Pi,
    Algebraic(Real),
    Quotient(Poly, Poly),
    /// The non-negative root of this degree.
    Root(Poly, u32),
    /// Any elementary function but π.
    Elementary(Elementary, Poly),
    Floor(Poly),
    /// An `ite`, or a polynomial that is too large to expand in its place.
    Choice(Term),
}

/// A private store of terms. Its new variables must not be used with any other store.
pub struct Calculus {
    pub store: TermStore,
    derivatives: FxHashMap<(Var, Var), Poly>,
}

impl Calculus {
    /// The calculus of the terms behind these variables.
    pub fn new(store: &TermStore, vars: Vec<Var>) -> Calculus {
        let mut store = store.restricted(&store.closure(vars));
        store.symbols = store.symbols.branch();
        Calculus { store, derivatives: FxHashMap::default() }
    }

    /// Given: the variable is in normal form.
    pub fn shape(&self, var: Var) -> Shape {
        match self.store.definition(var) {
            Some(Definition::Term(term)) => Shape::Choice(term.clone()),
            Some(Definition::Algebraic(number)) => Shape::Algebraic(number.value.clone()),
            Some(Definition::Call(function, own)) => match function {
                Function::Quotient => Shape::Quotient(own[0].clone(), own[1].clone()),
                Function::Power(power) if power.exponent.num().is_one() => {
                    let degree = power.exponent.den().small().and_then(|degree| u32::try_from(degree).ok());
                    degree.map_or(Shape::Input, |degree| Shape::Root(own[0].clone(), degree))
                }
                Function::Elementary(Elementary::Pi) => Shape::Pi,
                Function::Elementary(function) => Shape::Elementary(*function, own[0].clone()),
                Function::Floor => Shape::Floor(own[0].clone()),
                Function::Power(_) | Function::IntegerQuotient | Function::Derived(_) => Shape::Input,
            },
            _ => Shape::Input,
        }
    }

    /// Whether the variable is a constant of the script.
    pub fn is_constant(&self, var: Var) -> bool {
        self.store.definition(var).is_none()
    }

    /// The variables of the polynomial and of its subterms, oldest first. The arguments of an input are left out.
    pub fn subterms(&self, poly: &Poly) -> Vec<Var> {
        let (mut stack, mut found) = (poly.vars(), std::collections::BTreeSet::new());
        while let Some(var) = stack.pop() {
            if found.insert(var) && !matches!(self.shape(var), Shape::Input) {
                stack.extend(self.store.definition(var).iter().flat_map(|definition| definition.vars()));
            }
        }
        found.into_iter().collect()
    }

    /// The inputs on which a polynomial in normal form depends.
    pub fn inputs(&self, poly: &Poly) -> Vec<Var> {
        self.subterms(poly).into_iter().filter(|&var| matches!(self.shape(var), Shape::Input)).collect()
    }

    /// An interpreted function at arguments in normal form. The result is in normal form, and has the function's value
    /// wherever that is defined.
    pub fn applied(&mut self, function: &Function, arguments: &[Poly]) -> Limited<Poly> {
        match function {
            Function::Quotient => self.quotient(&arguments[0], &arguments[1]),
            Function::Power(power) => self.rational_power(&arguments[0], &power.exponent),
            Function::Elementary(Elementary::Pi) => self.store.pi(),
            Function::Elementary(function) => self.elementary(*function, &arguments[0]),
            Function::Derived(_) => Ok(Derived::expansion(arguments).clone()),
            Function::Floor | Function::IntegerQuotient => self.store.call(function, arguments.to_vec()),
        }
    }

    /// The normal form of the polynomial with the images put in, also inside its terms. The images are in normal form.
    pub fn poly(&mut self, poly: &Poly, images: &mut Images, budget: &Budget) -> Limited<Poly> {
        let changed = self.substitution(poly.vars(), images, budget)?;
        poly.substitute(|var| changed.reals.get(&var))
    }

    /// Like [`Calculus::poly`], for each atom of a formula.
    pub fn formula(&mut self, formula: &Formula, images: &mut Images, budget: &Budget) -> Limited<Formula> {
        self.substitution(formula.vars(), images, budget)?.apply(formula, budget)
    }

    fn substitution(&mut self, vars: Vec<Var>, images: &mut Images, budget: &Budget) -> Limited<Substitution> {
        let mut changed = Substitution::default();
        for var in vars.into_iter().filter(|var| !var.is_bool()) {
            if !images.contains_key(&var) {
                budget.check()?;
                let image = deeper(|| self.rebuilt(var, images, budget))?;
                images.insert(var, image);
            }
            changed.reals.extend(Some((var, images[&var].clone())).filter(|(_, image)| image.as_var() != Some(var)));
        }
        Ok(changed)
    }

    fn rebuilt(&mut self, var: Var, images: &mut Images, budget: &Budget) -> Limited<Poly> {
        match self.store.definition(var).cloned() {
            Some(Definition::Call(function, arguments)) => {
                let arguments = arguments.iter().map(|own| self.poly(own, images, budget));
                let arguments = arguments.collect::<Limited<Vec<_>>>()?;
                self.applied(&function, &arguments)
            }
            Some(Definition::Term(term)) => match (self.term(&term, images, budget)?, term) {
                (Term::Poly(value), Term::Ite(_)) => Ok(value),
                (Term::Poly(value), _) if value.is_constant() => Ok(value),
                (term, _) => self.store.defined_poly(Definition::Term(term)),
            },
            _ => Ok(Poly::var(var)),
        }
    }

    fn term(&mut self, term: &Term, images: &mut Images, budget: &Budget) -> Limited<Term> {
        match term {
            Term::Poly(poly) => self.poly(poly, images, budget).map(Term::Poly),
            Term::Ite(ite) => {
                let condition = self.formula(&ite.0, images, budget)?;
                Ok(Term::choose(&condition, self.term(&ite.1, images, budget)?, self.term(&ite.2, images, budget)?))
            }
        }
    }

    /// The partial derivative of a polynomial in normal form by an input. It holds wherever each subterm is
    /// differentiable. The result is `Incomplete` if there is an `ite` or a floor.
    pub fn derivative(&mut self, poly: &Poly, input: Var, budget: &Budget) -> Limited<Poly> {
        let mut sum = Poly::zero();
        for var in poly.vars() {
            budget.check()?;
            if !self.derivatives.contains_key(&(var, input)) {
                let inner = deeper(|| self.derivative_of_term(var, input, budget))?;
                self.derivatives.insert((var, input), inner);
            }
            sum = &sum + &poly.derivative(var).checked_mul(&self.derivatives[&(var, input)])?;
        }
        Ok(sum)
    }

    fn derivative_of_term(&mut self, var: Var, input: Var, budget: &Budget) -> Limited<Poly> {
        let (own, one) = (Poly::var(var), Poly::constant(1));
        let shape = self.shape(var);
        let inner = match &shape {
            Shape::Input | Shape::Pi | Shape::Algebraic(_) => return Ok(Poly::constant(i32::from(var == input))),
            Shape::Choice(_) | Shape::Floor(_) => return Err(Stop::Incomplete),
            Shape::Quotient(dividend, divisor) => {
                let of_divisor = self.derivative(divisor, input, budget)?.checked_mul(&own)?;
                &self.derivative(dividend, input, budget)? - &of_divisor
            }
            Shape::Root(argument, _) | Shape::Elementary(_, argument) => self.derivative(argument, input, budget)?,
        };
        if inner.is_zero() {
            return Ok(inner);
        }
        let outer = match &shape {
            Shape::Quotient(_, divisor) | Shape::Elementary(Elementary::Log, divisor) => {
                self.quotient(&one, divisor)?
            }
            Shape::Root(_, degree) => {
                self.quotient(&one, &own.checked_pow(degree - 1)?.scaled(&Rat::from(i64::from(*degree))))?
            }
            Shape::Elementary(Elementary::Sin, argument) => self.elementary(Elementary::Cos, argument)?,
            Shape::Elementary(Elementary::Cos, argument) => -&self.elementary(Elementary::Sin, argument)?,
            Shape::Elementary(Elementary::Atan, argument) => {
                self.quotient(&one, &(&one + &argument.checked_pow(2)?))?
            }
            Shape::Elementary(Elementary::Asin, argument) => {
                self.rational_power(&(&one - &argument.checked_pow(2)?), &Rat::ratio(-1, 2))?
            }
            Shape::Elementary(Elementary::Exp, _) => own,
            _ => return Err(Stop::Incomplete),
        };
        outer.checked_mul(&inner)
    }
}

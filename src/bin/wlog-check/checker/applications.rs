//! Applications of functions. An application is a variable that its symbol and its arguments determine.
//!
//! Every function is total on the reals, and its values have its sort. Nothing else is known of a declared function,
//! or of a built-in function outside its domain.

use super::formula::{Formula, Formulas, Sort, Symbol, TRUE, Value, Variable};
use super::functions::special_value;
use super::poly::{Poly, Var};
use super::signs::Signs;
use super::{Checked, require};
use num_traits::{Signed, ToPrimitive, Zero};
use std::rc::Rc;

impl Formulas {
    /// Whether the form of a polynomial shows that its value has the sort.
    pub fn has_sort(&self, poly: &Poly, sort: Sort) -> bool {
        match sort {
            Sort::Bool => false,
            Sort::Real => true,
            Sort::Int => poly.has_integer_coefficients() && poly.vars().all(|var| self.sorts[var] == Sort::Int),
            Sort::Other(_) => poly.as_var().is_some_and(|var| self.sorts[var] == sort),
        }
    }

    /// Whether a polynomial has only variables that stand for numbers.
    pub fn is_numeric(&self, poly: &Poly) -> bool {
        poly.vars().all(|var| !matches!(self.sorts[var], Sort::Other(_)))
    }

    /// The narrowest sort that both polynomials are known to have.
    fn common_sort(&self, a: &Poly, b: &Poly) -> Sort {
        let mut candidates = [Sort::Int].into_iter().chain(a.as_var().map(|var| self.sorts[var]));
        candidates.find(|&sort| self.has_sort(a, sort) && self.has_sort(b, sort)).unwrap_or(Sort::Real)
    }

    /// `a div b`, if `b` is a number other than 0 that divides all of `a` but its constant term.
    fn exact_division(&self, a: &Poly, b: &Poly) -> Checked<Option<Poly>> {
        let Some(divisor) = b.as_constant().filter(|divisor| !divisor.is_zero()) else { return Ok(None) };
        let constant = a.constant_term()?;
        let multiple = a.minus(&constant)?.over(&divisor)?;
        let rest = constant.over(&divisor.abs())?.floor()?.over(&divisor.signum())?;
        self.has_sort(&multiple, Sort::Int).then(|| Poly::sum([&multiple, &rest])).transpose()
    }

    /// The value of an application: a polynomial in the arguments where that is evident, and otherwise its variable.
    pub fn apply(&mut self, symbol: Symbol, args: Vec<Value>) -> Checked<Poly> {
        args.iter().try_for_each(|arg| arg.real().map_or(Ok(()), |poly| poly.visit()))?;
        let is_of_version_1 = matches!(symbol, Symbol::BuiltIn("ite" | "/"));
        require(self.is_extended || is_of_version_1, "this function needs a certificate of version 2")?;
        let (value, sort) = match (symbol, &args[..]) {
            (Symbol::Declared(_, sort), _) => (None, sort),
            (Symbol::BuiltIn("ite"), [Value::Bool(condition), Value::Real(a), Value::Real(b)]) => {
                let is_decided = condition.node == TRUE.node || a == b;
                (is_decided.then(|| Poly::clone(if *condition == TRUE { a } else { b })), self.common_sort(a, b))
            }
            (Symbol::BuiltIn("/"), [Value::Real(a), Value::Real(b)]) => {
                let divisor = b.as_constant().filter(|divisor| !divisor.is_zero());
                (divisor.map(|divisor| a.over(&divisor)).transpose()?, Sort::Real)
            }
            (Symbol::BuiltIn("to_int"), [Value::Real(a)]) if a.as_constant().is_some() => (Some(a.floor()?), Sort::Int),
            (Symbol::BuiltIn("to_int"), [Value::Real(a)]) => {
                (self.has_sort(a, Sort::Int).then(|| Poly::clone(a)), Sort::Int)
            }
            (Symbol::BuiltIn("div"), [Value::Real(a), Value::Real(b)]) => (self.exact_division(a, b)?, Sort::Int),
            (Symbol::BuiltIn("mod by zero"), _) => (None, Sort::Int),
            (Symbol::BuiltIn("^"), [Value::Real(base), Value::Real(exponent)]) => {
                let whole = exponent.as_constant().filter(|own| own.is_integer() && own.is_positive());
                let whole = whole.map(|own| own.to_u32().ok_or("an exponent is too large")).transpose()?;
                (whole.map(|whole| base.power(whole)).transpose()?, Sort::Real)
            }
            (Symbol::BuiltIn(name), [Value::Real(a)]) => (special_value(name, a), Sort::Real),
            (Symbol::BuiltIn(_), _) => (None, Sort::Real),
        };
        Ok(value.unwrap_or_else(|| self.shared(Variable::Application(symbol, args.into()), sort)))
    }

    /// A built-in function of numbers.
    pub fn call(&mut self, name: &'static str, args: &[Rc<Poly>]) -> Checked<Rc<Poly>> {
        self.apply(Symbol::BuiltIn(name), args.iter().cloned().map(Value::Real).collect()).map(Rc::new)
    }

    /// An `ite` of any sort.
    pub fn choice(&mut self, condition: Formula, then: Value, otherwise: Value) -> Checked<Value> {
        if let Value::Bool(then) = then {
            return self.ite(condition, then, otherwise.formula()?).map(Value::Bool);
        }
        let args = vec![Value::Bool(condition), then, Value::Real(otherwise.real()?)];
        self.apply(Symbol::BuiltIn("ite"), args).map(Value::from)
    }

    /// `a mod b` is `a − b·(a div b)`, unless `b` is zero.
    pub fn remainder(&mut self, a: &Rc<Poly>, b: &Rc<Poly>) -> Checked<Value> {
        let remainder = a.minus(&self.call("div", &[a.clone(), b.clone()])?.times(b)?)?;
        let (is_zero, at_zero) = (self.atom(b, Signs::EQ)?, self.call("mod by zero", std::slice::from_ref(a))?);
        self.choice(is_zero, Value::Real(at_zero), remainder.into())
    }

    /// The formula that two values are equal.
    pub fn equal(&mut self, a: &Value, b: &Value) -> Checked<Formula> {
        match (a, b) {
            (&Value::Bool(a), &Value::Bool(b)) => self.ite(a, b, !b),
            _ => self.atom(&a.real()?.minus(&*b.real()?)?, Signs::EQ),
        }
    }

    /// The name and the arguments, if the variable is an application of a built-in function to numbers.
    pub fn called(&self, var: Var) -> Option<(&'static str, Vec<Rc<Poly>>)> {
        let Variable::Application(Symbol::BuiltIn(name), args) = &self.variables[var].0 else { return None };
        Some((name, args.iter().map(|arg| arg.real().ok()).collect::<Option<_>>()?))
    }

    /// The symbol and the arguments, if the polynomial is an application.
    pub fn application(&self, poly: &Poly) -> Option<(Symbol, Rc<[Value]>)> {
        match &self.variables[poly.as_var()?].0 {
            Variable::Application(symbol, args) => Some((*symbol, args.clone())),
            _ => None,
        }
    }
}

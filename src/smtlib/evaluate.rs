//! The values of any terms in a model, for `get-value`.

use super::term::{Definition, Helpers, Term, Value};
use crate::algebra::{Real, Var, value_at};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Model};

pub struct Evaluator<'a> {
    pub helpers: &'a Helpers,
    pub model: &'a mut Model,
    /// The helpers that have their value in the model.
    pub known: &'a mut Vec<Var>,
    pub budget: &'a Budget,
    /// Decides a formula in a model, quantifiers too.
    pub holds: &'a dyn Fn(&Formula, &Model) -> Limited<bool>,
}

impl Evaluator<'_> {
    pub fn value(&mut self, value: &Value) -> Limited<Result<Real, bool>> {
        for var in self.helpers.behind(|| value.vars()) {
            if let Some(definition) = self.helpers.definition(var).filter(|_| !self.known.contains(&var)) {
                let value = self.defined(definition)?;
                self.model.reals.insert(var, value);
                self.known.push(var);
            }
        }
        Ok(match value {
            Value::Real(term) => Ok(self.term(term)?),
            Value::Bool(formula) => Err((self.holds)(formula, self.model)?),
        })
    }

    fn term(&self, term: &Term) -> Limited<Real> {
        match term {
            Term::Poly(poly) => value_at(poly, &self.model.reals, self.budget),
            Term::Ite(ite) => self.term(if (self.holds)(&ite.0, self.model)? { &ite.1 } else { &ite.2 }),
        }
    }

    /// A division by zero repeats the value that the model has for the same dividend, and is 0 if there is none.
    fn defined(&self, definition: &Definition) -> Limited<Real> {
        let at = |poly| value_at(poly, &self.model.reals, self.budget);
        let (dividend, divisor) = match definition {
            Definition::Term(term) => return self.term(term),
            Definition::Quotient(dividend, divisor) => (at(dividend)?, at(divisor)?),
        };
        if divisor.sign() != 0 {
            return dividend.mul(&divisor.recip(self.budget)?, self.budget);
        }
        for &other in self.known.iter() {
            if let Some(Definition::Quotient(a, b)) = self.helpers.definition(other)
                && at(b)?.sign() == 0
                && at(a)?.compare(&dividend, self.budget)?.is_eq()
            {
                return Ok(self.model.value(other));
            }
        }
        Ok(divisor)
    }
}

//! Connectives and quantifiers.

use super::expr::{Expr, Operator};
use super::terms::{Bool, Term};
use crate::Error;
use crate::formula::Mode;

impl From<bool> for Bool {
    fn from(value: bool) -> Bool {
        Bool(Expr::truth(value))
    }
}

impl Bool {
    /// The conjunction of the formulas. It is true if there are none.
    pub fn all(formulas: impl IntoIterator<Item: Into<Bool>>) -> Bool {
        Bool(Expr::join(Mode::All, formulas.into_iter().map(|formula| formula.into().0).collect()))
    }

    /// The disjunction of the formulas. It is false if there are none.
    pub fn any(formulas: impl IntoIterator<Item: Into<Bool>>) -> Bool {
        Bool(Expr::join(Mode::Any, formulas.into_iter().map(|formula| formula.into().0).collect()))
    }

    /// The formula `self ⇒ conclusion`.
    pub fn implies(&self, conclusion: impl Into<Bool>) -> Bool {
        !self | conclusion
    }

    /// The formula `self ⇔ other`.
    pub fn iff(&self, other: impl Into<Bool>) -> Bool {
        Bool(Expr::new(Operator::Iff, [self.0.clone(), other.into().0]))
    }

    /// The same as [`Bool::iff`], so that `eq` builds a formula for every sort. `==` compares how two were built.
    pub fn eq(&self, other: impl Into<Bool>) -> Bool {
        self.iff(other)
    }

    /// The same as `self ^ other`.
    pub fn ne(&self, other: impl Into<Bool>) -> Bool {
        self ^ other
    }

    /// The formula that says that the body holds for all values of the variables.
    ///
    /// Each variable must be a constant, or else the result is [`Error::Usage`]. The quantifier binds that constant in
    /// the body only. Elsewhere the constant stays free.
    ///
    /// ```
    /// use wlog::{Bool, Real, Solver, Verdict};
    ///
    /// let [x, y] = ["x", "y"].map(Real::new);
    /// let mut solver = Solver::new();
    /// solver.assert(Bool::forall([&x], Bool::exists([&y], y.pow(2).eq(&x))?)?);
    /// assert_eq!(solver.check().verdict(), Verdict::Unsat);
    /// # Ok::<(), wlog::Error>(())
    /// ```
    pub fn forall(variables: impl IntoIterator<Item: Into<Term>>, body: impl Into<Bool>) -> Result<Bool, Error> {
        quantified(Mode::All, variables.into_iter().map(Into::into).collect(), body.into())
    }

    /// The formula that says that the body holds for some values of the variables. The variables are as for
    /// [`Bool::forall`].
    pub fn exists(variables: impl IntoIterator<Item: Into<Term>>, body: impl Into<Bool>) -> Result<Bool, Error> {
        quantified(Mode::Any, variables.into_iter().map(Into::into).collect(), body.into())
    }
}

fn quantified(mode: Mode, variables: Vec<Term>, body: Bool) -> Result<Bool, Error> {
    if let Some(term) = variables.iter().find(|term| !term.is_constant()) {
        return Err(Error::Usage(format!("a quantifier can bind only a constant as `new` returns it, and not {term}")));
    }
    if variables.is_empty() {
        return Ok(body);
    }
    let arguments: Vec<Expr> = variables.into_iter().map(|term| term.expr).chain([body.0]).collect();
    Ok(Bool(Expr::new(Operator::Quantifier(mode), arguments)))
}

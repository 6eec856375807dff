//! The public types of terms, and the ways to build a term that all sorts have.

use super::expr::{Expr, Operator};
use crate::formula::{Origin, Sort, Symbol};
use std::fmt;
use std::sync::Arc;

/// A term of sort Real.
///
/// Terms are immutable, cheap to clone, and can be used with any solver on any thread. The operators `+`, `-`, `*` and
/// `/` take terms, references to terms, and integers. The right operand may also be an [`Int`].
///
/// As in SMT-LIB, a model may give `t / 0` any value that depends only on the value of `t`.
///
/// ```
/// use wlog::Real;
///
/// let [x, y] = ["x", "y"].map(Real::new);
/// let mean = (&x + &y) / 2;
/// assert_eq!(mean.pow(2).ge(&x * &y).to_string(), "((x + y)/2)^2 >= x*y");
///
/// let third = Real::from(1) / 3;
/// let tenth: Real = "0.1".parse()?;
/// assert_eq!((2 * third - tenth).to_string(), "2*(1/3) - 1/10");
/// # Ok::<(), wlog::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Real(pub(super) Expr);

/// A term of sort Int, which has no bound on its size.
///
/// The operators `+`, `-` and `*` work as for [`Real`]. There is no `/` or `%`, because Rust rounds those differently
/// from SMT-LIB. Use [`Int::div_euclid`] and [`Int::rem_euclid`].
///
/// ```
/// use wlog::{Int, Solver, Verdict};
///
/// let n = Int::new("n");
/// let mut solver = Solver::new();
/// solver.assert((2 * &n).gt(0) & (2 * &n).lt(2));
/// assert_eq!(solver.check().verdict(), Verdict::Unsat);
/// ```
#[derive(Clone)]
#[must_use]
pub struct Int(pub(super) Expr);

/// A formula, which is a term of sort Bool.
///
/// The operators `&`, `|`, `^` and `!` take formulas and references to them. `==` tells whether two formulas were built
/// in the same way, and [`Bool::iff`] builds the formula that says that they are equivalent.
///
/// ```
/// use wlog::{Bool, Real};
///
/// let (p, x) = (Bool::new("p"), Real::new("x"));
/// let formula = !&p | (x.gt(0) & x.lt(1));
/// assert_eq!(formula.to_string(), "not p or (x > 0 and x < 1)");
/// assert_eq!(x.gt(0), Real::new("x").gt(0));
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
#[must_use]
pub struct Bool(pub(super) Expr);

/// A term of any sort. It is needed only for a list of variables or arguments whose sorts differ.
///
/// ```
/// use wlog::{Int, Real, Term};
///
/// let (x, n) = (Real::new("x"), Int::new("n"));
/// assert_eq!(Real::apply("f", [Term::from(&x), Term::from(&n)]).to_string(), "f(x, n)");
/// ```
#[derive(Clone)]
#[must_use]
pub struct Term {
    pub(super) expr: Expr,
    sort: Sort,
}

impl Term {
    /// Whether it is a constant of its own sort. An integer constant that was converted to a real is not.
    pub(super) fn is_constant(&self) -> bool {
        matches!(self.expr.operator(), Operator::Constant(_, sort) if *sort == self.sort)
    }
}

fn application(name: &str, arguments: impl IntoIterator<Item = Term>, sort: Sort) -> Expr {
    let (arguments, parameters): (Vec<_>, Vec<_>) = arguments.into_iter().map(|term| (term.expr, term.sort)).unzip();
    if arguments.is_empty() {
        return Expr::new(Operator::Constant(name.into(), sort), []);
    }
    // The name and the sorts identify the function, so all functions can have the same number.
    let symbol = Symbol { name: name.into(), parameters, sort, origin: Origin::Declared(0) };
    Expr::new(Operator::Apply(Arc::new(symbol)), arguments)
}

macro_rules! for_each_sort {
    ($($sort:ident)*) => {$(
        impl $sort {
            /// The constant with this name. It needs no declaration: two constants are the same if they have the same
            /// name and sort.
            pub fn new(name: impl AsRef<str>) -> $sort {
                $sort(application(name.as_ref(), [], Sort::$sort))
            }

            /// An application of the uninterpreted function with this name. Two functions are the same if they have the
            /// same name, the same sorts of arguments, and the same sort of result. So `f` at an [`Int`] is not related
            /// to `f` at a [`Real`].
            pub fn apply(name: impl AsRef<str>, arguments: impl IntoIterator<Item: Into<Term>>) -> $sort {
                $sort(application(name.as_ref(), arguments.into_iter().map(Into::into), Sort::$sort))
            }

            /// The term that is `then` where the condition holds, and `otherwise` elsewhere.
            pub fn ite(condition: impl Into<Bool>, then: impl Into<$sort>, otherwise: impl Into<$sort>) -> $sort {
                $sort(Expr::new(Operator::Ite, [condition.into().0, then.into().0, otherwise.into().0]))
            }
        }

        impl From<&$sort> for $sort {
            fn from(term: &$sort) -> $sort {
                term.clone()
            }
        }

        impl From<$sort> for Term {
            fn from(term: $sort) -> Term {
                Term { expr: term.0, sort: Sort::$sort }
            }
        }

        impl From<&$sort> for Term {
            fn from(term: &$sort) -> Term {
                term.clone().into()
            }
        }
    )*};
}

for_each_sort!(Real Int Bool);

impl From<&Term> for Term {
    fn from(term: &Term) -> Term {
        term.clone()
    }
}

macro_rules! displayed {
    ($($type:ident . $field:tt),*) => {$(
        /// Ordinary notation, for people to read. The details may change between releases.
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                self.$field.fmt(f)
            }
        }

        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    )*};
}

displayed!(Real.0, Int.0, Bool.0, Term.expr);

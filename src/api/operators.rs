//! Rust's operators on terms.

use super::expr::{Expr, Operator};
use super::terms::{Bool, Int, Real};
use crate::formula::{Function, Mode};
use std::{iter, ops};

/// Implements a binary operator on a term and on a reference, and its assigning form.
macro_rules! binary {
    ($sort:ident, $trait:ident::$method:ident, $assigning:ident::$assign:ident, |$a:ident, $b:ident| $result:expr) => {
        impl<T: Into<$sort>> ops::$trait<T> for $sort {
            type Output = $sort;

            fn $method(self, other: T) -> $sort {
                let ($a, $b) = (self.0, other.into().0);
                $sort($result)
            }
        }

        impl<T: Into<$sort>> ops::$trait<T> for &$sort {
            type Output = $sort;

            fn $method(self, other: T) -> $sort {
                ops::$trait::$method(self.clone(), other)
            }
        }

        impl<T: Into<$sort>> ops::$assigning<T> for $sort {
            fn $assign(&mut self, other: T) {
                *self = ops::$trait::$method(self.clone(), other);
            }
        }
    };
}

/// Implements binary operators with an integer on the left. Only one type of integers may have them, or else the
/// compiler could not infer the type of `2 * x` in `(2 * x).gt(0)`.
macro_rules! after_integer {
    ($sort:ident: $($trait:ident::$method:ident),*) => {$(
        impl ops::$trait<$sort> for i64 {
            type Output = $sort;

            fn $method(self, other: $sort) -> $sort {
                ops::$trait::$method($sort::from(self), other)
            }
        }

        impl ops::$trait<&$sort> for i64 {
            type Output = $sort;

            fn $method(self, other: &$sort) -> $sort {
                ops::$trait::$method($sort::from(self), other)
            }
        }
    )*};
}

macro_rules! unary {
    ($sort:ident, $trait:ident::$method:ident, $build:path) => {
        impl ops::$trait for $sort {
            type Output = $sort;

            fn $method(self) -> $sort {
                $sort($build(self.0))
            }
        }

        impl ops::$trait for &$sort {
            type Output = $sort;

            fn $method(self) -> $sort {
                $sort($build(self.0.clone()))
            }
        }
    };
}

macro_rules! ring {
    ($($sort:ident)*) => {$(
        binary!($sort, Add::add, AddAssign::add_assign, |a, b| Expr::sum(vec![a, b]));
        binary!($sort, Sub::sub, SubAssign::sub_assign, |a, b| Expr::sum(vec![a, b.negative()]));
        binary!($sort, Mul::mul, MulAssign::mul_assign, |a, b| Expr::product(vec![a, b]));
        after_integer!($sort: Add::add, Sub::sub, Mul::mul);
        unary!($sort, Neg::neg, Expr::negative);

        impl<T: Into<$sort>> iter::Sum<T> for $sort {
            fn sum<I: Iterator<Item = T>>(terms: I) -> $sort {
                $sort(Expr::sum(terms.map(|term| term.into().0).collect()))
            }
        }

        impl<T: Into<$sort>> iter::Product<T> for $sort {
            fn product<I: Iterator<Item = T>>(factors: I) -> $sort {
                $sort(Expr::product(factors.map(|factor| factor.into().0).collect()))
            }
        }
    )*};
}

ring!(Real Int);
binary!(Real, Div::div, DivAssign::div_assign, |a, b| Expr::new(Operator::Call(Function::Quotient), [a, b]));
after_integer!(Real: Div::div);

binary!(Bool, BitAnd::bitand, BitAndAssign::bitand_assign, |a, b| Expr::join(Mode::All, vec![a, b]));
binary!(Bool, BitOr::bitor, BitOrAssign::bitor_assign, |a, b| Expr::join(Mode::Any, vec![a, b]));
binary!(Bool, BitXor::bitxor, BitXorAssign::bitxor_assign, |a, b| Expr::new(Operator::Iff, [a, b.negated()]));
unary!(Bool, Not::not, Expr::negated);

//! The syntax tree of a term or formula. The parser builds it, and the printers write it as text or as LaTeX.

use crate::algebra::Rat;
use crate::formula::{Signs, Sort};
use std::ops::Range;
use std::sync::Arc;

/// A term or a formula. It has no brackets, since the printers add those that the precedences require.
#[derive(Clone)]
pub struct Syntax {
    pub kind: SyntaxKind,
    /// The bytes of the input from which it was read. The range is empty if wlog has built the tree.
    pub span: Range<usize>,
}

#[derive(Clone)]
pub enum SyntaxKind {
    Number(Rat),
    Name(Arc<str>),
    Negative(Box<Syntax>),
    /// A difference `a - b` is the sum of `a` and the negative of `b`.
    Sum(Vec<Syntax>),
    Product(Vec<Syntax>),
    Quotient(Box<[Syntax; 2]>),
    Power(Box<[Syntax; 2]>),
    /// A function that is built in, such as `sqrt`, `abs` and `sin`, or that the user has named. The constants `pi` and
    /// `euler` are functions without arguments.
    Call(Arc<str>, Vec<Syntax>),
    /// `root(p, x, k)`: among the distinct real roots of the polynomial `p` in `x`, the `k`-th smallest, counted from 1.
    /// The term binds `x`, and is undefined where `p` has fewer roots or vanishes identically.
    Root(Box<Syntax>, Arc<str>, usize),
    /// `if c then a else b`.
    If(Box<[Syntax; 3]>),
    Truth(bool),
    /// A chain of relations such as `a < b <= c`. Each relation gives the signs of its left side minus its right side.
    Chain(Box<Syntax>, Vec<(Signs, Syntax)>),
    Not(Box<Syntax>),
    And(Vec<Syntax>),
    Or(Vec<Syntax>),
    Implies(Box<[Syntax; 2]>),
    Equivalent(Box<[Syntax; 2]>),
    Quantified(Box<Quantified>),
}

/// A formula such as `forall a, b > 0: body`.
#[derive(Clone)]
pub struct Quantified {
    pub quantifier: Quantifier,
    pub variables: Vec<Binding>,
    /// The quantifier ranges only over the values that satisfy this formula, here `a > 0 and b > 0`.
    pub restriction: Option<Syntax>,
    pub body: Syntax,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Quantifier {
    Forall,
    Exists,
    /// `exists exactly n`, `exists at least n` or `exists at most n`: the signs of the number of solutions minus `n`.
    Counting(Signs, usize),
}

#[derive(Clone)]
pub struct Binding {
    pub name: Arc<str>,
    pub sort: Sort,
}

impl From<SyntaxKind> for Syntax {
    fn from(kind: SyntaxKind) -> Syntax {
        Syntax { kind, span: 0..0 }
    }
}

//! Terms as the caller has built them, in a hash-consed directed acyclic graph.
//!
//! Invariant: the arguments of each node have the number and the sorts that its operator takes. The public types ensure
//! that. An integer term may stand wherever a real term may.

use crate::algebra::Rat;
use crate::formula::{Algebraic, Function, Interner, Mode, Signs, Sort, Symbol};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

#[derive(PartialEq, Eq, Hash)]
pub enum Operator {
    Constant(Arc<str>, Sort),
    Truth(bool),
    Rational(Rat),
    Algebraic(Arc<Algebraic>),
    Not,
    /// A conjunction or disjunction of at least two formulas.
    Join(Mode),
    Iff,
    /// The arguments are the constants that it binds, and then the body.
    Quantifier(Mode),
    Ite,
    /// The difference of the two arguments has one of these signs.
    Compare(Signs),
    /// A sum of at least two terms.
    Sum,
    Negative,
    /// A product of at least two terms.
    Product,
    /// A power with a positive exponent.
    Power(u32),
    /// SMT-LIB's `mod`.
    Remainder,
    /// An algebraic function.
    Call(Function),
    /// π or a transcendental function, by its name in a script. The arguments are those that a script has.
    Transcendental(&'static str),
    Apply(Arc<Symbol>),
}

struct Node {
    operator: Operator,
    arguments: Vec<Expr>,
    hash: u64,
}

/// Frees the subterms in a loop, since a recursion would overflow the stack on a deep term.
impl Drop for Node {
    fn drop(&mut self) {
        while let Some(Expr(argument)) = self.arguments.pop() {
            if let Some(mut node) = Arc::into_inner(argument) {
                self.arguments.append(&mut node.arguments);
            }
        }
    }
}

/// Equal terms are the same node, so they are cloned, compared and hashed in constant time.
#[derive(Clone)]
pub struct Expr(Arc<Node>);

static NODES: Interner<Node> = Interner::new();

impl Expr {
    pub fn new(operator: Operator, arguments: impl Into<Vec<Expr>>) -> Expr {
        let key = (operator, arguments.into());
        let hash = FxBuildHasher.hash_one(&key);
        let is_same = |node: &Node, key: &(Operator, Vec<Expr>)| node.operator == key.0 && node.arguments == key.1;
        Expr(NODES.get(hash, key, is_same, |(operator, arguments)| Node { operator, arguments, hash }))
    }

    pub fn rational(value: impl Into<Rat>) -> Expr {
        Expr::new(Operator::Rational(value.into()), [])
    }

    pub fn truth(value: bool) -> Expr {
        Expr::new(Operator::Truth(value), [])
    }

    pub fn join(mode: Mode, parts: Vec<Expr>) -> Expr {
        Expr::associative(Operator::Join(mode), parts).unwrap_or_else(|| Expr::truth(mode.unit()))
    }

    pub fn sum(terms: Vec<Expr>) -> Expr {
        Expr::associative(Operator::Sum, terms).unwrap_or_else(|| Expr::rational(0))
    }

    pub fn product(factors: Vec<Expr>) -> Expr {
        Expr::associative(Operator::Product, factors).unwrap_or_else(|| Expr::rational(1))
    }

    /// `None` if there is no operand.
    fn associative(operator: Operator, mut operands: Vec<Expr>) -> Option<Expr> {
        if operands.len() > 1 { Some(Expr::new(operator, operands)) } else { operands.pop() }
    }

    pub fn power(self, exponent: u32) -> Expr {
        match exponent {
            0 => Expr::rational(1),
            1 => self,
            _ => Expr::new(Operator::Power(exponent), [self]),
        }
    }

    pub fn negative(self) -> Expr {
        Expr::new(Operator::Negative, [self])
    }

    pub fn negated(self) -> Expr {
        Expr::new(Operator::Not, [self])
    }

    pub fn operator(&self) -> &Operator {
        &self.0.operator
    }

    pub fn arguments(&self) -> &[Expr] {
        &self.0.arguments
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

/// What a traversal of some terms must know in advance to visit each node once.
#[derive(Default)]
pub struct Occurrences<'a> {
    /// The nodes with arguments that occur more than once, as a root or as an argument.
    pub shared: FxHashSet<&'a Expr>,
    /// The constants that some quantifier binds.
    pub quantified: FxHashSet<&'a Expr>,
}

impl<'a> Occurrences<'a> {
    pub fn of(roots: &'a [Expr]) -> Occurrences<'a> {
        let mut found = Occurrences::default();
        let mut seen = FxHashSet::default();
        let mut stack: Vec<&Expr> = roots.iter().collect();
        while let Some(next) = stack.pop() {
            let Some((_, all_but_last)) = next.arguments().split_last() else { continue };
            if !seen.insert(next) {
                found.shared.insert(next);
                continue;
            }
            if matches!(next.operator(), Operator::Quantifier(_)) {
                found.quantified.extend(all_but_last);
            }
            stack.extend(next.arguments());
        }
        found
    }
}

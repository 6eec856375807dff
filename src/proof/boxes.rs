//! The arguments of the rule `boxes`, which refutes atoms with roots and transcendental functions.

use crate::algebra::{Poly, Var};

/// A refutation of some atoms on a box.
#[derive(Clone)]
pub enum BoxTree {
    /// The claims show that the atom on this polynomial is false on the whole box.
    Refute(Poly, Vec<Claim>),
    /// Splits the range of an input at a constant term. There are either two parts, below and above the point, both of
    /// which include it, or else two parts that exclude it and a third for the point itself.
    Split(Var, Poly, Vec<BoxTree>),
}

/// Proves which signs a term has on a box, from enclosures and earlier claims.
#[derive(Clone)]
pub struct Claim {
    pub term: Poly,
    pub method: SignMethod,
}

#[derive(Clone)]
pub enum SignMethod {
    /// The term is one application, whose sign follows from its argument.
    Function,
    /// The Taylor form of this order about the centre of the box.
    Taylor(usize),
    /// The value at an edge of the input's range, and the signs of the derivative.
    Slope { input: Var, is_upper: bool },
    /// The term is a sum of products of powers.
    Products(Vec<Vec<(Poly, u32)>>),
}

//! Sorts and function symbols.
//!
//! A value of any sort but Bool is represented by a real. wlog knows only equality on most sorts, and the finitely many
//! values that a formula without quantifiers mentions can always be numbered.

use std::sync::Arc;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Sort {
    Bool,
    Real,
    Int,
    /// From `declare-sort`, so a model may give it any number of elements.
    Declared(Arc<str>),
    /// The sorts of the indices and of the cells.
    Array(Arc<[Sort; 2]>),
    /// A sort of another theory, as it is written.
    Other(Arc<str>),
    /// The sort of a term that wlog cannot infer, such as the result of another theory's function. No declaration has
    /// it. If the term is Boolean, its value is 0 or 1.
    Unknown,
}

impl Sort {
    /// Whether it is one of the two sorts of real arithmetic.
    pub fn is_plain(&self) -> bool {
        matches!(self, Sort::Bool | Sort::Real)
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Sort::Real | Sort::Int)
    }

    /// Whether wlog can write down its values.
    pub fn has_values(&self) -> bool {
        matches!(self, Sort::Bool | Sort::Real | Sort::Int | Sort::Declared(_))
    }

    /// The sort that terms of both sorts can be taken to have.
    pub fn common(&self, other: &Sort) -> Option<Sort> {
        match (self, other) {
            _ if self == other => Some(self.clone()),
            (Sort::Int, Sort::Real) | (Sort::Real, Sort::Int) => Some(Sort::Real),
            (Sort::Int, Sort::Unknown) | (Sort::Unknown, Sort::Int) => Some(Sort::Unknown),
            (Sort::Unknown, known) | (known, Sort::Unknown) => Some(known.clone()),
            // One sort of another theory can be written in several ways.
            _ => (!self.has_values() && !other.has_values()).then(|| self.clone()),
        }
    }

    /// Whether a term of this sort may stand where `wanted` is.
    pub fn fits(&self, wanted: &Sort) -> bool {
        (self, wanted) != (&Sort::Real, &Sort::Int) && self.common(wanted).is_some()
    }
}

/// A function whose applications are abstracted terms.
#[derive(PartialEq, Eq, Hash, Debug)]
pub struct Symbol {
    pub name: Arc<str>,
    pub parameters: Vec<Sort>,
    pub sort: Sort,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Origin {
    /// Declared by the script, with a number of its own. A model may give it any table.
    Declared(usize),
    /// The value of a division by zero, as a function of the dividend. A model may give it any table too.
    ZeroDivisor,
    /// Defined recursively by the script, with a number of its own.
    Recursive(usize),
    /// A function of another theory, which fixes its values.
    Theory,
    /// A term that could not be taken apart, as a function of the local names in it.
    Text,
}

impl Symbol {
    /// The value of `mod` by zero, as a function of the dividend. The solvers differ on it.
    pub fn undefined_remainder() -> Arc<Symbol> {
        Arc::new(Symbol {
            name: "mod by zero".into(),
            parameters: vec![Sort::Int],
            sort: Sort::Int,
            origin: Origin::Theory,
        })
    }

    pub fn is_recursive(&self) -> bool {
        matches!(self.origin, Origin::Recursive(_))
    }

    pub fn is_undefined_remainder(&self) -> bool {
        *self == *Symbol::undefined_remainder()
    }

    pub fn zero_divisor() -> Arc<Symbol> {
        let origin = Origin::ZeroDivisor;
        Arc::new(Symbol { name: "/0".into(), parameters: vec![Sort::Real], sort: Sort::Real, origin })
    }

    /// Whether a model may choose its values.
    pub fn is_free(&self) -> bool {
        matches!(self.origin, Origin::Declared(_) | Origin::ZeroDivisor)
            && self.parameters.iter().chain([&self.sort]).all(Sort::has_values)
    }

    /// Whether it may depend on functions of the script that its arguments do not show, as `(_ map f)` does.
    pub fn is_opaque(&self) -> bool {
        self.sort == Sort::Unknown
    }

    /// Whether equal arguments are known to give equal values. Another theory's name may stand for a function at each
    /// sort, or for a connective that looks at more than truth values.
    pub fn is_congruent(&self) -> bool {
        match self.origin {
            Origin::Declared(_) | Origin::ZeroDivisor | Origin::Recursive(_) => true,
            Origin::Theory => !self.parameters.iter().any(|sort| matches!(sort, Sort::Unknown | Sort::Bool)),
            Origin::Text => false,
        }
    }
}

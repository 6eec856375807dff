//! Atoms: a shared primitive polynomial with the signs that it may take.

use super::intern::Interner;
use super::{Formula, Signs};
use crate::algebra::{Poly, Var, factor};
use crate::budget::Budget;
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// The longest that one polynomial is factored before it is taken as it is.
const FACTOR_TIME: Duration = Duration::from_millis(50);

struct Shared {
    poly: Poly,
    hash: u64,
    vars: Vec<Var>,
    /// Empty when the polynomial is its own only factor, which would otherwise be a cycle of references.
    factors: OnceLock<Vec<(Prim, u32)>>,
}

/// A polynomial that is not constant, with coprime integer coefficients and a positive leading one.
#[derive(Clone)]
pub struct Prim(Arc<Shared>);

static POLYNOMIALS: Interner<Shared> = Interner::new();

impl Prim {
    /// The primitive part of a polynomial that is not constant, and the sign of what was divided out.
    pub fn new(poly: Poly) -> (Prim, i32) {
        debug_assert!(!poly.is_constant());
        let (poly, sign) = poly.primitive();
        let hash = FxBuildHasher.hash_one(&poly);
        let make = |poly: Poly| Shared { vars: poly.vars(), poly, hash, factors: OnceLock::new() };
        (Prim(POLYNOMIALS.get(hash, poly, |shared, poly| shared.poly == *poly, make)), sign)
    }

    pub fn var(var: Var) -> Prim {
        Prim::new(Poly::var(var)).0
    }

    pub fn poly(&self) -> &Poly {
        &self.0.poly
    }

    /// The variables that occur, ascending.
    pub fn vars(&self) -> &[Var] {
        &self.0.vars
    }

    pub fn has(&self, var: Var) -> bool {
        self.0.vars.binary_search(&var).is_ok()
    }

    /// Factors and multiplicities whose product is the polynomial. They are irreducible unless time ran out.
    pub fn factors(&self, budget: &Budget) -> Vec<(Prim, u32)> {
        if self.degree() > 1 && self.0.factors.get().is_none() {
            match factor(self, &budget.at_most(FACTOR_TIME)) {
                Ok(factors) if factors.len() > 1 || factors[0].1 > 1 => {
                    self.0.factors.get_or_init(|| factors.into_iter().map(|(p, e)| (Prim::new(p).0, e)).collect());
                }
                Err(_) if budget.check().is_err() => {}
                _ => drop(self.0.factors.set(vec![])),
            }
        }
        self.0.factors.get().filter(|factors| !factors.is_empty()).cloned().unwrap_or_else(|| vec![(self.clone(), 1)])
    }

    /// The formula that gives this polynomial one of the signs.
    pub fn is(&self, signs: Signs) -> Formula {
        Atom { poly: self.clone(), signs }.into()
    }
}

impl Deref for Prim {
    type Target = Poly;
    fn deref(&self) -> &Poly {
        &self.0.poly
    }
}

impl PartialEq for Prim {
    fn eq(&self, other: &Prim) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Prim {}

/// By content and not by address, so that hash tables iterate alike in every run.
impl Hash for Prim {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl std::fmt::Debug for Prim {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.poly.fmt(f)
    }
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Atom {
    pub poly: Prim,
    pub signs: Signs,
}

impl Atom {
    pub fn negated(&self) -> Atom {
        Atom { poly: self.poly.clone(), signs: !self.signs }
    }

    /// Two sides with no minus sign on a variable, such that the atom is `left signs right`.
    pub fn sides(&self) -> (Poly, Poly) {
        let left = Poly::from_terms(self.poly.terms().iter().filter(|(m, c)| c.sign() > 0 && !m.is_one()).cloned());
        let right = &left - self.poly.poly();
        (left, right)
    }
}

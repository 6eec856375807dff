//! Atoms. An atom is a primitive polynomial with the set of signs that it may take: `x - y ≤ 0` is `x - y` with
//! `{-, 0}`.
//!
//! Polynomials are hash-consed, and each caches its factorisation.

use super::Signs;
use super::intern::Interner;
use crate::algebra::{Poly, Var, factor};
use crate::budget::Budget;
use crate::budget::work::{self, Cost, Work};
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

/// The most work for factoring one polynomial. Sign deduction asks for the factors of every atom, but it still works if
/// a polynomial is left unfactored.
const MAX_FACTORING: Work = work::units(50_000);

/// The cached result of factoring a polynomial under the full limit of work, and what that cost. Both depend only on
/// the polynomial.
struct Factoring {
    outcome: Factors,
    cost: Work,
}

enum Factors {
    /// The polynomial is the product of these irreducible factors, with these multiplicities.
    Proper(Vec<(Prim, u32)>),
    Irreducible,
    TooHard,
}

/// The data that all copies of one [`Prim`] share.
struct PrimData {
    poly: Poly,
    hash: u64,
    vars: Box<[Var]>,
    factoring: OnceLock<Factoring>,
}

/// A primitive polynomial: it is not constant, its coefficients are coprime integers, and the leading one is positive.
/// It is hash-consed, so cloning and comparing take constant time.
#[derive(Clone)]
pub struct Prim(Arc<PrimData>);

static POLYNOMIALS: Interner<PrimData> = Interner::new();

impl Prim {
    /// Returns the primitive part of a non-constant polynomial, and the sign of the content that was divided out. For
    /// example, `-2x + 4` gives `x - 2` and -1.
    pub fn new(poly: Poly) -> (Prim, i32) {
        debug_assert!(!poly.is_constant());
        let (poly, sign) = poly.primitive();
        debug_assert!(work::holds(|| poly.is_well_formed()), "{poly:?}");
        let hash = FxBuildHasher.hash_one(&poly);
        work::charge(Cost::Intern, 1);
        work::charge(Cost::Term, poly.size());
        let make = |poly: Poly| PrimData { vars: poly.vars().into(), poly, hash, factoring: OnceLock::new() };
        (Prim(POLYNOMIALS.get(hash, poly, |shared, poly| shared.poly == *poly, make)), sign)
    }

    pub fn var(var: Var) -> Prim {
        Prim::new(Poly::var(var)).0
    }

    pub fn poly(&self) -> &Poly {
        &self.0.poly
    }

    /// The variables that occur, in ascending order.
    pub fn vars(&self) -> &[Var] {
        &self.0.vars
    }

    pub fn has(&self, var: Var) -> bool {
        self.0.vars.binary_search(&var).is_ok()
    }

    /// Returns factors and multiplicities whose product is the polynomial. The factors are irreducible, except when
    /// factoring is too hard or the budget is too small. The only factor is then the polynomial itself.
    pub fn factors(&self, budget: &Budget) -> Vec<(Prim, u32)> {
        work::charge(Cost::Link, 1);
        match (self.degree() > 1).then(|| self.paid_factors(budget)).flatten() {
            Some(Factors::Proper(factors)) => factors.clone(),
            Some(Factors::Irreducible | Factors::TooHard) | None => vec![(self.clone(), 1)],
        }
    }

    /// Looks up or computes the factors. Each task is charged for them exactly once, even if another task computed
    /// them, so the contents of the cache affect the running time but never the counted work.
    fn paid_factors(&self, budget: &Budget) -> Option<&Factors> {
        let is_paid = work::has_paid(self.0.hash);
        let allowed = if is_paid { MAX_FACTORING } else { MAX_FACTORING.min(budget.work_left()) };
        let fits = |cost: Work| cost < allowed || allowed == MAX_FACTORING;
        if self.0.factoring.get().is_none() {
            let (outcome, cost) = work::apart(|| self.factored(&budget.apart(allowed)));
            let was_cut = work::apart(|| budget.apart(Work::MAX).check().is_err()).0;
            if fits(cost) && !was_cut {
                self.0.factoring.get_or_init(|| Factoring { outcome, cost });
            }
        }
        let factoring = self.0.factoring.get().filter(|factoring| fits(factoring.cost));
        match factoring {
            _ if is_paid => {}
            Some(factoring) => work::pay(self.0.hash, factoring.cost),
            None => work::add(allowed),
        }
        factoring.map(|factoring| &factoring.outcome)
    }

    fn factored(&self, budget: &Budget) -> Factors {
        match factor(self, budget) {
            Ok(factors) if matches!(factors[..], [(_, 1)]) => Factors::Irreducible,
            Ok(factors) => Factors::Proper(factors.into_iter().map(|(p, power)| (Prim::new(p).0, power)).collect()),
            Err(_) => Factors::TooHard,
        }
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

/// Hashes the content and not the address, so that hash tables iterate in the same order in every run.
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

/// The constraint that the sign of `poly` is one of `signs`.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Atom {
    pub poly: Prim,
    pub signs: Signs,
}

impl Atom {
    pub fn negated(&self) -> Atom {
        Atom { poly: self.poly.clone(), signs: !self.signs }
    }

    /// Splits the polynomial into `left - right`, so that the atom can be printed without a minus sign before a
    /// variable. For example, `x - y + 1 > 0` has the sides `x` and `y - 1`.
    pub fn sides(&self) -> (Poly, Poly) {
        let left = Poly::from_terms(self.poly.terms().iter().filter(|(m, c)| c.sign() > 0 && !m.is_one()).cloned());
        let right = &left - self.poly.poly();
        (left, right)
    }

    pub fn infix(&self, name: &dyn Fn(Var) -> String) -> String {
        let (left, right) = self.sides();
        format!("{} {} {}", left.infix(name), self.signs.symbol(), right.infix(name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::parse_poly;

    #[test]
    fn factors_and_their_cost_do_not_depend_on_the_cache() {
        let poly = Prim::new(parse_poly("x70^6 - 729*x71^6")).0;
        let with = |work| work::task(0, || poly.factors(&Budget::unlimited().with_work(work)).len());
        let short = with(100);
        assert_eq!(poly.factors(&Budget::unlimited().at_most(std::time::Duration::ZERO)).len(), 1);
        let long = with(Work::MAX);
        assert_eq!((short.0, long.0), (1, 4));
        assert_eq!((with(100), with(Work::MAX)), (short, long));
    }
}

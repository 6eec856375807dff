//! Atoms: a shared primitive polynomial with the signs that it may take.

use super::intern::Interner;
use super::{Formula, Signs};
use crate::algebra::{Poly, Var, factor};
use crate::budget::Budget;
use crate::work::{self, Cost, Work};
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

/// The most work for factoring one polynomial. Sign reasoning asks for the factors of every atom, and can do without.
const MAX_FACTORING: Work = work::units(50_000);

/// What came of factoring a polynomial with all the work that is allowed. It follows from the polynomial alone.
struct Factoring {
    outcome: Factors,
    cost: Work,
}

enum Factors {
    /// Irreducible ones, with their multiplicities.
    Proper(Vec<(Prim, u32)>),
    Irreducible,
    TooHard,
}

struct Shared {
    poly: Poly,
    hash: u64,
    vars: Vec<Var>,
    factoring: OnceLock<Factoring>,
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
        debug_assert!(work::holds(|| poly.is_well_formed()), "{poly:?}");
        let hash = FxBuildHasher.hash_one(&poly);
        work::charge(Cost::Intern, 1);
        work::charge(Cost::Term, poly.size());
        let make = |poly: Poly| Shared { vars: poly.vars(), poly, hash, factoring: OnceLock::new() };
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

    /// Factors and multiplicities whose product is the polynomial. They are irreducible, unless it is too hard or the
    /// budget is too small, and the polynomial stands for itself.
    pub fn factors(&self, budget: &Budget) -> Vec<(Prim, u32)> {
        work::charge(Cost::Link, 1);
        match (self.degree() > 1).then(|| self.paid_factors(budget)).flatten() {
            Some(Factors::Proper(factors)) => factors.clone(),
            Some(Factors::Irreducible | Factors::TooHard) | None => vec![(self.clone(), 1)],
        }
    }

    /// Each task pays once for the factors, whoever computed them. So what the cache holds changes only the time.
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

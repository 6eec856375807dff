//! Refutation by the Nullstellensatz: finds a product of polynomials that are known to be nonzero, but which lies in
//! the ideal of the equations.

use super::identity::{Identity, Multiplier, Summand, Weight};
use super::proof::Refutation;
use super::system::System;
use super::tuning::MAX_MEMBER_POWER;
use crate::algebra::{Ideal, Mono, Poly, Rat};
use crate::budget::{Budget, Limited, Stop};
use crate::techniques::{Context, Task};

pub struct Membership {
    system: System,
    ideal: Ideal,
    /// The degree up to which the Gröbner basis is completed before the next test.
    degree: u32,
}

impl System {
    /// The ideal of the equations. Its Gröbner basis is not computed yet.
    pub fn ideal(&self) -> Ideal {
        Ideal::new(self.equations().map(|atom| atom.poly.poly().clone()).collect())
    }
}

impl Membership {
    pub fn new(system: System) -> Membership {
        Membership { ideal: system.ideal(), system, degree: 0 }
    }

    /// Looks for a nonzero product that reduces to zero. Each nonzero atom and variable is tested alone. If the Gröbner
    /// basis is complete, ever longer products of them are tested too, starting with the largest atoms.
    fn member(&self, budget: &Budget) -> Limited<Option<Weight>> {
        let one = Weight::of(Mono::one(), Rat::ONE);
        let mut atoms: Vec<_> = self.system.atoms().iter().filter(|atom| !atom.signs.contains(0)).collect();
        atoms.sort_by_key(|atom| std::cmp::Reverse(atom.poly.size()));
        let vars = self.system.vars().into_iter().filter(|&var| !self.system.sign(var).contains(0));
        let mut factors: Vec<Weight> = vec![one.clone()];
        factors.extend(atoms.into_iter().map(|atom| Weight { atoms: vec![(atom.clone(), 1)], ..one.clone() }));
        factors.extend(vars.map(|var| Weight::of(Mono::power(var, 1), Rat::ONE)));
        let mut remainders = vec![];
        for factor in &factors {
            remainders.push(self.ideal.normal_form(&factor.expanded()?, budget)?);
            if remainders.last().is_some_and(Poly::is_zero) {
                return Ok(Some(factor.clone()));
            }
        }
        if self.ideal.next_degree().is_some() {
            return Ok(None);
        }
        let mut product = one;
        let mut rest = Poly::constant(1);
        for (factor, remainder) in factors.iter().zip(&remainders).cycle().take(MAX_MEMBER_POWER * factors.len()) {
            product.mono = product.mono.times(&factor.mono);
            product.atoms.extend(factor.atoms.iter().cloned());
            rest = self.ideal.normal_form(&rest.checked_mul(remainder)?, budget)?;
            if rest.is_zero() {
                return Ok(Some(product));
            }
        }
        Ok(None)
    }
}

impl Task<Refutation> for Membership {
    fn run(&mut self, context: &Context) -> Limited<Refutation> {
        let budget = &context.budget;
        loop {
            self.ideal.complete_to(self.degree, budget)?;
            if let Some(weight) = self.member(budget)? {
                let terms = vec![Summand { weight, multiplier: Multiplier::One }];
                let identity = Identity::completed(terms, &self.system, &self.ideal, budget)?;
                return identity.applied(&self.system, budget)?.refutation().ok_or(Stop::Incomplete);
            }
            self.degree = self.ideal.next_degree().ok_or(Stop::Incomplete)?;
        }
    }
}

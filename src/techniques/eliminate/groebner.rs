//! Comprehensive Gröbner systems (Weispfenning). Buchberger's algorithm runs on polynomials with parameters, and splits
//! into two branches wherever a leading coefficient may be zero.
//!
//! Invariant: wherever the condition of a branch holds, no leading coefficient of its basis is zero, and the basis
//! together with the pending polynomials generates the ideal of the equations.

use super::Eliminator;
use super::tuning::*;
use crate::algebra::{Mono, Poly, Rat, Var, collected, div_exact, gcd};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Prim, Signs};

#[derive(Clone)]
pub struct BasisElement {
    poly: Poly,
    /// The leading monomial in the unknowns.
    pub head: Mono,
    /// The coefficient of `head`, which is a polynomial in the parameters. If it is a constant, it is 1 or -1.
    pub leading: Poly,
}

/// Pseudo-reduces a polynomial by the basis. Returns the normal form multiplied by a power of each element's leading
/// coefficient, and the exponents of those powers.
pub fn normal_form(
    poly: &Poly,
    basis: &[BasisElement],
    unknowns: &[Var],
    budget: &Budget,
) -> Limited<(Poly, Vec<u32>)> {
    let (mut poly, mut powers) = (poly.clone(), vec![0; basis.len()]);
    loop {
        budget.check()?;
        if poly.size() > MAX_TERMS {
            return Err(Stop::TooLarge);
        }
        let reducible = collected(&poly, unknowns).into_iter().rev().find_map(|(mono, c)| {
            basis.iter().enumerate().find_map(|(at, element)| Some((at, mono.over(&element.head)?, c.clone())))
        });
        let Some((at, shift, c)) = reducible else { return Ok((poly, powers)) };
        let multiple = basis[at].poly.times_term(&shift, &Rat::ONE);
        poly = match div_exact(&c, &basis[at].leading, budget)? {
            Some(quotient) => &poly - &multiple.checked_mul(&quotient)?,
            None => {
                powers[at] += 1;
                &poly.checked_mul(&basis[at].leading)? - &multiple.checked_mul(&c)?
            }
        };
    }
}

/// One segment of a Gröbner system: a condition on the parameters, and a basis that is valid under that condition.
#[derive(Clone)]
pub struct GroebnerBranch {
    pub condition: Formula,
    pub basis: Vec<BasisElement>,
    /// Polynomials in the parameters that are zero under the condition. Coefficients are reduced by them.
    zeros: Vec<BasisElement>,
    pending: Vec<Poly>,
}

impl GroebnerBranch {
    /// Returns a polynomial that has the same values as `poly` wherever the condition holds.
    pub fn reduced(&self, poly: &Poly, budget: &Budget) -> Limited<Poly> {
        if self.zeros.is_empty() {
            return Ok(poly.clone());
        }
        Ok(normal_form(
            poly,
            &self.zeros,
            &poly.vars().into_iter().chain(self.condition.vars()).collect::<Vec<_>>(),
            budget,
        )?
        .0)
    }

    fn assume_zero(&mut self, poly: &Prim) {
        let (head, c) = &poly.terms()[0];
        self.zeros.push(BasisElement { poly: poly.scaled(&c.recip()), head: head.clone(), leading: Poly::constant(1) });
        self.condition = self.condition.and(&poly.is(Signs::EQ));
    }

    /// Adds a polynomial to the basis, and queues its S-polynomials. Its leading coefficient must be nonzero under the
    /// condition.
    fn insert(&mut self, poly: &Poly, unknowns: &[Var], budget: &Budget) -> Limited<()> {
        let content = collected(poly, unknowns).values().try_fold(Poly::zero(), |all, c| gcd(&all, c, budget))?;
        let poly = div_exact(poly, &content, budget)?.ok_or(Stop::Incomplete)?;
        let (head, leading) = collected(&poly, unknowns).pop_last().ok_or(Stop::Incomplete)?;
        let scale = leading.content().recip();
        let new = BasisElement { poly: poly.scaled(&scale), head, leading: leading.scaled(&scale) };
        // An element whose leading monomial is divisible by the new one leaves the basis, and is reduced again.
        let stale = self.basis.extract_if(.., |old| old.head.over(&new.head).is_some());
        self.pending.extend(stale.map(|old| old.poly));
        for old in &self.basis {
            let common = old.head.gcd(&new.head);
            if !common.is_one() {
                let raised = |own: &BasisElement, other: &BasisElement| {
                    let shift = other.head.over(&common).ok_or(Stop::Incomplete)?;
                    own.poly.times_term(&shift, &Rat::ONE).checked_mul(&other.leading)
                };
                self.pending.push(&raised(old, &new)? - &raised(&new, old)?);
            }
        }
        self.basis.push(new);
        Ok(())
    }

    /// The monomials that no leading monomial divides, in ascending order. `None` means that there are infinitely many,
    /// so the ideal is not zero-dimensional.
    pub fn standard_monomials(&self, unknowns: &[Var], most: usize) -> Limited<Option<Vec<Mono>>> {
        let is_bounded = |&var: &Var| self.basis.iter().any(|element| element.head.vars().all(|own| own == var));
        if !unknowns.iter().all(is_bounded) {
            return Ok(None);
        }
        let mut found = vec![];
        let mut open = vec![Mono::one()];
        while let Some(mono) = open.pop() {
            if !found.contains(&mono) && self.basis.iter().all(|element| mono.over(&element.head).is_none()) {
                open.extend(unknowns.iter().map(|&var| mono.times(&Mono::power(var, 1))));
                found.push(mono);
            }
            if found.len() > most {
                return Err(Stop::TooLarge);
            }
        }
        found.sort();
        Ok(Some(found))
    }
}

/// Computes a comprehensive Gröbner system. The conditions of its branches cover all values of the parameters at which
/// `known` holds and the equations have a complex solution.
pub fn system(
    equations: Vec<Poly>,
    unknowns: &[Var],
    known: &Formula,
    eliminator: &Eliminator,
) -> Limited<Vec<GroebnerBranch>> {
    let budget = &eliminator.context.budget;
    let is_possible = |condition: &Formula| eliminator.simplified(&known.and(condition)).as_const() != Some(false);
    let mut open = vec![GroebnerBranch { condition: true.into(), basis: vec![], zeros: vec![], pending: equations }];
    let mut done = vec![];
    let mut splits = 0;
    'branches: while let Some(mut branch) = open.pop() {
        loop {
            branch
                .pending
                .sort_by_cached_key(|poly| std::cmp::Reverse(collected(poly, unknowns).pop_last().map(|t| t.0)));
            let Some(next) = branch.pending.pop() else { break };
            let poly = branch.reduced(&normal_form(&next, &branch.basis, unknowns, budget)?.0, budget)?;
            let Some((head, leading)) = collected(&poly, unknowns).pop_last() else { continue };
            let factors = if leading.is_constant() { vec![] } else { Prim::new(leading.clone()).0.factors(budget) };
            for (factor, _) in factors {
                let mut degenerate = branch.clone();
                degenerate.assume_zero(&factor);
                if is_possible(&degenerate.condition) {
                    degenerate.pending.push(&poly - &leading.times_term(&head, &Rat::ONE));
                    open.push(degenerate);
                    splits += 1;
                }
                branch.condition = branch.condition.and(&factor.is(Signs::NE));
            }
            if splits > MAX_BRANCHES {
                return Err(Stop::TooLarge);
            }
            if head.is_one() || !is_possible(&branch.condition) {
                continue 'branches;
            }
            branch.insert(&poly, unknowns, budget)?;
        }
        done.push(branch);
    }
    Ok(done)
}

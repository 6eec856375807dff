//! Comprehensive Gröbner systems (Weispfenning): Buchberger's algorithm, which splits on each leading coefficient.
//!
//! Invariant: wherever the condition of a branch holds, no leading coefficient of its basis is zero, and the basis
//! with the pending polynomials generates the ideal of the equations.

use super::Eliminator;
use super::tuning::*;
use crate::algebra::{Mono, Poly, Rat, Var, collected, div_exact, gcd};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Prim, Signs};

#[derive(Clone)]
pub struct Element {
    poly: Poly,
    /// The greatest monomial in the unknowns, and its coefficient, which is 1 if it is constant.
    pub head: Mono,
    pub leading: Poly,
}

/// The normal form of a polynomial, times a power of each leading coefficient of the basis, and those exponents.
pub fn normal_form(poly: &Poly, basis: &[Element], unknowns: &[Var], budget: &Budget) -> Limited<(Poly, Vec<u32>)> {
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

#[derive(Clone)]
pub struct Branch {
    pub condition: Formula,
    pub basis: Vec<Element>,
    /// Polynomials in the parameters that the condition makes zero, as a basis to divide by.
    zeros: Vec<Element>,
    pending: Vec<Poly>,
}

impl Branch {
    /// A polynomial with the same values wherever the condition holds.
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
        self.zeros.push(Element { poly: poly.scaled(&c.recip()), head: head.clone(), leading: Poly::constant(1) });
        self.condition = self.condition.and(&poly.is(Signs::EQ));
    }

    /// Adds a polynomial whose leading coefficient is not zero, and its S-polynomials.
    fn insert(&mut self, poly: &Poly, unknowns: &[Var], budget: &Budget) -> Limited<()> {
        let content = collected(poly, unknowns).values().try_fold(Poly::zero(), |all, c| gcd(&all, c, budget))?;
        let poly = div_exact(poly, &content, budget)?.ok_or(Stop::Incomplete)?;
        let (head, leading) = collected(&poly, unknowns).pop_last().ok_or(Stop::Incomplete)?;
        let scale = leading.content().recip();
        let new = Element { poly: poly.scaled(&scale), head, leading: leading.scaled(&scale) };
        // An element whose head the new one divides is reduced again instead.
        let stale = self.basis.extract_if(.., |old| old.head.over(&new.head).is_some());
        self.pending.extend(stale.map(|old| old.poly));
        for old in &self.basis {
            let common = old.head.gcd(&new.head);
            if !common.is_one() {
                let raised = |own: &Element, other: &Element| {
                    let shift = other.head.over(&common).ok_or(Stop::Incomplete)?;
                    own.poly.times_term(&shift, &Rat::ONE).checked_mul(&other.leading)
                };
                self.pending.push(&raised(old, &new)? - &raised(&new, old)?);
            }
        }
        self.basis.push(new);
        Ok(())
    }

    /// The monomials that no head divides, ascending, if they are finitely many.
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

/// Branches, each with a Gröbner basis, whose conditions cover all parameters at which `known` holds and the equations
/// have a complex solution.
pub fn system(
    equations: Vec<Poly>,
    unknowns: &[Var],
    known: &Formula,
    eliminator: &Eliminator,
) -> Limited<Vec<Branch>> {
    let budget = &eliminator.context.budget;
    let is_possible = |condition: &Formula| eliminator.simplified(&known.and(condition)).as_const() != Some(false);
    let mut open = vec![Branch { condition: true.into(), basis: vec![], zeros: vec![], pending: equations }];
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

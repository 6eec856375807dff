//! Identities that refute a system, and their exact check. Whatever proposes one, only this file is trusted.
//!
//! ```text
//! Σ (product of atoms and variables)·(multiplier that is never negative) = Σ (any polynomial)·(equation)
//! ```
//!
//! In a model no term on the left is negative and the right is zero, so each term is zero.

use super::proof::Step;
use super::system::System;
use super::tuning::MAX_SHOWN_ROOTS;
use crate::algebra::{Ideal, Mono, Poly, Rat, Var, semidefinite_rank};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Prim, Signs};
use std::collections::BTreeMap;

/// A product whose sign follows from those of its factors.
#[derive(Clone)]
pub struct Weight {
    pub scale: Rat,
    pub mono: Mono,
    pub atoms: Vec<(Atom, u32)>,
}

#[derive(Clone)]
pub enum Multiplier {
    One,
    /// `rootsᵀ·gram·roots`, where `gram` is the lower triangle of a positive semidefinite matrix.
    Squares {
        roots: Vec<Poly>,
        gram: Vec<Vec<Rat>>,
    },
    /// A weighted arithmetic mean of monomials, less their geometric mean `middle`. The weights are the values of the
    /// terms at `centre`, whose missing coordinates are 1.
    Mean {
        terms: Poly,
        middle: (Mono, Rat),
        centre: BTreeMap<Var, Rat>,
    },
}

#[derive(Clone)]
pub struct Term {
    pub weight: Weight,
    pub multiplier: Multiplier,
}

pub struct Identity {
    pub terms: Vec<Term>,
    /// Equations with their multipliers.
    pub cofactors: Vec<(Prim, Poly)>,
}

fn require(condition: bool) -> Limited<()> {
    if condition { Ok(()) } else { Err(Stop::Incomplete) }
}

/// The value of a monomial at a point whose missing coordinates are 1.
pub fn value_at(mono: &Mono, point: &BTreeMap<Var, Rat>) -> Rat {
    let powers = mono.powers().iter().filter_map(|(var, exponent)| Some(point.get(var)?.pow(*exponent)));
    powers.fold(Rat::ONE, |product, power| &product * &power)
}

impl Weight {
    pub fn of(mono: Mono, scale: Rat) -> Weight {
        Weight { scale, mono, atoms: vec![] }
    }

    pub fn expanded(&self) -> Limited<Poly> {
        let first = Poly::term(self.mono.clone(), self.scale.clone());
        self.atoms.iter().try_fold(first, |product, (atom, power)| product.checked_mul(&atom.poly.checked_pow(*power)?))
    }

    pub fn signs(&self, system: &System) -> Signs {
        let own = Signs::of(self.scale.sign()) * system.signs_of_mono(&self.mono);
        self.atoms.iter().fold(own, |signs, (atom, power)| signs * atom.signs.pow(*power))
    }
}

/// The rows of `gram·roots`.
pub fn rows(roots: &[Poly], gram: &[Vec<Rat>]) -> Vec<Poly> {
    let row = |i: usize| {
        let parts = roots.iter().enumerate().map(|(j, root)| root.scaled(&gram[i.max(j)][i.min(j)]));
        Poly::from_terms(parts.flat_map(Poly::into_terms))
    };
    (0..roots.len()).map(row).collect()
}

impl Multiplier {
    fn expanded(&self) -> Limited<Poly> {
        Ok(match self {
            Multiplier::One => Poly::constant(1),
            Multiplier::Squares { roots, gram } => {
                let products = roots.iter().zip(rows(roots, gram)).map(|(root, row)| root.checked_mul(&row));
                Poly::from_terms(products.collect::<Limited<Vec<_>>>()?.into_iter().flat_map(Poly::into_terms))
            }
            Multiplier::Mean { terms, middle, .. } => terms + &Poly::term(middle.0.clone(), middle.1.clone()),
        })
    }

    /// Checks that it is never negative, and returns polynomials that are zero wherever it is.
    pub fn zeros(&self, system: &System, budget: &Budget) -> Limited<Vec<Poly>> {
        match self {
            Multiplier::One => Ok(vec![Poly::constant(1)]),
            Multiplier::Squares { roots, gram } => {
                require(gram.len() == roots.len())?;
                let rank = semidefinite_rank(gram, budget)?.ok_or(Stop::Incomplete)?;
                Ok(if rank == roots.len() { roots.clone() } else { rows(roots, gram) })
            }
            Multiplier::Mean { terms, middle, centre } => {
                require(centre.values().all(|value| value.sign() > 0))?;
                // The weighted sums of the exponents, as linear forms in the variables.
                let exponents = |mono: &Mono| {
                    Poly::from_terms(mono.powers().iter().map(|&(var, e)| (Mono::power(var, 1), i64::from(e).into())))
                };
                let mut total = Rat::ZERO;
                let mut weighted = Poly::zero();
                for (mono, coefficient) in terms.terms() {
                    require(coefficient.sign() > 0 && system.signs_of_mono(mono).implies(Signs::GE))?;
                    let weight = coefficient * &value_at(mono, centre);
                    weighted = weighted.add_scaled(&weight, &exponents(mono));
                    total = &total + &weight;
                }
                require(weighted == exponents(&middle.0).scaled(&total))?;
                require(&middle.1.abs() * &value_at(&middle.0, centre) <= total)?;
                Ok(vec![])
            }
        }
    }

    /// As a sum of squares, by `L·D·Lᵀ`.
    fn show(&self, name: &dyn Fn(Var) -> String) -> Option<String> {
        let Multiplier::Squares { roots, gram } = self else {
            let poly = self.expanded().ok().filter(|poly| !poly.is_constant())?;
            return Some(format!("({})", poly.infix(name)));
        };
        let mut rest = gram.clone();
        let mut squares = vec![];
        while let Some(last) = rest.pop() {
            let Some(pivot) = last.last().filter(|pivot| !pivot.is_zero()) else { continue };
            for (row, factor) in rest.iter_mut().zip(&last) {
                row.iter_mut().zip(&last).for_each(|(entry, other)| *entry = &*entry - &(&(factor * other) / pivot));
            }
            let root = last.iter().zip(roots).fold(Poly::zero(), |sum, (entry, root)| sum.add_scaled(entry, root));
            let scale = &root.content().pow(2) / pivot;
            let number = (!scale.is_one() || root.is_constant()).then(|| scale.to_string());
            let square = (!root.is_constant()).then(|| format!("({})^2", root.primitive().0.infix(name)));
            squares.push(number.into_iter().chain(square).collect::<Vec<_>>().join("*"));
        }
        let sum = squares.join(" + ");
        Some(if squares.len() == 1 { sum } else { format!("({sum})") }).filter(|text| text != "1")
    }
}

impl Term {
    pub fn expanded(&self) -> Limited<Poly> {
        self.weight.expanded()?.checked_mul(&self.multiplier.expanded()?)
    }

    fn show(&self, name: &dyn Fn(Var) -> String) -> String {
        let Weight { scale, mono, atoms } = &self.weight;
        let own = Poly::term(mono.clone(), scale.abs());
        let mut factors: Vec<String> = (own != Poly::constant(1)).then(|| own.infix(name)).into_iter().collect();
        for (atom, power) in atoms {
            let poly = if atom.signs.implies(Signs::LE) { -atom.poly.poly() } else { atom.poly.poly().clone() };
            factors.push(format!("[{}]{}", poly.infix(name), if *power > 1 { format!("^{power}") } else { "".into() }));
        }
        factors.extend(self.multiplier.show(name));
        if factors.is_empty() { "1".into() } else { factors.join("*") }
    }
}

impl Identity {
    /// The identity with these terms, if their sum is in the ideal of the system's equations.
    pub fn completed(terms: Vec<Term>, system: &System, ideal: &Ideal, budget: &Budget) -> Limited<Identity> {
        let cofactors = ideal.cofactors(&Identity::sum(&terms, budget)?, budget)?.ok_or(Stop::Incomplete)?;
        let cofactors = system.equations().map(|atom| atom.poly.clone()).zip(cofactors);
        Ok(Identity { terms, cofactors: cofactors.filter(|pair| !pair.1.is_zero()).collect() })
    }

    pub fn sum(terms: &[Term], budget: &Budget) -> Limited<Poly> {
        let parts = terms.iter().map(|term| budget.check().and_then(|()| term.expanded()));
        Ok(Poly::from_terms(parts.collect::<Limited<Vec<_>>>()?.into_iter().flat_map(Poly::into_terms)))
    }

    /// Checks the identity, and returns the system with the equations that follow. It is `Incomplete` if the identity
    /// does not hold.
    pub fn applied(self, system: &System, budget: &Budget) -> Limited<System> {
        let mut rest = Identity::sum(&self.terms, budget)?;
        for (equation, cofactor) in &self.cofactors {
            require(system.equations().any(|atom| atom.poly == *equation))?;
            rest = &rest - &cofactor.checked_mul(equation)?;
        }
        require(rest.is_zero())?;
        let mut zeros = vec![];
        for Term { weight, multiplier } in &self.terms {
            require(weight.atoms.iter().all(|(atom, _)| system.atoms().contains(atom)))?;
            // A term that stands alone is zero whatever its sign.
            let signs = weight.signs(system);
            require(signs.implies(Signs::GE) || self.terms.len() == 1)?;
            let own = multiplier.zeros(system, budget)?;
            if !signs.contains(0) {
                zeros.extend(own);
            } else if own.iter().any(|zero| !system.evident(zero).contains(0)) {
                zeros.push(weight.expanded()?);
            }
        }
        let mut result = system.clone();
        result.try_justify(budget, |system| self.lemmas(system, budget))?;
        result.trail = result.trail.then(Step::Identity(self));
        if zeros.iter().any(|zero| !system.evident(zero).contains(0)) {
            zeros = vec![Poly::constant(1)];
        }
        zeros.into_iter().for_each(|zero| result.push(zero, Signs::EQ));
        result.tidied(budget)
    }

    /// The polynomials of atoms stand in square brackets.
    pub fn show(&self, name: &dyn Fn(Var) -> String) -> String {
        let is_short = |term: &Term| match &term.multiplier {
            Multiplier::Squares { roots, .. } => roots.len() <= MAX_SHOWN_ROOTS,
            _ => true,
        };
        if !self.terms.iter().all(is_short) {
            return "(too long to read)".into();
        }
        let left: Vec<String> = self.terms.iter().map(|term| term.show(name)).collect();
        let multiple = |(equation, by): &(Prim, Poly)| format!("({})*[{}]", by.infix(name), equation.infix(name));
        let right: Vec<String> = self.cofactors.iter().map(multiple).collect();
        format!("{} = {}", left.join(" + "), if right.is_empty() { "0".into() } else { right.join(" + ") })
    }
}

#[cfg(test)]
mod tests {
    use super::super::proof::Trail;
    use super::*;
    use crate::algebra::testing::parse_poly;
    use crate::formula::Formula;

    /// The identity that the multiplier is the goal's polynomial, and its system.
    fn posed(premises: &[(&str, Signs)], goal: (&str, Signs), multiplier: Multiplier) -> (Identity, System) {
        let atom = |&(text, signs): &(&str, Signs)| Formula::sign(parse_poly(text), signs).as_atom().unwrap().clone();
        let atoms: Vec<_> = premises.iter().chain([&goal]).map(atom).collect();
        let system = System::of(&atoms, Trail::new(true), &Budget::unlimited()).unwrap();
        let own = Weight { scale: (-1).into(), mono: Mono::one(), atoms: vec![(atom(&goal), 1)] };
        let terms = vec![
            Term { weight: own, multiplier: Multiplier::One },
            Term { weight: Weight::of(Mono::one(), Rat::ONE), multiplier },
        ];
        (Identity { terms, cofactors: vec![] }, system)
    }

    fn refutes(premises: &[(&str, Signs)], goal: (&str, Signs), multiplier: Multiplier) -> bool {
        let (identity, system) = posed(premises, goal, multiplier);
        identity.applied(&system, &Budget::unlimited()).is_ok_and(|result| result.is_absurd())
    }

    #[test]
    fn wherever_the_work_ends_an_identity_has_its_lemma_or_is_interrupted() {
        let lemmas = |work| {
            let roots = vec![parse_poly("x0"), parse_poly("x1"), parse_poly("x2")];
            let gram = [&[2][..], &[-1, 2], &[-1, -1, 2]].map(|row| row.iter().map(|&own| own.into()).collect());
            let goal = "2*x0^2 + 2*x1^2 + 2*x2^2 - 2*x0*x1 - 2*x0*x2 - 2*x1*x2 + 1";
            let (mut identity, system) =
                posed(&[], (goal, Signs::LT), Multiplier::Squares { roots, gram: gram.into() });
            identity.terms.push(Term { weight: Weight::of(Mono::one(), Rat::ONE), multiplier: Multiplier::One });
            let result = identity.applied(&system, &Budget::unlimited().with_work(work))?;
            Ok(result.lemmas().len() - system.lemmas().len())
        };
        let outcomes: Vec<Limited<usize>> = (0..crate::budget::work::units(100)).step_by(100).map(lemmas).collect();
        assert!(outcomes.contains(&Ok(1)) && outcomes.contains(&Err(Stop::Interrupted)));
        assert!(!outcomes.contains(&Ok(0)));
    }

    #[test]
    fn squares_need_a_semidefinite_matrix_the_exact_sum_and_a_strict_atom() {
        for (goal, signs, off, expected) in [
            ("x0^2 - 2*x0*x1 + x1^2", Signs::LT, -1, true),
            ("x0^2 - 2*x0*x1 + x1^2", Signs::LE, -1, false),
            ("x0^2 - 2*x0*x1 + x1^2", Signs::GT, -1, false),
            ("x0^2 - 2*x0*x1 + x1^2", Signs::NE, -1, false),
            ("x0^2 - 4*x0*x1 + x1^2", Signs::LT, -1, false),
            ("x0^2 - 4*x0*x1 + x1^2", Signs::LT, -2, false),
        ] {
            let roots = vec![parse_poly("x0"), parse_poly("x1")];
            let squares = Multiplier::Squares { roots, gram: vec![vec![Rat::ONE], vec![off.into(), Rat::ONE]] };
            assert_eq!(refutes(&[], (goal, signs), squares), expected, "{goal} {signs:?} 0");
        }
    }

    #[test]
    fn a_mean_needs_signs_balanced_exponents_and_enough_weight() {
        let signed = [("x0", Signs::GE)];
        for (premises, terms, middle, centre, expected) in [
            (&signed[..], "x0^3 + 2", "-3*x0", 1, true),
            (&signed[..], "x0^3 + 16", "-12*x0", 2, true),
            (&signed[..], "x0^3 + 16", "-12*x0", 1, false),
            (&signed[..], "x0^3 + 2", "-4*x0", 1, false),
            (&signed[..], "x0^3 + 2", "-3*x0^2", 1, false),
            (&[], "x0^3 + 2", "-3*x0", 1, false),
        ] {
            let goal = format!("{terms}{middle}");
            let mean = Multiplier::Mean {
                terms: parse_poly(terms),
                middle: parse_poly(middle).terms()[0].clone(),
                centre: [(Var::real(0), centre.into())].into(),
            };
            assert_eq!(refutes(premises, (&goal, Signs::LT), mean), expected, "{goal} at {centre}");
        }
    }
}

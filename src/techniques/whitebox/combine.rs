//! Deduces a sign from several premises at once, which is the first open problem of Kunihiro et al.
//!
//! Each monomial is treated as an unknown of a linear program. The simplex method then looks for a non-negative
//! combination (Farkas' lemma) of premises, products of premises, bounds on monomials, and squares.

use super::facts::Facts;
use super::tuning::*;
use crate::algebra::{Interval, Mono, Poly, Rat};
use crate::budget::Limited;
use crate::formula::{Formula, LinearSystem, Prim, Signs};
use rustc_hash::{FxHashMap, FxHashSet};

fn monos(poly: &Poly) -> impl Iterator<Item = &Mono> {
    poly.terms().iter().map(|term| &term.0).filter(|mono| !mono.is_one())
}

impl Facts {
    /// The premises that are connected to the polynomial through shared monomials, in breadth-first order.
    fn linked(&self, poly: &Prim) -> Vec<(&Prim, Signs)> {
        let mut open: Vec<Mono> = monos(poly).cloned().collect();
        if poly.degree() > 1 {
            open.extend(poly.vars().iter().map(|&var| Mono::power(var, 1)));
        }
        let mut seen = FxHashSet::default();
        let mut found = vec![];
        let mut next = 0;
        while next < open.len() && found.len() < MAX_PREMISES {
            for (premise, given) in self.with_mono(&open[next].clone()) {
                if given != Signs::NE
                    && premise.size() <= MAX_TERMS
                    && found.len() < MAX_PREMISES
                    && seen.insert(premise)
                {
                    found.push((premise, given));
                    open.extend(monos(premise).cloned());
                }
            }
            next += 1;
        }
        found
    }

    /// Valid inequalities that tighten the linear relaxation without adding a nonlinear monomial to those in `known`.
    /// They are the interval bounds of each monomial, squares such as `(x - y)² ≥ 0`, and products of two premises.
    fn nonlinear_rows(&self, known: &FxHashMap<&Mono, usize>, premises: &[(&Prim, Signs)]) -> Vec<Formula> {
        let mut rows = vec![];
        let degree = known.keys().map(|mono| mono.degree()).max().unwrap_or(0);
        let fits = |poly: &Poly| monos(poly).all(|mono| mono.degree() < 2 || known.contains_key(mono));
        for &mono in known.keys().filter(|mono| mono.degree() > 1) {
            let own = Poly::term(mono.clone(), Rat::ONE);
            let range = Interval::of_mono(mono, &|var| self.bounds.range(var));
            for (end, weak, strict) in [(range.low, Signs::GE, Signs::GT), (range.high, Signs::LE, Signs::LT)] {
                rows.extend(
                    end.map(|end| {
                        Formula::sign(&own - &Poly::constant(end.value), if end.open { strict } else { weak })
                    }),
                );
            }
            let pair = match mono.powers() {
                [(x, 1), (y, 1)] => [Poly::var(*x), Poly::var(*y)],
                [(x, 2)] => [Poly::var(*x), Poly::constant(1)],
                _ => continue,
            };
            let squares = [&pair[0] + &pair[1], &pair[0] - &pair[1]].map(|base| &base * &base);
            rows.extend(squares.into_iter().filter(fits).map(|square| Formula::sign(square, Signs::GE)));
        }
        let small: Vec<_> =
            premises.iter().filter(|(p, _)| p.degree() < degree && p.size() <= 6).take(MAX_MULTIPLIED).collect();
        for (at, (p, p_signs)) in small.iter().enumerate() {
            for (q, q_signs) in
                small[at..].iter().filter(|(q, _)| known.contains_key(&p.terms()[0].0.times(&q.terms()[0].0)))
            {
                rows.extend(
                    p.checked_mul(q).ok().filter(fits).map(|product| Formula::sign(product, *p_signs * *q_signs)),
                );
            }
        }
        rows
    }

    /// Removes signs from `possible` that the premises rule out. It does only the checks that can decide whether the
    /// polynomial has one of the `asked` signs.
    pub fn combined_signs(&self, poly: &Prim, possible: Signs, asked: Signs) -> Limited<Signs> {
        let premises = if poly.size() <= MAX_TERMS { self.linked(poly) } else { vec![] };
        let mut known: FxHashMap<&Mono, usize> = FxHashMap::default();
        for mono in premises.iter().flat_map(|premise| monos(premise.0)).chain(monos(poly)) {
            *known.entry(mono).or_default() += 1;
        }
        let is_nonlinear = known.keys().any(|mono| mono.degree() > 1);
        let only_bounds = premises.iter().all(|premise| premise.0.vars().len() == 1);
        let is_loose = !is_nonlinear && monos(poly).any(|mono| known[mono] == 1);
        if premises.is_empty() || is_loose || (only_bounds && (poly.vars().len() == 1 || !is_nonlinear)) {
            return Ok(possible);
        }
        let mut system = LinearSystem::default();
        let derived = if is_nonlinear { self.nonlinear_rows(&known, &premises) } else { vec![] };
        let rows: Vec<Formula> = premises.iter().map(|(poly, signs)| poly.is(*signs)).chain(derived).collect();
        rows.iter().filter_map(Formula::as_atom).for_each(|atom| system.push(atom));
        // Zero is checked separately from the other signs, so that a weak inequality can turn out to be an equation.
        let mut signs = possible;
        for side in [possible & !asked, possible & asked & Signs::NE, possible & asked & Signs::EQ] {
            if !signs.implies(asked) && !system.allows(poly, side, &self.budget)? {
                signs = signs & !side;
            }
        }
        Ok(signs)
    }
}

//! Detects the scalings, translations and sign flips that preserve every atom. The symmetries of each kind are the
//! kernel of one matrix, over the rationals or, for flips, over GF(2).

use super::tuning::*;
use crate::algebra::{Mono, Rat, Span, Var, Vector};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Prim};
use rustc_hash::FxHashMap;

/// The real variables that a symmetry may move. A vector has one position for each of them, in this order.
pub struct Axes {
    pub vars: Vec<Var>,
    places: FxHashMap<Var, usize>,
}

impl Axes {
    pub fn new(vars: Vec<Var>) -> Axes {
        Axes { places: vars.iter().enumerate().map(|(at, &var)| (var, at)).collect(), vars }
    }

    pub fn place(&self, var: Var) -> Option<usize> {
        work::charge(Cost::Term, 1);
        self.places.get(&var).copied()
    }

    fn exponents<'a>(&'a self, mono: &'a Mono) -> impl Iterator<Item = (usize, i64)> + 'a {
        mono.powers().iter().filter_map(|&(var, exponent)| Some((self.place(var)?, exponent.into())))
    }

    /// A basis of the kernel in reduced echelon form: each vector begins with a 1, at a position where all other
    /// vectors are zero.
    fn kernel(&self, rows: impl Iterator<Item = Vector>, budget: &Budget) -> Limited<Vec<Vector>> {
        // Eliminating from the last position backwards leaves the earliest positions free, so those become the pivots.
        let flip = |vector: Vector| vector.into_iter().rev().map(|(at, value)| (self.vars.len() - 1 - at, value));
        let mut span = Span::default();
        for row in rows {
            if span.rank() == self.vars.len() {
                break;
            }
            budget.check()?;
            span.add(flip(row));
        }
        Ok(span.kernel(self.vars.len(), budget)?.into_iter().rev().map(|vector| flip(vector).collect()).collect())
    }

    /// A basis of the weight vectors under which every polynomial is weighted homogeneous (quasi-homogeneous).
    pub fn scalings(&self, polys: &[Prim], budget: &Budget) -> Limited<Vec<Vector>> {
        let rows = polys.iter().flat_map(|poly| {
            let last = &poly.terms()[poly.size() - 1].0;
            let others = &poly.terms()[..poly.size() - 1];
            others.iter().rev().map(move |(mono, _)| {
                let difference = self.exponents(mono).chain(self.exponents(last).map(|(at, e)| (at, -e)));
                difference.map(|(at, exponent)| (at, Rat::from(exponent))).collect()
            })
        });
        self.kernel(rows, budget)
    }

    /// The terms of the partial derivatives, each as the position of the variable, a monomial and a coefficient.
    pub fn gradient<'a>(&'a self, poly: &'a Prim) -> Limited<impl Iterator<Item = (usize, Mono, Rat)> + 'a> {
        if poly.terms().iter().any(|term| term.0.powers().len() > MAX_FACTORS) {
            return Err(Stop::TooLarge);
        }
        Ok(poly.terms().iter().flat_map(move |(mono, coefficient)| {
            self.exponents(mono).map(move |(at, exponent)| {
                (at, mono.map_exponents(|var, e| e - u32::from(var == self.vars[at])), coefficient * &exponent.into())
            })
        }))
    }

    /// The linear conditions on a direction `k` under which `k·∇p = 0`. There is one for each monomial of the gradient.
    pub fn slopes(&self, poly: &Prim) -> Limited<impl Iterator<Item = Vector> + use<>> {
        let mut rows: FxHashMap<Mono, Vector> = FxHashMap::default();
        self.gradient(poly)?.for_each(|(at, mono, value)| rows.entry(mono).or_default().push((at, value)));
        work::charge(Cost::Monomial, 4 * rows.len());
        Ok(rows.into_values())
    }

    /// A basis of the directions along which every polynomial is constant.
    pub fn translations(&self, polys: &[Prim], budget: &Budget) -> Limited<Vec<Vector>> {
        let mut stop = Ok(());
        let rows = polys.iter().map_while(|poly| self.slopes(poly).inspect_err(|why| stop = Err(*why)).ok());
        let kernel = self.kernel(rows.flatten(), budget);
        stop.and(kernel)
    }

    /// A basis of the sets of variables that can be negated together (Proposition 5). Every monomial of an inequality
    /// must have even degree in such a set, and all monomials of an equation or disequation must have the same parity.
    /// The first position of each set is in no other set.
    pub fn flips<'a>(&self, atoms: impl Iterator<Item = &'a Atom>, budget: &Budget) -> Limited<Vec<Vec<usize>>> {
        use std::collections::BTreeSet;
        let odd = |mono: &Mono| {
            self.exponents(mono).filter(|power| power.1 % 2 == 1).map(|power| power.0).collect::<BTreeSet<_>>()
        };
        // Each condition is stored under its last position.
        let mut rows: FxHashMap<usize, BTreeSet<usize>> = FxHashMap::default();
        for atom in atoms {
            let base = if atom.signs == -atom.signs { odd(&atom.poly.terms()[0].0) } else { BTreeSet::new() };
            for (mono, _) in atom.poly.terms() {
                if rows.len() == self.vars.len() {
                    return Ok(vec![]);
                }
                let mut row = &odd(mono) ^ &base;
                while let Some(known) = row.last().and_then(|last| rows.get(last)) {
                    work::charge(Cost::Link, 4 + row.len() + known.len());
                    row = &row ^ known;
                }
                row.last().copied().map(|last| rows.insert(last, row));
            }
            budget.check()?;
        }
        let free = (0..self.vars.len()).filter(|at| !rows.contains_key(at));
        free.map(|first| {
            budget.check()?;
            work::charge(Cost::Link, self.vars.len() - first);
            let mut flip = vec![first];
            for at in first + 1..self.vars.len() {
                let parity =
                    |row: &BTreeSet<usize>| row.iter().filter(|other| flip.binary_search(other).is_ok()).count() % 2;
                flip.extend(rows.get(&at).filter(|row| parity(row) == 1).map(|_| at));
            }
            Ok(flip)
        })
        .collect()
    }
}

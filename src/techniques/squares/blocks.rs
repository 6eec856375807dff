//! The Gram matrices of a semidefinite program, made as small as the system allows.
//!
//! Each block stands for a weight times a sum of squares. Odd powers of non-negative variables go into the weight, so
//! there is one block for each square-free monomial in those variables. Sign symmetries of the system split a block
//! further, and monomials that no identity can use are dropped.

use super::ansatz::{Level, Reducer, Usage};
use super::identity::{Weight, value_at};
use super::orbits::Orbits;
use super::system::System;
use super::tuning::*;
use super::zeros::Zero;
use crate::algebra::{Matrix, Mono, Poly, PsdCone, Rat, SdpEntry, Span, Var, Vector};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::Signs;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

pub struct Block {
    pub weight: Weight,
    /// The expanded weight. It is scaled so that its coefficients are of the order of 1 at most.
    pub poly: Poly,
    /// The monomials that index the Gram matrix, in descending order.
    pub monomials: Vec<Mono>,
    /// A basis of the subspace to which the squared polynomials are restricted, as coefficient vectors over
    /// `monomials`. `None` stands for the whole space.
    pub subspace: Option<Vec<Vector>>,
    /// The contributions of the matrix entries to the equations of the SDP, each with the number of its equation.
    entries: Vec<(usize, SdpEntry)>,
}

/// The sign symmetries of a system. `rows` is an echelon basis over GF(2) of the exponent parities of the monomials
/// that all these symmetries leave unchanged. Two monomials share a block only if their parities agree modulo `rows`.
struct Parities {
    vars: Vec<Var>,
    rows: Vec<u64>,
}

impl Parities {
    fn of(system: &System) -> Parities {
        let mut parities = Parities { vars: system.vars(), rows: vec![] };
        debug_assert!(parities.vars.len() <= 64);
        for var in system.vars().into_iter().filter(|&var| system.is_nonnegative(var)) {
            parities.add(parities.class(&Mono::power(var, 1)));
        }
        for atom in system.atoms() {
            let first = &atom.poly.terms()[0].0;
            let is_even = atom.signs == -atom.signs;
            for (mono, _) in atom.poly.terms() {
                parities.add(parities.class(mono) ^ if is_even { parities.class(first) } else { 0 });
            }
        }
        parities
    }

    fn add(&mut self, class: u64) {
        self.rows.extend((class != 0).then_some(class));
    }

    fn class(&self, mono: &Mono) -> u64 {
        work::charge(Cost::Term, 2 + mono.powers().len());
        let odd = mono.powers().iter().filter(|power| power.1 % 2 == 1);
        let bits = odd.fold(0, |bits, power| bits | 1 << self.vars.partition_point(|&var| var < power.0));
        self.rows.iter().fold(bits, |bits, row| bits.min(bits ^ row))
    }
}

impl Block {
    pub fn rank(&self) -> usize {
        self.subspace.as_ref().map_or(self.monomials.len(), Vec::len)
    }

    /// The vector `b` of polynomials for which the block's sum of squares is `bᵀ·G·b`.
    pub fn basis(&self) -> Vec<Poly> {
        let element =
            |vector: &Vector| Poly::from_terms(vector.iter().map(|(at, c)| (self.monomials[*at].clone(), c.clone())));
        match &self.subspace {
            Some(subspace) => subspace.iter().map(element).collect(),
            None => self.monomials.iter().map(|mono| Poly::term(mono.clone(), Rat::ONE)).collect(),
        }
    }

    pub fn subspace_in_floats(&self) -> Option<Matrix> {
        let subspace = self.subspace.as_ref()?;
        let mut rows = Matrix::zeros(subspace.len(), self.monomials.len());
        for (row, vector) in subspace.iter().enumerate() {
            vector.iter().for_each(|(column, value)| rows[(row, *column)] = value.to_f64());
        }
        Some(rows)
    }

    pub fn cone(&self) -> Option<PsdCone> {
        work::charge(Cost::Monomial, self.entries.len());
        let mut equations: BTreeMap<usize, Vec<SdpEntry>> = BTreeMap::new();
        self.entries.iter().for_each(|(equation, entry)| equations.entry(*equation).or_default().push(*entry));
        PsdCone::new(self.monomials.len(), equations.into_iter().collect(), self.subspace_in_floats())
    }

    fn keep(&mut self, is_kept: &[bool]) {
        debug_assert!(self.subspace.is_none() && is_kept.len() == self.monomials.len());
        let places: Vec<usize> =
            (0..is_kept.len()).map(|at| is_kept[..at].iter().filter(|&&own| own).count()).collect();
        self.entries.retain(|(_, entry)| is_kept[entry.row] && is_kept[entry.column]);
        for (_, entry) in &mut self.entries {
            entry.row = places[entry.row];
            entry.column = places[entry.column];
        }
        let mut flags = is_kept.iter();
        self.monomials.retain(|_| flags.next() == Some(&true));
    }

    /// Restricts the subspace by the zeros of the system. At a zero where the weight does not vanish, each squared
    /// polynomial has to vanish.
    fn vanish_at(&mut self, zeros: &[Zero], budget: &Budget) -> Limited<()> {
        let mut kernel = Span::default();
        let last = self.monomials.len() - 1;
        for zero in zeros {
            budget.check()?;
            let is_nonzero = |poly: &Poly| Ok(!poly.specialize(|var| zero.get(&var))?.is_zero());
            if kernel.rank() <= last && !value_at(&self.weight.mono, zero).is_zero() && is_nonzero(&self.poly)? {
                kernel.add(self.monomials.iter().enumerate().map(|(at, mono)| (last - at, value_at(mono, zero))));
            }
        }
        // The columns are reversed so that the vectors of the kernel have distinct leading monomials.
        let reversed = |vector: Vector| vector.into_iter().rev().map(|(at, value)| (last - at, value)).collect();
        if kernel.rank() > 0 {
            self.subspace = Some(kernel.kernel(last + 1, budget)?.into_iter().map(reversed).collect());
        }
        Ok(())
    }
}

/// Drops the monomials whose diagonal entry must be zero. That is so if it occurs in an equation that has only diagonal
/// entries, all with coefficients of one sign. At most the monomials in half the Newton polytope remain.
fn prune(blocks: &mut [Block], equations: usize, budget: &Budget) -> Limited<()> {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        budget.check()?;
        let mut signs = vec![Signs::NONE; equations];
        for (equation, entry) in blocks.iter().flat_map(|block| &block.entries) {
            let own = if entry.row == entry.column { Signs::of(entry.value.signum() as i32) } else { Signs::NE };
            signs[*equation] = signs[*equation] | own;
        }
        for block in blocks.iter_mut() {
            work::charge(Cost::Float, 4 + block.entries.len());
            let mut is_kept = vec![true; block.monomials.len()];
            let forced = block.entries.iter().filter(|(equation, _)| signs[*equation] != Signs::NE);
            forced.for_each(|(_, entry)| is_kept[entry.row] = false);
            if is_kept.contains(&false) {
                block.keep(&is_kept);
                has_changed = true;
            }
        }
    }
    Ok(())
}

/// Renumbers the remaining equations consecutively from 0, and returns their number.
pub fn renumber(blocks: &mut [Block]) -> usize {
    let mut numbers: FxHashMap<usize, usize> = FxHashMap::default();
    for (equation, _) in blocks.iter_mut().flat_map(|block| &mut block.entries) {
        work::charge(Cost::Term, 1);
        let next = numbers.len();
        *equation = *numbers.entry(*equation).or_insert(next);
    }
    numbers.len()
}

/// The blocks of the SDP for one level of the hierarchy. The system must be homogeneous, and `reducer` must be complete
/// up to the degree of the level. Every returned block has a positive rank.
pub fn blocks(
    system: &System,
    level: Level,
    zeros: &[Zero],
    reducer: &mut Reducer,
    max_entries: usize,
    budget: &Budget,
) -> Limited<Vec<Block>> {
    let parities = Parities::of(system);
    let mut blocks = vec![];
    for product in level.products(system, Usage::Squares, &reducer.ideal, budget)? {
        let largest = product.poly.terms().iter().map(|term| term.1.abs().ceil().bits()).max().unwrap_or(1);
        let scale = Rat::dyadic(1.into(), 1 - largest as i64);
        let mut bases: BTreeMap<(Mono, u64), Vec<Mono>> = BTreeMap::new();
        for monomial in &product.monomials {
            let half = monomial.map_exponents(|_, exponent| exponent / 2);
            if reducer.ideal.is_standard(&half) {
                let odd = monomial.map_exponents(|_, exponent| exponent % 2);
                bases.entry((odd, parities.class(&half))).or_default().push(half);
            }
        }
        for ((mono, _), monomials) in bases {
            let poly = product.poly.times_term(&mono, &scale);
            let weight = Weight { scale: &product.weight.scale * &scale, mono, atoms: product.weight.atoms.clone() };
            blocks.push(Block { weight, poly, monomials, subspace: None, entries: vec![] });
        }
    }
    if blocks.iter().map(|block| block.monomials.len().pow(2) / 2 * block.poly.size()).sum::<usize>() > max_entries {
        return Err(Stop::TooLarge);
    }
    let mut equations: FxHashMap<Mono, usize> = FxHashMap::default();
    let mut size = 0;
    for block in &mut blocks {
        for (row, column) in (0..block.monomials.len()).flat_map(|column| (0..=column).map(move |row| (row, column))) {
            let count = Rat::from(if row == column { 1 } else { 2 });
            let product = block.poly.times_term(&block.monomials[row].times(&block.monomials[column]), &count);
            for (mono, coefficient) in reducer.reduced(product, budget)?.into_terms() {
                work::charge(Cost::Monomial, 1);
                let next = equations.len();
                let entry = SdpEntry { row, column, value: coefficient.to_f64() };
                block.entries.push((*equations.entry(mono).or_insert(next), entry));
            }
        }
        size += block.entries.len();
        if size > max_entries {
            return Err(Stop::TooLarge);
        }
    }
    prune(&mut blocks, equations.len(), budget)?;
    blocks.retain(|block| block.rank() > 0);
    let mut zeros = zeros.to_vec();
    let used: FxHashSet<usize> = blocks.iter().flat_map(|block| &block.entries).map(|entry| entry.0).collect();
    if used.len() >= MIN_MERGED_EQUATIONS {
        let orbits = Orbits::of(system, budget)?;
        zeros = orbits.completed(&zeros, budget)?;
        let mut firsts: FxHashMap<Mono, usize> = FxHashMap::default();
        let mut merged = vec![0; equations.len()];
        for (mono, &number) in equations.iter().filter(|equation| used.contains(equation.1)) {
            merged[number] = *firsts.entry(orbits.representative(mono)).or_insert(number);
        }
        blocks.iter_mut().flat_map(|block| &mut block.entries).for_each(|entry| entry.0 = merged[entry.0]);
    }
    blocks.iter_mut().try_for_each(|block| block.vanish_at(&zeros, budget))?;
    blocks.retain(|block| block.rank() > 0);
    Ok(blocks)
}

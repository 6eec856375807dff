//! The Gram matrices of a semidefinite program, made as small as the system allows.
//!
//! Each block is a weight times a sum of squares. The signs of variables are in the weights, so a basis has monomials
//! of one parity in them. Flips split a block further, and monomials that no identity can use are dropped.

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
    /// The weight, expanded. Its coefficients are at most 1.
    pub poly: Poly,
    /// Descending.
    pub basis: Vec<Mono>,
    /// A basis of the subspace that the squared polynomials are kept to.
    pub face: Option<Vec<Vector>>,
    /// What each entry of the matrix adds to the equation with this number.
    entries: Vec<(usize, SdpEntry)>,
}

/// The parities of exponents that the flips of the system do not tell from even ones, as an echelon basis.
struct Parities {
    vars: Vec<Var>,
    unseen: Vec<u64>,
}

impl Parities {
    fn of(system: &System) -> Parities {
        let mut parities = Parities { vars: system.vars(), unseen: vec![] };
        debug_assert!(parities.vars.len() <= 64);
        for var in system.vars().into_iter().filter(|&var| system.is_signed(var)) {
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
        self.unseen.extend((class != 0).then_some(class));
    }

    fn class(&self, mono: &Mono) -> u64 {
        work::charge(Cost::Term, 2 + mono.powers().len());
        let odd = mono.powers().iter().filter(|power| power.1 % 2 == 1);
        let bits = odd.fold(0, |bits, power| bits | 1 << self.vars.partition_point(|&var| var < power.0));
        self.unseen.iter().fold(bits, |bits, row| bits.min(bits ^ row))
    }
}

impl Block {
    pub fn rank(&self) -> usize {
        self.face.as_ref().map_or(self.basis.len(), Vec::len)
    }

    /// The polynomials whose products make up the sum of squares.
    pub fn roots(&self) -> Vec<Poly> {
        let root =
            |vector: &Vector| Poly::from_terms(vector.iter().map(|(at, c)| (self.basis[*at].clone(), c.clone())));
        match &self.face {
            Some(face) => face.iter().map(root).collect(),
            None => self.basis.iter().map(|mono| Poly::term(mono.clone(), Rat::ONE)).collect(),
        }
    }

    pub fn face_in_floats(&self) -> Option<Matrix> {
        let face = self.face.as_ref()?;
        let mut rows = Matrix::zeros(face.len(), self.basis.len());
        for (row, vector) in face.iter().enumerate() {
            vector.iter().for_each(|(column, value)| rows[(row, *column)] = value.to_f64());
        }
        Some(rows)
    }

    pub fn cone(&self) -> Option<PsdCone> {
        work::charge(Cost::Monomial, self.entries.len());
        let mut equations: BTreeMap<usize, Vec<SdpEntry>> = BTreeMap::new();
        self.entries.iter().for_each(|(equation, entry)| equations.entry(*equation).or_default().push(*entry));
        PsdCone::new(self.basis.len(), equations.into_iter().collect(), self.face_in_floats())
    }

    fn keep(&mut self, is_kept: &[bool]) {
        debug_assert!(self.face.is_none());
        let places: Vec<usize> =
            (0..is_kept.len()).map(|at| is_kept[..at].iter().filter(|&&own| own).count()).collect();
        self.entries.retain(|(_, entry)| is_kept[entry.row] && is_kept[entry.column]);
        for (_, entry) in &mut self.entries {
            entry.row = places[entry.row];
            entry.column = places[entry.column];
        }
        let mut flags = is_kept.iter();
        self.basis.retain(|_| flags.next() == Some(&true));
    }

    /// Where the weight is not zero, each squared polynomial is.
    fn vanish_at(&mut self, zeros: &[Zero], budget: &Budget) -> Limited<()> {
        let mut kernel = Span::default();
        let last = self.basis.len() - 1;
        for zero in zeros {
            budget.check()?;
            let is_nonzero = |poly: &Poly| Ok(!poly.specialize(|var| zero.get(&var))?.is_zero());
            if kernel.rank() <= last && !value_at(&self.weight.mono, zero).is_zero() && is_nonzero(&self.poly)? {
                kernel.add(self.basis.iter().enumerate().map(|(at, mono)| (last - at, value_at(mono, zero))));
            }
        }
        // In reverse, so that the vectors have different leading monomials.
        let reversed = |vector: Vector| vector.into_iter().rev().map(|(at, value)| (last - at, value)).collect();
        if kernel.rank() > 0 {
            self.face = Some(kernel.kernel(last + 1, budget)?.into_iter().map(reversed).collect());
        }
        Ok(())
    }
}

/// An equation in which only diagonal entries occur, all with one sign, makes those zero. This leaves half the Newton
/// polytope at most.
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
            let mut is_kept = vec![true; block.basis.len()];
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

/// Numbers the equations that are left from 0, and returns how many there are.
pub fn renumber(blocks: &mut [Block]) -> usize {
    let mut numbers: FxHashMap<usize, usize> = FxHashMap::default();
    for (equation, _) in blocks.iter_mut().flat_map(|block| &mut block.entries) {
        work::charge(Cost::Term, 1);
        let next = numbers.len();
        *equation = *numbers.entry(*equation).or_insert(next);
    }
    numbers.len()
}

pub fn blocks(
    system: &System,
    level: Level,
    zeros: &[Zero],
    reducer: &mut Reducer,
    budget: &Budget,
) -> Limited<Vec<Block>> {
    let parities = Parities::of(system);
    let mut blocks = vec![];
    for product in level.products(system, Usage::Squares, &reducer.ideal, budget)? {
        let largest = product.poly.terms().iter().map(|term| term.1.abs().ceil().bits()).max().unwrap_or(1);
        let scale = Rat::dyadic(1.into(), 1 - largest as i64);
        let mut bases: BTreeMap<(Mono, u64), Vec<Mono>> = BTreeMap::new();
        for filler in &product.fillers {
            let root = filler.map_exponents(|_, exponent| exponent / 2);
            if reducer.ideal.is_standard(&root) {
                let odd = filler.map_exponents(|_, exponent| exponent % 2);
                bases.entry((odd, parities.class(&root))).or_default().push(root);
            }
        }
        for ((mono, _), basis) in bases {
            let poly = product.poly.times_term(&mono, &scale);
            let weight = Weight { scale: &product.weight.scale * &scale, mono, atoms: product.weight.atoms.clone() };
            blocks.push(Block { weight, poly, basis, face: None, entries: vec![] });
        }
    }
    if blocks.iter().map(|block| block.basis.len().pow(2) / 2 * block.poly.size()).sum::<usize>() > MAX_GRAM_ENTRIES {
        return Err(Stop::TooLarge);
    }
    let mut equations: FxHashMap<Mono, usize> = FxHashMap::default();
    let mut size = 0;
    for block in &mut blocks {
        for (row, column) in (0..block.basis.len()).flat_map(|column| (0..=column).map(move |row| (row, column))) {
            let count = Rat::from(if row == column { 1 } else { 2 });
            let product = block.poly.times_term(&block.basis[row].times(&block.basis[column]), &count);
            for (mono, coefficient) in reducer.reduced(product, budget)?.into_terms() {
                work::charge(Cost::Monomial, 1);
                let next = equations.len();
                let entry = SdpEntry { row, column, value: coefficient.to_f64() };
                block.entries.push((*equations.entry(mono).or_insert(next), entry));
            }
        }
        size += block.entries.len();
        if size > MAX_GRAM_ENTRIES {
            return Err(Stop::TooLarge);
        }
    }
    prune(&mut blocks, equations.len(), budget)?;
    blocks.retain(|block| block.rank() > 0);
    let mut zeros = zeros.to_vec();
    let used: FxHashSet<usize> = blocks.iter().flat_map(|block| &block.entries).map(|entry| entry.0).collect();
    if used.len() >= LEAST_MERGED {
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

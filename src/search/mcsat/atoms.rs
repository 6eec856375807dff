//! The polynomials and atoms of MCSAT, with two watched variables for each polynomial.
//!
//! Invariant: the first two reals of a polynomial are watched. They are unassigned as far as possible, and otherwise
//! the most recently assigned. So they show whether zero, one or more reals are unassigned, and backtracking need not
//! touch them.

use super::assignment::{Assignment, Evaluator, RealId};
use crate::budget::work::{self, Cost};
use crate::formula::{Prim, Signs};
use crate::search::proof_log::Justification;
use crate::search::sat::{Lit, Sat, Trail};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cmp::Reverse;

pub type PolyId = u32;

pub struct Polynomial {
    pub evaluator: Evaluator,
    /// The literals of `p < 0`, `p = 0` and `p > 0`.
    lits: [Option<Lit>; 3],
    /// The SAT variables of its reals, each with the weight of its bump: the degree of the polynomial in that real.
    pub also_bumped: Vec<(u32, f32)>,
}

/// The unassigned reals of a polynomial.
pub enum Unassigned {
    None,
    One(RealId),
    Many,
}

impl Polynomial {
    /// Each sign that has a literal.
    #[inline]
    pub fn literals(&self) -> impl Iterator<Item = (i32, Lit)> + use<> {
        (-1..=1).zip(self.lits).filter_map(|(sign, lit)| Some((sign, lit?)))
    }

    pub fn literal(&mut self, sign: i32) -> &mut Option<Lit> {
        &mut self.lits[(sign + 1) as usize]
    }

    #[inline]
    pub fn unassigned(&self, assignment: &Assignment) -> Unassigned {
        let mut unassigned = self.evaluator.reals.iter().take(2).filter(|&&real| assignment.is_unassigned(real));
        match (unassigned.next(), unassigned.next()) {
            (None, _) => Unassigned::None,
            (Some(&real), None) => Unassigned::One(real),
            _ => Unassigned::Many,
        }
    }

    /// A smallest set of true literals that implies all of the polynomial's literals up to `level`. Each comes with the
    /// signs that it allows.
    pub fn asserted(&self, level: u32, trail: &Trail) -> SmallVec<[(Lit, Signs); 2]> {
        let known = || self.literals().filter(|&(_, lit)| !trail.is_unassigned(lit) && trail.level_of(lit) <= level);
        match known().find(|&(_, lit)| trail.is_true(lit)) {
            Some((sign, lit)) => [(lit, Signs::of(sign))].into_iter().collect(),
            None => known().map(|(sign, lit)| (!lit, !Signs::of(sign))).collect(),
        }
    }

    /// Propagates that exactly one of `p < 0`, `p = 0` and `p > 0` holds, after `known` has become true. Fails with a
    /// conflict clause.
    pub fn propagate(&self, known: Lit, sat: &mut Sat) -> Result<(), Vec<Lit>> {
        let mut others = self.lits.into_iter().flatten().filter(|lit| lit.var() != known.var());
        if self.lits.contains(&Some(known)) {
            return others.try_for_each(|other| conclude(!other, &[!known], sat));
        }
        match (others.next(), others.next()) {
            (Some(a), Some(b)) if sat.trail.is_false(a) => conclude(b, &[!known, a], sat),
            (Some(a), Some(b)) if sat.trail.is_false(b) => conclude(a, &[!known, b], sat),
            _ => Ok(()),
        }
    }
}

/// Propagates `lit` by the trichotomy clause `lit ∨ ⋁ because`. Fails with that clause if `lit` is false.
fn conclude(lit: Lit, because: &[Lit], sat: &mut Sat) -> Result<(), Vec<Lit>> {
    if sat.is_true(lit) {
        return Ok(());
    }
    let clause = || [because, &[lit]].concat();
    sat.proof_log.record(|| (clause(), Justification::Trichotomy));
    if sat.trail.is_false(lit) {
        return Err(clause());
    }
    sat.trail.imply(lit, because.iter().copied());
    Ok(())
}

#[derive(Default)]
pub struct Atoms {
    pub polys: Vec<Polynomial>,
    ids: FxHashMap<Prim, PolyId>,
    /// The number of terms in those polynomials.
    pub terms: usize,
    /// The free slots of `polys`.
    vacant: Vec<PolyId>,
    /// For each real, the polynomials that watch it.
    watches: Vec<Vec<PolyId>>,
}

impl Atoms {
    pub fn add_real(&mut self) {
        self.watches.push(vec![]);
    }

    pub fn id(&self, poly: &Prim) -> Option<PolyId> {
        self.ids.get(poly).copied()
    }

    pub fn add(&mut self, poly: &Prim, also_bumped: Vec<(u32, f32)>, assignment: &Assignment) -> PolyId {
        let mut evaluator = Evaluator::new(poly, assignment);
        evaluator.reals.sort_by_key(|&real| Reverse(assignment.rank(real)));
        let id = self.vacant.pop().unwrap_or(self.polys.len() as PolyId);
        evaluator.reals.iter().take(2).for_each(|&real| self.watches[real as usize].push(id));
        let polynomial = Polynomial { evaluator, lits: [None; 3], also_bumped };
        match self.polys.get_mut(id as usize) {
            Some(place) => *place = polynomial,
            None => self.polys.push(polynomial),
        }
        self.ids.insert(poly.clone(), id);
        self.terms += poly.size();
        id
    }

    /// Moves the watches away from a real that was just assigned. Returns the polynomials that still watch it, which
    /// have at most one unassigned real.
    pub fn move_watches(&mut self, real: RealId, assignment: &Assignment) -> impl Iterator<Item = PolyId> + use<> {
        let mut watches = std::mem::take(&mut self.watches[real as usize]);
        work::charge(Cost::Literal, 2 * watches.len());
        watches.retain(|&id| {
            let reals = &mut self.polys[id as usize].evaluator.reals;
            let Some(unassigned) = (2..reals.len()).find(|&at| assignment.is_unassigned(reals[at])) else {
                return true;
            };
            let own = usize::from(reals[1] == real);
            reals.swap(own, unassigned);
            self.watches[reals[own] as usize].push(id);
            false
        });
        let staying: SmallVec<[PolyId; 32]> = SmallVec::from_slice(&watches);
        self.watches[real as usize] = watches;
        staying.into_iter()
    }

    /// Removes the retired atoms, and the polynomials that have no atom left. Passes each removed literal to
    /// `receiver`.
    pub fn sweep(&mut self, sat: &Sat, mut receiver: impl FnMut(Lit)) {
        work::charge(Cost::Link, 4 * self.polys.len());
        for polynomial in &mut self.polys {
            for place in &mut polynomial.lits {
                let is_unused = |lit: &mut Lit| sat.is_retired(lit.var()) && sat.trail.is_unassigned(*lit);
                place.take_if(is_unused).into_iter().for_each(&mut receiver);
            }
        }
        let is_used = |id: PolyId| self.polys[id as usize].lits != [None; 3];
        self.watches.iter_mut().for_each(|watches| watches.retain(|&id| is_used(id)));
        self.ids.retain(|_, id| is_used(*id));
        self.terms = self.ids.keys().map(|poly| poly.size()).sum();
        self.vacant = (0..self.polys.len() as PolyId).filter(|&id| !is_used(id)).collect();
    }
}

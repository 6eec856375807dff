//! The polynomials of a search, their atoms, and the two reals by which each is watched.
//!
//! Invariant: a polynomial is watched by its first two reals. They are open if it has so many open ones, and else the
//! last that got a value. So they tell how many are open, and a jump back leaves them right.

use super::assignment::{Assignment, Evaluator, RealId};
use crate::budget::work::{self, Cost};
use crate::formula::{Prim, Signs};
use crate::search::journal::Reason;
use crate::search::sat::{Lit, Sat, Trail};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cmp::Reverse;

pub type PolyId = u32;

pub struct Polynomial {
    pub evaluator: Evaluator,
    /// The literals that say it is negative, zero and positive.
    lits: [Option<Lit>; 3],
    /// The SAT variables of its reals, each with its weight in a conflict.
    pub companions: Vec<(u32, f32)>,
}

pub enum Open {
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
    pub fn open(&self, assignment: &Assignment) -> Open {
        let mut open = self.evaluator.reals.iter().take(2).filter(|&&real| assignment.is_open(real));
        match (open.next(), open.next()) {
            (None, _) => Open::None,
            (Some(&real), None) => Open::One(real),
            _ => Open::Many,
        }
    }

    /// The fewest true literals up to a level that say all that those do, each with the signs that it allows.
    pub fn asserted(&self, level: u32, trail: &Trail) -> SmallVec<[(Lit, Signs); 2]> {
        let known = || self.literals().filter(|&(_, lit)| !trail.is_open(lit) && trail.level_of(lit) <= level);
        match known().find(|&(_, lit)| trail.is_true(lit)) {
            Some((sign, lit)) => [(lit, Signs::of(sign))].into_iter().collect(),
            None => known().map(|(sign, lit)| (!lit, !Signs::of(sign))).collect(),
        }
    }

    /// Gives it exactly one sign, as far as there are literals for that, after one became true. Fails with a clause.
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

/// Makes a literal true, because others of its polynomial are false. Fails with their clause.
fn conclude(lit: Lit, because: &[Lit], sat: &mut Sat) -> Result<(), Vec<Lit>> {
    if sat.is_true(lit) {
        return Ok(());
    }
    let clause = || [because, &[lit]].concat();
    sat.journal.note(|| (clause(), Reason::Trichotomy));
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
    /// The places in `polys` that may be used again.
    vacant: Vec<PolyId>,
    /// By real.
    watches: Vec<Vec<PolyId>>,
}

impl Atoms {
    pub fn add_real(&mut self) {
        self.watches.push(vec![]);
    }

    pub fn id(&self, poly: &Prim) -> Option<PolyId> {
        self.ids.get(poly).copied()
    }

    pub fn add(&mut self, poly: &Prim, companions: Vec<(u32, f32)>, assignment: &Assignment) -> PolyId {
        let mut evaluator = Evaluator::new(poly, assignment);
        evaluator.reals.sort_by_key(|&real| Reverse(assignment.rank(real)));
        let id = self.vacant.pop().unwrap_or(self.polys.len() as PolyId);
        evaluator.reals.iter().take(2).for_each(|&real| self.watches[real as usize].push(id));
        let polynomial = Polynomial { evaluator, lits: [None; 3], companions };
        match self.polys.get_mut(id as usize) {
            Some(place) => *place = polynomial,
            None => self.polys.push(polynomial),
        }
        self.ids.insert(poly.clone(), id);
        id
    }

    /// Moves the watches of a real that has got its value. Those that stay have at most one open real.
    pub fn move_watches(&mut self, real: RealId, assignment: &Assignment) -> impl Iterator<Item = PolyId> + use<> {
        let mut watches = std::mem::take(&mut self.watches[real as usize]);
        work::charge(Cost::Literal, 2 * watches.len());
        watches.retain(|&id| {
            let reals = &mut self.polys[id as usize].evaluator.reals;
            let Some(open) = (2..reals.len()).find(|&at| assignment.is_open(reals[at])) else { return true };
            let own = usize::from(reals[1] == real);
            reals.swap(own, open);
            self.watches[reals[own] as usize].push(id);
            false
        });
        let staying: SmallVec<[PolyId; 32]> = SmallVec::from_slice(&watches);
        self.watches[real as usize] = watches;
        staying.into_iter()
    }

    /// Forgets the atoms that no clause has any more, and the polynomials that are left without one. The receiver gets
    /// each literal that goes.
    pub fn sweep(&mut self, sat: &Sat, mut receiver: impl FnMut(Lit)) {
        work::charge(Cost::Link, 4 * self.polys.len());
        for polynomial in &mut self.polys {
            for place in &mut polynomial.lits {
                let is_unused = |lit: &mut Lit| sat.is_retired(lit.var()) && sat.trail.is_open(*lit);
                place.take_if(is_unused).into_iter().for_each(&mut receiver);
            }
        }
        let is_used = |id: PolyId| self.polys[id as usize].lits != [None; 3];
        self.watches.iter_mut().for_each(|watches| watches.retain(|&id| is_used(id)));
        self.ids.retain(|_, id| is_used(*id));
        self.vacant = (0..self.polys.len() as PolyId).filter(|&id| !is_used(id)).collect();
    }
}

//! The assignment of the real variables, and the cached evaluation of polynomials under it.

use super::tuning::MAX_COMPILED;
use crate::algebra::{Fraction, Int, Point, Rat, Real, UPoly, Var, integral_scale, sign_at};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::cad::SignTable;
use crate::formula::Prim;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// The index of a real variable in the assignment.
pub type RealId = u32;

const UNASSIGNED: u32 = u32::MAX;

struct Slot {
    /// The position of the real in the order of assignment, or `UNASSIGNED`.
    rank: u32,
    /// The current or cached value, if it is rational.
    fraction: Option<Fraction>,
    /// The value of `Assignment::clock` when the value last changed.
    changed: u64,
}

#[derive(Default)]
pub struct Assignment {
    slots: Vec<Slot>,
    vars: Vec<Var>,
    ids: FxHashMap<Var, RealId>,
    /// The current value of each assigned real, and the cached last value of each unassigned real.
    pub point: Point,
    clock: u64,
}

/// A polynomial with its cached sign and sign table. After a backjump most reals take their previous values again, and
/// the caches then stay valid.
pub struct Evaluator {
    pub poly: Prim,
    /// The variables of the polynomial. The first two are watched.
    pub reals: SmallVec<[RealId; 4]>,
    /// The terms, with `3·x²·y` stored as `(3, [x, x, y])`. The list is empty if the degree exceeds `MAX_COMPILED`.
    terms: Vec<(Fraction, SmallVec<[RealId; 4]>)>,
    sign: Option<(u64, i32)>,
    table: Option<(u64, RealId, Arc<SignTable>)>,
}

impl Assignment {
    /// Adds an unassigned real with the cached value 0.
    pub fn add(&mut self, var: Var) -> RealId {
        let real = self.slots.len() as RealId;
        self.slots.push(Slot { rank: UNASSIGNED, fraction: Some(Fraction::ZERO), changed: 0 });
        self.vars.push(var);
        self.ids.insert(var, real);
        self.point.insert(var, Rat::ZERO.into());
        real
    }

    pub fn id(&self, var: Var) -> Option<RealId> {
        self.ids.get(&var).copied()
    }

    pub fn var(&self, real: RealId) -> Var {
        self.vars[real as usize]
    }

    pub fn last_value(&self, real: RealId) -> &Real {
        &self.point[&self.var(real)]
    }

    /// The position of a real in the order of assignment. Unassigned reals have the highest rank.
    #[inline]
    pub fn rank(&self, real: RealId) -> u32 {
        self.slots[real as usize].rank
    }

    #[inline]
    pub fn is_unassigned(&self, real: RealId) -> bool {
        self.rank(real) == UNASSIGNED
    }

    pub fn change(&mut self, real: RealId, value: Real) {
        self.clock += 1;
        let slot = &mut self.slots[real as usize];
        slot.fraction = value.as_rational().cloned().map(Fraction::from);
        slot.changed = self.clock;
        self.point.insert(self.var(real), value);
    }

    pub fn assign(&mut self, real: RealId, rank: usize) {
        debug_assert!(self.is_unassigned(real));
        self.slots[real as usize].rank = rank as u32;
    }

    pub fn unassign(&mut self, real: RealId) {
        debug_assert!(!self.is_unassigned(real));
        self.slots[real as usize].rank = UNASSIGNED;
    }
}

impl Evaluator {
    /// Every variable of the polynomial must have been added to the assignment.
    pub fn new(poly: &Prim, assignment: &Assignment) -> Evaluator {
        work::charge(Cost::Monomial, 2 * poly.size());
        let id = |var: Var| assignment.ids[&var];
        let terms = poly.terms().iter().filter(|_| poly.degree() <= MAX_COMPILED).map(|(mono, coefficient)| {
            let factors = mono.powers().iter().flat_map(|&(var, power)| std::iter::repeat_n(id(var), power as usize));
            (coefficient.clone().into(), factors.collect())
        });
        let reals = poly.vars().iter().map(|&var| id(var)).collect();
        Evaluator { poly: poly.clone(), reals, terms: terms.collect(), sign: None, table: None }
    }

    fn is_current(&self, clock: u64, except: Option<RealId>, assignment: &Assignment) -> bool {
        work::charge(Cost::Watch, 1 + self.reals.len() / 4);
        self.reals.iter().all(|&real| assignment.slots[real as usize].changed <= clock || Some(real) == except)
    }

    /// The coefficients as a polynomial in `kept`, constant term first, at the values of the other reals. Returns
    /// `None` if a value that is needed is irrational, or if the polynomial is not compiled.
    fn coefficients(&self, kept: Option<RealId>, assignment: &Assignment) -> Option<SmallVec<[Fraction; 3]>> {
        work::charge(Cost::Entry, 2 * self.terms.len());
        let mut coefficients: SmallVec<[Fraction; 3]> = smallvec![Fraction::ZERO];
        let value = |real: RealId| assignment.slots[real as usize].fraction.as_ref();
        for (coefficient, factors) in &self.terms {
            let others = || factors.iter().copied().filter(|&real| Some(real) != kept);
            if others().any(|real| value(real).is_some_and(Fraction::is_zero)) {
                continue;
            }
            work::charge(Cost::Entry, factors.len());
            let product = others().try_fold(coefficient.clone(), |product, real| Some(product.times(value(real)?)))?;
            let degree = factors.len() - others().count();
            coefficients.resize(coefficients.len().max(degree + 1), Fraction::ZERO);
            coefficients[degree] = coefficients[degree].plus(&product);
        }
        while coefficients.len() > 1 && coefficients.last().is_some_and(Fraction::is_zero) {
            coefficients.pop();
        }
        (!self.terms.is_empty()).then_some(coefficients)
    }

    /// The sign at the current or cached values.
    pub fn sign(&mut self, assignment: &Assignment, budget: &Budget) -> Limited<i32> {
        if let Some((_, sign)) = self.sign.filter(|&(clock, _)| self.is_current(clock, None, assignment)) {
            return Ok(sign);
        }
        let sign = match self.coefficients(None, assignment) {
            Some(value) => value[0].sign(),
            None => sign_at(&self.poly, &assignment.point, budget)?,
        };
        self.sign = Some((assignment.clock, sign));
        Ok(sign)
    }

    /// The sign table as a polynomial in `real`, at the values of the other reals.
    pub fn table(&mut self, real: RealId, assignment: &Assignment, budget: &Budget) -> Limited<Arc<SignTable>> {
        if let Some((clock, own, table)) = &self.table
            && *own == real
            && self.is_current(*clock, Some(real), assignment)
        {
            return Ok(table.clone());
        }
        work::charge(Cost::Monomial, 4);
        let table = Arc::new(match self.coefficients(Some(real), assignment).as_deref() {
            Some([constant]) => SignTable::constant(constant.sign()),
            Some([constant, slope]) => SignTable::linear(-&*constant.times(&slope.recip()).rat(), slope.sign()),
            Some(coefficients) => {
                let rationals: Vec<Rat> = coefficients.iter().map(|value| value.rat().into_owned()).collect();
                let scale = integral_scale(rationals.iter());
                let integers: Vec<Int> = rationals.iter().map(|value| (value * &scale).num().clone()).collect();
                SignTable::univariate(&UPoly::new(integers), budget)?
            }
            None => SignTable::at(&self.poly, assignment.var(real), &assignment.point, budget)?,
        });
        self.table = Some((assignment.clock, real, table.clone()));
        Ok(table)
    }
}

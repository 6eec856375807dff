//! The values of the reals, and what polynomials come to at them.

use super::tuning::MAX_COMPILED;
use crate::algebra::{Fraction, Int, Point, Rat, Real, UPoly, Var, integral_scale, sign_at};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::cad::SignTable;
use crate::formula::Prim;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// A real is known by its number.
pub type RealId = u32;

const OPEN: u32 = u32::MAX;

struct Slot {
    /// Its place in the order in which the reals got their values, or `OPEN`.
    rank: u32,
    /// The value that it has, or had last, if that is rational.
    fraction: Option<Fraction>,
    /// The clock at which that value came.
    changed: u64,
}

#[derive(Default)]
pub struct Assignment {
    slots: Vec<Slot>,
    vars: Vec<Var>,
    ids: FxHashMap<Var, RealId>,
    /// The last value of each real, whether it still has it or not.
    pub point: Point,
    clock: u64,
}

/// A polynomial, with its last results. Most values come back after a jump, and then nothing is computed again.
pub struct Evaluator {
    pub poly: Prim,
    /// In any order.
    pub reals: SmallVec<[RealId; 4]>,
    /// Each term with one real for each factor. There are none if the degree is too high.
    terms: Vec<(Fraction, SmallVec<[RealId; 4]>)>,
    sign: Option<(u64, i32)>,
    table: Option<(u64, RealId, Arc<SignTable>)>,
}

impl Assignment {
    /// A new real, which is open and was 0.
    pub fn add(&mut self, var: Var) -> RealId {
        let real = self.slots.len() as RealId;
        self.slots.push(Slot { rank: OPEN, fraction: Some(Fraction::ZERO), changed: 0 });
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

    /// Open reals have the highest.
    #[inline]
    pub fn rank(&self, real: RealId) -> u32 {
        self.slots[real as usize].rank
    }

    #[inline]
    pub fn is_open(&self, real: RealId) -> bool {
        self.rank(real) == OPEN
    }

    pub fn change(&mut self, real: RealId, value: Real) {
        self.clock += 1;
        let slot = &mut self.slots[real as usize];
        slot.fraction = value.as_rational().cloned().map(Fraction::from);
        slot.changed = self.clock;
        self.point.insert(self.var(real), value);
    }

    pub fn close(&mut self, real: RealId, rank: usize) {
        self.slots[real as usize].rank = rank as u32;
    }

    pub fn open(&mut self, real: RealId) {
        self.slots[real as usize].rank = OPEN;
    }
}

impl Evaluator {
    /// All its variables are known to the assignment.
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

    /// The coefficients in one real, the constant first, if the values that count are rational.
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

    /// The sign at the last values.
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

    /// The signs along the line of one real.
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

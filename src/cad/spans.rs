//! The sign table of a polynomial in one variable, and the intervals on which it has given signs.

use crate::algebra::{Point, Poly, Rat, Real, UPoly, Var, roots_at, sign_at};
use crate::budget::{Budget, Limited};
use crate::formula::Signs;
use smallvec::{SmallVec, smallvec};
use std::cmp::Ordering;
use std::ops::Range;

/// A position just below or just above a number, or at an infinity. It lets open and closed bounds be treated alike:
/// `[a, b)` is the interval from `Below(a)` to `Below(b)`.
#[derive(Clone, Debug)]
pub enum Cut {
    Start,
    Below(Real),
    Above(Real),
    End,
}

impl Cut {
    fn rank(&self) -> u8 {
        match self {
            Cut::Start => 0,
            Cut::Below(_) => 1,
            Cut::Above(_) => 2,
            Cut::End => 3,
        }
    }

    pub fn number(&self) -> Option<&Real> {
        if let Cut::Below(number) | Cut::Above(number) = self { Some(number) } else { None }
    }

    pub fn compare(&self, other: &Cut, budget: &Budget) -> Limited<Ordering> {
        let by_number = match (self.number(), other.number()) {
            (Some(a), Some(b)) => a.compare(b, budget)?,
            _ => Ordering::Equal,
        };
        Ok(by_number.then(self.rank().cmp(&other.rank())))
    }

    pub fn is_before(&self, number: &Real, budget: &Budget) -> Limited<bool> {
        Ok(match self {
            Cut::Start => true,
            Cut::Below(own) => own.compare(number, budget)?.is_le(),
            Cut::Above(own) => own.compare(number, budget)?.is_lt(),
            Cut::End => false,
        })
    }
}

/// The roots cut the line into pieces, and each piece lies between the cuts with its own number and the next.
///
/// ```text
/// pieces     0    1    2    3    4
///         ------- • ------- • -------
/// cuts   0       1 2       3 4       5
/// ```
#[derive(Debug)]
pub struct SignTable {
    pub roots: SmallVec<[Real; 1]>,
    /// The signs before, between and after the roots.
    gaps: SmallVec<[i8; 8]>,
}

impl SignTable {
    pub fn constant(sign: i32) -> SignTable {
        SignTable { roots: smallvec![], gaps: smallvec![sign as i8] }
    }

    pub fn linear(root: Rat, slope: i32) -> SignTable {
        SignTable { roots: smallvec![root.into()], gaps: smallvec![-slope as i8, slope as i8] }
    }

    fn sampled(roots: Vec<Real>, budget: &Budget, mut sign: impl FnMut(Rat) -> Limited<i32>) -> Limited<SignTable> {
        let sample = |at: usize| Real::rational_between(roots[..at].last(), roots.get(at), budget);
        let gaps = (0..=roots.len()).map(|at| Ok(sign(sample(at)?)? as i8)).collect::<Limited<_>>()?;
        Ok(SignTable { roots: roots.into(), gaps })
    }

    pub fn univariate(poly: &UPoly, budget: &Budget) -> Limited<SignTable> {
        SignTable::sampled(poly.real_roots(budget)?, budget, |sample| Ok(poly.sign_at(&sample)))
    }

    /// Along the line of `var`, with the other variables at the point.
    pub fn at(poly: &Poly, var: Var, point: &Point, budget: &Budget) -> Limited<SignTable> {
        let Some(roots) = roots_at(poly, var, point, budget)? else { return Ok(SignTable::constant(0)) };
        let mut local: Point =
            poly.vars().into_iter().filter_map(|var| Some((var, point.get(&var)?.clone()))).collect();
        SignTable::sampled(roots, budget, |sample| {
            local.insert(var, sample.into());
            sign_at(poly, &local, budget)
        })
    }

    fn pieces(&self) -> usize {
        2 * self.roots.len() + 1
    }

    /// The index of the root at a cut, or `None` if the cut is at an infinity.
    pub fn root_at(&self, cut: usize) -> Option<usize> {
        (1..self.pieces()).contains(&cut).then(|| (cut - 1) / 2)
    }

    pub fn cut(&self, cut: usize) -> Cut {
        match self.root_at(cut) {
            Some(root) if cut % 2 == 1 => Cut::Below(self.roots[root].clone()),
            Some(root) => Cut::Above(self.roots[root].clone()),
            None if cut == 0 => Cut::Start,
            None => Cut::End,
        }
    }

    /// The maximal intervals on which the sign is in `signs`, from left to right, each as the indices of its two cuts.
    pub fn spans(&self, signs: Signs) -> impl Iterator<Item = Range<usize>> + '_ {
        let has = move |piece: usize| signs.contains(if piece % 2 == 1 { 0 } else { self.gaps[piece / 2].into() });
        let mut next = 0;
        std::iter::from_fn(move || {
            let start = (next..self.pieces()).find(|&piece| has(piece))?;
            next = (start..self.pieces()).find(|&piece| !has(piece)).unwrap_or(self.pieces());
            Some(start..next)
        })
    }
}

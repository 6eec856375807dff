//! Real algebraic numbers.
//!
//! Invariant: an irrational number is represented by its minimal polynomial and its index among that polynomial's
//! roots. So equality can be decided without approximation, and two unequal numbers are separated by enough refinement
//! of their isolating intervals.

use super::isolate::{Bracket, positive_roots};
use crate::algebra::numbers::dyadic::ScaledInterval;
use crate::algebra::polynomials::factor::univariate;
use crate::algebra::{Int, Poly, Rat, UPoly, Var};
use crate::budget::{Budget, Limited, Stop};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::fmt;
use std::sync::atomic::{self, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The most bits to which a number is approximated, which is four times the longest coefficient. The bound that proves
/// a value to be zero grows with the product of the degrees. Without a limit, it could ask for numbers so long that one
/// operation on them overruns a deadline.
const MAX_PRECISION: usize = 1 << 19;
/// The most field extensions that a number remembers.
const MAX_TOWER: usize = 16;

/// Values for real variables. A variable without a value counts as 0.
pub type Point = FxHashMap<Var, Real>;

#[derive(Clone)]
pub struct Real(RealRepr);

#[derive(Clone)]
enum RealRepr {
    Rational(Rat),
    /// The sign, the absolute value, and how the number was computed.
    Irrational(i32, Arc<Root>, Arc<Origin>),
}
use RealRepr::{Irrational, Rational};

/// A positive root of a primitive irreducible polynomial with a positive leading coefficient.
struct Root {
    poly: UPoly,
    /// The number of greater roots.
    above: usize,
    /// The number of real roots.
    count: usize,
    /// The number of bits in the mantissa of the bracket that first isolated the root.
    isolated_at: usize,
    bracket: Mutex<Bracket>,
}

/// How a number is related to the numbers from which it was computed. This speeds up computations, and changes no
/// result.
#[derive(Default)]
struct Origin {
    /// A number field that contains the number, as a tower of extensions. Each extension has a unique identifier and a
    /// bound on its degree.
    tower: Vec<(u64, usize)>,
    /// A number that is greater than the depth of every other coordinate in `zero`.
    depth: usize,
    /// A polynomial that vanishes at the point `zero`, and the variable that stands for this number in it.
    equation: Option<(Poly, Var)>,
    zero: Vec<(Var, i32, Arc<Root>)>,
}

fn extension(degree: usize) -> (u64, usize) {
    static NAMES: AtomicU64 = AtomicU64::new(0);
    (NAMES.fetch_add(1, atomic::Ordering::Relaxed), degree)
}

impl Root {
    fn bracket(&self) -> MutexGuard<'_, Bracket> {
        self.bracket.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The sign of the polynomial just below the root.
    fn below(&self) -> i32 {
        if self.above.is_multiple_of(2) { -1 } else { 1 }
    }

    /// The bracket whose mantissa has exactly `bits` bits. The result does not depend on earlier refinements.
    fn bracket_to(&self, bits: usize, budget: &Budget) -> Limited<Bracket> {
        let mut bracket = match &*self.bracket() {
            bracket if bracket.mantissa.bits() >= bits => return Ok(bracket.widened(bits)),
            _ if bits > MAX_PRECISION => return Err(Stop::TooLarge),
            bracket => bracket.clone(),
        };
        budget.check()?;
        bracket.narrow(&self.poly, self.below(), bits, budget)?;
        self.keep(&bracket);
        Ok(bracket)
    }

    fn keep(&self, bracket: &Bracket) {
        let mut shared = self.bracket();
        if bracket.exponent < shared.exponent {
            *shared = bracket.clone();
        }
    }

    fn compare(&self, other: &Root, budget: &Budget) -> Limited<Ordering> {
        if self.poly == other.poly {
            return Ok(other.above.cmp(&self.above));
        }
        let known = [self, other].map(|root| root.bracket().mantissa.bits());
        let mut bits = known[0].min(known[1]).min(60);
        loop {
            let (a, b) = (self.bracket_to(bits, budget)?, other.bracket_to(bits, budget)?);
            match (a.exponent, a.mantissa).cmp(&(b.exponent, b.mantissa)) {
                Ordering::Equal => bits = 2 * bits + 2,
                order => return Ok(order),
            }
        }
    }

    fn compare_rational(&self, x: &Rat, budget: &Budget) -> Limited<Ordering> {
        let mut bits = self.bracket().mantissa.bits().min(30);
        loop {
            let bracket = self.bracket_to(bits, budget)?;
            let scaled = &x.num().abs().shifted(-bracket.exponent) / x.den();
            match bracket.mantissa.cmp(&scaled) {
                Ordering::Equal => bits = 2 * bits + 2,
                order => return Ok(order),
            }
        }
    }
}

impl From<Rat> for Real {
    fn from(x: Rat) -> Real {
        Real(Rational(x))
    }
}

fn signed(sign: i32, (low, high): (Rat, Rat)) -> (Rat, Rat) {
    if sign < 0 { (-&high, -&low) } else { (low, high) }
}

impl Real {
    pub fn as_rational(&self) -> Option<&Rat> {
        if let Rational(x) = &self.0 { Some(x) } else { None }
    }

    /// -1, 0 or 1.
    pub fn sign(&self) -> i32 {
        match &self.0 {
            Rational(x) => x.sign(),
            Irrational(sign, ..) => *sign,
        }
    }

    pub fn neg(&self) -> Real {
        match &self.0 {
            Rational(x) => (-x).into(),
            Irrational(sign, root, origin) => Real(Irrational(-sign, root.clone(), origin.clone())),
        }
    }

    pub fn compare(&self, other: &Real, budget: &Budget) -> Limited<Ordering> {
        let magnitudes = match (&self.0, &other.0) {
            (Rational(x), Rational(y)) => return Ok(x.cmp(y)),
            _ if self.sign() != other.sign() => return Ok(self.sign().cmp(&other.sign())),
            (Irrational(_, a, _), Irrational(_, b, _)) => a.compare(b, budget)?,
            (Irrational(_, root, _), Rational(x)) => root.compare_rational(x, budget)?,
            (Rational(x), Irrational(_, root, _)) => root.compare_rational(x, budget)?.reverse(),
        };
        Ok(if self.sign() < 0 { magnitudes.reverse() } else { magnitudes })
    }

    /// An open interval that contains the number, but neither zero nor another root of its minimal polynomial. For a
    /// rational, both ends are the number itself.
    pub fn bounds(&self) -> (Rat, Rat) {
        match &self.0 {
            Rational(x) => (x.clone(), x.clone()),
            Irrational(sign, root, _) => signed(*sign, root.bracket().ends()),
        }
    }

    /// Like [`Real::bounds`], but with only as many digits as were needed to isolate the number, however far it has
    /// been refined since.
    pub fn short_bounds(&self) -> (Rat, Rat) {
        match &self.0 {
            Rational(_) => self.bounds(),
            Irrational(sign, root, _) => signed(*sign, root.bracket().widened(root.isolated_at).ends()),
        }
    }

    /// Halves the isolating interval, which all clones of the number share.
    #[cfg(test)]
    pub fn refine(&self) {
        let Irrational(_, root, _) = &self.0 else { return };
        let mut bracket = root.bracket().clone();
        if bracket.narrow(&root.poly, root.below(), bracket.mantissa.bits() + 1, &Budget::unlimited()).is_ok() {
            root.keep(&bracket);
        }
    }

    /// Bounds with `bits` significant bits.
    pub fn bounds_to(&self, bits: usize, budget: &Budget) -> Limited<(Rat, Rat)> {
        match &self.0 {
            Rational(_) => Ok(self.bounds()),
            Irrational(sign, root, _) => Ok(signed(*sign, root.bracket_to(bits, budget)?.ends())),
        }
    }

    /// A nearby float.
    pub fn to_f64(&self) -> f64 {
        self.bounds_to(60, &Budget::unlimited()).unwrap_or_else(|_| self.bounds()).0.to_f64()
    }

    /// The minimal polynomial: primitive, with a positive leading coefficient.
    pub fn defining_poly(&self) -> UPoly {
        match &self.0 {
            Rational(x) => UPoly::new(vec![-x.num(), x.den().clone()]),
            Irrational(1, root, _) => root.poly.clone(),
            Irrational(_, root, _) => root.poly.mirrored(),
        }
    }

    /// The position among the real roots of the minimal polynomial. The least root has position 1.
    pub fn root_index(&self, _budget: &Budget) -> Limited<usize> {
        Ok(match &self.0 {
            Rational(_) => 1,
            Irrational(1, root, _) => root.count - root.above,
            Irrational(_, root, _) => root.above + 1,
        })
    }

    /// The simplest rational strictly between two bounds: the one with the least denominator, and among those the least
    /// magnitude. `None` is an infinite bound. The result is `Incomplete` unless `low < high`.
    pub fn rational_between(low: Option<&Real>, high: Option<&Real>, budget: &Budget) -> Limited<Rat> {
        if let (Some(low), Some(high)) = (low, high)
            && low.compare(high, budget)?.is_ge()
        {
            return Err(Stop::Incomplete);
        }
        let mut bits = 12;
        loop {
            let [low, high] = [low, high].map(|end| end.map(|end| end.bounds_to(bits, budget)).transpose());
            let (low, high) = (low?, high?);
            let simplest = Rat::simplest_between(low.as_ref().map(|low| &low.0), high.as_ref().map(|high| &high.1));
            if low.is_none_or(|low| low.1 <= simplest) && high.is_none_or(|high| simplest <= high.0) {
                return Ok(simplest);
            }
            budget.check()?;
            bits *= 2;
        }
    }

    /// Encloses the absolute value, with about `bits` significant bits.
    pub(in crate::algebra) fn magnitude(&self, bits: usize, budget: &Budget) -> Limited<ScaledInterval> {
        match &self.0 {
            Rational(x) => Ok(ScaledInterval::magnitude(x, bits)),
            Irrational(_, root, _) => {
                root.bracket_to(bits, budget).map(|c| ScaledInterval::step(c.mantissa, c.exponent))
            }
        }
    }

    /// The degree over the rationals.
    pub(in crate::algebra) fn degree(&self) -> usize {
        if let Irrational(_, root, _) = &self.0 { root.poly.degree() } else { 1 }
    }

    fn origin(&self) -> Option<&Origin> {
        if let Irrational(.., origin) = &self.0 { Some(origin) } else { None }
    }

    /// A number that is greater than the depth of every other coordinate in [`Real::equation_at`].
    pub(in crate::algebra) fn depth(&self) -> usize {
        self.origin().map_or(0, |origin| origin.depth)
    }

    /// The equation from which the coordinate `var` was computed, if its other coordinates are still those of the
    /// point. It vanishes at the point, and its degree in `var` is below that of the coordinate's minimal polynomial.
    pub(in crate::algebra) fn equation_at(var: Var, point: &Point) -> Option<&Poly> {
        let origin = point.get(&var)?.origin()?;
        let (equation, own) = origin.equation.as_ref()?;
        let holds = |(var, sign, root): &(Var, i32, Arc<Root>)| matches!(point.get(var), Some(Real(Irrational(s, r, _))) if s == sign && Arc::ptr_eq(r, root));
        (*own == var && origin.zero.iter().all(holds)).then_some(equation)
    }

    fn joint_tower(numbers: &[&Real]) -> Vec<(u64, usize)> {
        let origins = numbers.iter().filter_map(|x| x.origin());
        let mut joint: Vec<_> = origins.flat_map(|origin| origin.tower.iter().copied()).collect();
        joint.sort_unstable();
        joint.dedup();
        joint
    }

    /// A bound on the degree of the field that the numbers generate.
    pub(in crate::algebra) fn joint_degree(numbers: &[&Real]) -> usize {
        let by_towers = Real::joint_tower(numbers).iter().map(|step| step.1).fold(1, usize::saturating_mul);
        by_towers.min(numbers.iter().map(|x| x.degree()).fold(1, usize::saturating_mul))
    }

    /// The same number, with a record that it is a root in `var` of `p`. At the point, the leading coefficient of `p`
    /// must be nonzero, and the other variables of `p` must be irrational.
    pub(in crate::algebra) fn with_equation(&self, p: &Poly, var: Var, point: &Point) -> Real {
        let (degree, mut others) = (p.degree_in(var) as usize, p.vars());
        others.retain(|&other| other != var);
        let base: Vec<&Real> = others.iter().map(|other| &point[other]).collect();
        let mut tower = Real::joint_tower(&base);
        let Irrational(sign, root, _) = &self.0 else { return self.clone() };
        if degree >= self.degree() || tower.len() >= MAX_TOWER {
            return self.clone();
        }
        tower.extend((degree > 1).then(|| extension(degree)));
        let coordinates = others.iter().zip(&base).chain([(&var, &self)]).filter_map(|(&var, x)| match &x.0 {
            Irrational(sign, root, _) => Some((var, *sign, root.clone())),
            Rational(_) => None,
        });
        let depth = 1 + base.iter().map(|x| x.depth()).max().unwrap_or(0);
        let origin = Origin { tower, depth, equation: Some((p.clone(), var)), zero: coordinates.collect() };
        Real(Irrational(*sign, root.clone(), Arc::new(origin)))
    }
}

impl UPoly {
    /// The distinct real roots, in ascending order. A constant polynomial, even zero, gives an empty list.
    pub fn real_roots(&self, budget: &Budget) -> Limited<Vec<Real>> {
        let mut roots: Vec<Real> = vec![];
        for (factor, _) in univariate::factor(self, budget)? {
            let mut start = 0;
            for root in roots_of_irreducible(factor, budget)? {
                while start < roots.len() && roots[start].compare(&root, budget)?.is_lt() {
                    start += 1;
                }
                roots.insert(start, root);
                start += 1;
            }
        }
        Ok(roots)
    }
}

fn roots_of_irreducible(f: UPoly, budget: &Budget) -> Limited<Vec<Real>> {
    if let [constant, leading] = f.coefficients() {
        return Ok(vec![Rat::new(-constant, Int::clone(leading)).into()]);
    }
    let mirrored = f.mirrored();
    let (negative, positive) = (positive_roots(&mirrored, budget)?, positive_roots(&f, budget)?);
    let count = negative.len() + positive.len();
    let mut roots = Vec::with_capacity(count);
    for (sign, poly, brackets) in [(-1, mirrored, negative), (1, f, positive)] {
        let start = roots.len();
        for (above, bracket) in brackets.into_iter().rev().enumerate() {
            let root = Root {
                poly: poly.clone(),
                above,
                count,
                isolated_at: bracket.mantissa.bits(),
                bracket: Mutex::new(bracket),
            };
            let origin = Origin { tower: vec![extension(poly.degree())], ..Origin::default() };
            roots.push(Real(Irrational(sign, Arc::new(root), Arc::new(origin))));
        }
        if sign > 0 {
            roots[start..].reverse();
        }
    }
    Ok(roots)
}

impl fmt::Debug for Real {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Rational(x) => x.fmt(f),
            Irrational(..) => write!(f, "{} (a root of {:?})", self.to_f64(), self.defining_poly().coefficients()),
        }
    }
}

//! Real algebraic numbers.
//!
//! Invariant: an irrational is a numbered root of its minimal polynomial. So equality needs no approximation, and
//! any two numbers that are not equal part after enough refinement.

use super::isolate::{Bracket, positive_roots};
use crate::algebra::numbers::dyadic::Enclosure;
use crate::algebra::polynomials::factor::univariate;
use crate::algebra::{Int, Point, Poly, Rat, UPoly, Var, roots_at, value_at};
use crate::budget::{Budget, Limited, Stop};
use std::cmp::Ordering;
use std::fmt;
use std::sync::atomic::{self, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The most bits to which a number is approximated. The bound that proves a value zero grows with the product of the
/// degrees, and can ask for numbers on which one operation overruns a deadline. This is four times the longest
/// coefficient.
const MAX_PRECISION: usize = 1 << 19;
/// The most field extensions that a number remembers.
const MAX_TOWER: usize = 16;

#[derive(Clone)]
pub struct Real(Repr);

#[derive(Clone)]
enum Repr {
    Rational(Rat),
    /// The sign, the magnitude, and how the number arose.
    Irrational(i32, Arc<Root>, Arc<Origin>),
}
use Repr::{Irrational, Rational};

/// A positive root of a primitive irreducible polynomial with a positive leading coefficient.
struct Root {
    poly: UPoly,
    /// The number of greater roots.
    above: usize,
    /// The number of real roots.
    count: usize,
    /// The bits of the bracket that first isolated it.
    isolated_at: usize,
    bracket: Mutex<Bracket>,
}

/// What ties a number to others. It shortens computations, and changes no result.
#[derive(Default)]
struct Origin {
    /// A field that holds the number: a chain of extensions, each with a unique name and a bound on its degree.
    tower: Vec<(u64, usize)>,
    /// More than that of the other numbers in the equation.
    depth: usize,
    /// A polynomial that is zero at `zero`, and the variable that stands for this number.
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

    /// The bracket with a mantissa of exactly `bits` bits, whatever refinement went before.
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

    #[cfg(test)]
    pub fn neg(&self) -> Real {
        match &self.0 {
            Rational(x) => (-x).into(),
            Irrational(sign, root, origin) => Real(Irrational(-sign, root.clone(), origin.clone())),
        }
    }

    #[cfg(test)]
    pub fn add(&self, other: &Real, budget: &Budget) -> Limited<Real> {
        self.combine(other, |x, y| x + y, |x, y| x + y, budget)
    }

    pub fn mul(&self, other: &Real, budget: &Budget) -> Limited<Real> {
        self.combine(other, |x, y| x * y, |x, y| x * y, budget)
    }

    fn combine(
        &self,
        other: &Real,
        on_rationals: fn(&Rat, &Rat) -> Rat,
        on_variables: fn(&Poly, &Poly) -> Poly,
        budget: &Budget,
    ) -> Limited<Real> {
        if let (Rational(x), Rational(y)) = (&self.0, &other.0) {
            return Ok(on_rationals(x, y).into());
        }
        let [x, y] = [0, 1].map(Var::real);
        let point = Point::from_iter([(x, self.clone()), (y, other.clone())]);
        value_at(&on_variables(&Poly::var(x), &Poly::var(y)), &point, budget)
    }

    /// The number must not be zero.
    pub fn recip(&self, budget: &Budget) -> Limited<Real> {
        if let Rational(x) = &self.0 {
            return Ok(x.recip().into());
        }
        let [x, y] = [0, 1].map(Var::real);
        let hyperbola = &(&Poly::var(x) * &Poly::var(y)) - &Poly::constant(1);
        let roots = roots_at(&hyperbola, y, &Point::from_iter([(x, self.clone())]), budget)?;
        roots.and_then(|mut roots| roots.pop()).ok_or(Stop::Incomplete)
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

    /// A rational twice, or an open interval without zero that holds no other root of the defining polynomial.
    pub fn bounds(&self) -> (Rat, Rat) {
        match &self.0 {
            Rational(x) => (x.clone(), x.clone()),
            Irrational(sign, root, _) => signed(*sign, root.bracket().ends()),
        }
    }

    /// Such bounds with as few digits as it took to isolate the number, however far it has been refined since.
    pub fn short_bounds(&self) -> (Rat, Rat) {
        match &self.0 {
            Rational(_) => self.bounds(),
            Irrational(sign, root, _) => signed(*sign, root.bracket().widened(root.isolated_at).ends()),
        }
    }

    /// Halves the bounds, for all clones.
    #[cfg(test)]
    pub fn refine(&self) {
        let Irrational(_, root, _) = &self.0 else { return };
        let mut bracket = root.bracket().clone();
        if bracket.narrow(&root.poly, root.below(), bracket.mantissa.bits() + 1, &Budget::unlimited()).is_ok() {
            root.keep(&bracket);
        }
    }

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

    /// The place among the real roots of the defining polynomial, from 1 for the least.
    pub fn root_index(&self, _budget: &Budget) -> Limited<usize> {
        Ok(match &self.0 {
            Rational(_) => 1,
            Irrational(1, root, _) => root.count - root.above,
            Irrational(_, root, _) => root.above + 1,
        })
    }

    /// The rational with the least denominator, and then the least magnitude, strictly between the bounds.
    /// `None` is infinite. Unless `low < high`, this is `Incomplete`.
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

    /// The magnitude, to about `bits` bits.
    pub(in crate::algebra) fn magnitude(&self, bits: usize, budget: &Budget) -> Limited<Enclosure> {
        match &self.0 {
            Rational(x) => Ok(Enclosure::magnitude(x, bits)),
            Irrational(_, root, _) => root.bracket_to(bits, budget).map(|c| Enclosure::step(c.mantissa, c.exponent)),
        }
    }

    /// The degree over the rationals.
    pub(in crate::algebra) fn degree(&self) -> usize {
        if let Irrational(_, root, _) = &self.0 { root.poly.degree() } else { 1 }
    }

    fn origin(&self) -> Option<&Origin> {
        if let Irrational(.., origin) = &self.0 { Some(origin) } else { None }
    }

    /// More than the depth of any other coordinate in [`Real::equation_at`].
    pub(in crate::algebra) fn depth(&self) -> usize {
        self.origin().map_or(0, |origin| origin.depth)
    }

    /// A polynomial that is zero at the point, with a lower degree in `var` than that coordinate has.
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

    /// The same number, remembering that it is a root in `var` of `p`, whose leading coefficient is not zero at the
    /// point and whose other variables are irrational there.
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
    /// The distinct real roots, ascending. A constant, even zero, has none.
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

//! Arithmetic on real algebraic numbers. An irrational result is computed as the value of a polynomial at a point.

use crate::algebra::{Int, Point, Poly, Rat, Real, Var, roots_at, value_at};
use crate::budget::{Budget, Limited, Stop};

impl Real {
    /// The greatest integer that is not above `self * scale`, for a positive scale.
    pub fn scaled_floor(&self, scale: &Rat, budget: &Budget) -> Limited<Int> {
        if let Some(rational) = self.as_rational() {
            return Ok((rational * scale).floor());
        }
        let mut bits = scale.bits() + 16;
        loop {
            let (low, high) = self.bounds_to(bits, budget)?;
            let floor = (&low * scale).floor();
            if floor == (&high * scale).floor() {
                return Ok(floor);
            }
            budget.check()?;
            bits *= 2;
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
        if let (Some(x), Some(y)) = (self.as_rational(), other.as_rational()) {
            return Ok(on_rationals(x, y).into());
        }
        let [x, y] = [0, 1].map(Var::real);
        let point = Point::from_iter([(x, self.clone()), (y, other.clone())]);
        value_at(&on_variables(&Poly::var(x), &Poly::var(y)), &point, budget)
    }

    /// The reciprocal. The number must not be zero.
    pub fn recip(&self, budget: &Budget) -> Limited<Real> {
        if let Some(x) = self.as_rational() {
            return Ok(x.recip().into());
        }
        let [x, y] = [0, 1].map(Var::real);
        let hyperbola = &(&Poly::var(x) * &Poly::var(y)) - &Poly::constant(1);
        let roots = roots_at(&hyperbola, y, &Point::from_iter([(x, self.clone())]), budget)?;
        roots.and_then(|mut roots| roots.pop()).ok_or(Stop::Incomplete)
    }
}

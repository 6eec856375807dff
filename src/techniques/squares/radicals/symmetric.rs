//! Coordinates for a border of symmetric forms in three positive variables. With `a + b + c = 1`, such a form is a
//! polynomial in `q = ab + bc + ca` and `r = abc`. That lowers the degree of its discriminant to a sixth.
//!
//! Each point `(q, r)` at which the cubic with the roots `a`, `b` and `c` has a positive discriminant stands for six
//! points of the triangle. A line of constant `q` is a circle around the triangle's centre. If the radius is rational,
//! rational points are dense on that circle.

use super::tower::BasePoint;
use crate::algebra::{Gap, Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

/// The polynomial in `q` and `r` with these coefficients and exponents.
fn poly_of([q, r]: [Var; 2], terms: &[(i64, u32, u32)]) -> Poly {
    Poly::from_terms(terms.iter().map(|&(c, i, j)| (Mono::power(q, i).times(&Mono::power(r, j)), c.into())))
}

/// `((a - b)·(b - c)·(c - a))²`.
fn cubic_discriminant(axes: [Var; 2]) -> Poly {
    poly_of(axes, &[(1, 2, 0), (-4, 3, 0), (18, 1, 1), (-4, 0, 1), (-27, 0, 2)])
}

/// The sums of `a^i·b^j` over the six orders of the variables, as polynomials in `q` and `r`, for `i ≥ j`.
struct OrbitSums {
    axes: [Var; 2],
    known: FxHashMap<(u32, u32), Poly>,
}

impl OrbitSums {
    fn get(&mut self, i: u32, j: u32, budget: &Budget) -> Limited<&Poly> {
        let (i, j) = (i.max(j), i.min(j));
        if !self.known.contains_key(&(i, j)) {
            budget.check()?;
            let sum = match (i, j) {
                (0, _) => Poly::constant(6),
                (1, 0) => Poly::constant(2),
                (1, _) => poly_of(self.axes, &[(2, 1, 0)]),
                (2, 0) => poly_of(self.axes, &[(2, 0, 0), (-4, 1, 0)]),
                (2, 1) => poly_of(self.axes, &[(1, 1, 0), (-3, 0, 1)]),
                (2, _) => poly_of(self.axes, &[(2, 2, 0), (-4, 0, 1)]),
                // Each variable satisfies `a³ = a² - q·a + r`.
                _ => {
                    let [q, r] = self.axes.map(|var| Mono::power(var, 1));
                    let last = self.get(i - 3, j, budget)?.times_term(&r, &Rat::ONE);
                    let middle = self.get(i - 2, j, budget)?.times_term(&q, &Rat::ONE);
                    &(self.get(i - 1, j, budget)? - &middle) + &last
                }
            };
            self.known.insert((i, j), sum);
        }
        Ok(&self.known[&(i, j)])
    }

    /// Six times a symmetric form.
    fn converted(&mut self, form: &Poly, vars: [Var; 3], budget: &Budget) -> Limited<Poly> {
        let mut sum = Poly::zero();
        for (mono, coefficient) in form.terms() {
            let [i, j, k] = vars.map(|var| mono.degree_in(var));
            if i >= j && j >= k {
                let orbit = Rat::from([6, 3, 1][usize::from(i == j) + usize::from(j == k)]);
                let shift = Mono::power(self.axes[1], k);
                sum = &sum + &self.get(i - k, j - k, budget)?.times_term(&shift, &(coefficient * &orbit));
            }
        }
        Ok(sum)
    }
}

/// The border in `q` and `r`, for which the first two variables are used. It includes the boundary of the triangle's
/// image. `None` if the forms are not symmetric, either singly or as a product.
pub fn border(forms: &[Poly], vars: [Var; 3], budget: &Budget) -> Limited<Option<Vec<Poly>>> {
    let keeps = |form: &Poly, other: Var| {
        form.terms().iter().all(|(mono, c)| form.coefficient(&mono.exchanged(vars[0], other)) == Some(c))
    };
    let is_symmetric = |form: &Poly| keeps(form, vars[1]) && keeps(form, vars[2]);
    let (mut symmetric, mut others): (Vec<Poly>, Vec<Poly>) = forms.iter().cloned().partition(is_symmetric);
    others.sort();
    others.dedup();
    let product = others.iter().try_fold(Poly::constant(1), |product, form| product.checked_mul(form));
    let Some(product) = product.ok().filter(is_symmetric) else { return Ok(None) };
    symmetric.push(product);
    let axes = [vars[0], vars[1]];
    let mut sums = OrbitSums { axes, known: FxHashMap::default() };
    let converted = symmetric.iter().map(|form| sums.converted(form, vars, budget));
    converted.chain([Ok(cubic_discriminant(axes))]).collect::<Limited<_>>().map(Some)
}

/// Bisects until `side` says that the value is neither too small nor too large. The wanted values must form an interval
/// with an interior point between the two ends.
fn bisected(mut low: Rat, mut high: Rat, side: impl Fn(&Rat) -> Ordering, budget: &Budget) -> Limited<Rat> {
    loop {
        budget.check()?;
        let middle = &(&low + &high) * &Rat::ratio(1, 2);
        match side(&middle) {
            Ordering::Less => low = middle,
            Ordering::Equal => return Ok(middle),
            Ordering::Greater => high = middle,
        }
    }
}

/// A point with `a + b + c = 1` and `q = 1/3 - radius²`. As the slope runs from -1/2 to 1, the point passes from
/// `b < c` through the arc with `a ≥ b ≥ c`, on which `r` falls, to `a < b`.
fn on_circle(radius: &Rat, slope: &Rat) -> [Rat; 3] {
    let square = slope * slope;
    let scale = radius / &(&(&Rat::ONE + slope) + &square);
    let (x, y) = (&Rat::ONE - &square, &(slope + slope) + &square);
    let z = -&(&x + &y);
    [x, y, z].map(|offset| &Rat::ratio(1, 3) + &(&scale * &offset))
}

/// Points of the triangle for one value of `q` in the strip. `gaps_above` gives the gaps of `r` for a value of `q`.
pub fn points_in(
    strip: &Gap,
    gaps_above: &dyn Fn(&Rat) -> Limited<Vec<Gap>>,
    vars: [Var; 3],
    budget: &Budget,
) -> Limited<Vec<BasePoint>> {
    // The centre, `q = 1/3`, is a cusp of the cubic's discriminant. So it lies in no strip.
    let third = Rat::ratio(1, 3);
    if strip.low >= third {
        return Ok(vec![]);
    }
    let q_at = |radius: &Rat| &third - &(radius * radius);
    let radius = bisected(Rat::ZERO, Rat::ONE, |radius| strip.place_of(&q_at(radius)).reverse(), budget)?;
    let q = q_at(&radius);
    let discriminant = cubic_discriminant([vars[0], vars[1]]);
    let mut points = vec![];
    for gap in gaps_above(&q)? {
        let r = gap.sample();
        if discriminant.specialize(|var| Some(if var == vars[0] { &q } else { &r }))?.constant_term().sign() < 0 {
            continue;
        }
        let side = |slope: &Rat| match on_circle(&radius, slope) {
            [a, b, _] if a < b => Ordering::Greater,
            [_, b, c] if b < c => Ordering::Less,
            [a, b, c] => gap.place_of(&(&(&a * &b) * &c)).reverse(),
        };
        let values = on_circle(&radius, &bisected(Rat::ratio(-1, 2), Rat::ONE, side, budget)?);
        debug_assert!(values.iter().all(|value| value.sign() > 0));
        points.extend(ORDERS.map(|order| vars.into_iter().zip(order.map(|at| values[at].clone())).collect()));
    }
    Ok(points)
}

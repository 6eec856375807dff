//! Lifts a univariate factor at one evaluation point to a multivariate factor. Hensel lifting along a line, modulo a
//! prime, gives the factor's image at any other point, and sparse interpolation recovers the factor from such images.
//!
//! Both cofactors are given the whole leading coefficient. A true factor then lifts to a polynomial along the line,
//! whereas a spurious one is recognised by a degree that is too high.

use crate::algebra::polynomials::gcd::primitive_in;
use crate::algebra::polynomials::interpolate::{Sampler, interpolate};
use crate::algebra::polynomials::modular::{Field, trimmed};
use crate::algebra::{Int, Poly, UPoly, Var};
use crate::budget::{Budget, Limited, Stop};

/// The most coefficients that the restriction of a polynomial to a line may have.
const MAX_ENTRIES: usize = 1 << 18;

/// A polynomial in the line's parameter, whose coefficients are polynomials in the main variable.
type Series = Vec<Vec<u64>>;

/// Values for all variables except the main one, at which the polynomial keeps its degree and is square-free.
pub struct EvaluationPoint {
    pub main: Var,
    pub others: Vec<Var>,
    pub values: Vec<Int>,
}

/// Proposes the factor of `p` whose value at the evaluation point is a multiple of `image`. The caller must confirm it
/// by division.
pub fn lift(p: &Poly, base: &EvaluationPoint, image: &UPoly, attempt: usize, budget: &Budget) -> Limited<Option<Poly>> {
    let EvaluationPoint { main, others, values } = base;
    let width = p.degree_in(*main) as usize + 1;
    let points = p.terms().iter().map(|(m, _)| m.degree() - m.degree_in(*main)).max().unwrap_or(0) as usize + 1;
    if points * width > MAX_ENTRIES {
        return Err(Stop::TooLarge);
    }
    let mut sampler = Sampler::new(p, *main, others);
    let mut along = |field: Field, start: &[u64], direction: &[u64]| {
        let (mut point, mut rows) = (start.to_vec(), Vec::with_capacity(points * width));
        for _ in 0..points {
            if p.size() + points > 64 {
                budget.check()?;
            }
            rows.extend(sampler.at(field, &point));
            point.iter_mut().zip(direction).for_each(|(x, &step)| *x = field.add(*x, step));
        }
        field.interpolate(&mut rows, width, &field.inverses(points), budget)?;
        lift_series(field, &rows, width, field.image(image.coefficients()), budget)
    };
    // With one other variable there is only one line, so it is lifted once for each prime.
    let (mut prime, mut series) = (0, None);
    let mut probe = |field: Field, point: &[u64]| {
        let start: Vec<u64> = values.iter().map(|value| field.residue(value)).collect();
        let mut direction: Vec<u64> = point.iter().zip(&start).map(|(&to, &from)| field.sub(to, from)).collect();
        let parameter = if others.len() == 1 { std::mem::replace(&mut direction[0], 1) } else { 1 };
        if others.len() > 1 || prime != field.prime {
            (prime, series) = (field.prime, along(field, &start, &direction)?);
        }
        Ok(series.as_ref().map(|series| {
            let mut sums = vec![0; image.degree() + 1];
            for row in series.iter().rev() {
                sums.iter_mut().zip(row).for_each(|(sum, c)| *sum = field.reduce(*sum * parameter + c));
            }
            sums
        }))
    };
    let bounds: Vec<u32> = others.iter().map(|&var| p.degree_in(var)).collect();
    let multiple = interpolate(*main, others, &bounds, &mut probe, attempt, budget)?;
    let multiple = multiple.filter(|multiple| multiple.degree_in(*main) as usize == image.degree());
    multiple.map(|multiple| primitive_in(&multiple, *main, budget)).transpose()
}

/// Linear Hensel lifting in the line's parameter. `f` has one row of `width` coefficients for each power of the
/// parameter. Returns the factor of `f` that is a multiple of `image` at parameter 0, scaled to have the leading
/// coefficient of `f`.
fn lift_series(field: Field, f: &[u64], width: usize, image: Vec<u64>, budget: &Budget) -> Limited<Option<Series>> {
    let leading = trimmed(f.chunks(width).map(|row| row[width - 1]).collect());
    if f[width - 1] == 0 {
        return Ok(None);
    }
    let g0 = field.scaled(field.monic(image), leading[0]);
    let h0 = field.scaled(field.div_rem(f[..width].to_vec(), &g0).0, leading[0]);
    let Some(inverse) = field.inverse_modulo(&h0, &g0) else { return Ok(None) };
    let order = leading.len() - 1 + f.len() / width - 1;
    let (mut g, mut h, mut degrees) = (vec![g0], vec![h0], [0, 0]);
    for k in 1..=order {
        if f.len() > 64 {
            budget.check()?;
        }
        for series in [&mut g, &mut h] {
            let mut row = vec![0; series[0].len() - 1];
            row.push(leading.get(k).copied().unwrap_or(0));
            series.push(row);
        }
        // By how much this coefficient of `g·h` exceeds that of `leading·f`.
        let mut excess = vec![0; width];
        for (row, at) in f.chunks(width).zip((0..=k).rev()) {
            field.accumulate(&mut excess, field.sub(0, leading.get(at).copied().unwrap_or(0)), row);
        }
        for (left, right) in g.iter().zip(h.iter().rev()) {
            for (at, &c) in left.iter().enumerate().filter(|term| *term.1 != 0) {
                field.accumulate(&mut excess[at..], c, right);
            }
        }
        let excess = field.reduced(excess);
        let u = field.rem(field.product(&inverse, &excess), &g[0]);
        let v = field.div_rem(field.difference(excess, &field.product(&u, &h[0])), &g[0]).0;
        for ((row, step), degree) in [(&mut g[k], u), (&mut h[k], v)].into_iter().zip(&mut degrees) {
            row.iter_mut().zip(step).for_each(|(c, step)| *c = field.sub(*c, step));
            if row.iter().any(|&c| c != 0) {
                *degree = k;
            }
        }
        if degrees[0] + degrees[1] > order {
            return Ok(None);
        }
    }
    Ok(Some(g))
}

//! Uses symmetries that move free variables in quantifier elimination (Theorems 3, 7 and 10).
//!
//! The quantifiers are eliminated with a free pivot fixed, which leaves fewer variables. The result is then transformed
//! back along the symmetry. A [`Chart`] is one case of this, such as the case that the pivot is positive.

use super::generator::Generator;
use super::kernels::Axes;
use super::rotation::RotationMatrix;
use crate::algebra::{Mono, Poly, Rat, Var, Vector};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Prim, Signs, Substitution};
use crate::techniques::{Chart, Context};
use rustc_hash::FxHashMap;

fn at(formula: &Formula, values: impl IntoIterator<Item = (Var, i32)>, budget: &Budget) -> Limited<Formula> {
    let reals = values.into_iter().map(|(var, value)| (var, Poly::constant(value))).collect();
    Substitution { reals, ..Substitution::default() }.apply(formula, budget)
}

fn unchanged(guard: Formula, smaller: Formula) -> Chart {
    Chart { guard, smaller, back: Box::new(|result, _| Ok(result.clone())) }
}

fn map_atoms(formula: &Formula, budget: &Budget, image: impl Fn(&Atom) -> Limited<Formula>) -> Limited<Formula> {
    formula.map_leaves(u64::MAX, budget, &mut |leaf| leaf.as_atom().map_or_else(|| Ok(leaf.clone()), &image))
}

/// Translation (Theorem 7). The pivot is set to 0. In the result, each other free variable `x` is replaced by
/// `x - k·pivot`, where `k` is its component of the direction.
fn translated(formula: &Formula, axes: &Axes, direction: &Vector, free: usize, budget: &Budget) -> Limited<Vec<Chart>> {
    let pivot = axes.vars[direction[0].0];
    let others = direction[1..].iter().filter(|entry| entry.0 < free);
    let reals =
        others.map(|(at, k)| (axes.vars[*at], Poly::var(axes.vars[*at]).add_scaled(&-k, &Poly::var(pivot)))).collect();
    let back = Substitution { reals, ..Substitution::default() };
    let smaller = at(formula, [(pivot, 0)], budget)?;
    Ok(vec![Chart { guard: true.into(), smaller, back: Box::new(move |result, budget| back.apply(result, budget)) }])
}

/// Scaling (Theorem 3). The pivot is set to its sign. In the result, each other free variable `x` of weight `w` is
/// replaced by `x / |pivot|^w`, and the denominators are cleared.
fn scaled(formula: &Formula, pivot: Var, weights: FxHashMap<Var, i64>, budget: &Budget) -> Limited<Vec<Chart>> {
    let mut charts = vec![unchanged(Prim::var(pivot).is(Signs::EQ), at(formula, [(pivot, 0)], budget)?)];
    for sign in [1, -1] {
        let weights = weights.clone();
        let cleared = move |atom: &Atom| {
            let weight = |mono: &Mono| {
                mono.powers().iter().map(|(var, e)| weights.get(var).unwrap_or(&0) * i64::from(*e)).sum::<i64>()
            };
            let top = atom.poly.terms().iter().map(|term| weight(&term.0)).max().unwrap_or(0);
            let terms = atom.poly.terms().iter().map(|(mono, coefficient)| {
                let exponent = u16::try_from(top - weight(mono)).map_err(|_| Stop::TooLarge)?.into();
                Ok((mono.times(&Mono::power(pivot, exponent)), coefficient * &Rat::from(sign).pow(exponent)))
            });
            Ok(Formula::sign(Poly::from_terms(terms.collect::<Limited<Vec<_>>>()?), atom.signs))
        };
        let back = Box::new(move |result: &Formula, budget: &Budget| map_atoms(result, budget, &cleared));
        charts.push(Chart {
            guard: Prim::var(pivot).is(Signs::of(sign)),
            smaller: at(formula, [(pivot, sign)], budget)?,
            back,
        });
    }
    Ok(charts)
}

/// Rotation (Theorem 10), for points that rotate together in a plane. The first point `p` is rotated to `(r, 0)` with
/// `r = |p|`, which takes each other point `x` to `(p·x, p×x) / r`. After these are substituted into the result and the
/// denominators are cleared, an atom has the form `even + odd·r`. Its sign is then expressed without the square root
/// `r`.
fn rotated(formula: &Formula, points: Vec<(Var, Var)>, budget: &Budget) -> Limited<Vec<Chart>> {
    let (r, height) = points[0];
    let [p, q] = [r, height].map(Poly::var);
    let norm = &(&p * &p) + &(&q * &q);
    let at_origin = Formula::all([r, height].map(|var| Prim::var(var).is(Signs::EQ)));
    let mut invariants = FxHashMap::default();
    for &(x, y) in &points[1..] {
        let [u, v] = [x, y].map(Poly::var);
        invariants.extend([(x, &(&p * &u) + &(&q * &v)), (y, &(&p * &v) - &(&q * &u))]);
    }
    let invariant = move |atom: &Atom| {
        let rotating = |mono: &Mono| {
            mono.powers().iter().filter(|power| invariants.contains_key(&power.0)).map(|power| power.1).sum::<u32>()
        };
        let power = |mono: &Mono| i64::from(mono.degree_in(r)) - i64::from(rotating(mono));
        let least = atom.poly.terms().iter().map(|term| power(&term.0)).min().unwrap_or(0);
        let mut sums = [Poly::zero(), Poly::zero()];
        for (mono, coefficient) in atom.poly.terms() {
            let excess = (power(mono) - least) as u32;
            let term = Poly::term(mono.without(r), coefficient.clone()).substitute(|var| invariants.get(&var))?;
            let sum = &mut sums[excess as usize % 2];
            *sum = &*sum + &term.checked_mul(&norm.checked_pow(excess / 2)?)?;
        }
        let [even, odd] = sums;
        if odd.is_zero() {
            return Ok(Formula::sign(even, atom.signs));
        }
        let squares = &even.checked_pow(2)? - &odd.checked_pow(2)?.checked_mul(&norm)?;
        Formula::surd(even, odd, squares, atom.signs)
    };
    let smaller = at(formula, [(height, 0)], budget)?.and(&Prim::var(r).is(Signs::GT));
    let back = Box::new(move |result: &Formula, budget: &Budget| map_atoms(result, budget, &invariant));
    Ok(vec![
        Chart { guard: at_origin.negated(), smaller, back },
        unchanged(at_origin, at(formula, [(r, 0), (height, 0)], budget)?),
    ])
}

/// If the rotation turns disjoint pairs of free variables at the same speed, returns those pairs as points of a plane.
fn plane_points(matrix: &RotationMatrix, axes: &Axes, free: usize) -> Option<Vec<(Var, Var)>> {
    let own: Vec<_> = matrix.iter().filter(|entry| entry.0 < free).collect();
    let (speed, used) =
        (own.first()?.2.abs(), own.iter().flat_map(|e| [e.0, e.1]).collect::<rustc_hash::FxHashSet<_>>());
    let is_plain = used.len() == 2 * own.len() && own.iter().all(|entry| entry.2.abs() == speed);
    let point = |(i, j, a): &(usize, usize, Rat)| {
        if a.sign() < 0 { (axes.vars[*i], axes.vars[*j]) } else { (axes.vars[*j], axes.vars[*i]) }
    };
    is_plain.then(|| own.into_iter().map(point).collect())
}

/// Finds a symmetry that moves a free variable, and returns charts whose guards cover all values of the free variables.
/// The list is empty if there is no such symmetry.
pub fn charts(formula: &Formula, context: &Context) -> Limited<Vec<Chart>> {
    let polys = formula.polys();
    let blocks = super::blocks(formula);
    let budget = &context.budget;
    let mut free: Vec<Var> = formula.vars().into_iter().filter(|var| !var.is_bool()).collect();
    // The best pivot is a coefficient of a high power of a bound variable.
    let monos = || polys.iter().flat_map(|poly| poly.terms().iter().map(|term| &term.0));
    let bound_degree = |mono: &Mono| {
        mono.powers().iter().filter(|power| blocks.contains_key(&power.0)).map(|power| power.1).sum::<u32>()
    };
    free.sort_by_cached_key(|&var| {
        std::cmp::Reverse(monos().filter(|mono| mono.degree_in(var) > 0).map(bound_degree).max())
    });
    let mut inner: Vec<Var> = blocks.keys().copied().filter(|var| !var.is_bool()).collect();
    inner.sort_unstable();
    let count = free.len();
    let axes = Axes::new([free, inner].concat());
    let note = |kind: &str, pivot: Var, generator: &dyn Fn() -> Generator| {
        context.explain(|| format!("{kind}, with the free pivot {}\n  by {}", context.name(pivot), generator().words));
    };
    if context.uses("translation")
        && let Some(direction) = axes.translations(&polys, budget)?.iter().find(|direction| direction[0].0 < count)
    {
        note("translation", axes.vars[direction[0].0], &|| Generator::translation(&axes, direction, context));
        return translated(formula, &axes, direction, count, budget);
    }
    if context.uses("rotation") {
        let same_block = |i: usize, j: usize| blocks.get(&axes.vars[i]) == blocks.get(&axes.vars[j]);
        let found = axes.rotations(&polys, &same_block, false, budget)?;
        if let Some((at, points)) =
            found.matrices.iter().enumerate().find_map(|(at, matrix)| Some((at, plane_points(matrix, &axes, count)?)))
        {
            note("rotation", points[0].1, &|| Generator::rotations(&axes, &found, context).swap_remove(at));
            return rotated(formula, points, budget);
        }
    }
    for weights in if context.uses("scale") { axes.scalings(&polys, budget)? } else { vec![] } {
        let free = || weights.iter().filter(|entry| entry.0 < count);
        for (pivot, unit) in free() {
            // Transforming the result back would need a root, unless the pivot's weight divides the weights of the
            // other free variables.
            let whole =
                |weight: &Rat| Some(weight / unit).filter(Rat::is_integer)?.num().small().filter(|w| w.abs() < 1000);
            if let Some(relative) = free().map(|(at, weight)| Some((axes.vars[*at], whole(weight)?))).collect() {
                note("scale", axes.vars[*pivot], &|| Generator::scaling(&axes, &weights, context));
                return scaled(formula, axes.vars[*pivot], relative, budget);
            }
        }
    }
    Ok(vec![])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::parse_poly;
    use crate::formula::Model;

    /// At points of integer length the rotated coordinates are rational, so they can be substituted directly.
    #[test]
    fn an_atom_with_odd_powers_of_the_length_comes_back_from_a_rotation() {
        let budget = Budget::unlimited();
        let vars = [0, 1, 2, 3].map(Var::real);
        let model = |values: [Rat; 4]| Model {
            reals: vars.into_iter().zip(values.map(Into::into)).collect(),
            ..Model::default()
        };
        let chart = rotated(&true.into(), vec![(vars[0], vars[1]), (vars[2], vars[3])], &budget).unwrap().remove(0);
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..400 {
            let [a, b, c, d] = [(); 4].map(|()| random.i64(0..3));
            let signs = [Signs::LT, Signs::LE, Signs::EQ, Signs::NE, Signs::GE, Signs::GT][random.usize(..6)];
            let atom = Formula::sign(parse_poly(&format!("{a}*x0*x2 - {b}*x3 + {c}*x0 - {d}")), signs);
            let [p, q, r] = [[1, 0, 1], [0, -2, 2], [3, 4, 5], [-4, 3, 5]][random.usize(..4)];
            let [u, v] = [(); 2].map(|()| random.i64(-2..3));
            let rotated = model([r.into(), Rat::ZERO, Rat::ratio(p * u + q * v, r), Rat::ratio(p * v - q * u, r)]);
            let back = (chart.back)(&atom, &budget).unwrap();
            assert_eq!(model([p, q, u, v].map(Rat::from)).satisfies(&back, &budget), rotated.satisfies(&atom, &budget));
        }
    }
}

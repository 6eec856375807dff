//! Guesses the exact number behind a float, as a root of a short integer relation among its powers.

use super::tuning::*;
use crate::algebra::{Real, UPoly, dot};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};

fn subtract(from: &mut [f64], factor: f64, other: &[f64]) {
    // This pays for the two dot products that gave the factor too.
    work::charge(Cost::Float, 2 * from.len());
    from.iter_mut().zip(other).for_each(|(x, y)| *x -= factor * y);
}

/// The Gram-Schmidt orthogonalisation of the basis.
fn orthogonal(basis: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut done: Vec<Vec<f64>> = vec![];
    for vector in basis {
        let mut rest = vector.clone();
        for axis in &done {
            let share = dot(&rest, axis) / dot(axis, axis);
            subtract(&mut rest, share, axis);
        }
        done.push(rest);
    }
    done
}

/// A short vector of the lattice, by LLL reduction.
fn short_vector(mut basis: Vec<Vec<f64>>) -> Vec<f64> {
    let mut at = 1;
    for _ in 0..MAX_SWAPS {
        if at == basis.len() {
            break;
        }
        let axes = orthogonal(&basis[..=at]);
        let share = |vector: &[f64], of: usize| dot(vector, &axes[of]) / dot(&axes[of], &axes[of]);
        let (earlier, later) = basis.split_at_mut(at);
        for (of, other) in earlier.iter().enumerate().rev() {
            let whole = share(&later[0], of).round();
            subtract(&mut later[0], whole, other);
        }
        let lovasz = 0.99 - share(&basis[at], at - 1).powi(2);
        if dot(&axes[at], &axes[at]) >= lovasz * dot(&axes[at - 1], &axes[at - 1]) {
            at += 1;
        } else {
            basis.swap(at, at - 1);
            at = (at - 1).max(1);
        }
    }
    basis.swap_remove(0)
}

/// An integer polynomial of this degree with a root near the value, paired with the number of polynomials whose
/// coefficients are no larger. `None` if there are so many that one of them could have such a root by chance.
fn relation(value: f64, degree: usize, error: f64) -> Option<(f64, UPoly)> {
    let largest = value.abs().max(1.0).powi(degree as i32);
    let row = |power: usize| {
        let unit = (0..=degree).map(|at| f64::from(at == power));
        unit.chain([value.powi(power as i32) / (largest * error)]).collect()
    };
    let short = short_vector((0..=degree).map(row).collect());
    let choices: f64 = short[..=degree].iter().map(|coefficient| 2.0 * coefficient.abs() + 1.0).product();
    let coefficients = short[..=degree].iter().map(|&coefficient| (coefficient as i64).into());
    (choices * error < CHANCE && short[degree] != 0.0).then(|| (choices, UPoly::new(coefficients.collect())))
}

/// Algebraic numbers of low degree and height that the float may stand for, the likeliest first.
pub fn recognise(value: f64, budget: &Budget) -> Limited<Vec<Real>> {
    let mut found: Vec<Real> = vec![];
    for error in ERRORS {
        let relations = (1..=MAX_DEGREE).filter_map(|degree| relation(value, degree, error));
        let Some((_, poly)) = relations.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
        let is_near = |root: &Real| (root.to_f64() - value).abs() <= error.sqrt() * value.abs().max(1.0);
        let Some(root) = poly.real_roots(budget)?.into_iter().find(is_near) else { continue };
        if found.last().map(|last| last.compare(&root, budget)).transpose()?.is_none_or(|order| order.is_ne()) {
            found.push(root);
        }
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_roots_are_recognised_from_twelve_digits() {
        let budget = Budget::unlimited();
        let mut random = fastrand::Rng::with_seed(1);
        for degree in (1..=3).cycle().take(60) {
            let lower = (0..degree).map(|_| random.i64(-9..=9)).collect::<Vec<_>>();
            let poly = UPoly::new(lower.into_iter().chain([random.i64(1..=9)]).map(Into::into).collect());
            for root in poly.real_roots(&budget).unwrap() {
                let found = recognise(root.to_f64() * (1.0 + 2e-13), &budget).unwrap();
                assert!(found[0].compare(&root, &budget).unwrap().is_eq(), "{root:?} as {found:?}");
            }
        }
    }
}

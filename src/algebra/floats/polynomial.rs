//! Polynomials with floating-point coefficients over numbered coordinates, and their gradients.

use crate::algebra::{Poly, Rat, Var};
use crate::budget::work::{self, Cost};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub struct FloatTerm {
    pub coefficient: f64,
    powers: SmallVec<[(u32, i32); 4]>,
}

impl FloatTerm {
    pub fn new(coefficient: f64, powers: impl IntoIterator<Item = (usize, i32)>) -> FloatTerm {
        FloatTerm { coefficient, powers: powers.into_iter().map(|(at, exponent)| (at as u32, exponent)).collect() }
    }

    /// Each coordinate of the monomial, with its exponent.
    pub fn powers(&self) -> impl ExactSizeIterator<Item = (usize, i32)> {
        self.powers.iter().map(|&(at, exponent)| (at as usize, exponent))
    }

    /// The value of the term at a point, leaving out the power of the coordinate `skipped`.
    pub fn without(&self, skipped: usize, point: &[f64]) -> f64 {
        work::charge(Cost::Float, 1 + self.powers.len() / 2);
        let others = self.powers().filter(|power| power.0 != skipped);
        others.fold(self.coefficient, |product, (at, exponent)| {
            product * if exponent == 1 { point[at] } else { point[at].powi(exponent) }
        })
    }
}

pub struct FloatPoly {
    pub terms: Vec<FloatTerm>,
}

impl FloatPoly {
    /// A positive multiple of the polynomial in which the largest coefficient of a non-constant term has magnitude 1.
    pub fn scaled(poly: &Poly, place: impl Fn(Var) -> usize) -> FloatPoly {
        let varying = poly.terms().iter().filter(|term| !term.0.is_one());
        let scale = varying.map(|term| term.1.abs()).max().unwrap_or(Rat::ONE).recip();
        let terms = poly.terms().iter().map(|(mono, coefficient)| {
            let powers = mono.powers().iter().map(|&(var, exponent)| (place(var), exponent as i32));
            FloatTerm::new((coefficient * &scale).to_f64(), powers)
        });
        FloatPoly { terms: terms.collect() }
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|term| term.without(usize::MAX, point)).sum()
    }
}

/// An arithmetic circuit that evaluates several polynomials together, so that each monomial is computed only once.
///
/// Its nodes are the coordinates, then the constant 1, and then products of two earlier nodes.
pub struct Circuit {
    dimension: usize,
    products: Vec<(u32, u32)>,
    /// The terms of each polynomial, as the node of the monomial and the coefficient.
    polys: Vec<Vec<(u32, f64)>>,
    terms: usize,
}

/// The values of a circuit at a point.
pub struct Evaluation {
    nodes: Vec<f64>,
    pub values: Vec<f64>,
}

/// A step of a circuit takes about a quarter of the time that a separately evaluated term takes.
fn charge_steps(count: usize) {
    work::charge(Cost::Float, 4 + count / 4);
}

impl Circuit {
    pub fn new<'a>(polys: impl Iterator<Item = &'a FloatPoly>, dimension: usize) -> Circuit {
        let one = dimension as u32;
        let mut products = vec![];
        let mut known: FxHashMap<(u32, u32), u32> = FxHashMap::default();
        let mut times = |a: u32, b: u32| match a == one {
            true => b,
            false => *known.entry((a, b)).or_insert_with(|| {
                products.push((a, b));
                one + products.len() as u32
            }),
        };
        let mut node = |term: &FloatTerm| {
            work::charge(Cost::Monomial, term.powers.len());
            let mut product = one;
            for &(at, exponent) in &term.powers {
                let mut power = at;
                for bit in (0..exponent.ilog2()).rev() {
                    power = times(power, power);
                    power = if exponent >> bit & 1 == 1 { times(power, at) } else { power };
                }
                product = times(product, power);
            }
            (product, term.coefficient)
        };
        let polys: Vec<Vec<_>> = polys.map(|poly| poly.terms.iter().map(&mut node).collect()).collect();
        Circuit { dimension, products, terms: polys.iter().map(Vec::len).sum(), polys }
    }

    pub fn at(&self, point: &[f64]) -> Evaluation {
        charge_steps(self.products.len() + self.terms + 2 * self.polys.len());
        let mut nodes = Vec::with_capacity(self.dimension + 1 + self.products.len());
        nodes.extend_from_slice(point);
        nodes.push(1.0);
        for &(a, b) in &self.products {
            nodes.push(nodes[a as usize] * nodes[b as usize]);
        }
        let value = |terms: &Vec<(u32, f64)>| terms.iter().map(|&(node, c)| c * nodes[node as usize]).sum();
        Evaluation { values: self.polys.iter().map(value).collect(), nodes }
    }

    /// The gradient of a linear combination of the polynomials, by reverse-mode automatic differentiation. `sum` gives
    /// the number and the multiplier of each polynomial.
    pub fn gradient(&self, Evaluation { nodes, .. }: &Evaluation, sum: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        charge_steps(nodes.len() + self.products.len());
        let mut slopes = vec![0.0; nodes.len()];
        for (poly, factor) in sum.filter(|multiple| multiple.1 != 0.0) {
            work::charge(Cost::Float, 1 + self.polys[poly].len() / 4);
            self.polys[poly].iter().for_each(|&(node, c)| slopes[node as usize] += factor * c);
        }
        for (at, &(a, b)) in self.products.iter().enumerate().rev() {
            let slope = slopes[self.dimension + 1 + at];
            slopes[a as usize] += slope * nodes[b as usize];
            slopes[b as usize] += slope * nodes[a as usize];
        }
        slopes.truncate(self.dimension);
        slopes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_poly;

    #[test]
    fn a_circuit_has_the_exact_values_and_derivatives() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let poly = &random_poly(&mut rng, 3, 6, 9).without_constant() + &Poly::var(Var::real(3));
            let largest = poly.terms().iter().map(|term| term.1.abs().to_f64()).fold(0.0, f64::max);
            let point = [(); 4].map(|()| Rat::ratio(rng.i64(-4..5), 4));
            let exact = |poly: &Poly| poly.specialize(|var| point.get(var.index())).unwrap().constant_term().to_f64();
            let circuit = Circuit::new([FloatPoly::scaled(&poly, Var::index)].iter(), 4);
            let evaluation = circuit.at(&point.each_ref().map(Rat::to_f64));
            assert!((largest * evaluation.values[0] - exact(&poly)).abs() < 1e-9);
            for (at, slope) in circuit.gradient(&evaluation, [(0, largest)].into_iter()).iter().enumerate() {
                assert!((slope - exact(&poly.derivative(Var::real(at)))).abs() < 1e-9);
            }
        }
    }
}

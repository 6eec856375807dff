//! Enclosures of the Taylor coefficients of a node in one input, by the recurrences of automatic differentiation (Moore,
//! "Methods and Applications of Interval Analysis", section 3.4).

use super::graph::{NodeId, Operation, TermGraph};
use super::values::Values;
use crate::algebra::{Enclosure, FloatInterval};
use crate::budget::work::{self, Cost};
use crate::formula::Elementary;

/// Arithmetic on power series that are cut off after `length` coefficients.
struct Series<E> {
    length: usize,
    zero: E,
    one: E,
}

impl<E: Enclosure> Series<E> {
    fn constant(&self, value: E) -> Vec<E> {
        let mut series = vec![self.zero.clone(); self.length];
        series[0] = value;
        series
    }

    fn sum(&self, terms: impl Iterator<Item = E>) -> E {
        terms.fold(self.zero.clone(), |sum, term| sum.add(&term))
    }

    /// The series that begins with `first`, and whose coefficient `k` follows from the earlier ones.
    fn recurrence(&self, first: E, next: impl Fn(&[E], usize) -> E) -> Vec<E> {
        work::charge(Cost::Float, self.length * self.length);
        let mut series = vec![first];
        (1..self.length).for_each(|k| series.push(next(&series, k)));
        series
    }

    fn product(&self, a: &[E], b: &[E]) -> Vec<E> {
        self.recurrence(a[0].mul(&b[0]), |_, k| self.sum((0..=k).map(|j| a[j].mul(&b[k - j]))))
    }

    fn power(&self, base: &[E], exponent: u32) -> Vec<E> {
        if exponent == 1 {
            return base.to_vec();
        }
        let half = self.power(base, exponent / 2);
        let square = self.product(&half, &half);
        let mut power = if exponent % 2 == 1 { self.product(&square, base) } else { square };
        power[0] = base[0].pow(exponent);
        power
    }

    fn quotient(&self, a: &[E], b: &[E]) -> Vec<E> {
        self.recurrence(a[0].div(&b[0]), |q, k| a[k].sub(&self.sum((0..k).map(|j| q[j].mul(&b[k - j])))).div(&b[0]))
    }

    /// From `n·u·r' = r·u'` for the root `r` of degree `n` of `u`.
    fn root(&self, u: &[E], degree: u32) -> Vec<E> {
        let n = i64::from(degree);
        self.recurrence(u[0].root(degree), |r, k| {
            let weighted = |j: usize| r[j].mul(&u[k - j]).scaled((k - j) as i64 - n * j as i64, n * k as i64);
            self.sum((0..k).map(weighted)).div(&u[0])
        })
    }

    /// The coefficient `k` of a function whose derivative is `slope·u'`.
    fn integrated(&self, slope: &[E], u: &[E], k: usize) -> E {
        self.sum((1..=k).map(|j| u[j].mul(&slope[k - j]).scaled(j as i64, k as i64)))
    }

    fn elementary(&self, function: Elementary, u: &[E], value: E) -> Vec<E> {
        let one = self.constant(self.one.clone());
        let with_square = |sign: i64| -> Vec<E> {
            self.power(u, 2).iter().zip(&one).map(|(square, one)| one.add(&square.scaled(sign, 1))).collect()
        };
        let slope = match function {
            Elementary::Pi => return self.constant(value),
            Elementary::Exp => return self.recurrence(value, |own, k| self.integrated(own, u, k)),
            Elementary::Sin | Elementary::Cos => {
                work::charge(Cost::Float, 2 * self.length * self.length);
                let (mut sin, mut cos) = (vec![u[0].sin()], vec![u[0].cos()]);
                for k in 1..self.length {
                    let next = (self.integrated(&cos, u, k), self.integrated(&sin, u, k).neg());
                    sin.push(next.0);
                    cos.push(next.1);
                }
                return if function == Elementary::Sin { sin } else { cos };
            }
            Elementary::Log => self.quotient(&one, u),
            Elementary::Atan => self.quotient(&one, &with_square(1)),
            Elementary::Asin => self.quotient(&one, &self.root(&with_square(-1), 2)),
        };
        self.recurrence(value, |_, k| self.integrated(&slope, u, k))
    }
}

impl TermGraph {
    /// Given: the last node of the [cone](TermGraph::cone) is smooth on the box of the values.
    ///
    /// Result: for `k` from 0 to `order`, an enclosure of its `k`-th derivative by the input, divided by `k!`, on the
    /// box.
    pub fn series<E: Enclosure>(&self, cone: &[NodeId], values: &Values<E>, input: usize, order: usize) -> Vec<E> {
        let bits = values.bits;
        let arithmetic =
            Series { length: order + 1, zero: E::from_floats(FloatInterval::ZERO, bits), one: values.one() };
        let mut all: Vec<Vec<E>> = Vec::with_capacity(cone.len());
        for &node in cone {
            let of = |operand: NodeId| &all[cone.partition_point(|&other| other < operand)][..];
            let mut series = arithmetic.constant(values.of[node].clone());
            match &self.operations[node] {
                Operation::Input(index) if *index == input => series[1] = arithmetic.one.clone(),
                Operation::Input(_) | Operation::Pi | Operation::Algebraic(_) | Operation::Floor(_) => {}
                Operation::Sum(_, terms) => {
                    work::charge(Cost::Float, order * terms.len());
                    for (factor, operand) in terms {
                        let factor: E = factor.enclosure(bits);
                        series.iter_mut().zip(of(*operand)).skip(1).for_each(|(sum, c)| *sum = sum.add(&factor.mul(c)));
                    }
                }
                &Operation::Product(a, b) => series = arithmetic.product(of(a), of(b)),
                &Operation::Power(base, exponent) => series = arithmetic.power(of(base), exponent),
                &Operation::Quotient(a, b) => series = arithmetic.quotient(of(a), of(b)),
                &Operation::Root(radicand, degree) => series = arithmetic.root(of(radicand), degree),
                &Operation::Elementary(function, a) => {
                    series = arithmetic.elementary(function, of(a), series[0].clone())
                }
                choice @ Operation::Choice(_, then, ..) => {
                    series = of(values.branch(self, choice).unwrap_or(*then)).to_vec()
                }
            }
            all.push(series);
        }
        all.pop().unwrap_or_default()
    }
}

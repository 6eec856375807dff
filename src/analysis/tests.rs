//! Normal forms and derivatives of random terms, against the standard library's floats.

use super::testing::RandomTerms;
use super::*;
use crate::algebra::{Enclosure, FloatInterval, Poly, Rat, Var};
use crate::budget::Budget;
use crate::formula::Elementary;

fn range_at(vars: [Var; 2], point: [f64; 2]) -> impl Fn(Var) -> FloatInterval {
    move |var| FloatInterval::point(point[usize::from(var == vars[1])])
}

fn is_near(range: FloatInterval, value: f64, tolerance: f64) -> bool {
    [range.low, range.high].iter().all(|end| (end - value).abs() < tolerance * (1.0 + value.abs()))
}

#[test]
fn the_normal_form_has_the_value_of_the_term() {
    let (budget, mut compared) = (Budget::unlimited(), 0);
    for seed in 0..2000 {
        let mut random = RandomTerms::new(seed);
        let ((poly, at), point) = (random.term(1 + seed as usize % 4), random.point());
        let mut calculus = Calculus::new(&random.store, poly.vars());
        let normal = calculus.poly(&poly, &mut Images::default(), &budget).unwrap();
        if at(point).is_finite() {
            let range = calculus.enclose(&normal, &range_at(random.vars, point), FLOAT_BITS, &budget).unwrap();
            assert!(is_near(range, at(point), 1e-4), "seed {seed}: {range:?} for {}", at(point));
            assert!(at(point).abs() < 1e-4 || calculus.is_zero(&normal, &budget) != Ok(true), "seed {seed}");
            compared += 1;
        }
    }
    assert!(compared > 600, "{compared}");
}

#[test]
fn an_angle_is_reduced_rightly_by_each_twelfth_of_pi() {
    let (budget, random) = (Budget::unlimited(), RandomTerms::new(0));
    let mut calculus = Calculus::new(&random.store, random.vars.to_vec());
    let (pi, x) = (calculus.store.pi().unwrap(), Poly::var(random.vars[0]));
    for (twelfths, slope) in (-30..=30).flat_map(|twelfths: i32| [-1, 0, 1].map(|slope: i32| (twelfths, slope))) {
        let angle = pi.scaled(&Rat::ratio(twelfths.into(), 12)).add_scaled(&slope.into(), &x);
        let (sin, cos) = (f64::from(twelfths) * std::f64::consts::PI / 12.0 + f64::from(slope) * 0.3).sin_cos();
        for (function, value) in [(Elementary::Sin, sin), (Elementary::Cos, cos)] {
            let normal = calculus.elementary(function, &angle).unwrap();
            let range = calculus.enclose(&normal, &|_| FloatInterval::point(0.3), FLOAT_BITS, &budget).unwrap();
            assert!(is_near(range, value, 1e-12), "{function:?} of {slope}·x + {twelfths}·π/12");
        }
    }
}

/// The gradient is compared with a difference quotient. The symbolic derivatives and the Taylor coefficients are
/// computed independently of each other, and both rigorously, so their enclosures must meet.
#[test]
fn gradients_series_and_symbolic_derivatives_agree() {
    const STEP: f64 = 1e-6;
    const ORDER: usize = 3;
    let (budget, mut compared) = (Budget::unlimited(), 0);
    for seed in 0..800 {
        let mut random = RandomTerms::new(seed);
        let ((poly, at), [x, y]) = (random.term(1 + seed as usize % 3), random.point());
        let slope = (at([x + STEP, y]) - at([x - STEP, y])) / (2.0 * STEP);
        let (mut calculus, mut graph) = (Calculus::new(&random.store, poly.vars()), TermGraph::default());
        let mut term = calculus.poly(&poly, &mut Images::default(), &budget).unwrap();
        let (node, range) = (graph.add(&term, &calculus, &budget).unwrap(), range_at(random.vars, [x, y]));
        let input = graph.inputs.iter().position(|input| input.0 == random.vars[0]);
        let Some(input) = input.filter(|_| slope.is_finite()) else { continue };
        let inputs: Vec<FloatInterval> = graph.inputs.iter().map(|input| range(input.0)).collect();
        let (values, cone) = (graph.evaluate(&inputs, FLOAT_BITS, &budget).unwrap(), graph.cone(node));
        assert!(values.is_smooth[node], "seed {seed}");
        let gradient = graph.gradient(&cone, &values).into_iter().find(|entry| entry.0 == input).unwrap().1;
        let series = graph.series(&cone, &values, input, ORDER);
        assert!(is_near(gradient, slope, 1e-3) && is_near(series[1], slope, 1e-3), "seed {seed}: {slope} {series:?}");
        for (coefficient, order) in series[1..].iter().zip(1..) {
            let Ok(derivative) = calculus.derivative(&term, random.vars[0], &budget) else { break };
            term = derivative.scaled(&Rat::ratio(1, order));
            let symbolic = calculus.enclose(&term, &range, FLOAT_BITS, &budget).unwrap();
            assert!(symbolic.is_bounded() && symbolic.meet(coefficient).is_some(), "seed {seed}, order {order}");
            compared += 1;
        }
    }
    assert!(compared > 300, "{compared}");
}

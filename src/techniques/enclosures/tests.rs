//! Contraction on random terms. The searches as a whole are tested against Arb in `tests/reasoning/transcendental.rs`.

use super::contraction::{Constraints, Ranges};
use crate::algebra::{FloatInterval, Poly, exact_rat};
use crate::analysis::testing::RandomTerms;
use crate::analysis::{Calculus, Images};
use crate::budget::Budget;
use crate::formula::{Formula, Signs};

#[test]
fn contraction_keeps_a_planted_point() {
    let (budget, mut narrowed) = (Budget::unlimited(), 0);
    for seed in 0..2000 {
        let mut random = RandomTerms::new(seed);
        let ((poly, at), point) = (random.term(1 + seed as usize % 4), random.point());
        let Some(value) = Some(at(point)).filter(|value| value.is_finite()) else { continue };
        let bound = |slack: f64, signs| Formula::sign(&poly - &Poly::constant(exact_rat(value + slack)), signs);
        let formula = bound(-1e-4, Signs::GT).and(&bound(1e-4, Signs::LT));
        let mut calculus = Calculus::new(&random.store, formula.vars());
        let normal = calculus.formula(&formula, &mut Images::default(), &budget).unwrap();
        let constraints = Constraints::new(&normal, &calculus, &budget).unwrap();
        let planted: Vec<f64> =
            constraints.graph.inputs.iter().map(|input| point[usize::from(input.0 == random.vars[1])]).collect();
        let mut radius = || [0.0, 0.01, 0.3, 5.0, f64::INFINITY][random.rng.usize(..5)];
        let whole: Ranges = planted.iter().map(|own| FloatInterval::new(own - radius(), own + radius())).collect();
        let mut ranges = whole.clone();
        assert!(constraints.contract(&mut ranges, &budget).unwrap().is_some(), "seed {seed}");
        assert!(ranges.iter().zip(planted).all(|(range, own)| range.contains(own)), "seed {seed}: {ranges:?}");
        narrowed += usize::from(ranges != whole);
    }
    assert!(narrowed > 100, "{narrowed}");
}

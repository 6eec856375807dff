//! Relations between exponentials and logarithms. Both are points on the graph of `exp`: the term `exp u` is the point
//! `(u, exp u)`, and `log a` is the point `(log a, a)` if `a` is positive.

use super::{Call, implies, is, pairs, same_sign, triples};
use crate::algebra::{Poly, Rat, value_at};
use crate::budget::{Budget, Limited};
use crate::formula::{Elementary, Formula, Model, Signs, TermStore};

/// `exp(r·u) = (exp u)^r` is used if the numerator and the denominator of `r` are at most this.
const MAX_MULTIPLE: i64 = 6;

#[derive(Clone)]
pub(super) struct GraphPoint {
    pub x: Poly,
    pub y: Poly,
    /// Where the point is on the graph.
    pub condition: Formula,
}

impl GraphPoint {
    pub fn of(call: &Call) -> Option<GraphPoint> {
        let (argument, value) = (call.argument.clone(), call.value.clone());
        match call.function {
            Elementary::Exp => Some(GraphPoint { x: argument, y: value, condition: true.into() }),
            Elementary::Log => Some(GraphPoint { condition: is(argument.clone(), Signs::GT), x: value, y: argument }),
            _ => None,
        }
    }
}

/// The points of the terms, after the point `(0, 1)`.
fn points(calls: &[Call]) -> Vec<GraphPoint> {
    let origin = GraphPoint { x: Poly::zero(), y: Poly::constant(1), condition: true.into() };
    [origin].into_iter().chain(calls.iter().filter_map(GraphPoint::of)).collect()
}

/// The function increases, and lies above its tangent at any other point: `exp a > exp c · (1 + a − c)`.
pub fn convexity(calls: &[Call], _: &mut TermStore, _: &Model, _: &Budget) -> Limited<Vec<Formula>> {
    let mut lemmas = vec![];
    for (a, c) in pairs(&points(calls)) {
        let (both, distance) = (a.condition.and(&c.condition), &a.x - &c.x);
        let above = &a.y - &c.y.checked_mul(&(&Poly::constant(1) + &distance))?;
        lemmas.push(implies(both.clone(), same_sign(&distance, &(&a.y - &c.y))));
        lemmas.push(implies(both, is(distance, Signs::EQ).or(&is(above, Signs::GT))));
    }
    Ok(lemmas)
}

/// `exp(a + b) = exp a · exp b`, with monotonicity, and `exp(r·a) = (exp a)^r`.
pub fn functional_equation(calls: &[Call], _: &mut TermStore, model: &Model, budget: &Budget) -> Limited<Vec<Formula>> {
    let points = points(calls);
    let mut lemmas = vec![];
    for [a, b, c] in triples(&points).filter(|[a, ..]| !a.x.is_zero()) {
        let all = Formula::all([a, b, c].map(|point| point.condition.clone()));
        lemmas.push(implies(all, same_sign(&(&(&a.x + &b.x) - &c.x), &(&a.y.checked_mul(&b.y)? - &c.y))));
    }
    for (a, b) in pairs(&points[1..]) {
        // The ratio shows in the arguments of exponentials, and in the sizes of the arguments of logarithms.
        let [first, second] = [a, b].map(|point| value_at(&point.y, &model.reals, budget).map(|own| own.to_f64()));
        let of_sizes = (2..=MAX_MULTIPLE)
            .find(|&power| first.is_ok_and(|base| Ok((0..power).fold(1.0, |own, _| own * base)) == second));
        let of_arguments =
            (a.x.scaled(&b.x.content()) == b.x.scaled(&a.x.content())).then(|| &b.x.content() / &a.x.content());
        let Some(ratio) = of_arguments.or(of_sizes.map(Rat::from)) else { continue };
        let is_small = |&(above, below): &(i64, i64)| above.saturating_abs().max(below) <= MAX_MULTIPLE;
        let Some((above, below)) = ratio.num().small().zip(ratio.den().small()).filter(is_small) else { continue };
        let [left, right] = [b.y.checked_pow(below as u32)?, a.y.checked_pow(above.unsigned_abs() as u32)?];
        let difference = if above < 0 { &left.checked_mul(&right)? - &Poly::constant(1) } else { &left - &right };
        lemmas.push(implies(a.condition.and(&b.condition), same_sign(&(&b.x - &a.x.scaled(&ratio)), &difference)));
    }
    Ok(lemmas)
}

//! Decides a box by the signs of derivatives, after splitting it at exact points.
//!
//! No enclosure refutes `exp x < 1 + x` on a box around 0, where both sides agree. An *anchor* is such a point, known
//! exactly as a constant term like `0`, `π/2` or `exp 1`. The box is split into the cases `x < c`, `x = c` and `x > c`
//! for the anchor `c` of each variable.

use super::contraction::{Constraints, Ranges};
use super::derivatives::{Edge, Remembered, SignProver, Span};
use super::tuning::{ANCHOR_BITS, MAX_SYMBOLIC_DIMENSION, POWERS_OF_E};
use crate::algebra::{Enclosure, FloatInterval, Poly, Rat, Var, exact_rat};
use crate::analysis::{Calculus, FLOAT_BITS, Images, NodeId, Shape};
use crate::budget::{Budget, Limited};
use crate::formula::{Elementary, Formula, Sort};

#[derive(Clone)]
struct Anchor {
    value: Poly,
    range: FloatInterval,
}

#[derive(Default)]
pub struct Anchors {
    /// For each input, the points that the formula suggests.
    listed: Vec<Vec<Anchor>>,
    /// π, if the formula has a sine or a cosine.
    pi: Option<Anchor>,
    remembered: Remembered,
}

pub enum Examination {
    Refuted,
    /// The formula holds where the inputs have these constant terms for their values.
    HoldsAt(Images),
    Undecided,
}

/// One case for a variable.
#[derive(Clone)]
enum Case {
    At(Var, Poly),
    Within(Span),
}

fn anchor(value: Poly, calculus: &Calculus, budget: &Budget) -> Limited<Anchor> {
    Ok(Anchor { range: calculus.enclose(&value, &|_| FloatInterval::ALL, FLOAT_BITS, budget)?, value })
}

/// The simplest rational in a range or next to it, if it is short.
fn short_member(range: FloatInterval) -> Option<Rat> {
    let [low, high] = [range.low.next_down(), range.high.next_up()].map(|end| end.is_finite().then(|| exact_rat(end)));
    let is_tiny = |end: f64| end != 0.0 && end.abs() < 1.0 / (1u64 << ANCHOR_BITS) as f64;
    if range.contains(0.0) {
        return Some(Rat::ZERO);
    }
    (!is_tiny(range.magnitude()))
        .then(|| Rat::simplest_between(low.as_ref(), high.as_ref()))
        .filter(|own| own.bits() <= ANCHOR_BITS)
}

fn cases(var: Var, range: FloatInterval, anchor: Option<&Anchor>) -> Vec<Case> {
    let edge = |end: f64| if end.is_finite() { Edge::Closed(Poly::constant(exact_rat(end))) } else { Edge::Infinite };
    let Some(Anchor { value, range: at }) = anchor else {
        return vec![match range.width() > 0.0 {
            true => Case::Within(Span { var, range, edges: [edge(range.low), edge(range.high)] }),
            false => Case::At(var, Poly::constant(exact_rat(range.low))),
        }];
    };
    let part = |low, high, edges| Case::Within(Span { var, range: FloatInterval::new(low, high), edges });
    let below = (range.low < at.high).then(|| part(range.low, at.high, [edge(range.low), Edge::Open(value.clone())]));
    let above = (at.low < range.high).then(|| part(at.low, range.high, [Edge::Open(value.clone()), edge(range.high)]));
    [Some(Case::At(var, value.clone())), below, above].into_iter().flatten().collect()
}

impl Anchors {
    /// Collects the zeros of the atoms that are linear in one variable, and the constants at which functions are simple.
    pub fn of(constraints: &Constraints, calculus: &mut Calculus, budget: &Budget) -> Limited<Anchors> {
        let inputs = &constraints.graph.inputs;
        let mut anchors = Anchors { listed: vec![vec![]; inputs.len()], ..Anchors::default() };
        if inputs.len() > 2 * MAX_SYMBOLIC_DIMENSION {
            return Ok(anchors);
        }
        let polys = constraints.formula.polys();
        let shapes: Vec<Shape> =
            polys.iter().flat_map(|poly| calculus.subterms(poly)).map(|var| calculus.shape(var)).collect();
        let has = |wanted: &[Elementary]| {
            shapes.iter().any(|shape| matches!(shape, Shape::Elementary(own, _) if wanted.contains(own)))
        };
        if has(&[Elementary::Sin, Elementary::Cos]) {
            anchors.pi = Some(anchor(calculus.store.pi()?, calculus, budget)?);
        }
        let mut common = vec![Poly::zero()];
        for power in (0..=POWERS_OF_E).filter(|_| has(&[Elementary::Log])) {
            common.push(calculus.elementary(Elementary::Exp, &Poly::constant(power))?);
        }
        for (listed, &(var, _)) in anchors.listed.iter_mut().zip(inputs).filter(|(_, input)| !input.0.is_bool()) {
            let mut values = common.clone();
            for poly in &polys {
                let coefficients = poly.coefficients_in(var);
                if let [constant, between @ .., leading] = &coefficients[..]
                    && between.len() <= 1
                    && between.iter().all(Poly::is_zero)
                    && coefficients.iter().all(|part| calculus.inputs(part).is_empty())
                {
                    let power = calculus.quotient(&-constant, leading)?;
                    let root = calculus.rational_power(&power, &Rat::ratio(1, between.len() as i64 + 1))?;
                    values.extend([Some(root.clone()), (!between.is_empty()).then(|| -&root)].into_iter().flatten());
                }
            }
            for value in values {
                // A term with a narrow enclosure may still be undefined, like the root of a tiny negative number.
                if calculus.is_smooth_constant(&value, budget)? {
                    listed.push(anchor(value, calculus, budget)?);
                }
            }
        }
        Ok(anchors)
    }

    /// A point of the input's range at which one of the nodes may be zero or singular.
    fn find(
        &self,
        input: usize,
        constraints: &Constraints,
        ranges: &Ranges,
        nodes: &[NodeId],
        budget: &Budget,
    ) -> Limited<Option<Anchor>> {
        let range = ranges[input];
        let is_alone = ranges.iter().filter(|range| range.width() > 0.0).count() <= 1;
        let multiple = |unit: &Anchor| {
            let factor = short_member(range.div(&unit.range)).filter(|_| is_alone)?;
            Some(Anchor {
                value: unit.value.scaled(&factor),
                range: unit.range.mul(&FloatInterval::from_rat(&factor, FLOAT_BITS)),
            })
        };
        let one = Anchor { value: Poly::constant(1), range: FloatInterval::ONE };
        let multiples = [Some(&one), self.pi.as_ref()].into_iter().filter_map(|unit| multiple(unit?));
        for candidate in
            self.listed[input].iter().cloned().chain(multiples).filter(|own| own.range.meet(&range).is_some())
        {
            let mut slice = ranges.clone();
            slice[input] = candidate.range;
            let values = constraints.graph.evaluate(&slice, FLOAT_BITS, budget)?;
            if nodes.is_empty() || nodes.iter().any(|&node| values.of[node].contains(0.0) || !values.is_smooth[node]) {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// Examines a box on which the atoms with these nodes are undecided. A bounded box without an anchor is left to
    /// bisection, unless this `is_last_chance`.
    pub fn examine(
        &mut self,
        calculus: &mut Calculus,
        constraints: &Constraints,
        ranges: &Ranges,
        nodes: &[NodeId],
        is_last_chance: bool,
        budget: &Budget,
    ) -> Limited<Examination> {
        let mut combinations: Vec<Vec<Case>> = vec![vec![]];
        let mut is_promising = is_last_chance || !ranges.iter().all(FloatInterval::is_bounded);
        for (at, (&range, &(var, _))) in ranges.iter().zip(&constraints.graph.inputs).enumerate() {
            let is_real_range = range.width() > 0.0 && !var.is_bool();
            let anchor = if is_real_range { self.find(at, constraints, ranges, nodes, budget)? } else { None };
            is_promising |= anchor.is_some();
            let mut own = cases(var, range, anchor.as_ref());
            if *calculus.store.sort(var) == Sort::Int {
                let is_fraction = |value: &Poly| value.as_constant().is_some_and(|value| !value.is_integer());
                own.retain(|case| !matches!(case, Case::At(_, value) if is_fraction(value)));
            }
            let extended = |earlier: &Vec<Case>| {
                own.iter().map(|case| [&earlier[..], std::slice::from_ref(case)].concat()).collect::<Vec<_>>()
            };
            combinations = combinations.iter().flat_map(extended).collect();
        }
        if !is_promising {
            return Ok(Examination::Undecided);
        }
        for combination in combinations {
            let (mut point, mut spans) = (Images::default(), vec![]);
            for case in combination {
                match case {
                    Case::At(var, value) => _ = point.insert(var, value),
                    Case::Within(span) => spans.push(span),
                }
            }
            let formula: Formula = calculus.formula(&constraints.formula, &mut point.clone(), budget)?;
            match SignProver::new(calculus, &mut self.remembered, &spans, &point, budget).truth(&formula)? {
                Some(false) => {}
                Some(true) if spans.is_empty() => return Ok(Examination::HoldsAt(point)),
                _ => return Ok(Examination::Undecided),
            }
        }
        Ok(Examination::Refuted)
    }
}

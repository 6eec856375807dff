//! Enclosures of an atom on a box that are tighter than its natural interval extension, whose excess is proportional to
//! the width of the box. That of the mean-value form goes with the square of the width, and that of a Taylor form with
//! a higher power.

use super::contraction::{Ranges, other_factor, range_of_signs, summands};
use super::tuning::{CENTRE_BITS, TAYLOR_ORDER};
use crate::algebra::{DyadicInterval, Enclosure, FloatInterval};
use crate::analysis::{FLOAT_BITS, NodeId, TermGraph, Values, signs_of};
use crate::budget::{Budget, Limited};
use crate::formula::Signs;

/// The values of a graph on a box, and at its centre.
pub struct BoxValues<'a> {
    pub graph: &'a TermGraph,
    pub ranges: &'a Ranges,
    pub on_box: &'a Values<FloatInterval>,
    pub centre: &'a Ranges,
    pub at_centre: &'a Values<FloatInterval>,
}

/// `f(x) ∈ f(c) + Σ gᵢ·(xᵢ − cᵢ)`, where `g` encloses the gradient on the box.
pub struct MeanValueForm {
    at_centre: FloatInterval,
    pub gradient: Vec<(usize, FloatInterval)>,
    terms: Vec<FloatInterval>,
}

impl MeanValueForm {
    fn new(
        at_centre: FloatInterval,
        gradient: Vec<(usize, FloatInterval)>,
        ranges: &Ranges,
        centre: &Ranges,
    ) -> MeanValueForm {
        let terms = gradient.iter().map(|(at, slope)| slope.mul(&ranges[*at].sub(&centre[*at]))).collect();
        MeanValueForm { at_centre, gradient, terms }
    }

    fn range(&self) -> FloatInterval {
        self.terms.iter().fold(self.at_centre, |sum, term| sum.add(term))
    }

    /// Narrows the ranges to where the function can have these signs. This is a step of the interval Newton method.
    pub fn narrow(&self, signs: Signs, ranges: &mut Ranges, centre: &Ranges) -> Option<()> {
        let allowed = summands(range_of_signs(signs).sub(&self.at_centre), &self.terms);
        for ((at, slope), term) in self.gradient.iter().zip(allowed) {
            ranges[*at] = ranges[*at].meet(&centre[*at].add(&other_factor(&term, slope)))?;
        }
        Some(())
    }
}

/// The intersection of the Taylor forms of all orders. The remainder of each is the next coefficient on the box.
fn taylor_range(at_centre: &[FloatInterval], on_box: &[FloatInterval], offset: FloatInterval) -> FloatInterval {
    let (mut polynomial, mut range) = (at_centre[0], on_box[0]);
    for order in 1..on_box.len() {
        let power = offset.pow(order as u32);
        range = range.meet(&polynomial.add(&on_box[order].mul(&power))).unwrap_or(range);
        polynomial = polynomial.add(&at_centre[order].mul(&power));
    }
    range
}

impl BoxValues<'_> {
    /// Given: the last node of the cone is smooth on the box.
    ///
    /// Result: its possible signs on the box, and its mean-value form. The costlier forms are tried only while the
    /// signs do not decide whether they are among the `wanted` ones.
    pub fn signs(&self, cone: &[NodeId], wanted: Signs, budget: &Budget) -> Limited<(Signs, MeanValueForm)> {
        let node = cone[cone.len() - 1];
        let gradient = self.graph.gradient(cone, self.on_box);
        let form = MeanValueForm::new(self.at_centre.of[node], gradient, self.ranges, self.centre);
        let mut signs = signs_of(&self.on_box.of[node]) & signs_of(&form.range());
        // No enclosure refutes an atom that holds at the centre.
        if signs.decides(wanted).is_some() || signs_of(&form.at_centre).implies(wanted) {
            return Ok((signs, form));
        }
        // This form evaluates the whole graph, so it is kept for the large atoms.
        if 4 * cone.len() >= self.graph.operations.len() {
            let side = if form.at_centre.middle() > 0.0 { -1.0 } else { 1.0 };
            signs = signs & self.signs_from_extreme_centre(node, &form, side, budget)?;
        }
        let mut varying = form.gradient.iter().map(|entry| entry.0).filter(|&at| self.ranges[at].width() > 0.0);
        if let (None, Some(input), None) = (signs.decides(wanted), varying.next(), varying.next())
            && self.ranges[input].is_bounded()
        {
            signs = signs & self.signs_by_taylor_form(cone, input, budget)?;
        }
        Ok((signs, form))
    }

    /// The mean-value form about the centre that gives the best bound on one `side` (Baumann). If the function is
    /// monotonic in a variable, that centre lies on a face of the box.
    fn signs_from_extreme_centre(
        &self,
        node: NodeId,
        form: &MeanValueForm,
        side: f64,
        budget: &Budget,
    ) -> Limited<Signs> {
        let mut centre = self.centre.clone();
        for &(at, slope) in &form.gradient {
            let FloatInterval { low, high } = self.ranges[at];
            let [falling, rising] = if side > 0.0 { [-slope.low, slope.high] } else { [slope.high, -slope.low] };
            let best = match (falling > 0.0, rising > 0.0) {
                (false, _) => high,
                (_, false) => low,
                _ => (rising * high + falling * low) / (rising + falling),
            };
            if best.is_finite() {
                centre[at] = FloatInterval::point(best.clamp(low, high));
            }
        }
        let value = self.graph.evaluate(&centre, FLOAT_BITS, budget)?.of[node];
        Ok(signs_of(&MeanValueForm::new(value, form.gradient.clone(), self.ranges, &centre).range()))
    }

    fn signs_by_taylor_form(&self, cone: &[NodeId], input: usize, budget: &Budget) -> Limited<Signs> {
        let mut at_centre = self.graph.series(cone, self.at_centre, input, TAYLOR_ORDER);
        if at_centre[0].contains(0.0) {
            let centre: Vec<_> = self.centre.iter().map(|&own| DyadicInterval::from_floats(own, CENTRE_BITS)).collect();
            let precise = self.graph.evaluate(&centre, CENTRE_BITS, budget)?;
            if precise.is_smooth[cone[cone.len() - 1]] {
                at_centre =
                    self.graph.series(cone, &precise, input, TAYLOR_ORDER).iter().map(Enclosure::to_floats).collect();
            }
        }
        let on_box = self.graph.series(cone, self.on_box, input, TAYLOR_ORDER);
        let is_smooth = self.at_centre.is_smooth[cone[cone.len() - 1]];
        let range = taylor_range(&at_centre, &on_box, self.ranges[input].sub(&self.centre[input]));
        Ok(if is_smooth { signs_of(&range) } else { Signs::ANY })
    }
}

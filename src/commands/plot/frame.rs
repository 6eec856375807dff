//! The ranges of the axes.

use crate::budget::{Limited, Stop};

/// The coordinates in the order of the axes.
pub type Position = [f64; 2];

/// The margin on each side, as a fraction of the extent. An unbounded boundary needs a wider margin to show its
/// direction.
const MARGIN: f64 = 0.15;
const OPEN_MARGIN: f64 = 0.6;
/// The extent of a range around a single point.
const LEAST_EXTENT: f64 = 2.0;
/// Axes whose extents differ by less than this factor get one scale, so that a circle is round.
const ALIKE: f64 = 3.0;
/// The least extent, relative to the size of the numbers, across which floats still give each pixel its own value.
const RESOLUTION: f64 = 1e-11;

#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    fn of(values: impl Iterator<Item = f64>) -> Range {
        let points = values.map(|value| Range { low: value, high: value });
        let hull = points.reduce(|a, b| Range { low: a.low.min(b.low), high: a.high.max(b.high) });
        hull.unwrap_or(Range { low: 0.0, high: 0.0 })
    }

    pub fn extent(self) -> f64 {
        self.high - self.low
    }

    fn size(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    fn is_point(self) -> bool {
        self.extent() <= RESOLUTION * self.size()
    }

    fn with_extent(self, extent: f64) -> Range {
        let more = (extent - self.extent()) / 2.0;
        Range { low: self.low - more, high: self.high + more }
    }

    /// The extent of this range, or `fallback` if it is a point.
    fn extent_or(self, fallback: f64) -> f64 {
        if self.is_point() { fallback.max(self.size() * RESOLUTION.sqrt()) } else { self.extent() }
    }

    /// The value, clamped to at most one extent outside the range. The clamping does not show in the plot.
    pub fn held(self, value: f64) -> f64 {
        value.clamp(self.low - self.extent(), self.high + self.extent())
    }

    pub fn checked(self) -> Limited<Range> {
        if (4.0 * self.size()).is_finite() && !self.is_point() { Ok(self) } else { Err(Stop::TooLarge) }
    }
}

pub fn around_line(places: impl Iterator<Item = f64>) -> Range {
    let hull = Range::of(places);
    hull.with_extent(hull.extent_or(LEAST_EXTENT) * (1.0 + 2.0 * MARGIN))
}

pub fn around_plane(landmarks: &[Position], is_bounded: bool) -> [Range; 2] {
    let hulls = [0, 1].map(|axis| Range::of(landmarks.iter().map(|position| position[axis])));
    let mut extents = [0, 1].map(|axis| hulls[axis].extent_or(hulls[1 - axis].extent_or(LEAST_EXTENT)));
    let larger = extents[0].max(extents[1]);
    if extents.iter().all(|extent| ALIKE * extent > larger) {
        extents = [larger; 2];
    }
    let margin = if is_bounded { MARGIN } else { OPEN_MARGIN };
    [0, 1].map(|axis| hulls[axis].with_extent(extents[axis] * (1.0 + 2.0 * margin)))
}

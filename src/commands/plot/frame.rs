//! The scales and ranges of the axes.

use crate::budget::{Limited, Stop};

/// The values of the constants in the order of the axes.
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
/// A logarithmic axis stays within so many decades of 1, which leaves floats some room for shapes outside the view.
const FARTHEST_DECADE: f64 = 300.0;
/// A default logarithmic range of at least so many decades begins and ends at a power of ten.
const WHOLE_DECADES: f64 = 2.0;

/// How an axis maps a value to its *coordinate*, to which distances on the page are proportional.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Linear,
    Logarithmic,
}

impl Scale {
    /// It is NaN for a value that the scale cannot show.
    pub fn coordinate(self, value: f64) -> f64 {
        match self {
            Scale::Linear => value,
            Scale::Logarithmic if value > 0.0 => value.log10(),
            Scale::Logarithmic => f64::NAN,
        }
    }

    pub fn value(self, coordinate: f64) -> f64 {
        match self {
            Scale::Linear => coordinate,
            Scale::Logarithmic => 10f64.powf(coordinate).clamp(f64::MIN_POSITIVE, f64::MAX),
        }
    }
}

/// The values at the two ends of an axis.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub low: f64,
    pub high: f64,
    pub scale: Scale,
}

impl Range {
    fn span(self) -> Span {
        Span { low: self.scale.coordinate(self.low), high: self.scale.coordinate(self.high) }
    }

    /// The difference of the coordinates at the ends. On a logarithmic axis it is the number of decades.
    pub fn extent(self) -> f64 {
        self.span().extent()
    }

    /// Where a value lies on the axis: 0 at the low end, and 1 at the high end.
    pub fn share(self, value: f64) -> f64 {
        (self.scale.coordinate(value) - self.span().low) / self.extent()
    }

    /// The inverse of [`Range::share`].
    pub fn at(self, share: f64) -> f64 {
        self.scale.value(self.span().low + self.extent() * share)
    }

    /// The value, clamped to at most one extent outside the range. The clamping does not show in the plot.
    pub fn held(self, value: f64) -> f64 {
        value.clamp(self.at(-1.0), self.at(2.0))
    }

    /// Fails if floats cannot hold the range, or cannot tell its pixels apart.
    fn checked(self) -> Limited<Range> {
        let span = self.span();
        let is_drawable = match self.scale {
            Scale::Linear => (4.0 * span.size()).is_finite(),
            Scale::Logarithmic => span.size() <= FARTHEST_DECADE && span.extent() > RESOLUTION,
        };
        if is_drawable && !span.is_point() { Ok(self) } else { Err(Stop::TooLarge) }
    }
}

/// An interval of coordinates.
#[derive(Clone, Copy)]
struct Span {
    low: f64,
    high: f64,
}

impl Span {
    fn of(coordinates: impl Iterator<Item = f64>) -> Span {
        let points = coordinates.filter(|own| !own.is_nan()).map(|own| Span { low: own, high: own });
        let hull = points.reduce(|a, b| Span { low: a.low.min(b.low), high: a.high.max(b.high) });
        hull.unwrap_or(Span { low: 0.0, high: 0.0 })
    }

    fn extent(self) -> f64 {
        self.high - self.low
    }

    fn size(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    fn is_point(self) -> bool {
        self.extent() <= RESOLUTION * self.size()
    }

    /// The extent of this span, or `fallback` if it is a point.
    fn extent_or(self, fallback: f64) -> f64 {
        if self.is_point() { fallback.max(self.size() * RESOLUTION.sqrt()) } else { self.extent() }
    }

    /// The range with this centre and the given extent.
    fn widened(self, extent: f64, scale: Scale) -> Range {
        let more = (extent - self.extent()) / 2.0;
        let [mut low, mut high] = [self.low - more, self.high + more];
        if scale == Scale::Logarithmic && extent >= WHOLE_DECADES {
            [low, high] = [low.round().min(self.low.ceil() - 1.0), high.round().max(self.high.floor() + 1.0)];
        }
        Range { low: scale.value(low), high: scale.value(high), scale }
    }
}

/// An axis as the user has asked for it.
pub struct Axis {
    pub name: String,
    pub scale: Scale,
    pub given: Option<Range>,
}

/// What the default ranges should show of one set.
pub struct Landmarks {
    /// A value that is NaN, or that the scale of its axis cannot show, asks nothing of that axis.
    pub positions: Vec<Position>,
    /// Whether the whole boundary lies between the positions.
    pub is_bounded: bool,
}

/// The given range of each axis, or else a range around the landmarks of all sets.
pub fn ranges(axes: &[Axis], landmarks: &[Landmarks]) -> Limited<Vec<Range>> {
    let hull = |at: usize, is_wanted: fn(&&Landmarks) -> bool| {
        let positions = landmarks.iter().filter(is_wanted).flat_map(|own| &own.positions);
        Span::of(positions.map(|position| axes[at].scale.coordinate(position[at])))
    };
    let hulls: Vec<Span> = (0..axes.len()).map(|at| hull(at, |_| true)).collect();
    let is_bounded = landmarks.iter().all(|own| own.is_bounded);
    let has_one_scale = axes.len() == 2 && axes[0].scale == axes[1].scale;
    let extent = |at: usize| {
        let fallback = if has_one_scale { hulls[1 - at].extent_or(LEAST_EXTENT) } else { LEAST_EXTENT };
        let least = if axes[at].scale == Scale::Logarithmic && !is_bounded { LEAST_EXTENT } else { 0.0 };
        hulls[at].extent_or(fallback).max(least)
    };
    let mut extents: Vec<f64> = (0..axes.len()).map(extent).collect();
    let larger = extents.iter().copied().fold(0.0, f64::max);
    if has_one_scale && extents.iter().all(|extent| ALIKE * extent > larger) {
        extents.fill(larger);
    }
    // An unbounded boundary whose landmarks are a small part of the view has room enough without the wider margin.
    let is_small = |at: usize| ALIKE * hull(at, |own| !own.is_bounded).extent() < hulls[at].extent();
    let margin = if is_bounded || (0..axes.len()).all(is_small) { MARGIN } else { OPEN_MARGIN };
    let around = |at: usize| hulls[at].widened(extents[at] * (1.0 + 2.0 * margin), axes[at].scale);
    (0..axes.len()).map(|at| axes[at].given.unwrap_or_else(|| around(at)).checked()).collect()
}

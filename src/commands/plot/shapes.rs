//! The shapes that make up the plot of a solution set.

use super::frame::{Position, Range};

/// A piece of the boundary.
pub struct Stroke {
    pub path: Vec<Position>,
    pub is_included: bool,
}

/// A point that is marked because the shapes around it do not show whether it belongs to the set.
pub struct Dot {
    pub position: Position,
    pub is_included: bool,
}

/// Shapes may reach beyond the ranges. On a line, the strokes are the intervals, and the second coordinate is 0.
#[derive(Default)]
pub struct Scene {
    pub ranges: Vec<Range>,
    /// Polygons that do not overlap.
    pub areas: Vec<Vec<Position>>,
    pub strokes: Vec<Stroke>,
    pub dots: Vec<Dot>,
    pub is_empty: bool,
}

//! The shapes that make up the plot of a solution set.

use super::frame::Position;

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

/// The cells along each axis of a plot by enclosures. A cell is about one pixel wide.
pub const GRID: usize = 512;

/// A rectangle of cells, counted from the lower left corner of the view. On a line there is one row.
pub struct Block {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

/// The cells of a plot by enclosures that may have a solution.
pub struct Blocks {
    pub inside: Vec<Block>,
    pub undecided: Vec<Block>,
}

/// The shapes of one set. They may reach beyond the ranges. On a line, the strokes are the intervals, and the second coordinate is 0.
#[derive(Default)]
pub struct Scene {
    /// Polygons that do not overlap.
    pub areas: Vec<Vec<Position>>,
    pub strokes: Vec<Stroke>,
    pub dots: Vec<Dot>,
    pub is_empty: bool,
    /// A scene that is drawn by enclosures has these in place of the other shapes.
    pub blocks: Option<Blocks>,
}

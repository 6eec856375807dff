//! Divides the view into cells by bisection, and merges the cells of one kind into rectangles.

use super::frame::{Range, Scale};
use super::shapes::{Block, Blocks, GRID};
use super::ticks::label;
use crate::algebra::FloatInterval;
use crate::budget::Limited;

/// A cell that starts at these indices of the finest grid. On a line, the second index is 0.
type Corner = [usize; 2];

/// A quadtree over the view, or a binary tree on a line. Only its undecided leaves are kept as a list.
pub struct Grid {
    ranges: Vec<Range>,
    /// The truth value on each cell of the finest grid, row by row from the bottom.
    truths: Vec<Option<bool>>,
    undecided: Vec<Corner>,
    /// The side of each undecided leaf, in cells of the finest grid.
    pub side: usize,
}

impl Grid {
    pub fn new(ranges: Vec<Range>) -> Grid {
        Grid { truths: vec![None; GRID.pow(ranges.len() as u32)], ranges, undecided: vec![[0; 2]], side: GRID }
    }

    /// Neighbouring cells compute their common end in the same way, so rounding leaves no gap between them.
    fn place(&self, axis: usize, index: usize) -> f64 {
        let range = self.ranges[axis];
        match index {
            0 => range.low,
            GRID => range.high,
            _ => range.at(index as f64 / GRID as f64),
        }
    }

    /// The sides of an undecided leaf in words, each with two significant digits.
    pub fn cell_size(&self) -> String {
        let side = |range: &Range| {
            let size = range.extent() / (GRID / self.side) as f64;
            let unit = if range.scale == Scale::Logarithmic { " decades" } else { "" };
            label(size, size / 10.0).replace('\u{2212}', "-") + unit
        };
        self.ranges.iter().map(side).collect::<Vec<_>>().join(" by ")
    }

    /// Halves the undecided leaves. `truth` gives the truth value on a box, if it is the same at all its points. After
    /// a failure the grid is unchanged.
    pub fn refine(&mut self, truth: impl Fn(&[FloatInterval]) -> Limited<Option<bool>>) -> Limited<()> {
        debug_assert!(self.side > 1);
        let (side, dimension) = (self.side / 2, self.ranges.len());
        let mut leaves = vec![];
        for [x, y] in &self.undecided {
            for child in 0..1 << dimension {
                let corner = [x + side * (child % 2), y + side * (child / 2)];
                let end = |axis: usize, offset: usize| self.place(axis, corner[axis] + offset);
                let span = |axis| FloatInterval::new(end(axis, 0), end(axis, side));
                leaves.push((corner, truth(&(0..dimension).map(span).collect::<Vec<_>>())?));
            }
        }
        for &([x, y], truth) in &leaves {
            for row in self.truths.chunks_mut(GRID).skip(y).take(side) {
                row[x..x + side].fill(truth);
            }
        }
        self.undecided = leaves.into_iter().filter(|leaf| leaf.1.is_none()).map(|leaf| leaf.0).collect();
        self.side = side;
        Ok(())
    }

    /// Each run of such cells in a row is a block, which grows upwards while the next row has the same run.
    fn merged(&self, wanted: Option<bool>) -> Vec<Block> {
        let mut blocks: Vec<Block> = vec![];
        let mut last_from = [None::<usize>; GRID];
        for (y, row) in self.truths.chunks(GRID).enumerate() {
            let mut x = 0;
            for run in row.chunk_by(|a, b| a == b) {
                if run[0] == wanted {
                    let is_below = |&at: &usize| blocks[at].width == run.len() && blocks[at].y + blocks[at].height == y;
                    if let Some(at) = last_from[x].filter(is_below) {
                        blocks[at].height += 1;
                    } else {
                        last_from[x] = Some(blocks.len());
                        blocks.push(Block { x, y, width: run.len(), height: 1 });
                    }
                }
                x += run.len();
            }
        }
        blocks
    }

    pub fn blocks(&self) -> Blocks {
        Blocks { inside: self.merged(Some(true)), undecided: self.merged(None) }
    }
}

//! The statements of a text, as the parser returns them.

use super::source::Source;
use super::syntax::{Binding, Syntax};
use rustc_hash::FxHashSet;
use std::ops::Range;
use std::sync::Arc;

/// Declarations and definitions hold in the whole text, wherever they stand.
pub struct Document {
    pub source: Arc<Source>,
    /// The names that `integer`, `real` and `boolean` declare, each with its place.
    pub declarations: Vec<(Binding, Range<usize>)>,
    pub definitions: Vec<Arc<Defined>>,
    /// The statements that are formulas, and the constraints after `subject to`, in order.
    pub formulas: Vec<Syntax>,
    pub goals: Vec<Goal>,
    /// Every name that occurs.
    pub names: FxHashSet<Arc<str>>,
}

/// `let name(parameters) = body`, or the same after `where`.
pub struct Defined {
    pub name: Arc<str>,
    pub parameters: Vec<Arc<str>>,
    pub body: Syntax,
    /// The text that has the definition, and the place of the name in it.
    pub source: Arc<Source>,
    pub span: Range<usize>,
}

/// `maximize term` or `minimize term`.
pub struct Goal {
    pub term: Syntax,
    pub is_minimum: bool,
}

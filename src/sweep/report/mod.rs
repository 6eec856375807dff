//! Tables and plots from stored rows.

mod html;
mod merge;
mod plots;
mod spreadsheet;
mod tables;

pub use html::page;
pub use merge::Results;
pub use plots::cactus;
pub use spreadsheet::csv;
pub use tables::{markdown, text};

//! wlog

mod algebra;
mod budget;

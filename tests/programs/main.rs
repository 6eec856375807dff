//! The programs from outside: their command lines, the worked cases, and conversations with solvers and clients.

mod cases;
mod commands;
#[path = "../common/mod.rs"]
mod common;
mod files;
mod giving_up;
mod layout;
mod limits;
mod listening;
mod notation;
mod stand_ins;
mod tolerance;
mod wrapper;

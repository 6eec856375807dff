//! Benchmark sweeps: runs, stored rows and reports. They belong to the command, and use only the public API.
//!
//! A sweep has one thread for each group of cores. The thread prepares a file and hands each run to its own
//! supervisor, a small process that starts, limits and measures one process tree at a time.

mod certify;
mod config;
mod cores;
mod drive;
mod files;
mod prepare;
mod progress;
mod reduce;
pub mod report;
mod row;
mod runs;
mod slot;
mod step;
mod store;
mod supervisor;
mod transcript;
mod tree;

pub use config::Request;
pub use drive::{Plan, sweep};
pub use files::Shard;
pub use row::Limits;
pub use step::Step;

/// An error that ends the command with the status of a wrong command line.
fn misuse(cause: impl Into<String>) -> anyhow::Error {
    wlog::Error::Option(cause.into()).into()
}

/// Text from a file name or a solver, made safe for one line of a terminal.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A short hash that is the same on every machine and in every version.
fn key(text: &str) -> u64 {
    use sha2::Digest;
    sha2::Sha256::digest(text)[..8].iter().fold(0, |key, &byte| key << 8 | u64::from(byte))
}

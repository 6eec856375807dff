//! Runs the techniques: rewrites to a fixed point, races the deciders, and checks each model.

mod certify;
mod fragments;
mod goal;
mod job;
mod list;
mod optimum;
mod part;
mod prune;
mod rewriting;
mod round;
mod simplify;
mod tuning;

pub use certify::certify;
pub use job::{Job, holds};
pub use list::{names, skipped, sufficient};
pub use optimum::{Best, Optimum, Priority, optimise};
pub use simplify::{simplify, simplify_given};

use crate::techniques::Context;

/// Runs `work` on a new pool of so many threads, or here if one is enough.
pub fn on_threads<T: Send>(threads: usize, context: &Context, work: impl FnOnce(&Context) -> T + Send) -> T {
    match (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten() {
        Some(pool) => pool.install(|| work(&Context { threads, ..context.clone() })),
        None => work(&Context { threads: 0, ..context.clone() }),
    }
}

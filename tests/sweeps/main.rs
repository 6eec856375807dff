//! Sweeps, reports, the competition harness, and the examples of the manual. Each test runs in a scratch folder.

mod harness;
mod harness_slurm;
mod manual;
mod report;
mod support;
mod sweep;
mod sweep_limits;

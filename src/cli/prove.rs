//! `wlog prove`.

use super::evidence::Evidence;
use super::shared::Shared;
use super::{input, output, report_statistics};
use clap::Args;

#[derive(Args)]
pub struct Prove {
    #[command(flatten)]
    shared: Shared,
    /// A hypothesis, in mathematical notation
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    assume: Vec<String>,
    /// The solver for what wlog cannot decide: z3, cvc5, yices-smt2, a path, or a command line
    #[arg(long, value_name = "CMD")]
    solver: Option<String>,
    #[command(flatten)]
    evidence: Evidence,
}

impl Prove {
    pub fn run(&self) -> anyhow::Result<bool> {
        let options = self.evidence.applied(self.shared.options()?, self.shared.file.as_deref())?;
        let options = self.assume.iter().fold(options, |options, text| options.assume(text));
        let options = self.solver.iter().try_fold(options, |options, command| options.solver(command))?;
        let judgement = wlog::prove(input(&self.shared)?, &options)?;
        output::deliver(None, &judgement.to_string())?;
        report_statistics(&judgement.summary.statistics, &self.shared, self.solver.is_some());
        self.evidence.deliver(&judgement.summary, Some(&judgement.script))?;
        Ok(!judgement.summary.solver_errors)
    }
}

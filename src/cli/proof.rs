//! The arguments with which `solve` and `prove` ask for a proof, and the delivery of that proof.

use super::output;
use clap::{Args, ValueEnum};
use std::path::{Path, PathBuf};
use wlog::{Error, Options, ProofFormat};

#[derive(Args)]
pub struct ProofArguments {
    /// Write a proof in this form, after the verdict
    #[arg(long, value_name = "FORM")]
    proof: Option<ProofLanguage>,
    /// Write the proof to this file, all or nothing, instead of standard output
    #[arg(long, value_name = "OUT", requires = "proof")]
    proof_file: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum ProofLanguage {
    Text,
    Latex,
    Coq,
}

impl ProofArguments {
    /// Adds the wish for a proof to the options.
    pub fn applied(&self, options: Options) -> Options {
        match self.proof {
            Some(ProofLanguage::Text) => options.proof(ProofFormat::Text),
            Some(ProofLanguage::Latex) => options.proof(ProofFormat::Latex),
            Some(ProofLanguage::Coq) => options.proof(ProofFormat::Coq),
            None => options,
        }
    }

    /// Fails if the proof would be written over another file of the command, which the message calls `name`.
    pub fn spare(&self, path: Option<&Path>, name: &str) -> Result<(), Error> {
        if output::is_same_file(self.proof_file.as_deref(), path) {
            return Err(Error::Option(format!("the proof would replace {name}")));
        }
        Ok(())
    }

    /// Writes the proof if there is one, and prints the reason for each proof that is missing.
    pub fn deliver(&self, proof: Option<&str>, failures: &[String]) -> anyhow::Result<()> {
        failures.iter().for_each(|failure| super::print_stderr(&format!("wlog: {failure}")));
        proof.map_or(Ok(()), |proof| output::deliver(self.proof_file.as_deref(), proof))
    }
}

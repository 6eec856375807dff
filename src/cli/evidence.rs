//! The arguments with which `solve` and `prove` ask for evidence, and the delivery of that evidence.

use super::proof::ProofArguments;
use super::{output, print_stderr};
use clap::Args;
use std::path::{Path, PathBuf};
use wlog::{Error, Options, Summary};

#[derive(Args)]
pub struct Evidence {
    /// Write the evidence for each unsat or true to this file, for wlog-check
    #[arg(long, value_name = "OUT")]
    certificate: Option<PathBuf>,
    /// Write the SMT-LIB script for a text in notation or for a claim, against which wlog-check checks the certificate
    #[arg(long, value_name = "OUT")]
    pub script: Option<PathBuf>,
    #[command(flatten)]
    proof: ProofArguments,
}

impl Evidence {
    /// Adds the wishes to the options. Fails if one output would replace another, or the file `input`.
    pub fn applied(&self, options: Options, input: Option<&Path>) -> Result<Options, Error> {
        let [certificate, script] = [self.certificate.as_deref(), self.script.as_deref()];
        let files = [(input, "the script"), (certificate, "the certificate"), (script, "the file of --script")];
        for (at, &(path, name)) in files.iter().enumerate() {
            self.proof.spare(path, name)?;
            if let Some((_, earlier)) = files[..at].iter().find(|earlier| output::is_same_file(path, earlier.0)) {
                return Err(Error::Option(format!("{name} would replace {earlier}")));
            }
        }
        Ok(self.proof.applied(options.certify(certificate.is_some())))
    }

    /// `script` is the script that was solved, if wlog has written it.
    pub fn deliver(&self, summary: &Summary, script: Option<&str>) -> anyhow::Result<()> {
        if let Some((path, script)) = self.script.as_deref().zip(script) {
            output::deliver(Some(path), script)?;
        }
        if let Some(certificate) = &summary.certificate {
            output::deliver(self.certificate.as_deref(), certificate)?;
        }
        for check in &summary.unproved {
            print_stderr(&format!(
                "wlog: no proof was found for check {check}, so its certificate only repeats the script"
            ));
        }
        self.proof.deliver(summary.proof.as_deref(), &summary.proof_failures)
    }
}

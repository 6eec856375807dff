//! The arguments with which `solve` and `prove` ask for evidence, and the delivery of that evidence.

use super::{output, print_stderr};
use clap::{Args, ValueEnum};
use std::path::{Path, PathBuf};
use wlog::{Error, Options, ProofFormat, Summary};

#[derive(Args)]
pub struct Evidence {
    /// Write the evidence for each unsat or true to this file, for wlog-check
    #[arg(long, value_name = "OUT")]
    certificate: Option<PathBuf>,
    /// Write the SMT-LIB script for a text in notation or for a claim, against which wlog-check checks the certificate
    #[arg(long, value_name = "OUT")]
    pub script: Option<PathBuf>,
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

impl Evidence {
    /// Adds the wishes to the options. Fails if one output would replace another, or the file `input`.
    pub fn applied(&self, options: Options, input: Option<&Path>) -> Result<Options, Error> {
        let files = [
            (input, "the script"),
            (self.certificate.as_deref(), "the certificate"),
            (self.script.as_deref(), "the file of --script"),
            (self.proof_file.as_deref(), "the proof"),
        ];
        for (at, &(path, name)) in files.iter().enumerate() {
            if let Some((_, earlier)) = files[..at].iter().find(|earlier| output::is_same_file(path, earlier.0)) {
                return Err(Error::Option(format!("{name} would replace {earlier}")));
            }
        }
        let options = options.certify(self.certificate.is_some());
        Ok(match self.proof {
            Some(ProofLanguage::Text) => options.proof(ProofFormat::Text),
            Some(ProofLanguage::Latex) => options.proof(ProofFormat::Latex),
            Some(ProofLanguage::Coq) => options.proof(ProofFormat::Coq),
            None => options,
        })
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
        summary.proof_failures.iter().for_each(|failure| print_stderr(&format!("wlog: {failure}")));
        summary.proof.as_ref().map_or(Ok(()), |proof| output::deliver(self.proof_file.as_deref(), proof))
    }
}

//! Proofs for people and for proof assistants. Each writer takes the same steps from which a certificate is written.

mod coq;
mod refutation;

pub use refutation::{ProofFormat, Refutation, Unwritable};

use crate::budget::Budget;

/// The proofs of a script's checks, in one format.
pub struct Proofs {
    pub format: ProofFormat,
    /// The number of each check whose proof has been written, and the text of that proof.
    parts: Vec<(usize, String)>,
}

impl Proofs {
    pub fn new(format: ProofFormat) -> Proofs {
        Proofs { format, parts: vec![] }
    }

    /// Adds the proof of a check. After an error nothing has been added.
    pub fn add(&mut self, refutation: &Refutation, budget: &Budget) -> Result<(), Unwritable> {
        let part = match self.format {
            ProofFormat::Coq => coq::part(refutation, budget)?,
            ProofFormat::Text | ProofFormat::Latex => return Err(Unwritable("this format has no writer".into())),
        };
        self.parts.push((refutation.check, part));
        Ok(())
    }

    /// The whole document, or `None` if it has no proof.
    pub fn finished(self) -> Option<String> {
        (!self.parts.is_empty()).then(|| coq::file(&self.parts))
    }
}

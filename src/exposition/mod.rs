//! Proofs for people and for proof assistants. Each writer takes the same steps from which a certificate is written.

mod coq;
mod prose;
mod refutation;

pub use refutation::{ProofFormat, Provenance, Refutation, Statement, Unwritable};

use crate::budget::Budget;
use crate::proof::Step;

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

    /// Adds the proof of a check. For a reader, the shortest of it and the `others` is written, and for Coq the first
    /// that can be. After an error nothing has been added.
    pub fn add(
        &mut self,
        refutation: &Refutation,
        others: impl Iterator<Item = Vec<Step>>,
        budget: &Budget,
    ) -> Result<(), Unwritable> {
        let part = match self.format {
            ProofFormat::Coq => coq::part(refutation, others, budget)?,
            ProofFormat::Text => prose::text::part(&prose::shortest(refutation, others, budget)?),
            ProofFormat::Latex => prose::latex::part(&prose::shortest(refutation, others, budget)?),
        };
        self.parts.push((refutation.check, part));
        Ok(())
    }

    /// The whole document, or `None` if it has no proof.
    pub fn finished(self) -> Option<String> {
        (!self.parts.is_empty()).then(|| match self.format {
            ProofFormat::Text => prose::text::file(&self.parts),
            ProofFormat::Latex => prose::latex::file(&self.parts),
            ProofFormat::Coq => coq::file(&self.parts),
        })
    }
}

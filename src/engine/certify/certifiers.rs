//! The certifiers of the strategy table, as tasks.

use super::tuning::FAVOURITE_SLICES;
use crate::budget::Limited;
use crate::engine::call::call;
use crate::engine::names::technique_of;
use crate::engine::strategy::{CERTIFIERS, CertifierRow};
use crate::formula::Formula;
use crate::scheduler::{Context, Task};
use crate::techniques::{Certifier, Evidence};

pub struct NamedCertifier {
    pub name: &'static str,
    certifier: Certifier,
    is_favourite: bool,
}

/// The certifiers that apply to the formula, among the rows of the table that `wanted` accepts.
pub fn certifiers(formula: &Formula, wanted: impl Fn(&CertifierRow) -> bool, context: &Context) -> Vec<NamedCertifier> {
    let rows = CERTIFIERS.iter().filter(|row| wanted(row) && row.runs_on(formula, context));
    rows.map(|row| NamedCertifier {
        name: row.name,
        certifier: (row.new)(formula, context),
        is_favourite: context.favourite.map(technique_of) == Some(row.name),
    })
    .collect()
}

impl Task<Evidence> for NamedCertifier {
    fn slices(&self) -> u64 {
        self.certifier.slices() * if self.is_favourite { FAVOURITE_SLICES } else { 1 }
    }

    fn run(&mut self, context: &Context) -> Limited<Evidence> {
        call(self.name, context, |_| true, || self.certifier.run(context))
    }
}

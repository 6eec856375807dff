//! One check of the input, and the choice of the assertions that wlog rewrites.

use super::Aim;
use crate::formula::Formula;
use crate::search::constrained;
use crate::smtlib::{Assumption, Block, Reach, Script, Tree};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A check as the input has it.
#[derive(Clone, Copy)]
pub struct CheckSource<'a> {
    pub script: &'a Script,
    pub assumptions: &'a [Assumption<'a>],
    /// The commands after the check that ask about its result, such as `get-model`.
    pub queries: &'a [Arc<Tree>],
}

impl<'a> CheckSource<'a> {
    /// Whether one of the queries is this command.
    pub fn asks(&self, command: &str) -> bool {
        self.queries.iter().any(|query| query.root().head() == Some(command))
    }

    /// The block that keeps every assertion as text.
    pub fn as_written(&self) -> Block<'a> {
        Block::new(self.script, self.assumptions, self.queries, Reach::Nothing)
    }

    /// The formula that is to be rewritten, and the block that keeps the other assertions as text. `better` has forms
    /// for some assertions that replace their abstractions.
    pub fn real_part(&self, better: &FxHashMap<usize, Formula>, aim: Aim) -> (Formula, Block<'a>) {
        let reach = match aim {
            _ if self.asks("get-assignment") => Reach::Nothing,
            Aim::Reduce => Reach::RealPart(better),
            Aim::Simplify => Reach::Arithmetic(better),
        };
        let mut block = Block::new(self.script, self.assumptions, self.queries, reach);
        // A query could ask for the value of a division by zero, which only the assertions as written determine.
        if self.asks("get-value") && self.script.uses_division(&block.formula) {
            block = self.as_written();
        }
        match constrained(&self.script.env.store, &block.formula, |var| block.pinned.contains(&var)) {
            _ if aim == Aim::Simplify => (block.formula.clone(), block),
            Ok(formula) => (formula, block),
            Err(_) => (true.into(), self.as_written()),
        }
    }
}

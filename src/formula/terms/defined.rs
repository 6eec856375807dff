//! What a store keeps for a defined variable.
//!
//! Each check visits all terms of the script, which with a prelude are many thousands. So the facts that depend only on
//! a definition are computed when it is made, and the copies of a store share them.

use super::term::Definition;
use crate::algebra::Var;
use crate::formula::Formula;
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

/// A definition with its hash, so that it enters the table of another store without being read again.
#[derive(PartialEq, Eq)]
pub struct HashedDefinition {
    hash: u64,
    pub definition: Definition,
}

impl HashedDefinition {
    pub fn new(definition: Definition) -> HashedDefinition {
        HashedDefinition { hash: FxBuildHasher.hash_one(&definition), definition }
    }
}

impl Hash for HashedDefinition {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.hash.hash(state);
    }
}

pub struct DefinedVariable {
    pub key: Arc<HashedDefinition>,
    pub constraint: Formula,
    /// The variables of the definition, in ascending order.
    pub mentioned: Box<[Var]>,
    /// Whether the definition leads to no constant and to no application of a function that is not interpreted.
    pub is_closed: bool,
}

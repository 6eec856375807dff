//! The supply of variables. Names are kept for printing only, and never influence an answer.

use crate::algebra::Var;
use std::sync::{Arc, Mutex, PoisonError};

/// Clones share one supply.
#[derive(Clone, Default)]
pub struct Symbols(Arc<Mutex<Vec<Arc<str>>>>);

impl Symbols {
    /// A variable that was never handed out before. Names need not differ.
    pub fn fresh(&self, name: impl Into<Arc<str>>, is_bool: bool) -> Var {
        let mut names = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        names.push(name.into());
        if is_bool { Var::boolean(names.len() - 1) } else { Var::real(names.len() - 1) }
    }

    /// A fresh variable of the same name and sort.
    pub fn copy(&self, var: Var) -> Var {
        self.fresh(self.name(var), var.is_bool())
    }

    pub fn name(&self, var: Var) -> Arc<str> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)[var.index()].clone()
    }
}

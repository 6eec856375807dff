//! The supply of variables. Names are kept for printing only, and never influence an answer.

use crate::algebra::Var;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Default)]
struct Supply {
    /// The supply that names the variables before `first`.
    trunk: Option<Symbols>,
    first: usize,
    names: Vec<Arc<str>>,
}

impl Supply {
    fn end(&self) -> usize {
        self.first + self.names.len()
    }
}

/// Clones share one supply.
#[derive(Clone, Default)]
pub struct Symbols(Arc<Mutex<Supply>>);

impl Symbols {
    fn supply(&self) -> MutexGuard<'_, Supply> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A variable that this supply never handed out before. Names need not differ.
    pub fn fresh(&self, name: impl Into<Arc<str>>, is_bool: bool) -> Var {
        let mut supply = self.supply();
        let index = supply.end();
        supply.names.push(name.into());
        if is_bool { Var::boolean(index) } else { Var::real(index) }
    }

    /// A fresh variable of the same name and sort.
    pub fn copy(&self, var: Var) -> Var {
        self.fresh(self.name(var), var.is_bool())
    }

    pub fn name(&self, var: Var) -> Arc<str> {
        let supply = self.supply();
        match &supply.trunk {
            Some(trunk) if var.index() < supply.first => {
                let trunk = trunk.clone();
                drop(supply);
                trunk.name(var)
            }
            _ => supply.names[var.index() - supply.first].clone(),
        }
    }

    /// A supply for a task, whose variables do not depend on what the tasks beside it take. Those may take the same
    /// ones, so a task's own variables must not be free in a formula that it hands back.
    pub fn branch(&self) -> Symbols {
        let first = self.supply().end();
        Symbols(Arc::new(Mutex::new(Supply { trunk: Some(self.clone()), first, names: vec![] })))
    }

    /// Marks the variables of a branch as taken. One that an earlier branch took keeps its name.
    pub fn absorb(&self, branch: &Symbols) {
        let branch = branch.supply();
        let mut own = self.supply();
        let known = own.end() - branch.first;
        own.names.extend(branch.names.iter().skip(known).cloned());
    }
}

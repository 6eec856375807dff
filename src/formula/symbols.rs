//! The supply of fresh variables. Their names are kept only for printing, and never influence an answer.

use crate::algebra::Var;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Default)]
struct Supply {
    /// The supply from which this one was branched. It has the names of the variables whose index is below `first`.
    parent: Option<Symbols>,
    first: usize,
    names: Vec<Arc<str>>,
}

impl Supply {
    fn end(&self) -> usize {
        self.first + self.names.len()
    }
}

/// A handle to a supply of variables. Clones of the handle share the supply.
#[derive(Clone, Default)]
pub struct Symbols(Arc<Mutex<Supply>>);

impl Symbols {
    fn supply(&self) -> MutexGuard<'_, Supply> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns a variable that this supply has never handed out before. Its name need not be unique.
    pub fn fresh(&self, name: impl Into<Arc<str>>, is_bool: bool) -> Var {
        let mut supply = self.supply();
        let index = supply.end();
        supply.names.push(name.into());
        if is_bool { Var::boolean(index) } else { Var::real(index) }
    }

    /// The number of variables that this supply has handed out.
    pub fn count(&self) -> usize {
        self.supply().end()
    }

    /// Takes back all variables but the first `count`, so that their numbers are handed out again. Clones are not
    /// affected: if there are any, this supply parts from them.
    pub fn truncate(&mut self, count: usize) {
        let mut supply = self.supply();
        let kept = count - supply.first;
        if Arc::strong_count(&self.0) == 1 {
            return supply.names.truncate(kept);
        }
        let own = Supply { parent: supply.parent.clone(), first: supply.first, names: supply.names[..kept].to_vec() };
        drop(supply);
        self.0 = Arc::new(Mutex::new(own));
    }

    /// Returns a fresh variable with the same name and sort.
    pub fn copy(&self, var: Var) -> Var {
        self.fresh(self.name(var), var.is_bool())
    }

    pub fn name(&self, var: Var) -> Arc<str> {
        let supply = self.supply();
        match &supply.parent {
            Some(parent) if var.index() < supply.first => {
                let parent = parent.clone();
                drop(supply);
                parent.name(var)
            }
            _ => supply.names[var.index() - supply.first].clone(),
        }
    }

    /// Returns a separate supply for a parallel task, so that the task's variables do not depend on how many the other
    /// tasks take. Two tasks may then get the same variable, so a task's own variables must not be free in a formula
    /// that it returns.
    pub fn branch(&self) -> Symbols {
        let first = self.supply().end();
        Symbols(Arc::new(Mutex::new(Supply { parent: Some(self.clone()), first, names: vec![] })))
    }

    /// Marks the variables of a finished branch as taken. A variable that an earlier branch also took keeps the name
    /// that it got there.
    pub fn absorb(&self, branch: &Symbols) {
        let branch = branch.supply();
        let mut own = self.supply();
        let known = own.end() - branch.first;
        own.names.extend(branch.names.iter().skip(known).cloned());
    }
}

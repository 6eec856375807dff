//! Gives different names to the variables and abbreviations of one printed formula.

use super::words::{is_built_in, name_for};
use crate::algebra::Var;
use crate::formula::Symbols;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Variables of one name are told apart by at most so many primes, and after that by a number.
const MAX_PRIMES: usize = 2;

#[derive(Default)]
pub struct Naming {
    /// Whether the symbols are those of a translation from notation.
    is_from_notation: bool,
    of_var: FxHashMap<Var, Arc<str>>,
    taken: FxHashSet<Arc<str>>,
    /// The last number that has been put after each stem.
    counts: FxHashMap<String, usize>,
}

impl Naming {
    pub fn new(is_from_notation: bool) -> Naming {
        Naming { is_from_notation, ..Naming::default() }
    }

    /// Keeps all later names different from this one. Returns whether it was still free.
    pub fn reserve(&mut self, name: &str) -> bool {
        self.taken.insert(name.into())
    }

    /// A new name such as `p1` or `p2`.
    pub fn numbered(&mut self, stem: &str) -> Arc<str> {
        loop {
            let count = self.counts.entry(stem.into()).or_default();
            *count += 1;
            let name = format!("{stem}{count}");
            if self.reserve(&name) {
                return name.into();
            }
        }
    }

    /// The name of a variable. Of several variables with one name, the first that is asked for keeps it. An auxiliary
    /// variable, which is named after the term that it came from, is called `t1`, `t2` and so on.
    pub fn of(&mut self, var: Var, symbols: &Symbols, is_auxiliary: bool) -> Arc<str> {
        if let Some(name) = self.of_var.get(&var) {
            return name.clone();
        }
        let symbol = symbols.name(var);
        let own = match symbol.split_once('!') {
            _ if !self.is_from_notation => symbol.to_string(),
            // The translation has made this symbol up, for a numbered root or for a copy of a counted variable.
            Some((stem, _)) if !symbol.starts_with('`') => if is_built_in(stem) { "r" } else { stem }.into(),
            _ => name_for(&symbol),
        };
        let name = if is_auxiliary {
            self.numbered("t")
        } else {
            let primed = (0..=MAX_PRIMES).map(|primes| format!("{own}{}", "'".repeat(primes)));
            let free = { primed }.find(|name| self.reserve(name));
            free.map_or_else(|| self.numbered(&format!("{own}_")), Arc::from)
        };
        self.of_var.insert(var, name.clone());
        name
    }
}

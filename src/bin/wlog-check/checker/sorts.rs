//! What the expression of a sort means.

use super::formula::Sort;
use super::sexp::{Kind, Sexp};
use super::work::{ITEM, charge};
use super::{Checked, require};
use std::collections::HashMap;

/// The deepest nesting of sorts.
const MAX_NESTING: usize = 100;

/// Two expressions that get the same [`Sort`] are the same sort. The converse need not hold.
pub struct Sorts<'a> {
    /// Each name that has been declared or used. `None` if it has no single meaning.
    names: HashMap<&'a [u8], Option<Sort>>,
    /// The sorts such as `(Array Int Real)`, by their parts.
    applied: HashMap<Vec<Sort>, Sort>,
    count: usize,
}

impl<'a> Sorts<'a> {
    pub fn new() -> Sorts<'a> {
        let names: [(&[u8], _); 3] = [(b"Bool", Sort::Bool), (b"Real", Sort::Real), (b"Int", Sort::Int)];
        Sorts { names: names.map(|(name, sort)| (name, Some(sort))).into(), applied: HashMap::new(), count: 0 }
    }

    pub fn fresh(&mut self) -> Sort {
        self.count += 1;
        Sort::Other(self.count)
    }

    /// Gives a name its meaning. A name that has one already becomes unusable.
    pub fn declare(&mut self, name: Sexp<'a>, meaning: Option<Sort>) -> Checked<()> {
        self.names.entry(name.symbol()?).and_modify(|known| *known = None).or_insert(meaning);
        Ok(())
    }

    /// Whether each name in the expression has a single meaning, or none yet.
    pub fn are_all_fixed(&self, sort: Sexp<'a>) -> bool {
        sort.descendants().chain([sort]).flat_map(Sexp::symbol).all(|name| self.names.get(name) != Some(&None))
    }

    pub fn read(&mut self, sort: Sexp<'a>) -> Checked<Sort> {
        self.nested(sort, 0)
    }

    fn nested(&mut self, sort: Sexp<'a>, depth: usize) -> Checked<Sort> {
        require(depth < MAX_NESTING, "a sort is too deep")?;
        charge(1, ITEM + sort.bytes().len())?;
        let fresh = self.fresh();
        if sort.kind() == Kind::List {
            let parts = sort.items().map(|part| self.nested(part, depth + 1)).collect::<Checked<_>>()?;
            return Ok(*self.applied.entry(parts).or_insert(fresh));
        }
        // An index, as in `(_ BitVec 8)`, counts as a name.
        let name = if sort.kind() == Kind::Number && depth > 0 { sort.bytes() } else { sort.symbol()? };
        self.names.entry(name).or_insert(Some(fresh)).ok_or_else(|| format!("{sort} is not one fixed sort"))
    }
}

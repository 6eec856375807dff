//! What names mean: the logic, sorts, constants and defined functions.

use super::gap::Gap;
use super::print::{flattened, symbol};
use super::sexp::{Sexp, Token, Tree};
use crate::Error;
use crate::formula::{Sort, Symbol, TermStore, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The deepest nesting of arrays whose cells have a known sort.
const MAX_ARRAY_DEPTH: usize = 8;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Typed {
    pub value: Value,
    pub sort: Sort,
}

/// A function of `define-fun` that has parameters.
pub struct Macro {
    pub id: usize,
    pub parameters: Vec<(String, Sort)>,
    pub sort: Sort,
    pub source: Arc<Tree>,
    /// The token index of the body in `source`.
    pub body: u32,
}

pub enum Binding {
    Value(Typed, Gap),
    Function(Arc<Macro>),
    /// A function that is declared, and not defined.
    Symbol(Arc<Symbol>),
    /// Defined, but with a body that wlog could not read.
    Foreign,
}

/// The meaning of a sort name, in only as much detail as wlog distinguishes.
#[derive(Clone)]
pub enum Alias {
    Fixed(Sort),
    /// The sort is its own argument at this position, as in `(define-sort Id (T) T)`.
    Parameter(usize),
    /// Makes a sort of another theory from its arguments.
    Applied,
    /// A sort parameter of SMT-LIB 2.7, which stands for any sort, or a sort that is defined by one.
    Polymorphic,
}

#[derive(Default)]
pub struct Env {
    pub logic: Option<String>,
    pub store: TermStore,
    /// The meaning of each name, and the index of the entry that introduced it.
    pub names: FxHashMap<Arc<str>, (Binding, usize)>,
    pub sorts: FxHashMap<Arc<str>, Alias>,
    /// The cached results of defined functions, by function and arguments. The last field is the size that the cache
    /// had when the result was added.
    pub calls: FxHashMap<(usize, Vec<Value>), (Value, Gap, usize)>,
    /// Whether a command in scope has introduced names that `names` lacks, as a datatype's declaration does.
    pub opaque: bool,
    /// The names that such opaque commands may have introduced, whether or not `names` has them too. Each comes with
    /// the index of the first such entry.
    pub unlisted: FxHashMap<String, usize>,
    /// The names of the sorts that opaque commands declare.
    pub datatypes: FxHashSet<String>,
}

/// The items of a list such as `((x Real) (y Real))`.
pub fn pairs(list: Sexp<'_>) -> Result<Vec<(&str, Sexp<'_>)>, Error> {
    if list.token() != Token::List {
        return Err(list.error("expected a list of (name ...) pairs"));
    }
    let (mut found, mut seen) = (vec![], FxHashSet::default());
    let several = list.items().nth(1).is_some();
    for pair in list.items() {
        let named = pair.exactly().and_then(|[name, rest]| Some((name.symbol()?, rest)));
        let (name, rest) = named.ok_or_else(|| pair.error("expected a pair (name ...)"))?;
        if several && !seen.insert(name) {
            return Err(pair.error(format!("{name} is bound twice in one list")));
        }
        found.push((name, rest));
    }
    Ok(found)
}

/// An argument of an applied sort.
fn argument(sort: Sexp<'_>, at: usize) -> Result<Sexp<'_>, Error> {
    let name = sort.head().or(sort.symbol()).unwrap_or_default();
    sort.items().nth(at + 1).ok_or_else(|| sort.error(format!("{name} needs more arguments")))
}

fn as_written(sort: Sexp) -> Sort {
    Sort::Other(sort.text().into())
}

impl Env {
    pub fn binding(&self, name: &str) -> Option<&Binding> {
        self.names.get(name).map(|(binding, _)| binding)
    }

    /// The logic, if it has the reals and nothing else.
    pub fn real_logic(&self) -> Option<&str> {
        self.logic.as_deref().filter(|logic| matches!(*logic, "QF_NRA" | "NRA" | "QF_LRA" | "LRA" | "QF_RDL"))
    }

    /// Whether the logic is set, and is neither `ALL` nor a logic of the reals alone.
    pub fn is_foreign_logic(&self) -> bool {
        self.real_logic().is_none() && self.logic.as_deref().is_some_and(|logic| logic != "ALL")
    }

    /// Whether the logic is set, and has no real arithmetic. `NTA` has it, with transcendental functions.
    pub fn lacks_reals(&self) -> bool {
        let has_reals = |logic: &str| logic.contains("RA") || logic.contains("NTA");
        self.is_foreign_logic() && self.logic.as_deref().is_some_and(|logic| !has_reals(logic))
    }

    /// Whether a function may stand without its arguments.
    pub fn is_higher_order(&self) -> bool {
        self.logic.as_deref().is_some_and(|logic| logic.starts_with("HO_"))
    }

    /// The sort of a numeral, which is an integer unless the logic has the reals alone.
    pub fn numeral_sort(&self) -> Sort {
        let has_only_reals = |logic: &str| ["LRA", "NRA", "RDL"].iter().any(|part| logic.contains(part));
        if self.logic.as_deref().is_some_and(has_only_reals) { Sort::Real } else { Sort::Int }
    }

    /// Whether a symbol that wlog does not know may still be declared.
    pub fn has_unlisted_symbols(&self) -> bool {
        self.opaque || self.is_foreign_logic()
    }

    /// Whether a sort, or a list of sorts, mentions a sort parameter.
    pub fn is_polymorphic(&self, sorts: Sexp) -> bool {
        let is_parameter = |name| matches!(self.sorts.get(name), Some(Alias::Polymorphic));
        !self.sorts.is_empty() && sorts.descendants().filter_map(Sexp::symbol).any(is_parameter)
    }

    /// The meaning of a `define-sort` with these parameters and this body.
    pub fn alias(&self, parameters: Sexp, mut body: Sexp) -> Result<Alias, Error> {
        if self.is_polymorphic(body) {
            return Ok(Alias::Polymorphic);
        }
        let place = |sort: Sexp| parameters.items().position(|parameter| parameter.symbol() == sort.symbol());
        loop {
            if let Some(at) = place(body) {
                return Ok(Alias::Parameter(at));
            }
            if body.descendants().all(|part| place(part).is_none()) {
                return self.sort(body).map(Alias::Fixed);
            }
            match body.head().and_then(|name| self.sorts.get(name)) {
                Some(Alias::Parameter(at)) => body = argument(body, *at)?,
                Some(alias) => return Ok(alias.clone()),
                None => return Ok(Alias::Applied),
            }
        }
    }

    pub fn sort(&self, sort: Sexp) -> Result<Sort, Error> {
        Ok(match self.sort_within(sort, MAX_ARRAY_DEPTH)? {
            // To the checker of certificates every other sort is uninterpreted. Its name is then its text there.
            Sort::Array(_) | Sort::Other(_) if self.store.is_verbatim && !self.is_polymorphic(sort) => {
                let spell = |word: Sexp| {
                    if word.token() == Token::Quoted { symbol(word.unquoted()) } else { word.text().into() }
                };
                Sort::Declared(flattened(sort, spell).into())
            }
            sort => sort,
        })
    }

    fn sort_within(&self, mut sort: Sexp, depth: usize) -> Result<Sort, Error> {
        const OTHERS: &str = "_ String RegLan Array Seq Set Bag Tuple List RoundingMode Float16 Float32 Float64 \
            Float128 -> Relation";
        loop {
            let is_applied = sort.token() == Token::List;
            let head = if is_applied { sort.items().next() } else { Some(sort) };
            let name = head.and_then(Sexp::symbol).ok_or_else(|| sort.error("expected a sort"))?;
            return match (name, self.sorts.get(name), sort.exactly()) {
                _ if self.datatypes.contains(name) => Ok(as_written(sort)),
                (_, Some(Alias::Applied | Alias::Polymorphic), _) => Ok(as_written(sort)),
                (_, Some(Alias::Fixed(sort)), _) => Ok(sort.clone()),
                (_, Some(Alias::Parameter(at)), _) => {
                    sort = argument(sort, *at)?;
                    continue;
                }
                ("Real", ..) if !is_applied => Ok(Sort::Real),
                ("Bool", ..) if !is_applied => Ok(Sort::Bool),
                ("Int", ..) if !is_applied => Ok(Sort::Int),
                ("Array", _, Some([_, index, cell])) if depth > 0 => {
                    let inner = |sort| self.sort_within(sort, depth - 1).unwrap_or_else(|_| as_written(sort));
                    Ok(Sort::Array(Arc::new([inner(index), inner(cell)])))
                }
                _ if self.has_unlisted_symbols() || OTHERS.split_whitespace().any(|other| other == name) => {
                    Ok(as_written(sort))
                }
                _ => Err(sort.error(format!("{name} is not a known sort"))),
            };
        }
    }
}

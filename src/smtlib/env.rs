//! What names mean: the logic, sorts, constants and defined functions.

use super::sexp::{Sexp, Token, Tree};
use super::term::{Helpers, Value};
use crate::Error;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

pub struct Function {
    pub id: usize,
    /// Each parameter's name, and whether it is a Bool.
    pub parameters: Vec<(String, bool)>,
    pub is_bool: bool,
    pub source: Arc<Tree>,
    pub body: u32,
}

pub enum Binding {
    Value(Value),
    Function(Arc<Function>),
    /// Declared, but with a sort or a body that wlog does not understand.
    Foreign,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Known { is_bool: bool },
    Foreign,
}

/// A defined sort, reduced to what wlog can tell apart.
#[derive(Clone, Copy)]
pub enum Alias {
    Fixed(Sort),
    Parameter(usize),
}

#[derive(Default)]
pub struct Env {
    pub logic: Option<String>,
    pub helpers: Helpers,
    /// Each name's meaning, and the number of the entry that gave it.
    pub names: FxHashMap<Arc<str>, (Binding, usize)>,
    pub sorts: FxHashMap<Arc<str>, Alias>,
    /// Results of defined functions, by function and arguments.
    pub calls: FxHashMap<(usize, Vec<Value>), Value>,
    /// Whether a command has introduced names that `names` lacks, as a datatype's declaration does.
    pub opaque: bool,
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

impl Env {
    pub fn binding(&self, name: &str) -> Option<&Binding> {
        self.names.get(name).map(|(binding, _)| binding)
    }

    /// The logic, if it has the reals and nothing else.
    pub fn real_logic(&self) -> Option<&str> {
        self.logic.as_deref().filter(|logic| matches!(*logic, "QF_NRA" | "NRA" | "QF_LRA" | "LRA" | "QF_RDL"))
    }

    /// Whether the logic is one of other theories.
    pub fn is_foreign_logic(&self) -> bool {
        self.real_logic().is_none() && self.logic.as_deref().is_some_and(|logic| logic != "ALL")
    }

    /// Whether the logic is set, and has no real arithmetic.
    pub fn lacks_reals(&self) -> bool {
        self.is_foreign_logic() && self.logic.as_deref().is_some_and(|logic| !logic.contains("RA"))
    }

    /// Whether a symbol that wlog does not know may still be declared.
    pub fn has_unlisted_symbols(&self) -> bool {
        self.opaque || self.is_foreign_logic()
    }

    pub fn sort(&self, sort: Sexp) -> Result<Sort, Error> {
        let mut sort = sort;
        loop {
            let head = if sort.token() == Token::List { sort.items().next() } else { Some(sort) };
            let name = head.and_then(Sexp::symbol).ok_or_else(|| sort.error("expected a sort"))?;
            const OTHERS: &str = "_ Int String RegLan Array Seq Set Bag Tuple List RoundingMode Float16 Float32 Float64 \
                Float128 -> Relation";
            return match (name, self.sorts.get(name)) {
                (_, Some(Alias::Fixed(sort))) => Ok(*sort),
                (_, Some(Alias::Parameter(at))) => {
                    sort =
                        sort.items().nth(at + 1).ok_or_else(|| sort.error(format!("{name} needs more arguments")))?;
                    continue;
                }
                ("Real" | "Bool", None) if sort.token() != Token::List => Ok(Sort::Known { is_bool: name == "Bool" }),
                _ if self.has_unlisted_symbols() || OTHERS.split_whitespace().any(|other| other == name) => {
                    Ok(Sort::Foreign)
                }
                _ => Err(sort.error(format!("{name} is not a known sort"))),
            };
        }
    }
}

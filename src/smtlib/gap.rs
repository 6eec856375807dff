//! Classifies what keeps a term from being standard real arithmetic, and describes that to the user.

use super::print::standard;
use super::sexp::Sexp;
use crate::Error;
use crate::formula::Sort;

/// The most characters of a term that a message shows.
const EXCERPT: usize = 60;

/// What keeps a term from being standard real arithmetic. The greater the gap, the less wlog can do with the term.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Gap {
    None,
    /// wlog understands the term fully, but some solvers do not, as with `min` and `sqrt`.
    Extension,
    /// A transcendental function, or π.
    Transcendental,
    Integer,
    /// An uninterpreted function or sort.
    Uninterpreted,
    /// A quantified formula that is abstracted as a whole.
    Quantifier,
    /// A function that is defined recursively.
    Recursion,
    /// A term of another theory, such as arrays or bit-vectors.
    Theory,
    /// The term was not translated, for example because the budget ended.
    Unread,
}

impl Gap {
    /// The gap of a constant.
    pub fn of(sort: &Sort) -> Gap {
        match sort {
            Sort::Bool | Sort::Real => Gap::None,
            Sort::Int => Gap::Integer,
            Sort::Declared(_) => Gap::Uninterpreted,
            _ => Gap::Theory,
        }
    }

    /// A message with the line, an excerpt of the term and its gap. `None` if wlog understands the term fully.
    pub fn describe(self, term: Sexp) -> Option<String> {
        let matter = match self {
            Gap::None | Gap::Extension => return None,
            Gap::Transcendental => "is transcendental",
            Gap::Integer => "needs integers",
            Gap::Uninterpreted => "is uninterpreted",
            Gap::Quantifier => "is quantified beyond real arithmetic",
            Gap::Recursion => "is recursive",
            Gap::Theory => "is of another theory",
            Gap::Unread => "was not read",
        };
        let Error::Input { line, .. } = term.error("") else { return None };
        let text = if term.text().len() > 100 * EXCERPT { term.text().into() } else { standard(term, &|_| false) };
        let mut excerpt: String = text.chars().take(EXCERPT).map(|c| if c.is_control() { ' ' } else { c }).collect();
        if text.chars().nth(EXCERPT).is_some() {
            excerpt += "...";
        }
        Some(format!("line {line}: {excerpt} {matter}"))
    }
}

//! How far a term is from standard real arithmetic, and how to say so.

use super::print::standard;
use super::sexp::Sexp;
use crate::Error;
use crate::formula::Sort;

/// The most characters of a term that a message shows.
const EXCERPT: usize = 60;

/// Ordered by how little wlog can do with the term.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Gap {
    None,
    /// Understood in full, but not by every solver.
    Extension,
    Integer,
    /// An uninterpreted function or sort.
    Uninterpreted,
    /// A quantified formula that is one hole.
    Quantifier,
    Theory,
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

    /// The line, the term and what is the matter with it. `None` if it is understood.
    pub fn describe(self, term: Sexp) -> Option<String> {
        let matter = match self {
            Gap::None | Gap::Extension => return None,
            Gap::Integer => "needs integers",
            Gap::Uninterpreted => "is uninterpreted",
            Gap::Quantifier => "is quantified beyond real arithmetic",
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

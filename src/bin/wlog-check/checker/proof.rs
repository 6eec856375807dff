//! The state of the proof of one check, between its steps.
//!
//! Invariant: if all obligations are unsat, every model of the check extends to the variables that the certificate
//! declares so that each has a value of its sort, and all clauses derived so far hold.

use super::formula::{Formula, NodeId, Sort, TRUE, Variable};
use super::poly::Var;
use super::script::Check;
use super::sexp::Sexp;
use super::terms::Terms;
use super::{Checked, require};
use std::collections::{BTreeSet, HashMap, HashSet};

pub struct Proof<'a> {
    pub check: Check<'a>,
    pub terms: Terms<'a>,
    /// The assertions and assumptions that could be read.
    pub claims: HashSet<Formula>,
    /// Why the first unreadable assertion or assumption could not be read.
    pub unread: Option<String>,
    /// The label of the step that is being checked.
    pub step: usize,
    pub obligations: Vec<(usize, Vec<u8>)>,
    clauses: HashMap<usize, Vec<Formula>>,
    /// The nodes that a clause or rule has used. A variable whose node is here is no longer fresh.
    mentioned: BTreeSet<NodeId>,
}

impl<'a> Proof<'a> {
    pub fn new(check: Check<'a>, is_extended: bool) -> Proof<'a> {
        let mut terms = Terms::new(is_extended);
        let read = check.read(&mut terms).unwrap_or_else(|cause| vec![Err(cause)]);
        terms.labels = Some(HashMap::new());
        Proof {
            check,
            terms,
            claims: read.iter().flatten().copied().collect(),
            unread: read.into_iter().find_map(Result::err),
            step: 0,
            obligations: vec![],
            clauses: HashMap::new(),
            mentioned: BTreeSet::new(),
        }
    }

    pub fn clause(&self, label: Sexp) -> Checked<&[Formula]> {
        self.clauses.get(&label.label()?).map(Vec::as_slice).ok_or_else(|| format!("{label} is no earlier step"))
    }

    pub fn mention(&mut self, node: NodeId) -> Checked<()> {
        self.terms.formulas.walk(node, true, &mut self.mentioned).map(drop)
    }

    /// Requires a declared variable that is still fresh, so that a rule may give it any value of the sort, and marks it
    /// as used.
    pub fn take_fresh(&mut self, var: Var, sort: Sort) -> Checked<()> {
        require(self.terms.formulas.sorts[var] == sort, "a new variable has the wrong sort")?;
        let (variable, node) = &self.terms.formulas.variables[var];
        require(*variable == Variable::Declared && self.mentioned.insert(*node), "a variable is not new")
    }

    /// Records a clause that has been checked.
    pub fn conclude(&mut self, label: usize, clause: Vec<Formula>) -> Checked<()> {
        clause.iter().try_for_each(|literal| self.mention(literal.node))?;
        require(self.clauses.insert(label, clause).is_none(), "the label is taken")
    }

    pub fn is_complete(&self) -> bool {
        self.clauses.values().any(|clause| clause.iter().all(|&literal| literal == !TRUE))
    }
}

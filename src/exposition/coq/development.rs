//! The section of a Coq file in which the proof is developed, with a name for each variable, polynomial and
//! conjunction.
//!
//! Formulas are in the normal form of `docs/certificates.md`, so two that a step takes for equal have the same text.

use super::sentences::{Sentences, words};
use super::spelling::{expanded, identifier, number, signs_name};
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Formula, Mode, NodeKind, Prim, Signs, TermStore};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Not;
use std::rc::Rc;

/// The most bytes of a proof. Coq takes many minutes for a longer one.
const MAX_BYTES: usize = 20_000_000;

/// A formula in normal form: a node, and the signs that it may have. A node that is not a polynomial counts as positive
/// exactly where it is true.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Claim {
    pub node: usize,
    pub signs: Signs,
}

/// The first node is the empty conjunction.
pub const TRUE: Claim = Claim { node: 0, signs: Signs::GT };

impl Not for Claim {
    type Output = Claim;
    fn not(self) -> Claim {
        Claim { signs: !self.signs, ..self }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ClaimNode {
    Poly(Prim),
    Bool(Var),
    /// The parts are on ascending nodes, and none is a conjunction.
    And(Rc<[Claim]>),
}

/// A lemma that says that the hypotheses do not all hold.
#[derive(Clone)]
pub struct Denial {
    pub hypotheses: Vec<Claim>,
    pub proof: String,
}

pub struct Development<'a> {
    pub budget: &'a Budget,
    pub store: TermStore,
    pub sentences: Sentences,
    /// The claim of each assertion, with its proof.
    pub assertions: Vec<(Claim, String)>,
    /// What is known of each variable that stands for a term of the assertions.
    pub meanings: FxHashMap<Var, Vec<Denial>>,
    /// Each node with its name.
    nodes: Vec<(ClaimNode, String)>,
    places: FxHashMap<ClaimNode, usize>,
    claims: FxHashMap<Formula, Claim>,
    names: FxHashMap<Var, String>,
    /// The name of the lemma for each statement that has been proved.
    lemmas: FxHashMap<String, String>,
    serial: usize,
}

impl<'a> Development<'a> {
    /// `names` has the variables of the section.
    pub fn new(store: TermStore, names: FxHashMap<Var, String>, budget: &'a Budget) -> Development<'a> {
        let truth = ClaimNode::And([].into());
        Development {
            budget,
            store,
            sentences: Sentences::default(),
            assertions: vec![],
            meanings: FxHashMap::default(),
            nodes: vec![(truth.clone(), "True".into())],
            places: [(truth, TRUE.node)].into_iter().collect(),
            claims: FxHashMap::default(),
            names,
            lemmas: FxHashMap::default(),
            serial: 0,
        }
    }

    /// Fails at the end of the budget, and if the proof would be too long with this text added.
    pub fn check(&self, pending: &str) -> Limited<()> {
        self.budget.check()?;
        if self.sentences.bytes + pending.len() > MAX_BYTES { Err(Stop::TooLarge) } else { Ok(()) }
    }

    /// A new name. It ends in a digit, whereas the name of a variable of the section ends in a prime.
    pub fn fresh(&mut self, prefix: &str) -> String {
        self.serial += 1;
        format!("{prefix}{}", self.serial)
    }

    fn definition(&mut self, prefix: &str, sort: &str, value: &str) -> String {
        let name = self.fresh(prefix);
        self.sentences.push(&name, format!("Definition {name} : {sort} := {value}."));
        name
    }

    /// The name of a lemma. `statement` has its binders, a colon and its type, and `proof` is a tactic.
    pub fn lemma(&mut self, prefix: &str, statement: String, proof: &str) -> String {
        if let Some(known) = self.lemmas.get(&statement) {
            return known.clone();
        }
        let name = self.fresh(prefix);
        self.sentences.push(&name, format!("Lemma {name} {statement}.\nProof. {proof}. Qed."));
        self.lemmas.insert(statement, name.clone());
        name
    }

    /// Names a variable that has not been mentioned, and that [`Development::define`] must give a value later. `stem`
    /// begins the name.
    pub fn announce(&mut self, var: Var, stem: &str) -> Limited<()> {
        if self.names.contains_key(&var) {
            return Err(Stop::Incomplete);
        }
        let name = self.fresh(&format!("{}'", identifier(stem)));
        self.names.insert(var, name);
        Ok(())
    }

    /// Gives a value to a variable that has been announced, and returns its name.
    pub fn define(&mut self, var: Var, value: &str) -> String {
        let (name, sort) = (&self.names[&var], if var.is_bool() { "Prop" } else { "R" });
        self.sentences.push(name, format!("Definition {name} : {sort} := {value}."));
        name.clone()
    }

    /// A new real variable, which has been announced.
    pub fn auxiliary(&mut self, stem: &str) -> Limited<Var> {
        let var = self.store.symbols.fresh(stem, false);
        self.announce(var, stem).map(|()| var)
    }

    /// The name of a variable. If trimming has removed the step that introduced it, any value will do.
    pub fn var(&mut self, var: Var) -> String {
        if self.announce(var, "any").is_ok() {
            self.define(var, if var.is_bool() { "True" } else { "0" });
        }
        self.names[&var].clone()
    }

    /// A polynomial as a sum of monomials, in which `renamed` may give another text for a variable.
    pub fn expanded(&mut self, poly: &Poly, renamed: &dyn Fn(Var) -> Option<String>) -> String {
        poly.vars().into_iter().filter(|&var| renamed(var).is_none()).for_each(|var| _ = self.var(var));
        expanded(poly, &|var| renamed(var).unwrap_or_else(|| self.names[&var].clone()))
    }

    /// A polynomial as a multiple of a named one.
    pub fn multiple(&mut self, poly: &Poly) -> String {
        if let Some(value) = poly.as_constant() {
            return number(&value);
        }
        let node = self.intern(ClaimNode::Poly(Prim::new(poly.clone()).0));
        let content = poly.content();
        if content.is_one() { self.name(node).into() } else { format!("({} * {})", number(&content), self.name(node)) }
    }

    /// The tactic that replaces the names of polynomials in the text by their sums, with its semicolon.
    pub fn unfolding(text: &str) -> String {
        let is_poly = |word: &&str| word.strip_prefix("p_").is_some_and(|rest| rest.parse::<usize>().is_ok());
        let names: Vec<&str> = words(text).filter(is_poly).collect::<BTreeSet<_>>().into_iter().collect();
        if names.is_empty() { String::new() } else { format!("cbv delta [{}]; ", names.join(" ")) }
    }

    fn intern(&mut self, node: ClaimNode) -> usize {
        if let Some(&place) = self.places.get(&node) {
            return place;
        }
        let name = match &node {
            ClaimNode::Bool(var) => self.var(*var),
            ClaimNode::Poly(poly) => match poly.as_var() {
                Some(var) => self.var(var),
                None => {
                    let sum = self.expanded(poly, &|_| None);
                    self.definition("p_", "R", &sum)
                }
            },
            ClaimNode::And(parts) => self.definition("f_", "Prop", &self.listed(parts, " /\\ ")),
        };
        self.places.insert(node.clone(), self.nodes.len());
        self.nodes.push((node, name));
        self.nodes.len() - 1
    }

    pub fn node(&self, node: usize) -> &ClaimNode {
        &self.nodes[node].0
    }

    pub fn name(&self, node: usize) -> &str {
        &self.nodes[node].1
    }

    pub fn is_atom(&self, claim: Claim) -> bool {
        matches!(self.node(claim.node), ClaimNode::Poly(_))
    }

    /// The proposition of a claim.
    pub fn text(&self, claim: Claim) -> String {
        let name = self.name(claim.node);
        match claim.signs {
            signs if self.is_atom(claim) => format!("has {} {name}", signs_name(signs)),
            Signs::GT => name.into(),
            _ => format!("~ {name}"),
        }
    }

    pub fn listed(&self, claims: &[Claim], separator: &str) -> String {
        claims.iter().map(|&claim| self.text(claim)).collect::<Vec<_>>().join(separator)
    }

    /// The parts of a conjunction, and `None` for any other claim.
    pub fn conjuncts(&self, claim: Claim) -> Option<Rc<[Claim]>> {
        match self.node(claim.node) {
            ClaimNode::And(parts) if claim.signs == Signs::GT => Some(parts.clone()),
            _ => None,
        }
    }

    /// The claim that the sign of the polynomial is one of these.
    pub fn atom(&mut self, poly: &Poly, signs: Signs) -> Claim {
        if let Some(value) = poly.as_constant() {
            return if signs.contains(value.sign()) { TRUE } else { !TRUE };
        }
        let (poly, sign) = Prim::new(poly.clone());
        Claim { node: self.intern(ClaimNode::Poly(poly)), signs: signs.times(sign) }
    }

    pub fn and(&mut self, parts: &[Claim]) -> Claim {
        let mut merged: BTreeMap<usize, Signs> = BTreeMap::new();
        for &part in parts {
            for own in self.conjuncts(part).as_deref().unwrap_or(&[part]) {
                merged.entry(own.node).and_modify(|signs| *signs = *signs & own.signs).or_insert(own.signs);
            }
        }
        let parts: Vec<Claim> = merged.into_iter().map(|(node, signs)| Claim { node, signs }).collect();
        match parts[..] {
            _ if parts.iter().any(|&part| part == !TRUE || part.signs == Signs::NONE) => !TRUE,
            [only] => only,
            _ => Claim { node: self.intern(ClaimNode::And(parts.into())), signs: Signs::GT },
        }
    }

    /// The normal form of a formula. It is `Incomplete` if the formula has a quantifier.
    pub fn claim(&mut self, formula: &Formula) -> Limited<Claim> {
        if let Some(&known) = self.claims.get(formula) {
            return Ok(known);
        }
        self.check("")?;
        let as_stated = |claim: Claim, value: bool| if value { claim } else { !claim };
        let claim = match formula.kind() {
            NodeKind::Const(value) => as_stated(TRUE, *value),
            NodeKind::Bool(var, value) => as_stated(Claim { node: self.intern(ClaimNode::Bool(*var)), ..TRUE }, *value),
            NodeKind::Atom(atom) => Claim { node: self.intern(ClaimNode::Poly(atom.poly.clone())), signs: atom.signs },
            NodeKind::Join(mode, parts) => {
                let part = |part| Ok(as_stated(deeper(|| self.claim(part))?, *mode == Mode::All));
                let parts: Vec<Claim> = parts.iter().map(part).collect::<Limited<_>>()?;
                as_stated(self.and(&parts), *mode == Mode::All)
            }
            NodeKind::Bind(..) => return Err(Stop::Incomplete),
        };
        self.claims.insert(formula.clone(), claim);
        Ok(claim)
    }
}

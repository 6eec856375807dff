//! Formulas in normal form. A formula is a hash-consed node with the set of signs that the node may have.
//!
//! The node of an atom is a primitive polynomial. Any other node counts as positive exactly where it is true, and a
//! Boolean variable `b` is the atom `b > 0` on a real variable. So negation is the complement of the signs. A
//! conjunction is flat and sorted, and has each node once. A bound variable is a de Bruijn index.
//!
//! Every variable has a real value. A sort other than Bool stands for a nonempty set of reals: the integers, all reals,
//! or the codes of the elements of any other sort. That loses no model, since by the theorem of Löwenheim and Skolem a
//! satisfiable script has a model in which no sort is larger than the reals.

use super::Checked;
use super::poly::{Poly, Var};
use super::signs::Signs;
use super::work::{ITEM, charge};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Not;
use std::rc::Rc;

/// The deepest nesting that is followed by recursion.
pub const MAX_DEPTH: usize = 100_000;

pub type NodeId = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Formula {
    pub node: NodeId,
    pub signs: Signs,
}

/// The first node is the empty conjunction.
pub const TRUE: Formula = Formula { node: 0, signs: Signs::GT };

impl Not for Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        Formula { signs: !self.signs, ..self }
    }
}

#[derive(PartialEq, Eq, Hash)]
pub enum Node {
    Poly(Poly),
    And(Vec<Formula>),
    Forall(Sort, Formula),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Real,
    Int,
    /// A declared sort, a datatype, or a sort of another theory. Only equality is known on it.
    Other(usize),
}

/// What a term stands for. A term of any sort but Bool is a polynomial.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(Formula),
    Real(Rc<Poly>),
}

impl Value {
    pub fn formula(&self) -> Checked<Formula> {
        if let Value::Bool(formula) = self { Ok(*formula) } else { Err("expected a Bool, found a Real".into()) }
    }

    pub fn real(&self) -> Checked<Rc<Poly>> {
        if let Value::Real(poly) = self { Ok(poly.clone()) } else { Err("expected a Real, found a Bool".into()) }
    }
}

impl From<Poly> for Value {
    fn from(poly: Poly) -> Value {
        Value::Real(poly.into())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// An operator whose value is no polynomial in its arguments, such as `ite` or `/`.
    BuiltIn(&'static str),
    /// A function of the script, with its number and the sort of its values.
    Declared(usize, Sort),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Variable {
    /// A constant of the script.
    Constant,
    /// A variable that the certificate declares.
    Declared,
    /// The variable of a quantifier whose body is being read.
    Open,
    /// During a substitution, the variable of the quantifier that has this many quantifiers around it.
    Reopened(usize),
    /// A de Bruijn index: 0 is the variable of the innermost quantifier.
    Bound(usize),
    Application(Symbol, Rc<[Value]>),
}

#[derive(Default)]
pub struct Formulas {
    nodes: Vec<Rc<Node>>,
    ids: HashMap<Rc<Node>, NodeId>,
    /// Each variable, with its node as a polynomial.
    pub variables: Vec<(Variable, NodeId)>,
    /// The sort of each variable. That of a Boolean variable is Real.
    pub sorts: Vec<Sort>,
    shared: HashMap<(Variable, Sort), Var>,
    /// Whether the certificate has version 2 or later. Version 1 knows only real arithmetic.
    pub is_extended: bool,
    /// The depth of the recursion in nodes and terms.
    pub depth: usize,
}

impl Formulas {
    pub fn new(is_extended: bool) -> Formulas {
        let mut all = Formulas { is_extended, ..Formulas::default() };
        all.intern(Node::And(vec![]));
        all
    }

    pub fn intern(&mut self, node: Node) -> NodeId {
        *self.ids.entry(Rc::new(node)).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    pub fn node(&self, id: NodeId) -> Rc<Node> {
        self.nodes[id].clone()
    }

    pub fn fresh(&mut self, variable: Variable, sort: Sort) -> Var {
        let var = self.variables.len();
        let node = self.intern(Node::Poly(Poly::var(var)));
        self.variables.push((variable, node));
        self.sorts.push(if sort == Sort::Bool { Sort::Real } else { sort });
        var
    }

    /// The unique variable with this meaning, which is created on first use.
    pub fn shared(&mut self, variable: Variable, sort: Sort) -> Poly {
        let key = (variable, sort);
        let var = self.shared.get(&key).copied().unwrap_or_else(|| self.fresh(key.0.clone(), sort));
        self.shared.insert(key, var);
        Poly::var(var)
    }

    /// The value of a sort that a variable stands for.
    pub fn typed(&mut self, var: Poly, sort: Sort) -> Checked<Value> {
        if sort == Sort::Bool { self.atom(&var, Signs::GT).map(Value::Bool) } else { Ok(var.into()) }
    }

    pub fn atom(&mut self, poly: &Poly, signs: Signs) -> Checked<Formula> {
        let possible = poly.as_constant().map_or(Signs::ANY, |value| Signs::of(value.numer()));
        if possible.implies(signs) || possible.implies(!signs) {
            return Ok(if possible.implies(signs) { TRUE } else { !TRUE });
        }
        let (primitive, factor) = poly.primitive()?;
        Ok(Formula { node: self.intern(Node::Poly(primitive)), signs: signs.times(factor) })
    }

    /// The parts of a conjunction, by ascending node, and `None` for any other formula.
    pub fn conjuncts(&self, formula: Formula) -> Option<&[Formula]> {
        match &*self.nodes[formula.node] {
            Node::And(parts) if formula.signs == Signs::GT => Some(parts),
            _ => None,
        }
    }

    pub fn and(&mut self, parts: &[Formula]) -> Checked<Formula> {
        let mut merged: BTreeMap<NodeId, Signs> = BTreeMap::new();
        for part in parts {
            let flat = self.conjuncts(*part).unwrap_or(std::slice::from_ref(part));
            charge(flat.len(), ITEM)?;
            for own in flat {
                merged.entry(own.node).and_modify(|signs| *signs = *signs & own.signs).or_insert(own.signs);
            }
        }
        let parts: Vec<Formula> = merged.into_iter().map(|(node, signs)| Formula { node, signs }).collect();
        Ok(match parts[..] {
            _ if parts.iter().any(|&part| part == !TRUE || part.signs == Signs::NONE) => !TRUE,
            [only] => only,
            _ => Formula { node: self.intern(Node::And(parts)), signs: Signs::GT },
        })
    }

    pub fn or(&mut self, parts: &[Formula]) -> Checked<Formula> {
        self.and(&parts.iter().map(|&part| !part).collect::<Vec<_>>()).map(Formula::not)
    }

    pub fn ite(&mut self, condition: Formula, then: Formula, otherwise: Formula) -> Checked<Formula> {
        let branches = [self.and(&[condition, then])?, self.and(&[!condition, otherwise])?];
        self.or(&branches)
    }

    /// Adds to `seen` all nodes that are reachable from `root`, and returns the variables among the new ones. With
    /// `is_deep` it also enters the arguments of applications.
    pub fn walk(&self, root: NodeId, is_deep: bool, seen: &mut BTreeSet<NodeId>) -> Checked<BTreeSet<Var>> {
        let mut vars = BTreeSet::new();
        let mut stack = vec![root];
        while let Some(id) = stack.pop() {
            charge(1, ITEM)?;
            match &*self.nodes[id] {
                _ if !seen.insert(id) => {}
                Node::And(parts) => stack.extend(parts.iter().map(|part| part.node)),
                Node::Forall(_, body) => stack.push(body.node),
                Node::Poly(poly) => {
                    poly.visit()?;
                    stack.extend(poly.vars().map(|var| self.variables[var].1));
                    vars.extend(poly.as_var());
                    let variable = poly.as_var().filter(|_| is_deep).map(|var| &self.variables[var].0);
                    let Some(Variable::Application(_, args)) = variable else { continue };
                    for arg in args.iter() {
                        match arg {
                            Value::Bool(formula) => stack.push(formula.node),
                            Value::Real(poly) => stack.extend(poly.vars().map(|var| self.variables[var].1)),
                        }
                    }
                }
            }
        }
        Ok(vars)
    }
}

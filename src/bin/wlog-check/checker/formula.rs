//! Formulas in normal form. A formula is a hash-consed node with the set of signs that the node may have.
//!
//! The node of an atom is a primitive polynomial. Any other node counts as positive exactly where it is true, and a
//! Boolean variable `b` is the atom `b > 0` on a real variable. So negation is the complement of the signs. A
//! conjunction is flat and sorted, and has each node once. A bound variable is a de Bruijn index.

use super::poly::{Poly, Values, Var};
use super::signs::Signs;
use super::work::{ITEM, charge};
use super::{Checked, require};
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
    Forall(Formula),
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
    /// A real `ite`. Like a quotient, it contains no bound variable, and substitution does not look inside it.
    Choice(Formula, Rc<Poly>, Rc<Poly>),
    Quotient(Rc<Poly>, Rc<Poly>),
}

/// What a substitution puts in.
#[derive(Clone, Copy)]
enum Images<'a> {
    Values(&'a Values),
    /// The variables of quantifiers that are about to enclose the formula, with their indices.
    Bound(&'a BTreeMap<Var, usize>),
}

/// The cache of a substitution, by formula and number of enclosing quantifiers.
type Done = HashMap<(Formula, usize), Formula>;

#[derive(Default)]
pub struct Formulas {
    nodes: Vec<Rc<Node>>,
    ids: HashMap<Rc<Node>, NodeId>,
    /// Each variable, with its node as a polynomial.
    pub variables: Vec<(Variable, NodeId)>,
    shared: HashMap<Variable, Var>,
    /// The depth of the recursion in nodes and terms.
    pub depth: usize,
}

impl Formulas {
    pub fn new() -> Formulas {
        let mut all = Formulas::default();
        all.intern(Node::And(vec![]));
        all
    }

    fn intern(&mut self, node: Node) -> NodeId {
        *self.ids.entry(Rc::new(node)).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    pub fn node(&self, id: NodeId) -> Rc<Node> {
        self.nodes[id].clone()
    }

    pub fn fresh(&mut self, variable: Variable) -> Var {
        let var = self.variables.len();
        let node = self.intern(Node::Poly(Poly::var(var)));
        self.variables.push((variable, node));
        var
    }

    /// The unique variable with this meaning, which is created on first use.
    pub fn shared(&mut self, variable: Variable) -> Poly {
        let var = self.shared.get(&variable).copied().unwrap_or_else(|| self.fresh(variable.clone()));
        self.shared.insert(variable, var);
        Poly::var(var)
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
    /// `is_deep` it also enters the `ite`s and quotients that variables stand for.
    pub fn walk(&self, root: NodeId, is_deep: bool, seen: &mut BTreeSet<NodeId>) -> Checked<BTreeSet<Var>> {
        let mut vars = BTreeSet::new();
        let mut stack = vec![root];
        while let Some(id) = stack.pop() {
            charge(1, ITEM)?;
            match &*self.nodes[id] {
                _ if !seen.insert(id) => {}
                Node::And(parts) => stack.extend(parts.iter().map(|part| part.node)),
                Node::Forall(body) => stack.push(body.node),
                Node::Poly(poly) => {
                    poly.visit()?;
                    stack.extend(poly.vars().map(|var| self.variables[var].1));
                    vars.extend(poly.as_var());
                    let variable = poly.as_var().filter(|_| is_deep).map(|var| &self.variables[var].0);
                    if let Some(Variable::Choice(_, a, b) | Variable::Quotient(a, b)) = variable {
                        stack.extend(a.vars().chain(b.vars()).map(|var| self.variables[var].1));
                    }
                    if let Some(Variable::Choice(condition, ..)) = variable {
                        stack.push(condition.node);
                    }
                }
            }
        }
        Ok(vars)
    }

    /// The image of a variable that occurs under `binders` quantifiers, or `None` if it is unchanged.
    fn image(&mut self, var: Var, images: Images, binders: usize) -> Option<Poly> {
        match (images, &self.variables[var].0) {
            (Images::Values(_), &Variable::Bound(index)) => Some(self.shared(Variable::Reopened(binders - 1 - index))),
            (Images::Values(values), _) => values.get(&var).cloned(),
            (Images::Bound(indices), _) => Some(self.shared(Variable::Bound(binders + indices.get(&var)?))),
        }
    }

    /// `binders` is the number of quantifiers that have been entered.
    fn replaced(&mut self, formula: Formula, images: Images, binders: usize, done: &mut Done) -> Checked<Formula> {
        charge(1, ITEM)?;
        if let Some(&image) = done.get(&(formula, binders)) {
            return Ok(image);
        }
        self.depth += 1;
        require(self.depth < MAX_DEPTH, "a formula is too deep")?;
        let signed = |image: Formula| if formula.signs == Signs::GT { image } else { !image };
        let image = match (&*self.node(formula.node), images) {
            (Node::Poly(poly), _) => {
                let vars: BTreeSet<Var> = poly.vars().collect();
                let values =
                    vars.into_iter().filter_map(|var| Some((var, self.image(var, images, binders)?))).collect();
                self.atom(&poly.substituted(&values)?, formula.signs)?
            }
            (Node::And(parts), _) => {
                let parts = parts.iter().map(|&part| self.replaced(part, images, binders, done));
                let parts = parts.collect::<Checked<Vec<_>>>()?;
                signed(self.and(&parts)?)
            }
            (Node::Forall(body), Images::Bound(_)) => {
                let body = self.replaced(*body, images, binders + 1, done)?;
                signed(self.enclosed(body))
            }
            // A value may cancel the bound variable, so the quantifier is made anew.
            (Node::Forall(body), Images::Values(_)) => {
                let body = self.replaced(*body, images, binders + 1, done)?;
                let own: Vec<Var> = self.shared(Variable::Reopened(binders)).vars().collect();
                signed(self.forall(&own, body)?)
            }
        };
        self.depth -= 1;
        done.insert((formula, binders), image);
        Ok(image)
    }

    fn enclosed(&mut self, body: Formula) -> Formula {
        Formula { node: self.intern(Node::Forall(body)), signs: Signs::GT }
    }

    pub fn substituted(&mut self, formula: Formula, values: &Values) -> Checked<Formula> {
        self.replaced(formula, Images::Values(values), 0, &mut Done::new())
    }

    /// Quantifies universally over those of the variables that occur in the body, the first outermost.
    pub fn forall(&mut self, vars: &[Var], body: Formula) -> Checked<Formula> {
        let mut present = self.walk(body.node, false, &mut BTreeSet::new())?;
        let indices: BTreeMap<Var, usize> =
            vars.iter().rev().copied().filter(|var| present.remove(var)).zip(0..).collect();
        let body = self.replaced(body, Images::Bound(&indices), 0, &mut Done::new())?;
        Ok(indices.iter().fold(body, |body, _| self.enclosed(body)))
    }
}

//! Formulas in negation normal form, as a hash-consed directed acyclic graph.
//!
//! A *junction* is a conjunction or a disjunction. A *binder* is a quantifier with its *block* of variables.
//!
//! Invariants:
//! - Equal formulas are the same node.
//! - A junction has at least two operands, and none of them is a constant.
//! - No variable is both bound and free in a formula, or bound again inside its own binder. Code that moves a binder
//!   outwards must therefore rename the binder's variables.

use super::intern::Interner;
use super::{Atom, Prim, Signs};
use crate::algebra::{Poly, Var};
use crate::budget::deeper;
use crate::budget::work::{self, Cost};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Not;
use std::sync::{Arc, Mutex, PoisonError, Weak};

/// A junction inside another of the same kind is flattened only if it has at most this many operands. Otherwise a long
/// chain `(and a (and b (and ...)))` would take quadratic time to build. [`Formula::operands`] flattens the nesting
/// that remains.
const FLATTEN_UP_TO: usize = 32;

/// Chooses between two dual connectives or quantifiers: `All` is `∧` or `∀`, and `Any` is `∨` or `∃`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Mode {
    All,
    Any,
}

impl Mode {
    /// The neutral element: true for a conjunction, and false for a disjunction.
    pub fn unit(self) -> bool {
        self == Mode::All
    }
}

impl Not for Mode {
    type Output = Mode;
    fn not(self) -> Mode {
        if self == Mode::All { Mode::Any } else { Mode::All }
    }
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum NodeKind {
    Const(bool),
    /// A Boolean variable, and the value that makes the formula true.
    Bool(Var, bool),
    Atom(Atom),
    /// A conjunction or disjunction.
    Join(Mode, Vec<Formula>),
    /// A quantifier, its block of variables, and its body.
    Bind(Mode, Vec<Var>, Formula),
}

impl NodeKind {
    /// Whether the invariants hold that can be checked without traversing the children.
    fn is_well_formed(&self) -> bool {
        match self {
            NodeKind::Const(_) => true,
            NodeKind::Bool(var, _) => var.is_bool(),
            NodeKind::Atom(atom) => atom.signs != Signs::NONE && atom.signs != Signs::ANY,
            NodeKind::Join(_, parts) => parts.len() > 1 && parts.iter().all(|part| part.as_const().is_none()),
            NodeKind::Bind(_, vars, body) => !vars.is_empty() && body.as_const().is_none(),
        }
    }
}

struct Node {
    kind: NodeKind,
    hash: u64,
    mask: u64,
    size: u64,
    degree: u32,
    quantified: bool,
    negation: Mutex<Weak<Node>>,
}

impl Node {
    fn new(kind: NodeKind, hash: u64) -> Node {
        let (mask, size, degree, quantified) = match &kind {
            NodeKind::Const(_) => (0, 0, 0, false),
            NodeKind::Bool(var, _) => (var.mask(), 1, 0, false),
            NodeKind::Atom(atom) => {
                (atom.poly.vars().iter().fold(0, |m, v| m | v.mask()), 1, atom.poly.degree(), false)
            }
            NodeKind::Bind(_, _, body) => (body.0.mask, body.0.size, body.0.degree, true),
            NodeKind::Join(_, parts) => parts.iter().fold((0, 0u64, 0, false), |(m, s, d, q), Formula(part)| {
                (m | part.mask, s.saturating_add(part.size), d.max(part.degree), q || part.quantified)
            }),
        };
        Node { kind, hash, mask, size, degree, quantified, negation: Mutex::default() }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if matches!(self.kind, NodeKind::Join(..) | NodeKind::Bind(..)) {
            deeper(|| self.kind = NodeKind::Const(true));
        }
    }
}

#[derive(Clone)]
pub struct Formula(Arc<Node>);

static NODES: Interner<Node> = Interner::new();

impl Formula {
    fn new(kind: NodeKind) -> Formula {
        debug_assert!(kind.is_well_formed(), "{kind:?}");
        work::charge(Cost::Intern, 1);
        let hash = FxBuildHasher.hash_one(&kind);
        Formula(NODES.get(hash, kind, |node, kind| node.kind == *kind, |kind| Node::new(kind, hash)))
    }

    /// The formula that is true when the Boolean variable has this value.
    pub fn literal(var: Var, value: bool) -> Formula {
        Formula::new(NodeKind::Bool(var, value))
    }

    /// The formula that says that the sign of `poly` is one of `signs`. It is a constant if the polynomial is.
    pub fn sign(poly: Poly, signs: Signs) -> Formula {
        if let Some(value) = poly.as_constant() {
            return signs.contains(value.sign()).into();
        }
        let (poly, sign) = Prim::new(poly);
        Atom { poly, signs: signs.times(sign) }.into()
    }

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::join(Mode::All, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::join(Mode::Any, parts)
    }

    /// Builds a conjunction or disjunction. Duplicates are removed, and atoms on the same polynomial are merged, so
    /// that `p ≥ 0 ∧ p ≠ 0` becomes `p > 0`. The order of the operands is kept.
    pub fn join(mode: Mode, parts: impl IntoIterator<Item = Formula>) -> Formula {
        #[derive(PartialEq, Eq, Hash)]
        enum MergeKey {
            Poly(Prim),
            Var(Var),
            Other(Formula),
        }
        let mut kept: Vec<Formula> = vec![];
        let mut places: FxHashMap<MergeKey, usize> = FxHashMap::default();
        for part in parts {
            let flat = match part.kind() {
                NodeKind::Join(inner, parts) if *inner == mode && parts.len() <= FLATTEN_UP_TO => &parts[..],
                _ => std::slice::from_ref(&part),
            };
            work::charge(Cost::Link, 3 * flat.len());
            for part in flat {
                let key = match part.kind() {
                    NodeKind::Const(value) if *value == mode.unit() => continue,
                    NodeKind::Const(_) => return part.clone(),
                    NodeKind::Atom(atom) => MergeKey::Poly(atom.poly.clone()),
                    NodeKind::Bool(var, _) => MergeKey::Var(*var),
                    _ => MergeKey::Other(part.clone()),
                };
                let earlier = match places.entry(key) {
                    Entry::Occupied(place) => &mut kept[*place.get()],
                    Entry::Vacant(place) => {
                        place.insert(kept.len());
                        kept.push(part.clone());
                        continue;
                    }
                };
                *earlier = match (earlier.as_atom(), part.as_atom()) {
                    _ if earlier == part => continue,
                    (Some(a), Some(b)) if mode == Mode::All => a.poly.is(a.signs & b.signs),
                    (Some(a), Some(b)) => a.poly.is(a.signs | b.signs),
                    _ => (!mode.unit()).into(),
                };
                if earlier.as_const().is_some() {
                    return earlier.clone();
                }
            }
        }
        match kept.len() {
            0 => mode.unit().into(),
            1 => kept.swap_remove(0),
            _ => Formula::new(NodeKind::Join(mode, kept)),
        }
    }

    /// Builds a quantified formula. Variables that do not occur in the body are dropped, and `∃x ∃y` becomes one block.
    pub fn bind(mode: Mode, mut vars: Vec<Var>, body: Formula) -> Formula {
        // The traversal stops once every variable has been found. Otherwise deeply nested binders would take quadratic
        // time to build.
        let mut absent: FxHashSet<Var> = vars.iter().copied().collect();
        _ = body.nodes().any(|node| {
            match node.kind() {
                NodeKind::Bool(var, _) => _ = absent.remove(var),
                NodeKind::Atom(atom) => atom.poly.vars().iter().for_each(|var| _ = absent.remove(var)),
                _ => {}
            }
            absent.is_empty()
        });
        vars.retain(|var| !absent.contains(var));
        match body.kind() {
            _ if vars.is_empty() => body,
            NodeKind::Bind(inner, more, body) if *inner == mode => {
                Formula::new(NodeKind::Bind(mode, [&vars[..], more].concat(), body.clone()))
            }
            _ => Formula::new(NodeKind::Bind(mode, vars, body)),
        }
    }

    pub fn and(&self, other: &Formula) -> Formula {
        Formula::all([self.clone(), other.clone()])
    }

    pub fn or(&self, other: &Formula) -> Formula {
        Formula::any([self.clone(), other.clone()])
    }

    pub fn ite(&self, then: &Formula, otherwise: &Formula) -> Formula {
        match (then.as_const(), otherwise.as_const()) {
            _ if then == otherwise => then.clone(),
            (Some(true), _) => self.or(otherwise),
            (_, Some(true)) => self.negated().or(then),
            _ => self.and(then).or(&self.negated().and(otherwise)),
        }
    }

    pub fn iff(&self, other: &Formula) -> Formula {
        self.ite(other, &other.negated())
    }

    pub fn negated(&self) -> Formula {
        // Which negations are cached depends on the formulas that other tasks keep alive. The charge is therefore
        // fixed, so that the counted work stays deterministic.
        work::charge(Cost::Link, 2 + self.children().len());
        work::apart(|| self.negation()).0
    }

    fn negation(&self) -> Formula {
        let remembered = || self.0.negation.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(node) = remembered().upgrade() {
            return Formula(node);
        }
        let negation = Formula::new(deeper(|| match self.kind() {
            NodeKind::Const(value) => NodeKind::Const(!value),
            NodeKind::Bool(var, value) => NodeKind::Bool(*var, !value),
            NodeKind::Atom(atom) => NodeKind::Atom(atom.negated()),
            NodeKind::Join(mode, parts) => NodeKind::Join(!*mode, parts.iter().map(Formula::negation).collect()),
            NodeKind::Bind(mode, vars, body) => NodeKind::Bind(!*mode, vars.clone(), body.negation()),
        }));
        *remembered() = Arc::downgrade(&negation.0);
        *negation.0.negation.lock().unwrap_or_else(PoisonError::into_inner) = Arc::downgrade(&self.0);
        negation
    }

    /// Returns the formula for `Mode::Any`, and its negation for `Mode::All`. Since `∀x. φ` is `¬∃x. ¬φ`, applying this
    /// before and after a method for existential quantifiers gives the method for universal ones.
    pub fn dual_if_all(&self, mode: Mode) -> Formula {
        if mode == Mode::All { self.negated() } else { self.clone() }
    }

    pub fn kind(&self) -> &NodeKind {
        &self.0.kind
    }

    /// A key under which a traversal can memoise its result for this node. The key is valid while the node lives. A
    /// node with a single owner has no key, since no traversal can reach it twice.
    pub fn shared_key(&self) -> Option<usize> {
        (Arc::strong_count(&self.0) > 1).then(|| Arc::as_ptr(&self.0).addr())
    }

    pub fn as_const(&self) -> Option<bool> {
        if let NodeKind::Const(value) = self.kind() { Some(*value) } else { None }
    }

    pub fn as_atom(&self) -> Option<&Atom> {
        if let NodeKind::Atom(atom) = self.kind() { Some(atom) } else { None }
    }

    pub fn children(&self) -> &[Formula] {
        match self.kind() {
            NodeKind::Join(_, parts) => parts,
            NodeKind::Bind(_, _, body) => std::slice::from_ref(body),
            _ => &[],
        }
    }

    /// The conjuncts or the disjuncts of the formula, with nested junctions flattened and duplicates removed. A formula
    /// that is not such a junction is its own only operand, except that the neutral constant has none.
    pub fn operands(&self, mode: Mode) -> Vec<Formula> {
        let is_junction = |formula: &Formula| matches!(formula.kind(), NodeKind::Join(own, _) if *own == mode);
        work::charge(Cost::Link, 1 + self.children().len());
        if !is_junction(self) {
            return if self.as_const() == Some(mode.unit()) { vec![] } else { vec![self.clone()] };
        }
        if !self.children().iter().any(is_junction) {
            return self.children().to_vec();
        }
        let mut found = vec![];
        let mut seen = FxHashSet::default();
        let mut stack = vec![self];
        while let Some(next) = stack.pop() {
            work::charge(Cost::Link, 1);
            match next.shared_key().is_none_or(|key| seen.insert(key)) {
                true if is_junction(next) => stack.extend(next.children().iter().rev()),
                true => found.push(next.clone()),
                false => {}
            }
        }
        found
    }

    pub fn conjuncts(&self) -> Vec<Formula> {
        self.operands(Mode::All)
    }

    /// The union of [`Var::mask`] over all variables, including the bound ones. It is a Bloom filter: a variable whose
    /// bit is missing does not occur.
    pub fn mask(&self) -> u64 {
        self.0.mask
    }

    /// The number of atoms and Boolean literals that the formula has when it is written out as a tree.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// The highest total degree of an atom.
    pub fn degree(&self) -> u32 {
        self.0.degree
    }

    pub fn is_quantified(&self) -> bool {
        self.0.quantified
    }
}

impl Prim {
    /// The formula that says that the sign of this polynomial is one of `signs`.
    pub fn is(&self, signs: Signs) -> Formula {
        Atom { poly: self.clone(), signs }.into()
    }
}

impl From<bool> for Formula {
    fn from(value: bool) -> Formula {
        Formula::new(NodeKind::Const(value))
    }
}

impl From<Atom> for Formula {
    fn from(atom: Atom) -> Formula {
        match atom.signs {
            Signs::NONE => false.into(),
            Signs::ANY => true.into(),
            _ => Formula::new(NodeKind::Atom(atom)),
        }
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Formula) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Formula {}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Formula {
    /// Writes a small formula for `--explain`, such as `x > 0 and (y = 1 or y = 2)`. A shared subformula is written out
    /// at each occurrence.
    pub fn infix(&self, name: &dyn Fn(Var) -> String) -> String {
        let inner = |part: &Formula| {
            let text = deeper(|| part.infix(name));
            if part.children().is_empty() { text } else { format!("({text})") }
        };
        match self.kind() {
            NodeKind::Const(value) => value.to_string(),
            NodeKind::Bool(var, value) => format!("{}{}", if *value { "" } else { "not " }, name(*var)),
            NodeKind::Atom(atom) => atom.infix(name),
            NodeKind::Join(mode, _) => {
                let parts: Vec<String> = self.operands(*mode).iter().map(inner).collect();
                parts.join(if *mode == Mode::All { " and " } else { " or " })
            }
            NodeKind::Bind(mode, vars, body) => {
                let names: Vec<String> = vars.iter().map(|&var| name(var)).collect();
                format!(
                    "{} {}: {}",
                    if *mode == Mode::All { "forall" } else { "exists" },
                    names.join(", "),
                    inner(body)
                )
            }
        }
    }
}

impl std::fmt::Debug for Formula {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.infix(&|var| format!("{var:?}")))
    }
}

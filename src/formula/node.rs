//! Formulas in negation normal form, with shared nodes.
//!
//! Invariants: equal formulas are one node; a junction has at least two parts and no constant; no variable is both
//! bound and free in a formula, or bound inside its own binder. Whoever moves a binder outwards renames its variables.

use super::intern::Interner;
use super::{Atom, Prim, Signs};
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited, deeper};
use crate::work::{self, Cost};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Not;
use std::sync::{Arc, Mutex, PoisonError, Weak};

/// A longer junction stays nested in one of its own kind, since copying it at each link of a chain is quadratic.
/// [`Formula::operands`] sees through the nesting.
const FLATTEN_UP_TO: usize = 32;

/// Conjunction and the universal quantifier, or their duals.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Mode {
    All,
    Any,
}

impl Mode {
    /// The value of the empty junction.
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
    Join(Mode, Vec<Formula>),
    Bind(Mode, Vec<Var>, Formula),
}

impl NodeKind {
    /// The invariants that one node can be checked for without a walk.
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

    pub fn literal(var: Var, value: bool) -> Formula {
        Formula::new(NodeKind::Bool(var, value))
    }

    /// The formula that gives any polynomial one of the signs.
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

    /// A conjunction or disjunction. Repeats go, and atoms on one polynomial merge; the order is kept.
    pub fn join(mode: Mode, parts: impl IntoIterator<Item = Formula>) -> Formula {
        #[derive(PartialEq, Eq, Hash)]
        enum Key {
            Poly(Prim),
            Var(Var),
            Other(Formula),
        }
        let mut kept: Vec<Formula> = vec![];
        let mut places: FxHashMap<Key, usize> = FxHashMap::default();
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
                    NodeKind::Atom(atom) => Key::Poly(atom.poly.clone()),
                    NodeKind::Bool(var, _) => Key::Var(*var),
                    _ => Key::Other(part.clone()),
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

    /// A quantified formula. Variables that do not occur go, and directly nested blocks of one kind merge.
    pub fn bind(mode: Mode, mut vars: Vec<Var>, body: Formula) -> Formula {
        // The search ends with the last variable found, so that a nest of binders is not walked once for each.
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
        // How much is remembered depends on what other tasks keep alive, so the price is flat.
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

    /// The formula for `Mode::Any`, and its negation for `Mode::All`. Applied before and after a method for
    /// existential quantifiers, it gives the method for universal ones.
    pub fn dual_if_all(&self, mode: Mode) -> Formula {
        if mode == Mode::All { self.negated() } else { self.clone() }
    }

    pub fn kind(&self) -> &NodeKind {
        &self.0.kind
    }

    /// A key for what a walk remembers of this node, valid while the node lives. A node with one owner has none, since
    /// no walk meets it twice.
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

    /// The formulas whose junction this is, through any nesting, each once.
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

    /// The union of [`Var::mask`] over all variables, bound ones too.
    pub fn mask(&self) -> u64 {
        self.0.mask
    }

    /// The number of atoms and Boolean literals if written out as a tree.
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
    /// Ordinary notation, such as `x > 0 and (y = 1 or y = 2)`. Shared nodes are written out each time.
    pub fn infix(&self, name: &dyn Fn(Var) -> String) -> String {
        self.infix_with(name, &|atom| atom.infix(name), &Budget::unlimited()).unwrap_or_default()
    }

    /// The same with `spell` for the atoms.
    pub fn infix_with(
        &self,
        name: &dyn Fn(Var) -> String,
        spell: &dyn Fn(&Atom) -> String,
        budget: &Budget,
    ) -> Limited<String> {
        budget.check()?;
        let inner = |part: &Formula| {
            let text = deeper(|| part.infix_with(name, spell, budget))?;
            Ok(if part.children().is_empty() { text } else { format!("({text})") })
        };
        Ok(match self.kind() {
            NodeKind::Const(value) => value.to_string(),
            NodeKind::Bool(var, value) => format!("{}{}", if *value { "" } else { "not " }, name(*var)),
            NodeKind::Atom(atom) => spell(atom),
            NodeKind::Join(mode, _) => {
                let parts: Vec<String> = self.operands(*mode).iter().map(inner).collect::<Limited<_>>()?;
                parts.join(if *mode == Mode::All { " and " } else { " or " })
            }
            NodeKind::Bind(mode, vars, body) => {
                let names: Vec<String> = vars.iter().map(|&var| name(var)).collect();
                format!(
                    "{} {}: {}",
                    if *mode == Mode::All { "forall" } else { "exists" },
                    names.join(", "),
                    inner(body)?
                )
            }
        })
    }
}

impl std::fmt::Debug for Formula {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.infix(&|var| format!("{var:?}")))
    }
}

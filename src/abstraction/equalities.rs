//! The literals that are known to hold, closed under congruence, and the simplification of formulas by them.

use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Definition, Formula, NodeKind, Prim, Signs, Sort, Substitution, TermStore, Value};
use rustc_hash::FxHashMap;

/// Classes of equal terms. The representative of a class is a variable, a number or a truth value.
///
/// Each variable equals its representative in every model of the literals that have been learnt.
#[derive(Clone, Default)]
pub struct Equalities {
    /// The representative of each variable that is not its own. No representative has an entry.
    representatives: Substitution,
    /// The other variables in the class of each representative.
    members: FxHashMap<Value, Vec<Var>>,
}

/// Whether the variable has a constraint in arithmetic, as a quotient or an `ite` does.
pub fn is_interpreted(store: &TermStore, var: Var) -> bool {
    matches!(store.definition(var), Some(Definition::Term(_) | Definition::Call(..) | Definition::Algebraic(_)))
}

impl Equalities {
    pub fn poly(&self, poly: &Poly) -> Limited<Poly> {
        poly.substitute(|var| self.representatives.reals.get(&var))
    }

    pub fn formula(&self, formula: &Formula, budget: &Budget) -> Limited<Formula> {
        let Substitution { reals, bools } = &self.representatives;
        formula.map_leaves(u64::MAX, budget, &mut |leaf| {
            Ok(match leaf.kind() {
                NodeKind::Atom(atom) if atom.poly.vars().iter().any(|var| reals.contains_key(var)) => {
                    Formula::sign(self.poly(&atom.poly)?, atom.signs)
                }
                NodeKind::Bool(var, true) => bools.get(var).unwrap_or(leaf).clone(),
                NodeKind::Bool(var, false) => bools.get(var).map_or_else(|| leaf.clone(), Formula::negated),
                _ => leaf.clone(),
            })
        })
    }

    /// A value without `ite`, with each variable replaced by its representative.
    pub fn value(&self, value: &Value, budget: &Budget) -> Limited<Value> {
        match (value, value.as_poly()) {
            (Value::Bool(formula), _) => self.formula(formula, budget).map(Value::Bool),
            (_, Some(poly)) => self.poly(poly).map(Value::poly),
            _ => Ok(value.clone()),
        }
    }

    /// The variables that are known to equal the polynomial.
    pub fn class(&self, poly: &Poly) -> Vec<Var> {
        let Ok(representative) = self.poly(poly) else { return vec![] };
        let own = representative.as_var();
        let others = self.members.get(&Value::poly(representative)).into_iter().flatten();
        own.into_iter().chain(others.copied()).collect()
    }

    /// The equation between a variable and its representative.
    pub fn equation(&self, var: Var, budget: &Budget) -> Limited<Formula> {
        Ok(Value::of(var).equals(&self.value(&Value::of(var), budget)?))
    }

    /// Puts the class of the representative `var` into that of another representative.
    fn merge(&mut self, var: Var, representative: Value) {
        let mut moved = self.members.remove(&Value::of(var)).unwrap_or_default();
        moved.push(var);
        for &member in &moved {
            match &representative {
                Value::Bool(formula) => _ = self.representatives.bools.insert(member, formula.clone()),
                real => self.representatives.reals.extend(real.as_poly().map(|poly| (member, poly.clone()))),
            }
        }
        self.members.entry(representative).or_default().extend(moved);
    }

    /// Learns a formula over representatives if it is a Boolean literal, `x = y` or `x = 3`, and returns whether it
    /// did. An interpreted term stays a representative, so that its constraint stays in the simplified formulas.
    pub fn learn(&mut self, store: &TermStore, formula: &Formula) -> bool {
        match formula.kind() {
            &NodeKind::Bool(var, holds) => self.merge(var, Value::Bool(holds.into())),
            NodeKind::Atom(atom) if atom.signs == Signs::EQ && atom.poly.vars().len() <= 2 => {
                let free = atom.poly.vars().iter().copied().filter(|&var| !is_interpreted(store, var));
                let Some(var) = free.max_by_key(|&var| (*store.sort(var) != Sort::Int, var)) else { return false };
                let is_simple = |value: &Poly| value.as_var().is_some() || value.as_constant().is_some();
                let Some(value) = atom.poly.solved_for(var).filter(is_simple) else { return false };
                self.merge(var, Value::poly(value));
            }
            _ => return false,
        }
        true
    }

    /// The equations between those of `terms` that have equal arguments and are not yet known to be equal. Two
    /// predicates are merged at once, and the flag tells whether any were.
    pub fn congruences(&mut self, store: &TermStore, terms: &[Var], budget: &Budget) -> Limited<(Vec<Formula>, bool)> {
        let mut first = FxHashMap::default();
        let (mut equations, mut has_merged) = (vec![], false);
        for &term in terms {
            let Some(Definition::Apply(symbol, arguments)) = store.definition(term) else { continue };
            if !symbol.is_congruent() {
                continue;
            }
            let arguments = arguments.iter().map(|own| self.value(own, budget)).collect::<Limited<Vec<_>>>()?;
            let other = *first.entry((symbol, arguments)).or_insert(term);
            if other == term {
                continue;
            }
            let [a, b] = [term, other].map(|var| self.value(&Value::of(var), budget));
            let (a, b) = (a?, b?);
            match (&a, &b, a.vars().first()) {
                _ if a == b => {}
                (Value::Bool(_), Value::Bool(other), Some(&var)) if other.as_const().is_none() => {
                    self.merge(var, b);
                    has_merged = true;
                }
                _ => equations.push(a.equals(&b)),
            }
        }
        Ok((equations, has_merged))
    }
}

/// Unit propagation. Learns the literals among the clauses, and simplifies the other clauses by them.
///
/// Together with the equalities, the new clauses are equivalent to the old ones. Also returns whether any has changed.
pub fn propagated(
    equalities: &mut Equalities,
    store: &TermStore,
    clauses: &[Formula],
    budget: &Budget,
) -> Limited<(Vec<Formula>, bool)> {
    let mut known: FxHashMap<Prim, Signs> = FxHashMap::default();
    for atom in clauses.iter().filter_map(Formula::as_atom) {
        known.entry(atom.poly.clone()).and_modify(|signs| *signs = *signs & atom.signs).or_insert(atom.signs);
    }
    let (mut kept, mut has_changed) = (vec![], false);
    for clause in clauses {
        let mut simpler = equalities.formula(clause, budget)?;
        simpler = match simpler.as_atom() {
            Some(atom) => known.get(&atom.poly).map_or(simpler.clone(), |&signs| atom.poly.is(signs & atom.signs)),
            None => simpler.map_leaves(u64::MAX, budget, &mut |leaf| {
                Ok(match leaf.as_atom().and_then(|atom| Some((atom.signs, *known.get(&atom.poly)?))) {
                    Some((signs, known)) if known.implies(signs) => true.into(),
                    Some((signs, known)) if known & signs == Signs::NONE => false.into(),
                    _ => leaf.clone(),
                })
            })?,
        };
        has_changed |= simpler != *clause;
        let is_split = !simpler.children().is_empty();
        for part in if is_split { simpler.conjuncts() } else { vec![simpler] } {
            // An earlier conjunct may have merged a variable of this one.
            let part = if is_split && part.children().is_empty() { equalities.formula(&part, budget)? } else { part };
            if equalities.learn(store, &part) {
                has_changed = true;
            } else if part.as_const() != Some(true) {
                kept.push(part);
            }
        }
    }
    Ok((kept, has_changed))
}

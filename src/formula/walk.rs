//! Traversals of formulas, and substitution. Every traversal visits a shared node only once.

use super::{Atom, Formula, Mode, NodeKind, Prim, Signs, Symbols};
use crate::algebra::{Poly, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop, deeper};
use rustc_hash::{FxHashMap, FxHashSet};

/// A simultaneous substitution for free variables.
#[derive(Default, Clone)]
pub struct Substitution {
    pub reals: FxHashMap<Var, Poly>,
    pub bools: FxHashMap<Var, Formula>,
}

impl Substitution {
    /// Adds a renaming of each variable to a fresh one, and returns the fresh variables.
    pub fn rename(&mut self, vars: &[Var], symbols: &Symbols) -> Vec<Var> {
        let fresh: Vec<Var> = vars.iter().map(|&var| symbols.copy(var)).collect();
        vars.iter().zip(&fresh).for_each(|(&old, &new)| self.replace(old, new));
        fresh
    }

    /// Adds the replacement of one variable by another of the same kind.
    pub fn replace(&mut self, old: Var, new: Var) {
        if old.is_bool() {
            self.bools.insert(old, Formula::literal(new, true));
        } else {
            self.reals.insert(old, Poly::var(new));
        }
    }

    pub fn apply(&self, formula: &Formula, budget: &Budget) -> Limited<Formula> {
        let mask = self.reals.keys().chain(self.bools.keys()).fold(0, |mask, var| mask | var.mask());
        formula.map_leaves(mask, budget, &mut |leaf| {
            Ok(match leaf.kind() {
                NodeKind::Atom(atom) if atom.poly.vars().iter().any(|var| self.reals.contains_key(var)) => {
                    Formula::sign(atom.poly.substitute(|var| self.reals.get(&var))?, atom.signs)
                }
                NodeKind::Bool(var, value) => match self.bools.get(var) {
                    Some(image) if *value => image.clone(),
                    Some(image) => image.negated(),
                    None => leaf.clone(),
                },
                _ => leaf.clone(),
            })
        })
    }
}

impl Formula {
    /// Every distinct node, in depth-first preorder from left to right.
    pub fn nodes(&self) -> impl Iterator<Item = &Formula> {
        let mut seen = FxHashSet::default();
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            loop {
                let next = stack.pop()?;
                work::charge(Cost::Link, 1);
                if next.shared_key().is_none_or(|key| seen.insert(key)) {
                    stack.extend(next.children().iter().rev());
                    return Some(next);
                }
            }
        })
    }

    /// The distinct atoms.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.nodes().filter_map(Formula::as_atom)
    }

    /// The distinct polynomials.
    pub fn polys(&self) -> Vec<Prim> {
        let mut seen = FxHashSet::default();
        self.atoms()
            .filter(|atom| seen.insert(std::ptr::from_ref(atom.poly.poly())))
            .map(|atom| atom.poly.clone())
            .collect()
    }

    /// The total number of terms in the distinct polynomials.
    pub fn terms(&self) -> usize {
        self.polys().iter().map(|poly| poly.size()).sum()
    }

    /// The free real and Boolean variables, in ascending order.
    pub fn vars(&self) -> Vec<Var> {
        if let Some(atom) = self.as_atom() {
            return atom.poly.vars().to_vec();
        }
        let mut vars = vec![];
        let mut bound = FxHashSet::default();
        for node in self.nodes() {
            match node.kind() {
                NodeKind::Bool(var, _) => vars.push(*var),
                NodeKind::Atom(atom) => vars.extend(atom.poly.vars()),
                NodeKind::Bind(_, block, _) => bound.extend(block.iter().copied()),
                _ => {}
            }
        }
        work::charge(Cost::Term, vars.len());
        vars.sort_unstable();
        vars.dedup();
        vars.retain(|var| !bound.contains(var));
        vars
    }

    /// The variables that some quantifier in the formula binds.
    pub fn bound_vars(&self) -> FxHashSet<Var> {
        let blocks = self
            .nodes()
            .filter_map(|node| if let NodeKind::Bind(_, vars, _) = node.kind() { Some(vars) } else { None });
        blocks.flatten().copied().collect()
    }

    /// Whether the variable occurs, bound or free.
    pub fn has(&self, var: Var) -> bool {
        let is_here = |node: &Formula| match node.kind() {
            NodeKind::Bool(own, _) => *own == var,
            NodeKind::Atom(atom) => atom.poly.has(var),
            _ => false,
        };
        self.mask() & var.mask() != 0
            && if self.children().is_empty() { is_here(self) } else { self.nodes().any(is_here) }
    }

    /// Applies `image` to each operand, and rebuilds the same connective or quantifier over the results. A conjunction
    /// stops at the first result that is false, and a disjunction at the first that is true.
    pub fn map_children(&self, mut image: impl FnMut(&Formula) -> Limited<Formula>) -> Limited<Formula> {
        match self.kind() {
            NodeKind::Join(mode, _) => {
                let old = self.operands(*mode);
                let mut new = Vec::with_capacity(old.len());
                for part in &old {
                    let part = deeper(|| image(part))?;
                    if part.as_const() == Some(!mode.unit()) {
                        return Ok(part);
                    }
                    new.push(part);
                }
                Ok(if new == old { self.clone() } else { Formula::join(*mode, new) })
            }
            NodeKind::Bind(mode, vars, body) => {
                let new = deeper(|| image(body))?;
                Ok(if new == *body { self.clone() } else { Formula::bind(*mode, vars.clone(), new) })
            }
            _ => Ok(self.clone()),
        }
    }

    /// Rewrites the formula from the leaves upwards. `image` is applied to each node that `enter` accepts, after the
    /// node's children have been rewritten. A node that `enter` rejects is left unchanged, with everything below it.
    pub fn transform(
        &self,
        budget: &Budget,
        enter: &dyn Fn(&Formula) -> bool,
        image: &mut dyn FnMut(&Formula) -> Limited<Formula>,
    ) -> Limited<Formula> {
        struct Walk<'a> {
            budget: &'a Budget,
            enter: &'a dyn Fn(&Formula) -> bool,
            image: &'a mut dyn FnMut(&Formula) -> Limited<Formula>,
            done: FxHashMap<Formula, Formula>,
        }
        fn visit(walk: &mut Walk, formula: &Formula) -> Limited<Formula> {
            work::charge(Cost::Link, 1);
            if !(walk.enter)(formula) {
                return Ok(formula.clone());
            }
            if let Some(result) = walk.done.get(formula) {
                return Ok(result.clone());
            }
            walk.budget.check()?;
            let rebuilt = formula.map_children(|child| visit(walk, child))?;
            // If a junction has collapsed to a leaf, `image` has already been applied to that leaf.
            let collapsed = !formula.children().is_empty() && rebuilt.children().is_empty();
            let result = if collapsed { rebuilt } else { (walk.image)(&rebuilt)? };
            walk.done.insert(formula.clone(), result.clone());
            Ok(result)
        }
        visit(&mut Walk { budget, enter, image, done: FxHashMap::default() }, self)
    }

    /// Applies `image` to the atoms and Boolean literals whose [`Formula::mask`] intersects `mask`.
    pub fn map_leaves(
        &self,
        mask: u64,
        budget: &Budget,
        image: &mut dyn FnMut(&Formula) -> Limited<Formula>,
    ) -> Limited<Formula> {
        self.transform(budget, &|node| node.mask() & mask != 0, &mut |node| {
            if node.children().is_empty() { image(node) } else { Ok(node.clone()) }
        })
    }

    /// Applies `image` to the atoms in which the variable occurs.
    pub fn map_atoms_with(
        &self,
        var: Var,
        budget: &Budget,
        mut image: impl FnMut(&Atom) -> Limited<Formula>,
    ) -> Limited<Formula> {
        self.map_leaves(var.mask(), budget, &mut |leaf| match leaf.as_atom() {
            Some(atom) if atom.poly.has(var) => image(atom),
            _ => Ok(leaf.clone()),
        })
    }

    /// Simplifies the formula under the assumption that `known`, an atom or a Boolean literal, is true. Leaves on the
    /// same polynomial or variable become constants if the assumption decides them.
    pub fn assuming(&self, known: &Formula, budget: &Budget) -> Limited<Formula> {
        self.map_leaves(known.mask(), budget, &mut |leaf| {
            Ok(match (known.kind(), leaf.kind()) {
                (NodeKind::Bool(a, x), NodeKind::Bool(b, y)) if a == b => (x == y).into(),
                (NodeKind::Atom(a), NodeKind::Atom(b)) if a.poly == b.poly && a.signs.implies(b.signs) => true.into(),
                (NodeKind::Atom(a), NodeKind::Atom(b)) if a.poly == b.poly && a.signs.implies(!b.signs) => false.into(),
                _ => leaf.clone(),
            })
        })
    }

    /// Solves a linear equation for its first variable, and substitutes the solution into the formula. Returns the
    /// variable, its value, and the new formula, which is equivalent to the old one wherever the equation holds.
    pub fn with_equation_solved(&self, equation: &Atom, budget: &Budget) -> Limited<(Var, Poly, Formula)> {
        debug_assert!(equation.signs == Signs::EQ && equation.poly.degree() == 1);
        let var = equation.poly.vars()[0];
        let value = equation.poly.solved_for(var).ok_or(Stop::Incomplete)?;
        let values = Substitution { reals: [(var, value.clone())].into_iter().collect(), ..Substitution::default() };
        Ok((var, value, values.apply(self, budget)?))
    }

    /// The two cofactors of Shannon's expansion: the formula with the Boolean variable false, and with it true.
    pub fn cofactors(&self, var: Var, budget: &Budget) -> Limited<[Formula; 2]> {
        let fixed = |value| self.assuming(&Formula::literal(var, value), budget);
        Ok([fixed(false)?, fixed(true)?])
    }

    /// Renames bound variables so that no two distinct quantifier nodes bind the same variable.
    pub fn with_distinct_binders(&self, symbols: &Symbols, budget: &Budget) -> Limited<Formula> {
        fn visit(
            formula: &Formula,
            state: &mut (&Symbols, &Budget, FxHashSet<Var>, FxHashMap<Formula, Formula>),
        ) -> Limited<Formula> {
            if !formula.is_quantified() {
                return Ok(formula.clone());
            }
            if let Some(result) = state.3.get(formula) {
                return Ok(result.clone());
            }
            let result = match formula.kind() {
                NodeKind::Bind(mode, vars, body) if vars.iter().any(|var| state.2.contains(var)) => {
                    let mut renaming = Substitution::default();
                    let fresh = renaming.rename(vars, state.0);
                    let body = renaming.apply(body, state.1)?;
                    Formula::bind(*mode, fresh, deeper(|| visit(&body, state))?)
                }
                kind => {
                    if let NodeKind::Bind(_, vars, _) = kind {
                        state.2.extend(vars);
                    }
                    formula.map_children(|part| visit(part, state))?
                }
            };
            state.3.insert(formula.clone(), result.clone());
            Ok(result)
        }
        visit(self, &mut (symbols, budget, FxHashSet::default(), FxHashMap::default()))
    }

    /// Rewrites each quantified subformula, innermost first. `image` gets the block and the body of `∃block. body`, and
    /// returns a replacement for that whole formula. `∀block. body` is treated as `¬∃block. ¬body`.
    pub fn map_blocks(
        &self,
        budget: &Budget,
        mut image: impl FnMut(&[Var], &Formula) -> Limited<Formula>,
    ) -> Limited<Formula> {
        self.transform(budget, &Formula::is_quantified, &mut |node| match node.kind() {
            NodeKind::Bind(mode, vars, body) => Ok(image(vars, &body.dual_if_all(*mode))?.dual_if_all(*mode)),
            _ => Ok(node.clone()),
        })
    }

    /// Skolemises the existential quantifiers that are not under a universal one. Their variables become fresh free
    /// variables, which are appended to `freed`. The formula is equivalent to `∃freed. result`.
    pub fn skolemised(&self, symbols: &Symbols, budget: &Budget, freed: &mut Vec<Var>) -> Limited<Formula> {
        fn visit(
            formula: &Formula,
            state: &mut (&Symbols, &Budget, &mut Vec<Var>, FxHashMap<Formula, Formula>),
        ) -> Limited<Formula> {
            if let Some(result) = state.3.get(formula) {
                return Ok(result.clone());
            }
            let result = match formula.kind() {
                NodeKind::Bind(Mode::Any, vars, body) => {
                    let mut renaming = Substitution::default();
                    state.2.extend(renaming.rename(vars, state.0));
                    let body = renaming.apply(body, state.1)?;
                    deeper(|| visit(&body, state))?
                }
                NodeKind::Join(..) if formula.is_quantified() => formula.map_children(|part| visit(part, state))?,
                _ => return Ok(formula.clone()),
            };
            state.3.insert(formula.clone(), result.clone());
            Ok(result)
        }
        visit(self, &mut (symbols, budget, freed, FxHashMap::default()))
    }
}

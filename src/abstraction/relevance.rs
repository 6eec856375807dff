//! Instantiation that starts from the goal: E-matching with patterns, on the terms that the goal leads to.
//!
//! The terms of the goal are *relevant*. So are those of a ground hypothesis that shares a term with them, and those of
//! an instance. Each round matches the patterns of the axioms against the relevant terms, and then simplifies all
//! clauses by unit propagation and congruence closure. That discharges the guards of a definition, and removes pairs
//! such as `unbox(box(x))`.
//!
//! Every clause and equality follows from the Skolemised script. The formulas that are passed on only leave out some.

use super::assertions::{Abstraction, is_axiom};
use super::equalities::{is_interpreted, propagated};
use super::instantiation::{Applications, matches_of_trigger};
use super::patterns::Quantifier;
use super::relevant_terms::Relevance;
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited, unless_given_up};
use crate::formula::{Atom, Definition, Formula, NodeKind, Signs, Sort, Substitution, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most instances of one round. Each axiom gets its first before any gets its second.
const MAX_INSTANCES: usize = 400;
/// The most passes of unit propagation after a round, and of the removal of unconstrained literals.
pub const MAX_PASSES: usize = 12;

impl Abstraction {
    /// The clauses after so many rounds of instantiation, or after more if those have been made already.
    ///
    /// With `keeps_functions` congruence still applies to them. Without it each application becomes a constant, and
    /// what remains of a lemma in a verifier's encoding is the lemma in plain arithmetic.
    pub(super) fn relevant(&mut self, rounds: usize, keeps_functions: bool, budget: &Budget) -> Limited<Vec<Formula>> {
        let mut state = std::mem::take(&mut self.relevance);
        let parts = self.advance(&mut state, rounds, budget).and_then(|()| match keeps_functions {
            true => self.with_functions(&state, budget),
            false => self.arithmetic(&state, budget),
        });
        self.relevance = state;
        parts
    }

    /// The state stays valid if the budget ends at any point.
    fn advance(&mut self, state: &mut Relevance, rounds: usize, budget: &Budget) -> Limited<()> {
        if !state.is_started {
            for (at, part) in self.parts.iter().enumerate() {
                if part.is_quantified() && self.is_unrelated(at) {
                    continue;
                }
                state.clauses.push(part.clone());
                let is_literal = matches!(part.kind(), NodeKind::Bool(var, _) if is_axiom(&self.store, *var));
                let has_definition = |&var: &Var| self.store.definition(var).is_some();
                if at < self.goal && !is_literal && part.vars().iter().any(has_definition) {
                    state.distant.push(self.ground(std::slice::from_ref(part)));
                }
            }
            state.terms = self.ground(&state.clauses);
            state.add_relevant(&self.ground(&self.parts[self.goal..]));
            state.is_started = true;
        }
        self.propagate(state, budget)?;
        while state.rounds < rounds {
            let has_grown = self.instantiate(state, budget)?;
            state.rounds += 1;
            if has_grown {
                self.propagate(state, budget)?;
            }
        }
        Ok(())
    }

    fn propagate(&self, state: &mut Relevance, budget: &Budget) -> Limited<()> {
        for _ in 0..MAX_PASSES {
            let (clauses, has_changed) = propagated(&mut state.equalities, &self.store, &state.clauses, budget)?;
            let mut seen = FxHashSet::default();
            state.clauses = clauses.into_iter().filter(|clause| seen.insert(clause.clone())).collect();
            if seen.contains(&false.into()) {
                state.clauses = vec![false.into()];
                break;
            }
            let (mut equations, has_merged) = state.equalities.congruences(&self.store, &state.terms, budget)?;
            equations.retain(|equation| !seen.contains(equation));
            if !has_changed && !has_merged && equations.is_empty() {
                break;
            }
            state.clauses.splice(..0, equations);
        }
        Ok(())
    }

    /// One round of instantiation. Returns whether it has added a clause.
    fn instantiate(&mut self, state: &mut Relevance, budget: &Budget) -> Limited<bool> {
        if state.clauses == [false.into()] {
            return Ok(false);
        }
        let (near, distant): (Vec<_>, Vec<_>) = std::mem::take(&mut state.distant)
            .into_iter()
            .partition(|terms| terms.iter().any(|term| state.is_relevant.contains(term)));
        state.distant = distant;
        near.iter().for_each(|terms| state.add_relevant(terms));
        let mut applications = Applications::default();
        for &term in &state.relevant {
            if let Some(Definition::Apply(symbol, _)) = self.store.definition(term) {
                applications.entry(symbol.clone()).or_default().push(term);
            }
        }
        let mut found = vec![];
        // The newest axioms come first, since those of the goal are among them.
        for &axiom in state.terms.iter().rev().filter(|&&var| is_axiom(&self.store, var)) {
            budget.check()?;
            if !state.quantifiers.contains_key(&axiom) {
                state.quantifiers.extend(Quantifier::of(&self.store, axiom, budget)?.map(|own| (axiom, own.into())));
            }
            let Some(quantifier) = state.quantifiers.get(&axiom) else { continue };
            let mut fresh = vec![];
            for trigger in &quantifier.triggers {
                let vars = &quantifier.vars;
                for binding in matches_of_trigger(&self.store, vars, trigger, &applications, &state.equalities) {
                    let normal = |own: &Option<Value>| own.as_ref().map(|own| state.equalities.value(own, budget));
                    let key = (axiom, binding.iter().map(|own| normal(own).transpose()).collect::<Limited<_>>()?);
                    if !state.done.contains(&key) {
                        fresh.push((key, binding, quantifier.clone()));
                    }
                }
            }
            found.extend(fresh.into_iter().enumerate());
        }
        found.sort_by_key(|(rank, _)| *rank);
        let before = state.clauses.len();
        let mut terms = vec![];
        let outcome = found.into_iter().take(MAX_INSTANCES).try_for_each(|(_, (key, binding, quantifier))| {
            if state.done.contains(&key) {
                return Ok(());
            }
            let body = unless_given_up(self.body_at(key.0, &quantifier.vars, &quantifier.body, &binding, budget))?;
            if let Some(body) = body {
                let lemma = Formula::literal(key.0, false).or(&body);
                let simpler = state.equalities.formula(&lemma, budget)?;
                if simpler.as_const() != Some(true) {
                    let own = self.ground(&[body]);
                    state.add_relevant(&own);
                    terms.extend(own);
                    state.clauses.push(simpler);
                }
            }
            state.done.insert(key);
            Ok(())
        });
        state.add_terms(terms);
        outcome.map(|()| state.clauses.len() > before)
    }

    fn with_functions(&self, state: &Relevance, budget: &Budget) -> Limited<Vec<Formula>> {
        // Congruence can say more about an application only if its function has another.
        let mut by_symbol = Applications::default();
        for &term in &state.relevant {
            if let Some(Definition::Apply(symbol, _)) = self.store.definition(term) {
                by_symbol.entry(symbol.clone()).or_default().push(term);
            }
        }
        let mut shared: Vec<Var> = by_symbol.into_values().filter(|terms| terms.len() > 1).flatten().collect();
        shared.extend(self.operands(&state.terms));
        let shared = self.store.closure(shared);
        let mut equations = vec![];
        for &var in shared.iter().filter(|&&var| self.store.binders(var).is_empty()) {
            equations.push(state.equalities.equation(var, budget)?);
        }
        let equations = Formula::all(equations);
        let protected = shared.into_iter().chain(equations.vars()).collect();
        Ok(self
            .constrained(Formula::all(state.clauses.iter().cloned()), &protected, budget)?
            .and(&equations)
            .conjuncts())
    }

    /// The interpreted terms among `terms`, and the variables of their operands.
    fn operands(&self, terms: &[Var]) -> Vec<Var> {
        let interpreted = terms.iter().copied().filter(|&var| is_interpreted(&self.store, var));
        let operands = |var| self.store.definition(var).into_iter().flat_map(Definition::vars).chain([var]);
        interpreted.flat_map(operands).collect()
    }

    fn arithmetic(&mut self, state: &Relevance, budget: &Budget) -> Limited<Vec<Formula>> {
        let mut protected = FxHashSet::default();
        for var in self.operands(&state.terms) {
            protected.insert(var);
            protected.extend(state.equalities.equation(var, budget)?.vars());
        }
        let mut formula = self.constrained(Formula::all(state.clauses.iter().cloned()), &protected, budget)?;
        // The operands of an interpreted term have not been replaced by their representatives.
        let mut linked = FxHashSet::default();
        loop {
            let mut operands = self.operands(&self.ground(std::slice::from_ref(&formula)));
            operands.retain(|&var| linked.insert(var));
            if operands.is_empty() {
                break;
            }
            let equations = operands.into_iter().map(|var| state.equalities.equation(var, budget));
            formula = formula.and(&Formula::all(equations.collect::<Limited<Vec<_>>>()?));
        }
        let mut renaming = Substitution::default();
        for var in formula.vars() {
            if matches!(self.store.definition(var), Some(Definition::Apply(..))) && !linked.contains(&var) {
                let constant = *self.constants.entry(var).or_insert_with(|| {
                    let sort = self.store.sort(var).clone();
                    let sort = if matches!(sort, Sort::Int | Sort::Bool) { sort } else { Sort::Real };
                    self.store.constant(&self.store.symbols.name(var), &sort)
                });
                match var.is_bool() {
                    true => _ = renaming.bools.insert(var, Formula::literal(constant, true)),
                    false => _ = renaming.reals.insert(var, Poly::var(constant)),
                }
            }
        }
        Ok(renaming.apply(&formula, budget)?.conjuncts())
    }

    /// The literals that a variable outside `protected` can make true at no cost: a pure Boolean literal, the only atom
    /// of a variable, and the atoms of a variable that is only in disequations.
    pub(super) fn unconstrained(&self, formula: &Formula, protected: &FxHashSet<Var>) -> FxHashSet<Formula> {
        // For each variable, its literals other than disequations, and whether it is in a disequation.
        let mut uses: FxHashMap<Var, (usize, bool)> = FxHashMap::default();
        let mut seen = FxHashSet::default();
        for leaf in formula.nodes().filter(|node| seen.insert(*node)) {
            match leaf.kind() {
                NodeKind::Bool(var, _) => uses.entry(*var).or_default().0 += 1,
                NodeKind::Atom(atom) => {
                    for &var in atom.poly.vars() {
                        let (others, has_disequation) = uses.entry(var).or_default();
                        match atom.signs {
                            _ if atom.poly.degree() > 1 && atom.poly.solved_for(var).is_none() => *others += 2,
                            Signs::NE => *has_disequation = true,
                            _ => *others += 1,
                        }
                    }
                }
                NodeKind::Bind(..) => leaf.vars().into_iter().chain(leaf.bound_vars()).for_each(|var| {
                    uses.entry(var).or_default().0 += 2;
                }),
                _ => {}
            }
        }
        let is_free = |var: &Var, atom: Option<&Atom>| {
            let is_whole = |atom: &Atom| atom.poly.solved_for(*var).is_some_and(|value| self.store.is_whole(&value));
            let may_fail = *self.store.sort(*var) == Sort::Int
                && atom.is_some_and(|atom| atom.signs == Signs::EQ && !is_whole(atom));
            matches!(uses.get(var), Some((0, _) | (1, false))) && !protected.contains(var) && !may_fail
        };
        let leaves = formula.nodes().filter(|node| node.children().is_empty());
        leaves.filter(|leaf| leaf.vars().iter().any(|var| is_free(var, leaf.as_atom()))).cloned().collect()
    }

    /// The formula with `true` in place of its unconstrained literals. A formula in negation normal form is monotone in
    /// its literals, so the result is weaker in any case.
    fn constrained(&self, mut formula: Formula, protected: &FxHashSet<Var>, budget: &Budget) -> Limited<Formula> {
        for _ in 0..MAX_PASSES {
            let free = self.unconstrained(&formula, protected);
            if free.is_empty() {
                break;
            }
            let image = &mut |leaf: &Formula| Ok(if free.contains(leaf) { true.into() } else { leaf.clone() });
            formula = formula.map_leaves(u64::MAX, budget, image)?;
        }
        Ok(formula)
    }
}

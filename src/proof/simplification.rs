//! Unit propagation, the solving of equations, and congruence closure, with the steps that justify them.
//!
//! That discharges the guards of a verifier's definitions and expands them, so that a certifier gets plain arithmetic.

use super::rewriting::{bounded_form, contradiction, implied};
use super::terms::{application, congruence};
use super::{Rule, Step};
use crate::algebra::{Poly, Quotients, Var, value_at};
use crate::budget::{Budget, Limited, deeper, unless_given_up};
use crate::formula::{Atom, Definition, Formula, Mode, Model, NodeKind, Signs, Sort, Substitution, TermStore, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most terms in the value of a solved variable, and its highest degree. A larger equation stays a fact.
const MAX_VALUE_TERMS: usize = 200;
const MAX_VALUE_DEGREE: u32 = 12;

/// Every fact, truth value and solved equation follows from the steps so far by propagation.
#[derive(Default)]
pub struct Simplifier {
    /// What remains of the formulas that have been added. It is `[false]` once they are refuted.
    pub facts: Vec<Formula>,
    truths: FxHashMap<Var, bool>,
    /// The value of each solved variable. It may have variables that were solved later.
    values: FxHashMap<Var, Poly>,
    /// The atoms among the facts, by the form that they bound.
    bounds: FxHashMap<Poly, Vec<Atom>>,
    /// The pairs of applications whose congruence has been added, the older first.
    pairs: FxHashSet<(Var, Var)>,
}

fn equation(var: Var, value: &Poly) -> Formula {
    Formula::sign(&Poly::var(var) - value, Signs::EQ)
}

/// The step by which `before` implies `after`, which is `before` with the values substituted.
fn by_substitution(values: &Substitution, before: Formula, after: &Formula) -> Step {
    let mut pairs: Vec<(Var, Poly)> = values.reals.clone().into_iter().collect();
    pairs.sort_unstable_by_key(|pair| pair.0);
    let equations: Vec<Formula> = pairs.iter().map(|(var, value)| equation(*var, value)).collect();
    let (vars, numerators) = pairs.into_iter().unzip();
    let rule = Rule::Substitution(Quotients { vars, numerators, denominator: Poly::constant(1) }.into());
    Step::against(equations.into_iter().chain([before, after.negated()]), rule)
}

/// The variable for which an equation is solved, and its value. An integer gets only a value that is an integer too.
///
/// An equation between real constants, such as `a + b + c = 1`, is kept, since sums of squares do better with it.
fn solution(store: &TermStore, atom: &Atom) -> Option<(Var, Poly)> {
    let poly = &atom.poly;
    if atom.signs != Signs::EQ || poly.size() > MAX_VALUE_TERMS || poly.degree() > MAX_VALUE_DEGREE {
        return None;
    }
    let solutions = poly.vars().iter().filter_map(|&var| {
        let value = poly.solved_for(var)?;
        let is_simple = value.is_constant() || value.as_var().is_some();
        let is_name = matches!(store.definition(var), Some(Definition::Apply(..) | Definition::Term(_)));
        let is_wanted = if *store.sort(var) == Sort::Int { store.is_whole(&value) } else { is_simple || is_name };
        is_wanted.then_some((is_name, var, value))
    });
    solutions.max_by_key(|(is_name, var, _)| (*is_name, *var)).map(|(_, var, value)| (var, value))
}

impl Simplifier {
    /// The values of the solved variables among `vars`. They have no solved variable.
    fn values_of(&mut self, vars: &[Var], steps: &mut Vec<Step>) -> Limited<Substitution> {
        let mut found = Substitution::default();
        for &var in vars {
            let Some(mut value) = self.values.get(&var).cloned() else { continue };
            let inner = deeper(|| self.values_of(&value.vars(), steps))?;
            if !inner.reals.is_empty() {
                let before = equation(var, &value);
                value = value.substitute(|own| inner.reals.get(&own))?;
                steps.push(by_substitution(&inner, before, &equation(var, &value)));
                self.values.insert(var, value.clone());
            }
            found.reals.insert(var, value);
        }
        Ok(found)
    }

    fn poly(&mut self, poly: &Poly, steps: &mut Vec<Step>) -> Limited<Poly> {
        let values = self.values_of(&poly.vars(), steps)?;
        poly.substitute(|var| values.reals.get(&var))
    }

    fn substituted(&mut self, leaf: &Formula, steps: &mut Vec<Step>, budget: &Budget) -> Limited<Formula> {
        let values = self.values_of(&leaf.vars(), steps)?;
        if values.reals.is_empty() {
            return Ok(leaf.clone());
        }
        let image = values.apply(leaf, budget)?;
        steps.push(by_substitution(&values, leaf.clone(), &image));
        Ok(image)
    }

    /// The truth value that the bounds among the facts give an atom, if they give it one.
    fn decided(&self, atom: &Atom, steps: &mut Vec<Step>) -> Option<bool> {
        let bounds = self.bounds.get(&bounded_form(atom))?;
        if let Some(step) = bounds.iter().find_map(|bound| contradiction(atom, bound)) {
            steps.push(step);
            return Some(false);
        }
        bounds.iter().any(|bound| contradiction(&atom.negated(), bound).is_some()).then_some(true)
    }

    /// A consequence of the formula, which is equivalent to it given the facts.
    fn formula(
        &mut self,
        store: &TermStore,
        formula: &Formula,
        steps: &mut Vec<Step>,
        budget: &Budget,
    ) -> Limited<Formula> {
        let is_universal = |var| store.definition(var).is_some_and(Definition::is_axiom);
        implied(formula, steps, budget, &mut |leaf, steps| match leaf.kind() {
            NodeKind::Bool(var, holds) => {
                Ok(self.truths.get(var).map_or(leaf.clone(), |truth| (truth == holds).into()))
            }
            // The checker would also substitute inside an abstracted axiom, which is only a variable here.
            NodeKind::Bind(..) if leaf.vars().iter().any(|&var| is_universal(var)) => Ok(leaf.clone()),
            _ => {
                let image = unless_given_up(self.substituted(leaf, steps, budget))?.unwrap_or(leaf.clone());
                // A bound would decide itself.
                let truth = image.as_atom().filter(|_| leaf != formula).and_then(|atom| self.decided(atom, steps));
                Ok(truth.map_or(image, Formula::from))
            }
        })
    }

    /// Takes a fact for a truth value or for the value of a variable, and returns whether it did.
    fn learn(&mut self, store: &TermStore, fact: &Formula) -> bool {
        match fact.kind() {
            &NodeKind::Bool(var, holds) => _ = self.truths.insert(var, holds),
            NodeKind::Atom(atom) if !atom.poly.vars().iter().any(|var| self.values.contains_key(var)) => {
                let Some((var, value)) = solution(store, atom) else { return false };
                self.values.insert(var, value);
            }
            _ => return false,
        }
        true
    }

    /// Simplifies each fact once, and returns whether any has changed.
    fn pass(&mut self, store: &TermStore, steps: &mut Vec<Step>, budget: &Budget) -> Limited<bool> {
        let before = std::mem::take(&mut self.facts);
        // The conjunction merges the atoms on one polynomial.
        let mut open = Formula::all(before.iter().cloned()).conjuncts();
        self.bounds.clear();
        for atom in open.iter().filter_map(Formula::as_atom) {
            self.bounds.entry(bounded_form(atom)).or_default().push(atom.clone());
        }
        open.reverse();
        while let Some(fact) = open.pop() {
            let simpler = self.formula(store, &fact, steps, budget)?;
            match simpler.kind() {
                NodeKind::Const(true) => {}
                NodeKind::Const(false) => {
                    self.facts = vec![simpler];
                    return Ok(false);
                }
                NodeKind::Join(Mode::All, _) => open.extend(simpler.conjuncts().into_iter().rev()),
                _ if self.learn(store, &simpler) => {}
                _ => self.facts.push(simpler),
            }
        }
        Ok(self.facts != before)
    }

    /// Adds the congruence of two applications as facts. Returns whether it is new.
    pub fn add_congruence(&mut self, store: &TermStore, first: Var, second: Var, steps: &mut Vec<Step>) -> bool {
        if !self.pairs.insert((first.min(second), first.max(second))) {
            return false;
        }
        let lemmas = congruence(store, first, second);
        let is_new = !lemmas.is_empty();
        lemmas.into_iter().for_each(|lemma| self.facts.push(lemma.into_fact(steps)));
        is_new
    }

    /// Adds the congruence of those of the terms that have the same arguments by now. Returns whether any is new.
    fn close(&mut self, store: &TermStore, terms: &[Var], steps: &mut Vec<Step>, budget: &Budget) -> Limited<bool> {
        let mut first_at = FxHashMap::default();
        let mut has_grown = false;
        for &term in terms {
            budget.check()?;
            let Some((callee, arguments)) = application(store, term) else { continue };
            let normal = arguments.iter().map(|argument| match (argument, argument.as_poly()) {
                (Value::Bool(formula), _) => self.formula(store, formula, steps, budget).map(Value::Bool),
                (_, Some(poly)) => self.poly(poly, steps).map(Value::poly),
                _ => Ok(argument.clone()),
            });
            let Some(normal) = unless_given_up(normal.collect::<Limited<Vec<_>>>())? else { continue };
            let first = *first_at.entry((callee, normal)).or_insert(term);
            has_grown |= first != term && self.add_congruence(store, first, term, steps);
        }
        Ok(has_grown)
    }

    /// Simplifies the facts to a fixed point. `terms` has the variables outside quantifiers, in ascending order.
    pub fn run(&mut self, store: &TermStore, terms: &[Var], steps: &mut Vec<Step>, budget: &Budget) -> Limited<()> {
        loop {
            while self.pass(store, steps, budget)? {}
            if self.facts == [false.into()] || !self.close(store, terms, steps, budget)? {
                return Ok(());
            }
        }
    }

    /// The variables of the facts on which the values of `vars` depend.
    pub fn support(&mut self, vars: &[Var], steps: &mut Vec<Step>) -> Limited<FxHashSet<Var>> {
        let values = self.values_of(vars, steps)?;
        Ok(vars.iter().copied().chain(values.reals.values().flat_map(Poly::vars)).collect())
    }

    /// Extends a model of the facts to those of `vars` that have been solved.
    pub fn extend(&mut self, model: &mut Model, vars: &[Var], steps: &mut Vec<Step>, budget: &Budget) -> Limited<()> {
        for (var, value) in self.values_of(vars, steps)?.reals {
            value.vars().into_iter().for_each(|own| _ = model.reals.insert(own, model.value(own)));
            model.reals.insert(var, value_at(&value, &model.reals, budget)?);
        }
        model.bools.extend(&self.truths);
        Ok(())
    }
}

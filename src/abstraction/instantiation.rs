//! Instantiates axioms at the ground terms that occur, by matching the applications in them.
//!
//! Every instance with values of the right sorts follows from its axiom, so a poor match is useless but never wrong.

use super::assertions::{Abstraction, is_axiom};
use super::definitions::prenex;
use super::equalities::Equalities;
use super::patterns::applications;
use crate::algebra::{Poly, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, unless_given_up};
use crate::formula::{Definition, Formula, Lambdas, Mode, Replacement, Sort, Symbol, TermStore, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The most matches of one axiom in a round, and the most tries to find them.
const MAX_MATCHES: usize = 40;
const MAX_TRIES: usize = 2000;
/// The most matches of one trigger. They include those of earlier rounds.
const MAX_MATCHES_OF_TRIGGER: usize = 200;
/// The work of matching one term, in operations on terms.
const COST_OF_TRY: usize = 20;
/// The most lemmas of one round that bring no new applications of functions, and the most that bring some.
const MAX_FREE: usize = 300;
const MAX_GROWING: usize = 32;
/// The deepest nesting of functions in a pattern, and the most patterns in one match.
const MAX_NESTING: usize = 8;

/// A value or none for each variable of an axiom.
pub type Binding = Vec<Option<Value>>;

/// The ground applications of each function.
pub type Applications = FxHashMap<Arc<Symbol>, Vec<Var>>;

struct Matcher<'a> {
    store: &'a TermStore,
    vars: &'a [Var],
    /// The function values in the axiom that depend on its variables, those with the most variables first.
    patterns: Vec<Var>,
    terms: &'a Applications,
    /// With them, terms match up to these equalities, and an application matches nothing but an application.
    equalities: Option<&'a Equalities>,
    tries: usize,
    found: Vec<Binding>,
}

impl Matcher<'_> {
    fn place(&self, var: Var) -> Option<usize> {
        self.vars.iter().position(|&own| own == var)
    }

    fn is_open(&self, var: Var, binding: &Binding) -> bool {
        self.store.binders(var).iter().any(|&binder| self.place(binder).is_some_and(|at| binding[at].is_none()))
    }

    fn application(&self, pattern: Var, term: Var, binding: &mut Binding, depth: usize) -> Option<()> {
        let definitions = (self.store.definition(pattern)?, self.store.definition(term)?);
        let (Definition::Apply(symbol, patterns), Definition::Apply(other, arguments)) = definitions else {
            return None;
        };
        (symbol == other && symbol.is_congruent() && depth < MAX_NESTING).then_some(())?;
        // A variable alone comes first, since a sum can be solved only for its last unknown.
        let is_plain = |pattern: &Value| pattern.as_poly().is_none_or(|poly| poly.as_var().is_some());
        let (plain, sums): (Vec<_>, Vec<_>) = patterns.iter().zip(arguments).partition(|(own, _)| is_plain(own));
        plain.into_iter().chain(sums).try_for_each(|(pattern, value)| self.argument(pattern, value, binding, depth))
    }

    fn argument(&self, pattern: &Value, value: &Value, binding: &mut Binding, depth: usize) -> Option<()> {
        let open: Vec<Var> = pattern.vars().into_iter().filter(|&var| self.is_open(var, binding)).collect();
        let known = |poly: &Poly| poly.substitute(|var| binding[self.place(var)?].as_ref()?.as_poly()).ok();
        let (Some(pattern), Some(value)) = (pattern.as_poly(), value.as_poly()) else {
            if let [var] = open[..]
                && let Some(at) = self.place(var).filter(|_| *pattern == Value::of(var))
            {
                binding[at] = Some(value.clone());
            }
            return Some(());
        };
        let is_application = |var: &Var| {
            matches!(self.store.definition(*var), Some(Definition::Apply(..))) && !self.store.binders(*var).is_empty()
        };
        if let (Some(equalities), Some(pattern)) = (self.equalities, pattern.as_var().filter(is_application)) {
            *binding = equalities.class(value).into_iter().find_map(|term| {
                let mut longer = binding.clone();
                self.application(pattern, term, &mut longer, depth + 1).map(|()| longer)
            })?;
            return Some(());
        }
        let difference = &known(pattern)? - value;
        let is_zero = || self.equalities.is_some_and(|own| own.poly(&difference).is_ok_and(|rest| rest.is_zero()));
        let has_binders = |poly: &Poly| self.store.is_local(|| poly.vars());
        match open[..] {
            [] => (difference.is_zero() || is_zero() || has_binders(&difference)).then_some(()),
            [var] => match self.place(var) {
                Some(at) => {
                    let solution = difference.solved_for(var).filter(|solution| !has_binders(solution))?;
                    let fits = *self.store.sort(var) != Sort::Int || self.store.is_whole(&solution);
                    fits.then(|| binding[at] = Some(Value::poly(solution)))
                }
                None => self.application(pattern.as_var()?, value.as_var()?, binding, depth + 1),
            },
            _ => None,
        }
    }

    /// Matches every pattern from `at` on.
    fn extend_by_all(&mut self, binding: Binding, at: usize) {
        let Some(&pattern) = self.patterns.get(at) else {
            self.found.extend(binding.iter().any(Option::is_some).then_some(binding));
            return;
        };
        let Some(Definition::Apply(symbol, _)) = self.store.definition(pattern) else { return };
        for &term in self.terms.get(symbol).into_iter().flatten() {
            if self.tries == MAX_TRIES || self.found.len() == MAX_MATCHES_OF_TRIGGER {
                return;
            }
            self.tries += 1;
            let mut longer = binding.clone();
            if at < MAX_NESTING && self.application(pattern, term, &mut longer, 0).is_some() {
                self.extend_by_all(longer, at + 1);
            }
        }
    }

    /// Matches patterns until none has an unknown, or none matches.
    fn extend(&mut self, binding: &Binding, from: usize, depth: usize) {
        let mut has_matched = false;
        for at in from..self.patterns.len() {
            let pattern = self.patterns[at];
            let Some(Definition::Apply(symbol, _)) = self.store.definition(pattern) else { continue };
            let terms = self.terms.get(symbol).filter(|_| depth < MAX_NESTING && self.is_open(pattern, binding));
            for &term in terms.into_iter().flatten() {
                if self.tries == MAX_TRIES || self.found.len() == MAX_MATCHES {
                    return;
                }
                self.tries += 1;
                let mut longer = binding.clone();
                if self.application(pattern, term, &mut longer, 0).is_some() && longer != *binding {
                    has_matched = true;
                    self.extend(&longer, at + 1, depth + 1);
                }
            }
        }
        // A variable that no function is applied to stays quantified.
        let is_complete = || !self.patterns.iter().any(|&pattern| self.is_open(pattern, binding));
        if !has_matched && depth > 0 && is_complete() && !self.found.contains(binding) {
            self.found.push(binding.clone());
        }
    }
}

/// The values for `vars` at which all applications of the trigger are among the terms, up to the equalities.
pub fn matches_of_trigger(
    store: &TermStore,
    vars: &[Var],
    trigger: &[Var],
    terms: &Applications,
    equalities: &Equalities,
) -> Vec<Binding> {
    let occurs =
        |&own: &Var| matches!(store.definition(own), Some(Definition::Apply(own, _)) if terms.contains_key(own));
    if !trigger.iter().all(occurs) {
        return vec![];
    }
    let (patterns, equalities) = (trigger.to_vec(), Some(equalities));
    let mut matcher = Matcher { store, vars, patterns, terms, equalities, tries: 0, found: vec![] };
    matcher.extend_by_all(vec![None; vars.len()], 0);
    work::charge(Cost::Term, COST_OF_TRY * matcher.tries);
    matcher.found
}

impl Abstraction {
    /// The Skolemised body of a universal formula at values for some of its variables. The others stay quantified.
    pub(super) fn body_at(
        &mut self,
        axiom: Var,
        vars: &[Var],
        body: &Formula,
        binding: &Binding,
        budget: &Budget,
    ) -> Limited<Formula> {
        if self.log.is_some() {
            return self.derived_body_at(axiom, binding, budget);
        }
        let mut images = vec![];
        let mut rest = vec![];
        for (&var, value) in vars.iter().zip(binding) {
            let image = value.clone().unwrap_or_else(|| {
                rest.push(self.store.copy_of_bound(var));
                Value::of(rest[rest.len() - 1])
            });
            images.push((var, image));
        }
        let body = Replacement::new(&mut self.store, &Lambdas::default(), budget).with(images).formula(body)?;
        let body = self.store.quantified(Mode::All, rest, body, budget)?;
        self.skolemised(&body, budget)
    }

    /// What an axiom says at values for some of the variables of its [`prenex`] form.
    pub(super) fn instance(&mut self, axiom: Var, binding: Binding, budget: &Budget) -> Limited<Formula> {
        let key = (axiom, binding);
        if let Some(lemma) = self.instances.get(&key) {
            return Ok(lemma.clone());
        }
        let Some((vars, body)) = prenex(&self.store, axiom, budget)? else { return Ok(true.into()) };
        let body = self.body_at(axiom, &vars, &body, &key.1, budget)?;
        let premise = Formula::literal(axiom, true);
        let lemma = if self.parts.contains(&premise) { body } else { premise.negated().or(&body) };
        self.instances.insert(key, lemma.clone());
        Ok(lemma)
    }

    fn matches(&self, axiom: Var, terms: &Applications, budget: &Budget) -> Limited<Vec<Binding>> {
        let store = &self.store;
        if self.log.iter().flat_map(|log| log.defining_axioms.values()).any(|own| own.0 == axiom) {
            return Ok(vec![]);
        }
        let Some((vars, body)) = prenex(store, axiom, budget)? else { return Ok(vec![]) };
        if self.has_prelude_with_patterns() && !store.triggers(axiom).is_empty() {
            let none = Equalities::default();
            let matches = |trigger: &Vec<Var>| matches_of_trigger(store, &vars, trigger, terms, &none);
            return Ok(store.triggers(axiom).iter().flat_map(matches).take(MAX_MATCHES).collect());
        }
        let patterns = applications(store, &vars, &body);
        let mut matcher = Matcher { store, vars: &vars, patterns, terms, equalities: None, tries: 0, found: vec![] };
        matcher.extend(&vec![None; vars.len()], 0, 0);
        Ok(matcher.found)
    }

    /// New lemmas from the axioms in `parts`, at the function values in them. With `may_grow` also those that bring new
    /// function values, the fewest first.
    pub(super) fn instances(&mut self, parts: &[Formula], may_grow: bool, budget: &Budget) -> Limited<Vec<Formula>> {
        let ground = self.ground(parts);
        let in_goal = self.ground(&self.parts[self.goal..]);
        let (near, far): (Vec<Var>, Vec<Var>) = ground.iter().partition(|var| in_goal.binary_search(var).is_ok());
        let mut terms: Applications = FxHashMap::default();
        for var in near.into_iter().chain(far) {
            if let Some(Definition::Apply(symbol, _)) = self.store.definition(var) {
                terms.entry(symbol.clone()).or_default().push(var);
            }
        }
        let mut seen: FxHashSet<Formula> = parts.iter().cloned().chain([true.into()]).collect();
        let mut ranked = vec![];
        for &var in &ground {
            let mut lemmas = vec![unless_given_up(self.unfolding(var, budget))?.flatten()];
            for binding in if is_axiom(&self.store, var) { self.matches(var, &terms, budget)? } else { vec![] } {
                budget.check()?;
                lemmas.push(unless_given_up(self.instance(var, binding, budget))?);
            }
            for (rank, lemma) in lemmas.into_iter().flatten().enumerate().filter(|(_, own)| seen.insert(own.clone())) {
                let is_new = |var: &Var| {
                    matches!(self.store.definition(*var), Some(Definition::Apply(..)))
                        && ground.binary_search(var).is_err()
                };
                let growth = self.ground(std::slice::from_ref(&lemma)).into_iter().filter(is_new).count();
                ranked.push((growth, rank, lemma));
            }
        }
        ranked.sort_by_key(|&(growth, rank, _)| (growth > 0, growth + rank));
        let (free, growing): (Vec<_>, Vec<_>) = ranked.into_iter().partition(|&(growth, ..)| growth == 0);
        let chosen =
            free.into_iter().take(MAX_FREE).chain(growing.into_iter().take(if may_grow { MAX_GROWING } else { 0 }));
        Ok(chosen.map(|(.., lemma)| lemma).collect())
    }
}

//! The instances of axioms while a proof is wanted. Each comes with the steps that derive it.
//!
//! A macro is not expanded then. Its axiom gets an instance at each application instead.

use super::assertions::Abstraction;
use super::definitions::define;
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited, Stop, unless_given_up};
use crate::formula::{Definition, Formula, Lambdas, Mode, NodeKind, Replacement, Value};
use crate::proof::{Rule, Step, has_sort, is_writable};

/// The most instances of macros in one stage. Nested macros can have exponentially many.
const MAX_EXPANSIONS: usize = 2000;

impl Abstraction {
    /// Finds the axioms that define functions, as macros or recursively.
    pub(super) fn find_defining_axioms(&mut self, budget: &Budget) -> Limited<()> {
        let Some(log) = &mut self.log else { return Ok(()) };
        let mut macros = Lambdas::default();
        for part in &self.parts {
            let &NodeKind::Bool(axiom, true) = part.kind() else { continue };
            let Some(Definition::Forall(vars, _)) = self.store.definition(axiom) else { continue };
            define(&self.store, part, &mut macros, budget)?;
            let recursive = self.recursive_groups.iter().flat_map(|group| group.iter()).map(|own| (&own.0, &own.1));
            for (symbol, lambda) in macros.iter().chain(recursive) {
                let places = vars.iter().map(|var| lambda.parameters.iter().position(|own| own == var));
                if let Some(places) =
                    places.collect::<Option<Vec<_>>>().filter(|own| own.len() == lambda.parameters.len())
                {
                    log.defining_axioms.entry(symbol.clone()).or_insert((axiom, places));
                }
            }
        }
        Ok(())
    }

    /// The instance of the axiom that defines the function of an application, if there is one.
    pub(super) fn defining_instance(&mut self, var: Var, budget: &Budget) -> Limited<Option<Formula>> {
        let Some((log, Definition::Apply(symbol, arguments))) = self.log.as_ref().zip(self.store.definition(var))
        else {
            return Ok(None);
        };
        let Some((axiom, places)) = log.defining_axioms.get(symbol) else { return Ok(None) };
        let binding = places.iter().map(|&at| Some(arguments[at].clone())).collect();
        unless_given_up(self.instance(*axiom, binding, budget))
    }

    /// Adds the instances that define the applications of macros in the parts, and those in these instances.
    pub(super) fn add_expansions(&mut self, parts: &mut Vec<Formula>, budget: &Budget) -> Limited<()> {
        let mut from = if self.log.is_some() { 0 } else { parts.len() };
        let most = parts.len() + MAX_EXPANSIONS;
        while from < parts.len() && parts.len() < most {
            let terms = self.ground(&parts[from..]);
            from = parts.len();
            for var in terms {
                if !matches!(self.store.definition(var), Some(Definition::Apply(symbol, _)) if symbol.is_recursive()) {
                    let lemma = self.defining_instance(var, budget)?;
                    parts.extend(lemma.filter(|lemma| !parts.contains(lemma)));
                }
            }
        }
        Ok(())
    }

    /// Like [`Abstraction::body_at`], with the steps that derive the result from the axiom. Only the axiom's own
    /// variables get their values. An inner quantifier is then an axiom for the next round.
    pub(super) fn derived_body_at(
        &mut self,
        axiom: Var,
        binding: &[Option<Value>],
        budget: &Budget,
    ) -> Limited<Formula> {
        let store = &mut self.store;
        let Some(Definition::Forall(vars, body)) = store.definition(axiom).cloned() else {
            return Err(Stop::Incomplete);
        };
        let (mut images, mut values, mut witnesses) = (vec![], vec![], vec![]);
        for (&var, value) in vars.iter().zip(binding) {
            let sort = store.sort(var).clone();
            let (image, value) = match value {
                Some(value)
                    if has_sort(store, value, &sort) && value.vars().iter().all(|&own| is_writable(store, own)) =>
                {
                    (value.clone(), value.clone())
                }
                Some(_) => return Err(Stop::Incomplete),
                None => {
                    let (copy, witness) = (store.copy_of_bound(var), store.constant(&store.symbols.name(var), &sort));
                    witnesses.push((copy, witness));
                    (Value::of(copy), Value::of(witness))
                }
            };
            images.push((var, image));
            values.push((var, value));
        }
        if witnesses.len() == vars.len() {
            return Err(Stop::Incomplete);
        }
        let none = Lambdas::default();
        let opened = Replacement::new(store, &none, budget).with(images).formula(&body)?;
        let denial = Formula::literal(axiom, false);
        let (mut steps, mut instance, mut ground) = (vec![], opened.clone(), opened.clone());
        // A variable without a value stays quantified. The instance then holds, since it holds at Skolem witnesses.
        if !witnesses.is_empty() {
            let images = witnesses.iter().map(|&(copy, witness)| (copy, Value::of(witness)));
            ground = Replacement::new(store, &none, budget).with(images).formula(&opened)?;
            instance =
                store.quantified(Mode::All, witnesses.iter().map(|own| own.0).collect(), opened.clone(), budget)?;
            let pairs = witnesses.into_iter().map(|(copy, witness)| (copy, Poly::var(witness))).collect();
            steps.push(Step { clause: vec![instance.clone(), ground.negated()], rule: Rule::Witness(opened, pairs) });
        }
        steps.push(Step { clause: vec![denial.clone(), ground], rule: Rule::SortedInstance(body, values) });
        self.log.iter_mut().for_each(|log| log.steps.append(&mut steps));
        let instance = self.skolemised(&instance, budget)?;
        self.log.iter_mut().for_each(|log| log.lemmas.push(denial.or(&instance)));
        Ok(instance)
    }
}

//! The search for a proof of assertions with integers, functions or axioms.
//!
//! The refinement loop that finds verdicts runs first, from the stage that gave the verdict, and logs how it derives
//! each instance. The instances of the stage that it refutes are then simplified, and given to the certifiers. A model
//! of theirs is excluded by lemmas.

use super::assertions::{Abstraction, InstanceLog, is_axiom};
use super::cegar::{Cegar, Conclusion};
use super::relevance::MAX_PASSES;
use super::stages::Stage;
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::engine::certify_facts;
use crate::formula::{Definition, Formula, Mode, Model, NodeKind, Signs, Substitution, Term, TermStore};
use crate::proof::{Rule, Simplifier, Step, application, contradiction, implied, meaning, rounded};
use crate::search::Theories;
use crate::techniques::{Context, Evidence};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most models that are excluded by lemmas.
const MAX_REFINEMENTS: usize = 200;

/// The facts without abstracted quantifiers from which a contradiction is sought. The steps are in the abstraction's log.
struct GroundRefutation {
    abstraction: Abstraction,
    simplifier: Simplifier,
    /// The variables outside quantifiers in all facts so far, in ascending order.
    terms: Vec<Var>,
}

fn steps_of(log: &mut Option<InstanceLog>) -> &mut Vec<Step> {
    &mut log.get_or_insert_default().steps
}

/// Replaces each existential quantifier of real arithmetic that is under no universal one by its body at witnesses.
fn with_witnesses(store: &TermStore, fact: &Formula, steps: &mut Vec<Step>, budget: &Budget) -> Limited<Formula> {
    implied(fact, steps, budget, &mut |leaf, steps| {
        let NodeKind::Bind(Mode::Any, vars, body) = leaf.kind() else { return Ok(leaf.clone()) };
        let mut renaming = Substitution::default();
        let witnesses = renaming.rename(vars, &store.symbols).into_iter().map(Poly::var);
        let opened = renaming.apply(body, budget)?;
        let rule = Rule::Witness(body.negated(), vars.iter().copied().zip(witnesses).collect());
        steps.push(Step { clause: vec![leaf.negated(), opened.clone()], rule });
        deeper(|| with_witnesses(store, &opened, steps, budget))
    })
}

/// Replaces each abstracted axiom `A` by the atom `(ite A 0 1) = 0`. The certifiers substitute in their formula, and the
/// checker would do that inside the axiom too, but not inside an `ite`.
fn with_axioms_named(
    store: &mut TermStore,
    fact: &Formula,
    steps: &mut Vec<Step>,
    budget: &Budget,
) -> Limited<Formula> {
    implied(fact, steps, budget, &mut |leaf, steps| match *leaf.kind() {
        NodeKind::Bool(axiom, holds) if is_axiom(store, axiom) => {
            let [zero, one] = [0, 1].map(|value| Term::Poly(Poly::constant(value)));
            let name = store.define(Definition::Term(Term::choose(&Formula::literal(axiom, true), zero, one)))?;
            let [is_zero, is_one] =
                [0, 1].map(|value| Formula::sign(&Poly::var(name) - &Poly::constant(value), Signs::EQ));
            steps.extend(meaning(store, name)?);
            steps.extend(is_zero.as_atom().zip(is_one.as_atom()).and_then(|(a, b)| contradiction(a, b)));
            Ok(if holds { is_zero } else { is_zero.negated() })
        }
        NodeKind::Bind(..) if leaf.vars().iter().any(|&var| is_axiom(store, var)) => Ok(true.into()),
        _ => Ok(leaf.clone()),
    })
}

impl GroundRefutation {
    /// Adds the clauses of the steps as facts, with the clauses that define their new terms.
    fn add(&mut self, mut lemmas: Vec<Step>, budget: &Budget) -> Limited<()> {
        while !lemmas.is_empty() {
            let mut facts = vec![];
            for lemma in std::mem::take(&mut lemmas) {
                let is_meaning = matches!(lemma.rule, Rule::Meaning(_));
                let fact = lemma.into_fact(steps_of(&mut self.abstraction.log));
                // The condition of an `ite` may be an axiom. The parts and instances have been Skolemised already.
                let fact = if is_meaning { self.abstraction.skolemised(&fact, budget)? } else { fact };
                facts.push(with_witnesses(
                    &self.abstraction.store,
                    &fact,
                    steps_of(&mut self.abstraction.log),
                    budget,
                )?);
            }
            let mut new = self.abstraction.ground(&facts);
            new.retain(|var| self.terms.binary_search(var).is_err());
            for &var in &new {
                lemmas.extend(meaning(&self.abstraction.store, var)?);
            }
            self.terms.extend(new);
            self.terms.sort_unstable();
            self.simplifier.facts.extend(facts);
        }
        Ok(())
    }

    /// The variables of the facts whose values a lemma may constrain further.
    fn under_lemmas(&mut self) -> Limited<FxHashSet<Var>> {
        let Abstraction { store, log, .. } = &mut self.abstraction;
        let mut by_callee: FxHashMap<_, Vec<Var>> = FxHashMap::default();
        for &term in &self.terms {
            application(store, term)
                .into_iter()
                .for_each(|(callee, _)| by_callee.entry(callee).or_default().push(term));
        }
        let shared = by_callee.into_values().filter(|terms| terms.len() > 1 || store.is_transcendental(terms[0]));
        let mut vars: Vec<Var> = shared.flatten().flat_map(|term| [&[term], store.mentioned(term)].concat()).collect();
        vars.sort_unstable();
        self.simplifier.support(&vars, steps_of(log))
    }

    /// The facts for the certifiers: without the literals that a variable outside `protected` can make true at no
    /// cost, and with rounded bounds on the integers.
    fn arithmetic(&mut self, protected: &FxHashSet<Var>, budget: &Budget) -> Limited<Vec<Formula>> {
        let mut facts = self.simplifier.facts.clone();
        for _ in 0..MAX_PASSES {
            let free = self.abstraction.unconstrained(&Formula::all(facts.iter().cloned()), protected);
            if free.is_empty() {
                break;
            }
            let image =
                &mut |leaf: &Formula, _: &mut _| Ok(if free.contains(leaf) { true.into() } else { leaf.clone() });
            for fact in &mut facts {
                *fact = implied(fact, steps_of(&mut self.abstraction.log), budget, image)?;
            }
        }
        let Abstraction { store, log, .. } = &mut self.abstraction;
        for fact in &mut facts {
            *fact = rounded(store, fact, steps_of(log), budget)?;
            *fact = with_axioms_named(store, fact, steps_of(log), budget)?;
        }
        Ok(Formula::all(facts).conjuncts())
    }

    /// Adds lemmas that a model of the facts violates. Returns whether there were any.
    fn exclude(&mut self, mut model: Model, budget: &Budget) -> Limited<bool> {
        let Abstraction { store, log, .. } = &mut self.abstraction;
        self.simplifier.extend(&mut model, &self.terms, steps_of(log), budget)?;
        let mut has_grown = false;
        for (first, second) in Theories::of(store, &self.terms).incongruent(&model, budget)? {
            has_grown |= self.simplifier.add_congruence(store, first, second, steps_of(log));
        }
        Ok(has_grown)
    }

    fn run(&mut self, context: &Context) -> Limited<Vec<Step>> {
        let budget = &context.budget;
        // Congruence closure usually leaves nothing for lemmas to do, and the facts are much shorter without their terms.
        let mut expects_lemmas = false;
        for _ in 0..MAX_REFINEMENTS {
            let Abstraction { store, log, .. } = &mut self.abstraction;
            self.simplifier.run(store, &self.terms, steps_of(log), budget)?;
            let protected = if expects_lemmas { self.under_lemmas()? } else { FxHashSet::default() };
            let facts = self.arithmetic(&protected, budget)?;
            context.explain(|| {
                format!("certificate: it remains to refute {}", context.show(&Formula::all(facts.clone())))
            });
            let Abstraction { store, log, .. } = &mut self.abstraction;
            match certify_facts(&facts, steps_of(log), store, context)? {
                Evidence::Refutation(proof) => return Ok(proof),
                Evidence::Model(_) if !expects_lemmas => expects_lemmas = true,
                Evidence::Model(model) if self.exclude(model.clone(), budget)? => {}
                Evidence::Model(_) => break,
            }
        }
        Err(Stop::Incomplete)
    }
}

/// The parts and instances from which a contradiction follows, with the abstraction that has logged their steps.
fn instantiated(
    mut abstraction: Abstraction,
    first: Option<Stage>,
    context: &Context,
) -> Limited<(Abstraction, Vec<Formula>)> {
    abstraction.open(false, &context.budget)?;
    if !abstraction.ground(&abstraction.parts).iter().any(|&var| is_axiom(&abstraction.store, var)) {
        let parts = abstraction.parts.clone();
        return Ok((abstraction, parts));
    }
    abstraction.find_defining_axioms(&context.budget)?;
    let quiet = Context { explain: None, effort: Default::default(), ..context.clone() };
    let mut search = Cegar::new(abstraction, &quiet);
    first.into_iter().for_each(|stage| search.start_with(stage));
    let (Conclusion::Unsat(_), Some((stage, mut parts))) = (search.run(false, &quiet)?, search.refuted.take()) else {
        return Err(Stop::Incomplete);
    };
    context.explain(|| format!("certificate: the instances are those of {}", stage.words()));
    let mut abstraction = search.abstraction;
    if stage.starts_from_goal() {
        // The formula of such a stage has been simplified without steps.
        let related = (0..abstraction.parts.len()).filter(|&at| !abstraction.is_unrelated(at));
        parts = related.map(|at| abstraction.parts[at].clone()).collect();
        parts.extend(abstraction.log.iter().flat_map(|log| &log.lemmas).cloned());
        abstraction.add_expansions(&mut parts, &context.budget)?;
    } else {
        let derived: FxHashSet<&Formula> = abstraction.parts.iter().chain(abstraction.instances.values()).collect();
        parts.retain(|part| derived.contains(part));
    }
    Ok((abstraction, parts))
}

/// A trimmed refutation of the assertions among the premises. `recursive` has the variables that stand for recursive
/// definitions, and the stage `first` is tried before the others. After a success, the store has the new terms of the proof.
pub fn refutation(
    store: &mut TermStore,
    premises: &[Step],
    recursive: &[Var],
    first: Option<Stage>,
    context: &Context,
) -> Limited<Vec<Step>> {
    let steps: Vec<Step> = premises.iter().filter(|step| matches!(step.rule, Rule::Assertion)).cloned().collect();
    let definitions = recursive.iter().map(|&var| Formula::literal(var, true));
    let assertions: Vec<Formula> = definitions.chain(steps.iter().flat_map(|step| step.clause.clone())).collect();
    let closure = store.closure(assertions.iter().flat_map(Formula::vars).collect());
    let mut abstraction = Abstraction::new(store, &closure, &assertions, true);
    abstraction.log = Some(InstanceLog { steps, ..InstanceLog::default() });
    let (abstraction, facts) = instantiated(abstraction, first, context)?;
    let mut search = GroundRefutation { abstraction, simplifier: Simplifier::default(), terms: vec![] };
    search.add(facts.into_iter().map(|fact| Step::by_propagation(vec![fact])).collect(), &context.budget)?;
    let proof = search.run(context)?;
    *store = search.abstraction.store;
    Ok(proof)
}

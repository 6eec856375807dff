//! The assertions of one check, with a variable for each foreign term, and their Skolemisation.

use super::definitions::{define, users};
use super::relevant_terms::Relevance;
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited, deeper, unless_given_up};
use crate::engine;
use crate::formula::{
    Definition, Formula, Lambdas, Mode, Model, NodeKind, RecursiveGroup, Replacement, Side, Symbol, TermStore, Value,
};
use crate::proof::{Rule, Step, implied};
use crate::search::{MAX_EAGER_PAIRS, Theories};
use crate::techniques::Context;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Up to so many pairs of applications, all congruence lemmas are added at the start, where every method can use them.
/// With more, a lemma is added only when a model violates it. No search takes lemmas on a quantified formula while it
/// runs, so a linear one gets many more.
const EAGER_PAIRS: usize = 12;
const QUANTIFIED_LINEAR_PAIRS: usize = 3000;

/// For each negated universal formula, the negation of its body at Skolem constants.
#[derive(Clone, Default)]
pub struct Skolems(FxHashMap<Var, Formula>);

impl Skolems {
    /// Skolemises the abstracted axioms that occur negated. The result implies the formula, and is satisfiable if the
    /// formula is.
    pub fn apply(&mut self, store: &mut TermStore, formula: &Formula, budget: &Budget) -> Limited<Formula> {
        self.apply_with(store, formula, None, budget)
    }

    /// If there are steps, it adds those by which the formula implies the result, with the Skolem constants as witnesses.
    fn apply_with(
        &mut self,
        store: &mut TermStore,
        formula: &Formula,
        steps: Option<&mut Vec<Step>>,
        budget: &Budget,
    ) -> Limited<Formula> {
        if let Some(steps) = steps {
            return implied(formula, steps, budget, &mut |leaf, steps| self.leaf(store, leaf, Some(steps), budget));
        }
        let axioms = formula.vars().into_iter().filter(|&var| is_axiom(store, var));
        let mask = axioms.fold(0, |mask, var| mask | var.mask());
        formula.map_leaves(mask, budget, &mut |leaf| self.leaf(store, leaf, None, budget))
    }

    fn leaf(
        &mut self,
        store: &mut TermStore,
        leaf: &Formula,
        mut steps: Option<&mut Vec<Step>>,
        budget: &Budget,
    ) -> Limited<Formula> {
        let &NodeKind::Bool(var, false) = leaf.kind() else { return Ok(leaf.clone()) };
        if let Some(known) = self.0.get(&var) {
            return Ok(known.clone());
        }
        let Some(Definition::Forall(vars, body)) = store.definition(var).cloned() else {
            return Ok(leaf.clone());
        };
        let mut constants = vec![];
        for var in vars {
            let sort = store.sort(var).clone();
            constants.push((var, store.constant(&store.symbols.name(var), &sort)));
        }
        let images = constants.iter().map(|&(var, constant)| (var, Value::of(constant)));
        let denial = Replacement::new(store, &Lambdas::default(), budget).with(images).formula(&body.negated())?;
        if let Some(steps) = &mut steps {
            let witnesses = constants.into_iter().map(|(var, constant)| (var, Poly::var(constant))).collect();
            steps.push(Step { clause: vec![leaf.negated(), denial.clone()], rule: Rule::Witness(body, witnesses) });
        }
        let denial = deeper(|| self.apply_with(store, &denial, steps, budget))?;
        self.0.insert(var, denial.clone());
        Ok(denial)
    }
}

/// What an abstraction records while a proof is wanted.
#[derive(Clone, Default)]
pub struct InstanceLog {
    /// The assertions, and the steps from which each part and each lemma follows by propagation.
    pub steps: Vec<Step>,
    /// The clause `axiom → instance` of each instance so far.
    pub lemmas: Vec<Formula>,
    /// For each macro and recursive function its axiom, and for each variable of that axiom the position of its argument.
    pub defining_axioms: FxHashMap<Arc<Symbol>, (Var, Vec<usize>)>,
}

/// Whether a Boolean variable stands for a universal formula.
pub fn is_axiom(store: &TermStore, var: Var) -> bool {
    matches!(store.definition(var), Some(Definition::Forall(..)))
}

/// An equivalent formula without abstracted axioms. It exists if a weaker and a stronger form are shown to be equivalent.
pub fn exact_form(store: &mut TermStore, formula: &Formula, context: &Context) -> Limited<Option<Formula>> {
    let weaker = store.bounded(formula, &|_| true, Side::Weaker, &context.budget)?;
    let stronger = store.bounded(formula, &|_| true, Side::Stronger, &context.budget)?;
    if weaker == stronger {
        return Ok(Some(weaker));
    }
    let between = weaker.and(&stronger.negated());
    let sentence = Formula::bind(Mode::Any, between.vars(), between);
    let agree = unless_given_up(engine::holds(&sentence, &Model::default(), context))? == Some(false);
    Ok(agree.then_some(if weaker.size() < stronger.size() { weaker } else { stronger }))
}

/// The assertions of a check as formulas of real arithmetic. Every model of the script is a model of the parts.
#[derive(Clone)]
pub struct Abstraction {
    pub store: TermStore,
    /// The conjuncts of the hypotheses, and then from `goal` on those of the last assertion.
    pub parts: Vec<Formula>,
    pub goal: usize,
    /// Whether no assertion is missing.
    pub is_complete: bool,
    pub has_foreign_terms: bool,
    /// The functions that axioms define. Neither they nor those axioms are in the parts.
    pub definitions: Lambdas,
    pub(super) recursive_groups: Vec<RecursiveGroup>,
    /// Whether all those definitions are proved to end, once that has been tried.
    pub(super) has_terminating_recursion: Option<bool>,
    skolems: Skolems,
    pub(super) log: Option<InstanceLog>,
    /// The lemma for each axiom and list of values, and for each application of a recursive function.
    pub(super) instances: FxHashMap<(Var, Vec<Option<Value>>), Formula>,
    /// The parts that are known to hold in every interpretation.
    pub(super) valid: FxHashSet<Formula>,
    pub(super) relevance: Relevance,
    /// The constant that stands for an application where congruence is left out.
    pub(super) constants: FxHashMap<Var, Var>,
    /// The number of universal formulas in the assertions, and of those that have patterns.
    pub(super) axioms: usize,
    pub(super) axioms_with_patterns: usize,
}

impl Abstraction {
    /// `closure` has the variables of the assertions, and all variables in the terms that those stand for.
    pub fn new(store: &TermStore, closure: &[Var], assertions: &[Formula], is_complete: bool) -> Abstraction {
        let mut abstraction = Abstraction {
            store: store.restricted(closure),
            parts: vec![],
            goal: 0,
            is_complete,
            has_foreign_terms: closure.iter().any(|&var| store.is_abstracted(var)),
            definitions: Lambdas::default(),
            recursive_groups: vec![],
            has_terminating_recursion: None,
            skolems: Skolems::default(),
            log: None,
            instances: FxHashMap::default(),
            valid: FxHashSet::default(),
            relevance: Relevance::default(),
            constants: FxHashMap::default(),
            axioms: closure.iter().filter(|&&var| is_axiom(store, var)).count(),
            axioms_with_patterns: closure.iter().filter(|&&var| !store.triggers(var).is_empty()).count(),
        };
        let mut assertions = assertions.to_vec();
        assertions.retain(|assertion| {
            let NodeKind::Bool(var, true) = assertion.kind() else { return true };
            let Some(Definition::Recursive(group)) = store.definition(*var) else { return true };
            abstraction.recursive_groups.push(group.clone());
            false
        });
        if let Some((goal, hypotheses)) = assertions.split_last() {
            abstraction.set_parts(&Formula::all(hypotheses.iter().cloned()), goal);
        }
        abstraction
    }

    fn set_parts(&mut self, hypotheses: &Formula, goal: &Formula) {
        self.parts = hypotheses.conjuncts();
        self.goal = self.parts.len();
        self.parts.extend(goal.conjuncts());
    }

    /// The formula with its negated axioms Skolemised.
    pub(super) fn skolemised(&mut self, formula: &Formula, budget: &Budget) -> Limited<Formula> {
        self.skolems.apply_with(&mut self.store, formula, self.log.as_mut().map(|log| &mut log.steps), budget)
    }

    /// Skolemises the parts. With `expands` it also expands the functions that axioms define. If it fails, the parts
    /// are unchanged.
    pub fn open(&mut self, expands: bool, budget: &Budget) -> Limited<()> {
        let mut definitions = Lambdas::default();
        let mut sides = [vec![], vec![]];
        for (at, part) in self.parts.iter().enumerate() {
            // A function in the body of a recursive definition would stay unexpanded there.
            if !(expands && self.recursive_groups.is_empty() && define(&self.store, part, &mut definitions, budget)?) {
                sides[usize::from(at >= self.goal)].push(part.clone());
            }
        }
        if !definitions.is_empty() {
            // Most axioms of a prelude have no defined function, and need no copy.
            let users = users(&self.store, &self.parts, &definitions);
            let mut expansion = Replacement::new(&mut self.store, &definitions, budget).in_place(&users);
            for part in sides.iter_mut().flatten().filter(|part| part.vars().iter().any(|var| users.contains(var))) {
                *part = expansion.formula(part)?;
            }
        }
        // A step on the whole conjunction would bring every hypothesis into the proof.
        let mut skolemised = |parts: Vec<Formula>| match self.log.is_some() {
            true => {
                parts.iter().map(|part| self.skolemised(part, budget)).collect::<Limited<Vec<_>>>().map(Formula::all)
            }
            false => self.skolemised(&Formula::all(parts), budget),
        };
        let [hypotheses, goal] = sides;
        let (hypotheses, goal) = (skolemised(hypotheses)?, skolemised(goal)?);
        self.set_parts(&hypotheses, &goal);
        self.definitions = definitions;
        Ok(())
    }

    /// The variables of the formulas and of the terms that those stand for, in ascending order. The bodies of
    /// abstracted axioms are left out.
    pub fn ground(&self, formulas: &[Formula]) -> Vec<Var> {
        let mut stack = Formula::all(formulas.iter().cloned()).vars();
        let mut found = FxHashSet::default();
        while let Some(var) = stack.pop() {
            if found.insert(var) && !is_axiom(&self.store, var) {
                stack.extend(self.store.mentioned(var));
            }
        }
        let mut found: Vec<Var> = found.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// Whether a part is a quantified hypothesis without constants and functions. Such an axiom is usually valid.
    pub fn is_unrelated(&self, at: usize) -> bool {
        let part = &self.parts[at];
        let is_quantified = part.is_quantified() || matches!(part.kind(), NodeKind::Bool(..));
        self.has_foreign_terms
            && at < self.goal
            && is_quantified
            && part.vars().into_iter().all(|var| self.store.is_closed(var))
    }

    /// The problem for the engine that some parts and lemmas make.
    pub fn problem(&mut self, parts: Vec<Formula>, budget: &Budget) -> Limited<GroundProblem> {
        let mut all = parts.clone();
        let mut constrained = FxHashSet::default();
        // Skolemising the condition of an ite brings new defined variables, which need their constraints too.
        let vars = loop {
            let vars = self.ground(&all);
            let mut has_more = false;
            for &var in vars.iter().filter(|&&var| constrained.insert(var)) {
                let Some(constraint) = self.store.constraint(var).cloned() else { continue };
                let opened = self.skolemised(&constraint, budget)?;
                has_more |= opened != constraint;
                all.push(opened);
            }
            if !has_more {
                break vars;
            }
        };
        let most = match all.iter().any(Formula::is_quantified) && all.iter().all(|part| part.degree() <= 1) {
            _ if !self.has_foreign_terms => MAX_EAGER_PAIRS,
            true => QUANTIFIED_LINEAR_PAIRS,
            false => EAGER_PAIRS,
        };
        let mut theories = Theories::of(&self.store, &vars);
        all.extend(theories.take_all_pairs(most).unwrap_or_default());
        let formula = Formula::all(all);
        let formula = if self.has_foreign_terms { self.store.rounded(&formula, budget)? } else { formula };
        Ok(GroundProblem { parts, formula, vars, theories: Arc::new(theories) })
    }
}

/// Some parts and lemmas of an abstraction, as the engine takes them.
#[derive(Clone)]
pub struct GroundProblem {
    pub parts: Vec<Formula>,
    /// The parts with the constraints of their defined variables.
    pub formula: Formula,
    /// The [`Abstraction::ground`] variables of the parts.
    pub vars: Vec<Var>,
    pub theories: Arc<Theories>,
}

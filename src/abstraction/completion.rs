//! Completes a model of the abstraction to a model of the script, or else finds lemmas that rule it out.

use super::assertions::{Abstraction, GroundProblem};
use super::definitions::prenex;
use super::evaluation::Evaluator;
use super::transcendental;
use crate::algebra::{Rat, Real, Var};
use crate::budget::{Limited, unless_given_up};
use crate::engine;
use crate::formula::{
    Definition, Enclosed, Formula, Function, Interpretation, Model, Side, Sort, Symbol, TermStore, Value, coded, groups,
};
use crate::techniques::Context;
use rustc_hash::FxHashSet;

/// The most axioms that get an instance at a counterexample from one model.
const MAX_COUNTEREXAMPLES: usize = 8;
/// The most applications of recursive functions that are unfolded against one model.
const MAX_UNFOLDINGS: usize = 32;

pub enum Completion {
    Model(Box<Interpretation>),
    /// Formulas that follow from the script and are false in the model. The list may be empty.
    Lemmas(Vec<Formula>),
}

/// The interpretation in which each function has the model's values at the applications in `lists`. If two
/// applications have equal arguments and different values, the one in the earlier list counts, and then the older one.
pub fn tabulated(
    store: &mut TermStore,
    lists: &[Vec<Var>],
    model: Model,
    context: &Context,
) -> Limited<Interpretation> {
    lists.iter().try_fold(Interpretation::of(model), |so_far, vars| filled(store, vars, so_far, context))
}

fn filled(
    store: &mut TermStore,
    vars: &[Var],
    mut interpretation: Interpretation,
    context: &Context,
) -> Limited<Interpretation> {
    Evaluator::new(store, &mut interpretation, context).adopt(vars)?;
    for &var in vars {
        if let Sort::Declared(sort) = store.sort(var) {
            let value = interpretation.value(var);
            let elements = interpretation.elements.entry(sort.clone()).or_default();
            for element in [value, Rat::ZERO.into()] {
                elements.get_or_insert(vec![element], (), &context.budget)?;
            }
        }
    }
    Ok(interpretation)
}

/// Given: `model` satisfies the formula of the problem.
///
/// Result: an interpretation in which every assertion of the script holds, or lemmas that the script implies.
pub fn complete(
    abstraction: &mut Abstraction,
    problem: &GroundProblem,
    model: &Model,
    context: &Context,
) -> Limited<Completion> {
    match complete_enclosed(abstraction, problem, model, Enclosed::default(), context)? {
        Completion::Lemmas(mut lemmas) => {
            lemmas.extend(transcendental::lemmas(&mut abstraction.store, &problem.vars, model, &context.budget)?);
            Ok(Completion::Lemmas(lemmas))
        }
        model => Ok(model),
    }
}

/// Like [`complete`], for a point at which some constants are only enclosed. It gives no lemmas on transcendental terms.
pub fn complete_enclosed(
    abstraction: &mut Abstraction,
    problem: &GroundProblem,
    model: &Model,
    enclosed: Enclosed,
    context: &Context,
) -> Limited<Completion> {
    let context = &Context { explain: None, ..context.clone() };
    let GroundProblem { parts, vars, .. } = problem;
    // Every model of a script with integers passes this test, whichever search has found it.
    if !abstraction.store.are_whole(vars, model) {
        return Ok(Completion::Lemmas(vec![]));
    }
    let recursion_ends = abstraction.recursion_ends(context)?;
    let recursive = if recursion_ends { abstraction.recursive_functions() } else { Default::default() };
    // The proof that the zeros vanish has used the model's values of these terms, which the evaluation may change.
    let store = &abstraction.store;
    let mut assumed = store.behind(|| enclosed.zeros.iter().flat_map(|poly| poly.vars().to_vec()).collect());
    assumed.retain(|&var| {
        store.binders(var).is_empty()
            && matches!(store.definition(var), Some(Definition::Apply(..) | Definition::Forall(..)))
    });
    let start = Interpretation { recursive, enclosed, ..Interpretation::of(model.clone()) };
    let mut interpretation = filled(&mut abstraction.store, vars, start, context)?;
    let mut check = ModelCheck { abstraction, vars, model, interpretation: &mut interpretation, context };
    if !check.are_as_found(assumed)? {
        return Ok(Completion::Lemmas(vec![]));
    }
    match check.parts(parts)? {
        None if recursion_ends => {
            interpretation.define(abstraction.definitions.clone(), &abstraction.store);
            Ok(Completion::Model(interpretation.into()))
        }
        lemmas => Ok(Completion::Lemmas([lemmas.unwrap_or_default(), check.unfoldings(parts)?].concat())),
    }
}

struct ModelCheck<'a> {
    abstraction: &'a mut Abstraction,
    vars: &'a [Var],
    /// The model of the abstraction, as it was found.
    model: &'a Model,
    interpretation: &'a mut Interpretation,
    context: &'a Context,
}

impl ModelCheck<'_> {
    /// The new unfoldings of the recursive applications whose true values are unknown or not those of the model.
    fn unfoldings(&mut self, solved: &[Formula]) -> Limited<Vec<Formula>> {
        let mut lemmas = vec![];
        for &var in self.vars {
            let is_recursive =
                matches!(self.abstraction.store.definition(var), Some(Definition::Apply(own, _)) if own.is_recursive());
            if is_recursive && lemmas.len() < MAX_UNFOLDINGS && !self.are_as_found(vec![var])? {
                let lemma = unless_given_up(self.abstraction.unfolding(var, &self.context.budget))?.flatten();
                lemmas.extend(lemma.filter(|lemma| !solved.contains(lemma)));
            }
        }
        Ok(lemmas)
    }

    /// `None` if every part holds, and otherwise lemmas.
    fn parts(&mut self, solved: &[Formula]) -> Limited<Option<Vec<Formula>>> {
        let solved: FxHashSet<&Formula> = solved.iter().collect();
        let abstraction = &*self.abstraction;
        let mut order: Vec<usize> = (0..abstraction.parts.len()).collect();
        // The parts without quantifiers are the cheapest to refute, and the unrelated ones the least likely to fail.
        order.sort_by_cached_key(|&at| {
            let part = &abstraction.parts[at];
            let is_axiom = part.children().is_empty() && part.as_atom().is_none();
            (abstraction.is_unrelated(at), part.is_quantified() || is_axiom)
        });
        let mut failure: Option<Vec<Formula>> = None;
        for at in order {
            let part = self.abstraction.parts[at].clone();
            let is_unrelated = self.abstraction.is_unrelated(at);
            if failure.as_ref().is_some_and(|lemmas| is_unrelated || lemmas.len() >= MAX_COUNTEREXAMPLES) {
                break;
            }
            let is_solved = solved.contains(&part);
            let is_costly = part.is_quantified() || !self.abstraction.has_foreign_terms;
            if (is_solved && is_costly && self.are_as_found(part.vars())?) || (is_unrelated && self.is_valid(&part)?) {
                continue;
            }
            let mut evaluator = Evaluator::new(&mut self.abstraction.store, self.interpretation, self.context);
            if evaluator.truth(&part)? == Some(true) {
                continue;
            }
            let counterexamples = evaluator.counterexamples;
            let lemmas = failure.get_or_insert_default();
            lemmas.extend((!is_solved).then_some(part));
            for (axiom, values) in counterexamples {
                lemmas.extend(unless_given_up(self.instance(axiom, &values))?);
            }
        }
        Ok(failure.or_else(|| (!self.abstraction.is_complete).then(Vec::new)))
    }

    /// Whether the variables have the values that the model of the abstraction gave them.
    fn are_as_found(&mut self, vars: Vec<Var>) -> Limited<bool> {
        let mut evaluator = Evaluator::new(&mut self.abstraction.store, self.interpretation, self.context);
        if !evaluator.unknown(vars.clone())?.is_empty() {
            return Ok(false);
        }
        let now = &self.interpretation.model;
        for var in vars {
            let order = self.model.value(var).compare(&now.value(var), &self.context.budget)?;
            if order.is_ne() || self.model.truth(var) != now.truth(var) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a part without constants holds, whatever a division by zero gives.
    fn is_valid(&mut self, part: &Formula) -> Limited<bool> {
        if !self.abstraction.valid.contains(part) {
            let sentence = self.abstraction.store.bounded(part, &|_| true, Side::Stronger, &self.context.budget)?;
            if sentence.vars().is_empty()
                && unless_given_up(engine::holds(&sentence, self.model, self.context))? == Some(true)
            {
                self.abstraction.valid.insert(part.clone());
            }
        }
        Ok(self.abstraction.valid.contains(part))
    }

    /// The instance of an axiom at a counterexample (model-based quantifier instantiation). Where a ground term has the
    /// counterexample's value, the term is used, since that instance also rules out models with other values.
    fn instance(&mut self, axiom: Var, values: &[Real]) -> Limited<Formula> {
        let budget = &self.context.budget;
        let Some((bound, _)) = prenex(&self.abstraction.store, axiom, budget)? else { return Ok(true.into()) };
        let store = &self.abstraction.store;
        let arguments = self.vars.iter().flat_map(|&var| match store.definition(var) {
            Some(Definition::Apply(symbol, own)) => own.iter().cloned().zip(symbol.parameters.clone()).collect(),
            Some(Definition::Call(Function::Quotient, own)) => vec![(Value::poly(own[0].clone()), Sort::Real)],
            _ => vec![],
        });
        let variables = self.vars.iter().map(|&var| (Value::of(var), store.sort(var).clone()));
        let mut terms: Vec<(Value, Sort)> = arguments.chain(variables.filter(|own| own.1 != Sort::Real)).collect();
        // An integer argument may be a term of another theory, and the elements of such a sort have no numbers.
        terms.retain(|(term, sort)| term.as_poly().is_some() && sort.has_values());
        let mut evaluator = Evaluator::new(&mut self.abstraction.store, self.interpretation, self.context);
        let found = terms.iter().map(|(term, _)| evaluator.value(term)).collect::<Limited<Vec<_>>>()?;
        let mut binding = vec![];
        for (&var, value) in bound.iter().zip(values) {
            let sort = self.abstraction.store.sort(var).clone();
            let mut alike = terms.iter().zip(&found).filter(|((_, own), _)| *own == sort);
            let has_value = |own: &Option<Real>| {
                own.as_ref().is_some_and(|own| own.compare(value, budget) == Ok(std::cmp::Ordering::Equal))
            };
            let term = alike.clone().find(|(_, own)| has_value(own)).map(|((term, _), _)| term.clone());
            binding.push(match sort {
                _ if term.is_some() => term,
                Sort::Int => Some(Value::number(value.scaled_floor(&Rat::ONE, budget)?)),
                Sort::Real | Sort::Bool => Some(self.abstraction.store.literal(value, &sort, budget)?),
                _ => alike.next().map(|((term, _), _)| term.clone()),
            });
        }
        self.abstraction.instance(axiom, binding, budget)
    }
}

impl Abstraction {
    /// The values in a model that a solver would find hard: those of the reals in products, and of the parts without
    /// foreign terms that they belong to. `None` if there are none.
    pub fn proposal(&mut self, vars: &[Var], model: &Model, context: &Context) -> Limited<Option<Interpretation>> {
        let mut chosen = FxHashSet::default();
        for group in groups(&self.parts, |_| true, &context.budget)? {
            let own = self.ground(&group);
            let constraints = own.iter().filter_map(|&var| self.store.constraint(var));
            let hard: Vec<&Formula> = group.iter().chain(constraints).filter(|part| part.degree() > 1).collect();
            if !hard.is_empty() && self.is_complete && !own.iter().any(|&var| self.store.is_abstracted(var)) {
                chosen.extend(own);
                continue;
            }
            let products = hard.iter().flat_map(|part| part.atoms()).filter(|atom| atom.poly.degree() > 1);
            let factors = products.flat_map(|atom| atom.poly.vars()).filter(|var| vars.binary_search(var).is_ok());
            chosen.extend(factors.copied().filter(|&var| *self.store.sort(var) == Sort::Real));
        }
        let mut proposal = tabulated(&mut self.store, &[vars.to_vec()], model.clone(), context)?;
        let is_chosen = |symbol: &Symbol| {
            chosen
                .iter()
                .any(|&var| matches!(self.store.definition(var), Some(Definition::Apply(own, _)) if **own == *symbol))
        };
        proposal.tables.retain(|symbol, _| is_chosen(symbol));
        proposal.model = Model::default();
        for &var in &chosen {
            proposal.set(var, if var.is_bool() { coded(model.truth(var)) } else { model.value(var) });
        }
        Ok((!chosen.is_empty()).then_some(proposal))
    }
}

//! Recursive definitions. Each is an axiom, which is unfolded at the applications that occur.
//!
//! Such an axiom may be contradictory, as `f(x) = f(x) + 1` is. So a model counts only if the recursion is shown to end.
//! The definition then has exactly one solution, whose values are computed by running it.

use super::assertions::Abstraction;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::work::{Work, units};
use crate::budget::{Budget, Limited, unless_given_up};
use crate::engine::find_model;
use crate::formula::{
    Definition, Formula, Lambda, Lambdas, Replacement, Signs, Symbol, Term, TermStore, Value, replace_leaves,
};
use crate::scheduler::Context;
use crate::search::{Theories, constrained};
use std::sync::Arc;

/// A ranking function must fall by at least 2 to the minus this power. Any fixed step would do.
const STEP_BITS: i64 = 20;
/// The most candidates for a ranking function, and the work for one proof about a candidate.
const MAX_RANKINGS: usize = 24;
const PROOF_WORK: Work = units(50_000);

/// A call of one function of a group in the body of another, or of itself.
struct RecursiveCall {
    caller: usize,
    callee: usize,
    arguments: Vec<Value>,
    /// Outside this condition on the caller's parameters, the body does not depend on the call.
    guard: Formula,
}

/// The functions of one `define-funs-rec`.
struct Group<'a> {
    store: &'a TermStore,
    functions: &'a [(Arc<Symbol>, Lambda)],
    context: &'a Context,
}

impl Group<'_> {
    fn callee(&self, var: Var) -> Option<(usize, &[Value])> {
        let Definition::Apply(symbol, arguments) = self.store.definition(var)? else { return None };
        Some((self.functions.iter().position(|(own, _)| own == symbol)?, arguments))
    }

    /// Those of the variables whose terms contain a variable that `is_wanted`, in ascending order.
    fn containing(&self, mut vars: Vec<Var>, is_wanted: impl Fn(Var) -> bool) -> Vec<Var> {
        vars.retain(|&var| self.store.closure(vec![var]).into_iter().any(&is_wanted));
        vars.sort_unstable();
        vars
    }

    fn recursive(&self, vars: Vec<Var>) -> Vec<Var> {
        self.containing(vars, |var| self.callee(var).is_some())
    }

    /// A condition without calls, outside which the value does not depend on this call.
    fn relevance(&self, value: &Value, call: Var) -> Limited<Formula> {
        let budget = &self.context.budget;
        budget.check()?;
        let carriers = self.containing(value.vars(), |var| var == call);
        match value {
            _ if carriers.is_empty() => Ok(false.into()),
            Value::Real(Term::Ite(ite)) => {
                let [then, otherwise] =
                    [&ite.1, &ite.2].map(|branch| self.relevance(&Value::Real(branch.clone()), call));
                let (then, otherwise) = (then?, otherwise?);
                let is_known = self.recursive(ite.0.vars()).is_empty();
                let of_branches = if is_known { ite.0.ite(&then, &otherwise) } else { then.or(&otherwise) };
                Ok(of_branches.or(&self.relevance(&Value::Bool(ite.0.clone()), call)?))
            }
            Value::Bool(formula) => {
                let recursive = self.recursive(formula.vars());
                let [least, greatest] =
                    [false, true].map(|truth| replace_leaves(formula, &recursive, &truth.into(), budget));
                Ok(greatest?.and(&least?.negated()).and(&self.through(&carriers, call)?))
            }
            Value::Real(Term::Poly(_)) => self.through(&carriers, call),
        }
    }

    /// The same condition for variables whose terms contain the call.
    fn through(&self, carriers: &[Var], call: Var) -> Limited<Formula> {
        let inner = |&var: &Var| match self.store.definition(var) {
            Some(Definition::Term(term)) => self.relevance(&Value::Real(term.clone()), call),
            _ => Ok(true.into()),
        };
        Ok(Formula::any(carriers.iter().map(inner).collect::<Limited<Vec<_>>>()?))
    }

    /// All calls within the group. `None` if one may be hidden in another theory's term or under a quantifier.
    fn calls(&self) -> Limited<Option<Vec<RecursiveCall>>> {
        let mut calls = vec![];
        for (caller, (_, lambda)) in self.functions.iter().enumerate() {
            for var in self.store.closure(lambda.body.vars()) {
                match self.store.definition(var) {
                    Some(Definition::Apply(symbol, _)) if symbol.is_opaque() => return Ok(None),
                    _ if self.store.binders(var).iter().any(|own| !lambda.parameters.contains(own)) => return Ok(None),
                    _ => {}
                }
                if let Some((callee, arguments)) = self.callee(var) {
                    let guard = self.relevance(&lambda.body, var)?;
                    calls.push(RecursiveCall { caller, callee, arguments: arguments.to_vec(), guard });
                }
            }
        }
        Ok(Some(calls))
    }

    /// Candidates for a ranking function: the polynomials in the guards, and the parameters. Each has the function in
    /// whose parameters it is written.
    fn rankings(&self, calls: &[RecursiveCall]) -> Vec<(usize, Poly)> {
        let mut rankings = vec![];
        for call in calls {
            let parameters = &self.functions[call.caller].1.parameters;
            let numbers = parameters.iter().filter(|var| !var.is_bool()).map(|&var| Poly::var(var));
            // A variable that a quantifier in the guard binds has no value that stays the same from call to call.
            let free = call.guard.vars();
            let is_fixed = |var: &Var| free.contains(var) && self.store.binders(*var).is_empty();
            let is_usable = |poly: &Poly| poly.vars().iter().all(|var| parameters.contains(var) || is_fixed(var));
            for poly in call.guard.polys().iter().map(|poly| poly.poly().clone()).chain(numbers).filter(is_usable) {
                for ranking in [(call.caller, poly.clone()), (call.caller, -&poly)] {
                    if !rankings.contains(&ranking) && rankings.len() < MAX_RANKINGS {
                        rankings.push(ranking);
                    }
                }
            }
        }
        rankings
    }

    /// Whether the guard of the call is proved to imply the condition, whatever values the calls have.
    fn implies(&self, call: &RecursiveCall, condition: Formula) -> Limited<bool> {
        let against = call.guard.and(&condition.negated());
        let theories = Arc::new(Theories::of(self.store, &self.store.closure(against.vars())));
        let context = self.context.with(self.context.budget.with_work(PROOF_WORK));
        let found = constrained(self.store, &against, |_| false).and_then(|own| find_model(own, &theories, &context));
        self.context.budget.check().map(|()| matches!(found, Ok(None)))
    }

    /// If no call raises the ranking function, returns for each call whether it lowers the function from a value that
    /// is not negative. The parameters of different functions are matched by position.
    fn decreases(&self, (owner, ranking): &(usize, Poly), calls: &[RecursiveCall]) -> Limited<Option<Vec<bool>>> {
        let parameters = &self.functions[*owner].1.parameters;
        let at = |arguments: &[Value]| {
            let image = |var: Var| arguments.get(parameters.iter().position(|&own| own == var)?)?.as_poly();
            let is_covered = ranking.vars().into_iter().all(|var| !parameters.contains(&var) || image(var).is_some());
            ranking.substitute(image).ok().filter(|_| is_covered)
        };
        let mut decreases = vec![];
        for call in calls {
            let own: Vec<Value> = self.functions[call.caller].1.parameters.iter().map(|&var| Value::of(var)).collect();
            let Some((before, after)) = at(&own).zip(at(&call.arguments)) else { return Ok(None) };
            let fall = &before - &after;
            let step = Poly::constant(Rat::dyadic(1.into(), -STEP_BITS));
            let is_strict = Formula::sign(&fall - &step, Signs::GE).and(&Formula::sign(before, Signs::GE));
            decreases.push(self.implies(call, is_strict)?);
            if decreases.last() == Some(&false) && !self.implies(call, Formula::sign(fall, Signs::GE))? {
                return Ok(None);
            }
        }
        Ok(Some(decreases))
    }

    /// Looks for a lexicographic ranking function. An endless chain of calls could use a call that lowers one component
    /// only finitely often, so such calls are removed until no cycle is left.
    fn terminates(&self) -> Limited<bool> {
        let Some(mut calls) = self.calls()? else { return Ok(false) };
        let rankings = self.rankings(&calls);
        loop {
            let count = calls.len();
            let callers: Vec<usize> = calls.iter().map(|call| call.caller).collect();
            calls.retain(|call| callers.contains(&call.callee));
            for ranking in &rankings {
                if let Some(decreases) = self.decreases(ranking, &calls)? {
                    calls =
                        calls.into_iter().zip(decreases).filter(|(_, falls)| !falls).map(|(call, _)| call).collect();
                }
            }
            if calls.is_empty() || calls.len() == count {
                return Ok(calls.is_empty());
            }
        }
    }
}

impl Abstraction {
    /// Whether every recursive definition is proved to end.
    pub fn recursion_ends(&mut self, context: &Context) -> Limited<bool> {
        if self.has_terminating_recursion.is_none() {
            let mut all_end = true;
            for functions in &self.recursive_groups {
                let group = Group { store: &self.store, functions, context };
                all_end = all_end && unless_given_up(group.terminates())? == Some(true);
            }
            self.has_terminating_recursion = Some(all_end);
        }
        Ok(self.has_terminating_recursion == Some(true))
    }

    pub fn recursive_functions(&self) -> Lambdas {
        self.recursive_groups.iter().flat_map(|group| group.iter().cloned()).collect()
    }

    /// If the variable is an application of a recursive function, the lemma that it equals the body at its arguments.
    pub(super) fn unfolding(&mut self, var: Var, budget: &Budget) -> Limited<Option<Formula>> {
        let Some(Definition::Apply(symbol, arguments)) = self.store.definition(var).cloned() else { return Ok(None) };
        let mut functions = self.recursive_groups.iter().flat_map(|group| group.iter());
        let Some((_, lambda)) = functions.find(|(own, _)| *own == symbol) else { return Ok(None) };
        if self.log.is_some() {
            return self.defining_instance(var, budget);
        }
        let key = (var, vec![]);
        if !self.instances.contains_key(&key) {
            let images = lambda.parameters.iter().copied().zip(arguments);
            let lemma = match Replacement::new(&mut self.store, &Lambdas::default(), budget)
                .with(images)
                .value(&lambda.body)?
            {
                Value::Real(body) => self.store.compare(&Term::Poly(Poly::var(var)), &body, Signs::EQ)?,
                Value::Bool(body) => Formula::literal(var, true).iff(&body),
            };
            let lemma = self.skolemised(&lemma, budget)?;
            self.instances.insert(key.clone(), lemma);
        }
        Ok(self.instances.get(&key).cloned())
    }
}

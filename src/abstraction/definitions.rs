//! Finds macros: axioms that define a function, such as
//! `forall x y: if x <= y then min(x, y) = x else min(x, y) = y`.

use crate::algebra::Var;
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{
    Definition, Formula, Lambda, Lambdas, NodeKind, Signs, Sort, Substitution, Symbol, Term, TermStore, Value,
};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The most cases of one definition.
const MAX_CASES: usize = 16;

/// The variables and the body of an axiom, after the universal formulas that occur only positively in the body have
/// been moved to the front. For example, `∀x. p(x) ∨ ∀y. q(x, y)` gives `[x, y]` and `p(x) ∨ q(x, y)`.
pub fn prenex(store: &TermStore, axiom: Var, budget: &Budget) -> Limited<Option<(Vec<Var>, Formula)>> {
    let Some(Definition::Forall(vars, body)) = store.definition(axiom) else { return Ok(None) };
    let (mut vars, mut body) = (vars.clone(), body.clone());
    if !store.mentioned(axiom).iter().any(|&var| matches!(store.definition(var), Some(Definition::Forall(..)))) {
        return Ok(Some((vars, body)));
    }
    loop {
        let mut inner = Substitution::default();
        let mut outer = body.vars();
        let hidden = outer.iter().flat_map(|&var| store.mentioned(var)).copied().collect();
        let hidden = store.closure(hidden);
        // A formula that also occurs inside a term keeps its binder there, and no two may share a variable.
        outer.retain(|var| var.is_bool() && !store.binders(*var).is_empty() && hidden.binary_search(var).is_err());
        for var in outer.into_iter().filter(|_| !body.is_quantified()) {
            let denial = Formula::literal(var, false);
            if let Some(Definition::Forall(more, own)) = store.definition(var)
                && body.nodes().all(|node| *node != denial)
            {
                vars.extend(more);
                inner.bools.insert(var, own.clone());
            }
        }
        if inner.bools.is_empty() {
            return Ok(Some((vars, body)));
        }
        body = inner.apply(&body, budget)?;
    }
}

/// The value without `var` that makes the formula equivalent to `var = value`.
fn solve(formula: &Formula, var: Var, cases: &mut usize) -> Option<Value> {
    *cases = cases.checked_sub(usize::from(formula.children().is_empty()))?;
    match formula.kind() {
        NodeKind::Bool(own, holds) if *own == var => Some(Value::Bool((*holds).into())),
        NodeKind::Atom(atom) if atom.signs == Signs::EQ => Some(Value::Real(Term::Poly(atom.poly.solved_for(var)?))),
        NodeKind::Join(mode, parts) => {
            // The two cases of an ite: `(c and A) or (not c and B)`, or `(not c or A) and (c or B)`.
            let case = |part: &Formula| {
                let (own, guards): (Vec<_>, Vec<_>) = part.operands(!*mode).into_iter().partition(|own| own.has(var));
                (Formula::join(!*mode, guards).dual_if_all(*mode), Formula::join(!*mode, own))
            };
            let [(condition, then), (opposite, otherwise)] = [case(parts.first()?), case(parts.get(1)?)];
            if parts.len() > 2 || condition != opposite.negated() {
                return None;
            }
            match deeper(|| Some((solve(&then, var, cases)?, solve(&otherwise, var, cases)?)))? {
                (Value::Bool(a), Value::Bool(b)) => Some(Value::Bool(condition.ite(&a, &b))),
                (Value::Real(a), Value::Real(b)) => Some(Value::Real(Term::choose(&condition, a, b))),
                _ => None,
            }
        }
        _ => None,
    }
}

/// The definition of `f`, if `var` stands for `f` applied to exactly the bound variables and the body is equivalent
/// to `var = term`.
fn candidate(store: &TermStore, vars: &[Var], body: &Formula, var: Var) -> Option<(Arc<Symbol>, Lambda)> {
    let Definition::Apply(symbol, arguments) = store.definition(var)? else { return None };
    if store.mentioned(var).len() != vars.len() || !store.mentioned(var).iter().all(|own| vars.contains(own)) {
        return None;
    }
    let parameter = |(argument, sort): (&Value, &Sort)| {
        vars.iter().copied().find(|&var| *argument == Value::of(var) && store.sort(var) == sort)
    };
    let parameters: Vec<Var> = arguments.iter().zip(&symbol.parameters).map(parameter).collect::<Option<_>>()?;
    let is_general = parameters.len() == vars.len() && vars.iter().all(|var| parameters.contains(var));
    let value = (is_general && symbol.is_free()).then(|| solve(body, var, &mut { MAX_CASES }))??;
    let fits = match (&symbol.sort, &value) {
        (Sort::Int, Value::Real(term)) => store.is_whole_term(term),
        (sort, _) => sort.is_plain(),
    };
    fits.then(|| (symbol.clone(), Lambda { parameters, body: value }))
}

/// Adds the definition that the formula gives, unless the function has one already or it is recursive. Returns whether
/// it did.
pub fn define(store: &TermStore, formula: &Formula, definitions: &mut Lambdas, budget: &Budget) -> Limited<bool> {
    let &NodeKind::Bool(axiom, true) = formula.kind() else { return Ok(false) };
    let Some((vars, body)) = prenex(store, axiom, budget)? else { return Ok(false) };
    // Functions are defined in terms of older ones as a rule, which are declared earlier.
    let mut candidates: Vec<_> =
        body.vars().into_iter().filter_map(|var| candidate(store, &vars, &body, var)).collect();
    candidates.sort_by_key(|(symbol, _)| std::cmp::Reverse(symbol.origin));
    let is_new = |(symbol, lambda): &(Arc<Symbol>, Lambda)| {
        !definitions.contains_key(symbol) && !leads_to(store, &lambda.body, definitions, symbol)
    };
    let found = candidates.into_iter().find(is_new);
    Ok(found.map(|(symbol, lambda)| definitions.insert(symbol, lambda)).is_some())
}

/// The variables behind the formulas whose terms contain one of the defined functions.
pub fn users(store: &TermStore, formulas: &[Formula], definitions: &Lambdas) -> FxHashSet<Var> {
    let mut users = FxHashSet::default();
    // A definition has only older variables, and those come first.
    for var in store.closure(formulas.iter().flat_map(Formula::vars).collect()) {
        let Some(definition) = store.definition(var) else { continue };
        let is_defined = match definition {
            Definition::Apply(symbol, _) => definitions.contains_key(symbol),
            Definition::Call(function, _) => {
                function.outside_domain().is_some_and(|own| definitions.contains_key(&own))
            }
            _ => false,
        };
        if is_defined || store.mentioned(var).iter().any(|var| users.contains(var)) {
            users.insert(var);
        }
    }
    users
}

/// Whether a function may occur in a value, or in the definitions that it uses.
fn leads_to(store: &TermStore, value: &Value, definitions: &Lambdas, function: &Symbol) -> bool {
    let mut seen = FxHashSet::default();
    let mut stack = value.vars();
    while let Some(var) = stack.pop() {
        let Some(definition) = store.definition(var).filter(|_| seen.insert(var)) else { continue };
        stack.extend(store.mentioned(var));
        match definition {
            Definition::Apply(symbol, _) if **symbol == *function || symbol.is_opaque() => return true,
            Definition::Apply(symbol, _) => {
                stack.extend(definitions.get(symbol).iter().flat_map(|own| own.body.vars()))
            }
            _ => {}
        }
    }
    false
}

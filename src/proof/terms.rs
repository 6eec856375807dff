//! The steps that say what a defined variable means: its defining clauses, congruence, and that an integer is whole.

use super::{Rule, Step};
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Limited, deeper};
use crate::formula::{
    Definition, Derived, Formula, Function, Mode, Origin, Signs, Sort, Symbol, Term, TermStore, Value,
};

/// Whether a certificate can write the term that a variable stands for, given the variables in that term.
pub fn is_writable(store: &TermStore, var: Var) -> bool {
    match store.definition(var) {
        None | Some(Definition::Forall(..)) => true,
        Some(Definition::Term(Term::Ite(ite))) => matches!(**ite, (_, Term::Poly(_), Term::Poly(_))),
        Some(Definition::Call(Function::Quotient, both)) => both[1].is_zero() || !both[1].is_constant(),
        // The checker takes a power whose operands have whole values for a power of integers.
        Some(Definition::Call(Function::Power(power), base)) => {
            !(power.exponent.is_integer() && store.is_whole(&base[0]))
        }
        Some(Definition::Call(Function::Derived(Derived { name: "^" | "pow", .. }), own)) => {
            !own[..2].iter().all(|own| store.is_whole(own))
        }
        Some(Definition::Call(..)) => true,
        Some(Definition::Apply(symbol, _)) => {
            matches!(symbol.origin, Origin::Declared(_) | Origin::Recursive(_)) || symbol.is_undefined_remainder()
        }
        Some(_) => false,
    }
}

/// The clauses that define a variable for an `ite`, a quotient, a root, a floor or a `div`. Other variables have none.
pub fn meaning(store: &TermStore, var: Var) -> Limited<Vec<Step>> {
    let equals = |value: &Poly| Formula::sign(&Poly::var(var) - value, Signs::EQ);
    let is = |poly: &Poly, signs| Formula::sign(poly.clone(), signs);
    let clauses = match store.definition(var) {
        Some(Definition::Term(Term::Ite(ite))) => match &**ite {
            (test, Term::Poly(a), Term::Poly(b)) => {
                vec![vec![test.negated(), equals(a)], vec![test.clone(), equals(b)]]
            }
            _ => vec![],
        },
        Some(Definition::Call(function @ Function::Quotient, both)) => {
            vec![vec![is(&both[1], Signs::EQ), function.graph(var, both)?]]
        }
        Some(Definition::Call(function @ Function::Power(_), base)) => {
            let parts = function.graph(var, base)?.operands(Mode::All);
            parts.into_iter().map(|part| vec![function.is_defined(base).negated(), part]).collect()
        }
        Some(Definition::Call(function @ Function::Floor, only)) => {
            function.graph(var, only)?.operands(Mode::All).into_iter().map(|bound| vec![bound]).collect()
        }
        Some(Definition::Call(Function::IntegerQuotient, both)) => {
            let divisor = &both[1];
            let remainder = &both[0] - &Poly::var(var).checked_mul(divisor)?;
            let is_below = |size: &Poly| vec![is(size, Signs::LE), is(&(&remainder - size), Signs::LT)];
            vec![vec![is(divisor, Signs::EQ), is(&remainder, Signs::GE)], is_below(divisor), is_below(&-divisor)]
        }
        _ => vec![],
    };
    Ok(clauses.into_iter().map(|clause| Step { clause, rule: Rule::Meaning(var) }).collect())
}

/// A function, as far as congruence tells functions apart.
#[derive(PartialEq, Eq, Hash)]
pub enum Callee<'a> {
    Declared(&'a Symbol),
    Interpreted(&'a Function),
}

/// The function and the arguments, if the rule of congruence applies to the variable.
pub fn application(store: &TermStore, var: Var) -> Option<(Callee<'_>, Vec<Value>)> {
    match store.definition(var).filter(|_| is_writable(store, var))? {
        Definition::Apply(symbol, arguments) => Some((Callee::Declared(symbol), arguments.clone())),
        Definition::Call(function, arguments) => {
            let written = function.written(arguments).iter().cloned().map(Value::poly);
            Some((Callee::Interpreted(function), written.collect()))
        }
        _ => None,
    }
}

/// The clauses that say that two applications of one function are equal if their arguments are.
pub fn congruence(store: &TermStore, first: Var, second: Var) -> Vec<Step> {
    let step = |first: Var, second: Var| {
        let [(_, left), (_, right)] = [application(store, first)?, application(store, second)?];
        let differs = |(a, b): (&Value, &Value)| match (a, b) {
            (Value::Bool(a), Value::Bool(b)) => store.iff(a, b).negated(),
            _ => a.equals(b).negated(),
        };
        let mut clause: Vec<Formula> = left.iter().zip(&right).filter(|(a, b)| a != b).map(differs).collect();
        match first.is_bool() {
            true => clause.extend([Formula::literal(first, false), Formula::literal(second, true)]),
            false => clause.push(Value::of(first).equals(&Value::of(second))),
        }
        Some(Step { clause, rule: Rule::Congruence(first, second) })
    };
    step(first, second).into_iter().chain(first.is_bool().then(|| step(second, first)).flatten()).collect()
}

/// Whether the checker can tell from its form that a value has the sort.
pub fn has_sort(store: &TermStore, value: &Value, sort: &Sort) -> bool {
    let Some(poly) = value.as_poly() else { return matches!((value, sort), (Value::Bool(_), Sort::Bool)) };
    let is_element = |var: Var| match store.definition(var) {
        Some(Definition::Term(Term::Ite(ite))) => {
            [&ite.1, &ite.2].iter().all(|&branch| deeper(|| has_sort(store, &Value::Real(branch.clone()), sort)))
        }
        _ => store.sort(var) == sort,
    };
    match sort {
        Sort::Bool => false,
        Sort::Real => true,
        Sort::Int => store.is_whole(poly),
        _ => poly.as_var().is_some_and(is_element),
    }
}

impl Step {
    /// The branch `form ≤ floor ∨ form ≥ floor + 1`. The form has integer coefficients and variables.
    pub fn by_branch(form: &Poly, floor: &Rat) -> Step {
        debug_assert!(floor.is_integer());
        let excess = form - &Poly::constant(floor.clone());
        let above = Formula::sign(&excess - &Poly::constant(1), Signs::GE);
        Step { clause: vec![Formula::sign(excess.clone(), Signs::LE), above], rule: Rule::Integer(excess) }
    }
}

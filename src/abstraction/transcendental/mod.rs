//! Polynomial lemmas on transcendental terms, with which the polynomial deciders refute a formula.
//!
//! Each lemma holds wherever its terms are defined, and says so. Only those that a model of the abstraction violates
//! are added. Relations between the terms come first: identities, monotonicity and convexity. They are what a tight
//! inequality in several variables needs. If the model satisfies all of them, it is excluded by bounds near its point,
//! as in incremental linearisation (Cimatti, Griggio, Irfan, Roveri and Sebastiani).

mod angles;
mod bounds;
mod exponentials;
#[cfg(test)]
mod tests;

use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited, unless_given_up};
use crate::formula::{Definition, Elementary, Formula, Function, Model, Signs, TermStore};

/// Lemmas on pairs and triples are generated for at most so many applications of one function.
const MAX_PAIRED: usize = 12;
const MAX_IN_TRIPLES: usize = 6;

/// An application of an elementary function.
#[derive(Clone)]
struct Call {
    function: Elementary,
    argument: Poly,
    value: Poly,
}

fn is(poly: Poly, signs: Signs) -> Formula {
    Formula::sign(poly, signs)
}

fn implies(premise: Formula, conclusion: Formula) -> Formula {
    premise.negated().or(&conclusion)
}

/// The formula that says that two polynomials have the same sign.
fn same_sign(a: &Poly, b: &Poly) -> Formula {
    Formula::all([Signs::LT, Signs::EQ, Signs::GT].map(|signs| implies(is(a.clone(), signs), is(b.clone(), signs))))
}

/// The ordered pairs of different items.
fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    let items = &items[..items.len().min(MAX_PAIRED)];
    let indices = (0..items.len()).flat_map(move |a| (0..items.len()).filter(move |&b| a != b).map(move |b| (a, b)));
    indices.map(|(a, b)| (&items[a], &items[b]))
}

/// The triples whose third item differs from the first two, which may be equal and are in order.
fn triples<T>(items: &[T]) -> impl Iterator<Item = [&T; 3]> {
    let count = items.len().min(MAX_IN_TRIPLES);
    let firsts = (0..count).flat_map(move |a| (a..count).map(move |b| [a, b]));
    let indices = firsts.flat_map(move |[a, b]| (0..count).filter(move |&c| c != a && c != b).map(move |c| [a, b, c]));
    indices.map(|triple| triple.map(|at| &items[at]))
}

/// A source of valid formulas. It may add terms to the store.
type Source = fn(&[Call], &mut TermStore, &Model, &Budget) -> Limited<Vec<Formula>>;

/// The sources in groups. A later group is asked only if the earlier ones have no lemma against the model.
const SOURCES: [&[Source]; 4] = [
    &[angles::identities, exponentials::convexity, angles::monotonicity],
    &[exponentials::functional_equation, angles::sums_of_arctangents],
    &[bounds::maclaurin],
    &[bounds::near_the_model],
];

/// Valid formulas on the transcendental terms among `vars` that are false in the model.
pub fn lemmas(store: &mut TermStore, vars: &[Var], model: &Model, budget: &Budget) -> Limited<Vec<Formula>> {
    let call = |&var: &Var| match store.definition(var)? {
        Definition::Call(Function::Elementary(function), arguments) => Some(Call {
            function: *function,
            argument: arguments.first().cloned().unwrap_or_default(),
            value: Poly::var(var),
        }),
        _ => None,
    };
    let calls: Vec<Call> = vars.iter().filter_map(call).collect();
    let mut violated = vec![];
    for group in SOURCES.iter().filter(|_| !calls.is_empty()) {
        for source in *group {
            for lemma in unless_given_up(source(&calls, store, model, budget))?.unwrap_or_default() {
                // A term that is new to the abstraction has no value yet.
                let is_new = lemma.vars().iter().any(|var| vars.binary_search(var).is_err());
                if is_new || unless_given_up(model.satisfies(&lemma, budget))? == Some(false) {
                    violated.push(lemma);
                }
            }
        }
        if !violated.is_empty() {
            break;
        }
    }
    Ok(violated)
}

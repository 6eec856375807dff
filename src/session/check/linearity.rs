//! Sees from the text alone that a query is linear. A verifier's prelude takes longer to read than the solver needs to
//! give up on an ordinary bug, and that `unknown` must not wait for it.

use crate::backend::Fate;
use crate::session::state::Session;
use crate::smtlib::{Sexp, Token, Tree, is_transcendental_word};
use rustc_hash::FxHashSet;

/// A shorter script is read in no time, and then [classified](crate::problem::Problem::is_nonlinear) exactly.
const LEAST_BYTES: usize = 20_000;

/// Whether the term itself may be a nonlinear product, a quotient or a transcendental term.
fn may_be_nonlinear(term: Sexp) -> bool {
    let varying = |skipped| term.items().skip(skipped).filter(|operand| operand.token() != Token::Number).count();
    match term.head() {
        Some("*") => varying(1) > 1,
        Some("/" | "div" | "mod" | "rem") => varying(2) > 0,
        Some("^" | "sqrt") => true,
        _ => is_transcendental_word(term),
    }
}

/// Whether no assertion outside the axioms has a nonlinear term, or a name that axioms and definitions link to one.
fn is_linear<'a>(commands: impl Iterator<Item = &'a Tree>) -> bool {
    let (mut names, mut functions) = (FxHashSet::default(), FxHashSet::default());
    let (mut axioms, mut of_query, mut linked) = (vec![], vec![], FxHashSet::default());
    for command in commands {
        let (kind, root) = (command.name(), command.root());
        if kind.starts_with("declare-") || kind.starts_with("define-") {
            names.extend(command.subject());
            let has_parameters = root.items().nth(2).is_some_and(|list| list.items().next().is_some());
            functions.extend(command.subject().filter(|_| has_parameters));
        }
        if kind.starts_with("declare-") || kind.starts_with("set-") {
            continue;
        }
        let own: Vec<&str> = root.descendants().filter_map(Sexp::symbol).filter(|name| names.contains(name)).collect();
        let is_universal = kind == "assert" && root.items().nth(1).and_then(Sexp::head) == Some("forall");
        let is_axiom = kind == "define-fun" || is_universal && own.iter().any(|name| functions.contains(name));
        match (is_axiom, root.descendants().any(may_be_nonlinear)) {
            (false, true) => return false,
            (false, false) => of_query.extend(own),
            (true, true) => linked.extend(own),
            (true, false) => axioms.push(own),
        }
    }
    while !of_query.iter().any(|name| linked.contains(name)) {
        let next: Vec<_> = axioms.extract_if(.., |own| own.iter().any(|name| linked.contains(name))).collect();
        if next.is_empty() {
            return true;
        }
        linked.extend(next.into_iter().flatten());
    }
    false
}

impl Session<'_> {
    /// Whether the script is long, and its text shows that the query of this check is linear.
    pub(super) fn is_evidently_linear(&self, check: &Tree) -> bool {
        self.backend.as_ref().filter(|backend| backend.log.bytes >= LEAST_BYTES).is_some_and(|backend| {
            let entries = backend.log.entries().iter().filter(|entry| entry.fate != Fate::Refused);
            is_linear(entries.map(|entry| &*entry.command).chain([check]))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_query_is_linear_unless_it_has_a_product_or_a_name_that_leads_to_one() {
        let prelude = [
            "(declare-fun mul (Int Int) Int)",
            "(declare-fun square (Int) Int)",
            "(declare-fun next (Int) Int)",
            "(declare-const n Int)",
            "(assert (forall ((x Int)) (= (square x) (mul x x))))",
            "(assert (forall ((x Int) (y Int)) (= (mul x y) (* x y))))",
            "(assert (forall ((x Int)) (> (next x) x)))",
        ];
        for (query, expected) in [
            ("(assert (< (next n) (* 2 (div n 3))))", true),
            ("(assert (< (square n) 0))", false),
            ("(assert (< (* n n) 0))", false),
            ("(assert (< (mod 3 n) 0))", false),
            ("(assert (forall ((x Int)) (< (* x x) n)))", false),
        ] {
            let commands = prelude.into_iter().chain([query]).map(|text| Tree::of(text.to_string()).unwrap());
            assert_eq!(is_linear(commands.collect::<Vec<_>>().iter()), expected, "{query}");
        }
    }
}

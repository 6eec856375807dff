//! Recognises the *plain* commands, which wlog understands in full and may therefore defer.
//!
//! For a stand-in, the solver must also be certain to accept the command. A command in doubt is not plain: that costs
//! only the start of a process, which the user would have had anyway. Sorts and scopes are checked by the reader.

use crate::backend::Kind;
use crate::smtlib::{Script, Sexp, Token};
use rustc_hash::FxHashSet;

const CONNECTIVES: [&str; 5] = ["not", "and", "or", "-", "ite"];
/// The operators that some solver takes only with two arguments or more.
const CHAINED: [&str; 11] = ["=>", "xor", "=", "distinct", "+", "*", "/", "<", "<=", ">", ">="];
const EXTENSIONS: [&str; 4] = ["implies", "iff", "^", "abs"];
const INFO: [&str; 7] = [":source", ":category", ":difficulty", ":license", ":name", ":notes", ":smt-lib-version"];
/// The options that z3 and cvc5 both take at the start of a script, and those of each.
const SWITCHES: [&str; 6] = [
    ":print-success",
    ":produce-models",
    ":produce-assignments",
    ":produce-unsat-cores",
    ":produce-unsat-assumptions",
    ":global-declarations",
];
const Z3_COUNTS: [&str; 4] = [":timeout", ":rlimit", ":random-seed", ":pp.decimal_precision"];
const CVC5_COUNTS: [&str; 2] = [":tlimit-per", ":seed"];

/// The solver that a stand-in imitates, or `None` for `wlog solve`.
pub type Imitated = Option<Kind>;

/// What a logic allows.
#[derive(Clone, Copy)]
struct Logic {
    has_quantifiers: bool,
    has_products: bool,
}

impl Logic {
    const ALL: Logic = Logic { has_quantifiers: true, has_products: true };

    /// `None` if real arithmetic is not certain to be accepted in this logic.
    fn named(name: Option<&str>, imitated: Imitated) -> Option<Logic> {
        let name = name.unwrap_or("ALL");
        if imitated.is_none() {
            let has_reals = name == "ALL" || name.ends_with("RA") || name.ends_with("RDL");
            return has_reals.then_some(Logic::ALL);
        }
        let theories = name.strip_prefix("QF_").unwrap_or(name);
        match theories.strip_prefix("UF").unwrap_or(theories) {
            // cvc5 is strict about integers where it has them, and warns if there is no logic.
            _ if name == "ALL" => (imitated == Some(Kind::Z3)).then_some(Logic::ALL),
            arithmetic @ ("NRA" | "LRA") => {
                Some(Logic { has_quantifiers: theories == name, has_products: arithmetic == "NRA" })
            }
            _ => None,
        }
    }
}

fn is_plain_sort(sort: Sexp) -> bool {
    matches!(sort.text(), "Real" | "Bool")
}

/// A numeral, a quotient of two, or the negative of either.
fn is_coefficient(term: Sexp) -> bool {
    let unsigned = |term: Sexp<'_>| match term.exactly() {
        Some([minus, inner]) if minus.text() == "-" => inner.token() == Token::Number,
        _ => term.token() == Token::Number,
    };
    let inner = term.exactly().filter(|[minus, _]| minus.text() == "-").map_or(term, |[_, inner]| inner);
    unsigned(term)
        || inner.exactly().is_some_and(|[bar, top, bottom]| bar.text() == "/" && unsigned(top) && unsigned(bottom))
}

struct Terms<'a> {
    script: &'a Script,
    logic: Logic,
    imitated: Imitated,
    bound: FxHashSet<&'a str>,
    open: Vec<Sexp<'a>>,
}

impl<'a> Terms<'a> {
    /// Binds the names in `((NAME PART)...)`. Each part is a sort if `has_sorts` is set, and otherwise a term.
    fn bind(&mut self, list: Sexp<'a>, has_sorts: bool) -> Option<()> {
        list.items().try_for_each(|pair| {
            let [name, part] = pair.exactly()?;
            self.bound.insert(name.symbol()?);
            if !has_sorts {
                self.open.push(part);
            }
            (!has_sorts || is_plain_sort(part)).then_some(())
        })
    }

    fn is_declared(&self, name: &str) -> bool {
        self.bound.contains(name) || self.script.env.names.contains_key(name)
    }

    fn is_plain_application(&self, term: Sexp, head: &str) -> bool {
        let arguments = || term.items().skip(1);
        let is_linear = match head {
            _ if self.logic.has_products => true,
            "*" => arguments().filter(|&factor| !is_coefficient(factor)).count() <= 1,
            "/" => is_coefficient(term),
            _ => true,
        };
        let least = match () {
            _ if CHAINED.contains(&head) => 1 + usize::from(self.imitated.is_some()),
            _ if CONNECTIVES.contains(&head) || self.script.env.names.contains_key(head) => 1,
            _ if EXTENSIONS.contains(&head) && self.imitated.is_none() => 1,
            _ => return false,
        };
        is_linear && arguments().take(least).count() == least
    }

    fn visit(&mut self, term: Sexp<'a>) -> Option<()> {
        if term.token() != Token::List {
            let is_known = |name| matches!(name, "true" | "false") || self.is_declared(name);
            return (term.token() == Token::Number || term.symbol().is_some_and(is_known)).then_some(());
        }
        match term.items().next()?.symbol()? {
            head @ ("let" | "forall" | "exists") => {
                let [_, list, body] = term.exactly().filter(|_| head == "let" || self.logic.has_quantifiers)?;
                self.open.push(body);
                list.items().next().and(self.bind(list, head != "let"))
            }
            "!" => {
                let [_, body, _, _] = term.exactly().filter(|[_, _, key, _]| key.text() == ":named")?;
                self.open.push(body);
                Some(())
            }
            head => self.is_plain_application(term, head).then(|| self.open.extend(term.items().skip(1))),
        }
    }

    fn are_plain(mut self) -> bool {
        while let Some(term) = self.open.pop() {
            if self.visit(term).is_none() {
                return false;
            }
        }
        true
    }
}

/// Whether an imitated solver accepts this option at the start of a script.
fn is_plain_option(option: &str, value: &str, kind: Kind) -> bool {
    let (switch, counts) = match kind {
        Kind::Z3 => (":pp.decimal", &Z3_COUNTS[..]),
        _ => (":incremental", &CVC5_COUNTS[..]),
    };
    (option == switch || SWITCHES.contains(&option)) && matches!(value, "true" | "false")
        || counts.contains(&option) && value.parse::<u32>().is_ok()
        || option == ":diagnostic-output-channel" && matches!(value, "\"stdout\"" | "\"stderr\"")
}

/// Whether the assumptions of a check are literals, as the standard requires.
pub fn is_plain_check(check: Sexp) -> bool {
    let is_literal = |term: Sexp| match term.exactly() {
        Some([not, atom]) => not.text() == "not" && atom.symbol().is_some(),
        None => term.symbol().is_some(),
    };
    match (check.head(), check.exactly()) {
        (Some("check-sat"), _) => check.exactly::<1>().is_some(),
        (Some("check-sat-assuming"), Some([_, list])) => list.token() == Token::List && list.items().all(is_literal),
        _ => false,
    }
}

/// Whether a command is plain. `script` must consist of plain commands, and must not include this command yet.
pub fn is_plain(command: Sexp, script: &Script, imitated: Imitated) -> bool {
    let name = command.head().unwrap_or_default();
    let parts: Vec<Sexp> = command.items().skip(1).take(5).collect();
    match (name, &parts[..], imitated) {
        ("push" | "pop", [] | [_], _) | ("set-option" | "set-info" | "reset-assertions", _, None) => return true,
        ("reset-assertions", [], Some(kind)) => return kind == Kind::Z3 && script.depth() == 0,
        ("set-option", [option, value], Some(kind)) => return is_plain_option(option.text(), value.text(), kind),
        ("set-info", [key, value], _) if key.text() == ":status" => {
            return matches!(value.text(), "sat" | "unsat" | "unknown");
        }
        ("set-info", [key, value], _) => return INFO.contains(&key.text()) && value.token() != Token::List,
        ("set-logic", [logic], _) => {
            let is_first = script.env.logic.is_none() && script.entries.is_empty() && script.depth() == 0;
            return (is_first || imitated.is_none()) && Logic::named(Some(logic.text()), imitated).is_some();
        }
        _ => {}
    }
    let Some(logic) = Logic::named(script.env.logic.as_deref(), imitated) else { return false };
    let mut terms = Terms { script, logic, imitated, bound: FxHashSet::default(), open: vec![] };
    // z3 refuses to define a name that is built in, and `1` as the body of a real function.
    let is_result = |sort: Sexp| imitated.is_none() && is_plain_sort(sort);
    match (name, &parts[..]) {
        ("declare-const", &[_, sort]) => return is_plain_sort(sort),
        ("declare-fun", &[_, list, sort]) => return list.exactly::<0>().is_some() && is_plain_sort(sort),
        ("assert", &[term]) => terms.open.push(term),
        ("apply", &[tactic]) => return tactic.descendants().all(|item| item.token() != Token::Keyword),
        ("get-qe" | "get-qe-disjunct", &[term]) if matches!(term.head(), Some("exists" | "forall")) => {
            terms.open.push(term)
        }
        ("define-const", &[_, sort, body]) if is_result(sort) => terms.open.push(body),
        ("define-fun", &[_, list, sort, body]) if is_result(sort) && terms.bind(list, true).is_some() => {
            terms.open.push(body)
        }
        _ => return false,
    }
    terms.are_plain()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::smtlib::Tree;
    use std::sync::Arc;

    #[test]
    fn what_a_solver_may_refuse_is_not_deferred() {
        let tree = |text: &str| Arc::new(Tree::of(text.into()).unwrap());
        for (logic, command, expected) in [
            ("QF_NRA", "(assert (let ((a (* x x))) (! (> a 1.) :named n)))", [true, true, true]),
            ("QF_LRA", "(assert (> (* (- (/ 1 3)) x 2) 0))", [true, true, true]),
            ("QF_LRA", "(assert (> (* x x) 0))", [true, false, false]),
            ("QF_NRA", "(assert (forall ((y Real)) (> y x)))", [true, false, false]),
            ("NRA", "(assert (forall ((y Real)) (> y x)))", [true, true, true]),
            ("NRA", "(assert (forall ((y Int)) (> y x)))", [false, false, false]),
            ("QF_NRA", "(assert (> (+ x) 0))", [true, false, false]),
            ("QF_NRA", "(assert (> (sin x) 0))", [false, false, false]),
            ("ALL", "(assert (> x pi))", [false, false, false]),
            ("ALL", "(assert (> x 1))", [true, true, false]),
            ("ALL", "(define-fun d () Real 1)", [true, false, false]),
            ("QF_NRA", "(declare-fun f (Real) Real)", [false, false, false]),
            ("QF_NRA", "(set-logic QF_NRA)", [true, false, false]),
            ("QF_NRA", "(set-option :timeout 5)", [true, true, false]),
        ] {
            let mut script = Script::default();
            for start in [&format!("(set-logic {logic})"), "(declare-const x Real)"] {
                script.apply(&tree(start), &Budget::unlimited()).unwrap();
            }
            let judge = |imitated| is_plain(tree(command).root(), &script, imitated);
            assert_eq!([None, Some(Kind::Z3), Some(Kind::Cvc5)].map(judge), expected, "{logic}: {command}");
        }
    }
}

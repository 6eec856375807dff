//! Rewrites a command into a spelling that the solver accepts, and reads as wlog does.
//!
//! cvc5 and Yices refuse `1.`, `implies` or a bare `(push)`, and get strict SMT-LIB in their place. z3 refuses
//! `implies` and `iff` once a logic is set. Behind `wlog solve`, z3 also gets strict text where it departs from the
//! standard: at a name such as `-1`, and at a comment that a lone carriage return ends.

use super::command::{Kind, Solver};
use crate::smtlib::{OverriddenWords, Sexp, Token, Tree, introductions, standard, starts_as_negative_number, synonym};
use std::borrow::Cow;

/// The commands that are likely names of constants, and must then stand between bars.
const RESERVED: [&str; 6] = ["reset", "exit", "push", "pop", "echo", "assert"];

/// Must see the commands in the order in which one solver process gets them.
#[derive(Clone, Default)]
pub struct Speller {
    overridden: OverriddenWords,
    has_logic: bool,
}

fn is_nonstandard(item: Sexp) -> bool {
    let word = item.text();
    match item.token() {
        Token::Number => {
            word.starts_with('-') || word.ends_with('.') || matches!(word.as_bytes(), [b'0', b'0'..=b'9', ..])
        }
        _ => RESERVED.contains(&word) || item.symbol().and_then(synonym).is_some(),
    }
}

impl Speller {
    /// The text to send for a command. It is the text as written, unless the solver would refuse or misread that.
    pub fn spell<'a>(&mut self, command: &'a Tree, solver: &Solver) -> Cow<'a, str> {
        let root = command.root();
        let text = match solver.kind {
            _ if command.fault().is_some() => root.text().into(),
            // `|true|` is the symbol `true`, but cvc5 refuses it.
            _ if command.name() == "set-option" && !solver.is_imitated => match root.exactly() {
                Some([_, key, value]) if matches!(value.text(), "|true|" | "|false|") => {
                    format!("(set-option {} {})", key.text(), value.unquoted()).into()
                }
                _ => root.text().into(),
            },
            Kind::Z3 if !solver.is_imitated && self.is_misread_by_z3(root) => self.strict(root),
            Kind::Z3 => self.without_synonyms(root),
            _ => self.for_a_strict_solver(root),
        };
        self.overridden.follow(command);
        self.has_logic |= command.name() == "set-logic";
        text
    }

    fn strict(&self, command: Sexp) -> Cow<'static, str> {
        standard(command, &|word| RESERVED.contains(&word) || self.overridden.contains(word)).into()
    }

    fn is_misread_by_z3(&self, command: Sexp) -> bool {
        let text = command.text();
        let has_lone_return = text.split('\r').skip(1).any(|rest| !rest.starts_with('\n'));
        let mut signed = command.descendants().filter(|item| starts_as_negative_number(item.text())).peekable();
        has_lone_return
            || signed.peek().is_some()
                && (signed.any(|item| item.token() == Token::Symbol || self.overridden.contains(item.text()))
                    || introductions(command).iter().any(|own| starts_as_negative_number(own.name)))
    }

    /// Replaces `implies` and `iff` in place, so that the columns in z3's error messages stay those of the script.
    fn without_synonyms<'a>(&self, command: Sexp<'a>) -> Cow<'a, str> {
        let mut text = Cow::from(command.text());
        if !self.has_logic || command.head() == Some("set-info") || !text.contains("implies") && !text.contains("iff") {
            return text;
        }
        let mut own = introductions(command);
        own.retain(|own| synonym(own.name).is_some());
        for head in command.descendants().filter_map(|list| list.items().next()) {
            let word = head.symbol().filter(|word| !self.overridden.contains(word));
            if let Some(operator) = word.and_then(synonym).filter(|_| !own.iter().any(|own| own.covers(head))) {
                let (start, width) = (head.offset() - command.offset(), head.text().len());
                text.to_mut().replace_range(start..start + width, &format!("{operator:width$}"));
            }
        }
        text
    }

    fn for_a_strict_solver<'a>(&self, command: Sexp<'a>) -> Cow<'a, str> {
        match command.head().unwrap_or_default() {
            name @ ("push" | "pop") if command.exactly::<1>().is_some() => format!("({name} 1)").into(),
            // On its standard input, cvc5 1.0 fails at some tokens that span lines.
            "set-info" if command.items().skip(2).all(|item| item.token() != Token::List) => {
                let words = command.items().map(|item| item.text().replace(['\n', '\r'], " "));
                format!("({})", words.collect::<Vec<_>>().join(" ")).into()
            }
            name if name.starts_with("set-") => command.text().into(),
            name if name == "define-const" || command.descendants().skip(2).any(is_nonstandard) => self.strict(command),
            _ => command.text().into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn spells(solver: &str, rows: &[(&str, &str)]) {
        let (mut speller, solver) = (Speller::default(), Solver::parse(solver).unwrap());
        for (written, expected) in rows {
            let expected = if expected.is_empty() { written } else { expected };
            assert_eq!(speller.spell(&Tree::of(written.to_string()).unwrap(), &solver), *expected);
        }
    }

    #[test]
    fn only_what_would_be_refused_is_changed() {
        spells(
            "cvc5",
            &[
                ("(assert  (> x 0.5 10))", ""),
                ("(assert (implies (> x 1.) (> x -2)))", "(assert (=> (> x 1.0) (> x (- 2))))"),
                ("(pop)", "(pop 1)"),
                ("(set-info :source |a\nb|)", "(set-info :source |a b|)"),
                ("(set-option :global-declarations |true|)", "(set-option :global-declarations true)"),
                ("(declare-fun implies (Bool Bool) Bool)", ""),
                ("(assert (implies p (iff p (> x 1.))))", "(assert (implies p (= p (> x 1.0))))"),
                ("(assert (< (let ((-1 -1)) -1) -1))", "(assert (< (let ((|-1| (- 1))) |-1|) (- 1)))"),
                ("(declare-const |-1| Real)", ""),
                ("(assert (> -1 -2))", "(assert (> |-1| (- 2)))"),
            ],
        );
    }

    #[test]
    fn z3_gets_the_synonyms_mended_in_place_under_a_logic() {
        spells(
            "z3",
            &[
                ("(assert (implies p  q))", ""),
                ("(set-logic ALL)", ""),
                ("(assert (implies (|iff| p q)\n (> x -1.)))", "(assert (=>      (=     p q)\n (> x -1.)))"),
                ("(define-fun iff ((p Bool)) Bool (iff p p))", "(define-fun iff ((p Bool)) Bool (=   p p))"),
                ("(assert (iff p))", ""),
                ("(declare-const -1x Real)", "(declare-const |-1x| Real)"),
                ("(assert (or p ; note\rq))", "(assert (or p q))"),
            ],
        );
    }
}

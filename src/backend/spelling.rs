//! Mends the spellings that z3 and wlog take and other solvers refuse, such as `1.`, `implies` and a bare `(push)`.

use crate::smtlib::{Sexp, Token, Tree, is_declaration, standard};
use std::borrow::Cow;

/// z3's names for `=>` and `=`, which a script may also declare itself.
const ALIASES: [&str; 2] = ["implies", "iff"];
/// The commands that are likely names of constants, and must then stand between bars.
const RESERVED: [&str; 6] = ["reset", "exit", "push", "pop", "echo", "assert"];

/// Knows the aliases that the script has declared. They stay so, since leaving a word alone is always faithful.
#[derive(Clone, Default)]
pub struct Speller {
    declared: Vec<&'static str>,
}

fn is_odd_number(word: &str) -> bool {
    word.starts_with('-') || word.ends_with('.') || matches!(word.as_bytes(), [b'0', b'0'..=b'9', ..])
}

impl Speller {
    fn is_odd(&self, item: Sexp) -> bool {
        let word = item.text();
        match item.token() {
            Token::Number => is_odd_number(word),
            Token::Symbol => RESERVED.contains(&word) || ALIASES.contains(&word) && !self.declared.contains(&word),
            _ => false,
        }
    }

    /// The command as it is written, unless it needs mending.
    pub fn spell<'a>(&mut self, command: &'a Tree) -> Cow<'a, str> {
        let root = command.root();
        let name = root.head().unwrap_or_default();
        if is_declaration(name) {
            let has_body = matches!(name, "define-fun" | "define-const");
            let names = root.descendants().take(if has_body { 3 } else { usize::MAX }).filter_map(Sexp::symbol);
            self.declared.extend(names.filter_map(|name| ALIASES.into_iter().find(|&alias| alias == name)));
        }
        if matches!(name, "push" | "pop") && root.exactly::<1>().is_some() {
            return format!("({name} 1)").into();
        }
        // On its standard input, cvc5 1.0 fails at some tokens that span lines.
        if name == "set-info" && root.items().skip(2).all(|item| item.token() != Token::List) {
            let words = root.items().map(|item| item.text().replace(['\n', '\r'], " "));
            return format!("({})", words.collect::<Vec<_>>().join(" ")).into();
        }
        let is_odd = name == "define-const" || root.descendants().skip(2).any(|item| self.is_odd(item));
        if !is_odd || name.starts_with("set-") {
            return root.text().into();
        }
        standard(root, &|word| RESERVED.contains(&word) || self.declared.contains(&word)).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_would_be_refused_is_changed() {
        let mut speller = Speller::default();
        for (written, expected) in [
            ("(assert  (> x 0.5 10))", "(assert  (> x 0.5 10))"),
            ("(assert (implies (> x 1.) (> x -2)))", "(assert (=> (> x 1.0) (> x (- 2))))"),
            ("(pop)", "(pop 1)"),
            ("(set-info :source |a\nb|)", "(set-info :source |a b|)"),
            ("(declare-fun implies (Bool  Bool) Bool)", "(declare-fun implies (Bool  Bool) Bool)"),
            ("(assert (implies p (iff p (> x 1.))))", "(assert (implies p (= p (> x 1.0))))"),
        ] {
            assert_eq!(speller.spell(&Tree::of(written.into()).unwrap()), expected);
        }
    }
}

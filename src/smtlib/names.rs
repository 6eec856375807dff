//! Finds the names that a command introduces, from its syntax alone, so that it works for any theory.
//!
//! A *label* is the name that `(! TERM :named NAME)` gives to a term. An *overridable* word is one to which wlog gives
//! a meaning beyond the standard, unless the script uses it as a name: `implies`, `iff`, and a number such as `-1`.

use super::sexp::{Sexp, Token, Tree, is_negative_number};
use std::ops::Range;

/// The end of the scope of a name that outlives the command.
const GLOBAL: u32 = u32::MAX;

pub fn is_check(name: &str) -> bool {
    matches!(name, "check-sat" | "check-sat-assuming" | "check-sat-using")
}

pub fn is_objective(name: &str) -> bool {
    matches!(name, "maximize" | "minimize" | "assert-soft")
}

/// Whether a command of this name declares or defines something.
pub fn is_declaration(name: &str) -> bool {
    name.starts_with("declare-") || name.starts_with("define-")
}

pub fn is_overridable(word: &str) -> bool {
    matches!(word, "implies" | "iff") || is_negative_number(word)
}

/// The place at which a name is declared, bound or given to a term.
pub struct Introduction<'a> {
    pub name: &'a str,
    index: u32,
    /// The indices of the tokens that can refer to it.
    scope: Range<u32>,
}

impl Introduction<'_> {
    /// Whether the name outlives its command.
    pub fn is_global(&self) -> bool {
        self.scope.end == GLOBAL
    }

    /// Whether the token is this name, either at its introduction or in its scope.
    pub fn covers(&self, token: Sexp) -> bool {
        token.index() == self.index || self.scope.contains(&token.index()) && token.symbol() == Some(self.name)
    }
}

/// The labels in an expression, in the order of the text.
pub fn labels(source: Sexp<'_>) -> impl Iterator<Item = Sexp<'_>> {
    let searched = source.text().contains(":named").then_some(source);
    let pairs = searched.into_iter().flat_map(|source| source.descendants().zip(source.descendants().skip(1)));
    pairs.filter(|(key, _)| key.text() == ":named").map(|(_, name)| name)
}

/// All names that an expression declares, binds or gives to a term. Any symbol in the declaration of a datatype counts.
pub fn introductions<'a>(source: Sexp<'a>) -> Vec<Introduction<'a>> {
    let mut found = vec![];
    let mut add = |symbol: Sexp<'a>, scope: Range<u32>| {
        found.extend(symbol.symbol().map(|name| Introduction { name, index: symbol.index(), scope }));
    };
    labels(source).for_each(|label| add(label, label.index()..GLOBAL));
    for list in source.descendants().filter(|item| item.token() == Token::List) {
        let part = |at| list.items().nth(at).into_iter();
        let heads = |pairs: Sexp<'a>| pairs.items().filter_map(|pair| pair.items().next());
        let bound_in =
            |at| part(at).flat_map(|pairs| heads(pairs).map(move |name| (name, pairs.after()..list.after())));
        match list.head().unwrap_or_default() {
            "let" | "forall" | "exists" | "lambda" => bound_in(1).for_each(|(name, scope)| add(name, scope)),
            _ if list.index() != source.index() => {}
            "define-funs-rec" => {
                for signature in part(1).flat_map(Sexp::items) {
                    signature.items().take(1).for_each(|name| add(name, 0..GLOBAL));
                    signature.items().skip(1).take(1).flat_map(heads).for_each(|name| add(name, 0..list.after()));
                }
            }
            head if head.contains("datatype") => list.descendants().for_each(|name| add(name, 0..GLOBAL)),
            head if is_declaration(head) => {
                let start = if head.ends_with("-rec") { 0 } else { list.after() };
                part(1).for_each(|name| add(name, start..GLOBAL));
                bound_in(2).filter(|_| head.starts_with("define-fun")).for_each(|(name, scope)| add(name, scope));
            }
            _ => {}
        }
    }
    found
}

/// The overridable words that a script has declared or defined, for a caller that does not track `push` and `pop`. A
/// word stays listed until `reset`. That is safe, since a listed word is copied unchanged and so keeps its meaning.
#[derive(Clone, Default)]
pub struct OverriddenWords(Vec<String>);

impl OverriddenWords {
    pub fn contains(&self, word: &str) -> bool {
        self.0.iter().any(|listed| listed == word)
    }

    /// Takes note of the next command of the script.
    pub fn follow(&mut self, command: &Tree) {
        let names = match command.name() {
            "reset" => return self.0.clear(),
            // The text that wlog does not see may declare anything.
            "include" => vec!["implies", "iff"],
            name if is_declaration(name) && command.fault().is_some() => command.subject().into_iter().collect(),
            name if is_declaration(name) => {
                let global = introductions(command.root()).into_iter().filter(Introduction::is_global);
                global.map(|own| own.name).collect()
            }
            _ => labels(command.root()).filter_map(Sexp::symbol).collect(),
        };
        for name in names {
            if is_overridable(name) && !self.contains(name) {
                self.0.push(name.into());
            }
        }
    }
}

/// The terms that a check assumes. z3 also takes them as the arguments of `check-sat`.
pub fn assumed_terms(check: Sexp<'_>) -> Vec<Sexp<'_>> {
    match (check.head(), check.items().nth(1)) {
        (Some("check-sat-assuming"), Some(list)) => list.items().collect(),
        (Some("check-sat"), _) => check.items().skip(1).collect(),
        _ => vec![],
    }
}

/// Whether the command is a check that names a term. The name stays defined after the check.
pub fn is_labelling_check(command: Sexp) -> bool {
    matches!(command.head(), Some("check-sat" | "check-sat-assuming")) && labels(command).next().is_some()
}

/// A command that defines the labels in the assumptions of a check, and constrains nothing.
pub fn label_definitions(check: Sexp) -> Option<Tree> {
    let terms: Vec<&str> = assumed_terms(check).into_iter().map(Sexp::text).collect();
    is_labelling_check(check).then(|| Tree::of(format!("(assert (or true {}))", terms.join(" "))))?
}

/// The expression with each named term replaced by its label, for a place at which the labels are already defined.
pub fn with_labels_as_terms(source: Sexp) -> Option<Tree> {
    let mut text = String::new();
    let (mut copied, mut next) = (0, source.index());
    for term in source.descendants().filter(|term| term.head() == Some("!")) {
        let label = term.items().skip_while(|item| item.text() != ":named").nth(1);
        if let Some(label) = label.filter(|_| term.index() >= next) {
            let start = term.offset() - source.offset();
            text += &format!("{} {} ", &source.text()[copied..start], label.text());
            (copied, next) = (start + term.text().len(), term.after());
        }
    }
    Tree::of(text + &source.text()[copied..])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tree(text: &str) -> Tree {
        Tree::of(text.into()).unwrap()
    }

    #[test]
    fn the_labels_of_a_check_can_be_defined_apart_from_it() {
        let check = tree("(check-sat-assuming (p (not (! (> (! x :named a) 0) :named |b c|))))");
        let definitions = label_definitions(check.root()).unwrap();
        assert_eq!(definitions.root().text(), "(assert (or true p (not (! (> (! x :named a) 0) :named |b c|))))");
        assert_eq!(with_labels_as_terms(check.root()).unwrap().root().text(), "(check-sat-assuming (p (not  |b c| )))");
        assert!(label_definitions(tree("(check-sat-assuming (|:named| p))").root()).is_none());
    }

    #[test]
    fn only_a_global_name_overrides_a_word_in_later_commands() {
        let mut words = OverriddenWords::default();
        words.follow(&tree("(define-fun f ((iff Bool)) Bool (let ((-2 1)) (! (> -1 0) :named -3)))"));
        words.follow(&tree("(declare-const |-4| Real)"));
        assert_eq!(words.0, ["-3", "-4"]);
    }
}

//! Finds a name such as `xy` that was probably meant as a product. It gets a warning and no error, because a text may
//! well have the three variables `a`, `x` and `ax`.

use super::lexer::{LexemeKind, lexemes};
use super::reading::Notation;
use crate::Error;
use crate::formula::Sort;
use rustc_hash::{FxHashMap, FxHashSet};

/// A longer name is taken for a word.
const MAX_LETTERS: usize = 4;

impl Notation {
    /// The warning for the first undeclared name whose letters are all names, as in `x^2 + 2xy + y^2`, or that has a
    /// letter which is bound and never used, as in `exists x: ax + b = 0`.
    pub fn doubt(&self) -> Option<Error> {
        let document = &self.document;
        let is_name = |letter: char| document.names.contains(letter.to_string().as_str());
        let is_short = |name: &str| (2..=MAX_LETTERS).contains(&name.chars().count());
        let constants = self.translator.constants();
        let mut suspects: FxHashSet<&str> =
            constants.iter().filter(|own| own.sort == Sort::Real).map(|own| &*own.name).collect();
        suspects.retain(|name| is_short(name) && name.chars().all(char::is_alphabetic) && name.chars().any(is_name));
        document.declarations.iter().for_each(|(declared, _)| _ = suspects.remove(&*declared.name));
        if suspects.is_empty() {
            return None;
        }
        let lexemes = lexemes(&document.source).ok()?;
        let names = lexemes.iter().filter_map(|lexeme| match &lexeme.kind {
            LexemeKind::Name(name) => Some((&**name, &lexeme.span)),
            _ => None,
        });
        let mut uses = FxHashMap::<&str, usize>::default();
        names.clone().for_each(|(name, _)| *uses.entry(name).or_default() += 1);
        let unbound = self.translator.variable_names();
        let is_idle = |letter: &str| uses.get(letter) == Some(&1) && !unbound.contains(letter);
        let mut unquoted = names.filter(|(_, span)| !document.source.text[span.start..].starts_with('`'));
        unquoted.find_map(|(name, span)| {
            let letters: Vec<String> = suspects.get(name)?.chars().map(String::from).collect();
            (name.chars().all(is_name) || letters.iter().any(|letter| is_idle(letter))).then(|| {
                let product = letters.join("*");
                let cause =
                    format!("{name} is read as one name: write {product} for a product, or declare real {name}");
                document.source.error(span.clone(), cause)
            })
        })
    }
}

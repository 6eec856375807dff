//! The sentences of a Coq file, each under the name that it defines. Only those are written that a theorem needs.

use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The lemmas that do not depend on the problem. An empty line separates two of them. A sentence that uses a
/// constructor must also name its type, since only that name leads to the declaration.
const LIBRARY: &str = include_str!("library.v");

/// Definitions and lemmas.
#[derive(Default)]
pub struct Sentences {
    named: Vec<(String, String)>,
    /// The total length of the texts.
    pub bytes: usize,
}

/// The identifiers and numerals of a text, without those in its comments.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    let code = text.split("(*").map(|piece| piece.split_once("*)").map_or(piece, |(_, after)| after));
    code.flat_map(|piece| piece.split(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '\''))
        .filter(|word| !word.is_empty())
}

impl Sentences {
    pub fn library() -> Sentences {
        let mut library = Sentences::default();
        for text in LIBRARY.trim_end().split("\n\n") {
            library.push(words(text).nth(1).unwrap_or_default(), text.into());
        }
        library
    }

    pub fn push(&mut self, name: &str, text: String) {
        self.bytes += text.len();
        self.named.push((name.into(), text));
    }

    /// The sentences that the text uses, directly or through other sentences. Each comes after those that it uses.
    pub fn needed_by(&self, text: &str) -> Vec<&str> {
        let places: FxHashMap<&str, usize> = self.named.iter().map(|own| own.0.as_str()).zip(0..).collect();
        let uses = |text| words(text).filter_map(|word| places.get(word).copied()).collect::<BTreeSet<usize>>();
        let mut is_seen = vec![false; self.named.len()];
        let mut needed = vec![];
        let mut path = vec![(None, uses(text))];
        while let Some((sentence, open)) = path.last_mut() {
            match open.pop_first() {
                Some(next) if std::mem::replace(&mut is_seen[next], true) => {}
                Some(next) => path.push((Some(self.named[next].1.as_str()), uses(&self.named[next].1))),
                None => {
                    needed.extend(*sentence);
                    path.pop();
                }
            }
        }
        needed
    }
}

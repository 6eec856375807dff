//! The counting quantifier, in terms of ordinary quantifiers.

use super::piece::{Piece, bound, connected, quoted_symbol};
use super::translator::{Translated, Translator};
use crate::formula::{Signs, Sort};
use std::ops::Range;

impl Translator {
    /// The formula that says that the number of solutions of `matrix` in `variables`, minus `count`, has one of these
    /// signs. The number may be infinite.
    pub(super) fn counted(
        &mut self,
        variables: &[Piece],
        matrix: &str,
        signs: Signs,
        count: usize,
        span: &Range<usize>,
    ) -> Translated<String> {
        debug_assert!(matches!(signs, Signs::LE | Signs::EQ | Signs::GE));
        let mut parts = vec![];
        if !signs.contains(-1) {
            parts.push(self.at_least(variables, matrix, count, span)?);
        }
        if !signs.contains(1) {
            parts.push(format!("(not {})", self.at_least(variables, matrix, count + 1, span)?));
        }
        Ok(connected("and", parts))
    }

    /// There are `count` solutions in strictly increasing lexicographic order.
    fn at_least(&mut self, variables: &[Piece], matrix: &str, count: usize, span: &Range<usize>) -> Translated<String> {
        if count == 1 {
            return Ok(bound("exists", variables, matrix.into()));
        }
        let mut copies: Vec<Vec<Piece>> = vec![];
        let mut parts = vec![];
        for _ in 0..count {
            let copy =
                variables.iter().map(|own| Piece::new(quoted_symbol(&self.made_up(&own.text)), own.sort.clone()));
            let copy: Vec<Piece> = copy.collect();
            let pairs: Vec<String> =
                variables.iter().zip(&copy).map(|(a, b)| format!("({} {})", a.text, b.text)).collect();
            let order = copies.last().map(|last| precedes(last, &copy));
            self.expand_by(matrix.len() + order.as_ref().map_or(0, String::len), span)?;
            parts.extend(order);
            parts.push(format!("(let ({}) {matrix})", pairs.join(" ")));
            copies.push(copy);
        }
        Ok(bound("exists", &copies.concat(), connected("and", parts)))
    }
}

/// The strict lexicographic order, in which false comes before true.
fn precedes(left: &[Piece], right: &[Piece]) -> String {
    left.iter().zip(right).rev().fold(String::new(), |later, (Piece { text: a, sort, .. }, Piece { text: b, .. })| {
        let less = if *sort == Sort::Bool { format!("(and (not {a}) {b})") } else { format!("(< {a} {b})") };
        if later.is_empty() { less } else { format!("(or {less} (and (= {a} {b}) {later}))") }
    })
}

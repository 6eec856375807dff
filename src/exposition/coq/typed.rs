//! Brings the translation of a text in notation back to the form in which the user typed it.
//!
//! The translation writes `x^2` as `(* x x)`, `a - b` as `(+ a (- b))` and `abs(x)` as an `ite`, and it binds repeated
//! terms by `let`. The proof starts from the result of this file, so a fault here could not make Coq accept a theorem
//! that is false.

use super::stated::{ANY_LEVEL, Stated, StatedHead};
use crate::algebra::Rat;
use crate::formula::Signs;
use rustc_hash::FxHashMap;

/// An assertion with more nodes than this, after its bound names are expanded, stays as the script has it.
const MAX_SIZE: usize = 400;

fn is_same(first: &Stated, second: &Stated) -> bool {
    first.size == second.size && first.text(ANY_LEVEL, "") == second.text(ANY_LEVEL, "")
}

fn negated(term: &Stated) -> Option<&Stated> {
    matches!(term.head, StatedHead::Negative).then(|| &term.operands[0])
}

/// A product in which equal factors in a row have become powers.
fn product(factors: &[Stated]) -> Stated {
    let power = |run: &[Stated]| match run {
        [only] => only.clone(),
        _ => Stated::new(StatedHead::Power(run.len() as u32), vec![run[0].clone()]),
    };
    let mut powers: Vec<Stated> = factors.chunk_by(is_same).map(power).collect();
    if powers.len() == 1 { powers.remove(0) } else { Stated::new(StatedHead::Arithmetic('*'), powers) }
}

fn sum(first: &Stated, others: &[Stated]) -> Stated {
    others.iter().fold(first.clone(), |sum, term| match negated(term) {
        Some(inner) => Stated::new(StatedHead::Arithmetic('-'), vec![sum, inner.clone()]),
        None => Stated::new(StatedHead::Arithmetic('+'), vec![sum, term.clone()]),
    })
}

/// The absolute value, the minimum or the maximum that an `ite` stands for.
fn function(test: &Stated, then: &Stated, otherwise: &Stated) -> Option<Stated> {
    let (&StatedHead::Compare(signs), [left, right]) = (&test.head, &test.operands[..]) else { return None };
    let is_abs = right.as_number() == Some(Rat::ZERO) && negated(then).is_some_and(|own| is_same(own, left));
    match signs {
        Signs::LT if is_abs && is_same(left, otherwise) => Some(Stated::new(StatedHead::Abs, vec![left.clone()])),
        Signs::LE | Signs::GE if is_same(left, then) && is_same(right, otherwise) => {
            Some(Stated::new(StatedHead::Extreme(signs), vec![left.clone(), right.clone()]))
        }
        _ => None,
    }
}

impl Stated {
    /// `values` has the terms for the bound names. The result is `None` if it would be too large.
    fn folded(&self, values: &mut FxHashMap<String, Stated>) -> Option<Stated> {
        if let StatedHead::Let(names) = &self.head {
            for (name, value) in names.iter().zip(&*self.operands) {
                let value = value.folded(values)?;
                values.insert(name.clone(), value);
            }
            return self.operands.last()?.folded(values);
        }
        let operands: Vec<Stated> = self.operands.iter().map(|own| own.folded(values)).collect::<Option<_>>()?;
        let plain = Stated { is_proposition: self.is_proposition, ..Stated::new(self.head.clone(), operands) };
        (plain.size <= MAX_SIZE).then_some(())?;
        let typed = match (&plain.head, &plain.operands[..]) {
            (StatedHead::Name(name), []) => values.get(name).cloned(),
            (StatedHead::Arithmetic('*'), factors) => Some(product(factors)),
            (StatedHead::Arithmetic('+'), [first, others @ ..]) => Some(sum(first, others)),
            (StatedHead::Ite, [test, then, otherwise]) => function(test, then, otherwise),
            _ => None,
        };
        Some(typed.unwrap_or(plain))
    }

    /// The same assertion with the negation of its body outside its `let`s, if that body is a negation.
    fn with_outer_negation(&self) -> Stated {
        let (StatedHead::Let(_), Some((body, values))) = (&self.head, self.operands.split_last()) else {
            return self.clone();
        };
        let body = body.with_outer_negation();
        let bound = |body: &Stated| Stated::new(self.head.clone(), values.iter().chain([body]).cloned().collect());
        match body.head {
            StatedHead::Not => Stated::new(StatedHead::Not, vec![bound(&body.operands[0])]),
            _ => bound(&body),
        }
    }

    pub fn as_typed(&self) -> Stated {
        self.folded(&mut FxHashMap::default()).unwrap_or_else(|| self.with_outer_negation())
    }
}

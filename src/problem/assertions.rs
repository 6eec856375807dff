//! The assertions and assumptions of one check, as formulas.

use crate::formula::Formula;
use crate::smtlib::{Assumption, Gap, Role, Script, Sexp};
use crate::techniques::Context;

/// The assertions and assumptions of a check, as far as they could be read.
pub struct Assertions {
    pub formulas: Vec<Formula>,
    /// How far the worst of their terms is from real arithmetic. `words` describes that term for the user.
    pub gap: Gap,
    pub words: Option<String>,
}

impl Assertions {
    pub fn of(script: &mut Script, assumptions: &[Assumption], without: &[usize], context: &Context) -> Assertions {
        let mut assumed = vec![];
        let mut gaps: Vec<(Gap, Sexp)> = vec![];
        for (term, formula) in assumptions {
            match formula.is_none().then(|| script.reading(*term, &context.budget)) {
                None => assumed.extend(formula.clone()),
                Some(Ok(Some(reading))) => {
                    let place = term.descendants().find(|inner| inner.index() == reading.place);
                    gaps.push((reading.gap, place.unwrap_or(*term)));
                    assumed.push(reading.formula);
                }
                Some(_) => gaps.push((Gap::Unread, *term)),
            }
        }
        let mut is_left_out = vec![false; if without.is_empty() { 0 } else { script.entries.len() }];
        without.iter().for_each(|&at| is_left_out.get_mut(at).into_iter().for_each(|flag| *flag = true));
        let mut formulas = vec![];
        for (_, entry) in script.entries.iter().enumerate().filter(|(at, _)| is_left_out.get(*at) != Some(&true)) {
            formulas.extend(entry.abstracted().cloned());
            gaps.extend(matches!(entry.role, Role::Assertion(None)).then(|| entry.gap()));
        }
        formulas.extend((!assumed.is_empty()).then(|| Formula::all(assumed)));
        // Among equal gaps the last is reported, since a script usually states its goal last.
        let widest = gaps.into_iter().max_by_key(|(gap, _)| *gap);
        let words = widest.and_then(|(gap, term)| gap.describe(term));
        Assertions { formulas, gap: widest.map_or(Gap::None, |(gap, _)| gap), words }
    }
}

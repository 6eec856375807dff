//! The last two rules of section 3.2.3: `∃x. f ∧ (g ∨ h)` is `(∃x. f ∧ g) ∨ (∃x. f ∧ h)`, and dually for `∀`.
//! Distributing pays if each case has fewer variables, because the number of faces is exponential in the dimension.

use crate::formula::Formula;

/// The most cases. Each repeats the work on the conjuncts that they share.
const MAX_CASES: usize = 8;
/// The most conjuncts that are searched for a disjunction, which takes a pass over the others for each.
const MAX_CONJUNCTS: usize = 64;

/// Distributes the first disjunction that has at most `most` disjuncts and leaves fewer variables in every case.
fn split(body: &Formula, most: usize) -> Option<Vec<Formula>> {
    if !(2..=MAX_CONJUNCTS).contains(&body.conjuncts().len()) {
        return None;
    }
    let dimension = body.vars().len();
    let mut splits = body.case_splits().filter(|split| split.disjuncts.len() <= most);
    splits.find_map(|split| split.cases().map(|case| (case.vars().len() < dimension).then_some(case)).collect())
}

/// Returns at most `MAX_CASES` formulas whose disjunction is equivalent to the body.
pub fn cases(body: &Formula) -> Vec<Formula> {
    let mut cases = vec![body.clone()];
    let mut at = 0;
    while at < cases.len() {
        match split(&cases[at], MAX_CASES + 1 - cases.len()) {
            Some(more) => drop(cases.splice(at..=at, more)),
            None => at += 1,
        }
    }
    debug_assert!(cases.len() <= MAX_CASES);
    cases
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::parse_poly;
    use crate::formula::Signs;

    #[test]
    fn a_disjunction_is_distributed_only_where_that_lowers_the_dimension() {
        let [f, g, h, wide] =
            ["x0 - 1", "x0 - x1", "x0 - x2", "x0 + x1 + x2"].map(|text| Formula::sign(parse_poly(text), Signs::GT));
        assert_eq!(cases(&f.and(&g.or(&h))), [f.and(&g), f.and(&h)]);
        assert_eq!(cases(&wide.and(&g.or(&h))).len(), 1);
    }
}

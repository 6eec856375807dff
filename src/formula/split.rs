//! Case splits: `rest ∧ (a ∨ b)` is equivalent to `(rest ∧ a) ∨ (rest ∧ b)`.

use super::{Formula, Mode};

/// A disjunction among the conjuncts of a formula, on which the formula can be split into cases.
pub struct CaseSplit {
    whole: Formula,
    pub disjunction: Formula,
    /// The operands of the disjunction. There are at least two.
    pub disjuncts: Vec<Formula>,
}

impl Formula {
    /// The ways to split the formula, in the order of its conjuncts. Each caller picks one by its own heuristic.
    pub fn case_splits(&self) -> impl Iterator<Item = CaseSplit> {
        self.conjuncts().into_iter().filter_map(|disjunction| {
            let disjuncts = disjunction.operands(Mode::Any);
            (disjuncts.len() > 1).then(|| CaseSplit { whole: self.clone(), disjunction, disjuncts })
        })
    }

    /// The conjunction of all conjuncts but the given one.
    pub fn without_conjunct(&self, conjunct: &Formula) -> Formula {
        Formula::all(self.conjuncts().into_iter().filter(|other| other != conjunct))
    }
}

impl CaseSplit {
    /// One formula `rest ∧ disjunct` for each disjunct. Their disjunction is equivalent to the formula that is split.
    pub fn cases(&self) -> impl Iterator<Item = Formula> {
        let rest = self.whole.without_conjunct(&self.disjunction);
        self.disjuncts.iter().map(move |disjunct| rest.and(disjunct))
    }
}

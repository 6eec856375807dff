//! Where the terms of a formula are defined.

use super::binder::Side;
use super::store::TermStore;
use super::term::Definition;
use crate::algebra::Var;
use crate::budget::{Budget, Limited};
use crate::formula::Formula;

impl TermStore {
    /// The formula that says that the function of this variable has its arguments in its domain.
    pub fn domain(&self, var: Var) -> Formula {
        match self.definition(var) {
            Some(Definition::Call(function, arguments)) => function.is_defined(arguments),
            Some(Definition::Apply(symbol, _)) => (!symbol.is_undefined_remainder()).into(),
            _ => true.into(),
        }
    }

    /// Whether the variable can leave its domain, and the solvers differ on its value there.
    pub fn may_be_unspecified(&self, var: Var) -> bool {
        !matches!(self.definition(var), Some(Definition::Call(function, _)) if function.outside_domain().is_some())
            && self.domain(var).as_const() != Some(true)
    }

    /// The formula that says that the term of this variable and all its subterms are defined.
    pub fn is_defined(&self, var: Var) -> Formula {
        let ground = self.behind(|| vec![var]).into_iter().filter(|&own| self.binders(own).is_empty());
        Formula::all(ground.map(|own| self.domain(own)))
    }
}

/// The formula in which an atom counts only where the `condition` of each of its variables holds. Elsewhere the atom is
/// true in the weaker result, and false in the stronger one.
pub fn guarded(formula: &Formula, condition: &dyn Fn(Var) -> Formula, side: Side, budget: &Budget) -> Limited<Formula> {
    debug_assert!(side != Side::Exact);
    formula.map_leaves(u64::MAX, budget, &mut |leaf| {
        let guard = Formula::all(leaf.vars().into_iter().map(condition));
        Ok(if side == Side::Weaker { guard.negated().or(leaf) } else { guard.and(leaf) })
    })
}

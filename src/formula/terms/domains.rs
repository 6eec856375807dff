//! Where the terms of a formula are defined.

use super::binder::Side;
use super::store::TermStore;
use super::term::{Definition, Term};
use crate::algebra::Var;
use crate::budget::{Budget, Limited};
use crate::formula::Formula;
use rustc_hash::FxHashMap;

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

    /// The formula that says that the term of this variable and all its subterms are defined. Of an `ite`, only the
    /// branch that is taken counts.
    pub fn is_defined(&self, var: Var) -> Formula {
        let mut defined: FxHashMap<Var, Formula> = FxHashMap::default();
        for own in self.behind(|| vec![var]) {
            let all = |vars: Vec<Var>| Formula::all(vars.iter().filter_map(|var| defined.get(var)).cloned());
            let is_ground = self.binders(own).is_empty();
            let formula = match self.definition(own) {
                Some(Definition::Term(term)) if is_ground => is_branch_defined(term, &all),
                Some(definition) if is_ground => all(definition.vars()).and(&self.domain(own)),
                other => all(other.map(Definition::vars).unwrap_or_default()),
            };
            defined.insert(own, formula);
        }
        defined.remove(&var).unwrap_or_else(|| true.into())
    }
}

fn is_branch_defined(term: &Term, are_defined: &dyn Fn(Vec<Var>) -> Formula) -> Formula {
    match term {
        Term::Poly(poly) => are_defined(poly.vars()),
        Term::Ite(ite) => {
            let [then, otherwise] = [&ite.1, &ite.2].map(|branch| is_branch_defined(branch, are_defined));
            if are_defined(ite.0.vars()).as_const() == Some(true) {
                return if then == otherwise { then } else { ite.0.negated().or(&then).and(&ite.0.or(&otherwise)) };
            }
            // The defined atoms may decide the condition, as they do in `x >= 0 => sqrt(x) > 1`.
            let surely = |condition: &Formula| {
                guarded(condition, &|var| are_defined(vec![var]), Side::Stronger, &Budget::unlimited())
                    .unwrap_or_else(|_| false.into())
            };
            surely(&ite.0).and(&then).or(&surely(&ite.0.negated()).and(&otherwise))
        }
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

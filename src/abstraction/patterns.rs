//! The triggers of an axiom: those that the script gives with `:pattern`, or else inferred ones.

use super::definitions::prenex;
use crate::algebra::Var;
use crate::budget::{Budget, Limited};
use crate::formula::{Definition, Formula, TermStore};

/// The most inferred triggers of several terms.
const MAX_MULTI_PATTERNS: usize = 3;

pub struct Quantifier {
    pub vars: Vec<Var>,
    pub body: Formula,
    /// The axiom gets an instance where all applications of one trigger match.
    pub triggers: Vec<Vec<Var>>,
}

impl Quantifier {
    /// `None` if the variable does not stand for a universal formula.
    pub fn of(store: &TermStore, axiom: Var, budget: &Budget) -> Limited<Option<Quantifier>> {
        if let (Some(Definition::Forall(vars, body)), given @ [_, ..]) =
            (store.definition(axiom), store.triggers(axiom))
        {
            return Ok(Some(Quantifier { vars: vars.clone(), body: body.clone(), triggers: given.to_vec() }));
        }
        let Some((vars, body)) = prenex(store, axiom, budget)? else { return Ok(None) };
        let triggers = inferred(store, applications(store, &vars, &body));
        Ok(Some(Quantifier { vars, body, triggers }))
    }
}

/// The applications in the body that depend on `vars` and on no other bound variable, those with the most first.
pub fn applications(store: &TermStore, vars: &[Var], body: &Formula) -> Vec<Var> {
    let mut found = store.closure(body.vars());
    found.retain(|&var| {
        let binders = store.binders(var);
        let is_applied = matches!(store.definition(var), Some(Definition::Apply(..)));
        is_applied && !binders.is_empty() && binders.iter().all(|binder| vars.contains(binder))
    });
    found.sort_by_key(|&var| std::cmp::Reverse(store.binders(var).len()));
    found
}

/// The smallest applications that have all the variables, as in Simplify. If there are none, several applications
/// together make a trigger.
fn inferred(store: &TermStore, mut candidates: Vec<Var>) -> Vec<Vec<Var>> {
    let all = candidates.clone();
    candidates.retain(|&var| {
        let is_alike =
            |inner: &Var| *inner != var && all.contains(inner) && store.binders(*inner) == store.binders(var);
        !store.closure(vec![var]).iter().any(is_alike)
    });
    let completed = |first: Var| {
        let mut trigger = vec![first];
        for &next in &candidates {
            let is_covered = |binder: &Var| trigger.iter().any(|&own| store.binders(own).contains(binder));
            if !store.binders(next).iter().all(is_covered) {
                trigger.push(next);
            }
        }
        trigger
    };
    let (single, multiple): (Vec<_>, Vec<_>) =
        candidates.iter().map(|&first| completed(first)).partition(|trigger| trigger.len() == 1);
    if single.is_empty() { multiple.into_iter().take(MAX_MULTI_PATTERNS).collect() } else { single }
}

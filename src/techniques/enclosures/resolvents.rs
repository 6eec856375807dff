//! Adds consequences to a formula that enclosures can refute, where they cannot refute its atoms one by one.

use super::tuning::MAX_RESOLVED;
use crate::algebra::{Mono, Poly};
use crate::analysis::Calculus;
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula, Mode, NodeKind, Signs};

/// An equivalent formula, in which `(¬c ∨ a) ∧ (c ∨ b)` has the further conjunct `a ∨ b`. On a box that leaves `c`
/// undecided, that conjunct is the only one that can be false. An absolute value leads to this form.
pub fn with_boolean_resolvents(formula: &Formula, budget: &Budget) -> Limited<Formula> {
    formula.transform(budget, &|node| !node.children().is_empty(), &mut |node| {
        let NodeKind::Join(Mode::All, parts) = node.kind() else { return Ok(node.clone()) };
        let is_clause = |part: &&Formula| part.children().len() == 2;
        let clauses: Vec<&[Formula]> =
            parts.iter().filter(is_clause).take(MAX_RESOLVED).map(Formula::children).collect();
        let mut conjuncts = vec![node.clone()];
        for (at, first) in clauses.iter().enumerate() {
            for second in &clauses[..at] {
                let pivot =
                    [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(a, b)| first[a].negated() == second[b]);
                conjuncts.extend(pivot.map(|(a, b)| first[1 - a].or(&second[1 - b])));
            }
        }
        Ok(Formula::all(conjuncts))
    })
}

/// What two atoms imply without a variable that is linear in both, as in Fourier–Motzkin elimination. Bounds on the
/// variable are left to contraction.
fn linear_resolvent(a: &Atom, b: &Atom, calculus: &Calculus) -> Option<Formula> {
    a.poly.vars().iter().filter(|&&var| calculus.is_constant(var)).find_map(|&var| {
        let split = |poly: &Poly| {
            let rest = poly.solved_for(var)?;
            let inputs = calculus.inputs(&rest);
            let sign = poly.coefficient(&Mono::power(var, 1))?.sign();
            (!inputs.is_empty() && !inputs.contains(&var)).then_some((rest, sign))
        };
        let ((first, sign_in_a), (second, sign_in_b)) = (split(&a.poly)?, split(&b.poly)?);
        // The atoms give the signs of `var − first` and of `var − second`.
        let signs = a.signs.times(sign_in_a) + b.signs.times(-sign_in_b);
        (signs != Signs::ANY).then(|| Formula::sign(&second - &first, signs))
    })
}

/// An equivalent formula, in which each atom is joined by its linear resolvents with the conjuncts that are atoms. For
/// `y ≤ p(x) ∧ y > sin x + ε` that leaves a question in `x` alone, for which there are Taylor forms.
pub fn with_linear_resolvents(formula: &Formula, calculus: &Calculus, budget: &Budget) -> Limited<Formula> {
    if formula.size() > MAX_RESOLVED as u64 {
        return Ok(formula.clone());
    }
    let conjuncts = formula.conjuncts();
    formula.map_leaves(u64::MAX, budget, &mut |leaf| {
        let units = conjuncts.iter().filter_map(Formula::as_atom);
        let resolvents =
            units.filter_map(|unit| linear_resolvent(unit, leaf.as_atom().filter(|own| *own != unit)?, calculus));
        Ok(leaf.and(&Formula::all(resolvents)))
    })
}

//! The steps that replace the leaves of a formula by weaker formulas.

use super::{Expression, Rule, Step};
use crate::algebra::{Poly, Rat};
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{Atom, Formula, NodeKind, TermStore};
use rustc_hash::FxHashMap;

/// Gives the image of a leaf, and adds steps by which `leaf → image` follows by propagation.
type Image<'a> = &'a mut dyn FnMut(&Formula, &mut Vec<Step>) -> Limited<Formula>;

struct Rewriter<'a> {
    image: Image<'a>,
    steps: &'a mut Vec<Step>,
    done: FxHashMap<Formula, Formula>,
    budget: &'a Budget,
}

impl Rewriter<'_> {
    fn rewritten(&mut self, formula: &Formula) -> Limited<Formula> {
        if let Some(known) = self.done.get(formula) {
            return Ok(known.clone());
        }
        self.budget.check()?;
        let result = match formula.kind() {
            NodeKind::Join(mode, parts) => {
                let images = parts.iter().map(|part| deeper(|| self.rewritten(part))).collect::<Limited<Vec<_>>>()?;
                if images == *parts { formula.clone() } else { Formula::join(*mode, images) }
            }
            _ => (self.image)(formula, self.steps)?,
        };
        if result != *formula && result.as_const() != Some(true) {
            self.steps.push(Step::by_propagation(vec![formula.negated(), result.clone()]));
        }
        self.done.insert(formula.clone(), result.clone());
        Ok(result)
    }
}

/// Replaces each leaf by its image, and adds the steps that derive `formula → result`. A quantified formula counts as a
/// leaf. That is sound since a formula in negation normal form is monotone in its leaves.
pub fn implied(formula: &Formula, steps: &mut Vec<Step>, budget: &Budget, image: Image) -> Limited<Formula> {
    Rewriter { image, steps, done: FxHashMap::default(), budget }.rewritten(formula)
}

/// The polynomial of an atom, scaled so that the coefficients of its variables are coprime.
fn scaled(atom: &Atom) -> Poly {
    atom.poly.scaled(&atom.poly.without_constant().content().abs().recip())
}

/// The part of an atom that it has in common with all other bounds on the same sum.
pub fn bounded_form(atom: &Atom) -> Poly {
    scaled(atom).without_constant()
}

/// The step that refutes two bounds on one form, such as `x > 1` and `2x ≤ 1`, if they contradict each other.
pub fn contradiction(first: &Atom, second: &Atom) -> Option<Step> {
    let (a, b) = (scaled(first), scaled(second));
    let difference = (&a - &b).as_constant()?;
    let is_contradictory = match difference.is_zero() {
        true => first.signs.implies(!second.signs),
        false => !(first.signs + -second.signs).contains(difference.sign()),
    };
    let rule =
        if difference.is_zero() { Rule::Propagation(vec![]) } else { Rule::Identity(Expression::from(a).minus(b)) };
    is_contradictory.then(|| Step::against([first.clone().into(), second.clone().into()], rule))
}

/// [`TermStore::rounded`] outside quantifiers, with its steps.
pub fn rounded(store: &TermStore, formula: &Formula, steps: &mut Vec<Step>, budget: &Budget) -> Limited<Formula> {
    implied(formula, steps, budget, &mut |leaf, steps| {
        let Some(atom) = leaf.as_atom() else { return Ok(leaf.clone()) };
        let image = store.rounded(leaf, budget)?;
        if image != *leaf {
            let (form, bound) = (bounded_form(atom), -&scaled(atom).constant_term());
            let mut floors = vec![&Rat::from(bound.ceil()) - &Rat::ONE, Rat::from(bound.floor())];
            floors.dedup();
            for branch in floors.iter().map(|floor| Step::by_branch(&form, floor)) {
                steps.extend(branch.clause.iter().filter_map(|side| contradiction(atom, side.as_atom()?)));
                steps.push(branch);
            }
        }
        Ok(image)
    })
}

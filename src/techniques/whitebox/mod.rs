//! Simplification by sign deduction: Brown and Strzeboński's White-Box algorithm, as Kunihiro, Iwane, Wada and Terui
//! extend it to arbitrary formulas. The numbers of the algorithms in this folder are those of the second paper.
//!
//! This file has the recursion over the formula (Algorithms 8 to 11), which is a contextual simplification. The atoms
//! of a conjunction simplify each other, and are then assumed in its other operands, at every depth and under
//! quantifiers. The atoms of a disjunction are assumed to be false in the same way. An atom is never tested while its
//! own sign is assumed, which corrects the printed Algorithm 9.

mod blackbox;
mod combine;
mod conjunction;
mod deduce;
mod facts;
mod subsumption;
mod tuning;

use crate::budget::{Limited, deeper};
use crate::formula::{Atom, Formula, Mode, NodeKind};
use crate::techniques::Context;
use deduce::DeductionLevel;
use facts::Facts;
use rustc_hash::{FxHashMap, FxHashSet};
use tuning::*;

struct WhiteBox<'a> {
    context: &'a Context,
    facts: Facts,
    methods: DeductionLevel,
    /// The subformulas with several parents, and their results once they are known. They are simplified only once and
    /// without any facts, because simplifying them in each context could take exponential time.
    shared: FxHashMap<Formula, Option<Formula>>,
}

/// The compound nodes with several parents, or none if the formula is small enough to be treated as a tree.
fn shared_nodes(formula: &Formula) -> FxHashMap<Formula, Option<Formula>> {
    let edges = || formula.nodes().flat_map(Formula::children);
    if formula.size() <= MAX_COPIED || formula.size() <= 2 * edges().count() as u64 {
        return FxHashMap::default();
    }
    let mut seen = FxHashSet::default();
    edges().filter(|node| !node.children().is_empty() && !seen.insert(*node)).map(|node| (node.clone(), None)).collect()
}

impl WhiteBox<'_> {
    fn visit(&mut self, formula: &Formula) -> Formula {
        match self.shared.get(formula) {
            _ if self.context.budget.check().is_err() => formula.clone(),
            Some(Some(done)) => done.clone(),
            Some(None) => {
                let outer = std::mem::replace(&mut self.facts, Facts::new(&self.context.budget));
                let result = deeper(|| self.simplify(formula));
                self.facts = outer;
                self.shared.insert(formula.clone(), Some(result.clone()));
                result
            }
            None => deeper(|| self.simplify(formula)),
        }
    }

    fn simplify(&mut self, formula: &Formula) -> Formula {
        let mode = match formula.kind() {
            NodeKind::Const(_) => return formula.clone(),
            NodeKind::Bind(mode, vars, body) => return Formula::bind(*mode, vars.clone(), self.visit(body)),
            NodeKind::Join(mode, _) => *mode,
            NodeKind::Atom(_) | NodeKind::Bool(..) => Mode::All,
        };
        let mut formula = formula.clone();
        loop {
            let mark = self.facts.mark();
            let mut set = vec![];
            let (result, has_new_leaves) = self.junction(&formula, mode, &mut set);
            self.facts.undo_to(mark);
            set.iter().for_each(|var| _ = self.facts.bools.remove(var));
            if !has_new_leaves || result.size() >= formula.size() || result.children().is_empty() {
                let tidy = self.context.thorough.then(|| subsumption::tidy(&result, mode, &self.context.budget).ok());
                return tidy.flatten().unwrap_or(result);
            }
            formula = result;
        }
    }

    /// Makes one pass over a conjunction or disjunction. Also returns whether a compound operand has produced new atoms
    /// or literals at this level, which makes another pass worthwhile. The Boolean variables that get assumed are
    /// appended to `set`.
    fn junction(&mut self, formula: &Formula, mode: Mode, set: &mut Vec<crate::algebra::Var>) -> (Formula, bool) {
        let settled = (Formula::from(!mode.unit()), false);
        let oriented = |atom: &Atom| if mode == Mode::All { atom.clone() } else { atom.negated() };
        let mut parts = formula.operands(mode);
        if parts.len() > 1 && parts != formula.children() {
            // Operands of nested junctions have not been merged with each other yet.
            parts = Formula::join(mode, parts).operands(mode);
        }
        let mut kept = vec![];
        let mut atoms = vec![];
        let mut compound = vec![];
        for part in parts {
            match part.kind() {
                NodeKind::Atom(atom) => atoms.push(oriented(atom)),
                NodeKind::Bool(var, value) => match self.facts.bools.get(var) {
                    Some(known) if (known == value) == mode.unit() => {}
                    Some(_) => return settled,
                    None => {
                        self.facts.bools.insert(*var, *value == mode.unit());
                        set.push(*var);
                        kept.push(part);
                    }
                },
                _ => compound.push(part),
            }
        }
        let Some(atoms) = self.facts.simplify_conjunction(&atoms, mode, self.methods) else { return settled };
        kept.extend(atoms.iter().map(|atom| Formula::from(oriented(atom))));
        let mut has_new_leaves = false;
        for part in compound {
            let part = self.visit(&part);
            if part.as_const() == Some(!mode.unit()) {
                return settled;
            }
            has_new_leaves |= part.operands(mode).iter().any(|operand| operand.children().is_empty());
            kept.push(part);
        }
        (Formula::join(mode, kept), has_new_leaves)
    }
}

/// Returns an equivalent formula that has no more atoms. If the budget ends, the subformulas that have not been visited
/// yet are left unchanged.
pub fn rewrite(formula: &Formula, context: &Context) -> Limited<Formula> {
    let methods = if context.thorough || formula.size() <= MAX_COMBINED {
        DeductionLevel::Combinations
    } else {
        DeductionLevel::Factors
    };
    let mut simplifier =
        WhiteBox { context, methods, facts: Facts::new(&context.budget), shared: shared_nodes(formula) };
    let result = simplifier.visit(formula);
    debug_assert!(result.size() <= formula.size());
    Ok(result)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_poly;
    use crate::algebra::{Poly, Rat, Var};
    use crate::budget::Budget;
    use crate::formula::{Model, Prim, Signs};

    const RELATIONS: [Signs; 6] = [Signs::LT, Signs::LE, Signs::EQ, Signs::NE, Signs::GE, Signs::GT];

    /// The coordinates are few and small, so that the point often lies on the zero set of a polynomial.
    fn random_point(rng: &mut fastrand::Rng) -> Model {
        let reals = (0..2).map(|at| (Var::real(at), Rat::ratio(rng.i64(-2..=2), rng.i64(1..=2)).into()));
        Model { reals: reals.collect(), ..Model::default() }
    }

    /// A polynomial that is often a product, so that the deductions from factors apply.
    fn random_product(rng: &mut fastrand::Rng) -> Poly {
        let poly = random_poly(rng, 2, 3, 2);
        if rng.bool() { poly } else { &poly * &random_poly(rng, 2, 2, 1) }
    }

    fn random_formula(rng: &mut fastrand::Rng, mode: Mode, depth: u32) -> Formula {
        if depth == 0 || rng.u8(..4) == 0 {
            return Formula::sign(random_product(rng), RELATIONS[rng.usize(..6)]);
        }
        Formula::join(mode, [(); 3].map(|()| random_formula(rng, !mode, depth - 1)))
    }

    #[test]
    fn the_result_has_the_same_value_at_random_points() {
        let mut rng = fastrand::Rng::with_seed(1);
        let budget = Budget::unlimited();
        let mut shortened = 0;
        for _ in 0..150 {
            let mode = if rng.bool() { Mode::All } else { Mode::Any };
            let formula = random_formula(&mut rng, mode, 2);
            let result = rewrite(&formula, &Context { thorough: rng.bool(), ..Context::default() }).unwrap();
            shortened += usize::from(result.size() < formula.size());
            for _ in 0..20 {
                let point = random_point(&mut rng);
                let [before, after] = [&formula, &result].map(|own| point.satisfies(own, &budget).unwrap());
                assert_eq!(before, after, "{formula:?} and {result:?} at {point:?}");
            }
        }
        assert!(shortened > 10, "{shortened}");
    }

    #[test]
    fn a_deduced_sign_holds_at_a_point_that_satisfies_the_facts() {
        let mut rng = fastrand::Rng::with_seed(2);
        let budget = Budget::unlimited();
        let mut informative = 0;
        for _ in 0..300 {
            let point = random_point(&mut rng);
            let holds = |formula: &Formula| point.satisfies(formula, &budget).unwrap();
            let mut facts = Facts::new(&budget);
            for _ in 0..5 {
                let premise = random_formula(&mut rng, Mode::All, 0);
                if let Some(atom) = premise.as_atom() {
                    facts.assume(&if holds(&premise) { atom.clone() } else { atom.negated() });
                }
            }
            let poly = random_product(&mut rng);
            if !poly.is_constant() {
                let poly = Prim::new(poly).0;
                let signs = facts.deduce(&poly, RELATIONS[rng.usize(..6)], DeductionLevel::Combinations);
                assert!(holds(&Formula::sign(poly.poly().clone(), signs)), "{poly:?} at {point:?} is not {signs:?}");
                informative += usize::from(signs != Signs::ANY);
            }
        }
        assert!(informative > 15, "{informative}");
    }
}

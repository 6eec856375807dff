//! The Tseitin encoding of the formulas in a proof.
//!
//! Formulas that get the same literal here have the same normal form in the checker, and the checker knows that a
//! polynomial has exactly one sign. So the checker can repeat every propagation that uses these clauses.

use super::propagation::Lit;
use crate::budget::deeper;
use crate::budget::work::{self, Cost};
use crate::formula::{Formula, Mode, NodeKind, Prim, Signs};
use rustc_hash::FxHashMap;

/// A clause that is valid by the meaning of its literals.
pub enum Axiom {
    /// Relates a conjunction to its operands.
    Connective(Vec<Lit>),
    /// Says that at most one, or at least one, of `p < 0`, `p = 0` and `p > 0` holds.
    Trichotomy(Vec<Lit>),
}

#[derive(Default)]
pub struct Literals {
    /// The formula that each propositional variable stands for.
    formulas: Vec<Formula>,
    known: FxHashMap<Formula, Lit>,
    /// The literals that say that a polynomial is negative, zero and positive.
    signs: FxHashMap<Prim, [Option<Lit>; 3]>,
    conjunctions: FxHashMap<Vec<Lit>, Lit>,
    /// The axioms of new literals, which the caller has yet to take.
    pub axioms: Vec<Axiom>,
}

impl Literals {
    pub fn variables(&self) -> usize {
        self.formulas.len()
    }

    pub fn formula(&self, lit: Lit) -> Formula {
        let formula = &self.formulas[lit.var()];
        if lit.is_positive() { formula.clone() } else { formula.negated() }
    }

    /// One formula for all that have the same literal as this one, which must not be constant.
    pub fn representative(&mut self, formula: &Formula) -> Formula {
        let lit = self.literal(formula);
        self.axioms.clear();
        self.formula(lit)
    }

    fn fresh(&mut self, formula: &Formula) -> Lit {
        self.formulas.push(formula.clone());
        Lit::positive(self.formulas.len() - 1)
    }

    fn of_sign(&mut self, formula: &Formula, poly: &Prim, signs: Signs) -> Lit {
        debug_assert_eq!(signs.members().count(), 1);
        let lit = self.fresh(formula);
        let all = self.signs.entry(poly.clone()).or_default();
        self.axioms.extend(all.iter().flatten().map(|&other| Axiom::Trichotomy(vec![!lit, !other])));
        all[(signs.members().sum::<i32>() + 1) as usize] = Some(lit);
        self.axioms.extend(all.iter().copied().collect::<Option<_>>().map(Axiom::Trichotomy));
        lit
    }

    fn of_conjunction(&mut self, formula: &Formula) -> Lit {
        let mut parts: Vec<Lit> = formula.children().iter().map(|part| deeper(|| self.literal(part))).collect();
        parts.sort_unstable();
        parts.dedup();
        if let (&[lit], _) | (_, Some(&lit)) = (&parts[..], self.conjunctions.get(&parts)) {
            return lit;
        }
        let gate = self.fresh(formula);
        self.axioms.extend(parts.iter().map(|&part| Axiom::Connective(vec![!gate, part])));
        self.axioms.push(Axiom::Connective(parts.iter().map(|&part| !part).chain([gate]).collect()));
        self.conjunctions.insert(parts, gate);
        gate
    }

    /// The literal of a formula, which must not be constant. The negation of the formula gets the opposite literal.
    pub fn literal(&mut self, formula: &Formula) -> Lit {
        work::charge(Cost::Literal, 1);
        if let Some(&lit) = self.known.get(formula) {
            return lit;
        }
        let lit = match formula.kind() {
            NodeKind::Atom(atom) if atom.signs.members().count() == 1 => self.of_sign(formula, &atom.poly, atom.signs),
            NodeKind::Join(Mode::All, _) => self.of_conjunction(formula),
            NodeKind::Bool(_, true) | NodeKind::Bind(Mode::All, ..) => self.fresh(formula),
            NodeKind::Const(_) => unreachable!("a junction has no constant, and a clause has lost its own"),
            _ => !self.literal(&formula.negated()),
        };
        self.known.insert(formula.clone(), lit);
        lit
    }
}

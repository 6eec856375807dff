//! Formulas as literals, with the clauses that relate them.
//!
//! The checker identifies at least the formulas that are one literal here, and knows by itself that a polynomial has
//! exactly one sign. So it propagates whatever these clauses do.

use super::propagation::Lit;
use crate::budget::deeper;
use crate::budget::work::{self, Cost};
use crate::formula::{Formula, Mode, NodeKind, Prim, Signs};
use rustc_hash::FxHashMap;

/// A clause that holds by the meaning of its literals.
pub enum Link {
    Connective(Vec<Lit>),
    Trichotomy(Vec<Lit>),
}

#[derive(Default)]
pub struct Literals {
    /// By variable, the formula that it is.
    formulas: Vec<Formula>,
    known: FxHashMap<Formula, Lit>,
    /// The literals that say that a polynomial is negative, zero and positive.
    signs: FxHashMap<Prim, [Option<Lit>; 3]>,
    conjunctions: FxHashMap<Vec<Lit>, Lit>,
    /// Those of the literals that are new since this was last emptied.
    pub links: Vec<Link>,
}

impl Literals {
    pub fn variables(&self) -> usize {
        self.formulas.len()
    }

    pub fn formula(&self, lit: Lit) -> Formula {
        let formula = &self.formulas[lit.var()];
        if lit.is_positive() { formula.clone() } else { formula.negated() }
    }

    fn fresh(&mut self, formula: &Formula) -> Lit {
        self.formulas.push(formula.clone());
        Lit::positive(self.formulas.len() - 1)
    }

    fn of_sign(&mut self, formula: &Formula, poly: &Prim, signs: Signs) -> Lit {
        let lit = self.fresh(formula);
        let all = self.signs.entry(poly.clone()).or_default();
        self.links.extend(all.iter().flatten().map(|&other| Link::Trichotomy(vec![!lit, !other])));
        all[(signs.members().sum::<i32>() + 1) as usize] = Some(lit);
        self.links.extend(all.iter().copied().collect::<Option<_>>().map(Link::Trichotomy));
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
        self.links.extend(parts.iter().map(|&part| Link::Connective(vec![!gate, part])));
        self.links.push(Link::Connective(parts.iter().map(|&part| !part).chain([gate]).collect()));
        self.conjunctions.insert(parts, gate);
        gate
    }

    /// The formula is not constant.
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

//! The search on a formula without quantifiers or parameters: [`Gates`] over [`Bounds`].
//!
//! Each literal is equivalent to its formula. A disjunction is a negated conjunction, so a subformula and its negation
//! share a variable.

use super::bounds::Bounds;
use super::gates::{Choice, Gates};
use super::sat::{Lit, Sat};
use super::values::Values;
use crate::algebra::Var;
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{Atom, Formula, Kind, Mode, Signs};
use crate::work::{self, Cost};
use rustc_hash::FxHashMap;

pub struct Ground {
    sat: Sat,
    bounds: Bounds,
    gates: Gates,
    lits: FxHashMap<Formula, Lit>,
    bools: FxHashMap<Var, Lit>,
    /// The conjuncts that have yet to become clauses, the next one last.
    pending: Vec<Formula>,
}

impl Ground {
    /// The formula has no quantifier. A seed other than 0 shuffles the first decisions.
    pub fn new(formula: &Formula, seed: u64) -> Ground {
        debug_assert!(!formula.is_quantified());
        Ground {
            sat: Sat::new(seed),
            bounds: Bounds::default(),
            gates: Gates::default(),
            lits: FxHashMap::default(),
            bools: FxHashMap::default(),
            pending: formula.conjuncts().into_iter().rev().collect(),
        }
    }

    fn atom(&mut self, Atom { poly, signs }: &Atom) -> Lit {
        let mut strictly = |side| self.bounds.strictly(poly.poly(), [side], &mut self.sat)[0];
        match *signs {
            Signs::LT => strictly(-1),
            Signs::GT => strictly(1),
            Signs::LE => !strictly(1),
            Signs::GE => !strictly(-1),
            _ => {
                let sides = self.bounds.strictly(poly.poly(), [-1, 1], &mut self.sat);
                Lit::signed(
                    self.gates.conjunction(sides.map(|side| !side).to_vec(), &mut self.sat),
                    *signs == Signs::EQ,
                )
            }
        }
    }

    /// The literals of the parts, or of their negations.
    fn lits(&mut self, parts: &[Formula], is_positive: bool, budget: &Budget) -> Limited<Vec<Lit>> {
        parts.iter().map(|part| Ok(Lit::signed(deeper(|| self.lit(part, budget))?, is_positive))).collect()
    }

    /// A disjunction, or the negation of a conjunction, as a choice.
    fn as_choice(&mut self, mode: Mode, parts: &[Formula], budget: &Budget) -> Limited<Option<Choice>> {
        let is_dual = |part: &Formula| matches!(part.kind(), Kind::Join(own, _) if *own != mode);
        let ([first, second], true) = (parts, parts.iter().all(is_dual)) else { return Ok(None) };
        let first = self.lits(first.children(), mode == Mode::Any, budget)?;
        let second = self.lits(second.children(), mode == Mode::Any, budget)?;
        Ok(self.gates.as_choice(&first, &second))
    }

    fn lit(&mut self, formula: &Formula, budget: &Budget) -> Limited<Lit> {
        work::charge(Cost::Literal, 2);
        if let Some(&lit) = self.lits.get(formula) {
            return Ok(lit);
        }
        let lit = match formula.kind() {
            Kind::Const(value) => Lit::signed(self.gates.conjunction(vec![], &mut self.sat), *value),
            Kind::Bool(var, value) => Lit::signed(*self.bools.entry(*var).or_insert_with(|| self.sat.fresh()), *value),
            Kind::Atom(atom) => self.atom(atom),
            Kind::Join(mode, parts) => {
                budget.check()?;
                let is_all = *mode == Mode::All;
                if let Some(choice) = self.as_choice(*mode, parts, budget)? {
                    Lit::signed(self.gates.choice(choice, &mut self.sat), !is_all)
                } else {
                    let inputs = self.lits(parts, is_all, budget)?;
                    Lit::signed(self.gates.conjunction(inputs, &mut self.sat), is_all)
                }
            }
            Kind::Bind(..) => unreachable!("the formula has no quantifier"),
        };
        self.lits.insert(formula.clone(), lit);
        Ok(lit)
    }

    fn assert(&mut self, conjunct: &Formula, budget: &Budget) -> Limited<()> {
        let options = conjunct.operands(Mode::Any);
        if let Some(choice) = self.as_choice(Mode::Any, &options, budget)? {
            choice.assert(&mut self.sat);
        } else {
            let clause = self.lits(&options, true, budget)?;
            self.sat.add(&clause);
        }
        Ok(())
    }

    /// A point in the formula, if there is one. After a stop it can go on.
    pub fn find(&mut self, budget: &Budget) -> Limited<Option<Values>> {
        while let Some(conjunct) = self.pending.last().cloned() {
            budget.check()?;
            self.assert(&conjunct, budget)?;
            self.pending.pop();
        }
        if self.sat.solve(&mut self.bounds, budget)?.is_err() {
            return Ok(None);
        }
        let bools = self.bools.iter().map(|(&var, &lit)| (var, self.sat.is_true(lit))).collect();
        Ok(Some(Values { bools, ..self.bounds.point() }))
    }
}

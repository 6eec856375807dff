//! Clause learning modulo linear arithmetic: a SAT solver picks a face of the arrangement, and the simplex finds a
//! point on it or cuts it off.
//!
//! Quantifiers are looked through, which gives a formula that the original implies. Binders must be distinct.

use super::ground::face;
use super::sat::{Lit, Pace, Sat};
use super::theory::SimplexTheory;
use super::values::Values;
use crate::algebra::{Mono, Var};
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{Formula, Mode, NodeKind, Signs};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many universal quantifiers deep the search looks. A deeper one stays a bare SAT variable: its variables would
/// make each linear program larger than the moves that it saves.
const LOOKAHEAD: usize = 1;

pub struct Cdcl {
    sat: Sat,
    theory: SimplexTheory,
    lits: FxHashMap<Formula, Lit>,
    bools: FxHashMap<Var, Lit>,
}

pub enum Found {
    Point(Values),
    /// There is none, and none wherever the parameters satisfy all of these atoms and literals, as they do now.
    Nothing(Vec<Formula>),
}

impl Cdcl {
    /// A seed other than 0 shuffles the first decisions.
    pub fn new(parameters: FxHashSet<Var>, seed: u64) -> Cdcl {
        let mut theory = SimplexTheory::default();
        theory.system.parameters = parameters;
        Cdcl { sat: Sat::new(seed, Pace::LINEAR), theory, lits: FxHashMap::default(), bools: FxHashMap::default() }
    }

    /// A search over the formula, with no parameters.
    pub fn over(formula: &Formula, seed: u64, budget: &Budget) -> Limited<Cdcl> {
        let mut cdcl = Cdcl::new(FxHashSet::default(), seed);
        cdcl.assert(formula, budget)?;
        Ok(cdcl)
    }

    pub fn assert(&mut self, formula: &Formula, budget: &Budget) -> Limited<()> {
        self.sat.restart();
        for conjunct in formula.conjuncts() {
            let parts = conjunct
                .operands(Mode::Any)
                .iter()
                .map(|part| self.lit(part, 0, budget))
                .collect::<Limited<Vec<_>>>()?;
            self.sat.add(&parts);
        }
        Ok(())
    }

    /// Notes that a subformula is false wherever all the atoms and literals of the region hold.
    pub fn forbid(&mut self, claim: &Formula, region: &[Formula], budget: &Budget) -> Limited<()> {
        self.sat.restart();
        let mut clause = vec![!self.lit(claim, 0, budget)?];
        for leaf in region {
            clause.push(self.lit(&leaf.negated(), 0, budget)?);
        }
        self.sat.add(&clause);
        Ok(())
    }

    /// A literal that implies the formula.
    fn lit(&mut self, formula: &Formula, depth: usize, budget: &Budget) -> Limited<Lit> {
        if let Some(&lit) = self.lits.get(formula).or_else(|| self.theory.condition_lits.get(formula)) {
            return Ok(lit);
        }
        budget.check()?;
        self.sat.restart();
        let system = &self.theory.system;
        let is_condition = match formula.kind() {
            NodeKind::Bool(var, _) => system.parameters.contains(var),
            NodeKind::Atom(atom) => !atom.poly.terms().iter().any(|term| system.is_unknown(&term.0)),
            _ => false,
        };
        let mut inner = |parts: &[Formula], depth| {
            parts.iter().map(|part| deeper(|| self.lit(part, depth, budget))).collect::<Limited<Vec<Lit>>>()
        };
        let (mode, parts) = match formula.kind() {
            _ if is_condition => (Mode::All, vec![]),
            NodeKind::Const(value) => (if *value { Mode::All } else { Mode::Any }, vec![]),
            NodeKind::Bool(var, value) => {
                let lit = self.bools.get(var).copied().unwrap_or_else(|| self.sat.fresh());
                self.bools.insert(*var, lit);
                return Ok(lit.signed(*value));
            }
            NodeKind::Atom(atom) if atom.signs == Signs::NE => {
                (Mode::Any, inner(&[atom.poly.is(Signs::LT), atom.poly.is(Signs::GT)], depth)?)
            }
            NodeKind::Atom(_) => (Mode::All, vec![]),
            NodeKind::Join(mode, _) => (*mode, inner(&formula.operands(*mode), depth)?),
            NodeKind::Bind(Mode::Any, ..) => (Mode::All, inner(formula.children(), depth)?),
            NodeKind::Bind(Mode::All, ..) if depth < LOOKAHEAD => {
                (Mode::All, vec![deeper(|| self.lit(&formula.children()[0], depth + 1, budget))?])
            }
            NodeKind::Bind(Mode::All, ..) => (Mode::All, vec![]),
        };
        let lit = self.sat.fresh();
        match mode {
            Mode::All => parts.into_iter().for_each(|part| self.sat.add(&[!lit, part])),
            Mode::Any => self.sat.add(&[vec![!lit], parts].concat()),
        }
        match formula.as_atom() {
            _ if is_condition => self.theory.add_condition(formula.clone(), lit),
            Some(atom) if atom.signs != Signs::NE => {
                let constraints = self.theory.system.constraints(atom);
                self.theory.attach(lit, constraints);
                for signs in [Signs::LT, Signs::LE, Signs::EQ, Signs::GE, Signs::GT] {
                    let apart = (signs & atom.signs == Signs::NONE).then(|| atom.poly.is(signs));
                    if let Some(&other) = apart.and_then(|apart| self.lits.get(&apart)) {
                        self.sat.add(&[!lit, !other]);
                    }
                }
            }
            _ => {}
        }
        self.lits.insert(formula.clone(), lit);
        Ok(lit)
    }

    /// Searches under the assumed formulas, with the parameters at `outer`.
    pub fn find(&mut self, outer: &Values, assumed: &[Formula], budget: &Budget) -> Limited<Found> {
        let Err(blamed) = self.search(outer, assumed, budget)? else {
            let reals = self.theory.system.point(budget)?;
            let bools = self.bools.iter().map(|(&var, &lit)| (var, self.sat.is_true(lit))).collect();
            return Ok(Found::Point(Values { reals, bools }));
        };
        let blamed: FxHashSet<Lit> = blamed.into_iter().collect();
        let region = self.theory.conditions.iter().filter_map(|(condition, lit)| match () {
            _ if blamed.contains(&!*lit) => Some(condition.negated()),
            _ => blamed.contains(lit).then(|| condition.clone()),
        });
        Ok(Found::Nothing(region.map(|leaf| outer.convex(leaf)).collect()))
    }

    /// Whether the assertions may hold together with the assumed formulas.
    pub fn admits(&mut self, assumed: &[Formula], budget: &Budget) -> Limited<bool> {
        Ok(self.search(&Values::default(), assumed, budget)?.is_ok())
    }

    fn search(&mut self, outer: &Values, assumed: &[Formula], budget: &Budget) -> Limited<Result<(), Vec<Lit>>> {
        for lemma in self.theory.lemmas.drain(..) {
            self.sat.restart();
            self.sat.add(&lemma);
        }
        let mut assumptions =
            assumed.iter().map(|formula| self.lit(formula, 0, budget)).collect::<Limited<Vec<_>>>()?;
        let parameters = &self.theory.system.parameters;
        if !parameters.is_empty() {
            let reals = parameters.iter().filter(|var| !var.is_bool());
            let reals = reals.map(|&var| (Mono::power(var, 1), outer.of_var(var))).collect();
            self.sat.restart();
            self.theory.move_parameters(Values { reals, ..Values::default() });
        }
        assumptions.extend(self.theory.conditions.iter().map(|(leaf, lit)| lit.signed(outer.holds(leaf))));
        self.sat.assume(assumptions);
        self.sat.solve(&mut self.theory, budget)
    }

    /// The face of the point just found: atoms and literals that hold there, and universal formulas that the search
    /// took to hold, which together imply the asserted formula. `values` has the point and the parameters.
    pub fn face(&self, formula: &Formula, values: &Values) -> Vec<Formula> {
        let chosen = |part: &Formula| match part.kind() {
            NodeKind::Join(..) | NodeKind::Bind(..) => self.lits.get(part).is_some_and(|&lit| self.sat.is_true(lit)),
            _ => values.holds(part),
        };
        face(formula, &chosen).into_iter().map(|leaf| values.convex(leaf)).collect()
    }
}

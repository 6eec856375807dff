//! Models, their exact evaluation, and the steps that rebuild one after a reduction.

use super::{Formula, Mode, NodeKind, Signs, Substitution};
use crate::algebra::{Point, Poly, Rat, Real, Var, quotient_at, roots_at, sign_at};
use crate::budget::{Budget, Limited, Stop, deeper};
use rustc_hash::FxHashMap;

/// Values for variables. One without a value counts as 0 or false.
#[derive(Clone, Default, Debug)]
pub struct Model {
    pub reals: Point,
    pub bools: FxHashMap<Var, bool>,
}

/// How a variable that a reduction removed gets its value from those that stayed.
#[derive(Clone, Debug)]
pub enum ReconstructionStep {
    /// The quotient of two polynomials. The second is not zero in any model of the reduced formula.
    Real(Var, Poly, Poly),
    /// The truth of a formula without quantifiers.
    Bool(Var, Formula),
    /// The greatest root of a polynomial in the variable, or 0 where every value is one. Any other values that make
    /// all these polynomials zero give a model too, so a script can leave the choice to its solver.
    Root(Var, Poly),
}

impl ReconstructionStep {
    pub fn define(var: Var, value: Poly) -> ReconstructionStep {
        ReconstructionStep::Real(var, value, Poly::constant(1))
    }

    pub fn var(&self) -> Var {
        let (ReconstructionStep::Real(var, ..) | ReconstructionStep::Bool(var, _) | ReconstructionStep::Root(var, _)) =
            self;
        *var
    }

    /// The polynomial of a root, which no term can define.
    pub fn equation(&self) -> Option<&Poly> {
        if let ReconstructionStep::Root(_, equation) = self { Some(equation) } else { None }
    }
}

impl Model {
    pub fn truth(&self, var: Var) -> bool {
        self.bools.get(&var).is_some_and(|&value| value)
    }

    pub fn value(&self, var: Var) -> Real {
        self.reals.get(&var).cloned().unwrap_or_else(|| Rat::ZERO.into())
    }

    pub fn absorb(&mut self, other: Model) {
        self.reals.extend(other.reals);
        self.bools.extend(other.bools);
    }

    /// With the values of the formula's free variables alone.
    pub fn restricted_to(mut self, formula: &Formula) -> Model {
        let free = formula.vars();
        self.reals.retain(|var, _| free.binary_search(var).is_ok());
        self.bools.retain(|var, _| free.binary_search(var).is_ok());
        self
    }

    /// The truth of a formula; `Incomplete` if that takes a quantifier.
    pub fn satisfies(&self, formula: &Formula, budget: &Budget) -> Limited<bool> {
        fn visit(
            model: &Model,
            formula: &Formula,
            budget: &Budget,
            done: &mut FxHashMap<usize, bool>,
        ) -> Limited<bool> {
            let key = formula.shared_key();
            if let Some(&value) = key.and_then(|key| done.get(&key)) {
                return Ok(value);
            }
            budget.check()?;
            let value = match formula.kind() {
                NodeKind::Const(value) => *value,
                NodeKind::Bool(var, value) => model.truth(*var) == *value,
                NodeKind::Atom(atom) => atom.signs.contains(sign_at(&atom.poly, &model.reals, budget)?),
                NodeKind::Bind(..) => return Err(Stop::Incomplete),
                NodeKind::Join(mode, parts) => {
                    let mut values = parts.iter().map(|part| deeper(|| visit(model, part, budget, done)));
                    values.find(|value| *value != Ok(mode.unit())).unwrap_or(Ok(mode.unit()))?
                }
            };
            done.extend(key.map(|key| (key, value)));
            Ok(value)
        }
        visit(self, formula, budget, &mut FxHashMap::default())
    }

    /// The constraints that only this model's value of the variable satisfies.
    pub fn isolate(&self, var: Var) -> Formula {
        let value = self.value(var);
        match value.as_rational() {
            _ if var.is_bool() => return Formula::literal(var, self.truth(var)),
            Some(value) => return Formula::sign(&Poly::var(var) - &Poly::constant(value.clone()), Signs::EQ),
            None => {}
        }
        let (low, high) = value.short_bounds();
        let ends = [(low, Signs::GT), (high, Signs::LT)]
            .map(|(end, signs)| Formula::sign(&Poly::var(var) - &Poly::constant(end), signs));
        Formula::sign(value.defining_poly().to_poly(var), Signs::EQ).and(&Formula::all(ends))
    }

    /// A sentence that is true exactly when the formula holds in this model. An irrational value stays as a bound
    /// variable, held by its polynomial and an isolating interval.
    pub fn put_into(&self, formula: &Formula, budget: &Budget) -> Limited<Formula> {
        let mut values = Substitution::default();
        let mut irrational = vec![];
        let mut parts = vec![];
        for var in formula.vars() {
            let value = self.value(var);
            if var.is_bool() {
                values.bools.insert(var, self.truth(var).into());
            } else if let Some(value) = value.as_rational() {
                values.reals.insert(var, Poly::constant(value.clone()));
            } else {
                irrational.push(var);
                parts.push(self.isolate(var));
            }
        }
        parts.push(values.apply(formula, budget)?);
        Ok(Formula::bind(Mode::Any, irrational, Formula::all(parts)))
    }

    /// Turns a model of a reduced formula into one of the formula before, by replaying the steps backwards.
    pub fn rebuild(&mut self, steps: &[ReconstructionStep], budget: &Budget) -> Limited<()> {
        for step in steps.iter().rev() {
            match step {
                ReconstructionStep::Bool(var, formula) => {
                    let value = self.satisfies(formula, budget)?;
                    self.bools.insert(*var, value);
                }
                ReconstructionStep::Real(var, numerator, denominator) => {
                    let value = quotient_at(numerator, denominator, *var, &self.reals, budget)?;
                    self.reals.insert(*var, value);
                }
                ReconstructionStep::Root(var, equation) => {
                    let value = match roots_at(equation, *var, &self.reals, budget)? {
                        Some(mut roots) => roots.pop().ok_or(Stop::Incomplete)?,
                        None => Rat::ZERO.into(),
                    };
                    self.reals.insert(*var, value);
                }
            }
        }
        Ok(())
    }
}

//! Models, the exact evaluation of a formula in a model, and model reconstruction after a reduction.

use super::{Formula, Mode, NodeKind, Signs, Substitution};
use crate::algebra::{Point, Poly, Rat, Real, Var, quotient_at, sign_at};
use crate::budget::{Budget, Limited, Stop};
use rustc_hash::FxHashMap;

/// An assignment of values to variables. A variable without a value counts as 0 or false.
#[derive(Clone, Default, Debug)]
pub struct Model {
    pub reals: Point,
    pub bools: FxHashMap<Var, bool>,
}

/// One step of model reconstruction. It says how a variable that a reduction removed gets its value from the variables
/// that remained.
#[derive(Clone, Debug)]
pub enum ReconstructionStep {
    /// The variable is the quotient of two polynomials. The denominator is nonzero in every model of the reduced
    /// formula.
    Real(Var, Poly, Poly),
    /// The variable is the truth value of a quantifier-free formula.
    Bool(Var, Formula),
}

impl ReconstructionStep {
    /// The step `var = value`.
    pub fn define(var: Var, value: Poly) -> ReconstructionStep {
        ReconstructionStep::Real(var, value, Poly::constant(1))
    }

    pub fn var(&self) -> Var {
        let (ReconstructionStep::Real(var, ..) | ReconstructionStep::Bool(var, _)) = self;
        *var
    }
}

impl Model {
    pub fn truth(&self, var: Var) -> bool {
        self.bools.get(&var).is_some_and(|&value| value)
    }

    pub fn value(&self, var: Var) -> Real {
        self.reals.get(&var).cloned().unwrap_or_else(|| Rat::ZERO.into())
    }

    pub fn has_whole_value(&self, var: Var) -> bool {
        self.reals.get(&var).is_none_or(|value| value.as_rational().is_some_and(Rat::is_integer))
    }

    /// Adds the values of another model, which replace any that this model has for the same variables.
    pub fn absorb(&mut self, other: Model) {
        self.reals.extend(other.reals);
        self.bools.extend(other.bools);
    }

    /// Drops the values of all variables that are not free in the formula.
    pub fn restricted_to(mut self, formula: &Formula) -> Model {
        let free = formula.vars();
        self.reals.retain(|var, _| free.binary_search(var).is_ok());
        self.bools.retain(|var, _| free.binary_search(var).is_ok());
        self
    }

    /// Evaluates a formula exactly. The result is `Incomplete` if the evaluation reaches a quantifier.
    pub fn satisfies(&self, formula: &Formula, budget: &Budget) -> Limited<bool> {
        let mut atoms: FxHashMap<usize, bool> = FxHashMap::default();
        let value = formula.try_evaluate(|node| match node.kind() {
            NodeKind::Bool(var, value) => Ok(Some(self.truth(*var) == *value)),
            NodeKind::Atom(atom) => {
                let key = node.shared_key();
                if let Some(&holds) = key.and_then(|key| atoms.get(&key)) {
                    return Ok(Some(holds));
                }
                budget.check()?;
                let holds = atom.signs.contains(sign_at(&atom.poly, &self.reals, budget)?);
                atoms.extend(key.map(|key| (key, holds)));
                Ok(Some(holds))
            }
            NodeKind::Bind(..) => Err(Stop::Incomplete),
            NodeKind::Const(_) | NodeKind::Join(..) => Ok(None),
        })?;
        value.ok_or(Stop::Incomplete)
    }

    /// Returns a formula in `var` whose only solution is this model's value of `var`. An irrational value is described
    /// by its minimal polynomial and an isolating interval.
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

    /// Substitutes the model into a formula. The result has no free variables, and is true exactly when the formula
    /// holds in the model. A variable with an irrational value is bound existentially, and constrained by
    /// [`Model::isolate`].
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

    /// Extends a model of a reduced formula to a model of the original formula. `steps` are in the order in which the
    /// reductions were made, and are replayed from the last to the first.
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
            }
        }
        Ok(())
    }
}

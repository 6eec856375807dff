//! What a model must satisfy beyond the polynomial constraints of a formula: integers are whole, and functions are
//! congruent. A search gives its candidate to [`Theories::lemmas`], adds the clauses that come back, and goes on.

mod congruence;

use crate::algebra::{Int, Poly, Rat, Real, Var, value_at};
use crate::budget::{Budget, Limited, Stop, unless_given_up};
use crate::formula::{Definition, Formula, Model, Signs, Sort, TermStore};
use congruence::Congruence;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The most pairs of applications for which [`constrained`] writes Ackermann's clause.
pub const MAX_EAGER_PAIRS: usize = 45_000;

#[derive(Default)]
pub struct Theories {
    pub integers: Arc<FxHashSet<Var>>,
    /// The same integers in ascending order.
    ordered_integers: Vec<Var>,
    congruence: Congruence,
    /// The variables whose values follow from those of older variables, oldest first. They are kept only if there are
    /// integers.
    dependent: Vec<(Var, Definition)>,
}

impl Theories {
    /// The theories of these variables, which ascend and include those of their own definitions.
    pub fn of(store: &TermStore, vars: &[Var]) -> Theories {
        Theories { congruence: Congruence::of(store, vars), ..Theories::of_integers(store, vars) }
    }

    /// The same without congruence, for a formula that has all its clauses.
    pub fn of_integers(store: &TermStore, vars: &[Var]) -> Theories {
        let ordered_integers: Vec<Var> = vars.iter().copied().filter(|&var| *store.sort(var) == Sort::Int).collect();
        let definition = |&var: &Var| match store.definition(var)? {
            own @ (Definition::Term(_) | Definition::Call(..)) if !ordered_integers.is_empty() => {
                Some((var, own.clone()))
            }
            _ => None,
        };
        Theories {
            dependent: vars.iter().filter_map(definition).collect(),
            integers: Arc::new(ordered_integers.iter().copied().collect()),
            ordered_integers,
            congruence: Congruence::default(),
        }
    }

    /// The integers among these variables, whose definitions are not used.
    pub fn of_bound_integers(store: &TermStore, vars: &[Var]) -> Theories {
        Theories { dependent: vec![], ..Theories::of_integers(store, vars) }
    }

    /// Ackermann's reduction, if there are at most so many pairs of applications: returns the clause for each pair, and
    /// leaves congruence to those clauses.
    pub fn take_all_pairs(&mut self, most: usize) -> Option<Vec<Formula>> {
        (self.congruence.pairs() <= most).then(|| std::mem::take(&mut self.congruence).all_lemmas().collect())
    }

    /// Whether every model over the reals passes.
    pub fn is_empty(&self) -> bool {
        self.integers.is_empty() && self.congruence.pairs() == 0
    }

    /// Whether a model over the reals can fail although it satisfies the constraints of the defined variables.
    pub fn may_give_lemmas(&self) -> bool {
        self.has_free_integers() || self.congruence.pairs() > 0
    }

    /// Whether an integer could be fractional in a model over the reals. An `ite` of integers cannot by itself.
    pub fn has_free_integers(&self) -> bool {
        self.dependent
            .iter()
            .filter(|(var, own)| self.integers.contains(var) && matches!(own, Definition::Term(_)))
            .count()
            < self.integers.len()
    }

    /// The pairs of applications that have equal arguments and different values in the model.
    pub fn incongruent(&self, model: &Model, budget: &Budget) -> Limited<Vec<(Var, Var)>> {
        self.congruence.violated_pairs(model, budget)
    }

    /// The integers whose values in the model are not whole.
    pub fn fractional(&self, model: &Model) -> impl Iterator<Item = Var> {
        self.ordered_integers.iter().copied().filter(|&var| !model.has_whole_value(var))
    }

    /// Given: a candidate for `formula`.
    ///
    /// Result: clauses that are valid in the theories and false in the model. If there are none, the integers are whole
    /// in the model, and the functions congruent as far as their arguments can be evaluated. The model may have been
    /// changed for that, but each conjunct of `formula` that held still holds.
    pub fn lemmas(&self, formula: &Formula, model: &mut Model, budget: &Budget) -> Limited<Vec<Formula>> {
        if let Some(whole) = self.whole_model_near(formula, model, budget)? {
            *model = whole;
        }
        let lemmas = unless_given_up(self.congruence.lemmas(formula, &self.integers, model, budget))?;
        let mut lemmas = lemmas.unwrap_or_default();
        for var in self.fractional(model) {
            let floor = Rat::from(model.value(var).scaled_floor(&Rat::ONE, budget)?);
            let beyond = |bound: Rat, signs| Formula::sign(&Poly::var(var) - &Poly::constant(bound), signs);
            lemmas.push(beyond(&floor + &Rat::ONE, Signs::GE).or(&beyond(floor, Signs::LE)));
        }
        Ok(lemmas)
    }

    /// If some integers are fractional, tries two whole points: the nearest one, and the multiple by the common
    /// denominator, which keeps all homogeneous constraints.
    fn whole_model_near(&self, formula: &Formula, model: &Model, budget: &Budget) -> Limited<Option<Model>> {
        if self.fractional(model).next().is_none() {
            return Ok(None);
        }
        let values = || self.ordered_integers.iter().map(|&var| (var, model.value(var)));
        let mut nearest = model.clone();
        for (var, value) in values() {
            let halves = value.scaled_floor(&Rat::from(2), budget)?;
            nearest.reals.insert(var, Rat::from(Rat::new(halves, Int::from(2)).ceil()).into());
        }
        let rationals: Option<Vec<_>> =
            values().map(|(var, value)| Some((var, value.as_rational()?.clone()))).collect();
        let multiple = rationals.map(|values| {
            let factor = Rat::from(values.iter().fold(Int::ONE, |multiple, (_, value)| multiple.lcm(value.den())));
            let mut multiple = model.clone();
            multiple.reals.extend(values.iter().map(|(var, value)| (*var, Real::from(value * &factor))));
            multiple
        });
        for mut candidate in [nearest].into_iter().chain(multiple) {
            let holds = self.recompute(&mut candidate, budget).and_then(|()| candidate.satisfies(formula, budget));
            if unless_given_up(holds)? == Some(true) {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// Gives each defined variable the value that its arguments now have, if they are in its domain.
    fn recompute(&self, model: &mut Model, budget: &Budget) -> Limited<()> {
        for (var, definition) in &self.dependent {
            let value = match definition {
                Definition::Term(term) => Some(value_at(term.branch_in(model, budget)?, &model.reals, budget)?),
                Definition::Call(function, arguments) => {
                    let values = arguments.iter().map(|poly| value_at(poly, &model.reals, budget));
                    function.value_if_defined(&values.collect::<Limited<Vec<_>>>()?, budget)?
                }
                _ => None,
            };
            model.reals.extend(value.map(|value| (*var, value)));
        }
        Ok(())
    }
}

/// The formula with the constraints and congruence clauses of its defined variables, except for those that `stay` terms.
/// Its models with whole integers are those of the formula as written, if it has no axiom or term of another theory.
pub fn constrained(store: &TermStore, formula: &Formula, stay: impl Fn(Var) -> bool) -> Limited<Formula> {
    let mut vars = store.behind(|| formula.vars());
    vars.retain(|&var| !stay(var));
    let constraints = vars.iter().filter_map(|&var| store.constraint(var)).cloned();
    let congruence =
        Some(Congruence::of(store, &vars)).filter(|own| own.pairs() <= MAX_EAGER_PAIRS).ok_or(Stop::TooLarge)?;
    Ok(Formula::all([formula.clone()].into_iter().chain(constraints).chain(congruence.all_lemmas())))
}

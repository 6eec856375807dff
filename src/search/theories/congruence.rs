//! Congruence: equal arguments give equal values. That holds of an uninterpreted function, of a transcendental
//! one, and of an algebraic one outside its domain.
//!
//! The theory is combined with arithmetic through models (de Moura and Bjørner, "Model-based theory combination"). It
//! looks at the values of the arguments in the search's candidate, and gives Ackermann's clause for each pair of
//! applications that breaks the rule.

use crate::algebra::{Rat, Real, Var, value_at};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Definition, Formula, Function, Model, Rows, Symbol, TermStore, Value, coded};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::Cell;
use std::sync::Arc;

/// A real variable that cannot move by a whole number tries a step of less than one over this.
const SMALL_STEPS: i64 = 1000;

#[derive(PartialEq, Eq, Hash)]
enum Head {
    Uninterpreted(Arc<Symbol>),
    Interpreted(Function),
}

struct Application {
    value: Var,
    arguments: Vec<Value>,
    /// Where the value is only known to be a function of the arguments.
    condition: Formula,
}

/// Two applications with equal arguments and different values.
struct Violation {
    lemma: Formula,
    pair: (Var, Var),
    /// The variables in the arguments of the newer one.
    vars: Vec<Var>,
}

/// The applications of each function that has more than one.
#[derive(Default)]
pub struct Congruence(Vec<Vec<Application>>);

fn lemma(a: &Application, b: &Application) -> Formula {
    let equal = a.arguments.iter().zip(&b.arguments).map(|(a, b)| a.equals(b));
    let premise = Formula::all([a.condition.clone(), b.condition.clone()].into_iter().chain(equal));
    premise.negated().or(&Value::of(a.value).equals(&Value::of(b.value)))
}

impl Congruence {
    /// The theory of the applications among these variables.
    pub fn of(store: &TermStore, vars: &[Var]) -> Congruence {
        let mut places = FxHashMap::default();
        let mut groups: Vec<Vec<Application>> = vec![];
        for &value in vars {
            let (head, arguments, condition) = match store.definition(value) {
                Some(Definition::Apply(symbol, arguments)) if symbol.is_congruent() => {
                    (Head::Uninterpreted(symbol.clone()), arguments.clone(), true.into())
                }
                Some(Definition::Call(function, arguments)) if !function.is_algebraic() => {
                    let written = function.written(arguments).iter().cloned().map(Value::poly).collect();
                    (Head::Interpreted(function.clone()), written, true.into())
                }
                Some(Definition::Call(function, arguments)) if store.domain(value).as_const() != Some(true) => {
                    let first = vec![Value::poly(arguments[0].clone())];
                    (Head::Interpreted(function.clone()), first, store.domain(value).negated())
                }
                _ => continue,
            };
            let place = *places.entry(head).or_insert_with(|| {
                groups.push(vec![]);
                groups.len() - 1
            });
            groups[place].push(Application { value, arguments, condition });
        }
        groups.retain(|group| group.len() > 1);
        Congruence(groups)
    }

    /// The number of pairs of applications of one function.
    pub fn pairs(&self) -> usize {
        self.0.iter().map(|group| group.len() * (group.len() - 1) / 2).sum()
    }

    /// Ackermann's reduction: the clause for each pair.
    pub fn all_lemmas(&self) -> impl Iterator<Item = Formula> {
        let with_older = self.0.iter().flat_map(|group| (1..group.len()).map(move |at| (&group[at], &group[..at])));
        with_older.flat_map(|(newer, older)| older.iter().map(move |other| lemma(newer, other)))
    }

    fn violations(&self, model: &Model, budget: &Budget) -> Limited<Vec<Violation>> {
        let value = |argument: &Value| match argument {
            Value::Bool(formula) => model.satisfies(formula, budget).map(coded),
            Value::Real(_) => value_at(argument.as_poly().ok_or(Stop::Incomplete)?, &model.reals, budget),
        };
        let mut violations = vec![];
        for group in &self.0 {
            // Each application is compared with the previous one that has the same arguments. If all were compared with
            // the first, the next model could move the first alone and leave the others in conflict.
            let mut last_at = Rows::default();
            for application in group {
                budget.check()?;
                if !model.satisfies(&application.condition, budget)? {
                    continue;
                }
                let arguments = application.arguments.iter().map(value).collect::<Limited<Vec<Real>>>()?;
                let previous = last_at.get_or_insert(arguments, Cell::new(application), budget)?.replace(application);
                if previous.value != application.value
                    && !model.satisfies(&Value::of(previous.value).equals(&Value::of(application.value)), budget)?
                {
                    let vars = application.arguments.iter().flat_map(Value::vars).collect();
                    violations.push(Violation {
                        lemma: lemma(application, previous),
                        pair: (previous.value, application.value),
                        vars,
                    });
                }
            }
        }
        Ok(violations)
    }

    /// The pairs of applications that have equal arguments and different values in the model.
    pub fn violated_pairs(&self, model: &Model, budget: &Budget) -> Limited<Vec<(Var, Var)>> {
        Ok(self.violations(model, budget)?.into_iter().map(|violation| violation.pair).collect())
    }

    /// Returns the clauses that the model violates.
    ///
    /// First the model is changed so that arguments which were equal by chance are apart, as far as the conjuncts of
    /// `formula` stay true and the `integers` whole. A search leaves most variables at 0 or at a bound, and separating
    /// them by lemmas would take a clause for each pair.
    pub fn lemmas(
        &self,
        formula: &Formula,
        integers: &FxHashSet<Var>,
        model: &mut Model,
        budget: &Budget,
    ) -> Limited<Vec<Formula>> {
        let violations = self.violations(model, budget)?;
        if violations.is_empty() {
            return Ok(vec![]);
        }
        let mut uses: FxHashMap<Var, Vec<Formula>> = FxHashMap::default();
        for conjunct in formula.conjuncts() {
            budget.check()?;
            conjunct.vars().into_iter().for_each(|var| uses.entry(var).or_default().push(conjunct.clone()));
        }
        for (Violation { lemma, vars, .. }, distance) in violations.iter().zip(1..) {
            let mut moves = vec![];
            for &var in vars.iter().filter(|var| !var.is_bool()) {
                let Some(value) = model.value(var).as_rational().cloned() else { continue };
                let small = (!integers.contains(&var)).then(|| Rat::ratio(1, SMALL_STEPS + distance));
                let steps = [Rat::from(distance)].into_iter().chain(small);
                moves.extend(steps.flat_map(|step| [(var, &value + &step), (var, &value - &step)]));
            }
            for (var, value) in moves {
                let before = model.value(var);
                model.reals.insert(var, value.into());
                let mut affected = [lemma].into_iter().chain(uses.get(&var).into_iter().flatten());
                if affected.all(|part| model.satisfies(part, budget) == Ok(true)) {
                    break;
                }
                model.reals.insert(var, before);
            }
        }
        Ok(self.violations(model, budget)?.into_iter().map(|violation| violation.lemma).collect())
    }
}

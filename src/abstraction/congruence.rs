//! Equal arguments give equal values (Ackermann's reduction). That also holds of a division by zero, and of a power
//! outside its domain.

use crate::algebra::{Poly, Rat, Real, Var, value_at};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Definition, Formula, Model, Rows, Signs, Sort, Symbol, TermStore, Value, coded};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::sync::Arc;

/// The most pairs of divisions by variables that get a clause in advance.
pub const MAX_QUOTIENT_PAIRS: usize = 45_000;

/// A variable that cannot move by a whole number tries less than one over this.
const SMALL_STEPS: i64 = 1000;

#[derive(PartialEq, Eq, Hash)]
enum Function {
    Symbol(Arc<Symbol>),
    ZeroDivisor,
    /// The exponent, and whether it is written with `sqrt`.
    Power(Rat, bool),
}

struct Application {
    value: Var,
    arguments: Vec<Value>,
    /// Where the value is only known to be a function of the arguments.
    condition: Formula,
}

/// The applications among the variables, function by function.
fn applications(store: &TermStore, vars: &[Var]) -> Vec<Vec<Application>> {
    let mut places = FxHashMap::default();
    let mut groups: Vec<Vec<Application>> = vec![];
    for &value in vars {
        let only = |poly: &Poly| vec![Value::poly(poly.clone())];
        let (function, arguments, condition) = match store.definition(value) {
            Some(Definition::Apply(symbol, arguments)) if symbol.is_congruent() => {
                (Function::Symbol(symbol.clone()), arguments.clone(), true.into())
            }
            Some(Definition::Quotient(dividend, divisor)) => {
                (Function::ZeroDivisor, only(dividend), Formula::sign(divisor.clone(), Signs::EQ))
            }
            Some(Definition::Power(power)) => {
                let outside = Formula::sign(power.base.clone(), !power.domain());
                (Function::Power(power.exponent.clone(), power.is_sqrt), only(&power.base), outside)
            }
            _ => continue,
        };
        let place = *places.entry(function).or_insert_with(|| {
            groups.push(vec![]);
            groups.len() - 1
        });
        groups[place].push(Application { value, arguments, condition });
    }
    groups
}

fn lemma(a: &Application, b: &Application) -> Formula {
    let equal = a.arguments.iter().zip(&b.arguments).map(|(a, b)| a.equals(b));
    let premise = Formula::all([a.condition.clone(), b.condition.clone()].into_iter().chain(equal));
    premise.negated().or(&Value::of(a.value).equals(&Value::of(b.value)))
}

/// The lemma for each pair of applications of one function. `TooLarge` if there are more pairs than `most`.
pub fn all_pairs(store: &TermStore, vars: &[Var], most: usize) -> Limited<Vec<Formula>> {
    let groups = applications(store, vars);
    if groups.iter().map(|group| group.len() * (group.len() - 1) / 2).sum::<usize>() > most {
        return Err(Stop::TooLarge);
    }
    let mut lemmas = vec![];
    for group in &groups {
        for (at, newer) in group.iter().enumerate() {
            lemmas.extend(group[..at].iter().map(|older| lemma(newer, older)));
        }
    }
    Ok(lemmas)
}

/// Two applications with equal arguments and different values.
pub struct Violation {
    pub lemma: Formula,
    /// The variables in the arguments of the newer one.
    vars: Vec<Var>,
}

pub fn violations(store: &TermStore, vars: &[Var], model: &Model, budget: &Budget) -> Limited<Vec<Violation>> {
    let value = |argument: &Value| match argument {
        Value::Bool(formula) => model.satisfies(formula, budget).map(coded),
        Value::Real(_) => value_at(argument.as_poly().ok_or(Stop::Incomplete)?, &model.reals, budget),
    };
    let mut violations = vec![];
    for group in applications(store, vars).iter().filter(|group| group.len() > 1) {
        // Each application is compared with the previous one that has the same arguments. If all were compared with the
        // first, the next model could move the first alone and leave the others in conflict.
        let mut last_at = Rows::default();
        for application in group {
            if !model.satisfies(&application.condition, budget)? {
                continue;
            }
            let arguments = application.arguments.iter().map(value).collect::<Limited<Vec<Real>>>()?;
            let previous = last_at.get_or_insert(arguments, Cell::new(application), budget)?.replace(application);
            let lemma = lemma(application, previous);
            if !model.satisfies(&lemma, budget)? {
                violations
                    .push(Violation { lemma, vars: application.arguments.iter().flat_map(Value::vars).collect() });
            }
        }
    }
    Ok(violations)
}

/// Another model of the formula, in which arguments that were equal by chance are apart. A search leaves most variables
/// at 0 or at a bound, and separating them by lemmas would take a clause for each pair.
pub fn spread(store: &TermStore, formula: &Formula, vars: &[Var], mut model: Model, budget: &Budget) -> Limited<Model> {
    let violations = violations(store, vars, &model, budget)?;
    let mut uses: FxHashMap<Var, Vec<Formula>> = FxHashMap::default();
    for conjunct in if violations.is_empty() { vec![] } else { formula.conjuncts() } {
        budget.check()?;
        conjunct.vars().into_iter().for_each(|var| uses.entry(var).or_default().push(conjunct.clone()));
    }
    for (Violation { lemma, vars }, distance) in violations.iter().zip(1..) {
        let mut moves = vec![];
        for &var in vars.iter().filter(|var| !var.is_bool()) {
            let Some(value) = model.value(var).as_rational().cloned() else { continue };
            let small = (*store.sort(var) != Sort::Int).then(|| Rat::ratio(1, SMALL_STEPS + distance));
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
    budget.check().map(|()| model)
}

/// The formula with the constraints and congruence lemmas of its helper variables, except for those that `stay` terms.
/// If no other helper is a foreign term, the result is satisfiable exactly when the formula as written is.
pub fn constrained(store: &TermStore, formula: &Formula, stay: impl Fn(Var) -> bool) -> Limited<Formula> {
    let mut vars = store.behind(|| formula.vars());
    vars.retain(|&var| !stay(var));
    let constraints = vars.iter().filter_map(|&var| store.constraint(var)).cloned();
    let pairs = all_pairs(store, &vars, MAX_QUOTIENT_PAIRS)?;
    Ok(Formula::all([formula.clone()].into_iter().chain(constraints).chain(pairs)))
}

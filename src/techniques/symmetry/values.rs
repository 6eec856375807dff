//! The degree and half-degree principles (Timofte 2003; Riener 2012): symmetric polynomials of low degree need only be
//! looked at where the variables have few distinct values.
//!
//! | With degree `d` and `h = max(2, ⌊d/2⌋)` | Any atoms | One atom |
//! |---|---|---|
//! | No bounds | `d` values | `h` |
//! | All `xᵢ ≥ c` | `d`, and `c` | `h`, and `c` |
//! | All `xᵢ > c` | `d` | `h`, and one near `c`, if the atom is strict |
//!
//! The last row holds since `Σ log(xᵢ - c)` has a maximum where the first `d` power sums are fixed. There `1/(x - c)`
//! meets a polynomial of degree below `d` at each coordinate.

use super::tuning::*;
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::Limited;
use crate::formula::{Atom, Formula, Prim, Signs, Substitution};
use crate::techniques::{Context, Reduced};

/// A linear inequality in one variable, as its root and its signs.
fn as_bound(part: &Formula) -> Option<(Var, (Rat, Signs))> {
    let atom = part.as_atom().filter(|atom| atom.poly.degree() == 1 && atom.signs != -atom.signs)?;
    let &[var] = atom.poly.vars() else { return None };
    Some((var, (&atom.poly.constant_term() / &atom.poly.terms()[0].1, atom.signs)))
}

fn is_symmetric(poly: &Poly, a: Var, b: Var) -> bool {
    poly.terms().iter().all(|(mono, coefficient)| poly.coefficient(&mono.exchanged(a, b)) == Some(coefficient))
}

/// The number of distinct values that is enough, for atoms that are symmetric in the variables.
fn enough(atoms: &[&Atom], vars: &[Var], bound: Option<Signs>) -> usize {
    let own = |mono: &Mono| vars.iter().map(|&var| mono.degree_in(var) as usize).sum::<usize>();
    let degree = atoms.iter().flat_map(|atom| atom.poly.terms()).map(|term| own(&term.0)).max().unwrap_or(0).max(2);
    let half = (degree / 2).max(2);
    match (bound.map(|signs| signs.contains(0)), atoms) {
        (None, [_]) => half,
        (Some(true), [_]) => half + 1,
        (Some(true), _) => degree + 1,
        (Some(false), [atom]) if !atom.signs.contains(0) => degree.min(half + 1),
        _ => degree,
    }
}

/// The ways to write a number as a sum of so many positive ones up to `most`, descending.
fn partitions(number: usize, parts: usize, most: usize) -> Vec<Vec<usize>> {
    if parts == 0 {
        return if number == 0 { vec![vec![]] } else { vec![] };
    }
    let starting = |first: usize| {
        partitions(number - first, parts - 1, first).into_iter().map(move |rest| [vec![first], rest].concat())
    };
    (number.div_ceil(parts).max(1)..=most.min(number)).flat_map(starting).collect()
}

/// The case in which the first variables have these multiplicities, and the others repeat them.
fn case(formula: &Formula, vars: &[Var], multiplicities: &[usize], context: &Context) -> Limited<Formula> {
    let repeated = vars.iter().zip(multiplicities).flat_map(|(&var, &count)| vec![Poly::var(var); count - 1]);
    let values: Vec<(Var, Poly)> = vars[multiplicities.len()..].iter().copied().zip(repeated).collect();
    let equations = values.iter().map(|(var, value)| Formula::sign(&Poly::var(*var) - value, Signs::EQ));
    let substitution = Substitution { reals: values.iter().cloned().collect(), ..Substitution::default() };
    Ok(Formula::all(equations.chain([substitution.apply(formula, &context.budget)?])))
}

/// The reduction to one case for each way to group the variables. A model of the result is one of the formula.
pub fn reduce(formula: &Formula, context: &Context) -> Limited<Option<Reduced>> {
    if formula.is_quantified() || formula.degree() <= 1 || formula.size() > MAX_SWAPPED {
        return Ok(None);
    }
    let mut open: Vec<Var> = context.movable(formula).into_iter().filter(|var| !var.is_bool()).collect();
    if !(LEAST_SAVED + 2..=MAX_GROUPED).contains(&open.len()) {
        return Ok(None);
    }
    let conjuncts = formula.conjuncts();
    let bounds: Vec<_> = conjuncts.iter().filter_map(as_bound).collect();
    let bounds_of = |var: Var| bounds.iter().filter(|own| own.0 == var).map(|own| &own.1).collect::<Vec<_>>();
    let rest = Formula::all(conjuncts.iter().filter(|part| as_bound(part).is_none()).cloned());
    let polys = rest.polys();
    while let Some(&first) = open.first() {
        context.budget.check()?;
        let bound = bounds_of(first);
        let is_alike = |var: &mut Var| {
            let is_kept = |poly: &Prim| match (poly.has(first), poly.has(*var)) {
                (true, true) => is_symmetric(poly, first, *var),
                (a, b) => a == b,
            };
            *var == first || (bounds_of(*var) == bound && polys.iter().all(is_kept))
        };
        let vars: Vec<Var> = open.extract_if(.., is_alike).collect();
        let atoms: Vec<&Atom> = rest.atoms().filter(|atom| atom.poly.has(first)).collect();
        if vars.len() < LEAST_SAVED + 2 || bound.len() > 1 || atoms.iter().all(|atom| atom.poly.degree() <= 1) {
            continue;
        }
        let count = enough(&atoms, &vars, bound.first().map(|bound| bound.1));
        if count > MAX_VALUES || count + LEAST_SAVED > vars.len() {
            continue;
        }
        let groupings = partitions(vars.len(), count, vars.len());
        if groupings.len() > MAX_GROUPINGS {
            continue;
        }
        let cases = groupings.iter().map(|multiplicities| case(formula, &vars, multiplicities, context));
        let result = Formula::any(cases.collect::<Limited<Vec<_>>>()?);
        if context.keeps_size && result.terms() > GROUPED_GROWTH + 2 * formula.terms() {
            continue;
        }
        context.explain(|| {
            let names: Vec<String> = vars.iter().map(|&var| context.name(var)).collect();
            format!("symmetric polynomials: {} have at most {count} values", names.join(", "))
        });
        return Ok(Some(Reduced { formula: result, steps: vec![] }));
    }
    Ok(None)
}

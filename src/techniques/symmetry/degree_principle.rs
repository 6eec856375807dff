//! The degree and half-degree principles (Timofte 2003; Riener 2012). If a formula over symmetric polynomials of low
//! degree has a model, it has one in which the variables take only a few distinct values.
//!
//! For polynomials of degree `d`, and with `h = max(2, ⌊d/2⌋)`, these values suffice:
//!
//! | Bounds on the variables | Any number of atoms | One atom |
//! |---|---|---|
//! | None | `d` values | `h` values |
//! | All `xᵢ ≥ c` | `d` values, and `c` | `h` values, and `c` |
//! | All `xᵢ > c` | `d` values | If the atom is strict, `h` values and one near `c` |
//!
//! The last row holds because `Σ log(xᵢ - c)` has a maximum on the set where the first `d` power sums are fixed. By
//! Lagrange's condition, each coordinate of that maximum is a point where `1/(x - c)` equals one polynomial of degree
//! below `d`. There are at most `d` such points.

use super::tuning::*;
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::Limited;
use crate::formula::{Atom, Formula, Prim, Signs, Substitution};
use crate::techniques::{Context, Reduced};

/// Recognises a linear inequality in one variable. Two variables have the same bound if the returned pairs are equal.
fn as_bound(part: &Formula) -> Option<(Var, (Rat, Signs))> {
    let atom = part.as_atom().filter(|atom| atom.poly.degree() == 1 && atom.signs != -atom.signs)?;
    let &[var] = atom.poly.vars() else { return None };
    Some((var, (&atom.poly.constant_term() / &atom.poly.terms()[0].1, atom.signs)))
}

fn is_symmetric(poly: &Poly, a: Var, b: Var) -> bool {
    poly.terms().iter().all(|(mono, coefficient)| poly.coefficient(&mono.exchanged(a, b)) == Some(coefficient))
}

/// The number of distinct values that suffices, by the table above, for atoms that are symmetric in the variables.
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

/// The partitions of `number` into exactly `parts` positive summands of at most `most`, each in descending order.
fn partitions(number: usize, parts: usize, most: usize) -> Vec<Vec<usize>> {
    if parts == 0 {
        return if number == 0 { vec![vec![]] } else { vec![] };
    }
    let starting = |first: usize| {
        partitions(number - first, parts - 1, first).into_iter().map(move |rest| [vec![first], rest].concat())
    };
    (number.div_ceil(parts).max(1)..=most.min(number)).flat_map(starting).collect()
}

/// The case in which the values of the first variables occur with these multiplicities. Each other variable is equal to
/// one of the first.
fn case(formula: &Formula, vars: &[Var], multiplicities: &[usize], context: &Context) -> Limited<Formula> {
    let repeated = vars.iter().zip(multiplicities).flat_map(|(&var, &count)| vec![Poly::var(var); count - 1]);
    let values: Vec<(Var, Poly)> = vars[multiplicities.len()..].iter().copied().zip(repeated).collect();
    let equations = values.iter().map(|(var, value)| Formula::sign(&Poly::var(*var) - value, Signs::EQ));
    let substitution = Substitution { reals: values.iter().cloned().collect(), ..Substitution::default() };
    Ok(Formula::all(equations.chain([substitution.apply(formula, &context.budget)?])))
}

/// The reduction to a disjunction with one case for each way to group the variables by equal values. Every model of the
/// result is a model of the formula.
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

//! Eliminates variables by substitution: real variables that an equation can be solved for, and Boolean variables that
//! are unit or pure literals.

use super::tuning::*;
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::work;
use crate::budget::{Limited, Stop};
use crate::formula::{Atom, Formula, NodeKind, Prim, ReconstructionStep, Signs, Substitution};
use crate::techniques::{Context, Reduced};
use rustc_hash::{FxHashMap, FxHashSet};

/// The solved equation `var = numerator / denominator`. The sign of the denominator is in `signs`, which excludes zero.
struct SolvedEquation {
    var: Var,
    numerator: Poly,
    denominator: Poly,
    signs: Signs,
    /// An estimate of the number of terms that the substitution adds.
    cost: f64,
}

/// For each variable, the exponents with which it occurs, and the number of terms for each exponent.
type ExponentCounts = FxHashMap<Var, Vec<(u32, usize)>>;

fn uses(formula: &Formula) -> ExponentCounts {
    let mut uses = ExponentCounts::default();
    for poly in formula.polys() {
        for &(var, exponent) in poly.terms().iter().flat_map(|term| term.0.powers()) {
            let counts = uses.entry(var).or_default();
            match counts.iter_mut().find(|count| count.0 == exponent) {
                Some(count) => count.1 += 1,
                None => counts.push((exponent, 1)),
            }
        }
    }
    uses
}

/// The most terms in a power of a polynomial that has `terms` terms.
fn terms_of_power(terms: usize, exponent: u32) -> f64 {
    (1..=exponent.min(200)).map(|k| (terms as f64 + f64::from(k) - 1.0) / f64::from(k)).product()
}

/// Solves an equation that is linear in the variable. Returns `None` if the variable's coefficient may be zero, or if
/// the substitution would make the formula grow too much.
fn solve(atom: &Atom, var: Var, known: &FxHashMap<Prim, Signs>, uses: &ExponentCounts) -> Option<SolvedEquation> {
    if atom.poly.degree_in(var) != 1 {
        return None;
    }
    let [rest, slope] = <[Poly; 2]>::try_from(atom.poly.coefficients_in(var)).ok()?;
    let sign_of = |poly: Poly| {
        let (poly, sign) = Prim::new(poly);
        known.get(&poly).map_or(Signs::ANY, |signs| signs.times(sign))
    };
    let signs = match slope.terms() {
        [(mono, c)] => mono.powers().iter().fold(Signs::of(c.sign()), |s, &(v, e)| s * sign_of(Poly::var(v)).pow(e)),
        _ => sign_of(slope.clone()),
    };
    let counts = uses.get(&var)?;
    let terms = rest.size().max(slope.size());
    let before: usize = counts.iter().map(|count| count.1).sum();
    let added: f64 =
        counts.iter().map(|&(exponent, count)| count as f64 * (terms_of_power(terms, exponent) - 1.0)).sum();
    let degree = counts.iter().map(|count| count.0).max()? * rest.degree().max(slope.degree() + 1);
    let grows_too_much =
        added > ALLOWED_GROWTH + 2.0 * before as f64 || (atom.poly.degree() > 1 && degree > MAX_SUBSTITUTED_DEGREE);
    if signs.contains(0) || grows_too_much {
        return None;
    }
    let cost = added
        + DEGREE_COST * f64::from(rest.degree().max(1) - 1)
        + if slope.is_constant() { 0.0 } else { QUOTIENT_COST };
    let (numerator, denominator, signs) = match slope.as_constant() {
        Some(slope) => (rest.scaled(&-&slope.recip()), Poly::constant(1), Signs::GT),
        None => (-&rest, slope, signs),
    };
    Some(SolvedEquation { var, numerator, denominator, signs, cost })
}

/// Substitutes the solution into an atom, and clears the denominator.
fn with_quotient(atom: &Atom, solution: &SolvedEquation) -> Limited<Formula> {
    let mut coefficients = atom.poly.coefficients_in(solution.var);
    let odd = coefficients.len().is_multiple_of(2);
    let mut sum = coefficients.pop().unwrap_or_default();
    let mut power = Poly::constant(1);
    for coefficient in coefficients.iter().rev() {
        power = power.checked_mul(&solution.denominator)?;
        sum = &sum.checked_mul(&solution.numerator)? + &coefficient.checked_mul(&power)?;
    }
    Ok(match solution.signs {
        _ if !odd || atom.signs == -atom.signs => Formula::sign(sum, atom.signs),
        Signs::NE => Formula::sign(sum.checked_mul(&solution.denominator)?, atom.signs),
        signs => Formula::sign(sum, if signs == Signs::LT { -atom.signs } else { atom.signs }),
    })
}

/// Roughly the number of symbols that are needed to write a polynomial.
fn symbols(poly: &Poly) -> usize {
    let of_term = |(mono, coefficient): &(Mono, Rat)| {
        mono.degree() as usize + usize::from(mono.is_one() || !coefficient.abs().is_one()) + coefficient.bits() / 32
    };
    poly.terms().iter().map(of_term).sum()
}

/// For each variable, the atoms that have it.
fn occurrences(formula: &Formula) -> FxHashMap<Var, Vec<&Atom>> {
    let mut occurrences: FxHashMap<Var, Vec<&Atom>> = FxHashMap::default();
    for atom in formula.atoms() {
        atom.poly.vars().iter().for_each(|&var| occurrences.entry(var).or_default().push(atom));
    }
    occurrences
}

/// Whether the substitution leaves the atoms with the variable no longer than they were, or lowers their degree. The
/// equation itself becomes a definition of the same length, which saves the variable's declaration.
fn does_no_harm(solution: &SolvedEquation, equation: &Atom, atoms: &[&Atom]) -> bool {
    if solution.numerator.is_constant() && solution.denominator.is_constant() {
        return true;
    }
    let others = || atoms.iter().filter(|atom| atom.poly != equation.poly);
    let Ok(images) = others().map(|atom| with_quotient(atom, solution)).collect::<Limited<Vec<Formula>>>() else {
        return false;
    };
    let before: usize = others().map(|atom| symbols(&atom.poly)).sum();
    let after: usize = images.iter().filter_map(Formula::as_atom).map(|atom| symbols(&atom.poly)).sum();
    after <= before + DECLARATION_SYMBOLS
        || images.iter().map(Formula::degree).max() < atoms.iter().map(|atom| atom.poly.degree()).max()
}

/// The values of the block's Boolean variables that are conjuncts (unit literals) or occur in only one polarity (pure
/// literals).
fn booleans(block: &[Var], formula: &Formula, conjuncts: &[Formula]) -> FxHashMap<Var, Formula> {
    let literal = |node: &Formula| match node.kind() {
        NodeKind::Bool(var, value) if block.binary_search(var).is_ok() => Some((*var, *value)),
        _ => None,
    };
    if !block.iter().any(|var| var.is_bool()) {
        return FxHashMap::default();
    }
    let literals: FxHashSet<(Var, bool)> = formula.nodes().filter_map(literal).collect();
    let pure = literals.iter().copied().filter(|&(var, value)| !literals.contains(&(var, !value)));
    pure.chain(conjuncts.iter().filter_map(literal)).map(|(var, value)| (var, value.into())).collect()
}

/// Eliminates as many variables of the block as can be substituted simultaneously, or returns `None` if there is none.
/// The block must be in ascending order.
///
/// `∃block. formula` is equivalent to `∃block. result`. The returned steps give the eliminated variables their values,
/// and those variables do not occur in the result.
pub fn substitute(block: &[Var], formula: &Formula, context: &Context) -> Limited<Option<Reduced>> {
    debug_assert!(block.is_sorted());
    let conjuncts = formula.conjuncts();
    let budget = &context.budget;
    let mut values = Substitution { bools: booleans(block, formula, &conjuncts), ..Substitution::default() };
    let equations: Vec<&Atom> =
        conjuncts.iter().filter_map(Formula::as_atom).filter(|atom| atom.signs == Signs::EQ).collect();
    let mut solutions = vec![];
    if !equations.is_empty() {
        let known = conjuncts.iter().filter_map(Formula::as_atom).map(|atom| (atom.poly.clone(), atom.signs)).collect();
        let uses = uses(formula);
        let occurrences = context.keeps_size.then(|| occurrences(formula));
        for &atom in &equations {
            budget.check()?;
            let own = atom.poly.vars().iter().filter(|var| block.binary_search(var).is_ok()).take(MAX_SOLVED_FOR);
            let mut options: Vec<SolvedEquation> = own.filter_map(|&var| solve(atom, var, &known, &uses)).collect();
            // In `x·y = z`, solving for `z` spreads the product if `z` occurs in other equations or in powers. Solving
            // for a factor and clearing the denominator is then preferred.
            let spreads = |solution: &SolvedEquation| {
                let is_shared = equations.iter().any(|other| *other != atom && other.poly.has(solution.var));
                is_shared || uses[&solution.var].iter().any(|count| count.0 > 1)
            };
            let may_clear = atom.poly.degree() > 1 && formula.size() <= MAX_SUBSTITUTED_SINGLY && !context.keeps_size;
            let is_late = |solution: &SolvedEquation| may_clear && spreads(solution);
            options.sort_by(|a, b| is_late(a).cmp(&is_late(b)).then(a.cost.total_cmp(&b.cost)));
            let is_allowed = |solution: &SolvedEquation| {
                occurrences.as_ref().is_none_or(|atoms| does_no_harm(solution, atom, &atoms[&solution.var]))
            };
            solutions.extend(options.into_iter().take(TRIED_VARS).find(is_allowed));
        }
        solutions.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    }
    // No chosen variable occurs in a chosen value, so the substitutions are independent.
    let mut mentioned = FxHashSet::default();
    let mut steps: Vec<ReconstructionStep> =
        values.bools.iter().map(|(&var, value)| ReconstructionStep::Bool(var, value.clone())).collect();
    for solution in solutions.iter().filter(|solution| solution.denominator.is_constant()) {
        let vars = solution.numerator.vars();
        let clashes = mentioned.contains(&solution.var)
            || vars.iter().chain([&solution.var]).any(|v| values.reals.contains_key(v));
        if !clashes
            && (steps.is_empty()
                || solution.cost <= CHEAP_SUBSTITUTION
                || formula.degree() <= 1
                || formula.size() > MAX_SUBSTITUTED_SINGLY)
        {
            mentioned.extend(vars);
            values.reals.insert(solution.var, solution.numerator.clone());
            steps.push(ReconstructionStep::define(solution.var, solution.numerator.clone()));
        }
    }
    let result = match solutions.first() {
        _ if !steps.is_empty() => values.apply(formula, budget),
        None => return Ok(None),
        Some(_) if formula.size() > MAX_SUBSTITUTED_SINGLY => return Ok(None),
        Some(solution) => {
            steps.push(ReconstructionStep::Real(
                solution.var,
                solution.numerator.clone(),
                solution.denominator.clone(),
            ));
            formula.map_atoms_with(solution.var, budget, |atom| with_quotient(atom, solution))
        }
    };
    if result == Err(Stop::TooLarge) {
        return Ok(None);
    }
    let formula = result?;
    debug_assert!(work::holds(|| {
        let remaining = formula.vars();
        steps.iter().all(|step| remaining.binary_search(&step.var()).is_err())
    }));
    context.explain(|| format!("eliminate: {}", context.show_steps(&steps)));
    Ok(Some(Reduced { formula, steps }))
}

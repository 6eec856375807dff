//! Eliminates the quantifiers of a formula: the cheapest variable and method next, and the simplifier after each step.
//!
//! Invariant: every function returns an equivalent formula. What no method removes in time stays bound.

use super::shorten::{by_cells, shortened};
use super::{Tools, counting, disequations, equations, substitution};
use crate::algebra::Var;
use crate::budget::{Limited, Stop, deeper};
use crate::formula::{Atom, Formula, Kind, Mode, Signs, Substitution, groups};
use rustc_hash::FxHashMap;
use std::time::Duration;

/// The most steps on one branch.
const MAX_DEPTH: usize = 150;
/// The most atoms in a body that is worked on.
const MAX_ATOMS: u64 = 20_000;
/// The most variables for which a step is carried out to see what it costs.
const TRIED_VARS: usize = 4;
/// Cells are tried before the other methods up to so many variables, free and bound, and after them up to so many.
const FEW_VARS: usize = 4;
const MAX_CELL_VARS: usize = 8;
/// The times for cells before the other methods, on a whole block and on a branch, and for a shorter result after them.
const FIRST_TRY: Duration = Duration::from_millis(150);
const BRANCH_TRY: Duration = Duration::from_millis(25);
const SECOND_TRY: Duration = Duration::from_secs(1);
/// A result with more atoms than this is worth a second try.
const LONG: u64 = 10;

/// What a step does, and the cases that it leaves.
type Step = (&'static str, Vec<Var>, Vec<Formula>);

fn all_vars(formula: &Formula) -> usize {
    formula.vars().len() + formula.bound_vars().len()
}

/// The most variables that one outermost binder and those inside it bind.
fn widest(formula: &Formula) -> usize {
    let binders = formula.nodes().filter(|node| matches!(node.kind(), Kind::Bind(..)));
    binders.map(|binder| binder.bound_vars().len()).max().unwrap_or(0)
}

fn mentions(formula: &Formula, vars: &[Var]) -> bool {
    vars.iter().any(|&var| formula.has(var))
}

fn equations_in(conjuncts: &[Formula]) -> impl Iterator<Item = &Atom> {
    conjuncts.iter().filter_map(Formula::as_atom).filter(|atom| atom.signs == Signs::EQ)
}

/// An estimate of the work that the variables still need in a formula.
fn weight(formula: &Formula, vars: &[Var]) -> u64 {
    let of_atom = |atom: &Atom| {
        let degrees = vars.iter().map(|&var| u64::from(atom.poly.degree_in(var)).pow(3));
        (1 + degrees.sum::<u64>()) * (4 + atom.poly.size() as u64)
    };
    formula.atoms().map(of_atom).sum()
}

/// Applies a method to the conjuncts that have its variables, and puts the others back.
fn locally(
    own: &[Var],
    vars: &[Var],
    body: &Formula,
    method: impl FnOnce(&Formula) -> Limited<Vec<Formula>>,
) -> Limited<Vec<Formula>> {
    let (with, without): (Vec<Formula>, Vec<Formula>) = body.conjuncts().into_iter().partition(|p| mentions(p, own));
    let (mut cases, rest) = (method(&Formula::all(with))?, Formula::all(without));
    let done = Formula::any(cases.extract_if(.., |case| !mentions(case, vars)).collect::<Vec<_>>());
    Ok(std::iter::once(done).chain(cases).map(|case| case.and(&rest)).filter(|c| c.as_const() != Some(false)).collect())
}

/// The cases of one conjunct, each with the other conjuncts.
fn distributed(body: &Formula, split: &Formula, cases: Vec<Formula>) -> Vec<Formula> {
    let rest = Formula::all(body.conjuncts().into_iter().filter(|part| part != split));
    cases.iter().map(|case| case.and(&rest)).collect()
}

/// Replaces the outermost binders. `image` sees a universal one negated.
fn outermost(
    formula: &Formula,
    done: &mut FxHashMap<Formula, Formula>,
    image: &mut dyn FnMut(&Formula) -> Formula,
) -> Formula {
    let result = match (done.get(formula), formula.kind()) {
        (Some(known), _) => return known.clone(),
        _ if !formula.is_quantified() => return formula.clone(),
        (_, Kind::Bind(mode, ..)) => image(&formula.dual_if_all(*mode)).dual_if_all(*mode),
        _ => formula.map_children(|part| Ok(outermost(part, done, image))).unwrap_or_else(|_| formula.clone()),
    };
    done.insert(formula.clone(), result.clone());
    result
}

impl Tools {
    fn cells(&self, formula: &Formula, most_vars: usize, parts: u32, time: Duration) -> Limited<Formula> {
        if !self.context.uses("cells") || all_vars(formula) > most_vars {
            return Err(Stop::Incomplete);
        }
        let result = by_cells(formula, &self.share(parts, time))?;
        self.context.explain(|| format!("eliminate: cells give {}", self.context.show(&result)));
        Ok(result)
    }

    /// Replaces each outermost binder, once however often it and its negation occur. Each gets a short try before
    /// those that are left divide the time, so that a hard one does not starve the others.
    pub fn eliminated(&self, formula: &Formula) -> Formula {
        let mut open = vec![];
        outermost(formula, &mut FxHashMap::default(), &mut |binder| {
            open.extend((!open.contains(binder)).then(|| binder.clone()));
            binder.clone()
        });
        let mut results = FxHashMap::default();
        for patience in if open.len() > 1 { &[3, 1][..] } else { &[1] } {
            for (at, binder) in open.iter().enumerate().take_while(|_| self.context.budget.check().is_ok()) {
                results.insert(
                    binder.clone(),
                    self.share(patience * (open.len() - at) as u32, Duration::MAX).block(binder),
                );
            }
            open.retain(|binder| results.get(binder).is_some_and(Formula::is_quantified));
        }
        outermost(formula, &mut FxHashMap::default(), &mut |binder| results.get(binder).unwrap_or(binder).clone())
    }

    /// For an existential formula. Existential binders inside it join its block, so that any variable can go first.
    fn block(&self, formula: &Formula) -> Formula {
        if let Ok(result) = self.cells(formula, FEW_VARS, 8, FIRST_TRY) {
            return result;
        }
        let (context, mut vars) = (&self.context, vec![]);
        let Ok(body) = formula.open(&context.symbols, &context.budget, &mut vars) else { return formula.clone() };
        vars.sort_unstable();
        let has_second_try = context.uses("cells") && all_vars(formula) <= FEW_VARS + 1;
        let first = self.share(if has_second_try { 2 } else { 1 }, Duration::MAX);
        let result = first.exists(&vars, &first.eliminated(&body), 0);
        if result.is_quantified() {
            // Cases that are still quantified are progress only for a reader, and only with fewer variables.
            let gains = context.thorough && result.size() <= MAX_ATOMS && widest(&result) < widest(formula);
            let partial = if gains { result } else { formula.clone() };
            return self.cells(formula, MAX_CELL_VARS, 1, Duration::MAX).unwrap_or(partial);
        }
        let result = self.tidied(&result, FIRST_TRY);
        if result.size() <= LONG || !context.thorough {
            return result;
        }
        let direct = self.cells(formula, FEW_VARS + 1, 4, SECOND_TRY);
        direct.ok().filter(|direct| direct.size() < result.size()).unwrap_or(result)
    }

    /// The formula after the simplifier, and after the minimiser if it has few variables.
    fn tidied(&self, formula: &Formula, time: Duration) -> Formula {
        let formula = self.simplified(formula);
        let pays = self.context.uses("minimise") && !formula.is_quantified() && formula.vars().len() < FEW_VARS;
        if pays && formula.size() > 2 { shortened(&formula, time, &self.share(4, Duration::MAX)) } else { formula }
    }

    /// The body with the ascending variables bound existentially.
    fn exists(&self, vars: &[Var], body: &Formula, depth: usize) -> Formula {
        let mut body = body.clone();
        let result = deeper(|| self.advance(vars, &mut body, depth));
        result.unwrap_or_else(|_| Formula::bind(Mode::Any, vars.to_vec(), body))
    }

    /// The disjunction over the cases. One that is true stops the others.
    fn branches(&self, vars: &[Var], cases: Vec<Formula>, depth: usize) -> Formula {
        let tools = self.with(self.context.budget.child());
        Formula::any(self.context.map(cases, |case| {
            let result = tools.exists(vars, &case, depth + 1);
            if result.as_const() == Some(true) {
                tools.context.budget.cancel();
            }
            result
        }))
    }

    /// Carries the elimination through. If it stops, `body` has the progress.
    fn advance(&self, vars: &[Var], body: &mut Formula, depth: usize) -> Limited<Formula> {
        let context = &self.context;
        context.budget.check()?;
        if depth > MAX_DEPTH || body.size() > MAX_ATOMS {
            return Err(Stop::TooLarge);
        }
        *body = self.simplified(body);
        while let Some(reduced) = equations::substitute(vars, body, context)? {
            *body = self.simplified(&reduced.formula);
        }
        let body = &*body;
        let vars: &[Var] = &body.vars().into_iter().filter(|var| vars.contains(var)).collect::<Vec<_>>();
        if vars.is_empty() {
            return Ok(body.clone());
        }
        if let Kind::Join(Mode::Any, _) = body.kind() {
            return Ok(self.branches(vars, body.operands(Mode::Any), depth));
        }
        if let Some(result) = self.by_parts(vars, body, depth)? {
            return Ok(result);
        }
        let whole = Formula::bind(Mode::Any, vars.to_vec(), body.clone());
        if let Ok(result) = self.cells(&whole, FEW_VARS - 1, 8, BRANCH_TRY) {
            return Ok(result);
        }
        if body.is_quantified() {
            return self.cells(&whole, MAX_CELL_VARS, 2, Duration::MAX);
        }
        let (method, own, cases) = match self.cheap_step(vars, body) {
            Ok(step) => step,
            Err(_) => match self.cells(&whole, FEW_VARS + 1, 3, 2 * SECOND_TRY) {
                Ok(result) => return Ok(result),
                Err(_) => self.costly_step(vars, body)?,
            },
        };
        context.explain(|| {
            let names: Vec<String> = own.iter().map(|&var| context.name(var)).collect();
            format!("eliminate: {method} for {}, cases: {}", names.join(", "), cases.len())
        });
        let result = self.branches(vars, cases, depth);
        if result.is_quantified() {
            return self.cells(&whole, FEW_VARS + 1, 3, SECOND_TRY).or(Ok(result));
        }
        Ok(self.tidied(&result, BRANCH_TRY))
    }

    /// Miniscoping. Each part keeps the atoms over its own free variables, since they prune its cases.
    fn by_parts(&self, vars: &[Var], body: &Formula, depth: usize) -> Limited<Option<Formula>> {
        let (bound, mut parts): (Vec<Formula>, Vec<Formula>) =
            body.conjuncts().into_iter().partition(|part| mentions(part, vars));
        let known: Vec<Formula> = parts.iter().filter(|part| part.as_atom().is_some()).cloned().collect();
        for group in groups(&bound, |var| vars.contains(&var), &self.context.budget)? {
            let own = Formula::all(group.clone()).vars();
            let relevant = known.iter().filter(|atom| atom.vars().iter().all(|var| own.contains(var)));
            let piece: Vec<Formula> = group.into_iter().chain(relevant.cloned()).collect();
            if piece.len() == body.conjuncts().len() {
                return Ok(None);
            }
            parts.push(self.exists(vars, &Formula::all(piece), depth + 1));
            if parts.last().and_then(Formula::as_const) == Some(false) {
                break;
            }
        }
        Ok(Some(Formula::all(parts)))
    }

    /// A step that needs no root count.
    fn cheap_step(&self, vars: &[Var], body: &Formula) -> Limited<Step> {
        let (budget, conjuncts) = (&self.context.budget, body.conjuncts());
        if let Some(&var) = vars.iter().find(|var| var.is_bool()) {
            let fixed = |value: bool| {
                Substitution { bools: [(var, value.into())].into_iter().collect(), ..Default::default() }
                    .apply(body, budget)
            };
            return Ok(("both truth values", vec![var], vec![fixed(false)?, fixed(true)?]));
        }
        let substitutes = self.context.uses("virtual");
        for &var in vars.iter().filter(|_| substitutes) {
            budget.check()?;
            if let Some(shifted) = substitution::shifted(body, var, budget)? {
                return Ok(("degree shift", vec![var], vec![shifted]));
            }
        }
        for equation in equations_in(&conjuncts) {
            let (factors, whole) = (equation.poly.factors(budget), equation.clone().into());
            if factors[0].0 != equation.poly && mentions(&whole, vars) {
                let cases = factors.iter().map(|factor| factor.0.is(Signs::EQ)).collect();
                return Ok(("the factors of an equation", vars.to_vec(), distributed(body, &whole, cases)));
            }
        }
        for &var in vars {
            budget.check()?;
            if self.context.uses("disequations")
                && let Ok(cases) = locally(&[var], vars, body, |with| disequations::cases(with, var, budget))
            {
                return Ok(("disequations", vec![var], cases));
            }
        }
        let equation_for = |var: Var| {
            let usable = equations_in(&conjuncts).filter(|atom| matches!(atom.poly.degree_in(var), 1 | 2));
            usable.min_by_key(|atom| (atom.poly.degree_in(var), atom.poly.derivative(var).degree(), atom.poly.size()))
        };
        let is_solved = |var: Var| equation_for(var).is_some_and(|atom| atom.poly.degree_in(var) == 1);
        let has_linear = substitutes && vars.iter().any(|&var| is_solved(var));
        if let Some(step) = self.split(vars, body, true).filter(|_| !has_linear) {
            return Ok(step);
        }
        let mut candidates: Vec<Var> =
            vars.iter().copied().filter(|&v| substitutes && is_solved(v) == has_linear).collect();
        candidates.sort_by_cached_key(|&var| (equation_for(var).is_none(), weight(body, &[var])));
        let steps = candidates.into_iter().filter_map(|var| {
            let (method, cases) = match equation_for(var) {
                Some(equation) => (
                    "the roots of an equation",
                    locally(&[var], vars, body, |with| substitution::by_equation(with, equation, var, budget)),
                ),
                None => {
                    ("test points", locally(&[var], vars, body, |with| substitution::by_test_points(with, var, budget)))
                }
            };
            Some((method, vec![var], cases.ok()?))
        });
        let cost = |step: &Step| step.2.iter().map(|case| weight(case, vars)).sum::<u64>();
        steps.take(TRIED_VARS).min_by_key(cost).ok_or(Stop::Incomplete)
    }

    /// The cases of the disjunction with the fewest; with `only_equations`, of one whose cases each bring an equation.
    fn split(&self, vars: &[Var], body: &Formula, only_equations: bool) -> Option<Step> {
        let brings_equation = |case: &Formula| {
            !mentions(case, vars) || equations_in(&case.conjuncts()).any(|atom| vars.iter().any(|&v| atom.poly.has(v)))
        };
        let options = body.conjuncts().into_iter().filter(|part| mentions(part, vars));
        let options = options.map(|part| (part.operands(Mode::Any), part)).filter(|(cases, _)| cases.len() > 1);
        let (cases, part) = options
            .filter(|(cases, _)| !only_equations || cases.iter().all(brings_equation))
            .min_by_key(|(cases, _)| cases.len())?;
        Some(("the cases of a disjunction", vars.to_vec(), distributed(body, &part, cases)))
    }

    /// A step for degrees above two.
    fn costly_step(&self, vars: &[Var], body: &Formula) -> Limited<Step> {
        self.context.budget.check()?;
        if let Some(step) = self.split(vars, body, false) {
            return Ok(step);
        }
        if !self.context.uses("roots") {
            return Err(Stop::Incomplete);
        }
        let conjuncts = body.conjuncts();
        let equations: Vec<&Atom> = equations_in(&conjuncts).filter(|e| vars.iter().any(|&v| e.poly.has(v))).collect();
        let mut solved: Vec<Var> = vars.iter().copied().filter(|&v| equations.iter().any(|e| e.poly.has(v))).collect();
        let known = Formula::all(conjuncts.iter().filter(|part| part.as_atom().is_some()).cloned());
        let count = |own: &[Var]| -> Limited<Step> {
            let cases = locally(own, vars, body, |with| counting::by_roots(with, own, &known, self))?;
            Ok(("root counting", own.to_vec(), cases))
        };
        if (2..=equations.len()).contains(&solved.len())
            && let Ok(step) = count(&solved)
        {
            return Ok(step);
        }
        solved.sort_by_cached_key(|&var| weight(body, &[var]));
        if !solved.is_empty() {
            return solved.iter().take(TRIED_VARS).find_map(|&var| count(&[var]).ok()).ok_or(Stop::Incomplete);
        }
        let var = vars.iter().copied().min_by_key(|&var| weight(body, &[var])).ok_or(Stop::Incomplete)?;
        let cases = locally(&[var], vars, body, |with| counting::by_critical_points(with, var, &self.context.budget))?;
        Ok(("critical points", vec![var], cases))
    }
}

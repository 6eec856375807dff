//! The strategy of quantifier elimination. It repeatedly chooses the cheapest variable and method, and simplifies after
//! each step.
//!
//! Invariant: every function returns a formula that is equivalent to its input. A variable that no method eliminates
//! within the budget stays bound.

use super::shorten::{by_cells, by_sweep, shortened};
use super::tuning::*;
use super::{Eliminator, construction, counting, disequations, equations, modulo, virtual_substitution};
use crate::algebra::Var;
use crate::budget::work::Work;
use crate::budget::{Limited, Stop, deeper};
use crate::formula::{Atom, Formula, Mode, NodeKind, Scopes, Signs};
use rustc_hash::FxHashMap;

/// One step of elimination: the name of the method for `--explain`, the variables that it works on, and the resulting
/// cases.
type EliminationStep = (&'static str, Vec<Var>, Vec<Formula>);

/// The greatest number of variables, free and bound, that are in scope at one place.
fn all_vars(formula: &Formula) -> usize {
    fn bound<'a>(formula: &'a Formula, done: &mut FxHashMap<&'a Formula, usize>) -> usize {
        if !formula.is_quantified() || done.contains_key(formula) {
            return done.get(formula).copied().unwrap_or(0);
        }
        let own = if let NodeKind::Bind(_, vars, _) = formula.kind() { vars.len() } else { 0 };
        let count = own + formula.children().iter().map(|part| deeper(|| bound(part, done))).max().unwrap_or(0);
        done.insert(formula, count);
        count
    }
    formula.vars().len() + bound(formula, &mut FxHashMap::default())
}

/// The greatest number of variables that a quantifier and those nested inside it bind.
fn widest(formula: &Formula) -> usize {
    let binders = formula.nodes().filter(|node| matches!(node.kind(), NodeKind::Bind(..)));
    binders.map(|binder| binder.bound_vars().len()).max().unwrap_or(0)
}

fn mentions(formula: &Formula, vars: &[Var]) -> bool {
    vars.iter().any(|&var| formula.has(var))
}

fn equations_in(conjuncts: &[Formula]) -> impl Iterator<Item = &Atom> {
    conjuncts.iter().filter_map(Formula::as_atom).filter(|atom| atom.signs == Signs::EQ)
}

/// An estimate of the work that is needed to eliminate the variables from a formula.
fn weight(formula: &Formula, vars: &[Var]) -> u64 {
    let of_atom = |atom: &Atom| {
        let degrees = vars.iter().map(|&var| u64::from(atom.poly.degree_in(var)).pow(3));
        (1 + degrees.sum::<u64>()) * (4 + atom.poly.size() as u64)
    };
    formula.atoms().map(of_atom).sum()
}

/// Applies a method to those conjuncts of the body that mention the variables `own`, and adds the other conjuncts to
/// each resulting case. Cases without any variable of the block `vars` are merged into one.
fn locally(
    own: &[Var],
    vars: &[Var],
    body: &Formula,
    method: impl FnOnce(&Formula) -> Limited<Vec<Formula>>,
) -> Limited<Vec<Formula>> {
    let (with, without): (Vec<Formula>, Vec<Formula>) = body.conjuncts().into_iter().partition(|p| mentions(p, own));
    let mut cases = method(&Formula::all(with))?;
    let rest = Formula::all(without);
    let done = Formula::any(cases.extract_if(.., |case| !mentions(case, vars)).collect::<Vec<_>>());
    Ok(std::iter::once(done).chain(cases).map(|case| case.and(&rest)).filter(|c| c.as_const() != Some(false)).collect())
}

/// Replaces the conjunct `split` by each of its cases in turn.
fn distributed(body: &Formula, split: &Formula, cases: Vec<Formula>) -> Vec<Formula> {
    let rest = body.without_conjunct(split);
    cases.iter().map(|case| case.and(&rest)).collect()
}

/// Applies `image` to each outermost quantifier. A universal quantifier is negated before and after, so `image` sees
/// only existential ones.
fn outermost(
    formula: &Formula,
    done: &mut FxHashMap<Formula, Formula>,
    image: &mut dyn FnMut(&Formula) -> Formula,
) -> Formula {
    let result = match (done.get(formula), formula.kind()) {
        (Some(known), _) => return known.clone(),
        _ if !formula.is_quantified() => return formula.clone(),
        (_, NodeKind::Bind(mode, ..)) => image(&formula.dual_if_all(*mode)).dual_if_all(*mode),
        _ => formula.map_children(|part| Ok(outermost(part, done, image))).unwrap_or_else(|_| formula.clone()),
    };
    done.insert(formula.clone(), result.clone());
    result
}

impl Eliminator {
    /// Tries to eliminate all quantifiers by CAD, within the limits. A full decomposition is tried first, and then a
    /// covering of the free variables (a sweep).
    fn cells(&self, formula: &Formula, limits: CadLimits) -> Limited<Formula> {
        if !self.context.uses("cells") || all_vars(formula) > limits.vars {
            return Err(Stop::Incomplete);
        }
        let own = self.share(limits.share, limits.work);
        let full =
            if all_vars(formula) <= ALWAYS_FULL { own.share(1, Work::MAX) } else { own.share(FULL_SHARE, FULL_TABLE) };
        let result = by_cells(formula, &full).or_else(|_| by_sweep(formula, u64::MAX, &own.context))?;
        self.context.explain(|| format!("eliminate: cells give {}", self.context.show(&result)));
        Ok(result)
    }

    /// Eliminates each outermost quantifier, only once however often it or its negation occurs. All get a short first
    /// attempt before the unfinished ones share the remaining work, so that a hard one does not starve the others.
    pub fn eliminated(&self, formula: &Formula) -> Formula {
        let mut open = vec![];
        outermost(formula, &mut FxHashMap::default(), &mut |binder| {
            open.extend((!open.contains(binder)).then(|| binder.clone()));
            binder.clone()
        });
        let mut results = FxHashMap::default();
        for patience in if open.len() > 1 { &[FIRST_PASS_SHARE, 1][..] } else { &[1] } {
            for (at, binder) in open.iter().enumerate().take_while(|_| self.context.budget.check().is_ok()) {
                results
                    .insert(binder.clone(), self.share(patience * (open.len() - at) as u64, Work::MAX).block(binder));
            }
            open.retain(|binder| results.get(binder).is_some_and(Formula::is_quantified));
        }
        outermost(formula, &mut FxHashMap::default(), &mut |binder| results.get(binder).unwrap_or(binder).clone())
    }

    /// Eliminates one existential quantifier. The existential quantifiers inside it are merged into its block, so that
    /// any of their variables can be eliminated first.
    fn block(&self, formula: &Formula) -> Formula {
        if let Ok(result) = self.cells(formula, CELLS_FIRST) {
            return result;
        }
        let context = &self.context;
        let mut vars = vec![];
        let Ok(body) = formula.skolemised(&context.symbols, &context.budget, &mut vars) else { return formula.clone() };
        vars.sort_unstable();
        let has_second_try = context.uses("cells") && all_vars(formula) <= CELLS_FOR_BREVITY.vars;
        let first = self.share(if has_second_try { 2 } else { 1 }, Work::MAX);
        let result = first.exists(&vars, &first.eliminated(&body), 0);
        if result.is_quantified() {
            // A partial result is kept only if it is for a person to read, and has fewer bound variables.
            let gains = context.thorough && result.size() <= MAX_BODY && widest(&result) < widest(formula);
            let partial = if gains { result } else { formula.clone() };
            return self.cells(formula, CELLS_LAST).unwrap_or(partial);
        }
        let result = self.tidied(&result, BLOCK_TABLE);
        if result.size() <= LONG || !context.thorough {
            return result;
        }
        let direct = self.cells(formula, CELLS_FOR_BREVITY);
        direct.ok().filter(|direct| direct.size() < result.size()).unwrap_or(result)
    }

    /// Simplifies an intermediate result, and also minimises it if it has few variables.
    fn tidied(&self, formula: &Formula, work: Work) -> Formula {
        let formula = self.simplified(formula);
        let pays = self.context.uses("minimise") && !formula.is_quantified() && formula.vars().len() <= MAX_TIDIED_VARS;
        if pays && formula.size() > 2 {
            shortened(&formula, work, &self.share(TIDYING_SHARE, Work::MAX))
        } else {
            formula
        }
    }

    /// Returns an equivalent of `∃vars. body`. The variables must be in ascending order.
    fn exists(&self, vars: &[Var], body: &Formula, depth: usize) -> Formula {
        debug_assert!(vars.is_sorted());
        let mut body = body.clone();
        let result = deeper(|| self.advance(vars, &mut body, depth));
        result.unwrap_or_else(|_| Formula::bind(Mode::Any, vars.to_vec(), body))
    }

    /// Eliminates the variables from each case in parallel, and returns the disjunction. A case that comes out true
    /// stops the others.
    fn branches(&self, vars: &[Var], cases: Vec<Formula>, depth: usize) -> Formula {
        let is_true = |result: &Formula| result.as_const() == Some(true);
        let results = self
            .context
            .fork(cases.iter().collect(), is_true, |case, context| self.within(context).exists(vars, case, depth + 1));
        let undone = cases[results.len()..].iter().map(|case| Formula::bind(Mode::Any, vars.to_vec(), case.clone()));
        Formula::any(results.into_iter().chain(undone))
    }

    /// Eliminates the variables from the body. On an error, `∃vars. body` is still equivalent to what it was, but the
    /// body may have been simplified.
    fn advance(&self, vars: &[Var], body: &mut Formula, depth: usize) -> Limited<Formula> {
        let context = &self.context;
        context.budget.check()?;
        if depth > MAX_STEPS || body.size() > MAX_BODY {
            return Err(Stop::TooLarge);
        }
        *body = self.simplified(&modulo::reduced(body, &context.budget)?);
        while !self.follows_construction
            && let Some(reduced) = equations::substitute(vars, body, context)?
        {
            *body = self.simplified(&reduced.formula);
        }
        let body = &*body;
        let vars: &[Var] = &body.vars().into_iter().filter(|var| vars.contains(var)).collect::<Vec<_>>();
        if vars.is_empty() {
            return Ok(body.clone());
        }
        match Scopes::of(vars, body, &context.budget)? {
            Scopes::Cases(cases) => return Ok(self.branches(vars, cases, depth)),
            Scopes::Groups(groups) => {
                if let Some(result) = self.by_groups(vars, groups, depth) {
                    return Ok(result);
                }
            }
        }
        let whole = Formula::bind(Mode::Any, vars.to_vec(), body.clone());
        if let Ok(result) = self.cells(&whole, CELLS_ON_BRANCH) {
            return Ok(result);
        }
        if body.is_quantified() {
            return self.cells(&whole, CELLS_LAST_ON_BRANCH);
        }
        let (method, own, cases) = match self.cheap_step(vars, body) {
            Ok(step) => step,
            Err(_) => match self.cells(&whole, CELLS_BEFORE_COUNTING) {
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
            return self.cells(&whole, CELLS_AFTER_STEP).or(Ok(result));
        }
        Ok(self.tidied(&result, BRANCH_TABLE))
    }

    /// Eliminates the variables from each independent group of conjuncts, or returns `None` if one group is the whole
    /// body. Each group also gets the atoms over its own free variables, since those prune its cases.
    fn by_groups(&self, vars: &[Var], groups: Vec<Vec<Formula>>, depth: usize) -> Option<Formula> {
        let conjuncts: usize = groups.iter().map(Vec::len).sum();
        let (bound, free): (Vec<_>, Vec<_>) = groups.into_iter().partition(|group| mentions(&group[0], vars));
        let mut parts = free.concat();
        let known: Vec<Formula> = parts.iter().filter(|part| part.as_atom().is_some()).cloned().collect();
        for group in bound {
            let own = Formula::all(group.clone()).vars();
            let relevant = known.iter().filter(|atom| atom.vars().iter().all(|var| own.contains(var)));
            let piece: Vec<Formula> = group.into_iter().chain(relevant.cloned()).collect();
            if piece.len() == conjuncts {
                return None;
            }
            parts.push(self.exists(vars, &Formula::all(piece), depth + 1));
            if parts.last().and_then(Formula::as_const) == Some(false) {
                break;
            }
        }
        Some(Formula::all(parts))
    }

    /// Chooses a step that does not need root counting.
    fn cheap_step(&self, vars: &[Var], body: &Formula) -> Limited<EliminationStep> {
        let budget = &self.context.budget;
        let conjuncts = body.conjuncts();
        if let Some(&var) = vars.iter().find(|var| var.is_bool()) {
            return Ok(("both truth values", vec![var], body.cofactors(var, budget)?.into()));
        }
        let substitutes = self.follows_construction || self.context.uses("virtual");
        for &var in vars.iter().filter(|_| substitutes) {
            budget.check()?;
            if let Some(shifted) = virtual_substitution::shifted(body, var, budget)? {
                return Ok(("degree shift", vec![var], vec![shifted]));
            }
        }
        for equation in equations_in(&conjuncts) {
            let factors = equation.poly.factors(budget);
            let whole = equation.clone().into();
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
        if self.follows_construction {
            if let Some((equation, var)) = construction::pivot(vars, body) {
                let solved = |with: &Formula| virtual_substitution::by_equation(with, &equation, var, budget);
                return Ok(("the root of an equation", vec![var], locally(&[var], vars, body, solved)?));
            }
            if let Some((var, reduced)) = construction::with_pivot(vars, body, budget)? {
                return Ok(("the difference of two equations", vec![var], vec![reduced]));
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
                    locally(&[var], vars, body, |with| virtual_substitution::by_equation(with, equation, var, budget)),
                ),
                None => (
                    "test points",
                    locally(&[var], vars, body, |with| virtual_substitution::by_test_points(with, var, budget)),
                ),
            };
            Some((method, vec![var], cases.ok()?))
        });
        let cost = |step: &EliminationStep| step.2.iter().map(|case| weight(case, vars)).sum::<u64>();
        steps.take(TRIED_VARS).min_by_key(cost).ok_or(Stop::Incomplete)
    }

    /// Splits on the disjunction that has the fewest cases. With `only_equations`, a disjunction qualifies only if each
    /// of its cases has an equation in the variables or does not mention them.
    fn split(&self, vars: &[Var], body: &Formula, only_equations: bool) -> Option<EliminationStep> {
        let brings_equation = |case: &Formula| {
            !mentions(case, vars) || equations_in(&case.conjuncts()).any(|atom| vars.iter().any(|&v| atom.poly.has(v)))
        };
        let split = body
            .case_splits()
            .filter(|split| mentions(&split.disjunction, vars))
            .filter(|split| !only_equations || split.disjuncts.iter().all(brings_equation))
            .min_by_key(|split| split.disjuncts.len())?;
        Some(("the cases of a disjunction", vars.to_vec(), distributed(body, &split.disjunction, split.disjuncts)))
    }

    /// Chooses a step for degrees above two: a case split, root counting, or critical points.
    fn costly_step(&self, vars: &[Var], body: &Formula) -> Limited<EliminationStep> {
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
        let count = |own: &[Var]| -> Limited<EliminationStep> {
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

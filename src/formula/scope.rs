//! Miniscoping (Shibata's thesis, section 3.2.3), and the connected components of formulas that share variables.

use super::{Formula, Mode, NodeKind};
use crate::algebra::Var;
use crate::budget::{Budget, Limited, deeper};
use rustc_hash::FxHashMap;

/// Splits the parts into connected components. Two parts are connected if they share a free variable for which `links`
/// is true. The order of the parts is kept.
pub fn groups(parts: &[Formula], links: impl Fn(Var) -> bool, budget: &Budget) -> Limited<Vec<Vec<Formula>>> {
    fn root(parent: &mut [usize], mut at: usize) -> usize {
        while parent[at] != at {
            parent[at] = parent[parent[at]];
            at = parent[at];
        }
        at
    }
    let mut parent: Vec<usize> = (0..parts.len()).collect();
    let mut first_use = FxHashMap::default();
    for (at, part) in parts.iter().enumerate() {
        budget.check()?;
        for var in part.vars().into_iter().filter(|&var| links(var)) {
            let (a, b) = (root(&mut parent, *first_use.entry(var).or_insert(at)), root(&mut parent, at));
            parent[a.max(b)] = a.min(b);
        }
    }
    let mut groups = vec![vec![]; parts.len()];
    for (at, part) in parts.iter().enumerate() {
        groups[root(&mut parent, at)].push(part.clone());
    }
    groups.retain(|group| !group.is_empty());
    Ok(groups)
}

/// One step of miniscoping: the pieces of `∃vars. body` that can each be quantified separately.
pub enum Scopes {
    /// The body is a disjunction of these formulas, and `∃` distributes over it.
    Cases(Vec<Formula>),
    /// The conjuncts of the body, in groups that share no variable of the block. A conjunct without any variable of the
    /// block forms its own group.
    Groups(Vec<Vec<Formula>>),
}

impl Scopes {
    pub fn of(vars: &[Var], body: &Formula, budget: &Budget) -> Limited<Scopes> {
        Ok(match body.kind() {
            NodeKind::Join(Mode::Any, _) => Scopes::Cases(body.operands(Mode::Any)),
            _ => Scopes::Groups(groups(&body.conjuncts(), |var| vars.contains(&var), budget)?),
        })
    }
}

/// Returns an equivalent formula in which every quantifier has been moved as far inwards as it can go without copying
/// an atom.
pub fn miniscope(formula: &Formula, budget: &Budget) -> Limited<Formula> {
    let mut done = FxHashMap::default();
    let result = formula.map_blocks(budget, |vars, body| push_inwards(vars, body, budget, &mut done))?;
    debug_assert!(result.size() <= formula.size());
    Ok(result)
}

type MiniscopeCache = FxHashMap<(Vec<Var>, Formula), Formula>;

/// Miniscopes `∃vars. body`.
fn push_inwards(vars: &[Var], body: &Formula, budget: &Budget, done: &mut MiniscopeCache) -> Limited<Formula> {
    if vars.iter().all(|var| var.mask() & body.mask() == 0) {
        return Ok(body.clone());
    }
    if !matches!(body.kind(), NodeKind::Join(..)) {
        return Ok(Formula::bind(Mode::Any, vars.to_vec(), body.clone()));
    }
    let key = (vars.to_vec(), body.clone());
    if let Some(result) = done.get(&key) {
        return Ok(result.clone());
    }
    budget.check()?;
    let result = match Scopes::of(vars, body, budget)? {
        Scopes::Cases(_) => body.map_children(|part| push_inwards(vars, part, budget, done))?,
        Scopes::Groups(groups) => {
            let mut parts = vec![];
            for group in groups {
                // A variable that occurs in only one conjunct is bound inside that conjunct.
                let mut uses: FxHashMap<Var, usize> = FxHashMap::default();
                group.iter().flat_map(Formula::vars).for_each(|var| *uses.entry(var).or_default() += 1);
                let (own, shared): (Vec<Var>, Vec<Var>) =
                    vars.iter().filter(|var| uses.contains_key(var)).partition(|var| uses[var] == 1);
                let inner = group.iter().map(|part| deeper(|| push_inwards(&own, part, budget, done)));
                parts.push(Formula::bind(Mode::Any, shared, Formula::all(inner.collect::<Limited<Vec<_>>>()?)));
            }
            Formula::all(parts)
        }
    };
    done.insert(key, result.clone());
    Ok(result)
}

//! Breaks one kind of symmetry of `∃block. body`, by finding what can be assumed without loss of generality.
//!
//! A symmetry may move the variables of the block and those that are bound inside the body. Its pivots are always in
//! the block.

use super::generator::Generator;
use super::kernels::Axes;
use super::permutations::{Renamings, renamings};
use super::tuning::*;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::Limited;
use crate::budget::work::{self, Cost};
use crate::formula::{Formula, Prim, Signs};
use crate::techniques::Context;
use rustc_hash::FxHashMap;

/// The assumptions that break a symmetry. If the body has a model, then it has one in which the variables have these
/// values and these constraints hold.
#[derive(Default)]
pub struct Assumptions {
    /// No variable that gets a value here occurs in any of the values.
    pub values: Vec<(Var, Poly)>,
    pub constraints: Vec<Formula>,
    kind: String,
    /// The generators of the symmetry, which are computed only for `--explain`.
    generators: Vec<Generator>,
}

impl Assumptions {
    fn values_are_independent(&self) -> bool {
        let is_fixed = |var: &Var| self.values.iter().any(|(own, _)| own == var);
        !self.values.iter().any(|(_, value)| value.vars().iter().any(is_fixed))
    }

    /// Whether some assumption is not already stated by a conjunct of the body, as `x ≥ y` is by `x = y`.
    fn add_to(&self, body: &Formula) -> bool {
        let is_stated = |constraint: &Formula| {
            let Some(wanted) = constraint.as_atom() else { return false };
            let conjuncts = body.conjuncts();
            let mut atoms = conjuncts.iter().filter_map(Formula::as_atom);
            atoms.any(|atom| atom.poly == wanted.poly && atom.signs.implies(wanted.signs))
        };
        !self.values.is_empty() || !self.constraints.iter().all(is_stated)
    }

    pub fn explain(&self, place: &str, context: &Context) {
        context.explain(|| {
            let values = self
                .values
                .iter()
                .map(|(var, value)| format!("{} = {}", context.name(*var), value.infix(&|v| context.name(v))));
            let fixed: Vec<String> =
                values.chain(self.constraints.iter().map(|constraint| context.show(constraint))).collect();
            let generators: String =
                self.generators.iter().map(|generator| format!("\n  by {}", generator.words)).collect();
            format!("{}{place}: {}{generators}", self.kind, fixed.join(", "))
        });
    }
}

struct AssumptionFinder<'a> {
    body: &'a Formula,
    context: &'a Context,
    polys: Vec<Prim>,
    /// The real variables of the block. Those that occur in the most products come first, since they are the best
    /// pivots.
    block: Vec<Var>,
    /// The real variables that are bound inside the body.
    inner: Vec<Var>,
    /// The sign of each variable, as far as the top-level atoms state it.
    signs: FxHashMap<Var, Signs>,
}

impl AssumptionFinder<'_> {
    fn signs(&self, var: Var) -> Signs {
        self.signs.get(&var).copied().unwrap_or(Signs::ANY)
    }

    /// Orders the variables with the candidate pivots first, so that the echelon form of a kernel prefers them in the
    /// given order. Also returns the number of candidates.
    fn axes(&self, pivots: Vec<Var>) -> (Axes, usize) {
        let (count, chosen) = (pivots.len(), pivots.iter().copied().collect::<rustc_hash::FxHashSet<_>>());
        let rest = self.block.iter().chain(&self.inner).copied().filter(|var| !chosen.contains(var));
        (Axes::new(pivots.into_iter().chain(rest).collect()), count)
    }

    fn words(&self, generators: impl FnOnce() -> Vec<Generator>) -> Vec<Generator> {
        if self.context.explain.is_some() { work::apart(generators).0 } else { vec![] }
    }

    /// Each independent direction of translation sets its pivot to 0.
    fn translation(&self) -> Limited<Assumptions> {
        let (axes, pivots) = self.axes(self.block.clone());
        let mut found = axes.translations(&self.polys, &self.context.budget)?;
        found.retain(|direction| direction[0].0 < pivots);
        Ok(Assumptions {
            values: found.iter().map(|direction| (axes.vars[direction[0].0], Poly::zero())).collect(),
            kind: "translation".into(),
            generators: self.words(|| found.iter().map(|d| Generator::translation(&axes, d, self.context)).collect()),
            ..Assumptions::default()
        })
    }

    /// Handles one pivot at a time. The rotations that leave this pivot fixed are detected again in the result.
    fn rotation(&self) -> Limited<Assumptions> {
        let (axes, pivots) = self.axes(self.block.clone());
        let blocks = super::blocks(self.body);
        let budget = &self.context.budget;
        let same_block = |i: usize, j: usize| blocks.get(&axes.vars[i]) == blocks.get(&axes.vars[j]);
        let found = axes.rotations(&self.polys, &same_block, true, budget)?;
        let Some((pivot, forms, is_past_centre)) = found.slice(pivots, budget)? else {
            return Ok(Assumptions::default());
        };
        let solved = |form: &Vec<(usize, Rat)>| {
            let var = axes.vars[form[0].0];
            (var, &Poly::var(var) - &axes.centred(form, &found.centre))
        };
        let height = Formula::sign(axes.centred(&[(pivot, Rat::ONE)], &found.centre), Signs::GE);
        Ok(Assumptions {
            values: forms.iter().map(solved).collect(),
            constraints: is_past_centre.then_some(height).into_iter().collect(),
            kind: format!("rotation in {} dimensions", forms.len() + 1),
            generators: self.words(|| Generator::rotations(&axes, &found, self.context)),
        })
    }

    /// Each independent sign flip makes its pivot non-negative.
    fn flip(&self) -> Limited<Assumptions> {
        let (axes, pivots) =
            self.axes(self.block.iter().copied().filter(|&var| self.signs(var) != Signs::EQ).collect());
        let mut found = axes.flips(self.body.atoms(), &self.context.budget)?;
        found.retain(|flip| flip[0] < pivots);
        Ok(Assumptions {
            constraints: found.iter().map(|flip| Prim::var(axes.vars[flip[0]]).is(Signs::GE)).collect(),
            kind: "sign flip".into(),
            generators: self.words(|| found.iter().map(|flip| Generator::flip(&axes, flip, self.context)).collect()),
            ..Assumptions::default()
        })
    }

    /// Each independent scaling makes its pivot -1, 0 or 1. The cases become one clause for each pivot, so that k
    /// pivots never turn into 3^k formulas.
    fn scale(&self) -> Limited<Assumptions> {
        let budget = &self.context.budget;
        let (plain, _) = self.axes(vec![]);
        let mut weights: FxHashMap<Var, Rat> = FxHashMap::default();
        for vector in plain.scalings(&self.polys, budget)? {
            let scale = crate::algebra::integral_scale(vector.iter().map(|entry| &entry.1));
            weights.extend(vector.iter().map(|(at, weight)| (plain.vars[*at], (weight * &scale).abs())));
        }
        // A case split is not worthwhile on a linear formula. A pivot of small weight is preferred, because scaling it
        // to 1 is the least likely to make a rational model irrational.
        let cases = |var: Var| self.signs(var).members().count();
        let usable = |var: &Var| {
            weights.contains_key(var) && self.signs(*var) != Signs::EQ && (cases(*var) == 1 || self.body.degree() > 1)
        };
        let mut pivots: Vec<Var> = self.block.iter().copied().filter(usable).collect();
        if pivots.is_empty() {
            return Ok(Assumptions::default());
        }
        pivots.sort_by_key(|&var| (cases(var), &weights[&var]));
        let (axes, pivots) = self.axes(pivots);
        let mut found = axes.scalings(&self.polys, budget)?;
        found.retain(|weights| weights[0].0 < pivots);
        let generators =
            self.words(|| found.iter().map(|weights| Generator::scaling(&axes, weights, self.context)).collect());
        let mut assumptions = Assumptions { kind: "scale".into(), generators, ..Assumptions::default() };
        for var in found.iter().map(|weights| axes.vars[weights[0].0]) {
            let mut values: Vec<Poly> =
                [1, -1, 0].into_iter().filter(|&sign| self.signs(var).contains(sign)).map(Poly::constant).collect();
            match values.len() {
                1 => assumptions.values.push((var, values.swap_remove(0))),
                _ => assumptions
                    .constraints
                    .push(Formula::any(values.iter().map(|v| Formula::sign(&Poly::var(var) - v, Signs::EQ)))),
            }
        }
        Ok(assumptions)
    }

    /// Difference substitution: writes the ordered variables `x ≥ y ≥ z` as `x = d + e + z` and `y = e + z`, with
    /// `d, e ≥ 0`. It is used if it saves terms, or if all variables are non-negative and it leaves some atom with
    /// coefficients of a single sign.
    fn differences(&self, chain: &[Var]) -> Option<Assumptions> {
        let monomials = |poly: &Prim| {
            (1..=poly.degree()).map(|k| 1.0 + (poly.vars().len() - 1) as f64 / f64::from(k)).product::<f64>()
        };
        if self.body.is_quantified() || self.polys.iter().any(|poly| monomials(poly) > MAX_DIFFERENCE_TERMS) {
            return None;
        }
        // The trial reuses the variables themselves as the differences, so that a rejected trial uses up no fresh
        // variables.
        let sums = |differences: &[Var]| -> FxHashMap<Var, Poly> {
            let sum = |from: usize| differences[from..].iter().fold(Poly::zero(), |sum, &var| &sum + &Poly::var(var));
            (0..chain.len() - 1).map(|at| (chain[at], sum(at))).collect()
        };
        let trial = sums(chain);
        let mut has_one_sign = false;
        let mut added = 0;
        let is_uniform = |poly: &Poly| poly.terms().windows(2).all(|pair| pair[0].1.sign() == pair[1].1.sign());
        for poly in self.polys.iter().filter(|poly| poly.degree() > 1) {
            let image = poly.substitute(|var| trial.get(&var)).ok()?;
            has_one_sign |= is_uniform(&image) && !is_uniform(poly);
            added += image.size() as isize - poly.size() as isize;
        }
        let is_signed = self.polys.iter().all(|poly| poly.vars().iter().all(|&var| self.signs(var).implies(Signs::GE)));
        if added >= 0 && !(has_one_sign && is_signed) {
            return None;
        }
        let difference = |&var: &Var| self.context.symbols.fresh(format!("d_{}", self.context.name(var)), false);
        let mut fresh: Vec<Var> = chain[..chain.len() - 1].iter().map(difference).collect();
        let constraints = fresh.iter().map(|&var| Prim::var(var).is(Signs::GE)).collect();
        fresh.extend(chain.last());
        let mut values: Vec<(Var, Poly)> = sums(&fresh).into_iter().collect();
        values.sort();
        Some(Assumptions { values, constraints, ..Assumptions::default() })
    }

    /// Breaks a permutation symmetry. Interchangeable variables are put in descending order, unless it gains more to
    /// make one variable the greatest of its orbit.
    fn swap(&self) -> Limited<Assumptions> {
        let Renamings { chain, swaps, orbit, permutations } = renamings(self.body, &self.block, &self.context.budget)?;
        let at_least = |a: Var, b: Var| Formula::sign(&Poly::var(a) - &Poly::var(b), Signs::GE);
        if let [first, others @ ..] = &orbit[..] {
            return Ok(Assumptions {
                constraints: others.iter().map(|&other| at_least(*first, other)).collect(),
                kind: "cyclic variables".into(),
                generators: self
                    .words(|| permutations.iter().map(|own| Generator::permutation(own, self.context)).collect()),
                ..Assumptions::default()
            });
        }
        let in_order = || Assumptions {
            constraints: chain.windows(2).map(|pair| at_least(pair[0], pair[1])).collect(),
            ..Assumptions::default()
        };
        Ok(Assumptions {
            kind: "interchangeable variables".into(),
            generators: self.words(|| swaps.iter().map(|swap| Generator::swap(swap, self.context)).collect()),
            ..(chain.len() > 1).then(|| self.differences(&chain)).flatten().unwrap_or_else(in_order)
        })
    }
}

/// Returns the assumptions for the first of the `wanted` kinds of symmetry that gives any. The kinds that remove
/// variables outright are tried first. Scaling is tried last, because a sign constraint or an order preserves the
/// scalings, whereas a pivot that is fixed to 1 destroys its flips and swaps.
pub fn find(block: &[Var], body: &Formula, wanted: &[&str], context: &Context) -> Limited<Option<Assumptions>> {
    let polys = body.polys();
    let mut products: FxHashMap<Var, usize> = FxHashMap::default();
    for (mono, _) in polys.iter().flat_map(|poly| poly.terms()) {
        work::charge(Cost::Link, 1 + mono.powers().len());
        mono.vars().for_each(|var| *products.entry(var).or_default() += mono.degree() as usize - 1);
    }
    let mut block: Vec<Var> = block.iter().copied().filter(|var| products.contains_key(var)).collect();
    block.sort_by_key(|var| std::cmp::Reverse(products[var]));
    let mut inner: Vec<Var> =
        if body.is_quantified() { body.bound_vars().into_iter().filter(|v| !v.is_bool()).collect() } else { vec![] };
    inner.sort_unstable();
    let signs = body
        .conjuncts()
        .iter()
        .filter_map(|part| part.as_atom().and_then(|a| Some((a.poly.as_var()?, a.signs))))
        .collect();
    let finder = AssumptionFinder { body, context, polys, block, inner, signs };
    type SymmetryKind<'a> = (&'static str, bool, fn(&AssumptionFinder<'a>) -> Limited<Assumptions>);
    let is_nonlinear = body.degree() > 1;
    let kinds: [SymmetryKind; 5] = [
        ("translation", true, AssumptionFinder::translation),
        ("rotation", true, AssumptionFinder::rotation),
        ("flip", is_nonlinear, AssumptionFinder::flip),
        ("swap", is_nonlinear && body.size() <= MAX_SWAPPED, AssumptionFinder::swap),
        ("scale", true, AssumptionFinder::scale),
    ];
    for (_, _, find_assumptions) in kinds
        .into_iter()
        .filter(|&(name, pays, _)| pays && wanted.contains(&name) && context.uses(name) && !finder.block.is_empty())
    {
        match find_assumptions(&finder) {
            Ok(assumptions) if assumptions.add_to(body) => {
                debug_assert!(work::holds(|| assumptions.values_are_independent()));
                return Ok(Some(assumptions));
            }
            _ => context.budget.check()?,
        }
    }
    Ok(None)
}

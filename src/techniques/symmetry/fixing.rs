//! Spends one kind of symmetry of `∃block. body`: finds what can be assumed without loss of generality.
//!
//! A symmetry may move the block and the variables bound inside the body. Its pivots are in the block.

use super::generator::Generator;
use super::kernels::Axes;
use super::swaps::{Renamings, renamings};
use super::tuning::*;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::Limited;
use crate::formula::{Formula, Prim, Signs};
use crate::techniques::Context;
use crate::work::{self, Cost};
use rustc_hash::FxHashMap;

/// If the body has a model, it has one with these values in which these constraints hold.
#[derive(Default)]
pub struct Fixing {
    /// No value mentions a variable that has one.
    pub values: Vec<(Var, Poly)>,
    pub constraints: Vec<Formula>,
    kind: String,
    /// Filled only for `--explain`.
    generators: Vec<Generator>,
}

impl Fixing {
    pub fn explain(&self, place: impl FnOnce() -> String, context: &Context) {
        context.explain(|| {
            let values = self
                .values
                .iter()
                .map(|(var, value)| format!("{} = {}", context.name(*var), value.infix(&|v| context.name(v))));
            let fixed: Vec<String> =
                values.chain(self.constraints.iter().map(|constraint| context.show(constraint))).collect();
            let generators: String =
                self.generators.iter().map(|generator| format!("\n  by {}", generator.words)).collect();
            format!("{}{}: {}{generators}", self.kind, place(), fixed.join(", "))
        });
    }
}

struct Finder<'a> {
    body: &'a Formula,
    context: &'a Context,
    polys: Vec<Prim>,
    /// The block's real variables, those in the most products first.
    block: Vec<Var>,
    inner: Vec<Var>,
    /// What the top-level atoms say of the sign of each variable.
    signs: FxHashMap<Var, Signs>,
}

impl Finder<'_> {
    fn signs(&self, var: Var) -> Signs {
        self.signs.get(&var).copied().unwrap_or(Signs::ANY)
    }

    /// The pivots come first in the order given, so that the echelon form prefers them in that order.
    fn axes(&self, pivots: Vec<Var>) -> (Axes, usize) {
        let (count, chosen) = (pivots.len(), pivots.iter().copied().collect::<rustc_hash::FxHashSet<_>>());
        let rest = self.block.iter().chain(&self.inner).copied().filter(|var| !chosen.contains(var));
        (Axes::new(pivots.into_iter().chain(rest).collect()), count)
    }

    fn words(&self, generators: impl FnOnce() -> Vec<Generator>) -> Vec<Generator> {
        if self.context.explain.is_some() { work::apart(generators).0 } else { vec![] }
    }

    fn translation(&self) -> Limited<Fixing> {
        let (axes, pivots) = self.axes(self.block.clone());
        let mut found = axes.translations(&self.polys, &self.context.budget)?;
        found.retain(|direction| direction[0].0 < pivots);
        Ok(Fixing {
            values: found.iter().map(|direction| (axes.vars[direction[0].0], Poly::zero())).collect(),
            kind: "translation".into(),
            generators: self.words(|| found.iter().map(|d| Generator::translation(&axes, d, self.context)).collect()),
            ..Fixing::default()
        })
    }

    /// One pivot at a time: the rotations that leave it alone are found again in the result.
    fn rotation(&self) -> Limited<Fixing> {
        let (axes, pivots) = self.axes(self.block.clone());
        let blocks = super::blocks(self.body);
        let budget = &self.context.budget;
        let same_block = |i: usize, j: usize| blocks.get(&axes.vars[i]) == blocks.get(&axes.vars[j]);
        let found = axes.rotations(&self.polys, &same_block, true, budget)?;
        let Some((pivot, forms, is_past_centre)) = found.slice(pivots, budget)? else { return Ok(Fixing::default()) };
        let solved = |form: &Vec<(usize, Rat)>| {
            let var = axes.vars[form[0].0];
            (var, &Poly::var(var) - &axes.centred(form, &found.centre))
        };
        let height = Formula::sign(axes.centred(&[(pivot, Rat::ONE)], &found.centre), Signs::GE);
        Ok(Fixing {
            values: forms.iter().map(solved).collect(),
            constraints: is_past_centre.then_some(height).into_iter().collect(),
            kind: format!("rotation in {} dimensions", forms.len() + 1),
            generators: self.words(|| Generator::rotations(&axes, &found, self.context)),
        })
    }

    fn flip(&self) -> Limited<Fixing> {
        let (axes, pivots) =
            self.axes(self.block.iter().copied().filter(|&var| self.signs(var) != Signs::EQ).collect());
        let mut found = axes.flips(self.body.atoms(), &self.context.budget)?;
        found.retain(|flip| flip[0] < pivots);
        Ok(Fixing {
            constraints: found.iter().map(|flip| Prim::var(axes.vars[flip[0]]).is(Signs::GE)).collect(),
            kind: "sign flip".into(),
            generators: self.words(|| found.iter().map(|flip| Generator::flip(&axes, flip, self.context)).collect()),
            ..Fixing::default()
        })
    }

    /// Each pivot is -1, 0 or 1. The cases are constraints, so that k pivots never become 3^k formulas.
    fn scale(&self) -> Limited<Fixing> {
        let budget = &self.context.budget;
        let (plain, _) = self.axes(vec![]);
        let mut weights: FxHashMap<Var, Rat> = FxHashMap::default();
        for vector in plain.scalings(&self.polys, budget)? {
            let scale = crate::algebra::integral_scale(vector.iter().map(|entry| &entry.1));
            weights.extend(vector.iter().map(|(at, weight)| (plain.vars[*at], (weight * &scale).abs())));
        }
        // A case split does not pay on a linear formula. A light pivot keeps rational models rational.
        let cases = |var: Var| self.signs(var).members().count();
        let usable = |var: &Var| {
            weights.contains_key(var) && self.signs(*var) != Signs::EQ && (cases(*var) == 1 || self.body.degree() > 1)
        };
        let mut pivots: Vec<Var> = self.block.iter().copied().filter(usable).collect();
        if pivots.is_empty() {
            return Ok(Fixing::default());
        }
        pivots.sort_by_key(|&var| (cases(var), &weights[&var]));
        let (axes, pivots) = self.axes(pivots);
        let mut found = axes.scalings(&self.polys, budget)?;
        found.retain(|weights| weights[0].0 < pivots);
        let generators =
            self.words(|| found.iter().map(|weights| Generator::scaling(&axes, weights, self.context)).collect());
        let mut fixing = Fixing { kind: "scale".into(), generators, ..Fixing::default() };
        for var in found.iter().map(|weights| axes.vars[weights[0].0]) {
            let mut values: Vec<Poly> =
                [1, -1, 0].into_iter().filter(|&sign| self.signs(var).contains(sign)).map(Poly::constant).collect();
            match values.len() {
                1 => fixing.values.push((var, values.swap_remove(0))),
                _ => fixing
                    .constraints
                    .push(Formula::any(values.iter().map(|v| Formula::sign(&Poly::var(var) - v, Signs::EQ)))),
            }
        }
        Ok(fixing)
    }

    /// The ordered variables as sums of their differences, if that gives an atom coefficients of one sign or the formula
    /// no more terms.
    fn differences(&self, chain: &[Var]) -> Option<Fixing> {
        let monomials = |poly: &Prim| {
            (1..=poly.degree()).map(|k| 1.0 + (poly.vars().len() - 1) as f64 / f64::from(k)).product::<f64>()
        };
        if self.body.is_quantified() || self.polys.iter().any(|poly| monomials(poly) > MAX_DIFFERENCE_TERMS) {
            return None;
        }
        // The variables stand for their own differences at first, so that a try in vain takes no fresh ones.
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
        Some(Fixing { values, constraints, ..Fixing::default() })
    }

    /// Interchangeable variables are in order. Failing that, one variable is the greatest of its orbit.
    fn swap(&self) -> Limited<Fixing> {
        let Renamings { chain, swaps, orbit, turns } = renamings(self.body, &self.block, &self.context.budget)?;
        let at_least = |a: Var, b: Var| Formula::sign(&Poly::var(a) - &Poly::var(b), Signs::GE);
        if let [first, others @ ..] = &orbit[..] {
            return Ok(Fixing {
                constraints: others.iter().map(|&other| at_least(*first, other)).collect(),
                kind: "cyclic variables".into(),
                generators: self.words(|| turns.iter().map(|turn| Generator::turn(turn, self.context)).collect()),
                ..Fixing::default()
            });
        }
        let in_order = || Fixing {
            constraints: chain.windows(2).map(|pair| at_least(pair[0], pair[1])).collect(),
            ..Fixing::default()
        };
        Ok(Fixing {
            kind: "interchangeable variables".into(),
            generators: self.words(|| swaps.iter().map(|swap| Generator::swap(swap, self.context)).collect()),
            ..(chain.len() > 1).then(|| self.differences(&chain)).flatten().unwrap_or_else(in_order)
        })
    }
}

/// The first of the wanted kinds that fixes anything. Kinds that remove variables outright come first. Scale comes last:
/// a sign or an order keeps the scalings, while a pivot that is 1 has no part in any flip or swap.
pub fn find(block: &[Var], body: &Formula, wanted: &[&str], context: &Context) -> Limited<Option<Fixing>> {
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
    let finder = Finder { body, context, polys, block, inner, signs };
    type Kind<'a> = (&'static str, bool, fn(&Finder<'a>) -> Limited<Fixing>);
    let is_nonlinear = body.degree() > 1;
    let kinds: [Kind; 5] = [
        ("translation", true, Finder::translation),
        ("rotation", true, Finder::rotation),
        ("flip", is_nonlinear, Finder::flip),
        ("swap", is_nonlinear && body.size() <= MAX_SWAPPED, Finder::swap),
        ("scale", true, Finder::scale),
    ];
    for (_, _, spend) in kinds
        .into_iter()
        .filter(|&(name, pays, _)| pays && wanted.contains(&name) && context.uses(name) && !finder.block.is_empty())
    {
        match spend(&finder) {
            Ok(fixing) if fixing.values.len() + fixing.constraints.len() > 0 => return Ok(Some(fixing)),
            _ => context.budget.check()?,
        }
    }
    Ok(None)
}

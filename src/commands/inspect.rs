//! `inspect`: the size and the symmetries of a problem as it is written.

use super::first_check::FirstCheck;
use crate::budget::guard;
use crate::budget::memory::Gauge;
use crate::formula::Formula;
use crate::options::PATIENCE;
use crate::search::constrained;
use crate::smtlib::{Block, Entry, Gap, Reach, Script};
use crate::techniques::Context;
use crate::techniques::symmetry::{Generator, survey};
use crate::{Error, Input, Options};
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

/// The most terms that are listed as not understood.
const MAX_GAPS: usize = 20;

/// The symmetries of one kind.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// The number of independent generators.
    pub dimension: usize,
    /// For each generator, the variables that it moves, each with its weight, speed or image.
    pub generators: Vec<BTreeMap<String, String>>,
    /// Each generator in words.
    pub words: Vec<String>,
    /// False if the time or a limit ended the search, so that the dimension is unknown and shown as 0.
    pub complete: bool,
}

/// The symmetries that keep every atom.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Symmetries {
    /// `x -> t^w * x`, for all `t > 0`.
    pub scale: Group,
    /// `x -> x + k * t`.
    pub translation: Group,
    /// Rotations about the origin.
    pub rotation: Group,
    /// Rotations about a common centre that is not the origin.
    pub shifted_rotation: Group,
    /// `x -> -x`, for a set of variables at once.
    pub flip: Group,
    /// Exchanges that put one set of variables in any order.
    pub swap: Group,
}

/// A description of the problem at the first check of a script, or at its end if it has none.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    /// The version of this format.
    pub format: u32,
    /// The real variables that occur, bound ones too.
    pub variables: usize,
    /// The Boolean variables that occur.
    pub booleans: usize,
    /// How many of the variables of both sorts are bound.
    pub bound: usize,
    /// The distinct atoms.
    pub atoms: usize,
    /// The highest total degree.
    pub degree: u32,
    /// The highest degree of each free real variable.
    pub degrees: BTreeMap<String, u32>,
    /// Whether every assertion is real arithmetic. Variables in the other terms are taken not to move.
    pub understood: bool,
    /// The first terms outside real arithmetic, at most one for each assertion, as `line 3: (f x) is uninterpreted`.
    pub not_understood: Vec<String>,
    /// The symmetries, kind by kind.
    pub symmetry: Symmetries,
}

fn group(found: Option<Vec<Generator>>) -> Group {
    let complete = found.is_some();
    let (generators, words): (Vec<_>, _) =
        found.into_iter().flatten().map(|g| (g.moves.into_iter().collect(), g.words)).unzip();
    Group { dimension: generators.len(), generators, words, complete }
}

/// Describes a problem without changing it.
pub fn inspect(mut input: Input, options: &Options) -> Result<Inspection, Error> {
    let options = &options.for_run_on(&input);
    let (start, whole) =
        (std::time::Instant::now(), options.whole_budget().at_most(options.timeout.unwrap_or(PATIENCE)));
    input.doubt().inspect(|doubt| options.warn(doubt));
    // Reading gets half of the time, since describing the problem takes about as long.
    let gauge = Arc::new(Gauge::new());
    let budget = whole.share(2).watching(&gauge);
    let mut script = Script::default();
    script.env.store.written = Some(vec![]);
    let check = FirstCheck::read(&mut input, &mut script, || budget.check().is_err(), &budget)?;
    let is_cut_short = matches!(check, FirstCheck::CutShort);
    let assumptions = check.assumptions(&mut script, &budget)?;
    let mut gaps: Vec<String> =
        script.entries.iter().map(Entry::gap).filter_map(|(gap, term)| gap.describe(term)).take(MAX_GAPS).collect();
    for &(term, _) in assumptions.iter().filter(|assumption| assumption.1.is_none()).take(MAX_GAPS - gaps.len()) {
        gaps.extend(script.reading(term, &budget)?.map_or(Gap::Unread, |reading| reading.gap).describe(term));
    }
    let (block, store) =
        (Block::new(&script, &assumptions, &[], Reach::RealPart(&Default::default())), &script.env.store);
    let formula =
        constrained(store, &block.formula, |var| block.pinned.contains(&var)).unwrap_or_else(|_| block.formula.clone());
    let mut seen = rustc_hash::FxHashSet::default();
    let written = script.written_atoms().filter_map(Formula::as_atom);
    let atoms: Vec<_> = written
        .chain(formula.atoms())
        .filter(|atom| !seen.contains(&atom.negated()) && seen.insert((*atom).clone()))
        .cloned()
        .collect();
    let context =
        Context { pinned: Arc::new(block.pinned.clone()), ..options.context(&store.symbols, whole.watching(&gauge)) };
    let (bound, mut degrees) = (formula.bound_vars(), BTreeMap::new());
    for &(var, exponent) in atoms.iter().flat_map(|atom| atom.poly.terms()).flat_map(|term| term.0.powers()) {
        degrees.entry(var).and_modify(|degree: &mut u32| *degree = exponent.max(*degree)).or_insert(exponent);
    }
    let (variables, booleans) = (degrees.len(), formula.vars().iter().chain(&bound).filter(|v| v.is_bool()).count());
    let (count, degree) = (atoms.len(), atoms.iter().map(|atom| atom.poly.degree()).max().unwrap_or(0));
    let free = degrees.into_iter().filter(|(var, _)| !bound.contains(var));
    let degrees = free.map(|(var, degree)| (context.name(var), degree)).collect();
    // The search for symmetries may take all the time, so it comes last. It is skipped if the reading was cut short,
    // since an unread assertion may rule out any symmetry.
    let found = (!is_cut_short).then(|| guard::within(&whole, move || survey(&formula, &atoms, &context)));
    let found = found.flatten().unwrap_or_default();
    let inspection = Inspection {
        format: 1,
        variables,
        booleans,
        bound: bound.len(),
        atoms: count,
        degree,
        degrees,
        understood: gaps.is_empty() && !is_cut_short,
        not_understood: gaps,
        symmetry: Symmetries {
            scale: group(found.scale),
            translation: group(found.translation),
            rotation: group(found.rotation),
            shifted_rotation: group(found.shifted_rotation),
            flip: group(found.flip),
            swap: group(found.swap),
        },
    };
    guard::discard((block.formula, seen, script), start);
    Ok(inspection)
}

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "variables: {} real, {} Boolean, of which {} bound", self.variables, self.booleans, self.bound)?;
        writeln!(f, "atoms: {}\ndegree: {}", self.atoms, self.degree)?;
        if !self.understood {
            writeln!(f, "some assertions are not understood, and their variables are taken not to move")?;
            self.not_understood.iter().try_for_each(|gap| writeln!(f, "  {gap}"))?;
        }
        let Symmetries { scale, translation, rotation, shifted_rotation, flip, swap } = &self.symmetry;
        let names = ["scale", "translation", "rotation", "rotation about another point", "sign flip", "swap"];
        for (name, group) in names.into_iter().zip([scale, translation, rotation, shifted_rotation, flip, swap]) {
            writeln!(f, "{name}: {}", if group.complete { group.dimension.to_string() } else { "unknown".into() })?;
            group.words.iter().try_for_each(|words| writeln!(f, "  {words}"))?;
        }
        Ok(())
    }
}

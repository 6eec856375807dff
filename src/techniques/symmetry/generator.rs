//! Describes the generators of symmetries in the user's variables, for `--explain` and `wlog inspect`.

use super::kernels::Axes;
use super::permutations::{Permutation, Swap};
use super::rotation::{Rotations, rows};
use crate::algebra::{Poly, Rat, Var, Vector, integral_scale};
use crate::formula::Formula;
use crate::techniques::Context;

pub struct Generator {
    /// Each variable that moves, with its weight under a scaling, its velocity under a translation or rotation, or its
    /// image under a flip or permutation.
    pub moves: Vec<(String, String)>,
    /// The same as a line of text, such as `x -> t*x, y -> t^2*y`.
    pub words: String,
}

impl Generator {
    fn new(
        moves: impl Iterator<Item = (Var, Poly)>,
        context: &Context,
        word: impl Fn(&str, &str) -> String,
    ) -> Generator {
        let moves: Vec<_> =
            moves.map(|(var, value)| (context.name(var), value.infix(&|var| context.name(var)))).collect();
        Generator { words: moves.iter().map(|(var, value)| word(var, value)).collect::<Vec<_>>().join(", "), moves }
    }

    fn integral<'a>(axes: &'a Axes, vector: &'a Vector) -> impl Iterator<Item = (Var, Poly)> + 'a {
        let scale = integral_scale(vector.iter().map(|entry| &entry.1));
        vector.iter().map(move |(at, value)| (axes.vars[*at], Poly::constant(value * &scale)))
    }

    pub fn scaling(axes: &Axes, weights: &Vector, context: &Context) -> Generator {
        Generator::new(Generator::integral(axes, weights), context, |var, weight| match weight {
            "1" => format!("{var} -> t*{var}"),
            _ => format!("{var} -> t^{weight}*{var}"),
        })
    }

    pub fn translation(axes: &Axes, direction: &Vector, context: &Context) -> Generator {
        Generator::new(Generator::integral(axes, direction), context, |var, speed| {
            let (sign, size) = speed.strip_prefix('-').map_or(("+", speed), |size| ("-", size));
            if size == "1" { format!("{var} -> {var} {sign} t") } else { format!("{var} -> {var} {sign} {size}*t") }
        })
    }

    pub fn rotations(axes: &Axes, rotations: &Rotations, context: &Context) -> Vec<Generator> {
        let each = rotations.matrices.iter().map(|matrix| {
            let scale = integral_scale(matrix.iter().map(|entry| &entry.2));
            let speeds = rows(matrix)
                .into_iter()
                .map(|(at, row)| (axes.vars[at], axes.centred(&row, &rotations.centre).scaled(&scale)));
            Generator::new(speeds, context, |var, speed| format!("d{var}/dt = {speed}"))
        });
        each.collect()
    }

    pub fn flip(axes: &Axes, places: &[usize], context: &Context) -> Generator {
        let images = places.iter().map(|&at| (axes.vars[at], Poly::var(axes.vars[at]).scaled(&Rat::from(-1))));
        Generator::new(images, context, |var, image| format!("{var} -> {image}"))
    }

    pub fn permutation(permutation: &Permutation, context: &Context) -> Generator {
        Generator::new(permutation.iter().map(|&(a, b)| (a, Poly::var(b))), context, |a, b| format!("{a} -> {b}"))
    }

    pub fn swap(swap: &Swap, context: &Context) -> Generator {
        Generator::new(swap.iter().map(|&(a, b)| (a, Poly::var(b))), context, |a, b| format!("{a} <-> {b}"))
    }
}

/// The generators of each kind of symmetry of a formula's atoms. `None` means that the budget or a limit of size ended
/// the search for that kind.
#[derive(Default)]
pub struct Survey {
    pub scale: Option<Vec<Generator>>,
    pub translation: Option<Vec<Generator>>,
    pub rotation: Option<Vec<Generator>>,
    /// Rotations whose common centre is not the origin.
    pub shifted_rotation: Option<Vec<Generator>>,
    pub flip: Option<Vec<Generator>>,
    pub swap: Option<Vec<Generator>>,
}

/// Detects all kinds of symmetry, without breaking any. `atoms` are the atoms as the script wrote them, some of which
/// may have been merged away when the formula was built.
pub fn survey(formula: &Formula, atoms: &[crate::formula::Atom], context: &Context) -> Survey {
    let budget = &context.budget;
    let mut seen = rustc_hash::FxHashSet::default();
    let polys: Vec<_> = atoms.iter().map(|atom| atom.poly.clone()).filter(|poly| seen.insert(poly.clone())).collect();
    let mut vars: Vec<Var> =
        polys.iter().flat_map(|poly| poly.vars().iter().copied()).filter(|v| !context.pinned.contains(v)).collect();
    vars.sort_unstable();
    vars.dedup();
    let axes = Axes::new(vars);
    let blocks = super::blocks(formula);
    let same_block = |i: usize, j: usize| blocks.get(&axes.vars[i]) == blocks.get(&axes.vars[j]);
    let each = |vectors: Vec<Vector>, words: fn(&Axes, &Vector, &Context) -> Generator| {
        vectors.iter().map(|vector| words(&axes, vector, context)).collect()
    };
    let scale = axes.scalings(&polys, budget).ok().map(|found| each(found, Generator::scaling));
    let translation = axes.translations(&polys, budget).ok().map(|found| each(found, Generator::translation));
    let [rotation, shifted_rotation] = [false, true].map(|anywhere| {
        let found = axes.rotations(&polys, &same_block, anywhere, budget).ok()?;
        Some(if anywhere && found.centre.is_empty() { vec![] } else { Generator::rotations(&axes, &found, context) })
    });
    let flip = axes
        .flips(atoms.iter(), budget)
        .ok()
        .map(|flips| flips.iter().map(|f| Generator::flip(&axes, f, context)).collect());
    let free: Vec<Var> = context.movable(formula).into_iter().filter(|var| !var.is_bool()).collect();
    let swaps = super::permutations::renamings(formula, &free, budget).ok();
    let swap = swaps.map(|found| found.swaps.iter().map(|swap| Generator::swap(swap, context)).collect());
    Survey { scale, translation, rotation, shifted_rotation, flip, swap }
}

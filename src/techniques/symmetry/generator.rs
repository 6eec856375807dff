//! A symmetry in the user's variables, as figures and as words that a person can check.

use super::kernels::Axes;
use super::rotation::{Rotations, rows};
use super::swaps::{Swap, Turn};
use crate::algebra::{Poly, Rat, Var, Vector, integral_scale};
use crate::formula::Formula;
use crate::techniques::Context;

pub struct Generator {
    /// For each variable that moves: its weight, its speed, or its image.
    pub moves: Vec<(String, String)>,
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
        let each = rotations.turns.iter().map(|turn| {
            let scale = integral_scale(turn.iter().map(|entry| &entry.2));
            let speeds = rows(turn)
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

    pub fn turn(turn: &Turn, context: &Context) -> Generator {
        Generator::new(turn.iter().map(|&(a, b)| (a, Poly::var(b))), context, |a, b| format!("{a} -> {b}"))
    }

    pub fn swap(swap: &Swap, context: &Context) -> Generator {
        Generator::new(swap.iter().map(|&(a, b)| (a, Poly::var(b))), context, |a, b| format!("{a} <-> {b}"))
    }
}

/// The symmetries of a formula's atoms, kind by kind. `None` means that the budget or a limit ended the search.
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

/// `atoms` are those of the formula as written, some of which building the formula may have merged away.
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
    let swaps = super::swaps::renamings(formula, &free, budget).ok();
    let swap = swaps.map(|found| found.swaps.iter().map(|swap| Generator::swap(swap, context)).collect());
    Survey { scale, translation, rotation, shifted_rotation, flip, swap }
}
